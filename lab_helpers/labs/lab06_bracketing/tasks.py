"""Lab 6: a first iteration, two brackets, and the cheapest wall."""

from typing import Any

import numpy as np

from lab_helpers.problems import PHI
from lab_helpers.tasks.model import Task, Value
from lab_helpers.tasks.plots import Curve
from lab_helpers.tasks.rules import close_to, minimizes


def cost(t: Any) -> Any:
    return 1.2 * t + 130 / (0.4 + t / 4)


def _brackets_e(points: np.ndarray) -> str:
    a, m, b = points
    if not min(a, b) < m < max(a, b):
        return "The second point should lie between the other two."
    fa, fm, fb = np.exp(points) - 4 * points
    if fm > min(fa, fb):
        return f"There E is {fa:.4g}, {fm:.4g} and {fb:.4g}: the middle one is not the lowest."
    return ""


_FIRST_ADVANCE = close_to(
    3 - 0.1 * PHI,
    within=5e-3,
    slips={
        3.1 + 0.1 * PHI: "That walks uphill. E rose from 3 to 3.1, so turn round.",
        3 + 0.1 * PHI: "That walks uphill. After the swap, reverse the step too.",
        3.1 - 0.1 * PHI: "Iteration 1 starts from 3, and its step is longer than 0.1.",
        2.9: "That step is still 0.1. Multiply it by the growth first.",
        -0.1 * PHI: "That is the step. Where does it land?",
    },
)
_CHEAPEST = minimizes(cost, within=0.01)

TASKS = [
    Task(
        "bracket_by_hand",
        "The walk turns round, and goes on from 3 with a longer step.",
        [Value("first_advance", "the point where the first iteration lands", _FIRST_ADVANCE)],
    ),
    Task(
        "bracket_scipy",
        "Both are brackets: E is lowest at the middle point of each.",
        [
            Value("my_bracket", "your three points", _brackets_e, size=3),
            Value("scipy_bracket", "SciPy's three points", _brackets_e, size=3),
        ],
    ),
    Task(
        "bracket_wall",
        "Both thicknesses give the lowest cost, and your plot marks yours.",
        [
            Value("thickness", "the cheapest thickness in centimetres", _CHEAPEST),
            Value("scipy_thickness", "SciPy's thickness", _CHEAPEST),
        ],
        curves=[Curve("the cost", cost, (2, 50), marks=["thickness"])],
    ),
]
