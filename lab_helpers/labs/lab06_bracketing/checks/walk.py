"""The walk downhill with growing steps, which both exercises begin with."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from lab_helpers.checks.model import Mistake, View
from lab_helpers.checks.route import (
    Pass,
    Progress,
    beside,
    follow,
    goes_on_to,
    instead,
    listed,
    up_to_a_stray,
)
from lab_helpers.checks.rules import crash, only_cause, shared_causes, show
from lab_helpers.problems import PHI, Curve, Variation
from lab_helpers.tracing import Run, Runaway

RAMP = ("-u",)  # a function with no minimum
ADVANCES_FOLLOWED = 20


def reach(growth: float, steps: int) -> float:
    """How far that many steps go if the first has length 1."""
    return sum(growth**k for k in range(steps))


class Walk(NamedTuple):
    curve: Curve
    x0: float
    step: float
    growth: float = PHI

    def varied(self, vary: Variation) -> "Walk":
        return Walk(self.curve.varied(vary), vary.x(self.x0), vary.x(self.step), self.growth)

    @property
    def turns(self) -> bool:
        return bool(self.curve.f(self.x0 + self.step) > self.curve.f(self.x0))

    @property
    def points(self) -> list[float]:
        """Up to the rise, in the order walked: the first two are swapped if the walk turns."""
        first, step = (self.x0 + self.step, -self.step) if self.turns else (self.x0, self.step)
        points = [first + step * reach(self.growth, k) for k in range(ADVANCES_FOLLOWED + 2)]
        values = [self.curve.f(x) for x in points]
        rises = (k for k in range(2, len(points)) if values[k] > values[k - 1])
        return points[: next(rises, len(points)) + 1]


def route_through(points: Sequence[float], share: float) -> list[Pass]:
    """The start, then a pass a point. A call may miss by a `share` of the way to the nearest."""
    route = [Pass(points[:2], "", share * abs(points[1] - points[0]))]
    for k, x in enumerate(points[2:], 2):
        route.append(Pass([x], "", share * min(abs(x - old) for old in points[:k])))
    return route


def walked(run: Run, points: Sequence[float], share: float) -> Progress:
    """How far the run follows these points before it makes a call at any other."""
    route = route_through(points, share)
    return up_to_a_stray(follow(run.points("f")[:200], route), route)


def left_the_path(strayed: Sequence[tuple[Walk, Run, Progress]], route: Sequence[Pass]) -> Mistake:
    """For runs that left their routes. `route` is that of the first, which left soonest."""
    _, run, progress = strayed[0]
    if run.error and not run.raised(Runaway) and not progress.rest:
        return crash(run, "steps")
    due = route[progress.reached]
    point = f"Point {progress.reached + 2}" if progress.reached else "The start"
    facts = f"{point} should be {' and '.join(map(show, due.probes))}; {instead(progress, due)}."
    fitting = shared_causes(_causes(walk, each) for walk, _, each in strayed)
    kind, words = only_cause(fitting, otherwise="wrong-step")
    if kind == "direction-reversed" and all(walk.turns for walk, _, _ in strayed):
        kind, words = "never-turns", "The first step went uphill, and you walked on that way."
    return Mistake(kind, f"{facts} {words}", ["steps"], run=run)


def _causes(walk: Walk, progress: Progress) -> Iterator[tuple[str, str]]:
    """The known slips that would lead to the very call that came next."""
    points, growth = walk.points, walk.growth
    if not 0 < progress.reached < len(points) - 1:
        return
    before, here = points[progress.reached - 1 : progress.reached + 1]
    stride = here - before

    def went_to(*places: float) -> bool:
        return any(goes_on_to(progress, [x], 1e-3 * abs(stride)) for x in places)

    if progress.reached == 1 and went_to(before - growth * stride):
        yield "direction-reversed", "That is uphill: the first two values point the other way."
    if (
        progress.reached == 1
        and walk.turns
        and went_to(before + growth * stride, here - growth * stride)
    ):
        yield "half-turn", "After a first step uphill, the points swap and so does the step's sign."
    if went_to(here + stride / growth):
        yield "step-shrinks", "That step is shorter than the one before."
    if went_to(here + stride):
        yield "step-not-grown", "The step must grow before every advance, the first included."
    if went_to(here + PHI * stride, here + 2 * stride):
        yield "ignores-growth", "That step grew by another factor."


def view_walk(
    walk: Walk, points: Sequence[float], run: Run, passes: tuple[int, int], result: Any
) -> View:
    """`passes`, those due and those made, come after the start."""
    f, (due, made) = walk.curve.f, passes
    route = [
        each._replace(leaves=listed(f(each.probes).tolist()))
        for each in route_through(points, 0.01)
    ]
    words = "pass", "f", "value there"
    view = beside(route, walked(run, points, 0.01), (due + 1, made + 1), words, (result, run))
    rows = [
        [row[0] if row[0] == "result" else k or "start", *row[1:]]
        for k, row in enumerate(view.rows)
    ]
    return view._replace(rows=rows, curve=f)
