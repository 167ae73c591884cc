"""`exact_step`: the secant method of Lab 3, on the slope of a slice."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from random import Random
from typing import Any

import numpy as np

from lab_helpers.checks.iteration.method import State
from lab_helpers.checks.lab03_secant import SECANT
from lab_helpers.checks.lab08_line_searches.rays import Ray, draw_ray
from lab_helpers.checks.model import Criterion, Departure, Exercise, Mistake, Trial
from lab_helpers.checks.rules import (
    among,
    changed_input,
    crash,
    distance,
    found,
    never_called,
    number,
    numbers,
    plural,
    show,
    show_apart,
    wrong_shape,
)
from lab_helpers.problems import Curve, draw_curve, draw_until
from lab_helpers.tracing import Run

TIGHT, LOOSE, NO_CAP, CAP = 1e-8, 1e-2, 60, 2
SLACK = 1e-6


@dataclass(frozen=True)
class Case:
    curve: Curve
    ray: Ray
    alpha1: float

    def steps(self, start: State, advance: Callable[[Curve, State], State]) -> list[float]:
        """Where the first four passes lead."""
        states = [tuple(np.array(start))]  # NumPy's floats divide by zero without raising
        for _ in range(4):
            states.append(advance(self.curve, states[-1]))
        return [float(state[-1]) for state in states[1:]]

    @property
    def paths(self) -> list[list[float]]:
        """Either starting step may be taken as the newer one."""
        starts = (0.0, self.alpha1), (self.alpha1, 0.0)
        return [self.steps(start, SECANT.advance) for start in starts]


def _draw(rng: Random, side: int) -> Case | None:
    curve = draw_curve(rng)
    width = side * abs(curve.width)
    curve = replace(curve, width=width, minimizer=rng.uniform(0.7, 1.3) * abs(width))
    case = Case(curve, draw_ray(rng, curve), round(rng.uniform(0.1, 0.3), 2))
    for path in case.paths:
        # No safeguard has cause to act, and the passes around CAP are far apart.
        errors = [abs(step - curve.minimizer) for step in path]
        if errors[0] > 0.8 * curve.minimizer or errors[2] < 1e-3 or errors[3] > 1e-2:
            return None
    return case


def _cases(rng: Random) -> list[Case]:
    return [draw_until(partial(_draw, rng, side)) for side in (1, -1, 1)]


def _arguments(case: Case) -> list[tuple[Any, ...]]:
    start = (*case.ray.arguments()[1:], case.alpha1)
    return [(*start, TIGHT, NO_CAP), (*start, LOOSE, NO_CAP), (*start, TIGHT, CAP)]


def _step(case: Case, run: Run) -> float | None:
    """The step returned, also if it comes first in a tuple or as the point that it leads to."""
    if not isinstance(run.result, list) or not run.result:
        return number(run.result)
    if point := numbers(run.result, len(case.ray.x)):
        step = float(np.subtract(point, case.ray.x) @ case.ray.p / np.dot(case.ray.p, case.ray.p))
        if distance(point, (case.ray.x + np.multiply(step, case.ray.p)).tolist()) < SLACK:
            return step
    return number(run.result[0])


def _visits(tried: Sequence[float], path: Sequence[float]) -> bool:
    return all(among(step, tried, SLACK) for step in path[:3])


def _wrong_steps(trial: Trial[Case]) -> Mistake | None:
    case, tried = trial.case, trial.case.ray.tried(trial.run)
    # A search that stops too soon is still on the path.
    reached = max(1, min(3, len(tried) - 1))
    if any(_visits(tried, path[:reached]) for path in case.paths):
        return None
    due = [case.alpha1, *case.paths[0]]
    facts = (
        f"From 0 and alpha1={case.alpha1}, the secant method tries {show(due[1:4])}. Your "
        f"function tried {show(tried[:5])}."
    )

    def named(kind: str, hint: str, *costs: str, share: float = 1.0) -> Mistake:
        path = Departure("trial step", due, tried[: len(due)])
        return Mistake(kind, f"{facts} {hint}", ["steps", *costs], share, path)

    if not tried or (len({run.count("Df") for run in trial.runs}) == 1 and len(tried) <= 3):
        return named("no-search", "It stops there, whatever `tol` is.", "stop", "limit")
    if _visits(tried, case.steps((0.0, tried[0]), SECANT.advance)):
        return named("ignores-alpha1", "Is the `alpha1` argument used?", share=0.5)
    for slip in SECANT.slips:
        if _visits(tried, case.steps((0.0, case.alpha1), slip.advance)[:2]):
            return named(slip.id, slip.hint)
    if _visits(tried, due[1:2]):
        return named("wrong-step", "The first pass is right: look at what it hands to the next.")
    if distance(_step(case, trial.run), case.curve.minimizer) < 1e-3:
        hint = "It does reach the minimizer, but not by the secant method."
        return named("other-method", hint, "stop", "limit")
    hint = "The slope at a step is Df at the new point, dotted with p. Then check the update."
    return named("wrong-step", hint)


def _wrong_stop(trial: Trial[Case]) -> Mistake | None:
    """Only accuracy and effort are judged, so a test on the slope or a relative one passes too."""
    case, (tight, loose, _) = trial.case, trial.runs
    for run, tol, allowed in ((tight, TIGHT, SLACK), (loose, LOOSE, 5 * LOOSE)):
        step = _step(case, run)
        if step is not None and distance(step, case.curve.minimizer) > allowed:
            yours, due = show_apart(step, case.curve.minimizer)
            return Mistake(
                "stops-early",
                f"With tol={tol:g} you returned {yours}, but the slope is zero at {due}. Go on "
                "until the size of the change, whatever its sign, is below `tol`, and do not "
                "round the result.",
                ["stop"],
            )
    if loose.count("Df") < tight.count("Df"):
        return None
    return Mistake(
        "ignores-tol",
        f"Your function called `Df` {loose.count('Df')} times with tol={LOOSE:g}, and no more "
        f"often with tol={TIGHT:g}. Is the `tol` argument used?",
        ["stop"],
    )


def _wrong_limit(trial: Trial[Case]) -> Mistake | None:
    case, run = trial.case, trial.runs[2]
    step = _step(case, run)
    if step is None or among(step, [path[CAP - 1] for path in case.paths], SLACK):
        return None
    facts = (
        f"With maxiter={CAP} you returned {show(step)}; {plural(CAP, 'pass')} lead to "
        f"{show(case.paths[0][CAP - 1])}."
    )
    for kind, passes in (("one-pass-short", CAP - 1), ("one-pass-over", CAP + 1)):
        if among(step, [path[passes - 1] for path in case.paths], SLACK):
            hint = "Count how many times your loop can run, and return the newest step."
            return Mistake(kind, f"{facts} {hint}", ["limit"])
    return Mistake("ignores-maxiter", f"{facts} Is the `maxiter` argument used?", ["limit"])


def _judge(trials: Sequence[Trial[Case]]) -> Iterator[Mistake]:
    runs = [run for trial in trials for run in trial.runs]
    if unused := never_called(runs, "Df"):
        yield unused
        return
    astray = next(found(*map(_wrong_steps, trials)), None)
    changed = changed_input(runs, {1: "x", 2: "p"}, "returns", *["steps"] * bool(astray))
    yield from found(changed or astray)
    for run in runs:
        if not run.error and number(run.result) is None:
            unjudged = ["stop", "limit"] * all(each.result is None for each in runs)
            yield wrong_shape(run, "the step, one number", "returns", *unjudged)
    if astray:
        return
    for trial in trials:
        tight, loose, capped = trial.runs
        failed = next((run for run in (tight, loose) if run.error), None)
        stop = crash(failed, "stop") if failed else _wrong_stop(trial)
        yield from found(stop)
        if capped.error and not failed and not capped.raised(RuntimeError):
            yield crash(capped, "limit", when=f" with maxiter={CAP}")
        elif not (stop and stop.id == "stops-early"):
            yield from found(_wrong_limit(trial))


EXERCISE = Exercise(
    "exact_step",
    [
        Criterion("steps", "Takes secant steps on the slope of the slice", 4),
        Criterion("stop", "Finds the step to within tol, and then stops", 2),
        Criterion("limit", "Makes maxiter passes at most, and may use them all", 1),
        Criterion("returns", "Returns the step, and leaves x and p unchanged", 1),
    ],
    _cases,
    _arguments,
    _judge,
    budget=2_000,
)
