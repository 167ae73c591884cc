"""Judges any of the four methods: by the interval returned, and by the calls if that is wrong."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from lab_helpers.checks.lab05_elimination.scheme import (
    Case,
    Interval,
    Method,
    Seen,
    Slip,
    lay_along,
    length,
)
from lab_helpers.checks.model import Departure, Mistake, Trial
from lab_helpers.checks.rules import (
    among,
    crash,
    found,
    no_search,
    plural,
    show,
    too_many_calls,
    wrong_shape,
)
from lab_helpers.tracing import Runaway

INTERVAL = "the final interval `(a, b)`"
SPARE_EVALUATIONS = 1


def judge_elimination(method: Method, trials: Sequence[Trial[Case]]) -> Iterator[Mistake]:
    runs = [trial.run for trial in trials]
    if idle := no_search(runs, INTERVAL):
        yield idle
        return
    seen = [_best_reading(method, trial) for trial in trials]
    astray = [each for each in seen if _astray(each)]
    named = method.diagnose(seen)
    if astray and not named:
        named = [_wrong_step(method, astray, len(seen))]
    yield from named
    for each in seen:
        yield from _returned(each, excused=bool(named))
        if not (_astray(each) or each.run.error or (named and each.strays)):
            stages = each.place or each.done
            enough = method.evaluations(max(stages, each.case.stages)) + SPARE_EVALUATIONS
            if stages < len(each.route) or stages <= each.case.stages + 2:
                work = plural(stages, "stage")
                yield from found(too_many_calls(each.run, "f", enough, work, "evaluations"))
    if not named:
        yield from found(_wrong_stop(seen))


def _best_reading(method: Method, trial: Trial[Case]) -> Seen:
    readings = []
    for route in method.routes(trial.case):
        readings.append(lay_along(trial.case, trial.run, route))
        if readings[-1].place == len(route):
            return readings[-1]
    return max(readings, key=lambda each: each.done)


def _astray(seen: Seen) -> bool:
    """It left the route, or stuck on it, before the end."""
    evidence = seen.strays or seen.answer or seen.run.error == Runaway.__name__
    return not seen.place and seen.done < seen.case.stages and bool(evidence)


def _returned(seen: Seen, excused: bool) -> Iterator[Mistake]:
    """A search gone wrong may crash or end anywhere: that is `excused` as no second mistake."""
    run, answer = seen.run, seen.answer
    if run.error:
        if not excused:
            yield crash(run, "stop" if seen.done >= seen.case.stages - 1 else "steps")
    elif answer is None:
        yield wrong_shape(run, INTERVAL, "returns")
    elif seen.place and not excused and answer[0] > answer[1]:
        message = f"Your function returned {show(answer)}. The smaller end comes first."
        yield Mistake("ends-out-of-order", message, ["returns"])
    elif not seen.place and not excused and seen.done < len(seen.route):
        due = seen.route[seen.case.stages - 1].kept
        yield Mistake(
            "wrong-interval",
            f"Your probes are right, and lead to {show(due)}, but you returned {show(answer)}. "
            "Return the two ends as the last cut leaves them, unrounded.",
            ["returns"],
        )


def _wrong_stop(seen: Sequence[Seen]) -> Mistake | None:
    def extra_stages(each: Seen) -> int:
        if each.place:
            return each.place - each.case.stages
        # The calls alone cannot tell one more stage from a probe made ready for it.
        over = each.done - each.case.stages
        return 0 if each.run.error or over == 1 else over

    wrong = next(filter(extra_stages, seen), None)
    if wrong is None:
        return None
    case, extra = wrong.case, extra_stages(wrong)
    made = "at least " * (not wrong.place and extra > 0) + str(case.stages + extra)
    facts = (
        f"With width={show(case.width)}, stage {case.stages} is the first to leave an interval "
        f"that short ({show(length(wrong.route[case.stages - 1].kept))}), but your function "
        f"made {made}."
    )
    if extra < 0:
        hint = "Is the test on the whole length of the interval that you return?"
        return Mistake("stops-early", f"{facts} {hint}", ["stop"])
    hint = "Does the test compare the newest interval with the `width` argument?"
    return Mistake("stops-late", f"{facts} {hint}", ["stop"])


def _wrong_step(method: Method, astray: Sequence[Seen], cases: int) -> Mistake:
    seen = min(astray, key=lambda each: each.done)
    always = len(astray) == cases and all(each.done <= 1 for each in astray)
    stage = seen.route[min(seen.done, len(seen.route) - 1)]
    did = f"went on to evaluate f at {show(seen.strays[0])}" if seen.strays else "never got there"
    facts = (
        f"Stage {seen.done + 1} should probe {show(stage.start)} at "
        f"{' and '.join(map(show, stage.probes))}; your function {did}."
    )
    points = list(dict.fromkeys(seen.run.points("f")))
    due: list[float] = []
    for each in seen.route[: seen.done + 2]:
        new = [x for x in each.probes if not among(x, due, seen.slack)]
        # Probes that the function did make are listed in its own order.
        due += sorted(new, key=lambda x: [among(x, [p], seen.slack) for p in points], reverse=True)
    path = Departure("point evaluated", due, points[: len(due)])
    slip = method.slip(seen, always) or _common_slip(method, seen, always)
    mistake = Mistake("wrong-step", facts, ["steps"], departure=path)
    if slip:
        return replace(mistake, id=slip[0], message=f"{facts} {slip[1]}")
    if seen.done:
        hint = "The stage before was probed rightly, so look at what it hands on to the next."
        return replace(mistake, message=f"{facts} {hint}")
    hint = "These are the probes of some other method."
    costs = ["steps", "stop", "evaluations"]
    return replace(mistake, id="other-method", message=f"{facts} {hint}", costs=costs)


def _common_slip(method: Method, seen: Seen, first_cut_always_wrong: bool) -> Slip | None:
    unmoved = "end-not-moved", "The interval did not shrink. Does each branch move one end?"
    if not seen.strays:
        return unmoved if seen.run.error else None
    case, stage = seen.case, seen.route[min(seen.done, len(seen.route) - 1)]
    a, b = stage.start
    if seen.strayed_to([x - a for x in stage.probes]):
        return "no-offset", "A distance is being used as a position, which works only when a = 0."
    if seen.strayed_to([2 * end - x for end in (a, b) for x in stage.probes]) and not (
        first_cut_always_wrong and seen.done and case.start[0] < seen.strays[0] < case.start[1]
    ):
        return "probe-outside", "That is outside the interval. Check the sign of each offset."
    if not seen.done:
        return None

    def probed(*intervals: Interval) -> bool:
        to_go = max(len(seen.route) - seen.done, 2)
        return any(seen.strayed_to(method.probes(case, each, to_go)) for each in intervals)

    last = seen.route[seen.done - 1]
    best = last.probes[last.lowest]
    if probed(*(part for part in last.parts if part != last.kept)):
        if first_cut_always_wrong or not among(best, stage.probes, seen.slack):
            return "wrong-side", "You kept a part by a higher probe, away from the minimum."
        calls = seen.run.points("f")
        before = calls[: calls.index(seen.strays[0])]
        if sum(among(x, [best], seen.slack) for x in before) == 2 and len(before) == seen.done + 2:
            return unmoved
        return "stale-value", (
            "You kept the wrong part, though other cuts were right. When a probe is reused, "
            "does its value move with it?"
        )
    if probed((best, last.start[1]) if last.lowest else (last.start[0], best)):
        return "cuts-too-much", (
            "You cut at the lower probe; the minimizer may lie on either side of it."
        )
    return None
