"""Lab 3: the secant method."""

from collections.abc import Iterator, Sequence
from random import Random
from typing import Any

from lab_helpers.checks.iteration.judge import judge_iteration
from lab_helpers.checks.iteration.method import NO_CAP, Method, Search, Slip, State, criteria
from lab_helpers.checks.iteration.slopes import STOPS_ON_SLOPE, slope_cases
from lab_helpers.checks.model import Criterion, Exercise, Mistake, Trial
from lab_helpers.checks.rules import found, never_called, plural, read_triple, show, too_many_calls
from lab_helpers.problems import Curve
from lab_helpers.tracing import Watched


def _step(curve: Curve, state: State) -> float:
    old, new = state
    return -curve.df(new) * (new - old) / (curve.df(new) - curve.df(old))


class Secant(Method):
    objective = "df"
    slips = (
        Slip(
            "wrong-sign",
            lambda curve, state: (state[1], state[1] - _step(curve, state)),
            "The step has the right length but goes the wrong way: check its sign.",
        ),
        Slip(
            "wrong-sign",
            lambda curve, state: (state[1], -state[1] - _step(curve, state)),
            "That is the right point with the opposite sign: check the order of each difference.",
        ),
        Slip(
            "keeps-oldest-point",
            lambda curve, state: (state[0], state[1] + _step(curve, state)),
            "That line still goes through an older point; `x1` is the newer start, and each pass "
            "uses the newest two.",
        ),
    )
    wrong_stops = (STOPS_ON_SLOPE,)

    def advance(self, curve: Curve, state: State) -> State:
        return state[1], state[1] + _step(curve, state)

    def functions(self, curve: Curve) -> tuple[Any, ...]:
        return (Watched("df", curve.df),)

    def describe(self, state: State) -> str:
        return f"from the points {show(state[0])} and {show(state[1])}"


SECANT = Secant()


def _cases(rng: Random) -> list[Search]:
    return slope_cases(SECANT, lambda x, heading: (x - heading * rng.uniform(0.3, 0.7), x), rng)


def _judge(trials: Sequence[Trial[Search]]) -> Iterator[Mistake]:
    yield from judge_iteration(SECANT, trials)
    yield from found(never_called([trial.run for trial in trials], "df", "evaluations"))
    for trial in trials:
        if trial.run.error:
            continue
        # The passes really made, so that a wrong count or a late stop is not charged twice.
        said, points = read_triple(trial.run.result).passes, set(trial.run.points("df"))
        passes = max(said or trial.case.passes, min(len(points) - 2, NO_CAP))
        if len(points) > trial.case.passes:
            passes = max(passes, trial.case.passes)
        work = plural(passes, "pass")
        yield from found(too_many_calls(trial.run, "df", passes + 2, work, "evaluations"))


TITLE = "The secant method"
EXERCISES = [
    Exercise(
        "secant1d",
        [
            *criteria("Each pass takes the secant step", 6, 2),
            Criterion("evaluations", "Evaluates df once for each point", 3),
        ],
        _cases,
        SECANT.arguments,
        _judge,
    )
]
