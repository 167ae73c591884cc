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
MARS_GAP, MARS_ITERATIONS = 1e-3, 2000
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
    passes = plural(said.iterations or 0, "iteration")
    return f"x = {said.x:.4f}, converged: {said.converged}, {passes}"


def _mark_answer(ax: Any, f: Function, run: Run, a: float, b: float) -> None:
    x = read_triple(run.result).x
    if x is not None and a <= x <= b:
        ax.plot(x, f(x), **style.ESTIMATE, label="your x")


@helper
def brackets(
    method: Function, f: Function, slopes: Sequence[Function], a: float, b: float
) -> Picture:
    """A run of `method(*slopes, a, b)`: each point, in the bracket that the signs give."""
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
    rows.set(xlabel="$x$", ylabel="iteration", ylim=(ROWS + 0.7, 0.3), yticks=[1, 5, ROWS])
    legend(figure, 5)
    return Picture(
        figure, "The function, and below it the bracket and the point of each iteration."
    )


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
    return explore(draw, b=slider("right end", sum(ends) / 2, *ends, 0.05))


def explore_safe(
    safe_newton: Function, f: Function, df: Function, d2f: Function, a: float, ends: tuple[int, int]
) -> Explorer | Notice:
    draw = partial(brackets, safe_newton, f, [df, d2f], a)
    return explore(draw, b=slider("right end", sum(ends) // 2, *ends))


def _known(f: Function, a: float, b: float, inner: Sequence[float]) -> tuple[Any, Any]:
    """The ends and the points between them, in order, and their values."""
    known = np.array(sorted({a, b, *(x for x in inner if a < x < b)}), dtype=float)
    return known, np.array([f(x) for x in known])


def _draw_floor(
    ax: Any, f: Function, a: float, b: float, lipschitz: float, inner: Sequence[float]
) -> tuple[float, float, bool]:
    """Draws f on its sawtooth. Returns the least value of each, and whether the bound holds."""
    known, values = _known(f, a, b, inner)
    corners = known[:-1] + np.diff(known) / 2 - np.diff(values) / (2 * lipschitz)
    places = np.unique(np.clip([*known, *corners], a, b))
    floor = (values - lipschitz * abs(places[:, None] - known)).max(axis=1)
    grid = draw_graph(ax, f, (a, b))
    ax.plot(places, floor, **{**style.BOUND, "linestyle": "-", "linewidth": 1}, label="lower bound")
    ax.plot(known, values, **{**style.KNOWN, "markersize": 4}, label="known values")
    holds = np.all(np.interp(grid, places, floor) <= ax.lines[0].get_ydata() + 1e-9)
    return values.min(), floor.min(), bool(holds)


def candidates(
    f: Function, a: float, b: float, lipschitz: float, inner: Sequence[float]
) -> list[list[float]]:
    """The intervals on which the sawtooth is below the best value: the minimizer is in one."""
    known, values = _known(f, a, b, inner)
    ruled_out = (values - values.min()) / lipschitz  # this far to each side of a known point
    intervals: list[list[float]] = []
    for low, high in zip((known + ruled_out)[:-1], (known - ruled_out)[1:]):
        if intervals and low <= intervals[-1][1]:
            intervals[-1][1] = high
        elif low <= high:
            intervals.append([low, high])
    return intervals


def _draw_candidates(ax: Any, intervals: Sequence[Sequence[float]]) -> None:
    """As bars along the bottom. Their square ends keep the shortest in sight."""
    places = [x for low, high in intervals for x in (low, high, np.nan)]
    look = {"color": style.GREEN, "linewidth": 5, "solid_capstyle": "projecting"}
    ax.plot(
        places, np.full(len(places), 0.03), **look, transform=ax.get_xaxis_transform(),
        label="where the minimizer can be",
    )  # fmt: skip


@helper
def remaining(search: Function, f: Function, a: float, b: float, lipschitz: float) -> Picture:
    """Where the global minimizer can still be after a run: on the whole interval, and close up."""
    run = watch(search, Watched("f", f), a, b, lipschitz, MARS_GAP, MARS_ITERATIONS)
    inner = _new_points(run, "f", a, b)
    intervals = candidates(f, a, b, lipschitz, inner)
    if not intervals:
        raise Notice("The values contradict this Lipschitz constant, so nothing is proved.")
    low, high = intervals[0][0], intervals[-1][1]
    margin = max(high - low, 1e-6 * (b - a))
    figure, (whole, near) = panels(2, width_ratios=(2, 1))
    for ax, window in ((whole, (a, b)), (near, (max(a, low - margin), min(b, high + margin)))):
        draw_graph(ax, f, window)
        ax.plot(
            inner, [f(x) for x in inner], **{**style.KNOWN, "markersize": 3}, label="known values"
        )
        _draw_candidates(ax, intervals)
    whole.set_title(f"Your points prove that the minimizer is between {low:.2f} and {high:.2f}")
    near.set(title="Close up", ylabel="")
    legend(figure)
    return Picture(figure, "The points of your search, and the places that they do not rule out.")


@helper
def rounded_slope(df: Function, exact: Function, x: float) -> Picture:
    """The slope very near x, as the computer evaluates it and as it really is."""
    offsets = np.linspace(-6e-8, 6e-8, 121)
    computed = np.array([df(x + each) for each in offsets])
    is_wrong = computed >= 0
    figure, ax = panels(height=3)
    ax.axhline(0, **style.GUIDE)
    ax.plot(offsets, [exact(x + each) for each in offsets], **style.FUNCTION, label="true slope")
    right = {**style.KNOWN, "markersize": 4}
    ax.plot(offsets[~is_wrong], computed[~is_wrong], **right, label="computed as negative")
    ax.plot(offsets[is_wrong], computed[is_wrong], **style.REJECTED, label="computed as 0 or more")
    ax.set(xlabel=f"$x - {x:g}$", ylabel="$f'(x)$")
    legend(figure)
    return Picture(figure, "A slope that is never positive, and computed values of both signs.")


@helper
def floor(f: Function, a: float, b: float, lipschitz: float, x: float) -> Picture:
    """The sawtooth from the two ends and one more point."""
    figure, ax = panels()
    _, lowest, _ = _draw_floor(ax, f, a, b, lipschitz, [x])
    ends, heights = np.array([a, b]), np.array([f(a), f(b)])
    grid = np.linspace(a, b, 300)
    before = (heights - lipschitz * abs(grid[:, None] - ends)).max(axis=1)
    ax.plot(grid, before, **style.GUIDE, label="bound from the ends alone")
    ax.plot(x, f(x), **style.TRIAL, label="third point")
    ax.set_ylim(before.min() - 1, ax.get_ylim()[1] + 1)
    ax.set_title(f"The lower bound's least value is {lowest:.1f}")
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
    """The lower bound that the points of a run give, whatever the run itself made of them."""
    run = watch(search, Watched("f", f), a, b, lipschitz, GAP, passes)
    figure, ax = panels(height=4)
    inner = _new_points(run, "f", a, b)[:MOST_PASSES]
    best, lowest, holds = _draw_floor(ax, f, a, b, lipschitz, inner)
    _mark_answer(ax, f, run, a, b)
    bottom, top = ax.get_ylim()
    ax.set_ylim(bottom - (top - bottom), top)
    if holds:
        ax.axhspan(lowest, best, **style.ACCEPTED, label="the minimum's value is in here")
        _draw_candidates(ax, candidates(f, a, b, lipschitz, inner))
        proof = f"The minimum is between {lowest:.2f} and {best:.2f}"
    else:
        proof = "f goes under the sawtooth, so nothing is proved"
    ax.set_title(f"{_outcome(run)}\n{proof}")
    legend(figure, 3)
    return Picture(figure, "The points of your search, and the sawtooth under the function.")


def explore_sawtooth(
    search: Function, f: Function, a: float, b: float, lipschitz: float
) -> Explorer | Notice:
    return explore(
        partial(sawtooth, search, f, a, b, lipschitz), passes=slider("iterations", 7, 1, 30)
    )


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
