"""Lab 4's tasks."""

import numpy as np

from lab_helpers.tasks.model import Task, Value
from lab_helpers.tasks.plots import Curve
from lab_helpers.tasks.rules import close_to

_STATIONS = np.array([[0, 0], [80, 10], [20, 90]])
_MEASURED = np.array([50, 58, 51])
_X, _P = np.array([150, 0.03, 40]), np.array([-0.5, -100, -4.5])


def _slice(alpha: float) -> float:
    return np.sum((_X + alpha * _P) ** 2)


def _at_the_bottom(place: np.ndarray) -> str:
    misfit = np.sum((np.linalg.norm(place - _STATIONS, axis=1) - _MEASURED) ** 2)
    if misfit < 0.1:
        return ""
    return (
        f"The misfit there is still {misfit:.4g}. Does each move start where the last one "
        "ended, in a direction worked out there?"
    )


_SLOPE = close_to(-16, within=1e-6, slips={-52: "That is the slope for the table's direction."})
_STEP = close_to(
    0.6,
    within=1e-6,
    slips={
        1: "That step length does not lower f at all.",
        0.36: "That step length is acceptable, but so is an earlier trial.",
        0.216: "That step length is acceptable, but so is an earlier trial.",
    },
)
_MINE = close_to(
    0.9**29,
    within=1e-5,
    slips={0.5**5: "That is the step length for `rho=0.5`. Leave the defaults as they are."},
)

TASKS = [
    Task(
        "armijo_by_hand",
        "The second trial is the first that is under the line.",
        [
            Value("west_slope", "the slope of ϕ at 0", _SLOPE),
            Value("west_step", "the step length that is accepted", _STEP),
        ],
    ),
    Task(
        "armijo_earthquake",
        "That is the earthquake. The misfit is not zero, since the readings do not quite agree.",
        [Value("place", "the final point", _at_the_bottom, size=2)],
    ),
    Task(
        "armijo_autograd",
        "All three are the directional derivative.",
        [Value("slopes", "the slope found in three ways", close_to([-516] * 3, 1e-3), size=3)],
    ),
    Task(
        "armijo_plot",
        "Both step lengths meet the Armijo condition, and your plot marks them on ϕ.",
        [
            Value("my_step", "your function's step length", _MINE),
            Value("scipy_step", "SciPy's step length alone", close_to(0.025747, within=1e-5)),
        ],
        curves=[Curve("ϕ", _slice, (0, 0.06), marks=["my_step", "scipy_step"])],
    ),
]
