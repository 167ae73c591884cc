"""The check of `bracket_and_search`. A pass is one evaluation, so the calls count the passes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from lab_helpers.checks.loop import COUNT, FLAG, LIMIT, NEVER, Ladder, Loop, WrongStop, judge_loop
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
from lab_helpers.checks.route import Progress, goes_on_to
from lab_helpers.checks.rules import (
    TRIPLE,
    crash,
    distance,
    found,
    read_triple,
    repeats,
    rounded_ratio,
    show,
    unblamed,
    wrong_shape,
)
from lab_helpers.problems import RHO
from lab_helpers.tracing import Run, Watched

from .stopping import WRONG_RULES, Case, draw_cases
from .walk import RAMP, left_the_path, route_through, view_walk, walked

NO_CAP, RAMP_LIMIT = 70, 15


def _limits(case: Case) -> list[int]:
    """Plenty; one that ends the golden phase early; one too few; just enough."""
    if case.walk.curve.shape == RAMP:
        return [RAMP_LIMIT]
    return [NO_CAP, case.advances + 2, case.passes - 1, case.passes]


def _arguments(case: Case) -> list[tuple[Any, ...]]:
    start = Watched("f", case.walk.curve.f), case.walk.x0, case.walk.step
    return [(*start, case.xtol, case.ftol, case.rtol, limit) for limit in _limits(case)]


def _progress(case: Case, run: Run) -> Progress:
    return walked(run, case.course[0], 0.05)


def _loop(case: Case, cap: int, run: Run, on_the_path: bool) -> Loop:
    points, said = run.points("f"), read_triple(run.result)
    different = len({float(f"{x:.12g}") for x in points}) - 2
    made = range(max(different, 0), max(len(points) - 1, 1))  # a repeat may count or not
    # A point made ready for a pass that never came is let off.
    if on_the_path and made.start == min(cap, case.passes) + 1 == (said.passes or 0) + 1:
        made = range(made.start - 1, made.stop)
    if made.start > len(case.course[0]) - 2 and on_the_path:
        return Loop(run, cap, said, range(made.start, NEVER + 1))
    best = min(points[: made.stop + 1], key=case.walk.curve.f, default=None)
    nearest = min((distance(best, x) for x in points if distance(best, x) > 1e-9), default=0)
    wrong = distance(said.x, best) > 0.05 * nearest
    return Loop(run, cap, said, made, best if wrong else None)


def _ladder(trial: Trial[Case], on_the_path: bool) -> Ladder:
    case = trial.case
    loops = [_loop(case, *pair, on_the_path) for pair in zip(_limits(case), trial.runs)]
    test = (
        f"With xtol={case.xtol:g}, ftol={case.ftol:g} and rtol={case.rtol:g}, pass {case.passes} "
        "is the first to meet a test"
    )
    return Ladder(loops, case.passes if on_the_path else None, test)


def _judge(trials: Sequence[Trial[Case]]) -> Iterator[Finding]:
    *valleys, ramp = trials
    followed = [(each, _progress(each.case, each.run)) for each in valleys]
    astray = [
        (each, progress)
        for each, progress in followed
        if progress.reached <= each.case.passes and (progress.rest[1:] or each.run.error)
    ]
    astray.sort(key=lambda pair: pair[1].reached)
    arrives = all(map(_arrives, valleys))
    steps = _drift(valleys) if arrives else None
    if astray and not steps:
        steps = _wrong_step(astray)
    yield from found(steps)
    ladders = [_ladder(each, on_the_path=not astray) for each in valleys]
    others = (
        WrongStop(
            kind,
            f"On every problem, that fits {words}.",
            [rule.stop(each.case) for each in valleys],
        )
        for kind, words, rule in WRONG_RULES
    )
    loop = [*judge_loop(ladders, others), *found(_no_minimum(ramp.run))]
    loop += found(
        *(repeats(each.run, "f", "evaluations", each.case.passes + 2) for each in valleys)
    )
    yield from unblamed(loop) if astray else loop
    # A spare point is let off on the word of the count, so that must be right.
    spare = any(each.run.count("f") > each.cap + 2 for ladder in ladders for each in ladder.loops)
    if spare and any(isinstance(each, Mistake) and each.id == "count-too-low" for each in loop):
        yield Untested(["limit"])
    if all(progress.reached < each.case.advances + 4 for each, progress in followed):
        yield Untested(["steps"])
    if all(len(each.run.calls) < each.case.advances + 5 for each in valleys):
        yield Untested(["evaluations"])
    if not arrives:
        yield Unsolved()


def _arrives(trial: Trial[Case]) -> bool:
    (a, _), _, (b, _) = trial.case.course[1][trial.case.passes - trial.case.advances]
    return distance(read_triple(trial.run.result).x, trial.case.walk.curve.minimizer) < 2 * (b - a)


def _drift(trials: Sequence[Trial[Case]]) -> Mistake | None:
    mistakes = []
    for each in trials:
        (a, _), _, (b, _) = each.case.course[1][0]
        mistakes.append(rounded_ratio(each.run, a, b, each.case.advances, slack=1.5e-5))
    return mistakes[0] if all(mistakes) else None


def _wrong_step(astray: Sequence[tuple[Trial[Case], Progress]]) -> Mistake:
    trial, progress = astray[0]
    points, brackets = trial.case.course
    strayed = [(each.case.walk, each.run, seen) for each, seen in astray]
    mistake = left_the_path(strayed, route_through(points, 0))
    golden = progress.reached - trial.case.advances - 1
    if golden < 0 or mistake.id != "wrong-step":
        return mistake
    (a, _), (m, _), (b, _) = brackets[golden]
    message = f"{mistake.message} The bracket is then {show((a, m, b))}."
    if goes_on_to(progress, [m + RHO * min(a - m, b - m, key=abs)], 1e-3 * (b - a)):
        return replace(
            mistake, id="probes-shorter-part", message=f"{message} That is its shorter part."
        )
    return replace(mistake, message=message)


def _no_minimum(run: Run) -> Mistake | None:
    when = f"With maxiter={RAMP_LIMIT}, on a function with no minimum, your function"
    made = len(set(run.points("f"))) - 2
    if made > RAMP_LIMIT + 2:
        message = f"{when} made {made} passes or more. The limit holds for the walk too."
        return Mistake("no-cap", message, ["limit"], run=run)
    if run.error:
        message = f"{crash(run).message}. With no minimum, it should return and report False."
        return Mistake("raises-without-minimum", message, ["flag"], run=run)
    if run.result is None:
        return wrong_shape(run, TRIPLE, "returns")
    if read_triple(run.result).converged:
        return Mistake("wrong-flag", f"{when} reported that it had converged.", ["flag"], run=run)
    return None


def _view(trial: Trial[Case], run: Run) -> View:
    case, cap = trial.case, _limits(trial.case)[trial.position(run) or 0]
    points, due = case.course[0], min(cap, case.passes)
    made = _loop(case, cap, run, on_the_path=True).made.start
    result = [min(points[: due + 2], key=case.walk.curve.f), cap >= case.passes, due]
    return view_walk(case.walk, points, run, (due, made), result)


BRACKET_AND_SEARCH = Exercise(
    "bracket_and_search",
    [
        Criterion("steps", "Finds a bracket, then narrows it by golden section", 5),
        Criterion("stop", "Stops on the length, or on two small changes running", 4),
        Criterion("evaluations", "Evaluates no point twice", 2),
        LIMIT,
        FLAG,
        COUNT._replace(title="Counts the passes of both phases"),
        Criterion("returns", "Returns (best point, converged, iterations)", 1),
    ],
    draw_cases,
    _arguments,
    _judge,
    budget=4_000,
    view=_view,
)
