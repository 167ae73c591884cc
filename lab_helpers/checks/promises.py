"""A check is an ordered list of promises, each a small test of one run.

The card tells the first promise that some run breaks. A later one that is broken may only follow
from it, so its criterion is "not tested yet". So is a promise that no run put to the test. If
none is broken, every criterion is met.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from enum import Enum
from typing import Any, NamedTuple

from lab_helpers.checks.model import (
    Arguments,
    Criterion,
    Exercise,
    Finding,
    Mistake,
    Trial,
    Unsolved,
    Untested,
    View,
)
from lab_helpers.checks.rules import crash
from lab_helpers.problems import Variation
from lab_helpers.tracing import Run


class Unknown(Enum):
    NOT_TESTED = "this run cannot show the promise; another may"
    DOUBTFUL = "this run may break it, through a mistake that is told elsewhere: no tick"


NOT_TESTED = Unknown.NOT_TESTED
DOUBTFUL = Unknown.DOUBTFUL
# What a test says of one run: None if the promise is kept, or else what is wrong. Plain words give
# way to the error of a run that raised; a Mistake does not.
Verdict = Mistake | str | Unknown | None


class Trace:
    """One call of the student's function, as a promise sees it. An exercise may extend it."""

    def __init__(self, case: Any, args: Arguments, run: Run) -> None:
        self.case, self.args, self.run, self.result = case, args, run, run.result
        self.siblings: list[Any] = [self]  # the traces of this case, in the order of `arguments`
        self.all_traces: list[Any] = [self]  # those of every case

    @property
    def solved(self) -> bool:
        """False if this run missed the exercise's goal, which puts a ceiling on the score."""
        return True

    def view(self) -> View:
        """The table and the picture that the card shows of this run."""
        return View()


class Slip(NamedTuple):
    """A known cause. It is named if it, and no other, fits every run that tested the promise.

    That includes the runs that kept it: `fits` is true if a function with this slip would have done
    the same.
    """

    id: str
    advice: str
    fits: Callable[[Any], Any]
    share_lost: float = 1  # of the criterion's points


class Promise(NamedTuple):
    criterion: str  # its key; or "" if nothing can be tested while this promise is broken
    test: Callable[[Any], Verdict]
    slips: Sequence[Slip] = ()


class EdgeCase(NamedTuple):
    """A call outside the usual, such as one that must be refused. Only its own promise sees it."""

    args: Arguments
    promise: Promise


# Promises in an inner list cannot cause one another's failure, so each that is broken is told.
Promises = Sequence[Promise | list[Promise]]


def is_kept(test: Callable[[Any], Verdict], trace: Trace) -> bool:
    """For a promise that depends on another: this run put that to the test, and kept it."""
    return test(trace) is None


def exercise(
    name: str,
    criteria: Sequence[Criterion],
    cases: Callable[[Variation], Sequence[Any]],
    promises: Promises,
    *,
    trace: type[Trace] = Trace,
    arguments: Callable[[Any], Sequence[Arguments]] = lambda case: [tuple(case)],
    follow_up: Callable[[list[Any]], Sequence[Arguments]] = lambda traces: (),
    goal: str = "finds the minimizer",
    **options: Any,
) -> Exercise:
    """An exercise that is judged by its promises. See docs/checks.md.

    `arguments` gives the calls to make on one case, and `follow_up` any more that their traces call
    for. `options` are further fields of `Exercise`.
    """

    def read(trial: Trial) -> list[Trace]:
        kind = Trace if isinstance(trial.case, EdgeCase) else trace
        traces = [kind(trial.case, *call) for call in zip(trial.arguments, trial.runs)]
        for each in traces:
            each.siblings = traces
        return traces

    def judge(trials: Sequence[Trial]) -> Iterator[Finding]:
        return _judge(promises, [each for trial in trials for each in read(trial)], goal)

    return Exercise(
        name,
        criteria,
        cases,
        lambda case: [case.args] if isinstance(case, EdgeCase) else arguments(case),
        judge,
        view=lambda trial, run: next(each for each in read(trial) if each.run is run).view(),
        follow_up=lambda trial: () if isinstance(trial.case, EdgeCase) else follow_up(read(trial)),
        **options,
    )


def _judge(promises: Promises, traces: list[Trace], goal: str) -> Iterator[Finding]:
    usual = [each for each in traces if not isinstance(each.case, EdgeCase)]
    for each in usual:
        each.all_traces = usual
    groups = [each if isinstance(each, list) else [each] for each in promises]
    findings = [[_finding(promise, usual) for promise in group] for group in groups]
    findings += [[_finding(each.case.promise, [each])] for each in traces if each not in usual]

    broken = [each for group in findings for each in group if isinstance(each, Mistake)]
    told = next((group for group in findings if any(each in broken for each in group)), [])
    for group in findings:
        for finding in group:
            if isinstance(finding, Untested):
                yield finding
            elif finding and group is told:
                # A cheap slip does not excuse a dear one on the same criterion.
                share = max(each.share for each in broken if each.costs == finding.costs)
                yield replace(finding, share=share)
            elif finding:
                yield Untested(finding.costs)
    if not all(each.solved for each in usual):
        yield Unsolved(goal)


def _finding(promise: Promise, traces: Sequence[Trace]) -> Mistake | Untested | None:
    """How a promise fared on all the runs. None if it was kept."""
    costs = [promise.criterion] if promise.criterion else []
    verdicts = [(trace, promise.test(trace)) for trace in traces]
    tested = [(trace, verdict) for trace, verdict in verdicts if not isinstance(verdict, Unknown)]
    mistakes = [_mistake(promise, trace.run, verdict) for trace, verdict in tested if verdict]
    if not mistakes:
        is_doubtful = any(verdict is DOUBTFUL for _, verdict in verdicts)
        return Untested(costs) if is_doubtful or not tested else None
    # An error tells less than a wrong number does.
    mistake = replace(min(mistakes, key=lambda each: each.id == "raises"), costs=costs)
    fitting = {s.id: s for s in promise.slips if all(s.fits(trace) for trace, _ in tested)}
    if len(fitting) != 1 or mistake.id == "raises":
        return mistake
    (slip,) = fitting.values()
    return replace(
        mistake, id=slip.id, message=f"{mistake.message} {slip.advice}", share=slip.share_lost
    )


def _mistake(promise: Promise, run: Run, verdict: Verdict) -> Mistake:
    if isinstance(verdict, Mistake):
        return replace(verdict, run=run)
    if run.error:
        return crash(run)
    return Mistake(f"wrong-{promise.criterion}".replace("_", "-"), str(verdict), run=run)
