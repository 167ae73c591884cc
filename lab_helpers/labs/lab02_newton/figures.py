"""Lab 2: Newton's parabola and tangent, and where each start leads."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from lab_helpers.checks.rules import read_triple
from lab_helpers.display import iterates, style
from lab_helpers.display.examples import examples
from lab_helpers.display.output import (
    Function,
    Notice,
    Picture,
    Window,
    curve,
    draw_graph,
    helper,
    legend,
    panels,
)
from lab_helpers.display.runs import returned_x
from lab_helpers.display.widgets import Explorer, explore, slider

__all__ = ["curve", "examples"]  # the lab reaches these through `show` too


def _draw_model(
    top: Any, bottom: Any, grid: np.ndarray, x: float, value: float, slope: float, bend: float
) -> None:
    h = grid - x
    top.plot(grid, value + slope * h + bend * h**2 / 2, **style.MODEL)
    bottom.plot(grid, slope + bend * h, **style.MODEL, label="parabola, and tangent")


def _start_slider(label: str, x: float, window: Window) -> Any:
    return slider(label, x, window[0], window[1], 0.01)


@helper
def model(f: Function, df: Function, d2f: Function, window: Window, x: float) -> Picture:
    """The parabola that matches f at x, above the tangent to the slope."""
    figure, top, bottom, grid = iterates.graph_and_slope(f, df, window)
    slope, bend = df(x), np.float64(d2f(x))
    _draw_model(top, bottom, grid, x, f(x), slope, bend)
    h = -slope / bend
    for ax, here, there in ((top, f(x), f(x) + slope * h / 2), (bottom, slope, 0)):
        ax.plot(x, here, **style.TRIAL, label="where we stand")
        ax.plot(x + h, there, **style.ESTIMATE, label="vertex, and root of the tangent")
        ax.axvline(x + h, **style.GUIDE)
    vertex = "lowest" if bend > 0 else "highest"
    top.set_title(f"The parabola's {vertex} point is at {iterates.position(x + h, window)}")
    legend(figure)
    return Picture(figure, "A parabola touching the curve, and below it a tangent to the slope.")


def explore_model(
    f: Function, df: Function, d2f: Function, window: Window, x: float
) -> Explorer | Notice:
    return explore(partial(model, f, df, d2f, window), x=_start_slider("stand at", x, window))


@helper
def search(
    newton1d: Function,
    f: Function,
    df: Function,
    d2f: Function,
    window: Window,
    x0: float,
    passes: int = 2,
) -> Picture:
    """The points that the student's function visits, with the model behind its last iteration."""
    run = iterates.run_on_slopes(newton1d, (df, d2f), [x0], 1e-10, passes)
    path = iterates.visited(run, [x0], passes)
    figure, top, bottom, grid = iterates.graph_and_slope(f, df, window)
    if len(path) > 1:
        x = path[-2]
        _draw_model(top, bottom, grid, x, f(x), df(x), d2f(x))
    iterates.draw_progress(top, bottom, f, df, path, used=1)
    top.set_title(iterates.progress_title(run, path, 1, window))
    legend(figure)
    return Picture(
        figure, "Your iterates so far, with the parabola and tangent of the last iteration."
    )


def explore_search(
    newton1d: Function, f: Function, df: Function, d2f: Function, window: Window, x0: float
) -> Explorer | Notice:
    return explore(
        partial(search, newton1d, f, df, d2f, window),
        x0=_start_slider("start", x0, window),
        passes=slider("iterations", 2, 1, 8),
    )


@helper
def jumps(
    newton1d: Function, f: Function, df: Function, d2f: Function, window: Window, x0: float
) -> Picture:
    """A run on the curve itself, and beside it on the slope, where each step follows a tangent."""
    passes = 6
    run = iterates.run_on_slopes(newton1d, (df, d2f), [x0], 1e-10, passes)
    path = iterates.visited(run, [x0], passes)
    figure, (graph, slope) = panels(2)
    draw_graph(graph, f, window)
    draw_graph(slope, df, window, "slope $f'(x)$")
    slope.axhline(0, color=style.GREY, linewidth=0.8)
    graph.plot(path, f(path), **style.PATH, label="your iterates")
    # From each point of the slope to the next iterate on the axis, and from there to the slope.
    heights = np.column_stack([np.zeros(len(path)), df(path)]).ravel()
    slope.plot(np.repeat(path, 2)[1:], heights[1:], **{**style.MODEL, "linewidth": 1.2})
    slope.lines[-1].set_label("to the next iterate")
    slope.plot(path, df(path), **{**style.PATH, "linestyle": "none"})
    for ax, height in ((graph, f), (slope, df)):
        ax.plot(x0, height(x0), **style.TRIAL, label="start")
    graph.plot(path[-1], f(path[-1]), **style.ESTIMATE, label="last iterate")
    graph.set_title(iterates.progress_title(run, path, 1, window))
    legend(figure)
    return Picture(figure, "Your iterates jump from side to side of the valley, and of its slope.")


def explore_jumps(
    newton1d: Function, f: Function, df: Function, d2f: Function, window: Window, x0: float
) -> Explorer | Notice:
    start = slider("start", x0, x0 - 0.3, x0 + 0.3, 0.01)
    return explore(partial(jumps, newton1d, f, df, d2f, window), x0=start)


@helper
def order(newton1d: Function, df: Function, d2f: Function, x0: float, minimizer: float) -> Picture:
    return iterates.order_picture(newton1d, (df, d2f), [x0], minimizer, theory=2)


def _draw_paths(
    ax: Any, newton1d: Function, slopes: Sequence[Function], starts: Sequence[float], passes: int
) -> list[np.ndarray]:
    drawn = []
    for x0, look in zip(starts, style.SERIES):
        run = iterates.run_on_slopes(newton1d, slopes, [x0], 1e-10, passes)
        drawn.append(iterates.visited(run, [x0], passes))
        ax.plot(drawn[-1], **look, label=f"from {x0:g}")
    ax.set(xlabel="iteration", ylabel="iterate")
    return drawn


@helper
def paths(
    newton1d: Function, df: Function, d2f: Function, starts: Sequence[float], passes: int
) -> Picture:
    """Called by version 1.0's notebook."""
    figure, ax = panels(height=3)
    _draw_paths(ax, newton1d, (df, d2f), starts, passes)
    legend(figure)
    return Picture(figure, "The iterate after each iteration, with one line for each start.")


@helper
def parting(newton1d: Function, df: Function, d2f: Function, x0: float, nudge: float) -> Picture:
    """Two runs whose starts differ by `nudge`, and the gap between them."""
    figure, (left, right) = panels(2)
    one, other = _draw_paths(left, newton1d, (df, d2f), (x0, x0 + nudge), passes=80)
    right.semilogy([max(abs(a - b), 1e-17) for a, b in zip(one, other)], **style.FUNCTION)
    right.set(xlabel="iteration", ylabel="gap between the runs")
    legend(figure)
    return Picture(figure, "Two runs from almost the same start, and the gap between them.")


@helper
def basins(newton1d: Function, f: Function, df: Function, d2f: Function, window: Window) -> Picture:
    """Where the student's function ends, for each of many starts."""
    starts = np.linspace(*window, 400)
    ends, settled = np.empty(len(starts)), np.empty(len(starts), dtype=bool)
    for i, x0 in enumerate(starts):
        run = iterates.run_on_slopes(newton1d, (df, d2f), [x0], 1e-8, 40)
        ends[i] = returned_x(run)
        settled[i] = read_triple(run.result).converged is not False and abs(df(ends[i])) < 1e-4
    figure, (top, bottom) = panels(rows=2, height=5.2, sharex=True, height_ratios=(1, 1.5))
    draw_graph(top, f, window, "$f(x)$")
    for where, look, label in (
        (d2f(ends) > 0, {"color": style.GREEN, "marker": "o"}, "ends at a minimizer"),
        (d2f(ends) <= 0, {"color": style.RED, "marker": "x"}, "at a maximizer"),
    ):
        x, end = starts[settled & where], ends[settled & where]
        top.plot(end, f(end), **look, linestyle="none", markersize=8)
        bottom.plot(x, end, **look, linestyle="none", markersize=3.5, label=label)
    lost = starts[~settled]
    rug = {"color": style.GREY, "transform": bottom.get_xaxis_transform()}
    bottom.plot(lost, np.full(len(lost), 0.03), "|", **rug, label="at neither, after 40 iterations")
    top.set_xlabel("")
    bottom.set(xlabel="start", ylabel="where the run ends", ylim=1.2 * np.array(window))
    legend(figure)
    return Picture(figure, "The end of the run against its start: level stretches, and scatter.")
