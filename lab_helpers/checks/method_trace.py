"""A method whose every iteration is fixed, and what can be read from a run of it.

A lab describes one iteration, by extending `Method`. Running the student's function with `maxiter`
= 1, 2, ... shows its estimates, whatever the order of its calls.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from lab_helpers.checks import loops
from lab_helpers.checks.model import Arguments, View
from lab_helpers.checks.paths import (
    Iteration,
    Progress,
    follow,
    side_by_side,
)
from lab_helpers.checks.rules import Triple, distance, distinct, read_triple
from lab_helpers.wording import show

State = tuple[Any, ...]  # what the method carries between iterations, such as (a, b)
Size = Callable[[Any, Any], float]  # what is compared with `tol`, from the old and new estimates

PLENTY = 80  # a `maxiter` that no case reaches
OWN_ITERATIONS = 3  # followed along a function's own path
LONGEST_PATH = 45
_DIVERGED = 1e99


@dataclass(frozen=True)
class Method:
    """A case: a problem, and the rule that solves it. No move is within rounding of `tol`."""

    objective: Any
    start: State
    tol: float  # loose, so that the estimates around the stop can be told apart
    tight_tol: float

    watched: ClassVar[str]  # the argument whose calls show the iterations
    noun: ClassVar[str] = "estimate"  # what its lab calls the point that an iteration leaves
    # Ends the sentence "With tol=0.1, iteration 4 is the first to ...".
    stop_words: ClassVar[str] = "move the estimate by less"

    def arguments(self) -> Arguments:
        """The student's arguments before `tol` and `maxiter`."""
        raise NotImplementedError

    def step(self, state: State) -> State:
        raise NotImplementedError

    def points(self, state: State) -> Sequence[Any]:
        """Where an iteration evaluates."""
        return state

    def estimate(self, state: State) -> Any:
        return state[-1]

    def size(self, old: Any, new: Any) -> float:
        return distance(old, new)

    def describe(self, state: State) -> str:
        return f"from {' and '.join(map(show, state))}"

    @property
    def slack(self) -> float:
        return 1e-6

    @cached_property
    def states(self) -> list[State]:
        """The rule applied again and again, down to the limit of precision."""
        states = [self.start]
        while len(states) <= LONGEST_PATH:
            states.append(self.step(states[-1]))
            if distance(self.estimate(states[-1]), self.estimate(states[-2])) < 1e-13:
                break
        return states

    @cached_property
    def estimates(self) -> list[Any]:
        return [self.estimate(state) for state in self.states]

    @cached_property
    def path(self) -> list[Iteration]:
        """As far as one iteration can be told from the next."""
        path = []
        for state, old, new in zip(self.states, self.estimates, self.estimates[1:]):
            path.append(Iteration(self.points(state), new, self.slack))
            if distance(old, new) < 3 * self.slack:
                break
        return path

    @cached_property
    def stop(self) -> int:
        return first_below(self.tol, self.size, self.estimates)


def first_below(tol: float, size: Size, estimates: Sequence[Any]) -> int:
    """The first iteration whose size is less than `tol`."""
    sizes = (size(old, new) for old, new in zip(estimates, estimates[1:]))
    return next((k for k, each in enumerate(sizes, 1) if each < tol), loops.NEVER)


def calls(case: Method) -> list[Arguments]:
    """With plenty of iterations; the same with a tight tolerance; then with 1, 2, 3, ..."""
    capped = [(case.tol, maxiter) for maxiter in range(1, case.stop + 2)]
    limits = [(case.tol, PLENTY), (case.tight_tol, PLENTY), *capped]
    return [(*case.arguments(), *each) for each in limits]


class MethodTrace(loops.Loop):
    """One call, and what can be read from it. Each case has these calls, which `calls` lists:

    loose       the case's `tol`, and plenty of iterations: shows the stopping test
    tight       a small `tol`, and plenty of iterations: shows the steps
    capped(k)   the case's `tol`, and `maxiter` = k: shows the estimate after k iterations
    """

    case: Method

    @property
    def tol(self) -> float:
        return self.args[-2]

    @property
    def loose(self) -> "MethodTrace":
        return self.siblings[0]

    @property
    def tight(self) -> "MethodTrace":
        return self.siblings[1]

    def capped(self, maxiter: int) -> "MethodTrace":
        return self.siblings[1 + maxiter]

    @cached_property
    def steps_are_wrong(self) -> bool:
        """A fact about the function on this case, where `astray` is about one run."""
        return self.tight.astray

    @cached_property
    def some_steps_are_wrong(self) -> bool:
        """On any case."""
        return any(each.steps_are_wrong for each in self.all_traces)

    @property
    def free_run(self) -> "MethodTrace":
        """The run, with this `tol`, whose stop is judged."""
        if self.tol != self.case.tol:
            return self
        if self.steps_are_wrong:  # its own path is known only so far
            return self.capped(OWN_ITERATIONS)
        return self.loose

    @cached_property
    def returned(self) -> Triple:
        start = self.case.estimates[0]
        return read_triple(self.result, len(start) if isinstance(start, list) else None)

    @property
    def solved(self) -> bool:
        error = distance(self.tight.returned.x, self.case.objective.minimizer)
        return error < 1e-3 + 2 * self.case.tight_tol

    # Along the rule's path.

    @cached_property
    def points(self) -> list[Any]:
        return distinct(self.run.points(self.case.watched))

    @cached_property
    def progress(self) -> Progress:
        return follow(self.points, self.case.path)

    @property
    def last_right_state(self) -> State:
        """The state in which the last iteration with the right points began."""
        return self.case.states[self.progress.last_right]

    @property
    def next_state(self) -> State:
        return self.case.states[self.progress.reached]

    def returned_estimate(self, k: int) -> bool:
        """Whether it returned the rule's estimate after `k` iterations."""
        return k >= 0 and distance(self.returned.x, self.case.estimates[k]) <= self.case.slack

    @cached_property
    def iterations_on_the_path(self) -> int:
        """How many iterations it made.

        A secant loop that ends with `slope = df(new)` evaluates ahead, for an iteration that it may
        never make. That is allowed, so the calls alone do not tell. If the rule stops after 5:

            a loop that            has the points of   returns   and made
            is plain               5 iterations        x5, 5     5
            evaluates ahead        6                   x5, 5     5
            returns the x before   5                   x4, 5     5
            stops late             6                   x6, 6     6
        """
        reached, due = self.progress.reached, min(self.maxiter, self.case.stop)
        if reached >= due and self.returned_estimate(due) and self.returned.iterations == due:
            return due  # the first two rows: it is right
        return reached - 1 if self._left_its_last_points_unused(due) else reached

    def _left_its_last_points_unused(self, due: int) -> bool:
        """For a loop that has a slip, and should have made `due` iterations."""
        reached, stop = self.progress.reached, self.case.stop
        is_one_behind = self.returned_estimate(reached - 1)
        if reached == 0 or (self.returned_estimate(reached) and not is_one_behind):
            return False  # its x comes from those points
        limit_is_one_short = self.capped(stop).returned.x != self.loose.returned.x
        if is_one_behind and self.maxiter <= stop and limit_is_one_short:
            return True  # as with `range(1, maxiter)`
        # Its slip may spoil any one of these signs, so two of the three decide.
        signs = [
            self.returned.iterations == reached - 1,  # it says so
            due == reached - 1,  # the rule stops there
            self.capped(1).progress.reached > 1,  # it evaluates ahead with maxiter=1
        ]
        return sum(signs) >= 2

    @cached_property
    def has_wrong_points(self) -> bool:
        """It went elsewhere, went round in place, or raised, before the rule's stop."""
        if self.progress.reached >= self.case.stop:
            return False
        known = [*self.case.estimates, self.returned.x]  # it may print the value at any of these
        strays = [x for x in self.progress.strays if all(distance(x, y) > 1e-9 for y in known)]
        repeats = self.run.count(self.case.watched) - len(self.points)
        goes_round_in_place = repeats >= PLENTY / 2
        return bool(strays or self.run.error or goes_round_in_place or not self.progress.reached)

    @cached_property
    def astray(self) -> bool:
        """Its steps are wrong: as its points show, or as the x on which it stopped early does."""
        if self.has_wrong_points:
            return True
        if self.progress.reached >= self.case.stop or self.returned.x is None:
            return False
        return bool(self.first_wrong_estimate) and not self.returned_estimate(
            self.iterations_on_the_path
        )

    @cached_property
    def first_wrong_estimate(self) -> int | None:
        """The first iteration that has the rule's points, but not its estimate."""
        for k in range(1, min(self.progress.reached, self.case.stop) + 1):
            if self.capped(k).returned.x is not None and not self.capped(k).returned_estimate(k):
                return k
        return None

    # Along the function's own path, if its steps are wrong. Say that it returns 7, 6.5 and 6.4 with
    # `maxiter` = 1, 2 and 3. Then those are its estimates, and with tol=0.6 it must stop at 6.5.

    @cached_property
    def own_estimates(self) -> list[Any]:
        """The start, and what it returns with `maxiter` = 1, 2, 3. Empty if they show nothing."""
        own = [self.capped(k).returned.x for k in range(1, OWN_ITERATIONS + 1)]
        start = self.case.estimates[0]
        return [start, *own] if None not in own and own[0] != start else []

    @cached_property
    def iterations_on_its_own_path(self) -> int | None:
        """The `maxiter` that gives the same x, and the most similar calls."""
        if not self.own_estimates or self.maxiter > OWN_ITERATIONS:
            return None
        # By repr, so that nan equals nan.
        alike = [
            k for k, x in enumerate(self.own_estimates) if k and repr(x) == repr(self.returned.x)
        ]
        calls = len(self.run.calls)
        return min(alike, key=lambda k: abs(len(self.capped(k).run.calls) - calls), default=0)

    # Along whichever applies.

    @cached_property
    def made(self) -> range | None:
        if self.run.error or self is self.tight:
            return None
        if self.steps_are_wrong:
            made = self.iterations_on_its_own_path
            return None if made is None else loops.exactly(made)
        if self.all_traces[0].some_steps_are_wrong:  # so it is on this path by chance
            return None
        stop = self.case.stop
        went_on = len(self.run.calls) > len(self.capped(stop + 1).run.calls) + 1
        if went_on and self.progress.reached == len(self.case.path):  # where all look alike
            return range(stop + 2, loops.NEVER)
        return loops.exactly(self.iterations_on_the_path)

    @cached_property
    def expected_stop(self) -> int | None:
        estimates = self.own_estimates if self.steps_are_wrong else self.case.estimates
        return first_below(self.tol, self.case.size, estimates)

    @property
    def stop_reason(self) -> str:
        k = first_below(self.tol, self.case.size, self.case.estimates)
        size = self.case.size(*self.case.estimates[k - 1 : k + 1])
        test = f"{self.case.stop_words} ({size:.3g})"
        return f"With tol={self.tol:g}, iteration {k} is the first to {test}"

    def view(self) -> View:
        case, progress = self.case, self.progress
        stop = first_below(self.tol, case.size, case.estimates)
        expected = min(stop, self.maxiter)
        if self.has_wrong_points and self.steps_are_wrong:
            made = expected
        elif self.made:
            made = self.made.start
        else:  # it raised, or its last iterations are too close together to be told apart
            made = expected if progress.reached == len(case.path) else self.iterations_on_the_path
        result = [case.estimates[expected], stop <= self.maxiter, expected]
        view = side_by_side(
            self, progress, expected=expected, made=made, result=result,
            last_column=f"the rule's {case.noun}",
        )  # fmt: skip
        own = [self.capped(k).returned.x for k in range(1, min(expected, case.stop) + 1)]
        if self.astray and None not in own:
            view = self._with_own_estimates(view, own)
        if not isinstance(case.estimates[0], list):
            return view._replace(curve=case.objective.f)
        return view._replace(
            points=[x[0] for x in own if x],
            due=[x[0] for x in case.estimates[1 : expected + 1]],
            label="iteration: the first coordinate of x",
        )

    def _with_own_estimates(self, view: View, own: Sequence[Any]) -> View:
        marked = self.first_wrong_estimate - 1 if self.first_wrong_estimate else view.marked
        rows = [[*row, x] for row, x in zip(view.rows, own)][: self.first_wrong_estimate]
        return view._replace(
            header=f"{view.header} | your {self.case.noun}", rows=rows, marked=marked
        )


def own_tolerances(searches: Sequence[MethodTrace]) -> list[Arguments]:
    """For a function that is astray: tolerances just over and just under its own first moves."""
    case, tight = searches[0].case, searches[0].tight
    own = tight.own_estimates[:OWN_ITERATIONS] if tight.astray else []
    sizes = [case.size(old, new) for old, new in zip(own, own[1:])]
    tolerances = [size * factor for size in sizes for factor in (1.2, 1 / 1.2)]
    return [
        (*case.arguments(), tol, OWN_ITERATIONS) for tol in tolerances if case.tol < tol < _DIVERGED
    ]
