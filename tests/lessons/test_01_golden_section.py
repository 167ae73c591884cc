"""Labs 0 and 1: the solutions' values, the numbers in their prose, their tasks and figures."""

import math
from functools import partial

import lesson
import numpy as np
import pytest
from answers import GOLDEN
from pytest import approx
from scipy import constants, optimize
from support import assert_right, define, mutate, reference_source

from lab_helpers.labs.lab01_golden import figures as show

lab = lesson.definitions(1)
golden_section, E = lab.golden_section, lab.E
says = partial(lesson.assert_says, 1)
shown = partial(lesson.shown, 1, show, "golden_section")
PHI, EPSILON = (1 + 5**0.5) / 2, np.finfo(float).eps


def test_the_references_pass():
    assert_right("golden_section", reference_source(1))
    assert_right("midpoint", reference_source(0))


def test_worked_values():
    assert golden_section(E, 0, 3) == (approx(1.386290222451367, abs=1e-13), True, 24)
    assert golden_section(E, 0, 3, 1e-3) == (approx(1.385998267147321, abs=1e-13), True, 15)
    assert golden_section(E, 0, 3, 1e-5, 15)[1:] == (False, 15)
    assert optimize.golden(E, brack=(0, 3), tol=0.001) == approx(1.3862578679031485)


def test_the_model_answer_is_not_fooled_by_bad_input():
    assert golden_section(lambda x: math.nan, 0, 3)[1] is False
    for ends in (3, 0), (1, 1), (math.nan, 1):
        with pytest.raises(ValueError, match="a < b"):
            golden_section(E, *ends)


def test_the_floor_depends_on_the_function():
    def error(lift):
        x, converged, _ = golden_section(lambda x: (x - 1.3) ** 2 + lift, 0, 3, 1e-15)
        assert converged
        return abs(x - 1.3)

    assert error(0) < 2e-15
    assert error(1e6) == approx(8e-6, rel=0.1)
    for lift in 1, 1e3, 1e6, 1e9:
        assert 0.1 < error(lift) / math.sqrt(2 * EPSILON * lift / 2) < 1.5
    says(r"\sqrt{2 \varepsilon\,|f(x^*)| / f''(x^*)}")


def test_the_figure_of_the_floors_is_as_described():
    picture = show.floors(golden_section, E, 0, 3, math.log(4))
    lifted, plain, square = (line.get_ydata()[-1] for line in picture.figure.axes[0].lines[1:])
    assert 1e-6 < lifted < 3e-5 and 1e-9 < plain < 5e-8 and square < 1e-14
    assert golden_section(E, 0, 3, 1e-12)[1]


def test_two_valleys_converge_to_the_shallow_one():
    assert golden_section(lab.two_valleys, 0, 3)[:2] == (approx(2, abs=1e-4), True)
    assert lab.golden_step(lab.two_valleys, 0, 3)[0] > 1


def test_wiens_constant():
    peak = golden_section(lab.dimness, 1, 11, 1e-7)[0]
    assert constants.h * constants.c / constants.k / peak == approx(constants.Wien)


def test_the_table_in_the_text():
    a, b = 0, 3
    for _ in range(3):
        left, right = b - (b - a) / PHI, a + (b - a) / PHI
        says(lesson.row("", (left, right, E(left), E(right)), 4)[3:])
        before, (a, b) = (a + b) / 2, lab.golden_step(E, a, b)
        says(f"{b:.4f}] | {(a + b) / 2:.4f} | {abs((a + b) / 2 - before):.4f} |")


def test_the_practice_on_paper():
    def parabola(x):
        return x**2 - 7 * x + 12

    a, b = lab.golden_step(parabola, *lab.golden_step(parabola, 2, 4))
    says(f"leave $[{a:.4f}, {b}]$. The estimate is {(a + b) / 2:.4f}", f"most {(b - a) / 2:.4f}")
    thirds, golden = math.log(1e6, 1.5), math.log(1e6, PHI)
    says(f"{thirds:.2f}$: {math.ceil(thirds)} iterations, {2 * math.ceil(thirds)} evaluations")
    says(f"{golden:.2f}$: {math.ceil(golden)} iterations, {math.ceil(golden) + 1} evaluations")
    says(f"is {2**0.5:.3f} at")
    floor = math.sqrt(2 * 2.2e-16 * 1000 / 0.02)
    says(
        rf"{floor * 1e6:.1f} \times 10^{{-6}}", f"about {math.log(0.5 / floor, PHI):.0f} iterations"
    )


def own_intervals(search, passes=3):
    picture = show.search(search, E, 0, 3, passes)
    if "your interval" not in [line.get_label() for line in picture.figure.axes[1].lines]:
        return None
    return lesson.drawn(picture, "your interval")[0].reshape(-1, 3)[:, :2]


OTHER_NAMES = """
def golden_section(f, a, b, tol, maxiter):
    passes, moved, low, high = 0, 0.0, a, b
    while passes < maxiter:
        passes += 1
        c = (high - low) * (5 ** 0.5 - 1) / 2
        low, high = (low, low + c) if f(high - c) <= f(low + c) else (high - c, high)
        moved += c
    return (low + high) / 2, False, passes
"""


@pytest.mark.parametrize("source", [GOLDEN, OTHER_NAMES])
def test_the_search_figure_shows_the_students_own_interval(source):
    due = [(0, 1.8541), (0.7082, 1.8541), (1.1459, 1.8541)]
    assert own_intervals(define(source, "golden_section")) == approx(np.array(due), abs=1e-4)


def test_a_wrong_interval_is_drawn_as_it_is():
    wrong = define(mutate(GOLDEN, ("b = right", "b = left")), "golden_section")
    assert own_intervals(wrong)[0] == approx([0, 1.1459], abs=1e-4)
    assert "your a = 0.0000 and b = 1.1459" in lesson.titles(show.search(wrong, E, 0, 3, 1))


def test_no_interval_is_claimed_for_a_function_that_holds_none():
    assert own_intervals(lambda f, a, b, tol, n: golden_section(f, a, b, tol, n)) is None


def test_only_the_golden_notch_reuses_a_probe():
    notches = np.arange(0.2, 0.485, 0.01)
    assert [rho for rho in notches if "reused" in lesson.titles(show.reuse(rho))] == approx([0.38])


def test_the_blind_search_hides_the_curve_until_the_last_probe():
    game = show.play_blind(lab.dimness, 1, 11)
    for x in 3, 8, 8, 6, 4.5, 5.2, 4.8:
        assert len(game.shown.figure.axes[0].lines) == 1
        game.where.value = x
        game.probe.click()
    assert game.probe.disabled
    assert lesson.titles(game.shown) == (
        f"Your length: 0.70. Golden section search is sure to reach {10 / PHI**5:.2f}"
    )
    game.again.click()
    assert "Probes left: 6" in lesson.titles(game.shown)
    assert "from 1 to 11" in show.blind(lab.dimness, 1, 11, [0]).text


def test_the_calls_of_version_1_still_draw():
    pictures = show.curve(E, 1, 11, ylabel="y"), show.reuse()
    long = show.convergence(golden_section, E, 0, 3, minimizer=np.log(4), passes=70)
    assert all(picture.png for picture in (*pictures, long))


def test_figures_wait_for_an_answer():
    lesson.assert_asks_for_an_answer(shown(lesson.unwritten))


@pytest.mark.parametrize("kind", lesson.BROKEN)
def test_figures_survive_a_broken_answer(kind):
    lesson.assert_no_traceback(shown(lesson.BROKEN[kind]))
