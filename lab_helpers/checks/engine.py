"""The three steps of a check: draw cases, observe the function on them, judge what was seen."""

import contextlib
import inspect
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from lab_helpers.checks import exercises
from lab_helpers.checks.attempts import is_blind, no_attempt
from lab_helpers.checks.evidence import gather
from lab_helpers.checks.model import Arguments, Exercise, Mistake, Result, Trial, Unsolved, Untested
from lab_helpers.checks.scoring import score
from lab_helpers.problems import Variation
from lab_helpers.tracing import Run, Runaway, Spinning
from lab_helpers.tracing.dependencies import uses_a_labs_checks
from lab_helpers.tracing.quiet import silenced
from lab_helpers.tracing.recording import record_into
from lab_helpers.tracing.replay import replay

Function = Callable[..., Any]
Observation = list[list[Run]]  # the runs on each case

_BUDGET_AFTER_A_RUNAWAY = 700  # one long wait is proof enough
# A function that loses this much more of the points on a new seed has learnt results by heart.
_LEARNT_BY_HEART = 0.6


@cache
def draw_cases(name: str, seed: int) -> Sequence[Any]:
    return new_cases(exercises()[name], seed)


def judge(exercise: Exercise, cases: Sequence[Any], observation: Observation) -> Result:
    """The seed decides whether a function passes. If not, it gets the card that the student saw.

    A search gone wrong can turn on its last digit, and its score must not.
    """
    result = _card(exercise, cases, observation[: len(cases)])
    if result.passed or len(observation) == len(cases):
        return result
    usual = _card(exercise, new_cases(exercise, 0), observation[len(cases) :])
    if usual.passed or usual.score - result.score > _LEARNT_BY_HEART * exercise.points:
        return result
    return usual


def examine(name: str, function: Function, seed: int) -> Result:
    """All three steps, in this process."""
    exercise, cases = exercises()[name], draw_cases(name, seed)
    observation, verdict = observe_and_judge(exercise, function, cases)
    if verdict is not None and verdict.passed:  # it needs no evidence, so it is the card
        return verdict
    return judge(exercise, cases, observation)


def new_cases(exercise: Exercise, seed: int) -> Sequence[Any]:
    with np.errstate(all="ignore"):
        return exercise.cases(Variation(exercise.name, seed))


def _exhausts_the_machine(run: Run) -> bool:
    """It filled the memory, or looped without a call: it is not run a second time."""
    return run.raised(MemoryError) or run.raised(Spinning)


def observe_and_judge(
    exercise: Exercise, function: Function, cases: Sequence[Any]
) -> tuple[Observation, Result | None]:
    """Run the function on every case. The only step that touches a student's code.

    One that fails is run on the cases of seed 0 as well, which `judge` explains. The verdict has no
    evidence, and is None if the runs could not be judged.
    """
    with silenced(function):
        observation, verdict = _observe(exercise, function, cases)
        failed = verdict is not None and any(each.run for each in verdict.mistakes[:1])
        if failed and not _exhausts_the_machine(observation[-1][-1]):
            usual = new_cases(exercise, 0)
            if repr(exercise.arguments(usual[0])) != repr(exercise.arguments(cases[0])):
                observation += _observe(exercise, function, usual)[0]
    return observation, verdict


def _observe(
    exercise: Exercise, function: Function, cases: Sequence[Any]
) -> tuple[Observation, Result | None]:
    """The runs, and a first verdict on them, unless they could not be judged."""
    called, budget, last = _by_position(function, exercise.keywords), exercise.budget, Run()

    def run(args: Arguments) -> Run:
        nonlocal budget, last
        if _exhausts_the_machine(last):
            return replace(last)
        last = record_into(Run(), called, args, budget)
        if last.raised(Runaway):
            budget = min(budget, _BUDGET_AFTER_A_RUNAWAY)
        return last

    trials = []
    for case in cases:
        planned = exercise.arguments(case)
        runs = list(map(run, planned))
        more = exercise.follow_up(Trial(case, runs, planned))
        trials.append(Trial(case, [*runs, *map(run, more)], [*planned, *more]))
    if uses_a_labs_checks(function):
        trials[0].run.rule_calls += 1
    # In grading, this verdict only picks the run to replay. The one that counts is reached in
    # another process, which the student's code cannot have changed.
    verdict = None
    with contextlib.suppress(Exception):
        verdict = _verdict(exercise, trials)
        failing = _failing_call(trials, verdict)
        if failing and not failing[1].raised(MemoryError):
            _, failing_run, args = failing
            failing_run.printed, failing_run.variables = replay(called, args)
    return [list(trial.runs) for trial in trials], verdict


def _by_position(function: Function, keywords: Sequence[str]) -> Function:
    """`function`, taking by position any of the last arguments that it made keyword-only."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return function
    keyword_only = {each.name for each in parameters if each.kind is each.KEYWORD_ONLY}
    names = [name for name in keywords if name in keyword_only]
    if not names:
        return function
    return lambda *args: function(*args[: -len(names)], **dict(zip(names, args[-len(names) :])))


def _card(exercise: Exercise, cases: Sequence[Any], observation: Observation) -> Result:
    """The verdict, with the evidence for its first mistake."""
    with np.errstate(all="ignore"):
        trials = [_trial(exercise, *pair) for pair in zip(cases, observation, strict=True)]
        result = _verdict(exercise, trials)
        if not (failing := _failing_call(trials, result)):
            return result
        evidence = gather(exercise, *failing)
    if result.mistakes[0].id == "changes-input":  # which no table of its iterations would show
        evidence = evidence._replace(table=None)
    first, *others = (replace(each, run=None) for each in result.mistakes)
    first = replace(first, departure=first.departure or evidence.departure)
    return replace(result, mistakes=[first, *others], evidence=evidence)


def _trial(exercise: Exercise, case: Any, runs: Sequence[Run]) -> Trial:
    arguments = list(exercise.arguments(case))
    if len(runs) >= len(arguments):
        arguments += exercise.follow_up(Trial(case, runs[: len(arguments)], arguments))
    if len(runs) != len(arguments):
        raise ValueError("the wrong number of runs")
    return Trial(case, runs, arguments)


def _failing_call(trials: Sequence[Trial], result: Result) -> tuple[Trial, Run, Arguments] | None:
    """The run that shows the first mistake."""
    for trial in trials:
        for run, args in zip(trial.runs, trial.arguments):
            if result.mistakes and run is result.mistakes[0].run:
                return trial, run, args
    return None


def _verdict(exercise: Exercise, trials: Sequence[Trial]) -> Result:
    if fatal := no_attempt(exercise, trials):
        return score(exercise, [fatal])
    findings = list(exercise.judge(trials))
    mistakes = [each for each in findings if isinstance(each, Mistake)]
    if mistakes and all(run.error for trial in trials for run in trial.runs):
        no_ticks = Untested([each.key for each in exercise.criteria])  # without one result
        return score(exercise, [mistakes[0], no_ticks])
    if mistakes and is_blind(trials):
        findings.append(Unsolved("acts on the values that it sees", 0.2))
    return score(exercise, findings)
