"""What an exercise is, and what judging one gives."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from types import GenericAlias
from typing import Any, Literal, NamedTuple

from lab_helpers.problems import Variation
from lab_helpers.tracing import CALL_BUDGET, Run

Arguments = tuple[Any, ...]
Status = Literal["passed", "partial", "failed", "missing"]


class Criterion(NamedTuple):
    key: str
    title: str
    points: float
    also: Sequence[str] = ()  # other keys that it answers to, where two promises share a line


class Departure(NamedTuple):
    """A run as two series of numbers, one for each step: the rule's, and the function's."""

    label: str  # what the numbers are, such as "estimate" or "point evaluated"
    expected: Sequence[float]
    actual: Sequence[float]


@dataclass(frozen=True)
class Mistake:
    """A promise that was broken. The message gives facts, and never the corrected line."""

    id: str
    message: str
    costs: Sequence[str] = ()  # keys of the criteria it fails; with none, nothing can be tested
    share: float = 1.0  # how much of each it costs
    departure: Departure | None = None
    run: Run | None = field(default=None, compare=False, repr=False)  # the one that shows it

    def __post_init__(self) -> None:
        object.__setattr__(self, "message", self.message.strip())  # a cause may have no words


class Untested(NamedTuple):
    """Criteria for which a mistake elsewhere has left no evidence."""

    keys: Sequence[str]


class Unsolved(NamedTuple):
    """The function fails at its purpose, so it earns no more than a `share` of the points."""

    purpose: str = "finds the minimizer"
    share: float = 0.7


Finding = Mistake | Untested | Unsolved


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    marked: int | None = None  # the first row that differs from the rule, or breaks a promise


class View(NamedTuple):
    """How an exercise lays out one run: a table, and the points to draw under a curve."""

    header: str = ""  # the columns' names, with " | " between them
    rows: Sequence[Sequence[Any]] = ()
    marked: int | None = None
    points: Sequence[float] = ()
    curve: Callable[[Any], Any] | None = None
    due: Sequence[float] = ()  # the rule's points
    label: str = "point evaluated"
    bound: Callable[[Any], Any] | None = None  # a line to draw with the curve


@dataclass(frozen=True)
class Trial:
    """A case, and the runs on it: one for each tuple of `arguments`."""

    case: Any
    runs: Sequence[Run]
    arguments: Sequence[Arguments] = ()

    # The manual of version 1.1 writes `Trial[...]`.
    __class_getitem__ = classmethod(GenericAlias)  # type: ignore[var-annotated]

    @property
    def run(self) -> Run:
        return self.runs[0]


@dataclass(frozen=True)
class Exercise:
    """One function that a student writes, as the engine sees it. `promises.exercise` makes one."""

    name: str
    criteria: Sequence[Criterion]
    cases: Callable[[Variation], Sequence[Any]]  # the simplest first
    arguments: Callable[[Any], Sequence[Arguments]]
    judge: Callable[[Sequence[Trial]], Iterable[Finding]]
    allows_scipy: bool = False
    budget: int = CALL_BUDGET  # calls of the objective in one run
    view: Callable[[Trial, Run], View] = lambda trial, run: View()
    follow_up: Callable[[Trial], Sequence[Arguments]] = lambda trial: ()
    keywords: Sequence[str] = ()  # the names of the last arguments, which have defaults

    __class_getitem__ = classmethod(GenericAlias)  # type: ignore[var-annotated]

    @property
    def points(self) -> float:
        return tidy(sum(criterion.points for criterion in self.criteria))


class Evidence(NamedTuple):
    """The run that a card shows, as text and numbers."""

    formulas: Sequence[str]
    call: str
    outcome: str
    table: Table | None
    departure: Departure | None
    curve: Sequence[Sequence[float]]  # (x, y) pairs
    printed: str
    variables: Table | None
    args: Arguments = ()  # to run it again; not stored
    bound: Sequence[Sequence[float]] = ()  # (x, y) pairs


@dataclass(frozen=True)
class Mark:
    """The points earned on one criterion."""

    title: str
    score: float
    max_score: float
    met: bool
    tested: bool = True

    @property
    def state(self) -> str:
        if not self.tested:
            return "not tested yet"
        return "met" if self.met else "failed"


@dataclass(frozen=True)
class Result:
    """The verdict on one exercise."""

    name: str
    status: Status
    score: float
    max_score: float
    criteria: Sequence[Mark] = field(default_factory=list)
    mistakes: Sequence[Mistake] = field(default_factory=list)
    evidence: Evidence | None = None  # of the first mistake
    notes: Sequence[str] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return self.status == "passed"


def tidy(points: float) -> float:
    """Points to two decimals, and whole points as an int, so that they print as people write."""
    points = round(points, 2)
    return int(points) if points == int(points) else points
