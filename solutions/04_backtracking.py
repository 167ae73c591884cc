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
# Here $\lVert v \rVert$ is the length of the vector $v$. This objective function is called the *misfit*, and the best guess makes it least. Calculus tells us which way is downhill. It does not tell us *how far to go*, and that is a problem in one dimension.
#
# **In this lab (90 to 120 minutes) you will**
#
# - turn a function of many variables into a function of one variable, the step length;
# - write a backtracking search, which shortens a step until it is good enough;
# - measure what the search costs, and see which bad steps its test accepts.
#
# **You need** Python loops, NumPy arrays, partial derivatives and dot products. There is a glossary at the end of Lab 0.
#
# **Short route (about 30 minutes).** For Problem 4 alone, choose **Run > Run All Cells** once. Then work through only the sections with a star ★: sections 2 to 5.

# %%
import matplotlib.pyplot as plt
import numpy as np
from autograd import grad
from scipy import optimize

from lab_helpers import check, check_task, read_only
from lab_helpers.labs.lab04_backtracking import figures as show

# %% [markdown]
# The distances are invented, and in kilometres. The **gradient** $Df(x)$ is the vector of the partial derivatives of $f$. It points straight uphill.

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
# In each iteration, a *descent method* picks a direction $p$ and a **step length** $\alpha > 0$, and steps from $x$ to $x + \alpha p$. The obvious direction is straight downhill, $p = -Df(x)$.
#
# **Predict.** We take twelve steps downhill, all with the same $\alpha$. Does every step lower the misfit?
#
# - (a) Yes, for any step length
# - (b) Only if the step is short enough
# - (c) Only if the step is long enough
#
# **Explore.** Find a step length that reaches the bottom. Then try 0.7 and 0.02.

# %%
show.explore_fixed_step(misfit, Dmisfit, GUESS, MAP, STATIONS)

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(b) is right.** The direction is downhill at first, so a short enough step goes down.
#
# - **Not (a).** The direction is downhill only near the point where the step begins.
# - **Not (c).** A short enough step always goes down, though not far. A long one can cross the valley.
#
# A long step crosses the valley, and often lands higher than it began. A short one makes little progress. A step length of about 0.3 works well here, but on another function it could be a thousand times too long.
#
# </details>
#
# ## 2. The function along the line ★
#
# A method that chooses the step length for us is called a **line search**. It is given a point $x$ and a direction $p$. The next point will be $x + \alpha p$, and only the step length $\alpha$ is unknown. Imagine that you walk from $x$ in the direction $p$, and record the value of $f$.

# %%
show.ray_and_slice(misfit, Dmisfit, GUESS, -Dmisfit(GUESS), MAP, longest=1, stations=STATIONS)

# %% [markdown]
# The curve on the right is the **function along the line**, which we call $\phi$. It has one variable, even if $f$ has many:
#
# $$\phi(\alpha) = f(x + \alpha p).$$
#
# It starts at $\phi(0) = f(x)$. By the chain rule, its slope there is the dot product of $p$ with the gradient $Df(x)$, the vector of partial derivatives:
#
# $$\phi'(0) = Df(x) \cdot p.$$
#
# This slope is called the **directional derivative**. If it is negative, $p$ is a **descent direction**. Straight downhill, $p = -Df(x)$, is only one of many. In one variable, Newton's $p = -f'(x)/f''(x)$ is another, wherever $f'' > 0$.
#
# ## 3. A step that is good enough ★
#
# After this step the method will choose a new direction, so we do not need the exact minimizer of $\phi$. Its tangent at 0 predicts that $f$ will change by $\alpha\,\phi'(0)$, which is a decrease. The **Armijo condition**, also called *sufficient decrease*, asks for at least a fraction $c$ of that decrease:
#
# $$f(x + \alpha p) \le f(x) + c\,\alpha\,Df(x) \cdot p.$$
#
# As a function of $\alpha$, the right side is a straight line, the *Armijo line*.
#
# **Predict.** As $c$ grows towards 1, which steps still meet the condition?
#
# - (a) Only short steps
# - (b) Only steps near the bottom
# - (c) Only long steps
#
# **Explore.** The green band holds the step lengths that meet the condition. Drag $c$ from 0 to 1.

# %%
show.explore_armijo(misfit, Dmisfit, GUESS, -Dmisfit(GUESS), longest=1)

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(a) is right.** Only near 0 does $\phi$ fall almost as fast as its tangent.
#
# - **Not (b).** At the bottom $\phi$ has stopped falling, so it has decreased by much less than the tangent predicted.
# - **Not (c).** The longer the step, the larger the decrease that the line demands.
#
# With $c = 0$, a step may cross the whole valley and gain nothing. A larger $c$ rules out long steps.
#
# </details>
#
# ## 4. The algorithm ★
#
# Just after $\alpha = 0$, $\phi$ is below the Armijo line, because $c < 1$. So *every short enough step meets the condition*. We can therefore try a long step, and shorten it until it does. This is **backtracking**, and each step length that we try is a *trial*.
#
# > **Algorithm 4: backtracking line search.** Given $x$, a descent direction $p$, a first step length $\alpha$, and constants $\rho$ and $c$ between 0 and 1.
# >
# > 1. Compute $f(x)$ and the directional derivative $Df(x) \cdot p$.
# > 2. If $f(x + \alpha p) \le f(x) + c\,\alpha\,Df(x) \cdot p$, stop: the result is $\alpha$.
# > 3. Otherwise multiply $\alpha$ by $\rho$, and go back to line 2.
#
# (This $\rho$ and this $\phi$ have nothing to do with the golden ratio.) Here is a worked example.


# %%
def oval(x):
    return x[0] ** 2 + 3 * x[1] ** 2


# %% [markdown]
# Take this $f$ at $x = (2, 1)$, where $f(x) = 7$ and $Df(x) = (4, 6)$. Go in the direction $p = (-4, -6)$, so the directional derivative is $-16 - 36 = -52$. With $c = 0.25$ the Armijo line is $7 - 13\alpha$. Start from $\alpha = 1$, with $\rho = 0.6$.
#
# | trial | $\alpha$ | $f(x + \alpha p)$ | Armijo line | result |
# |---|---|---|---|---|
# | 1 | 1.000 | 79.000 | -6.000 | far too high |
# | 2 | 0.600 | 20.440 | -0.800 | too high |
# | 3 | 0.360 | 4.350 | 2.320 | lower than 7, but not by enough |
# | 4 | 0.216 | 1.553 | 4.192 | accepted |
#
# **Task.** Repeat this for $p = (-4, 0)$. Set `west_slope` to the directional derivative, and `west_step` to the step length that is accepted. In NumPy, the dot product of `u` and `v` is `u @ v`.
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
# ## 5. Problem 4: write it and use it ★
#
# **Warm-up (optional).** Write the test in line 2. Your loop may then call it. Outside its domain a function gives `nan`, "not a number". A trial with that value should fail the test. Every comparison with `<`, `<=` or `>` is False for `nan`, so test with `<=`.


# %%
def meets_armijo(value, slope, alpha, trial_value, c):
    """Is trial_value = f(x + alpha p) low enough, given value = f(x) and slope = Df(x) . p?"""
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
# **Problem 4(a).** Write Algorithm 4 as `backtracking(f, Df, x, p, alpha=1, rho=0.9, c=1e-4)`. Here `x` and `p` are one-dimensional NumPy arrays, of any length. The function `f` takes such an array and returns a number, and `Df` returns the gradient as an array.
#
# - **Return** the step length alone, as one number, not rounded.
# - **Compute $f(x)$ and $Df(x)$ once each**, however many trials you make.
# - **Leave `x` and `p` unchanged.** They belong to the caller.
#
# You may assume that `p` is a descent direction, but it need not be $-Df(x)$. The loop then needs no limit; if you add one, allow at least 100 trials. Do not call SciPy's line search in your function.
#
# <details><summary>Hint 1: before the loop</summary>
#
# Two numbers in the condition do not depend on the step length. Work them out first, and give them names.
#
# </details>
#
# <details><summary>Hint 2: the loop</summary>
#
# Go on as long as the condition is *not* met: write `while not`, and then the condition. The step length appears on both sides. Beware of `x += ...`, which writes into the caller's array.
#
# </details>
#
# <details><summary>Hint 3: try it on the table</summary>
#
# Write a function for the gradient of `oval`, which is `np.array([2 * x[0], 6 * x[1]])`. With the table's $x$, $p$, $\rho$ and $c$, your search should return 0.216.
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
# Now watch your own code choose the first step length towards the earthquake. It should stop at its first trial inside the green band.
#
# **Predict.** Which setting can make it return a step that is much shorter than the best one?
#
# - (a) A large ρ
# - (b) A small ρ, or a large c
# - (c) A small c
#
# **Explore.** Change $\rho$, and then $c$.

# %%
show.explore_search(backtracking, misfit, Dmisfit, GUESS, -Dmisfit(GUESS))

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(b) is right.** A small ρ can skip the best steps, and a large c rejects them.
#
# - **Not (a).** The trials are then close together, so the search stops just inside the far edge of the band.
# - **Not (c).** That makes the band wider.
#
# </details>
#
# ### A function of three variables
#
# The direction `P` is almost perpendicular to the gradient at `X`, so the function `bowl` can fall only a little along it.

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
# **Problem 4(b).** Compute the directional derivative of `bowl` at `X` in the direction `P`, in three ways. First use `Dbowl`. Then use `grad(bowl)`. Then write $\phi$ as a Python function of $\alpha$, and apply `grad` to that. Set `slopes` to a list of the three results.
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
# **Problem 4(c).** Set `my_step` to the step length that your function finds here with its defaults. Set `scipy_step` to the first item of `optimize.line_search(bowl, Dbowl, X, P)`. Plot $\phi$ for $0 \le \alpha \le 0.06$ with `plt.plot`, and mark both step lengths on it.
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
# Both step lengths are right: the Armijo condition accepts a whole band. Yours, $0.9^{29} = 0.047101$, is the first trial to enter it. When SciPy's first trial fails, it fits a parabola and tries the vertex. This $\phi$ *is* a parabola, so SciPy lands on its exact minimizer, 0.025747.
#
# </details>

# %% [markdown]
# > **Problem 4 is complete, and the short route ends here.** It is also a good place to stop for today. Before you hand in, choose **Kernel > Restart Kernel and Run All Cells**, and save.

# %% [markdown]
# ## 6. Back to the earthquake
#
# **Task.** Locate the earthquake. From `GUESS`, take 20 steps straight downhill, each with the step length that your function returns for `rho=0.5` and `c=0.25`. Set `place` to the final point.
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
# ## 7. What does it cost?
#
# In Problem 4(c), $\phi(\alpha) = \phi(0) - 516\alpha + 10020.5\alpha^2$. This is under the Armijo line for all step lengths up to $\bar\alpha = 516(1 - c)/10020.5 \approx 0.0515$, the edge of the band. Starting from 1, we need $\rho^n \le \bar\alpha$, so the number of trials is $1 + \ln \bar\alpha / \ln \rho$, rounded up. The step length returned lies between $\rho\bar\alpha$ and $\bar\alpha$.

# %%
show.cost(backtracking, bowl, Dbowl, X, P, edge=516 * (1 - 1e-4) / 10020.5)

# %% [markdown]
# A correct search makes 30 trials for $\rho = 0.9$, and 6 for $\rho = 0.5$.
#
# **Question 1.** What do the 24 extra trials gain? Is that gain useful here? Use your plot of $\phi$, and the fact that $0.5^5 = 0.03125$.
#
# <!-- question: armijo_trials -->

# %% [markdown]
# **Your answer.** They give a step that is sure to be close to the edge of the band, within 10% and not just 50%. But with so small a $c$, the edge is where $\phi$ has climbed almost back to its starting height. The step length 0.0471 lowers $f$ by 2.1, while 0.03125 lowers it by 6.3, nearly the best possible 6.6. Here the cheaper search also finds the better step. A $\rho$ near 1 helps only when the longest acceptable step is what you want.
#
# **Rubric.**
#
# - The extra trials give a step closer to the edge of the band: the longest acceptable one, not the best.
# - It is not worth it here: 0.03125 is nearer the bottom of $\phi$, and lowers $f$ more.

# %% [markdown]
# ## 8. Two ways to go wrong
#
# ### Leave the domain
#
# **Predict.** On $x - \ln x$ at 3, with $p = -6$, the first trial is at $x = -3$ and gives `nan`. What does a loop that begins `while f(...) > ...` do?
#
# - (a) It raises an error
# - (b) It shrinks the step
# - (c) It accepts the step
#
# **Explore.** See what your own loop does.


# %%
def log_valley(x):
    return x[0] - np.log(x[0])


show.search(backtracking, log_valley, lambda x: 1 - 1 / x, np.array([3.0]), np.array([-6.0]))

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(c) is right.** `nan > ...` is False, so the loop ends at once.
#
# - **Not (a).** NumPy's logarithm gives only a warning, and comparing with `nan` is allowed.
# - **Not (b).** It would if `nan > ...` were True, but `<`, `>` and `<=` all give False for `nan`.
#
# A loop that begins `while f(...) > ...` returns 1, where the function has no value. One that begins `while not f(...) <= ...` shrinks the step length to 0.43. The check accepts both, but the second is safer: ask whether a step is good, not whether it is bad.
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
# Every first trial is accepted, and we make very little progress. The slope can tell us that a step is too short: at its end, $\phi$ is still falling almost as steeply as at the start.

# %%
show.curvature(misfit, Dmisfit, GUESS, -Dmisfit(GUESS), longest=1, c=0.25, c2=0.5)

# %% [markdown]
# The striped step lengths fail the **curvature condition**,
#
# $$\phi'(\alpha) \ge c_2\,\phi'(0), \qquad c < c_2 < 1,$$
#
# drawn here with $c_2 = 0.5$. Despite its name, it compares two slopes. This and the Armijo condition are together the **Wolfe conditions**. Another way to rule out short steps needs no slope. The **Goldstein conditions** keep $\phi(\alpha)$ between two lines:
#
# $$\phi(0) + (1 - c)\,\alpha\,\phi'(0) \le \phi(\alpha) \le \phi(0) + c\,\alpha\,\phi'(0), \qquad 0 < c < 1/2.$$
#
# Lab 8 compares them all.
#
# **Question 2.** Suppose you add the curvature condition to your loop, and go on shrinking until a step meets both. What happens from the first trial 0.005? What must a search for both conditions be able to do?
#
# <!-- question: armijo_curvature -->

# %% [markdown]
# **Your answer.** The step length 0.005 is in the striped part, and every shorter step is too, so the loop never finds one that meets both. A search for both conditions must be able to lengthen a step: go longer when the curvature condition fails, and shorter when the Armijo condition fails. It also needs a gradient at its trial steps, which backtracking never does.
#
# **Rubric.**
#
# - 0.005 and every shorter step fail the curvature condition, so the loop never ends.
# - The search must be able to lengthen a step as well as shorten it.

# %% [markdown]
# ## 9. Find the bug
#
# A program computes the directional derivative like this:
#
# ```python
# slope = -(np.linalg.norm(gradient) ** 2)
# ```
#
# It reproduces the table in section 4, and it locates the earthquake.
#
# **Question 3.** Why did neither test show a bug? What does the program do on `oval` at $(2, 1)$ with $p = (-1, 0)$ and $c = 0.25$? Compare the slope of its line with the true directional derivative.
#
# <!-- question: armijo_bug -->

# %% [markdown]
# **Your answer.** Both tests go straight downhill, and for $p = -Df(x)$ the dot product $Df(x) \cdot p$ does equal $-\lVert Df(x) \rVert^2$. For $p = (-1, 0)$ the true slope is -4, but the program uses -52, so its line has slope -13. That is steeper than $\phi$ ever is, so no step meets the condition. The step shrinks until rounding hides the difference, and the program returns a step that is almost zero. A line search must be tested on a direction that is not the gradient's.
#
# **Rubric.**
#
# - Both tests use $p = -Df(x)$, where the two formulas agree.
# - For $p = (-1, 0)$ the line has slope -13 (from -52), steeper than the true -4.
# - So no step is accepted, and the step shrinks to almost zero.

# %% [markdown]
# ## Summary
#
# - A descent method moves from $x$ to $x + \alpha p$. Choosing $\alpha$ is a problem in one dimension, on the function $\phi$ along the line.
# - The Armijo condition asks for a fraction $c$ of the decrease that the tangent predicts.
# - Backtracking multiplies the step length by $\rho$ until it meets that condition. It needs one gradient, and one value of $f$ for each trial.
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
# *Proof.* Subtract $\phi(0)$ from both sides of the Armijo condition, and divide by $\alpha$. It becomes
#
# $$\frac{\phi(\alpha) - \phi(0)}{\alpha} \le c\,\phi'(0).$$
#
# As $\alpha$ tends to 0, the left side tends to $\phi'(0)$. That is less than $c\,\phi'(0)$, because $\phi'(0)$ is negative and $c < 1$. So the condition holds for all small enough $\alpha$. The trials tend to 0, so one of them is small enough. $\square$
#
# **Theorem 2: the step is not tiny.** Suppose also that $\lVert Df(u) - Df(v) \rVert \le L \lVert u - v \rVert$ for all $u$ and $v$. Then the search returns either its first trial, or a step length greater than $\rho\hat\alpha$, where
#
# $$\hat\alpha = \frac{2(1 - c)\,|\phi'(0)|}{L \lVert p \rVert^2}.$$
#
# *Proof.*
#
# 1. We have $\phi'(\alpha) - \phi'(0) = (Df(x + \alpha p) - Df(x)) \cdot p$. By the hypothesis and the Cauchy-Schwarz inequality, this is at most $L \lVert p \rVert^2 \alpha$.
# 2. Integrate from 0 to $\alpha$: $\phi(\alpha) \le \phi(0) + \alpha\,\phi'(0) + \tfrac12 L \lVert p \rVert^2 \alpha^2$.
# 3. The right side is on or under the Armijo line when $\alpha \le \hat\alpha$. So every trial that fails is longer than $\hat\alpha$.
# 4. Unless the first trial is accepted, the result is $\rho$ times a trial that failed. $\square$
#
# Neither theorem needs $\phi$ to have a minimizer. It may have none: $\phi(\alpha) = e^{-\alpha}$ falls for ever, and backtracking still finds a step.
#
# </details>
#
# <details><summary>Practice on paper</summary>
#
# **A.** Let $f(x) = x_1^2 + 4x_2^2$, $x = (2, 1)$ and $p = -Df(x)$. Write out $\phi$. Which step lengths meet the Armijo condition for $c = 0.25$? What does backtracking return from $\alpha = 1$ with $\rho = 0.5$, and after how many trials?
#
# **B.** Suppose that $\phi$ is a parabola with its minimizer at $\alpha^* > 0$. Find, in terms of $\alpha^*$, the step lengths that meet the Armijo condition and those that meet the curvature condition. For which $c$ does $\alpha^*$ itself meet the Armijo condition?
#
# **C.** On $f(x) = x^2$, a method visits $x_k = (-1)^k (1 + 2^{-k})$ for $k = 0, 1, 2, \dots$ Show that every step lowers $f$, and yet $f$ does not tend to its minimum. From which $x_k$ does the Armijo condition, with $c = 10^{-4}$, first refuse the step?
#
# **D.** In Theorem 2 let $L = 100$, $p = -Df(x)$, $c = 0.25$ and $\rho = 0.5$, with a first trial of 1. At most how many trials are needed? Show that $f$ falls by at least $0.001875\,\lVert Df(x) \rVert^2$. If $f$ is bounded below, what follows for the gradient as the iterations go on?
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
# **A.** $p = (-4, -8)$, so $\phi(\alpha) = 8 - 80\alpha + 272\alpha^2$. It is under $8 - 20\alpha$ for $\alpha \le 60/272 = 0.2206$. The search returns 0.125, after 4 trials.
#
# **B.** Write $\phi(\alpha) = \phi(0) + \phi'(0)\,(\alpha - \alpha^2/(2\alpha^*))$. The Armijo condition is then $\alpha \le 2(1 - c)\alpha^*$, and the curvature condition is $\alpha \ge (1 - c_2)\alpha^*$. So $\alpha^*$ is accepted exactly when $c \le 1/2$.
#
# **C.** $f(x_k) = (1 + 2^{-k})^2$ falls, but tends to 1, not 0. With $a = |x_k|$ and $b = |x_{k+1}|$, the fall is $a^2 - b^2$ and the tangent predicts $2a(a + b)$. Their ratio is $(a - b)/(2a) = 1/(4(2^k + 1))$, which is first below $10^{-4}$ for $k = 12$.
#
# **D.** $\hat\alpha = 2(1 - c)/L = 0.015$. Since $0.5^7$ is the first power below that, at most 8 trials are needed. The step is longer than $\rho\hat\alpha = 0.0075$, so the Armijo condition gives a fall of at least $0.25 \times 0.0075\,\lVert Df(x) \rVert^2$. The falls have a finite sum, so the gradient tends to 0.
