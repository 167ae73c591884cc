"""Lab 9: its model answers, the numbers in its text, and its figures."""

import warnings

import matplotlib.pyplot as plt
import numpy as np
import pytest
from lesson import assert_says, shown, task_verdict
from scipy import optimize
from support import ROOT, define, reference, reference_source

from lab_helpers.display.output import Notice, Picture
from lab_helpers.labs.lab09_fitting import figures as show

SOURCE = reference_source(9)
fit_decay, fit_separable, power, slope, T, V, X, Y = (
    reference(9, name)
    for name in (
        *("fit_decay", "fit_separable", "power", "voltage_slope"),
        *("TIMES", "VOLTS", "DISTANCES", "PERIODS"),
    )
)


def test_worked_values():
    assert fit_decay(T, V, 0.5, 1) == pytest.approx(0.79727216, abs=5e-9)
    scale, k, _ = fit_separable(power, X, Y, 1, 2)
    assert (round(scale, 3), round(k, 5)) == (365.419, 1.49968)
    assert round(scale * 2.77**k, -1) == 1680


def test_the_planets_agree_with_a_fit_of_both_parameters():
    theirs = optimize.curve_fit(lambda x, s, k: s * x**k, X, Y, p0=(300, 1.4))[0]
    rss = np.sum((Y - theirs[0] * X ** theirs[1]) ** 2)
    assert fit_separable(power, X, Y, 1, 2) == pytest.approx((*theirs, rss), rel=1e-6)


@pytest.mark.filterwarnings("ignore:this R")
def test_the_notebooks_tables():
    text = (ROOT / "solutions" / "09_fitting.py").read_text(encoding="utf-8")
    for i, r in enumerate([0.5, 1, *(fit_decay(T, V, 0.5, 1, 0, n) for n in range(1, 6))]):
        error = np.sum((V - np.exp(-r * T)) ** 2)
        assert f"| {i} | {r:.6f} | {slope(r):.6f} | {error:.6f} |" in text
    rows = [(k, k) for k in (1.25, 1.45, 1.5, 1.55, 1.75)] + [(k, 2) for k in (1.76, 2.24, 2)]
    for k, scaled_for in rows:
        scale = np.linalg.lstsq(X[:, None] ** scaled_for, Y, rcond=None)[0][0]
        assert f"| {k:.2f} | {scale:.1f} | {np.sum((Y - scale * X**k) ** 2):,.0f} |" in text


def test_a_poor_guess_runs_away():
    with pytest.warns(UserWarning, match="not at a minimum"):
        assert fit_decay(T, V, 3, 4, 1e-10, 8) > 10


@pytest.mark.parametrize(
    "result", ["None", "'text'", "math.nan", "(math.inf, math.nan, 1)", "[[], {}, 1]", "1 / 0"]
)
def test_odd_results_raise_nowhere(result):
    answer = define(f"def answer(*args): return {result}", "answer")
    calls_g = define(f"def answer(g, x, y, lo, hi): g(x, lo); return {result}", "answer")
    assert isinstance(show.decay_fit(answer, T, V, 0.5, 1), Notice)
    assert isinstance(show.plateau(answer, 3, 4), Notice)
    assert isinstance(show.separable_fit(calls_g, power, X, Y, 1, 2), Notice)
    assert isinstance(show.separable_fit(fit_separable, answer, X, Y, 1, 2), Notice)
    assert isinstance(show.race({"mine": answer}), Notice)


@pytest.mark.parametrize(
    ("x", "y", "lo", "hi", "words"),
    [
        ([1, 2, 3], [1, 2], 1, 2, "one length"),
        ([1, 2, 3], [1, "two", 3], 1, 2, "lists of numbers"),
        ([1, 2, 3], [1, np.nan, 3], 1, 2, "missing"),
        ([1, 2, 3], [1, 2, 3], 2, 1, "smaller first"),
    ],
)
def test_bad_measurements_are_explained(x, y, lo, hi, words):
    assert words in repr(show.separable_fit(fit_separable, power, x, y, lo, hi))


def test_a_fit_at_the_end_of_its_range_says_so():
    picture = show.separable_fit(fit_separable, power, X, Y, 2, 3)
    assert "widen" in picture.figure.axes[2].get_title()


def test_the_race_shows_what_the_notebook_says():
    def endless(f, df, d2f, a, b):
        while True:
            f(1.0)

    mine = {"$bisect_{": lambda f, df, d2f, a, b: optimize.bisect(df, a, b), "stuck": endless}
    picture = show.race(mine)
    assert isinstance(picture, Picture)
    smooth, kink = (
        {line.get_label(): line.get_ydata() for line in ax.lines} for ax in picture.figure.axes
    )
    assert max(smooth[name][-1] for name in ("secant", "Newton")) < 1e-10
    assert smooth["Brent"][10] < 1e-7 < 1e-3 < smooth["golden section"][10]
    assert min(kink[name][-1] for name in ("secant", "Newton")) > 1e-3
    assert max(kink[name][-1] for name in ("Brent", "golden section")) < 1e-6
    assert smooth["yours: stuck"][-1] == pytest.approx(np.log(4) - 1)


def test_a_short_step_far_from_the_minimum_is_warned_of():
    with pytest.warns(UserWarning, match="not at a minimum"):
        rate, leap = fit_decay(T, V, 0.5, 1.5), fit_decay(T, V, 0.5, 1.5, 0, 2)
    assert_says(9, f"stops at {rate:.4f}, where the slope is {slope(rate):.2f}", f"to {leap:.2f},")


def test_any_guesses_give_the_rate_or_a_warning_but_not_both():
    for r0, r1 in np.random.default_rng(0).uniform(-1, 5, (200, 2)):
        with warnings.catch_warnings(record=True) as caught, np.errstate(all="ignore"):
            warnings.simplefilter("always")
            right = abs(fit_decay(T, V, r0, r1) - 0.79727216) < 1e-4
        assert right != bool(caught)


def test_the_slope_gives_what_its_table_asks():
    assert {row[-1] for row in shown(9, show, "voltage_slope", slope)[0].rows} == {"right"}


@pytest.mark.parametrize(("offset", "limit"), [(0, -8), (1e6, -5)])
def test_the_limit_of_accuracy_depends_on_the_minimum_value(offset, limit):
    gaps = np.geomspace(1e-12, 1e-2, 200)
    values = offset + np.exp(np.log(4) + gaps) - 4 * (np.log(4) + gaps)
    hidden = gaps[values <= values[0]].max()
    assert np.log10(hidden) == pytest.approx(limit, abs=0.5)
    assert_says(9, f"$10^{{{limit}}}$")


def test_the_practice_on_paper():
    x, y = np.array([1.0, 2, 3]), np.array([2.0, 3, 7])
    for k in 1, 2:
        (scale,), (rss,), *_ = np.linalg.lstsq(x[:, None] ** k, y, rcond=None)
        assert_says(9, f"= {scale:.3f}$ and the rss", f"= {rss:.3f}$.")
    t, v = np.array([1.0, 2]), np.array([0.6, 0.15])
    assert_says(9, f"= {fit_decay(t, v, 0.6, 0.8):.3f}$", f"= {-t @ np.log(v) / (t @ t):.3f}$")
    readings = np.array([1, 2, 3, 4, 40])
    for exponent, name in (2, "mean"), (1, "median"):
        best = min(range(41), key=lambda c: np.sum(abs(readings - c) ** exponent))
        assert_says(9, f"the {name}, {best}")


@pytest.mark.parametrize(
    ("rate", "words"), [([0.79727], "Both rates"), (1.2602, "not a minimizer")]
)
def test_the_task_of_two_rates(rate, words):
    assert words in task_verdict("fit_scipy", my_rate=0.7973, scipy_rate=rate).message


SCALE, K, _ = fit_separable(power, X, Y, 1, 2)


@pytest.mark.parametrize(
    ("days", "plot", "marker", "line", "words"),
    [
        (SCALE * 2.77**K, plt.loglog, "o", SCALE * X**K, "passes through"),
        (2.77**K, plt.loglog, "o", SCALE * X**K, "in years"),
        (1684, plt.plot, "o", SCALE * X**K, "logarithmic"),
        (1684, plt.loglog, "-", SCALE * X**K, "Mark each planet"),
        (1684, plt.loglog, "o", X**K, "no line shows"),
        (1684, plt.loglog, "o", Y, "no line shows"),
    ],
)
def test_the_task_of_ceres(days, plot, marker, line, words):
    plot(X, Y, marker, X, line)
    assert words in task_verdict("fit_ceres", ceres_period=days).message


@pytest.mark.parametrize(
    ("residuals", "words"),
    [
        (lambda y, fit: y - fit, "No other scale"),
        (lambda y, fit: fit - y, "wrong sign"),
        (lambda y, fit: y - 1.1 * fit, "not the residuals"),
        (lambda y, fit: fit, "as large as"),
        (lambda y, fit: y, "as large as"),
        (lambda y, fit: (y - fit)[1:], "one for each reading"),
    ],
)
def test_the_task_of_ones_own_readings(residuals, words):
    x, y = np.arange(5.0), np.array([1.0, 0.66, 0.35, 0.26, 0.12])
    scale, k, _ = fit_separable(lambda x, k: k**x, x, y, 0.1, 1)
    values = {"my_x": x, "my_y": y, "my_residuals": residuals(y, scale * k**x)}
    assert words in task_verdict("fit_own_data", **values).message
