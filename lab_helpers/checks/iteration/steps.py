"""Names the first pass that breaks the rule."""

from collections.abc import Iterator, Sequence
from itertools import takewhile

from lab_helpers.checks.iteration.ladder import Ladder
from lab_helpers.checks.iteration.method import Method
from lab_helpers.checks.model import Departure, Mistake
from lab_helpers.checks.rules import (
    TRIPLE,
    among,
    crash,
    distance,
    plural,
    show,
    show_apart,
    wrong_shape,
)


def never_iterates(ladders: Sequence[Ladder], unused: Mistake | None) -> Iterator[Mistake]:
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


def first_wrong_step(method: Method, ladders: Sequence[Ladder]) -> Mistake | None:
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
    arrives = all(
        distance(each.tight.said.x, each.search.curve.minimizer) < 1e-3 + 20 * each.search.tight
        for each in ladders
    )
    if arrives and k == 1:
        hint = "It does reach the minimizer, but by the steps of some other method."
        return Mistake("other-method", f"{facts} {hint}", ["steps", "stop"], departure=path)
    if k == 1:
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


def wrong_value(ladders: Sequence[Ladder]) -> Mistake:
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
