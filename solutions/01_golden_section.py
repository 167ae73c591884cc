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
# # Lab 1: Golden section search
#
# A hot body glows, and the hotter it is, the bluer. At which wavelength is it brightest? Planck's law gives the brightness at wavelength $\lambda$ and temperature $T$. In terms of the one number $x = hc/(\lambda k T)$, where $h$, $c$ and $k$ are constants of nature, it is proportional to
#
# $$B(x) = \frac{x^5}{e^x - 1}.$$
#
# Setting $B'(x) = 0$ gives an equation that no school algebra solves. We will find the peak another way: with no derivative at all, only by comparing values.
#
# **In this lab (about 75 minutes) you will**
#
# - see why two values of a function let you throw away part of an interval;
# - write golden section search, and watch it work;
# - measure how fast it converges, and find two ways to defeat it.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import constants, optimize

from lab_helpers import check
from lab_helpers.display import golden as show

# %% [markdown]
# Our methods look for a *minimum*. The peak of $B$ is the bottom of $-B$, so we turn the curve over.


# %%
def dimness(x):
    return -(x**5) / (np.exp(x) - 1)


show.curve(dimness, 1, 11, ylabel="$-B(x)$")

# %% [markdown]
# The curve falls, reaches one lowest point, and rises. A function that does this on an interval $[a, b]$ is **unimodal** there, and the $x$ of its lowest point is the **minimizer**. It need not be smooth or symmetric.
#
# Drawing the curve took 300 evaluations, and shows the minimizer to about one decimal place. If each evaluation were an hour's simulation, you would want to do much better. You will get five decimal places from about 50.
#
# ## 1. Two probes rule out a part
#
# Call a point where we evaluate the function a **probe**. One probe says nothing about where the minimizer is. Two do.
#
# **Explore.** Move the probes. Can you ever make the hatched part contain the minimizer? Where would you put them if you could not see the curve?

# %%
show.explore_probes(dimness, 1, 11)

# %% [markdown]
# The minimizer is never in the hatched part. Here is why. Call the probes $x_L < x_R$, and suppose that $f(x_L) < f(x_R)$. Then $f$ has already begun to rise by the time it reaches $x_R$, and a unimodal function never falls again. Nothing beyond $x_R$ can be the minimizer.
#
# | what you see | the minimizer is in |
# |---|---|
# | $f(x_L) < f(x_R)$ | $[a, x_R]$ |
# | $f(x_L) > f(x_R)$ | $[x_L, b]$ |
# | a tie | $[x_L, x_R]$, so either choice above is safe |
#
# Notice that we always cut at the *higher* probe. The lower one stays inside, because the minimizer could be on either side of it.
#
# ## 2. Where to put the probes
#
# We cannot know which side will go, so we treat both alike: each probe sits a fraction $\rho$ of the length in from its own end. One **pass** (compare, then cut) leaves $1 - \rho$ of the interval.
#
# The lower probe survives the cut, and we have already paid for its value. Could it be exactly where the next pass wants a probe?

# %%
show.reuse()

# %% [markdown]
# Take the length to be 1, and say the left part is kept, as in the picture. The new interval has length $1 - \rho$, so its right probe belongs at $(1 - \rho)(1 - \rho)$. The old left probe is at $\rho$. They are the same point when
#
# $$(1 - \rho)^2 = \rho, \qquad\text{that is,}\qquad \rho^2 - 3\rho + 1 = 0.$$
#
# The root below $1/2$ is $\rho = (3 - \sqrt 5)/2 \approx 0.382$. So each pass keeps the fraction
#
# $$1 - \rho = \frac{1}{\varphi} \approx 0.618, \qquad\text{where } \varphi = \frac{1 + \sqrt 5}{2}$$
#
# is the **golden ratio**, which gives the method its name. In this lab you may simply evaluate both probes on every pass. Lab 5 collects the saving.
#
# ## 3. A worked example
#
# Our test function is $E(x) = e^x - 4x$ on $[0, 3]$. Calculus gives its minimizer, $\ln 4 = 1.386294$, so we can see how well we do. The **estimate** is the midpoint of the interval, 1.5 at the start.
#
# | pass | interval | left probe | right probe | $E$ at left | $E$ at right | new interval | estimate | it moved by |
# |---|---|---|---|---|---|---|---|---|
# | 1 | [0, 3] | 1.1459 | 1.8541 | -1.4383 | -1.0304 | [0, 1.8541] | 0.9271 | 0.5729 |
# | 2 | [0, 1.8541] | 0.7082 | 1.1459 | -0.8025 | -1.4383 | [0.7082, 1.8541] | 1.2812 | 0.3541 |
# | 3 | [0.7082, 1.8541] | 1.1459 | 1.4164 | -1.4383 | -1.5433 | [1.1459, 1.8541] | 1.5000 | 0.2188 |
#
# The probe 1.1459 appears in all three rows, as the golden ratio promised. The estimate is back at 1.5, but now we know that it is within 0.36 of the minimizer.
#
# **Task.** Do pass 4 yourself. Print its two probes and the value of $E$ at each, and decide which end moves. You should reach the estimate 1.3647.


# %%
def E(x):
    return np.exp(x) - 4 * x


# %%
# BEGIN SOLUTION
for probe in (1.8541 - 0.618034 * 0.7082, 1.1459 + 0.618034 * 0.7082):
    print(f"E({probe:.4f}) = {E(probe):.4f}")
print("The right probe is higher, so the interval becomes [1.1459, 1.5836].")
# END SOLUTION

# %% [markdown]
# ## 4. Write the method
#
# **Exercise.** Write `golden_section(f, a, b, tol=1e-5, maxiter=100)` for a function `f` that is unimodal on $[a, b]$.
#
# - The estimate is the midpoint of the interval, starting with that of $[a, b]$.
# - **One pass:** let $c = (b - a)/\varphi$, and compare $f(b - c)$ with $f(a + c)$. If the first is not larger, the interval becomes $[a, a + c]$; otherwise it becomes $[b - c, b]$. Compute $\varphi$ from $\sqrt 5$; do not type a rounded value.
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
    phi = (1 + np.sqrt(5)) / 2
    x = (a + b) / 2
    for k in range(1, maxiter + 1):
        c = (b - a) / phi
        if f(b - c) <= f(a + c):
            b = a + c
        else:
            a = b - c
        previous, x = x, (a + b) / 2
        if abs(x - previous) < tol:
            return x, True, k
    return x, False, maxiter
    # END SOLUTION


# %%
check(golden_section)

# %% [markdown]
# Now watch your own code search. Each row is one pass. If the check found a mistake, look for the first row that differs from the table.

# %%
show.explore_search(golden_section, E, 0, 3)

# %% [markdown]
# In a correct search each bar is 0.618 of the one above it, and after the first pass only one point in each row is new.
#
# ## 5. Use it
#
# **Task.** Minimize $E$ on $[0, 3]$ and print the result. Then plot $E$ with `plt.plot`, and mark the minimizer you found. With the default `tol` it should take 24 passes.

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

# %% [markdown]
# **Task.** Compare with SciPy. Print `optimize.golden(E, brack=(0, 3), tol=0.001)` beside your own estimate for `tol=0.001`, and the distance of each from $\ln 4$.

# %%
# BEGIN SOLUTION
ours = golden_section(E, 0, 3, 0.001)[0]
theirs = optimize.golden(E, brack=(0, 3), tol=0.001)
print(f"ours:  {ours:.6f}, error {abs(ours - np.log(4)):.1e}")
print(f"SciPy: {theirs:.6f}, error {abs(theirs - np.log(4)):.1e}")
# END SOLUTION

# %% [markdown]
# The two agree to about three decimal places, and no further, because the same words mean different things. SciPy's `tol` is *relative* to the size of $x$. And its `brack` is only where it starts to look: it may well return a point outside.
#
# **Task.** Back to the glowing body. Find the minimizer $x$ of `dimness` on $[1, 11]$. The brightest wavelength is then $\lambda = hc/(k x T)$. Print it for the Sun, where $T = 5772$ kelvin. The constants are `constants.h`, `constants.c` and `constants.k`, and $\lambda$ comes out in metres.

# %%
# BEGIN SOLUTION
peak = golden_section(dimness, 1, 11, 1e-6)[0]
wien = constants.h * constants.c / (constants.k * peak)
print(f"x = {peak:.5f}; the Sun is brightest at {wien / 5772 * 1e9:.0f} nm")
print(f"hc/(kx) = {wien:.5e}; SciPy's Wien constant = {constants.Wien:.5e}")
# END SOLUTION

# %% [markdown]
# You should find about 502 nanometres, a blue-green in the middle of what our eyes can see. The factor $hc/(kx)$ that you computed on the way is Wien's constant, `constants.Wien`.
#
# ## 6. How fast is it?
#
# After $n$ passes the interval has length $(b - a)/\varphi^n$, and the midpoint is within half of that of the minimizer. Multiplying the error by a fixed factor on each pass is called **linear convergence**, or convergence of order 1. On a logarithmic scale it is a straight line.

# %%
show.convergence(golden_section, E, 0, 3, minimizer=np.log(4))

# %% [markdown]
# The error jumps about, since a midpoint is sometimes lucky, but it stays under the line and falls at the same rate. Each further decimal place costs $\ln 10 / \ln\varphi \approx 4.8$ passes, whatever the function.
#
# **Task.** So you can know the cost before you start. How many passes shrink an interval of length 1 to less than $2 \times 10^{-6}$? Solve for $n$ with a logarithm, and print it.
#
# <details><summary>Check your number</summary>
#
# It is 28.
#
# </details>

# %%
# BEGIN SOLUTION
print(int(np.ceil(np.log(1 / 2e-6) / np.log((1 + np.sqrt(5)) / 2))))
# END SOLUTION

# %% [markdown]
# ## 7. Two ways to defeat it
#
# ### Ask for too much
#
# By that formula, 70 passes should give 14 correct decimal places. Let us try.

# %%
show.convergence(golden_section, E, 0, 3, minimizer=np.log(4), passes=70)

# %% [markdown]
# The interval goes on shrinking, but the error sticks near $10^{-8}$. The computer stores numbers to a relative precision of $\varepsilon \approx 2 \times 10^{-16}$, and the error has stopped at about $\sqrt\varepsilon$. (If yours climbs again, you place each new probe by mirroring the old one. That magnifies rounding errors; measuring from the ends does not.)
#
# **Question 1.** Why the square root? Near the minimizer $x^*$, $E(x^* + h) \approx E(x^*) + 2h^2$. What happens to the comparison in your code when $h$ is $10^{-9}$? What is the smallest `tol` worth asking for?

# %% [markdown]
# **Your answer.** The function is flat at its minimum: a step $h$ changes it by only $2h^2$. For $h = 10^{-9}$ that is $2 \times 10^{-18}$, far less than the rounding error in a value of size 1.5. The two probes then tie, or differ by rounding alone, so the search keeps a side at random and can lose the minimizer. Comparisons mean something only while $h^2$ is above $\varepsilon$, so a `tol` much below $10^{-8}$ costs passes and buys nothing.

# %% [markdown]
# ### Break the promise
#
# Everything rested on unimodality. This function has a wide valley, and a narrow one that is deeper.


# %%
def two_valleys(x):
    return (x - 2) ** 2 / 4 - 2 * np.exp(-30 * (x - 0.5) ** 2)


show.search(golden_section, two_valleys, 0, 3, passes=6)

# %% [markdown]
# The search settles in the wide valley, a **local** minimum, and with more passes it would report `converged` as True.
#
# **Question 2.** In which pass was the deep valley lost, and which step of the argument in section 1 fails there? Suggest a way to make such a loss less likely. Can any method that sees only values rule it out?

# %% [markdown]
# **Your answer.** In the first pass. The left probe, 1.15, is higher than the right one, so $[0, 1.15]$ is discarded with the deep valley in it. The argument assumed that a function which is falling between the probes has been falling all along, and this one has not. Evaluating on a coarse grid first, and then searching between the neighbours of the lowest point, makes a loss less likely. No finite number of values rules it out, since a narrow enough valley fits between any two probes.

# %% [markdown]
# ## 8. Find the bug
#
# A search on $E$ over $[0, 3]$ logged these probes. It went on to report convergence, at the wrong place.
#
# | pass | interval | left probe | right probe |
# |---|---|---|---|
# | 1 | [0, 3] | 1.1459 | 1.8541 |
# | 2 | [0, 1.8541] | 0.7082 | 1.1459 |
# | 3 | [0.7082, 1.8541] | 1.1459 | 0.7082 |
#
# **Question 3.** Which number is the first to be wrong, and what did the programmer leave out? Why did two passes go well, and what kind of test would have shown the bug at once?

# %% [markdown]
# **Your answer.** The right probe of pass 3 should be 1.4164. The logged 0.7082 is $c$ itself: the distance from $a$ was used as a position, without adding $a$. In the first two passes $a = 0$, so it made no difference. A test on an interval that does not start at 0 fails on its first pass, which is why the check moves its problems away from the origin.

# %% [markdown]
# ## Summary
#
# - On a unimodal function, two probes let you discard the part beyond the higher one.
# - Probes at the golden fractions keep 0.618 of the interval on each pass, and one of them can serve again.
# - Convergence is linear and certain, needs no derivative, and ends at about $\sqrt\varepsilon$.
# - Without unimodality, you find a local minimum at best.
#
# | symbol | meaning |
# |---|---|
# | $\varphi$ | the golden ratio, 1.618... |
# | $\rho$ | $1 - 1/\varphi$, or 0.382...: how far in from its end each probe sits |
# | $\varepsilon$ | the precision of the computer's numbers, about $2 \times 10^{-16}$ |
#
# **Hand in** this notebook: choose **Kernel > Restart Kernel and Run All Cells**, look at the card, save, and upload the `.ipynb` file.
#
# **Next:** golden section uses only *which* value is lower. Lab 2 uses slope and curvature as well, and gets there in a handful of steps.
