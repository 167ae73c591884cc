"""Lab 0: one practice exercise, with no points."""

from lab_helpers.checks.common import returns_one_number
from lab_helpers.checks.model import Criterion
from lab_helpers.checks.promises import Promise, Slip, Trace, exercise
from lab_helpers.checks.rules import distance, number
from lab_helpers.problems import Variation
from lab_helpers.wording import show


def intervals(vary: Variation) -> list[tuple[float, float]]:
    right, left = vary.randint(2, 9), -vary.randint(11, 19)
    return [(right, right + 6), (left, left + 3)]


def is_halfway(trace: Trace) -> str | None:
    (a, b), middle = trace.args, number(trace.result)
    if middle is not None and distance(middle - a, b - middle) < 1e-9:
        return None
    return f"For [{a}, {b}] your function returned {show(trace.result)}, which is not halfway."


def is_half_the_length(trace: Trace) -> bool:
    a, b = trace.args
    return distance(number(trace.result), (b - a) / 2) < 1e-9


HALF_LENGTH = Slip(
    "half-length",
    "That is half the length. It is the midpoint only when a = 0.",
    is_half_the_length,
)
EXERCISES = [
    exercise(
        "midpoint",
        [Criterion("returns", "Returns the point halfway between a and b", 0)],
        intervals,
        [returns_one_number("the midpoint"), Promise("returns", is_halfway, [HALF_LENGTH])],
    )
]
