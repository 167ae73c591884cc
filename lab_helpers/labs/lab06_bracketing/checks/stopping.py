"""The cases for `bracket_and_search`, each with tolerances that tell its stopping rules apart."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from lab_helpers.checks.loop import NEVER
from lab_helpers.problems import EXPONENTIAL, PHI, QUARTIC, Curve, Variation

from .walk import RAMP, Walk

GOLDEN_PASSES = 22  # followed this far; every case stops well before
Point = tuple[float, float]  # x and f(x)
Bracket = Sequence[Point]

# Far steeper on one side. Only here can a small change in value come before a large one.
_CLIFF = ("u**2 * (1 + 15*(u > 0))",)


@dataclass(frozen=True)
class Case:
    walk: Walk
    xtol: float
    ftol: float
    rtol: float

    @cached_property
    def advances(self) -> int:
        return len(self.walk.points) - 2

    @cached_property
    def course(self) -> tuple[list[float], list[Bracket]]:
        """Every point due, in order; and the walk's bracket, then one for each golden pass."""
        f, points = self.walk.curve.f, self.walk.points
        brackets: list[Bracket] = [sorted((x, float(f(x))) for x in points[-3:])]
        for _ in range(0 if self.walk.curve.shape == RAMP else GOLDEN_PASSES):
            (a, _), (m, _), (b, _) = brackets[-1]
            points.append(m + max(a - m, b - m, key=abs) / PHI**2)
            four = sorted([*brackets[-1], (points[-1], float(f(points[-1])))])
            brackets.append(four[:3] if four[1][1] < four[2][1] else four[1:])
        return points, brackets

    @cached_property
    def passes(self) -> int:
        return Rule().stop(self)


def _mean(bracket: Bracket) -> float:
    return sum(value for _, value in bracket) / 3


class Rule(NamedTuple):
    """The lab's stopping tests, with a knob for each way of getting them wrong."""

    x_size: Callable[[float], float] = abs
    f_size: Callable[[float], float] = abs
    watched: Callable[[Bracket], float] = _mean
    change_size: Callable[[float], float] = abs
    running: int = 2
    resets: bool = True
    values_on: Callable[[float], bool] = bool  # given ftol
    either: Callable[[Sequence[bool]], bool] = any

    def stop(self, case: Case) -> int:
        streak, brackets = 0, case.course[1]
        for k, (old, new) in enumerate(zip(brackets, brackets[1:]), 1):
            (a, _), (x, fx), (b, _) = new
            change = self.change_size(self.watched(new) - self.watched(old))
            if change <= case.ftol + case.rtol * self.f_size(fx):
                streak += 1
            elif self.resets:
                streak = 0
            tests = [b - a <= case.xtol + case.rtol * self.x_size(x)]
            if self.values_on(case.ftol):
                tests.append(streak >= self.running)
            if self.either(tests):
                return case.advances + k
        return NEVER


_NO_RTOL, _SIGN = "a test with no part for `rtol`", "`rtol` times a value that keeps its minus sign"
WRONG_RULES: list[tuple[str, str, Rule]] = [
    ("one-small-change", "stopping on one small change", Rule(running=1)),
    ("streak-not-reset", "two small changes that need not be running", Rule(resets=False)),
    (
        "ftol-zero-not-off",
        "a test on values that `ftol=0` leaves on",
        Rule(values_on=lambda _: True),
    ),
    ("ignores-ftol", "the test on the length alone", Rule(values_on=lambda _: False)),
    ("needs-both-tests", "waiting for both tests", Rule(either=all)),
    ("ignores-rtol", _NO_RTOL, Rule(x_size=lambda _: 0, f_size=lambda _: 0)),
    ("ignores-rtol", _NO_RTOL, Rule(x_size=lambda _: 0)),
    ("ignores-rtol", _NO_RTOL, Rule(f_size=lambda _: 0)),
    ("signed-tolerance", _SIGN, Rule(x_size=float, f_size=float)),
    ("signed-tolerance", _SIGN, Rule(x_size=float)),
    ("signed-tolerance", _SIGN, Rule(f_size=float)),
    ("signed-change", "a test on the change with its sign", Rule(change_size=float)),
    ("watches-best-value", "a test on the best value", Rule(watched=lambda each: each[1][1])),
    ("sum-for-mean", "a test on the sum of the values", Rule(watched=lambda each: 3 * _mean(each))),
]


def draw_cases(vary: Variation) -> list[Case]:
    """One for each test by itself, absolute and relative, at positive and negative x and f(x)."""
    return [
        Case(Walk(curve, x0, step).varied(vary), vary.x(xtol), vary.y(ftol), rtol)
        for curve, x0, step, xtol, ftol, rtol in (
            (Curve(EXPONENTIAL, 6.8, 1.7, 8.4, 1.8), 5.84, 0.055, 0.01, 0, 1e-13),
            (Curve(QUARTIC, 5.3, 1.3, 3, 2), 5.84, 0.055, 0.01, 0, 1e-13),
            (Curve(_CLIFF, 5.3, 1.6, 1.7, 1), 6.593, 0.14, 1e-9, 0.00032, 1e-13),
            (Curve(QUARTIC, -8.6, 1.4, 4.1, -4.8), -9.8, -0.13, 1e-9, 0, 0.0011),
            (Curve(EXPONENTIAL, -8.6, -1.3, 2, -3.3), -6.928, -0.18, 1e-9, 1e-13, 6.4e-5),
            (Curve(QUARTIC, 7.4, 1.3, 1.9, 1.7), 8.408, -0.04, 1e-9, 0, 0.001),
            (Curve(QUARTIC, 5.2, -0.9, 0.9, 4), 4.107, -0.12, 1e-9, 1e-13, 4.6e-5),
            (Curve(QUARTIC, -8.3, -1.2, 3.5, -2), -9.936, 0.1, 0.049, 1e-13, 1e-13),
            (Curve(QUARTIC, 3.45, 1.5, 3, 2), 0.3, 0.21, 1e-9, 0, 0.004),
            (Curve(QUARTIC, 3.56, 1.5, 3, 2), 0.3, 0.28, 1e-9, 0.00046, 1e-13),
            (Curve(RAMP, 0, 1, 2), 3, 0.5, 1e-9, 1e-6, 1e-13),
        )
    ]
