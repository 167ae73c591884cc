"""`brent`, judged by what it achieves and spends, since sound versions differ in their steps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lab_helpers.checks.loop import (
    LIMIT_AND_FLAG,
    RETURNS_AND_COUNT,
    Ladder,
    Loop,
    by_evaluations,
    judge_loop,
)
from lab_helpers.checks.model import (
    Criterion,
    Exercise,
    Finding,
    Mistake,
    Trial,
    Unsolved,
    Untested,
    View,
)
from lab_helpers.checks.rules import (
    crash,
    distance,
    first_only,
    found,
    in_turn,
    outside,
    plural,
    show,
    show_apart,
    unblamed,
)
from lab_helpers.tracing import Run, Watched

from .steps import Step, read_steps
from .valleys import KINK, LOPSIDED, MAXITER, Valley, cases

LEEWAY = 10  # books scale tol by 1/3, by 2, or by |x|, which is kept below 3 here
ALLOWANCE = 28  # mean evaluations on the smooth cases; golden section needs about 36


@dataclass(frozen=True)
class Search:
    """One run, and what it was asked to do."""

    case: Valley
    tol: float
    cap: int
    run: Run

    @cached_property
    def points(self) -> list[float]:
        return self.run.points("f")

    @cached_property
    def loop(self) -> Loop:
        return by_evaluations(self.run, self.cap, "f", uncounted=1)

    @cached_property
    def best(self) -> float:
        inside = [x for x in self.points if self.case.a < x < self.case.b] or [self.case.a]
        return inside[int(np.argmin(self.case.curve.f(inside)))]

    @property
    def x(self) -> float:
        return self.best if self.loop.said.x is None else self.loop.said.x

    def is_close(self, x: float) -> bool:
        return distance(x, self.case.curve.minimizer) <= LEEWAY * self.tol

    def steps(self, count: int = 40) -> list[Step]:
        return read_steps(
            self.case.curve.f, self.case.a, self.case.b, self.points[:count], self.tol
        )


def _searches(trial: Trial[Valley]) -> list[Search]:
    return [Search(trial.case, *limits, run) for limits, run in zip(trial.case.limits, trial.runs)]


def _judge(trials: Sequence[Trial[Valley]]) -> Iterator[Finding]:
    by_case = [_searches(trial) for trial in trials]
    searches = [each for runs in by_case for each in runs]
    full = [each for each in searches if each.cap == MAXITER]
    if all(len(set(each.points)) <= 4 for each in full):
        run = full[0].run
        points = plural(len(set(full[0].points)), "point")
        message = (
            f"Your function returned {show(run.result)} after evaluating `f` at only {points}."
        )
        yield crash(run) if run.error else Mistake("no-search", message, run=run)
        return
    strays = (outside(each.run, each.case.a, each.case.b) for each in searches)
    yield from in_turn(strays, _achievements(full))
    ladders = [Ladder([each.loop for each in runs if each.tol == runs[0].tol]) for runs in by_case]
    bookkeeping = [*found(*map(_not_the_best, searches)), *judge_loop(ladders)]
    if any(each.run.error or not each.is_close(each.best) for each in full if each.case.smooth):
        bookkeeping = list(unblamed(bookkeeping))
    yield from bookkeeping
    smooth = [each for each in full if each.case.smooth]
    if any(distance(each.loop.said.x, each.case.curve.minimizer) > 1e-3 for each in smooth):
        yield Unsolved()


def _achievements(full: Sequence[Search]) -> Iterator[Finding]:
    """Does it arrive, does it stop there, and at what cost? Only the first answer is told."""
    smooth = [each for each in full if each.case.smooth]
    on_smooth = next(found(*map(_arrival, smooth)), None) or _no_parabolas(smooth)
    on_rough = sorted(
        found(*(_arrival(each) for each in full if not each.case.smooth)), key=lambda m: -m.share
    )
    faults = list(found(_ignores_tol(full), on_smooth, *on_rough[:1], _too_slow(smooth)))
    failing = [each for each in full if faults and each.run is faults[0].run]
    if side := _smaller_side(failing, count=20) or _smaller_side(full, count=2):
        faults.insert(0, replace(side, costs=faults[0].costs if faults else ["rough"]))
    yield from first_only(*faults)
    if on_smooth:
        yield Untested(["speed"])
    if on_smooth and on_smooth.id == "no-parabolic-steps":  # so it has nothing to fall back from
        yield Untested(["rough"])


def _arrival(search: Search) -> Mistake | None:
    case, run, key = search.case, search.run, "smooth" if search.case.smooth else "rough"
    if run.error:
        return crash(run, key)
    ran_out = run.count("f") >= MAXITER
    yours, due = show_apart(search.x, case.curve.minimizer)
    facts = f"With tol={search.tol:g} your function returned x = {yours}; the minimizer is {due}."
    if ran_out and case.curve.shape == LOPSIDED:
        return None
    if ran_out and search.is_close(search.best):
        message = f"Your function found the minimizer, but did not stop in {MAXITER} passes."
        return Mistake("does-not-converge", message, [key], run=run)
    if ran_out:
        message = f"{facts} It used up all {MAXITER} passes."
        return Mistake("does-not-converge", message, [key], run=run)
    # On a smooth function a short step is fair evidence. Elsewhere it is right only by luck.
    known = [case.a, case.b, *search.points]
    sides = ([x for x in known if sign * (x - search.best) > 0] for sign in (-1, 1))
    doubt = max(min((abs(x - search.best) for x in side), default=0) for side in sides)
    if not case.smooth and doubt > 2 * LEEWAY * search.tol:
        message = (
            f"With tol={search.tol:g} your function stopped when, for all that its values show, "
            f"the minimizer could still be {doubt:.2g} from its best point."
        )
        return Mistake("stops-early", message, [key], 0.5, run=run)
    if search.is_close(search.x):
        return None
    if search.is_close(search.best):
        return Mistake(
            "wrong-estimate", f"{facts} It had evaluated a better point.", [key], run=run
        )
    return Mistake("misses-minimizer", facts, [key], run=run)


def _ignores_tol(full: Sequence[Search]) -> Mistake | None:
    kinks = [each for each in full if each.case.curve.shape == KINK]
    pairs = list(zip(kinks[::2], kinks[1::2]))
    if not all(
        p.points == q.points and p.loop.said.converged and p.is_close(p.x) for p, q in pairs
    ):
        return None
    tight, loose = pairs[0]
    message = (
        f"Your function made the same {len(tight.points)} evaluations with tol={loose.tol:g} as "
        f"with tol={tight.tol:g}."
    )
    return Mistake("ignores-tol", message, ["smooth"], run=loose.run)


def _no_parabolas(smooth: Sequence[Search]) -> Mistake | None:
    if any(sum(step.kind == "parabolic" for step in each.steps(20)) > 1 for each in smooth):
        return None
    message = (
        f"Your function finds the minimizer, in {smooth[0].run.count('f')} evaluations, but does "
        "not step to the vertices of parabolas. At stage 1 there are none. From stage 2 on, this "
        "means that your vertex is wrong, or is never accepted."
    )
    return Mistake("no-parabolic-steps", message, ["smooth"], run=smooth[0].run)


def _too_slow(smooth: Sequence[Search]) -> Mistake | None:
    spent = np.mean([each.run.count("f") for each in smooth])
    if spent <= ALLOWANCE + 2:  # other smooth functions could give it a slightly lower mean
        return None
    facts = (
        f"On smooth functions your function made {spent:.0f} evaluations on average. The "
        f"allowance is {ALLOWANCE}; golden section alone needs about 36."
    )
    run = next(each.run for each in smooth if each.run.count("f") > ALLOWANCE)
    if (different := np.mean([len(set(each.points)) for each in smooth])) <= ALLOWANCE:
        message = f"{facts} Only {different:.0f} were at new points."
        return Mistake("repeats-evaluations", message, ["speed"], run=run)
    return Mistake("too-slow", facts, ["speed"], run=run)


def _goes_backwards(step: Step) -> bool:
    behind, ahead = step.best - step.low, step.high - step.best
    if step.point < step.best:
        behind, ahead = ahead, behind
    return step.kind == "golden" and behind - ahead > 0.1


def _smaller_side(full: Sequence[Search], count: int) -> Mistake | None:
    """A fault in the first pass, where nothing but length can favour a side; later, a cause."""
    for each in full:
        if step := next(filter(_goes_backwards, each.steps(count)), None):
            message = (
                f"Your values trap the minimizer in ({show(step.low)}, {show(step.high)}), with "
                f"the best point at {show(step.best)}. Your next golden step went to "
                f"{show(step.point)}, into the smaller part."
            )
            return Mistake("smaller-side", message, run=each.run)
    return None


def _not_the_best(search: Search) -> Mistake | None:
    x, f = search.x, search.case.curve.f
    if search.cap == MAXITER or x not in search.points or f(x) <= f(search.best):
        return None
    message = (
        f"With maxiter={search.cap} your function returned x = {show(x)}, though it had found a "
        f"lower value at {show(search.best)}."
    )
    return Mistake("keeps-worse-point", message, ["returns"], run=search.run)


def _view(trial: Trial[Valley], run: Run) -> View:
    search, f = _searches(trial)[trial.position(run) or 0], trial.case.curve.f
    rows, marked = [], None
    for k, step in enumerate(search.steps(MAXITER + 1)):
        remark: str = step.kind
        if not step.low < step.point < step.high:
            remark = "outside the bracket"
        elif _goes_backwards(step):
            remark = "golden, in the smaller part"
        if remark != step.kind and marked is None:
            marked = k
        if remark == "other":
            remark = "neither golden nor a vertex"
        rows.append([k, (step.low, step.high), step.best, step.point, f(step.point), remark])
    header = "pass | bracket, by your values | best point | your new point | f there | kind of step"
    return View(header, rows, marked, search.points, f)


BRENT = Exercise(
    "brent",
    [
        Criterion("smooth", "Finds smooth minima to within tol, by parabolic steps", 3),
        Criterion("speed", "Needs clearly fewer evaluations than golden section", 3),
        Criterion("rough", "Falls back on safe steps at kinks and flat minima", 6),
        Criterion("inside", "Evaluates f only inside (a, b)", 1),
        LIMIT_AND_FLAG,
        RETURNS_AND_COUNT,
    ],
    cases,
    lambda case: [(Watched("f", case.curve.f), case.a, case.b, *each) for each in case.limits],
    _judge,
    budget=4_000,
    view=_view,
)
