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
# # Lab 8: Line searches in practice
#
# A boat is lost in fog. Its radio measures the distance to three masts on the shore: 7.8, 6.7 and 5.4 kilometres. Where is it?
#
# The readings have small errors, so we look for the position that fits best. If mast $i$ stands at $m_i$ and its reading is $d_i$, our objective function is the *misfit* of a position $x = (x_1, x_2)$:
#
# $$f(x) = \tfrac12 \sum_i \big(\lVert x - m_i \rVert - d_i\big)^2.$$
#
# The plan is to guess, step downhill, and repeat. The gradient $Df(x)$ says which way is downhill. It does not say *how far* to go, and a method for deciding that is a **line search**. Should it look for the best step, or accept a good one?
#
# **In this lab (150 to 180 minutes, with a place to stop) you will**
#
# - say exactly what makes a step good enough;
# - write one search for the best step, and one for any good step;
# - race them to the boat, and count what each spends.
#
# **You need** gradients, dot products and the chain rule. Labs 3 and 4 help, but are not required.

# %%
import numpy as np
from scipy import optimize

from lab_helpers import check, check_task, read_only
from lab_helpers.labs.lab08_line_searches import figures as show

# %%
MASTS = np.array([[0.0, 0.0], [2.0, -1.0], [4.0, 0.0]])
READINGS = np.array([7.8, 6.7, 5.4])
read_only(MASTS, READINGS)


def misfit(x):
    distances = np.linalg.norm(x - MASTS, axis=1)
    return np.sum((distances - READINGS) ** 2) / 2


def gradient(x):
    distances = np.linalg.norm(x - MASTS, axis=1)
    return (1 - READINGS / distances) @ (x - MASTS)


# %% [markdown]
# The sea lies to the north of the masts. We start from the guess $(1, 2)$.

# %%
guess = np.array([1.0, 2.0])
read_only(guess)
sea = (-3, 9, -1.5, 10)  # the edges of the chart: west, east, south, north
show.chart(misfit, MASTS, guess, sea)

# %% [markdown]
# The masts stand on a hill of the misfit. The boat is at the lowest point of the pale, curved valley. From the guess we go straight downhill, in the direction $p = -Df(x)$.

# %%
downhill = -gradient(guess)
read_only(downhill)
show.ray_and_slice(misfit, gradient, guess, downhill, sea, 0.8)

# %% [markdown]
# Along that line the misfit depends on one number, the **step length** $\alpha$. We call this **function along the line** $\phi$. The chain rule gives its slope, the **directional derivative**:
#
# $$\phi(\alpha) = f(x + \alpha p), \qquad \phi'(\alpha) = Df(x + \alpha p) \cdot p.$$
#
# A direction $p$ is a **descent direction** if $\phi'(0) < 0$, as ours is.
#
# ## 1. Which steps are good enough?
#
# A step can fail in two ways: so long that it climbs the far side of the valley, or so short that it gains almost nothing. Four rules set the limits differently.
#
# - **Armijo**, or sufficient decrease: $\phi$ must be under a gently falling line.
# - **Wolfe:** Armijo, and $\phi$ must no longer be falling steeply.
# - **Strong Wolfe:** Armijo, and $\phi$ must be neither falling nor rising steeply.
# - **Goldstein:** $\phi$ must be between an upper line and a lower line.
#
# **Predict.** Which rule accepts a step that is far too short?
#
# - (a) Armijo
# - (b) Wolfe
# - (c) Goldstein
#
# **Explore.** Each green band holds the step lengths that one rule accepts. Lower $c_2$: which band shrinks to the bottom of $\phi$?

# %%
show.explore_bands(misfit, gradient, guess, downhill, 1.0)

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(a) is right.** At first $\phi$ falls faster than the line, so every tiny step is under it.
#
# - **Not (b).** After a tiny step, $\phi$ is still falling as steeply as at the start.
# - **Not (c).** After a tiny step, $\phi$ is below the lower line.
#
# Only Armijo's band starts at zero. The strong Wolfe band shrinks to the bottom of $\phi$, where the slope is zero. The Wolfe band loses only its short steps.
#
# </details>
#
# ### The rules as formulas
#
# The tangent at 0 predicts that a step of length $\alpha$ changes $f$ by $\alpha\,\phi'(0)$. Armijo asks for a fraction $c_1$ of that decrease, and Goldstein for a fraction between $c$ and $1 - c$. Wolfe's test on the slope is called the **curvature condition**.
#
# | key | the step length must meet |
# |---|---|
# | `armijo` | $\phi(\alpha) \le \phi(0) + c_1 \alpha\, \phi'(0)$ |
# | `wolfe` | Armijo, and $\phi'(\alpha) \ge c_2\, \phi'(0)$ |
# | `strong_wolfe` | Armijo, and $\lvert\phi'(\alpha)\rvert \le c_2\, \lvert\phi'(0)\rvert$ |
# | `goldstein` | $\phi(0) + (1 - c)\, \alpha\, \phi'(0) \le \phi(\alpha) \le \phi(0) + c\, \alpha\, \phi'(0)$ |
#
# The constants obey $0 < c_1 \le c_2 < 1$ and $0 < c < 1/2$. Our pictures use $c_1 = 0.1$ so that you can see the line fall; $10^{-4}$ is usual.
#
# **Exercise.** Write `step_conditions(f, Df, x, p, alpha, c1=1e-4, c2=0.9, c=0.25)`.
#
# - `x` and `p` are 1-D arrays of any one length, and must not change. You may assume that `p` is a descent direction and that the constants are in range.
# - **Return** a dictionary with the four keys of the table. Each value is True or False: whether the step length `alpha` meets that rule.
#
# <details><summary>Hint 1: four numbers</summary>
#
# Everything in the table comes from the value and the slope at 0, and the value and the slope at `alpha`. Name those first. The dot product of two arrays is `u @ v`.
#
# </details>
#
# <details><summary>Hint 2: the signs</summary>
#
# The first slope is negative. If it is $-10$ and $c_2 = 0.5$, Wolfe wants a new slope of $-5$ or more, and strong Wolfe one between $-5$ and $5$.
#
# </details>


# %%
def step_conditions(f, Df, x, p, alpha, c1=1e-4, c2=0.9, c=0.25):
    """Return a dictionary that says which rules the step length alpha meets."""
    # BEGIN SOLUTION
    value0, slope0 = f(x), Df(x) @ p
    value, slope = f(x + alpha * p), Df(x + alpha * p) @ p
    armijo = value <= value0 + c1 * alpha * slope0
    return {
        "armijo": armijo,
        "wolfe": armijo and slope >= c2 * slope0,
        "strong_wolfe": armijo and abs(slope) <= c2 * abs(slope0),
        "goldstein": value0 + (1 - c) * alpha * slope0 <= value <= value0 + c * alpha * slope0,
    }
    # END SOLUTION


# %%
check(step_conditions)

# %% [markdown]
# Here is your function on a line that crosses two valleys, with $c_2 = 0.5$. Your dots should fill the bands and stay inside them.

# %%
far_guess = np.array([1.0, 10.0])
read_only(far_guess)
show.verdicts(step_conditions, misfit, gradient, far_guess, -gradient(far_guess), 2.2)

# %% [markdown]
# The acceptable step lengths need not form one interval. The hilltop is flat too, but Armijo rejects it.
#
# ## 2. Why not take the best step?
#
# An *exact* line search finds the bottom of $\phi$, where $\phi'(\alpha) = 0$. We can compute slopes, so we can use the **secant method**: draw a line through the last two slopes, and go to where it crosses zero.

# %%
show.secant_pass(misfit, gradient, guess, downhill, 0.8, alpha1=0.2)

# %% [markdown]
# > **Algorithm 8.1: exact line search by the secant method.** Given $\alpha_0 = 0$, a second step length $\alpha_1$, and `tol`. Begin with $k = 1$.
# >
# > 1. Find where the line through the last two slopes reaches zero: $\alpha_{k+1} = \alpha_k - \phi'(\alpha_k)\, \dfrac{\alpha_k - \alpha_{k-1}}{\phi'(\alpha_k) - \phi'(\alpha_{k-1})}$.
# > 2. If $|\alpha_{k+1} - \alpha_k|$ is less than `tol`, stop.
# > 3. Otherwise add 1 to $k$, and go back to line 1.
#
# <details><summary>Three iterations, worked out</summary>
#
# Start from $\alpha_0 = 0$ and $\alpha_1 = 0.2$.
#
# | iteration | older $\alpha$ | its slope | newer $\alpha$ | its slope | next $\alpha$ |
# |---|---|---|---|---|---|
# | 1 | 0.0000 | -87.03 | 0.2000 | -53.84 | 0.5244 |
# | 2 | 0.2000 | -53.84 | 0.5244 | 22.27 | 0.4295 |
# | 3 | 0.5244 | 22.27 | 0.4295 | -1.05 | 0.4338 |
#
# </details>
#
# **Exercise.** Write Algorithm 8.1 as `exact_step(Df, x, p, alpha1=1e-3, tol=1e-8, maxiter=100)`.
#
# - Make at most `maxiter` iterations. Do not call SciPy's optimizers in your function.
# - **Return** the newest step length, as one number, whether or not the test on `tol` was met. `x` and `p` must not change.
#
# <details><summary>Hint 1: what to carry</summary>
#
# Keep two step lengths and their slopes. After an iteration the newer pair becomes the older, so only one slope is new. If rounding ever makes the two slopes equal, you can do no better: stop, rather than divide by zero.
#
# </details>
#
# <details><summary>Hint 2: try it on the table</summary>
#
# `exact_step(gradient, guess, downhill, 0.2, 1e-8, 2)` should give the last number of the second row.
#
# </details>


# %%
def exact_step(Df, x, p, alpha1=1e-3, tol=1e-8, maxiter=100):
    """Return the step length at which the slope along p is zero, by the secant method."""
    # BEGIN SOLUTION
    older, alpha = 0.0, alpha1
    older_slope = Df(x) @ p
    for _ in range(maxiter):
        slope = Df(x + alpha * p) @ p
        if slope == older_slope:
            break
        change = -slope * (alpha - older) / (slope - older_slope)
        older, older_slope, alpha = alpha, slope, alpha + change
        if abs(change) < tol:
            break
    return alpha
    # END SOLUTION


# %%
check(exact_step)

# %% [markdown]
# Call each step length at which a search evaluates anything a *trial*. Here are yours.

# %%
show.exact_search(exact_step, misfit, gradient, guess, downhill, (-0.05, 1.0))

# %% [markdown]
# Near the best step, each trial multiplies the number of correct digits by about 1.6, the method's **order**. Now start close to the shore.

# %%
near_guess = np.array([1.0, 0.5])
read_only(near_guess)
show.exact_search(exact_step, misfit, gradient, near_guess, -gradient(near_guess), (-0.6, 0.8))

# %% [markdown]
# **Question 1.** The search converged, to a negative step length. Why did its first iteration go backwards, and what kind of point did it find? Is the misfit there better or worse than at the start? Why could the function not notice?
#
# <!-- question: wolfe_backwards -->

# %% [markdown]
# **Your answer.** At 0 $\phi$ bends downwards: its slope is negative and getting more so. The secant line through the first two slopes therefore crosses zero to the left of 0. The method looks for any root of the slope and has no preference for a minimum, so it converges to a hilltop, where the misfit is worse than at the start. It is never given $f$, so it cannot compare heights.
#
# **Rubric.**
#
# - $\phi$ bends downwards at 0, so the secant line crosses zero at a negative step length.
# - The point found is a maximum, with a larger misfit than the start.
# - The method sees only slopes, and accepts any root.

# %% [markdown]
# > **A place to stop.** You have written two of the four functions. Save your notebook. When you return, choose **Run > Run All Cells** first.
#
# ## 3. Find any good step
#
# The best step is expensive, and is only the best on one line. So we stop at any strong Wolfe step. A trial that misses tells you which way to go:
#
# | the trial | verdict |
# |---|---|
# | fails Armijo | too long |
# | meets Armijo, and is still falling steeply | too short |
# | meets Armijo, and is rising steeply | too long |
#
# Between a step that is too short and a longer one that is too long, there is always an acceptable one. So the search has two phases. The second is often called **zoom**.
#
# > **Algorithm 8.2: a search for a strong Wolfe step.** Given a first trial $\alpha$. At the start, the *short end* is 0, and there is no *long end*.
# >
# > 1. If $\alpha$ meets the strong Wolfe conditions, stop.
# > 2. If it is too short, it becomes the short end. If it is too long, it becomes the long end.
# > 3. **Widen:** while there is no long end, the next trial is $\alpha$ times a factor, such as 2. Go back to line 1.
# > 4. **Zoom:** once there is one, the next trial lies between the two ends. Go back to line 1.
#
# To zoom, the midpoint works. We go a third of the way from the short end, which prefers the nearer of two valleys.
#
# Here is a search from $\alpha = 0.07$, with $c_1 = c_2 = 0.1$. The first slope is $-87.03$, so we want one between $-8.70$ and $8.70$.
#
# | trial | $\alpha$ | $\phi(\alpha)$ | Armijo line | slope | verdict |
# |---|---|---|---|---|---|
# | 1 | 0.07 | 17.54 | 22.74 | -78.15 | too short |
# | 2 | 0.14 | 12.48 | 22.13 | -65.92 | too short |
# | 3 | 0.28 | 5.27 | 20.91 | -36.31 | too short |
# | 4 | 0.56 | 4.40 | 18.47 | 31.13 | too long |
# | 5 | 0.3733 | 2.89 | 20.10 | -14.57 | too short |
# | 6 | 0.4356 | 2.45 | 19.56 | 0.42 | acceptable |
#
# **Exercise.** Write Algorithm 8.2 as `wolfe_search(f, Df, x, p, alpha=1, c1=1e-4, c2=0.9, maxiter=100)`.
#
# - **Raise** `ValueError` if `p` is not a descent direction, that is, if $\phi'(0) \ge 0$.
# - Try `alpha` first. **Return** any step length that meets the strong Wolfe conditions, as one number. `c1` may equal `c2`. `x` and `p` must not change.
# - **Give up** after `maxiter` trials (in all, or in each phase). Raising `RuntimeError` is a good way to say so.
#
# The factor and the way you zoom are yours to choose, but do not call SciPy's line search. The check allows 40 trials for the zoom, and 10 in all if `alpha` is acceptable already.
#
# <details><summary>Hint 1: one loop for both phases</summary>
#
# Keep `low`, the latest trial that was too short, and `high`, the latest that was too long. Start `high` at `np.inf`. You are widening for as long as it stays there.
#
# </details>
#
# <details><summary>Hint 2: the order of the tests</summary>
#
# Test Armijo first: if it fails, the slope does not matter, and you need not compute it. Otherwise the size of the slope says whether you are done, and its sign says which end to replace.
#
# </details>
#
# <details><summary>An optional safeguard</summary>
#
# A low hilltop can meet the strong Wolfe conditions. You will accept fewer of them if you also call a trial too long when it is higher than the short end: there must be a valley between the two.
#
# </details>


# %%
def wolfe_search(f, Df, x, p, alpha=1, c1=1e-4, c2=0.9, maxiter=100):
    """Return a step length along p that meets the strong Wolfe conditions."""
    # BEGIN SOLUTION
    value0, slope0 = f(x), Df(x) @ p
    if slope0 >= 0:
        raise ValueError("p is not a descent direction")
    low, high, low_value = 0.0, np.inf, value0
    for _ in range(maxiter):
        value = f(x + alpha * p)
        if value <= min(value0 + c1 * alpha * slope0, low_value):
            slope = Df(x + alpha * p) @ p
            if abs(slope) <= c2 * abs(slope0):
                return alpha
            if slope < 0:
                low, low_value = alpha, value
            else:
                high = alpha
        else:
            high = alpha
        alpha = 2 * alpha if high == np.inf else low + (high - low) / 3
    raise RuntimeError(f"no acceptable step in {maxiter} trials")
    # END SOLUTION


# %%
check(wolfe_search)

# %% [markdown]
# **Predict.** The search in the table took six trials. With the usual $c_2 = 0.9$, it takes
#
# - (a) fewer
# - (b) more
#
# **Explore.** Each row is one of your trials. Raise $c_2$, and move the first trial.

# %%
show.explore_wolfe(wolfe_search, misfit, gradient, guess, downhill, 1.0)

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(a) is right.** A steeper slope is now acceptable, so the band is wider.
#
# - **Not (b).** $c_2$ is the share of the first slope that may *remain*. A larger one is easier to meet.
#
# With $c_2 = 0.9$ the band is so wide that most first trials land in it, or do so on the next trial.
#
# </details>
#
# **Task.** Set `scipy_step` to the first result of `optimize.line_search(misfit, gradient, guess, downhill)`, and `my_step` to your `wolfe_search`'s step length. Print both. Must they agree?
#
# <!-- task: wolfe_scipy -->

# %%
# BEGIN SOLUTION
scipy_step = optimize.line_search(misfit, gradient, guess, downhill)[0]
my_step = wolfe_search(misfit, gradient, guess, downhill)
print(f"SciPy {scipy_step:.2f}, ours {my_step:.2f}")
# END SOLUTION

# %%
check_task("wolfe_scipy")

# %% [markdown]
# **Optional.** Zoom faster with Lab 7's cubic. This takes about 15 more minutes.
#
# <details><summary>How to use the cubic</summary>
#
# Copy your search into `wolfe_cubic`, and keep the value and the slope at both ends. Call them $f_a, d_a$ at the short end $a$, and $f_b, d_b$ at the long end $b$. When $d_b > 0$, the cubic that matches all four has its minimizer at
#
# $$u = b - (b - a)\,\frac{d_b + w - z}{d_b - d_a + 2w}, \qquad z = d_a + d_b - 3\,\frac{f_b - f_a}{b - a}, \quad w = \sqrt{z^2 - d_a d_b}.$$
#
# Try $u$ next, but keep it a tenth of the length away from both ends, with `np.clip`, so that the interval always shrinks. When $d_b \le 0$, zoom as before.
#
# The table counts the trials of both searches from $\alpha = 1$. The narrower the band, the more the cubic should save.
#
# </details>


# %%
def wolfe_cubic(f, Df, x, p, alpha=1, c1=1e-4, c2=0.9, maxiter=100):
    """Optional: wolfe_search, with a cubic step in the zoom."""
    # BEGIN SOLUTION
    value0, slope0 = f(x), Df(x) @ p
    if slope0 >= 0:
        raise ValueError("p is not a descent direction")
    a, fa, da, b = 0.0, value0, slope0, np.inf
    for _ in range(maxiter):
        value, slope = f(x + alpha * p), Df(x + alpha * p) @ p
        armijo = value <= value0 + c1 * alpha * slope0
        if armijo and abs(slope) <= c2 * abs(slope0):
            return alpha
        if armijo and slope < 0:
            a, fa, da = alpha, value, slope
        else:
            b, fb, db = alpha, value, slope
        if b == np.inf:
            alpha = 2 * alpha
        elif db > 0 and np.isfinite(fb + db):
            z = da + db - 3 * (fb - fa) / (b - a)
            w = np.sqrt(z**2 - da * db)
            u = b - (b - a) * (db + w - z) / (db - da + 2 * w)
            alpha = np.clip(u, a + (b - a) / 10, b - (b - a) / 10)
        else:
            alpha = a + (b - a) / 3
    raise RuntimeError(f"no acceptable step in {maxiter} trials")
    # END SOLUTION


show.narrowing(wolfe_search, wolfe_cubic, misfit, gradient, guess, downhill)

# %% [markdown]
# ## 4. Race to the boat
#
# **Steepest descent**, also called gradient descent, repeats what we have done.
#
# > **Algorithm 8.3: steepest descent.** Given a start $x$, a line search, and `tol`.
# >
# > 1. If the 2-norm of $Df(x)$ is at most `tol`, stop.
# > 2. Let $p = -Df(x)$, and get a step length $\alpha$ from the line search.
# > 3. Replace $x$ by $x + \alpha p$, and go back to line 1.
#
# **Exercise.** Write Algorithm 8.3 as `steepest_descent(f, Df, x0, line_search, tol=1e-6, maxiter=1000)`.
#
# - Get $\alpha$ from the call `line_search(f, Df, x, p)`. The array `x0` must not change.
# - Each step is one iteration. Make at most `maxiter` of them.
# - **Return** `(x, converged, iterations)`: the newest point, whether it meets the test on `tol`, and the number of iterations made. Meeting the test in the last allowed iteration counts as converged.
#
# The check brings its own line search, so you can do this exercise without the others.
#
# <details><summary>Hint: where the test goes</summary>
#
# `np.linalg.norm` gives the 2-norm. Each new gradient serves twice: for the test, and for the next direction. Make sure that the point reached by the very last iteration is tested too. Move with `x = x + ...`, since `x += ...` would change `x0`.
#
# </details>


# %%
def steepest_descent(f, Df, x0, line_search, tol=1e-6, maxiter=1000):
    """Minimize f from x0. Return (x, converged, iterations)."""
    # BEGIN SOLUTION
    x, p, iterations = x0, -Df(x0), 0
    while np.linalg.norm(p) > tol and iterations < maxiter:
        x = x + line_search(f, Df, x, p) * p
        p = -Df(x)
        iterations += 1
    return x, np.linalg.norm(p) <= tol, iterations
    # END SOLUTION


# %%
check(steepest_descent)

# %% [markdown]
# Try it first on the simplest valley, $(x_1^2 + \kappa x_2^2)/2$, which curves $\kappa$ times as sharply across as along. This $\kappa$ is called its **condition number**. Here we supply exact steps, and start from $(\kappa, 1)$.
#
# **Predict.** At $\kappa = 10$ it takes 83 iterations. At $\kappa = 20$ it takes
#
# - (a) about the same number
# - (b) about half as many
# - (c) about twice as many
#
# **Explore.** Change $\kappa$. What angle does the path turn through at each corner?

# %%
show.explore_zigzag(steepest_descent)

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(c) is right.** From this start, each iteration multiplies the error by $(\kappa - 1)/(\kappa + 1)$, which is about $1 - 2/\kappa$.
#
# - **Not (a).** Each step is the best on its line, but the lines point across the valley.
# - **Not (b).** Steeper sides make the gradient larger, but they turn it away from the minimizer.
#
# Every corner is a right angle. An exact step ends where $\phi'(\alpha) = Df(x + \alpha p) \cdot p = 0$, so the next direction is perpendicular to the last. In a narrow valley that makes a zigzag.
#
# </details>
#
# ### The race
#
# We count the different *points* at which each descent evaluates anything. Your Wolfe search runs twice: once with 1 as its first trial, and once with a *scaled* first trial. That one is chosen so that the tangent predicts the same decrease, $\alpha\,\phi'(0)$, as it did in the last iteration:
#
# $$\alpha = \alpha_{\text{last}}\,\frac{\phi'_{\text{last}}(0)}{\phi'(0)}.$$
#
# **Predict.** Multiply the misfit by 1000. The boat does not move. Whose cost changes most?
#
# - (a) The exact search's
# - (b) Wolfe's, from a first trial of 1
# - (c) Wolfe's, with a scaled first trial
#
# **Explore.** Try all three scales.

# %%
bay = (0, 7.5, 1.5, 8.5)
show.explore_race(steepest_descent, exact_step, wolfe_search, misfit, gradient, guess, bay)

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(b) is right.** The direction is 1000 times as long, so 1 is far too long a step, in every iteration.
#
# - **Not (a).** The secant formula divides one slope by another, so the factor cancels. Only `alpha1` and `tol` depend on the scale, and they matter little.
# - **Not (c).** The last step length was 1000 times as small too, so the first trial adapts.
#
# These counts are for a search that zooms by thirds; yours may differ.
#
# | misfit times | exact | Wolfe, from 1 | Wolfe, scaled |
# |---|---|---|---|
# | 0.01 | 438 | 647 | 74 |
# | 1 | 415 | 94 | 74 |
# | 1000 | 341 | 415 | 74 |
#
# In the very first iteration there is nothing to scale by, so the third search tries a step of distance 1.
#
# </details>
#
# ### Was that a lucky start?
#
# One race proves little. Here are your exact search and your Wolfe search, with a scaled first trial, from 72 starts. This takes several seconds.

# %%
starts = [(east, north) for east in range(9) for north in range(2, 10)]
show.race_from_many_starts(steepest_descent, exact_step, wolfe_search, misfit, gradient, starts)

# %% [markdown]
# <details><summary>What you should see</summary>
#
# With our solutions, Wolfe is cheaper from 50 of the 72 starts, and the median ratio of the costs is 0.46. So our first start, with a ratio of 0.18, was one of the best for Wolfe. The exact search needs fewer iterations from 53 starts, but each of its iterations costs more.
#
# </details>
#
# **Question 2.** Compare the descents by points evaluated, at each scale and over the many starts. When does a good step cost less than the best step, and why? To need far fewer *iterations*, which part of the method would you change?
#
# <!-- question: wolfe_descents -->

# %% [markdown]
# **Your answer.** An exact iteration visits four or five points at any scale. A Wolfe iteration visits one or two if its first trial is about right, and then the descent usually costs less: about half as much from a typical start, though more from some. From a first trial of 1 that happens only at a lucky scale; with a scaled first trial, at every scale. Exact steps often save some iterations, but seldom enough to pay for their extra digits, because the line points across the valley and not at the boat. Far fewer iterations need a better direction, such as Newton's, which allows for the curvature.
#
# **Rubric.**
#
# - Wolfe steps usually cost fewer points when the first trial is about the right size.
# - Exact steps save too few iterations to pay for themselves from most starts, because the direction is poor.
# - Far fewer iterations need a better direction, such as Newton's.

# %% [markdown]
# **Task.** Set `boat` to the position that your descent finds from `guess`, with `wolfe_search` and `tol=1e-4`. Set `on_land` to the one that it finds from $(1, -4)$. Print both, with their misfits.
#
# <!-- task: wolfe_boat -->

# %%
# BEGIN SOLUTION
boat = steepest_descent(misfit, gradient, guess, wolfe_search, 1e-4)[0]
on_land = steepest_descent(misfit, gradient, np.array([1.0, -4.0]), wolfe_search, 1e-4)[0]
for position in boat, on_land:
    print(position.round(2), f"misfit {misfit(position):.3f}")
# END SOLUTION

# %%
check_task("wolfe_boat")

# %% [markdown]
# <details><summary>What you should see</summary>
#
# The boat is at about $(5.94, 4.82)$. From land, the descent converges to a local minimizer near $(6.93, -4.61)$, with a larger misfit. A line search makes each step go down, but it cannot choose the valley.
#
# </details>
#
# **A warning.** An acceptable step is certain only in exact arithmetic. With `tol=1e-8` or less, your search may find none, because rounding hides the decrease in $f$.
#
# ## 5. Find the bug
#
# Some lecture notes give the range of Goldstein's constant as $0 < c < 1$. A programmer chose $c = 0.75$, and logged these trials on our first line. The search never ended.
#
# | $\alpha$ | lower line | $\phi(\alpha)$ | upper line | verdict |
# |---|---|---|---|---|
# | 0.50 | 12.47 | 2.98 | -9.29 | rejected |
# | 0.25 | 17.91 | 6.46 | 7.03 | rejected |
# | 0.43 | 13.99 | 2.45 | -4.72 | rejected |
#
# **Question 3.** Even the bottom of $\phi$ is rejected. What is wrong in each row, and why must $c$ be below $1/2$? Try it with the slider in section 1.
#
# <!-- question: wolfe_bug -->

# %% [markdown]
# **Your answer.** In each row the line that should be lower is above the other, so no value can meet both inequalities. It has slope $(1 - c)\phi'(0)$, and the other has $c\,\phi'(0)$. Since $\phi'(0)$ is negative, it really is the lower line only if $1 - c > c$, that is, $c < 1/2$. At $1/2$ the lines coincide and the band shrinks to a point; beyond it the band is empty. The range in the notes is a misprint.
#
# **Rubric.**
#
# - The lower limit is above the upper limit, so no value meets both.
# - Since $\phi'(0) < 0$, the lines are in the right order only if $1 - c > c$.

# %% [markdown]
# ## Summary
#
# - Armijo rules out long steps. The curvature condition, or Goldstein's lower line, rules out short ones.
# - The secant method finds a root of the slope quickly, but that root may be a hilltop.
# - In exact arithmetic, and with $c_1 < c_2$, Algorithm 8.2 finds a strong Wolfe step along any descent direction, if $\phi$ is smooth and bounded below.
# - Exact steps zigzag too. From most starts, good steps cost less than best steps, if the first trial has the right scale.
#
# | symbol | meaning |
# |---|---|
# | $p$, $\alpha$ | the direction, and the step length along it |
# | $\phi(\alpha)$ | the function along the line, $f(x + \alpha p)$ |
# | $c_1$ | the fraction of the tangent's decrease that Armijo asks for |
# | $c_2$ | the fraction of the first slope that may remain |
# | $c$ | Goldstein's constant, below $1/2$ |
# | $\kappa$ | the condition number: a valley's curvature across, divided by its curvature along |
#
# **Hand in** this notebook: choose **Kernel > Restart Kernel and Run All Cells**, look at the four cards, save, and upload the `.ipynb` file.
#
# **Next:** Lab 9 fits models to measurements, and races the methods.

# %% [markdown]
# ## Going further (optional)
#
# <details><summary>Why it works</summary>
#
# Let $\phi$ have a continuous derivative, with $\phi'(0) < 0$, and let it be bounded below for $\alpha \ge 0$. All of this is in exact arithmetic.
#
# **A best step need not exist.** The function $\phi(\alpha) = e^{-\alpha}$ meets these hypotheses, and has no minimizer.
#
# **A strong Wolfe step does,** for $0 < c_1 \le c_2 < 1$.
#
# *Proof.*
#
# 1. Let $\psi(\alpha) = \phi(\alpha) - \phi(0) - c_1\alpha\phi'(0)$, the height of $\phi$ above the Armijo line.
# 2. We have $\psi(0) = 0$ and $\psi'(0) = (1 - c_1)\phi'(0) < 0$. So $\psi$ is negative just after 0.
# 3. The line is unbounded below and $\phi$ is not, so $\psi$ tends to infinity. It therefore has a lowest point, at some $\alpha > 0$.
# 4. There $\psi < 0$, which is the Armijo condition. Also $\psi' = 0$, so $|\phi'(\alpha)| = c_1|\phi'(0)| \le c_2|\phi'(0)|$. $\square$
#
# The same argument works between a step that is too short and a longer one that is too long. At the first, $\psi \le 0$ and is falling. At the second, $\psi$ is positive or is rising. So its lowest point is between them.
#
# **The search ends,** if $c_1 < c_2$ and each trial removes a fixed share of the interval.
#
# *Proof.*
#
# 1. Widening ends, because $\psi$ tends to infinity, so long steps fail Armijo.
# 2. Suppose that the zoom goes on for ever. Then both ends converge to one point $\bar\alpha$.
# 3. At every short end, $\phi' < c_2\phi'(0)$. Since $\phi'$ is continuous, $\phi'(\bar\alpha) \le c_2\phi'(0)$.
# 4. At every long end, $\psi$ is rising, or is higher than at the short end. In the second case the mean value theorem gives a point between the ends where $\psi$ is rising. So $\psi'(\bar\alpha) \ge 0$, that is, $\phi'(\bar\alpha) \ge c_1\phi'(0)$.
# 5. Since $c_1 < c_2$ and $\phi'(0) < 0$, steps 3 and 4 contradict each other. $\square$
#
# **The descent converges (Zoutendijk's theorem).** Let $f$ be bounded below, with $\lVert Df(x) - Df(y)\rVert \le L\lVert x - y\rVert$ for all $x$ and $y$. Let every $p_k$ be a descent direction, at an angle $\theta_k$ to $-Df(x_k)$, and let every step meet the Wolfe conditions. Then
#
# $$\sum_k \cos^2\theta_k\,\lVert Df(x_k)\rVert^2 < \infty.$$
#
# *Proof.*
#
# 1. In one step, the curvature condition makes $\phi'$ rise by at least $(1 - c_2)|\phi'(0)|$.
# 2. By the hypothesis on $Df$, it can rise by at most $\alpha L\lVert p\rVert^2$. So $\alpha \ge (1 - c_2)|\phi'(0)|/(L\lVert p\rVert^2)$.
# 3. By Armijo, $f$ falls by at least $c_1\alpha\,|\phi'(0)|$. Use step 2, and $|\phi'(0)| = \lVert Df\rVert\,\lVert p\rVert\cos\theta$. Then $f$ falls by at least $c_1(1 - c_2)\cos^2\theta\,\lVert Df\rVert^2/L$.
# 4. Since $f$ is bounded below, these decreases have a finite sum. $\square$
#
# For steepest descent $\cos\theta = 1$, so the gradient tends to 0. That does not say that the point is a minimizer, or the lowest one.
#
# </details>
# <details><summary>Practice on paper</summary>
#
# **A.** For $\phi(\alpha) = (\alpha - 2)^2$, with $c_1 = 0.1$, $c_2 = 0.5$ and $c = 0.2$, find the positive step lengths that each of the four rules accepts. For which $c_1$ does the best step meet Armijo?
#
# **B.** Let $f(x) = x \cdot Ax/2$, with $A$ symmetric and positive definite. Show that the exact step length along $p = -Df(x)$ is $(p \cdot p)/(p \cdot Ap)$. Take that step on $(x_1^2 + 10x_2^2)/2$ from $(10, 1)$. Show that 83 iterations bring the gradient's norm to $10^{-6}$, and that 82 do not.
#
# **C.** Let $\phi(\alpha) = e^{-\alpha}$, with $c_1 = 0.1$ and $c_2 = 0.5$. Show that there is no best step, and that every step length from $\ln 2$ to 9 is strong Wolfe. Is 10?
#
# **D.** Replace $f$ by $sf$, with $s > 0$, and take $p = -sDf(x)$. Show that $\alpha/s$ now meets the Wolfe conditions exactly when $\alpha$ did before. Show that the scaled first trial is divided by $s$ too.
#
# </details>
# <details><summary>Read on</summary>
#
# - Nocedal and Wright, *Numerical Optimization*, 2nd edition, chapter 3: the conditions and Zoutendijk's theorem. Section 3.5 has the choice of the first trial, and interpolation.
# - Moré and Thuente, "Line search algorithms with guaranteed sufficient decrease", *ACM Transactions on Mathematical Software* 20 (1994), 286-307: a search that many libraries use.
#
# </details>

# %% [markdown]
# **Worked answers.**
#
# **A.** $\phi(\alpha) - \phi(0) = \alpha(\alpha - 4)$ and $\phi'(\alpha) = 2\alpha - 4$. Armijo accepts $(0, 3.6]$, Wolfe $[1, 3.6]$, strong Wolfe $[1, 3]$, and Goldstein $[0.8, 3.2]$. The best step is 2, and Armijo asks for $\alpha \le 4(1 - c_1)$, so $c_1 \le 1/2$.
#
# **B.** $\phi'(\alpha) = A(x + \alpha p) \cdot p = -p \cdot p + \alpha\,p \cdot Ap$. Here $p = -(10, 10)$, so $\alpha = 2/11$, and the new point is $(9/11)(10, -1)$. That is the start, mirrored and scaled, so every iteration multiplies the gradient's norm by $9/11$. Then $10\sqrt 2\,(9/11)^k \le 10^{-6}$ needs $k \ge 82.05$: 83 iterations.
#
# **C.** $\phi' < 0$ everywhere, so no step is the best. The test on the slope is $e^{-\alpha} \le 1/2$, or $\alpha \ge \ln 2$. Armijo is $e^{-\alpha} \le 1 - \alpha/10$. It holds at 0 and at 9, and so between them, because $e^{-\alpha}$ is convex. At 10 the right side is 0, so 10 fails.
#
# **D.** The new function along the line is $\tilde\phi(\beta) = s\phi(s\beta)$, with $\tilde\phi'(\beta) = s^2\phi'(s\beta)$. At $\beta = \alpha/s$, both sides of Armijo are multiplied by $s$, and both sides of the curvature condition by $s^2$. In the first trial, $s^2$ cancels in the ratio of the slopes, and $\alpha_{\text{last}}$ is divided by $s$.
