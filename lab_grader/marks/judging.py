"""From what a confined process reported to the verdict on a file, judged out of its reach."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from lab_grader import limits
from lab_grader.running.job import Job
from lab_grader.running.watching import (
    CRASHED,
    FILLED_DISK,
    TOO_BIG,
    TOO_SLOW,
    Outcome,
)
from lab_helpers.checks import exercises
from lab_helpers.checks.engine import judge
from lab_helpers.checks.model import Mark, Mistake, Result
from lab_helpers.checks.scoring import score
from lab_helpers.tasks import all_tasks
from lab_helpers.tasks.judging import judge as judge_task
from lab_helpers.tracing import Run

_LOST = {
    TOO_SLOW: ("endless-loop", "Does every iteration change what the loop's test looks at?"),
    TOO_BIG: ("out-of-memory", "Does a list or an array grow without end?"),
    FILLED_DISK: ("fills-disk", "An answer need not write any file."),
    CRASHED: ("crashes", "Look for a call that exits, or recursion without end."),
}
_TASK_CRITERION = "Gives what the task asks for"
_NOT_IN_THE_MODULE = re.compile(r"module '[\w.]+' has no attribute|was removed in the NumPy")

# What an answer leans on, by kind:
#   installed, absent  the packages that it uses, beyond the labs' own
#   fault              what failed outside its own steps: a statement, a file, a name in a library
#   error              an error of its own that another version of Python might not raise
#   scipy              how often SciPy's optimizers called the objective
Leans = dict[str, list[str]]


@dataclass
class Verdict:
    results: dict[str, Result] = field(default_factory=dict)  # the exercises that it defines
    notes: list[str] = field(default_factory=list)
    leans: dict[str, Leans] = field(default_factory=dict)  # by exercise
    finished: bool = True
    reused: bool = False  # from an earlier run, not just from a classmate's identical code


def merit(result: Result) -> tuple[float, bool, bool]:
    return result.score, result.passed, result.status != "missing"


def verdict_of(job: Job, outcome: Outcome) -> Verdict:
    verdict = Verdict(notes=list(dict.fromkeys(outcome.notes)), finished=outcome.finished)
    if (more := len(verdict.notes) - limits.NOTES) > 1:
        verdict.notes[limits.NOTES :] = [f"{more} more statements had trouble."]
    for name, kind, text in outcome.leans:
        verdict.leans.setdefault(name, {}).setdefault(kind, []).append(text)
    for name in job.tasks:
        steps = reversed(outcome.versions.get(name, {}))
        seen = [_judged_task(name, outcome.observed[s]) for s in steps if s in outcome.observed]
        if seen:
            verdict.results[name] = max(seen, key=merit)
    for name, cases in job.cases.items():
        if name in outcome.versions:
            _count_best_version(name, cases, outcome, verdict)
        written = name in verdict.results and verdict.results[name].status != "missing"
        if name in outcome.undefined and not written:
            event, text = outcome.undefined[name]
            kind = "syntax-error" if event == "broken" else "raises"
            verdict.results[name] = _failed(name, kind, text)
    return verdict


def _count_best_version(
    name: str, cases: Sequence[Any], outcome: Outcome, verdict: Verdict
) -> None:
    versions = outcome.versions[name]
    # Of equals the first here counts: the latest, and one under the exercise's own name.
    steps = sorted(versions, key=lambda step: not versions[step].alias)[::-1]
    judged = {}
    for step in steps:
        judged[step] = _judged(name, cases, step, outcome)
        if judged[step][0].passed:
            break
    best = max(judged, key=lambda step: merit(judged[step][0]))
    verdict.results[name], leans = judged[best]
    verdict.leans[name] = leans | verdict.leans.get(name, {})
    where, alias = versions[best]
    if alias:
        what = f"`{alias}`" if alias.isidentifier() and alias != name else "this function"
        verdict.notes.append(f"{where}: {what} is checked as `{name}`, and counted as that.")
    elif len({versions[step].where for step in judged if not versions[step].alias}) > 1:
        verdict.notes.append(f"`{name}` is defined more than once. The best counted ({where}).")


def _judged(name: str, cases: Sequence[Any], step: str, outcome: Outcome) -> tuple[Result, Leans]:
    if cause := outcome.lost.get(step):
        kind, hint = _LOST[cause]
        return _failed(name, kind, f"Your function {cause}. {hint}"), {}
    exercise = exercises()[name]
    try:
        observation = [[Run(**run) for run in runs] for runs in outcome.observed[step]]
        leans = _leans(name, [run for runs in observation for run in runs])
        return judge(exercise, cases, observation), leans
    except Exception as error:  # the report came from beside the student's code: it may be anything
        why = f"What this function did could not be judged ({type(error).__name__})."
        return _failed(name, "cannot-judge", why), {}


def _judged_task(name: str, observed: Any) -> Result:
    """Out of 1: all or nothing."""
    found = judge_task(all_tasks()[name], observed)
    if found.status == "passed":
        return Result(name, "passed", 1, 1, [Mark(_TASK_CRITERION, 1, 1, True)])
    kind = "not-written" if found.status == "missing" else "wrong-result"
    marks = [Mark(_TASK_CRITERION, 0, 1, False)]
    return Result(name, found.status, 0, 1, marks, [Mistake(kind, found.message)])


def _leans(name: str, runs: Sequence[Run]) -> Leans:
    leans: Leans = {}
    for run in runs:
        text = f"it raised {run.error}: {run.error_text}"[:300]
        if run.raised(OSError) or run.raised(ImportError) or _NOT_IN_THE_MODULE.search(text):
            leans.setdefault("fault", [text])
        elif run.raised(AttributeError) or run.raised(TypeError):
            leans.setdefault("error", [text])
    calls = sum(run.scipy_calls for run in runs)
    if calls and not exercises()[name].allows_scipy:
        leans["scipy"] = [f"{calls:,}"]
    return leans


def _failed(name: str, kind: str, message: str) -> Result:
    return score(exercises()[name], [Mistake(kind, message)])
