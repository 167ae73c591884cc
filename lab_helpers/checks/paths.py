"""Where a lab fixes every step: the path that its rule takes, and how far a run follows it."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from lab_helpers.checks.model import Mistake, View
from lab_helpers.checks.promises import Trace, Verdict
from lab_helpers.checks.rules import among, crash, distance, distinct
from lab_helpers.tracing import Run, Runaway
from lab_helpers.wording import show

ENOUGH_TO_JUDGE = 3  # iterations: a wrong step may be right in the first two by chance


class Iteration(NamedTuple):
    """One iteration of the rule."""

    points: Sequence[Any]  # where it must evaluate
    result: Any  # the estimate, or the interval, that it leaves
    slack: float  # how far rounding and harmless guards can move a right point
    optional: Sequence[Any] = ()  # where it may evaluate too


class Progress(NamedTuple):
    """A run's points, dealt out to the iterations of a path. Their order within one is free."""

    path: Sequence[Iteration]
    done: Sequence[Sequence[Any]]  # the new points of each iteration that the run completed
    rest: Sequence[Any]  # its new points after those

    @property
    def reached(self) -> int:
        return len(self.done)

    @property
    def last_right(self) -> int:
        """The index of the last iteration that the run completed, or else 0."""
        return max(self.reached - 1, 0)

    @property
    def points(self) -> list[Any]:
        return [x for points in (*self.done, self.rest) for x in points]

    @property
    def upcoming(self) -> Iteration:
        """The first iteration that the run did not complete, or else the path's last."""
        return self.path[min(self.reached, len(self.path) - 1)]

    @property
    def strays(self) -> list[Any]:
        """The later points that are no part of that iteration."""
        return [x for x in self.rest if not _belongs(x, self.upcoming)]


def follow(points: Iterable[Any], path: Sequence[Iteration], spare: float = math.inf) -> Progress:
    """An iteration is completed once all its points are evaluated, among `spare` others at most.

    For the points 1, 2, 3, 9 and iterations that need [1, 2], [2, 3] and [3, 4], the new points of
    those that are done are [1, 2] and [3], and the rest is [9].
    """
    points, done, used = distinct(points), [], 0
    for iteration in path:
        end = max(used, *[_place(point, points, iteration.slack) for point in iteration.points])
        if end > len(points):
            break
        while end < len(points) and among(points[end], iteration.optional, iteration.slack):
            end += 1
        if spare < math.inf and sum(not _belongs(x, iteration) for x in points[used:end]) > spare:
            break
        done.append(points[used:end])
        used = end
    return Progress(path, done, points[used:])


def _place(point: Any, points: Sequence[Any], slack: float) -> int:
    """Counted from 1; past the end if the point is not there."""
    for k, x in enumerate(points, 1):
        # Numbers skip the call, which would be a third of a check's time.
        if (abs(x - point) if type(x) is type(point) is float else distance(x, point)) <= slack:
            return k
    return len(points) + 1


def _belongs(point: Any, iteration: Iteration) -> bool:
    return among(point, [*iteration.points, *iteration.optional], iteration.slack)


def wrong_step(run: Run, progress: Progress, needs: str) -> Verdict:
    """For a run that left its path. `needs` is like "Iteration 2 needs `f` at"."""
    if run.error and not run.raised(Runaway) and not progress.strays:
        return crash(run)
    wanted = [*progress.upcoming.points, *progress.upcoming.optional]
    if progress.strays:
        verb = "went on to" if progress.reached else "began with"
        instead = f"{verb} {listed(progress.rest[: len(wanted)])}"
    else:
        own, slack = progress.points, progress.upcoming.slack
        instead = f"never got to {listed([x for x in wanted if not among(x, own, slack)])}"
    return Mistake("wrong-step", f"{needs} {listed(sorted(wanted))}; your function {instead}.")


def goes_to(wrong_points: Callable[[Any], Iterable[Any]]) -> Callable[[Any], bool]:
    """For a `Slip`: a trace that is `astray` left its `progress` for one of these points."""

    def fits(trace: Any) -> bool:
        if not trace.astray:
            return True
        # A run that strays at once shows its slip best. One that strays later may do so by chance.
        at_once = any(each.astray and not each.progress.reached for each in trace.all_traces)
        if at_once and trace.progress.reached:
            return True
        strays, slack = trace.progress.strays, trace.progress.upcoming.slack
        return bool(strays) and among(strays[0], wrong_points(trace), slack)

    return fits


def listed(points: Sequence[Any]) -> str:
    return show(list(points))[1:-1]


def ending(run: Run) -> str:
    """What stands in a table where a run has no more points."""
    return "no new point" if run.raised(Runaway) else "has stopped"


def side_by_side(
    trace: Trace,
    progress: Progress,
    *,
    expected: int,
    made: int,
    result: Any,
    last_column: str,
    first: int = 1,
) -> View:
    """The rule's iterations beside the run's, up to the first difference; or else their results.

    The rule makes `expected` iterations and returns `result`; the run `made` its own number.
    """
    agreed = min(expected, made, progress.reached)
    rows: list[list[Any]] = []
    rule_points: list[Any] = []
    for k, iteration in enumerate(progress.path[: max(expected, made)]):
        wanted = sorted([*iteration.points, *iteration.optional])
        new = [x for x in wanted if not among(x, rule_points, iteration.slack)] or wanted
        own = progress.done[k] if k < progress.reached else progress.rest[: len(new)]
        if k < expected:  # in the run's own order, so that the picture pairs them
            rule_points += sorted(new, key=lambda x: _place(x, own, iteration.slack))
        if k <= agreed:
            yours = listed(sorted(own)) or "no new point"
            if k >= made:
                yours = f"{yours}, and then {ending(trace.run)}" if own else ending(trace.run)
            rule = [listed(new), iteration.result] if k < expected else ["has stopped", ""]
            rows.append([first + k or "start", rule[0], yours, rule[1]])
    if len(rows) == agreed:
        due = result if isinstance(result, str) else show(result)
        rows.append(["result", due, trace.run.error or show(trace.result), ""])
    differs = agreed < max(expected, made) or rows[-1][1] != rows[-1][2]
    header = f"iteration | the rule's new points | your new points | {last_column}"
    return View(header, rows, agreed if differs else None, progress.points, due=rule_points)
