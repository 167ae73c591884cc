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
# # Lab 0: Start here
#
# A drinks can holds 330 ml. A narrow can must be tall; a wide one uses a lot of metal for its ends. Which radius needs the least metal? The amount that we want to make small is the **objective function**, and the radius that makes it smallest is its **minimizer**. This course is about finding minimizers quickly, by trying values.
#
# **In five minutes you will** try everything that the labs ask of you. This lab has no points.
#
# ## 1. Run a cell
#
# Click the grey cell below and press **Shift+Enter**. It prints nothing; a number appears beside it when it has run.

# %%
from lab_helpers import check, check_task
from lab_helpers.labs.lab00_start import figures as show

# %% [markdown]
# ## 2. Predict, then see
#
# **Predict.** Choose an answer before you go on. The can with the least metal is
#
# - (a) much taller than it is wide
# - (b) as tall as it is wide
# - (c) much wider than it is tall
#
# **Explore.** Run the next cell, and drag the slider. Then click the small triangle under the picture.

# %%
show.explore_can()

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(b) is right.** That balances the side against the two ends.
#
# - **Not (a).** Real cans are tall, but a tall can needs more metal for its side.
# - **Not (c).** The area of the ends grows with the square of the radius.
#
# </details>
#
# **Task.** Set `radius` to the best radius that you found, as in `radius = 2.5`. Run that cell, then the check below it.
#
# <!-- task: start_radius -->

# %%
# BEGIN SOLUTION
radius = 3.7
# END SOLUTION

# %%
check_task("start_radius")

# %% [markdown]
# That was a *one-dimensional search*. You could see the whole curve, but a program learns one value at a time.
#
# ## 3. See a check fail
#
# Searches often need the point halfway between two others. Here is a first try, with a mistake in it.


# %%
def first_try(a, b):
    return (b - a) / 2


check(first_try, "midpoint")

# %% [markdown]
# The check called the function with test inputs of its own. Its report is called a **card**. This card shows one call that went wrong.
#
# <details><summary>How to read a longer card</summary>
#
# Each line is one thing that the exercise asks for. ✓ means that the check saw it work, and ✗ that it saw it fail. ○ means "not tested yet": repair the ✗ first.
#
# Under the message is the call that failed. For a search, a table shows your iterations (repetitions of your loop) next to those of "the rule", which is the lab's algorithm. An arrow marks where to look. Click a small triangle to see a picture of the run, or the values of your own variables.
#
# </details>
#
# ## 4. Make it pass
#
# **Exercise.** Write `midpoint(a, b)`, which returns the number halfway between `a` and `b`. Put your code in place of the `raise NotImplementedError` line. Run the cell, then the two below it.
#
# <details><summary>Hint</summary>
#
# The midpoint is the average of the two ends.
#
# </details>


# %%
def midpoint(a, b):
    """Return the number halfway between a and b."""
    # BEGIN SOLUTION
    return (a + b) / 2
    # END SOLUTION


# %%
check(midpoint)

# %%
show.your_midpoint(midpoint, 2, 6)

# %% [markdown]
# The picture shows what *your* function did, right or wrong. Whenever you change a function, run its cell again before you check it.
#
# ## 5. Answer a question
#
# A person reads these answers.
#
# **Question.** When you moved the slider, how did you decide which way to go next?
#
# <!-- question: start_direction -->

# %% [markdown]
# **Your answer.** Any honest account will do. Most people compare the new area with the last one, keep going while it falls, and turn back with a smaller step when it rises. Labs 1 and 6 turn that habit into methods.
#
# **Rubric.**
#
# - Says what was compared or looked at.
# - Says how that decided the next move.

# %% [markdown]
# ## 6. Hand in
#
# 1. Choose **Kernel > Restart Kernel and Run All Cells**, and look at each card.
# 2. Save with **Ctrl+S** (**Cmd+S** on a Mac).
# 3. Upload the lab's `.ipynb` file itself, not a PDF. To get a copy, right-click it in the file list and choose **Download**.
#
# Your functions are graded by the same check that you run, with new test inputs. Keep their names as given.
#
# To see your points and what is left to do, open **File > New > Terminal** and type `labs progress`. To see the points that your instructor's check will give to one saved file, type `labs check 01_golden_section.ipynb`.
#
# Now open `01_golden_section.ipynb` from the list on the left.

# %% [markdown]
# ## Glossary
#
# You need not read this now. Each lab explains its terms, and this table has the main ones, with the other names that you will meet in books.
#
# | Term | Also called | Meaning | Lab |
# |---|---|---|---|
# | Armijo condition | sufficient decrease | A step lowers $f$ by at least a fraction of what the tangent predicts. | 4 |
# | attainable accuracy | limiting accuracy | The smallest error that rounding allows. | 1 |
# | backtracking | Armijo's rule | Shortening a step until it meets the Armijo condition. | 4 |
# | basin of attraction | | All the starts from which a method reaches one point. | 2 |
# | bisection | binary search | Halving a sign-change bracket again and again. | 10 |
# | cancellation | loss of significance | Subtracting almost equal numbers, which leaves few correct digits. | 3 |
# | condition number | $\kappa$ | For a valley, its greatest curvature divided by its least. | 8 |
# | converged | | A method's stopping test was met. That does not prove that its result is right. | 1 |
# | curvature | second derivative | Here, $f''(x)$. It is positive where the graph bends upward. | 2 |
# | curvature condition | second Wolfe condition | After a step, $f$ is no longer falling steeply along the line. | 4 |
# | derivative-free method | zeroth-order method | A method that uses only values of $f$. | 1 |
# | descent direction | | A direction with a negative directional derivative. | 4 |
# | directional derivative | slope along $p$ | $Df(x) \cdot p$: how fast $f$ changes as $x$ moves along $p$. | 4 |
# | diverge | | The iterates move further and further away. | 2 |
# | evaluation | function call | Computing $f$, or a derivative, at one point. It is our unit of cost. | 1 |
# | function along the line | slice; line function | $\phi(\alpha) = f(x + \alpha p)$. | 4 |
# | global minimizer | | A point with the least value on the whole interval. | 1 |
# | golden ratio | golden section; $\varphi$ | $(1 + \sqrt 5)/2 \approx 1.618$. | 1 |
# | Goldstein conditions | | A step lowers $f$ by an amount between two fractions of what the tangent predicts. | 4 |
# | gradient | $\nabla f$ | $Df(x)$, the vector of partial derivatives. | 4 |
# | inflection point | saddle point, if $f' = 0$ | A point where the curvature changes sign. If it is also stationary, it is neither a minimizer nor a maximizer. | 10 |
# | interpolation | | Fitting a simple curve exactly through known values. | 7 |
# | iterate | estimate; approximation | The point $x_k$ that a method has after $k$ iterations. | 2 |
# | iteration | stage | One repetition of a method's main loop. | 1 |
# | kink | corner | A point where the slope jumps. | 7 |
# | least squares | | Fitting a model by minimizing the sum of the squared residuals. | 9 |
# | line search | | A method that chooses the step length along a direction. | 4 |
# | linear convergence | order 1 | Each iteration multiplies the error by about the same factor, less than 1. | 1 |
# | Lipschitz constant | | A number $L$ with $\lvert f(x) - f(y)\rvert \le L\lvert x - y\rvert$ for all $x$ and $y$. | 10 |
# | local minimizer | | A point with no lower point near it. | 1 |
# | machine epsilon | $\varepsilon$ | The gap between 1 and the next floating-point number: about $2.2 \times 10^{-16}$. | 1 |
# | minimizer | argmin; $x^*$ | The $x$ at which $f$ is least. The value $f(x^*)$ is the minimum. | 0 |
# | objective function | cost function; loss | The function that we minimize. | 0 |
# | order of convergence | | The power $q$ for which each error is about a constant times the previous error to the power $q$. | 2 |
# | probe | trial point; test point | A point at which a search evaluates $f$. | 1 |
# | quadratic convergence | order 2 | Each iteration about doubles the number of correct digits. | 2 |
# | residual | | A measurement minus the model's value for it. | 9 |
# | root | zero | An $x$ at which a function equals 0. | 2 |
# | sawtooth | lower bound | A zigzag line that $f$ cannot go below. It is built from some values and a Lipschitz constant. | 10 |
# | secant line | chord | A straight line through two points of a graph. | 3 |
# | sign-change bracket | bracket | An interval $[a, b]$ with $f'(a) < 0 < f'(b)$. | 10 |
# | stationary point | critical point | A root of $f'$. That $f'(x) = 0$ is the first-order necessary condition for a minimizer. | 2 |
# | steepest descent | gradient descent | Stepping again and again in the direction $-Df(x)$. | 8 |
# | step length | step size; learning rate | The number $\alpha$ in the step from $x$ to $x + \alpha p$. | 4 |
# | strong Wolfe conditions | | The Armijo condition, and after the step $f$ is neither falling nor rising steeply. | 8 |
# | superlinear convergence | | Each error divided by the one before tends to 0. | 3 |
# | three-point bracket | bracket; bracketing triple | Three points $a < m < b$ of which the middle one has the lowest value. | 6 |
# | tolerance | `tol` | The small number in a stopping test. | 1 |
# | uncertainty interval | bracket; search interval | An interval that is known to hold the minimizer. | 1 |
# | unimodal | | Falling to one lowest point, and then rising. | 1 |
# | variable projection | separable least squares | Solving for a model's scale by a formula, and searching only for its shape. | 9 |
# | vertex | turning point | The lowest or highest point of a parabola. | 2 |
# | Wolfe conditions | | The Armijo condition and the curvature condition together. | 4 |
# | zoom | narrowing | The phase of a Wolfe search that shrinks an interval of step lengths. | 8 |
