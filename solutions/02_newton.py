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
# # Lab 2: Newton's method
#
# Two argon atoms attract each other from far away, and repel each other when close. In the cold they settle at the distance where their energy is least. What is that **bond length**?
#
# The Lennard-Jones model gives the energy at distance $r$ as
#
# $$V(r) = 4\left(\frac{1}{r^{12}} - \frac{1}{r^{6}}\right),$$
#
# where $r$ is in units of $\sigma$, about 0.34 nanometres for argon. With its derivatives, we will get ten decimal places in six iterations.
#
# **In this lab (90 to 120 minutes) you will**
#
# - replace a curve by a parabola, and derive Newton's step from it;
# - write the method, and measure how it doubles its correct digits;
# - see where it succeeds, where it finds a maximum, and where it is chaotic.
#
# **You need** Python functions and loops, derivatives, and Taylor polynomials. There is a glossary at the end of Lab 0.
#
# **Short route (about 30 minutes).** For Problem 2 alone, choose **Run > Run All Cells** once. Then work through only the sections with a star ★: sections 2, 3 and 4.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import optimize

from lab_helpers import check, check_task
from lab_helpers.labs.lab02_newton import figures as show

# %% [markdown]
# Here is the energy, our objective function, with its **slope** $V'$ and its **curvature** $V''$. We want the **minimizer**: the distance at the bottom of the valley.


# %%
def V(r):
    return 4 * (r**-12 - r**-6)


def dV(r):
    return 24 * (r**-7 - 2 * r**-13)


def d2V(r):
    return 24 * (26 * r**-14 - 7 * r**-8)


show.curve(V, (0.97, 2.2), "distance $r$", "energy $V(r)$")

# %% [markdown]
# ## 1. Replace the curve by a parabola
#
# At a point of the curve, exactly one parabola has the same height, slope and curvature. Its turning point, the **vertex**, is our guess at the minimizer.
#
# **Predict.** At $r = 1.3$ the curve rises, but bends downward. Where is the vertex?
#
# - (a) To the right, uphill
# - (b) Near the minimizer
# - (c) Far to the left
#
# **Explore.** Drag the slider from 1.05 to 1.30.

# %%
show.explore_model(V, dV, d2V, (1.0, 1.5), 1.05)

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(a) is right.** The vertex is then the parabola's highest point.
#
# - **Not (b).** That needs a parabola that opens upward, like the valley. This one opens downward.
# - **Not (c).** That happens near 1.24, where the curve is almost straight but still bends upward.
#
# Near the bottom, the parabola stays close to the curve, and its vertex is an excellent guess. Further right it flattens, and the vertex moves far away. Beyond 1.244 it opens downward, and its vertex is a *highest* point.
#
# </details>
#
# ## 2. The algorithm ★
#
# The point that a method has after $k$ iterations is called its **iterate** $x_k$. The parabola that matches the objective function $f$ at $x_k$ is Taylor's polynomial of degree two:
#
# $$P(x) = f(x_k) + f'(x_k)(x - x_k) + \tfrac12 f''(x_k)(x - x_k)^2.$$
#
# At its lowest or highest point, the vertex, its slope is zero:
#
# $$P'(x) = f'(x_k) + f''(x_k)(x - x_k) = 0.$$
#
# Solve for $x$, and take that as the next iterate.
#
# > **Algorithm 2: Newton's method.** Given $f'$, $f''$, a start $x_0$ and a tolerance `tol`. Begin with $k = 0$.
# >
# > 1. Compute the next iterate, $x_{k+1} = x_k - f'(x_k)/f''(x_k)$.
# > 2. If $|x_{k+1} - x_k|$ is less than `tol`, stop: the method has converged.
# > 3. Otherwise add 1 to $k$, and go back to line 1.
#
# The change from $x_k$ to $x_{k+1}$ is **Newton's step**. We do not know the error, so we stop after a short step. Near the minimizer, the length of the step is about the distance from $x_k$ to the minimizer.
#
# The graph of $P'$ is a line. It is the tangent to the graph of $f'$, and the next iterate is where it crosses zero. So the method really looks for a **root** of $f'$: a point where $f'(x) = 0$. Such a point is called a **stationary point**. If $f$ is smooth and defined for all $x$, every minimizer is a stationary point. So $f'(x) = 0$ is known as the *first-order necessary condition*.
#
# ## 3. A worked example ★
#
# Our test function is $S(x) = x^2/2 - \sin x$, with minimizer 0.7390851332.


# %%
def dS(x):
    return x - np.cos(x)


def d2S(x):
    return 1 + np.sin(x)


# %% [markdown]
# | iteration | $x$ | $S'(x)$ | $S''(x)$ | step | new $x$ |
# |---|---|---|---|---|---|
# | 1 | 0.5000000 | -0.3775826 | 1.4794255 | 0.2552224 | 0.7552224 |
# | 2 | 0.7552224 | 0.0271033 | 1.6854506 | -0.0160808 | 0.7391417 |
#
# **Task.** Do iteration 3 yourself, from 0.7391417. Set `third_x` to the new $x$, and print it. How many decimal places are right?
#
# <!-- task: newton_by_hand -->

# %%
# BEGIN SOLUTION
third_x = 0.7391417 - dS(0.7391417) / d2S(0.7391417)
print(f"{third_x:.10f}: nine decimal places are right")
# END SOLUTION

# %%
check_task("newton_by_hand")

# %% [markdown]
# ## 4. Problem 2: write it and use it ★
#
# **Warm-up (optional).** Write line 1. Your loop may then call it.


# %%
def newton_step(df, d2f, x):
    """Return the iterate that follows x."""
    # BEGIN SOLUTION
    return x - df(x) / d2f(x)
    # END SOLUTION


show.examples(
    newton_step,
    {
        (dS, d2S, 0.5): 0.7552,
        (dS, d2S, 0.7552): 0.7391,
        (dV, d2V, 1.0): 1.0526,
        (dV, d2V, 1.3): 1.8749,
    },
)

# %% [markdown]
# **Problem 2(a).** Write Algorithm 2 as `newton1d(df, d2f, x0, tol=1e-5, maxiter=100)`. The functions `df` and `d2f` give $f'$ and $f''$.
#
# - Always take the whole step, even where $f''$ is negative. You may assume that $f''$ is never exactly zero.
# - Make at most `maxiter` iterations.
# - **Return** `(x, converged, iterations)`. Here `x` is the newest iterate, not rounded, and `iterations` is the number of iterations that you made. `converged` is True if the test in line 2 was met, even in the last allowed iteration.
#
# Do not call SciPy's optimizers in your function.
#
# <details><summary>Hint 1: the shape of the loop</summary>
#
# Each iteration does three things, in this order: work out the step, take it, and test its length. The loop can end in two ways, so you may want two `return` lines.
#
# </details>
#
# <details><summary>Hint 2: the last iteration</summary>
#
# The short step that ends the search is still taken, and its iteration still counts. A step can be negative.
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
    """Find a root of the slope df, starting from x0. Return (x, converged, iterations)."""
    # BEGIN SOLUTION
    x = x0
    for k in range(1, maxiter + 1):
        curvature = d2f(x)
        if curvature == 0 or not np.isfinite(curvature):  # students need not test this
            return x, False, k - 1
        step = -df(x) / curvature
        x = x + step
        if abs(step) < tol:
            return x, True, k
    return x, False, maxiter
    # END SOLUTION


# %%
check(newton1d)

# %% [markdown]
# Now watch your own code find the bond length $r$ that minimizes the energy $V$ of two atoms. Their functions are `V`, `dV` and `d2V`. Each new iterate should lie where the tangent crosses zero.
#
# **Predict.** At $r = 1.30$ the graph of $V$ rises, but bends downward. What will Newton's method do from there?
#
# - (a) Reach the bond length, slowly
# - (b) Stop at a maximum
# - (c) Move right without end
#
# **Explore.** Try the starts 1.00, 1.20 and 1.30.

# %%
show.explore_search(newton1d, V, dV, d2V, (0.96, 1.5), 1.0)

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(c) is right.** The slope tends to zero at infinity, and the method follows it there.
#
# - **Not (a).** Its first step goes right, and the curve bends downward everywhere out there.
# - **Not (b).** $V$ has no maximum there: it keeps rising towards 0.
#
# From 1.20 the search jumps past the minimizer to the steep side, and then comes down it.
#
# </details>
#
# **Problem 2(b).** Set `bond` to the minimizer of $V$, starting from 1.05 with `tol=1e-10`. `bond` is in units of 0.34 nanometres: set `bond_nm` to the same length in nanometres. Plot $V$ on $[1, 2]$ with `plt.plot`, and mark `bond` on the curve.
#
# <!-- task: newton_bond -->

# %%
# BEGIN SOLUTION
bond, converged, iterations = newton1d(dV, d2V, 1.05, 1e-10)
bond_nm = 0.34 * bond
print(f"r = {bond:.10f} sigma = {bond_nm:.2f} nm, converged: {converged}, iterations: {iterations}")

grid = np.linspace(1, 2, 200)
plt.plot(grid, V(grid), color="black", label="$V(r)$")
plt.plot(bond, V(bond), "D", label="bond length")
plt.xlabel(r"$r/\sigma$")
plt.legend()
plt.show()
# END SOLUTION

# %%
check_task("newton_bond")

# %% [markdown]
# You can check every digit: $V'(r) = 0$ gives $r = 2^{1/6} = 1.1224620483$.
#
# **Problem 2(c).** SciPy's `optimize.newton(g, x0, fprime=dg)` finds a root of any function `g`, whose derivative is `dg`. Choose `g` and `dg` to find the bond length, and set `scipy_bond` to the result.
#
# <!-- task: newton_scipy -->

# %%
# BEGIN SOLUTION
scipy_bond = optimize.newton(dV, 1.05, fprime=d2V, tol=1e-10)
print(f"mine:  {bond:.10f}")
print(f"SciPy: {scipy_bond:.10f}")
# END SOLUTION

# %%
check_task("newton_scipy")

# %% [markdown]
# The function $W(x) = x^2 + \sin 5x$ has several valleys, with hills between them.


# %%
def W(x):
    return x**2 + np.sin(5 * x)


def dW(x):
    return 2 * x + 5 * np.cos(5 * x)


def d2W(x):
    return 2 - 25 * np.sin(5 * x)


# %% [markdown]
# **Problem 2(d).** Run your method on $W$ from 0, with `tol=1e-10` and `maxiter=500`, and set `my_end` to the point that it finds. Do the same with `optimize.newton`, and set `scipy_end`. (Add `disp=False`, so that SciPy returns its last point even if it has not converged.) Plot $W$ on $[-3, 3]$ and mark both. Then run your method from `1e-12` instead of 0, and print the result.
#
# <!-- task: newton_chaos -->

# %%
# BEGIN SOLUTION
grid = np.linspace(-3, 3, 400)
plt.plot(grid, W(grid), color="black", label="$W(x)$")
for start, colour in ((1e-12, "C1"), (0, "C0")):
    my_end = newton1d(dW, d2W, start, 1e-10, 500)[0]
    scipy_end = optimize.newton(dW, start, fprime=d2W, tol=1e-10, maxiter=500, disp=False)
    plt.plot(my_end, W(my_end), "D", color=colour, label=f"mine from {start}: {my_end:.6f}")
    plt.plot(scipy_end, W(scipy_end), "+", color=colour, ms=18, label=f"SciPy: {scipy_end:.6f}")
plt.xlabel("$x$")
plt.legend()
plt.show()
# END SOLUTION

# %%
check_task("newton_chaos")

# %% [markdown]
# On many computers the run from 0 ends at -1.4473142236, but on yours it may not. Tiny rounding errors change where this run ends, as section 7 shows.

# %% [markdown]
# > **Problem 2 is complete, and the short route ends here.** It is also a good place to stop for today. Before you hand in, choose **Kernel > Restart Kernel and Run All Cells**, and save.

# %% [markdown]
# ## 5. Find a root
#
# **Task.** Your function finds a root of whatever you give it as `df`. Use it to solve $x^3 - 12.2x^2 + 7.45x + 42 = 0$ from 12, and set `root`.
#
# <!-- task: newton_cubic -->

# %%
# BEGIN SOLUTION
cubic = np.polynomial.Polynomial([42, 7.45, -12.2, 1])
root = newton1d(cubic, cubic.deriv(), 12)[0]
print(f"{root:.6f}")
# END SOLUTION

# %%
check_task("newton_cubic")

# %% [markdown]
# ## 6. How fast is it?
#
# The **error** is $e_k = x_k - x^*$, where $x^*$ is the minimizer. If $|e_{k+1}| \approx C|e_k|^q$, the **order of convergence** is $q$. On logarithmic axes, a plot of each error against the previous error is then a line of slope $q$.

# %%
show.order(newton1d, dS, d2S, 0.5, minimizer=0.7390851332151607)

# %% [markdown]
# In the right panel, the line has a slope close to 2. Taylor's theorem gives
#
# $$e_{k+1} \approx \frac{f'''(x^*)}{2f''(x^*)}\,e_k^2.$$
#
# This is **quadratic convergence**: each iteration roughly doubles the number of correct digits. Golden section search needs almost five iterations for *each* digit.
#
# **Question 1.** That formula divides by $f''$. For $f(x) = x^4$, the curvature is zero at the minimizer. Simplify Newton's step for this function by hand. What happens to the error in each iteration, and what is the order?
#
# <!-- question: newton_flat -->

# %% [markdown]
# **Your answer.** The step is $-4x^3/(12x^2) = -x/3$, so each iteration multiplies the error by $2/3$. That is order 1, linear convergence, and slightly slower than golden section's 0.618. Doubling the digits needs a minimum with positive curvature.
#
# **Rubric.**
#
# - The step simplifies to $-x/3$.
# - Each iteration multiplies the error by $2/3$.
# - The order is 1: linear, not quadratic.

# %% [markdown]
# ## 7. Three ways to go wrong
#
# ### Move the start
#
# The function with slope $\arctan x$ curves upward everywhere, and has one minimizer, at 0.
#
# **Predict.** From which starts will Newton's method find it?
#
# - (a) From every start
# - (b) Only from starts near 0
# - (c) Only from positive starts
#
# **Explore.** Drag the start to the right. Does the method ever fail?


# %%
def valley(x):
    return x * np.arctan(x) - np.log(1 + x**2) / 2


def arctan_curvature(x):
    return 1 / (1 + x**2)


show.explore_jumps(newton1d, valley, np.arctan, arctan_curvature, (-4, 4), 1.3)

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(b) is right.** Far from 0 the curve is almost straight, so the step is much too long.
#
# - **Not (a).** Upward curvature makes each step point downhill, but the step can be much too long.
# - **Not (c).** The function is symmetric, so $x$ and $-x$ behave alike.
#
# Every step jumps over the minimizer. Up to the start 1.39, each jump is shorter than the last. From 1.40, each lands further out, where the curve is straighter and the next step is longer still.
#
# </details>
#
# **Divergence.** When the iterates move further and further away, we say that they *diverge*.
#
# ### Find a maximum
#
# **Task.** Run your method on the function $W$ of Problem 2(d), from -0.25 and from 0.3. Set `ends` to a list of the two points that it finds, and `curvatures` to $W''$ at each.
#
# <!-- task: newton_maximum -->

# %%
# BEGIN SOLUTION
ends = [newton1d(dW, d2W, start)[0] for start in (-0.25, 0.3)]
curvatures = [d2W(end) for end in ends]
for end, bend in zip(ends, curvatures):
    print(f"x = {end:.6f}, W'' = {bend:.1f}")
# END SOLUTION

# %%
check_task("newton_maximum")

# %% [markdown]
# Both runs report convergence. **Always check afterwards that $f''(x) > 0$.**
#
# ### Jump between valleys
#
# The starts that lead to one stationary point form its **basin of attraction**. Here your function is run from 400 starts.

# %%
show.basins(newton1d, W, dW, d2W, (-2.2, 2.2))

# %% [markdown]
# Each horizontal part of this graph is the middle of a basin. Between those parts the curvature is near zero, so the first step could land anywhere. The start 0 is such a place.
#
# To see why Problem 2(d) has no single answer, follow the runs from 0 and `1e-12`.

# %%
show.parting(newton1d, dW, d2W, 0, nudge=1e-12)

# %% [markdown]
# Both jump to -2.5. Near there the slope comes close to zero but never reaches it, so they move back and forth. The two runs move apart, and end at different points. This is *chaos*: one rounding error can change the result.
#
# **Question 2.** A colleague runs Newton's method once, on a function you have not seen, and gets `converged = True`. What does that prove, and what does it not? Name two things you would do before you called the result *the* minimizer.
#
# <!-- question: newton_converged -->

# %% [markdown]
# **Your answer.** It proves only that the last step was short, so the slope there is small compared with the curvature. The point may be a maximizer, or the bottom of a valley that is neither the deepest nor the nearest to the start. I would check that the slope is near zero and that $f''$ is positive, which makes it a local minimizer. Then I would plot $f$, or evaluate it on a grid, start again in each valley, and compare the values of $f$ at the results.
#
# **Rubric.**
#
# - It shows only a short step, so at best a stationary point: perhaps a maximum, or a valley that is not the deepest.
# - A test of the point itself, such as the sign of $f''$.
# - A look elsewhere, such as a plot or other starts.

# %% [markdown]
# ## 8. Find the bug
#
# A program ran on $S$ from 0.5 and logged this.
#
# | iteration | $x$ | $S'(x)$ | $S''(x)$ | new $x$ |
# |---|---|---|---|---|
# | 1 | 0.5000 | -0.3776 | 1.4794 | 0.2448 |
# | 2 | 0.2448 | -0.7254 | 1.2423 | -0.3391 |
# | 3 | -0.3391 | -1.2822 | 0.6673 | -2.2605 |
#
# **Question 3.** Its author blames a bad start. Use the first row alone to show that the fault is in the program, and say what it is.
#
# <!-- question: newton_bug -->

# %% [markdown]
# **Your answer.** The slope is negative and the curvature positive, so the vertex of the parabola lies to the right, however bad the start. The program moved left, by 0.2552, which is exactly the length of Newton's step. It adds $f'/f''$ where it should subtract it. A bad start can make a step too long, but where $f'' > 0$ it never makes it point uphill.
#
# **Rubric.**
#
# - With $f' < 0$ and $f'' > 0$ the step must go right, but the program went left.
# - The sign is wrong: it adds $f'/f''$.

# %% [markdown]
# ## Summary
#
# - Newton's method jumps to the vertex of the matching parabola, which is the root of the tangent to $f'$.
# - Near a minimizer with $f'' > 0$, convergence has order 2: the correct digits double.
# - From further away it can diverge, wander, or find a maximum. `converged` says only that a step was short.
#
# **Hand in** this notebook: choose **Kernel > Restart Kernel and Run All Cells**, look at the cards, save, and upload the `.ipynb` file.
#
# **Next:** Lab 3 keeps most of this speed without the second derivative. Lab 10 makes the method safe.
#
# ## Going further (optional)
#
# <details><summary>Why it works</summary>
#
# **Theorem.** Let $f'(x^*) = 0$. On some interval $|x - x^*| \le \delta$, let $f$ have three continuous derivatives, with $f'' \ge m > 0$ and $|f'''| \le M$. Put $C = M/(2m)$. If $|e_0| \le \delta$ and $C|e_0| < 1$, then Newton's method converges to $x^*$, and
#
# $$|e_{k+1}| \le C\,e_k^2.$$
#
# *Proof.*
#
# 1. Apply Taylor's theorem to $f'$ about $x_k$, and recall that $x^* - x_k = -e_k$. For some $\xi$ between $x_k$ and $x^*$, $$0 = f'(x^*) = f'(x_k) - f''(x_k)\,e_k + \tfrac12 f'''(\xi)\,e_k^2.$$
# 2. Subtract $x^*$ from both sides of Newton's formula. This gives $e_{k+1} = e_k - f'(x_k)/f''(x_k)$.
# 3. Divide the equation in step 1 by $f''(x_k)$, and use step 2: $$e_{k+1} = \frac{f'''(\xi)}{2f''(x_k)}\,e_k^2.$$ The fraction is at most $C$ in size, which gives the bound.
# 4. If $C|e_k| < 1$, the new error is smaller than the old one. So $x_{k+1}$ is in the interval too, and steps 1 to 3 apply again.
# 5. Multiply the bound by $C$: $C|e_{k+1}| \le (C|e_k|)^2$. So each iteration at least squares the number $C|e_k|$, which starts below 1. It therefore tends to 0. $\square$
#
# The hypotheses matter. Question 1 has $m = 0$, and section 7 starts too far away. The same proof works with $f'' \le -m$, which is why a maximizer attracts the method just as strongly.
#
# </details>
#
# <details><summary>Practice on paper</summary>
#
# **A.** For $f(x) = x - \ln x$, show that $1 - x_{k+1} = (1 - x_k)^2$. From which positive starts does the method converge? From 0.5, how many iterations bring the error below $10^{-10}$?
#
# **B.** For $f(x) = \sqrt{1 + x^2}$, show that $x_{k+1} = -x_k^3$. Say what happens from every start. What is the order, and why does that not contradict the theorem?
#
# **C.** Do two iterations on $f(x) = x^4/4 - x^2 + 2x$ from 0. What will `newton1d` return with its defaults? Which of the two steps goes uphill, and how could a program notice that before it takes the step?
#
# **D.** The function $f(x) = e^{Kx}$ has no minimizer. What does `newton1d` return from 0, with its defaults, for $K = 10^6$? Would a test $|f'(x)| < 10^{-5}$ in its place be safe? Try $K = 1$.
#
# </details>
#
# <details><summary>Read on</summary>
#
# - Driscoll and Braun, *Fundamentals of Numerical Computation*, chapter 4: Newton's method for roots, with experiments on its order.
# - Chong and Żak, *An Introduction to Optimization*, 4th edition, chapter 7: the method as a one-dimensional search.
#
# </details>

# %% [markdown]
# **Worked answers.**
#
# **A.** $f' = 1 - 1/x$ and $f'' = 1/x^2$, so $x_{k+1} = 2x_k - x_k^2$, and $1 - x_{k+1} = (1 - x_k)^2$. That tends to 0 exactly when $0 < x_0 < 2$; from 2 or more, the first step leaves the domain. From 0.5 the error is $2^{-2^k}$: it is $2.3 \times 10^{-10}$ after 5 iterations, so 6 are needed.
#
# **B.** $f' = x/\sqrt{1 + x^2}$ and $f'' = (1 + x^2)^{-3/2}$, so $x_{k+1} = -x_k^3$. It converges for $|x_0| < 1$, alternates between 1 and -1 for $|x_0| = 1$, and diverges otherwise. The order is 3. The theorem gives only an upper bound, and here $f'''(0) = 0$.
#
# **C.** $f' = x^3 - 2x + 2$ and $f'' = 3x^2 - 2$. The iterations go from 0 to 1 and back to 0, for ever, so it returns `(0, False, 100)`. The first goes uphill, from $f = 0$ to $f = 1.25$; the warning is $f''(0) = -2 < 0$. The minimizer is at -1.7693.
#
# **D.** Every step is $-1/K$. For $K = 10^6$ the first is shorter than `tol`, so it returns `(-1e-06, True, 1)`, where the slope is about 368,000. A test on the slope is fooled too: for $K = 1$, $x_k = -k$, and the slope is below $10^{-5}$ after 12 iterations. To prove that a stationary point is near we need more, such as a change of sign in a continuous slope.
