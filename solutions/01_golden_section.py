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
# A hot object gives out light. At which wavelength is it brightest? Planck's law gives the brightness at wavelength $\lambda$ and temperature $T$. In terms of $x = hc/(\lambda k T)$, where $h$, $c$ and $k$ are constants of nature, it is proportional to
#
# $$B(x) = \frac{x^5}{e^x - 1}.$$
#
# School algebra cannot solve $B'(x) = 0$. We will find the peak only by comparing values of $B$. Such a method is called **derivative-free**.
#
# **In this lab (90 to 120 minutes) you will**
#
# - see why two values of a function let you discard part of an interval;
# - write golden section search, and watch it work;
# - measure how fast it converges, and find two ways to make it fail.
#
# **You need** Python functions and loops, and logarithms. There is a glossary at the end of Lab 0.
#
# **Short route (about 30 minutes).** For Problem 1 alone, choose **Run > Run All Cells** once. Then work through only the sections with a star ★: sections 3 and 4.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import constants, optimize

from lab_helpers import check, check_task
from lab_helpers.labs.lab01_golden import figures as show

# %% [markdown]
# The function that we minimize is the **objective function**, and the $x$ of its lowest point is the **minimizer**. To find the peak of $B$, we minimize $-B$, which we call `dimness`. Computing one value of the objective function is an **evaluation**, and a point where we do so is a **probe**.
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
# ## 1. Two probes let you discard a part
#
# That curve falls to one lowest point, and then rises. A function that does this on $[a, b]$ is **unimodal** there.
#
# **Predict.** On a unimodal function, the left one of two probes has the lower value. What can you discard?
#
# - (a) Everything left of the left probe
# - (b) Everything right of the left probe
# - (c) Everything right of the right probe
#
# **Explore.** The striped part is discarded. Move the probes. Can you make the striped part contain the minimizer?

# %%
show.explore_probes(dimness, 1, 11)

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(c) is right.** Call the probes $x_L < x_R$. If $f(x_L) < f(x_R)$, then $f$ has begun to rise before $x_R$, and a unimodal function never falls again.
#
# - **Not (a).** The function may already be rising at the left probe. Then the minimizer is to its left.
# - **Not (b).** The function may still be falling at the left probe. Then the minimizer is between the probes.
#
# </details>
#
# ### The rule
#
# Call the probes $x_L < x_R$. We always cut at the probe with the *higher value*. What is left must hold the minimizer, and is called the **uncertainty interval**.
#
# | what you see | the new uncertainty interval |
# |---|---|
# | $f(x_L) < f(x_R)$ | $[a, x_R]$ |
# | $f(x_L) > f(x_R)$ | $[x_L, b]$ |
# | a tie | either of them, since the minimizer is in $[x_L, x_R]$ |
#
# ## 2. Where to put the probes
#
# We cannot know which side we will discard, so we place the probes symmetrically. For some fraction $\rho$, the left probe is $\rho\,(b - a)$ from $a$, and the right probe is the same distance from $b$. One **iteration** compares the two values and makes one cut. It keeps a fraction $1 - \rho$ of the interval, with one old probe inside.
#
# **Explore.** Find the $\rho$ that puts the old probe exactly where the next iteration needs one.

# %%
show.explore_reuse()

# %% [markdown]
# Take the length to be 1, and keep the left part. The new interval has length $1 - \rho$, so its right probe belongs at $(1 - \rho)^2$. The old left probe is at $\rho$. They are the same point when
#
# $$(1 - \rho)^2 = \rho, \qquad\text{so}\qquad \rho = \frac{3 - \sqrt 5}{2} \approx 0.382.$$
#
# A probe then cuts the interval in a famous proportion: the whole divided by the longer part equals the longer part divided by the shorter part.
#
# $$\frac{1}{1 - \rho} = \frac{1 - \rho}{\rho} = \varphi = \frac{1 + \sqrt 5}{2} \approx 1.618.$$
#
# Such a cut is called a **golden section**, and $\varphi$ is the **golden ratio**. Each iteration divides the length by $\varphi$.
#
# ## 3. The algorithm ★
#
# A unimodal function falls to one lowest point, at its minimizer, and then rises. The search evaluates it at two points, the probes. It finds the probe with the larger value, and discards the part between that probe and the nearer end. What is left is the uncertainty interval: it must contain the minimizer.
#
# > **Algorithm 1: golden section search.** Given a function $f$ that is unimodal on $[a, b]$, and a small number `tol`, the **tolerance**.
# >
# > 1. Let $\rho = (3 - \sqrt 5)/2$. The first estimate of the minimizer is the midpoint of $[a, b]$.
# > 2. Place the probes $x_L = a + \rho\,(b - a)$ and $x_R = a + (1 - \rho)(b - a)$.
# > 3. If $f(x_L) \le f(x_R)$, replace $b$ by $x_R$. Otherwise replace $a$ by $x_L$.
# > 4. The new estimate is the midpoint of the new $[a, b]$.
# > 5. If it differs from the previous estimate by less than `tol`, stop: the search has **converged**. Otherwise go back to line 2.
#
# Lines 2 to 5 are one iteration.
#
# Our test function is $E(x) = e^x - 4x$ on $[0, 3]$. Its minimizer is $\ln 4 = 1.386294$.


# %%
def E(x):
    return np.exp(x) - 4 * x


# %% [markdown]
# The first estimate is 1.5. Here are three iterations.
#
# | iteration | interval | $x_L$ | $x_R$ | $E(x_L)$ | $E(x_R)$ | new interval | estimate | it moved by |
# |---|---|---|---|---|---|---|---|---|
# | 1 | [0, 3] | 1.1459 | 1.8541 | -1.4383 | -1.0304 | [0, 1.8541] | 0.9271 | 0.5729 |
# | 2 | [0, 1.8541] | 0.7082 | 1.1459 | -0.8025 | -1.4383 | [0.7082, 1.8541] | 1.2812 | 0.3541 |
# | 3 | [0.7082, 1.8541] | 1.1459 | 1.4164 | -1.4383 | -1.5433 | [1.1459, 1.8541] | 1.5000 | 0.2188 |
#
# **Task.** Do iteration 4 yourself. Set `fourth_probes` to the pair $(x_L, x_R)$, and `fourth_estimate` to the new estimate.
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
# ## 4. Problem 1: write it and use it ★
#
# **Warm-up (optional).** Write lines 2 and 3. Your loop may then call it.


# %%
def golden_step(f, a, b):
    """Return the interval (a, b) that is left after one iteration."""
    # BEGIN SOLUTION
    rho = (3 - np.sqrt(5)) / 2
    left, right = a + rho * (b - a), a + (1 - rho) * (b - a)
    if f(left) <= f(right):
        return a, right
    return left, b
    # END SOLUTION


show.examples(
    golden_step,
    {
        (E, 0, 3): (0, 1.8541),
        (E, 0, 1.8541): (0.7082, 1.8541),
        (E, 0.7082, 1.8541): (1.1459, 1.8541),
        (E, 1, 3): (1, 2.2361),
    },
)

# %% [markdown]
# **Problem 1(a).** Write Algorithm 1 as `golden_section(f, a, b, tol=1e-5, maxiter=100)`.
#
# - Make at most `maxiter` iterations.
# - **Return** `(x, converged, iterations)`. Here `x` is the newest estimate, and `iterations` is the number of iterations that you made. `converged` is True if the test in line 5 was met, even in the last allowed iteration.
# - Compute $\rho$ from $\sqrt 5$; do not type a rounded value.
#
# You may evaluate `f` twice in each iteration, or reuse the old probe's value, as Lab 5 will. Do not call SciPy's optimizers in your function.
#
# <details><summary>Hint 1: the shape of the loop</summary>
#
# Before the loop, work out the first estimate. In the loop: cut the interval, find the new estimate, test how far it moved. The loop can end in two ways, so you may want two `return` lines.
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
# Now watch your own code search. Each row is one iteration. In a correct search, your interval is exactly the uncertainty interval.

# %%
show.explore_search(golden_section, E, 0, 3)

# %% [markdown]
# **Problem 1(b).** Minimize $E$ on $[0, 3]$, and set `best` to the minimizer. Plot $E$ with `plt.plot`, and mark `best` on the curve.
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
best, converged, iterations = golden_section(E, 0, 3)
print(f"x = {best:.6f}, converged: {converged}, iterations: {iterations}")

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
# **Problem 1(c).** Compare with SciPy. Set `scipy_x` to `optimize.golden(E, brack=(0, 3), tol=0.001)`, and `my_x` to your own estimate for `tol=0.001`. Print the distance of each from $\ln 4$.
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
# They differ by about 0.0003. SciPy's `tol` is *relative* to the size of $x$, and its `brack` is only where it starts to look.

# %% [markdown]
# > **Problem 1 is complete, and the short route ends here.** It is also a good place to stop for today. Before you hand in, choose **Kernel > Restart Kernel and Run All Cells**, and save.

# %% [markdown]
# ## 5. Back to the hot object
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
# After $n$ iterations the interval has length $(b - a)/\varphi^n$, and the midpoint's error is at most half of this length. When each iteration multiplies the error by a fixed factor, we have **linear convergence**. On a logarithmic scale it is a straight line.

# %%
show.convergence(golden_section, E, 0, 3, minimizer=np.log(4))

# %% [markdown]
# By chance a midpoint can be much closer than that, but the error is never above the line. Each decimal place costs $\ln 10 / \ln\varphi \approx 4.8$ iterations.
#
# **Task.** How many iterations shrink an interval of length 1 to less than $2 \times 10^{-6}$? Solve for $n$ with a logarithm, and set `passes_needed`.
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
# ## 7. Two ways to make it fail
#
# ### Ask for many digits
#
# At 4.8 iterations for each decimal place, 70 iterations should give 14 correct decimal places.
#
# **Predict.** $E(x)$, $E(x) + 10^6$ and $(x - \ln 4)^2$ have the same minimizer. For how many of them will the search get 14 decimal places right?
#
# - (a) One
# - (b) Two
# - (c) All three

# %%
show.floors(golden_section, E, 0, 3, minimizer=np.log(4))

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(a) is right.** Only $(x - \ln 4)^2$ has the minimum value 0, so rounding does not hide its small differences.
#
# - **Not (b).** Look at the *size* of each function at its minimum. The larger it is, the larger its rounding errors.
# - **Not (c).** With exact arithmetic it would. But a computer keeps about 16 digits of each value, and near a minimum the values differ very little.
#
# Does your error fall and then grow again? That happens if you compute a new probe as `a + b` minus the old one, which magnifies rounding errors. The formulas of line 2 do not.
#
# </details>
#
# ### Why the error stops falling
#
# A computer stores each value with a relative error of up to about $\varepsilon = 2.2 \times 10^{-16}$. This number is called **machine epsilon**. Near the minimizer $x^*$, the values of $f$ differ by less than their rounding errors. So the error stops falling at about
#
# $$\sqrt{2 \varepsilon\,|f(x^*)| / f''(x^*)},$$
#
# which is called the **attainable accuracy**. Ask for `tol=1e-12`, and `converged` is still True: it says only that the estimate stopped moving.
#
# **Question 1.** Near the minimizer $x^*$, $E(x^* + h) \approx E(x^*) + 2h^2$. What happens to the comparison in your code when $h$ is $10^{-9}$, and why? What is the smallest `tol` worth asking for on $E$?
#
# <!-- question: golden_floor -->

# %% [markdown]
# **Your answer.** The function is flat at its minimum: a step $h$ changes it by only $2h^2$. For $h = 10^{-9}$ that is $2 \times 10^{-18}$, far less than the rounding error in a value of size 1.5. The two probes then tie, or differ by rounding alone, so the search keeps a side by chance and can lose the minimizer. Comparisons mean something only while $2h^2$ is above $1.5\,\varepsilon$, so on $E$ a `tol` much below $10^{-8}$ costs iterations and gains nothing.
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
# The search ends in the wide valley, at a **local minimizer**: no point near it is lower. With more iterations it reports `converged` as True, although it has missed the lowest point of all, the **global minimizer**.
#
# **Question 2.** In which iteration was the deep valley lost, and why does the rule of section 1 fail there? Suggest a way to make such a loss less likely. Can any derivative-free method be sure to avoid it?
#
# <!-- question: golden_two_valleys -->

# %% [markdown]
# **Your answer.** In the first iteration. The left probe, 1.15, has the higher value, so $[0, 1.15]$ is discarded with the deep valley in it. The argument assumed that a function which is falling between the probes has been falling all along, and this one has not. Evaluating on a coarse grid first, and then searching between the neighbours of the lowest point, makes a loss less likely. No finite number of values rules it out, since a narrow enough valley fits between any two probes. That takes more knowledge, such as a limit on the slope (Lab 10).
#
# **Rubric.**
#
# - It was lost in iteration 1, where the argument assumes that the function had been falling all the way to the left probe.
# - A sensible precaution, such as a coarse grid first, or several intervals.
# - Values alone cannot rule it out: a narrow valley fits between any two probes.

# %% [markdown]
# ## 8. Find the bug
#
# A search on $E$ logged these probes. It went on to report convergence, at the wrong place.
#
# | iteration | interval | left probe | right probe |
# |---|---|---|---|
# | 1 | [0, 3] | 1.1459 | 1.8541 |
# | 2 | [0, 1.8541] | 0.7082 | 1.1459 |
# | 3 | [0.7082, 1.8541] | 1.1459 | 0.7082 |
#
# **Question 3.** Which number is the first to be wrong, and what did the programmer leave out? Why did two iterations go well, and what kind of test would have shown the bug at once?
#
# <!-- question: golden_bug -->

# %% [markdown]
# **Your answer.** The right probe of iteration 3 should be 1.4164. The logged 0.7082 is $(1 - \rho)(b - a)$: the distance from $a$ was used as a position, without adding $a$. In the first two iterations $a = 0$, so it made no difference. A test on an interval that does not start at 0 fails in its first iteration.
#
# **Rubric.**
#
# - The right probe of iteration 3 is wrong, because $a$ was not added.
# - Iterations 1 and 2 hid that, since $a = 0$.
# - Test on an interval that does not start at 0.

# %% [markdown]
# ## Summary
#
# - On a unimodal function, two probes let you discard a part: from the probe with the larger value to the nearer end.
# - With $\rho \approx 0.382$, each iteration keeps $1/\varphi \approx 0.618$ of the uncertainty interval, and one probe can be reused.
# - Convergence is linear, and needs no derivative. The attainable accuracy is about $\sqrt{2 \varepsilon |f| / f''}$, where $\varepsilon$ is machine epsilon.
# - Without unimodality, you find a local minimizer at best.
#
# **Hand in** this notebook: choose **Kernel > Restart Kernel and Run All Cells**, look at the cards, save, and upload the `.ipynb` file.
#
# **Next:** Lab 2 uses slope and curvature, and needs far fewer iterations near a minimum with positive curvature.
#
# ## Going further (optional)
#
# <details><summary>Why it works</summary>
#
# **Definition.** $f$ is *unimodal* on $[a, b]$ if there is an $x^*$ in it such that $f$ is strictly decreasing on $[a, x^*]$ and strictly increasing on $[x^*, b]$. It need not be smooth, or even continuous.
#
# **Theorem.** If $f$ is unimodal on $[a, b]$ and the arithmetic is exact, the estimate after $n$ iterations is within $(b - a)/(2\varphi^n)$ of $x^*$.
#
# *Proof.*
#
# 1. Suppose that $f(x_L) \le f(x_R)$. If $x^*$ were to the right of $x_R$, then $f$ would be strictly decreasing between the probes, and $f(x_L) > f(x_R)$. That is a contradiction, so $x^*$ is in $[a, x_R]$.
# 2. In the same way, if $f(x_L) > f(x_R)$, then $x^*$ is in $[x_L, b]$. So every iteration keeps $x^*$ in the interval.
# 3. Every iteration divides the length by $\varphi$, so after $n$ iterations the length is $(b - a)/\varphi^n$.
# 4. No point of an interval is further from its midpoint than half its length. $\square$
#
# **Why no other ratio works.** Let every iteration keep the same fraction $t$, with $1/2 < t < 1$. On $[0, 1]$ the probes are $1 - t$ and $t$. Suppose that we keep $[0, t]$. Its probes are $t(1 - t)$ and $t^2$, and we want one of them to be the old probe $1 - t$. The equation $t(1 - t) = 1 - t$ needs $t = 1$, which removes nothing. The equation $t^2 = 1 - t$ gives $t = 1/\varphi$.
#
# **Which functions are unimodal?** Take any three points $u < w < v$.
#
# - $f$ is *strictly convex* if $f(w)$ is always below the straight line through the values at $u$ and $v$. This is so if $f'' > 0$.
# - $f$ is *strictly quasi-convex* if $f(w)$ is always below the larger of $f(u)$ and $f(v)$. That line never rises above the larger of the two, so a strictly convex function is strictly quasi-convex.
# - A strictly quasi-convex function with a minimizer $x^*$ is unimodal. To see this, take $u < w < x^*$. The larger of $f(u)$ and $f(x^*)$ is $f(u)$, so $f(w) < f(u)$: the function decreases to the left of $x^*$. In the same way it increases to the right.
#
# </details>
#
# <details><summary>Practice on paper</summary>
#
# **A.** Do two iterations on $x^2 - 7x + 12$ over $[2, 4]$. Give the estimate, and the largest error that it could have for *any* unimodal function. Then prove that when the search stops on `tol`, its error is less than $\varphi$ times `tol`.
#
# **B.** Probes at the thirds of the interval cannot be reused. How many evaluations do they need to shrink it by a factor of $10^6$? How many does golden section need, with reuse?
#
# **C.** Show that $\sqrt{|x - 1|}$ is unimodal on $[-2, 2]$ but not convex. Is the sum of two unimodal functions always unimodal? Is the sum of two strictly convex ones?
#
# **D.** You minimize $1000 + (x - 2)^2/100$ on an interval of length 1, with $\varepsilon = 2.2 \times 10^{-16}$. Derive the smallest error that you can rely on. About how many iterations are useful? How could you get more digits?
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
# **A.** The probes 2.7639 and 3.2361 leave $[2.7639, 4]$. Then 3.2361 and 3.5279 leave $[3.2361, 4]$. The estimate is 3.6180, with an error of at most 0.3820. An iteration on length $L$ moves one end by $\rho L$, so the midpoint moves by $\rho L/2$. The error is then at most $(1 - \rho)L/2$, which is $(1 - \rho)/\rho = \varphi$ times that move.
#
# **B.** Thirds keep $2/3$, and $\ln 10^6 / \ln 1.5 = 34.07$: 35 iterations, 70 evaluations. For golden section $\ln 10^6 / \ln\varphi = 28.71$: 29 iterations, 30 evaluations.
#
# **C.** It falls strictly to $x = 1$ and then rises strictly. At $x = 1.25$ it is 0.5, above the value 0.25 of the chord from 1 to 2, so it is not convex. The sum $\sqrt{|x - 1|} + \sqrt{|x + 1|}$ is 1.414 at $\pm 1$ and 2 at 0, so it is not unimodal. Adding the two inequalities shows that a sum of strictly convex functions is strictly convex; if it has a minimizer, it is unimodal.
#
# **D.** A step $h$ from the minimizer changes $f$ by $f'' h^2/2$, and rounding changes it by about $\varepsilon |f|$. They are equal at $h = \sqrt{2 \varepsilon |f| / f''} = 4.7 \times 10^{-6}$. Half the interval is that short after about 24 iterations. Leave out the constant 1000 *before* evaluating; subtracting it afterwards restores no digits.
