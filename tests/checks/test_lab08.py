"""Lab 8: right variants get full marks, and slips are told truly, on every seed."""

import pytest
from junk import ODD_RESULTS, odd_answer
from support import assert_right, assert_wrong, mutate, reference_source

from lab_helpers.checks.engine import examine

NAMES = ("step_conditions", "exact_step", "wolfe_search", "steepest_descent")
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
# The mistakes to be named, the criterion that is blamed, the source, and the slips made in it.
WRONG = [
    ("ignores-c1", "armijo", CONDITIONS, ("c1 * alpha", "1e-4 * alpha")),
    ("wrong-sign", "armijo", CONDITIONS, ("<= c1", "<= -c1")),
    ("wrong-armijo", "armijo", CONDITIONS, ("c1 * alpha * s0", "c1 * alpha * np.linalg.norm(Df(x))")),
    ("wrong-armijo", "armijo", CONDITIONS, ("np.dot(Df(x), p)", "-np.linalg.norm(Df(x))")),
    ("fixed-line", "armijo", CONDITIONS, ("c1 * alpha", "c1")),
    ("omits-armijo", "wolfe", CONDITIONS, ("weak = ok and", "weak =")),
    ("omits-armijo", "strong_wolfe", CONDITIONS, ("strong = ok and", "strong =")),
    ("curvature-reversed", "wolfe", CONDITIONS, ("s >= c2", "s <= c2")),
    ("strong-for-weak", "wolfe", CONDITIONS, ("wolfe=weak", "wolfe=strong")),
    ("weak-wolfe", "strong_wolfe", CONDITIONS, ("wolfe=strong", "wolfe=weak")),
    ("curvature-never-met", "strong_wolfe", CONDITIONS, ("-c2 * s0", "c2 * s0")),
    ("curvature-never-met", "wolfe", CONDITIONS, ("Df(y)", "Df(x)")),
    ("ignores-c2", "wolfe", CONDITIONS, ("c2 * s0", "0.9 * s0")),
    ("goldstein-band-empty", "goldstein", CONDITIONS, ("    gold =", "    c = 1 - c\n    gold =")),
    ("goldstein-band-empty", "goldstein", CONDITIONS, ("    gold =", "    c = 0.75\n    gold =")),
    ("goldstein-one-line", "goldstein", CONDITIONS, ("(1 - c) * alpha * s0 <= ", "")),
    ("goldstein-one-line", "goldstein", CONDITIONS, (" <= c * alpha * s0", "")),
    ("ignores-c", "goldstein", CONDITIONS, ("    gold =", "    c = 0.25\n    gold =")),
    ("wrong-shape", "returns", CONDITIONS, ("strong_wolfe=", "StrongWolfe=")),
    ("wrong-shape", "returns", CONDITIONS, ("return dict(", "return (lambda **k: [*k.values()])(")),
    ("changes-input", "returns", CONDITIONS, ("    return", "    x += p\n    return")),
    ("no-return", "returns", CONDITIONS, ("return ", "")),
    ("wrong-sign", "steps", EXACT, ("(a * g(b) - b * g(a))", "(b * g(a) - a * g(b))")),
    ("keeps-oldest-point", "steps", EXACT, ("a, b = b, (", "a, b = a, (")),
    ("wrong-step", "steps", EXACT, ("Df(x + t * p) @ p", "np.sum(Df(x + t * p) ** 2)")),
    ("ignores-alpha1", "steps", EXACT, ("0, alpha1\n", "0, 1e-3\n")),
    ("wrong-stop", "stop", EXACT, ("abs(b - a)", "b - a")),
    ("ignores-tol", "stop", EXACT, ("< tol", "< 1e-8")),
    ("over-maxiter", "limit", EXACT, ("range(maxiter)", "range(100)")),
    ("under-maxiter", "limit", EXACT, ("range(maxiter)", "range(1, maxiter)")),
    ("wrong-shape", "returns", EXACT, ("return b", "return x + b * p")),
    ("wrong-shape", "returns", EXACT, ("return b", "return b, True, 3")),
    ("wrong-step", "steps", body("exact_step", BISECTS_SLOPE)),
    ("calls-scipy", "all", body("exact_step", "return optimize.newton(lambda t: Df(x+t*p) @ p, a)")),
    ("hard-coded", "all", body("exact_step", "return 0.4338")),
    ("weak-wolfe", "curvature", BISECT, (" or s > -c2 * s0", "")),
    ("ignores-c2", "curvature", BISECT, ("c2 * s0", "0.9 * s0")),
    ("ignores-c1", "decrease", BISECT, ("c1 * alpha", "1e-4 * alpha")),
    ("omits-armijo", "decrease", BISECT, ("value > f0 + c1 * alpha * s0 or ", "")),
    ("never-widens", "widens", BISECT, ("lo, hi = 0, None", "lo, hi = 0, alpha")),
    ("no-acceptable-trial", "narrows", BISECT, (f"{DOUBLE} if hi is None else (lo + hi) / 2",
                                     "alpha / 2 if hi == alpha else 2 * alpha")),
    ("never-narrows", "narrows", ZOOM, ("zoom(before, alpha)", "alpha"), ("zoom(alpha, before)", "alpha")),
    ("rejects-good-step", "narrows", ZOOM, ("<= -c2", "<= c2"), SOON),
    ("forgets-bracket", "narrows", ZOOM, ("(lo if slope(t) * (hi - lo) >= 0 else hi)", "hi"), SOON),
    ("forgets-bracket", "narrows", BISECT, ("(lo + hi) / 2", "(hi - lo) / 2"), SOON),
    ("widens-by-adding", "trials", BISECT, ("lo, hi = 0, None", "lo, hi, a = 0, None, alpha"),
                                     (DOUBLE, "a + alpha")),
    ("ignores-alpha", "trials", BISECT, ("lo, hi = 0, None", "lo, hi, alpha = 0, None, 2 * alpha")),
    ("ignores-alpha", "trials", BISECT, ("lo, hi = 0, None", "lo, hi, alpha = 0, None, 1")),
    ("over-maxiter", "limit", ZOOM, ("        for _ in range(maxiter)", "        for _ in range(50)")),
    ("over-maxiter", "limit", ZOOM, ("        for _ in range(maxiter)", "        while True")),
    *(("forgets-bracket", "narrows", BISECT, (f"{DOUBLE} if hi is None else (lo + hi) / 2", f"alpha * ({down} if hi == alpha else {up})"))
      for up, down in ((1.5, 0.5), (2, 0.3), (1.3, 0.7), (3, 0.5))),
    ("forgets-bracket", "narrows", zoom_by(PARABOLA, ("SAFE", "np.clip(u, 0.1, 0.9)")), ("(lo if slope(t) * (hi - lo) >= 0 else hi)", "hi")),
    ("over-maxiter", "limit", BISECT, ("range(maxiter)", "range(100)")),
    ("no-guard", "guard", BISECT, ('raise ValueError("uphill")', "return 0")),
    ("no-guard", "guard", BISECT, ("s0 >= 0", "s0 > 0")),
    ("rejects-equal-constants", "guard", BISECT, ("s0 >= 0", "s0 >= 0 or c1 >= c2")),
    ("wrong-shape", "returns", BISECT, ("return alpha", "return x + alpha * p")),
    ("changes-input", "returns", BISECT, ("return alpha", "x += p; return alpha")),
    ("too-many-trials", "trials", BISECT, (GUARD, "    c2 = 1e-9\n" + GUARD), ("c1 * alpha", "0")),
    ("backtracking-only", "all", body("wolfe_search", BACKTRACKS)),
    ("calls-scipy", "all", body("wolfe_search", f"return {SCIPY_WOLFE}")),
    ("calls-scipy", "all", body("wolfe_search", f"[f(x) for _ in 'spare']; return {SCIPY_WOLFE}")),
    ("no-search", "all", body("wolfe_search", "f(x + a * p); return a")),
    ("wrong-sign", "steps", DESCENT, ("p = -Df", "p = Df")),
    ("unit-direction", "steps", DESCENT, ("p = -Df(x)", "p = -Df(x) / np.linalg.norm(Df(x))")),
    ("wrong-step", "steps", DESCENT, ("p = -Df(x)", "p = -Df(x0)")),
    ("wrong-update", "steps", DESCENT, ("x + line", "x - line")),
    ("wrong-stop", "stop", DESCENT, ("norm(Df(x))", "norm(p)")),
    ("wrong-norm", "stop", DESCENT, ("norm(Df(x))", "norm(Df(x)) ** 2")),
    ("wrong-norm", "stop", DESCENT, ("np.linalg.norm(Df(x))", "max(abs(Df(x)))")),
    ("stops-on-step", "stop", DESCENT, ("p = -Df(x)", "p, old = -Df(x), x"), ("m(Df(x))", "m(x - old)")),
    ("ignores-tol", "stop", DESCENT, ("<= tol", "<= 1e-6")),
    ("under-maxiter", "limit", DESCENT, ("maxiter + 1", "maxiter")),
    ("over-maxiter", "limit", DESCENT, ("maxiter + 1", "1000")),
    ("wrong-flag", "flag", DESCENT, ("False", "True")),
    ("wrong-flag", "flag", TEST_FIRST, ("np.linalg.norm(Df(x)) < tol", "False")),
    ("count-too-low", "count", DESCENT, ("True, k", "True, k - 1")),
    ("wrong-count", "count", TEST_FIRST, ("True, k", "True, k + 1")),
    ("returns-previous", "returns", DESCENT, ("p = -Df(x)", "p, old = -Df(x), x"), ("x, True", "old, True")),
    ("changes-input", "returns", DESCENT, ("x = x + ", "x += ")),
    ("wrong-shape", "returns", DESCENT, (", True, k", ""), (", False, maxiter", "")),
    ("ignores-argument", "steps", DESCENT, ("line_search(f, Df, x, p)", "0.01")),
    ("wrong-step", "steps", DESCENT, ("line_search(f, Df, x, p)", "min(line_search(f, Df, x, p), 1)")),
    ("raises", "steps", DESCENT, ("line_search(f, Df, x, p)", "line_search(Df, f, x, p)")),
]  # fmt: skip


@pytest.mark.parametrize("row", WRONG, ids=lambda row: f"{name_of(row[2])}-{WRONG.index(row)}")
def test_mistakes_are_named(row):
    mistakes, blamed, source, *slips = row
    assert_wrong(name_of(source), mutate(source, *slips), mistakes, blamed)


@pytest.mark.parametrize("name", NAMES)
def test_nonsense_is_judged_without_raising(name):
    for result in ODD_RESULTS:
        verdict = examine(name, odd_answer(result), 0)
        assert verdict.score <= 0.4 * verdict.max_score, result
