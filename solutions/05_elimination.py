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
# # Lab 5: Elimination on a budget
#
# A machine launches a baseball at 45 metres a second. At which angle does the ball fly furthest? With air drag there is no formula. The only way to learn the distance is to take a shot.
#
# You have **ten shots**, and you must trap the best angle in an interval **one degree wide**. We will build four searches, and only the last can do it.
#
# **In this lab (150 to 180 minutes, with a place to stop) you will**
#
# - write four searches that differ only in where they probe;
# - race them, and measure what each gains from one evaluation;
# - find the best possible plan for a fixed budget, and try to beat it.
#
# **You need** Python loops, and logarithms. Lab 1 helps, but is not required.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import integrate, optimize

from lab_helpers import check, check_task
from lab_helpers.labs.lab05_elimination import figures as show

# %% [markdown]
# Our shots are simulated; you need not read how. We minimize, so our objective function `shot` returns *minus* the distance.


# %%
@np.vectorize
def shot(degrees):
    def motion(t, state):
        x, y, vx, vy = state
        drag = 0.0055 * np.hypot(vx, vy)
        return vx, vy, -drag * vx, -drag * vy - 9.81

    def height(t, state):
        return state[1]

    height.terminal = True  # stop when the ball lands
    start = 0, 1, 45 * np.cos(np.radians(degrees)), 45 * np.sin(np.radians(degrees))
    return -integrate.solve_ivp(motion, (0, 20), start, events=height, rtol=1e-8).y[0, -1]


# %% [markdown]
# ## 1. The game
#
# Between 5 and 85 degrees, `shot` is **unimodal**: it falls to one lowest point, at the **minimizer**, and then rises. Call a point where we evaluate it a **probe**. Since a unimodal function never falls again once it has risen,
#
# > the minimizer lies between the two neighbours of the lowest probe.
#
# An end of the interval counts as a neighbour. The part between those two neighbours is the **uncertainty interval**. In each **iteration**, an *elimination method* probes, compares, and discards what lies outside it.
#
# A minimizer is hidden in $[0, 80]$, and you have five probes. Your opponent, the *adversary*, chooses the function as you play, so as to leave you the longest interval that it can.
#
# **Predict.** Which first two probes lead to the shortest final interval?
#
# - (a) 39 and 41
# - (b) 30 and 50
# - (c) 20 and 60
#
# **Explore.** Move the slider, and press **Probe**. A method called Fibonacci search gets down to a length of 11. Can you?

# %%
show.play()

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(b) is right.** They remove less now, but the probe that remains is in a useful place. Section 5 explains why.
#
# - **Not (a).** They give the shortest interval *now*. But the probe that remains is almost at an end, where it is of little use afterwards. The best that you can reach is 14.
# - **Not (c).** They remove only a quarter. The best that you can reach from there is 14.
#
# </details>
#
# **A method's guarantee** is its score against the adversary: the length that it reaches on *any* unimodal function.
#
# ## 2. Two probes close together
#
# The obvious plan is to cut the interval in half. Put two probes a small distance $\delta$ either side of the midpoint, to see which way the function slopes.
#
# > **Algorithm 5.1: dichotomous search.** Given $[a, b]$, a distance $\delta$, and a final `width`.
# >
# > 1. Let $m$ be the midpoint. Probe at $m - \delta$ and at $m + \delta$.
# > 2. If the left value is larger, keep $[m - \delta, b]$. Otherwise keep $[a, m + \delta]$.
# > 3. If $b - a \le$ `width`, stop. Otherwise go back to line 1.

# %%
show.one_stage("dichotomous")

# %% [markdown]
# An iteration turns the length $L$ into $L/2 + \delta$. That is a little more than half, and the length can never get down to $2\delta$, the gap between the probes.
#
# Shots are expensive, so we practise on $Q(x) = x^4 - 14x^3 + 60x^2 - 70x$, whose minimizer in $[0, 2]$ is 0.7809. Each method will run until the length is at most `width` = 0.32. With $\delta = 0.05$ that takes **8 evaluations**:
#
# | iteration | probes | $Q$ there | interval kept |
# |---|---|---|---|
# | 1 | 0.95, 1.05 | -23.54, -22.34 | [0, 1.05] |
# | 2 | 0.475, 0.575 | -21.16, -22.96 | [0.475, 1.05] |
# | 3 | 0.7125, 0.8125 | -24.22, -24.34 | [0.7125, 1.05] |
# | 4 | 0.8313, 0.9313 | -24.29, -23.71 | [0.7125, 0.9313] |


# %%
def Q(x):
    return x**4 - 14 * x**3 + 60 * x**2 - 70 * x


# %% [markdown]
# **All four exercises** take a function `f` that is unimodal on $[a, b]$, stop as soon as $b - a \le$ `width`, and return the final interval `(a, b)`. You may assume that at least three iterations are needed. Each has an allowance of evaluations, and the check lets you spend one more. Do not call SciPy's optimizers in them.
#
# **Exercise.** Write Algorithm 5.1 as `dichotomous_search(f, a, b, width, delta)`.
#
# - **Raise** `ValueError` if $2\delta \ge$ `width`, since the search could never end.
# - **Allowance:** $2N$ evaluations for $N$ iterations.
#
# <details><summary>Hint: the shape of the function</summary>
#
# First the test on `delta`, with `raise ValueError("your message")`. Then a `while` loop, in which each iteration moves one end to the probe with the *larger value*.
#
# </details>


# %%
def dichotomous_search(f, a, b, width, delta):
    """Shrink [a, b] to at most `width`, with two probes around its midpoint. Return (a, b)."""
    # BEGIN SOLUTION
    if 2 * delta >= width:
        raise ValueError("width must be larger than 2 * delta")
    while not 0 < b - a <= width:
        middle = (a + b) / 2
        left, right = middle - delta, middle + delta
        f_left, f_right = f(left), f(right)
        if not a < left < right < b or np.isnan(f_left + f_right):
            raise ValueError("need a < b, a delta that rounding allows, and no nan from f")
        if f_left > f_right:
            a = left
        else:
            b = right
    return a, b
    # END SOLUTION


# %%
check(dichotomous_search)

# %% [markdown]
# **Predict.** A `width` of 0.32 takes 8 evaluations. How many does 0.12 take?
#
# - (a) 10
# - (b) It never gets there
# - (c) 14
#
# **Explore.** Each row is one evaluation by your code. Its bar runs between the neighbours of the lowest probe so far.

# %%
show.explore_stages(dichotomous_search, Q, 0, 2, delta=0.05)

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(c) is right.** Only the part of the length above $2\delta = 0.1$ is halved, and it must fall from 1.9 to 0.02.
#
# - **Not (a).** That would be right if each iteration halved the length. But each also adds $\delta$.
# - **Not (b).** It reaches any `width` above $2\delta = 0.1$.
#
# Each iteration gains less than the one before, as the length nears $2\delta$. The last bar can be shorter than the interval that you return, because this method compares only within a pair.
#
# </details>
#
# ### How small can the gap be?
#
# A smaller $\delta$ looks better, so we try 0.001 degrees on the ball. But real distances are measured with a tape, to the nearest metre.


# %%
def taped_shot(degrees):
    return np.round(shot(degrees))


show.stages(dichotomous_search, taped_shot, 5, 85, width=2, delta=0.001)

# %% [markdown]
# **Question 1.** The search ends far from the best angle. What did it see in its first iteration? What sets a lower limit on $\delta$, and is there such a limit without a tape?
#
# <!-- question: elimination_delta -->

# %% [markdown]
# **Your answer.** It saw a tie. Shots 0.002 degrees apart land about a millimetre apart, so the tape reads the same for both. The rule then keeps the left part, at every iteration, and ends at 5 degrees. The two values must differ by more than the error in measuring them, so $2\delta$ times the slope must exceed that error. A computer rounds too, and the slope vanishes at the minimizer, so there is always a limit.
#
# **Rubric.**
#
# - The two readings were equal, so the rule kept the left part.
# - The difference between the two values must be larger than the error in measuring them.
# - Without a tape, rounding sets the limit.

# %% [markdown]
# ## 3. Halving with probes far apart
#
# We can halve the interval exactly, and with no close pair.
#
# > **Algorithm 5.2: interval halving.** Given $[a, b]$ and `width`.
# >
# > 1. Probe at the midpoint.
# > 2. Probe at the two quarter points, halfway between the midpoint and each end.
# > 3. Keep the half of the interval that is centred on the lowest of the three probes.
# > 4. If $b - a \le$ `width`, stop. Otherwise go back to line 2.

# %%
show.one_stage("halving")

# %% [markdown]
# The lowest probe is always the midpoint of the next interval, and we know its value. So after the first iteration, only two probes are new. Reused ones are in *italics*. Now $Q$ takes **7 evaluations**:
#
# | iteration | probes | $Q$ there | interval kept |
# |---|---|---|---|
# | 1 | 0.5, 1, 1.5 | -21.69, -23.00, -12.19 | [0.5, 1.5] |
# | 2 | 0.75, *1*, 1.25 | -24.34, -23.00, -18.65 | [0.5, 1] |
# | 3 | 0.625, *0.75*, 0.875 | -23.58, -24.34, -24.11 | [0.625, 0.875] |
#
# **Exercise.** Write Algorithm 5.2 as `interval_halving(f, a, b, width)`.
#
# - **Reuse** the value of the lowest probe in the next iteration.
# - **Allowance:** $2N + 1$ evaluations for $N$ iterations.
#
# <details><summary>Hint: what to carry from iteration to iteration</summary>
#
# Evaluate the midpoint once, before the loop. There are three outcomes. In two of them the centre moves, and its value must move with it.
#
# </details>


# %%
def interval_halving(f, a, b, width):
    """Shrink [a, b] to at most `width`, by half in each iteration. Return (a, b)."""
    # BEGIN SOLUTION
    middle = (a + b) / 2
    f_middle = f(middle)
    while not 0 < b - a <= width:
        left, right = a + (b - a) / 4, b - (b - a) / 4
        f_left, f_right = f(left), f(right)
        if not a < left < middle < right < b or np.isnan(f_left + f_middle + f_right):
            raise ValueError("need a < b, a width that rounding allows, and no nan from f")
        if f_left < f_middle:
            b, middle, f_middle = middle, left, f_left
        elif f_right < f_middle:
            a, middle, f_middle = middle, right, f_right
        else:
            a, b = left, right
    return a, b
    # END SOLUTION


# %%
check(interval_halving)

# %%
show.stages(interval_halving, Q, 0, 2, width=0.32)

# %% [markdown]
# Both methods so far need two evaluations to halve the length, so one evaluation multiplies the length by $\sqrt{1/2} \approx 0.707$.
#
# ## 4. One new probe per iteration
#
# Now we reuse more. Put two probes a fraction $\rho$ of the length in from each end. An iteration keeps $1 - \rho$ of the interval, with the lowest probe inside. That probe is in place for the next iteration if $(1 - \rho)^2 = \rho$, which gives
#
# $$\rho = \frac{3 - \sqrt 5}{2} \approx 0.382.$$
#
# This is the golden section of Lab 1.
#
# > **Algorithm 5.3: golden section search with reuse.** Given $[a, b]$ and `width`.
# >
# > 1. Probe at $a + \rho(b - a)$ and at $b - \rho(b - a)$.
# > 2. The probe with the larger value becomes the end of the interval on its side.
# > 3. If $b - a \le$ `width`, stop.
# > 4. The remaining probe is at one of the two points that line 1 gives for the new interval. Probe at the other one, and go back to line 2.
#
# An iteration keeps more than half, 0.618, but it costs only *one* evaluation. Now $Q$ takes **5 evaluations**:
#
# | iteration | probes | $Q$ there | interval kept |
# |---|---|---|---|
# | 1 | 0.7639, 1.2361 | -24.36, -18.96 | [0, 1.2361] |
# | 2 | 0.4721, *0.7639* | -21.10, -24.36 | [0.4721, 1.2361] |
# | 3 | *0.7639*, 0.9443 | -24.36, -23.59 | [0.4721, 0.9443] |
# | 4 | 0.6525, *0.7639* | -23.84, -24.36 | [0.6525, 0.9443] |
#
# **Exercise.** Write Algorithm 5.3 as `golden_reuse(f, a, b, width)`.
#
# - Compute $\rho$ from $\sqrt 5$; do not type a rounded value.
# - **Allowance:** $N + 1$ evaluations for $N$ iterations.
#
# <details><summary>Hint 1: which probe is reused</summary>
#
# Follow 0.7639 down the table. When the left part is kept, the old left probe becomes the *right* probe, and the new one goes on the left.
#
# </details>
#
# <details><summary>Hint 2: the order of the assignments</summary>
#
# Keep two probes and two values. In each branch move the end first, then rename the probe that remains, with its value, and only then place the new probe in the new interval.
#
# </details>


# %%
def golden_reuse(f, a, b, width):
    """Shrink [a, b] to at most `width`, with one new probe per iteration. Return (a, b)."""
    # BEGIN SOLUTION
    rho = (3 - np.sqrt(5)) / 2
    left, right = a + rho * (b - a), b - rho * (b - a)
    f_left, f_right = f(left), f(right)
    while a < left < right < b and not np.isnan(f_left + f_right):
        if f_left <= f_right:
            b, right, f_right = right, left, f_left
            if b - a <= width:
                return a, b
            left = a + rho * (b - a)
            f_left = f(left)
        else:
            a, left, f_left = left, right, f_right
            if b - a <= width:
                return a, b
            right = b - rho * (b - a)
            f_right = f(right)
    raise ValueError("need a < b, a width that rounding allows, and no nan from f")
    # END SOLUTION


# %%
check(golden_reuse)

# %%
show.stages(golden_reuse, Q, 0, 2, width=0.32)

# %% [markdown]
# Ten shots make nine iterations, and $80 \times 0.618^9 = 1.05$ degrees. That is slightly too wide.
#
# > **A place to stop.** You have written three of the four searches. Save your notebook. When you return, choose **Run > Run All Cells** first.
#
# ## 5. Plan backwards from the last shot
#
# Golden section always leaves a probe well placed for the next iteration, even when there is no next iteration. If we know the budget, we can do better by letting $\rho$ change.
#
# Call the final length 1. The last iteration can at best halve its interval, so that one has length 2. What came before?

# %%
show.ladder()

# %% [markdown]
# In each row the two probes sit at the lengths of the next two rows, and they are mirror images. So each length is the sum of the next two, and the lengths are the **Fibonacci numbers**:
#
# $$F_1 = 1,\quad F_2 = 2,\quad F_3 = 3,\quad F_4 = 5,\quad F_5 = 8,\ \ldots$$
#
# With $N$ iterations, iteration $k$ shrinks $F_{N-k+2}$ units to $F_{N-k+1}$, so it uses
#
# $$\rho_k = 1 - \frac{F_{N-k+1}}{F_{N-k+2}}.$$
#
# There is one difficulty. In the last iteration $\rho_N = 1/2$, so the new probe would land on the old one, and tell us nothing. We move it aside by a small fraction $\epsilon$ of that iteration's interval. The final length is then at most
#
# $$\frac{(b - a)(1 + 2\epsilon)}{F_{N+1}}.$$
#
# > **Algorithm 5.4: Fibonacci search.** Given $[a, b]$, `width` and $\epsilon$.
# >
# > 1. Let $N$ be the least number for which $(b - a)(1 + 2\epsilon)/F_{N+1} \le$ `width`.
# > 2. In iterations $k = 1, \dots, N - 1$, compare probes at $a + \rho_k(b - a)$ and $b - \rho_k(b - a)$, and cut as in Algorithm 5.3. After the first iteration, only one of the two probes is new.
# > 3. The last iteration starts with a known probe at the midpoint. Probe at $\epsilon$ times the current length from it, on either side, and cut as usual.
#
# Kiefer proved in 1953 that, apart from $\epsilon$, no method that compares values has a better guarantee. For $Q$ with $\epsilon = 0.1$, four iterations guarantee a length of $2 \times 1.2/8 = 0.3$. Their $\rho$ are $3/8$, $2/5$, $1/3$ and $1/2$:
#
# | iteration | probes | $Q$ there | interval kept |
# |---|---|---|---|
# | 1 | 0.75, 1.25 | -24.34, -18.65 | [0, 1.25] |
# | 2 | 0.5, *0.75* | -21.69, -24.34 | [0.5, 1.25] |
# | 3 | *0.75*, 1 | -24.34, -23.00 | [0.5, 1] |
# | 4 | 0.7, *0.75* | -24.16, -24.34 | [0.7, 1] |
#
# **Exercise.** Write Algorithm 5.4 as `fibonacci_search(f, a, b, width, eps=0.1)`, where `eps` is $\epsilon$.
#
# - Make exactly $N$ iterations, even if the interval is short enough sooner.
# - **Allowance:** $N + 1$ evaluations.
#
# <details><summary>Hint 1: the numbers</summary>
#
# Start a list as `[1, 1, 2]`, so that `F[n]` is $F_n$. Extend it until its last entry is large enough. That entry is $F_{N+1}$.
#
# </details>
#
# <details><summary>Hint 2: one loop for all the iterations</summary>
#
# Carry just the lowest probe and its value. Each iteration adds a new probe: at whichever of its two places is further from the one you carry or, in the last iteration, just beside it. Then see which of the two is on the left, and cut.
#
# </details>


# %%
def fibonacci_search(f, a, b, width, eps=0.1):
    """Shrink [a, b] to at most `width`, in the fewest iterations. Return (a, b)."""
    # BEGIN SOLUTION
    if not (width > 0 and 0 < b - a < np.inf):
        raise ValueError("need finite a < b, and width > 0")
    F = [1, 1, 2]
    while (b - a) * (1 + 2 * eps) / F[-1] > width:
        F.append(F[-1] + F[-2])
    N = len(F) - 2
    best = a + (1 - F[N] / F[N + 1]) * (b - a)
    f_best = f(best)
    for k in range(1, N + 1):
        rho = 1 - F[N - k + 1] / F[N - k + 2]
        if k == N:
            new = best - eps * (b - a)
        elif best < (a + b) / 2:
            new = b - rho * (b - a)
        else:
            new = a + rho * (b - a)
        (left, f_left), (right, f_right) = sorted([(best, f_best), (new, f(new))])
        if not a < left < right < b or np.isnan(f_left + f_right):
            raise ValueError("need a width and eps that rounding allows, and no nan from f")
        if f_left <= f_right:
            b, best, f_best = right, left, f_left
        else:
            a, best, f_best = left, right, f_right
    return a, b
    # END SOLUTION


# %%
check(fibonacci_search)

# %% [markdown]
# **Predict.** You ask for a smaller `width`. Do the *first* two probes move?
#
# - (a) They can move
# - (b) They stay where they are
#
# **Explore.** Change `width`, and watch the first two rows.

# %%
show.explore_stages(fibonacci_search, Q, 0, 2, eps=0.1)

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(a) is right.** They move whenever $N$ changes, because the plan is made backwards from the end.
#
# - **Not (b).** That is true of golden section. Here $\rho_1$ depends on the number of iterations.
#
# With four iterations the first probes are 0.75 and 1.25. With five they are 0.769 and 1.231. With more, they approach golden section's 0.764 and 1.236.
#
# </details>
#
# **Explore.** Play again, and think of 80 as 8 units of 10. Then choose a hidden valley, which does not move, and try to get under 11. (Without widgets, `show.game([40, 41, 20])` plays a list of probes.)

# %%
show.play()

# %% [markdown]
# **Question 2.** Which five probes tie with Fibonacci against the adversary? Against a hidden valley you can do better than 11. Why does that not contradict Kiefer?
#
# <!-- question: elimination_adversary -->

# %% [markdown]
# **Your answer.** Start with 30 and 50, then always mirror the lowest probe in the interval that is left, and put the last probe one unit from the midpoint: 30, 50, 20, 10, 11. Kiefer's theorem is about the worst case. Probes bunched around a lucky guess leave a tiny interval, but the same probes leave a long one when the valley is elsewhere, and the adversary always puts it elsewhere.
#
# **Rubric.**
#
# - Five probes that reach 11: 30 and 50, two mirror images, and a last probe beside the midpoint.
# - The theorem is about the worst case, and a lucky game is not the worst case.

# %% [markdown]
# ## 6. The race
#
# Here are your four functions on $Q$, each run with many values of `width`. Fibonacci search has $\epsilon = 0.01$.
#
# **Predict.** As the budget grows, Fibonacci's lead over golden section will
#
# - (a) grow without limit
# - (b) stay about the same
# - (c) disappear

# %%
searches = dichotomous_search, interval_halving, golden_reuse, fibonacci_search
show.explore_race(searches, Q, 0, 2, minimizer=0.7808840531)

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(b) is right.** The gain comes from the last few iterations, however many come before them.
#
# - **Not (a).** That needs a better factor for each evaluation. But far from the last iteration, $\rho_k$ is almost golden section's $\rho$.
# - **Not (c).** The early iterations become alike, but golden section never uses its last iterations as well.
#
# Each line is straight on this logarithmic scale: every method converges **linearly**. There are just two slopes. Needing only one new probe in each iteration changes the slope, so that lead grows without limit. Planning only shifts the line: Fibonacci stays 15 to 17% ahead of golden section, for any budget.
#
# If one of your functions uses its spare evaluation, its line is one place further right, and its bar is shorter.
#
# </details>
#
# **Question 3.** For large $N$, golden section's final interval is 1.17 times Fibonacci's ideal length $(b - a)/F_{N+1}$. For which $\epsilon$ is that advantage gone? Give another reason why libraries offer golden section and not Fibonacci search.
#
# <!-- question: elimination_fibonacci -->

# %% [markdown]
# **Your answer.** It is gone when $1 + 2\epsilon \ge 1.17$, so from about $\epsilon = 0.085$: with the default of 0.1, Fibonacci's guarantee is slightly the worse. Even at best it saves less than one evaluation. And it must know the number of iterations in advance, while golden section can stop, or go on, at any moment.
#
# **Rubric.**
#
# - Solves $1 + 2\epsilon = 1.17$, for $\epsilon$ of about 0.085.
# - Gives a practical reason, such as that Fibonacci search must know its number of iterations in advance.

# %% [markdown]
# ## 7. Ten shots
#
# `counted_shot` notes each angle in the list `angles`.

# %%
angles = []


def counted_shot(degrees):
    angles.extend(np.ravel(degrees))
    return shot(degrees)


# %% [markdown]
# **Task.** Run each method on `counted_shot` over $[5, 85]$ with `width=1`, `delta=0.05` and `eps=0.01`. Call `angles.clear()` before each. Set `shots_taken` to the list of the four counts, in the lab's order, and `last_interval` to Fibonacci's result.
#
# <!-- task: elimination_shots -->

# %%
# BEGIN SOLUTION
shots_taken = []
for search, extra in zip(searches, ([0.05], [], [], [0.01])):
    angles.clear()
    last_interval = search(counted_shot, 5, 85, 1, *extra)
    shots_taken.append(len(angles))
print(shots_taken)
# END SOLUTION

# %%
check_task("elimination_shots")

# %% [markdown]
# <details><summary>What you should see</summary>
#
# With no spare evaluation, they take 14, 15, 11 and 10 shots. (Halving takes fewer if it skips a quarter point that cannot be the lowest.) Only Fibonacci search keeps to the budget. If yours takes one more, look for a probe that is evaluated and never compared.
#
# </details>
#
# **Task.** Set `scipy_angle` to the `.x` of `optimize.minimize_scalar(shot, bounds=(5, 85), method="bounded")`. Plot the distance from 5 to 85 degrees with `plt.plot`, and mark that angle on the curve.
#
# <!-- task: elimination_scipy -->

# %%
# BEGIN SOLUTION
scipy_angle = optimize.minimize_scalar(shot, bounds=(5, 85), method="bounded").x
grid = np.linspace(5, 85, 40)
plt.plot(grid, -shot(grid), color="black")
plt.plot(scipy_angle, -shot(scipy_angle), "D", label="SciPy's angle")
plt.xlabel("angle (degrees)")
plt.ylabel("distance (m)")
plt.legend()
plt.show()
# END SOLUTION

# %%
check_task("elimination_scipy")

# %% [markdown]
# The best angle is about 40.4 degrees, inside all four intervals. SciPy's method can beat Fibonacci on a smooth curve like this one, because it uses *how much* the values differ. That is Lab 7.
#
# ## 8. Find the bug
#
# This dichotomous search on $P(x) = x^2 - 7x + 12$ starts from $[2, 4]$, with $\delta = 0.3$ and `width` = 0.8. Its final interval does contain the minimizer, 3.5.
#
# | iteration | probes | $P$ there | interval kept |
# |---|---|---|---|
# | 1 | 2.7, 3.3 | 0.39, -0.21 | [2.7, 4] |
# | 2 | 3.05, 3.65 | -0.05, -0.23 | [2.7, 3.65] |
# | 3 | 2.875, 3.475 | 0.14, -0.25 | [2.875, 3.65] |
#
# And a golden section search on $Q$ over $[0, 2]$ probed 0.7639, 1.2361, 0.4721, and then 1.5279.
#
# **Question 4.** Find the first wrong number in each run, and the mistake that caused it. Why is "the minimizer is in the final interval" too weak a test?
#
# <!-- question: elimination_bug -->

# %% [markdown]
# **Your answer.** In iteration 2 the left value is the larger, so the interval should become $[3.05, 4]$, and then $[3.05, 3.825]$. The wrong side was kept. It did no harm only because 3.5 lies between the two probes, which both sides contain: a wrong search can meet that test by luck. In the golden run the fourth probe should be 0.9443. The logged 1.5279 is outside $[0.4721, 1.2361]$: it is $b + \rho(b - a)$, with a plus for the minus.
#
# **Rubric.**
#
# - Iteration 2 kept the wrong side: the interval should be $[3.05, 4]$.
# - The fourth golden probe should be 0.9443; 1.5279 comes from $b + \rho(b - a)$.
# - A wrong search can keep the minimizer by luck.

# %% [markdown]
# ## Summary
#
# Every elimination method keeps at least the part between the neighbours of the lowest probe. To compare methods, count evaluations, not iterations.
#
# | method | evaluations for $N$ iterations | what is left of a length $L$ | one evaluation multiplies the length by |
# |---|---|---|---|
# | dichotomous | $2N$ | $2\delta + (L - 2\delta)/2^N$ | 0.707 |
# | interval halving | $2N + 1$ | $L/2^N$ | 0.707 |
# | golden section | $N + 1$ | $0.618^N L$ | 0.618 |
# | Fibonacci | $N + 1$ | $(1 + 2\epsilon)L/F_{N+1}$ at most | about 0.618 |
#
# | symbol | meaning |
# |---|---|
# | $\delta$ | the distance of each dichotomous probe from the midpoint |
# | $\rho$, $\rho_k$ | how far in from its end each probe sits, as a fraction of the length |
# | $F_n$ | the Fibonacci numbers 1, 2, 3, 5, 8, ... |
# | $\epsilon$ | the gap between Fibonacci's last two probes, as a fraction of the length |
#
# **Hand in** this notebook: choose **Kernel > Restart Kernel and Run All Cells**, look at the four cards, save, and upload the `.ipynb` file.
#
# **Next:** every search so far was given an interval with the minimizer in it. Lab 6 finds one.

# %% [markdown]
# ## Going further (optional)
#
# <details><summary>Why it works</summary>
#
# **Elimination.** Let $f$ be strictly decreasing on $[a, x^*]$ and strictly increasing on $[x^*, b]$, and take probes $p < q$. If $f(p) \le f(q)$, then $x^* \le q$.
#
# *Proof.* Suppose instead that $x^* > q$. Then both probes lie where $f$ decreases, so $f(p) > f(q)$, which is a contradiction. In the same way, $f(p) \ge f(q)$ gives $x^* \ge p$. We needed no derivative, and not even continuity. $\square$
#
# **A fixed ratio must be golden.** Suppose that each iteration keeps the same share $t$ of the length, with $1/2 < t < 1$, and reuses a probe. On $[0, 1]$ the probes are $1 - t$ and $t$. If $[0, t]$ is kept, its probes are $t(1 - t)$ and $t^2$, and one of them must be $1 - t$. The first needs $t = 1$, which removes nothing. The second needs $t^2 = 1 - t$, so $t = 0.618$.
#
# **With a changing ratio, Fibonacci's are the best.** Let iteration $k$ start with the length $L_k$, and use $0 \le \rho_k \le 1/2$, so that $L_{k+1} = (1 - \rho_k)L_k$. As in the picture of section 5, the old left probe becomes the right probe: $\rho_k L_k = (1 - \rho_{k+1})L_{k+1}$. That is,
#
# $$\rho_{k+1} = 1 - \frac{\rho_k}{1 - \rho_k}, \qquad\text{or}\qquad L_k = L_{k+1} + L_{k+2}.$$
#
# *Theorem.* Under this rule, for $N \ge 2$, the product $(1 - \rho_1)\cdots(1 - \rho_N) = L_{N+1}/L_1$ is at least $1/F_{N+1}$, and only Fibonacci's ratios reach that.
#
# *Proof.*
#
# 1. Start from $L_1 = L_2 + L_3$. Replace $L_2$ by $L_3 + L_4$, to get $L_1 = 2L_3 + L_4$. Replace $L_3$, to get $L_1 = 3L_4 + 2L_5$.
# 2. Each new coefficient is the sum of the previous two. So we end, with $F_0 = 1$, at $L_1 = F_{N-1}L_N + F_{N-2}L_{N+1}$.
# 3. Since $\rho_N \le 1/2$, we have $L_N \le 2L_{N+1}$. So $L_1 \le (2F_{N-1} + F_{N-2})L_{N+1}$.
# 4. That coefficient is $F_{N-1} + F_N = F_{N+1}$, which gives the bound.
# 5. Equality in step 3 needs $\rho_N = 1/2$, and then the rule fixes every earlier ratio. $\square$
#
# Kiefer's theorem is stronger: it covers every way to choose probes, symmetric or not.
#
# </details>
# <details><summary>Practice on paper</summary>
#
# **A.** An interval of length 10 must shrink to at most 0.05. How many evaluations does each of the four methods need, with $\delta = 0.01$ and $\epsilon = 0.05$?
#
# **B.** Carry out Fibonacci search on $3x^2 - 22x$ over $[0, 13]$, with `width` = 1.25 and $\epsilon = 0.1$. Put the last probe on the left. List the probes, and the interval after each iteration.
#
# **C.** Prove that $N$ dichotomous iterations turn the length $L$ into $2\delta + (L - 2\delta)/2^N$. Deduce that the search cannot end if `width` $\le 2\delta < L$.
#
# **D.** For large $n$, $F_n \approx \varphi^{n+1}/\sqrt 5$, where $\varphi = (1 + \sqrt 5)/2$. Find the exact limit of golden section's final length divided by Fibonacci's ideal length, for the same number of evaluations. What fraction of one evaluation is that gain worth?
#
# </details>
# <details><summary>Read on</summary>
#
# - Chong and Żak, *An Introduction to Optimization*, 4th edition, chapter 7: golden section and Fibonacci search, with worked examples.
# - Kochenderfer and Wheeler, *Algorithms for Optimization*, chapter 3, "Bracketing": the same methods as short programs.
# - Kiefer, "Sequential minimax search for a maximum", *Proceedings of the American Mathematical Society* 4 (1953), 502-506: the original theorem.
#
# </details>

# %% [markdown]
# **Worked answers.**
#
# **A.** Dichotomous: $0.02 + 9.98/2^N \le 0.05$ needs $N = 9$. Halving: $2^N \ge 200$ needs $N = 8$. Golden section: $N \ge \ln 200/\ln 1.618 = 11.01$, so $N = 12$. Fibonacci: $F_{N+1} \ge 220$ needs $F_{12} = 233$, so $N = 11$. That makes 18, 17, 13 and 12 evaluations.
#
# **B.** $13 \times 1.2/F_6 = 1.2$, so $N = 5$. The probes are 5, 8, 3, 2, 4, 3.8, with the values -35, 16, -39, -32, -40, -40.28. The intervals are $[0, 8]$, $[0, 5]$, $[2, 5]$, $[3, 5]$ and $[3, 4]$.
#
# **C.** An iteration gives $L' = L/2 + \delta$, so $L' - 2\delta = (L - 2\delta)/2$. By induction, $L - 2\delta$ is halved $N$ times. It stays positive, so the length stays above $2\delta$, and so above `width`.
#
# **D.** Both make $N$ iterations with $N + 1$ evaluations. The ratio is $\varphi^{-N}F_{N+1} \to \varphi^2/\sqrt 5 = 1.171$. One evaluation gains a factor $\varphi$, so this is worth $\ln 1.171/\ln\varphi = 0.33$ of an evaluation.
