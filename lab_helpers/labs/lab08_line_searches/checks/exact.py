"""`exact_step`: the secant method of Lab 3, on the slope of a slice."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from lab_helpers.checks.iteration.method import Method, Search
from lab_helpers.checks.loop import LIMIT, Ladder, Loop, exactly, wrong_limit
from lab_helpers.checks.model import (
    Criterion,
    Exercise,
    Finding,
    Mistake,
    Trial,
    Unsolved,
    Untested,
    View,
)
from lab_helpers.checks.route import Pass, beside, follow, goes_on_to, instead, listed
from lab_helpers.checks.rules import (
    Triple,
    among,
    changed_input,
    crash,
    distance,
    first_number,
    first_only,
    number,
    numbers,
    show_apart,
    wrong_shape,
)
from lab_helpers.labs.lab03_secant.checks import secant_rule
from lab_helpers.problems import EXPONENTIAL, QUARTIC, Curve, Variation
from lab_helpers.tracing import Run, Runaway

from .rays import Ray

LIMITS = (1e-8, 60), (1e-2, 60), (1e-8, 2)  # `tol` and `maxiter`
SLACK = 1e-6


class Case(NamedTuple):
    ray: Ray
    alpha1: float
    stretch: float

    def route(self, start: Sequence[float], rule: Method | None = None) -> list[Pass]:
        """Each pass needs the slope at its newest step."""
        search = Search(lambda: rule or secant_rule(), self.ray.curve, tuple(start), 0, 0)
        steps = [max(start), *search.estimates[1:]]
        return [Pass([step], after, SLACK) for step, after in zip(steps, steps[1:])][:8]

    def route_taken(self, run: Run) -> list[Pass]:
        """Either starting step may be taken as the newer one."""
        routes = self.route((0.0, self.alpha1)), self.route((self.alpha1, 0.0))
        return max(routes, key=lambda route: follow(self.ray.tried(run), route).reached)


def _cases(vary: Variation) -> list[Case]:
    """No safeguard has cause to act, and the first passes are far apart."""
    return [
        Case(Ray(curve.varied(vary), dimension), vary.x(alpha1), vary.stretch)
        for curve, dimension, alpha1 in (
            (Curve(EXPONENTIAL, 1.4, 1.7, 8, -1), 2, 0.2),
            (Curve(QUARTIC, 1.5, -1.4, 8, 4), 2, 0.2),
            (Curve(EXPONENTIAL, 1.2, 1.4, 9, -3), 3, 0.27),
        )
    ]


def _arguments(case: Case) -> list[tuple[Any, ...]]:
    start = *case.ray.arguments()[1:], case.alpha1
    return [(*start, float(f"{tol * case.stretch:.12g}"), cap) for tol, cap in LIMITS]


def _step(case: Case, run: Run) -> float | None:
    """The step returned, also if it comes first in a tuple or as the point that it leads to."""
    if not isinstance(run.result, list) or not run.result:
        return number(run.result)
    if (point := numbers(run.result, case.ray.dimension)) and (steps := case.ray.steps_to([point])):
        _, _, x, p = case.ray.arguments()
        if distance(point, (x + steps[0] * p).tolist()) < SLACK:
            return steps[0]
    return number(run.result[0])


def _wrong_step(trials: Sequence[Trial[Case]]) -> Mistake | None:
    astray = []
    for trial in trials:
        route, tried = trial.case.route_taken(trial.run), trial.case.ray.tried(trial.run)
        progress = follow(tried, route)
        # A search that stops too soon is still on the path, unless it only goes round in place.
        stuck = trial.run.error or trial.run.count("Df") > 4 * len(tried) + 4
        if progress.reached < 4 and (progress.rest or stuck or not tried):
            astray.append((trial, route, progress))
    if not astray:
        return None
    trial, route, progress = astray[0]
    if trial.run.error and not trial.run.raised(Runaway) and not progress.rest:
        return crash(trial.run, "steps")
    due = route[progress.reached]
    facts = (
        f"Pass {progress.reached + 1} needs the slope at the step {listed(due.probes)}; "
        f"{instead(progress, due)}."
    )
    if all(among(1e-3, seen.rest[:1], 1e-12) for _, _, seen in astray):
        return Mistake("ignores-alpha1", f"{facts} That is not `alpha1`.", ["steps"], run=trial.run)
    for kind, words, rule in secant_rule().slips(secant_rule()):
        if all(
            any(
                goes_on_to(seen, each.probes, SLACK)
                for each in t.case.route((0.0, t.case.alpha1), rule)[seen.reached :][:1]
            )
            for t, _, seen in astray
        ):
            return Mistake(kind, f"{facts} {words}", ["steps"], run=trial.run)
    return Mistake("wrong-step", facts, ["steps"], run=trial.run)


def _wrong_stop(trial: Trial[Case]) -> Mistake | None:
    """Only accuracy and effort are judged, so a test on the slope or a relative one passes too."""
    case, (tight, loose, _) = trial.case, trial.runs
    for run, allowed in ((tight, SLACK), (loose, 0.05)):
        if run.error:
            return crash(run, "stop")
        step = _step(case, run)
        if step is not None and distance(step, case.ray.curve.minimizer) > allowed:
            yours, due = show_apart(step, case.ray.curve.minimizer)
            facts = f"Your function returned {yours}, but the slope is zero at {due}."
            return Mistake("stops-early", f"{facts} {_last_change(case, run)}", ["stop"], run=run)
    if loose.count("Df") < tight.count("Df"):
        return None
    message = (
        f"Your function called `Df` {loose.count('Df')} times with a `tol` of about 0.01, and no "
        "more often with one a million times smaller."
    )
    return Mistake("ignores-tol", message, ["stop"], run=loose)


def _last_change(case: Case, run: Run) -> str:
    step = _step(case, run) or 0.0
    before = [x for x in case.ray.tried(run) if abs(x - step) > 1e-12]
    return f"Its last pass changed the step by {step - before[-1]:.3g}." if before else ""


def _limit(trial: Trial[Case]) -> Finding | None:
    """The passes made are read from where its result stands among its own steps."""
    case, (free, _, capped), cap = trial.case, trial.runs, LIMITS[-1][1]
    own = case.ray.tried(free)
    if capped.raised(RuntimeError):
        return None
    made = next((k for k, x in enumerate(own) if distance(_step(case, capped), x) < 1e-9), None)
    if len(own) < cap + 2 or (made is None and capped.calls != free.calls and not capped.error):
        return Untested(["limit"])
    loops = [(free, 60, len(own)), (capped, cap, len(own) if made is None else made)]
    return wrong_limit(Ladder([Loop(run, n, Triple(None), exactly(k)) for run, n, k in loops]))


def _judge(trials: Sequence[Trial[Case]]) -> Iterator[Finding]:
    runs = [run for trial in trials for run in trial.runs]
    changed = changed_input(runs, {1: "x", 2: "p"}, "returns")
    yield from first_only(
        changed, _wrong_step(trials), *map(_wrong_stop, trials), *map(_limit, trials)
    )
    for run in runs:
        if not run.error and number(run.result) is None:
            yield wrong_shape(run, "the step, one number", "returns")
    if all(len(each.case.ray.tried(each.run)) < 3 for each in trials):
        yield Untested(["steps"])
    if any(_step(each.case, each.run) is None for each in trials):
        yield Untested(["stop"])
    if any(distance(first_number(t.run), t.case.ray.curve.minimizer) > 1e-3 for t in trials):
        yield Unsolved("returns the step at which the slope is zero")


def _view(trial: Trial[Case], run: Run) -> View:
    case, (tol, cap) = trial.case, LIMITS[trial.position(run) or 0]
    route, tried = case.route_taken(trial.run), case.ray.tried(run)
    stops = (k for k, each in enumerate(route, 1) if distance(each.probes[0], each.leaves) < tol)
    due, progress = min(next(stops, len(route)), cap), follow(tried, route)
    made = len(tried) - among(_step(case, run), tried[-1:], 1e-12)
    arrived = cap > due and distance(_step(case, run), case.ray.curve.minimizer) < tol
    if arrived or run.result is None or (progress.reached < 4 and progress.rest):
        made = due
    view = beside(
        route, progress, (due, made), ("pass", "Df", "next step"), (route[due - 1].leaves, run)
    )
    return view._replace(curve=case.ray.curve.f, label="step tried")


EXERCISE = Exercise(
    "exact_step",
    [
        Criterion("steps", "Takes secant steps on the slope of the slice", 4),
        Criterion("stop", "Finds the step to within tol, and then stops", 2),
        LIMIT,
        Criterion("returns", "Returns the step, and leaves x and p unchanged", 1),
    ],
    _cases,
    _arguments,
    _judge,
    budget=2_000,
    view=_view,
)
