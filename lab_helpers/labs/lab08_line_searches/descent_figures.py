"""Lab 8: whole descents, as paths on a contour map and as progress against cost."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from lab_helpers.checks.rules import read_triple
from lab_helpers.display import style
from lab_helpers.display.output import Function, Notice, Output, Picture, helper, legend, panels
from lab_helpers.display.runs import lacks, watch
from lab_helpers.display.slices import Region, draw_contours
from lab_helpers.display.widgets import Explorer, choice, explore, slider
from lab_helpers.tracing import CALL_BUDGET, Watched
from lab_helpers.tracing.patience import OutOfPatience, patience
from lab_helpers.wording import plural, show

MAXITER = 400
RACE_TOL = 1e-4
ZIGZAG_PASSES = 270  # enough for the slider's largest kappa, so that the axis stays still


@dataclass
class Walk:
    """Where each iteration began, then where the last ended, and the points evaluated by then."""

    points: list[Any] = field(default_factory=list)
    costs: list[int] = field(default_factory=list)
    trouble: str = ""

    def norms(self, Df: Function) -> np.ndarray:
        return np.clip([np.linalg.norm(Df(point)) for point in self.points], 1e-16, 1e16)


def follow(
    steepest_descent: Function, f: Function, Df: Function, x0: Any, search: Function, tol: float
) -> Walk:
    """Watch the student's descent, by way of the line search that it is handed."""
    walk, visited = Walk(), set()

    def noting(function: Function, x: np.ndarray) -> Any:
        visited.add(x.tobytes())
        return function(x)

    def arrive(x: Any) -> None:
        if np.shape(x) == np.shape(x0) and np.linalg.norm(x) < 1e9:
            walk.points.append(np.array(x, dtype=float))
            walk.costs.append(len(visited))

    def line_search(f: Function, Df: Function, x: Any, p: Any) -> Any:
        arrive(x)
        return search(f, Df, x, p)

    run = watch(
        steepest_descent,
        Watched("f", partial(noting, f), "vector"),
        Watched("Df", partial(noting, Df), "vector"),
        x0,
        Watched("line_search", line_search, "arguments"),
        tol,
        MAXITER,
        budget=CALL_BUDGET,
    )
    if not walk.points:
        raise lacks(run, "never used `line_search`")
    said = read_triple(run.result, len(x0))
    arrive(said.x)
    if run.error:
        walk.trouble = f" (stopped with {run.error})"
    elif not said.converged:
        walk.trouble = " (not converged)"
    return walk


@helper
def chart(f: Function, masts: np.ndarray, guess: np.ndarray, region: Region) -> Picture:
    figure, ax = panels(height=4.2)
    draw_contours(ax, f, region)
    ax.plot(*masts.T, **{**style.TRIAL, "marker": "^", "markersize": 9}, label="mast")
    ax.plot(*guess, **style.KNOWN, label="first guess")
    legend(figure)
    return Picture(
        figure, "Contours of the misfit: a long curved valley to the north of the masts."
    )


@helper
def zigzag(steepest_descent: Function, kappa: float) -> Picture:
    """Exact steps on (x^2 + kappa y^2)/2 from (kappa, 1), the start from which they do worst."""
    curvatures = np.array([1.0, kappa])

    def f(x: np.ndarray) -> Any:
        return curvatures @ x**2 / 2

    def Df(x: np.ndarray) -> Any:
        return curvatures * x

    def best_step(f: Function, Df: Function, x: Any, p: Any) -> Any:
        return np.dot(p, p) / np.dot(p, curvatures * p)

    walk = follow(steepest_descent, f, Df, curvatures[::-1].copy(), best_step, 1e-6)
    figure, (ground, progress) = panels(1, 2, 5, height_ratios=(1.1, 1))
    draw_contours(ground, f, (-0.25 * kappa - 1, 1.1 * kappa + 1, -kappa / 5 - 1, kappa / 5 + 1))
    ground.plot(*np.transpose(walk.points), **style.PATH, label="your descent")
    ground.plot(0, 0, **style.MINIMIZER, label="minimizer")
    norms, theory = walk.norms(Df), (kappa - 1) / (kappa + 1)
    passes = max(len(norms) - 1, 1)
    progress.locator_params(axis="y", nbins=5, integer=True)
    # Powers of ten on a plain axis: a logarithmic one is too slow for a drag.
    progress.plot(np.log10(norms), **{**style.PATH, "markersize": 3})
    ends = np.array([0, passes])
    progress.plot(ends, np.log10(norms[0]) + ends * np.log10(theory), **style.BOUND, label="theory")
    progress.yaxis.set_major_formatter(lambda power, _: f"1e{power:g}")
    progress.set(xlim=(0, max(passes, ZIGZAG_PASSES)), ylim=(-6.5, max(2.5, np.log10(norms.max()))))
    rate = (norms[-1] / norms[0]) ** (1 / passes)
    ground.set_title(plural(passes, "iteration") + walk.trouble)
    progress.set_title(f"Measured: multiplied by {rate:.3f} per iteration. Theory: {theory:.3f}")
    progress.set(xlabel="iteration", ylabel="norm of the gradient")
    legend(figure, 5)
    return Picture(
        figure, "A zigzag down a narrow valley, and the gradient's norm after each iteration."
    )


def explore_zigzag(steepest_descent: Function) -> Explorer | Notice:
    return explore(partial(zigzag, steepest_descent), kappa=slider("κ", 10, 2, 30))


@helper
def race(
    steepest_descent: Function,
    searches: Mapping[str, Function],
    f: Function,
    Df: Function,
    x0: np.ndarray,
    region: Region,
    tol: float = RACE_TOL,
) -> Picture:
    """One descent for each line search: its path, and its progress against points evaluated."""
    figure, (ground, progress) = panels(2, height=4)
    draw_contours(ground, f, region)
    ground.plot(*x0, **style.KNOWN, label="start")
    for (name, search), look in zip(searches.items(), style.SERIES):
        walk = follow(steepest_descent, f, Df, x0, search, tol)
        passes, points = plural(len(walk.points) - 1, "iteration"), plural(walk.costs[-1], "point")
        label = f"{name}: {passes}, {points}{walk.trouble}"
        ground.plot(*np.transpose(walk.points), **{**look, "markersize": 3}, label=label)
        progress.semilogy(walk.costs, walk.norms(Df), **look, markevery=10)
    progress.set(xlabel="points evaluated", ylabel="norm of the gradient")
    legend(figure, 2)
    return Picture(figure, "Each descent's path on the contour map, and its progress against cost.")


def remembering(wolfe_search: Function) -> Function:
    """For one descent: each first trial keeps alpha times the slope as it last was."""
    expected_fall = None

    def search(f: Function, Df: Function, x: np.ndarray, p: np.ndarray) -> Any:
        nonlocal expected_fall
        slope = Df(x) @ p
        first = 1 / np.linalg.norm(p) if expected_fall is None else expected_fall / slope
        step = wolfe_search(f, Df, x, p, first)
        expected_fall = step * slope
        return step

    return search


def explore_race(
    steepest_descent: Function,
    exact_step: Function,
    wolfe_search: Function,
    f: Function,
    Df: Function,
    x0: np.ndarray,
    region: Region,
) -> Explorer | Notice:
    """The race with f in other units. The tolerance on the gradient changes with them."""

    def draw(scale: str) -> Output:
        s = float(scale)
        searches = {
            "exact": lambda f, Df, x, p: exact_step(Df, x, p),
            "Wolfe, from 1": lambda f, Df, x, p: wolfe_search(f, Df, x, p, 1.0),
            "Wolfe, with a scaled first trial": remembering(wolfe_search),
        }
        scaled = (lambda x: s * f(x)), (lambda x: s * Df(x))
        return race(steepest_descent, searches, *scaled, x0, region, s * RACE_TOL)

    return explore(draw, scale=choice("misfit times", ["1", "0.01", "1000"]))


def costs_from(
    steepest_descent: Function,
    exact_step: Function,
    wolfe_search: Function,
    f: Function,
    Df: Function,
    x0: Any,
) -> list[int]:
    """The points that a descent evaluates with exact step lengths, and with Wolfe's."""
    searches = [lambda f, Df, x, p: exact_step(Df, x, p), remembering(wolfe_search)]
    with patience(), np.errstate(all="ignore"):
        walks = [follow(steepest_descent, f, Df, x0, each, RACE_TOL) for each in searches]
    if trouble := walks[0].trouble or walks[1].trouble:
        raise Notice(f"From {show(x0.tolist())} a descent failed{trouble}. Run the three checks.")
    return [walk.costs[-1] for walk in walks]


def race_from_many_starts(
    steepest_descent: Function,
    exact_step: Function,
    wolfe_search: Function,
    f: Function,
    Df: Function,
    starts: Sequence[Any],
) -> Output:
    """Each start has a time limit of its own, since together they take some seconds."""
    functions = steepest_descent, exact_step, wolfe_search, f, Df
    try:
        costs = [costs_from(*functions, np.array(x0, dtype=float)) for x0 in starts]
    except (Notice, OutOfPatience) as stopped:
        return stopped if isinstance(stopped, Notice) else Notice(str(stopped))
    return _cost_against_cost(*np.transpose(costs))


@helper
def _cost_against_cost(exact: np.ndarray, wolfe: np.ndarray) -> Picture:
    figure, ax = panels(height=3.8)
    ends = [0, 1.05 * max(exact.max(), wolfe.max())]
    ax.plot(ends, ends, **style.BOUND, label="equal cost")
    ax.plot(exact, wolfe, **{**style.TRIAL, "markersize": 5}, label="one start")
    ax.set(xlabel="points evaluated by exact searches", ylabel="by Wolfe searches")
    ax.set_title(
        f"Wolfe is cheaper from {np.sum(wolfe < exact)} of {len(exact)} starts. "
        f"Median ratio of the costs: {np.median(wolfe / exact):.2f}"
    )
    legend(figure)
    return Picture(figure, "The cost with Wolfe searches against that with exact ones, by start.")
