"""What an exercise is, and what judging one gives."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Any, Generic, Literal, TypeVar

from lab_helpers.tracing import CALL_BUDGET, Run

Case = TypeVar("Case")
Status = Literal["passed", "partial", "failed", "missing"]


@dataclass(frozen=True)
class Criterion:
    key: str
    title: str
    points: float


@dataclass(frozen=True)
class Departure:
    """Where a search left the method's path: two series of numbers, one for each step."""

    label: str  # what the numbers are, such as "estimate" or "point evaluated"
    expected: Sequence[float]
    actual: Sequence[float]


@dataclass(frozen=True)
class Mistake:
    """A named slip. The message gives numbers and the likely cause, never the corrected line."""

    id: str
    message: str
    costs: Sequence[str] = ()  # keys of the criteria it fails; none means all of them
    share: float = 1.0  # how much of each it costs
    departure: Departure | None = None


@dataclass(frozen=True)
class Trial(Generic[Case]):
    """A case, and one run for each tuple that the exercise's `arguments` gave for it."""

    case: Case
    runs: Sequence[Run]

    @property
    def run(self) -> Run:
        return self.runs[0]


@dataclass(frozen=True)
class Exercise(Generic[Case]):
    """One function that a student writes. See docs/checks.md."""

    name: str
    criteria: Sequence[Criterion]
    cases: Callable[[Random], Sequence[Case]]
    arguments: Callable[[Case], Sequence[tuple[Any, ...]]]
    judge: Callable[[Sequence[Trial[Case]]], Iterable[Mistake]]
    allows_scipy: bool = False
    budget: int = CALL_BUDGET

    @property
    def points(self) -> float:
        return tidy(sum(criterion.points for criterion in self.criteria))


@dataclass(frozen=True)
class Mark:
    """The points earned on one criterion."""

    title: str
    score: float
    max_score: float
    met: bool


@dataclass(frozen=True)
class Result:
    """The verdict on one exercise."""

    name: str
    status: Status
    score: float
    max_score: float
    criteria: Sequence[Mark] = field(default_factory=list)
    mistakes: Sequence[Mistake] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return self.status == "passed"


def tidy(points: float) -> float:
    """Points to two decimals, and whole points as an int, so that they print as people write."""
    points = round(points, 2)
    return int(points) if points == int(points) else points
