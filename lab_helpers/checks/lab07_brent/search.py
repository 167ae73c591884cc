"""`brent`, judged by what it achieves and spends, since sound versions differ in their steps."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import mean

from lab_helpers.checks.lab07_brent.valleys import (
    ALLOWANCE,
    LEEWAY,
    LOOSE_TOL,
    LOPSIDED,
    MAXITER,
    ROUGH_TOL,
    SMOOTH_TOL,
    Seen,
    Valley,
    arguments,
    cases,
)
from lab_helpers.checks.model import Criterion, Exercise, Mistake, Trial
from lab_helpers.checks.rules import (
    TRIPLE,
    crash,
    distance,
    found,
    never_called,
    plural,
    show,
    show_apart,
    wrong_shape,
)

SEARCH = ("smooth", "speed", "rough")


def _judge(trials: Sequence[Trial[Valley]]) -> Iterator[Mistake]:
    seen = [
        Seen(trial.case, tol, cap, run)
        for trial in trials
        for (tol, cap), run in zip(trial.case.limits, trial.runs)
    ]
    full = [each for each in seen if each.cap == MAXITER]
    if fatal := never_called([each.run for each in seen], "f") or _no_search(full):
        yield fatal
        return
    searching = list(_search(full))
    # A search that never arrives for one reason need not be told so in three ways.
    if cause := _wrong_side(full) or (searching and _no_parabolas(full)):
        costs = {key for mistake in (cause, *searching) for key in mistake.costs}
        searching = [replace(cause, costs=sorted(costs))]
    if not any(distance(each.best, each.case.minimizer) < 1e-3 for each in full):
        # Speed counts for nothing in a search that gets nowhere.
        searching = [replace(each, costs=SEARCH, share=1.0) for each in searching]
    yield from searching
    yield from found(*map(_outside, seen))
    yield from _bookkeeping(seen)
    if not searching:
        yield from found(*(_not_the_best(each) for each in seen if each.cap != MAXITER))


def _no_search(full: Sequence[Seen]) -> Mistake | None:
    if any(len(set(each.points)) > 4 for each in full):
        return None
    run = full[0].run
    if run.error:
        return crash(run)
    return Mistake(
        "no-search",
        f"Your function returned {show(run.result)} after evaluating `f` at only "
        f"{plural(len(set(full[0].points)), 'point')}. Is a `return` inside the loop reached "
        "too soon, or does the cut leave no room for a new point?",
    )


def _search(full: Sequence[Seen]) -> Iterator[Mistake]:
    """Does it arrive, does it stop there, and at what cost?"""
    kinks = [each for each in full if each.case.shape == "kink" and not each.run.error]
    pairs = [(p, q) for p, q in zip(kinks, kinks[1:]) if p.case == q.case]
    if pairs and all(p.points == q.points and p.said.converged for p, q in pairs):
        yield Mistake(
            "ignores-tol",
            f"Your function made the same {len(pairs[0][0].points)} evaluations with "
            f"tol={ROUGH_TOL:g} as with tol={LOOSE_TOL:g}. Is the `tol` argument used?",
            ["smooth"],
        )
    else:
        yield from found(*map(_arrival, full))
    smooth = [each for each in full if each.case.smooth]
    spent = mean(each.run.count("f") for each in smooth)
    if spent <= ALLOWANCE:
        return
    facts = (
        f"On smooth functions with tol={SMOOTH_TOL:g} your function made {spent:.0f} evaluations "
        f"on average. The allowance is {ALLOWANCE}; golden section alone needs about 36."
    )
    if any(each.run.count("f") >= MAXITER for each in smooth):
        yield Mistake("does-not-converge", facts, ["speed"])
    elif (different := mean(len(set(each.points)) for each in smooth)) <= ALLOWANCE:
        hint = f"Only {different:.0f} were at new points. Keep each value along with its point."
        yield Mistake("repeats-evaluations", f"{facts} {hint}", ["speed"])
    else:
        hint = (
            "Look at the plot of your steps. If few are parabolic, check the tests that the "
            "vertex must pass, and that no guard takes a tiny denominator for zero. If the end "
            "drags on, check the shortest step."
        )
        yield Mistake("too-slow", f"{facts} {hint}", ["speed"])


def _arrival(seen: Seen) -> Mistake | None:
    if seen.run.error:
        return crash(seen.run, seen.criterion)
    x = seen.best if seen.said.x is None else seen.said.x
    ran_out = seen.run.count("f") >= MAXITER
    if ran_out and seen.case.shape == LOPSIDED:
        return None
    # On a smooth function a short step is fair evidence. Elsewhere it is right only by luck.
    if not (ran_out or seen.case.smooth) and seen.doubt > 2 * LEEWAY * seen.tol:
        return Mistake(
            "stops-early",
            f"{seen.setting} your function stopped when the minimizer could still have been "
            f"{seen.doubt:.2g} from its best point. A short step proves nothing there: does "
            "your test look at both ends of the bracket?",
            ["rough"],
            0.5,
        )
    if seen.close(x) and not ran_out:
        return None
    yours, due = show_apart(math.nan if x is None else x, seen.case.minimizer)
    facts = f"{seen.setting} your function returned x = {yours}; the minimizer is {due}."
    if ran_out:
        kind, hint = "does-not-converge", f"It used up all {MAXITER} passes. "
        if seen.close(x):
            hint += (
                "The point is good: do both ends of the bracket close in on it? They cannot come "
                "closer than your shortest step, so the stopping test must allow for that."
            )
        else:
            hint += "When a vertex is refused, does a golden step really take its place? "
            hint += "And are the parabola's three points the lowest so far?"
    elif seen.close(seen.best):
        kind, hint = "wrong-estimate", "It had evaluated a better point. Return that, unrounded."
    else:
        kind = "misses-minimizer"
        hint = (
            "Does the bracket keep the lowest point inside it after every pass, and does the "
            "search stop only when both of its ends are near?"
        )
    return Mistake(kind, f"{facts} {hint}", [seen.criterion], departure=seen.departure())


def _no_parabolas(full: Sequence[Seen]) -> Mistake | None:
    smooth = [each for each in full if each.case.smooth]
    if not all(each.close(each.best) or len(set(each.points)) > 20 for each in smooth):
        return None
    if any(sum(step.kind == "parabolic" for step in each.steps()) > 1 for each in smooth):
        return None
    return Mistake(
        "no-parabolic-steps",
        f"{smooth[0].setting} your function made {smooth[0].run.count('f')} evaluations, and "
        "did not step to the vertices of parabolas. That is as it should be at stage 1; the "
        "first three lines of the card are earned once it does. If you have added those steps, "
        "is the vertex right, and can it ever pass your tests?",
        SEARCH,
    )


def _wrong_side(full: Sequence[Seen]) -> Mistake | None:
    """Read from the first pass, where nothing but length can favour one side."""
    backwards = [
        step
        for each in full
        for step in each.steps(2)[1:]
        if step.kind == "golden"
        if (step.point > step.best) != (step.high - step.best > step.best - step.low)
        if abs(step.high + step.low - 2 * step.best) > 0.1
    ]
    if not backwards:
        return None
    step = backwards[0]
    return Mistake(
        "smaller-side",
        f"With the bracket ({show(step.low)}, {show(step.high)}) and the best point at "
        f"{show(step.best)}, your golden step went to {show(step.point)}, into the smaller part. "
        "How do you tell which part is larger? If by the midpoint, check how you compute it.",
        ["rough"],
    )


def _outside(seen: Seen) -> Mistake | None:
    a, b = seen.case.a, seen.case.b
    stray = next((x for x in seen.points if not a < x < b), None)
    if stray is None:
        return None
    facts = f"{seen.setting} your function evaluated `f` at {show(stray)}."
    if stray in (a, b):
        hint = "A function may be infinite at the ends, so every point must lie between them."
        return Mistake("evaluates-end", f"{facts} {hint}", ["inside"])
    hint = "A vertex can land anywhere, or be nan. Test it before you evaluate it."
    return Mistake("leaves-interval", f"{facts} {hint}", ["inside"], departure=seen.departure())


def _not_the_best(seen: Seen) -> Mistake | None:
    x, best = seen.said.x, seen.best
    if best is None or x not in seen.points or seen.value(x) <= seen.value(best):
        return None
    return Mistake(
        "keeps-worse-point",
        f"With maxiter={seen.cap} your function returned x = {show(x)}, though it had found a "
        f"lower value at {show(best)}. A new point replaces the best one only if it is lower.",
        ["returns"],
    )


def _bookkeeping(seen: Sequence[Seen]) -> Iterator[Mistake]:
    """The triple and the limit, held against what the function itself did."""
    returned = [each for each in seen if not each.run.error]
    for each in returned:
        if not each.said.in_order:
            yield wrong_shape(each.run, TRIPLE, "returns")
    full = [each for each in returned if each.cap == MAXITER and each.passes.stop < MAXITER - 3]
    miscounted = [each for each in full if each.said.passes not in (None, *each.passes)]
    if miscounted:
        yield _wrong_count(miscounted[0])
    for each in full:
        if each.said.converged is False and each.close(each.said.x):
            yield _wrong_flag(each, "found the minimizer and stopped early, yet reported False")
    for each in (each for each in seen if each.cap != MAXITER):
        if each.run.error:
            if any(other.case == each.case for other in full):
                yield crash(each.run, "limit", when=f" with maxiter={each.cap}")
        elif each.passes.start > each.cap + 3:
            yield _wrong_limit(each, "ignores-maxiter", "Is the `maxiter` argument used?")
        elif each.said.converged:
            if each.cap in each.passes and not each.close(each.said.x):
                yield _wrong_flag(each, "ran out of passes far from the minimizer, yet said True")
        elif miscounted:
            continue  # the limit is applied to the same wrong count
        elif each.cap not in each.passes:
            kind = "one-pass-over" if each.passes.start > each.cap else "one-pass-short"
            yield _wrong_limit(each, kind, "Count how many times your loop can run.")
        elif each.said.passes not in (None, *each.passes):
            yield _wrong_count(each)


def _wrong_count(seen: Seen) -> Mistake:
    said = seen.said.passes or 0
    return Mistake(
        "count-too-low" if said < seen.passes.start else "wrong-count",
        f"Your function made {plural(seen.run.count('f'), 'evaluation')} and reported "
        f"{plural(said, 'pass')}. Every evaluation after the first is a pass, and nothing else is.",
        ["returns"],
    )


def _wrong_flag(seen: Seen, what: str) -> Mistake:
    return Mistake("wrong-flag", f"With maxiter={seen.cap} your function {what}.", ["limit"])


def _wrong_limit(seen: Seen, kind: str, hint: str) -> Mistake:
    facts = f"With maxiter={seen.cap} your function made {plural(seen.passes.start, 'pass')}."
    return Mistake(kind, f"{facts} {hint}", ["limit"])


BRENT = Exercise(
    "brent",
    [
        Criterion("smooth", "Finds smooth minima to within tol, by parabolic steps", 3),
        Criterion("speed", "Needs clearly fewer evaluations than golden section", 3),
        Criterion("rough", "Falls back on safe steps at kinks and flat minima", 6),
        Criterion("inside", "Evaluates f only inside (a, b)", 1),
        Criterion("limit", "Keeps to maxiter, and says truly whether it converged", 1),
        Criterion("returns", "Returns (x, converged, iterations), with a true count", 1),
    ],
    cases,
    arguments,
    _judge,
    budget=4_000,
)
