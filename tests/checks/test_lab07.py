"""Lab 7: right variants get full marks, and slips are told truly, on every seed."""

import pytest
from support import SEEDS, assert_right, assert_wrong, define, mutate, reference_source

from lab_helpers.checks.engine import examine

SOURCE = reference_source(7)
VERTEX = "def parabola_vertex(x1, x2, x3, f1, f2, f3):\n    "
CUBIC = "def cubic_minimizer(a, b, fa, fb, da, db):\n    "
RIGHT_FORMULAS = [
    ("parabola_vertex", SOURCE),
    ("parabola_vertex", VERTEX + "c = np.polyfit([x1, x2, x3], [f1, f2, f3], 2); return -c[1] / c[0] / 2"),
    (
        "parabola_vertex",
        VERTEX + """top = f1 * (x2**2 - x3**2) + f2 * (x3**2 - x1**2) + f3 * (x1**2 - x2**2)
    return np.array(top / (f1 * (x2 - x3) + f2 * (x3 - x1) + f3 * (x1 - x2)) / 2)""",
    ),
    ("cubic_minimizer", SOURCE),
    (
        "cubic_minimizer",
        CUBIC + """rows = [[x**3, x**2, x, 1] for x in (a, b)] + [[3 * x**2, 2 * x, 1, 0] for x in (a, b)]
    c = np.linalg.solve(rows, [fa, fb, da, db])
    return min(np.roots(np.polyder(c)), key=lambda x: np.polyval(c, x))""",
    ),
]  # fmt: skip


@pytest.mark.parametrize(("name", "source"), RIGHT_FORMULAS, ids=range(len(RIGHT_FORMULAS)))
def test_right_formulas(name, source):
    assert_right(name, source)


@pytest.mark.parametrize(
    ("name", "old", "new", "mistake", "blamed"),
    [
        ("parabola_vertex", "return x2 - (", "return x2 + (", "wrong-sign", "formula"),
        ("parabola_vertex", "return x2 - (", "return -(", "returns-step", "formula"),
        ("parabola_vertex", "(2 * (p - q))", "(p - q)", "missing-half", "formula"),
        ("parabola_vertex", "(2 * (p - q))", "2 * (p - q)", "wrong-formula", "formula"),
        ("parabola_vertex", "if p == q", "if np.isclose(p, q)", "wrong-returns", "returns"),
        ("parabola_vertex", "if p == q", "if p >= q", "wrong-order", "order"),
        ("parabola_vertex", "(2 * (p - q))", "(2 * (p - q)), f2", "wrong-shape", "returns"),
        ("parabola_vertex", "return x2 - (", "return x2 - 0 * (", "wrong-formula", "formula"),
        ("cubic_minimizer", "w = np.sqrt", "w = -np.sqrt", "finds-maximum", "formula"),
        ("cubic_minimizer", "return b - (b - a)", "return a + (b - a)", "wrong-end", "formula"),
        ("cubic_minimizer", "return b - (b - a) *", "return b -", "missing-length", "formula"),
        ("cubic_minimizer", "- da * db", "+ da * db", "wrong-formula", "formula"),
        ("cubic_minimizer", "return b - (b - a)", "b - (b - a)", "no-return", "returns"),
    ],
)
def test_wrong_formulas(name, old, new, mistake, blamed):
    assert_wrong(name, mutate(SOURCE, (old, new)), mistake, blamed)


# The bookkeeping of the textbooks: x, w and v, and a signed memory of the step before last.
CLASSIC = """
def brent(f, a, b, tol=1e-5, maxiter=100):
    x = w = v = a + 0.381966 * (b - a)
    fx = fw = fv = float(f(x))
    step = memory = 0.0
    for n in range(maxiter):
        mid, small = (a + b) / 2, 1.5e-8 * abs(x) + tol
        if abs(x - mid) <= 2 * small - (b - a) / 2:
            return x, True, n
        fitted = False
        if abs(memory) > small:
            s, t = (x - w) * (fx - fv), (x - v) * (fx - fw)
            if s != t:
                move = ((x - v) * t - (x - w) * s) / (2 * (s - t))
                fitted = abs(move) < abs(memory) / 2 and a < x + move < b
        if fitted:
            memory, step = step, move
            if min(x + move - a, b - x - move) < 2 * small:
                step = math.copysign(small, mid - x)
        else:
            memory = (a if x >= mid else b) - x
            step = 0.381966 * memory
        u = x + math.copysign(max(abs(step), small), step)
        fu = float(f(u))
        if fu <= fx:
            a, b = (x, b) if u >= x else (a, x)
            v, fv, w, fw, x, fx = w, fw, x, fx, u, fu
        else:
            a, b = (u, b) if u < x else (a, u)
            if fu <= fw or w == x:
                v, fv, w, fw = w, fw, u, fu
            elif fu <= fv or v in (x, w):
                v, fv = u, fu
    return x, False, maxiter
"""
# No memory of steps: a parabola whenever the last two passes have halved the bracket.
SIMPLE = """
def brent(f, a, b, tol=1e-5, maxiter=100):
    seen = {x: f(x) for x in (a + (b - a) * share for share in (0.25, 0.5, 0.75))}
    lengths = [math.inf, math.inf]
    while True:
        ranked = sorted(seen, key=seen.get)
        x = ranked[0]
        a = max([a] + [p for p in seen if p < x])
        b = min([b] + [p for p in seen if p > x])
        if b - a < 2 * tol or len(seen) > maxiter:
            return [x, np.bool_(b - a < 2 * tol), np.int64(len(seen) - 1)]
        trio = ranked[:3]
        s, t = ((seen[q] - seen[p]) / (q - p) for p, q in zip(trio, trio[1:]))
        bend = (t - s) / (trio[2] - trio[0])
        u, far = (trio[0] + trio[1] - s / bend) / 2, max(a - x, b - x, key=abs)
        if not (bend > 0 and a < u < b and b - a < lengths[-2] / 2):
            u = x + 0.382 * far
        if abs(u - x) < tol / 2:
            u = x + math.copysign(tol / 2, far)
        lengths.append(b - a)
        seen[u] = f(u)
"""
NEIGHBOURS = "trio = [a, x, b] if a in seen and b in seen else ranked[:3]"
RIGHT_SEARCHES = {
    "reference": SOURCE,
    "classic": CLASSIC,
    "stops on the length": mutate(SOURCE, ("max(x - a, b - x) <= 2 * delta", "b - a < tol")),
    "guards a tiny denominator": mutate(SOURCE, ("p == q", "abs(p - q) < 1e-10")),
    "relative tol": mutate(CLASSIC, ("1.5e-8 * abs(x) + tol", "tol * abs(x) + 1e-10")),
    "a third of tol": mutate(CLASSIC, ("abs(x) + tol", "abs(x) + tol / 3")),
    "starts in the middle": mutate(CLASSIC, ("a + 0.381966 * (b - a)", "(a + b) / 2")),
    "bisects": mutate(CLASSIC, ("0.381966 * memory", "0.5 * memory")),
    "returns the midpoint": mutate(CLASSIC, ("return x, True", "return mid, True")),
    "evaluates its result": mutate(CLASSIC, ("return x, True", "print(f(x)); return x, True")),
    "simple": SIMPLE,
    "bracketing parabola": mutate(SIMPLE, ("trio = ranked[:3]", NEIGHBOURS)),
    "newest three": mutate(SIMPLE, ("ranked[:3]", "list(seen)[-3:]")),
    "looks one step back": mutate(SOURCE, ("a, b, x, before_last):\n                u", "a, b, x, last):\n                u")),
    "trusts any vertex inside": mutate(SOURCE, ("abs(u - x) < before_last / 2", "True")),
    "strict comparison": mutate(SOURCE, ("fu <= fx", "fu < fx")),
}  # fmt: skip


@pytest.mark.parametrize("kind", RIGHT_SEARCHES)
def test_right_searches(kind):
    assert_right("brent", RIGHT_SEARCHES[kind])


HEAD = "def brent(f, a, b, tol=1e-5, maxiter=100):\n    "
GOLDEN = """r = (5**0.5 - 1) / 2
    p, q = b - r * (b - a), a + r * (b - a)
    fp, fq, n = f(p), f(q), 1
    while b - a > 2 * tol and n < maxiter:
        if fp < fq:
            b, q, fq, p = q, p, fp, q - r * (q - a)
            fp = f(p)
        else:
            a, p, fp, q = p, q, fq, p + r * (b - p)
            fq = f(q)
        n += 1
    return (a + b) / 2, b - a <= 2 * tol, n
"""
UNGUARDED = """xs = [a + (b - a) * share for share in (0.25, 0.5, 0.75)]
    fs = [f(x) for x in xs]
    while len(xs) <= maxiter:
        xs.append(parabola_vertex(*xs[-3:], *fs[-3:]))
        fs.append(f(xs[-1]))
        if abs(xs[-1] - xs[-2]) < tol:
            return xs[-1], True, len(xs) - 1
    return xs[-1], False, maxiter
"""
SCIPY = """found = optimize.minimize_scalar(f, bounds=(a, b), options={"xatol": tol})
    return found.x, True, found.nfev - 1
"""
WRONG_SEARCHES = {
    "golden section": (HEAD + GOLDEN, "no-parabolic-steps", "smooth"),
    "stage 1": (mutate(SOURCE, ("len(lowest) == 3", "False")), "no-parabolic-steps", "smooth"),
    "scipy": (SOURCE + HEAD + SCIPY, "calls-scipy", "all"),
    "midpoint alone": (HEAD + "f(a); return (a + b) / 2, True, 0", "no-search", "all"),
    "global function": (mutate(SOURCE, ("= f(", "= E(")), "ignores-argument", "all"),
    "half the length": (mutate(SOURCE, ("b - x > x - a", "x < (b - a) / 2")), "does-not-converge", "rough"),
    "evaluates an end": (mutate(SOURCE, ("fx = f(x)", "fx = f(x); f(a)"), ("range(1,", "range(2,")), "evaluates-end", "inside"),
    "forgets values": (mutate(SOURCE, ("x3, f1, f2, f3)\n", "x3, f(x1), f(x2), f(x3))\n")), "repeats-evaluations", "speed"),
    "fixed tol": (mutate(SOURCE, ("tol / 3", "1e-5 / 3")), "ignores-tol", "smooth"),
    "rounds": (mutate(SOURCE, ("(x, True", "(round(x, 4), True")), "wrong-estimate", "smooth"),
    "fixed maxiter": (mutate(SOURCE, ("maxiter + 1", "101")), "over-maxiter", "limit"),
    "one short": (mutate(SOURCE, ("maxiter + 1", "maxiter")), "under-maxiter", "limit"),
    "counts from 0": (mutate(SOURCE, ("range(1, maxiter + 1)", "range(maxiter)")), "count-too-low", "returns"),
    "counts the first": (mutate(SOURCE, ("True, k", "True, k + 1")), "wrong-count", "returns"),
    "always True": (mutate(SOURCE, ("x, False", "x, True")), "wrong-flag", "limit"),
    "always False": (mutate(SOURCE, ("x, True", "x, False")), "wrong-flag", "limit"),
    "x alone": (mutate(SOURCE, ("(x, True, k)", "x")), "wrong-shape", "returns"),
    "returns the newest": (mutate(SOURCE, ("(x, False", "(u, False")), "keeps-worse-point", "returns"),
    "never stops": (mutate(SOURCE, ("<= 2 * delta", "< 0")), "does-not-converge", "smooth"),
}  # fmt: skip


@pytest.mark.parametrize("kind", WRONG_SEARCHES)
def test_wrong_searches(kind):
    assert_wrong("brent", *WRONG_SEARCHES[kind])


UNSOUND = {
    "no safeguards": SOURCE + HEAD + UNGUARDED,
    "no safeguards, lowest three": mutate(SOURCE, ("is_safe(vertex, a, b, x, before_last)", "True")),
    "keeps a refused vertex": mutate(CLASSIC, ("step = 0.381966 * memory", "step = move if n > 2 else 0.381966 * memory")),
    "cuts the wrong side": mutate(SOURCE, ("higher < lower", "higher > lower")),
    "stops at the near end": mutate(SOURCE, ("max(x - a, b - x)", "min(x - a, b - x)")),
    "stops on a short step": mutate(SOURCE, ("max(x - a, b - x) <= 2 * delta", "last < tol")),
    "half the length throughout": mutate(CLASSIC, ("(a + b) / 2", "(b - a) / 2")),
}  # fmt: skip


@pytest.mark.parametrize("kind", UNSOUND)
def test_unsound_searches_lose_a_main_criterion(kind):
    function = define(UNSOUND[kind], "brent")
    assert max(examine("brent", function, seed).score for seed in SEEDS) <= 12
