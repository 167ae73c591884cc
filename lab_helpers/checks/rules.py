"""Reading what a function returned, comparing points, and saying how a run ended."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from lab_helpers.checks.model import Mistake
from lab_helpers.tracing import Run, Runaway
from lab_helpers.wording import show as show

_VECTORS = (list, tuple)


def number(value: Any) -> float | None:
    """`value` as a float if it is one number, bare or alone in an array."""
    while isinstance(value, list) and len(value) == 1:
        value = value[0]
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else None


def first_number(run: Run) -> float | None:
    """The result, or the first item of it, so that a wrong shape does not hide a right number."""
    return number(run.result[0] if isinstance(run.result, list) and run.result else run.result)


def numbers(value: Any, count: int) -> list[float] | None:
    """`value` as floats if it is a sequence of exactly `count` numbers."""
    if not isinstance(value, list) or len(value) != count:
        return None
    found = [each for each in map(number, value) if each is not None]
    return found if len(found) == count else None


def truth(value: Any) -> bool | None:
    """`value` as a bool if it is True, False, 1 or 0."""
    while isinstance(value, list) and len(value) == 1:
        value = value[0]
    return bool(value) if isinstance(value, int | float) and value in (0, 1) else None


class Triple(NamedTuple):
    """What can be made out of a result that should be `(x, converged, iterations)`."""

    x: Any  # a float, a list of floats, or None
    converged: bool | None = None
    iterations: int | None = None
    well_formed: bool = False


def read_triple(result: Any, dimension: int | None = None) -> Triple:
    """Read generously, so that a wrong shape does not hide a right `x`: x alone, `(x, converged)`,
    `(x, iterations)`, and the triple with its bool in any place.
    """

    def point(value: Any) -> Any:
        return number(value) if dimension is None else numbers(value, dimension)

    if not isinstance(result, list) or not result or point(result) is not None:
        return Triple(point(result))
    parts = (result + [None, None])[:3]
    # Only a real bool, found out of its place, shows that the order is wrong.
    place = next((i for i in (1, 2, 0) if isinstance(parts[i], bool)), 1)
    converged = truth(parts.pop(place))
    if len(result) == 2 and not isinstance(result[place % 2], bool):  # (x, iterations)
        converged, parts[1] = None, result[1]
    x, count = point(parts[0]), number(parts[1])
    iterations = int(count) if count is not None and count.is_integer() else None
    complete = None not in (converged, iterations) and x is not None
    return Triple(x, converged, iterations, complete and place == 1 and len(result) == 3)


def distance(one: Any, other: Any) -> float:
    """Between two numbers or two vectors; infinite unless both are that, and of one size."""
    if isinstance(one, _VECTORS) and isinstance(other, _VECTORS):
        return math.hypot(*map(distance, one, other)) if len(one) == len(other) else math.inf
    try:
        gap = float(abs(one - other))
    except TypeError:
        return math.inf
    return gap if gap >= 0 else math.inf  # NaN fails every comparison


def among(point: Any, points: Iterable[Any], slack: float) -> bool:
    return any(distance(point, each) <= slack for each in points)


def distinct(points: Iterable[Any]) -> list[Any]:
    """In order, without those that only repeat an earlier one to within rounding."""
    first: dict[str, Any] = {}
    for point in points:
        first.setdefault(f"{point:.12g}" if type(point) is float else show(point, 12), point)
    return list(first.values())


def steps_along(x: Any, p: Any, points: Iterable[Any]) -> list[float]:
    """The different step lengths, other than 0, at which points lie along a line, in order."""
    rows = np.array([point for point in points if len(point) == len(x)]).reshape(-1, len(x))
    steps = ((rows - x) * p).sum(1) / np.dot(p, p)
    return [step for step in dict.fromkeys(steps.tolist()) if step]


def outcome(run: Run) -> str:
    if run.raised(Runaway):
        return "never finished"
    return f"raised {run.error}" if run.error else f"returned {show(run.result)}"


def crash(run: Run, *costs: str, when: str = "") -> Mistake:
    """The run raised or never ended. `when` finishes the sentence: " with maxiter=1"."""
    where = f" at {run.error_line}" if run.error_line else ""
    if run.raised(Runaway):
        message = f"Your function did not finish{when}, and was stopped{where}."
        return Mistake("endless-loop", message, costs, run=run)
    error = f"{run.error}: {run.error_text}" if run.error_text else run.error
    if run.raised(TypeError) and not run.error_line and not run.calls:
        message = (
            f"Your function could not be called ({error}). The check passes every parameter that "
            "the exercise lists, in that order. If there is a `*` among yours, remove it."
        )
        return Mistake("wrong-signature", message, costs, run=run)
    return Mistake("raises", f"Your function raised an error{when}{where}: {error}", costs, run=run)


def wrong_shape(run: Run, wanted: str) -> Mistake:
    """The result is not of the form that the lab asks for, which `wanted` describes."""
    if run.result is None:
        message = f"Your function returned None, not {wanted}: it ended with no value to return."
        return Mistake("no-return", message)
    message = f"Your function returned {show(run.result)}; it must return {wanted}."
    return Mistake("wrong-shape", message)


def ignores_argument(name: str) -> Mistake:
    return Mistake(
        "ignores-argument",
        f"Your function never called the `{name}` that it was given. It must use its own "
        "parameter, and not a function from elsewhere in the notebook.",
    )
