"""Lab 8: acceptable steps as bands on the step axis, and two searches for a step."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from scipy import optimize

from lab_helpers.checks.rules import number, steps_along
from lab_helpers.display import style
from lab_helpers.display.output import Function, Notice, Picture, Table, helper, legend, panels
from lab_helpers.display.runs import lacks, watch
from lab_helpers.display.slices import Slice, draw_slice, ray_and_slice, shade_steps
from lab_helpers.display.widgets import Explorer, explore, slider
from lab_helpers.labs.lab08_line_searches.checks.conditions import read_verdicts
from lab_helpers.labs.lab08_line_searches.checks.rays import bands as band_rules
from lab_helpers.labs.lab08_line_searches.descent_figures import (
    chart,
    explore_race,
    explore_zigzag,
    race,
    race_from_many_starts,
)
from lab_helpers.tracing import Run
from lab_helpers.wording import plural

# The notebook has one `show`, so the helpers that it needs from other modules are offered here.
__all__ = [
    "chart",
    "explore_race",
    "explore_zigzag",
    "race",
    "race_from_many_starts",
    "ray_and_slice",
]

NAMES = {
    "armijo": "Armijo",
    "wolfe": "Wolfe",
    "strong_wolfe": "strong Wolfe",
    "goldstein": "Goldstein",
}
C1 = 0.1  # far above the usual 1e-4, so that the Armijo line visibly falls
TRIALS_DRAWN = 12
_BAND = {**style.ACCEPTED, "alpha": 0.4}


@dataclass(frozen=True)
class _KeptSlice(Slice):
    """Evaluates each array of steps once, since every frame of a drag draws the same curve."""

    kept: dict[tuple[str, bytes], np.ndarray] = field(default_factory=dict)

    def values(self, steps: Any) -> np.ndarray:
        return self._once(super().values, steps)

    def slopes(self, steps: Any) -> np.ndarray:
        return self._once(super().slopes, steps)

    def _once(self, evaluate: Function, steps: Any) -> np.ndarray:
        key = evaluate.__name__, np.asarray(steps, dtype=float).tobytes()
        if key not in self.kept:
            self.kept[key] = evaluate(steps)
        return self.kept[key]


def _bands(
    ray: Slice, steps: np.ndarray, c2: float, c: float = 0.25, c1: float = C1
) -> dict[str, np.ndarray]:
    start, first = ray.f(ray.x), ray.slopes([0])[0]
    fall = np.where(steps > 0, (ray.values(steps) - start) / (steps * first), 1)
    return band_rules(fall, ray.slopes(steps) / first, c1, c2, c)


def _draw_rows(ax: Any, steps: np.ndarray, bands: dict[str, np.ndarray]) -> None:
    for row, key in enumerate(NAMES):
        ax.fill_between(steps, row - 0.35, row + 0.35, bands[key], label="acceptable", **_BAND)
        if not bands[key].any():
            ax.text(steps.mean(), row, "no step length at all", ha="center", va="center")
    ax.set(yticks=range(len(NAMES)), yticklabels=NAMES.values(), ylim=(len(NAMES) - 0.4, -0.6))
    ax.set_xlabel(r"step length $\alpha$")


def _draw_slope(ax: Any, ray: Slice, steps: np.ndarray) -> None:
    ax.plot(steps, ray.slopes(steps), **style.FUNCTION)
    ax.axhline(0, **style.GUIDE)
    ax.set(xlabel=r"step length $\alpha$", ylabel=r"slope $\phi'(\alpha)$", xlim=steps[[0, -1]])


@helper
def bands(ray: Slice, longest: float, c2: float, c: float) -> Picture:
    """The slice, its slope, and the steps that each set of conditions accepts."""
    figure, (top, middle, rows) = panels(1, 3, 5.1, sharex=True, height_ratios=(1.5, 1.1, 1.1))
    steps = draw_slice(top, ray, longest)
    top.plot(steps, ray.line(C1, steps), **style.BOUND, label="Armijo line")
    top.plot(steps, ray.line(c, steps), **style.MODEL, label="Goldstein's upper line")
    floor = {**style.MODEL, "linestyle": ":"}
    top.plot(steps, ray.line(1 - c, steps), **floor, label="Goldstein's lower line")
    _draw_slope(middle, ray, steps)
    limit = c2 * ray.slopes([0])[0]
    middle.axhspan(limit, -limit, **style.BRACKET, label="flat enough")
    _draw_rows(rows, steps, _bands(ray, steps, c2, c))
    top.set_xlabel("")
    middle.set_xlabel("")
    legend(figure, 3)
    return Picture(figure, "ϕ and its slope, over one band of step lengths for each condition.")


def explore_bands(
    f: Function, Df: Function, x: np.ndarray, p: np.ndarray, longest: float
) -> Explorer | Notice:
    return explore(
        partial(bands, _KeptSlice(f, Df, x, p), longest),
        c2=slider("c₂ (Wolfe)", 0.5, 0.1, 0.95, 0.05),
        c=slider("c (Goldstein)", 0.25, 0.05, 0.95, 0.05),
    )


@helper
def verdicts(
    step_conditions: Function,
    f: Function,
    Df: Function,
    x: np.ndarray,
    p: np.ndarray,
    longest: float,
) -> Picture:
    """The steps that the student's function accepts, on top of the true bands."""
    ray, c2, c = Slice(f, Df, x, p), 0.5, 0.25
    figure, (top, rows) = panels(1, 2, 4.2, sharex=True, height_ratios=(1.3, 1))
    steps = draw_slice(top, ray, longest)
    top.plot(steps, ray.line(C1, steps), **style.BOUND, label="Armijo line")
    top.set_xlabel("")
    _draw_rows(rows, steps, _bands(ray, steps, c2, c))
    asked, answers = steps[2::5], []
    for step in asked:
        run = watch(step_conditions, *ray.watched, x, p, float(step), C1, c2, c)
        answers.append(read_verdicts(run.result))
        if set(answers[-1].values()) == {None}:
            raise lacks(run, "returned no verdicts")
    for row, key in enumerate(NAMES):
        accepted = asked[[bool(answer[key]) for answer in answers]]
        look = {**style.ESTIMATE, "markersize": 3.5}
        rows.plot(accepted, [row] * len(accepted), **look, label="you say True")
    legend(figure)
    return Picture(
        figure, "The true bands, with a dot at each step length that your function accepts."
    )


@helper
def secant_pass(
    f: Function, Df: Function, x: np.ndarray, p: np.ndarray, longest: float, alpha1: float
) -> Picture:
    """The line through two slopes, and where it crosses zero."""
    ray, known = Slice(f, Df, x, p), np.array([0, alpha1])
    figure, ax = panels(height=3)
    steps = np.linspace(0, longest, 200)
    _draw_slope(ax, ray, steps)
    line = np.polynomial.Polynomial.fit(known, ray.slopes(known), 1)
    ax.plot(steps, line(steps), **style.MODEL, label="secant line")
    ax.plot(known, ray.slopes(known), **style.KNOWN, clip_on=False, label="slopes known")
    ax.plot(line.roots(), 0, **style.TRIAL, label="next step length")
    legend(figure)
    return Picture(figure, "The slope of ϕ, and a secant line that crosses zero near its root.")


def _tried(ray: Slice, run: Run) -> np.ndarray:
    steps = np.array(steps_along(ray.x, ray.p, (point for _, point in run.calls)))
    steps = steps[abs(steps) < 1e9]
    if not steps.size:
        raise lacks(run, "tried no step length along p")
    return steps


def _mark_result(ax: Any, ray: Slice, run: Run, trials: int) -> None:
    step = number(run.result)
    if step is None:
        end = f"stopped with {run.error}" if run.error else "returned no step length"
        ax.set_title(f"Your function {end}: see the check")
    else:
        ax.plot(step, ray.values([step]), **style.ESTIMATE, label="step length returned")
        ax.set_title(f"Returned {step:.4g} after {plural(trials, 'trial')}")


def _nearest_zero(ray: Slice, steps: np.ndarray, step: float) -> float:
    """Of the zeros of the slope among `steps`, the one nearest to `step`."""
    crossings = np.flatnonzero(np.diff(ray.slopes(steps) > 0))
    if not crossings.size:
        raise Notice("The slope has no zero in this range of step lengths. Try a wider one.")
    k = min(crossings, key=lambda k: abs(steps[k] - step))
    return optimize.brentq(lambda each: ray.slopes([each])[0], *steps[k : k + 2], xtol=1e-15)


@helper
def exact_search(
    exact_step: Function,
    f: Function,
    Df: Function,
    x: np.ndarray,
    p: np.ndarray,
    span: tuple[float, float],
) -> Picture:
    """The student's trial steps, and their distance from a zero of the slope within `span`."""
    ray = Slice(f, Df, x, p)
    run = watch(exact_step, ray.watched[1], x, p, 1e-3, 1e-10, 100)
    tried = _tried(ray, run)
    figure, (left, right) = panels(2)
    steps, drawn = np.linspace(*span, 200), tried[:TRIALS_DRAWN]
    left.plot(steps, ray.values(steps), **style.FUNCTION, label=r"$\phi(\alpha)$")
    left.set(
        xlabel=r"step length $\alpha$", ylabel=r"$\phi(\alpha)$", xlim=span, ylim=left.get_ylim()
    )
    left.plot(drawn, ray.values(drawn), **style.TRIAL, label="your trials")
    _mark_result(left, ray, run, len(tried))
    errors = np.maximum(abs(drawn - _nearest_zero(ray, steps, tried[-1])), 1e-16)
    right.semilogy(range(1, len(errors) + 1), errors, **style.PATH)
    right.set(xlabel="trial", ylabel="distance to zero slope")
    right.set_xticks(range(1, len(errors) + 1))
    close = np.log(errors[(errors > 1e-14) & (errors < 0.1)])
    if len(close) > 2 and np.ptp(close[:-1]) > 1:
        order = np.polyfit(close[:-1], close[1:], 1)[0]
        right.set_title(f"Measured order: {order:.1f}. Theory: 1.6")
    legend(figure)
    return Picture(figure, "Your trial step lengths on ϕ, and the error of each.")


@helper
def wolfe_trials(
    wolfe_search: Function, ray: Slice, longest: float, alpha: float, c2: float
) -> Picture:
    """The student's trial steps, one to a row, under the band that they must reach."""
    run = watch(wolfe_search, *ray.watched, ray.x, ray.p, alpha, C1, c2, 100)
    tried = _tried(ray, run)
    drawn = tried[:TRIALS_DRAWN]
    figure, (top, rows) = panels(1, 2, 4.8, sharex=True)
    steps = draw_slice(top, ray, longest)
    top.plot(steps, ray.line(C1, steps), **style.BOUND, label="Armijo line")
    top.set_xlabel("")
    band = _bands(ray, steps, c2)["strong_wolfe"]
    for ax in (top, rows):
        shade_steps(ax, steps, band, "strong Wolfe step lengths", **style.ACCEPTED)
    met, numbers = _bands(ray, drawn, c2), np.arange(1, len(drawn) + 1)
    good = met["strong_wolfe"]
    short = ~good & met["armijo"] & (ray.slopes(drawn) < 0)
    places = np.clip(drawn, 0, longest)
    rows.plot(places, numbers, **style.GUIDE)
    for label, where, marker in (
        ("too short", short, ">"),
        ("too long", ~good & ~short, "<"),
        ("acceptable", good, "o"),
    ):
        look = {**style.TRIAL, "marker": marker, "markersize": 9}
        rows.plot(places[where], numbers[where], **look, label=label)
    for step, row in zip(drawn[drawn > longest], numbers[drawn > longest]):
        rows.text(0.98 * longest, row, f"off the chart, at {step:.3g}", ha="right", va="center")
    rows.set(
        xlabel=r"step length $\alpha$", ylabel="trial", yticks=numbers, ylim=(len(drawn) + 0.6, 0.4)
    )
    _mark_result(top, ray, run, len(tried))
    legend(figure)
    return Picture(
        figure, "The strong Wolfe band, and the step lengths that your search tried in turn."
    )


def explore_wolfe(
    wolfe_search: Function, f: Function, Df: Function, x: np.ndarray, p: np.ndarray, longest: float
) -> Explorer | Notice:
    return explore(
        partial(wolfe_trials, wolfe_search, _KeptSlice(f, Df, x, p), longest),
        alpha=slider("first step length α", 0.07, 0.01, longest, 0.01),
        c2=slider("c₂", 0.1, C1, 0.95, 0.05),
    )


@helper
def narrowing(
    wolfe_search: Function,
    wolfe_cubic: Function,
    f: Function,
    Df: Function,
    x: np.ndarray,
    p: np.ndarray,
) -> Table:
    """The trials that each of two searches makes from the step 1, as the band gets narrower."""
    ray, c1 = Slice(f, Df, x, p), 1e-4

    def outcome(search: Function, c2: float) -> str:
        run = watch(search, *ray.watched, x, p, 1.0, c1, c2, 100)
        step = number(run.result)
        if step is None:
            return f"stopped with {run.error}" if run.error else "returned no step length"
        if not (step > 0 and _bands(ray, np.array([step]), c2, c1=c1)["strong_wolfe"][0]):
            return f"{step:.4g} is not strong Wolfe"
        return plural(len(_tried(ray, run)), "trial")

    rows = []
    for c2 in 0.9, 0.1, 0.01, 0.001, 0.0001:
        with_cubic = outcome(wolfe_cubic, c2)  # first, so that its being unwritten is what is said
        rows.append([f"{c2:g}", outcome(wolfe_search, c2), with_cubic])
    return Table(["c2", "wolfe_search", "wolfe_cubic"], rows)
