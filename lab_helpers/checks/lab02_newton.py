"""Lab 2: Newton's method."""

import math
from functools import partial
from typing import Any

from lab_helpers.checks.iteration.judge import judge_iteration
from lab_helpers.checks.iteration.method import Method, Slip, State, criteria
from lab_helpers.checks.iteration.slopes import STOPS_ON_SLOPE, slope_cases
from lab_helpers.checks.model import Exercise
from lab_helpers.checks.rules import show
from lab_helpers.problems import Curve
from lab_helpers.tracing import Watched


def _step(curve: Curve, state: State) -> float:
    return -curve.df(state[0]) / curve.d2f(state[0])


class Newton(Method):
    objective = "df"
    slips = (
        Slip(
            "refuses-hills",
            lambda curve, state: state if curve.curvature < 0 else (math.nan,),
            "Here f'' is negative, and the contract takes the step all the same.",
        ),
        Slip(
            "derivatives-swapped",
            lambda curve, state: (state[0] + 1 / _step(curve, state),),
            "The two derivatives have changed places.",
        ),
        Slip(
            "wrong-sign",
            lambda curve, state: (state[0] - _step(curve, state),),
            "The step has the right length but goes the wrong way. Check its sign, and that f'' "
            "keeps its own.",
        ),
        Slip(
            "no-curvature",
            lambda curve, state: (state[0] - curve.df(state[0]),),
            "That step uses the slope alone; the curvature sets its length.",
        ),
    )
    wrong_stops = (STOPS_ON_SLOPE,)

    def advance(self, curve: Curve, state: State) -> State:
        return (state[0] + _step(curve, state),)

    def functions(self, curve: Curve) -> tuple[Any, ...]:
        return Watched("df", curve.df), Watched("d2f", curve.d2f)

    def describe(self, state: State) -> str:
        return f"from x = {show(state[0])}"


NEWTON = Newton()
_HILL = (-2.0, 1, True)  # the contract takes the step whatever the sign of f''

TITLE = "Newton's method"
EXERCISES = [
    Exercise(
        "newton1d",
        list(criteria("Each pass takes Newton's step", 4, 2)),
        partial(slope_cases, NEWTON, lambda x, _: (x,), extra=[_HILL]),
        NEWTON.arguments,
        partial(judge_iteration, NEWTON),
    )
]
