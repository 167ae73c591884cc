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
# # Lab 7: Interpolation and Brent's method
#
# Why is a rainbow always the same size? A ray of sunlight enters a raindrop at an angle $i$, bends, reflects off the back, and bends again on its way out. In all it is turned through
#
# $$D(i) = 180° + 2i - 4\arcsin\left(\frac{\sin i}{n}\right),$$
#
# where $n = 1.331$ is the refractive index of water for red light. Near the *minimum* of $D$, many rays leave in almost the same direction, and that is where the sky looks bright.
#
# Golden section search would find that minimum in about 30 evaluations. But it asks only *which* of two values is lower, and ignores *by how much*. We will use the values too, and build the method that SciPy runs by default when you call `minimize_scalar`.
#
# **In this lab (150 to 180 minutes, with a place to stop) you will**
#
# - jump to the bottom of a parabola, or a cubic, that fits the values you have;
# - see that this is very fast near a minimum, and unsafe away from one;
# - make it safe, one small piece at a time.
#
# **You need** golden section search (Lab 1 or Lab 5), and the derivative of a polynomial.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import optimize

from lab_helpers import check, check_task
from lab_helpers.labs.lab07_brent import figures as show


# %%
def turning(i, n=1.331):
    """The angle through which a raindrop turns a ray. Both angles are in degrees."""
    return 180 + 2 * i - 4 * np.degrees(np.arcsin(np.sin(np.radians(i)) / n))


# %% [markdown]
# ## 1. Three values make a parabola
#
# To **interpolate** is to draw a simple curve through known points. Through three points there is one parabola, and its turning point, the **vertex**, is a guess at the minimizer.
#
# **Predict.** Where will three close points give the worst guess?
#
# - (a) Near the minimum
# - (b) Where the curve is nearly straight
# - (c) Where the curve bends most
#
# **Explore.** Move the points. Can you make the vertex leave the picture?

# %%
show.explore_parabola(turning, 0, 90)

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(b) is right.** A parabola that hardly bends has its vertex very far away.
#
# - **Not (a).** There a smooth curve is almost a parabola, so the guess is excellent.
# - **Not (c).** A strong bend keeps the vertex near the points.
#
# With the middle point near 60, the vertex is close to the minimizer. With close points on the left, the vertex is far outside the picture.
#
# </details>
#
# ### The formula
#
# Call the points $x_1, x_2, x_3$ and their values $f_1, f_2, f_3$. Measure from the second point, and write the parabola as $f_2 + \beta h + \gamma h^2$, where $h = x - x_2$. Its vertex is at $h = -\beta/(2\gamma)$. It must go through the other two points:
#
# $$\beta + \gamma (x_1 - x_2) = \frac{f_1 - f_2}{x_1 - x_2}, \qquad \beta + \gamma (x_3 - x_2) = \frac{f_3 - f_2}{x_3 - x_2}.$$
#
# Subtract to get $\gamma$, substitute to get $\beta$, and clear the fractions. With $P = (x_2 - x_1)(f_2 - f_3)$ and $Q = (x_2 - x_3)(f_2 - f_1)$, the vertex is
#
# $$u = x_2 - \frac{(x_2 - x_1)P - (x_2 - x_3)Q}{2(P - Q)}.$$
#
# Try it on $E(x) = e^x - 4x$, whose minimizer is $\ln 4 = 1.386294$. At 0, 1 and 3 its values are 1, -1.2817 and 8.0855. So $P = -9.3673$, $Q = 4.5634$ and $u = 0.9914$.
#
# **Exercise 1.** Write `parabola_vertex(x1, x2, x3, f1, f2, f3)`, which returns $u$ as one number. The three points are different, but may come in any order, and the vertex need not lie between them.
#
# If $P = Q$, the points lie on a line and there is no vertex. The check does not try that, but return `np.nan` there: section 4 needs it. Test for exact equality, because near a minimum both $P$ and $Q$ are tiny.
#
# <details><summary>Hint: dividing by a product</summary>
#
# In Python, `a / 2 * b` multiplies by `b`. Put the whole denominator in parentheses.
#
# </details>


# %%
def E(x):
    return np.exp(x) - 4 * x


# %%
def parabola_vertex(x1, x2, x3, f1, f2, f3):
    """Return the x of the vertex of the parabola through three points."""
    # BEGIN SOLUTION
    p = (x2 - x1) * (f2 - f3)
    q = (x2 - x3) * (f2 - f1)
    if p == q:
        return np.nan
    return x2 - ((x2 - x1) * p - (x2 - x3) * q) / (2 * (p - q))
    # END SOLUTION


# %%
check(parabola_vertex)

# %% [markdown]
# ## 2. Two values and two slopes make a cubic
#
# If you can compute slopes, two points are enough. The values $f_a, f_b$ and slopes $d_a, d_b$ at $a < b$ are four facts, and a cubic has four coefficients.

# %%
show.cubic(E, lambda x: np.exp(x) - 4, 0, 3)

# %% [markdown]
# The cubic's slope is a quadratic, so the quadratic formula gives its two stationary points. One is a local maximum, and the sign of the square root picks the other. Arranged so that it works even if the cubic is really a parabola, the local minimizer is
#
# $$u = b - (b - a)\,\frac{d_b + w - z}{d_b - d_a + 2w}, \qquad\text{where } z = d_a + d_b - 3\,\frac{f_b - f_a}{b - a}, \quad w = \sqrt{z^2 - d_a d_b}.$$
#
# For $E$ at 0 and 3, the slopes are -3 and 16.0855. So $z = 6$, $w = 9.1791$ and $u = 1.4565$. In this one example it misses by 0.07, where the parabola missed by 0.39.
#
# **Exercise 2.** Write `cubic_minimizer(a, b, fa, fb, da, db)`, which returns $u$ as one number. You may assume that $a < b$ and $d_a < 0 < d_b$, so that the square root is real and $u$ lies between the two points.
#
# <details><summary>Hint: test it in pieces</summary>
#
# Call it with `0, 3, E(0), E(3), -3, np.exp(3) - 4`, and print $z$ and $w$ on the way.
#
# </details>


# %%
def cubic_minimizer(a, b, fa, fb, da, db):
    """Return the local minimizer of the cubic with these values and slopes at a and b."""
    # BEGIN SOLUTION
    z = da + db - 3 * (fb - fa) / (b - a)
    w = np.sqrt(z**2 - da * db)
    return b - (b - a) * (db + w - z) / (db - da + 2 * w)
    # END SOLUTION


# %%
check(cubic_minimizer)

# %% [markdown]
# Lab 8 has a use for the cubic. For the rainbow we have no slopes, so we return to parabolas.
#
# ## 3. Fast, but not safe
#
# The obvious method is to repeat: evaluate $f$ at the vertex, forget the oldest point, and fit again. Here is your `parabola_vertex` doing that on $x^2 + x^3$, near its local minimizer 0.

# %%
show.order(parabola_vertex)

# %% [markdown]
# Each error is roughly the product of the errors two and three iterations earlier. Suppose that each iteration raises the error to a power $q$, the *order* of convergence. Then $q^3 = q + 1$, so $q \approx 1.32$. The number of correct digits grows by a third with each evaluation. Golden section adds a fifth of a digit each time.
#
# <details><summary>How can the error be so tiny?</summary>
#
# The attainable accuracy for a minimizer $x^*$ is about $\sqrt{2\varepsilon\,|f(x^*)|/f''(x^*)}$, where $\varepsilon = 2.2 \times 10^{-16}$ is machine epsilon. For $E$ that is $10^{-8}$. Here $f(x^*) = 0$ and $x^* = 0$, and floating-point numbers are far closer together near 0, so rounding does not stop the method. Add 1 to this function, and the limit is about $10^{-8}$ again.
#
# </details>
#
# ### A poor start
#
# Now start the same method on the straight part of the rainbow's curve.

# %%
show.unguarded(parabola_vertex, turning, 0, 90, start=(5, 15, 25))

# %% [markdown]
# The very first vertex is far outside $[0°, 90°]$, where the formula describes no ray at all.
#
# **Question 1.** Why did the vertex land so far away? Answer in terms of $\gamma$. What does the formula give when $\gamma < 0$, and would the method notice?
#
# <!-- question: brent_vertex -->

# %% [markdown]
# **Your answer.** The three points are almost on a line, so $\gamma$ is tiny while the slope $\beta$ is not, and the step $-\beta/(2\gamma)$ is huge. When $\gamma < 0$ the parabola opens downwards and its vertex is a maximum. The formula finds a stationary point of either kind, so the method would step uphill without noticing.
#
# **Rubric.**
#
# - Points almost on a line make $\gamma$ tiny, so the step $-\beta/(2\gamma)$ is huge.
# - For $\gamma < 0$ the vertex is a maximum, and the formula does not notice.

# %% [markdown]
# > **A place to stop.** The rest of the lab builds one longer function. Save your notebook. When you return, choose **Run > Run All Cells** first.
#
# ## 4. Make it safe
#
# We have a fast method that can fail, and golden section, which is slow and cannot. In 1973 Richard Brent published a way to join them: *propose* a parabolic step, and if it looks unsafe, take a golden one.
#
# Assume that $f$ is **unimodal** on $(a, b)$: it falls to one lowest point and then rises. The method keeps an **uncertainty interval** $(a, b)$ that holds the minimizer, and inside it the *best point* $x$, the lowest so far. Each iteration evaluates one new point $u$. You need three small pieces, and the table under each tries it out.
#
# ### Piece 1: the golden step
#
# The best point divides the interval into two parts. A golden step goes from $x$ into the *larger* part, by the fraction $\rho = (3 - \sqrt 5)/2 \approx 0.382$ of that part's length.
#
# **Task.** Return the new point.
#
# <!-- task: brent_golden_point -->

# %%
RHO = (3 - np.sqrt(5)) / 2


def golden_point(a, b, x):
    """Return the point RHO of the way from x to the farther end of (a, b)."""
    # BEGIN SOLUTION
    end = b if b - x > x - a else a
    return x + RHO * (end - x)
    # END SOLUTION


show.examples(golden_point, {(0, 3, 1): 1.7639, (0, 3, 2): 1.2361, (10, 13, 11): 11.7639})

# %% [markdown]
# ### Piece 2: the cut
#
# However $u$ was chosen, compare it with $x$. The one with the smaller value is the new best point. The other becomes the end of the interval on its own side. On a tie, $u$ is the best.
#
# **Task.** Return the new interval. There are four cases.
#
# <!-- task: brent_cut -->


# %%
def cut(a, b, x, fx, u, fu):
    """Return the interval that is left after comparing f(x) = fx with f(u) = fu."""
    # BEGIN SOLUTION
    lower, higher = (u, x) if fu <= fx else (x, u)
    return (higher, b) if higher < lower else (a, higher)
    # END SOLUTION


show.examples(
    cut,
    {
        (0, 9, 4, 50, 6, 40): (4, 9),
        (0, 9, 4, 50, 6, 60): (0, 6),
        (0, 9, 4, 50, 2, 40): (0, 4),
        (0, 9, 4, 50, 2, 60): (2, 9),
    },
)

# %% [markdown]
# ### Piece 3: the safeguards
#
# The proposal is the vertex $u$ of the parabola through the three lowest points so far. Accept it only if it meets two tests.
#
# 1. **It is inside the interval.** That stops long jumps.
# 2. **The step $|u - x|$ is less than half as long as the step before last.** So parabolic steps must keep shrinking, though one poor step is allowed.
#
# **Task.** Return True or False. Every comparison with `nan` is False, so ask whether $u$ is good, not whether it is bad.
#
# <!-- task: brent_is_safe -->


# %%
def is_safe(u, a, b, x, before_last):
    """Is the vertex u acceptable? before_last is the length of the step before last."""
    # BEGIN SOLUTION
    return a < u < b and abs(u - x) < before_last / 2
    # END SOLUTION


show.examples(
    is_safe,
    {
        (5, 0, 9, 4, 3): True,
        (1, 0, 9, 4, 3): False,
        (10, 0, 9, 8, 6): False,
        (np.nan, 0, 9, 4, 3): False,
    },
)

# %% [markdown]
# ### The pieces at work
#
# Here is $E$ on $(0, 3)$. The first point is $a + \rho(b - a) = 1.1459$. Until there are three points, every step is golden.
#
# | iteration | interval | best point $x$ | step before last | kind | new point $u$ | step $\lvert u - x\rvert$ |
# |---|---|---|---|---|---|---|
# | 1 | (0.0000, 3.0000) | 1.1459 | 0.0000 | golden | 1.8541 | 0.7082 |
# | 2 | (0.0000, 1.8541) | 1.1459 | 0.0000 | golden | 0.7082 | 0.4377 |
# | 3 | (0.7082, 1.8541) | 1.1459 | 0.7082 | parabolic | 1.3373 | 0.1914 |
# | 4 | (1.1459, 1.8541) | 1.3373 | 0.4377 | parabolic | 1.3659 | 0.0285 |
# | 5 | (1.3373, 1.8541) | 1.3659 | 0.1914 | parabolic | 1.3893 | 0.0235 |
# | 6 | (1.3659, 1.8541) | 1.3893 | 0.0285 | parabolic | 1.3864 | 0.0029 |
#
# One thing is missing: a way to finish. The vertices soon come so close to $x$ that they tell us nothing, while one end of the interval may still be far away. So Brent never takes a step shorter than
#
# $$\delta = \frac{\text{tol}}{3} + 1.5 \times 10^{-8}\,|x|.$$
#
# The second term allows for rounding, in a function of ordinary scale. Once $x$ is good, a *shortest step* to each side finds a higher value, and the interval closes.
#
# ## 5. Put it together
#
# > **Algorithm 7: Brent's method.** Given $(a, b)$ and `tol`. Start by evaluating $f$ at $x = a + \rho(b - a)$. Count the two steps before the first as having length 0. If the interval is so short that line 4 would stop at once, there is nothing to do.
# >
# > 1. If you have three points, let $u$ be the vertex of the parabola through the three lowest. If you have fewer, or if the vertex is not safe, let $u$ be the end of a golden step.
# > 2. If $u$ is within $2\delta$ of an end, move it to the distance $\delta$ from $x$, in the larger part. Otherwise, if it is within $\delta$ of $x$, move it out to the distance $\delta$, on the same side.
# > 3. Evaluate $f(u)$. Cut the interval, and update the best point $x$.
# > 4. If both ends are within $2\delta$ of $x$, stop. Otherwise go back to line 1.
#
# **Exercise 3.** Write `brent(f, a, b, tol=1e-5, maxiter=100)` for a function `f` that is unimodal on $(a, b)$. Versions of this method differ in their details, so the check looks at what yours achieves.
#
# - **Stay inside.** Evaluate `f` only strictly between `a` and `b`.
# - **Be accurate.** Stop when the interval shows that the minimizer is within `tol` of $x$; a short step alone does not show it. Books scale `tol` differently, so the check allows 10 `tol`.
# - **Be fast.** Use parabolic steps. On smooth functions with `tol=1e-7`, where golden section needs about 36 evaluations, average 28 at most. You should manage about 12.
# - **Be safe.** Converge at sharp corners and at very flat minima too, given `maxiter=200`.
# - **Return** `(x, converged, iterations)`, where `x` is the best point. Every evaluation after the first is an iteration, and `iterations` counts them. If `maxiter` iterations are not enough, stop there, with `converged` False.
#
# Do not call SciPy's optimizers in your function. Build it in three versions, and run the check and the plot after each.
#
# **Version 1: golden steps only.** Always get $u$ from `golden_point`, and leave out line 2. The plot should show a steady line of golden steps, and the card should have just one ✗, for using no parabolas. Speed and safety are "not tested yet".
#
# **Version 2: propose parabolas.** Complete line 1, with `is_safe`. You must keep the three lowest points, and the lengths of the last two steps. Your first iterations should now match the table. The check may pass already, but a quick finish is not certain.
#
# **Version 3: the shortest step.** Add line 2. $E$ should now take 10 iterations.
#
# <details><summary>Hint 1: the three lowest points</summary>
#
# Keep a list of `(value, point)` pairs. Pairs sort by their first item, so after each evaluation you can append the new pair, sort, and keep the first three. Never call `f` for a value that you have had before.
#
# </details>
#
# <details><summary>Hint 2: the order of one iteration</summary>
#
# Choose $u$; move it, if line 2 says so; note the step's length, while $x$ is still the old best point; evaluate; cut, again with the old $x$; update $x$ and the list; work out $\delta$; test for the end.
#
# </details>
#
# <details><summary>Hint 3: a step of a given length and direction</summary>
#
# `np.copysign(delta, d)` is `delta` with the sign of `d`. The midpoint of the interval always lies in the larger part.
#
# </details>


# %%
def brent(f, a, b, tol=1e-5, maxiter=100):
    """Minimize a unimodal f on (a, b). Return (x, converged, iterations)."""
    # BEGIN SOLUTION
    if not a < b:
        raise ValueError("need a < b")
    x = a + RHO * (b - a)
    fx = f(x)
    if not np.isfinite(fx):
        return x, False, 0
    lowest = [(fx, x)]
    last = before_last = 0
    delta = tol / 3 + 1.5e-8 * abs(x)
    if b - x <= 2 * delta:  # students need not test this
        return x, True, 0
    for k in range(1, maxiter + 1):
        u = golden_point(a, b, x)
        if len(lowest) == 3:
            (f2, x2), (f1, x1), (f3, x3) = lowest  # the formula measures from x2
            vertex = parabola_vertex(x1, x2, x3, f1, f2, f3)
            if is_safe(vertex, a, b, x, before_last):
                u = vertex

        if min(u - a, b - u) < 2 * delta:
            u = x + np.copysign(delta, (a + b) / 2 - x)
        elif abs(u - x) < delta:
            u = x + np.copysign(delta, u - x)
        before_last, last = last, abs(u - x)

        fu = f(u)
        a, b = cut(a, b, x, fx, u, fu)
        if fu <= fx:
            x, fx = u, fu
        lowest = sorted([*lowest, (fu, u)])[:3]

        delta = tol / 3 + 1.5e-8 * abs(x)
        if max(x - a, b - x) <= 2 * delta:
            return x, True, k
    return x, False, maxiter
    # END SOLUTION


# %%
check(brent)

# %% [markdown]
# **Predict.** The search on $E$ takes 10 iterations. How many of its steps are golden?
#
# - (a) Only the first two
# - (b) About half of them
#
# **Explore.** Go through your iterations on $E$. A step marked "other" is neither golden nor a vertex: if you followed Algorithm 7, look for a bug there.

# %%
show.explore_steps(brent, E, 0, 3)

# %% [markdown]
# <details><summary>Check your prediction</summary>
#
# **(a) is right.** On a smooth function like this one, every vertex is accepted.
#
# - **Not (b).** A golden step is taken only when there is no safe vertex.
#
# Two golden steps collect three points. Parabolic steps then find the minimizer, and shortest steps close the interval. The interval shrinks late: $x$ is good well before the method can prove it.
#
# </details>
#
# ## 6. Back to the rainbow
#
# **Task.** Set `red_entry` to the minimizer of `turning` on $(0, 90)$, and `violet_entry` to that of `lambda i: turning(i, 1.344)`. The rainbow's radius in the sky is $180° - D$ there: set `radii` to the pair, red first. Plot $D$ for both colours from 40 to 75 degrees, and mark their minima.
#
# <!-- task: brent_rainbow -->

# %%
# BEGIN SOLUTION
red_entry = brent(turning, 0, 90)[0]
violet_entry = brent(lambda i: turning(i, 1.344), 0, 90)[0]
radii = 180 - turning(red_entry), 180 - turning(violet_entry, 1.344)
print(f"red {radii[0]:.2f} degrees, violet {radii[1]:.2f} degrees")

angles = np.linspace(40, 75, 200)
plt.plot(angles, turning(angles), color="red", label="red light")
plt.plot(angles, turning(angles, 1.344), "--", color="violet", label="violet light")
plt.plot([red_entry, violet_entry], 180 - np.array(radii), "D", color="black")
plt.xlabel("angle of entry $i$ (degrees)")
plt.ylabel("$D(i)$ (degrees)")
plt.legend()
plt.show()
# END SOLUTION

# %%
check_task("brent_rainbow")

# %% [markdown]
# <details><summary>What you should see</summary>
#
# The radius is 42.4° for red and 40.5° for violet. So the rainbow is about two degrees wide, with red on the outside.
#
# </details>
#
# **Task.** `optimize.minimize_scalar(turning, bounds=(0, 90), method="bounded")` is Brent's method too. Set `scipy_entry` to its `.x`, and `exact_entry` to the angle in degrees with $\cos^2 i = (n^2 - 1)/3$. Did you need more evaluations than its `.nfev`?
#
# <!-- task: brent_scipy -->

# %%
# BEGIN SOLUTION
theirs = optimize.minimize_scalar(turning, bounds=(0, 90), method="bounded")
scipy_entry = theirs.x
exact_entry = np.degrees(np.arccos(np.sqrt((1.331**2 - 1) / 3)))
evaluations = brent(turning, 0, 90)[2] + 1
print(f"ours {red_entry:.4f}, SciPy {scipy_entry:.4f}, exact {exact_entry:.4f}")
print("Within two evaluations of SciPy:", abs(evaluations - theirs.nfev) <= 2)
# END SOLUTION

# %%
check_task("brent_scipy")

# %% [markdown]
# ## 7. When parabolas are no help
#
# At a **kink** the slope jumps, and no magnification makes the function look like a parabola.


# %%
def kinked(x):
    return np.maximum(1.3 - x, 6 * (x - 1.3)) + (x - 1.3) ** 2


show.steps(brent, kinked, 0, 3)

# %% [markdown]
# The search is slower, but it still converges.
#
# **Question 2.** Compare the length of your interval with the line for golden section. What did the parabolas gain or lose here? Then try `show.steps` on the smooth function $(x - 1.3)^4 e^x$. Why is that slow too?
#
# <!-- question: brent_slow -->

# %% [markdown]
# **Your answer.** At the kink the interval shrinks at about golden section's rate, so the parabolas gain almost nothing, and the safeguards keep them from losing much. The second function has $f'' = 0$ at its minimizer. It looks like a fourth power at every magnification, never like a parabola, so each vertex removes only a fraction of the error and convergence is linear. The order 1.32 needs $f'' > 0$.
#
# **Rubric.**
#
# - At the kink the interval shrinks at about golden section's rate: little is gained or lost.
# - The second function has $f'' = 0$ at its minimizer, so no parabola fits it, and convergence is only linear.

# %% [markdown]
# ## 8. Find the bug
#
# A programmer finds the larger part by comparing $x$ with the midpoint `(b - a) / 2`. On $(0, 3)$ the first iteration is right. On $(10, 13)$, for a function whose minimizer is 12.5, the log reads:
#
# | iteration | interval | best point $x$ | new point $u$ |
# |---|---|---|---|
# | 1 | (10, 13) | 11.1459 | 10.7082 |
# | 2 | (10.7082, 13) | 11.1459 | 10.9787 |
#
# **Question 3.** Where should the first new point have been? What is wrong with the midpoint, and what will the golden steps go on doing?
#
# <!-- question: brent_bug -->

# %% [markdown]
# **Your answer.** At 11.8541, in the larger part, on the right. `(b - a) / 2` is half the length, 1.5; it equals the midpoint only when $a = 0$. Every $x$ in $(10, 13)$ is above 1.5, so every golden step goes left, into an ever smaller part. They never move the right end, so the safe step is no longer safe.
#
# **Rubric.**
#
# - The first new point should be 11.8541.
# - `(b - a) / 2` is half the length; the midpoint is `(a + b) / 2`.
# - Every golden step goes left, so none of them moves the right end.

# %% [markdown]
# ## Summary
#
# - Three values give a parabola, and two values with slopes give a cubic. The model's minimizer is the next guess.
# - Repeated parabolic steps have order 1.32 near a minimum with $f'' > 0$. Elsewhere they may jump far away, or be slow.
# - Brent's method keeps an uncertainty interval, accepts a vertex only if it is inside and the steps are shrinking, and otherwise takes a golden step.
# - A shortest step closes the interval, and so proves the answer.
#
# | symbol | meaning |
# |---|---|
# | $(a, b)$ | the uncertainty interval |
# | $x$, $u$ | the best point so far, and the new point |
# | $\rho$ | 0.382...: the fraction of the larger part that a golden step covers |
# | $\delta$ | the length of the shortest step |
#
# **Hand in** this notebook: choose **Kernel > Restart Kernel and Run All Cells**, look at the cards, save, and upload the `.ipynb` file.
#
# **Next:** Lab 8 searches along a line in many dimensions, where a rough answer is often enough.

# %% [markdown]
# ## Going further (optional)
#
# <details><summary>Why it works</summary>
#
# **The order is 1.32.** Let $f$ have four continuous derivatives, with $f'(x^*) = 0$ and $f''(x^*) > 0$. Take three different points close to $x^*$, with errors $e_i = x_i - x^*$. Then, apart from terms of third order, the vertex has the error
#
# $$u - x^* \approx \frac{f'''(x^*)}{6f''(x^*)}\,(e_1e_2 + e_1e_3 + e_2e_3).$$
#
# *Idea of the proof.*
#
# 1. By the error formula for interpolation, the parabola $q$ satisfies $f(x) - q(x) \approx f'''(x^*)(x - x_1)(x - x_2)(x - x_3)/6$.
# 2. Differentiate, and put $x = x^*$, where $f' = 0$. This gives $q'(x^*) \approx -f'''(x^*)(e_1e_2 + e_1e_3 + e_2e_3)/6$.
# 3. The vertex of a parabola is at $x^* - q'(x^*)/q''$, and here $q'' \approx f''(x^*)$.
#
# When the errors fall quickly, the product of the two oldest is the largest term: $|e_{k+1}| \approx C\,|e_{k-1}e_{k-2}|$. If each error is about the one before to the power $r$, then the exponents on the two sides give $r^3 = r + 1$, whose real root is 1.3247.
#
# **Brent's method is safe.** Let $f$ be unimodal on $(a, b)$, let `tol` be positive, and let the values be exact. With no limit on the iterations, the method stops, and then $|x - x^*| \le 2\delta$.
#
# *Proof.*
#
# 1. Each cut removes only points beyond the higher of two values, so the interval always holds $x^*$.
# 2. The method stops only when both ends are within $2\delta$ of $x$. By step 1, $x^*$ is then that close too.
# 3. The only known point strictly inside the interval is $x$. The method has not stopped, so the larger part is longer than $2\delta$. Line 2 of the algorithm therefore keeps each new point at least $\delta$ from $x$ and from both ends, and so from every earlier point.
# 4. Since $\delta \ge$ `tol`$/3$, only finitely many such points fit in $(a, b)$. So the method stops. $\square$
#
# That proof allows very many iterations. The second safeguard is what keeps the number small in practice: parabolic steps must halve in length every two iterations, or a golden step takes their place.
#
# </details>
# <details><summary>Practice on paper</summary>
#
# **A.** Find the vertex of the parabola through $(0, 5)$, $(1, 2)$ and $(3, 8)$. Then show that for the points $x_2 - h$, $x_2$ and $x_2 + h$, the vertex is a step of Newton's method, with central differences for $f'$ and $f''$.
#
# **B.** Let $x_1 < x_2 < x_3$, with $f_2 < f_1$ and $f_2 < f_3$. Prove that the vertex is a minimum, and lies between $(x_1 + x_2)/2$ and $(x_2 + x_3)/2$.
#
# **C.** Take one cubic step on $x^4 - 4x$, from $a = 0$ and $b = 2$. The function is not a cubic, so why is the result exact?
#
# **D.** Three parabolic steps have errors of $10^{-2}$, $10^{-3}$ and $10^{-4}$. With $C = 1$ in $e_{k+1} = C\,e_{k-1}e_{k-2}$, how many more evaluations reach $10^{-12}$? How many would golden section need for the same gain? Ignore rounding.
#
# </details>
# <details><summary>Read on</summary>
#
# - Brent, *Algorithms for Minimization without Derivatives* (1973), chapter 5: the method, by its author.
# - Press, Teukolsky, Vetterling and Flannery, *Numerical Recipes*, 3rd edition, section 10.3: a short account, with a program.
# - Nocedal and Wright, *Numerical Optimization*, 2nd edition, section 3.5: interpolation inside a line search.
#
# </details>

# %% [markdown]
# **Worked answers.**
#
# **A.** $P = -6$ and $Q = 6$, so $u = 1.25$. With equal spacing, $P = h(f_2 - f_3)$ and $Q = h(f_1 - f_2)$. So $u = x_2 - d_1/d_2$, where $d_1 = (f_3 - f_1)/(2h)$ and $d_2 = (f_1 - 2f_2 + f_3)/h^2$.
#
# **B.** A parabola's slope at the midpoint of two points is the slope of the chord between them. The first chord falls and the second rises. So the slope, which is linear, goes from negative to positive between the two midpoints. Its zero is there, and is a minimum.
#
# **C.** The values are 0 and 8, and the slopes are -4 and 28. So $z = 12$, $w = 16$ and $u = 1$, the true minimizer. The function minus the cubic is $x^2(x - 2)^2$, whose slope is zero at the midpoint. So the two have the same slope at 1, and 1 happens to be the minimizer.
#
# **D.** The numbers of correct digits go 2, 3, 4, 5, 7, 9, 12, so 4 more evaluations. Golden section gains $\log_{10} 1.618 = 0.209$ digits with each, so 8 digits take 39 evaluations.
