"""The check of a method whose every iteration is fixed, and that stops on a tolerance.

A lab describes one iteration, by extending `Method`. Running the student's function with `maxiter`
= 1, 2, ... shows its estimates, whatever the order of its calls. If its steps are the rule's, its
loop is judged along the rule's path. If not, it is judged along its own, so that a right loop
around a wrong step still earns its points.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from lab_helpers.checks import loops
from lab_helpers.checks.model import Arguments, Criterion, Exercise, Mistake, View
from lab_helpers.checks.paths import Iteration, Progress, follow, side_by_side, wrong_step
from lab_helpers.checks.promises import (
    DOUBTFUL,
    NOT_TESTED,
    Promise,
    Promises,
    Slip,
    Verdict,
    exercise,
    is_kept,
)
from lab_helpers.checks.rules import Triple, crash, distance, distinct, read_triple
from lab_helpers.problems import Variation
from lab_helpers.wording import show

State = tuple[Any, ...]  # what the method carries between iterations, such as (a, b)
Size = Callable[[Any, Any], float]  # what is compared with `tol`, from the old and new estimates

PLENTY = 80  # a `maxiter` that no case reaches
OWN_ITERATIONS = 3  # followed along a function's own path
LONGEST_PATH = 45


@dataclass(frozen=True)
class Method:
    """A case: a problem, and the rule that solves it. No size on its path is near a tolerance."""

    objective: Any
    start: State
    tol: float  # loose, so that the estimates around the stop can be told apart
    tight_tol: float

    watched: ClassVar[str]  # the argument whose calls show the iterations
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


class Search(loops.Loop):
    case: Method

    @property
    def tol(self) -> float:
        return self.args[-2]

    @property
    def tight(self) -> "Search":
        """The run that shows the steps best, as a wrong stopping test seldom cuts it short."""
        return self.siblings[1]

    def capped(self, maxiter: int) -> "Search":
        return self.siblings[1 + maxiter]

    @property
    def uncapped(self) -> "Search":
        if self.tol != self.case.tol:
            return self
        return self.capped(OWN_ITERATIONS) if self.tight.astray else self.siblings[0]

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
        return self.case.states[max(self.progress.reached - 1, 0)]

    @property
    def next_state(self) -> State:
        return self.case.states[self.progress.reached]

    def returned_estimate(self, k: int) -> bool:
        """Whether it returned the rule's estimate after `k` iterations."""
        return k >= 0 and distance(self.returned.x, self.case.estimates[k]) <= self.case.slack

    @cached_property
    def iterations_on_the_path(self) -> int:
        """The iterations that it made: those whose points it evaluated, or else one fewer.

        A secant loop that ends with `slope = df(new)` evaluates the point of an iteration that it
        may never make. From the calls alone, that looks like a loop which makes the iteration and
        returns the estimate before it.
        """
        reached, stop = self.progress.reached, self.case.stop
        expected = min(self.maxiter, stop)
        if reached >= expected == self.returned.iterations and self.returned_estimate(expected):
            return expected  # its x and its count are both right
        one_behind = self.returned_estimate(reached - 1)
        if reached == 0 or (self.returned_estimate(reached) and not one_behind):
            return reached  # its x shows that it used its last points
        may_use_them_all = self.capped(stop).returned.x == self.siblings[0].returned.x
        if one_behind and self.maxiter <= stop and not may_use_them_all:
            return reached - 1  # its limit cut it short
        # One slip can falsify one of these three, so two of them decide.
        signs_of_evaluating_ahead = [
            self.returned.iterations == reached - 1,
            expected == reached - 1,
            self.capped(1).progress.reached > 1,
        ]
        return reached - 1 if sum(signs_of_evaluating_ahead) >= 2 else reached

    @cached_property
    def has_wrong_points(self) -> bool:
        """It went elsewhere, went round in place, or raised, before the rule's stop."""
        if self.progress.reached >= self.case.stop:
            return False
        known = [*self.case.estimates, self.returned.x]  # it may print the value at any of these
        strays = [x for x in self.progress.strays if all(distance(x, y) > 1e-9 for y in known)]
        repeats = self.run.count(self.case.watched) - len(self.points)
        return bool(strays or self.run.error or repeats >= PLENTY / 2 or not self.progress.reached)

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

    # Along the function's own path.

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
        if self.tight.astray:
            made = self.iterations_on_its_own_path
            return None if made is None else loops.exactly(made)
        if any(each.tight.astray for each in self.all_traces):  # so it is on this path by chance
            return None
        stop = self.case.stop
        went_on = len(self.run.calls) > len(self.capped(stop + 1).run.calls) + 1
        if went_on and self.progress.reached == len(self.case.path):  # where all look alike
            return range(stop + 2, loops.NEVER)
        return loops.exactly(self.iterations_on_the_path)

    @cached_property
    def expected_stop(self) -> int | None:
        estimates = self.own_estimates if self.tight.astray else self.case.estimates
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
        if self.has_wrong_points and self.tight.astray:
            made = expected
        elif self.made:
            made = self.made.start
        else:  # it raised, or its last iterations are too close together to be told apart
            made = expected if progress.reached == len(case.path) else self.iterations_on_the_path
        result = [case.estimates[expected], stop <= self.maxiter, expected]
        view = side_by_side(
            self, progress, expected=expected, made=made, result=result,
            last_column="the rule's estimate",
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
        return view._replace(header=f"{view.header} | your estimate", rows=rows, marked=marked)


def own_tolerances(searches: Sequence[Search]) -> list[Arguments]:
    """For a function that is astray: tolerances just over and just under its own first moves."""
    case, tight = searches[0].case, searches[0].tight
    own = tight.own_estimates[:3] if tight.astray else []
    sizes = [case.size(old, new) for old, new in zip(own, own[1:])]
    tolerances = [size * factor for size in sizes for factor in (1.2, 1 / 1.2)]
    return [(*case.arguments(), tol, OWN_ITERATIONS) for tol in tolerances if case.tol < tol < 1e99]


def takes_the_rules_steps(search: Search) -> Verdict:
    if search is not search.tight:
        return NOT_TESTED
    case, reached = search.case, search.progress.reached
    if not search.astray:
        return None if reached >= 3 else NOT_TESTED
    if k := search.first_wrong_estimate:
        return Mistake(
            "wrong-step",
            f"The rule begins iteration {k} {case.describe(case.states[k - 1])}, and moves the "
            f"estimate to {show(case.estimates[k])}; yours went to "
            f"{show(search.capped(k).returned.x)}.",
        )
    where = f"The rule begins iteration {reached + 1} {case.describe(search.next_state)},"
    return wrong_step(search.run, search.progress, f"{where} and needs `{case.watched}` at")


def stops_on_tol(search: Search) -> Verdict:
    if search is search.tight or search is not search.uncapped:
        return NOT_TESTED
    return loops.stops_in_time(search, search.stop_reason)


def goes_on_for_a_smaller_tol(search: Search) -> Verdict:
    """Each further iteration shows as a new point, even where they are too close to follow."""
    if search is not search.tight or search.astray:
        return None
    if search.run.error:
        return crash(search.run)
    loose, case = search.siblings[0], search.case
    more = first_below(search.tol, case.size, case.estimates) - case.stop
    if len(search.points) >= len(loose.points) + more:
        return None
    return f"{search.stop_reason}, but your function stopped sooner."


def returns_the_newest_estimate(search: Search) -> Verdict:
    case, made = search.case, search.made
    if search.tight.astray:  # only a run that stops by itself, in time, shows which x it returns
        return None if is_kept(stops_on_tol, search) else NOT_TESTED
    if made is None or len(made) > 1:
        return NOT_TESTED
    return loops.returns_x(search, case.estimates[made.start], case.slack)


def returns_all_its_digits(search: Search) -> Verdict:
    x, minimizer = search.returned.x, search.case.objective.minimizer
    if search is not search.tight or search.astray or x is None:
        return None
    stops_well = is_kept(stops_on_tol, search.siblings[0]) and is_kept(
        goes_on_for_a_smaller_tol, search
    )
    if distance(x, minimizer) <= 2 * search.tol or not stops_well:
        return None
    return Mistake(
        "wrong-estimate",
        f"With tol={search.tol:g} your function returned {show(x, 12)}, which is further from the "
        f"minimizer, {show(minimizer, 12)}, than its last estimate was.",
    )


def keeps_to_maxiter(search: Search) -> Verdict:
    """Along its own path, the runs are numbered by `maxiter`. Its stop and count must agree."""
    if search.tight.astray:
        if not any(is_kept(stops_on_tol, each) for each in search.siblings):
            return NOT_TESTED
        if isinstance(loops.counts_truly(search), Mistake):
            return DOUBTFUL
    return loops.keeps_to_maxiter(search)


def wrong_test(id: str, advice: str, size: Callable[[Any, Any, Any], float]) -> Slip:
    """A slip in the stopping test. `size` takes the objective, and the old and new estimates."""

    def fits(search: Search) -> bool:
        case = search.case
        stop = first_below(case.tol, lambda *pair: size(case.objective, *pair), case.estimates)
        if not search.made or (len(search.made) > 1 and _IGNORES_TOL.fits(search)):
            return False
        return min(stop, loops.NEVER - 1) in search.made

    return Slip(id, advice, fits)


_SIGNED = "That fits a test on the move with its sign, where a negative move counts as short."
SIGNED_MOVES = [
    wrong_test("signed-move", _SIGNED, lambda objective, old, new: new - old),
    wrong_test("signed-move", _SIGNED, lambda objective, old, new: old - new),
]
_SLOPE = "That is when the slope falls below `tol`; the test is on the length of the step."
TESTS_ON_THE_SLOPE = [
    wrong_test("stops-on-slope", _SLOPE, lambda objective, old, new: abs(objective.df(new))),
    wrong_test("stops-on-slope", _SLOPE, lambda objective, old, new: abs(objective.df(old))),
]
_IGNORES_TOL = Slip(
    "ignores-tol",
    "It does just the same with a much smaller `tol`.",
    lambda search: (
        search.returned.converged
        and search.run.calls == search.tight.run.calls
        and search.progress.reached > search.case.stop
    ),
)
_FIRST_ITERATION = Slip(
    "one-iteration-only",
    "On every problem, it leaves its loop the first time round.",
    lambda search: search.made == loops.exactly(1),
)
_PREVIOUS = Slip(
    "returns-previous",
    "That is the estimate of one iteration earlier.",
    lambda search: any(search.returned_estimate(search.made.start - lag) for lag in (0, 1)),
)


def fixed_method(
    name: str,
    cases: Callable[[Variation], Sequence[Any]],
    steps: Criterion,
    step_slips: Sequence[Slip],
    stop_slips: Sequence[Slip],
    *,
    first: Promises = (),
    also: Sequence[Promise] = (),
    more_criteria: Sequence[Criterion] = (),
    stop_title: str = "Stops at the first move shorter than tol",
    returns_title: str = "Returns (newest estimate, converged, iterations)",
    **options: Any,
) -> Exercise:
    """The exercise for a `Method`. A lab's own promises come `first`, or `also` with the stop."""
    stop, result = Criterion("stop", stop_title, 2), Criterion("returns", returns_title, 1)
    criteria = [steps, stop, loops.LIMIT, loops.FLAG, loops.COUNT, result, *more_criteria]
    promises: Promises = [
        *first,
        Promise("steps", takes_the_rules_steps, step_slips),
        [Promise("stop", stops_on_tol, [*stop_slips, _IGNORES_TOL, _FIRST_ITERATION]), *also],
        Promise("stop", goes_on_for_a_smaller_tol),
        Promise("limit", keeps_to_maxiter),
        [
            Promise("returns", returns_the_newest_estimate, [_PREVIOUS]),
            Promise("returns", returns_all_its_digits),
            *loops.REPORTS_TRULY,
        ],
    ]
    return exercise(
        name, criteria, cases, promises, trace=Search, arguments=calls, follow_up=own_tolerances,
        keywords=("tol", "maxiter"), **options,
    )  # fmt: skip
