"""Judges the runs that `Method.arguments` asks for.

Each criterion is judged against what the function itself did, so that one slip costs one
criterion: a loop that stops late may still count its passes and report its flag truly.
"""

from collections.abc import Iterator, Sequence

from lab_helpers.checks.iteration.control import control, control_off_the_path
from lab_helpers.checks.iteration.ladder import Ladder, Seen, read_ladder
from lab_helpers.checks.iteration.method import NO_CAP, Method, Search
from lab_helpers.checks.iteration.steps import first_wrong_step, never_iterates, wrong_value
from lab_helpers.checks.model import Mistake, Trial
from lab_helpers.checks.rules import (
    TRIPLE,
    crash,
    distance,
    never_called,
    show,
    show_apart,
    wrong_shape,
)


def judge_iteration(method: Method, trials: Sequence[Trial[Search]]) -> Iterator[Mistake]:
    ladders = [read_ladder(method, trial) for trial in trials]
    seen = [each for ladder in ladders for each in ladder.loose]
    unused = never_called([each.run for each in seen], method.objective, "steps", "stop")
    if not any(_iterates(ladder) for ladder in ladders):
        yield from never_iterates(ladders, unused)
        return
    astray = any(each.said.x is not None and each.place is None for each in seen)
    wrong_step = unused or first_wrong_step(method, ladders)
    if wrong_step:
        yield wrong_step
    elif astray:
        yield wrong_value(ladders)
    # A search gone astray overflows or divides by zero; that is no second mistake.
    yield from _unreadable([each for each in seen if not (wrong_step and each.run.error)])
    if wrong_step or astray:
        yield from control_off_the_path(ladders)
    else:
        mistakes = list(control(method, ladders))
        yield from mistakes
        if not mistakes and all(each.said.in_order for each in seen):
            yield from _tight_runs(method, ladders)


def _iterates(ladder: Ladder) -> bool:
    returned = {repr(each.said.x) for each in ladder.loose}
    return len(ladder.full.run.calls) > 3 or len(returned) > 1


def _unreadable(seen: Sequence[Seen]) -> Iterator[Mistake]:
    """Runs that raised, or returned something other than a triple."""
    finishes = any(each.cap == NO_CAP and not each.run.error for each in seen)
    one_short = any(each.cap == 2 and each.place == 1 for each in seen)
    for each in seen:
        if not each.run.error:
            continue
        if each.cap == NO_CAP or not finishes:
            yield crash(each.run, "stop", when=" on a run that should converge")
        elif not (each.cap == 1 and one_short):  # there, a loop that never ran is the cause
            yield crash(each.run, "limit", when=f" with maxiter={each.cap}")
    returned = [each for each in seen if not each.run.error]
    odd = next((each for each in reversed(returned) if not each.said.in_order), None)
    if odd:
        costs = ["returns"]
        costs += ["flag"] * all(each.said.converged is None for each in returned)
        costs += ["count"] * all(each.said.passes is None for each in returned)
        costs += ["stop", "limit"] * all(each.said.x is None for each in returned)
        when = f" (with maxiter={odd.cap})" * (odd.cap != NO_CAP)
        yield wrong_shape(odd.run, TRIPLE + when, *costs)


def _tight_runs(method: Method, ladders: Sequence[Ladder]) -> Iterator[Mistake]:
    """A long run shows what a short one cannot: drift, rounding, a floor under `tol`."""
    for ladder in ladders:
        search, seen = ladder.search, ladder.tight
        n, when = search.tight_passes, f" with tol={search.tight:.3g}"
        if seen.run.error:
            yield crash(seen.run, "stop", when=when)
        elif (seen.said.converged, seen.said.passes) != (True, n):
            yield method.diagnose(search, seen.run) or Mistake(
                "wrong-stop",
                f"Your function returned {show(seen.run.result)}{when}, where pass {n} is the "
                "first to move by less. Larger tolerances work: does the test use anything "
                "besides the last move and `tol`, or the loop a limit besides `maxiter`?",
                ["stop"],
            )
        elif distance(seen.said.x, search.curve.minimizer) > 5 * search.tight:
            yours, due = show_apart(seen.said.x or 0.0, search.curve.minimizer)
            yield method.diagnose(search, seen.run) or Mistake(
                "wrong-estimate",
                f"Your function returned x = {yours}{when}, but the minimizer is {due}. Is "
                "something rounded along the way?",
                ["returns"],
            )
        elif drift := method.diagnose(search, seen.run):
            yield drift
