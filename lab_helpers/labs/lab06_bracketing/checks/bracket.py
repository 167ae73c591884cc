"""The check of `bracket_minimum`."""

from functools import cached_property
from typing import Any

from lab_helpers.checks.common import no_point_twice, returns
from lab_helpers.checks.model import Arguments, Criterion, Mistake, View
from lab_helpers.checks.paths import Progress, follow, side_by_side
from lab_helpers.checks.promises import NOT_TESTED, EdgeCase, Promise, Trace, Verdict, exercise
from lab_helpers.checks.rules import among, crash, distance, distinct, numbers, outcome
from lab_helpers.labs.lab06_bracketing.checks.walk import (
    RAMP,
    WALK_SLIPS,
    Walk,
    left_the_path,
    path_through,
)
from lab_helpers.problems import EXPONENTIAL, PHI, QUARTIC, TWO_SIDED, Curve, Variation
from lab_helpers.tracing import Watched
from lab_helpers.wording import plural, show

PLENTY = 60
# Whether the first step, or the one that rises, is an iteration is a matter of reading.
LEEWAY = 1


def cases(vary: Variation) -> list[Any]:
    walks = (
        Walk(Curve(QUARTIC, 8.3, 1.7, 4, -4), 7, 0.1, 2),
        Walk(Curve(EXPONENTIAL, 5.6, -1.5, 3, 1), 7, 0.1, 2),
        Walk(Curve(EXPONENTIAL, 9.8, 1.7, 9, 2), 11.9, -0.37, 1.25),
        Walk(Curve(QUARTIC, -9.7, 1.9, 17, -1), -10.9, -0.034, 2.7),
        Walk(Curve(EXPONENTIAL, -9.4, 1, 2, 2), -11.8, 0.26, 1),
        Walk(Curve(QUARTIC, -7.1, 1.8, 10, 1), -7.6, 0.6, PHI),
        # A turn, then a rise that stays under the value turned away from.
        Walk(Curve(TWO_SIDED, -10, 1.2, 6, -3), -9.85, 0.3, PHI),
    )
    no_minimum = Watched("f", RAMP.varied(vary).f), vary.x(3), vary.x(0.5), 1.5, 12
    return [
        *(walk.varied(vary) for walk in walks),
        EdgeCase(no_minimum, Promise("limit", gives_up)),
    ]


def arguments(walk: Walk) -> list[Arguments]:
    limits = [PLENTY, walk.advances + LEEWAY]
    if walk.advances > 3:
        limits.append(walk.advances - LEEWAY - 1)
    return [(Watched("f", walk.curve.f), walk.x0, walk.step, walk.growth, each) for each in limits]


def advances_made(trace: Trace) -> int:
    return max(len(set(trace.run.points("f"))) - 2, 0)


class BracketTrace(Trace):
    case: Walk

    @property
    def walk(self) -> Walk:
        return self.case

    @property
    def has_plenty(self) -> bool:
        return self is self.siblings[0]

    @cached_property
    def bracket(self) -> list[float] | None:
        return numbers(self.result, 3)

    @cached_property
    def progress(self) -> Progress:
        """The path goes one iteration past the rise, to show a walk that overlooks it."""
        points = [*self.walk.points, self.walk.after(self.walk.points)]
        return follow(self.run.points("f")[:200], path_through(points, self.walk.curve.f, 1e-4), 0)

    @property
    def astray(self) -> bool:
        return self.progress.reached <= self.walk.advances and bool(self.progress.rest)

    def returned(self, points: list[float]) -> bool:
        return distance(self.bracket, points) <= 1e-3 * abs(self.walk.step)

    @property
    def solved(self) -> bool:
        ends = self.siblings[0].bracket or [0]
        return min(ends) < self.walk.curve.minimizer < max(ends)

    def view(self) -> View:
        walk, maxiter = self.walk, self.args[-1]
        result = sorted(walk.points[-3:]) if maxiter >= walk.advances else "RuntimeError"
        view = side_by_side(
            self, self.progress, expected=min(walk.advances, maxiter) + 1,
            made=advances_made(self) + 1, result=result, last_column="f there", first=0,
        )  # fmt: skip
        return view._replace(curve=walk.curve.f)


def walks_downhill(search: BracketTrace) -> Verdict:
    if not search.has_plenty:
        return NOT_TESTED
    return left_the_path(search) if search.astray else None


def stops_at_the_first_rise(search: BracketTrace) -> Verdict:
    if not search.has_plenty:
        return NOT_TESTED
    points = search.walk.points
    extra = advances_made(search) - search.walk.advances
    if search.run.error and not search.run.raised(RuntimeError) and extra <= 0:
        return crash(search.run)
    if (extra == 0 and not search.run.error) or (
        extra == 1 and search.returned(sorted(points[-3:]))
    ):
        return None
    return Mistake(
        "wrong-stop",
        f"f first rises in iteration {search.walk.advances}, at {show(points[-1])}, but your "
        f"function made {plural(advances_made(search), 'iteration')} and {outcome(search.run)}.",
    )


def returns_its_last_three_points(search: BracketTrace) -> Verdict:
    """Held to its own points, so that it can be judged after a wrong walk too."""
    if not search.has_plenty or search.bracket is None:
        return NOT_TESTED
    own = distinct(search.run.points("f"))
    if search.walk.turns:
        own[:2] = reversed(own[:2])
    last = sorted(own[-3:])
    if search.returned(last) or search.returned(sorted(search.walk.points[-3:])):
        return None
    facts = f"You returned {show(search.bracket)}"
    if distance(sorted(search.bracket), last) < 1e-9:
        message = f"{facts}. The points must ascend, whichever way you walked."
        return Mistake("ends-out-of-order", message)
    is_stale = any(among(x, own[:-3], 1e-9) for x in search.bracket)
    message = f"{facts}, but the last three points are {show(last)}."
    return Mistake("stale-end" if is_stale else "wrong-bracket", message)


def evaluates_each_point_once(search: BracketTrace) -> Verdict:
    return no_point_twice(search.run.points("f")[:60]) if search.has_plenty else NOT_TESTED


def keeps_to_maxiter(search: BracketTrace) -> Verdict:
    is_misled = stops_at_the_first_rise(search.siblings[0])  # a mistake, which is told elsewhere
    if search.has_plenty or is_misled or search.astray:
        return None  # the function with no minimum tests the limit in any case
    if search.args[-1] < search.walk.advances:
        return gives_up(search)
    return gave_up_early(search) if search.run.error else None


def gave_up_early(trace: Trace) -> Mistake:
    made = plural(advances_made(trace), "iteration")
    message = f"With maxiter={trace.args[-1]} your function raised {trace.run.error} after {made}."
    return Mistake("under-maxiter", message)


def gives_up(trace: Trace) -> Verdict:
    """For a walk that cannot find a rise within `maxiter`."""
    maxiter, made = trace.args[-1], advances_made(trace)
    facts = f"With maxiter={maxiter}, too few to find a rise, your function"
    if made > maxiter + LEEWAY + 1:
        return Mistake("over-maxiter", f"{facts} made {made} iterations or more.")
    if not trace.run.raised(RuntimeError):
        message = f"{facts} {outcome(trace.run)}, where a `RuntimeError` was due."
        return Mistake("no-runtime-error", message)
    return gave_up_early(trace) if made < maxiter - LEEWAY else None


EXERCISE = exercise(
    "bracket_minimum",
    [
        Criterion("steps", "Walks downhill with growing steps until f rises", 5),
        Criterion("evaluations", "Evaluates each point once", 2),
        Criterion("limit", "Raises RuntimeError after maxiter iterations", 2),
        Criterion("returns", "Returns the last three points, ascending", 1),
    ],
    cases,
    [
        Promise("steps", walks_downhill, WALK_SLIPS),
        Promise("steps", stops_at_the_first_rise),
        returns("the three points `(a, m, b)`", lambda each: each.bracket or not each.has_plenty),
        Promise("returns", returns_its_last_three_points),
        Promise("evaluations", evaluates_each_point_once),
        Promise("limit", keeps_to_maxiter),
    ],
    trace=BracketTrace,
    arguments=arguments,
    goal="brackets the minimizer",
    keywords=("growth", "maxiter"),
    budget=4_000,
)
