"""Judges the loop around the steps: its stop, its limit, its flag and its count."""

from collections.abc import Iterator, Sequence

from lab_helpers.checks.iteration.ladder import Ladder, Seen
from lab_helpers.checks.iteration.method import NO_CAP, SIGNED_MOVES, Method, Search
from lab_helpers.checks.model import Mistake
from lab_helpers.checks.rules import (
    Triple,
    distance,
    plural,
    show_apart,
)


def control(method: Method, ladders: Sequence[Ladder]) -> Iterator[Mistake]:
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


def control_off_the_path(ladders: Sequence[Ladder]) -> Iterator[Mistake]:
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
