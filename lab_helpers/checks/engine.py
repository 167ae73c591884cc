"""The three steps of a check: draw cases, observe the function on them, judge what was seen."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from random import Random
from typing import Any

import numpy as np

from lab_helpers.checks import exercises
from lab_helpers.checks.model import Exercise, Mark, Mistake, Result, Status, Trial, tidy
from lab_helpers.checks.rules import crash, show
from lab_helpers.tracing import Run, Runaway, hushed, record_hushed

Observation = list[list[Run]]

NOT_WRITTEN = "not-written"
# Checking the input or the result takes a few calls; a search takes more.
_CALLS_SHORT_OF_A_SEARCH = 4


@cache
def draw_cases(name: str, seed: int) -> Sequence[Any]:
    with np.errstate(all="ignore"):
        return exercises()[name].cases(Random(f"{name}/{seed}"))


def observe(exercise: Exercise, function: Callable[..., Any], cases: Sequence[Any]) -> Observation:
    """Run the function on every case. The only step that touches a student's code."""
    budget = exercise.budget
    observation: Observation = []
    exhausted = None  # filling the memory once is enough
    with hushed():
        for case in cases:
            observation.append([])
            for args in exercise.arguments(case):
                run = exhausted or record_hushed(function, args, budget)
                exhausted = run if run.raised(MemoryError) else None
                observation[-1].append(run)
                if run.error == Runaway.__name__:
                    budget = exercise.budget // 20  # one long wait is proof enough
    return observation


def judge(exercise: Exercise, cases: Sequence[Any], observation: Observation) -> Result:
    runs = [run for runs in observation for run in runs]
    if all(run.raised(NotImplementedError) for run in runs) and not any(r.calls for r in runs):
        return missing(
            exercise,
            f"`{exercise.name}` is not written yet. Put your code in place of its "
            "`raise NotImplementedError` line, and run that cell.",
        )
    if fatal := _no_attempt(exercise, runs):
        return score(exercise, [fatal])
    with np.errstate(all="ignore"):
        return score(exercise, exercise.judge([Trial(*pair) for pair in zip(cases, observation)]))


def examine(name: str, function: Callable[..., Any], seed: int) -> Result:
    """All three steps, in this process."""
    exercise, cases = exercises()[name], draw_cases(name, seed)
    return judge(exercise, cases, observe(exercise, function, cases))


def missing(exercise: Exercise, why: str) -> Result:
    return score(exercise, [Mistake(NOT_WRITTEN, why)])


def score(exercise: Exercise, found: Iterable[Mistake]) -> Result:
    """Points for the criteria that no mistake fails. Each kind of mistake is told once."""
    found = list(found)
    keys = [criterion.key for criterion in exercise.criteria]
    lost = dict.fromkeys(keys, 0.0)
    first: dict[str, Mistake] = {}
    for mistake in found:
        first.setdefault(mistake.id, mistake)
        for key in mistake.costs or keys:
            lost[key] = max(lost[key], mistake.share)
    marks = [
        Mark(each.title, tidy(each.points * (1 - lost[each.key])), each.points, not lost[each.key])
        for each in exercise.criteria
    ]
    total = tidy(sum(mark.score for mark in marks))
    status: Status = "passed" if not found else "partial" if total else "failed"
    if NOT_WRITTEN in first:
        status = "missing"
    return Result(exercise.name, status, total, exercise.points, marks, list(first.values()))


def _no_attempt(exercise: Exercise, runs: list[Run]) -> Mistake | None:
    """The mistakes that leave nothing to give points for, in any exercise."""
    through_scipy = [run for run in runs if run.scipy_calls]
    if (
        through_scipy
        and not exercise.allows_scipy
        and all(sum(run.counts.values()) <= _CALLS_SHORT_OF_A_SEARCH for run in through_scipy)
    ):
        return Mistake(
            "calls-scipy",
            "Your function hands the search to SciPy. Comparing with SciPy is a separate task: "
            "here the steps must be your own.",
        )
    # A ValueError on just some cases may be the guard that the contract asks for.
    if all(run.error for run in runs) and len({run.raised(ValueError) for run in runs}) == 1:
        return crash(runs[0])
    result = runs[0].result
    if result is not None and all(not r.calls and r.result == result for r in runs):
        return Mistake(
            "hard-coded",
            f"Your function returned {show(result)} for every problem. The check makes up new "
            "problems, so the result must come from the arguments, not from a fixed number or "
            "the notebook's own variables.",
        )
    return None
