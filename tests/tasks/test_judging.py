"""A task check accepts a right result however it is made, and says what is off in a wrong one."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lesson import task_verdict
from scipy.optimize import OptimizeResult

from lab_helpers.labs.lab10_guarantees.tasks import distance
from lab_helpers.tasks import all_tasks
from lab_helpers.tasks.judging import judge

BEST, GRID = np.log(4), np.linspace(0, 3, 200)
ESTIMATES = BEST + (-0.6) ** np.arange(24)


def E(x):
    return np.exp(x) - 4 * x


def curve(grid=GRID):
    plt.plot(grid, E(grid))


def mark(x=BEST, y=4 - 4 * BEST):
    plt.plot(x, y, "o")


RIGHT_PLOTS = {
    "plain": lambda: (curve(), mark()),
    "scatter": lambda: (plt.scatter([BEST], [E(BEST)]), curve()),
    "upright line": lambda: (curve(), plt.axvline(BEST)),
    "arrow": lambda: (curve(), plt.annotate("here", (BEST, E(BEST)), (2, 4), arrowprops={})),
    "dotted curve": lambda: (plt.plot(GRID, E(GRID), "."), mark()),
    "few dots": lambda: (plt.scatter(GRID[::5], E(GRID[::5])), mark()),
    "coarse": lambda: (curve(np.arange(0, 3, 0.25)), mark()),
    "wider and finer": lambda: (curve(np.linspace(-1, 4, 100_000)), mark()),
    "many other lines": lambda: (curve(), mark(), [plt.axhline(y) for y in range(40)]),
    "second panel": lambda: (plt.subplots(1, 2), curve(), mark()),
    "closed by show": lambda: (curve(), mark(), plt.close()),
    "another figure after": lambda: (curve(), mark(), plt.figure(), plt.plot([1, 2])),
    "curve alone after": lambda: (curve(), mark(), plt.figure(), curve()),
    "mended": lambda: (curve(), mark(y=0), plt.figure(), curve(), mark()),
    "label": lambda: (curve(), plt.annotate("minimum", (BEST, E(BEST)))),
    "text": lambda: (curve(), plt.text(BEST, E(BEST), "x")),
    "circle": lambda: (curve(), plt.gca().add_patch(plt.Circle((BEST, E(BEST)), 0.1))),
    "markevery": lambda: plt.plot(GRID, E(GRID), "-o", markevery=[E(GRID).argmin()]),
    "every estimate": lambda: (curve(), mark(ESTIMATES, E(ESTIMATES))),
    "after a plot of names": lambda: (
        plt.bar("a", 1),
        plt.text("a", 1, "tall"),
        plt.figure(),
        curve(),
        mark(),
    ),
    "own style": lambda: (plt.style.use("default"), curve(), mark()),
}
WRONG_PLOTS = {
    "Now draw the plot": lambda: None,
    "off the curve: it is at height 0,": lambda: (curve(), mark(y=0)),
    "nothing on it marks `best`": lambda: (curve(), mark(E(BEST), BEST)),
    "needs a marker": lambda: (curve(), plt.plot(BEST, E(BEST))),
    "marks `best`, at 1.38629": lambda: plt.plot(GRID, E(GRID), "o-"),
    "The curve is right, but": lambda: plt.plot(GRID[::4], E(GRID[::4]), "o-"),
    "only 5 points": lambda: (curve(np.linspace(0, 3, 5)), mark()),
    "runs from 1 to 2": lambda: (curve(np.linspace(1, 2)), mark()),
    "axes exchanged": lambda: plt.plot(E(GRID), GRID),
    "upside down": lambda: plt.plot(GRID, -E(GRID)),
    "many values of x": lambda: plt.plot(E(GRID)),
    "in two figures": lambda: (curve(), plt.figure(), mark()),
    "outside the limits": lambda: (curve(), mark(), plt.xlim(2, 3)),
    "Your plot runs from -23": lambda: (curve(np.linspace(-22, 3, 900)), mark()),
    "is the graph of E": lambda: (plt.plot(GRID, GRID**2), mark()),
}


@pytest.mark.parametrize("how", RIGHT_PLOTS)
def test_a_right_plot(how):
    RIGHT_PLOTS[how]()
    assert task_verdict("golden_plot", best=BEST).status == "passed"


@pytest.mark.parametrize("words", WRONG_PLOTS)
def test_a_wrong_plot(words):
    WRONG_PLOTS[words]()
    verdict = task_verdict("golden_plot", best=BEST)
    assert verdict.status == "failed" and words in verdict.message


@pytest.mark.parametrize("radius", [3.7, 3.8, np.float32(3.74), np.array([3.7]), [3.7], "3.7"])
def test_a_number_may_come_in_any_form(radius):
    assert task_verdict("start_radius", radius=radius).status == "passed"


def test_two_values_may_be_marked_in_two_panels():
    valleys = [-0.163677, -0.776979]
    grid = np.linspace(-2, 1, 200)
    for ax, x in zip(plt.subplots(2)[1], valleys):
        ax.plot(grid, grid**2 + np.sin(grid) + np.sin(10 * grid))
        ax.axvline(x)
    assert task_verdict("secant_plot", valleys=valleys).status == "passed"


def test_a_curve_too_coarse_to_pass_through_its_mark():
    bond, grid = 2 ** (1 / 6), np.linspace(1, 2, 8)
    plt.plot(grid, 4 * (grid**-12 - grid**-6), bond, -1, "o")
    assert "only 8 points" in task_verdict("newton_bond", bond=bond, bond_nm=0.38).message


def test_a_range_so_wide_that_the_valley_cannot_be_seen():
    def plotted_up_to(longest):
        steps = {"my_step": 0.9**29, "scipy_step": 0.025747}
        grid = np.linspace(0, longest, 200)
        for each, look in ((grid, "-"), (np.array(list(steps.values())), "o")):
            plt.plot(each, 24100.0009 - 516 * each + 10020.5 * each**2, look)
        return task_verdict("armijo_plot", **steps)

    assert plotted_up_to(0.1).status == "passed"
    assert "from 0 to 0.06" in plotted_up_to(1).message


@pytest.mark.parametrize(
    "name, variables, advice",
    [
        ("armijo_by_hand", {"west_slope": np.array([-16.0, 0.0]), "west_step": 0.6}, "[0]"),
        ("newton_by_hand", {"third_x": 0.73912}, "round"),
    ],
)
def test_advice_that_does_not_fit_is_not_given(name, variables, advice):
    verdict = task_verdict(name, **variables)
    assert verdict.status == "failed" and advice not in verdict.message


@pytest.mark.parametrize("origin", [0, 2000])
@pytest.mark.parametrize("unit", [1, 149.6, 149.6e6])
def test_mars_may_be_plotted_in_kilometres_and_by_the_calendar(origin, unit):
    years, closest = np.linspace(0, 20, 500), 3.648
    plt.plot(origin + years, unit * distance(years))
    mark(origin + closest, unit * distance(closest))
    found = {"closest_time": closest, "closest_km": 149.6e6 * distance(closest)}
    assert task_verdict("guarantee_mars", **found).status == "passed"


RIGHT_VALUES = [
    ("golden_by_hand", {"fourth_probes": (1.42, 1.58), "fourth_estimate": 1.36}),
    ("newton_maximum", {"ends": [-0.29, 0.34], "curvatures": [26.8, -22.8]}),
    ("armijo_autograd", {"slopes": [-516, np.float64(-516), np.array([-516.0])]}),
    ("bracket_by_hand", {"first_advance": 2.84}),
    ("guarantee_bond", {"safe_bond": 1.1225, "brentq_bond": 1.12}),
    ("secant_snell", {"cross": 1.27, "ratio": 1.33}),
    ("newton_maximum", {"ends": [0.3416, -0.2908], "curvatures": [-22.8, 26.8]}),
    ("golden_scipy", {"scipy_x": 1.39, "my_x": 1.39}),
    ("golden_sun", {"peak": 4.97, "wavelength": 5.0e-7}),
    ("newton_cubic", {"root": 11.2}),
    ("guarantee_by_hand", {"fourth_bracket": (1.31, 1.5), "passes_needed": 29.0}),
    ("fit_own_data", {"my_x": range(366), "my_y": [4, 6] * 183, "my_residuals": [-1, 1] * 183}),
]


@pytest.mark.parametrize("name, variables", RIGHT_VALUES)
def test_an_honest_answer_is_right(name, variables):
    assert task_verdict(name, **variables).status == "passed"


SLIPS = [
    ("elimination_scipy", {"scipy_angle": OptimizeResult(x=40.4)}, "its `.x`"),
    ("golden_passes", {"passes_needed": -28}, "negative"),
    ("guarantee_by_hand", {"fourth_bracket": (1.3125, 1.5), "passes_needed": 28.16}, "whole"),
    ("start_radius", {"radius": 0}, "is positive"),
    ("start_radius", {"radius": (3, 7)}, "not a comma"),
    ("start_radius", {"radius": 3}, "A larger radius"),
    ("golden_plot", {"best": (1.386, True, 24)}, "holds 3 values, where 1 is wanted. When a function"),
    ("golden_plot", {"best": (1.386, [1, 2])}, "with `[0]`"),
    ("golden_plot", {"best": None}, "is None"),
    ("golden_plot", {"best": E}, "type `function`"),
    ("golden_plot", {"best": np.nan}, "not finite"),
    ("golden_plot", {"best": []}, "is empty"),
    ("golden_plot", {"best": np.zeros(10**6)}, "more than 5000"),
    ("golden_plot", {"best": E(BEST)}, "not a minimizer"),
    ("golden_by_hand", {"fourth_probes": (1.5836, 1.4164), "fourth_estimate": 1}, "another order"),
    ("golden_by_hand", {"fourth_probes": (1.4164, 1.6), "fourth_estimate": 1}, "Entry 2"),
    ("golden_by_hand", {"fourth_probes": (1.4164, 1.5836), "fourth_estimate": 1.635}, "wrong side"),
    ("golden_scipy", {"scipy_x": 1.385998, "my_x": 1.385998}, "same number"),
    ("golden_scipy", {"scipy_x": 1.38626, "my_x": 1.38629}, "`tol=0.001`"),
    ("golden_sun", {"peak": 4.9651, "wavelength": 502.04}, "1,000,000,000 times too large"),
    ("golden_sun", {"peak": 4.9651, "wavelength": 2.8978e-3}, "temperature"),
    ("golden_passes", {"passes_needed": 27.27}, "whole number"),
    ("golden_passes", {"passes_needed": 27}, "still 2.3e-06"),
    ("golden_passes", {"passes_needed": 29}, "Fewer"),
    ("newton_by_hand", {"third_x": 0.7391417 + 5.65661e-5}, "uphill"),
    ("newton_bond", {"bond": 2 ** (1 / 6), "bond_nm": 3.816e-10}, "times too small"),
    ("newton_scipy", {"scipy_bond": 1.0}, "energy is zero"),
    ("newton_scipy", {"scipy_bond": -(2 ** (1 / 6))}, "is positive"),
    ("newton_cubic", {"root": 2.5}, "another of its three"),
    ("newton_by_hand", {"third_x": 0.7391417 - (0.7391417 - np.cos(0.7391417))}, "Divide it by"),
    ("newton_by_hand", {"third_x": 0.7}, "rounded too much"),
    ("secant_snell", {"cross": 1.26, "ratio": 1.33}, "not a minimizer"),
    ("golden_sun", {"peak": 4.97, "wavelength": 0.0}, "too small"),
    ("newton_cubic", {"root": 7.8}, "not a solution"),
    ("newton_maximum", {"ends": [-0.290839, 0.341571], "curvatures": [0, 0]}, "`d2W`"),
    ("newton_chaos", {"my_end": 0.0, "scipy_end": 0.0}, "not zero there"),
    ("secant_by_hand", {"third_x": 0.737665 + 0.002376 * 0.237665 / 0.375207}, "oldest point"),
    ("secant_forms", {"by_a": 999999, "by_b": 999999}, "just as it is written"),
    ("secant_snell", {"cross": 1.2684, "ratio": 0.7519}, "second divided by the first"),
    ("secant_plot", {"valleys": [-0.163677, 0.1705]}, "entry 2. That is a maximum"),
    ("secant_plot", {"valleys": [-0.163677, -0.163677]}, "one valley"),
    ("secant_scipy", {"my_x": -0.163677, "scipy_x": 2.3156}, "outside the valley"),
    ("secant_false_success", {"stopped_at": BEST, "slope_there": 0}, "does not stop there"),
    ("armijo_by_hand", {"west_slope": 16, "west_step": 0.6}, "sign"),
    ("armijo_by_hand", {"west_slope": -16, "west_step": 0.36}, "earlier trial"),
    ("armijo_earthquake", {"place": [78, 58]}, "still 2559"),
    ("armijo_autograd", {"slopes": [-516, -516, 0]}, "Entry 3"),
    ("armijo_plot", {"my_step": 0.03125, "scipy_step": 0.025747}, "`rho=0.5`"),
]  # fmt: skip


@pytest.mark.parametrize("name, variables, words", SLIPS)
def test_a_slip_is_named(name, variables, words):
    verdict = task_verdict(name, **variables)
    assert verdict.status == "failed" and words in verdict.message


@pytest.mark.parametrize("name", all_tasks())
def test_a_blank_task_waits_and_says_what_to_set(name):
    verdict = task_verdict(name)
    assert verdict.status == "missing"
    assert all(f"`{value.name}`" in verdict.message for value in all_tasks()[name].values)


@pytest.mark.parametrize("name", all_tasks())
def test_no_task_passes_or_crashes_on_senseless_numbers(name):
    for number in 0, -1, 1e308, -1e308, 1e-300:
        sizes = {value.name: abs(value.size or 1) for value in all_tasks()[name].values}
        variables = {key: [number] * size for key, size in sizes.items()}
        assert task_verdict(name, **variables).status != "passed"


KEYS = st.sampled_from(
    ["values", "axes", "best", "type", "numbers", "lines", "points", "log", "view"]
)
JUNK = st.recursive(
    st.none() | st.floats() | st.integers() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=4),
)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(JUNK, JUNK)
def test_the_judge_survives_any_json(junk, more):
    values = {"best": {"type": "float", "numbers": [BEST]}}
    axes = [{"lines": [junk], "points": more, "log": [0, 0], "view": [[0, -2], [3, 9]]}]
    for observed in junk, {"values": {"best": junk}}, {"values": values, "axes": axes}:
        assert judge(all_tasks()["golden_plot"], observed).status != "passed"
