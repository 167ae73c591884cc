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
# The readings are a little off, so no position fits all three. We look for the one that fits best. If mast $i$ stands at $m_i$ and its reading is $d_i$, the **misfit** of a position $x = (x_1, x_2)$ is
#
# $$f(x) = \tfrac12 \sum_i \big(\lVert x - m_i \rVert - d_i\big)^2.$$
#
# The plan is to guess, step downhill, and repeat. The gradient $Df(x)$ says which way is downhill. It does not say *how far* to go, and a method for deciding that is a **line search**. Should it look for the best step, or settle for a good one?
#
# **In this lab (about 100 minutes) you will**
#
# - say exactly what makes a step good enough;
# - write one search for the best step, and one for any good step;
# - race them to the boat, and count what each spends.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import optimize

from lab_helpers import check
from lab_helpers.display import line_searches as show

# %%
MASTS = np.array([[0.0, 0.0], [2.0, -1.0], [4.0, 0.0]])
READINGS = np.array([7.8, 6.7, 5.4])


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
sea = (-3, 9, -1.5, 10)  # the edges of the chart: west, east, south, north
show.chart(misfit, MASTS, guess, sea)

# %% [markdown]
# The rings around the masts are a hill. North of it lies a long, curved valley, with the boat at its lowest point. From the guess we head straight downhill, in the direction $p = -Df(x)$.

# %%
downhill = -gradient(guess)
show.ray_and_slice(misfit, gradient, guess, downhill, sea, 0.8)

# %% [markdown]
# Along that line the misfit depends on one number, the **step** $\alpha$. We call this function the **slice**, and the chain rule gives its slope:
#
# $$\phi(\alpha) = f(x + \alpha p), \qquad \phi'(\alpha) = Df(x + \alpha p) \cdot p.$$
#
# A direction **descends** if $\phi'(0) < 0$, as ours does.
#
# ## 1. Which steps are good enough?
#
# A step can fail in two ways: so long that it climbs the far side of the valley, or so short that it gets nowhere. Each of the four rules below draws the limits differently.
#
# - **Armijo:** the slice must be under a gently falling line.
# - **Wolfe:** Armijo, and the slice must no longer be falling steeply.
# - **Strong Wolfe:** Armijo, and the slice must be neither falling nor rising steeply.
# - **Goldstein:** the slice must be between two lines, a ceiling and a floor.
#
# **Explore.** Each green band holds the steps that one rule accepts. Which rule lets a tiny step through? Which band closes in on the bottom of the slice as you lower $c_2$?

# %%
show.explore_bands(misfit, gradient, guess, downhill, 1.0)

# %% [markdown]
# Only Armijo reaches down to zero: a short enough step always passes it. The strong Wolfe band closes in on the bottom, where the slope vanishes.
#
# To turn the picture into formulas, start from the tangent at 0. It promises that a step $\alpha$ will change $f$ by $\alpha\,\phi'(0)$, a negative number. Armijo asks for a fraction $c_1$ of that fall. Goldstein asks for at least a fraction $c$, and at most $1 - c$: a step that gets nearly all of it is too short to have felt the curve bend. Wolfe makes the same point with slopes, in what is called the **curvature condition**.
#
# | key | the step must meet |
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
# - `x` and `p` are 1-D arrays of any one length, and must not change. You may assume that `p` descends and that the constants are in range.
# - **Return** a dictionary with the four keys of the table. Each value is True or False: whether the step `alpha` meets that rule.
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
    """Return a dictionary that says which rules the step alpha meets."""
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
# Here is your function on a harder slice, with $c_2 = 0.5$. From a guess far out at sea, the downhill line crosses the valley, climbs over the masts, and finds a second valley on land. Your dots should fill the bands and stay inside them.

# %%
far_guess = np.array([1.0, 10.0])
show.verdicts(step_conditions, misfit, gradient, far_guess, -gradient(far_guess), 2.2)

# %% [markdown]
# The acceptable steps need not form one interval. And the top of the hill is as flat as any valley floor: it is the Armijo part of the Wolfe rules that keeps it out.
#
# ## 2. Why not take the best step?
#
# An **exact** line search finds the bottom of the slice, where $\phi'(\alpha) = 0$. We can compute slopes, so we can use the **secant method**: draw a line through the last two slopes, and go to where it crosses zero.

# %%
show.secant_pass(misfit, gradient, guess, downhill, 0.8, alpha1=0.2)

# %% [markdown]
# The line through the slopes at $\alpha_{k-1}$ and $\alpha_k$ rises by $\phi'(\alpha_k) - \phi'(\alpha_{k-1})$ over a distance $\alpha_k - \alpha_{k-1}$. So it reaches zero at
#
# $$\alpha_{k+1} = \alpha_k - \phi'(\alpha_k)\, \frac{\alpha_k - \alpha_{k-1}}{\phi'(\alpha_k) - \phi'(\alpha_{k-1})}.$$
#
# One use of this formula is a **pass**. Here are three, from $\alpha_0 = 0$ and $\alpha_1 = 0.2$.
#
# | pass | older step | its slope | newer step | its slope | next step |
# |---|---|---|---|---|---|
# | 1 | 0.0000 | -87.03 | 0.2000 | -53.84 | 0.5244 |
# | 2 | 0.2000 | -53.84 | 0.5244 | 22.27 | 0.4295 |
# | 3 | 0.5244 | 22.27 | 0.4295 | -1.05 | 0.4338 |
#
# **Exercise.** Write `exact_step(Df, x, p, alpha1=1e-3, tol=1e-8, maxiter=100)`.
#
# - Apply the secant method to $\phi'$, starting from the steps 0 and `alpha1`. The passes must be your own, not SciPy's.
# - **Stop** after the first pass that changes the step by less than `tol`, or after `maxiter` passes.
# - **Return** the newest step, one number, in either case. `x` and `p` must not change.
#
# <details><summary>Hint 1: what to carry</summary>
#
# Keep two steps and their slopes. After a pass the newer pair becomes the older, so only one slope is new. If rounding ever makes the two slopes equal, you can do no better: stop, rather than divide by zero.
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
    """Return the step at which the slope along p is zero, by the secant method."""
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
# A method has **order** $q$ if each error is about a constant times the one before to the power $q$. Theory gives the secant method $q \approx 1.6$. Call each step at which a search evaluates anything a **trial**, and watch yours.

# %%
show.exact_search(exact_step, misfit, gradient, guess, downhill, (-0.05, 1.0))

# %% [markdown]
# Once it is close, the number of correct digits grows by more than half with each trial. The best step is 0.4338. Now start close to the shore.

# %%
near_guess = np.array([1.0, 0.5])
show.exact_search(exact_step, misfit, gradient, near_guess, -gradient(near_guess), (-0.6, 0.8))

# %% [markdown]
# **Question 1.** The search converged, to a negative step. Why did its first pass go backwards, and what kind of point did it find? Use the picture to say whether the misfit there is better or worse than at the start. Why could the function not notice?

# %% [markdown]
# **Your answer.** At 0 this slice bends downwards: its slope is negative and getting more so. The secant line through the first two slopes therefore crosses zero to the left of 0. The method looks for any zero of the slope and has no preference for a minimum, so it settles on a hilltop, where the misfit is worse than at the start. It is never given $f$, so it cannot compare heights.

# %% [markdown]
# ## 3. Find any good step
#
# The best step took several trials, and the search for it can go wrong. It is also only the best on one line, which we are about to leave. So let us aim for the strong Wolfe band instead, and stop as soon as we hit it.
#
# Look back at the bands. A trial that misses tells you which way to go:
#
# | the trial | verdict |
# |---|---|
# | fails Armijo | too long |
# | meets Armijo, and is still falling steeply | too short |
# | meets Armijo, and is rising steeply | too long |
#
# Between a step that is too short and a longer one that is too long, there is always an acceptable one. Here is why. At the short end the slice is under the Armijo line and falling faster than it. By the long end it is above the line, or rising. Somewhere between, it lies deepest below the line, and there the two are parallel: $\phi' = c_1 \phi'(0)$. Since $c_1 \le c_2$, that is flat enough.
#
# So the search has two phases. The step 0 counts as too short. **Widen** the step, say by doubling, until one is too long. Then **narrow**: try a step between the two ends, and let it replace the end whose verdict it shares. The midpoint will do. We go a third of the way from the short end, which favours the nearer valley if there are two. Here is a search from $\alpha = 0.07$, with $c_1 = c_2 = 0.1$. The first slope is $-87.03$, so we want one between $-8.70$ and $8.70$.
#
# | trial | step | $\phi(\alpha)$ | Armijo line | slope | verdict |
# |---|---|---|---|---|---|
# | 1 | 0.07 | 17.54 | 22.74 | -78.15 | too short |
# | 2 | 0.14 | 12.48 | 22.13 | -65.92 | too short |
# | 3 | 0.28 | 5.27 | 20.91 | -36.31 | too short |
# | 4 | 0.56 | 4.40 | 18.47 | 31.13 | too long |
# | 5 | 0.3733 | 2.89 | 20.10 | -14.57 | too short |
# | 6 | 0.4356 | 2.45 | 19.56 | 0.42 | acceptable |
#
# **Exercise.** Write `wolfe_search(f, Df, x, p, alpha=1, c1=1e-4, c2=0.9, maxiter=100)`.
#
# - **Raise** `ValueError` if `p` does not descend, that is, if $\phi'(0) \ge 0$.
# - Try `alpha` first. Widen by a factor, then narrow, and **return** any step that meets the strong Wolfe conditions, as one number. `c1` may equal `c2`. `x` and `p` must not change.
# - **Give up** after `maxiter` trials (in all, or in each phase). Raising `RuntimeError` is a good way to say so.
#
# The factor and the way you narrow are yours to choose, but the search must be your own, not SciPy's. The check allows 40 trials for narrowing, and 10 in all if `alpha` is acceptable already. Doubling with midpoints or thirds needs far fewer.
#
# <details><summary>Hint 1: one loop for both phases</summary>
#
# Keep `low`, the latest step that was too short, and `high`, the latest that was too long. Start `high` at `np.inf`. You are widening for as long as it stays there.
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
# A low hilltop can meet the strong Wolfe conditions. You will land on fewer of them if you also call a trial too long when it is higher than the short end: there must be a valley between the two.
#
# </details>


# %%
def wolfe_search(f, Df, x, p, alpha=1, c1=1e-4, c2=0.9, maxiter=100):
    """Return a step along p that meets the strong Wolfe conditions."""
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
# **Explore.** Each row is one trial of your search; it opens with the settings of the table. Raise $c_2$ to the usual 0.9 and move the first step about. How many trials does it take now?

# %%
show.explore_wolfe(wolfe_search, misfit, gradient, guess, downhill, 1.0)

# %% [markdown]
# With $c_2 = 0.9$ the band is so wide that most first steps land in it, or do so on the next trial.
#
# **Task.** Compare with SciPy. `optimize.line_search(misfit, gradient, guess, downhill)` returns a tuple that begins with its step. Print that step, the one from your `wolfe_search` and the one from your `exact_step`. Beside each, print the misfit it reaches and whether `step_conditions` finds it strong Wolfe.

# %%
# BEGIN SOLUTION
steps = {
    "SciPy": optimize.line_search(misfit, gradient, guess, downhill)[0],
    "Wolfe": wolfe_search(misfit, gradient, guess, downhill),
    "exact": exact_step(gradient, guess, downhill),
}
for name, step in steps.items():
    good = step_conditions(misfit, gradient, guess, downhill, step)["strong_wolfe"]
    print(f"{name}: step {step:.2f}, misfit {misfit(guess + step * downhill):.1f}, good: {good}")
# END SOLUTION

# %% [markdown]
# The steps differ, and all three are right. SciPy narrows by fitting curves to the values it has seen, so it lands elsewhere in the same band. The misfit was 23.3 at the guess, and each of them removes most of it.
#
# ## 4. Race to the boat
#
# One step has brought us into the valley. **Steepest descent** goes on in the same way: turn straight downhill, search along that line, step, and repeat until the ground is nearly level.
#
# **Exercise.** Write `steepest_descent(f, Df, x0, line_search, tol=1e-6, maxiter=1000)`.
#
# - **One pass:** take $p = -Df(x)$, get $\alpha$ from the call `line_search(f, Df, x, p)`, and move to $x + \alpha p$. The array `x0` must not change.
# - **Stop** as soon as the 2-norm of the gradient at the newest point is at most `tol`, or after `maxiter` passes.
# - **Return** `(x, converged, iterations)`: the newest point, whether it meets the test on `tol`, and the number of passes made. Meeting the test on the last allowed pass counts as converged.
#
# The check brings its own line search, so you can do this exercise without the others.
#
# <details><summary>Hint: where the test goes</summary>
#
# `np.linalg.norm` gives the 2-norm. Each new gradient serves twice: for the test, and for the next direction. Make sure that the point reached by the very last pass is tested too.
#
# </details>


# %%
def steepest_descent(f, Df, x0, line_search, tol=1e-6, maxiter=1000):
    """Minimize f from x0. Return (x, converged, iterations)."""
    # BEGIN SOLUTION
    x, p, passes = x0, -Df(x0), 0
    while np.linalg.norm(p) > tol and passes < maxiter:
        x = x + line_search(f, Df, x, p) * p
        p = -Df(x)
        passes += 1
    return x, np.linalg.norm(p) <= tol, passes
    # END SOLUTION


# %%
check(steepest_descent)

# %% [markdown]
# Try it first on the simplest valley, $(x_1^2 + \kappa x_2^2)/2$, which curves $\kappa$ times as sharply across as along. Here we supply exact steps, and start from $(\kappa, 1)$.
#
# **Explore.** At $\kappa = 10$ it should take 83 passes. What happens to that number when you double $\kappa$? What angle does the path turn through at each corner?

# %%
show.explore_zigzag(steepest_descent)

# %% [markdown]
# Every corner is a right angle. An exact step ends where $\phi'(\alpha) = Df(x + \alpha p) \cdot p = 0$, so the next direction is perpendicular to the last. In a narrow valley that makes a **zigzag**. From this start, the worst there is, each pass multiplies the error by $(\kappa - 1)/(\kappa + 1)$. Doubling $\kappa$ about doubles the work, although every step is the best on its line.
#
# Now the race. `exact_step` takes no `f`, so it needs a wrapper. We count the different *points* at which each descent evaluates anything, because $f$ and $Df$ at one point share most of their work: here, the three distances.


# %%
def exact_search(f, Df, x, p):
    return exact_step(Df, x, p)


searches = {"exact": exact_search, "Wolfe": wolfe_search}
show.race(steepest_descent, searches, misfit, gradient, guess, (0, 7.5, 1.5, 8.5))

# %% [markdown]
# **Question 2.** Compare the two descents by passes, and then by points evaluated. Why does the better step on each line not win? To need far fewer passes, which part of the method would you change?

# %% [markdown]
# **Your answer.** By passes they are about level: 85 with exact steps, and 76 with a Wolfe search that narrows by thirds (90 with midpoints). But an exact pass visits about five points and a Wolfe pass one or two, so the exact descent costs three or four times as much. The extra digits in an exact step are wasted, because the line itself points across the valley and not at the boat. Far fewer passes need a better direction, such as Newton's, which allows for the curvature; no line search can make up for a poor one.

# %% [markdown]
# **Task.** Find the boat. Run your descent from `guess` with `wolfe_search` and `tol=1e-4`, and print the position. Plot the masts, a circle around each with its reading as the radius, and the position you found. Then start from $(1, -4)$, on land, and compare the misfit of both answers.

# %%
# BEGIN SOLUTION
angles = np.linspace(0, 2 * np.pi, 200)
for (east, north), reading in zip(MASTS, READINGS):
    plt.plot(east + reading * np.cos(angles), north + reading * np.sin(angles), color="grey")
plt.plot(*MASTS.T, "k^", label="masts")
for start, marker in ((guess, "D"), (np.array([1.0, -4.0]), "s")):
    boat = steepest_descent(misfit, gradient, start, wolfe_search, 1e-4)[0]
    label = f"from ({start[0]:g}, {start[1]:g})"
    print(f"{label}: ({boat[0]:.2f}, {boat[1]:.2f}), misfit {misfit(boat):.3f}")
    plt.plot(*boat, marker, label=label)
plt.axis("equal")
plt.xlabel("km east")
plt.ylabel("km north")
plt.legend(loc="upper left", bbox_to_anchor=(1, 1))
plt.show()
# END SOLUTION

# %% [markdown]
# The boat is at about $(5.94, 4.82)$, where the three circles nearly meet. From the guess on land, the descent converges just as surely to a **local** minimum near $(6.93, -4.61)$, with a larger misfit. A line search sees to it that each step goes down. It cannot choose the valley.
#
# ## 5. Find the bug
#
# Some lecture notes give the range of Goldstein's constant as $0 < c < 1$. A programmer who trusted them chose $c = 0.75$, and logged these trials on our first slice. The search never ended.
#
# | step | floor | $\phi(\alpha)$ | ceiling | verdict |
# |---|---|---|---|---|
# | 0.50 | 12.47 | 2.98 | -9.29 | rejected |
# | 0.25 | 17.91 | 6.46 | 7.03 | rejected |
# | 0.43 | 13.99 | 2.45 | -4.72 | rejected |
#
# **Question 3.** Even the bottom of the slice is rejected. What is wrong in each row, and why must $c$ be below $1/2$? Go back to the first widget and push $c$ past that value to see it happen.

# %% [markdown]
# **Your answer.** In each row the floor is above the ceiling, so no value can lie between them. The floor has slope $(1 - c)\phi'(0)$ and the ceiling $c\,\phi'(0)$. Since $\phi'(0)$ is negative, the floor is the lower line only if $1 - c > c$, that is, $c < 1/2$. At $1/2$ the lines coincide and the band shrinks to a point; beyond it the band is empty. The range in the notes is a misprint.

# %% [markdown]
# ## Summary
#
# - Armijo rules out long steps. The curvature condition, or Goldstein's floor, rules out short ones.
# - The secant method finds a zero of the slope quickly, but that zero may be a hilltop.
# - Widening and then narrowing finds a strong Wolfe step on any smooth slice that descends and is bounded below.
# - Exact steps zigzag too. Judged by evaluations, a good step is usually a better buy than the best one.
#
# | symbol | meaning |
# |---|---|
# | $p$, $\alpha$ | the direction, and the step along it |
# | $\phi(\alpha)$ | the slice $f(x + \alpha p)$ |
# | $c_1$ | the fraction of the tangent's fall that Armijo asks for |
# | $c_2$ | the fraction of the first slope that may remain |
# | $c$ | Goldstein's constant, below $1/2$ |
# | $\kappa$ | a valley's curvature across, divided by its curvature along |
#
# **Hand in** this notebook: choose **Kernel > Restart Kernel and Run All Cells**, look at the four cards, save, and upload the `.ipynb` file.
#
# **Next:** Lab 9 fits models to measurements, and compares all the methods of the course.
