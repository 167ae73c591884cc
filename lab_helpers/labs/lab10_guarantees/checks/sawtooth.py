"""`shubert_piyavskii`. Two teeth always tie, so a run is held to its own sawtooth."""

from bisect import insort
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lab_helpers.checks import loops
from lab_helpers.checks.model import Arguments, Criterion, Mistake, View
from lab_helpers.checks.promises import NOT_TESTED, Promise, Verdict, exercise
from lab_helpers.checks.rules import among, crash, distance
from lab_helpers.problems import Curve, Variation
from lab_helpers.tracing import Watched
from lab_helpers.wording import show

PLENTY, TOO_FEW = 120, (2, 5)
WAVES = ("sin(u) + sin(10*u/3)",)  # no slope is steeper than 13/3


class Problem(NamedTuple):
    curve: Curve
    a: float
    b: float
    lipschitz: float
    gap: float


def cases(vary: Variation) -> list[Problem]:
    return [
        Problem(curve.varied(vary), vary.x(a), vary.x(b), vary.y(slope) / vary.stretch, vary.y(gap))
        for curve, a, b, slope, gap in (
            (Curve(WAVES, 0, 1, 1, 3), 2.7, 7.5, 4.5, 0.2),
            (Curve(WAVES, 1.5, 1, 1, 3), 2.7, 7.5, 4.5, 0.2),
            (Curve(WAVES, -2, -2, 3, -8), -13, -4, 8, 0.5),
            (Curve(("u",), 0, 1, 2, 1), 1, 4, 3, 0.05),  # the best point is an end
            (Curve(("u",), 0, -1, 2, 1), 1, 4, 3, 0.05),
        )
    ]


def arguments(case: Problem) -> list[Arguments]:
    start = Watched("f", case.curve.f), case.a, case.b, case.lipschitz, case.gap
    return [(*start, maxiter) for maxiter in (PLENTY, *TOO_FEW)]


class Tooth(NamedTuple):
    """The sawtooth's lowest point before an iteration, and where the function then went."""

    x: float
    gap: float  # from the best value down to it
    went: float | None


class SawtoothTrace(loops.Loop):
    case: Problem

    @cached_property
    def points(self) -> list[float]:
        """Its new points, other than the ends."""
        ends = self.case.a, self.case.b
        return list(dict.fromkeys(x for x in self.run.points("f")[:400] if x not in ends))

    @cached_property
    def teeth(self) -> list[Tooth]:
        """One for each iteration, up to the first that is wrong; or else one for what is left."""
        curve, a, b, slope, _ = self.case
        known = [(x, float(curve.f(x))) for x in (a, b)]
        teeth: list[Tooth] = []
        went: Any
        for went in [*self.points, None]:
            tips = [  # the height and the place of each
                ((fp + fq - slope * (q - p)) / 2, (p + q + (fp - fq) / slope) / 2)
                for (p, fp), (q, fq) in zip(known, known[1:])
            ]
            lowest, place = min(tips)
            allowed = [x for height, x in tips if height < lowest + 1e-9]
            if not teeth:  # some books start from the midpoint too
                allowed.append((a + b) / 2)
            is_right = among(went, allowed, 1e-7)
            gap = min(value for _, value in known) - lowest
            teeth.append(Tooth(went if is_right else place, gap, went))
            if not is_right:
                break
            insort(known, (went, float(curve.f(went))))
        return teeth

    @property
    def astray(self) -> bool:
        return self.teeth[-1].went is not None

    @cached_property
    def made(self) -> range | None:
        if self.run.error:
            return None
        new, middle = len(self.points), (self.case.a + self.case.b) / 2
        if distance(self.points[:1], [middle]) < 1e-9:  # a start in the middle need not count
            return range(new - 1, new + 1)
        return loops.exactly(new)

    @cached_property
    def expected_stop(self) -> int | None:
        if self.astray:
            return None
        closed = (k for k, tooth in enumerate(self.teeth) if k and tooth.gap < self.case.gap)
        return next(closed, loops.NEVER)

    @cached_property
    def solved(self) -> bool:
        curve, a, b, _, gap = self.case
        x = self.free_run.returned.x
        return x is not None and curve.f(x) <= curve.f(np.linspace(a, b, 401)).min() + gap

    def view(self) -> View:
        rows = [
            [k, tooth.x, "has stopped" if tooth.went is None else tooth.went, tooth.gap]
            for k, tooth in enumerate(self.teeth, 1)
        ]
        header = "iteration | your sawtooth is lowest at | you call f at | the gap before it"
        marked = len(rows) - 1 if self.astray else None
        return View(header, rows, marked, self.run.points("f"), self.case.curve.f)


def evaluates_the_lowest_tooth(search: SawtoothTrace) -> Verdict:
    if search is not search.free_run:
        return NOT_TESTED
    run, last = search.run, search.teeth[-1]
    if not {search.case.a, search.case.b} <= set(run.points("f")):
        return "Your function did not evaluate `f` at both ends."
    is_stuck = run.count("f") >= max(PLENTY, 10 * len(search.teeth))
    if search.astray:
        instead = f"went on to {show(last.went)}"
    elif last.gap >= search.case.gap and is_stuck:
        instead = "only went back to points that it had"
    elif run.error:
        return crash(run)
    else:
        return None if len(search.points) > 3 else NOT_TESTED
    return Mistake(
        "wrong-step",
        f"Before iteration {len(search.teeth)}, the sawtooth through your points is lowest at "
        f"{show(last.x)}; your function {instead}.",
    )


def evaluates_once_an_iteration(search: SawtoothTrace) -> Verdict:
    """What it evaluates before its first iteration, or after its last, is its own affair."""
    if search is not search.free_run or len(search.points) < 4:
        return NOT_TESTED
    calls = search.run.points("f")
    in_the_loop = calls[calls.index(search.points[1]) : calls.index(search.points[-1]) + 1]
    if len(in_the_loop) < len(search.points):
        return None
    return Mistake(
        "repeats-evaluations",
        f"In {len(search.points) - 1} of its iterations your function evaluated `f` "
        f"{len(in_the_loop)} times. Each needs one new value.",
    )


def stops_on_the_gap(search: SawtoothTrace) -> Verdict:
    if search is not search.free_run:
        return NOT_TESTED
    gap = search.case.gap
    reason = f"With gap={gap:g}, iteration {search.expected_stop} is the first to get below that"
    if search.expected_stop == loops.NEVER:
        reason = f"With gap={gap:g}, the gap was still {search.teeth[-1].gap:.3g}"
    return loops.stops_in_time(search, reason)


def returns_the_best_point(search: SawtoothTrace) -> Verdict:
    best = min(set(search.run.points("f")), key=search.case.curve.f, default=None)
    return loops.returns_x(search, best, 1e-9) if search.points else NOT_TESTED


EXERCISE = exercise(
    "shubert_piyavskii",
    [
        Criterion("steps", "Each iteration evaluates f at the sawtooth's lowest point", 6),
        Criterion("stop", "Stops once the best value is within gap of the sawtooth", 3),
        Criterion("evaluations", "Evaluates f once an iteration", 2),
        loops.LIMIT,
        loops.FLAG,
        loops.COUNT,
        Criterion("returns", "Returns (best point, converged, iterations)", 1),
    ],
    cases,
    [
        Promise("steps", evaluates_the_lowest_tooth),
        Promise("evaluations", evaluates_once_an_iteration),
        Promise("stop", stops_on_the_gap),
        loops.KEEPS_TO_MAXITER,
        [Promise("returns", returns_the_best_point), *loops.REPORTS_TRULY],
    ],
    trace=SawtoothTrace,
    arguments=arguments,
    follow_up=loops.just_enough,
    goal="comes within `gap` of the global minimum",
    keywords=("gap", "maxiter"),
    budget=4_000,
)
