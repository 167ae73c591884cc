"""Lab 5: the four elimination methods, their checks, their figures and the game."""

import re
from functools import cache

import numpy as np
import pytest
from scipy import optimize
from support import ROOT, assert_right, assert_wrong, define, mutate, reference, reference_source

from lab_helpers.checks.engine import examine
from lab_helpers.display import elimination as show
from lab_helpers.display.output import Notice, Picture
from lab_helpers.display.probe_game import PAR, PROBES, SPAN, Position, reply
from lab_helpers.tracing import Watched, record

NAMES = "dichotomous_search", "interval_halving", "golden_reuse", "fibonacci_search"
D, H, G, F = NAMES
Q, SHOT = reference(5, "Q"), reference(5, "shot")

SOURCES = {
    D: """
def dichotomous_search(f, a, b, width, delta):
    if 2 * delta >= width: raise ValueError("delta")
    while b - a > width:
        m = (a + b) / 2
        p, q = m - delta, m + delta
        if f(p) > f(q): a = p
        else: b = q
    return a, b
""",
    H: """
def interval_halving(f, a, b, width):
    m = (a + b) / 2
    fm = f(m)
    while b - a > width:
        p, q = a + (b - a) / 4, b - (b - a) / 4
        fp, fq = f(p), f(q)
        if fp < fm: b, m, fm = m, p, fp
        elif fq < fm: a, m, fm = m, q, fq
        else: a, b = p, q
    return a, b
""",
    G: """
def golden_reuse(f, a, b, width):
    r = (3 - 5**0.5) / 2
    p, q = a + r * (b - a), b - r * (b - a)
    fp, fq = f(p), f(q)
    while b - a > width:
        if fp <= fq:
            b = q; q, fq = p, fp
            p = a + r * (b - a); fp = f(p)
        else:
            a = p; p, fp = q, fq
            q = b - r * (b - a); fq = f(q)
    return a, b
""",
    F: """
def fibonacci_search(f, a, b, width, eps=0.1):
    fib = [1, 1, 2]
    while (b - a) * (1 + 2 * eps) / fib[-1] > width: fib.append(fib[-1] + fib[-2])
    n = len(fib) - 2
    r = 1 - fib[n] / fib[n + 1]
    p, q = a + r * (b - a), b - r * (b - a)
    fp, fq = f(p), f(q)
    for k in range(2, n + 1):
        r = 1 - fib[n - k + 1] / fib[n - k + 2]
        if k == n: r = 0.5 - eps
        if fp <= fq:
            b = q; q, fq = p, fp
            p = a + r * (b - a); fp = f(p)
        else:
            a = p; p, fp = q, fq
            q = b - r * (b - a); fq = f(q)
    return (a, q) if fp <= fq else (p, b)
""",
}
LAST_CUT = "    return (a, q) if fp <= fq else (p, b)"
AT_THE_MIDDLE = "if k == n: r = 0.5 - eps", "pass"
NO_REUSE = "if fp <= fq:\n", "if f(p) <= f(q):\n"


def last_stage(lines):
    """Fibonacci search with both probes left at the midpoint, and then these lines."""
    return [AT_THE_MIDDLE, (LAST_CUT, f"    {lines}\n{LAST_CUT}")]


RIGHT = {
    "as a NumPy array": (D, [("return a, b", "return np.array([a, b])")]),
    "strict tests": (D, [("> width:", ">= width:"), ("f(p) > f(q)", "f(q) <= f(p)")]),
    "one array call": (D, [("f(p) > f(q)", "np.diff(f(np.array([p, q])))[0] < 0")]),
    "prints its value": (D, [("return a, b", "print(f((a + b) / 2)); return [a, b]")]),
    "recursive": (
        D,
        [
            ("while b", "if b"),
            ("b = q\n", "b = q\n        return dichotomous_search(f, a, b, width, delta)\n"),
        ],
    ),
    "plain halving": (H, []),
    "halving through a cache": (
        H,
        [
            ("    fm = f(m)", "    import functools; f = functools.cache(f)"),
            ("fp, fq = f(p), f(q)", "fp, fm, fq = f(p), f((a + b) / 2), f(q)"),
        ],
    ),
    "lazy, left first": (
        H,
        [("fp, fq = f(p), f(q)", "fp = f(p)"), ("elif fq", "elif (fq := f(q))")],
    ),
    "lazy, right first": (H, [("fp, fq = f(p), f(q)", "fq = f(q); fp = fm if fq < fm else f(p)")]),
    "quarters from the centre": (H, [("a + (b - a) / 4, b - (b - a) / 4", "(a+m)/2, (m+b)/2")]),
    "one probe ahead": (G, []),
    "mirrored": (
        G,
        [("p = a + r * (b - a);", "p = a+b-q;"), ("q = b - r * (b - a);", "q = a+b-p;")],
    ),
    "six decimals": (G, [("(3 - 5**0.5) / 2", "0.381966")]),
    "stages by logarithm": (
        G,
        [("while b - a > width", "for _ in range(math.ceil(math.log(width / (b - a), 1 - r)))")],
    ),
    "last probe in the longer part": (F, []),
    "last probe on the left": (F, last_stage("p = q - eps * (b - a); fp = f(p)")),
    "last probe on the right": (F, last_stage("q = p + eps * (b - a); fq = f(q)")),
    "eps of the half": (F, [("0.5 - eps", "0.5 - eps / 2")]),
    "both probes moved": (
        F,
        [
            ("range(2, n + 1)", "range(2, n)"),
            (
                LAST_CUT,
                "    a, b = (a, q) if fp <= fq else (p, b)\n"
                "    p, q = (a + b) / 2 - eps * (b - a), (a + b) / 2 + eps * (b - a)\n"
                "    return (a, q) if f(p) <= f(q) else (p, b)",
            ),
        ],
    ),
}

WRONG = [
    (D, [("f(p) > f(q)", "f(p) < f(q)")], "wrong-side", 6),
    (D, [("b = q", "b = p")], "cuts-too-much", 6),
    (D, [("a = p", "a = m"), ("b = q", "b = m")], "cuts-at-midpoint", 6),
    (D, [("m - delta, m + delta", "m - delta / 2, m + delta / 2")], "half-delta", 6),
    (D, [("(a + b) / 2", "(b - a) / 2")], "no-offset", 6),
    (D, [("if 2 * delta >= width", "if False")], "no-delta-guard", 9),
    (D, [("2 * delta >= width", "delta >= width")], "no-delta-guard", 9),
    (D, [("2 * delta >= width", "2 * delta > width")], "no-delta-guard", 9),
    (D, [("ValueError", "RuntimeError")], "raises", 9),
    (D, [("if f(p) > f(q): a = p\n        else", "if f(p) > f(q): a = p\n        if f(p) <= f(q)")], "repeats-evaluations", 8),
    (D, [("return a, b", "return (a + b) / 2")], "wrong-shape", 9),
    (D, [("return a, b", "return p, q")], "wrong-interval", 9),
    (H, [("fp, fq = f(p), f(q)", "fp, fm, fq = f(p), f(m), f(q)")], "repeats-evaluations", 7),
    (H, [("m, q, fq", "m, p, fp")], "wrong-centre", 6),
    (H, [("m, q, fq", "m, p, fq")], "wrong-centre", 6),
    (H, [("m, q, fq", "m, q, fm"), ("m, p, fp", "m, p, fm")], "wrong-centre", 6),
    (H, [("fp < fm", "fp > fm"), ("fq < fm", "fq > fm")], "wrong-side", 6),
    (H, [("b - a > width", "(b - a) / 2 > width")], "stops-early", 8),
    (H, [("b - a > width", "b - a > 1e-6")], "stops-late", 8),
    (H, [("return a, b", "return b, a")], "ends-out-of-order", 9),
    (H, [("return a, b", "print(a, b)")], "no-return", 9),
    (G, [NO_REUSE], "repeats-evaluations", 7),
    (G, [("fp <= fq", "fp > fq")], "wrong-side", 6),
    (G, [("q = b - r * (b - a);", "q = b + r * (b - a);")], "probe-outside", 6),
    (G, [("b - r * (b - a)", "b + r * (b - a)")], "probe-outside", 6),
    (G, [("b = q;", "b = b;")], "end-not-moved", 6),
    (G, [("b = q;", "b = b;"), ("fp <= fq", "fp < fq")], "end-not-moved", 6),
    (G, [("(3 - 5**0.5) / 2", "1 - 0.618")], "rounded-ratio", 9),
    (G, [("q, fq = p, fp", "q = p")], "stale-value", 6),
    (G, [("p = a + r * (b - a);", "p = r * (b - a);")], "no-offset", 6),
    (G, [("b - a > width", "b - a > width / 2")], "stops-late", 8),
    (G, [("return a, b", "return round(a, 1), round(b, 1)")], "wrong-interval", 9),
    (G, [("(3 - 5**0.5) / 2", "1 / 3")], "other-method", 1),
    (G, [("b - a > width", "b - a < width")], "no-search", 0),
    (F, [NO_REUSE], "repeats-evaluations", 7),
    (F, [AT_THE_MIDDLE], "last-probes-coincide", 8),
    (F, [("range(2, n + 1)", "range(2, n)")], "last-stage-missing", 8),
    (F, [("0.5 - eps", "0.5 - 0.01")], "wrong-last-offset", 8),
    (F, [(LAST_CUT, "    return (a, p) if fp <= fq else (p, b)")], "wrong-last-cut", 8),
    (F, [(" * (1 + 2 * eps)", "")], "plan-ignores-eps", 8),
    (F, [("1 + 2 * eps", "1 + eps")], "plan-ignores-eps", 8),
    (H, [("if fp < fm", "if fp < fq")], "wrong-centre", 6),
    (F, [("/ fib[-1] >", "/ fib[-2] >")], "wrong-plan", 8),
    (F, [("r = 1 - fib[n - k + 1] / fib[n - k + 2]", "pass")], "fixed-ratio", 6),
    (F, [("fp <= fq", "fp > fq")], "wrong-side", 6),
]  # fmt: skip


@pytest.mark.parametrize("name", NAMES)
def test_the_reference_passes(name):
    assert_right(name, reference_source(5))


@pytest.mark.parametrize("variant", RIGHT)
def test_right_answers_pass(variant):
    name, changes = RIGHT[variant]
    assert_right(name, mutate(SOURCES[name], *changes))


@pytest.mark.parametrize(("name", "changes", "mistake", "score"), WRONG)
def test_each_slip_is_named(name, changes, mistake, score):
    assert_wrong(name, mutate(SOURCES[name], *changes), mistake, score)


@pytest.mark.parametrize(("name", "other"), [(F, G), (G, F), (H, G), (G, H), (F, H)])
def test_another_method_earns_next_to_nothing(name, other):
    source = f"{SOURCES[other]}\n{name} = lambda f, a, b, width, *_: {other}(f, a, b, width)"
    assert_wrong(name, source, "other-method", 1)


JUNK = [
    "return None",
    "return 'ab'",
    "return 0.65, 0.94",
    "return f(a), math.nan",
    "return [f(x) for x in (a, b, math.nan, math.inf, a)] and (math.inf, -math.inf)",
    "return f(a) + f(b) + f(a) + f(b) + undefined",
    "while True: f(a)",
    "from scipy import optimize; return (optimize.golden(f, brack=(a, b)),) * 2",
]


@pytest.mark.parametrize("body", JUNK)
def test_junk_earns_next_to_nothing_and_breaks_no_figure(body):
    junk = define(f"def junk(f, a, b, *rest):\n    {body}", "junk")
    assert all(examine(name, junk, 0).score <= 1 for name in NAMES)
    assert isinstance(show.stages(junk, Q, 0, 2, 0.3), Picture | Notice)
    assert isinstance(show.race([junk] * 4, Q, 0, 2, 0.78), Picture | Notice)


def run(name, f, *args):
    return record(reference(5, name), Watched("f", f), *args)


def P(x):
    return x**2 - 7 * x + 12


@pytest.mark.parametrize(
    ("name", "args", "interval"),
    [
        (D, (P, 2, 4, 1.31, 0.3), (2.7, 4)),
        (D, (P, 2, 4, 1, 0.3), (3.05, 4)),
        (D, (P, 2, 4, 0.8, 0.3), (3.05, 3.825)),
        (H, (Q, 0, 2, 0.3), (0.625, 0.875)),
        (G, (Q, 0, 2, 0.3), (0.6525, 0.9443)),
        (G, (P, 2, 4, 0.6), (3.2361, 3.7082)),
        (F, (Q, 0, 2, 0.3), (0.7, 1)),
        (F, (Q, 0, 2, 0.3, 0.05), (0.725, 1)),
    ],
)
def test_worked_values(name, args, interval):
    assert run(name, *args).result == pytest.approx(interval, abs=5e-5)


@pytest.mark.parametrize(
    ("f", "start", "delta", "eps", "counts"),
    [
        (lambda x: np.exp(x) - 4 * x, (0, 3, 1e-5), 1e-6, 0.1, [38, 39, 28, 28]),
        (SHOT, (5, 85, 1), 0.05, 0.01, [14, 15, 11, 10]),
    ],
)
def test_evaluations_spent_to_trap_scipys_minimizer(f, start, delta, eps, counts):
    runs = [run(name, f, *start, *extra) for name, extra in zip(NAMES, ([delta], [], [], [eps]))]
    best = optimize.minimize_scalar(f, bounds=start[:2], options={"xatol": start[2] / 100}).x
    assert [each.count("f") for each in runs] == counts
    assert all(each.result[0] < best < each.result[1] for each in runs)


def test_the_tables_follow_the_reference():
    text = (ROOT / "solutions" / "05_elimination.py").read_text(encoding="utf-8")
    tables = re.findall(r"\$Q\$ there.*\n.*\n((?:# \|.*\n)+)", text)
    assert len(tables) == 4
    for name, table in zip(NAMES, tables):
        seen, probed = run(name, Q, 0, 2, 0.32, *[0.05] * (name == D)), set()
        for row in table.splitlines():
            probes, values, kept = (
                [float(x) for x in re.findall(r"-?[\d.]+", cell)] for cell in row.split("|")[2:5]
            )
            assert [Q(x) for x in probes] == pytest.approx(values, abs=0.006)
            assert kept[0] < probes[values.index(min(values))] < kept[1]
            probed |= set(probes)
        assert sorted(seen.points("f")) == pytest.approx(sorted(probed), abs=6e-5)
        assert seen.result == pytest.approx(kept, abs=6e-5)


def test_a_tape_defeats_close_probes():
    assert run(D, reference(5, "taped_shot"), 5, 85, 2, 0.001).result[0] == 5


def test_the_race_measures_the_rates_and_fibonaccis_lead():
    lines, bars = show.race([reference(5, name) for name in NAMES], Q, 0, 2, 0.780884).figure.axes
    rates = [float(re.search(r"× ([\d.]+)", line.get_label())[1]) for line in lines.lines]
    assert rates == pytest.approx([0.707, 0.707, 0.618, 0.618], abs=0.003)
    golden, fibonacci = (bar.get_width() for bar in bars.patches[2:])
    assert 1.14 < fibonacci / golden < 1.18


def test_no_play_beats_the_adversary_and_the_best_ties():
    @cache
    def best_score(now, left):
        if not left:
            return now.high - now.low
        replies = {reply(now, x, left - 1) for x in range(now.low + 1, now.high)}
        # Only the distances matter, so move each position to 0, short side first.
        moved = {Position(0, min(p.best - p.low, p.high - p.best), p.high - p.low) for p in replies}
        return min(best_score(each, left - 1) for each in moved)

    assert best_score(Position(0, None, SPAN), PROBES) == PAR == 11


@pytest.mark.parametrize(
    ("probes", "valley", "verdict"),
    [
        ([30, 50, 20, 10, 11], None, "tied"),
        ([40, 41, 20, 21, 21], None, "Fibonacci wins"),
        ([40, 41, 39, 1, 2], 40.2, "luck"),
    ],
)
def test_the_verdict(probes, valley, verdict):
    assert verdict in show.game(probes, valley).figure.axes[0].get_title()


def test_the_buttons_play_and_clear_the_board():
    widget = show.play()
    for widget.where.value in (30, 50, 20, 10, 11):
        widget.fire.click()
    assert widget.fire.disabled and widget.shown.png == show.game([30, 50, 20, 10, 11]).png
    widget.again.click()
    assert not widget.fire.disabled and widget.shown.png == show.game().png
    assert isinstance(show.game([80]), Notice)
