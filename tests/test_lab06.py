"""Lab 6: the walk, the search that follows it, their checks and their figures."""

import re

import numpy as np
import pytest
from scipy import optimize
from support import ROOT, assert_right, assert_wrong, define, mutate, reference, reference_source

from lab_helpers.checks.engine import examine
from lab_helpers.display import bracketing as show
from lab_helpers.display.output import Notice, Picture
from lab_helpers.tracing import Watched, record

WALK, SEARCH = NAMES = "bracket_minimum", "bracket_and_search"
E, COST = reference(6, "E"), reference(6, "cost")

SOURCES = {
    WALK: """
def bracket_minimum(f, x0, h, g=(1 + 5**0.5) / 2, maxiter=100):
    a, m = x0, x0 + h
    fa, fm = f(a), f(m)
    if fm > fa: a, m, fa, fm = m, a, fm, fa; h = -h
    for k in range(maxiter):
        h *= g; b = m + h
        fb = f(b)
        if fb > fm: return tuple(sorted((a, m, b)))
        a, m, fm = m, b, fb
    raise RuntimeError("no bracket")
""",
    SEARCH: """
def bracket_and_search(f, x0, h, xtol=1e-4, ftol=1e-6, rtol=1e-8, maxiter=200):
    g = (1 + 5**0.5) / 2
    a, m = x0, x0 + h
    fa, fm = f(a), f(m)
    if fm > fa: a, m, fa, fm = m, a, fm, fa; h = -h
    for n in range(1, maxiter + 1):
        h *= g; b = m + h
        fb = f(b)
        if fb > fm: break
        a, m, fa, fm = m, b, fm, fb
    else: return m, False, maxiter
    old, streak = (fa + fm + fb) / 3, 0
    for n in range(n + 1, maxiter + 1):
        if abs(m - a) > abs(b - m): a, b, fa, fb = b, a, fb, fa
        u = m + (2 - g) * (b - m)
        fu = f(u)
        if fu < fm: a, m, fa, fm = m, u, fm, fu
        else: b, fb = u, fu
        mean = (fa + fm + fb) / 3
        streak = streak + 1 if abs(mean - old) <= ftol + rtol * abs(fm) else 0
        old = mean
        if abs(b - a) <= xtol + rtol * abs(m) or (ftol and streak >= 2): return m, True, n
    return m, False, n
""",
}
AFTER_THE_WALK = "    old, streak = (fa + fm + fb) / 3, 0\n"

RIGHT = {
    "plain walk": (WALK, []),
    "an array, and a tie as a rise": (
        WALK,
        [("tuple(sorted", "(np.sort"), ("fb > fm", "fb >= fm")],
    ),
    "second point first": (WALK, [("fa, fm = f(a), f(m)", "fm, fa = f(m), f(a)")]),
    "the rise is no advance": (WALK, [("range(maxiter)", "range(maxiter + 1)")]),
    "the first step is an advance": (WALK, [("range(maxiter)", "range(1, maxiter)")]),
    "step from the points": (WALK, [("h *= g; b = m + h", "b = m + g * (m - a)")]),
    "plain search": (SEARCH, []),
    "mirrored": (SEARCH, [("m + (2 - g) * (b - m)", "a + b - m")]),
    "six decimals": (SEARCH, [("(1 + 5**0.5) / 2", "1.618034")]),
    "no first mean": (SEARCH, [(AFTER_THE_WALK, "    old, streak = math.inf, 0\n")]),
    "tests the walk's bracket": (
        SEARCH,
        [(AFTER_THE_WALK, AFTER_THE_WALK + "    if abs(b - a) <= xtol: return m, True, n\n")],
    ),
    "start returned without a minimum": (SEARCH, [("m, False, maxiter", "x0, False, 0")]),
    "NumPy types": (SEARCH, [("m, True, n", "[np.array(m), np.True_, np.int64(n)]")]),
}

BOTH = [
    ([("if fm > fa", "if fm < fa")], "direction-reversed"),
    ([("if fm > fa", "if False")], "never-turns"),
    ([("; h = -h", "")], "half-turn"),
    ([("a, m, fa, fm = m, a, fm, fa; ", "")], "half-turn"),
    ([("h *= g", "h /= g")], "step-shrinks"),
    ([("h *= g; b = m + h", "b = m + h; h *= g")], "step-not-grown"),
    ([("h *= g", "h *= 2")], "ignores-growth"),
]
WRONG = [
    *((WALK, changes, mistake, 5) for changes, mistake in BOTH),
    *((SEARCH, changes, mistake, 10) for changes, mistake in BOTH),
    (WALK, [("fb > fm", "fb > f(m)")], "repeats-evaluations", 8),
    (WALK, [("a, m, fa, fm = m, a, fm, fa", "a, m = m, a")], "wrong-stop", 5),
    (WALK, [("    a, m = x0, x0 + h", "    h = abs(h); a, m = x0, x0 + h")], "step-sign-lost", 5),
    (SEARCH, [("abs(mean - old)", "mean - old")], "signed-change", 13),
    (WALK, [("fb > fm", "fb > fa")], "wrong-stop", 5),
    (WALK, [("tuple(sorted((a, m, b)))", "a, m, b")], "ends-out-of-order", 9),
    (WALK, [("(a, m, b)", "(a, b)")], "wrong-shape", 9),
    (WALK, [("a, m, fm = m, b, fb", "m, fm = b, fb")], "stale-end", 9),
    (WALK, [("for k in range(maxiter)", "while True")], "no-cap", 8),
    (WALK, [("range(maxiter)", "range(100)")], "no-cap", 8),
    (WALK, [("range(maxiter)", "range(maxiter // 2)")], "gives-up-early", 8),
    (WALK, [("raise RuntimeError", "print")], "no-runtime-error", 8),
    (WALK, [("RuntimeError", "ValueError")], "no-runtime-error", 8),
    (SEARCH, [(AFTER_THE_WALK, "    fa, fm, fb = f(a), f(m), f(b)\n" + AFTER_THE_WALK)], "repeats-evaluations", 13),
    (SEARCH, [("fu < fm", "fu < f(m)")], "repeats-evaluations", 13),
    (SEARCH, [("(1 + 5**0.5) / 2", "1.618")], "rounded-ratio", 13.75),
    (SEARCH, [("(2 - g)", "0.382")], "rounded-ratio", 13.75),
    (SEARCH, [("(2 - g)", "0.5")], "wrong-golden-point", 10),
    (SEARCH, [("abs(m - a) > abs", "abs(m - a) < abs")], "probes-shorter-part", 10),
    (SEARCH, [("fu < fm", "fu > fm")], "wrong-cut", 10),
    (SEARCH, [("streak >= 2", "streak >= 1")], "one-small-change", 13),
    (SEARCH, [("else 0", "else streak")], "streak-not-reset", 13),
    (SEARCH, [("ftol and ", "")], "ftol-zero-not-off", 13),
    (SEARCH, [("ftol and ", "False and ")], "ignores-ftol", 13),
    (SEARCH, [("or (ftol and ", "and (not ftol or ")], "needs-both-tests", 13),
    (SEARCH, [("rtol * abs", "1e-16 * abs")], "ignores-rtol", 13),
    (SEARCH, [("rtol * abs(m)", "rtol * m")], "signed-tolerance", 13),
    (SEARCH, [("rtol * abs(fm)", "rtol * fm")], "signed-tolerance", 13),
    (SEARCH, [("(fa + fm + fb) / 3", "fm")], "watches-best-value", 13),
    (SEARCH, [(" / 3", "")], "sum-for-mean", 13),
    (SEARCH, [("abs(b - a) <=", "abs(b - a) / 2 <=")], "wrong-stop", 11),
    (SEARCH, [("m, True, n", "m, True, n + 2")], "wrong-count", 14),
    (SEARCH, [("m, True, n", "m, True, n - 1")], "wrong-count", 14),
    (SEARCH, [("m, True, n", "m, n < maxiter, n")], "wrong-flag", 14),
    (SEARCH, [("m, False, maxiter", "m, True, maxiter")], "wrong-flag", 14),
    (SEARCH, [("m, True, n", "(a + b) / 2, True, n")], "wrong-estimate", 14),
    (SEARCH, [("n + 1, maxiter + 1", "n + 1, maxiter")], "wrong-limit", 14),
    (SEARCH, [("n + 1, maxiter + 1", "n + 1, n + maxiter + 1")], "wrong-limit", 14),
    (SEARCH, [("range(1, maxiter + 1)", "range(1, 100)")], "no-cap", 14),
    (SEARCH, [("return m, False, maxiter", "raise RuntimeError")], "raises-without-minimum", 14),
]  # fmt: skip


@pytest.mark.parametrize("name", NAMES)
def test_the_reference_passes(name):
    assert_right(name, reference_source(6))


@pytest.mark.parametrize("variant", RIGHT)
def test_right_answers_pass(variant):
    name, changes = RIGHT[variant]
    assert_right(name, mutate(SOURCES[name], *changes))


def test_a_search_may_call_the_walk_through_a_cache():
    head, tail = SOURCES[SEARCH].split(AFTER_THE_WALK)
    walk = """
    import functools
    f = functools.cache(f)
    try: a, m, b = bracket_minimum(f, x0, h, g, maxiter)
    except RuntimeError: return x0, False, maxiter
    fa, fm, fb, n = f(a), f(m), f(b), f.cache_info().currsize - 2
"""
    start = head[: head.index("    a, m = x0")]
    assert_right(SEARCH, SOURCES[WALK] + start + walk + AFTER_THE_WALK + tail)


@pytest.mark.parametrize(("name", "changes", "mistake", "score"), WRONG)
def test_each_slip_is_named(name, changes, mistake, score):
    assert_wrong(name, mutate(SOURCES[name], *changes), mistake, score)


JUNK = [
    "return None",
    "return 'abc'",
    "return 0.947, 1.633, 2.742",
    "return [f(x) for x in (x0, math.nan, math.inf, 1e308, x0)] and (math.inf, math.nan, 1)",
    "return f(x0) + f(x0) + f(x0) + f(x0) + undefined",
    "while True: f(x0)",
    "from scipy import optimize; return optimize.bracket(f, x0, x0 + step)[:3]",
]


@pytest.mark.parametrize("body", JUNK)
def test_junk_earns_next_to_nothing_and_breaks_no_figure(body):
    junk = define(f"def junk(f, x0, step, *rest):\n    {body}", "junk")
    assert all(examine(name, junk, 0).score <= 1 for name in NAMES)
    for shown in show.walk(junk, COST, 2, 1), show.progress(junk, COST, 2, 1):
        assert isinstance(shown, Picture | Notice)
    assert isinstance(show.price_of_distance(junk), Picture | Notice)


def run(name, f, *args):
    return record(reference(6, name), Watched("f", f), *args)


@pytest.mark.parametrize(
    ("args", "bracket", "evaluations"),
    [
        ((E, 0, 0.1), (0.947214, 1.632624, 2.741641), 7),
        ((E, 0, 0.1, 1), (1.3, 1.4, 1.5), 16),
        ((E, 3, 0.1), (0.358359, 1.467376, 2.152786), 7),
        ((COST, 2, 1, 1), (18, 19, 20), 19),
        ((COST, 2, 1, 1.6), (11.256, 17.8096, 28.29536), 7),
    ],
)
def test_worked_walks(args, bracket, evaluations):
    seen = run(WALK, *args)
    assert seen.result == pytest.approx(bracket, abs=1e-6)
    assert seen.count("f") == evaluations


@pytest.mark.parametrize(("ftol", "x", "passes"), [(1e-6, 1.3862233, 22), (0, 1.3862966, 26)])
def test_worked_searches(ftol, x, passes):
    assert run(SEARCH, E, 0, 0.1, 1e-4, ftol).result == [pytest.approx(x, abs=1e-7), True, passes]


def test_the_tables_follow_the_reference():
    text = (ROOT / "solutions" / "06_bracketing.py").read_text(encoding="utf-8")
    rows = [line.split("|")[2:] for line in re.findall(r"^# \| \d \|.*", text, re.MULTILINE)]
    rows = [[float(x) for x in re.findall(r"-?[\d.]+", " ".join(row))] for row in rows]
    points = run(SEARCH, E, 0, 0.1).points("f")
    assert len(rows) == 9
    for row, before, x in zip(rows[:5], points[1:], points[2:]):
        assert row == pytest.approx([x - before, x, E(x)], abs=6e-5)
    old = np.mean(E(np.array(points[4:7])))
    for k, row in enumerate(rows[6:], 7):
        order = sorted(points[: k + 1])
        a, m, b = order[np.argmin(E(np.array(order))) - 1 :][:3]
        mean = (E(a) + E(m) + E(b)) / 3
        assert row == pytest.approx(
            [points[k], E(points[k]), a, m, b, b - a, mean, old - mean], abs=6e-5
        )
        old = mean


def test_the_wall():
    best = optimize.minimize_scalar(COST, bracket=(2, 3))
    assert run(SEARCH, COST, 2, 1).result[0] == pytest.approx(best.x, abs=5e-3)
    assert (round(best.x, 2), round(best.fun, 2)) == (19.22, 48.04)
    assert max(COST(16), COST(23)) < 1.02 * best.fun
    x, converged, _ = run(SEARCH, reference(6, "cost_in_millions"), 2, 1).result
    assert converged and abs(x - best.x) > 0.5


def test_a_long_step_jumps_the_valley_unless_a_wall_stops_it():
    seen = run(WALK, COST, 60, 5)
    assert seen.error == "RuntimeError" and round(seen.points("f")[4], 1) == 17.6
    assert run(SEARCH, COST, 60, 5).result[1:] == [False, 200]
    fenced = run(SEARCH, lambda t: COST(t) if t >= 0 else np.inf, 60, 5)
    assert fenced.result[0] == pytest.approx(19.22, abs=0.01)


def test_the_figures_measure_what_theory_says():
    figure = show.progress(reference(6, SEARCH), COST, 2, 1).figure
    rates = [float(ax.get_title().split()[1]) for ax in figure.axes]
    assert rates == pytest.approx([0.62, 0.38], abs=0.015)
    title = show.price_of_distance(reference(6, WALK)).figure.axes[0].get_title()
    assert float(re.search(r"[\d.]+", title)[0]) == pytest.approx(4.8, abs=0.2)
