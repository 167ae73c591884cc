"""Lab 7: its model answers, the numbers in its text, and its figures."""

import math

import matplotlib.pyplot as plt
import numpy as np
import pytest
from lesson import assert_says, shown, task_verdict
from scipy import optimize
from support import (
    ROOT,
    define,
    mutate,
    reference,
    reference_source,
)

from lab_helpers.display.output import Notice, Picture, Table
from lab_helpers.labs.lab07_brent import figures as show
from lab_helpers.labs.lab07_brent.checks.steps import read_steps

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


HEAD = "def brent(f, a, b, tol=1e-5, maxiter=100):\n    "


ODD = ["None", "'text'", "math.nan", "(math.inf, True, math.nan)", "[[], {}, 1, 2]", "1 / 0"]


@pytest.mark.parametrize("result", ODD)
def test_odd_results_raise_nowhere(result):
    formula = define(f"def answer(*args): return {result}", "answer")
    wild = "[f(x) for x in (a, math.nan, math.inf, 1e300, -7.0, 1.0, 1.0, 2.0)]"
    search = define(f"{HEAD}{wild}; return {result}", "brent")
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
        assert title.startswith(f"Iteration {min(chosen, 10)}:")


def test_the_model_answer_refuses_or_says_false_on_bad_input():
    for ends in (3, 0), (1, 1), (math.nan, 3):
        with pytest.raises(ValueError, match="a < b"):
            brent(E, *ends)
    for value in math.nan, math.inf:
        assert brent(lambda x, value=value: value, 0, 3)[1] is False


@pytest.mark.parametrize("name", ["golden_point", "cut", "is_safe"])
def test_each_piece_gives_what_its_table_asks(name):
    (table,) = shown(7, show, name, reference(7, name))
    assert {row[-1] for row in table.rows} == {"right"}


def test_the_limit_of_accuracy_depends_on_the_minimum_value():
    def last_distinguishable(f):
        return min(x for x in np.geomspace(1e-30, 1, 301) if f(x) > f(0))

    assert last_distinguishable(lambda x: x * x + x**3) == 1e-30
    assert 5e-9 < last_distinguishable(lambda x: x * x + x**3 + 1) < 2e-8
    assert_says(7, r"\sqrt{2\varepsilon\,|f(x^*)|/f''(x^*)}")


def test_the_error_of_a_vertex_is_as_the_theorem_says():
    e1, e2, e3 = errors = np.array([3e-3, 2e-3, -4e-4])
    points = math.log(4) + errors
    error = reference(7, "parabola_vertex")(*points, *E(points)) - math.log(4)
    assert error == pytest.approx((e1 * e2 + e1 * e3 + e2 * e3) / 6, rel=0.01)  # E's ratio is 1/6
    assert_says(7, f"real root is {max(np.roots([1, 0, -1, -1]).real):.4f}")


def test_the_practice_on_paper():
    assert_says(7, f"so $u = {reference(7, 'parabola_vertex')(0, 1, 3, 5, 2, 8)}$")
    f = np.polynomial.Polynomial([0, -4, 0, 0, 1])
    known = *f(np.array([0, 2])), *f.deriv()(np.array([0, 2]))
    assert reference(7, "cubic_minimizer")(0, 2, *known) == 1
    assert_says(7, "values are {:g} and {:g}, and the slopes are {:g} and {:g}".format(*known))
    digits = [2, 3, 4]
    while digits[-1] < 12:
        digits.append(digits[-2] + digits[-3])
    assert_says(7, f"{', '.join(map(str, digits))}, so {len(digits) - 3} more")
    assert_says(7, f"take {math.ceil(8 / math.log10((1 + 5**0.5) / 2))} evaluations")


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        ({}, "marks the minima"),
        ({"radii": (137.63, 139.49)}, "two values of D"),
        ({"radii": (40.51, 42.37)}, "red should come first"),
        ({"radii": (42.37, 42.36)}, "own n"),
        ({"violet_entry": 59.527}, "not a minimizer"),
        ({"red_entry": 137.63}, "between 0 and 90"),
    ],
)
def test_the_task_of_the_rainbow(changed, words):
    grid, entries = np.linspace(0, 90), {}
    for name, n in ("red_entry", 1.331), ("violet_entry", 1.344):
        entries[name] = brent(lambda i, n=n: turning(i, n), 0, 90)[0]
        plt.plot(grid, turning(grid, n))
        plt.plot(entries[name], turning(entries[name], n), "o")
    values = {**entries, "radii": (42.4, 40.5), **changed}
    assert words in task_verdict("brent_rainbow", **values).message


@pytest.mark.parametrize(("exact", "words"), [(59.5267, "both minimize"), (1.03894, "radians")])
def test_the_task_of_the_exact_angle(exact, words):
    assert words in task_verdict("brent_scipy", scipy_entry=59.5267, exact_entry=exact).message
