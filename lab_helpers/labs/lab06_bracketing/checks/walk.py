"""The walk downhill with growing steps, which both exercises begin with."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from lab_helpers.checks.paths import Iteration, goes_to, wrong_step
from lab_helpers.checks.promises import Slip, Verdict
from lab_helpers.problems import PHI, Curve, Variation

RAMP = Curve(("-u",), 0, 1, 2)  # it has no minimum


def reach(growth: float, steps: int) -> float:
    """How far that many steps go if the first has length 1."""
    return sum(growth**k for k in range(steps))


@dataclass(frozen=True)
class Walk:
    curve: Curve
    x0: float
    step: float
    growth: float = PHI

    def varied(self, vary: Variation) -> "Walk":
        return Walk(self.curve.varied(vary), vary.x(self.x0), vary.x(self.step), self.growth)

    @property
    def turns(self) -> bool:
        return bool(self.curve.f(self.x0 + self.step) > self.curve.f(self.x0))

    @cached_property
    def points(self) -> list[float]:
        """Up to the rise, in the order walked: the first two are swapped if the walk turns."""
        f = self.curve.f
        points = [self.x0 + self.step, self.x0] if self.turns else [self.x0, self.x0 + self.step]
        while f(points[-1]) <= f(points[-2]):
            points.append(self.after(points))
        return points

    def after(self, points: Sequence[float]) -> float:
        return points[-1] + self.growth * (points[-1] - points[-2])

    @property
    def advances(self) -> int:
        return len(self.points) - 2


def path_through(points: Sequence[float], f: Callable[..., Any], share: float) -> list[Iteration]:
    """The start, then one point an iteration. A call may miss by a `share` of the nearest gap."""
    path = [Iteration(points[:2], "", share * abs(points[1] - points[0]))]
    for k, x in enumerate(points[2:], 2):
        path.append(Iteration([x], float(f(x)), share * min(abs(x - old) for old in points[:k])))
    return path


def left_the_path(trace: Any) -> Verdict:
    reached = trace.progress.reached
    needs = f"Iteration {reached} needs `f` at" if reached else "The start needs `f` at"
    return wrong_step(trace.run, trace.progress, needs)


def advances_to(
    wrong_points: Callable[[float, float, float], list[float]],
) -> Callable[[Any], bool]:
    """`wrong_points` takes the last two right points of the walk, and the growth."""

    def next_points(trace: Any) -> list[float]:
        walk, reached = trace.walk, trace.progress.reached
        if not 0 < reached <= walk.advances:
            return []
        return wrong_points(walk.points[reached - 1], walk.points[reached], walk.growth)

    return goes_to(next_points)


goes_uphill = advances_to(lambda before, here, growth: [before - growth * (here - before)])
turns_halfway = advances_to(
    lambda before, here, growth: [
        before + growth * (here - before),
        here - growth * (here - before),
    ]
)
WALK_SLIPS = [
    Slip(
        "direction-reversed",
        "That is uphill: the first two values point the other way.",
        lambda trace: trace.astray and goes_uphill(trace),
    ),
    Slip(
        "never-turns",
        "The first step went uphill, and you walked on that way.",
        lambda trace: trace.astray == trace.walk.turns and goes_uphill(trace),
    ),
    Slip(
        "half-turn",
        "After a first step uphill, the points swap and so does the step's sign.",
        lambda trace: trace.astray == trace.walk.turns and turns_halfway(trace),
    ),
    Slip(
        "step-shrinks",
        "That step is shorter than the one before.",
        advances_to(lambda before, here, growth: [here + (here - before) / growth]),
    ),
    Slip(
        "step-not-grown",
        "The step must grow before every iteration, the first included.",
        advances_to(lambda before, here, growth: [here + (here - before)]),
    ),
    Slip(
        "ignores-growth",
        "That step grew by another factor.",
        advances_to(lambda before, here, _: [here + k * (here - before) for k in (PHI, 2)]),
    ),
]
