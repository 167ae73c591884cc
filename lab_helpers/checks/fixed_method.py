"""The promises of a `Method`: one whose every iteration is fixed, and that stops on a tolerance.

If the function's steps are the rule's, its loop is judged along the rule's path. If not, it is
judged along its own, so that a right loop around a wrong step still earns its points.
"""

from collections.abc import Callable, Sequence
from typing import Any

from lab_helpers.checks import loops
from lab_helpers.checks.method_trace import MethodTrace, calls, first_below, own_tolerances
from lab_helpers.checks.model import Criterion, Exercise, Mistake
from lab_helpers.checks.paths import (
    ENOUGH_TO_JUDGE,
    wrong_step,
)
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
from lab_helpers.checks.rules import crash, distance
from lab_helpers.problems import Variation
from lab_helpers.wording import show


def takes_the_rules_steps(search: MethodTrace) -> Verdict:
    if search is not search.tight:
        return NOT_TESTED
    case, reached = search.case, search.progress.reached
    if not search.astray:
        return None if reached >= ENOUGH_TO_JUDGE else NOT_TESTED
    if k := search.first_wrong_estimate:
        return Mistake(
            "wrong-step",
            f"The rule begins iteration {k} {case.describe(case.states[k - 1])}, and moves the "
            f"{case.noun} to {show(case.estimates[k])}; yours went to "
            f"{show(search.capped(k).returned.x)}.",
        )
    where = f"The rule begins iteration {reached + 1} {case.describe(search.next_state)},"
    return wrong_step(search.run, search.progress, f"{where} and needs `{case.watched}` at")


def stops_on_tol(search: MethodTrace) -> Verdict:
    if search is search.tight or search is not search.free_run:
        return NOT_TESTED
    return loops.stops_in_time(search, search.stop_reason)


def goes_on_for_a_smaller_tol(search: MethodTrace) -> Verdict:
    """Each further iteration shows as a new point, even where they are too close to follow."""
    if search is not search.tight or search.astray:
        return None
    if search.run.error:
        return crash(search.run)
    loose, case = search.loose, search.case
    more = first_below(search.tol, case.size, case.estimates) - case.stop
    if len(search.points) >= len(loose.points) + more:
        return None
    return f"{search.stop_reason}, but your function stopped sooner."


def returns_the_newest_estimate(search: MethodTrace) -> Verdict:
    case, made = search.case, search.made
    if search.steps_are_wrong:  # only a run that stops by itself, in time, shows which x it returns
        return None if is_kept(stops_on_tol, search) else NOT_TESTED
    if made is None or len(made) > 1:
        return NOT_TESTED
    return loops.returns_x(search, case.estimates[made.start], case.slack)


def returns_all_its_digits(search: MethodTrace) -> Verdict:
    x, minimizer = search.returned.x, search.case.objective.minimizer
    if search is not search.tight or search.astray or x is None:
        return None
    stops_well = is_kept(stops_on_tol, search.loose) and is_kept(goes_on_for_a_smaller_tol, search)
    if distance(x, minimizer) <= 2 * search.tol or not stops_well:
        return None
    return Mistake(
        "wrong-estimate",
        f"With tol={search.tol:g} your function returned {show(x, 12)}, which is further from the "
        f"minimizer, {show(minimizer, 12)}, than its last {search.case.noun} was.",
    )


def keeps_to_maxiter(search: MethodTrace) -> Verdict:
    """With wrong steps, `maxiter` is what numbers its estimates, so that alone proves nothing:
    its stop and its count must bear that numbering out.
    """
    if search.steps_are_wrong:
        if not any(is_kept(stops_on_tol, each) for each in search.siblings):
            return NOT_TESTED
        if isinstance(loops.counts_truly(search), Mistake):
            return DOUBTFUL
    return loops.keeps_to_maxiter(search)


def wrong_test(id: str, advice: str, size: Callable[[Any, Any, Any], float]) -> Slip:
    """A slip in the stopping test. `size` takes the objective, and the old and new estimates."""

    def fits(search: MethodTrace) -> bool:
        case = search.case
        stop = first_below(case.tol, lambda *pair: size(case.objective, *pair), case.estimates)
        if not search.made or (len(search.made) > 1 and _IGNORES_TOL.fits(search)):
            return False
        # A test that is never met fits a run that went on without end.
        return min(stop, loops.NEVER - 1) in search.made

    return Slip(id, advice, fits)


_SIGNED = "That fits a test with no `abs`, in which every negative change counts as small."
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
    "That is the x of one iteration earlier.",
    # A slip must also fit the runs that were right: hence the lag of 0.
    lambda search: any(search.returned_estimate(search.made.start - lag) for lag in (0, 1)),
)


def fixed_method(
    name: str,
    cases: Callable[[Variation], Sequence[Any]],
    steps: Criterion,
    step_slips: Sequence[Slip],
    stop_slips: Sequence[Slip],
    *,
    before_the_steps: Promises = (),
    beside_the_stop: Sequence[Promise] = (),
    more_criteria: Sequence[Criterion] = (),
    stop_title: str = "Stops once x changes by less than tol",
    returns_title: str = "Returns (newest x, converged, iterations)",
    **options: Any,
) -> Exercise:
    """The exercise for a `Method`. A lab may add promises of its own."""
    stop, result = Criterion("stop", stop_title, 2), Criterion("returns", returns_title, 1)
    criteria = [steps, stop, loops.LIMIT, loops.FLAG, loops.COUNT, result, *more_criteria]
    promises: Promises = [
        *before_the_steps,
        Promise("steps", takes_the_rules_steps, step_slips),
        [
            Promise("stop", stops_on_tol, [*stop_slips, _IGNORES_TOL, _FIRST_ITERATION]),
            *beside_the_stop,
        ],
        Promise("stop", goes_on_for_a_smaller_tol),
        Promise("limit", keeps_to_maxiter),
        [
            Promise("returns", returns_the_newest_estimate, [_PREVIOUS]),
            Promise("returns", returns_all_its_digits),
            *loops.REPORTS_TRULY,
        ],
    ]
    return exercise(
        name, criteria, cases, promises, trace=MethodTrace, arguments=calls,
        follow_up=own_tolerances, keywords=("tol", "maxiter"), **options,
    )  # fmt: skip
