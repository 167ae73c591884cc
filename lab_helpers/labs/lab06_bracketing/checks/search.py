"""The check of `bracket_and_search`. An iteration is one evaluation, so the calls count them."""

from functools import cached_property
from typing import Any

from lab_helpers.checks import loops
from lab_helpers.checks.common import no_point_twice, rounded_ratio
from lab_helpers.checks.model import Arguments, Criterion, Mistake, View
from lab_helpers.checks.paths import Progress, follow, goes_to, side_by_side
from lab_helpers.checks.promises import (
    DOUBTFUL,
    NOT_TESTED,
    EdgeCase,
    Promise,
    Slip,
    Trace,
    Verdict,
    exercise,
)
from lab_helpers.checks.rules import crash, distance, distinct, outcome, read_triple
from lab_helpers.labs.lab06_bracketing.checks.stopping import STOP_SLIPS, Problem
from lab_helpers.labs.lab06_bracketing.checks.walk import RAMP, WALK_SLIPS, Walk, left_the_path
from lab_helpers.problems import EXPONENTIAL, QUARTIC, Curve, Variation
from lab_helpers.tracing import Watched

PLENTY = 70
# Far steeper on one side. Only here can a small change in value come before a large one.
CLIFF = ("u**2 * (1 + 15*(u > 0))",)


def cases(vary: Variation) -> list[Any]:
    """One for each test by itself, absolute and relative, at positive and negative x and f(x)."""
    problems = [
        Problem(Walk(curve, x0, step).varied(vary), vary.x(xtol), vary.y(ftol), rtol)
        for curve, x0, step, xtol, ftol, rtol in (
            (Curve(EXPONENTIAL, 6.8, 1.7, 8.4, 1.8), 5.84, 0.055, 0.01, 0, 1e-13),
            (Curve(QUARTIC, 5.3, 1.3, 3, 2), 5.84, 0.055, 0.01, 0, 1e-13),
            (Curve(CLIFF, 5.3, 1.6, 1.7, 1), 6.593, 0.14, 1e-9, 0.00032, 1e-13),
            (Curve(QUARTIC, -8.6, 1.4, 4.1, -4.8), -9.8, -0.13, 1e-9, 0, 0.0011),
            (Curve(EXPONENTIAL, -8.6, -1.3, 2, -3.3), -6.928, -0.18, 1e-9, 1e-13, 6.4e-5),
            (Curve(QUARTIC, 7.4, 1.3, 1.9, 1.7), 8.408, -0.04, 1e-9, 0, 0.001),
            (Curve(QUARTIC, 5.2, -0.9, 0.9, 4), 4.107, -0.12, 1e-9, 1e-13, 4.6e-5),
            (Curve(QUARTIC, -8.3, -1.2, 3.5, -2), -9.936, 0.1, 0.049, 1e-13, 1e-13),
            (Curve(QUARTIC, 3.45, 1.5, 3, 2), 0.3, 0.21, 1e-9, 0, 0.004),
            (Curve(QUARTIC, 3.56, 1.5, 3, 2), 0.3, 0.28, 1e-9, 0.00046, 1e-13),
        )
    ]
    no_minimum = Watched("f", RAMP.varied(vary).f), vary.x(3), vary.x(0.5), 1e-9, 1e-6, 1e-13, 15
    return [
        *problems,
        EdgeCase(no_minimum, Promise("limit", limits_its_walk)),
        EdgeCase(no_minimum, Promise("flag", reports_no_bracket)),
    ]


def arguments(case: Problem) -> list[Arguments]:
    """With plenty of iterations; with two to narrow in; with one too few; with just enough."""
    walk = case.walk
    start = Watched("f", walk.curve.f), walk.x0, walk.step, case.xtol, case.ftol, case.rtol
    return [(*start, limit) for limit in (PLENTY, walk.advances + 2, case.stop - 1, case.stop)]


class TwoPhaseTrace(loops.Loop):
    case: Problem

    @property
    def walk(self) -> Walk:
        return self.case.walk

    @cached_property
    def points(self) -> list[float]:
        return distinct(self.run.points("f"))

    @cached_property
    def progress(self) -> Progress:
        return follow(self.points[:200], self.case.path, spare=0)

    @property
    def astray(self) -> bool:
        return self.progress.reached <= self.case.stop and bool(
            self.progress.rest or self.run.error
        )

    @cached_property
    def made(self) -> range | None:
        if self.run.error:
            return None
        least, most = max(len(self.points) - 2, 0), max(self.run.count("f") - 2, 0)
        if self.progress.reached == len(self.case.path):  # rounding blurs the points after these
            return range(len(self.case.path) - 1, loops.NEVER)
        # A point made ready for an iteration that never came is let off, if the counts are right.
        expected = min(self.maxiter, self.case.stop)
        counts = self.returned.iterations, self.free_run.returned.iterations
        if least == expected + 1 and counts == (expected, self.case.stop):
            least = expected
        return range(least, most + 1)

    @cached_property
    def expected_stop(self) -> int | None:
        return None if self.free_run.astray else self.case.stop

    @cached_property
    def ratio_mistake(self) -> Mistake | None:
        a, _, b = self.case.brackets[0].points
        return rounded_ratio(self.points[self.walk.advances :], a, b, slack=1.5e-5)

    @property
    def solved(self) -> bool:
        last = self.case.brackets[self.case.stop - self.walk.advances]
        return distance(self.free_run.returned.x, self.walk.curve.minimizer) < 2 * last.length

    def view(self) -> View:
        case, f = self.case, self.walk.curve.f
        expected = min(self.maxiter, case.stop)
        result = [min(case.points[: expected + 2], key=f), self.maxiter >= case.stop, expected]
        made = self.made.start if self.made else len(self.points) - 2
        view = side_by_side(
            self, self.progress, expected=expected + 1, made=made + 1, result=result,
            last_column="f there", first=0,
        )  # fmt: skip
        return view._replace(curve=f)


def uses_the_exact_ratio(search: TwoPhaseTrace) -> Verdict:
    if search is not search.free_run or not search.solved:
        return None
    mistakes = [each.free_run.ratio_mistake for each in search.all_traces]
    return search.ratio_mistake if all(mistakes) else None


def walks_and_narrows(search: TwoPhaseTrace) -> Verdict:
    if search is not search.free_run:
        return NOT_TESTED
    if search.astray:
        return left_the_path(search)
    if search.progress.reached <= search.case.stop and search.run.count("f") > len(search.points):
        return DOUBTFUL  # it may have stuck at an old point, or only have stopped early
    return None if search.progress.reached > search.walk.advances + 3 else NOT_TESTED


def stops_on_either_test(search: TwoPhaseTrace) -> Verdict:
    case = search.case
    reason = (
        f"With xtol={case.xtol:g}, ftol={case.ftol:g} and rtol={case.rtol:g}, iteration "
        f"{case.stop} is the first to meet a test"
    )
    return loops.stops_in_time(search, reason)


def returns_the_best_point(search: TwoPhaseTrace) -> Verdict:
    if search.made is None or search.made.stop == loops.NEVER or len(search.points) < 3:
        return NOT_TESTED
    best = min(search.points[: search.made.stop + 1], key=search.walk.curve.f)
    nearest = min(distance(best, x) for x in search.points if x is not best)
    return loops.returns_x(search, best, 0.05 * nearest)


def evaluates_each_point_once(search: TwoPhaseTrace) -> Verdict:
    points = search.run.points("f")[: search.case.stop + 3]
    if search is not search.free_run:
        return NOT_TESTED
    return no_point_twice(points) or (
        None if len(points) > search.walk.advances + 4 else NOT_TESTED
    )


def limits_its_walk(trace: Trace) -> Verdict:
    maxiter, made = trace.args[-1], len(set(trace.run.points("f"))) - 2
    if made <= maxiter + 2:
        return None
    return Mistake(
        "over-maxiter",
        f"With maxiter={maxiter}, on a function with no minimum, your function made {made} "
        "iterations or more. The limit holds for the walk too.",
    )


def reports_no_bracket(trace: Trace) -> Verdict:
    if trace.run.error:
        message = f"{crash(trace.run).message}. With no minimum, it should return and report False."
        return Mistake("raises-without-minimum", message)
    if trace.result is None or read_triple(trace.result).converged:
        return f"On a function with no minimum your function {outcome(trace.run)}, and not False."
    return None


def golden_point_of_the_shorter_part(search: TwoPhaseTrace) -> list[float]:
    narrowings = search.progress.reached - search.walk.advances - 1
    return [search.case.brackets[narrowings].golden_point(min)] if narrowings >= 0 else []


STEP_SLIPS = [
    *WALK_SLIPS,
    Slip(
        "probes-shorter-part",
        "That is in the shorter part of the bracket.",
        goes_to(golden_point_of_the_shorter_part),
    ),
    Slip("rounded-ratio", "That fits a rounded ratio.", uses_the_exact_ratio, share_lost=0.25),
]

EXERCISE = exercise(
    "bracket_and_search",
    [
        Criterion("steps", "Finds a bracket, then narrows it by golden section", 5),
        Criterion("stop", "Stops on the length, or on two small changes in a row", 4),
        Criterion("evaluations", "Evaluates no point twice", 2),
        loops.LIMIT,
        loops.FLAG,
        loops.COUNT._replace(title="Counts the iterations of both phases"),
        Criterion("returns", "Returns (best point, converged, iterations)", 1),
    ],
    cases,
    [
        Promise("steps", uses_the_exact_ratio),
        Promise("steps", walks_and_narrows, STEP_SLIPS),
        Promise("evaluations", evaluates_each_point_once),
        Promise("stop", stops_on_either_test, STOP_SLIPS),
        loops.KEEPS_TO_MAXITER,
        [Promise("returns", returns_the_best_point), *loops.REPORTS_TRULY],
    ],
    trace=TwoPhaseTrace,
    arguments=arguments,
    keywords=("xtol", "ftol", "rtol", "maxiter"),
    budget=4_000,
)
