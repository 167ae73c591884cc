"""Lab 3: the solution's values, the numbers in its prose, and its figures."""

from fractions import Fraction
from functools import partial

import lesson
import numpy as np
import pytest
from pytest import approx
from scipy import optimize
from support import assert_right, reference_source

from lab_helpers.labs.lab03_secant import figures as show

lab = lesson.definitions(3)
says = partial(lesson.assert_says, 3)
shown = partial(lesson.shown, 3, show, "secant1d")
FIXED_END = lesson.variant(3, "secant1d", ("x0, slope0, x1 =", "_, _, x1 ="))
MINIMIZER = 0.7390851332151607


def estimates(df, x0, x1, passes, method=lab.secant1d):
    return [x0, x1] + [method(df, x0, x1, 1e-14, k)[0] for k in range(1, passes + 1)]


def test_the_reference_passes():
    assert_right("secant1d", reference_source(3))


@pytest.mark.parametrize(
    "df", [lambda x: 1.0, lambda x: np.nan, lambda x: np.inf if x == 0 else x - 5]
)
def test_the_model_answer_is_not_fooled_by_bad_input(df):
    assert lab.secant1d(df, 0, 1) == (1, False, 0)


def test_a_short_step_is_no_proof():
    x, converged, passes = lab.secant1d(lab.dE, -3, -2)
    says(f"`({x:.1f}, {converged}, {passes})`, where the slope is {lab.dE(x):.2f}")
    far = estimates(lab.dE, -3, -2, 1)[-1]
    says(rf"to {far:.0f}, where the slope is about ${lab.dE(far) / 1e18:.0f} \times 10^{{18}}$")
    theirs, report = optimize.newton(lab.dE, -3, x1=-2, full_output=True)
    assert report.converged and lab.dE(theirs) < -3


def test_the_practice_on_paper():
    path = [Fraction(1), Fraction(2)]
    for _ in range(5):
        path.append(lab.secant_step(*path[-2:], path[-2] ** 2 - 2, path[-1] ** 2 - 2))
    says(f"give {path[2]}, {path[3]} and {path[4]}.")
    errors = [abs(x - 2**0.5) for x in path]
    says(f"= {errors[-1] / errors[-2] / errors[-3]:.3f}$")
    says(f"- 1 = {np.log(2) / np.log((1 + 5**0.5) / 2) - 1:.2f}$")
    *_, before, last = estimates(lambda x: x**3, 2, 1, 25)
    assert (last / before) ** 3 + (last / before) ** 2 == approx(1)
    says(f"$r = {last / before:.2f}$")


def test_known_runs():
    assert estimates(lab.dS, 0.4, 0.5, 3)[2:] == approx([0.763163, 0.737665, 0.739078], abs=1e-6)
    assert lab.secant1d(lab.dS, 0.4, 0.5) == (approx(0.7390851355575, abs=1e-12), True, 4)
    assert lab.secant1d(lab.dW, 0, -1) == (approx(-0.16367721846, abs=1e-11), True, 8)
    assert lab.secant1d(lab.dW, 0, -1, 1e-10) == (approx(-0.16367722118, abs=1e-11), True, 10)


def test_agrees_with_scipy():
    for df, x0, x1 in ((lab.dW, -0.1, -0.2), (lab.dS, 0.4, 0.5), (lab.dT, 0, 2)):
        theirs = optimize.newton(df, x0, x1=x1, tol=1e-10)
        assert lab.secant1d(df, x0, x1, 1e-10)[0] == approx(theirs, abs=1e-10)


def test_given_derivatives():
    for f, df in ((lab.T, lab.dT), (lab.W, lab.dW), (lab.dS, lab.d2S)):
        assert df(1.1) == approx(f(1.1 + 1e-20j).imag / 1e-20)


def test_tables():
    path = estimates(lab.dS, 0.4, 0.5, 2)
    for k, (x0, x1, new) in enumerate(zip(path, path[1:], path[2:]), 1):
        says(lesson.row(k, (x0, x1, lab.dS(x0), lab.dS(x1), new), 6))
    path = np.array(estimates(lab.dS, 0.4, 0.5, 5, FIXED_END)[2:])
    errors = abs(path - MINIMIZER)
    says(*(f"{lesson.row(k + 1, [path[k]], 6)} {errors[k]:.1e} |" for k in range(5)))
    assert errors[1:] / errors[:-1] == approx(0.09, abs=0.005)


def test_refraction():
    x = lab.secant1d(lab.dT, 0, 2)[0]
    assert np.sin(np.arctan(x)) / np.sin(np.arctan(2 - x)) == approx(1.33)
    wild = estimates(lab.dT, 3.5, 4, 3)[2:]
    says(f"to {wild[0]:.1f}, the second to {wild[1]:.1f}, and the third to {wild[2]:.0f}.")


def test_exchanged_starts_find_different_valleys():
    ends = [lab.secant1d(lab.dW, *starts)[0] for starts in ((0, -1), (-1, 0))]
    assert ends == approx([-0.163677, -0.776979], abs=1e-6)
    assert all(lab.W(x) < min(lab.W(x - 0.01), lab.W(x + 0.01)) for x in ends)


def test_root_of_the_cubic():
    path = estimates(np.polynomial.Polynomial([42, 7.45, -12.2, 1]), 13, 12, 2)
    assert path[2:] == approx([11.401575, 11.227209], abs=1e-6)


def test_the_symmetric_form_loses_digits():
    symmetric = lesson.variant(
        3, "secant1d", ("x1 - slope1 * (x1 - x0)", "(x0 * slope1 - x1 * slope0)")
    )
    hard = (lambda x: (x - 999999) / 3, 1000000.000001, 1000000.000002, 1e-5, 1)
    assert abs(lab.secant1d(*hard)[0] - 999999) < 1e-9
    assert 1e-5 < abs(symmetric(*hard)[0] - 999999) < 1e-3


def test_figures_show_a_right_answer():
    search, order, race, _ = shown(lab.secant1d)
    assert lesson.drawn(search, "your new iterate")[0] == approx(estimates(lab.dT, 3, 2.5, 2)[-1])
    assert "Measured order: 1.6" in lesson.titles(order)
    by_pass, by_cost = ([dict(ln.get_xydata()) for ln in ax.lines] for ax in race.figure.axes)
    assert by_pass[0][3] > by_pass[1][3]
    assert by_cost[0][6] < by_cost[1][6]


def test_figures_follow_a_wrong_answer():
    assert "Measured order: 1.00" in lesson.titles(shown(FIXED_END)[1])


def test_race_charges_for_repeated_evaluations():
    wasteful = lesson.variant(3, "secant1d", ("/ (slope1 - slope0)", "/ (df(x1) - df(x0))"))
    race = show.race(wasteful, lab.dS, lab.d2S, 0.4, 0.5, MINIMIZER)
    assert list(race.figure.axes[1].lines[0].get_xdata()) == [4, 7, 10, 13, 16]


def test_one_point_makes_no_line():
    assert "two different slopes" in lesson.titles(show.line(lab.T, lab.dT, (-1, 4), 2.0, 2.0))


def test_figures_wait_for_an_answer():
    lesson.assert_asks_for_an_answer(shown(lesson.unwritten))


@pytest.mark.parametrize("kind", lesson.BROKEN)
def test_figures_survive_a_broken_answer(kind):
    lesson.assert_no_traceback(shown(lesson.BROKEN[kind]))
