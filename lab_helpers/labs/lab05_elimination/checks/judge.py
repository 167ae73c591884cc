"""Judges any of the four methods, by its calls and by the interval that it returns."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lab_helpers.checks.loop import NEVER, Ladder, Loop, exactly, wrong_stop
from lab_helpers.checks.model import Finding, Mistake, Trial, Unsolved, Untested, View
from lab_helpers.checks.route import (
    Pass,
    Progress,
    beside,
    follow,
    goes_on_to,
    instead,
    listed,
    up_to_a_stray,
)
from lab_helpers.checks.rules import (
    Triple,
    among,
    crash,
    distance,
    found,
    in_turn,
    number,
    numbers,
    only_cause,
    plural,
    repeats,
    rounded_ratio,
    shared_causes,
    show,
    too_many_calls,
    unblamed,
    wrong_shape,
)
from lab_helpers.tracing import Run, Runaway

from .methods import Case, Stage, around_middle, length


class Reading(NamedTuple):
    """A run, laid along the path that fits it best."""

    case: Case
    run: Run
    path: Sequence[Stage]
    progress: Progress
    place: int | None  # after how many stages the path reaches the interval that was returned

    @property
    def answer(self) -> list[float] | None:
        return numbers(self.run.result, 2)

    @property
    def made(self) -> int:
        # The calls alone cannot tell one more stage from a probe made ready for it.
        ahead = self.progress.reached == self.case.stages + 1
        return self.place or (self.case.stages if ahead else self.progress.reached)

    @property
    def is_astray(self) -> bool:
        """It left the path, or stuck on it, before the end."""
        reached, rest = self.progress.reached, self.progress.rest
        if reached >= min(self.case.stages, len(self.path)) or (self.place and len(rest) <= 1):
            return False
        return bool(rest or self.answer or self.run.error)


def _read(case: Case, run: Run, any_plan: bool = True) -> Reading:
    ends, readings = sorted(numbers(run.result, 2) or ()), []
    for path in case.paths:
        if not any_plan and len(path) != len(case.paths[0]):
            break
        progress = follow(run.points("f")[:300], case.route(path))
        done = enumerate(path[: progress.reached], 1)
        place = next((k for k, each in done if distance(ends, each.kept) <= case.slack), None)
        readings.append(Reading(case, run, path, progress, place))
        if place == len(path):
            return readings[-1]
    return max(readings, key=lambda each: each.progress.reached)


def _up_to_a_stray(reading: Reading) -> Reading:
    """A student may well look at f at the ends and the middle of an interval too."""
    reading = _read(reading.case, reading.run, any_plan=False)
    harmless = [
        Pass([*each.probes, *each.start, sum(each.start) / 2], None, reading.case.slack)
        for each in reading.path
    ]
    return reading._replace(progress=up_to_a_stray(reading.progress, harmless))


def judge_elimination(trials: Sequence[Trial[Case]]) -> Iterator[Finding]:
    readings = [_read(trial.case, trial.run) for trial in trials]
    astray = [_up_to_a_stray(each) for each in readings if each.is_astray]
    if drift := _drift(readings):  # which takes only the longest runs off the path
        yield drift
        yield from unblamed(
            _on_the_path([each for each in readings if not each.is_astray] or readings)
        )
    elif astray:
        yield _wrong_step(astray, all(map(_traps_the_minimizer, readings)))
        yield from _off_the_path(readings)
    else:
        yield from _on_the_path(readings)
    for each in readings:
        if not each.run.error and each.answer is None:
            yield wrong_shape(each.run, "the final interval `(a, b)`", "returns")
    if not all(map(_traps_the_minimizer, readings)):
        yield Unsolved("traps the minimizer in an interval no longer than `width`")


def _traps_the_minimizer(reading: Reading) -> bool:
    case = reading.case
    if reading.answer is None:
        return distance(number(reading.run.result), case.curve.minimizer) <= case.width
    low, high = sorted(reading.answer)
    return low <= case.curve.minimizer <= high and high - low <= case.width


def _drift(readings: Sequence[Reading]) -> Mistake | None:
    if readings[0].case.name != "golden_reuse" or not all(map(_traps_the_minimizer, readings)):
        return None
    mistakes = [rounded_ratio(each.run, *each.case.start) for each in readings]
    return mistakes[0] if all(mistakes) else None


def _on_the_path(readings: Sequence[Reading]) -> Iterator[Finding]:
    stop = _wrong_plan(readings) or wrong_stop([_ladder(each) for each in readings])
    yield from in_turn([stop], map(_wrong_interval, readings))
    for each in readings:
        stages = max(each.made, each.case.stages)
        if not each.run.error and (each.made < len(each.path) or each.made <= each.case.stages + 2):
            work = plural(stages, "stage")
            yield from found(
                too_many_calls(each.run, "f", each.case.allowance(stages), work, "evaluations")
            )
    if max(each.made for each in readings) < 3:
        yield Untested(["steps", "evaluations"])
    if not any(each.place for each in readings):
        yield Untested(["returns"])
    # A run that ends far from the stop cannot be held to an allowance.
    if all(
        abs(each.made - each.case.stages) > 2 and repeats(each.run, "f", "", 9) for each in readings
    ):
        yield Untested(["evaluations"])


def _ladder(reading: Reading) -> Ladder:
    case, made = reading.case, reading.made
    kept = reading.path[min(case.stages, len(reading.path)) - 1].kept
    test = (
        f"With width={show(case.width)}, stage {case.stages} is the first to leave an interval "
        f"that short ({show(length(kept), 3)})"
    )
    goes_on = made == len(reading.path) > case.stages and not reading.place
    stages = range(made, NEVER + 1) if goes_on else exactly(made)
    return Ladder([Loop(reading.run, NEVER, Triple(None), stages)], case.stages, test, "stage")


def _wrong_plan(readings: Sequence[Reading]) -> Mistake | None:
    if readings[0].case.name != "fibonacci_search":
        return None
    wrong = next((each for each in readings if len(each.path) != each.case.stages), None)
    if wrong is None:
        return None
    facts = (
        f"With width={show(wrong.case.width)} and eps={wrong.case.extra[0]}, this interval needs "
        f"{wrong.case.stages} stages, but your probes are those of a plan for {len(wrong.path)}."
    )
    if all(len(each.path) == each.case.plan(room=1) for each in readings):
        words = "That plan leaves no room for `eps`."
        return Mistake("plan-ignores-eps", f"{facts} {words}", ["stop"], run=wrong.run)
    return Mistake("wrong-plan", facts, ["stop"], run=wrong.run)


def _wrong_interval(reading: Reading) -> Mistake | None:
    answer, run = reading.answer, reading.run
    if answer and reading.place and answer[0] > answer[1]:
        message = f"Your function returned {show(answer)}. The smaller end comes first."
        return Mistake("ends-out-of-order", message, ["returns"], run=run)
    if answer and not reading.place and 0 < reading.made <= len(reading.path):
        due = reading.path[reading.made - 1].kept
        message = (
            f"Your probes are right, and lead to {show(due)}, but you returned {show(answer)}."
        )
        return Mistake("wrong-interval", message, ["returns"], run=run)
    return None


def _off_the_path(readings: Sequence[Reading]) -> Iterator[Finding]:
    """Its own lengths still show whether it stops in time, if its stages shrink as they should."""

    def stops_in_time(each: Reading) -> bool:
        kept = min(length(stage.kept) / length(stage.start) for stage in each.path[:-1])
        return 0.9 * kept * each.case.width < length(each.answer or (0, 0)) <= each.case.width

    if not all(each.progress.reached and stops_in_time(each) for each in readings):
        yield Untested(["stop", "evaluations"])
    if any(each.run.count("f") > each.case.allowance(each.case.stages) for each in readings):
        yield Untested(["evaluations"])
    if not any(each.answer and length(each.answer) > 0 for each in readings):
        yield Untested(["returns"])


def _wrong_step(astray: Sequence[Reading], arrives: bool) -> Mistake:
    astray = sorted(astray, key=lambda each: each.progress.reached)
    reading = astray[0]
    run, progress = reading.run, reading.progress
    if run.error and not run.raised(Runaway) and len(progress.rest) <= 1:
        return crash(run, "steps")
    stage = reading.path[progress.reached]
    due = reading.case.route([stage])[0]._replace(probes=stage.probes)
    facts = (
        f"Stage {progress.reached + 1}, on [{listed(stage.start)}], needs `f` at "
        f"{listed(stage.probes)}; {instead(progress, due)}."
    )
    only_at_the_end = all(each.progress.reached == len(each.path) - 1 for each in astray)
    if only_at_the_end and reading.case.name == "fibonacci_search" and not run.error:
        return _wrong_last_stage(reading, facts)
    kind, words = only_cause(shared_causes(map(_causes, astray)), otherwise="wrong-step")
    if not words and arrives and not any(each.progress.reached for each in astray):
        kind, words = "other-method", "It does trap the minimizer, but not by this method's stages."
    return Mistake(kind, f"{facts} {words}", ["steps"], run=run)


def _wrong_last_stage(reading: Reading, facts: str) -> Mistake:
    middle, rest = sum(reading.path[-1].start) / 2, reading.progress.rest
    if not rest:
        kind, words = "last-stage-missing", "That is the last stage of the plan."
    elif all(among(x, [middle], reading.case.slack) for x in rest):
        kind, words = "last-probes-coincide", "That is the known probe again, so it tells nothing."
    else:
        kind, words = (
            "wrong-last-offset",
            "The new probe belongs `eps` times this interval's length from its middle.",
        )
    return Mistake(kind, f"{facts} {words}", ["steps"], run=reading.run)


def _causes(reading: Reading) -> Iterator[tuple[str, str]]:
    """The known slips that would lead to the very calls that came next."""
    case, path, progress = reading.case, reading.path, reading.progress
    stage, to_go = path[progress.reached], max(len(path) - progress.reached, 2)

    def probed(points: Sequence[float]) -> bool:
        return goes_on_to(progress, points, case.slack, stage.probes)

    if any(probed([x - stage.start[0]]) for x in stage.probes):
        yield "no-offset", "That is a distance from `a`, used as a position."
    elif any(probed([x]) and not case.start[0] <= x <= case.start[1] for x in progress.rest[:2]):
        yield "probe-outside", "That is outside the interval."
    if not progress.reached:
        halves = (around_middle(case.start, -delta / 2, delta / 2) for delta in case.extra)
        if case.name == "dichotomous_search" and any(map(probed, halves)):
            yield "half-delta", "`delta` is each probe's own distance from the midpoint."
        return
    last = path[progress.reached - 1]
    (a, b), best = last.start, last.probes[last.lowest]
    if any(probed(case.probes(part, to_go)) for part in last.parts if part != last.kept):
        words = "That probes another part, though the smallest value of the stage before was at"
        yield "wrong-side", f"{words} {show(best)}."
    for kind, at, words in (
        ("cuts-too-much", best, "the probe with the smaller value"),
        ("cuts-at-midpoint", (a + b) / 2, "the midpoint"),
    ):
        if len(last.probes) == 2 and probed(
            case.probes((at, b) if last.lowest else (a, at), to_go)
        ):
            yield kind, f"That fits a cut at {words}, but the minimizer may lie beyond it."


def view_elimination(trial: Trial[Case], run: Run) -> View:
    if run is not trial.run:
        return View()
    case, reading = trial.case, _read(trial.case, run, any_plan=False)
    if reading.is_astray:
        reading = _up_to_a_stray(reading)
    route = [
        each._replace(probes=stage.probes)
        for each, stage in zip(case.route(reading.path), reading.path)
    ]
    made = case.stages if reading.is_astray and reading.progress.rest else reading.made
    words, result = ("stage", "f", "interval"), route[case.stages - 1].leaves
    view = beside(route, reading.progress, (case.stages, made), words, (result, run))
    return view._replace(curve=case.curve.f)
