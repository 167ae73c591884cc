"""Lab 4: the solution's values, the numbers in its prose, and its figures."""

from functools import partial

import lesson
import numpy as np
import pytest
from pytest import approx
from scipy import optimize
from support import assert_right, reference_source

from lab_helpers import read_only
from lab_helpers.labs.lab04_backtracking import figures as show

lab = lesson.definitions(4)
says = partial(lesson.assert_says, 4)
shown = partial(lesson.shown, 4, show, "backtracking")
BOWL = lab.bowl, lab.Dbowl, lab.X, lab.P
OVAL = lab.oval, lambda x: x * (2, 6), np.array([2.0, 1.0])
QUAKE = lab.misfit, lab.Dmisfit, lab.GUESS
LOG = lab.log_valley, lambda x: 1 - 1 / x, np.array([3.0]), np.array([-6.0])
GREATER = ("while not f(x + alpha * p) <=", "while f(x + alpha * p) >")


def test_both_forms_of_the_loop_pass():
    assert_right("backtracking", reference_source(4))
    assert_right("backtracking", reference_source(4).replace(*GREATER))


@pytest.mark.filterwarnings("ignore:invalid value")
def test_only_the_taught_form_retreats_from_nan():
    greater = lesson.variant(4, "backtracking", GREATER)
    says(
        f"returns {greater(*LOG)}, where",
        f"shrinks the step length to {lab.backtracking(*LOG):.2f}.",
    )
    assert "returned 1, where f is nan" in lesson.titles(show.search(greater, *LOG))
    assert "returned 0.43" in lesson.titles(show.search(lab.backtracking, *LOG))


@pytest.mark.parametrize(
    "args", [(lambda x: np.nan, *BOWL[1:]), (*BOWL[:3], -lab.P), (*BOWL, 1, 1), (*BOWL, np.inf)]
)
def test_the_model_answer_refuses_what_would_never_end(args):
    with pytest.raises(ValueError, match="descent direction"):
        lab.backtracking(*args)


def test_a_given_array_cannot_be_changed_by_accident():
    guess = place = lab.GUESS.copy()
    read_only(guess)
    with pytest.raises(ValueError, match="output array is read-only"):
        place += 1
    assert lab.backtracking(lab.misfit, lab.Dmisfit, guess, -lab.Dmisfit(guess)) > 0


def test_the_maps_show_the_stations():
    for picture in (
        show.readings(lab.STATIONS, lab.MEASURED, lab.GUESS, lab.MAP),
        show.fixed_step(*QUAKE, lab.MAP, 0.3, lab.STATIONS),
        show.ray_and_slice(*QUAKE, -lab.GUESS, lab.MAP, 1, lab.STATIONS),
        shown(lab.backtracking)[-1],
    ):
        assert approx(lab.STATIONS) == lesson.drawn(picture, "station").T


def test_the_practice_on_paper():
    def f(x):
        return x @ (x * (1, 4))

    x, p = np.array([2.0, 1.0]), np.array([-4.0, -8.0])
    step = lab.backtracking(f, lambda x: x * (2, 8), x, p, 1, 0.5, 0.25)
    edge = optimize.brentq(lambda alpha: f(x + alpha * p) - 8 + 20 * alpha, 0.01, 1)
    says(
        f"{f(p):g}\\alpha^2",
        f"= {edge:.4f}$",
        f"returns {step}, after {1 - np.log2(step):g} trials",
    )
    path = [(-1) ** k * (1 + 2.0**-k) for k in range(20)]
    passed = [
        lab.meets_armijo(a * a, 2 * a * (b - a), 1, b * b, 1e-4) for a, b in zip(path, path[1:])
    ]
    says(f"for $k = {passed.index(False)}$")
    # The bound of Problem 4 is reached on a parabola of curvature L.
    step = lab.backtracking(lambda x: 50 * x @ x, lambda x: 100 * x, x, -100 * x, 1, 0.5, 0.25)
    assert step > 0.0075
    says(f"at most {1 - np.log2(step):g} trials", f"at least ${0.25 * 0.0075:g}")


def test_known_step_beside_scipy():
    ours, theirs = lab.backtracking(*BOWL), optimize.line_search(*BOWL)[0]
    assert ours == approx(0.04710128697246249, rel=1e-12)
    assert theirs == approx(0.025747218202684, rel=1e-9)
    says(f"0.9^{{29}} = {ours:.6f}", f"minimizer, {theirs:.6f}")
    cheap = lab.backtracking(*BOWL, 1, 0.5)
    falls = [lab.bowl(lab.X) - lab.bowl(lab.X + step * lab.P) for step in (ours, cheap, theirs)]
    says(
        f"by {falls[0]:.1f}, while {cheap} lowers it by {falls[1]:.1f}", f"possible {falls[2]:.1f}"
    )


def test_slope_and_edge():
    slope, bend = lab.grad(lab.bowl)(lab.X) @ lab.P, lab.P @ lab.P
    says(f"- {-slope:g}\\alpha", f"{bend}\\alpha^2", f"approx {-slope * (1 - 1e-4) / bend:.4f}")


def test_worked_example():
    f, Df, x = OVAL
    for k, step in enumerate(0.6 ** np.arange(4), 1):
        line = f(x) - 0.25 * step * Df(x) @ Df(x)
        says(lesson.row(k, (step, f(x - step * Df(x)), line), 3))
    assert lab.backtracking(*OVAL, -Df(x), 1, 0.6, 0.25) == approx(0.216)
    assert lab.backtracking(*OVAL, np.array([-4.0, 0.0]), 1, 0.6, 0.25) == approx(0.6)


def test_the_bug_hides_on_the_way_straight_down():
    faulty = lesson.variant(4, "backtracking", ("Df(x) @ p", "-Df(x) @ Df(x)"))
    assert faulty(*OVAL, np.array([-4.0, -6.0]), 1, 0.6, 0.25) == approx(0.216)
    assert faulty(*OVAL, np.array([-1.0, 0.0]), 1, 0.6, 0.25) < 1e-14


def test_earthquake():
    assert lab.Dmisfit(lab.GUESS) == approx(optimize.approx_fprime(lab.GUESS, lab.misfit), 1e-5)
    best = optimize.minimize(lab.misfit, lab.GUESS).x

    def miss(picture):
        return np.linalg.norm(lesson.drawn(picture, "end").ravel() - best)

    crawls, lands, leaps = (miss(show.fixed_step(*QUAKE, lab.MAP, a)) for a in (0.02, 0.3, 0.7))
    assert lands < 0.01 and min(crawls, leaps) > 10
    assert miss(show.descent(lab.backtracking, *QUAKE, lab.MAP, 1, 0.5, 0.25)) < 0.01
    assert miss(show.descent(lab.backtracking, *QUAKE, lab.MAP, 0.005, 0.5, 0.25)) > 40


def test_figures_show_a_right_answer():
    search, cost, *_ = shown(lab.backtracking)
    assert lesson.drawn(search, "your trial, above the line")[0] == approx([1, 0.8])
    assert lesson.drawn(search, "step length returned")[0] == approx([0.64])
    rhos, trials = lesson.drawn(cost, "your function")
    assert trials == approx(1 + np.ceil(np.log(516 * 0.9999 / 10020.5) / np.log(rhos)))
    counts = dict(zip(rhos.round(2), trials))
    says(f"{counts[0.9]:g} trials for $\\rho = 0.9$, and {counts[0.5]:g} for")


def test_figures_follow_a_wrong_answer():
    late = lesson.variant(4, "backtracking", ("return alpha", "return alpha * rho"))
    assert lesson.drawn(shown(late)[0], "step length returned")[0] == approx([0.512])


def test_figures_wait_for_an_answer():
    lesson.assert_asks_for_an_answer(shown(lesson.unwritten))


@pytest.mark.parametrize("kind", lesson.BROKEN)
def test_figures_survive_a_broken_answer(kind):
    lesson.assert_no_traceback(shown(lesson.BROKEN[kind]))
