"""Lab 10: right variants get full marks, and slips are told truly, on every seed."""

import re

import pytest
from support import assert_right, assert_wrong, define, mutate, reference_source

from lab_helpers.checks.engine import examine

BISECTION = """
def slope_bisection(df, a, b, tol=1e-8, maxiter=100):
    if df(a) >= 0 or df(b) <= 0: raise ValueError("no bracket")
    k = 0
    while b - a >= tol and k < maxiter:
        m = (a + b) / 2
        s = df(m)
        k += 1
        if s == 0: return m, True, k
        if s > 0: b = m
        else: a = m
    return (a + b) / 2, b - a < tol, k
"""
# Another kind than the recipe: it evaluates ahead, and tests for the end after it has moved.
NEWTON = """
def safe_newton(df, d2f, a, b, tol=1e-8, maxiter=100):
    if not df(a) < 0 < df(b): raise ValueError("no bracket")
    x, last, older = (a + b) / 2, b - a, b - a
    s, c = df(x), d2f(x)
    a, b = (x, b) if s < 0 else (a, x)
    for k in range(1, maxiter + 1):
        u = x + math.copysign(max(abs(s) / c, tol / 2), 1 if s < 0 else -1) if c > 0 else math.nan
        if not (a <= u <= b and abs(u - x) <= older / 2): u = (a + b) / 2
        older, last, x = last, abs(u - x), u
        s, c = df(x), d2f(x)
        a, b = (x, b) if s < 0 else (a, x)
        if b - a < tol: return x, True, k
    return x, False, maxiter
"""
SAWTOOTH = """
def shubert_piyavskii(f, a, b, L, gap=1e-3, maxiter=10000):
    seen = {a: f(a), b: f(b)}
    def lowest():
        xs = sorted(seen)
        return min(((seen[p] + seen[q] - L * (q - p)) / 2, (p + q + (seen[p] - seen[q]) / L) / 2) for p, q in zip(xs, xs[1:]))
    for k in range(1, maxiter + 1):
        x = lowest()[1]
        seen[x] = f(x)
        best = min(seen, key=seen.get)
        if seen[best] - lowest()[0] < gap: return best, True, k
    return best, False, maxiter
"""
B, N, S = NAMES = "slope_bisection", "safe_newton", "shubert_piyavskii"
SOURCES = dict(zip(NAMES, (BISECTION, NEWTON, SAWTOOTH)))
TEST = "not (a <= u <= b and abs(u - x) <= older / 2)"

RIGHT = [
    (B, []),
    (B, [("(a + b) / 2", "a + (b - a) / 2")]),
    (N, []),
    (N, [("older / 2", "last / 2")]),
    (N, [("older / 2", "last / 2"), ("        older, last, x", "        print(df(x), df(x), df(x))\n        older, last, x")]),
    (S, [("return best, True", "print(f(best)); return best, True")]),
    (S, []),
    (S, [("b: f(b)}", "b: f(b), (a + b) / 2: f((a + b) / 2)}")]),
    (S, [("min(((seen", "min(reversed([((seen"), ("xs[1:]))", "xs[1:])]), key=lambda pair: round(pair[0], 11))")]),
    (S, [("        x = lowest", "        if min(seen.values()) - lowest()[0] < gap: return min(seen, key=seen.get), True, k - 1\n        x = lowest")]),
]  # fmt: skip
WRONG = [
    (B, [("s > 0", "s < 0")], "wrong-side", "steps"),
    (B, [("df(a) >= 0 or df(b) <= 0", "df(a) * df(b) >= 0")], "no-guard", "guard"),
    (B, [("k < maxiter", "k <= maxiter")], "over-maxiter", "limit"),
    (B, [("b - a >= tol", "b - a >= 2 * tol")], "wrong-stop", "stop"),
    (N, [(TEST, "True")], "too-slow", "speed"),
    (N, [(TEST, "not c > 0")], "leaves-interval", "inside"),
    (N, [("a <= u <= b and ", "")], "leaves-interval", "inside"),
    (N, [(" and abs(u - x) <= older / 2", "")], "misses-minimizer", "safe"),
    (N, [("b - a < tol", "last < tol")], "misses-minimizer", "safe"),  # it stops at an inflection point
    (N, [("b - a < tol", "abs(s) < tol")], "misses-minimizer", "safe"),
    (N, [(" if c > 0 else math.nan", ""), ("abs(s) / c", "abs(s / c)")], "raises", "safe"),
    (N, [("x, True, k", "x, k < maxiter, k")], "wrong-flag", "limit"),
    (B, [("s == 0", "abs(s) < tol")], "stops-on-slope", "stop"),
    (S, [("best, True, k", "best, k < maxiter, k")], "wrong-flag", "flag"),
    (S, [("key=seen.get)", "key=f)")], "repeats-evaluations", "evaluations"),
    (N, [("x, False", "x, True")], "wrong-flag", "limit"),
    (S, [("+ (seen[p] - seen[q])", "- (seen[p] - seen[q])")], "wrong-step", "steps"),
    (S, [("< gap", "< gap / 4")], "wrong-stop", "stop"),
    (S, [("best, True", "x, True")], "wrong-estimate", "returns"),
    (S, [("True, k", "True, k + 2")], "wrong-count", "count"),
]  # fmt: skip


@pytest.mark.parametrize("name", NAMES)
def test_the_reference_passes(name):
    assert_right(name, reference_source(10))


@pytest.mark.parametrize(("name", "changes"), RIGHT)
def test_right_answers_pass(name, changes):
    assert_right(name, mutate(SOURCES[name], *changes))


@pytest.mark.parametrize(("name", "changes", "mistake", "blamed"), WRONG)
def test_each_slip_is_named(name, changes, mistake, blamed):
    assert_wrong(name, mutate(SOURCES[name], *changes), mistake, blamed)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ((" and abs(u - x) <= older / 2", ""), "it crawls|It cycles"),
        (
            ("(x, b) if s < 0 else (a, x)\n        if", "(x, b) if s > 0 else (a, x)\n        if"),
            "outside the bracket that its own slopes give",
        ),
        (("b - a < tol", "last < tol"), "inflection point"),
    ],
)
def test_safe_newtons_card_says_how_the_search_went_wrong(change, words):
    result = examine(N, define(mutate(NEWTON, change), N), 0)
    table = result.evidence.table
    assert re.search(words, result.mistakes[0].message)
    assert table.rows[table.marked][3] in ("Newton step", "midpoint", "neither")
