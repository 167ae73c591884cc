"""Promises that many exercises make."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from lab_helpers.checks.model import Arguments, Mistake
from lab_helpers.checks.promises import DOUBTFUL, NOT_TESTED, EdgeCase, Promise, Trace, Verdict
from lab_helpers.checks.rules import among, ignores_argument, number, outcome, wrong_shape
from lab_helpers.problems import RHO, TAU
from lab_helpers.wording import show


def returns(wanted: str, has_its_form: Callable[[Any], Any]) -> Promise:
    """The result has the form that `wanted` describes. `has_its_form` is given a trace."""

    def test(trace: Trace) -> Verdict:
        if trace.run.error:
            return NOT_TESTED if trace.solved else DOUBTFUL
        return None if has_its_form(trace) else wrong_shape(trace.run, wanted)

    return Promise("returns", test)


def returns_one_number(wanted: str) -> Promise:
    return returns(f"{wanted}, one number", lambda trace: number(trace.result) is not None)


def leaves_unchanged(criterion: str, names: dict[int, str]) -> Promise:
    """No array is changed in place. `names` has each array's position among the arguments."""

    def test(trace: Trace) -> Verdict:
        if not trace.run.changed:
            return None
        return Mistake(
            "changes-input",
            f"Your function changed the caller's array `{names[trace.run.changed[0]]}`. On an "
            "array, `+=` and `*=` write into the original.",
        )

    return Promise(criterion, test)


def must_call(name: str, criterion: str) -> Promise:
    """The function that is passed as `name` is called."""

    def test(trace: Trace) -> Verdict:
        if trace.run.error or any(each.run.count(name) for each in trace.all_traces):
            return None
        return ignores_argument(name)

    return Promise(criterion, test)


def must_refuse(args: Arguments, why: str) -> EdgeCase:
    """A call that must raise ValueError, under the criterion "guard". `why` is a sentence."""
    return EdgeCase(args, Promise("guard", partial(_raises_value_error, why)))


def _raises_value_error(why: str, trace: Trace) -> Verdict:
    if trace.run.raised(ValueError):
        return None
    message = f"{why} You must raise `ValueError` here, but your function {outcome(trace.run)}."
    return Mistake("no-guard", message)


def within_allowance(trace: Trace, name: str, allowed: int, work: str) -> Verdict:
    """At most `allowed` evaluations of `name` went into `work`, such as "8 iterations"."""
    run = trace.run
    if run.count(name) <= allowed:
        return None
    message = (
        f"Your function called `{name}` {run.count(name)} times in {work}; {allowed} is enough."
    )
    if repeats := len(run.points(name)) - len(set(run.points(name))):
        message += f" {repeats} of the calls were at a point whose value it had seen before."
    return Mistake("repeats-evaluations", message)


def no_point_twice(points: Sequence[float]) -> Verdict:
    for k, x in enumerate(points):
        if among(x, points[:k], 1e-12 * abs(x)):
            message = f"Your function evaluated `f` at {show(x)} more than once in one search."
            return Mistake("repeats-evaluations", message)
    return None if len(points) > 4 else NOT_TESTED


def stays_inside(trace: Trace, a: float, b: float, ends_allowed: bool = False) -> Verdict:
    for _, x in trace.run.calls:
        if not (a < x < b or (ends_allowed and x in (a, b))):
            kind = "evaluates-end" if x in (a, b) else "leaves-interval"
            message = f"Your function evaluated at {show(x)}, which is not inside {show((a, b))}."
            return Mistake(kind, message)
    return None if len(set(trace.run.calls)) > 4 else NOT_TESTED


def rounded_ratio(
    points: Sequence[float], a: float, b: float, slack: float = 1e-5
) -> Mistake | None:
    """The first of these points miss the golden positions in [a, b], but only just."""
    shares = [(x - a) / (b - a) for x in points[:6]]
    miss = max(min((abs(x - golden) for x in shares), default=1) for golden in (RHO, TAU))
    if not slack < miss < 5e-3:
        return None
    message = (
        f"Your points miss the golden positions by {miss:.1e} of the interval, as they do with a "
        "rounded ratio. The error grows with every iteration."
    )
    return Mistake("rounded-ratio", message, share=0.25)
