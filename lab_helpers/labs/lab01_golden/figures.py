"""Lab 1: the shrinking interval."""

from functools import partial

import numpy as np

from lab_helpers.checks.rules import read_triple
from lab_helpers.display import output, style
from lab_helpers.display.examples import examples
from lab_helpers.display.output import Function, Notice, Picture, draw_graph, helper, legend, panels
from lab_helpers.display.runs import error_title, require_calls, returned_x, watch
from lab_helpers.display.trapping import trapped
from lab_helpers.display.widgets import Explorer, explore, slider
from lab_helpers.labs.lab01_golden.game import blind, play_blind
from lab_helpers.labs.lab01_golden.own_interval import watch_interval
from lab_helpers.problems import TAU
from lab_helpers.tracing import Watched

__all__ = ["blind", "examples", "play_blind"]  # the lab reaches these through `show` too

_POSSIBLE: style.Look = {"color": style.SKY, "alpha": 0.35, "linewidth": 13}
_OWN_INTERVAL: style.Look = {"color": style.INK, "linewidth": 1.2, "marker": "|", "markersize": 13}


def curve(f: Function, a: float, b: float, ylabel: str = "$f(x)$") -> output.Output:
    """Called by version 1.0's notebook."""
    return output.curve(f, (a, b), "$x$", ylabel)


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
def reuse(rho: float = 1 - TAU) -> Picture:
    """Why the ratio is golden: only then is a probe of one iteration in place for the next."""
    figure, ax = panels(height=2.6)
    kept = 1 - rho
    ax.barh([1, 0], [1, kept], 0.3, **style.BRACKET, label="interval")
    ax.barh(1, rho, 0.3, left=kept, **style.DISCARDED, label="discarded")
    ax.plot([rho, kept, rho * kept, kept**2], [1, 1, 0, 0], **style.TRIAL, label="probe")
    ax.plot([rho, rho], [0, 1], **style.GUIDE)
    ax.plot(rho, 0, **{**style.KNOWN, "markersize": 13, "zorder": 3}, label="old probe")
    for probe, mark in ((rho, "ρ"), (kept, "1 − ρ")):
        ax.text(probe, 1.22, mark, ha="center")
    miss = abs(kept**2 - rho)
    if miss < 0.005:  # half a notch of the slider
        ax.set_title(f"With ρ = {rho:.2f} the old probe is in place, and can be reused")
    else:
        ax.set_title(f"With ρ = {rho:.2f} the old probe misses the new right probe by {miss:.2f}")
    ax.set(yticks=[1, 0], yticklabels=["this iteration", "next iteration"], ylim=(-0.5, 1.5))
    ax.set(xticks=[0, 1], xlim=(0, 1))
    legend(figure)
    return Picture(
        figure, "Two iterations, with the first's left probe carried down to the second."
    )


def explore_reuse() -> Explorer | Notice:
    return explore(reuse, rho=slider("ρ", 0.25, 0.2, 0.48, 0.01))


@helper
def search(golden_section: Function, f: Function, a: float, b: float, passes: int = 5) -> Picture:
    """The points that the student's function evaluates, and each of its intervals."""
    numbers = range(1, passes + 1)
    watched = [watch_interval(golden_section, f, a, b, k) for k in numbers]
    require_calls(watched[-1][0], "f")
    found = all(interval for _, interval in watched)  # in one iteration alone, it may be by chance
    known: list[float] = []
    fresh, estimates, possible, own = [], [], [], []
    for k, (run, interval) in zip(numbers, watched):
        for x in run.points("f")[:200]:
            if abs(x) < 1e100 and all(abs(x - old) > 1e-12 for old in known):
                known.append(x)
                fresh.append((x, k))
        if (estimate := read_triple(run.result).x) is not None:
            estimates.append((estimate, k))
        possible.append(trapped(known, [f(x) for x in known], a, b))
        if found and interval:
            own += [(interval.left, k), (interval.right, k), (np.nan, k)]

    figure, (top, rows) = panels(rows=2, height=5, sharex=True, height_ratios=(1, 1.1))
    draw_graph(top, f, (a, b))
    top.plot(known, [f(x) for x in known], **style.TRIAL)
    lows, highs = np.transpose(possible)
    rows.hlines(numbers, lows, highs, **_POSSIBLE, label="uncertainty interval, if unimodal")
    for points, look, label in (
        (own, _OWN_INTERVAL, "your interval"),
        (fresh, style.TRIAL, "new probe"),
        (estimates, style.ESTIMATE, "your estimate"),
    ):
        if points:
            rows.plot(*np.transpose(points), **look, label=label)
    margin = 0.02 * (b - a)
    top.set(xlabel="", xlim=(min([a, *known]) - margin, max([b, *known]) + margin))
    run, interval = watched[-1]
    if run.error:
        top.set_title(error_title(run))
    elif found:
        top.set_title(f"After iteration {passes}: {interval}")
    rows.set(xlabel="$x$", ylabel="iteration", ylim=(passes + 0.6, 0.4), yticks=numbers)
    legend(figure, 2)
    return Picture(
        figure, "The points your search evaluated, and its interval after each iteration."
    )


def explore_search(golden_section: Function, f: Function, a: float, b: float) -> Explorer | Notice:
    return explore(partial(search, golden_section, f, a, b), passes=slider("iterations", 5, 1, 10))


@helper
def convergence(
    golden_section: Function, f: Function, a: float, b: float, minimizer: float, passes: int = 25
) -> Picture:
    """The error after each iteration, beside the bound that theory gives."""
    ks = np.arange(1, passes + 1)
    errors = _errors(golden_section, f, a, b, minimizer, ks)
    figure, ax = panels()
    ax.semilogy(ks, errors, **style.PATH, label="error of your estimate")
    ax.semilogy(ks, (b - a) / 2 * TAU**ks, **style.BOUND, label="half the interval, in theory")
    if passes > 35:
        ax.axhline(np.finfo(float).eps ** 0.5, **style.GUIDE, label=r"$\sqrt{\varepsilon}$")
    else:
        rate = np.exp(np.polyfit(ks, np.log(errors), 1)[0])
        ax.set_title(f"Measured: the error is multiplied by {rate:.2f} per iteration. Theory: 0.62")
    ax.set(xlabel="iteration", ylabel="distance from the minimizer")
    legend(figure)
    return Picture(
        figure, "Error against iterations on a logarithmic scale, beside the theory's line."
    )


@helper
def floors(golden_section: Function, f: Function, a: float, b: float, minimizer: float) -> Picture:
    """Where the error stops falling, on three functions with one minimizer. Labelled for E."""
    ks = np.arange(2, 71, 2)
    figure, ax = panels()
    ax.semilogy(ks, (b - a) / 2 * TAU**ks, **style.GUIDE, label="half the interval, in theory")
    functions = {
        "$E(x) + 10^6$": lambda x: f(x) + 1e6,
        "$E(x)$": f,
        r"$(x - \ln 4)^2$": lambda x: (x - minimizer) ** 2,
    }
    for (label, function), look in zip(functions.items(), style.SERIES):
        ax.semilogy(ks, _errors(golden_section, function, a, b, minimizer, ks), **look, label=label)
    ax.set(xlabel="iteration", ylabel="error of your estimate")
    legend(figure)
    return Picture(
        figure, "Error against iterations for three functions: two level off, one does not."
    )


def _errors(
    golden_section: Function, f: Function, a: float, b: float, minimizer: float, passes: np.ndarray
) -> np.ndarray:
    runs = (watch(golden_section, Watched("f", f), a, b, 1e-300, int(k)) for k in passes)
    return np.maximum(abs(np.array([returned_x(run) for run in runs]) - minimizer), 1e-17)
