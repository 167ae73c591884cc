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
# # Lab 6: Finding a bracket
#
# How thick should the insulation on a wall be? Each centimetre costs money to buy, and saves money on heating, but saves less than the centimetre before. Take these made-up prices for one square metre, over the life of the house, with $t$ in centimetres:
#
# $$C(t) = \underbrace{1.2\,t}_{\text{insulation}} + \underbrace{\frac{130}{0.4 + t/4}}_{\text{heating}}.$$
#
# This cost is our objective function. Golden section search could find the cheapest $t$, if we gave it an uncertainty interval: one that holds the minimizer. But nobody has given us one. All we have is the 2 cm that are on the wall now. Most real searches start like this: with one point, and a guess at a step.
#
# **In this lab (150 to 180 minutes, with a place to stop) you will**
#
# - trap a minimizer, starting from a single point;
# - narrow the trap, without wasting an evaluation;
# - decide when to stop, and see two ways to stop too soon.
#
# **You need** geometric series, and golden section search (Lab 1 or Lab 5).

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import optimize

from lab_helpers import check, check_task
from lab_helpers.labs.lab06_bracketing import figures as show


def cost(t):
    return 1.2 * t + 130 / (0.4 + t / 4)


# %% [markdown]
# ## 1. Trap a minimum
#
# Suppose that you cannot see the curve, and know the cost only at 5 cm and at 10 cm.
#
# **Predict.** The cost falls from 5 cm to 10 cm. Which third value proves that a minimum exists?
#
# - (a) A lower one, to the right
# - (b) A higher one, to the left
# - (c) A higher one, to the right
#
# **Explore.** Move the third point until a minimum is trapped.

# %%
show.explore_points(cost)

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(c) is right.** The cost falls and then rises, so it must turn in between.
#
# - **Not (a).** The cost might go on falling for ever.
# - **Not (b).** That is still one long fall, from left to right.
#
# From 11 to 35 cm the third value is lower than the second, even when it is beyond the minimum, and it proves nothing. From 36 cm it is higher.
#
# </details>
#
# ### The definition
#
# Three points $a < m < b$ with
#
# $$f(m) \le f(a) \quad\text{and}\quad f(m) \le f(b)$$
#
# are called a **three-point bracket**. In this lab we call it simply a bracket. A continuous function has a local minimizer strictly between $a$ and $b$.
#
# ## 2. Walk downhill until the ground rises
#
# Take one step to learn which way is down, and walk that way until a value is higher than the one before. The last three points are then high, low, high.
#
# How long should the steps be? Short ones are slow, and long ones give a wide bracket. So we start short, and multiply each step by a factor $g$ called the *growth*.
#
# > **Algorithm 6.1: finding a bracket.** Given a start $x_0$, a first step $h$, and a growth $g \ge 1$.
# >
# > 1. Evaluate $f$ at $x_0$ and at $x_0 + h$. You now stand at $x_0 + h$. But if $f$ rose, turn round: stand at $x_0$, with $x_0 + h$ behind you, and replace $h$ by $-h$.
# > 2. Multiply $h$ by $g$. Step by $h$ from where you stand, and evaluate $f$ there.
# > 3. If $f$ rose in that step, stop: the last three points are a bracket. A tie does not count as a rise.
# > 4. Otherwise go back to line 2.
#
# Lines 2 to 4 are one iteration.

# %%
show.strides()

# %% [markdown]
# The lower row uses the golden ratio, $g = \varphi = (1 + \sqrt 5)/2 \approx 1.618$. With a first step $h$, the first $n$ steps cover
#
# $$h\,(1 + g + \cdots + g^{n-1}) = h\,\frac{g^n - 1}{g - 1}.$$
#
# Equal steps need about $D/h$ evaluations to cover a distance $D$. Growing steps need only about $\log_g (D/h)$.
#
# Here is the walk on our test function $E(x) = e^x - 4x$, from 0 with a first step of 0.1.
#
# | iteration | step | $x$ | $E(x)$ | |
# |---|---|---|---|---|
# | | | 0 | 1.0000 | the start |
# | | 0.1 | 0.1 | 0.7052 | lower, so this way is down |
# | 1 | 0.1618 | 0.2618 | 0.2521 | lower |
# | 2 | 0.2618 | 0.5236 | -0.4063 | lower |
# | 3 | 0.4236 | 0.9472 | -1.2103 | lower |
# | 4 | 0.6854 | 1.6326 | -1.4132 | lower |
# | 5 | 1.1090 | 2.7416 | 4.5459 | higher: stop |
#
# The bracket is (0.9472, 1.6326, 2.7416), for 7 evaluations. Notice that iteration 4 had already gone beyond the minimizer, $\ln 4 = 1.3863$, though its value was still lower. That is why we keep three points and not two.


# %%
def E(x):
    return np.exp(x) - 4 * x


# %% [markdown]
# **Task.** Start from 3, with a first step of 0.1 and growth $\varphi$. Compare $E(3)$ with $E(3.1)$. Set `first_advance` to the point where iteration 1 lands.
#
# <!-- task: bracket_by_hand -->

# %%
# BEGIN SOLUTION
print(f"E(3) = {E(3):.4f} and E(3.1) = {E(3.1):.4f}, so we walk from 3.1 through 3.")
first_advance = 3 - 0.1 * 1.618034
# END SOLUTION

# %%
check_task("bracket_by_hand")

# %% [markdown]
# ## 3. Write the walk
#
# **Exercise.** Write Algorithm 6.1 as `bracket_minimum(f, x0, step, growth=PHI, maxiter=100)`. The `step` may be negative, and `growth` is at least 1.
#
# - **Return** the last three points as `(a, m, b)`, in ascending order.
# - **Raise** `RuntimeError` if $f$ has not risen after `maxiter` iterations.
#
# Evaluate `f` only once at each point. Do not call SciPy's optimizers in your function.
#
# <details><summary>Hint 1: what to remember</summary>
#
# Think of a point behind you, the point where you stand, and a point ahead. If the one ahead is not higher, each of them moves up a place. Keep the value where you stand, so that you need not ask for it again.
#
# </details>
#
# <details><summary>Hint 2: the two ways to end</summary>
#
# Return from inside a `for` loop, and put `raise RuntimeError("your message")` after it. On a walk to the left, the point behind you is the largest of the three.
#
# </details>

# %%
PHI = (1 + np.sqrt(5)) / 2


def bracket_minimum(f, x0, step, growth=PHI, maxiter=100):
    """Walk downhill from x0 until f rises. Return (a, m, b), ascending, with f(m) lowest."""
    # BEGIN SOLUTION
    behind, here = x0, x0 + step
    f_behind, f_here = f(behind), f(here)
    if f_here > f_behind:
        behind, here, f_here, step = here, behind, f_behind, -step
    for _ in range(maxiter):
        step *= growth
        ahead = here + step
        f_ahead = f(ahead)
        if f_ahead > f_here:
            return min(behind, ahead), here, max(behind, ahead)
        behind, here, f_here = here, ahead, f_ahead
    raise RuntimeError(f"f had not risen after {maxiter} iterations")
    # END SOLUTION


# %%
check(bracket_minimum)

# %% [markdown]
# **Predict.** Your code walks along the wall's cost from 2 cm, with a first step of 1. With equal steps it takes 19 evaluations. With a growth of 1.6 it takes about
#
# - (a) 7
# - (b) 12
# - (c) 17
#
# **Explore.** Change the growth, and the start.

# %%
show.explore_walk(bracket_minimum, cost, step=1)

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(a) is right.** The steps are 1, 1.6, 2.6, 4.1, 6.6 and 10.5 cm long.
#
# - **Not (b).** Eleven such steps would cover almost 3 metres.
# - **Not (c).** Each step is 1.6 times the one before, so the gain keeps growing.
#
# From 2 cm, equal steps take 19 evaluations and leave a bracket 2 cm long. A growth of 1.6 takes 7, and leaves one 17 cm long. From the far side of the valley, the walk turns round first.
#
# </details>
#
# ### A distant minimum
#
# Now let the minimum be much further away.

# %%
show.price_of_distance(bracket_minimum)

# %% [markdown]
# With growth, a first step that is a *million* times too short costs about 30 evaluations. So if you are not sure, start small.
#
# **Task.** Set `my_bracket` to your bracket for $E$ from 0 with step 0.1, and `scipy_bracket` to the first three results of `optimize.bracket(E, 0, 0.1)`. Print both.
#
# <!-- task: bracket_scipy -->

# %%
# BEGIN SOLUTION
my_bracket = bracket_minimum(E, 0, 0.1)
scipy_bracket = optimize.bracket(E, 0, 0.1)[:3]
print("ours ", np.round(my_bracket, 3))
print("SciPy", np.round(scipy_bracket, 3))
# END SOLUTION

# %%
check_task("bracket_scipy")

# %% [markdown]
# <details><summary>What you should see</summary>
#
# They differ, and both are right: a minimum has many brackets. SciPy also grows its steps by $\varphi$, but it jumps ahead when a parabola through its last three points suggests where the minimum is.
#
# </details>
#
# ## 4. When the ground never rises
#
# If insulation were free, thicker would always be cheaper. There would be no minimum, and only `maxiter` would end the walk. But a walk can also miss a minimum that is there. Start from 60 cm, with a first step of 5.

# %%
show.walk(bracket_minimum, cost, 60, 5, maxiter=6)

# %% [markdown]
# **Question 1.** The walk went right through the valley. Why did it not stop, and what would it do with more iterations? How could you change `cost` so that this start works?
#
# <!-- question: bracket_valley -->

# %% [markdown]
# **Your answer.** From 17.6 cm the next step was so long that it jumped the whole rising side, and landed at a negative thickness. The formula means nothing there, but its value is lower, so the walk never saw a rise. It falls without limit to the left, so any `maxiter` ends in the `RuntimeError`. Let `cost` return infinity for $t < 0$: the step then counts as a rise, and gives a bracket. Or search over $\ln t$, which has no forbidden values.
#
# **Rubric.**
#
# - One step jumped over the rising side, to a negative thickness with a lower value.
# - The formula falls without limit there, so the walk ends in `RuntimeError`.
# - A repair that works, such as an infinite cost for $t < 0$.

# %% [markdown]
# > **A place to stop.** You have written the first of the two functions. Save your notebook. When you return, choose **Run > Run All Cells** first.
#
# ## 5. From the walk straight into the search
#
# Now we narrow the bracket. **Golden section search** keeps two points inside an interval, each a fraction $\rho = 1/\varphi^2 \approx 0.382$ of the length from its own end. Starting it from nothing would cost two evaluations. But look at where the walk has left its middle point.

# %%
show.handover()

# %% [markdown]
# The last two steps were $h$ and $\varphi h$. The golden ratio satisfies $1 + \varphi = \varphi^2$, so $m$ is
#
# $$\frac{h}{h + \varphi h} = \frac{1}{\varphi^2} = \rho$$
#
# of the length from one end. It is already one of the two golden points. That is the reason for growing by $\varphi$. The other one is the mirror image of $m$, and lies in the longer of the two parts:
#
# $$u = m + \rho\,(e - m), \qquad\text{where } e \text{ is the end further from } m.$$
#
# Of the four points, we keep the lowest and its two neighbours. That is a bracket again, 0.618 times as long, and its middle is again a golden point.
#
# Each new point is one more iteration. The walk on $E$ took five iterations, so the table goes on:
#
# | iteration | $u$ | $E(u)$ | new bracket | length | mean of its values | which changed by |
# |---|---|---|---|---|---|---|
# | 5 | | | (0.9472, 1.6326, 2.7416) | 1.7944 | 0.6408 | |
# | 6 | 2.0562 | -0.4085 | (0.9472, 1.6326, 2.0562) | 1.1090 | -1.0107 | 1.6515 |
# | 7 | 1.3708 | -1.5447 | (0.9472, 1.3708, 1.6326) | 0.6854 | -1.3894 | 0.3787 |
# | 8 | 1.2090 | -1.4859 | (1.2090, 1.3708, 1.6326) | 0.4236 | -1.4813 | 0.0918 |
#
# ## 6. Two reasons to stop
#
# A search can be finished in two senses. Write $x$ for the best point so far, the bracket's middle.
#
# **We know where the minimum is.** The bracket is short:
#
# $$b - a \le \texttt{xtol} + \texttt{rtol}\,|x|.$$
#
# **There is nothing left to gain.** The mean $\bar f$ of the bracket's three values has stopped changing:
#
# $$|\bar f_{\text{new}} - \bar f_{\text{old}}| \le \texttt{ftol} + \texttt{rtol}\,|f(x)|.$$
#
# We watch the mean because the best value alone often stays the same for an iteration, as in iterations 6 and 8. Even the mean can change little by chance, so we ask for this on **two iterations in a row**.
#
# Each tolerance has two parts. The **relative** part, with `rtol`, asks for a number of significant digits, which suits large numbers. But it shrinks to nothing when $x$ or $f(x)$ is near 0, and then the **absolute** part takes over.
#
# > **Algorithm 6.2: bracket, then search.** Given a start $x_0$, a first step, and the three tolerances.
# >
# > 1. Find a bracket $(a, m, b)$ by Algorithm 6.1, with growth $\varphi$. Let $\bar f$ be the mean of its three values.
# > 2. Let $e$ be the end further from $m$. Evaluate $f$ at $u = m + \rho\,(e - m)$.
# > 3. Of the four points, keep the lowest and its two neighbours as the new $(a, m, b)$. Compute the mean $\bar f$ of their three values.
# > 4. Stop if the bracket is short. Stop also if $\bar f$ changed little both this time and the previous time. Otherwise go back to line 2.
#
# **Exercise.** Write Algorithm 6.2 as `bracket_and_search(f, x0, step, xtol=1e-4, ftol=1e-6, rtol=1e-8, maxiter=200)`.
#
# - Evaluate no point twice, and do not type rounded values for $\varphi$ or $\rho$.
# - Every evaluation after the first two is one iteration, in the walk or in the search. Make `maxiter` iterations at most, in all.
# - `ftol=0` turns the test on the mean off altogether.
# - **Return** `(x, converged, iterations)`: the best point, whether a test was met, and the number of iterations. Meeting a test in the last allowed iteration counts as converged.
# - If the walk finds no bracket, raise nothing: return `(x, False, iterations)`, where `x` is the last point.
#
# <details><summary>Hint 1: can I call bracket_minimum?</summary>
#
# It returns the points without their values or the count, and you need both. It is simplest to copy its loop and keep all three values.
#
# </details>
#
# <details><summary>Hint 2: lines 2 and 3</summary>
#
# Keep each point with its value, as a pair `(x, f(x))`. Sorting a list of four such pairs puts them in order of $x$. The lowest is the second or the third, so you keep the first three or the last three.
#
# </details>
#
# <details><summary>Hint 3: two iterations in a row</summary>
#
# Count the small changes. A large one sets the count back to 0.
#
# </details>
#
# <details><summary>Hint 4: numbers to aim for</summary>
#
# `bracket_and_search(E, 0, 0.1)` gives 1.386223 after 22 iterations. With `ftol=0` it gives 1.386297 after 26, and with `maxiter=8` it gives 1.3708 and `False`.
#
# </details>


# %%
def bracket_and_search(f, x0, step, xtol=1e-4, ftol=1e-6, rtol=1e-8, maxiter=200):
    """Minimize f, starting from x0 alone. Return (x, converged, iterations)."""
    # BEGIN SOLUTION
    points = [(x0, f(x0)), (x0 + step, f(x0 + step))]
    if points[1][1] > points[0][1]:
        points, step = points[::-1], -step
    iterations = 0
    while not points[-1][1] > points[-2][1]:
        if iterations == maxiter:
            return points[-1][0], False, iterations
        step *= PHI
        ahead = points[-1][0] + step
        points.append((ahead, f(ahead)))
        iterations += 1

    (a, fa), (x, fx), (b, fb) = sorted(points[-3:])
    small_changes = 0
    while iterations < maxiter:
        far_end = a if x - a > b - x else b
        u = x + (far_end - x) / PHI**2
        fu = f(u)
        iterations += 1
        if np.isnan(fu + fx):
            break
        four = sorted([(a, fa), (x, fx), (b, fb), (u, fu)])
        _, f_dropped = four.pop(3 if four[1][1] <= four[2][1] else 0)
        (a, fa), (x, fx), (b, fb) = four
        change = abs(fu - f_dropped) / 3  # in the mean; a huge end value cannot hide it
        small_changes = small_changes + 1 if change <= ftol + rtol * abs(fx) else 0
        if b - a <= xtol + rtol * abs(x) or (ftol > 0 and small_changes >= 2):
            return x, True, iterations
    return x, False, iterations
    # END SOLUTION


# %%
check(bracket_and_search)

# %% [markdown]
# **Predict.** In each iteration the bracket's length is multiplied by 0.62. The change in the mean is multiplied by about
#
# - (a) 0.38
# - (b) 0.62
# - (c) 1
#
# **Explore.** Your code searches the wall's cost, with `rtol` too small to matter. Which test stops it? Make the other one stop it.

# %%
show.explore_stopping(bracket_and_search, cost, 2, 1)

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(a) is right.** Near a smooth minimum, values differ by the *square* of the distance, and $0.62^2 = 0.38$.
#
# - **Not (b).** That would be true at a sharp corner. A smooth valley is flatter near its bottom.
# - **Not (c).** The best value often stays the same, but one end comes down in every iteration.
#
# The test on the mean stops it, while the bracket is still much longer than `xtol`. Six decimals of the cost fix only two or three decimals of the thickness. Lower `ftol` to $10^{-10}$, and the test on the length stops it.
#
# </details>
#
# ## 7. Use it
#
# **Task.** Set `thickness` to the cheapest thickness, from 2 cm with a step of 1. Set `scipy_thickness` to the `.x` of `optimize.minimize_scalar(cost, bracket=(2, 3))`. Plot the cost from 2 to 50 cm with `plt.plot`, and mark your answer.
#
# <!-- task: bracket_wall -->

# %%
# BEGIN SOLUTION
thickness, converged, iterations = bracket_and_search(cost, 2, 1)
scipy_thickness = optimize.minimize_scalar(cost, bracket=(2, 3)).x
print(f"ours {thickness:.2f} cm, SciPy {scipy_thickness:.2f} cm")

grid = np.linspace(2, 50, 200)
plt.plot(grid, cost(grid), color="black", label="$C(t)$")
plt.plot(thickness, cost(thickness), "D", label="minimizer found")
plt.xlabel("thickness (cm)")
plt.ylabel("cost")
plt.legend()
plt.show()
# END SOLUTION

# %%
check_task("bracket_wall")

# %% [markdown]
# <details><summary>What you should see</summary>
#
# The best is 19.22 cm, at a cost of 48.04. The valley is very flat: anything from 16 to 23 cm is within 2% of that cost.
#
# </details>
#
# ### When `converged` is wrong
#
# Now count the same costs in millions. The best thickness is the same.


# %%
def cost_in_millions(t):
    return cost(t) / 1e6


show.progress(bracket_and_search, cost_in_millions, 2, 1)

# %% [markdown]
# **Question 2.** The search reports convergence, with a poor thickness. Why? Would it be safer to drop the absolute parts, and use `rtol` alone? Think of $f(x) = x^2$.
#
# <!-- question: bracket_tolerance -->

# %% [markdown]
# **Your answer.** `ftol` has the units of $f$. In millions, $10^{-6}$ is one whole unit of money, and the mean soon changes by less than that. The test was met, but it was the wrong test: `ftol` should be scaled with the cost, or set to 0. A relative test does not depend on the units, but for $x^2$ both $x$ and $f(x)$ go to 0, so its tolerance shrinks as fast as the bracket does and it is never met. We need both parts, with the absolute ones chosen for the problem.
#
# **Rubric.**
#
# - `ftol` has the units of $f$, and is far too large for costs in millions.
# - A relative test alone is never met when $x$ and $f(x)$ go to 0, so both parts are needed.

# %% [markdown]
# ### When rounding stops it
#
# Rounding can also stop a search too soon. From -269, the walk on $E$ ends at a value of $2 \times 10^{22}$.
#
# A float holds about 16 digits, so Python gives 0 for `(2e22 + 591) - (2e22 + 98)`, and not 493. This is an extreme case of *cancellation*. Does it mislead your search?

# %%
show.progress(bracket_and_search, E, -269, 1)

# %% [markdown]
# Did yours find 1.386, or stop at 4.40? The check accepts both, but only one is the minimizer.
#
# <details><summary>Why, and a repair</summary>
#
# If you subtract two means that both hold the huge value, you get exactly 0, in two iterations in a row. The search then reports convergence at 4.40, where the slope is 77. The figure shows the true change, which is far above the tolerance.
#
# Each iteration replaces just one of the three values. So compute the change as `abs(f_new - f_dropped) / 3`, and the huge value takes no part until it is dropped. (Adding the three new values and minus the three old ones with `math.fsum` works too.)
#
# </details>
#
# ## 8. Find the bug
#
# Two faulty walks on $E$, each from 0 with a first step of 0.1, began with these points.
#
# | walk | 1 | 2 | 3 | 4 | 5 | 6 |
# |---|---|---|---|---|---|---|
# | A | 0 | 0.1 | 0.1618 | 0.2 | 0.2236 | 0.2382 |
# | B | 0 | 0.1 | -0.1618 | | | |
#
# Walk A ended in a `RuntimeError`. Walk B stopped at once, and returned (-0.1618, 0, 0.1). A third program stops only when `b - a <= 1e-16 * abs(x)`, and that never happens.
#
# **Question 3.** Name the mistake in each of the three. How far would walk A get with unlimited iterations?
#
# <!-- question: bracket_bug -->

# %% [markdown]
# **Your answer.** A multiplies the step by $1/\varphi = 0.618$ where it should divide by it. Its steps add up to $0.1/(1 - 0.618) = 0.2618$, so it never reaches the valley. B has the direction test reversed: it turned round although $E$ fell, and its three points are no bracket, since $E(0.1)$ is the lowest. The third asks for the impossible. Neighbouring floating-point numbers are more than $10^{-16}\,|x|$ apart, so no three different points are that close.
#
# **Rubric.**
#
# - A shrinks its steps by 0.618, and never gets beyond 0.2618.
# - B turns round when the value falls: its direction test is reversed.
# - The third asks for a bracket shorter than the gap between floating-point numbers.

# %% [markdown]
# ## Summary
#
# - Three points that go high, low, high trap a local minimizer of a continuous function.
# - Growing steps reach a distant minimum in few evaluations, but can jump over a valley. Every walk needs a limit.
# - Growth by $\varphi$ gives golden section one of its two points.
# - Stop on the position or on the value. Give each tolerance a relative part, and an absolute part in the problem's own units.
#
# | symbol | meaning |
# |---|---|
# | $(a, m, b)$ | a three-point bracket: $a < m < b$, with $f(m)$ lowest |
# | $g$ | the growth: each step divided by the one before |
# | $\varphi$, $\rho$ | the golden ratio, 1.618..., and $1/\varphi^2$, or 0.382... |
# | $\bar f$ | the mean of the bracket's three values |
#
# **Hand in** this notebook: choose **Kernel > Restart Kernel and Run All Cells**, look at both cards, save, and upload the `.ipynb` file.
#
# **Next:** three points and their values also fix a parabola. Lab 7 jumps to its vertex.

# %% [markdown]
# ## Going further (optional)
#
# <details><summary>Why it works</summary>
#
# **A bracket holds a minimizer.** Let $f$ be continuous on $[a, b]$, with $a < m < b$, $f(m) \le f(a)$ and $f(m) \le f(b)$. Then $f$ has a local minimizer in $(a, b)$.
#
# *Proof.* A continuous function has a lowest point on $[a, b]$. If that point is strictly inside, it is the minimizer that we want. If it is an end, then $f(m)$ is no larger than the value there. So $m$ is a lowest point too, and $m$ is inside. $\square$
#
# **The walk ends.** Let $f(x) \to \infty$ as $|x| \to \infty$, with a first step $h \ne 0$ and growth $g \ge 1$. Then $f$ rises in some iteration.
#
# *Proof.* Suppose that it never rises. Then every value in the walk is at most $f(x_0)$. But each step is at least as long as $h$, so the points go to infinity, and their values do too. That is a contradiction. $\square$
#
# **It ends soon.** Let $f$ be unimodal, with its minimizer a distance $D$ ahead, $h > 0$ and $g > 1$. Then the number of iterations is at most
#
# $$n = \left\lceil \log_g\left(1 + \frac{D(g - 1)}{h}\right) \right\rceil.$$
#
# *Proof.* For this $n$, the first $n$ steps cover $h(g^n - 1)/(g - 1) \ge D$. They reach the minimizer or go beyond it, so $f$ rises in the next step. That is step $n + 1$, and so iteration $n$. $\square$
#
# **How short a bracket can be trusted.** Near a minimizer $x^*$ with $f'' > 0$, Taylor's theorem gives $f(x) - f(x^*) \approx f''(x^*)(x - x^*)^2/2$. Rounding hides a difference below about $\varepsilon\,|f(x^*)|$, where $\varepsilon = 2.2 \times 10^{-16}$ is machine epsilon. So values cannot locate $x^*$ more closely than about $\sqrt{2\varepsilon\,|f(x^*)|/f''(x^*)}$. This attainable accuracy is near $10^{-8}$ only when $|f|$ and $f''$ are of similar size.
#
# </details>
# <details><summary>Practice on paper</summary>
#
# **A.** Carry out the walk on $(x - 10)^2$ with a first step of 1 and growth 2: first from 0, then from 20. Give each bracket and the number of evaluations. Does the second still meet the definition?
#
# **B.** Show that with growth $g$, the middle point is $1/(1 + g)$ of the bracket's length from one end. For which $g$ is that a golden point? With that $g$ and $h = 1$, at most how many iterations bracket a minimizer 1,000 ahead?
#
# **C.** Find the exact minimizer of the wall's cost $C$, and $C''$ there. About how far can $t$ move before the cost rises by 0.01? Below what distance does rounding hide the rise?
#
# **D.** Give a smooth function that is bounded below, and on which the walk never ends. Then give a function with a bracket that holds no local minimizer. Which hypothesis fails in each?
#
# </details>
# <details><summary>Read on</summary>
#
# - Kochenderfer and Wheeler, *Algorithms for Optimization*, chapter 3, "Bracketing": the same walk, with doubling steps.
# - Press, Teukolsky, Vetterling and Flannery, *Numerical Recipes*, 3rd edition, sections 10.1 and 10.2: a walk that also tries parabolas, and then golden section.
# - Goldberg, "What every computer scientist should know about floating-point arithmetic", *ACM Computing Surveys* 23 (1991), 5-48: how rounding loses digits.
#
# </details>

# %% [markdown]
# **Worked answers.**
#
# **A.** From 0 the points are 0, 1, 3, 7, 15, and the bracket is (3, 7, 15), for 5 evaluations. From 20 the first step rises, so the points are 20, 21, 18, 14, 6, -10, and the bracket is (-10, 6, 14), for 6 evaluations. There $f(6) = f(14) = 16$: a tie, which the definition allows.
#
# **B.** The last two steps are $s$ and $gs$, so the fraction is $s/(s + gs)$. It equals $1/\varphi^2$ when $g = \varphi^2 - 1 = \varphi$. Then $\log_\varphi(1 + 618.03) = 13.36$, so at most 14 iterations.
#
# **C.** $C' = 1.2 - 32.5/(0.4 + t/4)^2$ is zero at $t = 4(\sqrt{32.5/1.2} - 0.4) = 19.217$. There $C = 48.04$ and $C'' = 16.25/(0.4 + t/4)^3 = 0.1153$. A rise of 0.01 needs $\sqrt{0.02/C''} = 0.42$ cm. Rounding hides the rise below $\sqrt{2\varepsilon C/C''} = 4.3 \times 10^{-7}$ cm.
#
# **D.** $e^{-x}$ falls for ever: it does not tend to infinity on the right. For the second, let $f(x) = |x|$, except that $f(0) = 1$. Then $(-1, 1/2, 1)$ is a bracket, but every point inside has lower points as close as you like. This $f$ is not continuous.
