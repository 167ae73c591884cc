"""Lab 6: its model answers, the numbers in its text, and its figures."""

import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
from junk import JUNK_BRACKETS
from lesson import assert_says, task_verdict, titles, variant
from scipy import optimize
from support import ROOT, define, reference

from lab_helpers.display.output import Notice, Picture
from lab_helpers.labs.lab06_bracketing import figures as show
from lab_helpers.problems import PHI
from lab_helpers.tracing import Watched, record

WALK, SEARCH = NAMES = "bracket_minimum", "bracket_and_search"
E, COST = reference(6, "E"), reference(6, "cost")


@pytest.mark.parametrize("body", JUNK_BRACKETS)
def test_junk_breaks_no_figure(body):
    junk = define(f"def junk(f, x0, step, *rest):\n    {body}", "junk")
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


def test_a_huge_end_value_does_not_stop_the_search():
    with np.errstate(over="ignore"):
        results = [reference(6, SEARCH)(E, start, 1) for start in range(-2000, 0)]
    assert all(converged and abs(x - np.log(4)) < 1e-3 for x, converged, _ in results)


def test_subtracting_two_means_falls_into_the_trap_that_the_text_describes():
    plain = variant(
        6,
        SEARCH,
        ("fu = f(u)", "fu, old = f(u), (fa + fx + fb) / 3"),
        ("abs(fu - f_dropped) / 3", "abs((fa + fx + fb) / 3 - old)"),
    )
    x, converged, _ = plain(E, -269, 1)
    assert converged
    assert_says(6, f"convergence at {x:.2f}, where the slope is {np.exp(x) - 4:.0f}.")
    changes = show.progress(plain, E, -269, 1).figure.axes[1].lines[0].get_ydata()
    assert min(changes) > 1  # as powers of ten: the figure is not fooled too


def test_a_tie_is_a_bracket_by_the_labs_definition():
    a, m, b = run(WALK, np.square, -1, 2).result
    assert a < m < b and a**2 == m**2 < b**2
    assert_says(6, r"f(m) \le f(a) \quad\text{and}\quad f(m) \le f(b)")
    assert "trapped" in titles(show.three_points(np.square, a, m, b))


def test_model_answers_do_not_converge_on_nan():
    assert run(WALK, lambda x: np.nan, 0, 1).error == "RuntimeError"
    for f in (lambda x: np.nan), (lambda x: np.nan if 1.3 < x < 1.5 else E(x)):
        assert run(SEARCH, f, 0, 0.1).result[1] is False


def test_what_the_sliders_show():
    first = next(t for t in range(11, 61) if COST(t) >= COST(10))
    assert_says(6, f"From 11 to {first - 1} cm", f"From {first} cm it is higher")
    usual, strict, off = (
        run(SEARCH, COST, 2, 1, 1e-4, ftol, 1e-15).result for ftol in (1e-6, 1e-10, 0)
    )
    assert usual[2] < strict[2] == off[2]


def test_the_practice_on_paper():
    for start in 0, 20:
        seen = run(WALK, lambda x: (x - 10) ** 2, start, 1, 2)
        points, bracket = (
            ", ".join(f"{x:g}" for x in xs) for xs in (seen.points("f"), seen.result)
        )
        assert_says(6, f"are {points}, and the bracket is ({bracket}), for {seen.count('f')} ev")
    advances = run(WALK, lambda x: max(1000 - x, 1e6 * (x - 1000)), 0, 1).count("f") - 2
    bound = np.log1p(1000 * (PHI - 1)) / np.log(PHI)
    assert advances <= np.ceil(bound)
    assert_says(6, f"= {bound:.2f}$, so at most {np.ceil(bound):g} iterations")
    t = optimize.minimize_scalar(COST, bracket=(2, 3)).x
    bend = (COST(t - 0.01) - 2 * COST(t) + COST(t + 0.01)) / 0.01**2
    floor = np.sqrt(2 * np.finfo(float).eps * COST(t) / bend)
    assert_says(6, f"= {t:.3f}$", f"= {bend:.4f}$", f"= {np.sqrt(0.02 / bend):.2f}$ cm")
    assert_says(6, rf"= {floor * 1e7:.1f} \times 10^{{-7}}$ cm")


@pytest.mark.parametrize(
    ("point", "words"),
    [(2.838, "turns round"), (3.2618, "uphill"), (2.9382, "starts from 3"), (2.9, "growth")],
)
def test_the_task_of_the_first_advance(point, words):
    assert words in task_verdict("bracket_by_hand", first_advance=point).message


@pytest.mark.parametrize(
    ("theirs", "words"),
    [
        (optimize.bracket(E, 0, 0.1)[:3], "Both are brackets"),
        (optimize.bracket(E, 0, 0.1), "3 are wanted"),
        ((0, 0.1, 0.26), "not the lowest"),
        ((1.4, 0, 3), "between"),
    ],
)
def test_the_task_of_two_brackets(theirs, words):
    verdict = task_verdict("bracket_scipy", my_bracket=(0.9, 1.6, 2.7), scipy_bracket=theirs)
    assert words in verdict.message


@pytest.mark.parametrize(
    ("t", "height", "words"),
    [(19.22, 48.04, "marks yours"), (19.22, 0, "off the curve"), (48.04, 0, "not a minimizer")],
)
def test_the_task_of_the_wall(t, height, words):
    grid = np.linspace(2, 50)
    plt.plot(grid, COST(grid))
    plt.scatter(t, height)
    assert words in task_verdict("bracket_wall", thickness=t, scipy_thickness=19.217).message
