"""One list of promises serves all four methods. `methods` has where each of them probes."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from lab_helpers.checks.common import must_refuse, returns, rounded_ratio, within_allowance
from lab_helpers.checks.model import Arguments, Criterion, Exercise, Mistake, View
from lab_helpers.checks.paths import (
    ENOUGH_TO_JUDGE,
    Progress,
    follow,
    goes_to,
    listed,
    side_by_side,
    wrong_step,
)
from lab_helpers.checks.promises import (
    DOUBTFUL,
    NOT_TESTED,
    EdgeCase,
    Promise,
    Slip,
    Trace,
    Verdict,
    exercise,
    is_kept,
)
from lab_helpers.checks.rules import crash, distance, number, numbers
from lab_helpers.labs.lab05_elimination.checks.methods import (
    ITERATIONS_PAST_THE_END,
    Cut,
    Dichotomous,
    Elimination,
    Fibonacci,
    Golden,
    Halving,
    around_the_middle,
    length,
)
from lab_helpers.problems import EXPONENTIAL, QUARTIC, TWO_SIDED, Curve, Variation
from lab_helpers.tracing import Watched
from lab_helpers.wording import plural, show

# The second and third keep the same side every time, so a search with one faulty branch still
# finishes one of them. The ends are exact in binary, so a recomputed centre is the same number.
PROBLEMS = (
    (Curve(EXPONENTIAL, 1.45, 1.5, 4, -2), 0, 4),
    (Curve(QUARTIC, 3.9, -2, 3, 1), 0, 4),
    (Curve(TWO_SIDED, -9.45, 1.2, 5, -3), -9.5, -6.5),
    (Curve(EXPONENTIAL, -7.94, -0.9, 2, 4), -10, -6.5),
    (Curve(TWO_SIDED, 7.3675, 0.275, 6, -1), 7, 7.75),
    (Curve(QUARTIC, -11.27, 1.3, 4, 2), -13, -10.5),
)
# For each problem, `width` and then `delta` or `eps`. No width is near a length that is reached.
SETTINGS: dict[type[Elimination], Sequence[tuple[float, ...]]] = {
    Dichotomous: (
        (0.27, 0.03), (0.27, 0.03), (0.33, 0.07),
        (0.036, 0.008), (0.0028, 0.0003), (0.0004, 0.0001),
    ),
    Halving: ((0.35,), (0.35,), (0.25,), (0.035,), (0.0022,), (0.0002,)),
    Golden: ((0.45,), (0.45,), (0.55,), (0.15,), (0.0125,), (0.0038,)),
    Fibonacci: (
        (0.385, 0.1), (0.385, 0.1), (0.46, 0.04), (0.19, 0.1), (0.0105, 0.07), (0.003, 0.03),
    ),
}  # fmt: skip
SPARE_EVALUATIONS = 1  # the lab allows it
POINTS_READ = 300  # of a run that never stops


def cases(method: type[Elimination], vary: Variation) -> list[Any]:
    """Dichotomous search must also refuse a `delta` that is too large, and no other."""
    vary.stretch = round(vary.stretch * 512) / 512  # keeps the ends exact in binary
    found: list[Any] = []
    for (curve, a, b), (width, *extra) in zip(PROBLEMS, SETTINGS[method]):
        if method is Dichotomous:
            extra = [vary.x(*extra)]
        found.append(method(curve.varied(vary), (vary.x(a), vary.x(b)), vary.x(width), extra))
    if method is Dichotomous:
        problem = Watched("f", found[0].curve.f), *found[0].interval
        why = "Here 2 `delta` is no less than `width`, so the interval never gets that short."
        delta = 0.125
        found += [must_refuse((*problem, factor * delta, delta), why) for factor in (1.5, 2)]
        just_legal = *problem, 2.125 * delta, delta
        found.append(EdgeCase(just_legal, Promise("guard", accepts_its_delta)))
    return found


def accepts_its_delta(trace: Trace) -> Verdict:
    if not trace.run.raised(ValueError) or trace.run.calls:
        return None
    return Mistake("eager-guard", "Here 2 `delta` is less than `width`, yet your function refused.")


def arguments(case: Elimination) -> list[Arguments]:
    return [(Watched("f", case.curve.f), *case.interval, case.width, *case.extra)]


class EliminationTrace(Trace):
    case: Elimination

    @cached_property
    def interval(self) -> list[float] | None:
        return numbers(self.result, 2)

    @cached_property
    def best_fit(self) -> tuple[list[Cut], Progress]:
        """The first path that it follows to the end, or else the one that it follows furthest.

        Only Fibonacci search has more than one.
        """
        fits = []
        for cuts in self.case.paths:
            path = [cut.as_iteration(self.case.slack) for cut in cuts]
            fits.append((cuts, follow(self.run.points("f")[:POINTS_READ], path, spare=2)))
            if fits[-1][1].reached == len(cuts) and self.returned(cuts[-1]):
                return fits[-1]
        return max(fits, key=lambda fit: min(fit[1].reached, self.case.stop))

    @property
    def cuts(self) -> list[Cut]:
        return self.best_fit[0]

    @property
    def progress(self) -> Progress:
        return self.best_fit[1]

    def returned(self, cut: Cut) -> bool:
        return distance(sorted(self.interval or ()), cut.kept) <= self.case.slack

    @cached_property
    def returned_after(self) -> int | None:
        """The iteration that leaves the interval that it returned."""
        completed = enumerate(self.cuts[: self.progress.reached], 1)
        return next((k for k, cut in completed if self.returned(cut)), None)

    @property
    def made(self) -> int:
        """How many iterations it made."""
        if self.returned_after:
            return self.returned_after
        if self.progress.reached == self.case.stop + 1:  # a probe made ready for one more
            return self.case.stop
        return self.progress.reached

    @property
    def ran_off_the_path(self) -> bool:
        """It went on past the stop to the very end of the path, and perhaps further."""
        return self.made == len(self.cuts) >= self.case.stop + ITERATIONS_PAST_THE_END

    @cached_property
    def astray(self) -> bool:
        """It left the path, or stuck on it, before the end."""
        if self.progress.reached >= min(self.case.stop, len(self.cuts)):
            return False
        if self.returned_after and len(self.progress.rest) <= 1:  # it only stopped early
            return False
        # Other probes, an interval that the rule does not reach, or an error.
        return bool(self.progress.rest or self.interval or self.run.error)

    @property
    def solved(self) -> bool:
        minimizer, width = self.case.curve.minimizer, self.case.width
        if self.interval is None:
            return distance(number(self.result), minimizer) <= width
        low, high = sorted(self.interval)
        return low <= minimizer <= high and high - low <= width

    def view(self) -> View:
        stop = min(self.case.stop, len(self.cuts))
        made = stop if self.astray and self.progress.rest else self.made
        view = side_by_side(
            self, self.progress, expected=stop, made=made, result=self.cuts[stop - 1].kept,
            last_column="the rule's interval",
        )  # fmt: skip
        return view._replace(curve=self.case.curve.f)


def uses_the_exact_ratio(search: EliminationTrace) -> Verdict:
    if not isinstance(search.case, Golden) or not search.solved:
        return None
    mistakes = [rounded_ratio(t.run.points("f"), *t.case.interval) for t in search.all_traces]
    return mistakes[0] if all(mistakes) else None


def takes_the_rules_steps(search: EliminationTrace) -> Verdict:
    reached = search.progress.reached
    if not search.astray:
        return None if reached >= ENOUGH_TO_JUDGE else NOT_TESTED
    where = f"The rule begins iteration {reached + 1} on [{listed(search.cuts[reached].interval)}],"
    return wrong_step(search.run, search.progress, f"{where} and needs `f` at")


def plans_enough(search: EliminationTrace) -> Verdict:
    case, planned = search.case, len(search.cuts)
    if not isinstance(case, Fibonacci) or planned == case.stop:
        return None
    return Mistake(
        "wrong-plan",
        f"With width={show(case.width)} and eps={case.extra[0]}, this interval needs {case.stop} "
        f"iterations, but your probes are those of a plan for {planned}.",
    )


def stops_in_time(search: EliminationTrace) -> Verdict:
    case = search.case
    if search.run.error:
        return crash(search.run)
    if search.astray:  # in time, if it is at most `width` now and was not one cut earlier
        share_kept = min(length(cut.kept) / length(cut.interval) for cut in search.cuts[:-1])
        shortest = 0.9 * share_kept * case.width  # a wrong cut may keep a little less
        is_in_time = shortest < length(search.interval or (0, 0)) <= case.width
        return None if search.progress.reached and is_in_time else DOUBTFUL
    if search.made == case.stop:
        return None
    kept = case.paths[0][case.stop - 1].kept
    made = plural(search.made, "iteration")
    if search.made == len(search.cuts) and not search.returned_after:
        made += " or more"
    return Mistake(
        "stops-early" if search.made < case.stop else "stops-late",
        f"With width={show(case.width)}, iteration {case.stop} is the first to leave an interval "
        f"that short ({show(length(kept), 3)}), but your function made {made}.",
    )


def returns_the_last_interval(search: EliminationTrace) -> Verdict:
    interval = search.interval
    if interval is None:
        return NOT_TESTED
    if interval[0] > interval[1]:
        message = f"Your function returned {show(interval)}. The smaller end comes first."
        return Mistake("ends-out-of-order", message)
    if search.returned_after or search.astray:
        return None if interval[0] < interval[1] else NOT_TESTED
    if search.made == len(search.cuts) > search.case.stop:  # it went on beyond the path
        return NOT_TESTED
    kept = search.cuts[search.made - 1].kept
    message = f"Your probes are right, and lead to {show(kept)}, but you returned {show(interval)}."
    return Mistake("wrong-interval", message)


def keeps_to_the_allowance(search: EliminationTrace) -> Verdict:
    if search.run.error:
        return DOUBTFUL
    if search.astray:  # wrong probes cannot be counted, but a stop in time shows their number
        if not is_kept(stops_in_time, search):
            return NOT_TESTED
        made = search.case.stop
    elif search.ran_off_the_path:
        return NOT_TESTED
    else:
        made = search.made
    if made < ENOUGH_TO_JUDGE:
        return NOT_TESTED
    allowed = search.case.evaluations(made) + SPARE_EVALUATIONS
    return within_allowance(search, "f", allowed, plural(made, "iteration"))


def probes_in(search: EliminationTrace, intervals: Sequence[tuple[float, float]]) -> list[float]:
    """Where the method would go next, had the last right iteration left one of these."""
    to_go = max(len(search.cuts) - search.progress.reached, 2)
    return [x for each in intervals for x in search.case.probes(each, to_go)]


def probes_of_another_part(search: EliminationTrace) -> list[float]:
    cut = search.cuts[search.progress.last_right]
    return probes_in(search, [part for part in cut.parts if part != cut.kept])


def probes_after_a_cut_at_the_lowest(search: EliminationTrace) -> list[float]:
    cut = search.cuts[search.progress.last_right]
    (a, b), lowest = cut.interval, cut.probes[cut.lowest]
    if len(cut.probes) == 3:
        return []
    return probes_in(search, [(lowest, b) if cut.lowest else (a, lowest)])


def probes_after_a_cut_at_the_middle(search: EliminationTrace) -> list[float]:
    cut = search.cuts[search.progress.last_right]
    (a, b), middle = cut.interval, sum(cut.interval) / 2
    return probes_in(search, [(middle, b) if cut.lowest else (a, middle)])


def distances_from_a(search: EliminationTrace) -> list[float]:
    cut = search.cuts[search.progress.reached]
    return [x - cut.interval[0] for x in cut.probes]


def probes_at_half_delta(search: EliminationTrace) -> list[float]:
    (delta,) = search.case.extra
    return around_the_middle(search.case.interval, -delta / 2, delta / 2)


def errs_only_in_the_last_iteration(search: EliminationTrace) -> bool:
    return not search.astray or search.progress.reached == len(search.cuts) - 1


_BEYOND = "but the minimizer may lie beyond it."
STEP_SLIPS = [
    Slip(
        "wrong-side",
        "That probes another part than the one around the smallest value.",
        goes_to(probes_of_another_part),
    ),
    Slip(
        "cuts-too-much",
        f"That fits a cut at the probe with the smaller value, {_BEYOND}",
        goes_to(probes_after_a_cut_at_the_lowest),
    ),
    Slip(
        "no-offset", "That is a distance from `a`, used as a position.", goes_to(distances_from_a)
    ),
    # Rounded enough to leave the path, it breaks this promise too, and still costs no more.
    Slip("rounded-ratio", "That fits a rounded ratio.", uses_the_exact_ratio, share_lost=0.25),
]
DICHOTOMOUS_SLIPS = [
    Slip(
        "half-delta",
        "`delta` is each probe's own distance from the midpoint.",
        goes_to(probes_at_half_delta),
    ),
    Slip(
        "cuts-at-midpoint",
        f"That fits a cut at the midpoint, {_BEYOND}",
        goes_to(probes_after_a_cut_at_the_middle),
    ),
]
LAST_PROBE = Slip(
    "wrong-last-probe",
    "The last probe belongs `eps` times the length from the middle, on either side.",
    errs_only_in_the_last_iteration,
)
PLAN_IGNORES_EPS = Slip(
    "plan-ignores-eps",
    "That plan leaves no room for `eps`.",
    lambda search: len(search.cuts) == search.case.plan(eps=0),
)


def elimination(
    name: str, method: type[Elimination], spends: str, own_slips: Sequence[Slip] = ()
) -> Exercise:
    has_guard = method is Dichotomous
    criteria = [
        Criterion(
            "steps", "Each iteration probes the correct points and keeps the correct part", 4
        ),
        Criterion("stop", "Makes just the iterations that width calls for", 2),
        Criterion("evaluations", f"Spends {spends}", 2 if has_guard else 3),
        Criterion("returns", "Returns the final interval (a, b)", 1),
    ]
    if has_guard:
        criteria.append(Criterion("guard", "Refuses a delta that is too large, and no other", 1))
    promises = [
        Promise("steps", uses_the_exact_ratio),
        Promise("steps", takes_the_rules_steps, [*STEP_SLIPS, *own_slips]),
        Promise("stop", plans_enough, [PLAN_IGNORES_EPS]),
        Promise("stop", stops_in_time),
        returns("the final interval `(a, b)`", lambda search: search.interval),
        Promise("returns", returns_the_last_interval),
        Promise("evaluations", keeps_to_the_allowance),
    ]
    return exercise(
        name,
        criteria,
        lambda vary: cases(method, vary),
        promises,
        trace=EliminationTrace,
        arguments=arguments,
        goal="traps the minimizer in an interval no longer than `width`",
        keywords=["eps"] if method is Fibonacci else [],
        budget=4_000,
    )


EXERCISES = [
    elimination(
        "dichotomous_search", Dichotomous, "two evaluations an iteration", DICHOTOMOUS_SLIPS
    ),
    elimination("interval_halving", Halving, "two evaluations an iteration, reusing the centre"),
    elimination("golden_reuse", Golden, "one new evaluation an iteration"),
    elimination("fibonacci_search", Fibonacci, "one new evaluation an iteration", [LAST_PROBE]),
]
