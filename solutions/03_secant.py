# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#       jupytext_version: 1.19.8
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Lab 3: The secant method
#
# Light bends where it enters water. Fermat's explanation is that it takes the *quickest* route, and it travels 1.33 times as fast in air as in water. So where does it cross the surface?
#
# Put a lamp 1 metre above a pond, and a fish 1 metre deep and 2 metres along. A route that crosses the surface at $x$ takes a time proportional to
#
# $$T(x) = \sqrt{x^2 + 1} + 1.33\sqrt{(2 - x)^2 + 1}.$$
#
# Second derivatives are often hard to get. We will find the **minimizer**, the $x$ that makes $T$ least, from first derivatives alone.
#
# **In this lab (about 75 minutes) you will**
#
# - turn two slopes into an estimate of the minimizer;
# - write the secant method, computing each slope only once;
# - compare its speed with Newton's, and see it report a false success.
#
# **You need** Python functions and loops, and derivatives. Lab 2 helps.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import optimize

from lab_helpers import check, check_task
from lab_helpers.labs.lab03_secant import figures as show

# %% [markdown]
# **Predict.** The straight line crosses at 1. Where does the quickest route cross? Choose, then open your choice.
#
# <details><summary>(a) Before 1</summary>
#
# **No.** That makes the slow part, in the water, longer.
#
# </details>
# <details><summary>(b) At 1</summary>
#
# **No.** That is the shortest route. It would be the quickest only if the two speeds were equal.
#
# </details>
# <details><summary>(c) After 1</summary>
#
# **Yes.** It is better to stay longer in the air. Find the place with the slider.
#
# </details>


# %%
def T(x):
    return np.sqrt(x**2 + 1) + 1.33 * np.sqrt((2 - x) ** 2 + 1)


def dT(x):
    return x / np.sqrt(x**2 + 1) - 1.33 * (2 - x) / np.sqrt((2 - x) ** 2 + 1)


show.explore_crossing(T)

# %% [markdown]
# <details><summary>What you should see</summary>
#
# The best crossing is near 1.25. The time hardly changes there, so comparing times locates it poorly. The slope $T'$ does better, because it changes sign.
#
# </details>
#
# ## 1. Two slopes make a line
#
# Suppose we know the slope at just two points. The simplest guess about the rest of its graph is the straight line through them, a **secant line**. Where that line is zero, we expect the minimizer.
#
# **Predict.** Both points are far to the right, where the slopes are almost equal. Where is the line zero?
#
# <details><summary>(a) Between the points</summary>
#
# **No.** That needs slopes of opposite signs.
#
# </details>
# <details><summary>(b) Far to the left</summary>
#
# **Yes.** Move the points to 3.5 and 4.
#
# </details>
# <details><summary>(c) Near the minimizer</summary>
#
# **No.** That needs a slope whose graph is nearly straight all the way to the minimizer.
#
# </details>

# %%
show.explore_line(T, dT, (-1, 4), 0.5, 3.5)


# %% [markdown]
# <details><summary>What you should see</summary>
#
# Two points on the same side work well if they are near the minimizer. Far out, the line is almost level, and its zero is a long way off.
#
# </details>
#
# ## 2. The step
#
# Call the function $f$, the older point $x_0$ and the newer one $x_1$. The secant line is zero at
#
# $$x_\text{new} = x_1 - f'(x_1)\,\frac{x_1 - x_0}{f'(x_1) - f'(x_0)}. \qquad\text{(A)}$$
#
# Newton's method moves to $x_1 - f'(x_1)/f''(x_1)$. This is the same step, with the slope of the secant line in place of $f''$. Over a common denominator it is
#
# $$x_\text{new} = \frac{x_0 f'(x_1) - x_1 f'(x_0)}{f'(x_1) - f'(x_0)}. \qquad\text{(B)}$$
#
# One **pass** of the **secant method** computes $x_\text{new}$ and forgets the oldest point. The next pass starts from the pair $x_1$, $x_\text{new}$.
#
# ## 3. A worked example
#
# Our test function is $S(x) = x^2/2 - \sin x$, with minimizer 0.739085.


# %%
def dS(x):
    return x - np.cos(x)


# %% [markdown]
# | pass | $x_0$ | $x_1$ | $S'(x_0)$ | $S'(x_1)$ | $x_\text{new}$ |
# |---|---|---|---|---|---|
# | 1 | 0.400000 | 0.500000 | -0.521061 | -0.377583 | 0.763163 |
# | 2 | 0.500000 | 0.763163 | -0.377583 | 0.040510 | 0.737665 |
#
# The numbers move left from one row to the next. The slope -0.377583 is needed twice, but *computed* once.
#
# **Task.** Do pass 3 yourself, with a single call to `dS`. Set `third_x` to its $x_\text{new}$.
#
# <!-- task: secant_by_hand -->

# %%
# BEGIN SOLUTION
slope = dS(0.737665)
third_x = 0.737665 - slope * (0.737665 - 0.763163) / (slope - 0.040510)
print(f"{third_x:.6f}")
# END SOLUTION

# %%
check_task("secant_by_hand")

# %% [markdown]
# ### Equal on paper
#
# A computer keeps about 16 digits of each number, so (A) and (B) need not agree. Here are two close points, far from the origin. One pass should land exactly on 999999.

# %%
older, newer = 1000000.000001, 1000000.000002
older_slope, newer_slope = (older - 999999) / 3, (newer - 999999) / 3

# %% [markdown]
# **Task.** Set `by_a` and `by_b` to $x_\text{new}$ by each form, and print them.
#
# <!-- task: secant_forms -->

# %%
# BEGIN SOLUTION
change = newer_slope - older_slope
by_a = newer - newer_slope * (newer - older) / change
by_b = (older * newer_slope - newer * older_slope) / change
print(f"(A) {by_a:.8f}\n(B) {by_b:.8f}")
# END SOLUTION

# %%
check_task("secant_forms")


# %% [markdown]
# <details><summary>What you should see</summary>
#
# Form (B) is wrong in the fourth decimal place. It subtracts two products near 333,000 that differ by only a third, so their leading digits cancel, and the tiny denominator magnifies their rounding errors. Form (A) computes a correction, and only then adds it to the large number. Prefer (A), though on ordinary problems either will do.
#
# </details>
#
# ## 4. Write the method
#
# **Warm-up (optional).** Write one pass. Your loop may then call it.


# %%
def secant_pass(x0, x1, slope0, slope1):
    """Return the zero of the line through (x0, slope0) and (x1, slope1)."""
    # BEGIN SOLUTION
    return x1 - slope1 * (x1 - x0) / (slope1 - slope0)
    # END SOLUTION


show.examples(
    secant_pass,
    {(0, 4, -1, 3): 1, (5, 3, 6, 2): 2, (0.4, 0.5, -0.521061, -0.377583): 0.7632},
)


# %% [markdown]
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
# <details><summary>Hint 2: moving to the next row</summary>
#
# Test the length of the step *before* you overwrite $x_1$. Then move the slopes on just as you move the points on. The loop needs only one call to `df`.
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
        if slope1 == slope0 or not np.isfinite(slope1 - slope0):  # students need not test this
            return x1, False, k - 1
        new = x1 - slope1 * (x1 - x0) / (slope1 - slope0)
        if abs(new - x1) < tol:
            return new, True, k
        x0, slope0, x1 = x1, slope1, new
    return x1, False, maxiter
    # END SOLUTION


# %%
check(secant1d)

# %% [markdown]
# Now watch your own code, from the poor starts 3 and 2.5. Each new estimate should lie where the secant line crosses zero.

# %%
show.explore_search(secant1d, T, dT, (-1, 4), 3.0, 2.5)

# %% [markdown]
# ## 5. Use it
#
# **Task.** Set `cross` to the crossing point $x$, starting from 0 and 2. The ray's angle from the vertical has sine $x/\sqrt{x^2 + 1}$ in air, and $(2 - x)/\sqrt{(2 - x)^2 + 1}$ in water. Set `ratio` to the first divided by the second.
#
# <!-- task: secant_snell -->

# %%
# BEGIN SOLUTION
cross, converged, passes = secant1d(dT, 0, 2)
ratio = (cross / np.hypot(cross, 1)) / ((2 - cross) / np.hypot(2 - cross, 1))
print(f"x = {cross:.4f}, converged: {converged}, passes: {passes}; ratio: {ratio:.4f}")
# END SOLUTION

# %%
check_task("secant_snell")


# %% [markdown]
# Now a function with many valleys: $W(x) = x^2 + \sin x + \sin 10x$.


# %%
def W(x):
    return x**2 + np.sin(x) + np.sin(10 * x)


def dW(x):
    return 2 * x + np.cos(x) + 10 * np.cos(10 * x)


# %% [markdown]
# **Task.** Minimize $W$ from `x0=0` and `x1=-1`, and then with the starts exchanged. Set `valleys` to a list of the two results. Plot $W$ on $[-2, 1]$ with `plt.plot`, and mark both.
#
# <!-- task: secant_plot -->

# %%
# BEGIN SOLUTION
valleys = [secant1d(dW, 0, -1)[0], secant1d(dW, -1, 0)[0]]
print(f"{valleys[0]:.6f} and {valleys[1]:.6f}")

grid = np.linspace(-2, 1, 400)
plt.plot(grid, W(grid), color="black", label="$W(x)$")
plt.plot(valleys[0], W(valleys[0]), "D", label="from 0 and -1")
plt.plot(valleys[1], W(valleys[1]), "s", label="from -1 and 0")
plt.xlabel("$x$")
plt.legend()
plt.show()
# END SOLUTION

# %%
check_task("secant_plot")

# %% [markdown]
# Each result is a **local** minimizer, the lowest point of its own valley.
#
# **Task.** Compare with SciPy, whose `optimize.newton` uses the secant method when it has no `fprime`. Set `my_x` to your result from -0.1 and -0.2, and `scipy_x` to `optimize.newton(dW, -0.1, x1=-0.2)`. Then give SciPy only one start: print `optimize.newton(dW, x0=0, tol=1e-10, maxiter=500, disp=False)`.
#
# <!-- task: secant_scipy -->

# %%
# BEGIN SOLUTION
# NBVAL_IGNORE_OUTPUT: the last run is chaotic
my_x = secant1d(dW, -0.1, -0.2)[0]
scipy_x = optimize.newton(dW, -0.1, x1=-0.2)
print(f"mine: {my_x:.6f}, SciPy: {scipy_x:.6f}")
print(f"from 0 alone: {optimize.newton(dW, x0=0, tol=1e-10, maxiter=500, disp=False):.4f}")
# END SOLUTION

# %%
check_task("secant_scipy")

# %% [markdown]
# <details><summary>What you should see</summary>
#
# From two starts in one valley, the results agree. Given one start, SciPy picks a second very close to it. At 0 the graph of $W'$ is almost level, so the first step is very long. Where the run ends depends on rounding, and on SciPy's version: we got 2.3156, and others report -3.2150.
#
# </details>
#
# **Task.** Your function finds a zero of whatever it is given. Solve $x^3 - 12.2x^2 + 7.45x + 42 = 0$ from 13 and 12, and set `root`.
#
# <!-- task: secant_cubic -->

# %%
# BEGIN SOLUTION
root = secant1d(np.polynomial.Polynomial([42, 7.45, -12.2, 1]), 13, 12)[0]
print(f"{root:.6f}")
# END SOLUTION

# %%
check_task("secant_cubic")

# %% [markdown]
# ## 6. How fast is it?
#
# The **error** $e_k$ is the distance from the $k$th estimate to the minimizer. Convergence has **order** $q$ if $e_{k+1} \approx C e_k^q$, so that each pass multiplies the number of correct digits by about $q$. On logarithmic axes, each error against the one before makes a line of slope $q$.

# %%
show.order(secant1d, dS, 0.4, 0.5, minimizer=0.7390851332151607)


# %% [markdown]
# Each error is proportional to the *product* of the last two. So each count of correct digits is about the sum of the last two, and $q^2 = q + 1$. The order is the golden ratio, $\varphi \approx 1.618$.
#
# **Predict.** Newton's method has order 2, and evaluates both $f'$ and $f''$ on each pass. Which method is more accurate after six evaluations?
#
# <details><summary>(a) The secant method</summary>
#
# **Yes.** Six evaluations give it five passes, if it keeps its slopes.
#
# </details>
# <details><summary>(b) Newton's</summary>
#
# **No.** It is better after the same number of *passes*, but six evaluations give it only three.
#
# </details>


# %%
def d2S(x):
    return 1 + np.sin(x)


show.race(secant1d, dS, d2S, 0.4, 0.5, minimizer=0.7390851332151607)

# %% [markdown]
# **Question 1.** Suppose that $f'$ and $f''$ cost the same. By what factor does each method multiply its correct digits for the price of two evaluations? What is the factor for a secant method that computes both of its slopes again on every pass?
#
# <!-- question: secant_cost -->

# %% [markdown]
# **Your answer.** Two evaluations give one pass of Newton's method, a factor of 2. They give two passes of the secant method, a factor of $\varphi^2 \approx 2.6$. If both slopes are computed again they give only one pass, a factor of 1.6, and the method is slower than Newton's. Keeping the old slope is the whole of its advantage.
#
# **Rubric.**
#
# - Newton's method: a factor of 2.
# - The secant method: two passes, so $\varphi^2 \approx 2.6$.
# - Without reuse: 1.6, which is slower than Newton's.

# %% [markdown]
# ## 7. Two ways to go wrong
#
# ### A line that is nearly level
#
# $T$ has a single valley. Here are two passes from 3.5 and 4; move the slider to see the third.

# %%
show.explore_search(secant1d, T, dT, (-12, 12), 3.5, 4.0)


# %% [markdown]
# The first pass goes to -7.8, the second to -1.7, and the third to 75.
#
# **Question 2.** Use the lower panel to explain the third pass. After the first pass the method held two points with slopes of opposite signs. What did that guarantee, and how could you change the method to keep the guarantee?
#
# <!-- question: secant_level -->

# %% [markdown]
# **Your answer.** Far from the minimizer $T'$ is almost constant. The third pass uses -7.8 and -1.7, both on the left, so its line is nearly level and meets zero far away. Slopes of opposite signs at -7.8 and 4 guaranteed a zero between them, but the method forgot 4 just because it was older. It could instead forget the point whose slope has the same sign as the new one. That method, called false position, always keeps a zero between its two points, but usually converges only linearly.
#
# **Rubric.**
#
# - The two slopes of pass 3 are almost equal, so the line is nearly level and its zero is far away.
# - Opposite signs guarantee a zero of the slope between the points.
# - Keep two points with slopes of opposite signs, and not simply the newest two.

# %% [markdown]
# ### A line that is very steep
#
# $E(x) = e^x - 4x$ has one stationary point, its minimizer $\ln 4 = 1.386$.


# %%
def dE(x):
    return np.exp(x) - 4


# %% [markdown]
# **Task.** Run your method on $E$ from -3 and -2, and print all that it returns. Set `stopped_at` to its estimate, and `slope_there` to $E'$ at that point.
#
# <!-- task: secant_false_success -->

# %%
# BEGIN SOLUTION
stopped_at, converged, passes = secant1d(dE, -3, -2)
slope_there = dE(stopped_at)
print(f"x = {stopped_at:.4f}, converged: {converged}, passes: {passes}, slope: {slope_there:.2f}")
# END SOLUTION

# %%
check_task("secant_false_success")

# %% [markdown]
# <details><summary>What you should see</summary>
#
# A correct function returns `(-2.0, True, 3)`, where the slope is -3.86. Pass 1 goes to 43, where the slope is about $6 \times 10^{18}$. The line from there is almost vertical, so pass 2 returns to -2, and pass 3 hardly moves. SciPy's `optimize.newton(dE, -3, x1=-2)` reports a false success too.
#
# </details>
#
# **A short step is no proof. Always look at the slope afterwards.**
#
# ## 8. Find the bug
#
# A program ran on $S$ from 0.4 and 0.5, and reached the right minimizer.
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
#
# <!-- question: secant_bug -->

# %% [markdown]
# **Your answer.** Each error is about 0.09 of the one before, a fixed factor, so the order is 1. Pass 2 should give 0.737665. The logged 0.736966 comes from the line through 0.4 and 0.763163: the programmer never moves $x_0$ and its slope on. With one end fixed the line never becomes a tangent. A right final answer does not show that a method is right, but its order is a good test.
#
# **Rubric.**
#
# - The errors fall by a fixed factor, so the order is 1.
# - Pass 2 differs: it used 0.4 and 0.763163.
# - $x_0$ and its slope are never updated.

# %% [markdown]
# ## Summary
#
# - The secant method steps to the zero of the line through the last two slopes.
# - Its order is 1.618, at one evaluation a pass. Per evaluation, that beats Newton's method.
# - It needs a good start. It may find a maximizer, or report `converged` where the slope is far from zero.
#
# **Hand in** this notebook: choose **Kernel > Restart Kernel and Run All Cells**, look at the cards, save, and upload the `.ipynb` file.
#
# **Next:** this method and Newton's can step much too far. Lab 4 tests a step before taking it.
#
# ## Going further (optional)
#
# <details><summary>Why it works</summary>
#
# **Theorem.** Let $f'(x^*) = 0$. On some interval $|x - x^*| \le \delta$, let $f$ have three continuous derivatives, with $f'' \ge m > 0$ and $|f'''| \le M$. Put $C = M/(2m)$. If two different starts lie in that interval, with $Ce_0 < 1$ and $Ce_1 < 1$, then the secant method converges to $x^*$, and
#
# $$e_{k+1} \le C\,e_k\,e_{k-1}.$$
#
# So $e_{k+1}/e_k$ tends to 0, which is called **superlinear** convergence.
#
# *Proof.* Let $\ell$ be the line through the slopes at $x_{k-1}$ and $x_k$. The error formula for linear interpolation gives, for some $\xi$ in the interval,
#
# $$f'(x^*) - \ell(x^*) = \tfrac12 f'''(\xi)(x^* - x_k)(x^* - x_{k-1}).$$
#
# By the mean value theorem, $\ell$ has slope $f''(\eta)$ for some $\eta$ in the interval. It is zero at $x_{k+1}$, so the left side is $f''(\eta)(x_{k+1} - x^*)$. Divide by $f''(\eta)$ to get the bound. The new error is smaller than the last two, so the argument can be repeated.
#
# Now let $d$ be the larger of $Ce_0$ and $Ce_1$. By induction $Ce_k \le d^{F_k}$, where $F_k$ runs through the Fibonacci numbers 1, 1, 2, 3, 5, ... These exponents grow by a factor that tends to $\varphi$. $\square$
#
# The theorem says nothing about distant starts. Close to such a minimizer a short step means a small error, but elsewhere it need not.
#
# </details>
#
# <details><summary>Pencil problems</summary>
#
# **Problem 1.** For $f(x) = x^3/3 - 2x$, show that $x_\text{new} = (x_0 x_1 + 2)/(x_0 + x_1)$. Do three passes from 1 and 2, in fractions.
#
# **Problem 2.** For the same $f$, show that $x_\text{new} - \sqrt 2 = (x_0 - \sqrt 2)(x_1 - \sqrt 2)/(x_0 + x_1)$. What does $e_{k+1}/(e_k e_{k-1})$ tend to? Compare that with $|f'''/(2f'')|$ at the minimizer.
#
# **Problem 3.** Evaluating $f''$ costs $\theta$ times as much as evaluating $f'$. For which $\theta$ does Newton's method gain digits faster than the secant method, for the same cost?
#
# **Problem 4.** On $f(x) = x^4$ the estimates soon shrink by a fixed factor $r$ on each pass. Show that $r^3 + r^2 = 1$, and find $r$ to two decimal places. Which hypothesis of the theorem fails?
#
# </details>
#
# <details><summary>Read on</summary>
#
# - Driscoll and Braun, *Fundamentals of Numerical Computation*, section 4.4, "Interpolation-based methods": the order, the cost per evaluation, and what three points can do.
# - Chong and Żak, *An Introduction to Optimization*, 4th edition, chapter 7: the method as a one-dimensional search.
#
# </details>

# %% [markdown]
# **Worked answers.**
#
# **1.** Put $f' = x^2 - 2$ into (B). The numerator is $(x_1 - x_0)(x_0 x_1 + 2)$ and the denominator is $(x_1 - x_0)(x_0 + x_1)$. The passes give 4/3, 7/5 and 58/41.
#
# **2.** Subtract $\sqrt 2$ from the formula; the numerator $x_0 x_1 - \sqrt 2 (x_0 + x_1) + 2$ factors as stated. The ratio tends to $1/(2\sqrt 2) = 0.354$. So does $f'''/(2f'') = 2/(4x)$.
#
# **3.** For one unit of cost, Newton's method multiplies the digits by $2^{1/(1 + \theta)}$ and the secant method by $\varphi$. Newton's wins when $\theta < \ln 2/\ln\varphi - 1 = 0.44$.
#
# **4.** By (B), $x_\text{new} = x_0 x_1 (x_0 + x_1)/(x_0^2 + x_0 x_1 + x_1^2)$. Put $x_1 = r x_0$ and $x_\text{new} = r^2 x_0$. Then $r(1 + r + r^2) = 1 + r$, so $r^3 + r^2 = 1$ and $r = 0.75$. Since $f''(0) = 0$, there is no $m > 0$.
