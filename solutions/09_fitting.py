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
# # Lab 9: Fitting a model
#
# A capacitor is charged to 1 volt and left to drain. Theory says that its voltage decays as
#
# $$V(t) = e^{-Rt},$$
#
# but theory does not supply the rate $R$. For that you take readings, and no one value of $R$ agrees with them all. Which is best?
#
# That is a search in one dimension. So, with one trick, is finding the law that governs the planets. This time nobody tells you which method to use: choosing is part of the work.
#
# **In this lab (about 80 minutes) you will**
#
# - turn fitting a curve into minimizing a function of one variable;
# - fit two parameters with one search, to the planets and to data of your own;
# - race the methods of this course, and learn which to use when.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import optimize

from lab_helpers import check
from lab_helpers.display import fitting as show

# %%
TIMES = np.array([0.5, 1, 1.5, 2, 3])  # seconds; these readings are made up
VOLTS = np.array([0.68, 0.44, 0.31, 0.20, 0.09])

# %% [markdown]
# ## 1. What "best" means
#
# A **residual** is a reading minus what the model predicts for it. A good fit makes all the residuals small at once.
#
# **Explore.** Find the best $R$ by eye in the left panel. Where does that put you in the right one? Can you make every residual vanish?

# %%
show.explore_decay(TIMES, VOLTS)

# %% [markdown]
# Near $R = 0.8$ the curve threads the readings, with some just above it and some just below. The right panel gives each $R$ one score, the **squared error**:
#
# $$S(R) = \sum_i \left(v_i - e^{-Rt_i}\right)^2.$$
#
# Squaring stops residuals of opposite sign from cancelling, and keeps the function smooth. The $R$ that minimizes $S$ is the **least squares** fit. However many readings there are, $S$ has just one variable.
#
# At the minimum the slope is zero. The derivative of $-e^{-Rt}$ with respect to $R$ is $t e^{-Rt}$, so by the chain rule
#
# $$S'(R) = 2 \sum_i \left(v_i - e^{-Rt_i}\right) t_i\, e^{-Rt_i}.$$
#
# **Task.** Write this slope for our readings. With arrays you need no loop. It should be -0.934317 at $R = 0.5$, and 0.202793 at $R = 1$.


# %%
def voltage_slope(rate):
    """Return S'(rate) for the readings TIMES and VOLTS."""
    # BEGIN SOLUTION
    model = np.exp(-rate * TIMES)
    return 2 * np.sum((VOLTS - model) * TIMES * model)
    # END SOLUTION


# %% [markdown]
# ## 2. Find the rate
#
# We have a slope, a smooth function, and a fair guess from the picture. That suits the **secant method** of Lab 3. It draws a line through the last two values of the slope, and goes to where the line is zero:
#
# $$R_{\text{new}} = R_1 - S'(R_1)\,\frac{R_1 - R_0}{S'(R_1) - S'(R_0)}.$$
#
# Then $R_1$ and $R_{\text{new}}$ become the last two. From the guesses 0.5 and 1:
#
# | point | $R$ | $S'(R)$ | $S(R)$ |
# |---|---|---|---|
# | 0 | 0.500000 | -0.934317 | 0.109764 |
# | 1 | 1.000000 | 0.202793 | 0.023944 |
# | 2 | 0.910830 | 0.135986 | 0.008631 |
# | 3 | 0.729321 | -0.120934 | 0.004161 |
# | 4 | 0.814759 | 0.025689 | 0.000484 |
# | 5 | 0.799790 | 0.003822 | 0.000262 |
# | 6 | 0.797173 | -0.000151 | 0.000257 |
#
# The slope goes to zero. The squared error does not, because the readings are imperfect.
#
# **Exercise 1.** Write `fit_decay(t, v, r0, r1, tol=1e-10, maxiter=100)`, which returns the least squares $R$ as one number.
#
# - `t` and `v` are NumPy arrays of times and readings, of any one length. Do not change them.
# - `r0` and `r1` are two guesses near the answer. They need not lie on either side of it.
# - Stop when a step is shorter than `tol`, or after `maxiter` steps. The check looks only at the result, which must be right to 1 part in 10,000.
#
# In this lab **you may use any search**: write the secant loop, paste a function from an earlier lab into this notebook, or call SciPy.
#
# <details><summary>Hint 1: a function inside a function</summary>
#
# A search wants a function of $R$ alone. Define the slope *inside* `fit_decay`, where it can see `t` and `v`. `voltage_slope` will not do, since it knows only our five readings.
#
# </details>
#
# <details><summary>Hint 2: SciPy's secant method</summary>
#
# It is `optimize.newton` with no `fprime`. Its second guess is called `x1`. It finds a *zero* of the function that you give it.
#
# </details>


# %%
def fit_decay(t, v, r0, r1, tol=1e-10, maxiter=100):
    """Return the R for which exp(-R t) best fits the readings v."""
    # BEGIN SOLUTION

    def slope(rate):
        model = np.exp(-rate * t)
        return 2 * np.sum((v - model) * t * model)

    s0 = slope(r0)
    for _ in range(maxiter):
        s1 = slope(r1)
        if s1 == s0:
            break
        r0, r1, s0 = r1, r1 - s1 * (r1 - r0) / (s1 - s0), s1
        if abs(r1 - r0) < tol:
            break
    return r1
    # END SOLUTION


# %%
check(fit_decay)

# %%
show.decay_fit(fit_decay, TIMES, VOLTS, 0.5, 1)

# %% [markdown]
# A right answer sits at the very bottom of $S$.
#
# **Task.** Print your $R$ beside that of SciPy's general fitting routine, `optimize.curve_fit(model, TIMES, VOLTS, p0=[0.5])`, where `model(t, rate)` is the decay curve. The first thing it returns is an array of parameters. Both should give 0.79727.

# %%
# BEGIN SOLUTION
ours = fit_decay(TIMES, VOLTS, 0.5, 1)
theirs = optimize.curve_fit(lambda t, rate: np.exp(-rate * t), TIMES, VOLTS, p0=[0.5])[0][0]
print(f"ours {ours:.5f}, SciPy {theirs:.5f}")
# END SOLUTION

# %% [markdown]
# ### A poor guess
#
# Suppose that we had not looked at the picture, and had guessed 3 and 4. Here is the secant method on your `voltage_slope`.

# %%
show.plateau(voltage_slope, 3, 4)

# %% [markdown]
# The steps march away from the answer, and the slope gets closer to zero all the time.
#
# **Question 1.** What does the model predict when $R$ is very large, and why is $S$ flat there? Would a method that keeps a bracket, started on $[0, 4]$, be fooled?

# %% [markdown]
# **Your answer.** It predicts about 0 at every reading, so $S$ levels off at $\sum v_i^2$ and a further change in $R$ does nothing. The secant method seeks a zero of the slope, and follows this one to infinity, although $S$ is rising. Golden section or Brent's method compares values of $S$, which is unimodal on $[0, 4]$, so either would keep the minimizer in its bracket and find it.

# %% [markdown]
# ## 3. Two parameters for the price of one
#
# We knew that the capacitor began at 1 volt. Usually the size of a curve is unknown as well as its shape:
#
# $$y = \text{scale} \cdot g(x, k).$$
#
# Johannes Kepler faced such a problem. Planets farther from the Sun take longer to go round it, and he looked for a power law, $g(x, k) = x^k$. Here are the eight planets, with distance in astronomical units (the Earth's is 1) and period in days.

# %%
DISTANCES = np.array([0.387, 0.723, 1, 1.524, 5.203, 9.537, 19.19, 30.07])
PERIODS = np.array([87.97, 224.70, 365.26, 686.98, 4332.6, 10759, 30687, 60190])


def power(x, k):
    return x**k


show.valley(power, DISTANCES, PERIODS, 1, 2)

# %% [markdown]
# The squared error now has two variables, and its contours show a long, narrow valley. But we can go straight to the valley's floor. Hold $k$ fixed, and write $g$ for the array of values $g(x_i, k)$. As a function of the scale $s$, the squared error is a parabola:
#
# $$\sum_i (y_i - s g_i)^2 = y \cdot y - 2s\,(g \cdot y) + s^2\,(g \cdot g).$$
#
# Its vertex needs no search:
#
# $$s = \frac{g \cdot y}{g \cdot g}.$$
#
# A problem that splits like this is called **separable**. Give every $k$ its own best scale, and the squared error that remains, the **residual sum of squares** or **rss**, depends on $k$ alone. That is the right panel.
#
# | $k$ | best scale | rss |
# |---|---|---|
# | 1.25 | 822.0 | 25,215,498 |
# | 1.45 | 429.9 | 852,297 |
# | 1.50 | 365.0 | 65 |
# | 1.55 | 309.8 | 811,534 |
# | 1.75 | 159.9 | 17,431,394 |
#
# This time the slope would be tedious, and different for every $g$. But we know a range for $k$. That suits a method that keeps a bracket and needs only values.
#
# **Exercise 2.** Write `fit_separable(g, x, y, lo, hi)`, which returns the three numbers `(scale, k, rss)` of the least squares fit.
#
# - `g(x, k)` takes the array `x` and one number `k`, and returns an array. Do not change `x` or `y`.
# - You may assume that the rss falls to one minimum between `lo` and `hi`, and then rises. Find that `k` to within `(hi - lo) / 10000`, in fewer than 20,000 calls of `g`.
# - `scale` and `rss` belong to the `k` that you return. The rss is a plain sum, not a mean.
#
# <details><summary>Hint 1: two small functions</summary>
#
# Inside `fit_separable`, define one function of `k` that gives the best scale, and one that gives the rss. Search on the second. Then call both once more, at the winner.
#
# </details>
#
# <details><summary>Hint 2: the search</summary>
#
# Use your `golden_section` or `brent`, or `optimize.minimize_scalar` with `bounds` and `method="bounded"`. Its tolerance is `options={"xatol": ...}`. Make that a small fraction of `hi - lo`, so that it suits a $k$ of any size.
#
# </details>


# %%
def fit_separable(g, x, y, lo, hi):
    """Fit y = scale * g(x, k), with k between lo and hi. Return (scale, k, rss)."""
    # BEGIN SOLUTION

    def fit_at(k):
        shape = g(x, k)
        scale = shape @ y / (shape @ shape)
        return scale, np.sum((y - scale * shape) ** 2)

    options = {"xatol": 1e-10 * (hi - lo)}
    k = optimize.minimize_scalar(lambda k: fit_at(k)[1], bounds=(lo, hi), options=options).x
    scale, rss = fit_at(k)
    return scale, k, rss
    # END SOLUTION


# %%
check(fit_separable)

# %%
show.separable_fit(fit_separable, power, DISTANCES, PERIODS, 1, 2)

# %% [markdown]
# You should find $k = 1.49968$ and a scale of 365.419 days. That is Kepler's third law: the period goes as the distance to the power $3/2$, and the scale is one year.
#
# **Task.** A power law is a straight line on logarithmic axes. Use `plt.loglog` to plot the planets and your fitted curve. Then predict the period of the dwarf planet Ceres, at distance 2.77. It is about 1,680 days.

# %%
# BEGIN SOLUTION
year, exponent, _ = fit_separable(power, DISTANCES, PERIODS, 1, 2)
print(f"Ceres: {year * 2.77**exponent:.0f} days")

plt.loglog(DISTANCES, year * DISTANCES**exponent, color="black", label="fit")
plt.loglog(DISTANCES, PERIODS, "o", label="planets")
plt.xlabel("distance (astronomical units)")
plt.ylabel("period (days)")
plt.legend()
plt.show()
# END SOLUTION

# %% [markdown]
# ## 4. Find the bug
#
# A programmer's `fit_separable` looks fine on the planets with $k$ in $[1, 2]$. Given $[1, 3]$, it logs these trials among others, and reports a $k$ close to 2.
#
# | $k$ | scale | rss |
# |---|---|---|
# | 1.76 | 69.4 | 1,440,405,593 |
# | 2.24 | 69.4 | 7,169,137,173 |
# | 2.00 | 69.4 | 59,078,634 |
#
# **Question 2.** Which column gives the bug away? In the contour picture, what path did this search follow? Why did $[1, 2]$ hide it?

# %% [markdown]
# **Your answer.** The scale never changes: it was computed once, for the middle of the range, outside the function being minimized. So the search ran along a horizontal line of the picture, across the valley instead of along its floor, and stopped about where that line meets the floor, at the $k$ that the scale was made for. On $[1, 2]$ that $k$ is 1.5, which happens to be almost the answer.

# %% [markdown]
# ## 5. Your own measurements
#
# **Task.** Measure something, or find a table, and put it in the cell below in place of the made-up cup of tea. Then choose a shape and a range for $k$. This is not marked by a check.
#
# | what to measure | `g(x, k)` |
# |---|---|
# | a drink's degrees above room temperature, against time | `np.exp(-k * x)` |
# | a pendulum's period, against its length | `x**k` |
# | a ball's height, against the number of bounces | `k**x` |
# | a reaction's speed, against concentration | `x / (k + x)` |
#
# For a file with a heading and two columns, use `np.loadtxt("mine.csv", delimiter=",", skiprows=1, unpack=True)`, and paste the numbers in before you hand in.

# %%
my_x = [0, 5, 10, 15, 20, 30, 45, 60]  # minutes
my_y = [68.0, 55.5, 46.5, 39.5, 34.0, 25.5, 17.0, 11.5]  # degrees above the room


def my_shape(x, k):
    return np.exp(-k * x)


show.separable_fit(fit_separable, my_shape, my_x, my_y, 0.001, 0.2)

# %% [markdown]
# Look at two things before you trust a fit. If $k$ is at an end of its range, the true minimum is probably outside. And the residuals should look like noise. The tea's make a U, which says that the *model* is wrong: a very hot drink also loses heat by evaporating. No search can repair that.
#
# ## 6. The race
#
# Which method is fastest? Counting passes would be unfair, since a pass of Newton's method costs two evaluations. So we count every evaluation of $f$, $f'$ or $f''$.
#
# Here are SciPy's versions, on two functions with the same minimizer, $\ln 4$, in $[0, 3]$. Newton starts from the midpoint, and the secant method from 0 and the midpoint. Two lines from Lab 5 show the errors that dichotomous and Fibonacci search guarantee.
#
# **Task.** Enter methods of your own. Paste a function from an earlier lab into the cell, and add a line for it to `mine`. If you have none, enter bisection on the slope: `optimize.bisect(df, a, b)`.

# %%
mine = {
    # "golden": lambda f, df, d2f, a, b: golden_section(f, a, b, 1e-10),
    # "secant": lambda f, df, d2f, a, b: secant1d(df, a, b, 1e-10),
}
show.race(mine)

# %% [markdown]
# On the left, a steady descent, straight or in stairs, is **linear** convergence: a fixed number of evaluations for each digit. The curves that bend down are **superlinear**. The methods that use only values cannot be trusted below about $10^{-8}$, where rounding hides the differences in $f$; those that use the slope go on.
#
# On the right the ranking is turned over. The slope jumps past zero without ever being small, so the two fastest methods get nowhere.
#
# **Question 3.** Choose a method for each of these, with a reason from the race or from the table below.
#
# 1. You fit the capacitor by minimizing the sum of the *absolute* residuals.
# 2. Each evaluation is a day's experiment, you can afford exactly ten, and you must promise the final interval in advance.
# 3. You refit a smooth model every second, to readings that have hardly changed.

# %% [markdown]
# **Your answer.** (1) Brent's method or golden section. Absolute values make kinks, and the minimum usually lies on one, where the slope jumps past zero and Newton and the secant method fail. (2) Fibonacci search: for a number of evaluations fixed in advance, it guarantees the shortest interval. (3) The secant method, or Newton's if the second derivative is cheap. The last answer is an excellent guess, so two or three steps will do.

# %% [markdown]
# ## Which method when
#
# | method (lab) | needs | speed for each evaluation | can fail when | use it when | in `scipy.optimize` |
# |---|---|---|---|---|---|
# | bracketing (6) | $f$, a point, a step | steps grow by 1.618 | there is no minimum | you have no interval yet | `bracket` |
# | dichotomous, halving (5) | $f$, an interval | interval × 0.71 | $f$ is not unimodal | two evaluations can run at once | |
# | golden section (1, 5) | $f$, an interval | interval × 0.618, with reuse | $f$ is not unimodal | $f$ is rough, or you want a known cost | `golden` |
# | Fibonacci (5) | $f$, an interval, a budget | a little better than golden | $f$ is not unimodal | evaluations are few, and fixed in advance | |
# | **Brent (7)** | $f$, an interval | order 1.32; about golden's at a kink | $f$ is not unimodal | **you have no reason to choose another** | `minimize_scalar` |
# | secant (3) | $f'$, two guesses | order 1.62 | the guesses are poor, or $f$ has a kink | you have slopes and a good guess | `newton` |
# | Newton (2) | $f'$, $f''$, a guess | order 1.41 (2 for each pass) | the guess is poor, or $f'' \le 0$ | $f''$ comes almost free with $f'$ | `newton` with `fprime` |
# | backtracking (4) | $f$, one slope, a direction | a few evaluations in all | the first step is too short | you need a safe step, not a minimum | |
# | Wolfe search (8) | $f$, $f'$, a direction | a few evaluations in all | $f$ falls for ever | the step must not be too short either | `line_search` |
#
# Order $p$ means that the number of correct digits is multiplied by about $p$. Every one of these methods is local: when in doubt, plot the function first.
#
# ## Summary
#
# - Least squares turns a fit into a minimization, with one variable for each parameter.
# - A parameter that only scales the model has a formula, and needs no search.
# - Slopes buy speed and digits. A bracket buys safety.
# - The best fit of a wrong model is still wrong, so look at the residuals.
#
# | symbol | meaning |
# |---|---|
# | $S(R)$ | the squared error of the decay model at the rate $R$ |
# | $g(x, k)$ | the shape of a model, before it is scaled |
# | rss | the sum of the squared residuals |
#
# **Hand in** this notebook: choose **Kernel > Restart Kernel and Run All Cells**, look at the cards, save, and upload the `.ipynb` file.
