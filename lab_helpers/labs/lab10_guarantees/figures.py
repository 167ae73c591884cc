"""Lab 10's figures: brackets on the slope, the sawtooth, and what each method costs."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from lab_helpers.checks.rules import read_triple
from lab_helpers.display import style
from lab_helpers.display.examples import examples
from lab_helpers.display.output import (
    Function,
    Notice,
    Picture,
    Table,
    curve,
    draw_graph,
    helper,
    legend,
    panels,
)
from lab_helpers.display.runs import FAR, error_title, require_calls, watch
from lab_helpers.display.widgets import Explorer, explore, slider
from lab_helpers.labs.lab09_fitting.figures import KINKED, SMOOTH
from lab_helpers.tracing import Run, Watched, record
from lab_helpers.wording import plural

__all__ = ["curve", "examples"]

ROWS = 10
TOL, GAP = 1e-8, 0.05
MOST_PASSES = 1000
STEP_LOOKS = {
    "midpoint": style.TRIAL,
    "Newton's step": {**style.TRIAL, "marker": "v", "color": style.PURPLE},
    "another step": {**style.KNOWN, "marker": "s", "markersize": 6},
}
COSTED = {"smooth": SMOOTH, "kink": KINKED}


def _new_points(run: Run, name: str, a: float, b: float) -> list[float]:
    """Where the run evaluated `name`, in order, apart from the two ends."""
    require_calls(run, name)
    return [x for x in dict.fromkeys(run.points(name)) if x not in (a, b) and abs(x) < FAR]


def _outcome(run: Run) -> str:
    said = read_triple(run.result)
    if run.error:
        return error_title(run)
    if not said.well_formed:
        return "Your function did not return (x, converged, iterations)"
    passes = plural(said.iterations or 0, "pass")
    return f"x = {said.x:.4f}, converged: {said.converged}, {passes}"


def _mark_answer(ax: Any, f: Function, run: Run, a: float, b: float) -> None:
    x = read_triple(run.result).x
    if x is not None and a <= x <= b:
        ax.plot(x, f(x), **style.ESTIMATE, label="your x")


@helper
def brackets(
    method: Function, f: Function, slopes: Sequence[Function], a: float, b: float
) -> Picture:
    """A run of `method(*slopes, a, b)`: each pass's point, in the bracket that the signs give."""
    watched = [Watched(name, each) for name, each in zip(("df", "d2f"), slopes)]
    run = watch(method, *watched, a, b, TOL, 100)
    points = np.array(_new_points(run, "df", a, b)[:ROWS])
    lows, highs, kinds = [a], [b], []
    for k, x in enumerate(points):
        low, high = lows[-1], highs[-1]
        kinds.append(_kind_of_step(x, points[k - 1] if k else None, low, high, slopes))
        if low < x < high:
            low, high = (x, high) if slopes[0](x) < 0 else (low, x)
        lows.append(low)
        highs.append(high)

    figure, (top, rows) = panels(rows=2, height=4.6, sharex=True)
    draw_graph(top, f, (a, b))
    top.set(xlabel="", title=_outcome(run))
    _mark_answer(top, f, run, a, b)
    passes = np.arange(1, len(points) + 1)
    bars = {"color": style.SKY, "alpha": 0.4, "linewidth": 8}
    rows.hlines(passes, lows[:-1], highs[:-1], **bars, label="bracket")
    for kind, look in STEP_LOOKS.items():
        chosen = [k for k, each in enumerate(kinds) if each == kind]
        if chosen:
            rows.plot(points[chosen], passes[chosen], **look, label=kind)
    rows.set(xlabel="$x$", ylabel="pass", ylim=(ROWS + 0.7, 0.3), yticks=[1, 5, ROWS])
    legend(figure, 5)
    return Picture(figure, "The function, and below it the bracket and the point of each pass.")


def _kind_of_step(
    x: float, previous: float | None, low: float, high: float, slopes: Sequence[Function]
) -> str:
    is_at = partial(math.isclose, x, abs_tol=1e-13)
    if is_at((low + high) / 2):
        return "midpoint"
    if previous is not None and len(slopes) == 2:
        df, d2f = slopes
        if is_at(previous - np.divide(df(previous), d2f(previous))):
            return "Newton's step"
    return "another step"


def explore_bisection(
    slope_bisection: Function, f: Function, df: Function, a: float, ends: tuple[float, float]
) -> Explorer | Notice:
    draw = partial(brackets, slope_bisection, f, [df], a)
    return explore(draw, b=slider("right end", ends[0], *ends, 0.05))


def explore_safe(
    safe_newton: Function, f: Function, df: Function, d2f: Function, a: float, ends: tuple[int, int]
) -> Explorer | Notice:
    draw = partial(brackets, safe_newton, f, [df, d2f], a)
    return explore(draw, b=slider("right end", sum(ends) // 2, *ends))


def _draw_floor(
    ax: Any, f: Function, a: float, b: float, lipschitz: float, inner: Sequence[float]
) -> tuple[float, float, bool]:
    """Draws f on its floor. Returns the best value, the floor's lowest, and whether it holds."""
    known = np.array(sorted({a, b, *(x for x in inner if a < x < b)}), dtype=float)
    values = np.array([f(x) for x in known])
    corners = known[:-1] + np.diff(known) / 2 - np.diff(values) / (2 * lipschitz)
    places = np.unique(np.clip([*known, *corners], a, b))
    floor = (values - lipschitz * abs(places[:, None] - known)).max(axis=1)
    grid = draw_graph(ax, f, (a, b))
    ax.plot(places, floor, **{**style.BOUND, "linestyle": "-", "linewidth": 1}, label="floor")
    ax.plot(known, values, **{**style.KNOWN, "markersize": 4}, label="known values")
    holds = np.all(np.interp(grid, places, floor) <= ax.lines[0].get_ydata() + 1e-9)
    return values.min(), floor.min(), bool(holds)


@helper
def floor(f: Function, a: float, b: float, lipschitz: float, x: float) -> Picture:
    """The sawtooth from the two ends and one more point."""
    figure, ax = panels()
    _, lowest, _ = _draw_floor(ax, f, a, b, lipschitz, [x])
    ends, heights = np.array([a, b]), np.array([f(a), f(b)])
    grid = np.linspace(a, b, 300)
    before = (heights - lipschitz * abs(grid[:, None] - ends)).max(axis=1)
    ax.plot(grid, before, **style.GUIDE, label="floor from the ends alone")
    ax.plot(x, f(x), **style.TRIAL, label="third point")
    ax.set_ylim(before.min() - 1, ax.get_ylim()[1] + 1)
    ax.set_title(f"The floor's lowest value is {lowest:.1f}")
    legend(figure)
    return Picture(figure, "A function above the V-shaped teeth that three known values give.")


def explore_floor(f: Function, a: float, b: float, lipschitz: float) -> Explorer | Notice:
    step = (b - a) / 60
    where = slider("third point", b - 8 * step, a + step, b - step, step)
    return explore(partial(floor, f, a, b, lipschitz), x=where)


@helper
def sawtooth(
    search: Function, f: Function, a: float, b: float, lipschitz: float, passes: int = MOST_PASSES
) -> Picture:
    """The floor that the points of a run give, whatever the run itself made of them."""
    run = watch(search, Watched("f", f), a, b, lipschitz, GAP, passes)
    figure, ax = panels(height=4)
    inner = _new_points(run, "f", a, b)[:MOST_PASSES]
    best, lowest, holds = _draw_floor(ax, f, a, b, lipschitz, inner)
    _mark_answer(ax, f, run, a, b)
    bottom, top = ax.get_ylim()
    ax.set_ylim(bottom - (top - bottom), top)
    if holds:
        ax.axhspan(lowest, best, **style.ACCEPTED, label="the minimum's value is in here")
        proof = f"The minimum is between {lowest:.2f} and {best:.2f}"
    else:
        proof = "The curve goes under the floor, so nothing is proved"
    ax.set_title(f"{_outcome(run)}\n{proof}")
    legend(figure)
    return Picture(figure, "The points of your search, and the sawtooth under the function.")


def explore_sawtooth(
    search: Function, f: Function, a: float, b: float, lipschitz: float
) -> Explorer | Notice:
    return explore(partial(sawtooth, search, f, a, b, lipschitz), passes=slider("passes", 7, 1, 30))


def explore_constant(
    search: Function, f: Function, a: float, b: float, lipschitz: int
) -> Explorer | Notice:
    return explore(partial(sawtooth, search, f, a, b), lipschitz=slider("L", lipschitz, 1, 40))


@helper
def costs(methods: Mapping[str, Function]) -> Table:
    """The evaluations that each `method(f, df, d2f, a, b)` makes on the two costed problems."""
    if not isinstance(methods, Mapping) or not all(map(callable, methods.values())):
        raise Notice("Give your methods as a dict: a name, then a function of (f, df, d2f, a, b).")
    rows = [
        [name, *(_cost(method, problem) for problem in COSTED.values())]
        for name, method in methods.items()
    ]
    return Table(["your method", *COSTED], rows)


def _cost(method: Function, problem: Sequence[Function]) -> str:
    run = record(method, *map(Watched, ("f", "df", "d2f"), problem), 0.0, 3.0)
    if run.error:
        return "not written yet" if run.raised(NotImplementedError) else run.error
    # SciPy's minimizers return a dict. Of an interval, as in Lab 5, the left end is read.
    result = run.result.get("x") if isinstance(run.result, dict) else run.result
    f, x = problem[0], read_triple(result).x
    if x is None or not f(x) - f(np.log(4)) < 1e-3:
        return "fails"
    return str(sum(run.counts.values()) + run.scipy_calls)
