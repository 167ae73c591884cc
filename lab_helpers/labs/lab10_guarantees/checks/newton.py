"""`safe_newton`, judged by its promises, since sound safeguards differ."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from lab_helpers.checks.loop import LIMIT_AND_FLAG, RETURNS_AND_COUNT, Ladder, Loop, judge_loop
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
from lab_helpers.checks.rules import (
    crash,
    distance,
    first_only,
    found,
    in_turn,
    outcome,
    outside,
    read_triple,
    show,
)
from lab_helpers.problems import EXPONENTIAL, QUARTIC, Curve, Variation
from lab_helpers.tracing import Run, Watched

from .bisection import GUARD, non_brackets, unguarded

TOL, CAPS = 1e-8, (100, 2, 3, 4)
HANDFUL = 14  # passes on a gentle curve, where bisection needs 29
# Newton's method alone fails on each of these.
_OVERSHOOTS = "sqrt(1 + u**2)", "u/sqrt(1 + u**2)", "(1 + u**2)**-1.5"
_WELLS = "u**4/4 - u**3 + u**2", "u**3 - 3*u**2 + 2*u", "3*u**2 - 6*u + 2"  # minima at 0 and 2
_DIP = "-exp(-u**2)", "2*u*exp(-u**2)", "(2 - 4*u**2)*exp(-u**2)"
_CYCLES = "abs(u)**1.5", "1.5*sign(u)*sqrt(abs(u))", "0.75/sqrt(abs(u) + 1e-300)"


class Case(NamedTuple):
    curve: Curve
    a: float
    b: float
    tol: float = TOL


def _cases(vary: Variation) -> list[Case]:
    brackets = (
        (Curve(EXPONENTIAL, 6.3, 1.5, 4), 5, 9),
        (Curve(QUARTIC, 8.4, 2, 3), 5, 9),
        (Curve(QUARTIC, -7.15, -1.2, 5), -10, -5),
        (Curve(_OVERSHOOTS, 3.1, 1, 2), 1, 12),
        (Curve(_OVERSHOOTS, -3.1, 0.5, 2), -14, -1),
        (Curve(_OVERSHOOTS, 1.013, 1, 2), 1, 3.4),  # here it overshoots the bracket's end
        (Curve(_OVERSHOOTS, -1.013, 1, 2), -4.5, -1),
        (Curve(_DIP, 2.2, 1, 3), 1, 6.5),
        (Curve(_WELLS, 4, 1, 2), 3.3, 7),
        (Curve(_CYCLES, 1.3, 1, 2), -2, 5),
        (Curve(EXPONENTIAL, 2, 0.25, 1), 1, 70),  # here it crawls
    )
    cases = [
        Case(curve.varied(vary), vary.x(a), vary.x(b), vary.x(TOL)) for curve, a, b in brackets
    ]
    return cases + [Case(*each) for each in non_brackets(vary)]


def _arguments(case: Case) -> list[tuple[Any, ...]]:
    start = Watched("df", case.curve.df), Watched("d2f", case.curve.d2f), *case[1:]
    return [(*start, cap) for cap in (CAPS if case.curve.shape == _OVERSHOOTS else CAPS[:1])]


def _points(case: Case, run: Run) -> list[float]:
    return list(dict.fromkeys(x for _, x in run.calls if x not in (case.a, case.b)))


def _loop(case: Case, cap: int, run: Run) -> Loop:
    """The point before the first pass may count as one; so may a last step that goes nowhere."""
    points, calls = len(_points(case, run)), max(run.count("df") - 2, run.count("d2f"))
    made = range(max(points - 1, 0), min(calls, points + 1) + 1)
    return Loop(run, cap, read_triple(run.result), made)


def _misses(trial: Trial[Case], key: str) -> Mistake | None:
    curve, run, said = trial.case.curve, trial.run, read_triple(trial.run.result)
    minima = [
        curve.minimizer + u * curve.width for u in ((0, 2) if curve.shape == _WELLS else (0,))
    ]
    nearest = min(minima, key=lambda x: distance(x, said.x))
    if run.error:
        return crash(run, key)
    if distance(said.x, nearest) > 20 * trial.case.tol:
        message = f"Your function {outcome(run)}; the nearest minimizer is {show(nearest, 10)}."
        return Mistake("misses-minimizer", message, [key], run=run)
    if run.count("df") >= CAPS[0]:
        message = f"Your function reached the minimizer, but did not stop in {CAPS[0]} passes."
        return Mistake("does-not-converge", message, [key], run=run)
    if key == "speed" and (spent := len(_points(trial.case, run))) > HANDFUL:
        message = f"Your function tried {spent} points. With Newton's steps, {HANDFUL} is plenty."
        return Mistake("too-slow", message, [key], run=run)
    return None


def _judge(trials: Sequence[Trial[Case]]) -> Iterator[Finding]:
    searches, guards = trials[:-5], trials[-5:]
    strays = (outside(each.run, each.case.a, each.case.b, ends_allowed=True) for each in searches)
    misses = list(
        found(*(_misses(t, "speed" if k < 3 else "safe") for k, t in enumerate(searches)))
    )
    ladders = [Ladder([_loop(t.case, *pair) for pair in zip(CAPS, t.runs)]) for t in searches]
    yield from in_turn(first_only(*strays, *misses), judge_loop(ladders))
    yield from found(*(unguarded(each, *each.case[:3]) for each in guards))
    if any(each.id == "too-slow" for each in misses):  # bisection alone has nothing to guard
        yield Untested(["safe"])
    if any(each.id not in ("too-slow", "does-not-converge") for each in misses):
        yield Unsolved()


def _view(trial: Trial[Case], run: Run) -> View:
    (curve, a, b, _), points = trial.case, _points(trial.case, run)[:40]
    rows: list[list[Any]] = []
    for k, x in enumerate(points, 1):
        rows.append([k, (a, b), x, curve.df(x), curve.d2f(x)])
        a, b = (max(x, a), b) if curve.df(x) < 0 else (a, min(x, b))
    marked = next((k for k, (_, (a, b), x, *_) in enumerate(rows) if not a <= x <= b), None)
    header = "point | bracket, by your slopes | your x | slope | curvature"
    return View(header, rows, marked, points, curve.f)


EXERCISE = Exercise(
    "safe_newton",
    [
        Criterion("speed", "Finds a gentle minimum at the speed of Newton's method", 3),
        Criterion("safe", "Finds a minimizer where Newton's method alone fails", 3),
        Criterion("inside", "Evaluates only inside the bracket", 1),
        LIMIT_AND_FLAG,
        RETURNS_AND_COUNT,
        GUARD,
    ],
    _cases,
    _arguments,
    _judge,
    budget=4_000,
    view=_view,
)
