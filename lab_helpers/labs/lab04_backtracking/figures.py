"""Lab 4: the slice along a direction, the Armijo line, and the steps that a search tries."""

from functools import lru_cache, partial
from typing import Any

import numpy as np

from lab_helpers.checks.rules import number
from lab_helpers.display import style
from lab_helpers.display.examples import examples
from lab_helpers.display.output import Function, Notice, Picture, helper, legend, panels
from lab_helpers.display.runs import error_title, require_calls, returned_number, watch
from lab_helpers.display.slices import (
    Region,
    Slice,
    draw_contours,
    draw_slice,
    draw_stations,
    ray_and_slice,
    shade_steps,
)
from lab_helpers.display.widgets import Explorer, explore, slider
from lab_helpers.tracing import Run
from lab_helpers.wording import plural

__all__ = ["examples", "ray_and_slice"]  # the lab reaches these through `show` too

DESCENT_STEPS = 12


@helper
def readings(
    stations: np.ndarray, distances: np.ndarray, guess: np.ndarray, region: Region
) -> Picture:
    """Each station, with a circle at the distance that it measured."""
    figure, ax = panels(height=3.7)
    turn = np.linspace(0, 2 * np.pi, 200)
    for (east, north), radius in zip(stations, distances):
        circle = east + radius * np.cos(turn), north + radius * np.sin(turn)
        ax.plot(*circle, **style.MODEL, label="measured distance")
    draw_stations(ax, stations)
    ax.plot(*guess, **style.KNOWN, label="our first guess")
    ax.set(xlim=region[:2], ylim=region[2:], xlabel="$x_1$", ylabel="$x_2$", aspect="equal")
    legend(figure)
    return Picture(figure, "Three stations, each inside a circle. The circles almost meet.")


def _draw_armijo(ax: Any, ray: Slice, c: float, longest: float) -> np.ndarray:
    steps = draw_slice(ax, ray, longest)
    line = ray.line(c, steps)
    ax.plot(steps, line, **style.BOUND, label="Armijo line")
    shade_steps(ax, steps, ray.values(steps) <= line, "acceptable step lengths", **style.ACCEPTED)
    return steps


def _walk(
    f: Function,
    Df: Function,
    x: np.ndarray,
    region: Region,
    step: Function,
    stations: np.ndarray | None,
) -> Picture:
    """Steps against the gradient, each of the size that `step(ray)` gives."""
    points = [x]
    for _ in range(DESCENT_STEPS):
        ray = Slice(f, Df, points[-1], -Df(points[-1]))
        reached = ray.x + step(ray) * ray.p
        if not np.linalg.norm(reached) < 1e12:
            break
        points.append(reached)
    figure, (ground, heights) = panels(2, height=3.7)
    draw_contours(ground, f, region)
    draw_stations(ground, stations)
    ground.plot(*np.transpose(points), **style.PATH, label="path")
    ground.plot(*x, **style.KNOWN, label="start")
    ground.plot(*points[-1], **style.ESTIMATE, label="end")
    values = [f(point) for point in points]
    heights.plot(values, **style.PATH)
    heights.set(xlabel="iteration", ylabel="$f$", ylim=(0, None))
    heights.set_title(f"After {plural(len(points) - 1, 'iteration')}, f = {values[-1]:.4g}")
    legend(figure, 6)
    return Picture(figure, "A path on the contour map, and the value of f after each iteration.")


@helper
def fixed_step(
    f: Function,
    Df: Function,
    x: np.ndarray,
    region: Region,
    alpha: float,
    stations: np.ndarray | None = None,
) -> Picture:
    return _walk(f, Df, x, region, lambda _: alpha, stations)


def explore_fixed_step(
    f: Function, Df: Function, x: np.ndarray, region: Region, stations: np.ndarray | None = None
) -> Explorer | Notice:
    # Every frame of a drag draws the same map, from the same 1,600 values.
    remembered = lru_cache(4096)(lambda *point: f(np.array(point)))
    return explore(
        partial(
            fixed_step, lambda point: remembered(*point.tolist()), Df, x, region, stations=stations
        ),
        alpha=slider("step length α", 0.7, 0.01, 0.8, 0.01),
    )


@helper
def armijo(
    f: Function, Df: Function, x: np.ndarray, p: np.ndarray, longest: float, c: float
) -> Picture:
    ray = Slice(f, Df, x, p)
    figure, ax = panels()
    steps = _draw_armijo(ax, ray, c, longest)
    ax.plot(steps, ray.line(1, steps), **style.MODEL, label="tangent at 0")
    legend(figure)
    return Picture(figure, "ϕ, the Armijo line, and the band where ϕ is under it.")


def explore_armijo(
    f: Function, Df: Function, x: np.ndarray, p: np.ndarray, longest: float
) -> Explorer | Notice:
    return explore(partial(armijo, f, Df, x, p, longest), c=slider("c", 0.25, 0.0, 1.0, 0.05))


def _watch_search(backtracking: Function, ray: Slice, *settings: float) -> Run:
    return require_calls(watch(backtracking, *ray.watched, ray.x, ray.p, *settings), "f")


@helper
def search(
    backtracking: Function,
    f: Function,
    Df: Function,
    x: np.ndarray,
    p: np.ndarray,
    alpha: float = 1.0,
    rho: float = 0.9,
    c: float = 1e-4,
) -> Picture:
    """The steps at which the student's function evaluates f."""
    ray = Slice(f, Df, x, p)
    run = _watch_search(backtracking, ray, alpha, rho, c)
    tried, step = ray.steps_tried(run), number(run.result)
    figure, ax = panels()
    _draw_armijo(ax, ray, c, 1.05 * alpha)
    values = ray.values(tried)
    line, undefined = ray.line(c, tried), np.isnan(values)
    above, under = values > line, values <= line
    ax.plot(tried[above], values[above], **style.REJECTED, label="your trial, above the line")
    ax.plot(tried[under], values[under], **{**style.TRIAL, "markersize": 11}, label="under it")
    if undefined.any():
        height = np.full(undefined.sum(), np.mean(ax.get_ylim()))
        look = {**style.REJECTED, "marker": "$?$", "markersize": 10, "markeredgewidth": 0.5}
        ax.plot(tried[undefined], height, **look, label="your trial, where f is nan")
    if run.error:
        ax.set_title(error_title(run))
    elif step is None:
        ax.set_title("Your function returned no step length; run the check for details")
    elif np.isnan(ray.values([step])[0]):
        ax.set_title(f"Your function returned {step:.4g}, where f is nan")
    else:
        ax.plot(step, ray.values([step]), **style.ESTIMATE, label="step length returned")
        trials = plural(max(run.count("f") - 1, 0), "more evaluation")
        ax.set_title(f"Your function returned {step:.4g} after f(x) and {trials}")
    legend(figure, 3)
    return Picture(figure, "ϕ and the Armijo line, with the step lengths that your search tried.")


def explore_search(
    backtracking: Function, f: Function, Df: Function, x: np.ndarray, p: np.ndarray
) -> Explorer | Notice:
    return explore(
        partial(search, backtracking, f, Df, x, p, 1.0),
        rho=slider("ρ", 0.8, 0.1, 0.95, 0.05),
        c=slider("c", 0.25, 0.05, 0.95, 0.05),
    )


@helper
def cost(
    backtracking: Function, f: Function, Df: Function, x: np.ndarray, p: np.ndarray, edge: float
) -> Picture:
    """Trials made and step found for each rho, where the acceptable steps end at `edge`."""
    ray, rhos = Slice(f, Df, x, p), np.linspace(0.1, 0.95, 18)
    runs = (_watch_search(backtracking, ray, 1.0, rho, 1e-4) for rho in rhos)
    trials, steps = zip(
        *((len(ray.steps_tried(run)), returned_number(run, "step length")) for run in runs)
    )
    figure, (left, right) = panels(2)
    fine = np.linspace(rhos[0], rhos[-1], 400)
    left.plot(fine, 1 + np.ceil(np.log(edge) / np.log(fine)), **style.BOUND, label="theory")
    left.plot(rhos, trials, **{**style.PATH, "linestyle": "none"}, label="your function")
    left.set(xlabel=r"$\rho$", ylabel="step lengths tried")
    right.fill_between(
        fine, fine * edge, edge, **style.BRACKET, label="where the step length must lie"
    )
    right.plot(rhos, steps, **{**style.PATH, "linestyle": "none"})
    right.set(xlabel=r"$\rho$", ylabel="step length returned", ylim=(0, 1.3 * edge))
    legend(figure)
    return Picture(figure, "The number of trials and the step length returned, against rho.")


@helper
def descent(
    backtracking: Function,
    f: Function,
    Df: Function,
    x: np.ndarray,
    region: Region,
    alpha: float,
    rho: float,
    c: float,
    stations: np.ndarray | None = None,
) -> Picture:
    """A walk downhill in which the student's function chooses each step."""

    def step(ray: Slice) -> float:
        return returned_number(_watch_search(backtracking, ray, alpha, rho, c), "step length")

    return _walk(f, Df, x, region, step, stations)


@helper
def curvature(
    f: Function, Df: Function, x: np.ndarray, p: np.ndarray, longest: float, c: float, c2: float
) -> Picture:
    """The short steps that the Armijo condition lets in and the curvature condition keeps out."""
    ray = Slice(f, Df, x, p)
    figure, ax = panels()
    steps = _draw_armijo(ax, ray, c, longest)
    slopes = ray.slopes(steps)
    hatch = {**style.DISCARDED, "edgecolor": style.GREY}
    shade_steps(ax, steps, slopes < c2 * slopes[0], "still too steep", **hatch)
    legend(figure)
    return Picture(
        figure, "The Armijo band, with its shortest step lengths hatched as still too steep."
    )
