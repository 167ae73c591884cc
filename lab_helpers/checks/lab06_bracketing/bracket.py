"""The check of `bracket_minimum`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from random import Random
from typing import Any

from lab_helpers.checks.lab06_bracketing.walk import (
    Followed,
    Ramp,
    Walk,
    draw_close_turn,
    draw_walk,
    follow,
    left_the_path,
    repeated,
    walking_slip,
)
from lab_helpers.checks.model import Criterion, Exercise, Mistake, Trial
from lab_helpers.checks.rules import (
    among,
    crash,
    distance,
    found,
    no_search,
    numbers,
    show,
    wrong_shape,
)
from lab_helpers.problems import PHI, draw_until
from lab_helpers.tracing import Runaway, Watched

BRACKET = "the three points `(a, m, b)`"
RAMP_LIMIT = 12
# Whether the first step, or the one that rises, is an advance is a matter of reading.
LEEWAY = 1


def _cases(rng: Random) -> list[Walk]:
    plans = (
        (5, 2.0, 1, False),
        (6, PHI, -1, True),
        (4, round(rng.uniform(1.2, 1.4), 2), -1, False),
        (4, round(rng.uniform(2.3, 2.8), 2), 1, True),
        (9, 1.0, 1, False),
        (1, PHI, 1, False),
        (1, PHI, -1, True),
    )
    ramp = Walk(Ramp(-rng.uniform(1, 3)), round(rng.uniform(2, 5), 2), 0.5, 1.5, RAMP_LIMIT + 5)
    walks = [draw_until(partial(draw_walk, rng, *plan)) for plan in plans]
    return [*walks, draw_until(partial(draw_close_turn, rng)), ramp]


def _limits(walk: Walk) -> list[int]:
    """Plenty; just enough; too few."""
    if isinstance(walk.curve, Ramp):
        return [RAMP_LIMIT]
    return [60, walk.advances + LEEWAY] + [walk.advances - LEEWAY - 1] * (walk.advances > 3)


def _arguments(walk: Walk) -> list[tuple[Any, ...]]:
    start = Watched("f", walk.curve.f), walk.x0, walk.step, walk.growth
    return [(*start, limit) for limit in _limits(walk)]


def _judge(trials: Sequence[Trial[Walk]]) -> Iterator[Mistake]:
    *valleys, ramp = trials
    seen = [(trial, follow(trial.run, trial.case.points, 1e-4)) for trial in valleys]
    strayed = [(t, s) for t, s in seen if s.strays and s.done < len(t.case.points)]
    strayed.sort(key=lambda pair: pair[1].done)
    kind, hint = walking_slip([(t.case, s) for t, s in strayed]) if strayed else ("", "")
    idle = no_search([trial.run for trial in trials], BRACKET)
    if idle and kind != "direction-reversed":  # a walk uphill ends at once, but is an attempt
        yield idle
        return
    if strayed:
        trial, first = strayed[0]
        facts = left_the_path(trial.case, trial.run, trial.case.points, first)
        costs = [] if kind == "other-method" else facts.costs
        yield replace(facts, id=kind, message=f"{facts.message} {hint}", costs=costs)
        for run in (t.run for t in valleys if not t.run.error):
            if numbers(run.result, 3) is None:
                yield wrong_shape(run, BRACKET, "returns")
    else:
        mistakes = [mistake for pair in seen for mistake in _finish(*pair)]
        yield from mistakes
        if any("steps" in mistake.costs for mistake in mistakes):
            strayed = seen
        yield from found(*(repeated(trial.run, each) for trial, each in seen))
    # A walk that goes wrong may never meet the limit at all.
    if not strayed or ramp.run.error == Runaway.__name__:
        yield from _wrong_limit([ramp] if strayed else [ramp, *valleys])


def _finish(trial: Trial[Walk], seen: Followed) -> Iterator[Mistake]:
    """A run that kept to the right points: where it stopped, and what it returned."""
    run, points = trial.run, trial.case.points
    due, slack = sorted(points[-3:]), 1e-3 * abs(trial.case.step)
    answer = numbers(run.result, 3)
    if distance(answer, due) <= slack and len(seen.strays) <= 1:
        return
    if run.error and not run.raised(RuntimeError):
        yield crash(run, "steps")
    elif run.error or seen.done < len(points) or len(seen.strays) > (answer is None):
        yield Mistake(
            "wrong-stop",
            f"From x0={show(trial.case.x0)} with step={show(trial.case.step)}, f first rises at "
            f"point {len(points)}, {show(points[-1])}, but your function evaluated "
            f"{seen.done + len(seen.strays)} points. Does it compare the newest two values, "
            "and does each value move with its point?",
            ["steps"],
        )
    elif answer is None:
        yield wrong_shape(run, BRACKET, "returns")
    elif distance(sorted(answer), due) <= slack:
        message = f"You returned {show(answer)}. The points must ascend, whichever way you walked."
        yield Mistake("ends-out-of-order", message, ["returns"])
    else:
        old = any(among(x, points[:-3], slack) for x in answer)
        hint = "One of yours is older: all three move on at each advance."
        yield Mistake(
            "stale-end" if old else "wrong-bracket",
            f"The last three points are {show(due)}, but you returned {show(answer)}. "
            + (hint if old else "Return the points themselves, unrounded."),
            ["returns"],
        )


def _wrong_limit(trials: Sequence[Trial[Walk]]) -> Iterator[Mistake]:
    """The first run in which `maxiter` was not respected."""
    for trial in trials:
        ramp = isinstance(trial.case.curve, Ramp)
        where = (
            "a function with no minimum" if ramp else f"a walk of {trial.case.advances} advances"
        )
        for limit, run in zip(_limits(trial.case), trial.runs):
            facts = f"With maxiter={limit}, on {where}, your function"
            made = len(set(run.points("f"))) - 2
            if limit >= trial.case.advances:
                if not run.error:
                    continue
                kind, did = "gives-up-early", f"raised {run.error}. Count the advances it allows."
            elif made > limit + LEEWAY + 1:
                kind, did = "no-cap", f"made {made} advances or more. Is `maxiter` used?"
            elif not run.raised(RuntimeError):
                did = f"raised {run.error}" if run.error else f"returned {show(run.result)}"
                kind, did = "no-runtime-error", f"{did}, where a `RuntimeError` was due."
            else:
                continue
            yield Mistake(kind, f"{facts} {did}", ["limit"])
            return


BRACKET_MINIMUM = Exercise(
    "bracket_minimum",
    [
        Criterion("steps", "Walks downhill with growing steps until f rises", 5),
        Criterion("evaluations", "Evaluates each point once", 2),
        Criterion("limit", "Raises RuntimeError after maxiter advances", 2),
        Criterion("returns", "Returns the last three points, ascending", 1),
    ],
    _cases,
    _arguments,
    _judge,
    budget=4_000,
)
