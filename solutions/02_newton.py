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
# # Lab 2: Newton's method
#
# Two argon atoms attract each other from afar and repel each other up close. Left alone in the cold, they settle at the distance where their energy is least. What is that **bond length**?
#
# The Lennard-Jones model gives the energy at distance $r$ as
#
# $$V(r) = 4\left(\frac{1}{r^{12}} - \frac{1}{r^{6}}\right),$$
#
# where $r$ is measured in units of $\sigma$, about 0.34 nanometres for argon. We have a formula, so we can differentiate it. Knowing the slope and the curvature, we will get ten decimal places in six steps.
#
# **In this lab (about 75 minutes) you will**
#
# - replace a curve by a parabola, and derive Newton's step from it;
# - write the method, and measure how it doubles its correct digits;
# - map where it succeeds, where it finds a maximum, and where it is chaotic.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import optimize

from lab_helpers import check
from lab_helpers.display import newton as show

# %% [markdown]
# Here is the energy, with its **slope** $V'$ and its **curvature** $V''$.


# %%
def V(r):
    return 4 * (r**-12 - r**-6)


def dV(r):
    return 24 * (r**-7 - 2 * r**-13)


def d2V(r):
    return 24 * (26 * r**-14 - 7 * r**-8)


show.curve(V, (0.97, 2.2), "distance $r$", "energy $V(r)$")

# %% [markdown]
# We want the **minimizer**: the distance at the bottom of the well, a little beyond 1.1.
#
# ## 1. Trust a parabola
#
# Stand at one point of the curve. Exactly one parabola has the same height, slope and curvature there. We cannot see the bottom of the curve from where we stand, but the turning point of a parabola, its **vertex**, is easy to find.
#
# **Explore.** Watch the upper panel as you move the point. From where is the vertex a good guess at the minimizer? What happens to the parabola between 1.20 and 1.30?

# %%
show.explore_model(V, dV, d2V, (1.0, 1.5), 1.05)

# %% [markdown]
# Close to the bottom, the parabola hugs the curve and its vertex is an excellent guess. Further right it flattens and the guess flies off. Beyond 1.244 it opens downward, and its vertex is a *highest* point. We will come back to that.
#
# ## 2. The step
#
# Call the function $f$ and the current estimate $x_k$. The matching parabola is Taylor's polynomial of degree two:
#
# $$m(x) = f(x_k) + f'(x_k)(x - x_k) + \tfrac12 f''(x_k)(x - x_k)^2.$$
#
# At its vertex the slope is zero:
#
# $$m'(x) = f'(x_k) + f''(x_k)(x - x_k) = 0.$$
#
# Solve for $x$ and take that as the next estimate. This is one **pass** of **Newton's method**:
#
# $$x_{k+1} = x_k - \frac{f'(x_k)}{f''(x_k)}.$$
#
# The slope says which way is down, and the curvature says how far to go: a short way in a tight valley, a long way in a wide one.
#
# Now look at the lower panel above. The line $m'$ is the tangent to the graph of $f'$, and the new estimate is where that tangent crosses zero. So the method is really hunting for a **stationary point**, a zero of the slope. The height $f(x_k)$ has dropped out altogether.
#
# ## 3. A worked example
#
# Our test function is $S(x) = x^2/2 - \sin x$. Its slope is $x - \cos x$, so its minimizer is the number that equals its own cosine, 0.7390851332. We start from 0.5.
#
# | pass | $x$ | $S'(x)$ | $S''(x)$ | step | new $x$ |
# |---|---|---|---|---|---|
# | 1 | 0.5000000 | -0.3775826 | 1.4794255 | 0.2552224 | 0.7552224 |
# | 2 | 0.7552224 | 0.0271033 | 1.6854506 | -0.0160808 | 0.7391417 |
#
# The first pass overshoots a little, and the second comes back.
#
# **Task.** Do pass 3 yourself, from 0.7391417. Print the new $x$ to ten decimal places. How many are right?


# %%
def dS(x):
    return x - np.cos(x)


def d2S(x):
    return 1 + np.sin(x)


# %%
# BEGIN SOLUTION
print(f"{0.7391417 - dS(0.7391417) / d2S(0.7391417):.10f}: nine decimal places are right")
# END SOLUTION

# %% [markdown]
# ## 4. Write the method
#
# We cannot stop when the error is small, because we do not know the error. But each new estimate is so much better than the last that the *step* between them is a good measure of the old one's error. So we stop after a short step.
#
# **Exercise.** Write `newton1d(df, d2f, x0, tol=1e-5, maxiter=100)`, where the functions `df` and `d2f` give $f'$ and $f''$.
#
# - The first estimate is `x0`.
# - **One pass:** move the estimate by Newton's step, in full and whatever the sign of $f''$.
# - **Stop** after the first pass that moves the estimate by less than `tol`, or after `maxiter` passes. The test is on the length of the step, not on the slope.
# - **Return** `(x, converged, iterations)`: the newest estimate, unrounded; whether the test on `tol` was met; and the number of passes made, counted from 1. Meeting the test on the last allowed pass counts as converged.
#
# You may assume that $f''$ is never exactly zero. The steps must be your own, not SciPy's.
#
# <details><summary>Hint 1: the shape of the loop</summary>
#
# Each pass does three things, in this order: work out the step, take it, and test its length. There are two ways out of the loop, so you may want two `return` lines.
#
# </details>
#
# <details><summary>Hint 2: the last pass</summary>
#
# The short step that ends the search is still taken, and its pass still counts. A step can be negative.
#
# </details>
#
# <details><summary>Hint 3: try it on the table</summary>
#
# `newton1d(dS, d2S, 0.5, 1e-5, 2)` should give the second row's new $x$, `False`, and 2. With `maxiter=4` it should give `True` and 4.
#
# </details>


# %%
def newton1d(df, d2f, x0, tol=1e-5, maxiter=100):
    """Find a zero of the slope df, starting from x0. Return (x, converged, iterations)."""
    # BEGIN SOLUTION
    x = x0
    for k in range(1, maxiter + 1):
        step = -df(x) / d2f(x)
        x = x + step
        if abs(step) < tol:
            return x, True, k
    return x, False, maxiter
    # END SOLUTION


# %%
check(newton1d)

# %% [markdown]
# Now watch your own code on the two atoms. If it is right, each new estimate lies just where the tangent crosses zero.
#
# **Explore.** Step through the passes from 1.00. Then try the starts 1.20 and 1.30.

# %%
show.explore_search(newton1d, V, dV, d2V, (0.96, 1.5), 1.0)

# %% [markdown]
# From 1.20 a correct search overshoots up the steep wall, and then works its way down. From 1.30 it pulls the atoms apart for ever, chasing a slope that fades to zero at infinity.
#
# ## 5. Use it
#
# **Task.** Find the bond length, starting from 1.05 with `tol=1e-10`. Print it in units of $\sigma$ and in nanometres. Then plot $V$ on $[1, 2]$ with `plt.plot`, and mark the minimizer you found.

# %%
# BEGIN SOLUTION
bond, converged, passes = newton1d(dV, d2V, 1.05, 1e-10)
print(f"r = {bond:.10f} sigma = {0.34 * bond:.2f} nm, converged: {converged}, passes: {passes}")

grid = np.linspace(1, 2, 200)
plt.plot(grid, V(grid), color="black", label="$V(r)$")
plt.plot(bond, V(bond), "D", label="bond length")
plt.xlabel(r"$r/\sigma$")
plt.legend()
plt.show()
# END SOLUTION

# %% [markdown]
# You should find 0.38 nanometres. This model is simple enough to solve by hand, so you can check every digit: $V'(r) = 0$ gives $r = 2^{1/6} = 1.1224620483$.
#
# **Task.** SciPy's `optimize.newton(g, x0, fprime=dg)` finds a zero of any function `g`. Work out what to pass as `g` and `dg` to find the bond length, and print SciPy's answer beside yours.

# %%
# BEGIN SOLUTION
print(f"ours:  {newton1d(dV, d2V, 1.05, 1e-10)[0]:.10f}")
print(f"SciPy: {optimize.newton(dV, 1.05, fprime=d2V, tol=1e-10):.10f}")
# END SOLUTION

# %% [markdown]
# If SciPy gave you 1, you found where the *energy* is zero, not its slope.
#
# **Task.** It works the other way too: your minimizer is a root finder. Use `newton1d` to solve $x^3 - 12.2x^2 + 7.45x + 42 = 0$ from 12. The first two passes should reach 11.300375 and 11.201895.

# %%
# BEGIN SOLUTION
cubic = np.polynomial.Polynomial([42, 7.45, -12.2, 1])
for limit in (1, 2, 100):
    print(f"maxiter = {limit}: {newton1d(cubic, cubic.deriv(), 12, 1e-5, limit)[0]:.6f}")
# END SOLUTION

# %% [markdown]
# ## 6. How fast is it?
#
# The **error** $e_k = x_k - x^*$ is how far the estimate is from the minimizer $x^*$. On the left below is the size of your error on $S$. On the right, each error is plotted against the one before it.

# %%
show.order(newton1d, dS, d2S, 0.5, minimizer=0.7390851332151607)

# %% [markdown]
# The left curve gets steeper with every pass. If $|e_{k+1}| \approx C|e_k|^q$, we say that convergence has **order** $q$. Taking logarithms makes that a straight line of slope $q$, and the slope on the right is close to 2.
#
# Here is why. Expand the slope about $x_k$, and use the fact that it is zero at $x^*$:
#
# $$0 = f'(x^*) \approx f'(x_k) - f''(x_k)\,e_k + \tfrac12 f'''(x_k)\,e_k^2.$$
#
# Divide by $f''(x_k)$. The first two terms become $f'/f'' - e_k$, which is just $-e_{k+1}$. So
#
# $$e_{k+1} \approx \frac{f'''(x^*)}{2f''(x^*)}\,e_k^2.$$
#
# This is **quadratic convergence**: each pass squares the error, and so roughly doubles the number of correct digits. Golden section search, in Lab 1, needs almost five passes for *each* digit.
#
# **Question 1.** The argument divides by $f''$. For $f(x) = x^4$, the curvature is zero at the minimizer. Simplify Newton's step for this function by hand. What happens to the error on each pass, and what is the order?

# %% [markdown]
# **Your answer.** The step is $-4x^3/(12x^2) = -x/3$, so each pass multiplies the error by $2/3$. That is order 1, linear convergence, and slightly slower than golden section's 0.618. Doubling the digits needs a minimum with positive curvature, one that really looks like a parabola.

# %% [markdown]
# ## 7. Three ways to go wrong
#
# ### Start too far away
#
# Squaring helps only an error that is already small. The function with slope $\arctan x$ is as kind as can be: it curves upward everywhere and has one minimizer, at 0. We start from 1.3 and from 1.4.


# %%
def arctan_curvature(x):
    return 1 / (1 + x**2)


show.paths(newton1d, np.arctan, arctan_curvature, starts=[1.3, 1.4], passes=6)

# %% [markdown]
# Both runs overshoot. From 1.3 each overshoot is smaller than the last, and the run settles. From 1.4 each lands further out, where the curve is straighter and the next step is longer still.
#
# ### Find a maximum
#
# This function has several valleys, with hills between them: $W(x) = x^2 + \sin 5x$.


# %%
def W(x):
    return x**2 + np.sin(5 * x)


def dW(x):
    return 2 * x + 5 * np.cos(5 * x)


def d2W(x):
    return 2 - 25 * np.sin(5 * x)


# %% [markdown]
# **Task.** Run your method on $W$ from -0.25 and from 0.3. For each, print the result and the curvature at the point it found.

# %%
# BEGIN SOLUTION
for start in (-0.25, 0.3):
    point, converged, passes = newton1d(dW, d2W, start)
    print(f"from {start}: x = {point:.6f}, {converged}, {passes} passes, W'' = {d2W(point):.1f}")
# END SOLUTION

# %% [markdown]
# Both runs converge quickly, to -0.290839 and 0.341571. But the second is the top of a hill! A zero of the slope is all that the method looks for. **Always check afterwards that $f''(x) > 0$.**
#
# ### Get lost
#
# The starts that lead to one stationary point form its **basin of attraction**. Here your function is run from 400 starts.

# %%
show.basins(newton1d, W, dW, d2W, (-2.2, 2.2))

# %% [markdown]
# Each level stretch is the heart of a basin. Between them the curvature is near zero, so the tangent is nearly level and the first step could land anywhere. The start 0 is such a place.
#
# **Task.** Minimize $W$ from 0, with `tol=1e-10` and `maxiter=500`. Do the same with `optimize.newton`; add `disp=False`, so that it returns even if it fails. Plot $W$ on $[-3, 3]$ and mark both results. Then change the start to `1e-12`, and run the cell again.

# %%
# BEGIN SOLUTION
grid = np.linspace(-3, 3, 400)
plt.plot(grid, W(grid), color="black", label="$W(x)$")
for start, colour in ((0, "C0"), (1e-12, "C1")):
    ours = newton1d(dW, d2W, start, 1e-10, 500)[0]
    theirs = optimize.newton(dW, start, fprime=d2W, tol=1e-10, maxiter=500, disp=False)
    plt.plot(ours, W(ours), "D", color=colour, label=f"ours from {start}: {ours:.6f}")
    plt.plot(theirs, W(theirs), "+", color=colour, markersize=18, label=f"SciPy: {theirs:.6f}")
plt.xlabel("$x$")
plt.legend()
plt.show()
# END SOLUTION

# %% [markdown]
# There is no right answer to compare with here, and your neighbour's computer may disagree with yours. To see why, follow the two runs pass by pass.

# %%
show.parting(newton1d, dW, d2W, 0, nudge=1e-12)

# %% [markdown]
# Both are thrown to -2.5, a shelf where the slope comes close to zero without reaching it, and there they rattle about. Meanwhile the gap between them grows, until it decides when each escapes and where it ends. This is **chaos**. Even a rounding error in the last bit of a sine can change the result.
#
# **Question 2.** A colleague runs Newton's method once, on a function you have not seen, and gets `converged = True`. What does that establish, and what does it not? Name two things you would do before you called the result *the* minimizer.

# %% [markdown]
# **Your answer.** It establishes only that the last step was short, so the slope there is small compared with the curvature. The point may be a maximizer, or the bottom of a valley that is neither the deepest nor the nearest to the start. I would check that $f''$ is positive there, which makes it a local minimizer. Then I would plot $f$, or evaluate it on a grid, start again in each valley, and compare the values of $f$ at the results.

# %% [markdown]
# ## 8. Find the bug
#
# A program ran on $S$ from 0.5 and logged this.
#
# | pass | $x$ | $S'(x)$ | $S''(x)$ | new $x$ |
# |---|---|---|---|---|
# | 1 | 0.5000 | -0.3776 | 1.4794 | 0.2448 |
# | 2 | 0.2448 | -0.7254 | 1.2423 | -0.3391 |
# | 3 | -0.3391 | -1.2822 | 0.6673 | -2.2605 |
#
# **Question 3.** Its author blames a bad start. Use the first row alone to show that the fault is in the program, and say what it is.

# %% [markdown]
# **Your answer.** The slope is negative and the curvature positive, so the vertex of the parabola lies to the right, however bad the start. The program moved left, by 0.2552, which is exactly the length of Newton's step. It adds $f'/f''$ where it should subtract it. A bad start can make a step too long, but where $f'' > 0$ it never makes it point uphill.

# %% [markdown]
# ## Summary
#
# - Newton's method jumps to the vertex of the matching parabola, which is the zero of the tangent to $f'$.
# - Near a minimizer with $f'' > 0$, convergence has order 2: the correct digits double.
# - From further away it can diverge, wander, or find a maximum. Start close, and check the sign of $f''$.
#
# | symbol | meaning |
# |---|---|
# | $x_k$, $x^*$ | the estimate after $k$ passes, and the minimizer |
# | $f'$, $f''$ | the slope and the curvature: `df` and `d2f` |
# | $e_k$ | the error, $x_k - x^*$ |
#
# **Hand in** this notebook: choose **Kernel > Restart Kernel and Run All Cells**, look at the card, save, and upload the `.ipynb` file.
#
# **Next:** Lab 3 keeps most of this speed without the second derivative, and Lab 4 tames steps that are too long.
