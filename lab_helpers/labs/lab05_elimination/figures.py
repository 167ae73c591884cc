"""Lab 5: what each method gains from its evaluations."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from lab_helpers.checks.rules import among, numbers
from lab_helpers.display import style
from lab_helpers.display.output import Function, Notice, Picture, helper, legend, panels
from lab_helpers.display.runs import points_to_draw, watch
from lab_helpers.display.trapping import trapped
from lab_helpers.display.widgets import Explorer, explore, slider
from lab_helpers.labs.lab05_elimination.checks.methods import fibonacci
from lab_helpers.labs.lab05_elimination.game import game, play
from lab_helpers.problems import RHO
from lab_helpers.tracing import Watched
from lab_helpers.wording import plural

__all__ = ["game", "play"]  # the lab reaches these through `show` too

ROWS = 16  # evaluations drawn
RACE_EPS = 0.01
LARGEST_BUDGET = 24
RATES = {"dichotomous": 0.5**0.5, "halving": 0.5**0.5, "golden": 1 - RHO, "Fibonacci": 1 - RHO}
Finish = tuple[int, float, bool]  # evaluations, the share of the length left, minimizer inside


def _bar(ax: Any, row: float, low: float, high: float, label: str = "interval") -> None:
    ax.barh(row, high - low, 0.55, left=low, **style.BRACKET, label=label)


@helper
def one_stage(method: str) -> Picture:
    """The probes of "dichotomous" search or interval "halving", and what each outcome keeps."""
    probes, names, outcomes = {
        "dichotomous": ((0.45, 0.55), (r"$m-\delta$", r"$m+\delta$"), ("left", "right")),
        "halving": ((0.25, 0.5, 0.75), ("$x_L$", "$m$", "$x_R$"), ("left", "centre", "right")),
    }[method]
    figure, ax = panels(height=1.3 + 0.4 * len(probes))
    fences = 0, *probes, 1
    for row, lowest in enumerate(probes):
        ax.barh(row, 1, 0.55, **style.DISCARDED, label="discarded")
        ax.barh(row, fences[row + 2] - fences[row], 0.55, left=fences[row], color="white")
        _bar(ax, row, fences[row], fences[row + 2], "kept")
        ax.plot(probes, [row] * len(probes), **style.KNOWN, label="probe")
        ax.plot(lowest, row, **style.TRIAL, label="lowest probe")
    ax.set_xticks(fences, ["$a$", *names, "$b$"])
    ax.set_yticks(range(len(probes)), [f"{each} is lowest" for each in outcomes])
    ax.invert_yaxis()
    legend(figure)
    return Picture(figure, "One row for each outcome of an iteration, with the part that it keeps.")


@helper
def ladder() -> Picture:
    """Fibonacci search in units of its final interval, with the left part kept every time."""
    figure, ax = panels(height=3)
    for row, n in enumerate((5, 4, 3, 2, 1)):
        _bar(ax, row, 0, fibonacci(n))
        ax.text(fibonacci(n) + 0.1, row, f"$F_{n} = {fibonacci(n)}$", va="center")
        if n > 1:
            look, label = (style.KNOWN, "reused probe") if row else (style.TRIAL, "new probe")
            ax.plot(fibonacci(n - 1), row, **look, label=label)
            aside = 0.2 if n == 2 else 0
            ax.plot(fibonacci(n - 2) - aside, row, **style.TRIAL, label="new probe")
    ax.set_yticks(range(5), ["iteration 1", "iteration 2", "iteration 3", "iteration 4", "result"])
    ax.set(xlim=(0, 9), xticks=range(9), xlabel="length, in units of the final interval")
    ax.invert_yaxis()
    legend(figure)
    return Picture(figure, "Intervals of length 8, 5, 3, 2 and 1, each with its probes.")


@helper
def stages(
    search: Function, f: Function, a: float, b: float, width: float, **extra: float
) -> Picture:
    """The evaluations that the student's function makes, one a row, and what it returns."""
    run = watch(search, Watched("f", f), a, b, width, *extra.values(), budget=60)
    points = points_to_draw(run)[:ROWS]
    figure, (top, rows) = panels(rows=2, height=4.8, sharex=True, height_ratios=(1, 1.5))
    grid, values = np.linspace(a, b, 50), [float(f(x)) for x in points]
    top.plot(grid, [f(x) for x in grid], **style.FUNCTION)
    top.plot(points, values, **style.TRIAL)
    again = [k for k, x in enumerate(points) if among(x, points[:k], 1e-9 * (b - a))]
    for look, label, ks in (
        (style.TRIAL, "new point", [k for k in range(len(points)) if k not in again]),
        (style.REJECTED, "evaluated twice", again),
    ):
        if ks:
            rows.plot([points[k] for k in ks], [k + 1 for k in ks], **look, label=label)
    counts = range(1, len(points) + 1)
    lows, highs = np.transpose([trapped(points[:n], values[:n], a, b) for n in counts])
    rows.barh(counts, highs - lows, 0.6, left=lows, **style.BRACKET, label="what the values prove")
    spent, answer = plural(run.count("f"), "evaluation"), numbers(run.result, 2)
    if answer and np.isfinite(answer).all():
        rows.plot(answer, [len(points) + 1] * 2, **style.PATH, label="you returned")
        asked = np.mean(answer) + np.array([-width, width]) / 2
        rows.plot(asked, [len(points) + 1.4] * 2, **style.BOUND, label="width asked for")
        top.set_title(f"[{answer[0]:.4f}, {answer[1]:.4f}] after {spent}")
    else:
        top.set_title(f"No interval returned after {spent}; run the check for details")
    top.set_ylabel("$f(x)$")
    top.margins(y=0.1)
    rows.use_sticky_edges = False
    rows.set(xlabel="$x$", ylabel="evaluation", ylim=(len(points) + 1.7, 0.3))
    rows.set_yticks(counts[:: 1 + len(points) // 11])
    legend(figure)
    return Picture(figure, "Each evaluation of your search, and the interval that it leaves.")


def explore_stages(
    search: Function, f: Function, a: float, b: float, **extra: float
) -> Explorer | Notice:
    draw = partial(stages, search, f, a, b, **extra)
    return explore(draw, width=slider("width", 0.32, 0.12, 0.8, 0.04))


def _finishes(
    search: Any, f: Function, a: float, b: float, extra: Sequence[float], minimizer: float
) -> list[Finish]:
    """How the search ends, for ever smaller widths."""
    results = {}
    for width in (b - a) / 1.5 ** np.arange(3, 30):
        try:
            run = watch(search, Watched("f", f), a, b, float(width), *extra, budget=120)
        except Notice:
            break
        ends = sorted(numbers(run.result, 2) or ())
        if not ends or not 0 < ends[1] - ends[0] < np.inf:
            break
        inside = ends[0] <= minimizer <= ends[1]
        results[run.count("f")] = run.count("f"), (ends[1] - ends[0]) / (b - a), inside
    return list(results.values())


@helper
def race(results_of: Callable[[str], list[Finish]], budget: int) -> Picture:
    """Length against evaluations for each method, and how far each gets within the budget."""
    figure, (lines, bars) = panels(columns=2, height=3.7, width_ratios=(3, 2))
    for row, ((name, rate), look) in enumerate(zip(RATES.items(), style.SERIES)):
        finishes = results_of(name)
        results = [each for each in finishes if each[0] <= budget]
        if not results:
            bars.text(0, row, " no result yet", va="center")
            continue
        if len(finishes) > 1:
            spent, left, _ = zip(*finishes)
            measured = np.exp(np.polyfit(spent, np.log(left), 1)[0])
            name += f": × {measured:.3f} an evaluation (theory {rate:.3f})"
        counts, lengths, inside = map(np.array, zip(*results))
        lines.plot(counts, np.log10(lengths), **look, label=name)
        if not inside.all():
            lost = counts[~inside], np.log10(lengths[~inside])
            lines.plot(*lost, **style.REJECTED, label="the minimizer was lost")
        bar = bars.barh(row, 1 / lengths.min(), 0.6, color=look["color"])
        bars.bar_label(bar, [f" {1 / lengths.min():,.0f}"])
    if not lines.lines:
        raise Notice("This will race your four functions. Write one above, then run this again.")
    lines.set(xlabel="evaluations", ylabel="final length / first length")
    lines.set(xlim=(0, LARGEST_BUDGET + 1), ylim=(-5.2, 0))
    lines.locator_params(integer=True, min_n_ticks=1)
    lines.yaxis.set_major_formatter(lambda power, _: f"{10**power:.2g}")
    bars.set_yticks(range(4), list(RATES))
    bars.set(ylim=(3.5, -0.5), xticks=[], title=f"Times shorter, for {budget} evaluations")
    bars.set_xlim(0, 1.3 * bars.get_xlim()[1])
    legend(figure, columns=2)
    return Picture(figure, "Interval length against evaluations for four methods, and who leads.")


def explore_race(
    searches: Sequence[Function], f: Function, a: float, b: float, minimizer: float
) -> Explorer | Notice:
    """`searches` are the student's four functions, in the order of the lab."""
    entrants = dict(zip(RATES, searches))
    extras = {"dichotomous": [1e-7 * (b - a)], "Fibonacci": [RACE_EPS]}

    @cache
    def results_of(name: str) -> list[Finish]:
        return _finishes(entrants.get(name), f, a, b, extras.get(name, []), minimizer)

    return explore(partial(race, results_of), budget=slider("budget", 20, 6, LARGEST_BUDGET))
