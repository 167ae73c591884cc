"""What the four methods share: a stage probes an interval, and keeps the lowest probe's part."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from lab_helpers.checks.model import Mistake
from lab_helpers.checks.rules import among, distance, numbers
from lab_helpers.problems import Curve
from lab_helpers.tracing import Run

Interval = tuple[float, float]
STAGES_PAST_THE_END = 3  # followed too, to tell a late stop from a wrong step


@dataclass(frozen=True)
class Stage:
    start: Interval
    probes: tuple[float, ...]  # ascending
    lowest: int

    @property
    def parts(self) -> list[Interval]:
        """For each probe, the part that is kept if it is the lowest."""
        fences = self.start[0], *self.probes, self.start[1]
        return list(zip(fences, fences[2:]))

    @property
    def kept(self) -> Interval:
        return self.parts[self.lowest]

    @property
    def needed(self) -> list[float]:
        """The probes that even a lazy search evaluates."""
        return [x for x in self.probes if self.kept[0] <= x <= self.kept[1]]


def length(interval: Interval) -> float:
    return interval[1] - interval[0]


def cut(curve: Curve, start: Interval, probes: Sequence[float]) -> Stage:
    ordered = tuple(sorted(probes))
    values = [curve.f(x) for x in ordered]
    return Stage(start, ordered, values.index(min(values)))


def at_share(interval: Interval, share: float) -> tuple[float, float]:
    """The two points that lie `share` of the length in from the ends."""
    return interval[0] + share * length(interval), interval[1] - share * length(interval)


@dataclass(frozen=True)
class Case:
    curve: Curve
    start: Interval
    width: float
    stages: int  # that `width` calls for
    extra: tuple[float, ...] = ()  # delta or eps


@dataclass(frozen=True)
class Seen:
    """A run, laid along one route that the method allows."""

    case: Case
    run: Run
    route: Sequence[Stage]
    done: int  # stages probed in order before any stray point
    strays: Sequence[float]  # the calls from the first stray point on
    slack: float

    @property
    def answer(self) -> list[float] | None:
        return numbers(self.run.result, 2)

    @property
    def place(self) -> int | None:
        """After how many stages the route reaches the interval that was returned."""
        ends = sorted(self.answer) if self.answer else None
        points = self.run.points("f")
        for k, stage in enumerate(self.route, 1):
            if distance(ends, stage.kept) <= self.slack:
                return k if all(among(x, points, self.slack) for x in stage.needed) else None
        return None

    def strayed_to(self, points: Sequence[float]) -> bool:
        return any(among(x, points, self.slack) for x in self.strays[:1])


def lay_along(case: Case, run: Run, route: Sequence[Stage]) -> Seen:
    slack = 3e-3 * case.width
    points = run.points("f")[:300]
    known: list[float] = []
    allowed = [*case.start, *route[0].probes]
    done = 0
    for position, x in enumerate(points):
        if not among(x, allowed, slack):
            return Seen(case, run, route, done, points[position:], slack)
        known += [x] * (x not in known)
        if done < len(route) and all(among(due, known, slack) for due in route[done].needed):
            done += 1
            allowed += route[done].probes if done < len(route) else ()
    return Seen(case, run, route, done, [], slack)


Slip = tuple[str, str]  # an id and a hint


@dataclass(frozen=True)
class Method:
    """Where a method puts its probes, and what it may spend. Subclasses add their own slips."""

    probes: Callable[[Case, Interval, int], Sequence[float]]  # the int counts the stages to go
    evaluations: Callable[[int], int]

    def route(self, case: Case, stages: int) -> list[Stage]:
        route: list[Stage] = []
        for to_go in range(stages, 0, -1):
            start = route[-1].kept if route else case.start
            route.append(cut(case.curve, start, self.probes(case, start, to_go)))
        return route

    def routes(self, case: Case) -> Iterator[list[Stage]]:
        """Every route worth laying a run along, the contract's own first."""
        yield self.route(case, case.stages + STAGES_PAST_THE_END)

    def diagnose(self, seen: Sequence[Seen]) -> list[Mistake]:
        """Slips that explain every run, so that no stage need be looked at."""
        return []

    def slip(self, seen: Seen, first_cut_always_wrong: bool) -> Slip | None:
        """The method's own explanation of the first stray point."""
        return None
