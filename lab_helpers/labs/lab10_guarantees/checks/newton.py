"""`safe_newton`, judged by what it achieves, since sound safeguards differ."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from lab_helpers.checks import loops
from lab_helpers.checks.common import stays_inside
from lab_helpers.checks.model import Arguments, Criterion, Mistake, View
from lab_helpers.checks.promises import NOT_TESTED, Promise, Verdict, exercise
from lab_helpers.checks.rules import crash, distance, outcome
from lab_helpers.labs.lab10_guarantees.checks.bisection import GUARD, non_brackets
from lab_helpers.problems import EXPONENTIAL, QUARTIC, Curve, Formula, Variation
from lab_helpers.tracing import Watched
from lab_helpers.wording import show

TOL, PLENTY, TOO_FEW = 1e-8, 100, (2, 3, 4)
FEW = 14  # iterations on a gentle curve, where bisection needs 29
GENTLE = EXPONENTIAL, QUARTIC
# Newton's method alone fails on each of these.
OVERSHOOTS = "sqrt(1 + u**2)", "u/sqrt(1 + u**2)", "(1 + u**2)**-1.5"
TWO_WELLS = "u**4/4 - u**3 + u**2", "u**3 - 3*u**2 + 2*u", "3*u**2 - 6*u + 2"  # at 0 and 2
DIP = "-exp(-u**2)", "2*u*exp(-u**2)", "(2 - 4*u**2)*exp(-u**2)"
CYCLES = "abs(u)**1.5", "1.5*sign(u)*sqrt(abs(u))", "0.75/sqrt(abs(u) + 1e-300)"
CRAWLS = "exp(4*u)/16 - u/4", "exp(4*u)/4 - 1/4", "exp(4*u)"
STRAIGHT_SIDES = (
    "sin(1)*maximum(abs(u) - 1, 0) - cos(clip(u, -1, 1))",
    "sin(clip(u, -1, 1))",
    "cos(u)*(abs(u) < 1)",
)
INFLECTS = "u**4/4 + 2*u**3/3 + u**2/2", "u*(u + 1)**2", "(u + 1)*(3*u + 1)"  # at -1


@dataclass(frozen=True, repr=False)
class PlainFloat:
    """A formula that returns Python's own float, with which a division by zero raises."""

    formula: Formula

    def __call__(self, x: Any) -> Any:
        value = self.formula(x)
        return value if value.ndim else float(value)

    def __repr__(self) -> str:
        return repr(self.formula)


class Bracket(NamedTuple):
    curve: Curve
    a: float
    b: float
    tol: float


def cases(vary: Variation) -> list[Any]:
    brackets = [
        Bracket(curve.varied(vary), vary.x(a), vary.x(b), vary.x(TOL))
        for curve, a, b in (
            (Curve(EXPONENTIAL, 6.3, 1.5, 4), 5, 9),
            (Curve(QUARTIC, 8.4, 2, 3), 5, 9),
            (Curve(QUARTIC, -7.15, -1.2, 5), -10, -5),
            (Curve(OVERSHOOTS, 3.1, 1, 2), 1, 12),
            (Curve(OVERSHOOTS, -3.1, 0.5, 2), -14, -1),
            (Curve(OVERSHOOTS, 1.013, 1, 2), 1, 3.4),  # here it overshoots the bracket's end
            (Curve(OVERSHOOTS, -1.013, 1, 2), -4.5, -1),
            (Curve(DIP, 2.2, 1, 3), 1, 6.5),
            (Curve(TWO_WELLS, 4, 1, 2), 3.3, 7),
            (Curve(CYCLES, 1.3, 1, 2), -2, 5),
            (Curve(CRAWLS, 2, 1, 16), 1, 70),
            (Curve(STRAIGHT_SIDES, 2.3, 1, 2), 1, 9),
            (Curve(INFLECTS, 1, 1, 2), -3, 2),
        )
    ]
    return [*brackets, *non_brackets(vary, "df", "d2f")]


def arguments(case: Bracket) -> list[Arguments]:
    df, d2f = case.curve.df, case.curve.d2f
    if case.curve.shape == STRAIGHT_SIDES:
        df, d2f = PlainFloat(df), PlainFloat(d2f)  # type: ignore[assignment]
    limits = [PLENTY, *TOO_FEW] if case.curve.shape == OVERSHOOTS else [PLENTY]
    start = Watched("df", df), Watched("d2f", d2f), case.a, case.b, case.tol
    return [(*start, maxiter) for maxiter in limits]


class Row(NamedTuple):
    """A new point, with the bracket that the slopes before it give."""

    low: float
    high: float
    x: float
    kind: str

    @property
    def is_inside(self) -> bool:
        return self.low <= self.x <= self.high


class SafeNewtonTrace(loops.Loop):
    case: Bracket

    @cached_property
    def points(self) -> list[float]:
        ends = self.case.a, self.case.b
        return list(dict.fromkeys(x for _, x in self.run.calls if x not in ends))

    @cached_property
    def made(self) -> range | None:
        """The point before the first iteration may count as one; so may a last, tiny step."""
        if self.run.error:
            return None
        calls = max(self.run.count("df") - 2, self.run.count("d2f"))
        least = max(len(self.points) - 1, 0)
        return range(least, max(min(calls, len(self.points) + 1), least) + 1)

    @cached_property
    def nearest_minimizer(self) -> float:
        curve = self.case.curve
        places = (0, 2) if curve.shape == TWO_WELLS else (0,)
        minimizers = [curve.minimizer + u * curve.width for u in places]
        return min(minimizers, key=lambda x: distance(x, self.returned.x))

    @property
    def solved(self) -> bool:
        free_run = self.free_run
        return distance(free_run.returned.x, free_run.nearest_minimizer) <= 20 * self.case.tol

    @cached_property
    def rows(self) -> list[Row]:
        curve, low, high, _ = self.case
        rows, newton = [], math.nan
        for x in self.points[:PLENTY]:
            kind = "neither"
            if math.isclose(x, newton, rel_tol=1e-12):
                kind = "Newton step"
            elif math.isclose(x, (low + high) / 2, rel_tol=1e-12):
                kind = "midpoint"
            rows.append(Row(low, high, x, kind))
            low, high = (max(x, low), high) if curve.df(x) < 0 else (low, min(x, high))
            newton = x - curve.df(x) / curve.d2f(x)
        return rows

    @cached_property
    def first_fault(self) -> tuple[int | None, str]:
        """The row at which the search goes wrong, and how."""
        rows, curve = self.rows, self.case.curve
        for k, row in enumerate(rows):
            if not row.is_inside:
                return k, f"Point {k + 1} lies outside the bracket that its own slopes give."
            steps = [abs(new.x - old.x) for old, new in zip(rows[k:], rows[k + 1 : k + 9])]
            if len(steps) == 8 and min(steps) > 0.8 * max(steps) > 0:
                if abs(rows[k + 2].x - row.x) < steps[0]:
                    return k + 2, f"From point {k + 1} on, it cycles from side to side."
                return k + 2, f"From point {k + 1} on, it crawls: its steps hardly shrink."
        if not rows:
            return None, ""
        if self.returned.iterations == self.maxiter > len(rows) + 1:
            return len(rows) - 1, "It cycles through points that it already has."
        if (
            curve.shape == INFLECTS
            and distance(self.returned.x, curve.minimizer - curve.width) < 0.01
        ):
            return len(rows) - 1, "That is an inflection point, where its bracket was still long."
        return None if self.solved else len(rows) - 1, ""

    def view(self) -> View:
        curve = self.case.curve
        rows = [
            [k, (row.low, row.high), row.x, row.kind, curve.df(row.x), curve.d2f(row.x)]
            for k, row in enumerate(self.rows, 1)
        ]
        header = "point | bracket, by your slopes | your x | kind of step | slope | curvature"
        return View(header, rows, self.first_fault[0], self.points, curve.f)


def arrives(search: SafeNewtonTrace) -> Verdict:
    if search.run.error:
        return crash(search.run)
    facts = f"Your function {outcome(search.run)}"
    if not search.solved:
        facts += f"; the nearest minimizer is {show(search.nearest_minimizer, 10)}."
        return Mistake("misses-minimizer", f"{facts} {search.first_fault[1]}")
    ran_out = search.returned.iterations == PLENTY and not search.returned.converged
    if len(search.points) >= PLENTY or (ran_out and search.run.count("df") >= PLENTY):
        facts += f": it reached the minimizer, but did not stop in {PLENTY} iterations."
        return Mistake("does-not-converge", f"{facts} {search.first_fault[1]}")
    return None


def is_fast(search: SafeNewtonTrace) -> Verdict:
    if search.case.curve.shape not in GENTLE or search is not search.free_run:
        return NOT_TESTED
    if mistake := arrives(search):
        return mistake
    if len(search.points) <= FEW:
        return None
    newton_steps = sum(row.kind == "Newton step" for row in search.rows)
    return Mistake(
        "too-slow",
        f"Your function tried {len(search.points)} points, and {newton_steps} of them were Newton "
        f"steps. Near such a minimizer, {FEW} iterations are enough.",
    )


def is_safe(search: SafeNewtonTrace) -> Verdict:
    if search.case.curve.shape in GENTLE or search is not search.free_run:
        return NOT_TESTED
    if mistake := arrives(search):
        return mistake
    gentle = search.all_traces[0]  # bisection alone has nothing to guard
    return None if len(gentle.points) <= FEW else NOT_TESTED


def stays_in_the_bracket(search: SafeNewtonTrace) -> Verdict:
    return stays_inside(search, search.case.a, search.case.b, ends_allowed=True)


EXERCISE = exercise(
    "safe_newton",
    [
        Criterion("speed", "Is as fast as Newton's method near an easy minimum", 3),
        Criterion("safe", "Finds a minimizer where Newton's method alone fails", 3),
        Criterion("inside", "Evaluates only inside the bracket", 1),
        loops.LIMIT_AND_FLAG,
        loops.RETURNS_AND_COUNT,
        GUARD,
    ],
    cases,
    [
        Promise("inside", stays_in_the_bracket),
        Promise("speed", is_fast),
        Promise("safe", is_safe),
        loops.KEEPS_TO_MAXITER,
        loops.REPORTS_TRULY,
    ],
    trace=SafeNewtonTrace,
    arguments=arguments,
    follow_up=loops.just_enough,
    keywords=("tol", "maxiter"),
    budget=4_000,
)
