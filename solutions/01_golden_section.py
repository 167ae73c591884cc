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
# # Lab 1: Golden section search
#
# A hot body glows. At which wavelength is it brightest? Planck's law gives the brightness at wavelength $\lambda$ and temperature $T$. In terms of $x = hc/(\lambda k T)$, where $h$, $c$ and $k$ are constants of nature, it is proportional to
#
# $$B(x) = \frac{x^5}{e^x - 1}.$$
#
# School algebra cannot solve $B'(x) = 0$. We will find the peak only by comparing values.
#
# **In this lab (about 75 minutes) you will**
#
# - see why two values of a function let you discard part of an interval;
# - write golden section search, and watch it work;
# - measure how fast it converges, and find two ways to defeat it.
#
# **You need** Python functions and loops, and logarithms.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import constants, optimize

from lab_helpers import check, check_task
from lab_helpers.labs.lab01_golden import figures as show

# %% [markdown]
# Our methods look for the **minimizer**, the $x$ of the lowest point, so we use $-B$. A point where we evaluate the function is a **probe**.
#
# **Explore.** The curve is hidden, and you have six probes. How closely can you locate its minimizer?
#
# <details><summary>If the buttons do not appear</summary>
#
# Give your probes as a list, and add one each time you run the cell: `show.blind(dimness, 1, 11, [3, 8])`.
#
# </details>


# %%
def dimness(x):
    return -(x**5) / (np.exp(x) - 1)


show.play_blind(dimness, 1, 11)

# %% [markdown]
# ## 1. Two probes rule out a part
#
# That curve falls to one lowest point, and then rises. A function that does this on $[a, b]$ is **unimodal** there.
#
# **Predict.** On a unimodal function, the left one of two probes has the lower value. What can you discard? Choose, then open your choice.
#
# <details><summary>(a) Everything left of the left probe</summary>
#
# **No.** The function may already be rising at the left probe. Then the minimizer is to its left.
#
# </details>
# <details><summary>(b) Everything right of the left probe</summary>
#
# **No.** The function may still be falling at the left probe. Then the minimizer is between the probes.
#
# </details>
# <details><summary>(c) Everything right of the right probe</summary>
#
# **Yes.** Now move the probes, and try to get the minimizer into the hatched part.
#
# </details>

# %%
show.explore_probes(dimness, 1, 11)

# %% [markdown]
# <details><summary>What you should see</summary>
#
# The minimizer is never in the hatched part. Call the probes $x_L < x_R$, and suppose that $f(x_L) < f(x_R)$. Then $f$ has begun to rise before $x_R$, and a unimodal function never falls again. So we always cut at the probe with the *higher value*.
#
# | what you see | the minimizer is in |
# |---|---|
# | $f(x_L) < f(x_R)$ | $[a, x_R]$ |
# | $f(x_L) > f(x_R)$ | $[x_L, b]$ |
# | a tie | $[x_L, x_R]$, so either choice above is safe |
#
# </details>
#
# ## 2. Where to put the probes
#
# We cannot know which side will go, so each probe sits the same fraction $\rho$ of the length from its own end. One **pass** (compare, then cut) leaves $1 - \rho$ of the interval, with one old probe inside.
#
# **Explore.** Find the $\rho$ that puts the old probe exactly where the next pass needs one.

# %%
show.explore_reuse()


# %% [markdown]
# <details><summary>What you should see</summary>
#
# The probes meet near $\rho = 0.38$. Take the length to be 1. The new interval has length $1 - \rho$, so its right probe belongs at $(1 - \rho)^2$. The old left probe is at $\rho$. They are the same point when
#
# $$(1 - \rho)^2 = \rho, \qquad\text{so}\qquad \rho = \frac{3 - \sqrt 5}{2} \approx 0.382.$$
#
# </details>
#
# With that $\rho$, each pass keeps $1/\varphi$ of the interval, where $\varphi = (1 + \sqrt 5)/2$ is the **golden ratio**. In this lab you may evaluate both probes on every pass. In Lab 5 you will reuse the old one.
#
# ## 3. A worked example
#
# Our test function is $E(x) = e^x - 4x$ on $[0, 3]$. Its minimizer is $\ln 4 = 1.386294$.


# %%
def E(x):
    return np.exp(x) - 4 * x


# %% [markdown]
# On $[a, b]$ the probes are
#
# $$x_L = a + \rho\,(b - a), \qquad x_R = a + (1 - \rho)(b - a), \qquad \rho = \frac{3 - \sqrt 5}{2}.$$
#
# The **estimate** is the midpoint of the interval, 1.5 at the start.
#
# | pass | interval | $x_L$ | $x_R$ | $E(x_L)$ | $E(x_R)$ | new interval | estimate | it moved by |
# |---|---|---|---|---|---|---|---|---|
# | 1 | [0, 3] | 1.1459 | 1.8541 | -1.4383 | -1.0304 | [0, 1.8541] | 0.9271 | 0.5729 |
# | 2 | [0, 1.8541] | 0.7082 | 1.1459 | -0.8025 | -1.4383 | [0.7082, 1.8541] | 1.2812 | 0.3541 |
# | 3 | [0.7082, 1.8541] | 1.1459 | 1.4164 | -1.4383 | -1.5433 | [1.1459, 1.8541] | 1.5000 | 0.2188 |
#
# **Task.** Do pass 4 yourself. Set `fourth_probes` to the pair $(x_L, x_R)$, and `fourth_estimate` to the new estimate.
#
# <!-- task: golden_by_hand -->

# %%
# BEGIN SOLUTION
fourth_probes = 1.1459 + 0.381966 * 0.7082, 1.1459 + 0.618034 * 0.7082
for probe in fourth_probes:
    print(f"E({probe:.4f}) = {E(probe):.4f}")
fourth_estimate = (1.1459 + fourth_probes[1]) / 2  # the right probe has the higher value
# END SOLUTION

# %%
check_task("golden_by_hand")


# %% [markdown]
# ## 4. Write the method
#
# **Warm-up (optional).** Write one pass. Your loop may then call it.


# %%
def golden_pass(f, a, b):
    """Return the interval (a, b) that is left after one pass."""
    # BEGIN SOLUTION
    rho = (3 - np.sqrt(5)) / 2
    left, right = a + rho * (b - a), a + (1 - rho) * (b - a)
    if f(left) <= f(right):
        return a, right
    return left, b
    # END SOLUTION


show.examples(
    golden_pass,
    {
        (E, 0, 3): (0, 1.8541),
        (E, 0, 1.8541): (0.7082, 1.8541),
        (E, 0.7082, 1.8541): (1.1459, 1.8541),
        (E, 1, 3): (1, 2.2361),
    },
)


# %% [markdown]
# **Exercise.** Write `golden_section(f, a, b, tol=1e-5, maxiter=100)` for a function `f` that is unimodal on $[a, b]$.
#
# - The estimate is the midpoint of the interval, starting with that of $[a, b]$.
# - **One pass:** if $f(x_L) \le f(x_R)$, the interval becomes $[a, x_R]$; otherwise it becomes $[x_L, b]$. Compute $\rho$ from $\sqrt 5$; do not type a rounded value.
# - **Stop** after the first pass that moves the estimate by less than `tol`, or after `maxiter` passes.
# - **Return** `(x, converged, iterations)`: the newest estimate, whether the test on `tol` was met, and the number of passes made, counted from 1. Meeting the test on the last allowed pass counts as converged.
#
# You may evaluate `f` twice a pass, or reuse a value. The steps must be your own, not SciPy's.
#
# <details><summary>Hint 1: the shape of the loop</summary>
#
# Before the loop, work out the first estimate. In the loop: cut the interval, find the new estimate, test how far it moved. There are two ways out, so you may want two `return` lines.
#
# </details>
#
# <details><summary>Hint 2: the stopping test</summary>
#
# You need the old estimate and the new one at the same moment, so give them different names. The estimate can move left as well as right.
#
# </details>
#
# <details><summary>Hint 3: try it on the table</summary>
#
# `golden_section(E, 0, 3, 1e-5, 2)` should give the second row's estimate, `False`, and 2.
#
# </details>


# %%
def golden_section(f, a, b, tol=1e-5, maxiter=100):
    """Minimize a unimodal f on [a, b]. Return (x, converged, iterations)."""
    # BEGIN SOLUTION
    if not a < b:  # students need neither this test nor the one for nan
        raise ValueError("The interval needs a < b.")
    rho = (3 - np.sqrt(5)) / 2
    x = (a + b) / 2
    for k in range(1, maxiter + 1):
        left, right = a + rho * (b - a), a + (1 - rho) * (b - a)
        at_left, at_right = f(left), f(right)
        if np.isnan(at_left) or np.isnan(at_right):
            return x, False, k - 1
        if at_left <= at_right:
            b = right
        else:
            a = left
        previous, x = x, (a + b) / 2
        if abs(x - previous) < tol:
            return x, True, k
    return x, False, maxiter
    # END SOLUTION


# %%
check(golden_section)

# %% [markdown]
# Now watch your own code search. Each row is one pass. In a correct search your interval is exactly the part where the minimum can be.

# %%
show.explore_search(golden_section, E, 0, 3)

# %% [markdown]
# ## 5. Use it
#
# **Task.** Minimize $E$ on $[0, 3]$, and set `best` to the minimizer. Plot $E$ with `plt.plot`, and mark `best` on the curve.
#
# <details><summary>Hint: a curve and a point</summary>
#
# `grid = np.linspace(0, 3, 200)` makes 200 values of $x$, and `E(grid)` gives the height at each. One point needs a marker: `plt.plot(x, y, "o")`.
#
# </details>
#
# <!-- task: golden_plot -->

# %%
# BEGIN SOLUTION
best, converged, passes = golden_section(E, 0, 3)
print(f"x = {best:.6f}, converged: {converged}, passes: {passes}")

grid = np.linspace(0, 3, 200)
plt.plot(grid, E(grid), color="black", label="$E(x)$")
plt.plot(best, E(best), "D", label="minimizer found")
plt.xlabel("$x$")
plt.legend()
plt.show()
# END SOLUTION

# %%
check_task("golden_plot")

# %% [markdown]
# **Task.** Compare with SciPy. Set `scipy_x` to `optimize.golden(E, brack=(0, 3), tol=0.001)`, and `my_x` to your own estimate for `tol=0.001`. Print the distance of each from $\ln 4$.
#
# <!-- task: golden_scipy -->

# %%
# BEGIN SOLUTION
my_x = golden_section(E, 0, 3, 0.001)[0]
scipy_x = optimize.golden(E, brack=(0, 3), tol=0.001)
print(f"mine:  {my_x:.6f}, error {abs(my_x - np.log(4)):.1e}")
print(f"SciPy: {scipy_x:.6f}, error {abs(scipy_x - np.log(4)):.1e}")
# END SOLUTION

# %%
check_task("golden_scipy")

# %% [markdown]
# They agree to only three decimal places. SciPy's `tol` is *relative* to the size of $x$, and its `brack` is only where it starts to look.
#
# **Task.** Set `peak` to the minimizer of `dimness` on $[1, 11]$. Set `wavelength` to $\lambda = hc/(k x T)$ there, in metres, for the Sun: $T = 5772$ kelvin. The constants are `constants.h`, `constants.c` and `constants.k`.
#
# <!-- task: golden_sun -->

# %%
# BEGIN SOLUTION
peak = golden_section(dimness, 1, 11, 1e-6)[0]
wavelength = constants.h * constants.c / (constants.k * peak * 5772)
print(f"x = {peak:.5f}; the Sun is brightest at {wavelength * 1e9:.0f} nm")
# END SOLUTION

# %%
check_task("golden_sun")

# %% [markdown]
# ## 6. How fast is it?
#
# After $n$ passes the interval has length $(b - a)/\varphi^n$, and the midpoint is within half of that of the minimizer. Shrinking by a fixed factor on each pass is called **linear convergence**. On a logarithmic scale it is a straight line.

# %%
show.convergence(golden_section, E, 0, 3, minimizer=np.log(4))

# %% [markdown]
# A midpoint is sometimes lucky, but the error stays under the line. Each decimal place costs $\ln 10 / \ln\varphi \approx 4.8$ passes.
#
# **Task.** How many passes shrink an interval of length 1 to less than $2 \times 10^{-6}$? Solve for $n$ with a logarithm, and set `passes_needed`.
#
# <!-- task: golden_passes -->

# %%
# BEGIN SOLUTION
passes_needed = int(np.ceil(np.log(1 / 2e-6) / np.log((1 + np.sqrt(5)) / 2)))
print(passes_needed)
# END SOLUTION

# %%
check_task("golden_passes")

# %% [markdown]
# ## 7. Two ways to defeat it
#
# ### Ask for many digits
#
# By that formula, 70 passes should give 14 correct decimal places.
#
# **Predict.** $E(x)$, $E(x) + 10^6$ and $(x - \ln 4)^2$ have the same minimizer. On how many will the search get 14 places?
#
# <details><summary>(a) One</summary>
#
# **Yes.** Only the last is 0 at its minimum, so that tiny differences stay visible.
#
# </details>
# <details><summary>(b) Two</summary>
#
# **No.** Look at the *size* of each function at its minimum. The larger it is, the larger its rounding errors.
#
# </details>
# <details><summary>(c) All three</summary>
#
# **No.** On paper it would. But a computer keeps about 16 digits of each value, and near a minimum the values differ very little.
#
# </details>

# %%
show.floors(golden_section, E, 0, 3, minimizer=np.log(4))


# %% [markdown]
# <details><summary>What you should see</summary>
#
# On $E$ the error stops near $10^{-8}$, and on $E + 10^6$ near $10^{-5}$. Numbers are stored to a relative precision of $\varepsilon \approx 2 \times 10^{-16}$, and the error stops at about $\sqrt{2 \varepsilon |f(x^*)| / f''(x^*)}$, where $x^*$ is the minimizer. Ask for `tol=1e-12`, and `converged` is still True: it says only that the estimate stopped moving.
#
# If your error climbs again, you place each new probe by mirroring the old one. That magnifies rounding errors; measuring from the ends does not.
#
# </details>
#
# **Question 1.** Near the minimizer $x^*$, $E(x^* + h) \approx E(x^*) + 2h^2$. What happens to the comparison in your code when $h$ is $10^{-9}$, and why? What is the smallest `tol` worth asking for on $E$?
#
# <!-- question: golden_floor -->

# %% [markdown]
# **Your answer.** The function is flat at its minimum: a step $h$ changes it by only $2h^2$. For $h = 10^{-9}$ that is $2 \times 10^{-18}$, far less than the rounding error in a value of size 1.5. The two probes then tie, or differ by rounding alone, so the search keeps a side by chance and can lose the minimizer. Comparisons mean something only while $2h^2$ is above $1.5\,\varepsilon$, so on $E$ a `tol` much below $10^{-8}$ costs passes and gains nothing.
#
# **Rubric.**
#
# - The change in $E$, about $2 \times 10^{-18}$, is smaller than the rounding error in its value.
# - So rounding decides the comparison, and the search may keep the wrong side.
# - The smallest useful `tol` on $E$ is about $10^{-8}$, where $h^2$ is about $\varepsilon$.

# %% [markdown]
# ### Use a function that is not unimodal
#
# This function has a wide valley, and a narrow one that is deeper.


# %%
def two_valleys(x):
    return (x - 2) ** 2 / 4 - 2 * np.exp(-30 * (x - 0.5) ** 2)


show.search(golden_section, two_valleys, 0, 3, passes=6)

# %% [markdown]
# The search ends in the wide valley, a **local** minimum. With more passes it reports `converged` as True.
#
# **Question 2.** In which pass was the deep valley lost, and which step of the argument in section 1 fails there? Suggest a way to make such a loss less likely. Can any method that sees only values rule it out?
#
# <!-- question: golden_two_valleys -->

# %% [markdown]
# **Your answer.** In the first pass. The left probe, 1.15, has the higher value, so $[0, 1.15]$ is discarded with the deep valley in it. The argument assumed that a function which is falling between the probes has been falling all along, and this one has not. Evaluating on a coarse grid first, and then searching between the neighbours of the lowest point, makes a loss less likely. No finite number of values rules it out, since a narrow enough valley fits between any two probes. That takes more knowledge, such as a limit on the slope (Lab 10).
#
# **Rubric.**
#
# - It was lost in pass 1, where the argument assumes that the function had been falling all the way to the left probe.
# - A sensible precaution, such as a coarse grid first, or several intervals.
# - Values alone cannot rule it out: a narrow valley fits between any two probes.

# %% [markdown]
# ## 8. Find the bug
#
# A search on $E$ logged these probes. It went on to report convergence, at the wrong place.
#
# | pass | interval | left probe | right probe |
# |---|---|---|---|
# | 1 | [0, 3] | 1.1459 | 1.8541 |
# | 2 | [0, 1.8541] | 0.7082 | 1.1459 |
# | 3 | [0.7082, 1.8541] | 1.1459 | 0.7082 |
#
# **Question 3.** Which number is the first to be wrong, and what did the programmer leave out? Why did two passes go well, and what kind of test would have shown the bug at once?
#
# <!-- question: golden_bug -->

# %% [markdown]
# **Your answer.** The right probe of pass 3 should be 1.4164. The logged 0.7082 is $(1 - \rho)(b - a)$: the distance from $a$ was used as a position, without adding $a$. In the first two passes $a = 0$, so it made no difference. A test on an interval that does not start at 0 fails on its first pass.
#
# **Rubric.**
#
# - The right probe of pass 3 is wrong, because $a$ was not added.
# - Passes 1 and 2 hid that, since $a = 0$.
# - Test on an interval that does not start at 0.

# %% [markdown]
# ## Summary
#
# - On a unimodal function, two probes let you discard the part beyond the one with the higher value.
# - With $\rho \approx 0.382$, each pass keeps $1/\varphi \approx 0.618$ of the interval, and one probe can be reused.
# - Convergence is linear, and needs no derivative. Rounding stops it at an error of about $\sqrt{2 \varepsilon |f| / f''}$, where $\varepsilon \approx 2 \times 10^{-16}$.
# - Without unimodality, you find a local minimum at best.
#
# **Hand in** this notebook: choose **Kernel > Restart Kernel and Run All Cells**, look at the cards, save, and upload the `.ipynb` file.
#
# **Next:** Lab 2 uses slope and curvature, and needs far fewer steps.
#
# ## Going further (optional)
#
# <details><summary>Why it works</summary>
#
# **Definition.** $f$ is *unimodal* on $[a, b]$ if there is an $x^*$ in it such that $f$ is strictly decreasing on $[a, x^*]$ and strictly increasing on $[x^*, b]$. It need not be smooth, or even continuous.
#
# **Which functions are unimodal?** Let $w = su + (1 - s)v$ with $u \ne v$ and $0 < s < 1$. $f$ is *strictly convex* if always $f(w) < s f(u) + (1 - s) f(v)$; it is enough that $f'' > 0$. It is *strictly quasi-convex* if always $f(w) < \max(f(u), f(v))$. An average is at most the maximum, so the first implies the second. The second implies unimodal, if $f$ has a minimizer $x^*$ (a continuous $f$ does): for $u < w < x^*$ we get $f(w) < \max(f(u), f(x^*)) = f(u)$, and the right side is alike.
#
# **Theorem.** If $f$ is unimodal on $[a, b]$ and the arithmetic is exact, the estimate after $n$ passes is within $(b - a)/(2\varphi^n)$ of $x^*$.
#
# *Proof.* Let $f(x_L) \le f(x_R)$. If $x^*$ were beyond $x_R$, both probes would be where $f$ is strictly decreasing, and $f(x_L) > f(x_R)$. So $[a, x_R]$ holds $x^*$. The other case is the mirror image. Each pass therefore keeps $x^*$, and divides the length by $\varphi$. $\square$
#
# **Why no other ratio will do.** Let every pass keep the share $t > 1/2$. Keep $[0, t]$, with the old probe at $1 - t$. The new probes are at $t(1 - t)$ and $t^2$. If $t < 2/3$, the old probe is in the right half, so reuse needs $t^2 = 1 - t$, and $t = 1/\varphi$. If $t \ge 2/3$, it is in the left half, so reuse needs $t^2 = 2t - 1$. Then $t = 1$, which shrinks nothing.
#
# </details>
#
# <details><summary>Pencil problems</summary>
#
# **Problem 1.** Do two passes on $x^2 - 7x + 12$ over $[2, 4]$. Give the estimate, and the largest error that it could have for *any* unimodal function. Then prove that when the search stops on `tol`, its error is less than $\varphi$ times `tol`.
#
# **Problem 2.** Probes at the thirds of the interval cannot be reused. How many evaluations do they need to shrink it by a factor of $10^6$? How many does golden section need, with reuse?
#
# **Problem 3.** Show that $\sqrt{|x - 1|}$ is unimodal on $[-2, 2]$ but not convex. Is the sum of two unimodal functions always unimodal? Is the sum of two strictly convex ones?
#
# **Problem 4.** You minimize $1000 + (x - 2)^2/100$ on an interval of length 1, with $\varepsilon = 2.2 \times 10^{-16}$. Derive the smallest error that you can rely on. About how many passes are useful? How could you get more digits?
#
# </details>
#
# <details><summary>Read on</summary>
#
# - Chong and Żak, *An Introduction to Optimization*, 4th edition, chapter 7: this method and those of Labs 2 and 3, side by side.
# - Press and others, *Numerical Recipes*, 3rd edition, section 10.2: golden section search as working code.
# - Kiefer, "Sequential minimax search for a maximum", *Proceedings of the AMS* 4 (1953), 502-506: where the method comes from.
#
# </details>

# %% [markdown]
# **Worked answers.**
#
# **1.** The probes 2.7639 and 3.2361 leave $[2.7639, 4]$. Then 3.2361 and 3.5279 leave $[3.2361, 4]$. The estimate is 3.6180, with an error of at most 0.3820. A pass on length $L$ moves one end by $\rho L$, so the midpoint moves by $\rho L/2$. The error is then at most $(1 - \rho)L/2$, which is $(1 - \rho)/\rho = \varphi$ times that move.
#
# **2.** Thirds keep $2/3$, and $\ln 10^6 / \ln 1.5 = 34.07$: 35 passes, 70 evaluations. For golden section $\ln 10^6 / \ln\varphi = 28.71$: 29 passes, 30 evaluations.
#
# **3.** It falls strictly to $x = 1$ and then rises strictly. At $x = 1.25$ it is 0.5, above the value 0.25 of the chord from 1 to 2, so it is not convex. The sum $\sqrt{|x - 1|} + \sqrt{|x + 1|}$ is 1.414 at $\pm 1$ and 2 at 0, so it is not unimodal. Adding the two inequalities shows that a sum of strictly convex functions is strictly convex; if it has a minimizer, it is unimodal.
#
# **4.** A step $h$ from the minimizer changes $f$ by $f'' h^2/2$, and rounding changes it by about $\varepsilon |f|$. They are equal at $h = \sqrt{2 \varepsilon |f| / f''} = 4.7 \times 10^{-6}$. Half the interval is that short after about 24 passes. Leave out the constant 1000 *before* evaluating; subtracting it afterwards restores no digits.
