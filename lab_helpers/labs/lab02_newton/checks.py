"""Lab 2: Newton's method."""

import math
from collections.abc import Callable, Iterator

from lab_helpers.checks.iteration import iteration
from lab_helpers.checks.iteration.method import ON_THE_SLOPE, SIGNED_MOVES, Method, Search, State
from lab_helpers.checks.model import Criterion, Exercise
from lab_helpers.problems import EXPONENTIAL, QUARTIC, TWO_SIDED, Curve, Variation
from lab_helpers.tracing import Watched

Step = Callable[[float, float], float]  # of the slope and the curvature


def _stepping(step: Step) -> Callable[[Curve, State], State]:
    return lambda curve, state: (float(state[0] + step(curve.df(*state), curve.d2f(*state))),)


_WRONG_STEPS: list[tuple[str, str, Step]] = [
    (
        "refuses-hills",
        "Here f'' is negative, and the exercise takes the step all the same.",
        lambda slope, curvature: 0 if curvature < 0 else math.nan,
    ),
    (
        "derivatives-swapped",
        "That is the step with the two derivatives in each other's places.",
        lambda slope, curvature: -curvature / slope,
    ),
    (
        "wrong-sign",
        "The step has the right length but goes the wrong way.",
        lambda slope, curvature: slope / curvature,
    ),
    ("no-curvature", "That step is the slope alone.", lambda slope, curvature: -slope),
]


def _slips(right: Method) -> Iterator[tuple[str, str, Method]]:
    for kind, words, step in _WRONG_STEPS:
        yield kind, words, right._replace(advance=_stepping(step))


def _rule() -> Method:
    return Method(
        "df",
        _stepping(lambda slope, curvature: -slope / curvature),
        lambda curve, start: (Watched("df", curve.df), Watched("d2f", curve.d2f), *start),
        needs=["d2f"],
        slips=_slips,
        wrong_sizes=ON_THE_SLOPE + SIGNED_MOVES,
    )


def _cases(vary: Variation) -> list[Search]:
    """Gentle and steep curves tell a test on the step from one on the slope. None is flatter than
    1, so no guard against a tiny denominator fires. A `tol` just over the last move, and one just
    under the move before, show one that was scaled either way. The last curve is a hill.
    """
    return [
        Search(_rule, curve.varied(vary), (vary.x(x0),), vary.x(tol), vary.x(tight))
        for curve, x0, tol, tight in (
            (Curve(EXPONENTIAL, 6.03, 1, 3, 1), 8, 0.11, 0.002),
            (Curve(QUARTIC, 9.53, -2, 6, -4), 8, 0.11, 0.002),
            (Curve(TWO_SIDED, -6.3, 0.9, 1, -2), -4, 0.087, 0.002),
            (Curve(EXPONENTIAL, 5.104, 1.1, 120_000), 7.504, 0.013, 2e-8),
            (Curve(QUARTIC, 5.5437, -1.1, 1_200_000), 3.04, 0.09, 2e-8),
            (Curve(EXPONENTIAL, 11, -1.1, -2.5, -1), 12, 0.012, 0.005),
        )
    ]


_STEPS = Criterion("steps", "Each pass takes Newton's step", 4)
EXERCISES: list[Exercise] = [iteration("newton1d", _STEPS, _cases)]
