"""Lab 10: its model answers on published problems, the numbers in its text, tasks and figures."""

import math
from random import Random

import matplotlib.pyplot as plt
import numpy as np
import pytest
from lesson import (
    BROKEN,
    assert_asks_for_an_answer,
    assert_no_traceback,
    assert_says,
    definitions,
    drawn,
    shown,
    task_verdict,
    titles,
    unwritten,
    variant,
)
from numpy import cos, exp, log, pi, sin
from scipy import optimize
from support import reference

from lab_helpers.labs.lab10_guarantees import figures as show
from lab_helpers.labs.lab10_guarantees import tasks as lab10_guarantees
from lab_helpers.tracing import Watched, record

lab = definitions(10)
BRACKETED = {
    "slope_bisection": lambda df, d2f, *rest: lab.slope_bisection(df, *rest),
    "safe_newton": lab.safe_newton,
}
both = pytest.mark.parametrize("method", BRACKETED.values(), ids=BRACKETED)


def points(method, *args):
    """Where a method evaluates its first argument, after the two ends."""
    return record(method, Watched("f", args[0]), *args[1:]).points("f")[2:]


def arctan_curvature(x):
    return 1 / (1 + x**2)


# Alefeld, Potra and Shi (1995), "Algorithm 748": a function (our slope), its derivative, the
# bracket and the zero. The zeros are as listed in SciPy's optimize/_tstutils.py.
SQUARES, WEIGHTS = np.arange(1, 21) ** 2, (2 * np.arange(1, 21) - 5) ** 2
POLES = (lambda x: -2 * np.sum(WEIGHTS / (x - SQUARES) ** 3), lambda x: 6 * np.sum(WEIGHTS / (x - SQUARES) ** 4))  # fmt: skip
ZEROS = {
    "1, negated": (lambda x: x / 2 - sin(x), lambda x: 0.5 - cos(x), pi / 2, pi, 1.89549426703398094),
    "2, first": (*POLES, 1 + 1e-9, 4 - 1e-9, 3.02291534727305677),
    "2, fifth": (*POLES, 25 + 1e-9, 36 - 1e-9, 29.8282273265047557),
    "2, tenth": (*POLES, 100 + 1e-9, 121 - 1e-9, 110.026532748330197),
    "3, negated": (lambda x: 200 * x * exp(-3 * x), lambda x: 200 * (1 - 3 * x) * exp(-3 * x), -9, 31, 0),
    "4": (lambda x: x**12 - 0.2, lambda x: 12 * x**11, 0, 5, 0.874485272221167897),
    "5": (lambda x: sin(x) - 0.5, cos, 0, 1.5, pi / 6),
    "6": (lambda x: 2 * x * exp(-100) - 2 * exp(-100 * x) + 1, lambda x: 2 * exp(-100) + 200 * exp(-100 * x), 0, 1, 6.93147180559945415e-3),
    "7": (lambda x: 362 * x - (1 - 20 * x) ** 2, lambda x: 362 + 40 * (1 - 20 * x), 0, 1, 2.49375003906201174e-3),
    "8": (lambda x: x * x - (1 - x) ** 20, lambda x: 2 * x + 20 * (1 - x) ** 19, 0, 1, 0.164920957276440960),
    "9": (lambda x: 257 * x - (1 - 5 * x) ** 4, lambda x: 257 + 20 * (1 - 5 * x) ** 3, 0, 1, 3.61710817890406339e-3),
    "10": (lambda x: exp(-20 * x) * (x - 1) + x**20, lambda x: exp(-20 * x) * (21 - 20 * x) + 20 * x**19, 0, 1, 0.552704666678487833),
    "11": (lambda x: (20 * x - 1) / (19 * x), lambda x: 1 / (19 * x * x), 0.01, 1, 1 / 20),
    "12": (lambda x: x ** (1 / 33) - 33 ** (1 / 33), lambda x: x ** (-32 / 33) / 33, 1, 100, 33),
    "14": (lambda x: (x / 1.5 + sin(x) - 1) / 20 if x > 0 else -0.05, lambda x: (1 / 1.5 + cos(x)) / 20 if x > 0 else 0, -1000, pi / 2, 0.623806518961612433),
}  # fmt: skip


@pytest.mark.parametrize("problem", ZEROS.values(), ids=ZEROS)
def test_the_published_zeros_are_found_and_newton_is_the_quicker(problem):
    df, d2f, a, b, zero = problem
    slow, fast = lab.slope_bisection(df, a, b), lab.safe_newton(df, d2f, a, b)
    assert slow == (pytest.approx(zero, abs=5e-9), True, math.ceil(math.log2((b - a) / 1e-8)))
    assert fast[:2] == (pytest.approx(zero, abs=1e-8), True)
    assert fast[2] <= 0.6 * slow[2]


HARD_FOR_NEWTON = {
    "diverges": (np.arctan, arctan_curvature, -3, 200, 0),
    "cycles": (lambda x: x**3 - 2 * x + 2, lambda x: 3 * x * x - 2, -3, 3, -1.7692923542),
    "crawls": (lab.dE, exp, -50, 600, log(4)),
    "starts on a hill": (lambda x: x**3 - x, lambda x: 3 * x * x - 1, -2, 2, -1),
    "pauses": (lambda x: x * x * (x - 1), lambda x: 3 * x * x - 2 * x, -3, 2, 1),
    "flat": (lambda x: x**9, lambda x: 9 * x**8, -10, 23, 0),
    "kink": (np.sign, lambda x: 0, -1, 2.3, 0),
    "only tiny steps": (lambda x: x - 1, lambda x: 1e30, -3, 2, 1),
}


@both
@pytest.mark.parametrize("problem", HARD_FOR_NEWTON.values(), ids=HARD_FOR_NEWTON)
def test_any_bracket_ends_at_a_minimizer(method, problem):
    *call, minimizer = problem
    assert method(*call)[:2] == (pytest.approx(minimizer, abs=1e-8), True)
    assert all(call[2] < x < call[3] for x in points(method, *call))


@both
def test_what_is_no_bracket_is_refused_and_nan_never_converges(method):
    for df, a, b in ((lab.dE, 2, 3), (cos, 0, 3), (cos, 3, 0), (lambda x: np.nan, 0, 3)):
        with pytest.raises(ValueError, match="df"):
            method(df, exp, a, b)
    assert not method(lambda x: x if abs(x) > 0.7 else np.nan, exp, -1, 2)[1]
    assert method(lab.dE, exp, 0, 3, 1e-20)[1:] == (False, 100)


# The univariate problems of SciPy's benchmarks/go_benchmark_functions, by their numbers there:
# f, the interval, our own bound on the slope, and the published minimum.
GLOBAL = {
    2: (lambda x: sin(x) + sin(10 * x / 3), 2.7, 7.5, 4.34, -1.899599),
    3: (lambda x: -sum(k * sin((k + 1) * x + k) for k in range(1, 6)), -10, 10, 70, -12.03124),
    4: (lambda x: -(16 * x * x - 24 * x + 5) * exp(-x), 1.9, 3.9, 3, -3.85045),
    5: (lambda x: (3 * x - 1.4) * sin(18 * x), 0, 1.2, 43, -1.48907),
    6: (lambda x: -(x + sin(x)) * exp(-x * x), -10, 10, 2.5, -0.824239),
    7: (lambda x: sin(x) + sin(10 * x / 3) + log(x) - 0.84 * x + 3, 2.7, 7.5, 5.2, -1.6013),
    9: (lambda x: sin(x) + sin(2 * x / 3), 3.1, 20.4, 1.7, -1.90596),
    10: (lambda x: -x * sin(x), 0, 10, 11, -7.916727),
    11: (lambda x: 2 * cos(x) + cos(2 * x), -pi / 2, 2 * pi, 4, -1.5),
    14: (lambda x: -exp(-x) * sin(2 * pi * x), 0, 4, 6.5, -0.788685),
    15: (lambda x: (x * x - 5 * x + 6) / (x * x + 1), -5, 5, 6.5, -0.03553),
    21: (lambda x: x * sin(x) + x * cos(2 * x), 0, 10, 32, -9.50835),
}


@pytest.mark.parametrize("problem", GLOBAL.values(), ids=GLOBAL)
def test_the_published_global_minima_are_found(problem):
    f, a, b, lipschitz, minimum = problem
    grid = np.linspace(a, b, 20_001)
    assert abs(np.diff(f(grid)) / np.diff(grid)).max() <= lipschitz
    x, converged, _ = lab.shubert_piyavskii(f, a, b, lipschitz)
    assert converged
    assert -5e-5 < f(x) - minimum < 1e-3


def test_the_sawtooth_keeps_its_promise_on_any_broken_line():
    rng = Random(0)
    for _ in range(50):
        knots, heights = np.arange(8), [rng.uniform(-1, 1) for _ in range(8)]
        lipschitz = abs(np.diff(heights)).max() * rng.choice((1, 3))
        x, converged, _ = lab.shubert_piyavskii(
            lambda x, heights=heights, knots=knots: np.interp(x, knots, heights), 0, 7, lipschitz
        )
        assert converged
        assert np.interp(x, knots, heights) < min(heights) + 1e-3


def test_the_minimizer_is_always_in_what_the_sawtooth_leaves():
    rng = Random(0)
    for f, a, b, lipschitz, _ in GLOBAL.values():
        grid = np.linspace(a, b, 200_001)
        minimizer, slack = grid[np.argmin(f(grid))], grid[1] - a
        inner = [rng.uniform(a, b) for _ in range(60)]
        left = show.candidates(f, a, b, lipschitz, inner)
        assert any(low - slack <= minimizer <= high + slack for low, high in left)
        assert sum(high - low for low, high in left) < b - a


def test_safe_newton_needs_at_most_twice_bisections_iterations():
    rng = Random(0)
    for _ in range(1000):
        p, middle = rng.uniform(1.2, 9), rng.uniform(-3, 3)
        a, b = (middle + sign * 10 ** rng.uniform(-2, 6) for sign in (-1, 1))

        def df(x, p=p, middle=middle):
            return math.copysign(abs(x - middle) ** (p - 1), x - middle)

        def d2f(x, p=p, middle=middle):
            return (p - 1) * (abs(x - middle) + 1e-300) ** (p - 2)

        x, converged, iterations = lab.safe_newton(df, d2f, a, b)
        assert converged and abs(x - middle) < 1e-8
        assert iterations <= 2 * lab.slope_bisection(df, a, b)[2]
    assert lab.safe_newton(lambda x: 4 * x**3, lambda x: 12 * x**2, -1, 100)[1]


def test_rounding_can_end_a_search_at_an_inflection_point():
    found = lab.safe_newton(lab.dP, lambda x: 3 * x**2 - 8 * x + 5, -2, 3)
    assert found[:2] == (pytest.approx(1, abs=1e-6), True)
    picture = show.rounded_slope(lab.dP, lambda x: (x - 1) ** 2 * (x - 2), 1)
    assert len(drawn(picture, "computed as 0 or more")[0]) > 10
    assert drawn(picture, "true slope")[1].max() <= 0


def test_bisection_does_not_return_a_maximizer_whose_slope_is_zero():
    assert lab.slope_bisection(lambda x: 4 * x**3 - 4 * x, -2, 2)[0] == pytest.approx(-1)


def test_the_bisection_figure_opens_on_a_valley_that_is_not_the_deepest():
    (figure,) = (
        each
        for each in shown(10, show, "slope_bisection", lab.slope_bisection)
        if hasattr(each, "figure")
    )
    assert drawn(figure, "your x")[1] > lab.W(np.linspace(-3, 3, 601)).min() + 0.5


def test_the_sawtooth_on_bad_input():
    assert all(0 <= x <= 1 for x in points(lab.shubert_piyavskii, lambda x: 9 * x, 0, 1, 1))
    assert not lab.shubert_piyavskii(lambda x: np.nan, 0, 1, 1)[1]
    for a, b, lipschitz in ((1, 0, 1), (0, 1, 0)):
        with pytest.raises(ValueError, match="lipschitz"):
            lab.shubert_piyavskii(abs, a, b, lipschitz)


def test_the_worked_examples_and_hints():
    for x in points(lab.slope_bisection, lab.dE, 0, 3)[:3]:
        assert_says(10, f"| {x:g} | {lab.dE(x):.4f} |")
    assert_says(10, f"should give `{lab.slope_bisection(lab.dE, 0, 3, 1e-8, 3)}`")
    steps = points(lab.safe_newton, lab.dE, exp, 0, 3)
    assert_says(10, f"take {len(steps)} iterations", f"1.5, {steps[1]:.6f} and {steps[2]:.6f}")
    first, *rest = points(lab.shubert_piyavskii, abs, -1, 3, 2)
    assert (first, rest[:2]) == (0.5, [-0.125, 1.125])
    assert lab.tooth(-1, 1, 0.5, 0.5, 2) == (-0.75, -0.125)
    assert lab.tooth(0, 4, 4, 0, 2) == (-2, 3)
    pausing = points(lab.safe_newton, *HARD_FOR_NEWTON["pauses"][:4])
    assert_says(10, "-0.5, " + ", ".join(f"{x:.3f}" for x in pausing[1:4]))
    assert min(map(abs, pausing)) < 1e-8


def test_the_predictions_come_true():
    found = {round(lab.slope_bisection(lab.dW, -3, b)[0], 4) for b in np.arange(2.5, 6.01, 0.05)}
    assert len(found) > 2
    assert all(2 - 25 * sin(5 * x) > 0 for x in found)
    short, long = (lab.safe_newton(np.arctan, arctan_curvature, -2, b)[2] for b in (5, 68))
    assert long - short == 3
    grid = np.linspace(0, 3, 30_001)
    assert_says(10, f"function is {abs(np.gradient(lab.two_valleys(grid), grid)).max():.1f}.")
    other_ties = variant(10, "shubert_piyavskii", ("return (height, x)", "return (height - 1e-12 * x, x)"))  # fmt: skip
    for search in (lab.shubert_piyavskii, other_ties):
        wrong, once, twice = (search(lab.two_valleys, 0, 3, L, show.GAP) for L in (1, 20, 40))
        assert wrong[:2] == (pytest.approx(2, abs=0.3), True)
        assert twice[2] / once[2] == pytest.approx(2, abs=0.2)


def test_mars():
    years = np.linspace(0, 20, 20_001)
    assert np.array_equal(lab.distance(years), lab10_guarantees.distance(years))
    speeds = 2 * pi, 1.524 * 2 * pi / 1.881 * (1 + 2 * 0.047)
    assert_says(10, *(rf"\approx {each:.1f}$ AU a year" for each in speeds))
    assert sum(speeds) < 12
    time, converged, passes = lab.shubert_piyavskii(lab.distance, 0, 20, 12)
    assert (converged, round(passes, -2)) == (True, 500)
    assert time == pytest.approx(3 + 238 / 365, abs=0.02)  # 27 August 2003
    assert 149.6 * lab.distance(time) == pytest.approx(56, abs=2)
    error = 149.6 * lab.distance(time) - 55.8
    assert_says(10, f"at {149.6 * lab.distance(time):.1f} million km")
    assert error / 0.1496 == pytest.approx(10, abs=1)  # gaps
    inner = points(lab.shubert_piyavskii, lab.distance, 0, 20, 12)
    left = np.ravel(show.candidates(lab.distance, 0, 20, 12, inner))
    assert 3 + 212 / 365 < left.min() < time < left.max() < 3 + 243 / 365  # August
    assert_says(10, "about 500 evaluations", f"need {20 * 12 / 2e-3:,.0f}")


def test_the_practice_on_paper():
    cubic = HARD_FOR_NEWTON["cycles"][0]
    assert [cubic(x) for x in (-3, 1, *points(lab.slope_bisection, cubic, -3, 1)[:3])] == [-19, 1, 3, -2, 1.625]  # fmt: skip
    cuts = math.ceil(log(4e6) / -log(0.618))
    assert_says(
        10, f"so {lab.slope_bisection(cubic, -3, 1, 1e-6)[2]} iterations", f"so {cuts} iterations"
    )
    steps = points(lab.safe_newton, lambda x: x / np.hypot(1, x), lambda x: np.hypot(1, x) ** -3, -1, 5)  # fmt: skip
    assert_says(10, "The points are {:g}, {:g}, {:g} and {:.6f}.".format(*steps))
    assert lab.tooth(-1, 1, 2, 4, 4) == (-3.5, 0.125)
    height = lab.tooth(-1, 1, 0.125, 0.125**2, 4)[0]
    assert_says(10, f"height {height:.4f}, and the gap is {0.125**2 - height:.4f}")
    assert_says(10, f"after {lab.shubert_piyavskii(lambda x: 0, 0, 1, 1)[2]} iterations")
    for method in BRACKETED.values():  # the exception to Theorem 1
        assert method(*HARD_FOR_NEWTON["pauses"][:2], -2, 2)[0] == pytest.approx(0, abs=1e-8)


def solution(number, name, *arguments):
    """A reference solution, called on the named parts of a problem and these other arguments."""

    def method(f, df, d2f, a, b):
        parts = {"f": f, "df": df, "d2f": d2f, "a": a, "b": b}
        return reference(number, name)(*(parts.get(each, each) for each in arguments))

    return method


COSTED = {
    "halving (5)": solution(5, "interval_halving", "f", "a", "b", 1e-6),
    "dichotomous (5)": solution(5, "dichotomous_search", "f", "a", "b", 1e-6, 1e-7),
    "golden section (1, 5)": solution(5, "golden_reuse", "f", "a", "b", 1e-6),
    "Fibonacci (5)": solution(5, "fibonacci_search", "f", "a", "b", 1e-6, 0.01),
    "**Brent (7)**": solution(7, "brent", "f", "a", "b", 1e-6),
    "bisection (10)": solution(10, "slope_bisection", "df", "a", "b", 1e-6),
    "secant (3)": solution(3, "secant1d", "df", "a", 1.5, 1e-6),
    "Newton (2)": solution(2, "newton1d", "df", "d2f", 1.5, 1e-6),
    "safe Newton (10)": solution(10, "safe_newton", "df", "d2f", "a", "b", 1e-6),
    "Shubert-Piyavskii (10)": solution(10, "shubert_piyavskii", "f", "a", "b", 21),
}


def test_the_costs_in_the_closing_table_are_those_of_our_solutions():
    rows = show.costs(COSTED).rows
    assert_says(10, *(f"| {name} | {smooth}, {kink} |" for name, smooth, kink in rows))
    others = {
        "Lab 1's function needs {} evaluations": solution(1, "golden_section", "f", "a", "b", 1e-6),
        "default `eps` it needs {}.": solution(5, "fibonacci_search", "f", "a", "b", 1e-6),
    }
    assert_says(10, *(words.format(smooth) for words, smooth, _ in show.costs(others).rows))
    f, df, _ = show.COSTED["smooth"]
    ray = Watched("f", lambda x: f(x[0]), "vector"), Watched("Df", df, "vector")
    ray += np.array([0.0]), np.array([3.0])
    runs = {
        "bracketing (6)": record(reference(6, "bracket_minimum"), Watched("f", f), 0.0, 3.0),
        "backtracking (4)": record(reference(4, "backtracking"), *ray),
        "Wolfe search (8)": record(reference(8, "wolfe_search"), *ray),
    }
    falls_for_ever = (lambda x: exp(-x[0])), (lambda x: -exp(-x)), np.zeros(1), np.ones(1)
    assert reference(8, "wolfe_search")(*falls_for_ever) > 0
    assert_says(10, "is unbounded below", "or a step jumps the valley")
    for name, run in runs.items():
        assert not run.error
        assert_says(10, f"| {name} | {sum(run.counts.values())} |")


def test_costs_says_why_it_has_no_number():
    methods = {
        "blank": unwritten,
        "crashes": BROKEN["crashes"],
        "wrong": lambda *_: (1.0, True, 1),
        "SciPy": lambda f, df, d2f, a, b: optimize.brentq(df, a, b),
    }
    blank, crashes, wrong, scipy = (row[1] for row in show.costs(methods).rows)
    assert (blank, crashes.endswith("Error"), wrong) == ("not written yet", True, "fails")
    assert int(scipy) == optimize.brentq(lab.dE, 0, 3, full_output=True)[1].function_calls
    assert "as a dict" in repr(show.costs([abs]))


def test_the_small_tasks():
    right = {"fourth_bracket": (1.3125, 1.5), "passes_needed": 29}
    assert task_verdict("guarantee_by_hand", **right).status == "passed"
    for change, said in (
        ({"fourth_bracket": [1.125, 1.3125]}, "negative at both"),
        ({"passes_needed": 28}, "still 1.1e-08"),
        ({"passes_needed": np.log2(3e8)}, "whole number"),
    ):
        assert said in task_verdict("guarantee_by_hand", **right | change).message
    bond = 2 ** (1 / 6)
    assert task_verdict("guarantee_bond", safe_bond=bond, brentq_bond=bond).status == "passed"
    assert task_verdict("guarantee_bond", safe_bond=bond, brentq_bond=1).status == "failed"


@pytest.mark.parametrize(
    ("time", "unit", "said"),
    [
        (3.645, 149.6e6, "That is the closest meeting"),
        (3.649, 149.6e6, "That is the closest meeting"),
        (3.66, 149.6e6, "more than the gap"),
        (18.574, 149.6e6, "another is deeper"),
        (2003.645, 149.6e6, "from 2000"),
        (3.645, 1, "still in AU"),
        (3.645, 149.6, "1,000,000 times too small"),
    ],
)
@pytest.mark.parametrize("samples", [200, 2000])
def test_the_mars_task(time, unit, said, samples):
    years = np.linspace(0, 20, samples)
    plt.plot(years, lab.distance(years))
    plt.plot(time, lab.distance(time), "o")
    values = {"closest_time": time, "closest_km": unit * lab.distance(time)}
    assert said in task_verdict("guarantee_mars", **values).message


def test_the_figures_say_only_what_the_points_show():
    picture = show.brackets(lab.safe_newton, lab.valley, [np.arctan, arctan_curvature], -2, 37)
    kinds = [drawn(picture, kind)[1].tolist() for kind in show.STEP_LOOKS]
    assert kinds == [[1, 2, 3, 4], [5, 6, 7], [8]]
    true, small = (show.sawtooth(lab.shubert_piyavskii, lab.two_valleys, 0, 3, L) for L in (11, 1))
    assert "between -1.48 and -1.44" in titles(true)
    assert "nothing is proved" in titles(small)


@pytest.mark.parametrize("name", ["slope_bisection", "safe_newton", "shubert_piyavskii"])
def test_the_figures_are_kind_to_blank_and_broken_answers(name):
    def figures(answer):
        return [each for each in shown(10, show, name, answer) if not hasattr(each, "rows")]

    assert_asks_for_an_answer(figures(unwritten))
    for kind in ("crashes", "nan", "huge", "none", "not a function"):
        assert_no_traceback(figures(BROKEN[kind]))
