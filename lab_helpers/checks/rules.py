"""Rules and wording that many exercises share."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from lab_helpers.problems import RHO, TAU
from lab_helpers.tracing import Run, Runaway
from lab_helpers.wording import plural as plural
from lab_helpers.wording import show as show
from lab_helpers.wording import show_apart as show_apart

from .model import Finding, Mistake, Untested

TRIPLE = "the triple `(x, converged, iterations)`"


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
    """The result is not of the form that the lab asks for, which `wanted` describes."""
    if run.result is None:
        message = f"Your function returned None, not {wanted}: it ended with no value to return."
        return Mistake("no-return", message, costs, run=run)
    message = f"Your function returned {show(run.result)}; it must return {wanted}."
    return Mistake("wrong-shape", message, costs, run=run)


def crash(run: Run, *costs: str, when: str = "") -> Mistake:
    """The run raised or never ended. `when` finishes the sentence: " with maxiter=1"."""
    where = f" at {run.error_line}" if run.error_line else ""
    if run.raised(Runaway):
        message = f"Your function did not finish{when}, and was stopped{where}."
        return Mistake("endless-loop", message, costs, run=run)
    error = f"{run.error}: {run.error_text}" if run.error_text else run.error
    if run.raised(TypeError) and not run.error_line and not run.calls:
        message = (
            f"Your function could not be called ({error}). The check passes every parameter "
            "that the exercise lists, in that order."
        )
        return Mistake("wrong-signature", message, costs, run=run)
    return Mistake("raises", f"Your function raised an error{when}{where}: {error}", costs, run=run)


def never_called(runs: Sequence[Run], name: str, *costs: str) -> Mistake | None:
    """The function that was passed as `name` went unused."""
    if any(name in run.counts for run in runs):
        return None
    message = (
        f"Your function never called the `{name}` that it was given. It must use its own "
        "parameter, and not a function from elsewhere in the notebook."
    )
    return Mistake("ignores-argument", message, costs, run=runs[0])


def changed_input(runs: Iterable[Run], names: dict[int, str], *costs: str) -> Mistake | None:
    """An array argument was changed in place. `names` gives the arrays by position."""
    run = next((run for run in runs if run.changed), None)
    if run is None:
        return None
    message = (
        f"Your function changed the caller's array `{names[run.changed[0]]}`. On an array, `+=` "
        "and `*=` write into the original."
    )
    return Mistake("changes-input", message, costs, run=run)


def too_many_calls(run: Run, name: str, enough: int, work: str, *costs: str) -> Mistake | None:
    """More than `enough` evaluations of `name` went into `work`, such as "8 passes"."""
    if run.count(name) <= enough:
        return None
    message = (
        f"Your function called `{name}` {run.count(name)} times for {work}; {enough} is enough."
    )
    if repeats := len(run.points(name)) - len(set(map(repr, run.points(name)))):
        message += f" {repeats} of the calls were at a point whose value it had seen before."
    return Mistake("repeats-evaluations", message, costs, run=run)


def repeats(run: Run, name: str, key: str, first: int = 60) -> Mistake | None:
    """One of the `first` different points was evaluated again. Later, rounding can do that."""
    seen: list[float] = []
    for x in run.points(name):
        if among(x, seen, 1e-12 * abs(x)):
            message = f"Your function evaluated `{name}` at {show(x)} more than once in one search."
            return Mistake("repeats-evaluations", message, [key], run=run)
        seen.append(x)
        if len(seen) > first:
            break
    return None


def rounded_ratio(
    run: Run, a: float, b: float, first: int = 0, slack: float = 1e-5
) -> Mistake | None:
    """The calls from the `first` on miss the golden points of [a, b], but only just."""
    shares = [(x - a) / (b - a) for x in run.points("f")[first : first + 6]]
    nearest = (min(shares, key=lambda x: abs(x - due), default=0) - due for due in (RHO, TAU))
    miss = max(map(abs, nearest))
    if not slack < miss < 5e-3:
        return None
    message = (
        f"Your points miss the golden positions by {miss:.1e} of the interval, as they do with a "
        "rounded ratio. The error grows with every pass."
    )
    return Mistake("rounded-ratio", message, ["steps"], 0.25, run=run)


def only_cause(fitting: Iterable[tuple[str, str]], otherwise: str) -> tuple[str, str]:
    """An id and words. Where two causes fit the runs, neither is known to be the one."""
    causes = dict(reversed(list(fitting)))
    return causes.popitem() if len(causes) == 1 else (otherwise, "")


def shared_causes(runs: Iterable[Iterable[tuple[str, str]]]) -> Iterator[tuple[str, str]]:
    """The causes that fit every run, in the words of the first."""
    first, *others = map(dict, runs)
    return (cause for cause in first.items() if all(cause[0] in each for each in others))


def outcome(run: Run) -> str:
    if run.raised(Runaway):
        return "never finished"
    return f"raised {run.error}" if run.error else f"returned {show(run.result)}"


def unblamed(findings: Iterable[Finding]) -> Iterator[Finding]:
    """For what may only follow from an earlier mistake: no tick, and no blame."""
    for each in findings:
        if isinstance(each, Mistake) and each.id not in ("wrong-shape", "no-return"):
            yield Untested(each.costs)
        else:
            yield each


def in_turn(*groups: Iterable[Finding | None]) -> Iterator[Finding]:
    """Tells the first group that holds a mistake. Those after it may only follow from that."""
    told = False
    for group in groups:
        findings = [each for each in group if each is not None]
        yield from unblamed(findings) if told else findings
        told = told or any(isinstance(each, Mistake) for each in findings)


def first_only(*findings: Finding | None) -> Iterator[Finding]:
    return in_turn(*([each] for each in findings))


def outside(run: Run, a: float, b: float, ends_allowed: bool = False) -> Mistake | None:
    for _, x in run.calls:
        if not (a < x < b or (ends_allowed and x in (a, b))):
            kind = "evaluates-end" if x in (a, b) else "leaves-interval"
            message = f"Your function evaluated at {show(x)}, which is not inside {show((a, b))}."
            return Mistake(kind, message, ["inside"], run=run)
    return None


def among(point: Any, points: Iterable[Any], slack: float) -> bool:
    return any(distance(point, each) <= slack for each in points)


def distance(one: Any, other: Any) -> float:
    """Between two numbers or two vectors; infinite unless both are that, and of one size."""
    if isinstance(one, list | tuple) and isinstance(other, list | tuple):
        return math.hypot(*map(distance, one, other)) if len(one) == len(other) else math.inf
    try:
        gap = float(abs(one - other))
    except TypeError:
        return math.inf
    return math.inf if math.isnan(gap) else gap


def steps_along(x: Any, p: Any, points: Iterable[Any]) -> list[float]:
    """The different steps, other than 0, at which points lie along a line, in order."""
    rows = np.array([point for point in points if len(point) == len(x)]).reshape(-1, len(x))
    steps = ((rows - x) * p).sum(1) / np.dot(p, p)
    return [step for step in dict.fromkeys(steps.tolist()) if step]


def found(*mistakes: Mistake | None) -> Iterator[Mistake]:
    """Those of the rules' verdicts that are mistakes."""
    return (mistake for mistake in mistakes if mistake is not None)
