"""The walk downhill with growing steps, which both exercises begin with."""

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random
from typing import Any

from lab_helpers.checks.model import Departure, Mistake
from lab_helpers.checks.rules import among, show
from lab_helpers.problems import PHI, Curve, draw_curve
from lab_helpers.tracing import Run


@dataclass(frozen=True)
class Ramp:
    """A function with no minimum."""

    slope: float

    def f(self, x: Any) -> Any:
        return self.slope * x


@dataclass(frozen=True)
class Cliff(Curve):
    """Far steeper on one side. Only here can a small change in value precede a large one."""

    def f(self, x: Any) -> Any:
        u = (x - self.minimizer) / self.width
        return self.minimum + self.curvature * u * u * (1 + 15 * (u > 0))


@dataclass(frozen=True)
class Walk:
    curve: Curve | Ramp
    x0: float
    step: float
    growth: float
    advances: int  # up to the rise; on a ramp, as many as are followed

    @property
    def turns(self) -> bool:
        return bool(self.curve.f(self.x0 + self.step) > self.curve.f(self.x0))

    @property
    def points(self) -> list[float]:
        """In the order walked, so the first two are swapped if the walk turns."""
        first, step = (self.x0 + self.step, -self.step) if self.turns else (self.x0, self.step)
        return [first + step * reach(self.growth, k) for k in range(self.advances + 2)]


def reach(growth: float, steps: int) -> float:
    """How far that many steps go if the first has length 1."""
    return sum(growth**k for k in range(steps))


def draw_walk(
    rng: Random, advances: int, growth: float, heading: int, turns: bool, curve: Curve | None = None
) -> Walk | None:
    """The minimizer is near the last point but one, so no comparison is close to a tie."""
    curve = curve or draw_curve(rng)
    stride = heading * float(f"{rng.uniform(1.5, 3) / reach(growth, advances + 1):.2g}")
    near = reach(growth, advances) + rng.uniform(-0.25, 0.25) * growth ** (advances - 1)
    first = round(curve.minimizer - stride * near, 3)
    x0, step = (first + stride, -stride) if turns else (first, stride)
    walk = Walk(curve, x0, step, growth, advances)
    *falling, rise = (curve.f(x) - curve.minimum for x in walk.points)
    clear = all(after < 0.98 * before for before, after in zip(falling, falling[1:]))
    return walk if clear and rise > 1.5 * falling[-1] else None


@dataclass(frozen=True)
class Followed:
    """How the calls of a run compare with the points that were due."""

    done: int  # due points evaluated, in order
    repeats: int
    strays: Sequence[float]  # the calls from the first that was not due


def follow(run: Run, due: Sequence[float], share: float) -> Followed:
    """A call may miss its point by that `share` of the distance to the nearest earlier one."""
    calls, due = run.points("f"), list(due)
    if calls and abs(calls[0] - due[1]) < abs(calls[0] - due[0]):
        due[:2] = due[1], due[0]
    done = repeats = 0
    for position, x in enumerate(calls):
        if done == len(due):
            slack = share * abs(due[-1] - due[-2]) / 10
        else:
            slack = share * min(abs(due[done] - old) for old in due[:done] or due[1:2])
        if among(x, due[done : done + 1], slack):
            done += 1
        elif among(x, due[:done], slack):
            repeats += 1
        else:
            return Followed(done, repeats, calls[position:])
    return Followed(done, repeats, [])


def left_the_path(walk: Walk, run: Run, due: Sequence[float], seen: Followed) -> Mistake:
    """The facts of the first stray call, as a mistake that has no better name yet."""
    due = [walk.x0, walk.x0 + walk.step, *due[2 : seen.done + 2]]
    return Mistake(
        "wrong-step",
        f"From x0={show(walk.x0)} with step={show(walk.step)} and growth={walk.growth:.4g}, point "
        f"{seen.done + 1} should be {show(due[seen.done])}; yours was {show(seen.strays[0])}.",
        ["steps"],
        departure=Departure("point evaluated", due, [*due[: seen.done], *seen.strays[:2]]),
    )


def draw_close_turn(rng: Random) -> Walk | None:
    """A turn, then a rise that stays under the value turned away from."""
    curve, step = draw_curve(rng), round(rng.uniform(0.2, 0.5), 2)
    walk = Walk(curve, round(curve.minimizer + step * rng.uniform(0.4, 0.6), 3), step, PHI, 1)
    behind, here, ahead = (curve.f(x) - curve.minimum for x in walk.points)
    return walk if 1.5 * here < ahead < 0.8 * behind else None


def walking_slip(strayed: Sequence[tuple[Walk, Followed]]) -> tuple[str, str]:
    """An id and a hint for runs that stray before the bracket is found, the earliest first."""
    walk, seen = strayed[0]
    if seen.done == 1 and among(seen.strays[0], [walk.x0 - walk.step], 1e-3 * abs(walk.step)):
        return "step-sign-lost", "The first step goes the way that `step` points, left or right."
    if seen.done < 2:
        return "other-method", "The search starts with `x0` and the point one step from it."
    before, here = walk.points[seen.done - 2 : seen.done]
    stride, growth = here - before, walk.growth

    def went_to(*points: float) -> bool:
        return among(seen.strays[0], points, 1e-3 * abs(stride))

    if seen.done == 2 and went_to(before - growth * stride):
        if all(each.turns for each, _ in strayed):
            return "never-turns", "The first step went uphill, and you walked on that way."
        return "direction-reversed", "You turn round when f falls and walk on when it rises."
    if seen.done == 2 and walk.turns and went_to(before + growth * stride, here - growth * stride):
        return "half-turn", "Turning round takes two things: the points swap, and so does the sign."
    if growth != 1 and went_to(here + stride / growth):
        return "step-shrinks", "Your steps get shorter, so they may never reach the valley."
    if went_to(here + stride):
        return "step-not-grown", "The step must grow before every advance, the first included."
    if went_to(here + PHI * stride, here + 2 * stride):
        return "ignores-growth", "Your step grew by some other factor than `growth`."
    return "wrong-step", "Each advance starts from the newest point, with a longer step."


def repeated(run: Run, seen: Followed) -> Mistake | None:
    if not seen.repeats:
        return None
    return Mistake(
        "repeats-evaluations",
        f"Of your {run.count('f')} calls to `f` in one search, {seen.repeats} went to a point "
        "already evaluated. Keep each value with its point.",
        ["evaluations"],
    )
