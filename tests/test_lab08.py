"""Lab 8: its four checks, its reference solutions against published results, and its figures."""

import math
import re
from functools import partial

import numpy as np
import pytest
from scipy import optimize
from support import ROOT, assert_right, assert_wrong, define, mutate, reference, reference_source

from lab_helpers.checks.engine import examine
from lab_helpers.display import descent
from lab_helpers.display import line_searches as show
from lab_helpers.display.output import Notice, Picture

NAMES = ("step_conditions", "exact_step", "wolfe_search", "steepest_descent")
step_conditions, exact_step, wolfe_search, steepest_descent = (reference(8, n) for n in NAMES)
misfit, gradient, exact_search = (reference(8, n) for n in ("misfit", "gradient", "exact_search"))
GUESS = np.array([1.0, 2.0])
BOAT = (misfit, gradient, GUESS, -gradient(GUESS))

CONDITIONS = """
def step_conditions(f, Df, x, p, alpha, c1=1e-4, c2=0.9, c=0.25):
    y = x + alpha * p
    rise, s0, s = f(y) - f(x), np.dot(Df(x), p), np.dot(Df(y), p)
    ok = rise <= c1 * alpha * s0
    weak = ok and s >= c2 * s0
    strong = ok and abs(s) <= -c2 * s0
    gold = (1 - c) * alpha * s0 <= rise <= c * alpha * s0
    return dict(armijo=ok, wolfe=weak, strong_wolfe=strong, goldstein=gold)
"""
EXACT = """
def exact_step(Df, x, p, alpha1=1e-3, tol=1e-8, maxiter=100):
    g = lambda t: Df(x + t * p) @ p
    a, b = 0, alpha1
    for _ in range(maxiter):
        a, b = b, (a * g(b) - b * g(a)) / (g(b) - g(a))
        if abs(b - a) < tol:
            break
    return b
"""
BISECT = """
def wolfe_search(f, Df, x, p, alpha=1, c1=1e-4, c2=0.9, maxiter=100):
    f0, s0 = f(x), Df(x) @ p
    if s0 >= 0:
        raise ValueError("uphill")
    lo, hi = 0, None
    for _ in range(maxiter):
        value, s = f(x + alpha * p), Df(x + alpha * p) @ p
        if value > f0 + c1 * alpha * s0 or s > -c2 * s0:
            hi = alpha
        elif s < c2 * s0:
            lo = alpha
        else:
            return alpha
        alpha = 2 * alpha if hi is None else (lo + hi) / 2
    return alpha
"""
# Two phases, with the lowest step so far as one end. It keeps no value for later.
ZOOM = """
def between(phi, slope, lo, hi):
    return (lo + hi) / 2

def wolfe_search(f, Df, x, p, alpha=1, c1=1e-4, c2=0.9, maxiter=100):
    phi, slope = (lambda t: f(x + t * p)), (lambda t: Df(x + t * p) @ p)
    if not slope(0) < 0 or not 0 < c1 <= c2 < 1:
        raise ValueError("bad input")
    worse = lambda t, best: phi(t) > phi(0) + c1 * t * slope(0) or phi(t) >= phi(best)
    flat = lambda t: abs(slope(t)) <= -c2 * slope(0)

    def zoom(lo, hi):
        for _ in range(maxiter):
            t = between(phi, slope, lo, hi)
            if worse(t, lo):
                hi = t
            elif flat(t):
                return t
            else:
                lo, hi = t, (lo if slope(t) * (hi - lo) >= 0 else hi)
        raise RuntimeError("no step")

    before = 0
    for _ in range(maxiter):
        if worse(alpha, before):
            return zoom(before, alpha)
        if flat(alpha):
            return alpha
        if slope(alpha) >= 0:
            return zoom(alpha, before)
        before, alpha = alpha, 2 * alpha
"""
PARABOLA = """d = hi - lo
    u = -slope(lo) * d / (2 * (phi(hi) - phi(lo) - slope(lo) * d))
    return lo + d * SAFE"""
CUBIC = """from scipy.interpolate import CubicHermiteSpline
    ends = sorted((lo, hi))
    cubic = CubicHermiteSpline(ends, [phi(t) for t in ends], [slope(t) for t in ends])
    return min(lo + (hi - lo) * np.linspace(0.05, 0.95, 19), key=cubic)"""
DESCENT = """
def steepest_descent(f, Df, x0, line_search, tol=1e-6, maxiter=1000):
    x = x0
    for k in range(1, maxiter + 1):
        p = -Df(x)
        x = x + line_search(f, Df, x, p) * p
        if np.linalg.norm(Df(x)) <= tol:
            return x, True, k
    return x, False, maxiter
"""
TEST_FIRST = """
def steepest_descent(f, Df, x0, line_search, tol=1e-6, maxiter=1000):
    x = np.array(x0)
    for k in range(maxiter):
        g = Df(x)
        if math.sqrt(g @ g) < tol:
            return x, True, k
        x -= line_search(f, Df, x, -g) * g
    return x, np.linalg.norm(Df(x)) < tol, maxiter
"""
MIDPOINT, DOUBLE = "return (lo + hi) / 2", "2 * alpha"
SOON = "range(maxiter)", "range(min(maxiter, 60))"  # keeps a failing search quick
GUARD = "    if s0 >= 0:\n"


def name_of(source):
    return next(name for name in NAMES if f"def {name}(" in source)


def zoom_by(rule, *pairs):
    return mutate(ZOOM, (MIDPOINT, rule), *pairs)


RIGHT = {
    "conditions": CONDITIONS,
    "conditions, guarded": mutate(
        CONDITIONS, ("    y =", "    assert 0 < c < 0.5 and 0 < c1 < c2 < 1\n    y =")
    ),
    "conditions, strict, with an extra key": mutate(
        CONDITIONS, ("<=", "<"), ("dict(", "dict(slope=s, "), ("=gold", "=int(gold)")
    ),
    "exact": EXACT,
    "exact, starts swapped": mutate(EXACT, ("0, alpha1\n", "alpha1, 0\n")),
    "exact, stops on the slope": mutate(EXACT, ("abs(b - a)", "abs(g(b))")),
    "exact, relative test": mutate(EXACT, ("< tol", "<= tol * (1 + abs(b))")),
    "exact, raises at the limit": mutate(
        EXACT, ("break\n    return b", "return np.array(b)\n    raise RuntimeError")
    ),
    "bisection": BISECT,
    "bisection, golden cut": mutate(BISECT, ("(lo + hi) / 2", "lo + 0.382 * (hi - lo)")),
    "bisection, capped step": mutate(BISECT, (DOUBLE, "min(2 * alpha, 10)")),
    **{f"widens by {k}": mutate(BISECT, (DOUBLE, f"{k} * alpha")) for k in (1.05, 1.5, 10, 1000)},
    "zoom": ZOOM,
    "zoom, widens by 1.1": mutate(ZOOM, (DOUBLE, "1.1 * alpha")),
    "zoom, limit on widening only": mutate(
        ZOOM, ("        for _ in range(maxiter)", "        for _ in range(50)")
    ),
    "zoom, clamped parabola": zoom_by(PARABOLA, ("SAFE", "np.clip(u, 0.1, 0.9)")),
    "zoom, parabola or midpoint": zoom_by(
        PARABOLA, ("SAFE", "(u if 0.01 < u < 0.99 else 0.5)"), (DOUBLE, "10 * alpha")
    ),
    "zoom, cubic": zoom_by(CUBIC, (DOUBLE, "4 * alpha")),
    "descent, tests after the step": DESCENT,
    "descent, tests before the step": TEST_FIRST,
    "descent, lists": mutate(DESCENT, ("x, True, k", "[list(x), np.True_, np.int64(k)]")),
    "descent, a spare search": mutate(
        DESCENT, ("return x, True", "line_search(f, Df, x, -Df(x)); return x, True")
    ),
}


@pytest.mark.parametrize("name", NAMES)
def test_reference_passes(name):
    assert_right(name, reference_source(8))


@pytest.mark.parametrize("source", RIGHT.values(), ids=RIGHT)
def test_right_answers_pass(source):
    assert_right(name_of(source), source)


def body(name, text):
    parameters = {"exact_step": "Df, x, p, a, tol, n", "wolfe_search": "f, Df, x, p, a, c1, c2, n"}
    return f"from scipy import optimize\ndef {name}({parameters[name]}):\n    {text}\n"


BACKTRACKS = "while f(x + a * p) > f(x) + c1 * a * Df(x) @ p: a /= 2\n    return a"
SCIPY_WOLFE = "optimize.line_search(f, Df, x, p, c1=c1, c2=max(c2, 1.01 * c1))[0]"
BISECTS_SLOPE = """lo, hi = 0, 9
    while hi - lo > tol:
        a = (lo + hi) / 2
        lo, hi = (a, hi) if Df(x + a * p) @ p < 0 else (lo, a)
    return a"""
# The mistakes to be named, the score, the source, and the slips made in it.
WRONG = [
    ("ignores-c1", 6, CONDITIONS, ("c1 * alpha", "1e-4 * alpha")),
    ("wrong-sign", 6, CONDITIONS, ("<= c1", "<= -c1")),
    ("gradient-norm", 6, CONDITIONS, ("c1 * alpha * s0", "c1 * alpha * np.linalg.norm(Df(x))")),
    ("gradient-norm", 1, CONDITIONS, ("np.dot(Df(x), p)", "-np.linalg.norm(Df(x))")),
    ("fixed-line", 6, CONDITIONS, ("c1 * alpha", "c1")),
    ("omits-armijo", 5, CONDITIONS, ("weak = ok and", "weak =")),
    ("omits-armijo", 6, CONDITIONS, ("strong = ok and", "strong =")),
    ("curvature-reversed", 5, CONDITIONS, ("s >= c2", "s <= c2")),
    ("strong-for-weak", 5, CONDITIONS, ("wolfe=weak", "wolfe=strong")),
    ("weak-wolfe", 6, CONDITIONS, ("wolfe=strong", "wolfe=weak")),
    ("curvature-never-met", 6, CONDITIONS, ("-c2 * s0", "c2 * s0")),
    ("curvature-never-met", 4, CONDITIONS, ("Df(y)", "Df(x)")),
    ("ignores-c2", 4, CONDITIONS, ("c2 * s0", "0.9 * s0")),
    ("goldstein-band-empty", 5, CONDITIONS, ("    gold =", "    c = 1 - c\n    gold =")),
    ("goldstein-band-empty", 5, CONDITIONS, ("    gold =", "    c = 0.75\n    gold =")),
    ("goldstein-one-line", 5, CONDITIONS, ("(1 - c) * alpha * s0 <= ", "")),
    ("goldstein-one-line", 5, CONDITIONS, (" <= c * alpha * s0", "")),
    ("ignores-c", 5, CONDITIONS, ("    gold =", "    c = 0.25\n    gold =")),
    ("wrong-shape", 6, CONDITIONS, ("strong_wolfe=", "StrongWolfe=")),
    ("wrong-shape", 6, CONDITIONS, ("return dict(", "return (lambda **k: [*k.values()])(")),
    ("changes-input", 6, CONDITIONS, ("    return", "    x += p\n    return")),
    ("no-return", 0, CONDITIONS, ("return ", "")),
    ("wrong-sign", 4, EXACT, ("(a * g(b) - b * g(a))", "(b * g(a) - a * g(b))")),
    ("keeps-oldest-point", 4, EXACT, ("a, b = b, (", "a, b = a, (")),
    ("wrong-step", 4, EXACT, ("Df(x + t * p) @ p", "np.sum(Df(x + t * p) ** 2)")),
    ("ignores-alpha1", 6, EXACT, ("0, alpha1\n", "0, 1e-3\n")),
    ("stops-early", 6, EXACT, ("abs(b - a)", "b - a")),
    ("ignores-tol", 6, EXACT, ("< tol", "< 1e-8")),
    ("ignores-maxiter", 7, EXACT, ("range(maxiter)", "range(100)")),
    ("one-pass-short", 7, EXACT, ("range(maxiter)", "range(1, maxiter)")),
    ("wrong-shape", 7, EXACT, ("return b", "return x + b * p")),
    ("wrong-shape", 7, EXACT, ("return b", "return b, True, 3")),
    ("other-method", 1, body("exact_step", BISECTS_SLOPE)),
    ("calls-scipy", 0, body("exact_step", "return optimize.newton(lambda t: Df(x+t*p) @ p, a)")),
    ("hard-coded", 0, body("exact_step", "return 0.4338")),
    ("weak-wolfe", 12, BISECT, (" or s > -c2 * s0", "")),
    ("ignores-c2", 12, BISECT, ("c2 * s0", "0.9 * s0")),
    ("ignores-c1", 13, BISECT, ("c1 * alpha", "1e-4 * alpha")),
    ("omits-armijo", 13, BISECT, ("value > f0 + c1 * alpha * s0 or ", "")),
    ("never-widens", 10, BISECT, ("lo, hi = 0, None", "lo, hi = 0, alpha")),
    ("forgets-bracket", 12, BISECT, (f"{DOUBLE} if hi is None else (lo + hi) / 2",
                                     "alpha / 2 if hi == alpha else 2 * alpha")),
    ("never-narrows", 2, ZOOM, ("zoom(before, alpha)", "alpha"), ("zoom(alpha, before)", "alpha")),
    ("rejects-good-step", 2, ZOOM, ("<= -c2", "<= c2"), SOON),
    ("loses-the-band", 12, ZOOM, ("(lo if slope(t) * (hi - lo) >= 0 else hi)", "hi"), SOON),
    ("loses-the-band", 12, BISECT, ("(lo + hi) / 2", "(hi - lo) / 2"), SOON),
    ("widens-by-adding", 13, BISECT, ("lo, hi = 0, None", "lo, hi, a = 0, None, alpha"),
                                     (DOUBLE, "a + alpha")),
    ("ignores-alpha", 13, BISECT, ("lo, hi = 0, None", "lo, hi, alpha = 0, None, 1")),
    ("ignores-maxiter", 14, BISECT, ("range(maxiter)", "range(100)")),
    ("accepts-uphill", 14, BISECT, ('raise ValueError("uphill")', "return 0")),
    ("accepts-level", 14, BISECT, ("s0 >= 0", "s0 > 0")),
    ("rejects-equal-constants", 14, BISECT, ("s0 >= 0", "s0 >= 0 or c1 >= c2")),
    ("wrong-shape", 14, BISECT, ("return alpha", "return x + alpha * p")),
    ("changes-input", 14, BISECT, ("return alpha", "x += p; return alpha")),
    ("too-many-trials", 2, BISECT, (GUARD, "    c2 = 1e-9\n" + GUARD), ("c1 * alpha", "0")),
    ({"backtracking-only", "accepts-uphill"}, 1, body("wolfe_search", BACKTRACKS)),
    ("calls-scipy", 0, body("wolfe_search", f"return {SCIPY_WOLFE}")),
    ("calls-scipy", 0, body("wolfe_search", f"[f(x) for _ in 'spare']; return {SCIPY_WOLFE}")),
    ("no-search", 0, body("wolfe_search", "f(x + a * p); return a")),
    ("wrong-sign", 6, DESCENT, ("p = -Df", "p = Df")),
    ("unit-direction", 6, DESCENT, ("p = -Df(x)", "p = -Df(x) / np.linalg.norm(Df(x))")),
    ("wrong-direction", 6, DESCENT, ("p = -Df(x)", "p = -Df(x0)")),
    ("wrong-update", 6, DESCENT, ("x + line", "x - line")),
    ("stops-late", 8, DESCENT, ("norm(Df(x))", "norm(p)")),
    ("wrong-norm", 8, DESCENT, ("norm(Df(x))", "norm(Df(x)) ** 2")),
    ("wrong-norm", 8, DESCENT, ("np.linalg.norm(Df(x))", "max(abs(Df(x)))")),
    ("stops-on-step", 8, DESCENT, ("p = -Df(x)", "p, old = -Df(x), x"), ("m(Df(x))", "m(x - old)")),
    ("ignores-tol", 8, DESCENT, ("<= tol", "<= 1e-6")),
    ("one-pass-short", 9, DESCENT, ("maxiter + 1", "maxiter")),
    ("ignores-maxiter", 9, DESCENT, ("maxiter + 1", "1000")),
    ("wrong-flag", 9, DESCENT, ("False", "True")),
    ("wrong-flag", 9, TEST_FIRST, ("np.linalg.norm(Df(x)) < tol", "False")),
    ("count-too-low", 9, DESCENT, ("True, k", "True, k - 1")),
    ("wrong-count", 9, TEST_FIRST, ("True, k", "True, k + 1")),
    ("returns-previous", 9, DESCENT, ("p = -Df(x)", "p, old = -Df(x), x"), ("x, True", "old, True")),
    ("changes-input", 9, DESCENT, ("x = x + ", "x += ")),
    ("wrong-shape", 7, DESCENT, (", True, k", ""), (", False, maxiter", "")),
    ("ignores-argument", 2, DESCENT, ("line_search(f, Df, x, p)", "0.01")),
    ("raises", 0, DESCENT, ("line_search(f, Df, x, p)", "line_search(Df, f, x, p)")),
]  # fmt: skip


@pytest.mark.parametrize("row", WRONG, ids=lambda row: f"{name_of(row[2])}-{WRONG.index(row)}")
def test_mistakes_are_named(row):
    mistakes, score, source, *slips = row
    assert_wrong(name_of(source), mutate(source, *slips), mistakes, score)


ODD_RESULTS = [None, "text", math.nan, math.inf, -1, 0, [], [1, 2, 3], {"armijo": "x"}]
ODD_RESULTS += [([math.nan] * 2, True, 1), ([1e308, 1e308], None, math.inf)]


def odd_answer(result):
    """Calls whatever it is given, at points of the wrong size too, and returns `result`."""

    def answer(*args):
        functions = [each for each in args if callable(each)]
        x = next(each for each in args if isinstance(each, np.ndarray))
        for point in (x, x + 1, x * math.nan, x * 1e300, 1.0):
            for function in functions[:2]:
                function(point)
            for search in functions[2:]:
                search(*functions[:2], point, -x)
        return result

    return answer


@pytest.mark.parametrize("name", NAMES)
def test_nonsense_is_judged_without_raising(name):
    for result in ODD_RESULTS:
        verdict = examine(name, odd_answer(result), 0)
        assert verdict.score <= 0.4 * verdict.max_score, result


def on_a_line(phi, slope):
    return lambda x: phi(x[0]), lambda x: np.array([slope(x[0])]), np.zeros(1), np.ones(1)


def by_complex_step(phi):
    return on_a_line(lambda a: phi(complex(a)).real, lambda a: phi(a + 1e-30j).imag / 1e-30)


def rippled(a, b=0.01, waves=39):
    base = (
        1 - a if a.real <= 1 - b else a - 1 if a.real >= 1 + b else (a - 1) ** 2 / (2 * b) + b / 2
    )
    return base + 2 * (1 - b) / (waves * np.pi) * np.sin(waves * np.pi * a / 2)


def nearly_flat(b1, b2, a):
    g1, g2 = math.hypot(1, b1) - b1, math.hypot(1, b2) - b2
    return g1 * np.sqrt((1 - a) ** 2 + b2**2) + g2 * np.sqrt(a**2 + b1**2)


# Moré and Thuente (1994), ACM TOMS 20(3), Tables 1-6, by way of the tests of the R package mize:
# the slice, c1, c2, and the step at which their search ends from a first step of 10.
MORE_THUENTE = [
    (lambda a: -a / (a * a + 2), 0.001, 0.1, 10),
    (lambda a: (a + 0.004) ** 5 - 2 * (a + 0.004) ** 4, 0.1, 0.1, 1.596),
    (rippled, 0.1, 0.1, 1.0),
    (partial(nearly_flat, 0.001, 0.001), 0.001, 0.001, 0.3491),
    (partial(nearly_flat, 0.01, 0.001), 0.001, 0.001, 0.073142),
    (partial(nearly_flat, 0.001, 0.01), 0.001, 0.001, 0.92478),
]


@pytest.mark.parametrize("first", [1e-3, 1e-1, 1e1, 1e3])
@pytest.mark.parametrize("phi, c1, c2, published", MORE_THUENTE, ids=range(1, 7))
def test_more_thuente_cases(phi, c1, c2, published, first):
    f, Df, x, p = line = by_complex_step(phi)
    step = wolfe_search(*line, first, c1, c2)
    assert f([step]) <= f(x) + c1 * step * Df(x) @ p
    assert abs(Df([step]) @ p) <= c2 * abs(Df(x) @ p)
    assert step_conditions(*line, published, c1, c2)["strong_wolfe"]


def test_wolfe_regression_case():
    """A regression case from SciPy's test_linesearch.py: an older search returned 2."""
    k = 3 * np.pi / 2
    line = by_complex_step(lambda a: -k * (a - 1) if a.real < 1 else np.cos(k * a - np.pi))
    step = wolfe_search(*line)
    assert step < 1.5
    assert step_conditions(*line, step)["strong_wolfe"]


def rosenbrock(x):
    return 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2


def rosenbrock_gradient(x):
    return np.array([-400 * x[0] * (x[1] - x[0] ** 2) - 2 * (1 - x[0]), 200 * (x[1] - x[0] ** 2)])


def halving(f, Df, x, p):
    start, slope = f(x), Df(x) @ p
    return next(2.0**-k for k in range(60) if f(x + 2.0**-k * p) <= start + 1e-4 * 2.0**-k * slope)


@pytest.mark.parametrize(
    "start, passes, newton_passes, short_steps",
    [
        ((1.2, 1.2), 13_011, 8, {2: 1 / 2}),
        ((-1.2, 1), 13_756, 21, {2: 1 / 8, 6: 1 / 4, 10: 1 / 2, 14: 1 / 2}),
    ],
)
def test_rosenbrock_runs(start, passes, newton_passes, short_steps):
    """The starts are those of Nocedal and Wright's Exercise 3.1; the counts are recomputed."""
    problem, x = (rosenbrock, rosenbrock_gradient), np.array(start)
    assert halving(*problem, x, -rosenbrock_gradient(x)) == 2**-10
    end, converged, made = steepest_descent(*problem, x, halving, 1e-6, 20_000)
    assert converged
    assert made == pytest.approx(passes, rel=0.05)
    assert end == pytest.approx([1, 1], abs=1e-5)
    steps = []
    while np.linalg.norm(rosenbrock_gradient(x)) > 1e-6:
        p = -np.linalg.solve(optimize.rosen_hess(x), rosenbrock_gradient(x))
        steps.append(
            next(a for a in 0.5 ** np.arange(9) if step_conditions(*problem, x, p, a)["armijo"])
        )
        x = x + steps[-1] * p
    assert len(steps) == newton_passes
    assert {k: step for k, step in enumerate(steps, 1) if step != 1} == short_steps


def test_the_slice_of_lab_4():
    line = lambda x: x @ x, lambda x: 2 * x, np.array([150, 0.03, 40]), np.array([-0.5, -100, -4.5])
    verdicts = step_conditions(*line, 0.9**29)
    assert verdicts == {"armijo": True, "wolfe": True, "strong_wolfe": True, "goldstein": False}
    assert exact_step(*line[1:]) == pytest.approx(0.025747218202684, abs=1e-12)


def test_zigzag_takes_83_passes():
    problem = (lambda x: x**2 @ [1, 10] / 2, lambda x: x * [1, 10], np.array([10.0, 1]))
    assert steepest_descent(*problem, exact_search)[1:] == (True, 83)
    titles = [ax.get_title() for ax in descent.zigzag(steepest_descent, 10).figure.axes]
    assert titles == ["83 passes", "Measured: multiplied by 0.818 a pass. Theory: 0.818"]


def table(header):
    """The numbers in the notebook's table whose header starts so."""
    text = (ROOT / "solutions" / "08_line_searches.py").read_text(encoding="utf-8")
    rows = text.split(f"# | {header}")[1].split("\n#\n")[0].splitlines()[2:]
    return np.array([re.findall(r"-?[\d.]+", row) for row in rows], dtype=float)


def test_tables_in_the_notebook():
    ray = show.Slice(*BOAT)
    for k, older, older_slope, newer, slope, new in table("pass | older"):
        assert ray.slopes([older, newer]) == pytest.approx([older_slope, slope], abs=0.02)
        assert exact_step(*BOAT[1:], 0.2, 1e-8, int(k)) == pytest.approx(new, abs=5e-5)
    _, steps, *columns = table("trial | step").T
    due = ray.values(steps), ray.line(0.1, steps), ray.slopes(steps)
    np.testing.assert_allclose(columns, due, atol=0.02)
    run = show.watch(wolfe_search, *show._functions(ray), ray.x, ray.p, 0.07, 0.1, 0.1)
    assert ray.steps_tried(run) == pytest.approx(steps, abs=5e-5)
    steps, *columns = table("step | floor").T
    due = ray.line(0.25, steps), ray.values(steps), ray.line(0.75, steps)
    np.testing.assert_allclose(columns, due, atol=0.005)


def test_numbers_in_the_prose():
    assert (round(misfit(GUESS), 1), round(exact_step(*BOAT[1:]), 4)) == (23.3, 0.4338)
    for start, end in ((GUESS, (5.94, 4.82)), (np.array([1.0, -4]), (6.93, -4.61))):
        x = steepest_descent(misfit, gradient, start, wolfe_search, 1e-4)[0]
        assert x == pytest.approx(end, abs=0.005)
        assert x == pytest.approx(optimize.minimize(misfit, end, jac=gradient).x, abs=1e-3)
    exact, thirds, midpoints = (
        descent.follow(steepest_descent, *BOAT[:3], search, 1e-4)
        for search in (exact_search, wolfe_search, define(BISECT, "wolfe_search"))
    )
    assert [len(walk.points) - 1 for walk in (exact, thirds, midpoints)] == [85, 76, 90]
    assert [round(exact.costs[-1] / walk.costs[-1]) for walk in (midpoints, thirds)] == [3, 4]
    near = np.array([1.0, 0.5])
    step = exact_step(gradient, near, -gradient(near))
    assert step < 0
    assert misfit(near - step * gradient(near)) > misfit(near)


FIGURES = {
    "step_conditions": lambda answer: show.verdicts(answer, *BOAT, 1.0),
    "exact_step": lambda answer: show.exact_search(answer, *BOAT, (0, 1)),
    "wolfe_search": lambda answer: show.wolfe_trials(answer, *BOAT, 1.0, 0.04, 0.1),
    "steepest_descent": lambda answer: descent.zigzag(answer, 10),
}


def endless(*args):
    while True:
        args[0](GUESS)


def unwritten(*args):
    raise NotImplementedError


@pytest.mark.parametrize("name", NAMES)
def test_figures_survive_any_answer(name):
    draw = FIGURES[name]
    assert isinstance(draw(reference(8, name)), Picture)
    assert "Write it above" in draw(unwritten).text
    for answer in (endless, lambda *_: 1 / 0, *map(odd_answer, (None, math.nan))):
        assert isinstance(draw(answer), Picture | Notice)


def test_race_survives_any_line_search():
    def race(search, method=steepest_descent):
        return show.race(method, {"mine": search}, *BOAT[:3], (0, 8, 0, 8))

    assert "line searches too" in race(unwritten).text
    for search, trouble in ((lambda *_: None, "TypeError"), (lambda *_: 1e6, "not converged")):
        assert trouble in race(search).figure.legends[0].get_texts()[0].get_text()
    uphill = define(mutate(DESCENT, ("p = -Df", "p = Df")), "steepest_descent")
    assert isinstance(race(wolfe_search, uphill), Picture)


def test_a_descent_may_call_the_line_search_by_keyword():
    call = "line_search(f, Df, x, p)", "line_search(f=f, Df=Df, p=p, x=x)"
    assert_right("steepest_descent", mutate(reference_source(8), call))
