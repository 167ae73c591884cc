"""A method that improves one estimate pass by pass and returns `(x, converged, iterations)`.

A lab describes one pass of its method by subclassing `Method`. The student's function is run
with `maxiter` = 1, 2, ..., n + 1, which shows its iterates whatever the order of its calls.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from lab_helpers.checks.model import Criterion, Mistake
from lab_helpers.problems import Curve
from lab_helpers.tracing import Run

State = tuple[float, ...]

NO_CAP = 80  # a `maxiter` that no case reaches
CLEARANCE = 1.15  # no move is within this factor of a tolerance
PASSES_FOLLOWED = 45


@dataclass(frozen=True)
class Search:
    """A case: a curve, and the states that the method's rule leads through on it."""

    curve: Curve
    states: Sequence[State]
    estimates: Sequence[float]
    tol: float = 0.0  # loose, so that the iterates around the stop can be told apart
    tight: float = 0.0

    def move(self, k: int) -> float:
        """How far pass `k` moves the estimate."""
        return abs(self.estimates[k] - self.estimates[k - 1])

    def first(self, measure: Callable[["Search", int], float], below: float) -> int | None:
        """The first pass whose `measure` is `below` a tolerance."""
        return next((k for k in range(1, len(self.states)) if measure(self, k) < below), None)

    @property
    def passes(self) -> int:
        return self.first(Search.move, self.tol) or 0

    @property
    def tight_passes(self) -> int:
        return self.first(Search.move, self.tight) or 0

    def with_tolerances(self, tol: float, tight: float) -> "Search | None":
        """This case, unless a tolerance is never met or is too close to a move to be fair."""
        moves = [self.move(k) for k in range(1, len(self.states))]
        for limit in (tol, tight):
            if min(moves) >= limit or any(1 / CLEARANCE < m / limit < CLEARANCE for m in moves):
                return None
        return replace(self, tol=tol, tight=tight)


@dataclass(frozen=True)
class Slip:
    """A known wrong version of a pass: the state it would lead to, and what to say."""

    id: str
    advance: Callable[[Curve, State], State]
    hint: str


@dataclass(frozen=True)
class WrongStop:
    """A known wrong quantity to compare with `tol`."""

    id: str
    measure: Callable[[Search, int], float]
    hint: str


_NO_ABS = "That is the first move in one direction, however long. The test is on the move's size."
SIGNED_MOVES = (
    WrongStop("signed-move", lambda s, k: s.estimates[k] - s.estimates[k - 1], _NO_ABS),
    WrongStop("signed-move", lambda s, k: s.estimates[k - 1] - s.estimates[k], _NO_ABS),
)


class Method(ABC):
    """The rule for one pass, and the slips that students make in it."""

    objective: str  # the name of the argument that every pass must call
    slips: Sequence[Slip] = ()
    wrong_stops: Sequence[WrongStop] = ()

    @abstractmethod
    def advance(self, curve: Curve, state: State) -> State:
        """The state after one pass."""

    @abstractmethod
    def functions(self, curve: Curve) -> tuple[Any, ...]:
        """The arguments that come before the starting state."""

    @abstractmethod
    def describe(self, state: State) -> str:
        """A state in a message: "from x = 2"."""

    def estimate(self, state: State) -> float:
        return state[-1]

    def probes(self, state: State) -> Sequence[float]:
        """Where a pass from this state needs the objective."""
        return state

    def slack(self, search: Search) -> float:
        """How far from the rule's estimate rounding and harmless guards can put a right one."""
        return 1e-6

    def diagnose(self, search: Search, run: Run) -> Mistake | None:
        """A wrong step that the calls of a run give away. None leaves it to `slips`."""
        return None

    def follow(self, curve: Curve, state: State) -> Search:
        """Apply the rule pass after pass, down to the limit of precision."""
        states, estimates = [state], [self.estimate(state)]
        while len(states) <= PASSES_FOLLOWED:
            states.append(tuple(map(float, self.advance(curve, states[-1]))))
            estimates.append(self.estimate(states[-1]))
            if not abs(estimates[-1] - estimates[-2]) > 1e-13:
                break
        return Search(curve, states, estimates)

    def arguments(self, search: Search) -> list[tuple[Any, ...]]:
        """A full run, a full run at the tight tolerance, then one for each `maxiter`."""
        start = (*self.functions(search.curve), *search.states[0])
        limits = [(search.tol, NO_CAP), (search.tight, NO_CAP)]
        limits += [(search.tol, cap) for cap in range(1, search.passes + 2)]
        return [(*start, *limit) for limit in limits]


def criteria(steps: str, steps_points: float, stop_points: float) -> Iterator[Criterion]:
    """What every such method is marked on. `steps` is the title of the first criterion."""
    yield Criterion("steps", steps, steps_points)
    yield Criterion("stop", "Stops at the first move shorter than tol", stop_points)
    yield Criterion("limit", "Makes maxiter passes at most, and may use them all", 1)
    yield Criterion("flag", "Says truly whether it converged", 1)
    yield Criterion("count", "Counts its passes", 1)
    yield Criterion("returns", "Returns (newest estimate, converged, iterations)", 1)
