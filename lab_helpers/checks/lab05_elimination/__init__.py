"""Lab 5: elimination on a budget."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from random import Random
from typing import Any

from lab_helpers.checks.lab05_elimination.judge import judge_elimination
from lab_helpers.checks.lab05_elimination.methods import (
    DICHOTOMOUS,
    FIBONACCI,
    GOLDEN,
    HALVING,
    fibonacci,
)
from lab_helpers.checks.lab05_elimination.scheme import Case, Method, Stage, length
from lab_helpers.checks.model import Criterion, Exercise, Mistake, Trial
from lab_helpers.checks.rules import crash, show
from lab_helpers.problems import draw_curve, draw_until
from lab_helpers.tracing import Runaway, Watched

# Stages, and the part kept at each of the first few: left, middle or right. A search with one
# faulty branch still finishes the case that never takes it.
PLANS = ((4, "LLLL"), (4, "RRRR"), (7, "LR"), (8, "RL"), (9, ""), (14, ""))


def _is_clear(case: Case, stage: Stage) -> bool:
    """No two probes come near a tie, even if they are a little out of place."""
    heights = sorted(case.curve.f(x) - case.curve.minimum for x in stage.probes)
    spacing = (stage.probes[1] - stage.probes[0]) / length(stage.start)
    return heights[1] - heights[0] > 0.1 * spacing * heights[1]


def _draw(method: Method, rng: Random, stages: int, turns: str) -> Case | None:
    curve, span = draw_curve(rng), round(rng.uniform(2, 4), 3)
    low, high = {"LL": (0.01, 0.1), "RR": (0.9, 0.99)}.get(turns[:2], (0.1, 0.9))
    a = round(curve.minimizer - span * rng.uniform(low, high), 3)
    if method is HALVING:  # exact in binary, so that a recomputed centre is the same number
        a, span = round(64 * a) / 64, round(64 * span) / 64
    case = Case(curve, (a, a + span), 0.0, stages)
    room = rng.uniform(1.08, 1.2)
    if method is DICHOTOMOUS:
        case = replace(case, extra=(float(f"{span / 2**stages * rng.uniform(0.2, 0.9):.2g}"),))
    if method is FIBONACCI:
        eps = 0.1 if stages % 2 else rng.choice((0.03, 0.04, 0.07))
        # With 7 stages, a plan that left too little room for eps would stop at 6.
        room = 1.55 if stages == 7 else room
        case = replace(case, extra=(eps,))
        width = span * (1 + 2 * eps) / fibonacci(stages + 1) * room
        routes = [route for route in method.routes(case) if len(route) == stages]
    else:
        routes = [method.route(case, stages + 1)]
        before, after = (length(routes[0][k].kept) for k in (stages - 2, stages - 1))
        width = after + (before - after) * rng.uniform(0.2, 0.6)
    sides = {0: "L", len(routes[0][0].probes) - 1: "R"}
    taken = "".join(sides.get(stage.lowest, "M") for stage in routes[0])
    if not taken.startswith(turns):
        return None
    if method is HALVING and not turns:
        # The centre wins, and the lower quarter point is on the far side from the minimizer.
        left, _, right = map(curve.f, routes[0][0].probes)
        if taken[0] != "M" or not (left < right) == (curve.minimizer > sum(case.start) / 2) == (
            stages == 9
        ):
            return None
    every_stage = {stage for route in routes for stage in route}
    clear = all(_is_clear(case, stage) for stage in every_stage)
    return replace(case, width=float(f"{width:.3g}")) if clear else None


def _cases(method: Method, rng: Random) -> list[Case]:
    return [draw_until(partial(_draw, method, rng, *plan)) for plan in PLANS]


def _arguments(method: Method, case: Case) -> list[tuple[Any, ...]]:
    start = Watched("f", case.curve.f), *case.start
    # A run with nothing to do is not marked. If it alone ends well, the judge is still asked,
    # and can name the slip that makes every real search endless. A planned search always ends.
    idle = [2 * length(case.start)] * (method is not FIBONACCI)
    return [(*start, width, *case.extra) for width in (case.width, *idle)]


def _dichotomous_cases(rng: Random) -> list[Case]:
    """The last two can never reach their width: just so, and by a margin."""
    cases = _cases(DICHOTOMOUS, rng)
    return cases + [replace(cases[2], width=width, extra=(0.125,)) for width in (0.25, 0.1875)]


def _judge_dichotomous(trials: Sequence[Trial[Case]]) -> Iterator[Mistake]:
    yield from judge_elimination(DICHOTOMOUS, trials[:-2])
    for trial in reversed(trials[-2:]):
        run, when = trial.run, f"With width={trial.case.width} and delta={trial.case.extra[0]}"
        if run.raised(ValueError):
            continue
        if run.error and run.error != Runaway.__name__:
            yield crash(run, "guard", when=" other than the `ValueError` that was due")
        else:
            did = "never finished" if run.error else f"returned {show(run.result)}"
            yield Mistake(
                "no-delta-guard",
                f"{when} your function {did}, where a `ValueError` was due. The interval always "
                "stays longer than the gap between the probes.",
                ["guard"],
            )
        return


def _exercise(
    name: str,
    method: Method,
    spends: str,
    cases: Callable[[Random], list[Case]] | None = None,
    judge: Callable[[Sequence[Trial[Case]]], Iterator[Mistake]] | None = None,
) -> Exercise:
    guarded = method is DICHOTOMOUS
    criteria = [
        Criterion("steps", "Each stage probes the correct points and keeps the correct part", 4),
        Criterion("stop", "Makes just the stages that width calls for", 2),
        Criterion("evaluations", f"Spends {spends}", 2 if guarded else 3),
        Criterion("returns", "Returns the final interval (a, b)", 1),
    ]
    criteria += [Criterion("guard", "Refuses a delta that is too large", 1)] * guarded
    cases, judge = cases or partial(_cases, method), judge or partial(judge_elimination, method)
    return Exercise(name, criteria, cases, partial(_arguments, method), judge, budget=4_000)


TITLE = "Elimination on a budget"
EXERCISES = [
    _exercise(
        "dichotomous_search",
        DICHOTOMOUS,
        "two evaluations a stage",
        _dichotomous_cases,
        _judge_dichotomous,
    ),
    _exercise("interval_halving", HALVING, "two evaluations a stage, reusing the centre"),
    _exercise("golden_reuse", GOLDEN, "one new evaluation a stage"),
    _exercise("fibonacci_search", FIBONACCI, "one new evaluation a stage"),
]
