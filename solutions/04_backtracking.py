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
# # Lab 4: Backtracking
#
# The ground shakes at three seismic stations. Each station works out how far away the earthquake was, but not in which direction. Where was it?
#
# For a guess $x = (x_1, x_2)$ on the map, compare its distance from each station $s_i$ with the measured distance $d_i$, and add up the squared differences:
#
# $$f(x) = \sum_{i=1}^{3} \big(\lVert x - s_i \rVert - d_i\big)^2.$$
#
# The best guess makes this **misfit** least. Calculus tells us which way is downhill. It does not tell us *how far to go*, and that is a problem in one dimension.
#
# **In this lab (about 75 minutes) you will**
#
# - turn a function of many variables into a function of one step size;
# - write a backtracking search, which shortens a step until it is good enough;
# - measure what the search costs, and see what its test fails to rule out.
#
# **You need** Python loops, NumPy arrays, partial derivatives and dot products.

# %%
import matplotlib.pyplot as plt
import numpy as np
from autograd import grad
from scipy import optimize

from lab_helpers import check, check_task, read_only
from lab_helpers.labs.lab04_backtracking import figures as show

# %% [markdown]
# The readings are made up, and in kilometres. The **gradient** $Df(x)$ is the vector of the partial derivatives of $f$. It points straight uphill.

# %%
STATIONS = np.array([[0.0, 0.0], [80.0, 10.0], [20.0, 90.0]])
MEASURED = np.array([50.0, 58.0, 51.0])
GUESS = np.array([78.0, 58.0])
MAP = (-10, 100, -10, 100)
read_only(STATIONS, MEASURED, GUESS)  # later cells need them unchanged


def misfit(x):
    return np.sum((np.linalg.norm(x - STATIONS, axis=1) - MEASURED) ** 2)


def Dmisfit(x):
    return 2 * (1 - MEASURED / np.linalg.norm(x - STATIONS, axis=1)) @ (x - STATIONS)


show.readings(STATIONS, MEASURED, GUESS, MAP)

# %% [markdown]
# ## 1. Too long, too short
#
# A **descent method** picks a direction $p$ and a **step** $\alpha > 0$, moves from $x$ to $x + \alpha p$, and repeats. The obvious direction is straight downhill, $p = -Df(x)$.
#
# **Predict.** We make twelve moves downhill, all with the same $\alpha$. Does every move lower the misfit? Choose, then open your choice.
#
# <details><summary>(a) Yes, whatever the step</summary>
#
# **No.** The direction is downhill only near the point where the move begins.
#
# </details>
# <details><summary>(b) Only if the step is short enough</summary>
#
# **Yes.** Find a step that reaches the bottom. Then try 0.7 and 0.02.
#
# </details>
# <details><summary>(c) Only if the step is long enough</summary>
#
# **No.** A short enough step always goes down, though not far. A long one can cross the valley.
#
# </details>

# %%
show.explore_fixed_step(misfit, Dmisfit, GUESS, MAP, STATIONS)

# %% [markdown]
# <details><summary>What you should see</summary>
#
# A long step crosses the valley, and often lands higher than it began. A short one makes little progress. About 0.3 works well here, but on another function it could be a thousand times too long.
#
# </details>
#
# A rule that finds a step by itself is called a **line search**.
#
# ## 2. The slice
#
# Once $x$ and $p$ are chosen, only $\alpha$ is left. Walk along the ray and record the height.

# %%
show.ray_and_slice(misfit, Dmisfit, GUESS, -Dmisfit(GUESS), MAP, longest=1, stations=STATIONS)

# %% [markdown]
# The curve on the right is the **slice** of $f$. It has one variable, however many $f$ has:
#
# $$\phi(\alpha) = f(x + \alpha p).$$
#
# It starts at $\phi(0) = f(x)$. By the chain rule, its slope there is a dot product:
#
# $$\phi'(0) = Df(x) \cdot p.$$
#
# If that slope is negative, $p$ is a **descent direction**. Straight downhill is only one of many. Newton's $p = -f'(x)/f''(x)$ is another, wherever $f'' > 0$.
#
# ## 3. Good enough
#
# We will soon turn in a new direction, so we do not need the very bottom of the slice. The tangent at 0 promises a fall in proportion to the step. The **Armijo condition** asks for a fraction $c$ of that fall:
#
# $$f(x + \alpha p) \le f(x) + c\,\alpha\,Df(x) \cdot p.$$
#
# **Predict.** As $c$ grows towards 1, which steps still pass?
#
# <details><summary>(a) Only short steps</summary>
#
# **Yes.** Drag $c$ from 0 to 1.
#
# </details>
# <details><summary>(b) Only steps near the bottom</summary>
#
# **No.** At the bottom the slice is level, so it has given much less than the tangent promised.
#
# </details>
# <details><summary>(c) Only long steps</summary>
#
# **No.** The longer the step, the larger the fall that the line demands.
#
# </details>

# %%
show.explore_armijo(misfit, Dmisfit, GUESS, -Dmisfit(GUESS), longest=1)


# %% [markdown]
# <details><summary>What you should see</summary>
#
# With $c = 0$, a step may cross the whole valley and gain nothing. A larger $c$ rules out long steps. For any $c$ below 1 the slice starts out steeper than the line, so *every short enough step passes*.
#
# </details>
#
# So try a long step, and while it fails, multiply it by a factor $\rho$ between 0 and 1. This is **backtracking**.
#
# ## 4. A worked example


# %%
def oval(x):
    return x[0] ** 2 + 3 * x[1] ** 2


# %% [markdown]
# Take this $f$ at $x = (2, 1)$, where $f(x) = 7$ and $Df(x) = (4, 6)$. Go in the direction $p = (-4, -6)$, so the slope is $-16 - 36 = -52$. With $c = 0.25$ the Armijo line is $7 - 13\alpha$. Start from $\alpha = 1$, with $\rho = 0.6$.
#
# | trial | $\alpha$ | $f(x + \alpha p)$ | the line | verdict |
# |---|---|---|---|---|
# | 1 | 1.000 | 79.000 | -6.000 | far too high |
# | 2 | 0.600 | 20.440 | -0.800 | too high |
# | 3 | 0.360 | 4.350 | 2.320 | lower than 7, but not by enough |
# | 4 | 0.216 | 1.553 | 4.192 | accepted |
#
# **Task.** Repeat this for $p = (-4, 0)$. Set `west_slope` to the slope, and `west_step` to the step that is accepted. In NumPy, the dot product of `u` and `v` is `u @ v`.
#
# <!-- task: armijo_by_hand -->

# %%
# BEGIN SOLUTION
point, west = np.array([2.0, 1.0]), np.array([-4.0, 0.0])
west_slope = np.array([4.0, 6.0]) @ west
for step in (1, 0.6):
    print(f"{step}: f = {oval(point + step * west):.2f}, line = {7 + 0.25 * step * west_slope:.2f}")
west_step = 0.6
# END SOLUTION

# %%
check_task("armijo_by_hand")


# %% [markdown]
# ## 5. Write the method
#
# **Warm-up (optional).** Write the test of one trial. Your loop may then call it. Outside its domain a function gives `nan`, "not a number", and such a trial should fail.


# %%
def meets_armijo(value, slope, alpha, trial_value, c):
    """Does trial_value = f(x + alpha p) pass, given value = f(x) and slope = Df(x) . p?"""
    # BEGIN SOLUTION
    return trial_value <= value + c * alpha * slope
    # END SOLUTION


show.examples(
    meets_armijo,
    {
        (7, -52, 1, 79, 0.25): False,
        (7, -52, 0.36, 4.35, 0.25): False,
        (7, -52, 0.216, 1.553, 0.25): True,
        (7, -52, 1, np.nan, 0.25): False,
    },
)


# %% [markdown]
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
# Go on as long as the step does *not* pass: write `while not`, and then the condition. The step appears on both sides. Beware of `x += ...`, which writes into the caller's array.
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
    # Students need not test the arguments.
    if not np.isfinite(value + alpha * slope) or slope > 0 or not 0 < rho < 1:
        raise ValueError("This needs finite values, a descent direction, and 0 < rho < 1.")
    while not f(x + alpha * p) <= value + c * alpha * slope:
        alpha = alpha * rho
    return alpha
    # END SOLUTION


# %%
check(backtracking)

# %% [markdown]
# Now watch your own code choose the first step towards the earthquake. It should stop at its first trial inside the band.
#
# **Predict.** Which setting can make it stop far short of the bottom?
#
# <details><summary>(a) A large ρ</summary>
#
# **No.** The trials are then close together, so the search stops just inside the far edge of the band.
#
# </details>
# <details><summary>(b) A small ρ, or a large c</summary>
#
# **Yes.** The first jumps over the best steps, and the second rules them out. Try both.
#
# </details>
# <details><summary>(c) A small c</summary>
#
# **No.** That makes the band wider.
#
# </details>

# %%
show.explore_search(backtracking, misfit, Dmisfit, GUESS, -Dmisfit(GUESS))

# %% [markdown]
# ## 6. Use it
#
# **Task.** Locate the earthquake. From `GUESS`, make 20 moves straight downhill, each with the step that your function returns for `rho=0.5` and `c=0.25`. Set `place` to the final point.
#
# <details><summary>Hint: "output array is read-only"</summary>
#
# After `place = GUESS`, both names mean the same array, and `place += ...` would change `GUESS`. Write `place = place + ...`, which makes a new array.
#
# </details>
#
# <!-- task: armijo_earthquake -->

# %%
# BEGIN SOLUTION
place = GUESS
for _ in range(20):
    downhill = -Dmisfit(place)
    place = place + backtracking(misfit, Dmisfit, place, downhill, 1, 0.5, 0.25) * downhill
print(f"({place[0]:.1f}, {place[1]:.1f}), misfit {misfit(place):.3f}")
# END SOLUTION

# %%
check_task("armijo_earthquake")

# %% [markdown]
# The next problem has three variables, and a direction that is only just downhill.

# %%
X = np.array([150.0, 0.03, 40.0])
P = np.array([-0.5, -100.0, -4.5])
read_only(X, P)


def bowl(x):
    return x @ x


def Dbowl(x):
    return 2 * x


# %% [markdown]
# A wrong gradient spoils any line search. The `autograd` package differentiates Python code for you: `grad(f)` is a function that returns the derivative of `f`.
#
# **Task.** Set `slopes` to a list of $\phi'(0)$ at `X` in the direction `P`, found in three ways: from `Dbowl`; from `grad(bowl)`; and by applying `grad` to the slice, written as a function of $\alpha$.
#
# <details><summary>Hint: if autograd complains</summary>
#
# It differentiates with respect to floats, so evaluate at `0.0`, not `0`. On a function of your own that needs `sin` or `exp`, take them from `autograd.numpy`.
#
# </details>
#
# <!-- task: armijo_autograd -->

# %%
# BEGIN SOLUTION
slopes = [Dbowl(X) @ P, grad(bowl)(X) @ P, grad(lambda alpha: bowl(X + alpha * P))(0.0)]
print(np.round(slopes, 4))
# END SOLUTION

# %%
check_task("armijo_autograd")

# %% [markdown]
# **Task.** Set `my_step` to the step that your function finds here with its defaults. Set `scipy_step` to the first item of `optimize.line_search(bowl, Dbowl, X, P)`. Plot the slice for $0 \le \alpha \le 0.06$ with `plt.plot`, and mark both steps on it.
#
# <!-- task: armijo_plot -->

# %%
# BEGIN SOLUTION
my_step = backtracking(bowl, Dbowl, X, P)
scipy_step = optimize.line_search(bowl, Dbowl, X, P)[0]
print(f"mine: {my_step:.6f}, SciPy: {scipy_step:.6f}")

steps = np.linspace(0, 0.06, 200)
plt.plot(steps, [bowl(X + step * P) for step in steps], color="black", label=r"$\phi(\alpha)$")
plt.plot(my_step, bowl(X + my_step * P), "D", label="backtracking")
plt.plot(scipy_step, bowl(X + scipy_step * P), "s", label="SciPy")
plt.xlabel(r"$\alpha$")
plt.ticklabel_format(useOffset=False)
plt.legend()
plt.show()
# END SOLUTION

# %%
check_task("armijo_plot")

# %% [markdown]
# <details><summary>What you should see</summary>
#
# Both steps are right: the Armijo condition accepts a whole band. Yours, $0.9^{29} = 0.047101$, is the first trial to enter it. When SciPy's first trial fails, it fits a parabola and tries the vertex. This slice *is* a parabola, so SciPy lands on its exact minimizer, 0.025747.
#
# </details>
#
# ## 7. What does it cost?
#
# Here $\phi(\alpha) = \phi(0) - 516\alpha + 10020.5\alpha^2$. This is under the Armijo line up to the **edge** $\bar\alpha = 516(1 - c)/10020.5 \approx 0.0515$. Starting from 1, we need $\rho^n \le \bar\alpha$, so the number of trials is $1 + \ln \bar\alpha / \ln \rho$, rounded up. The step returned lies between $\rho\bar\alpha$ and $\bar\alpha$.

# %%
show.cost(backtracking, bowl, Dbowl, X, P, edge=516 * (1 - 1e-4) / 10020.5)


# %% [markdown]
# A correct search makes 30 trials for $\rho = 0.9$, and 6 for $\rho = 0.5$.
#
# **Question 1.** What do the 24 extra trials gain? Is it worth having here? Use your plot of the slice, and the fact that $0.5^5 = 0.03125$.
#
# <!-- question: armijo_trials -->

# %% [markdown]
# **Your answer.** They give a step that is sure to be close to the edge of the band, within 10% and not just 50%. But with so small a $c$, the edge is where the slice has climbed almost back to its starting height. The step 0.0471 lowers $f$ by 2.1, while 0.03125 lowers it by 6.3, nearly the best possible 6.6. Here the cheaper search also finds the better step. A $\rho$ near 1 helps only when the longest acceptable step is what you want.
#
# **Rubric.**
#
# - The extra trials give a step closer to the edge of the band: the longest acceptable one, not the best.
# - It is not worth it here: 0.03125 is nearer the bottom of the slice, and lowers $f$ more.

# %% [markdown]
# ## 8. Two ways to go wrong
#
# ### Leave the domain
#
# **Predict.** On $x - \ln x$ at 3, with $p = -6$, the first trial is at $x = -3$ and gives `nan`. What does a loop that begins `while f(...) > ...` do?
#
# <details><summary>(a) It raises an error</summary>
#
# **No.** NumPy's logarithm gives only a warning, and comparing with `nan` is allowed.
#
# </details>
# <details><summary>(b) It shrinks the step</summary>
#
# **No.** It would if `nan > ...` were True, but `<`, `>` and `<=` all give False for `nan`.
#
# </details>
# <details><summary>(c) It accepts the step</summary>
#
# **Yes.** `nan > ...` is False, so the loop ends at once. See what yours does.
#
# </details>


# %%
def log_valley(x):
    return x[0] - np.log(x[0])


show.search(backtracking, log_valley, lambda x: 1 - 1 / x, np.array([3.0]), np.array([-6.0]))

# %% [markdown]
# <details><summary>What you should see</summary>
#
# A loop that begins `while f(...) > ...` returns 1, where the function has no value. One that begins `while not f(...) <= ...` shrinks the step to 0.43. The check accepts both, but the second is safer: ask whether a step is good, not whether it is bad.
#
# </details>
#
# ### Start too short
#
# Back to the earthquake, with a first trial of only 0.005.

# %%
show.descent(
    backtracking, misfit, Dmisfit, GUESS, MAP, alpha=0.005, rho=0.5, c=0.25, stations=STATIONS
)

# %% [markdown]
# Every step passes at once, and we get almost nowhere. The slope can tell us that a step is too short: the slice is still falling almost as steeply as at the start.

# %%
show.curvature(misfit, Dmisfit, GUESS, -Dmisfit(GUESS), longest=1, c=0.25, c2=0.5)

# %% [markdown]
# The hatched steps fail the **curvature condition**,
#
# $$\phi'(\alpha) \ge c_2\,\phi'(0), \qquad c < c_2 < 1,$$
#
# drawn here with $c_2 = 0.5$. This and the Armijo condition are together the **Wolfe conditions**.
#
# **Question 2.** Suppose you add the curvature condition to your loop, and go on shrinking until a step meets both. What happens from the first trial 0.005? What must a search for both conditions be able to do?
#
# <!-- question: armijo_curvature -->

# %% [markdown]
# **Your answer.** The step 0.005 is in the hatched part, and every shorter step is too, so the loop never finds one that passes. A search for both conditions must be able to lengthen a step: go longer when the curvature condition fails, and shorter when the Armijo condition fails. It also needs a gradient at its trial steps, which backtracking never does.
#
# **Rubric.**
#
# - 0.005 and every shorter step fail the curvature condition, so the loop never ends.
# - The search must be able to lengthen a step as well as shorten it.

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
#
# <!-- question: armijo_bug -->

# %% [markdown]
# **Your answer.** Both tests go straight downhill, and for $p = -Df(x)$ the dot product $Df(x) \cdot p$ does equal $-\lVert Df(x) \rVert^2$. For $p = (-1, 0)$ the true slope is -4, but the program uses -52, so its line has slope -13. That is steeper than the slice ever is, so no step passes. The step shrinks until rounding hides the difference, and the program returns a step that is almost zero. A line search must be tested on a direction that is not the gradient's.
#
# **Rubric.**
#
# - Both tests use $p = -Df(x)$, where the two formulas agree.
# - For $p = (-1, 0)$ the line has slope -13 (from -52), steeper than the true -4.
# - So no step passes, and the step shrinks to almost zero.

# %% [markdown]
# ## Summary
#
# - A descent method moves from $x$ to $x + \alpha p$. Choosing $\alpha$ is a problem in one dimension, on the slice $\phi$.
# - The Armijo condition asks for a fraction $c$ of the fall that the tangent promises.
# - Backtracking shrinks a long step by $\rho$ until it passes. It needs one gradient, and one value of $f$ for each trial.
# - Armijo alone accepts tiny steps. The curvature condition rules them out.
#
# **Hand in** this notebook: choose **Kernel > Restart Kernel and Run All Cells**, look at the cards, save, and upload the `.ipynb` file.
#
# **Next:** Lab 5 returns to searches that only compare values. Lab 8 builds a search for both Wolfe conditions.
#
# ## Going further (optional)
#
# <details><summary>Why it works</summary>
#
# **Theorem 1: backtracking ends.** Let $f$ be differentiable at $x$, with $Df(x) \cdot p < 0$, and let $0 < c < 1$ and $0 < \rho < 1$. In exact arithmetic, some trial meets the Armijo condition.
#
# *Proof.* As $\alpha$ tends to 0, $(\phi(\alpha) - \phi(0))/\alpha$ tends to $\phi'(0)$. That is less than $c\,\phi'(0)$, because $\phi'(0)$ is negative. So the condition holds for all small enough $\alpha$, and the trials tend to 0. $\square$
#
# **Theorem 2: the step is not tiny.** Suppose also that $\lVert Df(u) - Df(v) \rVert \le L \lVert u - v \rVert$ for all $u$ and $v$. Then the search returns either its first trial, or a step longer than $\rho\hat\alpha$, where
#
# $$\hat\alpha = \frac{2(1 - c)\,|\phi'(0)|}{L \lVert p \rVert^2}.$$
#
# *Proof.* The slope of the slice grows by at most $L \lVert p \rVert^2 \alpha$. Integrating gives $\phi(\alpha) \le \phi(0) + \alpha\,\phi'(0) + \tfrac12 L \lVert p \rVert^2 \alpha^2$, which is under the Armijo line for $\alpha \le \hat\alpha$. So a trial that failed was longer than $\hat\alpha$, and the step returned is $\rho$ times such a trial. $\square$
#
# Neither theorem needs the slice to have a minimizer. It may have none: $\phi(\alpha) = e^{-\alpha}$ falls for ever, and backtracking still finds a step.
#
# </details>
#
# <details><summary>Pencil problems</summary>
#
# **Problem 1.** Let $f(x) = x_1^2 + 4x_2^2$, $x = (2, 1)$ and $p = -Df(x)$. Write out $\phi$. Which steps pass for $c = 0.25$? What does backtracking return from $\alpha = 1$ with $\rho = 0.5$, and after how many trials?
#
# **Problem 2.** A slice is a parabola with its minimizer at $\alpha^* > 0$. Find, in terms of $\alpha^*$, the steps that meet the Armijo condition and those that meet the curvature condition. For which $c$ does $\alpha^*$ itself pass?
#
# **Problem 3.** On $f(x) = x^2$, a method visits $x_k = (-1)^k (1 + 2^{-k})$ for $k = 0, 1, 2, \dots$ Show that every move lowers $f$, and yet $f$ does not tend to its minimum. From which $x_k$ does the Armijo condition, with $c = 10^{-4}$, first refuse the move?
#
# **Problem 4.** In Theorem 2 let $L = 100$, $p = -Df(x)$, $c = 0.25$ and $\rho = 0.5$, with a first trial of 1. At most how many trials are needed? Show that $f$ falls by at least $0.001875\,\lVert Df(x) \rVert^2$. If $f$ is bounded below, what follows for the gradient as the moves go on?
#
# </details>
#
# <details><summary>Read on</summary>
#
# - Nocedal and Wright, *Numerical Optimization*, 2nd edition, chapter 3: backtracking is their Algorithm 3.1.
# - Boyd and Vandenberghe, *Convex Optimization*, section 9.2: descent methods and backtracking, for convex functions.
# - Armijo, "Minimization of functions having Lipschitz continuous first partial derivatives", *Pacific Journal of Mathematics* 16 (1966), 1-3: the original, in three pages.
#
# </details>

# %% [markdown]
# **Worked answers.**
#
# **1.** $p = (-4, -8)$, so $\phi(\alpha) = 8 - 80\alpha + 272\alpha^2$. It is under $8 - 20\alpha$ for $\alpha \le 60/272 = 0.2206$. The search returns 0.125, after 4 trials.
#
# **2.** Write $\phi(\alpha) = \phi(0) + \phi'(0)\,(\alpha - \alpha^2/(2\alpha^*))$. The Armijo condition is then $\alpha \le 2(1 - c)\alpha^*$, and the curvature condition is $\alpha \ge (1 - c_2)\alpha^*$. So $\alpha^*$ passes exactly when $c \le 1/2$.
#
# **3.** $f(x_k) = (1 + 2^{-k})^2$ falls, but tends to 1, not 0. With $a = |x_k|$ and $b = |x_{k+1}|$, the fall is $a^2 - b^2$ and the tangent promises $2a(a + b)$. Their ratio is $(a - b)/(2a) = 1/(4(2^k + 1))$, which is first below $10^{-4}$ for $k = 12$.
#
# **4.** $\hat\alpha = 2(1 - c)/L = 0.015$. Since $0.5^7$ is the first power below that, at most 8 trials are needed. The step is longer than $\rho\hat\alpha = 0.0075$, so the Armijo condition gives a fall of at least $0.25 \times 0.0075\,\lVert Df(x) \rVert^2$. The falls have a finite sum, so the gradient tends to 0.
