"""Lab 1: the shrinking interval."""

from functools import partial

import numpy as np

from lab_helpers.checks.rules import read_triple
from lab_helpers.display import style
from lab_helpers.display.iterates import returned
from lab_helpers.display.output import (
    Function,
    Notice,
    Picture,
    draw_graph,
    helper,
    legend,
    nothing_to_draw,
    panels,
    watch,
)
from lab_helpers.display.widgets import Explorer, explore, slider
from lab_helpers.problems import TAU
from lab_helpers.tracing import Watched


@helper
def curve(f: Function, a: float, b: float, ylabel: str = "$f(x)$") -> Picture:
    figure, ax = panels(height=2.8)
    draw_graph(ax, f, (a, b), ylabel)
    return Picture(figure, "The graph of the function over the interval.")


@helper
def two_probes(f: Function, a: float, b: float, left: float, right: float) -> Picture:
    """What one comparison rules out."""
    figure, ax = panels()
    left, right = sorted((left, right))
    draw_graph(ax, f, (a, b))
    ax.plot([left, right], [f(left), f(right)], **style.TRIAL, label="probes")
    if left == right:
        ax.set_title("One probe alone rules out nothing")
    else:
        kept, gone = ((a, right), (right, b)) if f(left) <= f(right) else ((left, b), (a, left))
        ax.axvspan(*kept, **style.BRACKET, label="kept")
        ax.axvspan(*gone, **style.DISCARDED, label="discarded")
        worst = max(right - a, b - left) / (b - a)
        ax.set_title(
            f"{(kept[1] - kept[0]) / (b - a):.0%} of the interval is left "
            f"(at worst these probes leave {worst:.0%})"
        )
    legend(figure)
    return Picture(figure, "Two probes on a valley; the part beyond the higher one is discarded.")


def explore_probes(f: Function, a: float, b: float) -> Explorer | Notice:
    step = (b - a) / 40
    return explore(
        partial(two_probes, f, a, b),
        left=slider("first probe", a + 8 * step, a + step, b - step, step),
        right=slider("second probe", b - 8 * step, a + step, b - step, step),
    )


@helper
def reuse() -> Picture:
    """Why the ratio is golden: a probe of one pass is in place for the next."""
    figure, ax = panels(height=2.6)
    for row, length, marks in ((1, 1.0, (r"$\rho$", r"$1-\rho$")), (0, TAU, ("new", "reused"))):
        probes = (1 - TAU) * length, TAU * length
        ax.barh(row, length, 0.3, **style.BRACKET, label="interval")
        ax.plot(probes, [row, row], **style.TRIAL, label="probe")
        for probe, mark in zip(probes, marks):
            ax.text(probe, row + (0.22 if row else -0.34), mark, ha="center")
    ax.barh(1, 1 - TAU, 0.3, left=TAU, **style.DISCARDED, label="discarded")
    ax.plot([1 - TAU] * 2, [0, 1], **style.GUIDE)
    ax.set(yticks=[1, 0], yticklabels=["this pass", "next pass"], ylim=(-0.5, 1.5), xticks=[0, 1])
    legend(figure)
    return Picture(figure, "Two passes: the first's left probe is the second's right probe.")


@helper
def search(golden_section: Function, f: Function, a: float, b: float, passes: int = 5) -> Picture:
    """The points that the student's function evaluates, pass by pass."""
    runs = [watch(golden_section, Watched("f", f), a, b, 1e-12, k) for k in range(1, passes + 1)]
    if not runs[-1].calls:
        raise nothing_to_draw("f")
    figure, (top, rows) = panels(rows=2, height=5, sharex=True, height_ratios=(1, 1.1))
    draw_graph(top, f, (a, b))
    known: list[float] = []
    for k, run in enumerate(runs, 1):
        fresh = [
            x
            for x in run.points("f")[:200]
            if abs(x) < 1e100 and all(abs(x - old) > 1e-12 for old in known)
        ]
        known += fresh
        rows.plot(fresh, [k] * len(fresh), **style.TRIAL, label="new point evaluated")
        estimate = read_triple(run.result).x
        if estimate is not None:
            rows.plot(estimate, k, **style.ESTIMATE, label="your estimate")
        # The values seen so far trap the minimizer between the neighbours of the lowest.
        best = min(known, key=f, default=a)
        low = max((x for x in known if x < best), default=a)
        high = min((x for x in known if x > best), default=b)
        rows.barh(k, high - low, 0.6, left=low, **style.BRACKET, label="where the minimum can be")
    top.plot(known, [f(x) for x in known], **style.TRIAL)
    top.set(xlabel="", xlim=(min([a, *known]), max([b, *known])))
    if runs[-1].error:
        top.set_title(f"Your function stopped with {runs[-1].error}; run the check for details")
    rows.set(xlabel="$x$", ylabel="pass", ylim=(passes + 0.6, 0.4), yticks=range(1, passes + 1))
    legend(figure)
    return Picture(
        figure, "The points your search evaluated, and the interval left after each pass."
    )


def explore_search(golden_section: Function, f: Function, a: float, b: float) -> Explorer | Notice:
    return explore(partial(search, golden_section, f, a, b), passes=slider("passes", 5, 1, 10))


@helper
def convergence(
    golden_section: Function, f: Function, a: float, b: float, minimizer: float, passes: int = 25
) -> Picture:
    """The error after each pass, beside the bound that theory gives."""
    ks = np.arange(1, passes + 1)
    estimates = [returned(watch(golden_section, Watched("f", f), a, b, 1e-300, int(k))) for k in ks]
    errors = np.maximum(abs(np.array(estimates) - minimizer), 1e-17)
    figure, ax = panels()
    ax.semilogy(ks, errors, **style.PATH, label="error of your estimate")
    ax.semilogy(ks, (b - a) / 2 * TAU**ks, **style.BOUND, label="half the interval, in theory")
    if passes > 35:
        ax.axhline(np.finfo(float).eps ** 0.5, **style.GUIDE, label=r"$\sqrt{\varepsilon}$")
    else:
        rate = np.exp(np.polyfit(ks, np.log(errors), 1)[0])
        ax.set_title(f"Measured: the error is multiplied by {rate:.2f} a pass. Theory: 0.62")
    ax.set(xlabel="pass", ylabel="distance from the minimizer")
    legend(figure)
    return Picture(figure, "Error against passes on a logarithmic scale, beside the theory's line.")
