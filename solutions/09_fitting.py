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
# That is a search in one dimension. With one extra idea, so is finding the law of the planets. This time you choose the method.
#
# **In this lab (90 to 120 minutes, with a place to stop) you will**
#
# - turn fitting a curve into minimizing a function of one variable;
# - fit two parameters with one search, to the planets and to data of your own;
# - race the methods of this course.
#
# **You need** the chain rule, dot products, and any one search from Labs 1, 3 or 7.

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
from scipy import optimize

from lab_helpers import check, check_task, read_only
from lab_helpers.labs.lab09_fitting import figures as show

# %%
TIMES = np.array([0.5, 1, 1.5, 2, 3])  # seconds; these readings are made up
VOLTS = np.array([0.68, 0.44, 0.31, 0.20, 0.09])
read_only(TIMES, VOLTS)

# %% [markdown]
# ## 1. What "best" means
#
# A **residual** is a reading minus what the model predicts for it. A good fit makes all the residuals small at once.
#
# **Predict.** What are the five residuals at the best $R$?
#
# - (a) all zero
# - (b) all of one sign
# - (c) some positive, some negative
#
# **Explore.** Find the best $R$ by eye in the left panel. Where does that put you in the right one?

# %%
show.explore_decay(TIMES, VOLTS)

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(c) is right.** Any change in $R$ then helps some readings and harms others.
#
# - **Not (a).** Each reading would need its own $R$, and we have only one.
# - **Not (b).** Then a small change in $R$ would make all five smaller.
#
# Near $R = 0.8$ the curve goes between the readings. That is the bottom of the right panel, which is just above zero.
#
# </details>
#
# ### The objective function
#
# The right panel gives each $R$ one score, the *squared error*:
#
# $$S(R) = \sum_i \left(v_i - e^{-Rt_i}\right)^2.$$
#
# Squaring stops residuals of opposite sign from cancelling, and keeps the function smooth. The $R$ that minimizes $S$ is the **least squares** fit. However many readings there are, $S$ has just one variable.
#
# At the minimum the slope is zero. The derivative of $-e^{-Rt}$ with respect to $R$ is $t e^{-Rt}$, so by the chain rule
#
# $$S'(R) = 2 \sum_i \left(v_i - e^{-Rt_i}\right) t_i\, e^{-Rt_i}.$$
#
# **Task.** Write this slope for our readings. With arrays you need no loop.
#
# <!-- task: fit_slope -->


# %%
def voltage_slope(rate):
    """Return S'(rate) for the readings TIMES and VOLTS."""
    # BEGIN SOLUTION
    model = np.exp(-rate * TIMES)
    return 2 * np.sum((VOLTS - model) * TIMES * model)
    # END SOLUTION


show.examples(voltage_slope, {(0.5,): -0.934317, (1,): 0.202793, (2,): 0.250765})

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
# - Stop when a step is shorter than `tol`, or after `maxiter` iterations. The check looks only at the result, which must be right to 1 part in 10,000.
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
# It is `optimize.newton` with no `fprime`. Its second guess is called `x1`. It finds a *root* of the function that you give it.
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
    near = 1e-4 * abs(r1) + tol
    if not slope(r1 - near) < 0 < slope(r1 + near):
        warnings.warn("this R is not at a minimum: try closer guesses", stacklevel=2)
    return r1
    # END SOLUTION


# %%
check(fit_decay)

# %%
show.decay_fit(fit_decay, TIMES, VOLTS, 0.5, 1)

# %% [markdown]
# A right answer sits at the very bottom of $S$.
#
# **Task.** Set `my_rate` to your $R$. Set `scipy_rate` to the one from `optimize.curve_fit(model, TIMES, VOLTS, p0=[0.5])`, where `model(t, rate)` is the decay curve. The first thing that it returns is an array of parameters.
#
# <!-- task: fit_scipy -->

# %%
# BEGIN SOLUTION
my_rate = fit_decay(TIMES, VOLTS, 0.5, 1)
scipy_rate = optimize.curve_fit(lambda t, rate: np.exp(-rate * t), TIMES, VOLTS, p0=[0.5])[0][0]
print(f"ours {my_rate:.5f}, SciPy {scipy_rate:.5f}")
# END SOLUTION

# %%
check_task("fit_scipy")

# %% [markdown]
# ### Poor guesses
#
# **Predict.** A secant search stops because its step is tiny. Must the slope there be close to zero?
#
# - (a) It must be
# - (b) Not always
#
# **Explore.** Here is your function from the guesses 0.5 and 1.5.

# %%
show.decay_fit(fit_decay, TIMES, VOLTS, 0.5, 1.5)

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(b) is right.** One distant point with a huge slope is enough to make the step tiny.
#
# - **Not (a).** The step is the slope divided by the steepness of the secant line. A very steep line gives a tiny step from any slope.
#
# A plain secant loop stops at 1.2602, where the slope is 0.29. That is not the minimizer, 0.79727. Its second step went to -7.56, where the slope is huge, and that made a later step tiny. Another search, or another order of the guesses, may find the right answer.
#
# </details>
#
# **Test the result.** The slope should be negative just to its left, and positive just to its right. If it is not, say so, for example with `warnings.warn`. The check does not ask for this.
#
# Now guess 3 and 4. Here is the secant method on your `voltage_slope`.

# %%
show.plateau(voltage_slope, 3, 4)

# %% [markdown]
# The steps move away from the answer, yet the slope gets closer to zero.
#
# **Question 1.** What does the model predict when $R$ is very large, and why is $S$ flat there? Would a method that keeps an uncertainty interval, started on $[0, 4]$, fail too?
#
# <!-- question: fit_flat -->

# %% [markdown]
# **Your answer.** It predicts about 0 at every reading, so $S$ levels off at $\sum v_i^2$ and a further change in $R$ does nothing. The secant method seeks a root of the slope, and follows this one to infinity, although $S$ is rising. Golden section or Brent's method compares values of $S$, which is unimodal on $[0, 4]$, so either would keep the minimizer in its interval and find it.
#
# **Rubric.**
#
# - For large $R$ the model is about 0 at every reading, so $S$ hardly changes.
# - A method that keeps an interval does not fail: it compares values, and stays inside $[0, 4]$.

# %% [markdown]
# > **A place to stop.** You have written the first of the two functions. Save your notebook. When you return, choose **Run > Run All Cells** first.
#
# ## 3. Two parameters, one search
#
# We knew that the capacitor began at 1 volt. Usually the size of a curve is unknown as well as its shape:
#
# $$y = \text{scale} \cdot g(x, k).$$
#
# Johannes Kepler faced such a problem. Planets farther from the Sun take longer to go round it, and he looked for a power law, $g(x, k) = x^k$. Here are the eight planets, with distance in astronomical units (the Earth's is 1) and period in days.

# %%
DISTANCES = np.array([0.387, 0.723, 1, 1.524, 5.203, 9.537, 19.19, 30.07])
PERIODS = np.array([87.97, 224.70, 365.26, 686.98, 4332.6, 10759, 30687, 60190])
read_only(DISTANCES, PERIODS)


def power(x, k):
    return x**k


show.valley(power, DISTANCES, PERIODS, 1, 2)

# %% [markdown]
# The squared error now has two variables, and its contours show a long, narrow valley. But we can go straight to the bottom of the valley. Hold $k$ fixed, and write $g$ for the array of values $g(x_i, k)$. As a function of the scale $s$, the squared error is a parabola:
#
# $$\sum_i (y_i - s g_i)^2 = y \cdot y - 2s\,(g \cdot y) + s^2\,(g \cdot g).$$
#
# Its vertex needs no search:
#
# $$s = \frac{g \cdot y}{g \cdot g}.$$
#
# A problem that splits like this is called *separable*. If every $k$ gets its own best scale, the squared error depends on $k$ alone. We call it the *residual sum of squares*, or **rss**, and the right panel shows it.
#
# > **Algorithm 9: variable projection.** Given the data $x$ and $y$, a shape $g$, and a range for $k$.
# >
# > 1. For any $k$, form the array $g$ of the values $g(x_i, k)$, and the best scale $s = (g \cdot y)/(g \cdot g)$.
# > 2. The rss of that $k$ is $\sum_i (y_i - s g_i)^2$.
# > 3. Minimize the rss over $k$ by a one-dimensional search. The fit is the best $k$, with its own $s$.
#
# | $k$ | best scale | rss |
# |---|---|---|
# | 1.25 | 822.0 | 25,215,498 |
# | 1.45 | 429.9 | 852,297 |
# | 1.50 | 365.0 | 65 |
# | 1.55 | 309.8 | 811,534 |
# | 1.75 | 159.9 | 17,431,394 |
#
# This time the slope would be hard work, and different for every $g$. But we know a range for $k$. That suits a derivative-free method that keeps an uncertainty interval.
#
# **Exercise 2.** Write Algorithm 9 as `fit_separable(g, x, y, lo, hi)`. It returns the three numbers `(scale, k, rss)` of the least squares fit.
#
# - `g(x, k)` takes the array `x` and one number `k`, and returns an array. Do not change `x` or `y`.
# - You may assume that the rss falls to one minimum between `lo` and `hi`, and then rises. Find that `k` to within `(hi - lo) / 10000`, in fewer than 20,000 calls of `g`.
# - `scale` and `rss` belong to the `k` that you return. The rss is a plain sum, not a mean.
#
# <details><summary>Hint 1: two small functions</summary>
#
# Inside `fit_separable`, define one function of `k` that gives the best scale, and one that gives the rss. Search on the second. Then call both once more, at the best `k`.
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
# **Task.** Set `ceres_period` to the period that your fit predicts for the dwarf planet Ceres, at distance 2.77. Use `plt.loglog` to plot the planets as points, and your fit as a line.
#
# <!-- task: fit_ceres -->

# %%
# BEGIN SOLUTION
year, exponent, _ = fit_separable(power, DISTANCES, PERIODS, 1, 2)
ceres_period = year * 2.77**exponent
print(f"Ceres: {ceres_period:.0f} days")

plt.loglog(DISTANCES, year * DISTANCES**exponent, color="black", label="fit")
plt.loglog(DISTANCES, PERIODS, "o", label="planets")
plt.xlabel("distance (astronomical units)")
plt.ylabel("period (days)")
plt.legend()
plt.show()
# END SOLUTION

# %%
check_task("fit_ceres")

# %% [markdown]
# <details><summary>What you should see</summary>
#
# A power law is a straight line on logarithmic axes, with slope $k$. The measured period of Ceres is about 1,680 days.
#
# </details>
#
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
# **Question 2.** Which column shows the bug? In the contour picture, what path did this search follow? Why did $[1, 2]$ hide it?
#
# <!-- question: fit_bug -->

# %% [markdown]
# **Your answer.** The scale never changes: it was computed once, for the middle of the range, outside the function being minimized. So the search ran along a horizontal line of the picture, across the valley instead of along it, and stopped about where that line meets the valley's bottom, at the $k$ that the scale was made for. On $[1, 2]$ that $k$ is 1.5, which happens to be almost the answer.
#
# **Rubric.**
#
# - The scale never changes: it is not computed again for each $k$.
# - The search followed a horizontal line, across the valley.
# - The scale was made for the middle of the range, and 1.5 is almost the answer.

# %% [markdown]
# ## 5. Your own measurements
#
# Here is a made-up cup of tea, as it cools.

# %%
minutes = [0, 5, 10, 15, 20, 30, 45, 60]
degrees = [68.0, 55.5, 46.5, 39.5, 34.0, 25.5, 17.0, 11.5]  # above the room's temperature
show.separable_fit(fit_separable, lambda x, k: np.exp(-k * x), minutes, degrees, 0.001, 0.2)

# %% [markdown]
# Look at two things before you trust a fit. If $k$ is at an end of its range, the true minimum is probably outside. And the residuals should look like noise. These make a U, which says that the *model* is wrong. No search can repair that.
#
# **Task.** Measure something, or find a table, and type the numbers into the arrays `my_x` and `my_y`. Choose a shape and a range for $k$, and draw the fit as above. Set `my_residuals` to the readings minus the fitted values.
#
# | what to measure | `g(x, k)` |
# |---|---|
# | a drink's degrees above room temperature, against time | `np.exp(-k * x)` |
# | a pendulum's period, against its length | `x**k` |
# | a ball's height, against the number of bounces | `k**x` |
# | a reaction's speed, against concentration | `x / (k + x)` |
#
# <!-- task: fit_own_data -->

# %%
# BEGIN SOLUTION
my_x = np.array([0.2, 0.4, 0.6, 0.8, 1.0, 1.2])  # a made-up pendulum, in metres
my_y = np.array([0.91, 1.25, 1.57, 1.78, 2.02, 2.19])  # seconds
my_scale, my_k, _ = fit_separable(power, my_x, my_y, 0.1, 2)
my_residuals = my_y - my_scale * power(my_x, my_k)
show.separable_fit(fit_separable, power, my_x, my_y, 0.1, 2)
# END SOLUTION

# %%
check_task("fit_own_data")

# %% [markdown]
# ## 6. The race
#
# Which method is fastest on a given problem? Counting iterations would be unfair, since an iteration of Newton's method costs two evaluations. So we count every evaluation of $f$, $f'$ or $f''$.
#
# Here are SciPy's versions, on two functions with the same minimizer, $\ln 4$, in $[0, 3]$. This is one race on each function, and other starts would give other counts. Newton starts from the midpoint, and the secant method from 0 and the midpoint. Two lines from Lab 5 show the errors that dichotomous and Fibonacci search guarantee.
#
# **Predict.** Which methods are fastest on the function with a **kink**, a corner at its minimum?
#
# - (a) Golden section and Brent
# - (b) Newton and the secant method
#
# **Optional.** Paste a function from an earlier lab into the cell, and add a line for it to `mine`.

# %%
mine = {
    # "golden": lambda f, df, d2f, a, b: golden_section(f, a, b, 1e-10),
    # "secant": lambda f, df, d2f, a, b: secant1d(df, a, b, 1e-10),
}
show.race(mine)

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(a) is right.** They keep an uncertainty interval by comparing values, which needs no smoothness.
#
# - **Not (b).** They look for a point where the slope is zero, and at a kink the slope jumps past zero.
#
# On the left, a line that is straight, or falls in equal stairs, shows **linear** convergence: a fixed number of evaluations for each digit. The curves that bend down are **superlinear**.
#
# Derivative-free methods have an attainable accuracy of about $\sqrt{2\varepsilon\,|f(x^*)|/f''(x^*)}$, where $\varepsilon = 2.2 \times 10^{-16}$ is machine epsilon. Closer than that, rounding hides the differences in $f$. For this function the limit is $10^{-8}$; with $10^6$ added to it, the limit would be $10^{-5}$. Methods that use the slope can go further.
#
# On the right the ranking is reversed. The slope jumps past zero without ever being small, so the two fastest methods fail.
#
# </details>
#
# **Question 3.** Choose a method for each of these, with a reason from the race or from an earlier lab.
#
# 1. You fit the capacitor by minimizing the sum of the *absolute* residuals.
# 2. Each evaluation is a day's experiment, you can afford exactly ten, and you must promise the final interval in advance.
# 3. You refit a smooth model every second, to readings that have hardly changed.
#
# <!-- question: fit_choice -->

# %% [markdown]
# **Your answer.** (1) Brent's method or golden section. Absolute values make kinks, and the minimum usually lies on one, where the slope jumps past zero and Newton and the secant method fail. (2) Fibonacci search: for a number of evaluations fixed in advance, it guarantees the shortest interval. (3) The secant method, or Newton's if the second derivative is cheap. The last answer is an excellent guess, so two or three iterations will do.
#
# **Rubric.**
#
# - (1) A method that keeps an interval, because absolute values make kinks.
# - (2) Fibonacci search, because the budget is fixed in advance.
# - (3) The secant method or Newton's, because the last answer is a good guess.

# %% [markdown]
# ## Summary
#
# - Least squares turns a fit into a minimization, with one variable for each parameter.
# - A parameter that only scales the model has a formula, and needs no search.
# - Slopes give speed and digits. An uncertainty interval gives safety. A short step proves nothing.
# - The best fit of a wrong model is still wrong, so look at the residuals.
#
# | symbol | meaning |
# |---|---|
# | $S(R)$ | the squared error of the decay model at the rate $R$ |
# | $g(x, k)$ | the shape of a model, before it is scaled |
# | rss | the sum of the squared residuals |
#
# **Hand in** this notebook: choose **Kernel > Restart Kernel and Run All Cells**, look at the cards, save, and upload the `.ipynb` file.
#
# **Next:** Lab 10 makes Newton's method safe, finds the *lowest* of many valleys, and ends with a table of which method to choose.

# %% [markdown]
# ## Going further (optional)
#
# <details><summary>Why it works</summary>
#
# **One search is enough.** Let $S(s, k) = \sum_i (y_i - s\,g(x_i, k))^2$, and suppose that the array $g$ is not all zeros for any $k$ in the range. Then $(s^*, k^*)$ minimizes $S$ exactly when $k^*$ minimizes
#
# $$\text{rss}(k) = y \cdot y - \frac{(g \cdot y)^2}{g \cdot g}$$
#
# and $s^*$ is the best scale for $k^*$.
#
# *Proof.* For a fixed $k$, expand $S$ as in section 3, and complete the square in $s$: $S(s, k) = \text{rss}(k) + (g \cdot g)\,\big(s - \frac{g \cdot y}{g \cdot g}\big)^2$. The second term is never negative, and the best scale makes it zero for any $k$. So $S$ is least when both terms are least. $\square$
#
# Nothing here says that the rss is unimodal. With $g = \sin kx$ it has many valleys.
#
# **Why squares.** Suppose that each reading is the model plus an error, and that the errors are independent and normal, with mean 0 and the same standard deviation $\sigma$. Then the least squares fit is the one that makes the readings most likely.
#
# *Proof.* The errors are independent, so the probability density of all the readings is the product of their own densities. That is a constant times $\prod_i e^{-r_i^2/(2\sigma^2)} = e^{-S/(2\sigma^2)}$, where the $r_i$ are the residuals. It is largest where $S$ is least. $\square$
#
# </details>
# <details><summary>Practice on paper</summary>
#
# **A.** Fit $y = s\,x^k$ to $(1, 2)$, $(2, 3)$ and $(3, 7)$. Find the best scale and the rss for $k = 1$ and for $k = 2$. Which is better?
#
# **B.** The readings are 0.6 at $t = 1$, and 0.15 at $t = 2$. With $z = e^{-R}$, show that $S$ has just one stationary point, at $z = 1/2$. Then find the $R$ that minimizes $\sum_i (\ln v_i + Rt_i)^2$. Why do the two rates differ?
#
# **C.** Let $s(k)$ be the best scale, and $g'$ the derivative of the array $g$ with respect to $k$. Show that $\text{rss}'(k) = -2s\,(y - sg) \cdot g'$. Why does $s'(k)$ not appear?
#
# **D.** Fit a constant to 1, 2, 3, 4 and 40: first by least squares, then by the least sum of absolute residuals. How many iterations does Newton's method need for the first? Why does it fail on the second?
#
# </details>
# <details><summary>Read on</summary>
#
# - Press, Teukolsky, Vetterling and Flannery, *Numerical Recipes*, 3rd edition, chapter 15, "Modeling of Data": why least squares, and how to fit.
# - Nocedal and Wright, *Numerical Optimization*, 2nd edition, chapter 10: least squares with many parameters.
# - Golub and Pereyra, "The differentiation of pseudo-inverses and nonlinear least squares problems whose variables separate", *SIAM Journal on Numerical Analysis* 10 (1973), 413-432: this lab's idea, for many scales at once.
#
# </details>

# %% [markdown]
# **Worked answers.**
#
# **A.** Here $y \cdot y = 62$. For $k = 1$, $s = 29/14 = 2.071$ and the rss is $62 - 29^2/14 = 1.929$. For $k = 2$, $s = 77/98 = 0.786$ and the rss is $62 - 77^2/98 = 1.500$. So $k = 2$ is better.
#
# **B.** $S = (0.6 - z)^2 + (0.15 - z^2)^2$, so $dS/dz = 2(2z^3 + 0.7z - 0.6)$. That is increasing, and is zero at $z = 1/2$, so $R = \ln 2 = 0.693$. The fit to the logarithms gives $R = -\sum t_i \ln v_i/\sum t_i^2 = 0.861$. It measures relative errors, so it gives more weight to the small reading.
#
# **C.** By the chain rule, $\text{rss}' = (\partial S/\partial s)\,s' + \partial S/\partial k$. At the best scale $\partial S/\partial s = 0$, which removes $s'$. And $\partial S/\partial k = -2s\,(y - sg) \cdot g'$.
#
# **D.** Least squares gives the mean, 10. The squared error is a parabola, so Newton's method needs one iteration. Absolute residuals give the median, 3, where the slope jumps from -1 to 1. The second derivative is 0 wherever it exists, so Newton's step is not defined.
