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
# Light bends where it enters water. Fermat explained why: light takes the *quickest* route, and it travels 1.33 times as fast in air as in water. So where does it cross the surface?
#
# Put a lamp 1 metre above a pond, and a fish 1 metre deep and 2 metres to the right of the lamp. A route that crosses the surface at $x$ takes a time proportional to
#
# $$T(x) = \sqrt{x^2 + 1} + 1.33\sqrt{(2 - x)^2 + 1}.$$
#
# $T$ is our objective function. Second derivatives are often hard to get, so we will find its minimizer, the $x$ that makes $T$ least, from first derivatives alone.
#
# **In this lab (90 to 120 minutes) you will**
#
# - turn two slopes into an estimate of the minimizer;
# - write the secant method, computing each slope only once;
# - compare its speed with Newton's, and see it report a false success.
#
# **You need** Python functions and loops, and derivatives. Lab 2 helps. There is a glossary at the end of Lab 0.
#
# **Short route (about 30 minutes).** For Problem 3 alone, choose **Run > Run All Cells** once. Then work through only the sections with a star ★: sections 2, 3 and 4.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import optimize

from lab_helpers import check, check_task
from lab_helpers.labs.lab03_secant import figures as show

# %% [markdown]
# **Predict.** The straight line from the lamp to the fish crosses the surface at $x = 1$. Where does the quickest route cross?
#
# - (a) Before 1
# - (b) At 1
# - (c) After 1
#
# **Explore.** Find the quickest route with the slider.


# %%
def T(x):
    return np.sqrt(x**2 + 1) + 1.33 * np.sqrt((2 - x) ** 2 + 1)


def dT(x):
    return x / np.sqrt(x**2 + 1) - 1.33 * (2 - x) / np.sqrt((2 - x) ** 2 + 1)


show.explore_crossing(T)

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(c) is right.** It is better to stay longer in the air.
#
# - **Not (a).** That makes the slow part, in the water, longer.
# - **Not (b).** That is the shortest route. It would be the quickest only if the two speeds were equal.
#
# The best crossing is near 1.25. The time hardly changes there, so comparing times locates it poorly. The slope $T'$ does better, because it changes sign.
#
# </details>
#
# ## 1. A line through two values of the derivative
#
# The minimizer is a root of $T'$: a point where the slope is zero. Suppose that we know $T'$ at just two points. The simplest guess about the rest of its graph is the straight line through those two values, a **secant line**. We expect the minimizer where that line is zero.
#
# **Predict.** Both points are far to the right, where the slopes are almost equal. Where is the line zero?
#
# - (a) Between the points
# - (b) Far to the left
# - (c) Near the minimizer
#
# **Explore.** Move the points to 3.5 and 4. Then bring both near the minimizer.

# %%
show.explore_line(T, dT, (-1, 4), 0.5, 3.5)

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(b) is right.** The line is almost horizontal, so it reaches zero a long way off.
#
# - **Not (a).** That needs slopes of opposite signs.
# - **Not (c).** That needs a slope whose graph is nearly straight all the way to the minimizer.
#
# Two points on the same side work well if they are near the minimizer.
#
# </details>
#
# ## 2. The algorithm ★
#
# Call the objective function $f$. The points that a method visits are its *iterates*. Call the older of the last two $x_0$, and the newer $x_1$. At a minimizer, $f' = 0$. So we draw the *secant line* through the values of $f'$ at these two points, and find its root, where it is zero:
#
# $$x_\text{new} = x_1 - f'(x_1)\,\frac{x_1 - x_0}{f'(x_1) - f'(x_0)}. \qquad\text{(A)}$$
#
# Newton's method moves to $x_1 - f'(x_1)/f''(x_1)$. This is the same step, with the slope of the secant line in place of $f''$. Written as one fraction, (A) is
#
# $$x_\text{new} = \frac{x_0 f'(x_1) - x_1 f'(x_0)}{f'(x_1) - f'(x_0)}. \qquad\text{(B)}$$
#
# > **Algorithm 3: the secant method.** Given $f'$, two starts $x_0$ and $x_1$, and a tolerance `tol`.
# >
# > 1. Compute $x_\text{new}$ by formula (A) or (B).
# > 2. If $|x_\text{new} - x_1|$ is less than `tol`, stop: the method has converged to $x_\text{new}$.
# > 3. Otherwise replace $x_0$ by $x_1$, and then replace $x_1$ by $x_\text{new}$. Go back to line 1.
#
# ## 3. A worked example ★
#
# Our test function is $S(x) = x^2/2 - \sin x$, with minimizer 0.739085.


# %%
def dS(x):
    return x - np.cos(x)


# %% [markdown]
# | iteration | $x_0$ | $x_1$ | $S'(x_0)$ | $S'(x_1)$ | $x_\text{new}$ |
# |---|---|---|---|---|---|
# | 1 | 0.400000 | 0.500000 | -0.521061 | -0.377583 | 0.763163 |
# | 2 | 0.500000 | 0.763163 | -0.377583 | 0.040510 | 0.737665 |
#
# Each row's $x_1$ is the next row's $x_0$. The slope -0.377583 is needed twice, but *computed* once.
#
# **Task.** Do iteration 3 yourself, with a single call to `dS`. Set `third_x` to its $x_\text{new}$.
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
# ## 4. Problem 3: write it and use it ★
#
# **Warm-up (optional).** Write line 1. Your loop may then call it.


# %%
def secant_step(x0, x1, slope0, slope1):
    """Return the root of the line through (x0, slope0) and (x1, slope1)."""
    # BEGIN SOLUTION
    return x1 - slope1 * (x1 - x0) / (slope1 - slope0)
    # END SOLUTION


show.examples(
    secant_step,
    {(0, 4, -1, 3): 1, (5, 3, 6, 2): 2, (0.4, 0.5, -0.521061, -0.377583): 0.7632},
)

# %% [markdown]
# **Problem 3(a).** Write Algorithm 3 as `secant1d(df, x0, x1, tol=1e-5, maxiter=100)`. The function `df` gives $f'$.
#
# - `x0` is the older point and `x1` the newer. Keep them in that order, even if `x0` is the larger. You may assume that their two slopes are never exactly equal.
# - **Evaluate `df` only once at each point:** at most $n + 2$ calls for $n$ iterations.
# - Make at most `maxiter` iterations.
# - **Return** `(x, converged, iterations)`. Here `x` is the newest iterate, not rounded, and `iterations` is the number of iterations that you made. `converged` is True if the test in line 2 was met, even in the last allowed iteration.
#
# Do not call SciPy's optimizers in your function.
#
# <details><summary>Hint 1: what to remember</summary>
#
# One row of the table is all that an iteration needs: two points and their two slopes. Give each a name, and fill in the first row before the loop.
#
# </details>
#
# <details><summary>Hint 2: moving to the next row</summary>
#
# Test the length of the step *before* you overwrite $x_1$. Then rename the slopes in the same way as the points. The loop needs only one call to `df`.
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
    """Find a root of the slope df from x0 and x1. Return (x, converged, iterations)."""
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
# Now watch your own code minimize the travel time $T$, from the poor starts 3 and 2.5. Each new iterate should lie where the secant line crosses zero.

# %%
show.explore_search(secant1d, T, dT, (-1, 4), 3.0, 2.5)

# %% [markdown]
# Now a function with many valleys: $W(x) = x^2 + \sin x + \sin 10x$.


# %%
def W(x):
    return x**2 + np.sin(x) + np.sin(10 * x)


def dW(x):
    return 2 * x + np.cos(x) + 10 * np.cos(10 * x)


# %% [markdown]
# **Problem 3(b).** Minimize $W$ from `x0=0` and `x1=-1`, and then with the starts exchanged. Set `valleys` to a list of the two results. Plot $W$ on $[-2, 1]$ with `plt.plot`, and mark both.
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
# Each result is a local minimizer, the lowest point of its own valley.
#
# **Problem 3(c).** Compare with SciPy, whose `optimize.newton` uses the secant method when it has no `fprime`. Set `my_x` to your result from -0.1 and -0.2, and `scipy_x` to `optimize.newton(dW, -0.1, x1=-0.2)`. Then give SciPy only one start: print `optimize.newton(dW, x0=0, tol=1e-10, maxiter=500, disp=False)`.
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
# From two starts in one valley, the results agree. Given one start, SciPy picks a second very close to it. At 0 the graph of $W'$ is almost horizontal, so the first step is very long. Where the run ends depends on rounding, and on SciPy's version: we got 2.3156, and others report -3.2150.
#
# </details>

# %% [markdown]
# > **Problem 3 is complete, and the short route ends here.** It is also a good place to stop for today. Before you hand in, choose **Kernel > Restart Kernel and Run All Cells**, and save.

# %% [markdown]
# ## 5. More uses, and a warning
#
# **Task.** Return to the lamp and the fish. Set `cross` to the minimizer $x$ of $T$, starting from 0 and 2. The ray's angle from the vertical has sine $x/\sqrt{x^2 + 1}$ in air, and $(2 - x)/\sqrt{(2 - x)^2 + 1}$ in water. Set `ratio` to the first divided by the second.
#
# <!-- task: secant_snell -->

# %%
# BEGIN SOLUTION
cross, converged, iterations = secant1d(dT, 0, 2)
ratio = (cross / np.hypot(cross, 1)) / ((2 - cross) / np.hypot(2 - cross, 1))
print(f"x = {cross:.4f}, converged: {converged}, iterations: {iterations}; ratio: {ratio:.4f}")
# END SOLUTION

# %%
check_task("secant_snell")

# %% [markdown]
# **Task.** Your function finds a root of whatever it is given. Solve $x^3 - 12.2x^2 + 7.45x + 42 = 0$ from 13 and 12, and set `root`.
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
# ### Two formulas that are equal only in exact arithmetic
#
# A computer keeps about 16 digits of each number, so formulas (A) and (B) need not agree. When we subtract two almost equal numbers, their first digits cancel, and few correct digits are left. This is called **cancellation**.
#
# Here are two close points, far from the origin. Their derivative, $f'(x) = (x - 999999)/3$, is a straight line, so one iteration should give exactly 999999.

# %%
older, newer = 1000000.000001, 1000000.000002
older_slope, newer_slope = (older - 999999) / 3, (newer - 999999) / 3

# %% [markdown]
# **Task.** Set `by_a` and `by_b` to $x_\text{new}$ by each formula, and print them.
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
# Formula (B) is wrong in the fourth decimal place. It subtracts two products near 333,000 that differ by only 0.33, so there is cancellation. The tiny denominator magnifies their rounding errors. Formula (A) computes a correction, and only then adds it to the large number. Prefer (A), though on ordinary problems both work.
#
# </details>
#
# ## 6. How fast is it?
#
# The **error** $e_k$ is the distance from the $k$th iterate to the minimizer. Convergence has **order** $q$ if $e_{k+1} \approx C e_k^q$, so that each iteration multiplies the number of correct digits by about $q$. On logarithmic axes, a plot of each error against the previous error is a line of slope $q$.

# %%
show.order(secant1d, dS, 0.4, 0.5, minimizer=0.7390851332151607)

# %% [markdown]
# One can prove that $e_{k+1} \approx C e_k e_{k-1}$. Multiplying two errors adds their numbers of correct digits. If three iterates in a row have $d$, $qd$ and $q^2 d$ correct digits, then $q^2 = q + 1$. So the order is the golden ratio, $\varphi \approx 1.618$. An order above 1 gives **superlinear convergence**: each error is a smaller and smaller fraction of the one before.
#
# **Predict.** Newton's method has order 2, and evaluates both $f'$ and $f''$ in each iteration. We run both on $S$, from starts near its minimizer. Which is more accurate after six evaluations?
#
# - (a) The secant method
# - (b) Newton's


# %%
def d2S(x):
    return 1 + np.sin(x)


show.race(secant1d, dS, d2S, 0.4, 0.5, minimizer=0.7390851332151607)

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(a) is right.** Six evaluations give it five iterations, if it keeps its slopes.
#
# - **Not (b).** It is better after the same number of *iterations*, but six evaluations give it only three.
#
# </details>
#
# **Question 1.** That was one comparison, but the orders tell us what to expect near any such minimizer. Suppose that $f'$ and $f''$ cost the same. By what factor does each method multiply its correct digits with two evaluations? What is the factor for a secant method that computes both of its slopes again in every iteration?
#
# <!-- question: secant_cost -->

# %% [markdown]
# **Your answer.** Two evaluations give one iteration of Newton's method, a factor of 2. They give two iterations of the secant method, a factor of $\varphi^2 \approx 2.6$. If both slopes are computed again they give only one iteration, a factor of 1.6, and the method is slower than Newton's. Keeping the old slope is the whole of its advantage.
#
# **Rubric.**
#
# - Newton's method: a factor of 2.
# - The secant method: two iterations, so $\varphi^2 \approx 2.6$.
# - Without reuse: 1.6, which is slower than Newton's.

# %% [markdown]
# ## 7. Two ways to go wrong
#
# ### A line that is nearly horizontal
#
# $T$ has a single valley. Here are two iterations from 3.5 and 4; move the slider to see the third.

# %%
show.explore_search(secant1d, T, dT, (-12, 12), 3.5, 4.0)

# %% [markdown]
# The first iteration goes to -7.8, the second to -1.7, and the third to 75.
#
# **Question 2.** Use the lower panel to explain the third iteration. After the first iteration the method held two points with slopes of opposite signs. What did that guarantee, and how could you change the method to keep the guarantee?
#
# <!-- question: secant_level -->

# %% [markdown]
# **Your answer.** Far from the minimizer $T'$ is almost constant. The third iteration uses -7.8 and -1.7, both on the left, so its line is nearly horizontal and meets zero far away. Slopes of opposite signs at -7.8 and 4 guaranteed a root between them, but the method forgot 4 just because it was older. It could instead forget the point whose slope has the same sign as the new one. That method, called false position, always keeps a root between its two points, but usually converges only linearly.
#
# **Rubric.**
#
# - The two slopes of iteration 3 are almost equal, so the line is nearly horizontal and its zero is far away.
# - Opposite signs guarantee a root of the slope between the points.
# - Keep two points with slopes of opposite signs, and not simply the newest two.

# %% [markdown]
# ### A line that is very steep
#
# $E(x) = e^x - 4x$ has one stationary point, its minimizer $\ln 4 = 1.386$.


# %%
def dE(x):
    return np.exp(x) - 4


# %% [markdown]
# **Task.** Run your method on $E$ from -3 and -2, and print all that it returns. Set `stopped_at` to its last iterate, and `slope_there` to $E'$ at that point.
#
# <!-- task: secant_false_success -->

# %%
# BEGIN SOLUTION
stopped_at, converged, iterations = secant1d(dE, -3, -2)
slope_there = dE(stopped_at)
print(
    f"x = {stopped_at:.4f}, converged: {converged}, iterations: {iterations}, slope: {slope_there:.2f}"
)
# END SOLUTION

# %%
check_task("secant_false_success")

# %% [markdown]
# <details><summary>What you should see</summary>
#
# A correct function returns `(-2.0, True, 3)`, where the slope is -3.86. Iteration 1 goes to 43, where the slope is about $6 \times 10^{18}$. The line from there is almost vertical, so iteration 2 returns to -2, and iteration 3 hardly moves. SciPy's `optimize.newton(dE, -3, x1=-2)` reports a false success too.
#
# </details>
#
# **The method reported success where the slope is far from zero. A short step does not prove that you are near a minimizer, so always look at the slope afterwards.**
#
# ## 8. Find the bug
#
# A program ran on $S$ from 0.4 and 0.5, and reached the right minimizer.
#
# | iteration | $x_\text{new}$ | error |
# |---|---|---|
# | 1 | 0.763163 | 2.4e-02 |
# | 2 | 0.736966 | 2.1e-03 |
# | 3 | 0.739274 | 1.9e-04 |
# | 4 | 0.739068 | 1.7e-05 |
# | 5 | 0.739087 | 1.5e-06 |
#
# **Question 3.** What order do these errors show? Find the first row that differs from the worked example, and work out which two points that iteration used. What did the programmer forget?
#
# <!-- question: secant_bug -->

# %% [markdown]
# **Your answer.** Each error is about 0.09 of the one before, a fixed factor, so the order is 1. Iteration 2 should give 0.737665. The logged 0.736966 comes from the line through 0.4 and 0.763163: the programmer never moves $x_0$ and its slope on. With one end fixed the line never becomes a tangent. A right final answer does not show that a method is right, but its order is a good test.
#
# **Rubric.**
#
# - The errors fall by a fixed factor, so the order is 1.
# - Iteration 2 differs: it used 0.4 and 0.763163.
# - $x_0$ and its slope are never updated.

# %% [markdown]
# ## Summary
#
# - The secant method steps to the root of the line through the last two slopes.
# - Its order is 1.618, at one evaluation per iteration. Close to a minimizer, it gains digits faster than Newton's method for the same number of evaluations.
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
# So $e_{k+1}/e_k$ tends to 0, and convergence is superlinear.
#
# *Proof.*
#
# 1. Let $\ell$ be the straight line through the values of $f'$ at $x_{k-1}$ and $x_k$. Use the error formula for linear interpolation, which follows from Rolle's theorem. For some $\xi$ in the interval, $$f'(x^*) - \ell(x^*) = \tfrac12 f'''(\xi)(x^* - x_k)(x^* - x_{k-1}).$$
# 2. By the mean value theorem, the slope of $\ell$ is $f''(\eta)$ for some $\eta$ in the interval. Also $\ell(x_{k+1}) = 0$. So $\ell(x^*) = f''(\eta)(x^* - x_{k+1})$.
# 3. Put that into step 1, with $f'(x^*) = 0$. Divide by $f''(\eta)$ and take absolute values. This gives the bound.
# 4. Since $Ce_{k-1} < 1$, the new error is smaller than $e_k$. So $x_{k+1}$ is in the interval too, and steps 1 to 3 apply again.
# 5. Multiply the bound by $C$: $Ce_{k+1} \le (Ce_k)(Ce_{k-1})$. Let $d < 1$ be the larger of $Ce_0$ and $Ce_1$. Then $Ce_2 \le d^2$, $Ce_3 \le d^3$, $Ce_4 \le d^5$, and so on. The exponents are the Fibonacci numbers, so the errors tend to 0. Each exponent divided by the one before tends to $\varphi$. $\square$
#
# The theorem says nothing about distant starts. Close to such a minimizer a short step means a small error, but elsewhere it need not.
#
# </details>
#
# <details><summary>Practice on paper</summary>
#
# **A.** For $f(x) = x^3/3 - 2x$, show that $x_\text{new} = (x_0 x_1 + 2)/(x_0 + x_1)$. Do three iterations from 1 and 2, in fractions.
#
# **B.** For the same $f$, show that $x_\text{new} - \sqrt 2 = (x_0 - \sqrt 2)(x_1 - \sqrt 2)/(x_0 + x_1)$. What does $e_{k+1}/(e_k e_{k-1})$ tend to? Compare that with $|f'''/(2f'')|$ at the minimizer.
#
# **C.** Evaluating $f''$ costs $\theta$ times as much as evaluating $f'$. For which $\theta$ does Newton's method gain digits faster than the secant method, for the same cost?
#
# **D.** On $f(x) = x^4$ the iterates soon shrink by a fixed factor $r$ in each iteration. Show that $r^3 + r^2 = 1$, and find $r$ to two decimal places. Which hypothesis of the theorem fails?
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
# **A.** Put $f' = x^2 - 2$ into (B). The numerator is $(x_1 - x_0)(x_0 x_1 + 2)$ and the denominator is $(x_1 - x_0)(x_0 + x_1)$. The iterations give 4/3, 7/5 and 58/41.
#
# **B.** Subtract $\sqrt 2$ from the formula; the numerator $x_0 x_1 - \sqrt 2 (x_0 + x_1) + 2$ factors as stated. The ratio tends to $1/(2\sqrt 2) = 0.354$. So does $f'''/(2f'') = 2/(4x)$.
#
# **C.** For one unit of cost, Newton's method multiplies the digits by $2^{1/(1 + \theta)}$ and the secant method by $\varphi$. Newton's wins when $\theta < \ln 2/\ln\varphi - 1 = 0.44$.
#
# **D.** By (B), $x_\text{new} = x_0 x_1 (x_0 + x_1)/(x_0^2 + x_0 x_1 + x_1^2)$. Put $x_1 = r x_0$ and $x_\text{new} = r^2 x_0$. Then $r(1 + r + r^2) = 1 + r$, so $r^3 + r^2 = 1$ and $r = 0.75$. Since $f''(0) = 0$, there is no $m > 0$.
