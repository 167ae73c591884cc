"""Rules and wording that many exercises share."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lab_helpers.checks.model import Mistake
from lab_helpers.tracing import Run, Runaway

TRIPLE = "the triple `(x, converged, iterations)`"


def number(value: Any) -> float | None:
    """`value` as a float if it is one number, bare or alone in an array."""
    while isinstance(value, list) and len(value) == 1:
        value = value[0]
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else None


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


def show(value: Any, digits: int = 6) -> str:
    """A value as a message quotes it."""
    if isinstance(value, float):
        return f"{value:.{digits}g}"
    if isinstance(value, list | tuple):
        items = [show(item, digits) for item in value[:6]] + ["..."] * (len(value) > 6)
        return f"({', '.join(items)})"
    return repr(value)[:80]


def show_apart(one: float, other: float) -> tuple[str, str]:
    """Two numbers, with enough digits to tell them apart."""
    digits = next((d for d in range(6, 17) if show(one, d - 1) != show(other, d - 1)), 17)
    return show(one, digits), show(other, digits)


def plural(count: int, word: str) -> str:
    return f"{count} {word}" + ("" if count == 1 else "es" if word.endswith("s") else "s")


@dataclass(frozen=True)
class Triple:
    """What can be made out of a result that should be `(x, converged, iterations)`."""

    x: Any  # a float, a list of floats, or None
    converged: bool | None = None
    passes: int | None = None
    in_order: bool = True


def read_triple(result: Any, dimension: int | None = None) -> Triple:
    """Read generously, so that a wrong shape does not hide a right `x`."""

    def point(value: Any) -> Any:
        return number(value) if dimension is None else numbers(value, dimension)

    if not isinstance(result, list) or not result or point(result) is not None:
        return Triple(point(result), in_order=False)
    parts = (result + [None, None])[:3]
    # Only a real bool, found out of its place, shows that the order is wrong.
    place = next((i for i in (1, 2, 0) if isinstance(parts[i], bool)), 1)
    converged = truth(parts.pop(place))
    if len(result) == 2 and not isinstance(result[place % 2], bool):  # (x, iterations)
        converged, parts[1] = None, result[1]
    x, count = point(parts[0]), number(parts[1])
    passes = int(count) if count is not None and count.is_integer() else None
    complete = None not in (converged, passes) and x is not None
    return Triple(x, converged, passes, complete and place == 1 and len(result) == 3)


def wrong_shape(run: Run, wanted: str, *costs: str) -> Mistake:
    """The result is not of the form that the contract gives, which `wanted` describes."""
    if run.result is None:
        return Mistake(
            "no-return",
            f"Your function returned None where {wanted} was due. Does every path through it "
            "end in `return`? Printing a value does not return it.",
            costs,
        )
    return Mistake(
        "wrong-shape", f"Your function returned {show(run.result)}; it must return {wanted}.", costs
    )


def crash(run: Run, *costs: str, when: str = "") -> Mistake:
    """The run raised or never ended. `when` finishes the sentence: " with maxiter=1"."""
    if run.error == Runaway.__name__:
        calls = sum(run.counts.values()) + run.scipy_calls
        where = f", at {run.error_line}" if run.error_line else ""
        return Mistake(
            "endless-loop",
            f"Your function did not finish{when}: it was stopped after "
            f"{plural(calls, 'evaluation')}{where}. Does every pass change what the loop's "
            "test looks at, and does the loop have a limit?",
            costs,
        )
    error = f"{run.error}: {run.error_text}" if run.error_text else run.error
    if run.raised(TypeError) and not run.error_line and not run.calls:
        return Mistake(
            "wrong-signature",
            f"Your function could not be called ({error}). The check passes every parameter "
            "of the contract, in the contract's order.",
            costs,
        )
    where = f" at {run.error_line}" if run.error_line else ""
    return Mistake("raises", f"Your function raised an error{when}{where}: {error}", costs)


def crashes(runs: Iterable[Run], *costs: str) -> Iterator[Mistake]:
    return (crash(run, *costs) for run in runs if run.error)


def never_called(runs: Sequence[Run], name: str, *costs: str) -> Mistake | None:
    """The function that was passed as `name` went unused."""
    if any(name in run.counts for run in runs):
        return None
    return Mistake(
        "ignores-argument",
        f"Your function never called the `{name}` that it was given. Does it use a function "
        "from elsewhere in the notebook in place of its own parameter?",
        costs,
    )


def no_search(runs: Sequence[Run], wanted: str) -> Mistake | None:
    """No run got beyond its first comparison, which leaves nothing to give points for."""
    if any(len(run.calls) > 3 for run in runs):
        return None
    run = runs[0]
    if run.error or run.result is None:
        return crash(run) if run.error else wrong_shape(run, wanted)
    return never_called(runs, "f") or Mistake(
        "no-search",
        f"Your function returned {show(run.result)} after {plural(len(run.calls), 'evaluation')}. "
        "Is a `return` inside the loop reached at once, or the loop's test the wrong way round?",
    )


def changed_input(runs: Iterable[Run], names: dict[int, str], *costs: str) -> Mistake | None:
    """An array argument was changed in place. `names` gives the arrays by position."""
    position = next((run.changed[0] for run in runs if run.changed), None)
    if position is None:
        return None
    return Mistake(
        "changes-input",
        f"Your function changed the caller's array `{names[position]}`. On an array, `+=` and "
        "`*=` write into the original; build a new array instead.",
        costs,
    )


def too_many_calls(run: Run, name: str, enough: int, work: str, *costs: str) -> Mistake | None:
    """More than `enough` evaluations of `name` went into `work`, such as "8 passes"."""
    if run.count(name) <= enough:
        return None
    return Mistake(
        "repeats-evaluations",
        f"Your function called `{name}` {run.count(name)} times for {work}; {enough} is enough. "
        "Keep each value for as long as it is needed.",
        costs,
    )


def among(point: float, points: Iterable[float], slack: float) -> bool:
    return any(abs(point - each) <= slack for each in points)


def distance(one: Any, other: Any) -> float:
    """Between two numbers or two vectors; infinite if either is missing or not a number."""
    if one is None or other is None:
        return math.inf
    gap = math.dist(one, other) if isinstance(one, list | tuple) else abs(one - other)
    return math.inf if math.isnan(gap) else float(gap)


def steps_along(x: Any, p: Any, points: Iterable[Any]) -> list[float]:
    """The different steps, other than 0, at which points lie along a line, in order."""
    rows = np.array([point for point in points if len(point) == len(x)]).reshape(-1, len(x))
    steps = ((rows - x) * p).sum(1) / np.dot(p, p)
    return [step for step in dict.fromkeys(steps.tolist()) if step]


def found(*mistakes: Mistake | None) -> Iterator[Mistake]:
    """Those of the rules' verdicts that are mistakes."""
    return (mistake for mistake in mistakes if mistake is not None)
