"""Lab 2's tasks."""

import numpy as np

from lab_helpers.tasks.model import Task, Value, Values
from lab_helpers.tasks.plots import Curve
from lab_helpers.tasks.rules import close_to, minimizes, zero_of


def energy(r: float) -> float:
    return 4 * (r**-12 - r**-6)


def _W(x: float) -> float:
    return x**2 + np.sin(5 * x)


def _dW(x: float) -> float:
    return 2 * x + 5 * np.cos(5 * x)


def cubic(x: float) -> float:
    return x**3 - 12.2 * x**2 + 7.45 * x + 42


def root_near_12(x: float) -> str:
    if complaint := zero_of(cubic, within=1e-4)(x):
        return complaint
    return "" if x > 10 else "That is another of its three solutions. Use the start that is given."


def _bond_length(r: float) -> str:
    if r <= 0:
        return "A length is positive. Start from a positive distance."
    if abs(r - 1) < 1e-6:
        return "That is where the energy is zero. The bond length is where its slope is zero."
    if r > 3:
        return "The run has pulled the atoms apart. Start nearer the bottom of the valley."
    return minimizes(energy, within=1e-6)(r)


def _curvatures_fit(values: Values) -> str:
    if np.allclose(values["curvatures"], 2 - 25 * np.sin(5 * values["ends"]), atol=0.2):
        return ""
    return "`curvatures` should hold `d2W` at each of `ends`, in the same order."


def _end_of_chaos(x: float) -> str:
    # On some processors the run is still near -2.5 when its iterations are spent.
    if abs(x + 2.5) < 0.2 or not zero_of(_dW, within=2e-4)(x):
        return ""
    return "The slope of W is not zero there. Did you pass `dW` and `d2W`, with `maxiter=500`?"


_THIRD = close_to(
    0.73908513,
    within=2e-7,
    slips={
        0.7391983: "That step goes uphill. Check its sign.",
        0.739047: "That step is the slope alone. Divide it by the curvature.",
    },
)
_ENDS = close_to((-0.290839, 0.341571), within=2e-3)

TASKS = [
    Task(
        "newton_by_hand",
        "That is the next iterate. Each iteration about doubles the number of correct digits.",
        [Value("third_x", "the iterate after iteration 3", _THIRD)],
    ),
    Task(
        "newton_bond",
        "That is the bond length, and your plot marks it on the curve.",
        [
            Value("bond", "the minimizer alone, in units of sigma", _bond_length),
            Value("bond_nm", "the same in nanometres", close_to(0.3816, within=2e-3)),
        ],
        curves=[Curve("V", energy, (1, 2), marks=["bond"])],
    ),
    Task(
        "newton_scipy",
        "A root of the slope is the minimizer.",
        [Value("scipy_bond", "SciPy's result", _bond_length)],
    ),
    Task(
        "newton_cubic",
        "That solves the equation.",
        [Value("root", "the solution alone", root_near_12)],
    ),
    Task(
        "newton_maximum",
        "The point found from 0.3 has negative curvature: it is the top of a hill.",
        [
            Value("ends", "the two points found", lambda ends: _ENDS(np.sort(ends)), size=2),
            Value("curvatures", "the curvature at each", size=2),
        ],
        together=_curvatures_fit,
    ),
    Task(
        "newton_chaos",
        "A run from here can end at those points, and your plot marks both on the curve.",
        [
            Value("my_end", "your last iterate alone", _end_of_chaos),
            Value("scipy_end", "SciPy's result", _end_of_chaos),
        ],
        curves=[Curve("W", _W, (-3, 3), marks=["my_end", "scipy_end"])],
    ),
]
