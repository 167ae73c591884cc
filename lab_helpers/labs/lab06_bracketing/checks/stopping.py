"""The two stopping tests of `bracket_and_search`, and the known ways to get them wrong."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from lab_helpers.checks.loops import NEVER
from lab_helpers.checks.paths import Iteration
from lab_helpers.checks.promises import Slip
from lab_helpers.labs.lab06_bracketing.checks.walk import Walk, path_through
from lab_helpers.problems import RHO

NARROWINGS = 22  # followed this far; every case stops well before


class Bracket(NamedTuple):
    """Three points, ascending, and their values. The middle one is the lowest."""

    points: Sequence[float]
    values: Sequence[float]

    @property
    def length(self) -> float:
        return self.points[2] - self.points[0]

    @property
    def mean(self) -> float:
        return sum(self.values) / 3

    def golden_point(self, part: Callable[..., float] = max) -> float:
        a, m, b = self.points
        return m + RHO * part(a - m, b - m, key=abs)


@dataclass(frozen=True)
class Problem:
    walk: Walk
    xtol: float
    ftol: float
    rtol: float

    @cached_property
    def brackets(self) -> list[Bracket]:
        """The walk's, and then one for each iteration that narrows it."""
        f, points = self.walk.curve.f, sorted(self.walk.points[-3:])
        brackets = [Bracket(points, f(points).tolist())]
        for _ in range(NARROWINGS):
            points = sorted([*brackets[-1].points, brackets[-1].golden_point()])
            values = f(points).tolist()
            kept = slice(0, 3) if values[1] < values[2] else slice(1, 4)
            brackets.append(Bracket(points[kept], values[kept]))
        return brackets

    @cached_property
    def points(self) -> list[float]:
        return [*self.walk.points, *(each.golden_point() for each in self.brackets[:-1])]

    @cached_property
    def path(self) -> list[Iteration]:
        return path_through(self.points, self.walk.curve.f, 0.05)

    @cached_property
    def stop(self) -> int:
        return StoppingRule().stop(self)


class StoppingRule(NamedTuple):
    """The lab's rule, with a setting for each way of getting it wrong."""

    size_of_x: Callable[[float], float] = abs
    size_of_f: Callable[[float], float] = abs
    size_of_change: Callable[[float], float] = abs
    watched_value: Callable[[Bracket], float] = lambda bracket: bracket.mean
    small_changes_needed: int = 2
    in_a_row: bool = True
    tests_values: Callable[[float], bool] = lambda ftol: ftol != 0
    combine: Callable[[Sequence[bool]], bool] = any

    def stop(self, problem: Problem) -> int:
        small_changes = 0
        for k, (old, new) in enumerate(zip(problem.brackets, problem.brackets[1:]), 1):
            change = self.size_of_change(self.watched_value(new) - self.watched_value(old))
            if change <= problem.ftol + problem.rtol * self.size_of_f(new.values[1]):
                small_changes += 1
            elif self.in_a_row:
                small_changes = 0
            tests = [new.length <= problem.xtol + problem.rtol * self.size_of_x(new.points[1])]
            if self.tests_values(problem.ftol):
                tests.append(small_changes >= self.small_changes_needed)
            if self.combine(tests):
                return problem.walk.advances + k
        return NEVER - 1


def stops_by(id: str, words: str, **settings: object) -> Slip:
    rule = StoppingRule()._replace(**settings)  # type: ignore[arg-type]
    return Slip(
        id,
        f"On every problem, that fits {words}.",
        lambda search: bool(search.made) and rule.stop(search.case) in search.made,
    )


_NO_RTOL, _SIGN = "a test with no part for `rtol`", "`rtol` times a value that keeps its minus sign"
STOP_SLIPS = [
    stops_by("one-small-change", "stopping on one small change", small_changes_needed=1),
    stops_by("streak-not-reset", "two small changes that need not be in a row", in_a_row=False),
    stops_by("ftol-zero-not-off", "a test that `ftol=0` leaves on", tests_values=lambda _: True),
    stops_by("ignores-ftol", "the test on the length alone", tests_values=lambda _: False),
    stops_by("needs-both-tests", "waiting for both tests", combine=all),
    stops_by("ignores-rtol", _NO_RTOL, size_of_x=lambda _: 0, size_of_f=lambda _: 0),
    stops_by("ignores-rtol", _NO_RTOL, size_of_x=lambda _: 0),
    stops_by("ignores-rtol", _NO_RTOL, size_of_f=lambda _: 0),
    stops_by("signed-tolerance", _SIGN, size_of_x=float, size_of_f=float),
    stops_by("signed-tolerance", _SIGN, size_of_x=float),
    stops_by("signed-tolerance", _SIGN, size_of_f=float),
    stops_by("signed-change", "a test on the change with its sign", size_of_change=float),
    stops_by("watches-best-value", "a test on the best value", watched_value=lambda b: b.values[1]),
    stops_by("sum-for-mean", "a test on the sum of the values", watched_value=lambda b: 3 * b.mean),
]
