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
# Golden section search could find the cheapest $t$, if we gave it an interval that holds the answer. But nobody has given us one. All we have is the 2 cm that are on the wall now. Most real searches start like this, and so does every line search inside a larger optimizer: with one point, and a guess at a sensible step.
#
# **In this lab (about 75 minutes) you will**
#
# - trap a minimum, starting from a single point;
# - go straight on to narrow the trap, without wasting an evaluation;
# - decide when to stop, and see how the choice of units can fool you.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import optimize

from lab_helpers import check
from lab_helpers.display import bracketing as show


def cost(t):
    return 1.2 * t + 130 / (0.4 + t / 4)


# %% [markdown]
# ## 1. High, low, high
#
# Suppose that you cannot see the curve, and know the cost only at 5 cm and at 10 cm.
#
# **Explore.** Move a third point. Where must it go before you can be *sure* that a minimum lies between the outer two?

# %%
show.explore_points(cost)

# %% [markdown]
# While the values only fall, they prove nothing: the minimum may be just ahead, or a mile away, or nowhere. We need to see the function rise again. Three points $a < m < b$ with
#
# $$f(m) < f(a) \quad\text{and}\quad f(m) < f(b)$$
#
# are called a **bracket**. A continuous function has a lowest point on $[a, b]$. It is at neither end, since $m$ is lower than both. So there is a local minimum inside.
#
# ## 2. Walk downhill until the ground rises
#
# That suggests a method. Take one step to learn which way is down. Walk that way until a value is higher than the one before. The last three points are then high, low, high. (An exact tie is rare, and does not count as a rise.)
#
# How long should the steps be? Short ones may take for ever, and long ones give a loose bracket. We can have the best of both if each step is longer than the last, by a factor $g$ called the **growth**.

# %%
show.strides()

# %% [markdown]
# The lower row uses the golden ratio, $g = \varphi = (1 + \sqrt 5)/2 \approx 1.618$, for a reason that we will see. With a first step $h$, the first $n$ steps cover
#
# $$h\,(1 + g + \cdots + g^{n-1}) = h\,\frac{g^n - 1}{g - 1}.$$
#
# Equal steps need about $D/h$ evaluations to cover a distance $D$. Growing steps need only about $\log_g (D/h)$.
#
# Here is the walk on our test function $E(x) = e^x - 4x$, from 0 with a first step of 0.1. Each step after the first is called an **advance**.
#
# | advance | step | $x$ | $E(x)$ | |
# |---|---|---|---|---|
# | | | 0 | 1.0000 | the start |
# | | 0.1 | 0.1 | 0.7052 | lower, so this way is down |
# | 1 | 0.1618 | 0.2618 | 0.2521 | lower |
# | 2 | 0.2618 | 0.5236 | -0.4063 | lower |
# | 3 | 0.4236 | 0.9472 | -1.2103 | lower |
# | 4 | 0.6854 | 1.6326 | -1.4132 | lower |
# | 5 | 1.1090 | 2.7416 | 4.5459 | higher: stop |
#
# The bracket is (0.9472, 1.6326, 2.7416), for 7 evaluations. Notice that advance 4 had already passed the minimizer, $\ln 4 = 1.3863$, though its value was still lower. That is why we keep three points and not two.
#
# If the first step goes *up*, nothing is lost. We pretend that we came the other way: swap the two points, and reverse the step.
#
# **Task.** Start from 3 with a first step of 0.1. Print $E(3)$ and $E(3.1)$, and work out where the first advance lands. You should get 2.8382.


# %%
def E(x):
    return np.exp(x) - 4 * x


# %%
# BEGIN SOLUTION
print(f"E(3) = {E(3):.4f} and E(3.1) = {E(3.1):.4f}, so we walk from 3.1 through 3.")
print(f"The first advance lands at {3 - 0.1 * 1.618034:.4f}.")
# END SOLUTION

# %% [markdown]
# ## 3. Write the walk
#
# **Exercise.** Write `bracket_minimum(f, x0, step, growth=PHI, maxiter=100)`. The `step` may be negative, and `growth` is at least 1.
#
# - **Start** by comparing $f$ at `x0` and at `x0 + step`. If it rose, swap the two points and reverse the step.
# - **One advance:** multiply the step by `growth`, and take it from the newest point (after a swap, that is `x0`).
# - **Stop** at the first advance on which $f$ rises. **Return** the last three points as `(a, m, b)`, in ascending order.
# - **Raise** `RuntimeError` if $f$ has not risen after `maxiter` advances.
#
# Evaluate `f` only once at each point. The steps must be your own, not SciPy's.
#
# <details><summary>Hint 1: what to remember</summary>
#
# Think of a point behind you, the point where you stand, and a point ahead. If the one ahead is not higher, each of them moves up a place. Keep the value where you stand, so that you need not ask for it again.
#
# </details>
#
# <details><summary>Hint 2: the two ways out</summary>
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
    raise RuntimeError(f"f was still falling after {maxiter} advances")
    # END SOLUTION


# %%
check(bracket_minimum)

# %% [markdown]
# Watch your code walk along the wall's cost, with a first step of 1 cm. What does a larger growth save, and what does it cost? Try a start on the far side of the valley too.

# %%
show.explore_walk(bracket_minimum, cost, step=1)

# %% [markdown]
# From 2 cm, equal steps take 19 evaluations and leave a bracket 2 cm long. A growth of 1.6 takes 7, and leaves one 17 cm long. Now let the minimum be much further away.

# %%
show.price_of_distance(bracket_minimum)

# %% [markdown]
# With growth, a first step that is a *million* times too short costs about 30 evaluations. So when in doubt, start small.
#
# **Task.** Compare with SciPy. Print your bracket for $E$ from 0 with step 0.1, and the first three results of `optimize.bracket(E, 0, 0.1)`. For each, print the three values of $E$ to confirm that it is a bracket.

# %%
# BEGIN SOLUTION
for name, points in ("ours", bracket_minimum(E, 0, 0.1)), ("SciPy", optimize.bracket(E, 0, 0.1)):
    print(f"{name:6}", ",  ".join(f"E({x:.3f}) = {E(x):.3f}" for x in points[:3]))
# END SOLUTION

# %% [markdown]
# They differ, and both are right: a minimum has many brackets. SciPy also grows its steps by $\varphi$, but it leaps ahead when a parabola through its last three points suggests where the bottom is.
#
# ## 4. When the ground never rises
#
# If insulation were free, thicker would always be cheaper. There would be no minimum, and only `maxiter` would end the walk. But a walk can also miss a minimum that is there. Start from 60 cm, with a first step of 5.

# %%
show.walk(bracket_minimum, cost, 60, 5, maxiter=6)

# %% [markdown]
# **Question 1.** The walk passed right through the valley. Why did it not stop, and what would it do with more advances? How could you change `cost` so that this start works?

# %% [markdown]
# **Your answer.** From 17.6 cm the next step was so long that it jumped the whole rising side, and landed at a negative thickness. The formula means nothing there, but its value is lower, so the walk never saw a rise. It falls without limit to the left, so any `maxiter` ends in the `RuntimeError`. Let `cost` return infinity for $t < 0$: the step then counts as a rise, and gives a bracket. Or search over $\ln t$, which has no forbidden values.

# %% [markdown]
# ## 5. From the walk straight into the search
#
# Now we narrow the bracket. **Golden section search** keeps two points inside an interval, each a fraction $\rho = 1/\varphi^2 \approx 0.382$ of the length from its own end. Starting it afresh would cost two evaluations. But look at where the walk has left its middle point.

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
# Of the four points, keep the lowest and its two neighbours. That is a bracket again, 0.618 times as long, and its middle is again a golden point.
#
# Call each evaluation after the first two a **pass**. The walk on $E$ took five, so the table goes on:
#
# | pass | $u$ | $E(u)$ | new bracket | length | mean of its values | which changed by |
# |---|---|---|---|---|---|---|
# | 5 | | | (0.9472, 1.6326, 2.7416) | 1.7944 | 0.6408 | |
# | 6 | 2.0562 | -0.4085 | (0.9472, 1.6326, 2.0562) | 1.1090 | -1.0107 | 1.6515 |
# | 7 | 1.3708 | -1.5447 | (0.9472, 1.3708, 1.6326) | 0.6854 | -1.3894 | 0.3787 |
# | 8 | 1.2090 | -1.4859 | (1.2090, 1.3708, 1.6326) | 0.4236 | -1.4813 | 0.0918 |
#
# ## 6. Two reasons to stop
#
# The last three columns are there because a search can be finished in two senses. Write $x$ for the best point so far, the bracket's middle.
#
# **We know where the minimum is.** The bracket is short:
#
# $$b - a \le \texttt{xtol} + \texttt{rtol}\,|x|.$$
#
# **There is nothing left to gain.** The mean $\bar f$ of the bracket's three values has stopped changing:
#
# $$|\bar f_{\text{new}} - \bar f_{\text{old}}| \le \texttt{ftol} + \texttt{rtol}\,|f(x)|.$$
#
# We watch the mean because the best value alone often stays the same for a pass, as in passes 6 and 8. Even the mean can change little by chance, so we ask for this on **two passes running**.
#
# Each tolerance has two parts. The **relative** part, with `rtol`, asks for a number of significant digits, which suits large numbers. But it shrinks to nothing when $x$ or $f(x)$ is near 0, and then the **absolute** part takes over.
#
# **Exercise.** Write `bracket_and_search(f, x0, step, xtol=1e-4, ftol=1e-6, rtol=1e-8, maxiter=200)`.
#
# - **Walk** as in `bracket_minimum`, with growth $\varphi$. Then **narrow** the bracket as in section 5, from the three points already known. Evaluate no point twice, and do not type rounded values for $\varphi$ or $\rho$.
# - A **pass** is one evaluation after the first two, in either phase. Make `maxiter` passes at most, in all.
# - **Stop** after a narrowing pass if the bracket is short, *or* if the mean changed little on this pass and on the one before. The first change is measured from the walk's bracket. `ftol=0` turns the test on the mean off altogether.
# - **Return** `(x, converged, iterations)`: the best point, whether a test was met, and the number of passes. Meeting a test on the last allowed pass counts as converged.
# - If the walk finds no bracket, raise nothing: return the triple, with the last point and `converged` False.
#
# <details><summary>Hint 1: can I call bracket_minimum?</summary>
#
# It returns the points without their values or the count, and you need both. It is simplest to copy its loop and keep all three values.
#
# </details>
#
# <details><summary>Hint 2: one narrowing pass</summary>
#
# Keep each point with its value, as a pair `(x, f(x))`. Sorting a list of four such pairs puts them in order of $x$. The lowest is the second or the third, so you keep the first three or the last three.
#
# </details>
#
# <details><summary>Hint 3: two passes running</summary>
#
# Count the small changes. A large one sets the count back to 0.
#
# </details>
#
# <details><summary>Hint 4: numbers to aim for</summary>
#
# `bracket_and_search(E, 0, 0.1)` gives 1.386223 after 22 passes. With `ftol=0` it gives 1.386297 after 26, and with `maxiter=8` it gives 1.3708 and `False`.
#
# </details>


# %%
def bracket_and_search(f, x0, step, xtol=1e-4, ftol=1e-6, rtol=1e-8, maxiter=200):
    """Minimize f, starting from x0 alone. Return (x, converged, iterations)."""
    # BEGIN SOLUTION
    points = [(x0, f(x0)), (x0 + step, f(x0 + step))]
    if points[1][1] > points[0][1]:
        points, step = points[::-1], -step
    passes = 0
    while points[-1][1] <= points[-2][1]:
        if passes == maxiter:
            return points[-1][0], False, passes
        step *= PHI
        ahead = points[-1][0] + step
        points.append((ahead, f(ahead)))
        passes += 1

    (a, fa), (x, fx), (b, fb) = sorted(points[-3:])
    small_changes = 0
    while passes < maxiter:
        old_mean = (fa + fx + fb) / 3
        far_end = a if x - a > b - x else b
        u = x + (far_end - x) / PHI**2
        four = sorted([(a, fa), (x, fx), (b, fb), (u, f(u))])
        passes += 1
        (a, fa), (x, fx), (b, fb) = four[:3] if four[1][1] <= four[2][1] else four[1:]
        change = abs((fa + fx + fb) / 3 - old_mean)
        small_changes = small_changes + 1 if change <= ftol + rtol * abs(fx) else 0
        if b - a <= xtol + rtol * abs(x) or (ftol > 0 and small_changes >= 2):
            return x, True, passes
    return x, False, passes
    # END SOLUTION


# %%
check(bracket_and_search)

# %% [markdown]
# Here is what the two tests see while your code searches the wall's cost, with `rtol` too small to matter. Which one stops it? How small must `ftol` be before the other one does?

# %%
show.explore_stopping(bracket_and_search, cost, 2, 1)

# %% [markdown]
# Read the two scales: the change in the mean falls twice as fast as the length. Near a smooth minimum the values differ by the *square* of the distance, so while the length is multiplied by 0.62, the change is multiplied by $0.62^2 = 0.38$. Six decimals of the cost pin down only two or three of the thickness.
#
# ## 7. Use it
#
# **Task.** Find the cheapest thickness, starting from 2 cm with a step of 1. Print it beside the result of `optimize.minimize_scalar(cost, bracket=(2, 3))`, which also walks first and then narrows. Plot the cost from 2 to 50 cm with `plt.plot`, and mark your answer.

# %%
# BEGIN SOLUTION
best, converged, passes = bracket_and_search(cost, 2, 1)
print(f"ours:  {best:.2f} cm, cost {cost(best):.2f}, converged: {converged}, passes: {passes}")
print(f"SciPy: {optimize.minimize_scalar(cost, bracket=(2, 3)).x:.2f} cm")

grid = np.linspace(2, 50, 200)
plt.plot(grid, cost(grid), color="black", label="$C(t)$")
plt.plot(best, cost(best), "D", label="minimizer found")
plt.xlabel("thickness (cm)")
plt.ylabel("cost")
plt.legend()
plt.show()
# END SOLUTION

# %% [markdown]
# You should find 19.22 cm, at a cost of 48.04. The valley is very flat: anything from 16 to 23 cm is within 2% of that.
#
# Now an accountant keeps the same costs in millions. The best thickness cannot depend on that. Or can it?


# %%
def cost_in_millions(t):
    return cost(t) / 1e6


show.progress(bracket_and_search, cost_in_millions, 2, 1)

# %% [markdown]
# **Question 2.** The search reports convergence, with a poor thickness. Why? Would it be safer to drop the absolute parts, and use `rtol` alone? Think of $f(x) = x^2$.

# %% [markdown]
# **Your answer.** `ftol` has the units of $f$. In millions, $10^{-6}$ is one whole unit of money, and the mean soon changes by less than that. The test was met, but it was the wrong test: `ftol` should be scaled with the cost, or set to 0. A relative test does not depend on the units, but for $x^2$ both $x$ and $f(x)$ go to 0, so its tolerance shrinks as fast as the bracket does and it is never met. We need both parts, with the absolute ones chosen for the problem.

# %% [markdown]
# ## 8. Find the bug
#
# Two faulty walks on $E$, each from 0 with a first step of 0.1, began with these points.
#
# | walk | 1 | 2 | 3 | 4 | 5 | 6 |
# |---|---|---|---|---|---|---|
# | A | 0 | 0.1 | 0.1618 | 0.2 | 0.2236 | 0.2382 |
# | B | 0 | 0.1 | -0.1618 | | | |
#
# Walk A ended in a `RuntimeError`. Walk B stopped at once, and returned (-0.1618, 0, 0.1). A third program stops only when `b - a <= 1e-16 * abs(x)`, and goes on long after its digits have settled.
#
# **Question 3.** Name the slip in each of the three. How far would walk A get with unlimited advances?

# %% [markdown]
# **Your answer.** A multiplies the step by $1/\varphi = 0.618$ where it should divide by it. Its steps add up to $0.1/(1 - 0.618) = 0.2618$, so it never reaches the valley. B has the direction test reversed: it turned round although $E$ fell, and its three points are no bracket, since $E(0.1)$ is the lowest. The third asks for the impossible. Neighbouring floating-point numbers are more than $10^{-16}\,|x|$ apart, so no three different points are that close. Besides, positions near a minimum can be told apart by their values only down to about $10^{-8}$, which is why that is our `rtol`.

# %% [markdown]
# ## Summary
#
# - Three points that go high, low, high trap a local minimum of a continuous function.
# - Growing steps reach a distant minimum in logarithmic time, but can jump over a valley. Every walk needs a limit.
# - Growth by $\varphi$ hands golden section a bracket with one of its points already paid for.
# - Stop on the position or on the value. Give each tolerance a relative part, and an absolute part in the problem's own units.
#
# | symbol | meaning |
# |---|---|
# | $(a, m, b)$ | a bracket: $a < m < b$, with $f(m)$ lowest |
# | $g$ | the growth: each step divided by the one before |
# | $\varphi$, $\rho$ | the golden ratio, 1.618..., and $1/\varphi^2$, or 0.382... |
# | $\bar f$ | the mean of the bracket's three values |
#
# **Hand in** this notebook: choose **Kernel > Restart Kernel and Run All Cells**, look at both cards, save, and upload the `.ipynb` file.
#
# **Next:** three points and their values also fix a parabola. Lab 7 jumps to its vertex.
