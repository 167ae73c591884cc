"""Lab 2: the solution's values, the numbers in its prose, and its figures."""

import math
import sys
from functools import partial

import lesson
import numpy as np
import pytest
from pytest import approx
from scipy import optimize
from support import assert_right, reference_source

from lab_helpers.labs.lab02_newton import figures as show

lab = lesson.definitions(2)
says = partial(lesson.assert_says, 2)
shown = partial(lesson.shown, 2, show, "newton1d")
UPHILL = lesson.variant(2, "newton1d", ("-df(x)", "df(x)"))
WELL = lab.V, lab.dV, lab.d2V, (0.96, 1.5)


def estimates(df, d2f, x0, passes, method=lab.newton1d):
    return [x0] + [method(df, d2f, x0, 1e-14, k)[0] for k in range(1, passes + 1)]


def test_the_reference_passes():
    assert_right("newton1d", reference_source(2))


@pytest.mark.parametrize("curvature", [0.0, math.inf, math.nan])
def test_the_model_answer_is_not_fooled_by_bad_input(curvature):
    assert lab.newton1d(lab.dS, lambda x: curvature, 0.5) == (0.5, False, 0)
    assert lab.newton1d(lambda x: math.nan, lab.d2S, 0.5)[1] is False


def test_known_runs():
    path = estimates(lab.dS, lab.d2S, 0.5, 3)
    assert path[1:] == approx([0.7552224171, 0.7391416661, 0.7390851339], abs=1e-10)
    assert lab.newton1d(lab.dS, lab.d2S, 0.5) == (approx(0.7390851332151607, abs=1e-14), True, 4)
    assert lab.newton1d(lab.dW, lab.d2W, -0.25, 1e-10) == (approx(-0.290839, abs=1e-6), True, 4)
    assert lab.newton1d(lab.dW, lab.d2W, 0.3, 1e-10) == (approx(0.341571, abs=1e-6), True, 3)
    assert lab.d2W(0.341571) < 0 < lab.d2W(-0.290839)


@pytest.mark.parametrize("name, x0", [("V", 1.05), ("S", 0.5), ("W", -0.25), ("W", 0.3)])
def test_agrees_with_scipy(name, x0):
    df, d2f = getattr(lab, f"d{name}"), getattr(lab, f"d2{name}")
    theirs, report = optimize.newton(df, x0, d2f, tol=1e-6, full_output=True)
    assert lab.newton1d(df, d2f, x0, 1e-6) == (approx(theirs), True, report.iterations)


def test_given_derivatives():
    for f, df in ((lab.V, lab.dV), (lab.dV, lab.d2V), (lab.W, lab.dW), (lab.dW, lab.d2W)):
        assert df(1.1) == approx(f(1.1 + 1e-20j).imag / 1e-20)


def test_tables():
    path = estimates(lab.dS, lab.d2S, 0.5, 2)
    for k, (x, new) in enumerate(zip(path, path[1:]), 1):
        says(lesson.row(k, (x, lab.dS(x), lab.d2S(x), new - x, new), 7))
    path = estimates(lab.dS, lab.d2S, 0.5, 3, UPHILL)
    for k, (x, new) in enumerate(zip(path, path[1:]), 1):
        says(lesson.row(k, (x, lab.dS(x), lab.d2S(x), new), 4))


def test_bond_length():
    bond = lab.newton1d(lab.dV, lab.d2V, 1.05, 1e-10)
    assert bond == (approx(2 ** (1 / 6), abs=1e-12), True, 6)
    inflection = optimize.brentq(lab.d2V, 1.2, 1.3)
    says(f"{bond[0]:.10f}", f"Beyond {inflection:.3f}")
    assert lab.newton1d(lab.dV, lab.d2V, 1.2)[0] == approx(bond[0])
    assert lab.newton1d(lab.dV, lab.d2V, 1.3)[0] > 1e5


def test_root_of_the_cubic():
    cubic = np.polynomial.Polynomial([42, 7.45, -12.2, 1])
    path = estimates(cubic, cubic.deriv(), 12, 6)
    assert path[1:3] == approx([11.300375, 11.201895], abs=1e-6)
    assert path[-1] == approx(11.2)


def test_arctan_settles_from_one_start_only():
    assert abs(estimates(np.arctan, lab.arctan_curvature, 1.3, 6)[-1]) < 1e-9
    assert np.all(np.diff(np.abs(estimates(np.arctan, lab.arctan_curvature, 1.4, 6))) > 0)


def test_divergence_begins_where_the_text_says_and_is_drawn_on_the_curve():
    assert 1.39 < optimize.brentq(lambda x: 2 * x - (1 + x**2) * np.arctan(x), 1, 2) < 1.40
    says("Up to the start 1.39", "From 1.40")
    picture = show.jumps(lab.newton1d, lab.valley, np.arctan, lab.arctan_curvature, (-4, 4), 1.4)
    x, height = lesson.drawn(picture, "your iterates")
    assert x == approx(estimates(np.arctan, lab.arctan_curvature, 1.4, 6))
    assert height == approx(lab.valley(x))


@pytest.mark.skipif(sys.platform != "linux", reason="the run depends on the last bit of each sine")
def test_the_chaotic_run_ends_as_quoted_with_glibcs_sine():
    slopes = lambda x: 2 * x + 5 * math.cos(5 * x), lambda x: 2 - 25 * math.sin(5 * x)
    says(f"the run from 0 ends at {lab.newton1d(*slopes, 0, 1e-10, 500)[0]:.10f}")


def test_the_practice_on_paper():
    errors = 1 - np.array(estimates(lambda x: 1 - 1 / x, lambda x: x**-2, 0.5, 6))
    assert errors[6] < 1e-10 < errors[5]
    says(rf"{errors[5] * 1e10:.1f} \times 10^{{-10}}$ after 5 iterations, so 6")
    hyperbola = lambda x: x / math.hypot(1, x), lambda x: math.hypot(1, x) ** -3
    assert lab.newton_step(*hyperbola, 0.7) == approx(-(0.7**3))
    quartic = np.polynomial.Polynomial([0, 2, -1, 0, 0.25])
    assert lab.newton1d(quartic.deriv(), quartic.deriv(2), 0) == (0, False, 100)
    says(f"$f = {quartic(1)}$", f"at {optimize.brentq(quartic.deriv(), -3, 0):.4f}")
    steep = lambda x: 1e6 * math.exp(1e6 * x), lambda x: 1e12 * math.exp(1e6 * x)
    says(f"`{lab.newton1d(*steep, 0)}`", f"about {round(steep[0](-1e-6), -3):,.0f}")
    says(f"after {math.ceil(math.log(1e5))} iterations")


def test_runs_from_zero_are_chaotic():
    # Only the early growth of the gap holds on every processor; where the runs end does not.
    one, other = (np.array(estimates(lab.dW, lab.d2W, x0, 15)) for x0 in (0, 1e-12))
    assert one[1:] == approx(-2.5, abs=0.1)
    assert abs(one - other).max() > 1e-6
    assert lab.dW(np.linspace(-2.7, -2.3, 400)).max() < 0


def test_figures_show_a_right_answer():
    search, order, _, basins, _ = shown(lab.newton1d)
    assert lesson.drawn(search, "your new iterate")[0] == approx([1.0934930712])
    assert "Measured order: 2.0" in lesson.titles(order)
    for label, sign in (("ends at a minimizer", 1), ("at a maximizer", -1)):
        ends = lesson.drawn(basins, label)[1]
        assert len(ends) > 100
        assert np.all(sign * lab.d2W(ends) > 0)


def test_figures_follow_a_wrong_answer():
    search, order, *_ = shown(UPHILL)
    assert lesson.drawn(search, "your new iterate")[0] < 1
    assert "No order" in lesson.titles(order)


@pytest.mark.parametrize("x, words", [(1.05, "lowest point"), (1.25, "highest point")])
def test_model_names_its_vertex(x, words):
    assert words in lesson.titles(show.model(*WELL, x))


def test_an_estimate_out_of_view_is_reported():
    assert "outside the picture" in lesson.titles(show.search(lab.newton1d, *WELL, 1.24, 8))


def test_the_call_of_version_1_still_draws():
    picture = show.paths(lab.newton1d, np.arctan, lab.arctan_curvature, starts=[1.3, 1.4], passes=6)
    assert abs(lesson.drawn(picture, "from 1.4")[1][-1]) > 2


def test_figures_wait_for_an_answer():
    lesson.assert_asks_for_an_answer(shown(lesson.unwritten))


@pytest.mark.parametrize("kind", lesson.BROKEN)
def test_figures_survive_a_broken_answer(kind):
    lesson.assert_no_traceback(shown(lesson.BROKEN[kind]))
