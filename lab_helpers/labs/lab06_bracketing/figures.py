"""Lab 6: the walk downhill, and the two reasons to stop."""

import math
from functools import partial

import numpy as np

from lab_helpers.checks.rules import numbers, read_triple
from lab_helpers.display import style
from lab_helpers.display.output import Function, Notice, Picture, helper, legend, panels
from lab_helpers.display.runs import points_to_draw, watch
from lab_helpers.display.widgets import Explorer, explore, slider
from lab_helpers.labs.lab06_bracketing.checks.walk import reach
from lab_helpers.problems import PHI
from lab_helpers.tracing import Watched
from lab_helpers.wording import plural

LATE_PASSES = 16


@helper
def three_points(f: Function, a: float, m: float, b: float) -> Picture:
    """Three values, and no curve: what do they prove?"""
    figure, ax = panels(height=3)
    a, m, b = sorted((a, m, b))
    ax.plot([a, m, b], [f(a), f(m), f(b)], **style.GUIDE)
    ax.plot([a, m, b], [f(a), f(m), f(b)], **style.TRIAL, label="values known")
    if not a < m < b:
        ax.set_title("Two of the points are the same")
    elif f(m) <= min(f(a), f(b)):
        ax.axvspan(a, b, **style.BRACKET, label="a minimum is in here")
        ax.set_title("High, low, high: a minimum is trapped")
    else:
        side = "left" if f(a) < f(b) else "right"
        ax.set_title(f"The lowest is on the {side}: f may go on falling beyond it")
    ax.set(xlim=(0, 62), xlabel="thickness (cm)", ylabel="cost")
    ax.margins(y=0.15)
    legend(figure)
    return Picture(figure, "Three values of the function, and whether they trap a minimum.")


def explore_points(f: Function) -> Explorer | Notice:
    draw = partial(three_points, f, 5, 10)
    return explore(draw, b=slider("third point", 20, 1, 60))


@helper
def strides() -> Picture:
    """Equal steps and growing steps, from the same first step."""
    figure, ax = panels(height=2.2)
    for row, growth in enumerate((1, PHI)):
        points = [reach(growth, k) for k in range(8)]
        ax.plot(points, [row] * 8, **style.GUIDE)
        ax.plot(points, [row] * 8, **style.TRIAL)
    ax.set_yticks([0, 1], ["equal steps", r"each $\varphi$ times the last"])
    ax.set(ylim=(1.5, -0.5), xlabel="distance, in first steps", title="Eight evaluations each")
    return Picture(figure, "Eight points with equal steps, and eight that reach much further.")


@helper
def handover() -> Picture:
    """The walk's last three points are already in golden position."""
    figure, ax = panels(height=2.1)
    ax.barh(0, 1 + PHI, 0.3, **style.BRACKET, label="bracket")
    ax.plot([0, 1, 1 + PHI], [0] * 3, **style.KNOWN, label="known from the walk")
    ax.plot(PHI, 0, **style.TRIAL, label="new probe, $u$")
    for start, end, name in ((0, 1, "$h$"), (1, 1 + PHI, r"$\varphi h$")):
        ax.annotate("", (start, 0.3), (end, 0.3), arrowprops={"arrowstyle": "<->"})
        ax.text((start + end) / 2, 0.36, name, ha="center")
    ax.set_xticks([0, 1, PHI, 1 + PHI], ["$a$", "$m$", "$u$", "$b$"])
    ax.set(yticks=[], ylim=(-0.3, 0.6), xlim=(-0.1, 2.72))
    ax.spines["left"].set_visible(False)
    legend(figure)
    return Picture(figure, "A bracket whose middle point is one of its two golden points.")


@helper
def walk(
    bracket_minimum: Function,
    f: Function,
    x0: float,
    step: float,
    growth: float = PHI,
    maxiter: int = 100,
) -> Picture:
    """The points that the student's function evaluates, in order, and the bracket it returns."""
    run = watch(bracket_minimum, Watched("f", f), x0, step, growth, maxiter, budget=300)
    points = points_to_draw(run)[:40]
    values = np.array([f(np.float64(x)) for x in points])
    figure, (top, rows) = panels(rows=2, height=4.6, sharex=True, height_ratios=(1.3, 1))
    margin = 0.04 * np.ptp(points) + 0.01
    grid = np.linspace(min(points) - margin, max(points) + margin, 600)
    heights = np.array([f(x) for x in grid])
    jumps = abs(np.diff(heights, prepend=heights[0])) > 0.5 * np.ptp(heights)
    top.plot(grid, np.where(jumps, np.nan, heights), **style.FUNCTION, label="$f$")
    top.plot(points, values, **style.TRIAL, label="points evaluated")
    # A pole between two points must not flatten the rest of the curve.
    floor, ceiling = np.percentile(np.nan_to_num(heights), 10), values.max()
    floor = min(floor, values.min())
    if np.isfinite(ceiling - floor) and ceiling > floor:
        top.set_ylim(floor - 0.1 * (ceiling - floor), ceiling + 0.25 * (ceiling - floor))
    rows.plot(points, range(1, len(points) + 1), **style.PATH)
    spent, answer = plural(run.count("f"), "evaluation"), numbers(run.result, 3)
    if answer and max(map(abs, answer)) < 1e100 and np.isfinite(answer).all():
        for ax in (top, rows):
            ax.axvspan(answer[0], answer[2], **style.BRACKET, label="your bracket")
        top.set_title(f"({', '.join(f'{x:.3f}' for x in answer)}) after {spent}")
    else:
        top.set_title(f"{run.error or 'No bracket'} after {spent}")
    top.set_ylabel("$f(x)$")
    rows.set(xlabel="$x$", ylabel="evaluation", ylim=(len(points) + 1, 0))
    rows.locator_params(axis="y", integer=True)
    legend(figure)
    return Picture(figure, "The points of your walk in order, and the bracket that it returned.")


def explore_walk(bracket_minimum: Function, f: Function, step: float) -> Explorer | Notice:
    return explore(
        partial(walk, bracket_minimum, f, step=step),
        x0=slider("x0", 2, 1, 40),
        growth=slider("growth", 1.6, 1.0, 3.0, 0.1),
    )


@helper
def price_of_distance(bracket_minimum: Function) -> Picture:
    """Evaluations against the distance to the minimizer, measured and in theory."""
    figure, ax = panels()
    far = np.geomspace(2, 1e6, 200)
    for growth, name, look in zip((1, PHI), ("equal steps", r"growth $\varphi$"), style.SERIES):
        distances = np.geomspace(2.2, 40 if growth == 1 else 1e6, 14)
        counts = [
            watch(
                bracket_minimum,
                Watched("f", lambda x, far=d: (x - far) ** 2),
                *(0.0, 1.0, growth, 100),
                budget=300,
            ).count("f")
            for d in distances
        ]
        ax.semilogx(distances, counts, **look | {"linestyle": "none"}, label=f"{name}, measured")
        steps = far if growth == 1 else np.log1p(far * (PHI - 1)) / np.log(PHI)
        ax.semilogx(far, steps + 2, **style.GUIDE, label="theory")
    slope = np.polyfit(np.log10(distances), counts, 1)[0]
    ax.set_title(f"Ten times as far costs {slope:.1f} more evaluations. Theory: 4.8")
    ax.set(xlabel="distance to the minimizer, in first steps", ylabel="evaluations")
    ax.set_ylim(0, max(45, 1.1 * max(counts)))
    legend(figure)
    return Picture(figure, "Evaluations against distance: far fewer with growing steps.")


def _change_in_mean(old: list[float], new: list[float]) -> float:
    """Summed exactly, so that one huge value in both does not hide it."""
    terms = [*new, *(-value for value in old)]
    return abs(math.fsum(terms)) / 3 if max(map(abs, terms)) < 1e300 else math.nan


@helper
def progress(
    bracket_and_search: Function,
    f: Function,
    x0: float,
    step: float,
    xtol: float = 1e-4,
    ftol: float = 1e-6,
) -> Picture:
    """What each stopping test looks at, worked out from the student's calls. `rtol` is tiny."""
    run = watch(bracket_and_search, Watched("f", f), x0, step, xtol, ftol, 1e-15, 60, budget=300)
    points = points_to_draw(run)[:62]
    known: dict[float, float] = {}
    passes, lengths, trios = [], [], []
    for k, x in enumerate(points, -1):
        known[x] = float(f(np.float64(x)))
        order = sorted(known)
        place = order.index(min(order, key=known.__getitem__))
        if 0 < place < len(order) - 1:
            passes.append(k)
            lengths.append(order[place + 1] - order[place - 1])
            trios.append([known[each] for each in order[place - 1 : place + 2]])
    if len(passes) < 2:
        raise Notice("Your function narrowed no bracket: nothing to draw. The check may say why.")
    figure, axes = panels(columns=2, sharex=True)
    changes = np.maximum([_change_in_mean(*pair) for pair in zip(trios, trios[1:])], 1e-17)
    for ax, ks, sizes, tol, name, theory in (
        (axes[0], passes, lengths, xtol, "length of the bracket", 1 / PHI),
        (axes[1], passes[1:], changes, ftol, "change in the mean value", 1 / PHI**2),
    ):
        powers = np.log10(np.nan_to_num(sizes, nan=1.0))
        ax.axvspan(0, passes[0], **style.DISCARDED, label="the walk")
        ax.plot(ks, powers, **style.PATH, label="your search")
        if tol > 0:
            ax.axhline(np.log10(tol), **style.BOUND, label="tolerance")
        if len(ks) > 5:
            # The theory is for iterations near the minimum, so the first ones must not count.
            rate = 10 ** np.polyfit(ks[-LATE_PASSES:], powers[-LATE_PASSES:], 1)[0]
            ax.set_title(f"× {rate:.2f} per iteration (theory {theory:.2f})")
        ax.set(xlabel="iteration", ylabel=name)
        ax.locator_params(integer=True, min_n_ticks=1)
        ax.set_ylim(np.floor(ax.get_ylim()[0]), np.ceil(ax.get_ylim()[1]))
        ax.yaxis.set_major_formatter(lambda power, _: f"1e{power:g}")
    said = read_triple(run.result)
    if said.well_formed:
        figure.suptitle(
            f"x = {said.x:.6f}, converged: {said.converged}, iterations: {said.iterations}"
        )
    legend(figure)
    return Picture(
        figure, "The bracket's length and the change in its mean value, iteration by iteration."
    )


def explore_stopping(
    bracket_and_search: Function, f: Function, x0: float, step: float
) -> Explorer | Notice:
    return explore(
        lambda x, y: progress(bracket_and_search, f, x0, step, 10.0**x, 10.0**y),
        x=slider("xtol = 10 to the", -4, -6, -1),
        y=slider("ftol = 10 to the", -6, -12, -1),
    )
