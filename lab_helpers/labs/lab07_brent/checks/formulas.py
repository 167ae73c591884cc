"""`parabola_vertex` and `cubic_minimizer`. Each case samples a polynomial built on its answer."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import permutations
from typing import NamedTuple

from lab_helpers.checks.model import (
    Criterion,
    Exercise,
    Finding,
    Mistake,
    Trial,
    Unsolved,
    Untested,
    View,
)
from lab_helpers.checks.rules import (
    among,
    crash,
    distance,
    first_number,
    first_only,
    number,
    show_apart,
    wrong_shape,
)
from lab_helpers.problems import Curve, Variation
from lab_helpers.tracing import Run

SLACK = 1e-7
_PARABOLA = ("u**2",)
_CUBIC = "3*u**2 - 2*u**3", "6*u - 6*u**2"  # its maximizer is at u = 1


class Sample(NamedTuple):
    criterion: str
    curve: Curve
    points: Sequence[float]

    @property
    def answer(self) -> float:
        return self.curve.minimizer


Slip = tuple[str, str, Callable[[Sample], Sequence[float]]]  # and what it may return


def _sample(vary: Variation, criterion: str, curve: Curve, points: Sequence[float]) -> Sample:
    return Sample(criterion, curve.varied(vary), [vary.x(x) for x in points])


def _parabolas(vary: Variation) -> list[Sample]:
    right, left = Curve(_PARABOLA, 5.3, 1, 2, -3), Curve(_PARABOLA, -7.9, 1, 3, 4)
    return [
        _sample(vary, "usual", right, (4.5, 5, 7)),
        _sample(vary, "usual", left, (-9, -7.7, -7.1)),
        _sample(vary, "general", right, (6.5, 8, 8.6)),
        _sample(vary, "general", left, (-11, -10.5, -9)),
        *(_sample(vary, "general", right, order) for order in permutations((6.1, 5.5, 4))),
    ]


def _cubics(vary: Variation) -> list[Sample]:
    return [
        _sample(vary, "usual", Curve(_CUBIC, 5.5, 4, 8, -3), (5, 7.5)),
        _sample(vary, "usual", Curve(_CUBIC, -6.3, -4, 12, 2), (-8, -5.9)),
        _sample(vary, "usual", Curve(_CUBIC, -4.6, 10, 50, 1), (-5, -3.5)),
        _sample(vary, "usual", Curve(_CUBIC, 8.4, -10, 70, -4), (6.8, 9)),
    ]


def _arguments(sample: Sample) -> list[tuple[float, ...]]:
    curve, points = sample.curve, sample.points
    readings = [*map(curve.f, points), *(map(curve.df, points) if curve.shape == _CUBIC else ())]
    return [(*points, *(float(f"{each:.12g}") for each in readings))]


def _from_each_point(factor: float) -> Callable[[Sample], list[float]]:
    return lambda s: [x + factor * (s.answer - x) for x in (*s.points, 0)]


_SLIPS: list[Slip] = [
    (
        "returns-step",
        "That is the distance from one of the points, not a position.",
        lambda s: [sign * (s.answer - x) for x in s.points for sign in (-1, 1)],
    ),
    ("wrong-sign", "The step has the right length but goes the wrong way.", _from_each_point(-1)),
    ("missing-half", "The step is twice as long as it should be.", _from_each_point(2)),
]
_CUBIC_SLIPS: list[Slip] = [
    ("finds-maximum", "That is the cubic's local maximizer.", lambda s: [s.answer + s.curve.width]),
    (
        "wrong-end",
        "The distance is right, but from the other end.",
        lambda s: [sum(s.points) - s.answer],
    ),
    (
        "missing-length",
        "That would be right on an interval of length 1.",
        lambda s: [x + (s.answer - x) / (s.points[1] - s.points[0]) for x in s.points],
    ),
]


def _judge(
    slips: Sequence[Slip], target: str, trials: Sequence[Trial[Sample]]
) -> Iterator[Finding]:
    wrong = [each for each in trials if distance(first_number(each.run), each.case.answer) > SLACK]
    usual = [each for each in wrong if each.case.criterion == "usual"]
    shapes = [each.run for each in trials if not each.run.error and number(each.run.result) is None]
    shape = wrong_shape(shapes[0], f"{target}, one number", "returns") if shapes else None
    yield from first_only(shape, _wrong_value(slips, target, usual or wrong) if wrong else None)
    if usual:
        yield Untested(["general"])
        yield Unsolved(f"finds {target}")


def _wrong_value(slips: Sequence[Slip], target: str, wrong: Sequence[Trial[Sample]]) -> Mistake:
    sample, run, costs = wrong[0].case, wrong[0].run, [wrong[0].case.criterion]
    if run.error:
        return crash(run, *costs)
    yours, due = show_apart(first_number(run), sample.answer)
    facts = f"The readings come from {sample.curve.f}. So {target} is {due}; you returned {yours}."
    for kind, words, gives in slips:
        if all(among(first_number(each.run), gives(each.case), SLACK) for each in wrong):
            return Mistake(kind, f"{facts} {words}", costs, 0.5, run=run)
    if costs == ["general"]:
        words = "The points may come in any order, and the vertex need not lie between them."
        return Mistake("assumes-bracket", f"{facts} {words}", costs, run=run)
    return Mistake("wrong-formula", facts, costs, run=run)


def _on_the_way(sample: Sample) -> dict[str, float]:
    """The numbers that the notebook's formula passes through, for a student to compare with."""
    if sample.curve.shape == _CUBIC:
        a, b, fa, fb, da, db = _arguments(sample)[0]
        z = da + db - 3 * (fb - fa) / (b - a)
        return {"z": z, "w": (z * z - da * db) ** 0.5}
    x1, x2, x3, f1, f2, f3 = _arguments(sample)[0]
    return {"P": (x2 - x1) * (f2 - f3), "Q": (x2 - x3) * (f2 - f1)}


def _view(trial: Trial[Sample], run: Run) -> View:
    sample, given = trial.case, first_number(run)
    yours = [*sample.points, *([] if given is None else [given])]
    due = [*sample.points, sample.answer]
    rows = [*_on_the_way(sample).items(), ("u", sample.answer), ("you returned", run.result)]
    header, label = "the notebook's name | its value here", "point given, then the result"
    return View(header, rows, len(rows) - 1, yours, sample.curve.f, due, label)


_RETURNS = Criterion("returns", "Returns one number", 1)
PARABOLA_VERTEX = Exercise(
    "parabola_vertex",
    [
        Criterion("usual", "Finds the vertex from three points around it", 3),
        Criterion("general", "Takes points in any order, and on one side of the vertex", 1),
        _RETURNS,
    ],
    _parabolas,
    _arguments,
    partial(_judge, _SLIPS, "the vertex's x"),
    view=_view,
)
CUBIC_MINIMIZER = Exercise(
    "cubic_minimizer",
    [Criterion("usual", "Finds the cubic's local minimizer", 4), _RETURNS],
    _cubics,
    _arguments,
    partial(_judge, _SLIPS + _CUBIC_SLIPS, "the cubic's local minimizer"),
    view=_view,
)
