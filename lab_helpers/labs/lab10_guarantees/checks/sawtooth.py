"""`shubert_piyavskii`. Two teeth always tie, so a run is held to its own sawtooth."""

from bisect import insort
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lab_helpers.checks.loop import COUNT, FLAG, LIMIT, NEVER, Ladder, by_evaluations, judge_loop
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
from lab_helpers.checks.rules import crash, distance, in_turn, repeats, show
from lab_helpers.problems import Curve, Variation
from lab_helpers.tracing import Run, Watched

CAPS = 120, 2, 5
_WAVES = ("sin(u) + sin(10*u/3)",)  # no slope is steeper than 13/3


class Case(NamedTuple):
    curve: Curve
    a: float
    b: float
    lipschitz: float
    gap: float


class Tooth(NamedTuple):
    """The sawtooth's lowest point before a pass, and where the function then went."""

    x: float
    went: float | None
    gap: float


def _cases(vary: Variation) -> list[Case]:
    return [
        Case(curve.varied(vary), vary.x(a), vary.x(b), vary.y(steepest) / vary.stretch, vary.y(gap))
        for curve, a, b, steepest, gap in (
            (Curve(_WAVES, 0, 1, 1, 3), 2.7, 7.5, 4.5, 0.2),
            (Curve(_WAVES, 1.5, 1, 1, 3), 2.7, 7.5, 4.5, 0.2),
            (Curve(_WAVES, -2, -2, 3, -8), -13, -4, 8, 0.5),
            (Curve(("u",), 0, 1, 2, 1), 1, 4, 3, 0.05),  # the best point is an end
            (Curve(("u",), 0, -1, 2, 1), 1, 4, 3, 0.05),
        )
    ]


def _teeth(case: Case, run: Run) -> list[Tooth]:
    """One for each pass, up to the first that is wrong; or else one more, for what is left."""
    f, slope, ends = case.curve.f, case.lipschitz, (case.a, case.b)
    known = [(x, float(f(x))) for x in ends]
    teeth: list[Tooth] = []
    for went in [*dict.fromkeys(x for x in run.points("f")[:200] if x not in ends), None]:
        lows = [
            ((fp + fq - slope * (q - p)) / 2, (p + q + (fp - fq) / slope) / 2)
            for (p, fp), (q, fq) in zip(known, known[1:])
        ]
        lowest, x = min(lows)
        allowed = [x for height, x in lows if height < lowest + 1e-9]
        if not teeth:  # some books start from the midpoint too
            allowed.append(sum(ends) / 2)
        x = next((each for each in allowed if distance(went, each) < 1e-7), x)
        teeth.append(Tooth(x, went, min(value for _, value in known) - lowest))
        if went is None or distance(went, x) >= 1e-7:
            break
        insort(known, (went, float(f(went))))
    return teeth


def _ladder(trial: Trial[Case]) -> Ladder:
    case, teeth = trial.case, _teeth(trial.case, trial.run)
    loops = [by_evaluations(run, cap, "f", 2, case.curve.f) for cap, run in zip(CAPS, trial.runs)]
    if distance(teeth[0].went, (case.a + case.b) / 2) < 1e-9:  # which need not count as a pass
        loops = [each._replace(made=range(each.made.start - 1, each.made.stop)) for each in loops]
    due = next((k for k, each in enumerate(teeth) if k and each.gap < case.gap), NEVER)
    test = f"With gap={case.gap:g}, pass {due} is the first to close the gap that far"
    if due == NEVER:
        test = f"With gap={case.gap:g}, the gap was still {teeth[-1].gap:.3g}"
    return Ladder(loops, due if teeth[-1].went is None else None, test)


def _wrong_point(trial: Trial[Case]) -> Mistake | None:
    teeth, run = _teeth(trial.case, trial.run), trial.run
    if not {trial.case.a, trial.case.b} <= set(run.points("f")):
        return Mistake(
            "wrong-step", "Your function did not evaluate `f` at both ends.", ["steps"], run=run
        )
    last = teeth[-1]
    if last.went is not None:
        did = f"went on to {show(last.went)}"
    elif last.gap >= trial.case.gap and run.count("f") >= CAPS[0] > 10 * len(teeth):
        did = "only went back to points that it had"
    else:
        return crash(run, "steps") if run.error else None
    facts = (
        f"Before pass {len(teeth)}, the sawtooth through your points is lowest at {show(last.x)}"
    )
    return Mistake("wrong-step", f"{facts}; your function {did}.", ["steps"], run=run)


def _judge(trials: Sequence[Trial[Case]]) -> Iterator[Finding]:
    ladders = [_ladder(trial) for trial in trials]
    waste = (repeats(each.run, "f", "evaluations") for each in trials)
    yield from in_turn(map(_wrong_point, trials), [*judge_loop(ladders), *waste])
    if max(len(set(each.run.points("f"))) for each in trials) < 6:
        yield Untested(["steps", "evaluations"])
    for trial, ladder in zip(trials, ladders):
        (curve, a, b, _, gap), x = trial.case, ladder.free.said.x
        lowest = min(curve.f([a + (b - a) * k / 400 for k in range(401)]))
        if x is None or not curve.f(x) <= lowest + gap:
            yield Unsolved("comes within `gap` of the global minimum")


def _view(trial: Trial[Case], run: Run) -> View:
    teeth = _teeth(trial.case, run)
    rows = [
        [k, x, "has stopped" if went is None else went, gap]
        for k, (x, went, gap) in enumerate(teeth, 1)
    ]
    header = "pass | your sawtooth is lowest at | you call f at | the gap before it"
    marked = None if teeth[-1].went is None else len(teeth) - 1
    return View(header, rows, marked, run.points("f"), trial.case.curve.f)


EXERCISE = Exercise(
    "shubert_piyavskii",
    [
        Criterion("steps", "Each pass evaluates f at the sawtooth's lowest point", 6),
        Criterion("stop", "Stops once the best value is within gap of the sawtooth", 3),
        Criterion("evaluations", "Evaluates no point twice", 2),
        LIMIT,
        FLAG,
        COUNT,
        Criterion("returns", "Returns (best point, converged, iterations)", 1),
    ],
    _cases,
    lambda case: [(Watched("f", case.curve.f), *case[1:], cap) for cap in CAPS],
    _judge,
    budget=4_000,
    view=_view,
)
