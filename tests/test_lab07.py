"""Lab 7: the reference against published results, and the checks against right and wrong work."""

import math

import numpy as np
import pytest
from scipy import optimize
from support import (
    ROOT,
    SEEDS,
    assert_right,
    assert_wrong,
    define,
    mutate,
    reference,
    reference_source,
)

from lab_helpers.checks.engine import examine
from lab_helpers.checks.lab07_brent.steps import read_steps
from lab_helpers.display import interpolation as show
from lab_helpers.display.output import Notice, Picture, Table

SOURCE = reference_source(7)
brent, E, turning = (reference(7, name) for name in ("brent", "E", "turning"))


def points_of(search, f, *args):
    points = []
    search(lambda x: points.append(x) or f(x), *args)
    return points


# Brent, Algorithms for Minimization without Derivatives (1973): the function with poles.
POLE_MINIMA = [
    (3.0229153, 3.6766990169), (6.6837536, 1.1118500100), (11.2387017, 1.2182217637),
    (19.6760001, 2.1621103109), (29.8282273, 3.0322905193), (41.9061162, 3.7583856477),
    (55.9535958, 4.3554103836), (71.9856656, 4.8482959563), (90.0088685, 5.2587585400),
    (110.0265327, 5.6036524295), (132.0405517, 5.8956037976), (156.0521144, 6.1438861542),
    (182.0620604, 6.3550764593), (210.0711010, 6.5333662003), (240.0800483, 6.6803639849),
    (272.0902669, 6.7938538365), (306.1051233, 6.8634981053), (342.1369454, 6.8539024631),
    (380.2687097, 6.6008470481),
]  # fmt: skip


def poles(x):
    return sum(((2 * i - 5) / (x - i * i)) ** 2 for i in range(1, 21))


@pytest.mark.parametrize("k", range(1, 20))
def test_brents_minima_in_no_more_evaluations_than_scipy(k):
    ends, (minimizer, minimum) = (k * k, (k + 1) ** 2), POLE_MINIMA[k - 1]
    x, converged, passes = brent(poles, *ends, 1e-10)
    theirs = optimize.minimize_scalar(poles, bounds=ends, options={"xatol": 1e-10})
    assert converged
    assert x == pytest.approx(minimizer, rel=3e-8)
    assert poles(x) == pytest.approx(minimum, abs=1e-10)
    assert passes + 1 == len(points_of(brent, poles, *ends, 1e-10)) <= theirs.nfev


def test_brents_first_seven_points():
    published = [0.3819660112501051, 0.6180339887498948, 0.2360679774997897, 0.3528496811495104]
    published += [0.3518917166104074, 0.3517320418182495, 0.3517337036958197]
    points = points_of(brent, lambda x: x * x + math.exp(-x), 0, 1, 1e-10)
    assert points[:7] == pytest.approx(published, abs=1e-11)


def test_worked_values():
    vertex, cubic = reference(7, "parabola_vertex"), reference(7, "cubic_minimizer")
    assert vertex(0, 1, 3, E(0), E(1), E(3)) == pytest.approx(0.9913722011, abs=1e-10)
    assert math.isnan(vertex(0, 1, 2, 5, 6, 7))
    assert cubic(0, 3, E(0), E(3), -3, math.exp(3) - 4) == pytest.approx(1.4565133707, abs=1e-10)
    assert cubic(0, 3, 1, 4, -2, 4) == pytest.approx(1)  # a parabola
    assert brent(E, 0, 3) == (pytest.approx(math.log(4), abs=1e-5), True, 10)
    assert brent(E, 0, 3, 1e-5, 10)[1:] == (True, 10)


def test_the_notebooks_table_is_the_references_run():
    text = (ROOT / "solutions" / "07_brent.py").read_text(encoding="utf-8")
    steps = read_steps(E, 0, 3, points_of(brent, E, 0, 3), 1e-5)[1:7]
    lengths = [0, 0] + [abs(s.point - s.best) for s in steps]
    for k, s in enumerate(steps, 1):
        assert (
            f"| {k} | ({s.low:.4f}, {s.high:.4f}) | {s.best:.4f} | {lengths[k - 1]:.4f} "
            f"| {s.kind} | {s.point:.4f} | {lengths[k + 1]:.4f} |"
        ) in text


@pytest.mark.parametrize(("n", "radius"), [(1.331, 42.4), (1.344, 40.5)])
def test_the_rainbow(n, radius):
    x = brent(lambda i: turning(i, n), 0, 90)[0]
    assert x == pytest.approx(math.degrees(math.acos(math.sqrt((n * n - 1) / 3))), abs=1e-5)
    assert round(180 - turning(x, n), 1) == radius


@pytest.mark.parametrize("name", ["E", "turning", "kinked"])
def test_kinds_read_from_the_calls_are_the_kinds_taken(name):
    source = mutate(
        SOURCE,
        ("u = golden_point(a, b, x)", "u = golden_point(a, b, x); kind = 'golden'"),
        ("u = vertex", "u = vertex; kind = 'parabolic'"),
        ("u = x + np.copysign", "kind = 'shortest'; u = x + np.copysign"),
        ("fu = f(u)", "fu = f(u); brent.kinds.append(kind)"),
    )
    search, f, b = define(source, "brent"), reference(7, name), 90 if name == "turning" else 3
    search.kinds = ["first"]
    points = points_of(search, f, 0, b)
    assert [step.kind for step in read_steps(f, 0, b, points, 1e-5)] == search.kinds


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
    ("name", "old", "new", "mistake", "score"),
    [
        ("parabola_vertex", "return x2 - (", "return x2 + (", "wrong-sign", 3),
        ("parabola_vertex", "return x2 - (", "return -(", "returns-step", 3),
        ("parabola_vertex", "(2 * (p - q))", "(p - q)", "missing-half", 3),
        ("parabola_vertex", "(2 * (p - q))", "2 * (p - q)", "wrong-formula", 1),
        ("parabola_vertex", "if p == q", "if p >= q", "assumes-bracket", 4),
        ("parabola_vertex", "(2 * (p - q))", "(2 * (p - q)), f2", "wrong-shape", 4),
        ("parabola_vertex", "return x2 - (", "return x2 - 0 * (", "no-model", 0),
        ("cubic_minimizer", "w = np.sqrt", "w = -np.sqrt", "finds-maximum", 3),
        ("cubic_minimizer", "return b - (b - a)", "return a + (b - a)", "wrong-end", 3),
        ("cubic_minimizer", "return b - (b - a) *", "return b -", "missing-length", 3),
        ("cubic_minimizer", "- da * db", "+ da * db", "wrong-formula", 1),
        ("cubic_minimizer", "return b - (b - a)", "b - (b - a)", "no-return", 0),
    ],
)
def test_wrong_formulas(name, old, new, mistake, score):
    assert_wrong(name, mutate(SOURCE, (old, new)), mistake, score)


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
    "golden section": (HEAD + GOLDEN, "no-parabolic-steps", 3),
    "stage 1": (mutate(SOURCE, ("len(lowest) == 3", "False")), "no-parabolic-steps", 3),
    "scipy": (SOURCE + HEAD + SCIPY, "calls-scipy", 0),
    "midpoint alone": (HEAD + "f(a); return (a + b) / 2, True, 0", "no-search", 0),
    "global function": (mutate(SOURCE, ("= f(", "= E(")), "ignores-argument", 0),
    "half the length": (mutate(SOURCE, ("b - x > x - a", "x < (b - a) / 2")), "smaller-side", None),
    "evaluates an end": (mutate(SOURCE, ("fx = f(x)", "fx = f(x); f(a)"), ("range(1,", "range(2,")), "evaluates-end", 14),
    "forgets values": (mutate(SOURCE, ("x3, f1, f2, f3)\n", "x3, f(x1), f(x2), f(x3))\n")), "repeats-evaluations", 12),
    "fixed tol": (mutate(SOURCE, ("tol / 3", "1e-5 / 3")), "ignores-tol", 12),
    "rounds": (mutate(SOURCE, ("(x, True", "(round(x, 4), True")), "wrong-estimate", 12),
    "fixed maxiter": (mutate(SOURCE, ("maxiter + 1", "101")), "ignores-maxiter", 14),
    "one short": (mutate(SOURCE, ("maxiter + 1", "maxiter")), "one-pass-short", 14),
    "counts from 0": (mutate(SOURCE, ("range(1, maxiter + 1)", "range(maxiter)")), "count-too-low", 14),
    "counts the first": (mutate(SOURCE, ("True, k", "True, k + 1")), "wrong-count", 14),
    "always True": (mutate(SOURCE, ("x, False", "x, True")), "wrong-flag", 14),
    "always False": (mutate(SOURCE, ("x, True", "x, False")), "wrong-flag", 14),
    "x alone": (mutate(SOURCE, ("(x, True, k)", "x")), "wrong-shape", 14),
    "returns the newest": (mutate(SOURCE, ("(x, False", "(u, False")), "keeps-worse-point", 14),
    "never stops": (mutate(SOURCE, ("<= 2 * delta", "< 0")), "does-not-converge", None),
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


ODD = ["None", "'text'", "math.nan", "(math.inf, True, math.nan)", "[[], {}, 1, 2]", "1 / 0"]


@pytest.mark.parametrize("result", ODD)
def test_odd_results_raise_nowhere(result):
    formula = define(f"def answer(*args): return {result}", "answer")
    wild = "[f(x) for x in (a, math.nan, math.inf, 1e300, -7.0, 1.0, 1.0, 2.0)]"
    search = define(f"{HEAD}{wild}; return {result}", "brent")
    for name in ("parabola_vertex", "cubic_minimizer"):
        assert examine(name, formula, 0).score <= 1
    assert examine("brent", search, 0).score <= 2
    assert isinstance(show.order(formula), Notice)
    assert isinstance(show.unguarded(formula, turning, 0, 90, (5, 15, 25)), Notice)
    assert "right" not in repr(show.examples(formula, {(1, 2): (3, 4), (1,): 2.0}))
    assert isinstance(show.steps(search, E, 0, 3), Picture)


def test_figures_of_unwritten_and_endless_functions():
    unwritten = define(HEAD + "raise NotImplementedError", "brent")
    assert "Write it above" in repr(show.explore_steps(unwritten, E, 0, 3))
    endless = define(HEAD + "while True: f(1.0)", "brent")
    assert isinstance(show.steps(endless, E, 0, 3), Picture)
    assert isinstance(show.order(lambda *args: 0.1), Notice)


def test_examples_tell_right_from_wrong():
    table = show.examples(lambda x: np.float64(2 * x), {(1,): 2, (2,): 5})
    assert isinstance(table, Table)
    assert [row[-1] for row in table.rows] == ["right", "not yet"]


def test_every_pass_of_the_widget_draws():
    for chosen in (1, 7, 10, 30):
        title = show.steps(brent, E, 0, 3, chosen).figure.axes[0].get_title()
        assert title.startswith(f"Pass {min(chosen, 10)}:")
