"""`parabola_vertex` and `cubic_minimizer`. Each case samples a polynomial built on its answer."""

import math
from collections.abc import Callable, Sequence
from itertools import permutations
from typing import Any, NamedTuple

from lab_helpers.checks.common import returns_one_number
from lab_helpers.checks.model import Arguments, Criterion, View
from lab_helpers.checks.promises import (
    NOT_TESTED,
    EdgeCase,
    Promise,
    Slip,
    Trace,
    Verdict,
    exercise,
)
from lab_helpers.checks.rules import among, distance, first_number
from lab_helpers.problems import Curve, Variation
from lab_helpers.wording import show_apart

SLACK = 1e-7
PARABOLA = ("u**2",)
CUBIC = "3*u**2 - 2*u**3", "6*u - 6*u**2"  # its maximizer is at u = 1


class Sample(NamedTuple):
    curve: Curve
    points: Sequence[float]

    def varied(self, vary: Variation) -> "Sample":
        return Sample(self.curve.varied(vary), [vary.x(x) for x in self.points])

    @property
    def answer(self) -> float:
        return self.curve.minimizer

    @property
    def is_a_bracket(self) -> bool:
        return (
            list(self.points) == sorted(self.points)
            and self.points[0] < self.answer < self.points[-1]
        )


def parabolas(vary: Variation) -> list[Any]:
    right, left = Curve(PARABOLA, 5.3, 1, 2, -3), Curve(PARABOLA, -7.9, 1, 3, 4)
    samples = [
        Sample(right, (4.5, 5, 7)),
        Sample(left, (-9, -7.7, -7.1)),
        Sample(right, (6.5, 8, 8.6)),
        Sample(left, (-11, -10.5, -9)),
        *(Sample(right, order) for order in permutations((6.1, 5.5, 4))),
    ]
    (close_together,) = arguments(Sample(Curve(PARABOLA, 0.001, 1, 1), (0.0005, 0.0012, 0.002)))
    return [
        *(each.varied(vary) for each in samples),
        EdgeCase(close_together, Promise("returns", tests_for_exact_equality)),
    ]


def tests_for_exact_equality(trace: Trace) -> Verdict:
    if trace.run.error or not math.isnan(first_number(trace.run) or 0):
        return None
    return "Here P and Q are tiny, but not equal. There is a vertex, yet you returned nan."


def cubics(vary: Variation) -> list[Sample]:
    samples = [
        Sample(Curve(CUBIC, 5.5, 4, 8, -3), (5, 7.5)),
        Sample(Curve(CUBIC, -6.3, -4, 12, 2), (-8, -5.9)),
        Sample(Curve(CUBIC, -4.6, 10, 50, 1), (-5, -3.5)),
        Sample(Curve(CUBIC, 8.4, -10, 70, -4), (6.8, 9)),
    ]
    return [each.varied(vary) for each in samples]


def arguments(sample: Sample) -> list[Arguments]:
    curve, points = sample
    readings = [*map(curve.f, points), *(map(curve.df, points) if curve.shape == CUBIC else ())]
    return [(*points, *(float(f"{each:.12g}") for each in readings))]


class Interpolation(Trace):
    case: Sample

    @property
    def is_right(self) -> bool:
        return distance(first_number(self.run), self.case.answer) <= SLACK

    @property
    def solved(self) -> bool:
        return self.is_right or not self.case.is_a_bracket

    def view(self) -> View:
        """The numbers that the notebook's formula passes through, for a student to compare with."""
        if self.case.curve.shape == CUBIC:
            a, b, fa, fb, da, db = self.args
            z = da + db - 3 * (fb - fa) / (b - a)
            rows = [("z", z), ("w", (z * z - da * db) ** 0.5)]
        else:
            x1, x2, x3, f1, f2, f3 = self.args
            rows = [("P", (x2 - x1) * (f2 - f3)), ("Q", (x2 - x3) * (f2 - f1))]
        rows += [("u", self.case.answer), ("you returned", self.result)]
        given, returned = self.case.points, first_number(self.run)
        return View(
            header="the notebook's name | its value here",
            rows=rows,
            marked=len(rows) - 1,
            points=given if returned is None else [*given, returned],
            curve=self.case.curve.f,
            due=[*given, self.case.answer],
            label="point given, then the result",
        )


def finds_the_minimizer(trace: Interpolation) -> Verdict:
    if trace.is_right:
        return None
    yours, expected = show_apart(first_number(trace.run), trace.case.answer)
    return (
        f"The readings come from {trace.case.curve.f}. Its minimizer is {expected}; you returned "
        f"{yours}."
    )


def works_in_a_bracket(trace: Interpolation) -> Verdict:
    return finds_the_minimizer(trace) if trace.case.is_a_bracket else NOT_TESTED


def works_anywhere(trace: Interpolation) -> Verdict:
    if facts := finds_the_minimizer(trace):
        return (
            f"{facts} The points may come in any order, and the vertex need not lie between them."
        )
    return None


def slip(id: str, advice: str, results: Callable[[Sample], Sequence[float]]) -> Slip:
    """`results` gives what a function with this slip may return."""
    return Slip(
        id, advice, lambda t: among(first_number(t.run), results(t.case), SLACK), share_lost=0.5
    )


STEP_SLIPS = [
    slip(
        "returns-step",
        "That is the distance from one of the points, not a position.",
        lambda s: [sign * (s.answer - x) for x in s.points for sign in (-1, 1)],
    ),
    slip(
        "wrong-sign",
        "The step has the right length but goes the wrong way.",
        lambda s: [x - (s.answer - x) for x in (*s.points, 0)],
    ),
    slip(
        "missing-half",
        "The step is twice as long as it should be.",
        lambda s: [x + 2 * (s.answer - x) for x in (*s.points, 0)],
    ),
]
CUBIC_SLIPS = [
    slip("finds-maximum", "That is its local maximizer.", lambda s: [s.answer + s.curve.width]),
    slip(
        "wrong-end",
        "The distance is right, but from the other end.",
        lambda s: [sum(s.points) - s.answer],
    ),
    slip(
        "missing-length",
        "That would be right on an interval of length 1.",
        lambda s: [x + (s.answer - x) / (s.points[1] - s.points[0]) for x in s.points],
    ),
]

RETURNS = Criterion("returns", "Returns one number whenever there is one", 1)
PARABOLA_VERTEX = exercise(
    "parabola_vertex",
    [
        Criterion("formula", "Finds the vertex from three points around it", 3),
        Criterion("order", "Takes points in any order, and on one side of the vertex", 1),
        RETURNS,
    ],
    parabolas,
    [
        returns_one_number("the vertex's x"),
        Promise("formula", works_in_a_bracket, STEP_SLIPS),
        Promise("order", works_anywhere),
    ],
    trace=Interpolation,
    arguments=arguments,
    goal="finds the vertex",
)
CUBIC_MINIMIZER = exercise(
    "cubic_minimizer",
    [Criterion("formula", "Finds the cubic's local minimizer", 4), RETURNS],
    cubics,
    [
        returns_one_number("the cubic's local minimizer"),
        Promise("formula", finds_the_minimizer, STEP_SLIPS + CUBIC_SLIPS),
    ],
    trace=Interpolation,
    arguments=arguments,
    goal="finds the cubic's local minimizer",
)
