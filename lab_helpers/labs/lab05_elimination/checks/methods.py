"""Where each method probes. In all four, a stage keeps the part around the lowest probe."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import count
from typing import NamedTuple

from lab_helpers.checks.route import Pass
from lab_helpers.problems import RHO, Curve

Interval = tuple[float, float]
STAGES_PAST_THE_END = 3  # followed too, to tell a late stop from a wrong step


@cache
def fibonacci(n: int) -> int:
    """Numbered as in the lab: 1, 2, 3, 5, ... from n = 1."""
    return 1 if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)


def length(interval: Sequence[float]) -> float:
    return interval[1] - interval[0]


def at_share(interval: Interval, share: float) -> list[float]:
    """The two points that lie `share` of the length in from the ends."""
    return [interval[0] + share * length(interval), interval[1] - share * length(interval)]


def around_middle(interval: Interval, *offsets: float) -> list[float]:
    return [sum(interval) / 2 + offset for offset in offsets]


class Stage(NamedTuple):
    start: Interval
    probes: Sequence[float]  # ascending
    lowest: int

    @property
    def parts(self) -> list[Interval]:
        """For each probe, the part that is kept if it is the lowest."""
        fences = self.start[0], *self.probes, self.start[1]
        return list(zip(fences, fences[2:]))

    @property
    def kept(self) -> Interval:
        return self.parts[self.lowest]


@dataclass(frozen=True)
class Case:
    name: str
    curve: Curve
    start: Interval
    width: float
    extra: Sequence[float]  # delta or eps

    def probes(self, interval: Interval, to_go: int) -> list[float]:
        if self.name == "dichotomous_search":
            return around_middle(interval, -self.extra[0], self.extra[0])
        if self.name == "interval_halving":
            return sorted([*at_share(interval, 0.25), sum(interval) / 2])
        if self.name == "golden_reuse":
            return at_share(interval, RHO)
        return at_share(interval, 1 - fibonacci(to_go) / fibonacci(to_go + 1))

    def allowance(self, stages: int) -> int:
        spent = {"dichotomous_search": 2 * stages, "interval_halving": 2 * stages + 1}
        return spent.get(self.name, stages + 1) + 1  # the lab lets one more be spent

    @cached_property
    def stages(self) -> int:
        """How many `width` calls for."""
        if self.name == "fibonacci_search":
            return self.plan(1 + 2 * self.extra[0])
        return next(
            k for k, each in enumerate(self._path(30), 1) if length(each.kept) <= self.width
        )

    def plan(self, room: float) -> int:
        return next(
            n for n in count(1) if length(self.start) * room / fibonacci(n + 1) <= self.width
        )

    @cached_property
    def paths(self) -> list[list[Stage]]:
        """Every path worth laying a run along, the lab's own first."""
        if self.name != "fibonacci_search":
            return [list(self._path(self.stages + STAGES_PAST_THE_END))]
        paths = []
        for stages in (self.stages + off for off in (0, -1, 1, -2, 2)):
            *path, last = self._path(stages)
            # Textbooks also scale eps by the half that will be left, or move both probes off the
            # midpoint; each of these keeps the promise.
            for gap in (self.extra[0] * length(last.start) * scale for scale in (1, 0.5)):
                for offsets in ((-gap, 0), (0, gap), (-gap, gap)):
                    paths.append(
                        [*path, self._cut(last.start, around_middle(last.start, *offsets))]
                    )
        return paths

    def route(self, path: Sequence[Stage]) -> list[Pass]:
        """A probe outside the part that is kept is one that a lazy search may skip."""
        return [
            Pass(
                [x for x in each.probes if each.kept[0] <= x <= each.kept[1]], each.kept, self.slack
            )
            for each in path
        ]

    @property
    def slack(self) -> float:
        return 3e-3 * self.width

    def _path(self, stages: int) -> Iterator[Stage]:
        interval = self.start
        for to_go in range(stages, 0, -1):
            stage = self._cut(interval, self.probes(interval, to_go))
            yield stage
            interval = stage.kept

    def _cut(self, start: Interval, probes: Sequence[float]) -> Stage:
        values = [self.curve.f(x) for x in probes]
        return Stage(start, probes, values.index(min(values)))
