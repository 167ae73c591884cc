"""Lab 6: right variants get full marks, and slips are told truly, on every seed."""

import pytest
from junk import JUNK_BRACKETS
from support import assert_right, assert_wrong, define, mutate, reference_source

from lab_helpers.checks.engine import examine

WALK, SEARCH = NAMES = "bracket_minimum", "bracket_and_search"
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
    ([("h *= g", "h /= g")], "step-shrinks"),
    ([("h *= g; b = m + h", "b = m + h; h *= g")], "step-not-grown"),
    ([("h *= g", "h *= 2")], "ignores-growth"),
]
WRONG = [
    *((name, changes, mistake, "steps") for name in NAMES for changes, mistake in BOTH),
    (WALK, [("a, m, fa, fm = m, a, fm, fa; ", "")], "half-turn", "steps"),
    # With the golden ratio, a step that shrinks would land on the same point, so neither is named.
    (SEARCH, [("a, m, fa, fm = m, a, fm, fa; ", "")], "wrong-step", "steps"),
    (WALK, [("fb > fm", "fb > f(m)")], "repeats-evaluations", "evaluations"),
    (WALK, [("a, m, fa, fm = m, a, fm, fa", "a, m = m, a")], "wrong-stop", "steps"),
    (WALK, [("    a, m = x0, x0 + h", "    h = abs(h); a, m = x0, x0 + h")], "wrong-step", "steps"),
    (SEARCH, [("abs(mean - old)", "mean - old")], "signed-change", "stop"),
    (WALK, [("fb > fm", "fb > fa")], "wrong-stop", "steps"),
    (WALK, [("tuple(sorted((a, m, b)))", "a, m, b")], "ends-out-of-order", "returns"),
    (WALK, [("(a, m, b)", "(a, b)")], "wrong-shape", "returns"),
    (WALK, [("a, m, fm = m, b, fb", "m, fm = b, fb")], "stale-end", "returns"),
    (WALK, [("for k in range(maxiter)", "while True")], "no-runtime-error", "limit"),
    (WALK, [("range(maxiter)", "range(100)")], "no-runtime-error", "limit"),
    (WALK, [("range(maxiter)", "range(maxiter // 2)")], "under-maxiter", "limit"),
    (WALK, [("raise RuntimeError", "print")], "no-runtime-error", "limit"),
    (WALK, [("RuntimeError", "ValueError")], "no-runtime-error", "limit"),
    (SEARCH, [(AFTER_THE_WALK, "    fa, fm, fb = f(a), f(m), f(b)\n" + AFTER_THE_WALK)], "repeats-evaluations", "evaluations"),
    (SEARCH, [("fu < fm", "fu < f(m)")], "repeats-evaluations", "evaluations"),
    (SEARCH, [("(1 + 5**0.5) / 2", "1.618")], "rounded-ratio", "steps"),
    (SEARCH, [("(2 - g)", "0.382")], "rounded-ratio", "steps"),
    (SEARCH, [("(2 - g)", "0.5")], "wrong-step", "steps"),
    (SEARCH, [("abs(m - a) > abs", "abs(m - a) < abs")], "probes-shorter-part", "steps"),
    (SEARCH, [("fu < fm", "fu > fm")], "wrong-step", "steps"),
    (SEARCH, [("streak >= 2", "streak >= 1")], "one-small-change", "stop"),
    (SEARCH, [("else 0", "else streak")], "streak-not-reset", "stop"),
    (SEARCH, [("ftol and ", "")], "ftol-zero-not-off", "stop"),
    (SEARCH, [("ftol and ", "False and ")], "ignores-ftol", "stop"),
    (SEARCH, [("or (ftol and ", "and (not ftol or ")], "needs-both-tests", "stop"),
    (SEARCH, [("rtol * abs", "1e-16 * abs")], "ignores-rtol", "stop"),
    (SEARCH, [("rtol * abs(m)", "rtol * m")], "signed-tolerance", "stop"),
    (SEARCH, [("rtol * abs(fm)", "rtol * fm")], "signed-tolerance", "stop"),
    (SEARCH, [("(fa + fm + fb) / 3", "fm")], "watches-best-value", "stop"),
    (SEARCH, [(" / 3", "")], "sum-for-mean", "stop"),
    (SEARCH, [("abs(b - a) <=", "abs(b - a) / 2 <=")], "wrong-stop", "stop"),
    (SEARCH, [("m, True, n", "m, True, n + 2")], "wrong-count", "count"),
    (SEARCH, [("m, True, n", "m, True, n - 1")], "count-too-low", "count"),
    (SEARCH, [("m, True, n", "m, n < maxiter, n")], "wrong-flag", "flag"),
    (SEARCH, [("m, False, maxiter", "m, True, maxiter")], "wrong-flag", "flag"),
    (SEARCH, [("m, True, n", "(a + b) / 2, True, n")], "wrong-estimate", "returns"),
    (SEARCH, [("n + 1, maxiter + 1", "n + 1, maxiter")], "under-maxiter", "limit"),
    (SEARCH, [("n + 1, maxiter + 1", "n + 1, n + maxiter + 1")], "over-maxiter", "limit"),
    (SEARCH, [("range(1, maxiter + 1)", "range(1, 100)")], "over-maxiter", "limit"),
    (SEARCH, [("return m, False, maxiter", "raise RuntimeError")], "raises-without-minimum", "flag"),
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


@pytest.mark.parametrize(("name", "changes", "mistake", "blamed"), WRONG)
def test_each_slip_is_named(name, changes, mistake, blamed):
    assert_wrong(name, mutate(SOURCES[name], *changes), mistake, blamed)


@pytest.mark.parametrize("body", JUNK_BRACKETS)
@pytest.mark.parametrize("name", NAMES)
def test_junk_earns_next_to_nothing(name, body):
    junk = define(f"def {name}(f, x0, step, *rest):\n    {body}", name)
    assert examine(name, junk, 0).score <= 1
