"""Lab 5: right variants get full marks, and slips are told truly, on every seed."""

import pytest
from junk import JUNK_INTERVALS
from support import assert_right, assert_wrong, define, mutate, reference_source

from lab_helpers.checks.engine import examine

NAMES = "dichotomous_search", "interval_halving", "golden_reuse", "fibonacci_search"
D, H, G, F = NAMES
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
    (D, [("f(p) > f(q)", "f(p) < f(q)")], "wrong-side", "steps"),
    (D, [("b = q", "b = p")], "cuts-too-much", "steps"),
    (D, [("a = p", "a = m"), ("b = q", "b = m")], "cuts-at-midpoint", "steps"),
    (D, [("m - delta, m + delta", "m - delta / 2, m + delta / 2")], "half-delta", "steps"),
    (D, [("(a + b) / 2", "(b - a) / 2")], "no-offset", "steps"),
    (D, [("2 * delta >= width", "3 * delta >= width")], "eager-guard", "guard"),
    (D, [("> width", "> 0.9 * width")], "stops-late", "stop"),
    (D, [("if 2 * delta >= width", "if False")], "no-guard", "guard"),
    (D, [("2 * delta >= width", "delta >= width")], "no-guard", "guard"),
    (D, [("2 * delta >= width", "2 * delta > width")], "no-guard", "guard"),
    (D, [("ValueError", "RuntimeError")], "no-guard", "guard"),
    (D, [("if f(p) > f(q): a = p\n        else", "if f(p) > f(q): a = p\n        if f(p) <= f(q)")], "repeats-evaluations", "evaluations"),
    (D, [("return a, b", "return (a + b) / 2")], "wrong-shape", "returns"),
    (D, [("return a, b", "return p, q")], "wrong-interval", "returns"),
    (H, [("fp, fq = f(p), f(q)", "fp, fm, fq = f(p), f(m), f(q)")], "repeats-evaluations", "evaluations"),
    (H, [("m, q, fq", "m, p, fp")], "wrong-step", "steps"),
    (H, [("m, q, fq", "m, p, fq")], "wrong-step", "steps"),
    (H, [("m, q, fq", "m, q, fm"), ("m, p, fp", "m, p, fm")], "wrong-step", "steps"),
    (H, [("fp < fm", "fp > fm"), ("fq < fm", "fq > fm")], "wrong-side", "steps"),
    (H, [("b - a > width", "(b - a) / 2 > width")], "stops-early", "stop"),
    (H, [("b - a > width", "b - a > 1e-6")], "stops-late", "stop"),
    (H, [("return a, b", "return b, a")], "ends-out-of-order", "returns"),
    (H, [("return a, b", "print(a, b)")], "no-return", "returns"),
    (G, [NO_REUSE], "repeats-evaluations", "evaluations"),
    (G, [("fp <= fq", "fp > fq")], "wrong-side", "steps"),
    (G, [("q = b - r * (b - a);", "q = b + r * (b - a);")], "wrong-step", "steps"),
    (G, [("b - r * (b - a)", "b + r * (b - a)")], "wrong-step", "steps"),
    (G, [("b = q;", "b = b;")], "wrong-step", "steps"),
    (G, [("b = q;", "b = b;"), ("fp <= fq", "fp < fq")], "wrong-side", "steps"),
    (G, [("(3 - 5**0.5) / 2", "1 - 0.618")], "rounded-ratio", "steps"),
    (G, [("q, fq = p, fp", "q = p")], "wrong-side", "steps"),
    (G, [("p = a + r * (b - a);", "p = r * (b - a);")], "no-offset", "steps"),
    (G, [("b - a > width", "b - a > width / 2")], "stops-late", "stop"),
    (G, [("return a, b", "return round(a, 1), round(b, 1)")], "wrong-interval", "returns"),
    (G, [("(3 - 5**0.5) / 2", "1 / 3")], "wrong-step", "steps"),
    (G, [("b - a > width", "b - a < width")], "no-search", "all"),
    (F, [NO_REUSE], "repeats-evaluations", "evaluations"),
    (F, [AT_THE_MIDDLE], "wrong-last-probe", "steps"),
    (F, [("range(2, n + 1)", "range(2, n)")], "stops-early", "stop"),
    (F, [("0.5 - eps", "0.5 - 0.01")], "wrong-last-probe", "steps"),
    (F, [(LAST_CUT, "    return (a, p) if fp <= fq else (p, b)")], "wrong-interval", "returns"),
    (F, [(" * (1 + 2 * eps)", "")], "plan-ignores-eps", "stop"),
    (F, [("1 + 2 * eps", "1 + eps")], "plan-ignores-eps", "stop"),
    (H, [("if fp < fm", "if fp < fq")], "wrong-side", "steps"),
    (F, [("/ fib[-1] >", "/ fib[-2] >")], "wrong-plan", "stop"),
    (F, [("r = 1 - fib[n - k + 1] / fib[n - k + 2]", "pass")], "wrong-step", "steps"),
    (F, [("fp <= fq", "fp > fq")], "wrong-side", "steps"),
]  # fmt: skip


@pytest.mark.parametrize("name", NAMES)
def test_the_reference_passes(name):
    assert_right(name, reference_source(5))


@pytest.mark.parametrize("variant", RIGHT)
def test_right_answers_pass(variant):
    name, changes = RIGHT[variant]
    assert_right(name, mutate(SOURCES[name], *changes))


@pytest.mark.parametrize(("name", "changes", "mistake", "blamed"), WRONG)
def test_each_slip_is_named(name, changes, mistake, blamed):
    assert_wrong(name, mutate(SOURCES[name], *changes), mistake, blamed)


@pytest.mark.parametrize(("name", "other"), [(F, G), (G, F), (H, G), (G, H), (F, H)])
def test_another_method_is_blamed_on_its_steps(name, other):
    source = f"{SOURCES[other]}\n{name} = lambda f, a, b, width, *_: {other}(f, a, b, width)"
    assert_wrong(name, source, "wrong-step", "steps")
    assert examine(name, define(source, name), 0).score <= 4


@pytest.mark.parametrize("body", JUNK_INTERVALS)
@pytest.mark.parametrize("name", NAMES)
def test_junk_earns_next_to_nothing(name, body):
    junk = define(f"def {name}(f, a, b, *rest):\n    {body}", name)
    assert examine(name, junk, 0).score <= 1
