"""Lab 7: parabolas, cubics, and the kinds of step in Brent's method."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.polynomial import Polynomial
from scipy.interpolate import CubicHermiteSpline

from lab_helpers.display import style
from lab_helpers.display.examples import examples
from lab_helpers.display.output import Function, Notice, Picture, draw_graph, helper, legend, panels
from lab_helpers.display.runs import points_to_draw, returned_number, watch
from lab_helpers.display.widgets import Explorer, explore, slider
from lab_helpers.labs.lab07_brent.checks.steps import Kind, Step, read_steps
from lab_helpers.problems import RHO
from lab_helpers.tracing import Watched
from lab_helpers.wording import plural

# The notebook has one `show`, so the helper that it needs from another module is offered here.
__all__ = ["examples"]

TOL = 1e-5
STEPS_DRAWN = 60
LOOKS: dict[Kind, style.Look] = {
    "first": {**style.KNOWN, "label": "first point"},
    "golden": {**style.TRIAL, "label": "golden"},
    "parabolic": {**style.TRIAL, "color": style.PURPLE, "marker": "v", "label": "parabolic"},
    "shortest": {**style.TRIAL, "color": style.SKY, "marker": "s", "label": "shortest"},
    "other": {**style.REJECTED, "label": "other"},
}


def _across(ax: Any) -> np.ndarray:
    left, right = ax.get_xlim()
    return np.linspace(left, right, 600)


def _draw_parabola(ax: Any, f: Function, points: Sequence[float]) -> Any:
    model = Polynomial.fit(points, [f(x) for x in points], 2)
    x = _across(ax)
    ax.plot(x, model(x), **style.MODEL, label="parabola")
    return model


@helper
def parabola(f: Function, a: float, b: float, middle: float, spacing: float) -> Picture:
    figure, ax = panels()
    draw_graph(ax, f, (a, b))
    points = [max(a, middle - spacing), middle, min(b, middle + spacing)]
    model = _draw_parabola(ax, f, points)
    (vertex,) = model.deriv().roots()
    ax.plot(points, [f(x) for x in points], **style.TRIAL, label="known values")
    ax.plot(vertex, model(vertex), **style.ESTIMATE, label="vertex")
    where = "" if a < vertex < b else ", outside the picture"
    ax.set_title(f"The vertex is at {vertex:.1f}{where}")
    legend(figure)
    return Picture(figure, "A parabola through three points of the curve, and its vertex.")


def explore_parabola(f: Function, a: float, b: float) -> Explorer | Notice:
    step = (b - a) / 45
    return explore(
        partial(parabola, f, a, b),
        middle=slider("middle point", a + 24 * step, a + step, b - step, step),
        spacing=slider("spacing", 12 * step, step, 20 * step, step),
    )


@helper
def cubic(f: Function, df: Function, a: float, b: float) -> Picture:
    figure, ax = panels()
    reach = (b - a) / 15
    draw_graph(ax, f, (a - 1.5 * reach, b + 1.5 * reach))
    model = CubicHermiteSpline([a, b], [f(a), f(b)], [df(a), df(b)])
    x = _across(ax)
    ax.plot(x, model(x), **style.MODEL, label="cubic")
    for end in (a, b):
        along = np.array([-reach, reach])
        ax.plot(end + along, f(end) + df(end) * along, color=style.ORANGE, linewidth=4)
    ax.plot([a, b], [f(a), f(b)], **style.TRIAL, label="known value and slope")
    lowest = x[model(x).argmin()]
    ax.plot(lowest, model(lowest), **style.ESTIMATE, label="the cubic's minimizer")
    legend(figure)
    return Picture(figure, "A cubic that matches the curve's value and slope at two points.")


def _next_vertex(parabola_vertex: Function, f: Function, points: Sequence[float]) -> float:
    return returned_number(watch(parabola_vertex, *points, *map(f, points)), "vertex")


@helper
def order(parabola_vertex: Function) -> Picture:
    """Repeated steps to the student's vertex. With the minimum 0 at 0, rounding comes late."""
    points = [0.3, 0.2, 0.1]
    while len(points) < 16 and abs(points[-1]) > 1e-18:
        points.append(_next_vertex(parabola_vertex, lambda x: x * x * (1 + x), points[-3:]))
    errors = np.maximum(np.abs(points), 1e-40)
    counts = np.arange(1, len(points) + 1)
    if len(set(errors[2:-1].round(12))) < 3:
        raise Notice(
            "Your vertices do not move from one iteration to the next. Run the check for details."
        )
    measured = np.polyfit(np.log(errors[2:-1]), np.log(errors[3:]), 1)[0]
    figure, ax = panels()
    ax.semilogy(counts, errors, **style.PATH, label="your parabolic steps")
    ax.semilogy(
        counts, errors[0] * (1 - RHO) ** (counts - 1), **style.BOUND, label="golden section"
    )
    ax.set(xlabel="evaluation", ylabel="distance from the minimizer")
    ax.set_title(f"Measured order: {measured:.2f}. Theory: 1.32")
    legend(figure)
    return Picture(figure, "Error against evaluations: parabolic steps beside golden section.")


@helper
def unguarded(
    parabola_vertex: Function, f: Function, a: float, b: float, start: Sequence[float]
) -> Picture:
    """One step to the student's vertex, wherever that is."""
    vertex = _next_vertex(parabola_vertex, f, start)
    figure, ax = panels()
    draw_graph(ax, f, (a, b))
    low, high = min(a, vertex), max(b, vertex)
    ax.set_xlim(low - (high - low) / 20, high + (high - low) / 20)
    model = _draw_parabola(ax, f, start)
    ax.axvspan(a, b, **style.BRACKET, label="where $f$ has a meaning")
    ax.plot(start, [f(x) for x in start], **style.TRIAL, label="known values")
    ax.plot(vertex, model(vertex), **style.ESTIMATE, label="your vertex")
    ax.set_ylim(bottom=min(ax.get_ylim()[0], model(vertex) - np.ptp(ax.get_ylim()) / 5))
    legend(figure, 5)
    return Picture(figure, "Three points almost on a line, and their parabola's distant vertex.")


def _steps(brent: Function, f: Function, a: float, b: float) -> tuple[list[Step], str]:
    run = watch(brent, Watched("f", f), a, b, TOL, 100)
    points = points_to_draw(run)[:STEPS_DRAWN]
    ending = f", then {run.error}" if run.error else ""
    found = read_steps(lambda x: f(np.float64(x)), a, b, points, TOL)
    return found, plural(run.count("f"), "evaluation") + ending


@helper
def steps(brent: Function, f: Function, a: float, b: float, chosen: int = 3) -> Picture:
    """One iteration of the student's search up close, and the kind and length of all its steps."""
    found, summary = _steps(brent, f, a, b)
    chosen = max(0, min(chosen, len(found) - 1))
    step = found[chosen]
    figure, (near, whole) = panels(2, height=3.9, width_ratios=(1, 1.25))

    shown = [step.low, step.high, step.point, *step.through]
    margin = (max(shown) - min(shown)) / 10
    draw_graph(near, f, (max(a, min(shown) - margin), min(b, max(shown) + margin)))
    near.axvspan(step.low, step.high, **style.BRACKET, label="interval")
    if step.through:
        _draw_parabola(near, f, step.through)
    known = np.array([each.point for each in found[:chosen]])
    near.plot(known, [f(x) for x in known], **style.KNOWN, label="known value")
    near.plot(step.point, f(np.float64(step.point)), **LOOKS[step.kind])
    near.set_title(f"Iteration {chosen}: {LOOKS[step.kind]['label']}")
    near.xaxis.set_major_locator(MaxNLocator(4))

    passes = np.arange(1, len(found))
    lengths = [each.high - each.low for each in found[1:]]
    fences = sorted({a, b, *(each.point for each in found)})
    lowest = min(range(1, len(fences) - 1), key=lambda i: f(np.float64(fences[i])), default=1)
    lengths.append(fences[lowest + 1] - fences[lowest - 1] if len(fences) > 2 else b - a)
    whole.plot([*passes, len(found)], lengths, color=style.BLUE, label="your interval")
    whole.plot(
        passes,
        (b - a) * (1 - RHO) ** (passes - 1),
        **style.BOUND,
        label="golden section's interval",
    )
    for kind, look in LOOKS.items():
        ks = [k for k in passes if found[k].kind == kind]
        if ks:
            whole.plot(ks, [abs(found[k].point - found[k].best) for k in ks], **look)
    whole.axvline(chosen, **style.GUIDE)
    whole.set(xlabel="iteration", ylabel="step (marks), interval (lines)", title=summary)
    whole.set(ylim=(TOL / 10, 2 * (b - a)), yscale="log")
    whole.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    whole.minorticks_off()  # they are slow to redraw
    legend(figure, 5)
    return Picture(
        figure, "One iteration of your search, and which steps were golden or parabolic."
    )


def explore_steps(brent: Function, f: Function, a: float, b: float) -> Explorer | Notice:
    draw = partial(steps, brent, f, a, b)
    if isinstance(first := draw(), Notice):
        return first
    passes = len(_steps(brent, f, a, b)[0]) - 1
    return explore(draw, chosen=slider("iteration", 3, 1, max(passes, 3)))
