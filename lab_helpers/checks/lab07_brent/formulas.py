"""`parabola_vertex` and `cubic_minimizer`. Each case samples a polynomial built on its answer."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import permutations
from random import Random

from lab_helpers.checks.model import Criterion, Exercise, Mistake, Trial
from lab_helpers.checks.rules import among, crash, distance, number, show, show_apart, wrong_shape
from lab_helpers.problems import draw_until

SLACK = 1e-7


@dataclass(frozen=True)
class Sample:
    criterion: str
    points: tuple[float, ...]
    readings: tuple[float, ...]  # values, then any slopes
    answer: float
    maximizer: float = 0.0  # of a cubic


@dataclass(frozen=True)
class Slip:
    """A known wrong formula: what it may return for a sample, and what to say."""

    id: str
    gives: Callable[[Sample], Sequence[float]]
    hint: str


def _parabola(rng: Random, criterion: str, order: Sequence[int], inside: bool) -> Sample:
    vertex = rng.choice((-1, 1)) * rng.uniform(4, 9)
    gaps = rng.sample((rng.uniform(0.4, 0.7), rng.uniform(1.1, 1.6)), 2)
    middle = vertex + rng.choice((-1, 1)) * rng.uniform(*((0.1, 0.3) if inside else (2, 3)))
    ascending = middle - gaps[0], middle, middle + gaps[1]
    points = tuple(ascending[i] for i in order)
    curvature, lowest = rng.uniform(1.5, 4), rng.uniform(-5, 5)
    values = tuple(lowest + curvature * (x - vertex) ** 2 for x in points)
    return Sample(criterion, points, values, vertex)


def _parabolas(rng: Random) -> list[Sample]:
    ascending, *shuffled = permutations(range(3))
    return [
        *(_parabola(rng, "usual", ascending, inside=True) for _ in range(3)),
        *(_parabola(rng, "general", ascending, inside=False) for _ in range(2)),
        *(_parabola(rng, "general", order, inside=True) for order in shuffled),
    ]


def _cubic(rng: Random, side: int, far: float) -> Sample:
    """The maximizer is on the given `side` of the minimizer, `far` times as far off as that end."""
    low = rng.choice((-1, 1)) * rng.uniform(4, 9)
    a, b = low - rng.uniform(0.3, 2), low + rng.uniform(0.3, 2)
    high = low + far * ((b if side > 0 else a) - low)
    curvature, lowest = rng.uniform(1, 4), rng.uniform(-5, 5)
    offsets, span = (a - low, b - low), high - low
    values = [lowest + curvature * u * u * (1 / 2 - u / span / 3) for u in offsets]
    slopes = [curvature * u * (1 - u / span) for u in offsets]
    return Sample("usual", (a, b), (*values, *slopes), low, high)


def _cubics(rng: Random) -> list[Sample]:
    def lopsided(sample: Sample) -> bool:
        a, b = sample.points
        return abs(sample.answer - (a + b) / 2) > 0.1 and abs(b - a - 1) > 0.2

    return [
        draw_until(partial(_cubic, rng, side, rng.uniform(*far)), lopsided)
        for far in ((1.5, 3), (4, 9))
        for side in (-1, 1)
    ]


def _from_each_point(factor: float) -> Callable[[Sample], list[float]]:
    return lambda s: [x + factor * (s.answer - x) for x in (*s.points, 0)]


_STEP_ONLY = Slip(
    "returns-step",
    lambda s: [sign * (s.answer - x) for x in s.points for sign in (-1, 1)],
    "That is the distance from one of the points, not a position.",
)
_WRONG_SIGN = Slip(
    "wrong-sign", _from_each_point(-1), "The step has the right length but goes the wrong way."
)
_PARABOLA_SLIPS = [
    _STEP_ONLY,
    _WRONG_SIGN,
    Slip("missing-half", _from_each_point(2), "The step is twice as long as it should be."),
]
_CUBIC_SLIPS = [
    _STEP_ONLY,
    _WRONG_SIGN,
    Slip(
        "finds-maximum",
        lambda s: [s.maximizer],
        "That is the cubic's local maximizer. Look at the sign of the square root.",
    ),
    Slip(
        "wrong-end",
        lambda s: [sum(s.points) - s.answer],
        "The distance is right, but it is measured from the other end.",
    ),
    Slip(
        "missing-length",
        lambda s: [x + (s.answer - x) / (s.points[1] - s.points[0]) for x in s.points],
        "That would be right on an interval of length 1. Is the fraction scaled to this one?",
    ),
]


def _judge(
    slips: Sequence[Slip], target: str, trials: Sequence[Trial[Sample]]
) -> Iterator[Mistake]:
    wrong: list[tuple[Sample, float]] = []
    for trial in trials:
        sample, run = trial.case, trial.run
        x = number(run.result)
        if run.error:
            yield crash(run, sample.criterion, when=f" for the points {show(sample.points)}")
        elif x is None:
            parts = run.result if isinstance(run.result, list) else []
            holds_it = any(distance(number(part), sample.answer) <= SLACK for part in parts)
            yield wrong_shape(run, f"{target}, one number", *["returns"] * holds_it)
        elif distance(x, sample.answer) > SLACK:
            wrong.append((sample, x))
    if not wrong:
        return
    sample, x = wrong[0]
    yours, due = show_apart(x, sample.answer)
    facts = (
        f"For the arguments {show(sample.points + sample.readings)}, {target} is {due}; "
        f"you returned {yours}."
    )
    costs = sorted({each.criterion for each, _ in wrong})
    slip = next((s for s in slips if all(among(x, s.gives(c), SLACK) for c, x in wrong)), None)
    if slip:
        yield Mistake(slip.id, f"{facts} {slip.hint}", costs, 0.5)
    elif costs == ["general"]:
        hint = "The points may come in any order, and the vertex need not lie between them."
        yield Mistake("assumes-bracket", f"{facts} {hint}", costs)
    elif all(distance(x, each.answer) < 1e-3 for each, x in wrong):
        yield Mistake("rounded", f"{facts} Is something rounded along the way?", costs, 0.5)
    elif all(min(abs(x - p) for p in (*c.points, _mean(c.points))) < SLACK for c, x in wrong):
        yield Mistake("no-model", f"{facts} That is just one of the points, or their mean.")
    else:
        hint = "Compare your code with the formula, term by term and bracket by bracket."
        yield Mistake("wrong-formula", f"{facts} {hint}", costs)


def _mean(points: Sequence[float]) -> float:
    return sum(points) / len(points)


def _arguments(sample: Sample) -> list[tuple[float, ...]]:
    return [sample.points + sample.readings]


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
    partial(_judge, _PARABOLA_SLIPS, "the vertex's x"),
)
CUBIC_MINIMIZER = Exercise(
    "cubic_minimizer",
    [Criterion("usual", "Finds the cubic's local minimizer", 4), _RETURNS],
    _cubics,
    _arguments,
    partial(_judge, _CUBIC_SLIPS, "the cubic's local minimizer"),
)
