"""Judges the runs that `iteration.Method.arguments` asks for.

Each criterion is judged against what the function itself did, so that one slip costs one
criterion: a loop that stops late may still count its passes and report its flag truly.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from lab_helpers.checks.iteration import NO_CAP, SIGNED_MOVES, Method, Search
from lab_helpers.checks.model import Departure, Mistake, Trial
from lab_helpers.checks.rules import (
    TRIPLE,
    Triple,
    among,
    crash,
    distance,
    never_called,
    plural,
    read_triple,
    show,
    show_apart,
    wrong_shape,
)
from lab_helpers.tracing import Run


@dataclass(frozen=True)
class Seen:
    """One run: its `maxiter`, what it returned, and which pass of the rule gives that x."""

    cap: int
    run: Run
    said: Triple
    place: int | None


@dataclass(frozen=True)
class Ladder:
    """The runs on one case."""

    search: Search
    full: Seen
    tight: Seen
    capped: Sequence[Seen]  # maxiter = 1, 2, ..., n + 1

    @property
    def loose(self) -> list[Seen]:
        return [*self.capped, self.full]


def judge_iteration(method: Method, trials: Sequence[Trial[Search]]) -> Iterator[Mistake]:
    ladders = [_read(method, trial) for trial in trials]
    seen = [each for ladder in ladders for each in ladder.loose]
    unused = never_called([each.run for each in seen], method.objective, "steps", "stop")
    if not any(_iterates(ladder) for ladder in ladders):
        yield from _no_search(ladders, unused)
        return
    astray = any(each.said.x is not None and each.place is None for each in seen)
    wrong_step = unused or _wrong_step(method, ladders)
    if wrong_step:
        yield wrong_step
    elif astray:
        yield _wrong_value(ladders)
    # A search gone astray overflows or divides by zero; that is no second mistake.
    yield from _unreadable([each for each in seen if not (wrong_step and each.run.error)])
    if wrong_step or astray:
        yield from _control_off_the_path(ladders)
    else:
        mistakes = list(_control(method, ladders))
        yield from mistakes
        if not mistakes and all(each.said.in_order for each in seen):
            yield from _tight_runs(method, ladders)


def _read(method: Method, trial: Trial[Search]) -> Ladder:
    search = trial.case
    slack, estimates = method.slack(search), search.estimates

    def seen(cap: int, run: Run) -> Seen:
        said = read_triple(run.result)
        due = min(cap, search.passes)
        places = [k for k, x in enumerate(estimates) if distance(said.x, x) <= slack]
        if cap == NO_CAP and places == [0]:  # the start is no pass's estimate
            places = []
        # Several passes can give one estimate. Among those, trust the function's own count.
        counted = said.passes is not None and {said.passes, said.passes + 1} & set(places)
        if due in places and not counted:
            return Seen(cap, run, said, due)
        place = min(places, key=lambda k: abs(k - (said.passes or 0)), default=None)
        return Seen(cap, run, said, place)

    full, tight, *capped = trial.runs
    rungs = [seen(cap, run) for cap, run in enumerate(capped, 1)]
    return Ladder(search, seen(NO_CAP, full), seen(NO_CAP, tight), rungs)


def _iterates(ladder: Ladder) -> bool:
    returned = {repr(each.said.x) for each in ladder.loose}
    return len(ladder.full.run.calls) > 3 or len(returned) > 2


def _no_search(ladders: Sequence[Ladder], unused: Mistake | None) -> Iterator[Mistake]:
    """The function never gets to a second pass."""
    run = ladders[0].full.run
    if run.result is None:
        yield crash(run) if run.error else wrong_shape(run, TRIPLE)
    elif unused:
        yield Mistake(unused.id, unused.message)
    elif all(distance(each.full.said.x, each.search.estimates[1]) < 1e-5 for each in ladders):
        message = (
            "Your first pass is right, but there is never a second. Is the old estimate "
            "overwritten before the test, is the test the wrong way round, or is the last "
            "`return` inside the loop?"
        )
        yield Mistake("one-pass-only", message, ["stop", "limit"])
        yield Mistake("one-pass-only", message, ["steps"], share=0.5)
    else:
        yield Mistake(
            "no-search",
            f"Your function returned {show(run.result)} after "
            f"{plural(len(run.calls), 'evaluation')}, whatever `maxiter` was. Does its loop run "
            "at all? The loop's test may be the wrong way round.",
        )


def _wrong_step(method: Method, ladders: Sequence[Ladder]) -> Mistake | None:
    """The first pass that breaks the rule. The calls decide when the results cannot."""
    strayed = [
        (unprobed, ladder)
        for ladder in ladders
        if any(each.place != min(each.cap, ladder.search.passes) for each in ladder.loose)
        and (unprobed := _first_unprobed(method, ladder))
    ]
    if not strayed:
        return None
    named = (method.diagnose(ladder.search, ladder.full.run) for _, ladder in strayed)
    cause = next(filter(None, named), None)
    unprobed, ladder = min(strayed, key=lambda pair: pair[0])
    search = ladder.search
    rung = next((s for s in ladder.capped if s.said.x is not None and s.place != s.cap), None)
    honours_cap = rung is not None and rung.said.passes in (rung.cap, rung.cap - 1, None)
    honours_cap &= not any(each.capped[0].place == 0 != each.capped[1].place for each in ladders)
    if rung is None or not honours_cap or rung.cap >= unprobed + (cause is not None):
        return cause or _wrong_probe(method, ladder, unprobed)
    k = rung.cap
    shown = [each.said.x for each in ladder.capped[: k + 2] if each.said.x is not None]
    path = Departure("estimate", search.estimates[: len(shown) + 1], [search.estimates[0], *shown])
    if cause:
        return Mistake(cause.id, cause.message, cause.costs, cause.share, path)
    yours, due = show_apart(rung.said.x, search.estimates[k])
    facts = (
        f"Pass {k}, {method.describe(search.states[k - 1])}, should move the estimate to {due}; "
        f"yours went to {yours}."
    )
    for slip in method.slips:
        # Some slips lie in what one pass hands to the next, and show a pass later.
        for start in range(k - 1, max(k - 3, -1), -1):
            state = search.states[start]
            for _ in range(k - start):
                state = slip.advance(search.curve, state)
            if distance(rung.said.x, method.estimate(state)) <= method.slack(search):
                return Mistake(slip.id, f"{facts} {slip.hint}", ["steps"], departure=path)
    if all(distance(each.tight.said.x, each.search.curve.minimizer) < 1e-3 for each in ladders):
        hint = "It does reach the minimizer, but by other steps than this method's."
    elif k == 1:
        hint = "Compare your update with the formula, term by term."
    else:
        hint = "The pass before was right, so look at what each pass hands on to the next."
    return Mistake("wrong-step", f"{facts} {hint}", ["steps"], departure=path)


def _first_unprobed(method: Method, ladder: Ladder) -> int | None:
    """The first pass whose points the full run never evaluated, unless it had stopped by then."""
    search, full = ladder.search, ladder.full
    points = full.run.points(method.objective)
    for k, state in enumerate(search.states[: search.passes], 1):
        if not all(among(probe, points, method.slack(search)) for probe in method.probes(state)):
            # A loop may evaluate the next pass's points before it stops.
            made = full.said.passes or 0
            stopped = (full.place == k - 1 and made <= k) or (full.place == k - 2 >= made)
            return None if stopped and full.place else k
    return None


def _wrong_probe(method: Method, ladder: Ladder, k: int) -> Mistake:
    state = ladder.search.states[k - 1]
    points = list(dict.fromkeys(ladder.full.run.points(method.objective)))
    due = [x for each in ladder.search.states[: k + 1] for x in method.probes(each)]
    due = list(dict.fromkeys(due))
    # The order of a pass's calls is free, so line them up before drawing where they part.
    slack = method.slack(ladder.search)
    agreed = list(takewhile(lambda x: among(x, points, slack), due))
    actual = agreed + [x for x in points[:50] if not among(x, agreed, slack)]
    return Mistake(
        "wrong-step",
        f"Pass {k}, {method.describe(state)}, needs `{method.objective}` at "
        f"{' and '.join(map(show, method.probes(state)))}. Your function evaluated it at "
        f"{show(points)}. Compare your update with the formula, term by term.",
        ["steps"],
        departure=Departure("point evaluated", due, actual[: len(due)]),
    )


def _wrong_value(ladders: Sequence[Ladder]) -> Mistake:
    search, seen = next(
        (ladder.search, each)
        for ladder in ladders
        for each in reversed(ladder.loose)
        if each.said.x is not None and each.place is None
    )
    yours, due = show_apart(seen.said.x, search.estimates[min(seen.cap, search.passes)])
    return Mistake(
        "wrong-estimate",
        f"Your search evaluates the right points, but it returned x = {yours} where the newest "
        f"estimate is {due}. Return the estimate that the contract names, unrounded.",
        ["returns"],
    )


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


def _control(method: Method, ladders: Sequence[Ladder]) -> Iterator[Mistake]:
    """The loop around steps that are known to be right."""
    finished = [ladder for ladder in ladders if ladder.full.place is not None]
    stale = bool(finished) and all(map(_returns_previous, finished))
    if stale:
        search = finished[0].search
        yours, due = show_apart(finished[0].full.said.x, search.estimates[search.passes])
        yield Mistake(
            "returns-previous",
            f"Your function stops at the right pass but returns {yours}, the estimate from the "
            f"pass before. The newest one is {due}.",
            ["returns"],
        )
    stops = [
        ladder.search.passes if ladder.full.place is None else ladder.full.place + stale
        for ladder in ladders
    ]
    if finished and all(map(_tests_before_stepping, finished)):
        yield _wrong_stop(method, ladders, [stop + 1 for stop in stops])
        return
    if stops != [ladder.search.passes for ladder in ladders]:
        yield _wrong_stop(method, ladders, stops)
    # Where a run cut short returns the previous estimate too, its place lags by one.
    lag = stale and all(
        each.place == each.cap - 1 for ladder in ladders for each in ladder.capped[:2]
    )
    shift = 0
    for ladder, stop in zip(ladders, stops):
        for each in ladder.capped[: stop - 1]:
            if each.place is not None and each.place + lag != each.cap and not shift:
                shift = each.place + lag - each.cap
                yield _wrong_limit(each.cap, each.place + lag, ignored=shift > 1)
    for ladder, stop in zip(ladders, stops):
        for each in reversed(ladder.loose):
            allowed = NO_CAP if shift > 1 else each.cap + shift
            made = min(allowed, stop)
            if made < 1 or (shift and each.cap != NO_CAP and abs(each.cap - stop) <= 1):
                continue  # what these runs say follows from the wrong limit
            if each.cap == NO_CAP and stop > ladder.search.passes + 1:
                continue  # so late that its estimate no longer tells which pass it came from
            if each.said.converged not in (None, allowed >= stop):
                yield _wrong_flag(each, ladder.search, made)
            if each.said.passes not in (None, made) and not (
                shift and each.said.passes == each.cap
            ):
                yield _wrong_count(each, made)


def _returns_previous(ladder: Ladder) -> bool:
    n = ladder.search.passes
    # Had it really stopped at pass n - 1, allowing just that many would change nothing.
    before = ladder.capped[n - 2]
    same = (before.said, before.run.counts) == (ladder.full.said, ladder.full.run.counts)
    return ladder.full.place == n - 1 and not same


def _tests_before_stepping(ladder: Ladder) -> bool:
    """The right x, but the stop was only noticed at the top of one more pass."""
    n = ladder.search.passes
    last = ladder.capped[n - 1]
    on_time = ladder.full.place == n and last.said == Triple(ladder.full.said.x, False, n)
    return on_time and ladder.full.said.passes == n + 1


def _wrong_stop(method: Method, ladders: Sequence[Ladder], stops: list[int]) -> Mistake:
    ladder, stop = next(pair for pair in zip(ladders, stops) if pair[1] != pair[0].search.passes)
    search = ladder.search
    facts = (
        f"With tol={search.tol:.3g}, pass {search.passes} is the first to move the estimate by "
        f"less ({search.move(search.passes):.3g}), but your function "
    )
    if stop > search.passes + 1 and ladder.full.said.passes in (NO_CAP - 1, NO_CAP):
        return Mistake("never-stops", facts + "went on until `maxiter`.", ["stop"])
    facts += f"stopped after pass {stop}."
    if min(stops) > 3 and all(each.full.run.result == each.tight.run.result for each in ladders):
        hint = f"It did just the same with tol={search.tight:.3g}. Is the `tol` argument used?"
        return Mistake("ignores-tol", f"{facts} {hint}", ["stop"])
    if stops == [each.search.passes + 1 for each in ladders]:
        hint = "It is always one pass late. Does it compare the newest two estimates with `tol`?"
        return Mistake("stops-late", f"{facts} {hint}", ["stop"])
    for wrong in (*method.wrong_stops, *SIGNED_MOVES):
        due = [each.search.first(wrong.measure, each.search.tol) or NO_CAP for each in ladders]
        if {own - other for own, other in zip(stops, due)} in ({0}, {1}):
            return Mistake(wrong.id, f"{facts} {wrong.hint}", ["stop"])
    hint = "The test compares the size of the last move, whatever its sign, with `tol` itself."
    return Mistake("wrong-stop", f"{facts} {hint}", ["stop"])


def _wrong_limit(cap: int, made: int, ignored: bool) -> Mistake:
    facts = f"With maxiter={cap} your function made {plural(made, 'pass')}."
    if ignored:
        return Mistake("ignores-maxiter", f"{facts} Is the `maxiter` argument used?", ["limit"])
    kind = "one-pass-short" if made < cap else "one-pass-over"
    return Mistake(kind, f"{facts} Count how many times your loop can run.", ["limit"])


def _wrong_flag(seen: Seen, search: Search, made: int) -> Mistake:
    if seen.said.converged:
        cause = "ran out of passes before its stopping test was met, yet reported True."
    elif seen.cap == made:
        cause = "met the test on its last allowed pass, which counts, yet reported False."
    else:
        cause = f"met the test on pass {made}, yet reported False."
    return Mistake(
        "wrong-flag",
        f"With tol={search.tol:.3g} and maxiter={seen.cap} your function {cause} `converged` "
        "must come from the stopping test and from nothing else.",
        ["flag"],
    )


def _wrong_count(seen: Seen, made: int) -> Mistake:
    said = seen.said.passes or 0
    facts = (
        f"With maxiter={seen.cap} your function made {plural(made, 'pass')} but reported {said}."
    )
    if said == made - 1:
        hint = "Passes count from 1, and the pass that meets the test counts too."
        return Mistake("count-too-low", f"{facts} {hint}", ["count"])
    return Mistake("wrong-count", f"{facts} Count each pass once.", ["count"])


def _control_off_the_path(ladders: Sequence[Ladder]) -> Iterator[Mistake]:
    """What can still be said of the loop when its estimates are not the method's."""
    firsts = [ladder.capped[0] for ladder in ladders if not ladder.capped[0].run.error]
    if firsts and all((each.said.passes or 0) > 2 for each in firsts):
        yield _wrong_limit(1, firsts[0].said.passes or 0, ignored=True)
    elif firsts and all(each.said.passes == 0 for each in firsts):
        yield _wrong_count(firsts[0], 1)
    for ladder in ladders:
        first, second = ladder.capped[:2]
        if first.said.converged and ladder.search.tol < distance(first.said.x, second.said.x) < 1e9:
            yield _wrong_flag(first, ladder.search, 1)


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
