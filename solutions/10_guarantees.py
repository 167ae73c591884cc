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
# The Earth passes Mars about every 26 months. The orbit of Mars is not round, so some of these meetings are closer than others. Which was the closest between 2000 and 2020? And could you *prove* it, if you could only ask for the distance on dates of your choice?
#
# So far, `converged` has been a weak promise. Newton's method can run away, and golden section search can miss the deepest valley. This lab repairs both.
#
# **In this lab (about 90 minutes) you will**
#
# - trap a minimizer between a negative slope and a positive one;
# - use that trap to make Newton's method safe, without making it slow;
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
# In this simple model, each planet's position is a complex number. The unit of length, the AU, is the radius of the Earth's orbit.


# %%
def distance(t):
    """From the Earth to Mars in AU, t years after the start of 2000."""
    earth = np.exp(1j * (2 * np.pi * t + 2.172))
    turn = np.exp(1j * (2 * np.pi * t / 1.881 + 0.339))
    mars = 1.524 * (turn - 0.14 + 0.047 * turn**2)
    return abs(mars - earth)


show.curve(distance, (0, 20), "years since 2000", "distance (AU)")

# %% [markdown]
# We return to Mars in section 4. First we make sure of *one* valley.
#
# ## 1. Halve a bracket
#
# Suppose that $f$ falls at $a$ and rises at $b$, where $a < b$:
#
# $$f'(a) < 0 < f'(b).$$
#
# Then the lowest point of $f$ on $[a, b]$ is at neither end, so there is a local minimizer inside. We call such an interval a **bracket**. The slope at its midpoint tells us which half is again a bracket. That is one **pass** of **bisection**.
#
# Here it is for $E(x) = e^x - 4x$, whose minimizer is $\ln 4 = 1.3863$.


# %%
def dE(x):
    return np.exp(x) - 4


# %% [markdown]
# | pass | bracket | midpoint | slope there | new bracket |
# |---|---|---|---|---|
# | 1 | [0, 3] | 1.5 | 0.4817 | [0, 1.5] |
# | 2 | [0, 1.5] | 0.75 | -1.8830 | [0.75, 1.5] |
# | 3 | [0.75, 1.5] | 1.125 | -0.9198 | [1.125, 1.5] |
#
# **Task.** Do pass 4, and set `fourth_bracket` to its two ends. Then, without running the method, set `passes_needed` to the number of passes that make $[0, 3]$ shorter than $10^{-8}$.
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
# **Exercise 1.** Write `slope_bisection(df, a, b, tol=1e-8, maxiter=100)`, where the function `df` gives $f'$.
#
# - **First**, raise `ValueError` unless `df(a) < 0 < df(b)`. You may assume that `a < b`.
# - **One pass:** evaluate `df` once, at the midpoint. Keep the half on which the slope goes from negative to positive. If the slope is exactly 0, either count it as positive or stop there, converged.
# - **Stop** after the first pass that leaves the bracket shorter than `tol`, or after `maxiter` passes.
# - **Return** `(x, converged, iterations)`: the midpoint of the last bracket; whether the test on `tol` was met; and the number of passes made, counted from 1. Meeting the test on the last allowed pass counts as converged.
#
# In all three exercises, the steps must be your own, not SciPy's.
#
# <details><summary>Hint 1: refusing a bad bracket</summary>
#
# `raise ValueError("the slope must go from negative to positive")` ends the function with an error. Opposite signs are not enough: from positive to negative, they trap a maximum.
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
# **Predict.** $W(x) = x^2 + \sin 5x$ has several valleys, with hills between them. What will bisection find in a wide bracket? Choose, then open your choice.
#
# <details><summary>(a) Some valley</summary>
#
# **Yes.** Drag the right end, and watch the answer jump from one valley to another.
#
# </details>
# <details><summary>(b) The deepest valley</summary>
#
# **No.** It sees only the signs of slopes, so it cannot compare two valleys.
#
# </details>
# <details><summary>(c) A valley or a hill, since both are level</summary>
#
# **No.** Every bracket falls on the left and rises on the right. A short interval around the top of a hill does the opposite.
#
# </details>


# %%
def W(x):
    return x**2 + np.sin(5 * x)


def dW(x):
    return 2 * x + 5 * np.cos(5 * x)


show.explore_bisection(slope_bisection, W, dW, -3, ends=(2.5, 6))

# %% [markdown]
# ## 2. Make Newton's method safe
#
# Bisection needs more than three passes for each correct digit. Newton's step,
#
# $$u = x - \frac{f'(x)}{f''(x)},$$
#
# doubles the correct digits near a minimizer, but elsewhere it may go anywhere. So keep a bracket, and *propose* Newton's step. Accept it only if it passes three tests, and otherwise go to the midpoint.
#
# 1. **The curvature $f''(x)$ is positive.** Otherwise the step goes uphill, or does not exist.
# 2. **It lands inside the bracket.** That stops it from running away.
# 3. **It is at most half as long as the step before last.** That stops it from cycling, or from moving very slowly.
#
# Newton's points often come from one side, so the far end of the bracket never moves. To close it, **lengthen any step shorter than `tol / 2` to that length**, before tests 2 and 3. Go right if the slope is negative, and otherwise left. Near the minimizer, that step crosses it.
#
# **Warm-up (optional).** Write this choice. Your loop may then call it.


# %%
def next_point(x, slope, curvature, a, b, before_last, tol):
    """Return Newton's point if it is safe, and otherwise the midpoint of (a, b)."""
    # BEGIN SOLUTION
    if curvature > 0:
        length = max(abs(slope) / curvature, tol / 2)
        u = x + length if slope < 0 else x - length
        if a < u < b and length <= before_last / 2:
            return u
    return (a + b) / 2
    # END SOLUTION


show.examples(
    next_point,
    {
        (2, -3, 2, 2, 10, 8, 0.1): 3.5,
        (10, 3, 2, 2, 10, 8, 0.1): 8.5,
        (2, -3, 0, 2, 10, 8, 0.1): 6,  # test 1
        (2, -3, 1, 2, 4, 8, 0.1): 3,  # test 2
        (2, -3, 2, 2, 10, 2, 0.1): 6,  # test 3
        (2, -0.01, 2, 2, 10, 8, 0.1): 2.05,  # lengthened
    },
)

# %% [markdown]
# **Exercise 2.** Write `safe_newton(df, d2f, a, b, tol=1e-8, maxiter=100)`, where `d2f` gives $f''$. Versions of this method differ, so the check looks at what yours achieves.
#
# - **First**, raise `ValueError` unless `df(a) < 0 < df(b)`.
# - **Stay inside.** Never evaluate `df` or `d2f` outside $[a, b]$.
# - **Be safe.** From any bracket, end converged at a local minimizer, even if the curvature is zero or negative on the way. Be within about `tol` of it, if the curvature there is positive. A slope of exactly 0 may count as positive.
# - **Be fast.** Near such a minimizer, need only a few passes: far fewer than bisection.
# - **Return** `(x, converged, iterations)`. One pass is one new point, and passes count from 1. Make at most `maxiter` of them. Meeting your test on the last one counts as converged; if you do not meet it, `converged` is False.
#
# **A recipe.** Start at the midpoint, and pretend that the last two steps had length $b - a$. In each pass, use the slope at $x$ to move one end of the bracket to $x$, as in bisection. Stop if the bracket is shorter than `tol`. Otherwise choose the next $x$ as above.
#
# <details><summary>Hint 1: the step before last</summary>
#
# Keep two lengths. Once you have the new point `u`, write `before_last, last = last, abs(u - x)`, and only then change `x`.
#
# </details>
#
# <details><summary>Hint 2: a run to compare with</summary>
#
# `safe_newton(dE, np.exp, 0, 3)` should take 5 passes. Its first three points are 1.5, 1.392521 and 1.386314.
#
# </details>


# %%
def safe_newton(df, d2f, a, b, tol=1e-8, maxiter=100):
    """Find a local minimizer, given df(a) < 0 < df(b). Return (x, converged, iterations)."""
    # BEGIN SOLUTION
    if not (a < b and df(a) < 0 < df(b)):
        raise ValueError("need a < b and df(a) < 0 < df(b)")
    x = (a + b) / 2
    last = before_last = b - a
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
        u = next_point(x, slope, d2f(x), a, b, before_last, tol)
        before_last, last = last, abs(u - x)
        x = u
    return x, False, maxiter
    # END SOLUTION


# %%
check(safe_newton)

# %% [markdown]
# On the function whose slope is $\arctan x$, plain Newton diverges from every start beyond 1.4.
#
# **Predict.** You make the bracket ten times as long. What happens to the number of passes?
#
# <details><summary>(a) It stays the same</summary>
#
# **No.** Far from 0, Newton's steps leave the bracket. Only midpoints can bring the search close.
#
# </details>
# <details><summary>(b) It grows by about three</summary>
#
# **Yes.** Three halvings divide the length by 8. Compare the right ends 5 and 68. Between them, a lucky midpoint sometimes saves passes.
#
# </details>
# <details><summary>(c) It becomes ten times as large</summary>
#
# **No.** A midpoint removes half of the bracket, however long that is.
#
# </details>


# %%
def valley(x):
    return x * np.arctan(x) - np.log(1 + x**2) / 2


show.explore_safe(safe_newton, valley, np.arctan, lambda x: 1 / (1 + x**2), -2, ends=(5, 70))

# %% [markdown]
# <details><summary>What you should see</summary>
#
# Midpoints bring the search close, and Newton's steps finish it. With our recipe, the last point is a lengthened step, which closes the bracket.
#
# </details>
#
# Lab 2's two atoms have the energy $V(r) = 4(r^{-12} - r^{-6})$. From $r = 2$, plain Newton pulls them apart for ever.


# %%
def dV(r):
    return 24 * (r**-7 - 2 * r**-13)


def d2V(r):
    return 24 * (26 * r**-14 - 7 * r**-8)


# %% [markdown]
# **Task.** Set `safe_bond` to the minimizer that your `safe_newton` finds in $[1, 3]$. SciPy's `optimize.brentq(g, a, b)` keeps a bracket too, around a zero of `g`. Use it to set `brentq_bond`.
#
# <!-- task: guarantee_bond -->

# %%
# BEGIN SOLUTION
safe_bond, converged, passes = safe_newton(dV, d2V, 1, 3)
brentq_bond = optimize.brentq(dV, 1, 3)
print(f"mine {safe_bond:.6f}, converged: {converged}; SciPy {brentq_bond:.6f}")
# END SOLUTION

# %%
check_task("guarantee_bond")

# %% [markdown]
# **Question 1.** Many programs stop after a short *step*, not at a short bracket. Take $f'(x) = x^2(x - 1)$ on $[-3, 2]$. From the midpoint, Newton's points are -0.5, -0.286, -0.157, -0.084, and so on, and every step passes our three tests. Where would such a program stop, and what kind of point is that? Why can our recipe not stop there?
#
# <!-- question: guarantee_short_step -->

# %% [markdown]
# **Your answer.** It would stop just left of 0, where the steps become short. The slope is zero at 0 but negative on both sides, so $f$ only pauses there: it is no minimizer. Our recipe stops only when a negative slope and a positive one are within `tol` of each other. Every point near 0 has a negative slope, so it moves only the left end, and the bracket still reaches to 2. The search goes on to the minimizer, 1.
#
# **Rubric.**
#
# - It stops near 0.
# - The slope does not change sign there, so it is not a minimizer.
# - The bracket stays long, since only its left end moves; the search goes on to 1.

# %% [markdown]
# ## 3. A floor under the function
#
# A narrow valley can hide between any two points that we have tried. To rule that out, we must know how steep $f$ can be. A number $L$ is a **Lipschitz constant** for $f$ on $[a, b]$ if
#
# $$|f(x) - f(y)| \le L\,|x - y| \quad\text{for all } x, y \text{ in } [a, b].$$
#
# Any upper bound on $|f'|$ is one. From a known point, $f$ can then fall no faster than two lines with slopes $\pm L$. The lines from all the known points make a **sawtooth**: a floor that $f$ cannot go under.
#
# Here is Lab 1's function with two valleys, for which $L = 11$ will do. We know its values at the ends.
#
# **Predict.** We want the floor's lowest point to rise as much as possible. Where should the third point go?
#
# <details><summary>(a) At the lowest point of the function</summary>
#
# **No.** We do not know where that is. Also, a low value lifts the floor less than a high one.
#
# </details>
# <details><summary>(b) Beside the end with the smaller value</summary>
#
# **No.** Near a known point the floor is already close to $f$, so we learn little.
#
# </details>
# <details><summary>(c) Near the lowest point of the floor</summary>
#
# **Yes.** That is also where $f$ could be lowest, as far as we know. Drag the point.
#
# </details>


# %%
def two_valleys(x):
    return (x - 2) ** 2 / 4 - 2 * np.exp(-30 * (x - 0.5) ** 2)


show.explore_floor(two_valleys, 0, 3, lipschitz=11)

# %% [markdown]
# Between two neighbouring points $x_l < x_r$, with values $f_l$ and $f_r$, the floor is one V-shaped **tooth**. Its sides are $f_l - L(x - x_l)$ and $f_r - L(x_r - x)$. They meet at
#
# $$x = \frac{x_l + x_r}{2} + \frac{f_l - f_r}{2L}, \qquad \text{height} = \frac{f_l + f_r}{2} - \frac{L\,(x_r - x_l)}{2}.$$
#
# **Warm-up (optional).** Return the height first, so that teeth sort from the lowest.


# %%
def tooth(left, f_left, right, f_right, lipschitz):
    """Return (height, x) for the lowest point of the floor between two neighbours."""
    # BEGIN SOLUTION
    x = (left + right) / 2 + (f_left - f_right) / (2 * lipschitz)
    height = (f_left + f_right) / 2 - lipschitz * (right - left) / 2
    return height, x
    # END SOLUTION


show.examples(
    tooth, {(0, 5, 4, 5, 2): (1, 2), (0, 5, 4, 1, 2): (-1, 3), (10, 0, 12, 4, 4): (-2, 10.5)}
)

# %% [markdown]
# The **Shubert-Piyavskii method** always evaluates $f$ at the bottom of the lowest tooth, which splits it into two higher ones. The **global minimum**, the least value on all of $[a, b]$, lies between the lowest tooth and the best value seen. When those two are close, we have a proof.
#
# **Exercise 3.** Write `shubert_piyavskii(f, a, b, lipschitz, gap=1e-3, maxiter=10000)`.
#
# - **First**, evaluate `f` at `a` and at `b`. These are not passes.
# - **One pass:** evaluate `f` once, at the lowest point of the sawtooth. In a tie, take either.
# - **Stop** after the first pass that leaves the best value seen, minus the lowest value of the *new* sawtooth, below `gap`. Or stop after `maxiter` passes.
# - **Return** `(x, converged, iterations)`: the best point evaluated, which may be an end; whether the test on `gap` was met; and the number of passes, counted from 1. Meeting the test on the last allowed pass counts as converged.
#
# You may assume that `lipschitz` really is a Lipschitz constant.
#
# <details><summary>Hint 1: what to keep</summary>
#
# Keep a list of teeth, each a tuple `(height, x, left, f_left, right, f_right)`. A pass removes the lowest tooth and adds two. Never call `f` for a value that you have had before.
#
# </details>
#
# <details><summary>Hint 2: finding the lowest tooth quickly</summary>
#
# `min(teeth)` works. For thousands of passes, a heap is quicker: add with `heapq.heappush(teeth, new)`, and remove the lowest with `heapq.heappop(teeth)`. The lowest is always `teeth[0]`.
#
# </details>
#
# <details><summary>Hint 3: a run to compare with</summary>
#
# For `abs` on $[-1, 3]$ with $L = 2$, the first pass evaluates 0.5. That leaves two teeth of height -0.75, at -0.125 and 1.125.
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
# Watch your own sawtooth rise. The points crowd together only where $f$ is low.

# %%
show.explore_sawtooth(shubert_piyavskii, two_valleys, 0, 3, lipschitz=11)

# %% [markdown]
# **Predict.** The steepest slope of this function is 10.2. What happens if you claim that $L = 1$?
#
# <details><summary>(a) The right answer, more slowly</summary>
#
# **No.** That is what a constant that is too *large* does.
#
# </details>
# <details><summary>(b) It converges, in the wrong valley</summary>
#
# **Yes.** Drag the constant down to 1, and then up to 40.
#
# </details>
# <details><summary>(c) It never converges</summary>
#
# **No.** Flatter teeth are higher, so the gap seems to close sooner.
#
# </details>

# %%
show.explore_constant(shubert_piyavskii, two_valleys, 0, 3, lipschitz=11)

# %% [markdown]
# <details><summary>What you should see</summary>
#
# With too small a constant, the curve goes under the floor. The search may still be lucky, but it proves nothing. A constant that is too large is safe, and twice the constant costs about twice the passes.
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
# Here physics gives us a constant. The Earth moves at 6.3 AU a year, and Mars at no more than 5.6. Their distance cannot change faster than the sum, so $L = 12$ is safe.
#
# **Task.** Minimize `distance` on $[0, 20]$ with `gap=1e-3`. Set `closest_time` to your $x$, and `closest_km` to the distance then, in kilometres (1 AU is 149.6 million km). Plot `distance` with `plt.plot`, and mark your point.
#
# <!-- task: guarantee_mars -->

# %%
# BEGIN SOLUTION
closest_time, converged, passes = shubert_piyavskii(distance, 0, 20, 12)
closest_km = 149.6e6 * distance(closest_time)
print(f"In {2000 + closest_time:.1f}, at {closest_km / 1e6:.0f} million km. Proved: {converged}")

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
# The real closest meeting was on 27 August 2003, at 56 million km. Our proof took about 500 evaluations. An evenly spaced grid would need 120,000 for the same promise.
#
# ## 5. Find the bug
#
# A sawtooth program has $L = 2$, $f(0) = 4$ and $f(4) = 0$. Its log says: "lowest point of the floor: $x = 1$, height $-2$".
#
# **Question 3.** Work out both sides of the tooth at $x = 1$. Where is the lowest point really, and what is the likely mistake in the program?
#
# <!-- question: guarantee_bug -->

# %% [markdown]
# **Your answer.** At $x = 1$ the left side is $4 - 2 = 2$ and the right side is $0 - 6 = -6$, so they do not meet there, and the floor is at 2. They meet at $x = 3$, at height $-2$. The program moves from the midpoint towards the *higher* end: it has $f_r - f_l$ in place of $f_l - f_r$.
#
# **Rubric.**
#
# - The sides are at 2 and -6, so $x = 1$ is not where they meet.
# - The lowest point is at $x = 3$.
# - The sign of $f_l - f_r$ is reversed.

# %% [markdown]
# ## Summary
#
# - A negative slope to the left of a positive one proves that a local minimizer is between them. A short step proves nothing.
# - Propose a fast step, test it, and fall back on a safe one: you get the speed and keep the proof.
# - A Lipschitz constant gives a floor, and so a proof about the global minimum. The proof is only as good as the constant.
#
# ## Which method when
#
# The **cost** is the number of evaluations of $f$, $f'$ and $f''$ that our own solutions made on $[0, 3]$. The first number is for the smooth function $e^x - 4x$. The second is for $|e^x - 4|$, which has a **kink**: its slope jumps at the minimizer. The tolerance is $10^{-6}$.
#
# | method (lab) | cost | needs | speed for each evaluation | can fail when | use it when | in `scipy.optimize` |
# |---|---|---|---|---|---|---|
# | dichotomous (5) | 44, 44 | $f$, an interval | interval × 0.71 | $f$ has several valleys | two evaluations can run at once | |
# | halving (5) | 45, 45 | the same | the same | the same | the same | |
# | golden section (1, 5) | 32, 32 | the same | interval × 0.618, with reuse | the same | $f$ is rough, or you want a known cost | `golden` |
# | Fibonacci (5) | 32, 32 | also a budget | a little better than golden | the same | evaluations are few, and fixed in advance | |
# | **Brent (7)** | 11, 25 | $f$, an interval | order 1.32 | the same | **you have no reason to choose another** | `minimize_scalar` |
# | bisection (10) | 24, 24 | $f'$, a bracket | interval × 0.5 | the same | you have slopes, and want a known cost | `bisect` |
# | secant (3) | 6, fails | $f'$, two guesses | order 1.62 | the guesses are poor, or at a kink | you have slopes and a good guess | `newton` |
# | Newton (2) | 8, fails | $f'$, $f''$, a guess | order 1.41 (2 for each pass) | the guess is poor, or $f'' \le 0$ | $f''$ is cheap, and the guess is good | `newton` with `fprime` |
# | safe Newton (10) | 11, 45 | $f'$, $f''$, a bracket | the same, once it is close | $f$ has several valleys | $f''$ is cheap, and nobody will check the result | `brentq` is similar |
# | sawtooth (10) | 1085, 69 | $f$, an interval, $L$ | slow, if the minimum is smooth | $L$ is too small | you must have the deepest valley | `direct` needs no $L$, but proves nothing |
# | bracketing (6) | 3 | $f$, a point, a step | steps grow by 1.618 | there is no minimum | you have no interval yet | `bracket` |
# | backtracking (4) | 6 | $f$, one slope, a direction | | the first step is too short | you need a safe step, not a minimum | |
# | Wolfe search (8) | 5 | $f$, $f'$, a direction | | $f$ falls for ever, or at a kink | the step must not be too short either | `line_search` |
#
# Among several valleys, the methods that keep an interval find one, but perhaps not the deepest. Order $p$ means that the correct digits are multiplied by about $p$. Newton started at 1.5, and the secant method at 0 and 1.5. The last four rows have other goals, so do not compare their costs with the rest: the sawtooth had $L = 21$ and `gap=1e-3`, and the other three took a first step of 3 from 0, on the smooth function.
#
# Now measure your own. To add a method from an earlier lab, paste it into this cell and give it a line.

# %%
show.costs(
    {
        "bisection": lambda f, df, d2f, a, b: slope_bisection(df, a, b, 1e-6),
        "safe Newton": lambda f, df, d2f, a, b: safe_newton(df, d2f, a, b, 1e-6),
        "sawtooth": lambda f, df, d2f, a, b: shubert_piyavskii(f, a, b, 21),
    }
)

# %% [markdown]
# **Hand in** this notebook: choose **Kernel > Restart Kernel and Run All Cells**, look at the cards, save, and upload the `.ipynb` file.
#
# ## Going further (optional)
#
# <details><summary>Why it works</summary>
#
# **Theorem 1.** Let $f$ be differentiable on $[a, b]$, with $f'(a) < 0 < f'(b)$. Then $f$ has a local minimizer in $(a, b)$. If bisection meets no slope of exactly 0, then after $k$ passes its $x$ is within $(b - a)/2^{k+1}$ of one.
#
# *Proof.* A continuous function has a least value on $[a, b]$. It is not at $a$, since $f$ is lower just to the right, nor at $b$, since $f$ is lower just to the left. Each pass keeps the two signs and halves the length, so the same holds for every later bracket. $\square$
#
# The exception is real. For $f'(x) = x^2(x - 1)$ on $[-2, 2]$, the first midpoint is the level point 0, and its slope cannot tell us which half to keep. Both of our methods then end at 0, which is no minimizer.
#
# **Theorem 2.** Let $f$ be twice differentiable on $[a, b]$, with $f'(a) < 0 < f'(b)$, and let the search meet no slope of exactly 0. In exact arithmetic, and with no limit on its passes, our recipe for `safe_newton` stops within `tol` of a local minimizer.
#
# *Proof.* Every pass keeps a bracket, so we need only show that it stops. Let $2^n > (b - a)/\text{tol}$. A midpoint halves the bracket, so there are at most $n$ of them. Between two midpoints, Newton's steps halve at least every second pass, and none is shorter than $\text{tol}/2$. So there are at most $2n$ in a row. $\square$
#
# **Theorem 3.** Let $L$ be a Lipschitz constant for $f$ on $[a, b]$. Then the Shubert-Piyavskii method stops after at most $1 + L(b - a)/\text{gap}$ passes, and $f(x) < \min f + \text{gap}$.
#
# *Proof.* For every known point, $f(y) \ge f(x_i) - L|y - x_i|$. So $\min f$ is at least the height $h$ of the lowest tooth, and at the end $f(x) - h < \text{gap}$. If the method goes on, then $h \le f(x) - \text{gap}$. The new point $u$ has $h \ge f(x_i) - L|u - x_i| \ge f(x) - L|u - x_i|$, so it is at least $\text{gap}/L$ from every known point. Only so many such points fit in $[a, b]$. $\square$
#
# </details>
#
# <details><summary>Pencil problems</summary>
#
# **Problem 1.** Let $f'(x) = x^3 - 2x + 2$. Show that $[-3, 1]$ is a bracket, and do three passes of bisection. How many passes make it shorter than $10^{-6}$? Golden section search keeps 0.618 of its interval for each evaluation. How many passes would it need?
#
# **Problem 2.** For $f(x) = \sqrt{1 + x^2}$, Newton's step takes $x$ to $-x^3$. Find the first four points of our recipe for `safe_newton` on $[-1, 5]$, and say how each was chosen.
#
# **Problem 3.** Find the smallest Lipschitz constant of $x^2$ on $[-1, 2]$. With it, do one pass of the Shubert-Piyavskii method, and give the gap that is left. Prove that the two new teeth always have the same height.
#
# **Problem 4.** Let $f = 0$ on $[0, 1]$, with $L = 1$ and `gap=1e-3`. How many passes does the method make? Show that no method that sees only values can prove the same with fewer than 500 evaluations.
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
# **1.** $f'(-3) = -19$ and $f'(1) = 1$. The midpoints -1, -2 and -1.5 have slopes 3, -2 and 1.625, which leaves $[-2, -1.5]$. We need $4/2^k < 10^{-6}$, so 22 passes. Golden section needs $4 \times 0.618^k < 10^{-6}$, so 32 passes.
#
# **2.** The points are 2, 0.5, -0.125 and 0.001953. The first is the midpoint, and leaves $[-1, 2]$. Newton's point, -8, is outside, so the second is a midpoint too, and leaves $[-1, 0.5]$. The third and fourth are Newton's. Their steps, 0.625 and 0.127, are less than half of 6 and of 1.5.
#
# **3.** $L = \max |2x| = 4$. The tooth is at 0.125, with height -3.5. There $f = 0.015625$, both new teeth have height -1.7422, and the gap is 1.7578. In general, let a tooth be at $u$ with height $h = f_l - L(u - x_l)$. The new left tooth has height $(f_l + f(u))/2 - L(u - x_l)/2 = (h + f(u))/2$. The right one is the same, by symmetry.
#
# **4.** Every tooth is at a midpoint, and an interval of length $d$ has a tooth of height $-d/2$. So every interval must be shorter than 0.002. Halving gives 512 intervals, after 511 passes. With $n$ evaluations, some point of $[0, 1]$ is at least $1/(2n)$ from all of them. A V-shaped valley of that depth fits there and changes no value that was seen. So $1/(2n) \le 10^{-3}$ is needed, and $n \ge 500$.
