"""Lab 4: the slice along a direction, the Armijo line, and the steps that a search tries."""

from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from lab_helpers.checks.rules import crash, number, plural, steps_along
from lab_helpers.display import style
from lab_helpers.display.contours import Region, draw_contours
from lab_helpers.display.examples import examples
from lab_helpers.display.output import (
    Function,
    Notice,
    Picture,
    helper,
    legend,
    nothing_to_draw,
    panels,
    watch,
)
from lab_helpers.display.widgets import Explorer, explore, slider
from lab_helpers.tracing import Run, Watched

__all__ = ["examples"]  # the lab reaches it through `show` too

DESCENT_STEPS = 12
_STATION: style.Look = {"color": style.INK, "marker": "^", "markersize": 9, "linestyle": "none"}


@dataclass(frozen=True)
class Slice:
    """f along the ray from x in the direction p."""

    f: Function
    Df: Function
    x: np.ndarray
    p: np.ndarray

    def values(self, steps: Any) -> np.ndarray:
        return np.array([self.f(self.x + step * self.p) for step in steps])

    def slopes(self, steps: Any) -> np.ndarray:
        return np.array([self.Df(self.x + step * self.p) @ self.p for step in steps])

    def line(self, c: float, steps: Any) -> np.ndarray:
        """The line through phi(0) with c times the slope there."""
        return self.f(self.x) + c * (self.Df(self.x) @ self.p) * np.asarray(steps)

    def steps_tried(self, run: Run) -> np.ndarray:
        """The steps at which a run evaluated `f`, in order, without the step 0."""
        steps = np.array(steps_along(self.x, self.p, run.points("f")))
        return steps[np.isfinite(steps)]


def draw_slice(ax: Any, ray: Slice, longest: float) -> np.ndarray:
    """Draw phi up to the step `longest` and fix the view on it. Returns the steps drawn."""
    steps = np.linspace(0, longest, 300)
    values = ray.values(steps)
    ax.plot(steps, values, **style.FUNCTION, label=r"the slice $\phi$")
    values = values[np.isfinite(values)]
    margin = 0.1 * np.ptp(values)
    ax.set(xlabel=r"step $\alpha$", ylabel=r"$\phi(\alpha)$", xlim=(0, longest))
    ax.set_ylim(values.min() - margin, values.max() + margin)
    return steps


def shade_steps(ax: Any, steps: np.ndarray, where: np.ndarray, label: str, **look: Any) -> None:
    """A band of the full height over the steps `where` a condition holds."""
    if where[1:].any():
        transform = ax.get_xaxis_transform()
        ax.fill_between(steps, 0, 1, where=where, transform=transform, label=label, **look)


def _draw_stations(ax: Any, stations: np.ndarray | None) -> None:
    if stations is not None:
        ax.plot(*stations.T, **_STATION, label="station")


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
    _draw_stations(ax, stations)
    ax.plot(*guess, **style.KNOWN, label="our first guess")
    ax.set(xlim=region[:2], ylim=region[2:], xlabel="$x_1$", ylabel="$x_2$", aspect="equal")
    legend(figure)
    return Picture(figure, "Three stations, each inside a circle. The circles almost meet.")


def _draw_armijo(ax: Any, ray: Slice, c: float, longest: float) -> np.ndarray:
    steps = draw_slice(ax, ray, longest)
    line = ray.line(c, steps)
    ax.plot(steps, line, **style.BOUND, label="Armijo line")
    shade_steps(ax, steps, ray.values(steps) <= line, "acceptable steps", **style.ACCEPTED)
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
    _draw_stations(ground, stations)
    ground.plot(*np.transpose(points), **style.PATH, label="path")
    ground.plot(*x, **style.KNOWN, label="start")
    ground.plot(*points[-1], **style.ESTIMATE, label="end")
    values = [f(point) for point in points]
    heights.plot(values, **style.PATH)
    heights.set(xlabel="steps taken", ylabel="$f$", ylim=(0, None))
    heights.set_title(f"After {plural(len(points) - 1, 'step')}, f = {values[-1]:.4g}")
    legend(figure, 6)
    return Picture(figure, "A path on the contour map, and the value of f after each step.")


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
        alpha=slider("step size α", 0.7, 0.01, 0.8, 0.01),
    )


@helper
def ray_and_slice(
    f: Function,
    Df: Function,
    x: np.ndarray,
    p: np.ndarray,
    region: Region,
    longest: float,
    stations: np.ndarray | None = None,
) -> Picture:
    """The same steps on the map and on the slice."""
    ray = Slice(f, Df, x, p)
    figure, (ground, side) = panels(2, height=3.7)
    draw_contours(ground, f, region)
    _draw_stations(ground, stations)
    steps = draw_slice(side, ray, longest)
    marked = np.linspace(0, longest, 5)[:-1]
    ground.plot(*(x + np.outer(steps, p)).T, **style.FUNCTION)
    for step, point in zip(marked, x + np.outer(marked, p)):
        ground.plot(*point, **style.TRIAL)
        ground.annotate(rf"$\alpha$ = {step:g}", point, (7, -10), textcoords="offset points")
    side.plot(marked, ray.values(marked), **style.TRIAL, clip_on=False, label="the same steps")
    side.plot(steps, ray.line(1, steps), **style.MODEL, label="tangent at 0")
    legend(figure, 6)
    return Picture(figure, "A ray across the contour map, and the height of f along that ray.")


@helper
def armijo(
    f: Function, Df: Function, x: np.ndarray, p: np.ndarray, longest: float, c: float
) -> Picture:
    ray = Slice(f, Df, x, p)
    figure, ax = panels()
    steps = _draw_armijo(ax, ray, c, longest)
    ax.plot(steps, ray.line(1, steps), **style.MODEL, label="tangent at 0")
    legend(figure)
    return Picture(figure, "The slice, the Armijo line, and the band where the slice is under it.")


def explore_armijo(
    f: Function, Df: Function, x: np.ndarray, p: np.ndarray, longest: float
) -> Explorer | Notice:
    return explore(partial(armijo, f, Df, x, p, longest), c=slider("c", 0.25, 0.0, 1.0, 0.05))


def _watch_search(backtracking: Function, ray: Slice, *settings: float) -> Run:
    functions = Watched("f", ray.f, "vector"), Watched("Df", ray.Df, "vector")
    run = watch(backtracking, *functions, ray.x, ray.p, *settings)
    if not run.count("f"):
        raise nothing_to_draw("f")
    return run


def _returned_step(run: Run) -> float:
    step = number(run.result)
    if step is None or not np.isfinite(step):
        raise Notice(crash(run).message if run.error else "Your function returned no step.")
    return step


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
        ax.set_title(f"Your function stopped with {run.error}; run the check for details")
    elif step is None:
        ax.set_title("Your function returned no step; run the check for details")
    elif np.isnan(ray.values([step])[0]):
        ax.set_title(f"Your function returned {step:.4g}, where f is nan")
    else:
        ax.plot(step, ray.values([step]), **style.ESTIMATE, label="step returned")
        trials = plural(max(run.count("f") - 1, 0), "more evaluation")
        ax.set_title(f"Your function returned {step:.4g} after f(x) and {trials}")
    legend(figure, 3)
    return Picture(figure, "The slice and the Armijo line, with the steps that your search tried.")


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
    trials, steps = zip(*((len(ray.steps_tried(run)), _returned_step(run)) for run in runs))
    figure, (left, right) = panels(2)
    fine = np.linspace(rhos[0], rhos[-1], 400)
    left.plot(fine, 1 + np.ceil(np.log(edge) / np.log(fine)), **style.BOUND, label="theory")
    left.plot(rhos, trials, **{**style.PATH, "linestyle": "none"}, label="your function")
    left.set(xlabel=r"$\rho$", ylabel="steps tried")
    right.fill_between(fine, fine * edge, edge, **style.BRACKET, label="where the step must lie")
    right.plot(rhos, steps, **{**style.PATH, "linestyle": "none"})
    right.set(xlabel=r"$\rho$", ylabel="step returned", ylim=(0, 1.3 * edge))
    legend(figure)
    return Picture(figure, "The number of trials and the step returned, against rho.")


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
        return _returned_step(_watch_search(backtracking, ray, alpha, rho, c))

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
    return Picture(figure, "The Armijo band, with its shortest steps hatched as still too steep.")
