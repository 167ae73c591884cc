"""The check of `bracket_minimum`."""

from collections.abc import Iterator, Sequence
from typing import Any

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
from lab_helpers.checks.route import Progress
from lab_helpers.checks.rules import (
    among,
    crash,
    distance,
    found,
    in_turn,
    numbers,
    outcome,
    repeats,
    show,
    wrong_shape,
)
from lab_helpers.problems import EXPONENTIAL, PHI, QUARTIC, TWO_SIDED, Curve, Variation
from lab_helpers.tracing import Run, Watched

from .walk import RAMP, Walk, left_the_path, route_through, view_walk, walked

NO_CAP, RAMP_LIMIT = 60, 12
# Whether the first step, or the one that rises, is an advance is a matter of reading.
LEEWAY = 1


def _cases(vary: Variation) -> list[Walk]:
    walks = (
        Walk(Curve(QUARTIC, 8.3, 1.7, 4, -4), 7, 0.1, 2),
        Walk(Curve(EXPONENTIAL, 5.6, -1.5, 3, 1), 7, 0.1, 2),
        Walk(Curve(EXPONENTIAL, 9.8, 1.7, 9, 2), 11.9, -0.37, 1.25),
        Walk(Curve(QUARTIC, -9.7, 1.9, 17, -1), -10.9, -0.034, 2.7),
        Walk(Curve(EXPONENTIAL, -9.4, 1, 2, 2), -11.8, 0.26, 1),
        Walk(Curve(QUARTIC, -7.1, 1.8, 10, 1), -7.6, 0.6, PHI),
        # A turn, then a rise that stays under the value turned away from.
        Walk(Curve(TWO_SIDED, -10, 1.2, 6, -3), -9.85, 0.3, PHI),
        Walk(Curve(RAMP, 0, 1, 2), 3, 0.5, 1.5),
    )
    return [walk.varied(vary) for walk in walks]


def _limits(walk: Walk) -> list[int]:
    """Plenty; just enough; too few."""
    if walk.curve.shape == RAMP:
        return [RAMP_LIMIT]
    advances = len(walk.points) - 2
    limits = [NO_CAP, advances + LEEWAY, advances - LEEWAY - 1]
    return limits if advances > 3 else limits[:2]


def _arguments(walk: Walk) -> list[tuple[Any, ...]]:
    return [(Watched("f", walk.curve.f), *walk[1:], limit) for limit in _limits(walk)]


def _progress(walk: Walk, run: Run) -> Progress:
    return walked(run, walk.points, 1e-4)


def _judge(trials: Sequence[Trial[Walk]]) -> Iterator[Finding]:
    *valleys, ramp = trials
    runs = [(each.case, each.run, _progress(each.case, each.run)) for each in valleys]
    strayed = [
        (walk, run, progress)
        for walk, run, progress in runs
        if progress.reached < len(walk.points) - 1
        and not all(among(x, walk.points[: progress.reached + 1], 1e-9) for x in progress.rest)
    ]
    strayed.sort(key=lambda each: each[2].reached)
    steps: Mistake | None
    if strayed:
        steps = left_the_path(strayed, route_through(strayed[0][0].points, 0))
    else:
        steps = next(found(*(_wrong_stop(*each) for each in runs)), None)
    shapes = (
        wrong_shape(each.run, "the three points `(a, m, b)`", "returns")
        for each in valleys
        if not each.run.error and numbers(each.run.result, 3) is None
    )
    waste = (repeats(each.run, "f", "evaluations") for each in valleys)
    limits = map(_wrong_limit, [ramp] if steps else [ramp, *valleys])
    yield from in_turn([steps], [*waste, *limits, *shapes, *map(_wrong_bracket, valleys)])
    if max(len(each.run.calls) for each in valleys) < 5:
        yield Untested(["evaluations"])
    if all(each.run.error for each in valleys):
        yield Untested(["returns"])
    ends = [numbers(each.run.result, 3) or [0] for each in valleys]
    if not all(min(x) < each.case.curve.minimizer < max(x) for x, each in zip(ends, valleys)):
        yield Unsolved("brackets the minimizer")


def _wrong_stop(walk: Walk, run: Run, progress: Progress) -> Mistake | None:
    points = walk.points
    beyond = {x for x in progress.rest if not among(x, points, 1e-9)}
    right = distance(numbers(run.result, 3), sorted(points[-3:])) <= 1e-3 * abs(walk.step)
    if right and len(beyond) <= 1:
        return None
    if run.error and not run.raised(RuntimeError) and not beyond:
        return crash(run, "steps")
    if not (run.error or beyond) and progress.reached == len(points) - 1:
        return None
    message = (
        f"f first rises at point {len(points)}, {show(points[-1])}, but your function evaluated "
        f"{len(set(run.points('f')))} points and {outcome(run)}."
    )
    return Mistake("wrong-stop", message, ["steps"], run=run)


def _wrong_bracket(trial: Trial[Walk]) -> Mistake | None:
    """Held against its own last three points, so that it can be judged after a wrong walk too."""
    walk, run, slack = trial.case, trial.run, 1e-3 * abs(trial.case.step)
    answer, own = numbers(run.result, 3), list(dict.fromkeys(run.points("f")))
    if walk.turns:
        own[:2] = own[1::-1]
    if answer is None or among(answer, [sorted(walk.points[-3:]), sorted(own[-3:])], slack):
        return None
    if distance(sorted(answer), sorted(own[-3:])) <= slack:
        message = f"You returned {show(answer)}. The points must ascend, whichever way you walked."
        return Mistake("ends-out-of-order", message, ["returns"], run=run)
    stale = any(among(x, own[:-3], slack) for x in answer)
    message = (
        f"The last three points are {show(sorted(own[-3:]))}, but you returned {show(answer)}."
    )
    return Mistake("stale-end" if stale else "wrong-bracket", message, ["returns"], run=run)


def _wrong_limit(trial: Trial[Walk]) -> Mistake | None:
    advances = len(trial.case.points) - 2
    where = (
        "a function with no minimum"
        if trial.case.curve.shape == RAMP
        else f"a walk of {advances} advances"
    )
    for limit, run in zip(_limits(trial.case), trial.runs):
        made = len(set(run.points("f"))) - 2
        if limit >= advances and not run.error:
            continue
        if limit >= advances or (run.raised(RuntimeError) and made < limit - LEEWAY):
            kind, did = "gives-up-early", f"raised {run.error} after {made}"
        elif made > limit + LEEWAY + 1:
            kind, did = "no-cap", f"made {made} advances or more"
        elif not run.raised(RuntimeError):
            kind, did = "no-runtime-error", f"{outcome(run)}, where a `RuntimeError` was due"
        else:
            continue
        return Mistake(
            kind, f"With maxiter={limit}, on {where}, your function {did}.", ["limit"], run=run
        )
    return None


def _view(trial: Trial[Walk], run: Run) -> View:
    walk, points = trial.case, trial.case.points
    due = min(len(points) - 2, _limits(walk)[trial.position(run) or 0])
    result = sorted(points[-3:]) if due == len(points) - 2 else "RuntimeError"
    points.append(points[-1] + walk.growth * (points[-1] - points[-2]))
    return view_walk(walk, points, run, (due, max(len(set(run.points("f"))) - 2, 0)), result)


BRACKET_MINIMUM = Exercise(
    "bracket_minimum",
    [
        Criterion("steps", "Walks downhill with growing steps until f rises", 5),
        Criterion("evaluations", "Evaluates each point once", 2),
        Criterion("limit", "Raises RuntimeError after maxiter advances", 2),
        Criterion("returns", "Returns the last three points, ascending", 1),
    ],
    _cases,
    _arguments,
    _judge,
    budget=4_000,
    view=_view,
)
