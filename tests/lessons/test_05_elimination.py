"""Lab 5: its model answers, the numbers in its text, and its figures."""

import re
from functools import cache

import matplotlib.pyplot as plt
import numpy as np
import pytest
from junk import JUNK_INTERVALS
from lesson import assert_says, shown, task_verdict, titles
from scipy import optimize
from support import ROOT, define, reference

from lab_helpers.display.output import Notice, Picture
from lab_helpers.display.widgets import Explorer
from lab_helpers.labs.lab05_elimination import figures as show
from lab_helpers.labs.lab05_elimination.checks.methods import fibonacci
from lab_helpers.labs.lab05_elimination.game import PAR, PROBES, SPAN, Position, reply
from lab_helpers.labs.lab05_elimination.tasks import distance
from lab_helpers.problems import PHI
from lab_helpers.tracing import Watched, record

NAMES = "dichotomous_search", "interval_halving", "golden_reuse", "fibonacci_search"
D, H, G, F = NAMES
Q, SHOT = reference(5, "Q"), reference(5, "shot")


@pytest.mark.parametrize("body", JUNK_INTERVALS)
def test_junk_breaks_no_figure(body):
    junk = define(f"def junk(f, a, b, *rest):\n    {body}", "junk")
    assert isinstance(show.stages(junk, Q, 0, 2, 0.3), Picture | Notice)
    assert isinstance(show.explore_race([junk] * 4, Q, 0, 2, 0.78), Explorer | Notice)


def run(name, f, *args):
    return record(reference(5, name), Watched("f", f), *args)


def P(x):
    return x**2 - 7 * x + 12


@pytest.mark.parametrize(
    ("name", "args", "interval"),
    [
        (D, (P, 2, 4, 1.31, 0.3), (2.7, 4)),
        (D, (P, 2, 4, 1, 0.3), (3.05, 4)),
        (D, (P, 2, 4, 0.8, 0.3), (3.05, 3.825)),
        (H, (Q, 0, 2, 0.3), (0.625, 0.875)),
        (G, (Q, 0, 2, 0.3), (0.6525, 0.9443)),
        (G, (P, 2, 4, 0.6), (3.2361, 3.7082)),
        (F, (Q, 0, 2, 0.3), (0.7, 1)),
        (F, (Q, 0, 2, 0.3, 0.05), (0.725, 1)),
    ],
)
def test_worked_values(name, args, interval):
    assert run(name, *args).result == pytest.approx(interval, abs=5e-5)


@pytest.mark.parametrize(
    ("f", "start", "delta", "eps", "counts"),
    [
        (lambda x: np.exp(x) - 4 * x, (0, 3, 1e-5), 1e-6, 0.1, [38, 39, 28, 28]),
        (SHOT, (5, 85, 1), 0.05, 0.01, [14, 15, 11, 10]),
    ],
)
def test_evaluations_spent_to_trap_scipys_minimizer(f, start, delta, eps, counts):
    runs = [run(name, f, *start, *extra) for name, extra in zip(NAMES, ([delta], [], [], [eps]))]
    best = optimize.minimize_scalar(f, bounds=start[:2], options={"xatol": start[2] / 100}).x
    assert [each.count("f") for each in runs] == counts
    assert all(each.result[0] < best < each.result[1] for each in runs)


def test_the_tables_follow_the_reference():
    text = (ROOT / "solutions" / "05_elimination.py").read_text(encoding="utf-8")
    tables = re.findall(r"\$Q\$ there.*\n.*\n((?:# \|.*\n)+)", text)
    assert len(tables) == 4
    for name, table in zip(NAMES, tables):
        seen, probed = run(name, Q, 0, 2, 0.32, *[0.05] * (name == D)), set()
        for row in table.splitlines():
            probes, values, kept = (
                [float(x) for x in re.findall(r"-?[\d.]+", cell)] for cell in row.split("|")[2:5]
            )
            assert [Q(x) for x in probes] == pytest.approx(values, abs=0.006)
            assert kept[0] < probes[values.index(min(values))] < kept[1]
            probed |= set(probes)
        assert sorted(seen.points("f")) == pytest.approx(sorted(probed), abs=6e-5)
        assert seen.result == pytest.approx(kept, abs=6e-5)


def test_a_tape_defeats_close_probes():
    assert run(D, reference(5, "taped_shot"), 5, 85, 2, 0.001).result[0] == 5


def test_the_race_measures_the_rates_and_fibonaccis_lead():
    race = show.explore_race([reference(5, name) for name in NAMES], Q, 0, 2, 0.780884)
    lines, bars = race.shown.figure.axes
    rates = [float(re.search(r"× ([\d.]+)", line.get_label())[1]) for line in lines.lines]
    assert rates == pytest.approx([0.707, 0.707, 0.618, 0.618], abs=0.003)
    golden, fibonacci = (bar.get_width() for bar in bars.patches[2:])
    assert 1.14 < fibonacci / golden < 1.18


def test_no_play_beats_the_adversary_and_the_best_ties():
    @cache
    def best_score(now, left):
        if not left:
            return now.high - now.low
        replies = {reply(now, x, left - 1) for x in range(now.low + 1, now.high)}
        # Only the distances matter, so move each position to 0, short side first.
        moved = {Position(0, min(p.best - p.low, p.high - p.best), p.high - p.low) for p in replies}
        return min(best_score(each, left - 1) for each in moved)

    assert best_score(Position(0, None, SPAN), PROBES) == PAR == 11
    openings = [reply(Position(0, left, SPAN), SPAN - left, PROBES - 2) for left in (39, 30, 20)]
    assert [best_score(each, PROBES - 2) for each in openings] == [14, 11, 14]
    assert_says(5, "can reach is 14", "from there is 14")


@pytest.mark.parametrize(
    ("probes", "valley", "verdict"),
    [
        ([30, 50, 20, 10, 11], None, "tied"),
        ([40, 41, 20, 21, 21], None, "Fibonacci wins"),
        ([40, 41, 39, 1, 2], 40.2, "luck"),
    ],
)
def test_the_verdict(probes, valley, verdict):
    assert verdict in show.game(probes, valley).figure.axes[0].get_title()


def test_the_buttons_play_and_clear_the_board():
    widget = show.play()
    for widget.where.value in (30, 50, 20, 10, 11):
        widget.fire.click()
    assert widget.fire.disabled and widget.shown.png == show.game([30, 50, 20, 10, 11]).png
    widget.again.click()
    assert not widget.fire.disabled and widget.shown.png == show.game().png
    assert isinstance(show.game([80]), Notice)


EXTRA = {D: [0.001], H: [], G: [], F: []}


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    "problem",
    [
        (Q, 2, 0, 0.01),
        (Q, 1, 1, 0.01),
        (Q, 0, np.inf, 0.01),
        (Q, np.nan, 2, 0.01),
        (Q, 0, 2, 1e-17),
        (Q, 0, 2, 0),
        (Q, 0, 2, np.nan),
        (lambda x: np.nan, 0, 2, 0.01),
    ],
)
def test_model_answers_refuse_what_they_cannot_do(name, problem):
    assert run(name, *problem, *EXTRA[name]).error == "ValueError"


@pytest.mark.parametrize("name", NAMES)
def test_model_answers_reach_any_width_that_rounding_allows(name):
    extra = [1e-15] if name == D else []
    a, b = run(name, lambda x: abs(x - 1.3), 0, 3, 1e-13, *extra).result
    assert a <= 1.3 <= b <= a + 1e-13


def test_the_dichotomous_figure_is_the_table_and_the_prediction():
    figure = shown(5, show, D, reference(5, D))[0]
    assert titles(figure) == "[0.7125, 0.9313] after 8 evaluations"
    assert run(D, Q, 0, 2, 0.12, 0.05).count("f") == 14
    assert_says(5, "(c) 14", "**(c) is right.** Only the part")


def test_fibonaccis_first_probes_move_with_the_width():
    four, five = (sorted(run(F, Q, 0, 2, width).points("f")[:2]) for width in (0.32, 0.2))
    assert_says(5, "are {:.2f} and {:.2f}.".format(*four), "are {:.3f} and {:.3f}.".format(*five))


def test_the_practice_on_paper():
    extras = [0.01], [], [], [0.05]
    counts = [run(name, P, 0, 10, 0.05, *extra).count("f") for name, extra in zip(NAMES, extras)]
    assert_says(5, "That makes {}, {}, {} and {} evaluations".format(*counts))
    f = np.polynomial.Polynomial([0, -22, 3])
    seen = run(F, f, 0, 13, 1.25)
    probes = np.array(seen.points("f"))
    assert seen.result == pytest.approx([3, 4])
    assert_says(5, *(", ".join(f"{x:g}" for x in each) for each in (probes, f(probes))))
    ratio = fibonacci(41) / PHI**40
    assert_says(5, f"= {ratio:.3f}$", f"= {np.log(ratio) / np.log(PHI):.2f}$ of an evaluation")


def test_the_tasks_ball_is_the_notebooks():
    angles = np.linspace(5, 85, 9)
    assert distance(angles) == pytest.approx(-SHOT(angles), abs=0.01)


@pytest.mark.parametrize(
    ("counts", "interval", "words"),
    [
        ([14, 15, 11, 10], (40, 40.9), "Each count is within"),
        ([15, 12, 12, 11], (39.6, 40.5), "Each count is within"),
        ([14, 29, 40, 50], (40, 40.9), "angles.clear()"),
        ([7, 7, 10, 9], (40, 40.9), "cannot finish in 7"),
        ([14, 15, 11, 10], (40, 42), "one degree wide"),
        ([14, 15, 11, 10], (44.5, 45.4), "not inside"),
    ],
)
def test_the_task_of_counting_shots(counts, interval, words):
    verdict = task_verdict("elimination_shots", shots_taken=counts, last_interval=interval)
    assert words in verdict.message


@pytest.mark.parametrize(
    ("angle", "sign", "words"),
    [
        (40.4, -1, "your plot marks it"),
        (40.4, 1, "upside down"),
        (45, -1, "flies further"),
        (-115, -1, "not an angle"),
    ],
)
def test_the_task_of_plotting_the_distance(angle, sign, words):
    grid = np.linspace(5, 85, 9)
    plt.plot(grid, sign * SHOT(grid))
    plt.plot(40.4, sign * SHOT(40.4), "o")
    assert words in task_verdict("elimination_scipy", scipy_angle=angle).message
