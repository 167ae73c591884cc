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
# # Lab 4: Backtracking
#
# The ground shakes at three seismic stations. From the delay between the fast waves and the slow ones, each station works out how far away the earthquake was, but not in which direction. Where was it?
#
# For a guess $x = (x_1, x_2)$ on the map, compare its distance from each station $s_i$ with the measured distance $d_i$, and add up the squared misses:
#
# $$f(x) = \sum_{i=1}^{3} \big(\lVert x - s_i \rVert - d_i\big)^2.$$
#
# The best guess makes this **misfit** least. There are two unknowns now, and calculus tells us which way is downhill. It does not tell us *how far to go*, and that is a problem in one dimension.
#
# **In this lab (about 75 minutes) you will**
#
# - turn a function of many variables into a function of one step size;
# - write a backtracking search, which shortens a step until it is good enough;
# - measure what the search costs, and see what its test fails to rule out.

# %%
import matplotlib.pyplot as plt
import numpy as np
from autograd import grad
from scipy import optimize

from lab_helpers import check
from lab_helpers.display import backtracking as show

# %% [markdown]
# The stations and their readings are made up, and in kilometres. The **gradient** $Df(x)$ is the vector of the partial derivatives of $f$. It points straight uphill.

# %%
STATIONS = np.array([[0.0, 0.0], [80.0, 10.0], [20.0, 90.0]])
MEASURED = np.array([50.0, 58.0, 51.0])
GUESS = np.array([78.0, 58.0])
MAP = (-10, 90, -10, 90)


def misfit(x):
    return np.sum((np.linalg.norm(x - STATIONS, axis=1) - MEASURED) ** 2)


def Dmisfit(x):
    return 2 * (1 - MEASURED / np.linalg.norm(x - STATIONS, axis=1)) @ (x - STATIONS)


# %% [markdown]
# ## 1. Too long, too short
#
# A **descent method** picks a direction $p$ and a **step** $\alpha > 0$, moves from $x$ to $x + \alpha p$, and repeats. The obvious direction is straight downhill, $p = -Df(x)$.
#
# **Explore.** Here are twelve moves, all with the same $\alpha$. Each grey contour joins points of equal misfit. Which steps reach the bottom? What goes wrong at 0.7, and what at 0.02?

# %%
show.explore_fixed_step(misfit, Dmisfit, GUESS, MAP)

# %% [markdown]
# A long step leaps across the valley, and often lands higher than it began. A short one crawls. About 0.3 works well, but only by luck: on another function it could be a thousand times too long. We need a rule that finds a step for itself. Such a rule is called a **line search**.
#
# ## 2. The slice
#
# Once $x$ and $p$ are chosen, only $\alpha$ is left. Walk along the ray and record the height.

# %%
show.ray_and_slice(misfit, Dmisfit, GUESS, -Dmisfit(GUESS), MAP, longest=1)

# %% [markdown]
# The curve on the right is the **slice** of $f$. It has one variable, however many $f$ has:
#
# $$\phi(\alpha) = f(x + \alpha p).$$
#
# It starts at $\phi(0) = f(x)$. By the chain rule, its slope there is a dot product:
#
# $$\phi'(0) = Df(x) \cdot p.$$
#
# If that slope is negative, short enough steps go down, and $p$ is a **descent direction**. Straight downhill is only one of many.
#
# Newton's method, from Lab 2, fits this pattern too. It takes $p = -f'(x)/f''(x)$ and always $\alpha = 1$. Its slope $\phi'(0) = -f'(x)^2/f''(x)$ is negative wherever $f'' > 0$. The secant method does the same with an estimate of $f''$. When they overshoot, the direction is good and only the step is at fault.
#
# ## 3. Good enough
#
# We could search for the very bottom of the slice. But we are about to turn in a new direction anyway, so most of that effort would be wasted. We only want a step that makes real progress.
#
# The tangent at 0 promises a fall in proportion to the step. Let us insist on a fraction $c$ of that promise, by drawing a line that is $c$ times as steep.
#
# **Explore.** Which steps lie under the line when $c = 0$? How much would the longest of them gain? What is left as $c$ nears 1?

# %%
show.explore_armijo(misfit, Dmisfit, GUESS, -Dmisfit(GUESS), longest=1)

# %% [markdown]
# With $c = 0$, a step may cross the whole valley and gain nothing. Tilting the line makes a longer step earn a larger fall. This test is the **Armijo condition**:
#
# $$f(x + \alpha p) \le f(x) + c\,\alpha\,Df(x) \cdot p.$$
#
# For any $c$ between 0 and 1, the slice starts out steeper than the line, so *every short enough step passes*. That suggests a search which cannot fail. Try a bold step; while it fails, multiply it by a factor $\rho$ between 0 and 1. This is **backtracking**.
#
# ## 4. A worked example
#
# Take $f(x) = x_1^2 + 3x_2^2$ at $x = (2, 1)$, where $f(x) = 7$ and $Df(x) = (4, 6)$. Go in the direction $p = (-4, -6)$, so the slope is $-16 - 36 = -52$. With $c = 0.25$ the Armijo line is $7 - 13\alpha$. Start from $\alpha = 1$, with $\rho = 0.6$.
#
# | trial | $\alpha$ | $f(x + \alpha p)$ | the line | verdict |
# |---|---|---|---|---|
# | 1 | 1.000 | 79.000 | -6.000 | far too high |
# | 2 | 0.600 | 20.440 | -0.800 | too high |
# | 3 | 0.360 | 4.350 | 2.320 | lower than 7, but not by enough |
# | 4 | 0.216 | 1.553 | 4.192 | accepted |
#
# The numbers 7 and -52 served for every row. Each trial cost just one new value of $f$.
#
# **Task.** Keep $x$, but go in the direction $p = (-4, 0)$. Print the slope, and then the value and the line for $\alpha = 1$ and $\alpha = 0.6$. You should find that the second trial is accepted. In NumPy, the dot product of `u` and `v` is `u @ v`.


# %%
def oval(x):
    return x[0] ** 2 + 3 * x[1] ** 2


# %%
# BEGIN SOLUTION
point, west = np.array([2.0, 1.0]), np.array([-4.0, 0.0])
descent = np.array([4.0, 6.0]) @ west
print(f"slope: {descent:.0f}")
for trial in (1, 0.6):
    print(f"{trial}: f = {oval(point + trial * west):.2f}, line = {7 + 0.25 * trial * descent:.2f}")
# END SOLUTION

# %% [markdown]
# ## 5. Write the method
#
# **Exercise.** Write `backtracking(f, Df, x, p, alpha=1, rho=0.9, c=1e-4)`. Here `x` and `p` are one-dimensional NumPy arrays, of any length. The function `f` takes such an array and returns a number, and `Df` returns the gradient as an array.
#
# - **Try** the steps $\alpha, \alpha\rho, \alpha\rho^2, \dots$ in turn, beginning with `alpha` itself.
# - **Return** the first that meets the Armijo condition for the given `c`. Return the step alone, as one unrounded number.
# - **Compute $f(x)$ and $Df(x)$ once each**, however many steps you try.
# - **Leave `x` and `p` unchanged.** They belong to the caller.
#
# You may assume that `p` is a descent direction, though not that it is $-Df(x)$. The loop then needs no limit; if you add one, allow at least 100 trials. The search must be your own, not SciPy's.
#
# <details><summary>Hint 1: before the loop</summary>
#
# Two numbers in the condition do not depend on the step. Work them out first, and give them names.
#
# </details>
#
# <details><summary>Hint 2: the loop</summary>
#
# A `while` loop goes on as long as the step *fails*, so its test is the opposite of the condition. The step appears on both sides. Beware of `x += ...`, which writes into the caller's array.
#
# </details>
#
# <details><summary>Hint 3: try it on the table</summary>
#
# Write a function for the gradient of `oval`, which is $(2x_1, 6x_2)$. With the table's $x$, $p$, $\rho$ and $c$, your search should return 0.216.
#
# </details>


# %%
def backtracking(f, Df, x, p, alpha=1, rho=0.9, c=1e-4):
    """Return the first of alpha, alpha rho, alpha rho^2, ... that meets the Armijo condition."""
    # BEGIN SOLUTION
    value, slope = f(x), Df(x) @ p
    while f(x + alpha * p) > value + c * alpha * slope:
        alpha = alpha * rho
    return alpha
    # END SOLUTION


# %%
check(backtracking)

# %% [markdown]
# Now watch your own code choose the first step towards the earthquake. Its trials run from right to left.
#
# **Explore.** Can you make it stop far short of the bottom by changing $\rho$ alone? By changing $c$ alone?

# %%
show.explore_search(backtracking, misfit, Dmisfit, GUESS, -Dmisfit(GUESS))

# %% [markdown]
# A correct search stops at its first trial inside the band. A small $\rho$ jumps over the best steps, and a large $c$ rules them out.
#
# ## 6. Use it
#
# **Task.** Locate the earthquake. From `GUESS`, make 20 moves straight downhill, each with the step that your function returns for `rho=0.5` and `c=0.25`. Print the final point and its misfit.

# %%
# BEGIN SOLUTION
place = GUESS
for _ in range(20):
    downhill = -Dmisfit(place)
    place = place + backtracking(misfit, Dmisfit, place, downhill, 1, 0.5, 0.25) * downhill
print(f"({place[0]:.1f}, {place[1]:.1f}), misfit {misfit(place):.3f}")
# END SOLUTION

# %% [markdown]
# You should arrive at (30.2, 39.9). The misfit is small but not zero, since the three readings do not quite agree.
#
# The next problem has three variables: $f(x) = x \cdot x$, with a direction that is only just downhill.

# %%
X = np.array([150.0, 0.03, 40.0])
P = np.array([-0.5, -100.0, -4.5])


def bowl(x):
    return x @ x


def Dbowl(x):
    return 2 * x


# %% [markdown]
# Gradients are not always this easy, and a wrong one spoils any line search. The `autograd` package differentiates Python code for you: `grad(f)` is a new function that returns the derivative of `f`, exact up to rounding.
#
# **Task.** Print the slope $\phi'(0)$ at `X` in the direction `P` in three ways: from `Dbowl`; from `grad(bowl)`; and by writing the slice as a function of $\alpha$ and applying `grad` to that. All three should give -516.
#
# <details><summary>Hint: if autograd complains</summary>
#
# It differentiates with respect to floats, so evaluate at `0.0`, not `0`. On a function of your own that needs `sin` or `exp`, take them from `autograd.numpy`.
#
# </details>

# %%
# BEGIN SOLUTION
print(f"by hand:       {Dbowl(X) @ P:.4f}")
print(f"grad of f:     {grad(bowl)(X) @ P:.4f}")
print(f"grad of slice: {grad(lambda alpha: bowl(X + alpha * P))(0.0):.4f}")
# END SOLUTION

# %% [markdown]
# **Task.** Print the step that your function finds with its defaults; it should be $0.9^{29} = 0.047101$. Print SciPy's too: it is the first item of `optimize.line_search(bowl, Dbowl, X, P)`. Then plot the slice for $0 \le \alpha \le 0.06$ with `plt.plot`, and mark both steps.

# %%
# BEGIN SOLUTION
ours = backtracking(bowl, Dbowl, X, P)
theirs = optimize.line_search(bowl, Dbowl, X, P)[0]
print(f"ours: {ours:.6f}, SciPy: {theirs:.6f}")

steps = np.linspace(0, 0.06, 200)
plt.plot(steps, [bowl(X + step * P) for step in steps], color="black", label=r"$\phi(\alpha)$")
plt.plot(ours, bowl(X + ours * P), "D", label="backtracking")
plt.plot(theirs, bowl(X + theirs * P), "s", label="SciPy")
plt.xlabel(r"$\alpha$")
plt.ticklabel_format(useOffset=False)
plt.legend()
plt.show()
# END SOLUTION

# %% [markdown]
# The steps differ, and both are right: the Armijo condition accepts a whole band. Yours is the first trial to enter it, near its far edge. When SciPy's first trial fails, it fits a parabola to what it knows and tries the vertex. This slice *is* a parabola, so SciPy lands on its exact minimizer, 0.025747.
#
# ## 7. What does it cost?
#
# Backtracking does not converge to anything, so it has no order of convergence. Its cost is the number of trials, and we can predict that.
#
# Here $\phi(\alpha) = \phi(0) - 516\alpha + 10020.5\alpha^2$. This is under the Armijo line up to the **edge** $\bar\alpha = 516(1 - c)/10020.5 \approx 0.0515$. Starting from 1, we need $\rho^n \le \bar\alpha$, so the number of trials is
#
# $$1 + \left\lceil \frac{\ln \bar\alpha}{\ln \rho} \right\rceil,$$
#
# where $\lceil\ \rceil$ rounds up. The trial before the last was beyond the edge, so the step returned lies between $\rho\bar\alpha$ and $\bar\alpha$.

# %%
show.cost(backtracking, bowl, Dbowl, X, P, edge=516 * (1 - 1e-4) / 10020.5)

# %% [markdown]
# A correct search matches the theory exactly: 30 trials for $\rho = 0.9$, and 6 for $\rho = 0.5$.
#
# **Question 1.** What do the 24 extra trials buy? Is it worth having here? Use your plot of the slice, and the fact that $0.5^5 = 0.03125$.

# %% [markdown]
# **Your answer.** They buy a step that is sure to be close to the edge of the band, within 10% and not just 50%. But with so small a $c$, the edge is where the slice has climbed almost back to its starting height. The step 0.0471 lowers $f$ by 2.1, while 0.03125 lowers it by 6.3, nearly the best possible 6.6. Here the cheaper search also finds the better step. A $\rho$ near 1 pays only when the longest acceptable step is what you want.

# %% [markdown]
# ## 8. What Armijo lets through
#
# Every short enough step passes. That was why the search must end, and it is also its weakness. Back to the earthquake, with a timid first trial of 0.005.

# %%
show.descent(backtracking, misfit, Dmisfit, GUESS, MAP, alpha=0.005, rho=0.5, c=0.25)

# %% [markdown]
# Every step meets the Armijo condition at once, and we get almost nowhere. Backtracking can only shorten a step. It avoids tiny ones only if you start it boldly.
#
# How could a test tell that a step is too short? By the slope: if the slice is still falling almost as steeply as at the start, we should have kept going.

# %%
show.curvature(misfit, Dmisfit, GUESS, -Dmisfit(GUESS), longest=1, c=0.25, c2=0.5)

# %% [markdown]
# The hatched steps fail the **curvature condition**,
#
# $$\phi'(\alpha) \ge c_2\,\phi'(0), \qquad c < c_2 < 1,$$
#
# drawn here with $c_2 = 0.5$. Armijo rules out steps that are too long, and this rules out steps that are too short. What is left surrounds the bottom of the valley. Together they are the **Wolfe conditions**; SciPy's search enforces a form of them.
#
# **Question 2.** Suppose you add the curvature condition to your loop, and go on shrinking until a step meets both. What happens from the first trial 0.005? What must a search for both conditions be able to do?

# %% [markdown]
# **Your answer.** The step 0.005 is in the hatched part, and every shorter step is too, so the loop never finds one that passes. A search for both conditions must be able to lengthen a step: go longer when the curvature condition fails, and shorter when the Armijo condition fails. It also pays for a gradient at its trial steps, which backtracking never needs.

# %% [markdown]
# ## 9. Find the bug
#
# A program computes the slope of the slice like this:
#
# ```python
# slope = -(np.linalg.norm(gradient) ** 2)
# ```
#
# It reproduces the table in section 4, and it locates the earthquake.
#
# **Question 3.** Why did both tests pass? What does the program do on `oval` at $(2, 1)$ with $p = (-1, 0)$ and $c = 0.25$? Compare the slope of its line with the true slope of the slice.

# %% [markdown]
# **Your answer.** Both tests go straight downhill, and for $p = -Df(x)$ the dot product $Df(x) \cdot p$ does equal $-\lVert Df(x) \rVert^2$. For $p = (-1, 0)$ the true slope is -4, but the program uses -52, so its line has slope -13. That is steeper than the slice ever is, so no step passes. The step shrinks until rounding hides the difference, and the program returns a step that is as good as zero. A line search must be tested on a direction that is not the gradient's.

# %% [markdown]
# ## Summary
#
# - A descent method moves from $x$ to $x + \alpha p$. Choosing $\alpha$ is a problem in one dimension, on the slice.
# - The Armijo condition asks for a fraction $c$ of the fall that the tangent promises.
# - Backtracking shrinks a bold step until it passes. It needs one gradient, and one value of $f$ for each trial.
# - Armijo alone accepts tiny steps. The curvature condition rules them out.
#
# | symbol | meaning |
# |---|---|
# | $p$, $\alpha$ | the direction, and the step along it |
# | $\phi(\alpha)$ | the slice $f(x + \alpha p)$, with slope $Df(x) \cdot p$ at 0 |
# | $\rho$ | the factor that shrinks a failed step |
# | $c$, $c_2$ | the fractions in the Armijo and the curvature condition |
#
# **Hand in** this notebook: choose **Kernel > Restart Kernel and Run All Cells**, look at the card, save, and upload the `.ipynb` file.
#
# **Next:** Lab 5 returns to searches that only compare values, and asks how few evaluations can do. Lab 8 builds a search for both Wolfe conditions.
