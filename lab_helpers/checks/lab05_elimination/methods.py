"""Where each method probes, and the slips that are its own."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import count

from lab_helpers.checks.lab05_elimination.scheme import (
    Case,
    Interval,
    Method,
    Seen,
    Slip,
    Stage,
    at_share,
    cut,
    length,
)
from lab_helpers.checks.model import Mistake
from lab_helpers.checks.rules import distance, plural, show
from lab_helpers.problems import RHO


def _around_middle(interval: Interval, *offsets: float) -> list[float]:
    return [sum(interval) / 2 + offset for offset in offsets]


class Dichotomous(Method):
    def slip(self, seen: Seen, first_cut_always_wrong: bool) -> Slip | None:
        (delta,) = seen.case.extra
        if not seen.done:
            if seen.strayed_to(_around_middle(seen.case.start, -delta / 2, delta / 2)):
                return "half-delta", "`delta` is each probe's distance from the midpoint."
            return None
        last = seen.route[seen.done - 1]
        middle = sum(last.start) / 2
        half = (middle, last.start[1]) if last.lowest else (last.start[0], middle)
        if seen.strayed_to(_around_middle(half, -delta, delta)):
            return "cuts-at-midpoint", (
                "You cut at the midpoint, but the minimizer may be between it and either probe."
            )
        return None


class Halving(Method):
    def slip(self, seen: Seen, first_cut_always_wrong: bool) -> Slip | None:
        moved = [stage.lowest for stage in seen.route[: seen.done] if stage.lowest != 1]
        kept_wrongly = seen.done and seen.route[seen.done - 1].lowest == 1
        if first_cut_always_wrong or not (moved or kept_wrongly):
            return None
        return "wrong-centre", (
            "Each quarter point is compared with the centre. When one is lower it becomes the "
            "centre: is it the right one, and does its value go with it?"
        )


class Golden(Method):
    def diagnose(self, seen: Sequence[Seen]) -> list[Mistake]:
        shares = []
        for each in seen:
            a, b = each.case.start
            inner = [(x - a) / (b - a) for x in each.run.points("f")[:4] if a < x < b][:2]
            shares.append(max((max(x, 1 - x) for x in inner), default=0.0))
        if max(shares) - min(shares) > 1e-9 or not 1e-5 < abs(shares[0] - (1 - RHO)) < 5e-3:
            return []
        message = (
            f"Your function used the ratio {shares[0]:.6f}, not {1 - RHO:.6f}. A reused probe "
            "carries the error into every later stage; compute the ratio from the square root of 5."
        )
        return [Mistake("rounded-ratio", message, ["steps"], 0.25)]


@cache
def fibonacci(n: int) -> int:
    """Numbered as in the lab: 1, 2, 3, 5, ... from n = 1."""
    return 1 if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)


def _fibonacci_probes(case: Case, interval: Interval, to_go: int) -> Sequence[float]:
    return at_share(interval, 1 - fibonacci(to_go) / fibonacci(to_go + 1))


class Fibonacci(Method):
    def routes(self, case: Case) -> Iterator[list[Stage]]:
        for stages in (case.stages + off for off in (0, -1, 1, -2, 2)):
            *route, last = self.route(case, stages)
            # The lab's reading comes first. Textbooks also scale eps by the half that will be
            # left, or move both probes off the midpoint; each of these keeps the promise.
            for gap in (case.extra[0] * length(last.start) * scale for scale in (1, 0.5)):
                for offsets in ((-gap, 0), (0, gap), (-gap, gap)):
                    yield [
                        *route,
                        cut(case.curve, last.start, _around_middle(last.start, *offsets)),
                    ]

    def diagnose(self, seen: Sequence[Seen]) -> list[Mistake]:
        if any(each.done < len(each.route) - 2 or not each.done for each in seen):
            return []
        if all(each.place or each.done >= len(each.route) - 1 for each in seen):
            misplanned = [each for each in seen if len(each.route) != each.case.stages]
            if misplanned:
                return [_wrong_plan(misplanned[0], seen)]
            return [mistake for mistake in map(_wrong_last_stage, seen) if mistake][:1]
        return []

    def slip(self, seen: Seen, first_cut_always_wrong: bool) -> Slip | None:
        if seen.done == 1:
            first = seen.route[0]
            share = (first.probes[0] - first.start[0]) / length(first.start)
            if seen.strayed_to(at_share(first.kept, share)):
                return "fixed-ratio", "You used the first stage's ratio again; each has its own."
        return None


def _wrong_plan(wrong: Seen, seen: Sequence[Seen]) -> Mistake:
    def without_eps(case: Case) -> int:
        return next(n for n in count(1) if length(case.start) / fibonacci(n + 1) <= case.width)

    case = wrong.case
    facts = (
        f"An interval of length {show(length(case.start))} with width={show(case.width)} and "
        f"eps={case.extra[0]} needs {case.stages} stages, but your probes are those of a plan for "
        f"{plural(len(wrong.route), 'stage')}."
    )
    if all(len(each.route) == without_eps(each.case) for each in seen):
        hint = "Your plan leaves too little room for the last probe's distance from the midpoint."
        return Mistake("plan-ignores-eps", f"{facts} {hint}", ["stop"])
    hint = "Check the numbering: here F1 = 1 and F2 = 2, while a Python list counts from 0."
    return Mistake("wrong-plan", f"{facts} {hint}", ["stop"])


def _wrong_last_stage(seen: Seen) -> Mistake | None:
    last, stages = seen.route[-1], len(seen.route)
    if seen.place == stages or seen.run.error or (seen.done == stages and not seen.answer):
        return None
    facts = f"The last stage starts on {show(last.start)}, with a known point at its middle."
    mistake = Mistake("", "", ["steps"], 0.5)
    if seen.done == stages:
        kind, hint = "wrong-last-cut", (
            f"Your probes {show(last.probes)} leave {show(last.kept)}, but you returned "
            f"{show(seen.answer)}. As in every stage, the higher probe becomes an end."
        )  # fmt: skip
    elif seen.strays:
        share = abs(seen.strays[0] - sum(last.start) / 2) / length(last.start)
        kind, hint = "wrong-last-offset", (
            f"Your new probe is {share:.3g} of that interval's length from the middle, where "
            f"eps={seen.case.extra[0]} was asked for."
        )  # fmt: skip
    elif distance(seen.answer, last.start) <= seen.slack:
        kind, hint = "last-stage-missing", "You returned that interval without cutting it."
    else:
        kind, hint = "last-probes-coincide", (
            "Your new probe falls on it, so the comparison says nothing. What is `eps` for?"
        )  # fmt: skip
    return replace(mistake, id=kind, message=f"{facts} {hint}")


DICHOTOMOUS = Dichotomous(
    lambda case, interval, _: _around_middle(interval, -case.extra[0], case.extra[0]),
    lambda stages: 2 * stages,
)
HALVING = Halving(
    lambda case, interval, _: (*at_share(interval, 0.25), sum(interval) / 2),
    lambda stages: 2 * stages + 1,
)
GOLDEN = Golden(lambda case, interval, _: at_share(interval, RHO), lambda stages: stages + 1)
FIBONACCI = Fibonacci(_fibonacci_probes, lambda stages: stages + 1)
