"""What is not yet an attempt at a method, in any exercise."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from lab_helpers.checks.model import Exercise, Mistake, Trial
from lab_helpers.checks.rules import crash, distinct, ignores_argument
from lab_helpers.checks.scoring import NOT_WRITTEN
from lab_helpers.tracing import Spinning, Watched
from lab_helpers.wording import plural, show

# Checking the input or the result takes a few points; a search takes more.
_POINTS_SHORT_OF_A_SEARCH = 4


def no_attempt(exercise: Exercise, trials: Sequence[Trial]) -> Mistake | None:
    """A mistake that leaves nothing to give points for."""
    runs = [run for trial in trials for run in trial.runs]
    first = runs[0]
    if all(run.raised(NotImplementedError) and not run.calls for run in runs):
        return Mistake(
            NOT_WRITTEN,
            f"`{exercise.name}` is not written yet. Put your code in place of its "
            "`raise NotImplementedError` line, and run that cell.",
        )
    if any(run.rule_calls for run in runs):
        return Mistake(
            "calls-checker",
            "Your function hands the search to the check's own rule for an iteration. Here the "
            "steps must be your own.",
        )
    own_points = [len(distinct(run.calls)) for run in runs if run.scipy_calls]
    if own_points and max(own_points) <= _POINTS_SHORT_OF_A_SEARCH and not exercise.allows_scipy:
        return Mistake(
            "calls-scipy",
            "Your function hands the search to SciPy. Comparing with SciPy is a separate task: "
            "here the steps must be your own.",
        )
    if spinning := [run for run in runs if run.raised(Spinning)]:
        return crash(spinning[0])
    if first.result is not None and all(not r.calls and r.result == first.result for r in runs):
        return Mistake(
            "hard-coded",
            f"Your function returned {show(first.result)} for every problem. The result must come "
            "from the arguments, not from a fixed number or the notebook's own variables.",
            run=first,
        )
    objective = trials[0].arguments[0][0]
    if isinstance(objective, Watched) and not any(run.calls or run.scipy_calls for run in runs):
        if first.error:
            return crash(first)
        if objective.name in first.counts:
            return Mistake(
                "ignores-argument",
                f"Your function gave `{objective.name}` only arrays of more than three points, "
                "which the check takes for a plot. Evaluate it where the method needs it.",
                run=first,
            )
        return replace(ignores_argument(objective.name), run=first)
    if all(len(run.calls) <= 3 for run in runs) and not first.error and is_blind(trials):
        return Mistake(
            "no-search",
            f"Your function returned {show(first.result)} after "
            f"{plural(len(first.calls), 'evaluation')}, and did just the same for a function with "
            "another minimizer. It does not search yet: if it has a loop, that ends at once.",
            run=first,
        )
    return None


def is_blind(trials: Sequence[Trial]) -> bool:
    """Whether it does the same on cases that differ in nothing but the objective."""
    behaviours = defaultdict(list)
    for trial in trials:
        run = trial.run
        settings = repr([each for each in trial.arguments[0] if not isinstance(each, Watched)])
        behaviours[settings].append(
            show([run.calls[-2:], len(run.calls), run.result, run.error], 9)
        )
    twins = [each for each in behaviours.values() if len(each) > 1]
    return bool(twins) and all(len(set(each)) == 1 for each in twins)
