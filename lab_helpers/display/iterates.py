"""A method that steps from point to point on the slope: its iterates, and its order."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lab_helpers.checks.rules import read_triple
from lab_helpers.display import style
from lab_helpers.display.output import Function, Notice, Picture, Window, draw_graph, legend, panels
from lab_helpers.display.runs import FAR, error_title, require_calls, watch
from lab_helpers.tracing import Run, Watched

ROUNDING = 1e-14  # smaller errors say nothing about the method


def run_on_slopes(
    method: Function, slopes: Sequence[Function], starts: Sequence[float], tol: float, passes: int
) -> Run:
    """Record `method(df, [d2f,] *starts, tol, passes)`."""
    watched = [Watched(name, slope) for name, slope in zip(("df", "d2f"), slopes)]
    return require_calls(watch(method, *watched, *map(float, starts), tol, passes), "df")


def visited(run: Run, starts: Sequence[float], passes: int) -> np.ndarray:
    """The starts, then each new point at which the run asked for the slope or that it returned."""
    points = dict.fromkeys([*starts, *run.points("df"), read_triple(run.result).x])
    near = [x for x in points if x is not None and abs(x) < FAR]
    return np.array(near[: len(starts) + passes], dtype=float)


def graph_and_slope(f: Function, df: Function, window: Window) -> tuple[Any, Any, Any, np.ndarray]:
    """A figure with f above its slope: the figure, the two axes, and the grid."""
    figure, (top, bottom) = panels(rows=2, height=4.8, sharex=True)
    draw_graph(top, f, window, "$f(x)$")
    top.set_xlabel("")
    grid = draw_graph(bottom, df, window, "slope $f'(x)$")
    bottom.axhline(0, color=style.GREY, linewidth=0.8)
    return figure, top, bottom, grid


def draw_progress(
    top: Any, bottom: Any, f: Function, df: Function, path: np.ndarray, used: int
) -> None:
    """The newest point of a path, the `used` points that it came from, and those before."""
    for ax, height in ((top, f), (bottom, df)):
        earlier, current = path[: -1 - used], path[-1 - used : -1]
        ax.plot(earlier, height(earlier), **style.KNOWN, label="earlier")
        ax.plot(current, height(current), **style.TRIAL, label="used in this iteration")
        ax.axvline(path[-1], **style.GUIDE)
    top.plot(path[-1], f(path[-1]), **style.ESTIMATE, label="your new iterate")
    bottom.plot(path[-1], 0, **style.ESTIMATE)


def progress_title(run: Run, path: np.ndarray, starts: int, window: Window) -> str:
    if run.error:
        return error_title(run)
    if len(path) <= starts:
        return "Your function reached no new point that can be drawn"
    return f"After iteration {len(path) - starts}: {position(path[-1], window)}"


def position(x: float, window: Window) -> str:
    return f"x = {x:.6g}" + ("" if window[0] <= x <= window[1] else ", outside the picture")


def order_picture(
    method: Function,
    slopes: Sequence[Function],
    starts: Sequence[float],
    minimizer: float,
    theory: float,
) -> Picture:
    """The errors of a run, and each against the one before: a line whose slope is the order."""
    passes = 12
    path = visited(run_on_slopes(method, slopes, starts, 1e-12, passes), starts, passes)
    errors = abs(path - minimizer)[len(starts) - 1 :]
    errors = errors[np.logical_and.accumulate(errors > ROUNDING)]
    if len(errors) < 3:
        raise Notice("Your function made too few iterations to measure an order. Run the check.")
    figure, (left, right) = panels(2)
    left.semilogy(errors, **style.PATH, label="your function")
    left.set(xlabel="iteration", ylabel="error", xticks=range(len(errors)))
    before, after = errors[:-1], errors[1:]
    right.loglog(before, after, **{**style.PATH, "linestyle": "none", "markersize": 6})
    span = np.array([before.min(), before.max()])
    for order, look in ((theory, style.BOUND), (1, style.GUIDE)):
        line = after[-1] * (span / before[-1]) ** order
        right.loglog(span, line, **look, label=f"slope {order:.3g}")
    right.set(xlabel="error before an iteration", ylabel="error after it")
    if after[-1] < errors[0] / 10:
        # The order is a limit, so only the last iterations are fitted.
        measured = np.polyfit(np.log(before[-3:]), np.log(after[-3:]), 1)[0]
        right.set_title(f"Measured order: {measured:.2f}. Theory: {theory:.3g}")
    else:
        right.set_title("No order: the error is hardly falling")
    legend(figure)
    return Picture(figure, "The error after each iteration, and each error against the one before.")
