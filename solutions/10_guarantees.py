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
# # Lab 10: Guarantees
#
# About every 26 months, the Earth comes close to Mars. The orbit of Mars is not a circle, so some of these approaches are closer than others. Which was the closest between 2000 and 2020? And could you *prove* it, if you could only ask for the distance on dates of your choice?
#
# So far, `converged` has guaranteed little. Newton's method can diverge, and golden section search can miss the deepest valley. This lab gives a safe method for each of these problems.
#
# **In this lab (150 to 180 minutes, with a place to stop) you will**
#
# - trap a minimizer between a negative slope and a positive one;
# - use that trap to make Newton's method safe, and keep its speed near a minimum with positive curvature;
# - find the lowest of many valleys, with a proof.
#
# **You need** Python loops and lists, derivatives, and the mean value theorem. Newton's step, from Lab 2, is repeated here.

# %%
import heapq

import matplotlib.pyplot as plt
import numpy as np
from scipy import optimize

from lab_helpers import check, check_task
from lab_helpers.labs.lab10_guarantees import figures as show

# %% [markdown]
# In this simple model, each planet's position is a complex number. Python writes $i$ as `1j`, and $e^{i\omega t}$ moves around a circle of radius 1. The unit of length, the AU, is the radius of the Earth's orbit: 149.6 million km. Our objective function is the distance between the planets.


# %%
def distance(t):
    """From the Earth to Mars in AU, t years after the start of 2000."""
    earth = np.exp(1j * (2 * np.pi * t + 2.172))
    turn = np.exp(1j * (2 * np.pi * t / 1.881 + 0.339))
    mars = 1.524 * (turn - 0.14 + 0.047 * turn**2)
    return abs(mars - earth)


show.curve(distance, (0, 20), "years since 2000", "distance (AU)")

# %% [markdown]
# We return to Mars in section 4. First we find *one* local minimizer, with a guarantee.
#
# ## 1. Bisection
#
# Suppose that $f$ falls at $a$ and rises at $b$, where $a < b$:
#
# $$f'(a) < 0 < f'(b).$$
#
# Then the lowest point of $f$ on $[a, b]$ is at neither end, so there is a local minimizer inside. We call such an interval a **sign-change bracket**, or in this lab simply a bracket. The slope at its midpoint tells us which half is again a bracket.
#
# > **Algorithm 10.1: bisection.** Given a bracket $[a, b]$, and a tolerance `tol`.
# >
# > 1. Evaluate $f'$ at the midpoint $m$.
# > 2. If $f'(m) < 0$, replace $a$ by $m$. Otherwise replace $b$ by $m$.
# > 3. If $b - a$ is less than `tol`, stop: the result is the midpoint of the new bracket. Otherwise go back to line 1.
#
# Here it is for $E(x) = e^x - 4x$, whose minimizer is $\ln 4 = 1.3863$.


# %%
def dE(x):
    return np.exp(x) - 4


# %% [markdown]
# | iteration | bracket | midpoint | slope there | new bracket |
# |---|---|---|---|---|
# | 1 | [0, 3] | 1.5 | 0.4817 | [0, 1.5] |
# | 2 | [0, 1.5] | 0.75 | -1.8830 | [0.75, 1.5] |
# | 3 | [0.75, 1.5] | 1.125 | -0.9198 | [1.125, 1.5] |
#
# **Task.** Do iteration 4, and set `fourth_bracket` to its two ends. Then, without running the method, set `passes_needed` to the number of iterations that make $[0, 3]$ shorter than $10^{-8}$.
#
# <!-- task: guarantee_by_hand -->

# %%
# BEGIN SOLUTION
print(f"The slope at 1.3125 is {dE(1.3125):.4f}")
fourth_bracket = [1.3125, 1.5]
passes_needed = int(np.ceil(np.log2(3 / 1e-8)))
# END SOLUTION

# %%
check_task("guarantee_by_hand")

# %% [markdown]
# **Exercise 1.** Write Algorithm 10.1 as `slope_bisection(df, a, b, tol=1e-8, maxiter=100)`. The function `df` gives $f'$.
#
# - **First**, raise `ValueError` unless `df(a) < 0 < df(b)`. You may assume that `a < b`.
# - Make at most `maxiter` iterations, and evaluate `df` once in each.
# - **Return** `(x, converged, iterations)`. Here `x` is the midpoint of the last bracket, and `iterations` is the number of iterations that you made. `converged` is True if the test in line 3 was met, even in the last allowed iteration.
#
# In all three exercises, do not call SciPy's optimizers in your function.
#
# <details><summary>Hint 1: refusing a bad bracket</summary>
#
# `raise ValueError("the slope must go from negative to positive")` ends the function with an error. Opposite signs are not enough: from positive to negative, they trap a maximizer.
#
# </details>
#
# <details><summary>Hint 2: try it on the table</summary>
#
# `slope_bisection(dE, 0, 3, 1e-8, 3)` should give `(1.3125, False, 3)`.
#
# </details>


# %%
def slope_bisection(df, a, b, tol=1e-8, maxiter=100):
    """Find a local minimizer, given df(a) < 0 < df(b). Return (x, converged, iterations)."""
    # BEGIN SOLUTION
    if not (a < b and df(a) < 0 < df(b)):
        raise ValueError("need a < b and df(a) < 0 < df(b)")
    for k in range(1, maxiter + 1):
        middle = (a + b) / 2
        slope = df(middle)
        if np.isnan(slope):  # students need not test this
            return middle, False, k
        if slope < 0:
            a = middle
        else:
            b = middle
        if b - a < tol:
            return (a + b) / 2, True, k
    return (a + b) / 2, False, maxiter
    # END SOLUTION


# %%
check(slope_bisection)

# %% [markdown]
# **Predict.** $W(x) = x^2 + \sin 5x$ has several valleys, with hills between them. What will bisection find in a wide bracket?
#
# - (a) A valley, but perhaps not the deepest
# - (b) The deepest valley
# - (c) A valley or a hill, since the slope is zero at both
#
# **Explore.** Drag the right end of the bracket.


# %%
def W(x):
    return x**2 + np.sin(5 * x)


def dW(x):
    return 2 * x + 5 * np.cos(5 * x)


show.explore_bisection(slope_bisection, W, dW, -3, ends=(2.5, 6))

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(a) is right.** A small change in the bracket can send it to another valley.
#
# - **Not (b).** It sees only the signs of slopes, so it cannot compare two valleys.
# - **Not (c).** In every bracket, $f$ falls at the left end and rises at the right end. Near the top of a hill it does the opposite.
#
# </details>
#
# ## 2. Make Newton's method safe
#
# Bisection needs more than three iterations for each correct digit. Newton's method goes from $x$ to
#
# $$u = x - \frac{f'(x)}{f''(x)}.$$
#
# Near a minimizer with $f'' > 0$, that doubles the number of correct digits. Elsewhere $u$ may be anywhere. So we keep a bracket, and only *propose* Newton's step. If it fails a test, we go to the midpoint instead.
#
# > **Algorithm 10.2: safe Newton.** Given a bracket $[a, b]$, and `tol`. Start with $x$ at the midpoint, and with a *step limit* of $(b - a)/2$.
# >
# > 1. If $f'(x) < 0$, replace $a$ by $x$. Otherwise replace $b$ by $x$.
# > 2. If $b - a$ is less than `tol`, stop: the result is $x$.
# > 3. If $f''(x) > 0$, propose a step of length $|f'(x)|/f''(x)$, or of length `tol / 2` if that is longer. It goes right if $f'(x) < 0$, and otherwise left.
# > 4. Accept the step if it ends strictly inside the bracket, and is no longer than the step limit. If you accept it, move $x$ there, and halve the step limit.
# > 5. If you accepted no step, move $x$ to the midpoint of the bracket. In both cases, go back to line 1.
#
# Lines 1 to 5 are one iteration. Each rule has a purpose.
#
# | the rule | without it |
# |---|---|
# | Use Newton's step only if $f''(x) > 0$. | The step goes uphill, or does not exist. |
# | Use it only if it ends inside the bracket. | The method can diverge. |
# | Keep halving the step limit. | The method can cycle, or take very many small steps. |
# | Take no step shorter than `tol / 2`. | The iterates may all lie on one side of the minimizer, so that the bracket stays long. With the rule, the last step crosses the minimizer. |
#
# If bisection needs $n$ iterations, this method **never needs more than $2n$**. Near a minimizer with $f'' > 0$ it usually needs far fewer than $n$.
#
# **Warm-up (optional).** Write the choice of the next point, in lines 3 to 5. Your loop may then call it.


# %%
def next_point(x, slope, curvature, a, b, limit, tol):
    """Return the next x and the next step limit."""
    # BEGIN SOLUTION
    if curvature > 0:
        length = max(abs(slope) / curvature, tol / 2)
        u = x + length if slope < 0 else x - length
        if a < u < b and length <= limit:
            return u, limit / 2
    return (a + b) / 2, limit
    # END SOLUTION


show.examples(
    next_point,
    {
        (2, -3, 2, 2, 10, 4, 0.1): (3.5, 2),
        (10, 3, 2, 2, 10, 4, 0.1): (8.5, 2),
        (2, -3, 0, 2, 10, 4, 0.1): (6, 4),  # no curvature
        (2, -3, 1, 2, 4, 4, 0.1): (3, 4),  # outside the bracket
        (2, -3, 2, 2, 10, 1, 0.1): (6, 1),  # over the limit
        (2, -0.01, 2, 2, 10, 4, 0.1): (2.05, 2),  # shorter than tol / 2
    },
)

# %% [markdown]
# **Exercise 2.** Write `safe_newton(df, d2f, a, b, tol=1e-8, maxiter=100)`, where `d2f` gives $f''$. Algorithm 10.2 is one good way. Books give others, so the check looks only at what your function achieves.
#
# - **First**, raise `ValueError` unless `df(a) < 0 < df(b)`.
# - **Stay inside.** Never evaluate `df` or `d2f` outside $[a, b]$.
# - **Be safe.** Converge to a local minimizer, even if the curvature is zero or negative on the way. If the curvature at that minimizer is positive, end within about `tol` of it. You may assume that the sign of every slope is computed correctly, and may count a slope of exactly 0 as positive.
# - **Be fast.** Near a minimizer with positive curvature, need far fewer iterations than bisection.
# - Each point that you try is one iteration, including the first midpoint. Make at most `maxiter` of them.
# - **Return** `(x, converged, iterations)`. `converged` is True if your stopping test was met, even in the last allowed iteration.
#
# <details><summary>Hint 1: what to keep</summary>
#
# Keep `a`, `b`, `x` and the step limit. Evaluate `df(x)` once, at the top of the loop, and use that value in both line 1 and line 3.
#
# </details>
#
# <details><summary>Hint 2: a run to compare with</summary>
#
# `safe_newton(dE, np.exp, 0, 3)` should take 5 iterations. Its first three points are 1.5, 1.392521 and 1.386314.
#
# </details>


# %%
def safe_newton(df, d2f, a, b, tol=1e-8, maxiter=100):
    """Find a local minimizer, given df(a) < 0 < df(b). Return (x, converged, iterations)."""
    # BEGIN SOLUTION
    if not (a < b and df(a) < 0 < df(b)):
        raise ValueError("need a < b and df(a) < 0 < df(b)")
    x = (a + b) / 2
    limit = (b - a) / 2
    for k in range(1, maxiter + 1):
        slope = df(x)
        if np.isnan(slope):  # students need not test this
            return x, False, k
        if slope < 0:
            a = x
        else:
            b = x
        if b - a < tol:
            return x, True, k
        x, limit = next_point(x, slope, d2f(x), a, b, limit, tol)
    return x, False, maxiter
    # END SOLUTION


# %%
check(safe_newton)

# %% [markdown]
# On the function whose slope is $\arctan x$, Newton's method alone diverges from every start beyond 1.4.
#
# **Predict.** You make the bracket ten times as long. What happens to the number of iterations?
#
# - (a) It stays the same
# - (b) It grows by about three
# - (c) It becomes ten times as large
#
# **Explore.** Compare the right ends 5 and 68.


# %%
def valley(x):
    return x * np.arctan(x) - np.log(1 + x**2) / 2


show.explore_safe(safe_newton, valley, np.arctan, lambda x: 1 / (1 + x**2), -2, ends=(5, 70))

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(b) is right.** Three halvings divide the length by 8. A lucky midpoint sometimes saves iterations.
#
# - **Not (a).** Far from 0, Newton's steps leave the bracket. Only midpoints can bring the search close.
# - **Not (c).** A midpoint removes half of the bracket, however long that is.
#
# Midpoints bring the search close, and Newton's steps finish it. With Algorithm 10.2, the last step usually has the length `tol / 2`, and makes the bracket short.
#
# </details>
#
# ### The two atoms again
#
# Lab 2's two atoms have the energy $V(r) = 4(r^{-12} - r^{-6})$. From $r = 2$, Newton's method alone pulls them apart for ever.


# %%
def dV(r):
    return 24 * (r**-7 - 2 * r**-13)


def d2V(r):
    return 24 * (26 * r**-14 - 7 * r**-8)


# %% [markdown]
# **Task.** Set `safe_bond` to the minimizer that your `safe_newton` finds in $[1, 3]$. SciPy's `optimize.brentq(g, a, b)` keeps a bracket too, around a root of `g`. Use it to set `brentq_bond`.
#
# <!-- task: guarantee_bond -->

# %%
# BEGIN SOLUTION
safe_bond, converged, iterations = safe_newton(dV, d2V, 1, 3)
brentq_bond = optimize.brentq(dV, 1, 3)
print(f"mine {safe_bond:.6f}, converged: {converged}; SciPy {brentq_bond:.6f}")
# END SOLUTION

# %%
check_task("guarantee_bond")

# %% [markdown]
# **Question 1.** Many programs stop after a short *step*, and not at a short bracket. Take $f'(x) = x^2(x - 1)$ on $[-3, 2]$. From the midpoint, the iterates are -0.5, -0.286, -0.157, -0.084, and so on, and line 4 accepts every step. Where would such a program stop, and what kind of point is that? Why can Algorithm 10.2 not stop there?
#
# <!-- question: guarantee_short_step -->

# %% [markdown]
# **Your answer.** It would stop just left of 0, where the steps become short. The slope is zero at 0 but negative on both sides, so 0 is an inflection point, and no minimizer. Algorithm 10.2 stops only when a negative slope and a positive one are within `tol` of each other. Every point near 0 has a negative slope, so it moves only the left end, and the bracket still reaches to 2. The search goes on to the minimizer, 1.
#
# **Rubric.**
#
# - It stops near 0.
# - The slope does not change sign there, so it is not a minimizer.
# - The bracket stays long, since only its left end moves; the search goes on to 1.

# %% [markdown]
# ### What the guarantee needs
#
# A bracket proves something only if the signs of the slopes are right. Take $f'(x) = (x - 1)^2(x - 2)$. This slope is zero at 1, but negative on both sides. So $f$ has an **inflection point** there, and its only minimizer is 2. Now expand the formula, and look at what the computer gives very near 1.


# %%
def dP(x):
    return x**3 - 4 * x**2 + 5 * x - 2


show.rounded_slope(dP, lambda x: (x - 1) ** 2 * (x - 2), 1)

# %% [markdown]
# Rounding errors make many of these slopes 0, or even positive. From the bracket $[-2, 3]$, Algorithm 10.2 meets one of them, and reports convergence at 1. So the guarantees of both methods need **slopes whose computed signs are right, and not zero**.
#
# > **A place to stop.** You have written two of the three functions. Save your notebook. When you return, choose **Run > Run All Cells** first.
#
# ## 3. A lower bound for the function
#
# A narrow valley can hide between any two points that we have tried. To rule that out, we must know how steep $f$ can be. A number $L$ is a **Lipschitz constant** for $f$ on $[a, b]$ if
#
# $$|f(x) - f(y)| \le L\,|x - y| \quad\text{for all } x, y \text{ in } [a, b].$$
#
# Any upper bound on $|f'|$ is a Lipschitz constant. Draw a Λ shape with its top at each known point of the graph, and with sides of slopes $L$ and $-L$. The graph cannot go under any Λ. At each $x$, take the highest Λ. The result is a *lower bound* for $f$, called the **sawtooth** because of its shape.
#
# Here is Lab 1's function with two valleys, for which $L = 11$ is large enough. We know its values at the ends.
#
# **Predict.** We evaluate $f$ at a third point. Which choice raises the lowest point of the sawtooth most?
#
# - (a) At the lowest point of the function
# - (b) Beside the end with the smaller value
# - (c) Near the lowest point of the sawtooth
#
# **Explore.** Drag the third point.


# %%
def two_valleys(x):
    return (x - 2) ** 2 / 4 - 2 * np.exp(-30 * (x - 0.5) ** 2)


show.explore_floor(two_valleys, 0, 3, lipschitz=11)

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(c) is right.** That is also where $f$ could be lowest, as far as we know.
#
# - **Not (a).** We do not know where that is. Also, a low value raises the sawtooth less than a high one.
# - **Not (b).** Near a known point the sawtooth is already close to $f$, so we learn little.
#
# </details>
#
# ### One tooth
#
# Between two neighbouring points $x_l < x_r$, with values $f_l$ and $f_r$, the lower bound is one V-shaped *tooth*. Its sides are $f_l - L(x - x_l)$ and $f_r - L(x_r - x)$. They meet at the bottom of the tooth. We call the value of the lower bound there the tooth's *height*:
#
# $$x = \frac{x_l + x_r}{2} + \frac{f_l - f_r}{2L}, \qquad \text{height} = \frac{f_l + f_r}{2} - \frac{L\,(x_r - x_l)}{2}.$$
#
# **Warm-up (optional).** Compute the bottom of a tooth. Return its height first, so that sorting a list of teeth puts the lowest first.


# %%
def tooth(left, f_left, right, f_right, lipschitz):
    """Return (height, x) for the lowest point of the sawtooth between two neighbours."""
    # BEGIN SOLUTION
    x = (left + right) / 2 + (f_left - f_right) / (2 * lipschitz)
    height = (f_left + f_right) / 2 - lipschitz * (right - left) / 2
    return height, x
    # END SOLUTION


show.examples(
    tooth, {(0, 5, 4, 5, 2): (1, 2), (0, 5, 4, 1, 2): (-1, 3), (10, 0, 12, 4, 4): (-2, 10.5)}
)

# %% [markdown]
# The *global minimum* is the least value of $f$ on all of $[a, b]$. It lies between the lowest point of the sawtooth and the best value that we have seen. Their difference is the *gap*. When the gap is small, we have a proof.
#
# > **Algorithm 10.3: the Shubert-Piyavskii method.** Given $[a, b]$, a Lipschitz constant $L$, and a tolerance `gap`. First evaluate $f$ at $a$ and at $b$, which gives one tooth.
# >
# > 1. Evaluate $f$ at the $x$ where the lowest tooth has its bottom. In a tie, take either.
# > 2. Replace that tooth by two new teeth, one on each side of the new point.
# > 3. Compute the gap: the best value seen, minus the height of the lowest tooth. If it is less than `gap`, stop. Otherwise go back to line 1.
#
# **Exercise 3.** Write Algorithm 10.3 as `shubert_piyavskii(f, a, b, lipschitz, gap=1e-3, maxiter=10000)`.
#
# - Lines 1 to 3 are one iteration. Make at most `maxiter` of them.
# - **Return** `(x, converged, iterations)`. Here `x` is the best point evaluated, which may be an end. `converged` is True if the test in line 3 was met, even in the last allowed iteration.
#
# You may assume that `lipschitz` really is a Lipschitz constant.
#
# <details><summary>Hint 1: what to keep</summary>
#
# Keep a list of teeth, each a tuple `(height, x, left, f_left, right, f_right)`. An iteration removes the lowest tooth and adds two. Never call `f` for a value that you have had before.
#
# </details>
#
# <details><summary>Hint 2: finding the lowest tooth quickly</summary>
#
# `min(teeth)` works. For thousands of iterations, a heap is quicker: add with `heapq.heappush(teeth, new)`, and remove the lowest with `heapq.heappop(teeth)`. The lowest is always `teeth[0]`.
#
# </details>
#
# <details><summary>Hint 3: a run to compare with</summary>
#
# For `abs` on $[-1, 3]$ with $L = 2$, the first iteration evaluates 0.5. That leaves two teeth of height -0.75, at -0.125 and 1.125.
#
# </details>


# %%
def shubert_piyavskii(f, a, b, lipschitz, gap=1e-3, maxiter=10000):
    """Find x with f(x) within gap of the minimum on [a, b]. Return (x, converged, iterations)."""
    # BEGIN SOLUTION
    if not (a < b and lipschitz > 0):  # students need not test this
        raise ValueError("need a < b and lipschitz > 0")
    fa, fb = f(a), f(b)
    f_best, best = min((fa, a), (fb, b))
    teeth = [(*tooth(a, fa, b, fb, lipschitz), a, fa, b, fb)]
    for k in range(1, maxiter + 1):
        _, x, left, f_left, right, f_right = heapq.heappop(teeth)
        x = min(max(x, left), right)  # it is outside only if the constant is too small
        fx = f(x)
        if not np.isfinite(fx):  # students need not test this
            return best, False, k
        if fx < f_best:
            f_best, best = fx, x
        for ends in ((left, f_left, x, fx), (x, fx, right, f_right)):
            heapq.heappush(teeth, (*tooth(*ends, lipschitz), *ends))
        if f_best - teeth[0][0] < gap:
            return best, True, k
    return best, False, maxiter
    # END SOLUTION


# %%
check(shubert_piyavskii)

# %% [markdown]
# Watch your own sawtooth rise. The global minimizer can only be where the sawtooth is under the best value seen. The green bars at the bottom show those places.

# %%
show.explore_sawtooth(shubert_piyavskii, two_valleys, 0, 3, lipschitz=11)

# %% [markdown]
# **Predict.** The steepest slope of this function is 10.2. What happens if you claim that $L = 1$?
#
# - (a) The right answer, more slowly
# - (b) It converges, in the wrong valley
# - (c) It never converges
#
# **Explore.** Drag $L$ down to 1, and then up to 40.

# %%
show.explore_constant(shubert_piyavskii, two_valleys, 0, 3, lipschitz=11)

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(b) is right.** The sawtooth is then no lower bound, so it can rule out the deep valley.
#
# - **Not (a).** That is what a constant that is too *large* does.
# - **Not (c).** Flatter teeth are higher, so the gap seems to close sooner.
#
# With too small a constant, the curve goes under the sawtooth. The search may still be lucky, but it proves nothing. A constant that is too large is safe, and twice the constant costs about twice the iterations.
#
# </details>
#
# **Question 2.** A colleague has no formula for $f$. They evaluate it at ten points, take the steepest slope between neighbours as $L$, and get `converged = True`. Is their $L$ likely to be too large or too small? What have they proved? Even with a true $L$, does a small gap prove that $x$ is near the global minimizer?
#
# <!-- question: guarantee_constant -->

# %% [markdown]
# **Your answer.** Too small: the slope between two points is an average, so it is never more than the steepest slope, and it misses a narrow valley altogether. They have proved only that $f(x)$ is within `gap` of the minimum *if* their $L$ is true, so in fact nothing. With a true $L$, the proof is about the value, not the place. A distant valley may be deeper by less than `gap`, and then $x$ can be far from the global minimizer.
#
# **Rubric.**
#
# - Too small, since a slope between samples never exceeds the true constant.
# - The guarantee depends on $L$, so nothing is proved.
# - The gap bounds the value only: two valleys may be almost equally deep.

# %% [markdown]
# ## 4. Back to Mars
#
# The model gives us a Lipschitz constant. The speed of a planet is the size of the derivative of its position, and $e^{i\omega t}$ has speed $\omega$.
#
# - The Earth's speed is $2\pi \approx 6.3$ AU a year.
# - For Mars, let $\omega = 2\pi/1.881$. Then `turn` has speed $\omega$, and `turn**2` has speed $2\omega$. So the speed of Mars is at most $1.524\,\omega\,(1 + 2 \times 0.047) \approx 5.6$ AU a year.
#
# The distance between them cannot change faster than the sum of their speeds, so $L = 12$ is safe.
#
# **Task.** Minimize `distance` on $[0, 20]$ with `gap=1e-3`. Set `closest_time` to your $x$, and `closest_km` to the distance then, in kilometres. Plot `distance` with `plt.plot`, and mark your point.
#
# <!-- task: guarantee_mars -->

# %%
# BEGIN SOLUTION
closest_time, converged, iterations = shubert_piyavskii(distance, 0, 20, 12)
closest_km = 149.6e6 * distance(closest_time)
print(f"In {2000 + closest_time:.1f}, at {closest_km / 1e6:.0f} million km; converged: {converged}")

years = np.linspace(0, 20, 1000)
plt.plot(years, distance(years), color="black")
plt.plot(closest_time, distance(closest_time), "D", label="closest")
plt.xlabel("years since 2000")
plt.ylabel("distance (AU)")
plt.legend()
plt.show()
# END SOLUTION

# %%
check_task("guarantee_mars")

# %% [markdown]
# The gap proves something about the least *distance*, but we asked for the *date*. For that, look at where the sawtooth is still under the best value.

# %%
show.remaining(shubert_piyavskii, distance, 0, 20, lipschitz=12)

# %% [markdown]
# All the places that are left lie in August 2003, so every other approach is ruled out. The proof took about 500 evaluations. An evenly spaced grid would need 120,000 to reach the same gap.
#
# This is a proof about our *model*, which puts that approach at 57.2 million km. The real distance, on 27 August 2003, was 55.8 million km. The model's error is about ten times the gap, so a smaller gap would tell us nothing more about the real Mars.
#
# ## 5. Find the bug
#
# A sawtooth program has $L = 2$, $f(0) = 4$ and $f(4) = 0$. Its log says: "lowest point of the sawtooth: $x = 1$, height $-2$".
#
# **Question 3.** Work out both sides of the tooth at $x = 1$. Where is the lowest point really, and what is the likely mistake in the program?
#
# <!-- question: guarantee_bug -->

# %% [markdown]
# **Your answer.** At $x = 1$ the left side is $4 - 2 = 2$ and the right side is $0 - 6 = -6$, so they do not meet there, and the sawtooth is at 2. They meet at $x = 3$, at height $-2$. The program moves from the midpoint towards the *higher* end: it has $f_r - f_l$ in place of $f_l - f_r$.
#
# **Rubric.**
#
# - The sides are at 2 and -6, so $x = 1$ is not where they meet.
# - The lowest point is at $x = 3$.
# - The sign of $f_l - f_r$ is reversed.

# %% [markdown]
# ## Summary
#
# - A negative slope to the left of a positive one proves that a local minimizer is between them, if the signs are right. A short step proves nothing.
# - Propose a fast step, and test it. If it fails, take a safe one. You get the speed and keep the proof.
# - A Lipschitz constant gives a lower bound, and so a proof about the global minimum. The proof is only as good as the constant.
#
# ## Which method when
#
# The **cost** is the number of evaluations of $f$, $f'$ and $f''$ that our own solutions made on $[0, 3]$, with a tolerance of $10^{-6}$. The first number is for the smooth function $e^x - 4x$. The second is for $|e^x - 4|$, which has a *kink*: its slope jumps at the minimizer. These are just two problems, and others will give other costs.
#
# | method (lab) | cost | needs | gain from each evaluation | can fail when | use it when | in `scipy.optimize` |
# |---|---|---|---|---|---|---|
# | dichotomous (5) | 44, 44 | $f$, an interval | interval × 0.71 | $f$ is not unimodal, or its two probes are too close | two evaluations can run at once | |
# | halving (5) | 45, 45 | $f$, an interval | interval × 0.71 | $f$ is not unimodal | values are too noisy to compare close points | |
# | golden section (1, 5) | 32, 32 | $f$, an interval | interval × 0.618 | $f$ is not unimodal | $f$ is not smooth, or you want a known cost | `golden` |
# | Fibonacci (5) | 32, 32 | $f$, an interval, a number of evaluations | about as golden section | $f$ is not unimodal | evaluations are few, and fixed in advance | |
# | **Brent (7)** | 11, 25 | $f$, an interval | order 1.32 | $f$ is not unimodal | **you have no reason to choose another** | `minimize_scalar` |
# | bisection (10) | 24, 24 | $f'$, a sign-change bracket | interval × 0.5 | a computed slope is 0, or has the wrong sign | you have slopes, and want a known cost | `bisect` |
# | secant (3) | 6, fails | $f'$, two starts | order 1.62 | the starts are poor, or at a kink | you have slopes and a good start | `newton` |
# | Newton (2) | 8, fails | $f'$, $f''$, a start | order 1.41 (2 per iteration) | the start is poor, or $f'' \le 0$ | $f''$ is cheap, and the start is good | `newton` with `fprime` |
# | safe Newton (10) | 11, 45 | $f'$, $f''$, a sign-change bracket | order 1.41, once it is close | a computed slope is 0, or has the wrong sign | $f''$ is cheap, and the program must work without supervision | `brentq` is similar |
# | Shubert-Piyavskii (10) | 1085, 69 | $f$, an interval, $L$ | small, at a smooth minimum | $L$ is too small | you must have the deepest valley | `direct` needs no $L$, but proves nothing |
# | bracketing (6) | 3 | $f$, a point, a step | steps grow by 1.618 | there is no minimum, or a step jumps the valley | you have no interval yet | `bracket` |
# | backtracking (4) | 6 | $f$, one gradient, a direction | | the first trial is too short | you need a safe step, not a minimum | |
# | Wolfe search (8) | 5 | $f$, gradients, a direction | | $f$ is unbounded below, or at a kink | the step must not be too short either | `line_search` |
#
# Of these, only the Shubert-Piyavskii method is sure to find the deepest of several valleys. Order $q$ means that the number of correct digits is multiplied by about $q$.
#
# These were the settings. Golden section reused a probe, as in Lab 5; Lab 1's function needs 58 evaluations. Dichotomous search had `delta=1e-7`, and Fibonacci search had `eps=0.01`; with the default `eps` it needs 33. Newton's method started at 1.5, and the secant method at 0 and 1.5. The last four rows have other goals, so do not compare their costs with the rest. The Shubert-Piyavskii method had $L = 21$ and `gap=1e-3`. Bracketing, backtracking and the Wolfe search took a first step of 3 from 0, on the smooth function.

# %% [markdown]
# ### Your own costs
#
# Now measure your own. To add a method from an earlier lab, paste it into this cell, and add an entry for it to the dictionary.

# %%
show.costs(
    {
        "bisection": lambda f, df, d2f, a, b: slope_bisection(df, a, b, 1e-6),
        "safe Newton": lambda f, df, d2f, a, b: safe_newton(df, d2f, a, b, 1e-6),
        "Shubert-Piyavskii": lambda f, df, d2f, a, b: shubert_piyavskii(f, a, b, 21),
    }
)

# %% [markdown]
# **Hand in** this notebook: choose **Kernel > Restart Kernel and Run All Cells**, look at the cards, save, and upload the `.ipynb` file.
#
# ## Going further (optional)
#
# <details><summary>Why it works</summary>
#
# **Theorem 1.** Let $f$ be differentiable on $[a, b]$, with $f'(a) < 0 < f'(b)$. Then $f$ has a local minimizer in $(a, b)$. If bisection meets no slope of exactly 0, then after $k$ iterations its $x$ is within $(b - a)/2^{k+1}$ of one.
#
# *Proof.*
#
# 1. A continuous function has a least value on $[a, b]$.
# 2. It is not at $a$, because $f'(a) < 0$ makes $f$ lower just to the right. In the same way it is not at $b$. So it is at a local minimizer inside.
# 3. Each iteration keeps a negative slope at the left end and a positive one at the right. So steps 1 and 2 apply to every later bracket.
# 4. After $k$ iterations the bracket has length $(b - a)/2^k$, and $x$ is its midpoint. $\square$
#
# A slope of exactly 0 can really cause a failure. For $f'(x) = x^2(x - 1)$ on $[-2, 2]$, the first midpoint is the inflection point 0. Its slope cannot tell us which half to keep, and both of our methods then end at 0. To stop at a slope of 0 would be no safer: on $x^4 - 2x^2$ over $[-2, 2]$, that returns a maximizer.
#
# **Theorem 2.** Let $f$ be twice differentiable on $[a, b]$, with $f'(a) < 0 < f'(b)$. Let $n$ be the number of iterations that bisection needs: the least $n \ge 1$ with $(b - a)/2^n < \text{tol}$. In exact arithmetic, Algorithm 10.2 stops after at most $2n$ iterations. If it meets no slope of exactly 0, its $x$ is then within `tol` of a local minimizer.
#
# *Proof.*
#
# 1. The $x$ that line 1 uses is either a midpoint (the start is the first one) or the end of an accepted step. We count the two kinds separately.
# 2. A midpoint halves the bracket, and no iteration lengthens it. So the method stops at the $n$th midpoint, if not before.
# 3. The $m$th accepted step is no longer than the step limit, which is then $(b - a)/2^m$ for the original $a$ and $b$. It is also no shorter than $\text{tol}/2$. So $(b - a)/2^{m-1} \ge \text{tol}$. But $(b - a)/2^j < \text{tol}$ for every $j \ge n$. So $m - 1 < n$, that is, $m \le n$.
# 4. So there are at most $2n$ iterations.
# 5. Each $x$ is strictly inside the bracket. If no slope is 0, line 1 therefore keeps $f'(a) < 0 < f'(b)$. At the end, $x$ is an end of a bracket that is shorter than `tol`. By Theorem 1, that bracket holds a local minimizer. $\square$
#
# **Theorem 3.** Let $L$ be a Lipschitz constant for $f$ on $[a, b]$. Then the Shubert-Piyavskii method stops after at most $1 + L(b - a)/\text{gap}$ iterations, and $f(x) < \min f + \text{gap}$.
#
# *Proof.* Let $x$ be the best point so far, and let $h$ be the height of the lowest tooth.
#
# 1. For every known point $x_i$ and every $y$, we have $f(y) \ge f(x_i) - L|y - x_i|$. So $f$ is never under the sawtooth, and $\min f \ge h$.
# 2. When the method stops, $f(x) - h < \text{gap}$. With step 1, that gives $f(x) < \min f + \text{gap}$.
# 3. When it goes on, $f(x) - h \ge \text{gap}$. The next point $u$ is where the sawtooth has height $h$. So for every known point, $h \ge f(x_i) - L|u - x_i| \ge f(x) - L|u - x_i|$.
# 4. Together, these give $|u - x_i| \ge \text{gap}/L$. At most $L(b - a)/\text{gap}$ new points can be that far from all earlier ones. $\square$
#
# </details>
#
# <details><summary>Practice on paper</summary>
#
# **A.** Let $f'(x) = x^3 - 2x + 2$. Show that $[-3, 1]$ is a bracket, and do three iterations of bisection. How many iterations make it shorter than $10^{-6}$? Golden section search keeps 0.618 of its interval for each evaluation. How many iterations would it need?
#
# **B.** For $f(x) = \sqrt{1 + x^2}$, Newton's step takes $x$ to $-x^3$. Find the first four points of Algorithm 10.2 on $[-1, 5]$, and say how each was chosen.
#
# **C.** Find the smallest Lipschitz constant of $x^2$ on $[-1, 2]$. With it, do one iteration of the Shubert-Piyavskii method, and give the gap that is left. Prove that the two new teeth always have the same height.
#
# **D.** Let $f = 0$ on $[0, 1]$, with $L = 1$ and `gap=1e-3`. How many iterations does the method make? Show that no derivative-free method can prove the same with fewer than 500 evaluations.
#
# </details>
#
# <details><summary>Read on</summary>
#
# - Kochenderfer and Wheeler, *Algorithms for Optimization*, chapter 3: bisection, and the sawtooth started from three points.
# - Press, Teukolsky, Vetterling and Flannery, *Numerical Recipes*, chapter 9: `rtsafe`, Newton's method with a bracket.
# - Shubert, "A sequential method seeking the global maximum of a function", *SIAM Journal on Numerical Analysis* 9 (1972), 379-388. Piyavskii found the method independently.
#
# </details>

# %% [markdown]
# **Worked answers.**
#
# **A.** $f'(-3) = -19$ and $f'(1) = 1$. The midpoints -1, -2 and -1.5 have slopes 3, -2 and 1.625, which leaves $[-2, -1.5]$. We need $4/2^k < 10^{-6}$, so 22 iterations. Golden section needs $4 \times 0.618^k < 10^{-6}$, so 32 iterations.
#
# **B.** The points are 2, 0.5, -0.125 and 0.001953. The first is the midpoint, and leaves $[-1, 2]$. Newton's point, -8, is outside, so the second is a midpoint too, and leaves $[-1, 0.5]$. The third and fourth are Newton's. Their steps, 0.625 and 0.127, are within the step limits, 3 and 1.5.
#
# **C.** $L = \max |2x| = 4$. The tooth is at 0.125, with height -3.5. There $f = 0.015625$, both new teeth have height -1.7422, and the gap is 1.7578. In general, let a tooth be at $u$ with height $h = f_l - L(u - x_l)$. The new left tooth has height $(f_l + f(u))/2 - L(u - x_l)/2 = (h + f(u))/2$. The right one is the same, by symmetry.
#
# **D.** Every tooth is at a midpoint, and an interval of length $d$ has a tooth of height $-d/2$. So every interval must be shorter than 0.002. Halving gives 512 intervals, after 511 iterations. With $n$ evaluations, some point of $[0, 1]$ is at least $1/(2n)$ from all of them. A V-shaped valley of that depth fits there and changes no value that was seen. So $1/(2n) \le 10^{-3}$ is needed, and $n \ge 500$.
