"""Lab 1's tasks."""

import numpy as np

from lab_helpers.problems import TAU
from lab_helpers.tasks.model import Task, Value, Values
from lab_helpers.tasks.plots import Curve
from lab_helpers.tasks.rounding import rounding
from lab_helpers.tasks.rules import close_to, fewest_passes, minimizes


def _E(x: float) -> float:
    return np.exp(x) - 4 * x


def _dimness(x: float) -> float:
    return -(x**5) / np.expm1(x)


def _differ(values: Values) -> str:
    if values["my_x"] != values["scipy_x"] or rounding(values["my_x"]) > 1e-4:
        return ""
    return "The two are the same number. Is `scipy_x` SciPy's?"


_PROBES = close_to(
    (1.4164, 1.5836),
    within=5e-3,
    slips={(0.2705, 0.4377): "Those are the distances from the left end, not the positions."},
)
_ESTIMATE = close_to(
    1.3647,
    within=5e-3,
    slips={
        1.63525: "That keeps the wrong side. Cut at the probe with the higher value.",
        1.28115: "That cuts at the probe with the lower value, which must stay inside.",
        1.5: "That is the midpoint before the cut.",
    },
)
_ROUGH = close_to(
    1.385998,
    within=1e-5,
    slips={1.38629: "That is closer than your search gets with `tol=0.001`."},
)
_WAVELENGTH = close_to(
    5.0204e-7, within=1e-9, slips={2.897772e-3: "That has not been divided by the temperature."}
)

TASKS = [
    Task(
        "golden_by_hand",
        "The left probe was a probe of iteration 3 too, as the golden ratio promised.",
        [
            Value("fourth_probes", "the left and the right probe", _PROBES, size=2),
            Value("fourth_estimate", "the midpoint of the new interval", _ESTIMATE),
        ],
    ),
    Task(
        "golden_plot",
        "`best` is the minimizer, and your plot marks it on the curve.",
        [Value("best", "the minimizer alone", minimizes(_E, within=1e-3))],
        curves=[Curve("E", _E, (0, 3), marks=["best"])],
    ),
    Task(
        "golden_scipy",
        "Both are near ln 4.",
        [
            Value("scipy_x", "SciPy's estimate", minimizes(_E, within=2e-3)),
            Value("my_x", "your estimate alone", _ROUGH),
        ],
        together=_differ,
    ),
    Task(
        "golden_sun",
        "That is 502 nanometres, a blue-green in the middle of what our eyes can see.",
        [
            Value("peak", "the minimizer of `dimness`", minimizes(_dimness, within=2e-3)),
            Value("wavelength", "the brightest wavelength in metres", _WAVELENGTH),
        ],
    ),
    Task(
        "golden_passes",
        "That many iterations are enough, and one fewer is not.",
        [Value("passes_needed", "the number of iterations", fewest_passes(1, TAU, 2e-6))],
    ),
]
