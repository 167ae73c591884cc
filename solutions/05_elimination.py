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
# A machine launches a baseball at 45 metres a second. At which angle does the ball carry furthest? In a vacuum the answer would be 45 degrees, but air drag changes it, and leaves us no formula. The only way to learn the distance is to take a shot.
#
# You have **ten shots**, and you must trap the best angle in an interval **one degree wide**. So the question is no longer whether a search gets there, but what it buys with each evaluation. We will build four searches, and only the last of them can do the job.
#
# **In this lab (about 90 minutes) you will**
#
# - write four searches that differ only in where they probe;
# - race them, and measure what each gains from one evaluation;
# - find the best possible plan for a fixed budget, and try to beat it.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import integrate, optimize

from lab_helpers import check
from lab_helpers.display import elimination as show

# %% [markdown]
# Our shots are simulated; you need not read how. We minimize, so `shot` returns *minus* the distance.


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
# An end of the interval counts as a neighbour. Every **elimination method** repeats one **stage**: probe, compare, and throw away what lies beyond those neighbours.
#
# **Explore.** A minimizer is hidden in $[0, 80]$. You have five probes: move the slider, and press **Probe**. Make the last interval as short as you can. Your opponent, the adversary, does not decide where the minimizer is until it has to, and always gives you the worse news. A method called Fibonacci search gets down to 11. Can you?

# %%
show.play()

# %% [markdown]
# Note your best score; we will play again. A method's score against the adversary is its **guarantee**, the length that it reaches on *any* unimodal function.
#
# ## 2. Two probes close together
#
# The obvious plan is to cut the interval in half. Put two probes a small distance $\delta$ either side of the midpoint $m$, to see which way the function slopes. This is **dichotomous search**.

# %%
show.one_stage("dichotomous")

# %% [markdown]
# A stage turns the length $L$ into $L/2 + \delta$. That is a little more than half, and the length can never get down to $2\delta$, the gap between the probes.
#
# Shots are precious, so we rehearse on $Q(x) = x^4 - 14x^3 + 60x^2 - 70x$, whose minimizer in $[0, 2]$ is 0.7809. Each method will run until the length is at most `width` = 0.32. With $\delta = 0.05$ that takes **8 evaluations**:
#
# | stage | probes | $Q$ there | interval kept |
# |---|---|---|---|
# | 1 | 0.95, 1.05 | -23.54, -22.34 | [0, 1.05] |
# | 2 | 0.475, 0.575 | -21.16, -22.96 | [0.475, 1.05] |
# | 3 | 0.7125, 0.8125 | -24.22, -24.34 | [0.7125, 1.05] |
# | 4 | 0.8313, 0.9313 | -24.29, -23.71 | [0.7125, 0.9313] |


# %%
def Q(x):
    return x**4 - 14 * x**3 + 60 * x**2 - 70 * x


# %% [markdown]
# **All four exercises** take a function `f` that is unimodal on $[a, b]$, stop as soon as $b - a \le$ `width`, and return the final interval `(a, b)`. You may assume that at least three stages are needed. Each has an allowance of evaluations, and the check lets you spend one more. The steps must be your own, not SciPy's.
#
# **Exercise.** Write `dichotomous_search(f, a, b, width, delta)`.
#
# - **One stage:** probe at $m - \delta$ and $m + \delta$. If the left value is larger, keep $[m - \delta, b]$; otherwise keep $[a, m + \delta]$.
# - **Raise** `ValueError` if $2\delta \ge$ `width`, since the search could never end.
# - **Allowance:** $2N$ evaluations for $N$ stages.
#
# <details><summary>Hint: the shape of the function</summary>
#
# First the test on `delta`, with `raise ValueError("your message")`. Then a `while` loop, in which each stage moves one end to the *higher* probe.
#
# </details>


# %%
def dichotomous_search(f, a, b, width, delta):
    """Shrink [a, b] to at most `width`, with two probes around its midpoint. Return (a, b)."""
    # BEGIN SOLUTION
    if 2 * delta >= width:
        raise ValueError("width must be larger than 2 * delta")
    while b - a > width:
        middle = (a + b) / 2
        left, right = middle - delta, middle + delta
        if f(left) > f(right):
            a = left
        else:
            b = right
    return a, b
    # END SOLUTION


# %%
check(dichotomous_search)

# %% [markdown]
# Watch your code spend its evaluations, one to a row. Each bar runs between the neighbours of the lowest probe so far.

# %%
show.explore_stages(dichotomous_search, Q, 0, 2, delta=0.03)

# %% [markdown]
# The last bar can be shorter than the interval you return: this method compares only within a pair, and forgets the rest.
#
# A smaller $\delta$ looks like a free gain, so let us try 0.001 degrees on the ball. But real distances are read off a tape, to the nearest metre.


# %%
def taped_shot(degrees):
    return np.round(shot(degrees))


show.stages(dichotomous_search, taped_shot, 5, 85, width=2, delta=0.001)

# %% [markdown]
# **Question 1.** The search ends far from the best angle. What did it see in its first stage? What sets a lower limit on $\delta$, and is there such a limit without a tape?

# %% [markdown]
# **Your answer.** It saw a tie. Shots 0.002 degrees apart land about a millimetre apart, so the tape reads the same for both. The rule then keeps the left part, at every stage, and slides to 5 degrees. The two values must differ by more than the error in measuring them, so $2\delta$ times the slope must exceed that error. A computer rounds too, and the slope vanishes at the minimizer, so there is always a limit.

# %% [markdown]
# ## 3. Halving with probes far apart
#
# We can halve the interval exactly, and with no close pair. **Interval halving** probes the midpoint and both quarter points, and keeps the half that is centred on the lowest.

# %%
show.one_stage("halving")

# %% [markdown]
# The lowest probe is always the midpoint of the next interval, and we know its value. So after the first stage, only two probes are new. Reused ones are in *italics*. Now $Q$ takes **7 evaluations**:
#
# | stage | probes | $Q$ there | interval kept |
# |---|---|---|---|
# | 1 | 0.5, 1, 1.5 | -21.69, -23.00, -12.19 | [0.5, 1.5] |
# | 2 | 0.75, *1*, 1.25 | -24.34, -23.00, -18.65 | [0.5, 1] |
# | 3 | 0.625, *0.75*, 0.875 | -23.58, -24.34, -24.11 | [0.625, 0.875] |
#
# **Exercise.** Write `interval_halving(f, a, b, width)`.
#
# - **One stage:** compare the midpoint with the two quarter points, and keep the half centred on the lowest. Reuse its value in the next stage.
# - **Allowance:** $2N + 1$ evaluations for $N$ stages.
#
# <details><summary>Hint: what to carry from stage to stage</summary>
#
# Evaluate the midpoint once, before the loop. There are three outcomes. In two of them the centre moves, and its value must move with it.
#
# </details>


# %%
def interval_halving(f, a, b, width):
    """Shrink [a, b] to at most `width`, by half a stage. Return (a, b)."""
    # BEGIN SOLUTION
    middle = (a + b) / 2
    f_middle = f(middle)
    while b - a > width:
        left, right = a + (b - a) / 4, b - (b - a) / 4
        f_left, f_right = f(left), f(right)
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
# A red cross would mark a point that you paid for twice. Both methods so far pay two evaluations for a half, so one evaluation multiplies the length by $\sqrt{1/2} \approx 0.707$.
#
# ## 4. One new probe a stage
#
# Reuse helped, so take it further. Put two probes a fraction $\rho$ of the length in from each end. A stage keeps $1 - \rho$ of the interval, with the lower probe inside. That probe is in place for the next stage if $(1 - \rho)^2 = \rho$, which gives
#
# $$\rho = \frac{3 - \sqrt 5}{2} \approx 0.382.$$
#
# This is the **golden section** of Lab 1. A stage keeps more than half, 0.618, but it costs only *one* evaluation. Now $Q$ takes **5 evaluations**:
#
# | stage | probes | $Q$ there | interval kept |
# |---|---|---|---|
# | 1 | 0.7639, 1.2361 | -24.36, -18.96 | [0, 1.2361] |
# | 2 | 0.4721, *0.7639* | -21.10, -24.36 | [0.4721, 1.2361] |
# | 3 | *0.7639*, 0.9443 | -24.36, -23.59 | [0.4721, 0.9443] |
# | 4 | 0.6525, *0.7639* | -23.84, -24.36 | [0.6525, 0.9443] |
#
# **Exercise.** Write `golden_reuse(f, a, b, width)`.
#
# - **One stage:** the probes are $a + \rho(b - a)$ and $b - \rho(b - a)$. The higher one becomes an end, and the lower one serves again. Compute $\rho$ from $\sqrt 5$; do not type a rounded value.
# - **Allowance:** $N + 1$ evaluations for $N$ stages.
#
# <details><summary>Hint 1: who becomes whom</summary>
#
# Follow 0.7639 down the table. When the left part is kept, the old left probe becomes the *right* probe, and the new one goes on the left.
#
# </details>
#
# <details><summary>Hint 2: the order of the assignments</summary>
#
# Keep two probes and two values. In each branch move the end first, then hand over the surviving probe with its value, and only then place the new probe in the new interval.
#
# </details>


# %%
def golden_reuse(f, a, b, width):
    """Shrink [a, b] to at most `width`, with one new probe a stage. Return (a, b)."""
    # BEGIN SOLUTION
    rho = (3 - np.sqrt(5)) / 2
    left, right = a + rho * (b - a), b - rho * (b - a)
    f_left, f_right = f(left), f(right)
    while True:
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
    # END SOLUTION


# %%
check(golden_reuse)

# %%
show.stages(golden_reuse, Q, 0, 2, width=0.32)

# %% [markdown]
# Now every row after the first shortens the bar. Yet ten shots make nine stages, and $80 \times 0.618^9 = 1.05$ degrees. We just miss.
#
# ## 5. Plan backwards from the last shot
#
# Golden section always leaves a probe well placed for the next stage, even when there is no next stage. If we know the budget, we can do better by letting $\rho$ change.
#
# Call the final length 1. The last stage can at best halve its interval, so that one has length 2. What came before?

# %%
show.ladder()

# %% [markdown]
# In each row the two probes sit at the lengths of the next two rows, and they are mirror images. So each length is the sum of the next two, and the lengths are the **Fibonacci numbers**:
#
# $$F_1 = 1,\quad F_2 = 2,\quad F_3 = 3,\quad F_4 = 5,\quad F_5 = 8,\ \ldots$$
#
# With $N$ stages, stage $k$ shrinks $F_{N-k+2}$ units to $F_{N-k+1}$, so it uses
#
# $$\rho_k = 1 - \frac{F_{N-k+1}}{F_{N-k+2}}.$$
#
# There is one snag. In the last stage $\rho_N = 1/2$, so the new probe would land on the old one, and tell us nothing. We move it aside by a small fraction $\epsilon$ of that stage's interval. The final length is then at most
#
# $$\frac{(b - a)(1 + 2\epsilon)}{F_{N+1}}.$$
#
# Kiefer proved in 1953 that, apart from $\epsilon$, no method that compares values has a better guarantee. For $Q$ with $\epsilon = 0.1$, four stages promise $2 \times 1.2/8 = 0.3$. Their $\rho$ are $3/8$, $2/5$, $1/3$ and $1/2$:
#
# | stage | probes | $Q$ there | interval kept |
# |---|---|---|---|
# | 1 | 0.75, 1.25 | -24.34, -18.65 | [0, 1.25] |
# | 2 | 0.5, *0.75* | -21.69, -24.34 | [0.5, 1.25] |
# | 3 | *0.75*, 1 | -24.34, -23.00 | [0.5, 1] |
# | 4 | 0.7, *0.75* | -24.16, -24.34 | [0.7, 1] |
#
# **Exercise.** Write `fibonacci_search(f, a, b, width, eps=0.1)`.
#
# - **Plan:** $N$ is the least number for which $(b - a)(1 + 2\epsilon)/F_{N+1} \le$ `width`. Make exactly $N$ stages.
# - **Stages 1 to $N - 1$** are those of `golden_reuse`, with $\rho_k$ in place of $\rho$.
# - **The last stage** starts with a known probe at the midpoint. Put the new one `eps` times the current length away from it, on either side, and cut as usual.
# - **Allowance:** $N + 1$ evaluations.
#
# <details><summary>Hint 1: the numbers</summary>
#
# Start a list as `[1, 1, 2]`, so that `F[n]` is $F_n$. Extend it until its last entry is large enough. That entry is $F_{N+1}$.
#
# </details>
#
# <details><summary>Hint 2: one loop for all the stages</summary>
#
# Carry just the lowest probe and its value. Each stage adds a new probe: at whichever of its two places is further from the one you carry or, in the last stage, just beside it. Then see which of the two is on the left, and cut.
#
# </details>


# %%
def fibonacci_search(f, a, b, width, eps=0.1):
    """Shrink [a, b] to at most `width`, in the fewest stages. Return (a, b)."""
    # BEGIN SOLUTION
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
        if f_left <= f_right:
            b, best, f_best = right, left, f_left
        else:
            a, best, f_best = left, right, f_right
    return a, b
    # END SOLUTION


# %%
check(fibonacci_search)

# %%
show.explore_stages(fibonacci_search, Q, 0, 2, eps=0.1)

# %% [markdown]
# Change the width, and even the *first* probes can move: the whole plan depends on where it ends.
#
# **Task.** Play again, with the ladder in mind: 80 is 8 units of 10. Then switch to a hidden valley, which stays put, and try to get under 11. (Without widgets, `show.game([40, 41, 20])` plays a list of probes.)

# %%
show.play()

# %% [markdown]
# **Question 2.** Which five probes tie with Fibonacci against the adversary? Against a hidden valley you can do better than 11. Why does that not contradict Kiefer?

# %% [markdown]
# **Your answer.** Start with 30 and 50, then always mirror the lowest probe in the interval that is left, and put the last probe one unit from the midpoint: 30, 50, 20, 10, 11. Kiefer's theorem is about the worst case. Probes bunched around a lucky guess leave a tiny interval, but the same probes leave a long one when the valley is elsewhere, and the adversary always puts it elsewhere.

# %% [markdown]
# ## 6. The race
#
# Here are your four functions on $Q$, each run with many widths. Fibonacci search has $\epsilon = 0.01$. How much does the winner's lead grow with the budget?

# %%
searches = dichotomous_search, interval_halving, golden_reuse, fibonacci_search
show.explore_race(searches, Q, 0, 2, minimizer=0.7808840531)

# %% [markdown]
# Each line is straight on this logarithmic scale: every method converges **linearly**. There are just two slopes. Reusing a probe at every stage changes the slope, so that lead grows without limit. Planning ahead only shifts the line: Fibonacci stays some 15 to 17% ahead of golden section, whatever the budget. (If one of your functions uses its spare evaluation, its line sits one place further right and its bar is shorter, by a whole stage's factor.)
#
# **Question 3.** For large $N$, golden section's final interval is 1.17 times Fibonacci's ideal length $(b - a)/F_{N+1}$. For which $\epsilon$ is that advantage gone? Give another reason why libraries offer golden section and not Fibonacci search.

# %% [markdown]
# **Your answer.** It is gone when $1 + 2\epsilon \ge 1.17$, so from about $\epsilon = 0.085$: with the default of 0.1, Fibonacci's guarantee is slightly the worse. Even at best it saves less than one evaluation. And it must know the number of stages in advance, while golden section can stop, or go on, at any moment.

# %% [markdown]
# ## 7. Ten shots
#
# **Task.** Run each method on `shot` over $[5, 85]$ with `width=1`, taking `delta=0.05` and `eps=0.01`. Print its interval and the number of shots that it took. To count, pass `counted_shot`, and call `angles.clear()` before each search.

# %%
angles = []


def counted_shot(degrees):
    angles.extend(np.ravel(degrees))
    return shot(degrees)


# %%
# BEGIN SOLUTION
for search, extra in zip(searches, ([0.05], [], [], [0.01])):
    angles.clear()
    low, high = search(counted_shot, 5, 85, 1, *extra)
    print(f"{search.__name__:18} [{low:.2f}, {high:.2f}] in {len(angles)} shots")
# END SOLUTION

# %% [markdown]
# With no evaluation to spare, they take 14, 15, 11 and 10 shots (halving takes fewer if it skips a quarter point that cannot win). Only Fibonacci search keeps to the budget. If yours takes one more, look for a probe that is evaluated and never compared.
#
# **Task.** Compare with SciPy: print the angle that `optimize.minimize_scalar(shot, bounds=(5, 85), method="bounded")` finds. Then plot the distance against the angle with `plt.plot`, and mark Fibonacci's ten shots and SciPy's angle.

# %%
# BEGIN SOLUTION
theirs = optimize.minimize_scalar(shot, bounds=(5, 85), method="bounded")
print(f"SciPy: {theirs.x:.1f} degrees, for {-theirs.fun:.1f} metres")

angles.clear()
fibonacci_search(counted_shot, 5, 85, 1, 0.01)
grid = np.linspace(5, 85, 40)
plt.plot(grid, -shot(grid), color="black")
plt.plot(angles, -shot(angles), "o", label="Fibonacci's shots")
plt.axvline(theirs.x, color="grey", linestyle=":", label="SciPy's angle")
plt.xlabel("angle (degrees)")
plt.ylabel("distance (m)")
plt.legend()
plt.show()
# END SOLUTION

# %% [markdown]
# The best angle is about 40.4 degrees, inside all four intervals. SciPy's method can beat Fibonacci on a smooth curve like this one, because it uses *how much* the values differ. That is Lab 7.
#
# ## 8. Find the bug
#
# This dichotomous search on $P(x) = x^2 - 7x + 12$ starts from $[2, 4]$, with $\delta = 0.3$ and `width` = 0.8. Its final interval does contain the minimizer, 3.5.
#
# | stage | probes | $P$ there | interval kept |
# |---|---|---|---|
# | 1 | 2.7, 3.3 | 0.39, -0.21 | [2.7, 4] |
# | 2 | 3.05, 3.65 | -0.05, -0.23 | [2.7, 3.65] |
# | 3 | 2.875, 3.475 | 0.14, -0.25 | [2.875, 3.65] |
#
# And a golden section search on $Q$ over $[0, 2]$ probed 0.7639, 1.2361, 0.4721, and then 1.5279.
#
# **Question 4.** Find the first wrong number in each run, and the slip behind it. Why is "the minimizer is in the final interval" too weak a test?

# %% [markdown]
# **Your answer.** In stage 2 the left value is the larger, so the interval should become $[3.05, 4]$, and then $[3.05, 3.825]$. The wrong side was kept. It did no harm only because 3.5 lies between the two probes, which both sides contain: a wrong search can pass that test by luck. In the golden run the fourth probe should be 0.9443. The logged 1.5279 is outside $[0.4721, 1.2361]$: it is $b + \rho(b - a)$, with a plus for the minus.

# %% [markdown]
# ## Summary
#
# Every elimination method keeps the part between the neighbours of the lowest probe. Compare methods by the evaluation, not by the stage.
#
# | method | evaluations for $N$ stages | length left of $L$ | factor an evaluation |
# |---|---|---|---|
# | dichotomous | $2N$ | $2\delta + (L - 2\delta)/2^N$ | 0.707 |
# | interval halving | $2N + 1$ | $L/2^N$ | 0.707 |
# | golden section | $N + 1$ | $0.618^N L$ | 0.618 |
# | Fibonacci | $N + 1$ | $(1 + 2\epsilon)L/F_{N+1}$ at most | 0.618, from a head start |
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
# **Next:** every search so far was handed an interval with the minimizer in it. Lab 6 finds one.
