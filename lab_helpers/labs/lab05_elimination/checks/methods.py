"""Where each method probes. In all four, an iteration keeps the part around the lowest probe."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import count
from typing import NamedTuple

from lab_helpers.checks.paths import Iteration
from lab_helpers.problems import RHO, Curve

Interval = tuple[float, float]
ITERATIONS_PAST_THE_END = 3  # followed too, to tell a late stop from a wrong step


@cache
def fibonacci(n: int) -> int:
    """Numbered as in the lab: 1, 2, 3, 5, ... from n = 1."""
    return 1 if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)


def length(interval: Sequence[float]) -> float:
    return interval[1] - interval[0]


def in_from_the_ends(interval: Interval, share: float) -> list[float]:
    return [interval[0] + share * length(interval), interval[1] - share * length(interval)]


def around_the_middle(interval: Interval, *offsets: float) -> list[float]:
    return [sum(interval) / 2 + offset for offset in offsets]


class Cut(NamedTuple):
    """One iteration."""

    interval: Interval
    probes: Sequence[float]  # ascending
    lowest: int

    @property
    def parts(self) -> list[Interval]:
        """For each probe, the part that is kept if it is the lowest."""
        fences = self.interval[0], *self.probes, self.interval[1]
        return list(zip(fences, fences[2:]))

    @property
    def kept(self) -> Interval:
        return self.parts[self.lowest]

    def as_iteration(self, slack: float) -> Iteration:
        """In halving, if the left probe beats the centre, the right one may be skipped."""
        needed = [x for x in self.probes if self.kept[0] <= x <= self.kept[1]]
        return Iteration(needed, self.kept, slack, [x for x in self.probes if x not in needed])


@dataclass(frozen=True)
class Elimination:
    """A case: a problem, and the method that solves it."""

    curve: Curve
    interval: Interval
    width: float
    extra: Sequence[float]  # delta, eps, or nothing

    def probes(self, interval: Interval, to_go: int) -> list[float]:
        raise NotImplementedError

    def evaluations(self, iterations: int) -> int:
        """Golden section and Fibonacci search make two at first, then one an iteration."""
        return iterations + 1

    @property
    def slack(self) -> float:
        return 3e-3 * self.width

    @cached_property
    def stop(self) -> int:
        """The number of iterations that `width` calls for."""
        return next(k for k, cut in enumerate(self.cuts(30), 1) if length(cut.kept) <= self.width)

    @cached_property
    def paths(self) -> list[list[Cut]]:
        """Every path worth laying a run along, the lab's own first."""
        return [self.cuts(self.stop + ITERATIONS_PAST_THE_END)]

    def cuts(self, iterations: int) -> list[Cut]:
        cuts, interval = [], self.interval
        for to_go in range(iterations, 0, -1):
            cuts.append(self.cut(interval, self.probes(interval, to_go)))
            interval = cuts[-1].kept
        return cuts

    def cut(self, interval: Interval, probes: Sequence[float]) -> Cut:
        values = [self.curve.f(x) for x in probes]
        return Cut(interval, probes, values.index(min(values)))


class Dichotomous(Elimination):
    def probes(self, interval: Interval, to_go: int) -> list[float]:
        (delta,) = self.extra
        return around_the_middle(interval, -delta, delta)

    def evaluations(self, iterations: int) -> int:
        return 2 * iterations


class Halving(Elimination):
    def probes(self, interval: Interval, to_go: int) -> list[float]:
        return around_the_middle(interval, -length(interval) / 4, 0, length(interval) / 4)

    def evaluations(self, iterations: int) -> int:
        return 2 * iterations + 1


class Golden(Elimination):
    def probes(self, interval: Interval, to_go: int) -> list[float]:
        return in_from_the_ends(interval, RHO)


class Fibonacci(Elimination):
    def probes(self, interval: Interval, to_go: int) -> list[float]:
        return in_from_the_ends(interval, 1 - fibonacci(to_go) / fibonacci(to_go + 1))

    def plan(self, eps: float) -> int:
        reach = length(self.interval) * (1 + 2 * eps)
        return next(n for n in count(1) if reach / fibonacci(n + 1) <= self.width)

    @cached_property
    def stop(self) -> int:
        return self.plan(*self.extra)

    @cached_property
    def paths(self) -> list[list[Cut]]:
        """Textbooks also scale eps by the half that will be left, or move both last probes off the
        midpoint, and all of these are right. Only the first plan is: the others are there so that
        the card can say which one a run followed.
        """
        paths = []
        for plan in (self.stop + off for off in (0, -1, 1, -2, 2)):
            *cuts, last = self.cuts(plan)
            for gap in (self.extra[0] * length(last.interval) * scale for scale in (1, 0.5)):
                for offsets in ((-gap, 0), (0, gap), (-gap, gap)):
                    probes = around_the_middle(last.interval, *offsets)
                    paths.append([*cuts, self.cut(last.interval, probes)])
        return paths
