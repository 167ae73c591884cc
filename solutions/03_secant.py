# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Lab 3: The secant method
#
# Light bends where it enters water. Fermat's explanation is that it takes the *quickest* route, not the shortest, and it travels 1.33 times as fast in air as in water. So where does it cross the surface?
#
# Put a lamp 1 metre above a pond, and a fish 1 metre deep and 2 metres along. A route that crosses the surface at $x$ takes a time proportional to
#
# $$T(x) = \sqrt{x^2 + 1} + 1.33\sqrt{(2 - x)^2 + 1}.$$
#
# One derivative of this is tolerable. A second is a chore, and for a function computed by a long program it may be out of reach. We will find the **minimizer**, the $x$ that makes $T$ least, from first derivatives alone.
#
# **In this lab (about 75 minutes) you will**
#
# - turn two slopes into an estimate of the minimizer;
# - write the secant method so that it never pays twice for a value;
# - measure its order of convergence, and race it against Newton's method.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import optimize

from lab_helpers import check
from lab_helpers.display import secant as show

# %% [markdown]
# **Explore.** The straight line crosses at 1. Can you beat its time? On which side, and why?


# %%
def T(x):
    return np.sqrt(x**2 + 1) + 1.33 * np.sqrt((2 - x) ** 2 + 1)


def dT(x):
    return x / np.sqrt(x**2 + 1) - 1.33 * (2 - x) / np.sqrt((2 - x) ** 2 + 1)


show.explore_crossing(T)

# %% [markdown]
# It pays to stay longer in the fast air: the best crossing is near 1.25. The time hardly changes around there, so comparing times is a blunt tool. The slope $T'$ is sharper, because it passes cleanly through zero.
#
# ## 1. Two slopes make a line
#
# Suppose we know the slope at just two points. The simplest guess about the rest of its graph is the straight line through them, a **secant line**. Where that line is zero, we expect the minimizer.
#
# **Explore.** Move the two points. Must they lie on opposite sides of the minimizer? What happens when both are far to the right?

# %%
show.explore_line(T, dT, (-1, 4), 0.5, 3.5)

# %% [markdown]
# Two points on the same side will do, if they are near. Far out, the two slopes are almost equal, so the line is almost level and its zero is a long way off.
#
# ## 2. The step
#
# Call the function $f$, the older point $x_0$ and the newer one $x_1$. The secant line rises at the rate
#
# $$m = \frac{f'(x_1) - f'(x_0)}{x_1 - x_0},$$
#
# so its height at $x$ is $f'(x_1) + m(x - x_1)$. That is zero at $x_1 - f'(x_1)/m$, which is
#
# $$x_\text{new} = x_1 - f'(x_1)\,\frac{x_1 - x_0}{f'(x_1) - f'(x_0)}. \qquad\text{(A)}$$
#
# Newton's method, in Lab 2, moves to $x_1 - f'(x_1)/f''(x_1)$. This is the same step, with the **difference quotient** $m$ standing in for the second derivative.
#
# Over a common denominator, (A) takes a more symmetric form:
#
# $$x_\text{new} = \frac{x_0 f'(x_1) - x_1 f'(x_0)}{f'(x_1) - f'(x_0)}. \qquad\text{(B)}$$
#
# One **pass** of the **secant method** computes $x_\text{new}$ and forgets the oldest point. The next pass starts from the pair $x_1$, $x_\text{new}$.
#
# ## 3. A worked example
#
# Our test function is $S(x) = x^2/2 - \sin x$, with slope $x - \cos x$ and minimizer 0.739085. We start from 0.4 and 0.5.
#
# | pass | $x_0$ | $x_1$ | $S'(x_0)$ | $S'(x_1)$ | $x_\text{new}$ |
# |---|---|---|---|---|---|
# | 1 | 0.400000 | 0.500000 | -0.521061 | -0.377583 | 0.763163 |
# | 2 | 0.500000 | 0.763163 | -0.377583 | 0.040510 | 0.737665 |
#
# See how the numbers slide to the left from one row to the next. The slope -0.377583 is needed twice, but it only has to be *computed* once. After the first pass, each pass costs one new slope.
#
# **Task.** Do pass 3 yourself, with a single call to `dS`. You should reach 0.739078.


# %%
def dS(x):
    return x - np.cos(x)


# %%
# BEGIN SOLUTION
slope = dS(0.737665)
print(f"{0.737665 - slope * (0.737665 - 0.763163) / (slope - 0.040510):.6f}")
# END SOLUTION

# %% [markdown]
# ### Equal on paper
#
# A computer keeps about 16 digits of each number, so (A) and (B) need not agree. Here is a hard case: two close points, a long way from the origin. The slope is itself a straight line, so one pass should land exactly on its zero, 999999.
#
# **Task.** Compute $x_\text{new}$ from the four numbers below, once by (A) and once by (B). Print both to eight decimal places.

# %%
older, newer = 1000000.000001, 1000000.000002
older_slope, newer_slope = (older - 999999) / 3, (newer - 999999) / 3

# %%
# BEGIN SOLUTION
change = newer_slope - older_slope
print(f"(A) {newer - newer_slope * (newer - older) / change:.8f}")
print(f"(B) {(older * newer_slope - newer * older_slope) / change:.8f}")
# END SOLUTION

# %% [markdown]
# Form (B) is already wrong in the fourth decimal place. It subtracts two products near 333,000 that differ by only a third, so their leading digits cancel, and the tiny denominator magnifies their rounding errors. Form (A) computes a correction, and only then adds it to the large number. It is the better habit, though on ordinary problems either will do.
#
# ## 4. Write the method
#
# **Exercise.** Write `secant1d(df, x0, x1, tol=1e-5, maxiter=100)`, where the function `df` gives $f'$.
#
# - `x0` is the older point and `x1` the newer. Keep them in that order, whichever is larger.
# - **One pass:** compute $x_\text{new}$ by (A) or (B). The next pass uses the newest two points.
# - **Stop** after the first pass in which $|x_\text{new} - x_1|$ is less than `tol`, or after `maxiter` passes.
# - **Return** `(x, converged, iterations)`: the newest estimate, unrounded; whether the test on `tol` was met; and the number of passes made, counted from 1. Meeting the test on the last allowed pass counts as converged.
# - **Evaluate `df` once for each point:** at most $n + 2$ calls for $n$ passes.
#
# You may assume that the two slopes are never exactly equal. The steps must be your own, not SciPy's.
#
# <details><summary>Hint 1: what to remember</summary>
#
# One row of the table is all that a pass needs: two points and their two slopes. Give each a name, and fill in the first row before the loop.
#
# </details>
#
# <details><summary>Hint 2: sliding to the left</summary>
#
# Test the length of the step *before* you overwrite $x_1$. Then hand on the slopes just as you hand on the points. The loop needs only one call to `df`.
#
# </details>
#
# <details><summary>Hint 3: try it on the table</summary>
#
# `secant1d(dS, 0.4, 0.5, 1e-5, 2)` should give the second row's $x_\text{new}$, `False`, and 2. With `maxiter=4` it should give `True` and 4.
#
# </details>


# %%
def secant1d(df, x0, x1, tol=1e-5, maxiter=100):
    """Find a zero of the slope df from x0 and x1. Return (x, converged, iterations)."""
    # BEGIN SOLUTION
    slope0 = df(x0)
    for k in range(1, maxiter + 1):
        slope1 = df(x1)
        new = x1 - slope1 * (x1 - x0) / (slope1 - slope0)
        if abs(new - x1) < tol:
            return new, True, k
        x0, slope0, x1 = x1, slope1, new
    return x1, False, maxiter
    # END SOLUTION


# %%
check(secant1d)

# %% [markdown]
# Now watch your own code find the route of the light, from the poor starts 3 and 2.5. If it is right, each new estimate lies just where the secant line crosses zero.

# %%
show.explore_search(secant1d, T, dT, (-1, 4), 3.0, 2.5)

# %% [markdown]
# As the two points close in, the secant line becomes nearly a tangent, and the method nearly Newton's.
#
# ## 5. Use it
#
# **Task.** Find the crossing point $x$, starting from 0 and 2. Then test Fermat's idea. Measured from the vertical, the ray's angle in air has sine $x/\sqrt{x^2 + 1}$, and its angle in water has sine $(2 - x)/\sqrt{(2 - x)^2 + 1}$. Print the first divided by the second.

# %%
# BEGIN SOLUTION
cross, converged, passes = secant1d(dT, 0, 2)
in_air, in_water = cross / np.hypot(cross, 1), (2 - cross) / np.hypot(2 - cross, 1)
print(f"x = {cross:.4f}, converged: {converged}, passes: {passes}")
print(f"ratio of the sines: {in_air / in_water:.4f}")
# END SOLUTION

# %% [markdown]
# The light crosses at 1.2684, and the ratio is 1.33, the ratio of the speeds. That is Snell's law of refraction, and you got it by minimizing.
#
# Now a rougher landscape: $W(x) = x^2 + \sin x + \sin 10x$.


# %%
def W(x):
    return x**2 + np.sin(x) + np.sin(10 * x)


def dW(x):
    return 2 * x + np.cos(x) + 10 * np.cos(10 * x)


# %% [markdown]
# **Task.** Minimize $W$ from `x0=0` and `x1=-1`, and print the result. It should take 8 passes. Then do it with the two starts exchanged. Plot $W$ on $[-2, 1]$ with `plt.plot`, and mark both results.

# %%
# BEGIN SOLUTION
grid = np.linspace(-2, 1, 400)
plt.plot(grid, W(grid), color="black", label="$W(x)$")
for starts, marker in (((0, -1), "D"), ((-1, 0), "s")):
    best, converged, passes = secant1d(dW, *starts)
    print(f"from {starts}: x = {best:.6f}, converged: {converged}, passes: {passes}")
    plt.plot(best, W(best), marker, label=f"from {starts}")
plt.xlabel("$x$")
plt.legend()
plt.show()
# END SOLUTION

# %% [markdown]
# The runs end in different valleys, at -0.163677 and -0.776979. They share their first secant line, but then forget different points. Each result is a **local** minimizer, the lowest point of its own valley; the method knows nothing of the others.
#
# **Task.** Compare with SciPy. Given no derivative of `g`, `optimize.newton(g, x0, x1=x1)` finds a zero of `g` by the secant method. Print its result for $W'$ beside yours, from the starts -0.1 and -0.2, which lie in one valley.

# %%
# BEGIN SOLUTION
print(f"ours:  {secant1d(dW, -0.1, -0.2, 1e-10)[0]:.9f}")
print(f"SciPy: {optimize.newton(dW, -0.1, x1=-0.2, tol=1e-10):.9f}")
# END SOLUTION

# %% [markdown]
# They agree. From starts that are far apart they may not, because SciPy feels free to exchange the two. If you leave out `x1`, it picks a second point very close to the first. From 0, where $W'$ is almost level, it then leaps far away: it may end in any valley, or give up with a `RuntimeError`, depending on its version.
#
# **Task.** Like SciPy's function, yours finds a zero of whatever it is given. Use it to solve $x^3 - 12.2x^2 + 7.45x + 42 = 0$ from 13 and 12. The first two passes should reach 11.401575 and 11.227209.

# %%
# BEGIN SOLUTION
cubic = np.polynomial.Polynomial([42, 7.45, -12.2, 1])
for limit in (1, 2, 100):
    print(f"maxiter = {limit}: {secant1d(cubic, 13, 12, 1e-5, limit)[0]:.6f}")
# END SOLUTION

# %% [markdown]
# ## 6. How fast is it?
#
# The **error** $e_k$ is the distance from the $k$th estimate to the minimizer. Convergence has **order** $q$ if $e_{k+1} \approx C e_k^q$, so that each pass multiplies the number of correct digits by about $q$. On logarithmic axes, each error against the one before makes a line of slope $q$.

# %%
show.order(secant1d, dS, 0.4, 0.5, minimizer=0.7390851332151607)

# %% [markdown]
# The order is about 1.6: more than 1, but short of Newton's 2. Where does such a number come from?
#
# The secant line matches $f'$ at two points. Elsewhere it misses by an amount proportional to the *product* of the distances to them. At the minimizer those distances are the last two errors, so
#
# $$e_{k+1} \approx K\,e_k\,e_{k-1}, \qquad\text{where } K = \left|\frac{f'''}{2f''}\right| \text{ at the minimizer}.$$
#
# Multiplying errors adds their correct digits: each count is about the sum of the two before, like the Fibonacci numbers. If the counts grow by a factor $q$ on each pass, then $q^2 = q + 1$. The order is the golden ratio,
#
# $$q = \varphi = \frac{1 + \sqrt 5}{2} \approx 1.618.$$
#
# So is Newton's method faster? It depends on what you count. Each of its passes evaluates both $f'$ and $f''$.


# %%
def d2S(x):
    return 1 + np.sin(x)


show.race(secant1d, dS, d2S, 0.4, 0.5, minimizer=0.7390851332151607)

# %% [markdown]
# Newton's method wins by passes. By evaluations, a secant method that keeps its slopes wins.
#
# **Question 1.** Suppose that $f'$ and $f''$ cost the same. By what factor does each method multiply its correct digits for the price of two evaluations? What is the factor for a secant method that computes both of its slopes afresh on every pass?

# %% [markdown]
# **Your answer.** Two evaluations buy one pass of Newton's method, a factor of 2. They buy two passes of the secant method, a factor of $\varphi^2 \approx 2.6$. If both slopes are computed afresh they buy only one pass, a factor of 1.6, and the method is slower than Newton's. Keeping the old slope is the whole of its advantage.

# %% [markdown]
# ## 7. A line that is nearly level
#
# $T$ has a single valley, and curves upward everywhere. Surely any start will do? Here are the first two passes from 3.5 and 4. Move the slider to see the rest.

# %%
show.explore_search(secant1d, T, dT, (-12, 12), 3.5, 4.0)

# %% [markdown]
# The first pass overshoots to -7.8. The second comes back to -1.7, and the third leaves the picture, for 75.
#
# **Question 2.** Use the lower panel to explain the third pass. After the first pass the method held two points with slopes of opposite signs. What did that guarantee, and how could you change the method to keep the guarantee?

# %% [markdown]
# **Your answer.** Far from the minimizer $T'$ is almost constant. The third pass uses -7.8 and -1.7, both on the left, so its line is nearly level and meets zero far away. Slopes of opposite signs at -7.8 and 4 guaranteed a zero between them, but the method forgot 4 just because it was older. It could instead forget the point whose slope has the same sign as the new one. That method, called false position, always keeps a zero between its two points, but usually converges only linearly.

# %% [markdown]
# ## 8. Find the bug
#
# A program ran on $S$ from 0.4 and 0.5. It reached the right minimizer, so its author was content. These are its estimates and their errors.
#
# | pass | $x_\text{new}$ | error |
# |---|---|---|
# | 1 | 0.763163 | 2.4e-02 |
# | 2 | 0.736966 | 2.1e-03 |
# | 3 | 0.739274 | 1.9e-04 |
# | 4 | 0.739068 | 1.7e-05 |
# | 5 | 0.739087 | 1.5e-06 |
#
# **Question 3.** What order do these errors show? Find the first row that differs from the worked example, and work out which two points that pass used. What did the programmer forget?

# %% [markdown]
# **Your answer.** Each error is about 0.09 of the one before, a fixed factor, so the order is 1. Pass 2 should give 0.737665. The logged 0.736966 comes from the line through 0.4 and 0.763163: the programmer never moves $x_0$ and its slope on. With one end fixed the line never becomes a tangent. A right final answer does not show that a method is right, but its order is a sharp test.

# %% [markdown]
# ## Summary
#
# - The secant method steps to the zero of the line through the last two slopes. It is Newton's method with a difference quotient for $f''$.
# - Its order is 1.618, at one evaluation a pass. Per evaluation, that beats Newton's method.
# - It needs a good start, and it finds any zero of the slope: a local minimizer, or even a maximizer.
#
# | symbol | meaning |
# |---|---|
# | $x_0$, $x_1$ | the older and the newer point of a pass |
# | $m$ | the difference quotient that stands in for $f''$ |
# | $e_k$, $q$ | the error of the $k$th estimate, and the order of convergence |
# | $\varphi$ | the golden ratio, 1.618... |
#
# **Hand in** this notebook: choose **Kernel > Restart Kernel and Run All Cells**, look at the card, save, and upload the `.ipynb` file.
#
# **Next:** both this method and Newton's can step much too far. Lab 4 tests a step before taking it.
