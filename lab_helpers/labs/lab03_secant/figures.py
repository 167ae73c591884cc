"""Lab 3: the secant line, and what a digit costs in evaluations."""

from functools import partial
from typing import Any

import numpy as np
from scipy import optimize

from lab_helpers.display import iterates, style
from lab_helpers.display.examples import examples
from lab_helpers.display.output import (
    Function,
    Notice,
    Picture,
    Window,
    draw_graph,
    helper,
    legend,
    panels,
)
from lab_helpers.display.runs import FAR, returned_x
from lab_helpers.display.widgets import Explorer, explore, slider

__all__ = ["examples"]  # the lab reaches it through `show` too


@helper
def crossing(time: Function, x: float) -> Picture:
    """A route from (0, 1) in air to (2, -1) in water that meets the surface at x."""
    figure, (scene, graph) = panels(2, height=3.2)
    scene.axhspan(-1.25, 0, **style.BRACKET)
    scene.plot([0, 2], [1, -1], **style.GUIDE, label="straight line")
    scene.plot([0, x, 2], [1, 0, -1], **style.PATH, label="route")
    scene.plot(x, 0, **style.TRIAL, label="crossing point")
    for text, place in (("lamp", (0.08, 1.02)), ("fish", (2.08, -1.05))):
        scene.text(*place, text)
    for text, height in (("air", 0.1), ("water", -0.22)):
        scene.text(-0.4, height, text, style="italic")
    scene.set(xlim=(-0.5, 2.5), ylim=(-1.25, 1.25), aspect="equal", xlabel="$x$", ylabel="height")
    draw_graph(graph, time, (-0.1, 2.1), "$T(x)$")
    graph.plot(x, time(x), **style.TRIAL)
    graph.set_title(f"Travel time: {time(x):.4f}")
    legend(figure)
    return Picture(figure, "A route from a lamp in air to a fish in water, and its travel time.")


def explore_crossing(time: Function) -> Explorer | Notice:
    return explore(partial(crossing, time), x=slider("cross at", 1.0, 0.0, 2.0, 0.05))


def _draw_secant(ax: Any, df: Function, grid: np.ndarray, x0: float, x1: float) -> Any:
    """Returns the line's slope."""
    rise = np.divide(df(x1) - df(x0), x1 - x0)
    ax.plot(grid, df(x1) + rise * (grid - x1), **style.MODEL, label="secant line")
    return rise


@helper
def line(f: Function, df: Function, window: Window, x0: float, x1: float) -> Picture:
    """The line through two values of the slope, and where it is zero."""
    figure, top, bottom, grid = iterates.graph_and_slope(f, df, window)
    zero = x1 - df(x1) / _draw_secant(bottom, df, grid, x0, x1)
    for ax, height, there in ((top, f, f(zero)), (bottom, df, 0)):
        ax.plot([x0, x1], [height(x0), height(x1)], **style.TRIAL, label="the two points")
        ax.plot(zero, there, **style.ESTIMATE, label="where the line is zero")
        ax.axvline(zero, **style.GUIDE)
    if np.isfinite(zero):
        top.set_title(f"The line is zero at {iterates.position(zero, window)}")
    else:
        top.set_title("It takes two different slopes to find a zero")
    legend(figure)
    return Picture(figure, "The function, and below it a line through two points of its slope.")


def explore_line(
    f: Function, df: Function, window: Window, x0: float, x1: float
) -> Explorer | Notice:
    low, high = map(float, window)
    return explore(
        partial(line, f, df, window),
        x0=slider("first point", x0, low, high, 0.1),
        x1=slider("second point", x1, low, high, 0.1),
    )


@helper
def search(
    secant1d: Function,
    f: Function,
    df: Function,
    window: Window,
    x0: float,
    x1: float,
    passes: int = 2,
) -> Picture:
    """The points that the student's function visits, with the line due in its last iteration."""
    run = iterates.run_on_slopes(secant1d, [df], (x0, x1), 1e-10, passes)
    path = iterates.visited(run, (x0, x1), passes)
    figure, top, bottom, grid = iterates.graph_and_slope(f, df, window)
    if len(path) > 2:
        _draw_secant(bottom, df, grid, path[-3], path[-2])
    iterates.draw_progress(top, bottom, f, df, path, used=2)
    top.set_title(iterates.progress_title(run, path, 2, window))
    legend(figure)
    return Picture(figure, "Your iterates so far, with the secant line of the last iteration.")


def explore_search(
    secant1d: Function, f: Function, df: Function, window: Window, x0: float, x1: float
) -> Explorer | Notice:
    return explore(
        partial(search, secant1d, f, df, window, x0, x1), passes=slider("iterations", 2, 1, 8)
    )


@helper
def order(secant1d: Function, df: Function, x0: float, x1: float, minimizer: float) -> Picture:
    return iterates.order_picture(secant1d, [df], (x0, x1), minimizer, theory=(1 + 5**0.5) / 2)


@helper
def race(
    secant1d: Function, df: Function, d2f: Function, x0: float, x1: float, minimizer: float
) -> Picture:
    """The student's function against SciPy's Newton from x1, by iterations and by evaluations."""
    passes = np.arange(1, 6)
    runs = [iterates.run_on_slopes(secant1d, [df], (x0, x1), 1e-12, int(k)) for k in passes]
    yours = [returned_x(run) for run in runs]
    newton = [optimize.newton(df, x1, d2f, tol=1e-12, maxiter=k, disp=False) for k in passes[:4]]
    # A slope at the newest iterate, made ready for an iteration that never came, is not charged.
    used = [
        run.count("df") - 1 if run.points("df")[-1:] == [x] else run.count("df")
        for run, x in zip(runs, yours)
    ]
    figure, (left, right) = panels(2, sharey=True)
    for look, label, estimates, spent in (
        (style.SERIES[0], "your secant method", yours, used),
        (style.SERIES[1], "Newton's method (SciPy)", newton, 2 * passes[:4]),
    ):
        errors = np.clip(abs(np.array(estimates) - minimizer), 1e-16, FAR)
        left.semilogy(passes[: len(errors)], errors, **look, label=label)
        right.semilogy(spent, errors, **look)
    left.set(xlabel="iterations", ylabel="error", xticks=passes)
    right.set_xlabel("evaluations of $f'$ or $f''$")
    right.xaxis.get_major_locator().set_params(integer=True)
    legend(figure)
    return Picture(
        figure, "The errors of both methods, against iterations and against evaluations."
    )
