"""Lab 8: its model answers, the numbers in its text, and its figures."""

import io
import math
import re
from functools import partial

import numpy as np
import pytest
from junk import odd_answer
from lesson import assert_asks_for_an_answer, assert_says, definitions, drawn, task_verdict, variant
from PIL import Image
from scipy import optimize
from support import ROOT, reference

from lab_helpers.display.output import Notice, Picture
from lab_helpers.labs.lab08_line_searches import descent_figures as descent
from lab_helpers.labs.lab08_line_searches import figures as show
from lab_helpers.labs.lab08_line_searches import tasks as tasks

NAMES = ("step_conditions", "exact_step", "wolfe_search", "steepest_descent")
step_conditions, exact_step, wolfe_search, steepest_descent = (reference(8, n) for n in NAMES)
misfit, gradient, wolfe_cubic = (reference(8, n) for n in ("misfit", "gradient", "wolfe_cubic"))
GUESS = np.array([1.0, 2.0])
BOAT = (misfit, gradient, GUESS, -gradient(GUESS))

MIDPOINTS = variant(8, "wolfe_search", ("(high - low) / 3", "(high - low) / 2"))


def exact_search(f, Df, x, p):
    return exact_step(Df, x, p)


def on_a_line(phi, slope):
    return lambda x: phi(x[0]), lambda x: np.array([slope(x[0])]), np.zeros(1), np.ones(1)


def by_complex_step(phi):
    return on_a_line(lambda a: phi(complex(a)).real, lambda a: phi(a + 1e-30j).imag / 1e-30)


def rippled(a, b=0.01, waves=39):
    base = (
        1 - a if a.real <= 1 - b else a - 1 if a.real >= 1 + b else (a - 1) ** 2 / (2 * b) + b / 2
    )
    return base + 2 * (1 - b) / (waves * np.pi) * np.sin(waves * np.pi * a / 2)


def nearly_flat(b1, b2, a):
    g1, g2 = math.hypot(1, b1) - b1, math.hypot(1, b2) - b2
    return g1 * np.sqrt((1 - a) ** 2 + b2**2) + g2 * np.sqrt(a**2 + b1**2)


# Moré and Thuente (1994), ACM TOMS 20(3), Tables 1-6, by way of the tests of the R package mize:
# the slice, c1, c2, and the step at which their search ends from a first step of 10.
MORE_THUENTE = [
    (lambda a: -a / (a * a + 2), 0.001, 0.1, 10),
    (lambda a: (a + 0.004) ** 5 - 2 * (a + 0.004) ** 4, 0.1, 0.1, 1.596),
    (rippled, 0.1, 0.1, 1.0),
    (partial(nearly_flat, 0.001, 0.001), 0.001, 0.001, 0.3491),
    (partial(nearly_flat, 0.01, 0.001), 0.001, 0.001, 0.073142),
    (partial(nearly_flat, 0.001, 0.01), 0.001, 0.001, 0.92478),
]


@pytest.mark.parametrize("first", [1e-3, 1e-1, 1e1, 1e3])
@pytest.mark.parametrize("phi, c1, c2, published", MORE_THUENTE, ids=range(1, 7))
@pytest.mark.parametrize("search", [wolfe_search, wolfe_cubic])
def test_more_thuente_cases(search, phi, c1, c2, published, first):
    f, Df, x, p = line = by_complex_step(phi)
    step = search(*line, first, c1, c2)
    assert f([step]) <= f(x) + c1 * step * Df(x) @ p
    assert abs(Df([step]) @ p) <= c2 * abs(Df(x) @ p)
    assert step_conditions(*line, published, c1, c2)["strong_wolfe"]


def test_wolfe_regression_case():
    """A regression case from SciPy's test_linesearch.py: an older search returned 2."""
    k = 3 * np.pi / 2
    line = by_complex_step(lambda a: -k * (a - 1) if a.real < 1 else np.cos(k * a - np.pi))
    step = wolfe_search(*line)
    assert step < 1.5
    assert step_conditions(*line, step)["strong_wolfe"]


def rosenbrock(x):
    return 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2


def rosenbrock_gradient(x):
    return np.array([-400 * x[0] * (x[1] - x[0] ** 2) - 2 * (1 - x[0]), 200 * (x[1] - x[0] ** 2)])


def halving(f, Df, x, p):
    start, slope = f(x), Df(x) @ p
    return next(2.0**-k for k in range(60) if f(x + 2.0**-k * p) <= start + 1e-4 * 2.0**-k * slope)


@pytest.mark.parametrize(
    "start, passes, newton_passes, short_steps",
    [
        ((1.2, 1.2), 13_011, 8, {2: 1 / 2}),
        ((-1.2, 1), 13_756, 21, {2: 1 / 8, 6: 1 / 4, 10: 1 / 2, 14: 1 / 2}),
    ],
)
def test_rosenbrock_runs(start, passes, newton_passes, short_steps):
    """The starts are those of Nocedal and Wright's Exercise 3.1; the counts are recomputed."""
    problem, x = (rosenbrock, rosenbrock_gradient), np.array(start)
    assert halving(*problem, x, -rosenbrock_gradient(x)) == 2**-10
    end, converged, made = steepest_descent(*problem, x, halving, 1e-6, 20_000)
    assert converged
    assert made == pytest.approx(passes, rel=0.05)
    assert end == pytest.approx([1, 1], abs=1e-5)
    steps = []
    while np.linalg.norm(rosenbrock_gradient(x)) > 1e-6:
        p = -np.linalg.solve(optimize.rosen_hess(x), rosenbrock_gradient(x))
        steps.append(
            next(a for a in 0.5 ** np.arange(9) if step_conditions(*problem, x, p, a)["armijo"])
        )
        x = x + steps[-1] * p
    assert len(steps) == newton_passes
    assert {k: step for k, step in enumerate(steps, 1) if step != 1} == short_steps


def test_the_slice_of_lab_4():
    line = lambda x: x @ x, lambda x: 2 * x, np.array([150, 0.03, 40]), np.array([-0.5, -100, -4.5])
    verdicts = step_conditions(*line, 0.9**29)
    assert verdicts == {"armijo": True, "wolfe": True, "strong_wolfe": True, "goldstein": False}
    assert exact_step(*line[1:]) == pytest.approx(0.025747218202684, abs=1e-12)


def test_zigzag_takes_83_passes():
    problem = (lambda x: x**2 @ [1, 10] / 2, lambda x: x * [1, 10], np.array([10.0, 1]))
    assert steepest_descent(*problem, exact_search)[1:] == (True, 83)
    titles = [ax.get_title() for ax in descent.zigzag(steepest_descent, 10).figure.axes]
    assert titles == ["83 iterations", "Measured: multiplied by 0.818 per iteration. Theory: 0.818"]


def table(header):
    """The numbers in the notebook's table whose header starts so."""
    text = (ROOT / "solutions" / "08_line_searches.py").read_text(encoding="utf-8")
    rows = text.split(f"# | {header}")[1].split("\n#\n")[0].splitlines()[2:]
    return np.array([re.findall(r"-?[\d.]+", row) for row in rows], dtype=float)


def test_tables_in_the_notebook():
    ray = show.Slice(*BOAT)
    for k, older, older_slope, newer, slope, new in table("iteration | older"):
        assert ray.slopes([older, newer]) == pytest.approx([older_slope, slope], abs=0.02)
        assert exact_step(*BOAT[1:], 0.2, 1e-8, int(k)) == pytest.approx(new, abs=5e-5)
    _, steps, *columns = table(r"trial | $\alpha$").T
    due = ray.values(steps), ray.line(0.1, steps), ray.slopes(steps)
    np.testing.assert_allclose(columns, due, atol=0.02)
    run = show.watch(wolfe_search, *ray.watched, ray.x, ray.p, 0.07, 0.1, 0.1)
    assert ray.steps_tried(run) == pytest.approx(steps, abs=5e-5)
    steps, *columns = table(r"$\alpha$ | lower").T
    due = ray.line(0.25, steps), ray.values(steps), ray.line(0.75, steps)
    np.testing.assert_allclose(columns, due, atol=0.005)


def test_numbers_in_the_prose():
    assert (round(misfit(GUESS), 1), round(exact_step(*BOAT[1:]), 4)) == (23.3, 0.4338)
    for start, end in ((GUESS, (5.94, 4.82)), (np.array([1.0, -4]), (6.93, -4.61))):
        x = steepest_descent(misfit, gradient, start, wolfe_search, 1e-4)[0]
        assert x == pytest.approx(end, abs=0.005)
        assert x == pytest.approx(optimize.minimize(misfit, end, jac=gradient).x, abs=1e-3)
    near = np.array([1.0, 0.5])
    step = exact_step(gradient, near, -gradient(near))
    assert step < 0
    assert misfit(near - step * gradient(near)) > misfit(near)


FIGURES = {
    "step_conditions": lambda answer: show.verdicts(answer, *BOAT, 1.0),
    "exact_step": lambda answer: show.exact_search(answer, *BOAT, (0, 1)),
    "wolfe_search": lambda answer: show.wolfe_trials(answer, show.Slice(*BOAT), 1.0, 0.04, 0.1),
    "steepest_descent": lambda answer: descent.zigzag(answer, 10),
}


def endless(*args):
    while True:
        args[0](GUESS)


def unwritten(*args):
    raise NotImplementedError


@pytest.mark.parametrize("name", NAMES)
def test_figures_survive_any_answer(name):
    draw = FIGURES[name]
    assert isinstance(draw(reference(8, name)), Picture)
    assert "Write it above" in draw(unwritten).text
    for answer in (endless, lambda *_: 1 / 0, *map(odd_answer, (None, math.nan))):
        assert isinstance(draw(answer), Picture | Notice)


def test_race_survives_any_line_search():
    def race(search, method=steepest_descent):
        return show.race(method, {"mine": search}, *BOAT[:3], (0, 8, 0, 8))

    assert "not written yet" in race(unwritten).text
    for search, trouble in ((lambda *_: None, "TypeError"), (lambda *_: 1e6, "not converged")):
        assert trouble in labels(race(search))[-1]
    uphill = variant(8, "steepest_descent", ("-Df(x", "Df(x"))
    assert isinstance(race(wolfe_search, uphill), Picture)


def labels(picture):
    return [text.get_text() for text in picture.figure.legends[0].get_texts()]


def race_costs(search, scale):
    """Of the exact search, of `search` from 1, and of `search` from the last pass."""
    scaled = (lambda x: scale * misfit(x)), (lambda x: scale * gradient(x))
    walks = [
        descent.follow(steepest_descent, *scaled, GUESS, each, scale * descent.RACE_TOL)
        for each in (exact_search, search, descent.remembering(search))
    ]
    assert not any(walk.trouble for walk in walks)
    return [walk.costs[-1] for walk in walks]


def test_the_race_gives_the_table_at_each_scale():
    race = show.explore_race(steepest_descent, exact_step, wolfe_search, *BOAT[:3], (0, 8, 0, 8))
    for scale, *due in table("misfit times"):
        costs = [int(label.split()[-2]) for label in labels(race.draw(f"{scale:g}"))[-3:]]
        assert costs == pytest.approx(due, rel=0.05)  # rounding differs between NumPy's builds


@pytest.mark.parametrize("search", [wolfe_search, MIDPOINTS], ids=["thirds", "midpoints"])
def test_only_a_first_trial_from_the_last_pass_wins_at_every_scale(search):
    exact, from_1, from_last = np.transpose([race_costs(search, s) for s in (0.01, 1, 1000)])
    assert list(from_1 < exact) == [False, True, False]
    assert max(from_last / exact) < 1 / 3
    assert np.ptp(from_last) <= 0.1 * from_last.max()


def test_rounding_can_leave_no_acceptable_step():
    with pytest.raises(RuntimeError, match="no acceptable step"):
        steepest_descent(misfit, gradient, GUESS, wolfe_search, 1e-14, 5000)
    assert_says(8, "certain only in exact arithmetic")


def test_the_cubic_saves_trials_on_the_published_cases():
    def trials(search):
        return sum(
            len(show._tried(ray, show.watch(search, *ray.watched, ray.x, ray.p, first, c1, c2)))
            for phi, c1, c2, _ in MORE_THUENTE
            for ray in [show.Slice(*by_complex_step(phi))]
            for first in (1e-3, 1e-1, 1e1, 1e3)
        )

    assert trials(wolfe_cubic) < 0.6 * trials(wolfe_search)


def test_the_table_of_narrowing_judges_the_optional_search():
    def last_row(search):
        return show.narrowing(wolfe_search, search, *BOAT).rows[-1][1:]

    assert last_row(wolfe_cubic) == ["18 trials", "5 trials"]
    assert last_row(lambda *_: 5.0)[1] == "5 is not strong Wolfe"
    assert last_row(lambda *_: None)[1] == "returned no step length"
    assert "Write it above" in show.narrowing(wolfe_search, unwritten, *BOAT).text


def test_contours_are_darker_on_the_hill_than_in_the_valley():
    picture = show.chart(misfit, tasks.MASTS, GUESS, (-3, 9, -1.5, 10))
    pixels = np.asarray(Image.open(io.BytesIO(picture.png)).convert("RGB"))[::-1]
    places = picture.figure.axes[0].transData.transform([(5.9, 4.8), (1.2, -0.2)]).astype(int)
    valley, hill = (pixels[north, east].mean() for east, north in places)
    assert valley > hill + 50


def test_doubling_kappa_doubles_the_passes():
    problem = (lambda x: x**2 @ [1, 20] / 2, lambda x: x * [1, 20], np.array([20.0, 1]))
    assert steepest_descent(*problem, exact_search)[2] == pytest.approx(2 * 83, rel=0.05)


def test_the_practice_on_paper():
    parabola = on_a_line(lambda a: (a - 2) ** 2, lambda a: 2 * a - 4)
    steps = np.arange(0.005, 5, 0.01)
    verdicts = [step_conditions(*parabola, step, 0.1, 0.5, 0.2) for step in steps]
    for key, name in show.NAMES.items():
        low, high = steps[[each[key] for each in verdicts]][[0, -1]].round(1)
        assert_says(8, f"{name} $[{low:g}, {high:g}]$" if low else f"accepts $(0, {high:g}]$")
    assert exact_step(
        lambda x: x * [1, 10], np.array([10, 1]), np.array([-10, -10])
    ) == pytest.approx(2 / 11)
    assert_says(8, rf"k \ge {math.log(10 * 2**0.5 / 1e-6) / math.log(11 / 9):.2f}$")
    decay = on_a_line(lambda a: math.exp(-a), lambda a: -math.exp(-a))
    met = [step_conditions(*decay, a, 0.1, 0.5)["strong_wolfe"] for a in (0.69, 0.7, 9, 10)]
    assert met == [False, True, True, False]


@pytest.mark.parametrize(
    ("step", "words"),
    [
        (1 / 3, "Both are"),
        (0.5, "Both are"),
        (1, "Armijo"),
        (0.01, "falling"),
        (0.82, "rising"),
        (-0.1, "positive"),
    ],
)
def test_the_task_of_two_steps(step, words):
    assert words in task_verdict("wolfe_scipy", scipy_step=0.41, my_step=step).message
    assert step_conditions(*BOAT, step)["strong_wolfe"] == (words == "Both are")


@pytest.mark.parametrize(
    ("boat", "words"),
    [
        ((5.94, 4.82), "Both are local minimizers"),
        ((6.93, -4.61), "minimum on land"),
        ((5, 5), "not level"),
        ((np.array([5.94, 4.82]), True, 76), "position alone"),
    ],
)
def test_the_task_of_the_boat(boat, words):
    assert words in task_verdict("wolfe_boat", boat=boat, on_land=(6.93, -4.61)).message


def test_the_race_from_many_starts():
    lab = definitions(8)
    functions = lab.steepest_descent, lab.exact_step, lab.wolfe_search, lab.misfit, lab.gradient
    starts = [(east, north) for east in range(9) for north in range(2, 10)]
    exact, wolfe = drawn(show.race_from_many_starts(*functions, starts), "one start")
    assert np.sum(wolfe < exact) == pytest.approx(50, abs=2)  # rounding decides the closest
    assert np.median(wolfe / exact) == pytest.approx(0.46, abs=0.02)
    assert (wolfe / exact)[starts.index((1, 2))] == pytest.approx(0.18, abs=0.01)
    assert_says(8, "from 50 of the 72 starts", "costs is 0.46", "a ratio of 0.18")
    assert_asks_for_an_answer([show.race_from_many_starts(unwritten, *functions[1:], starts)])
