"""Lab 9: the capacitor's rate, the period of Ceres, and a fit to the student's own readings."""

import numpy as np

from lab_helpers.tasks.model import ANY, Task, Value, Values
from lab_helpers.tasks.plots import Axes
from lab_helpers.tasks.rounding import rounding
from lab_helpers.tasks.rules import close_to, minimizes

TIMES = np.array([0.5, 1, 1.5, 2, 3])
VOLTS = np.array([0.68, 0.44, 0.31, 0.20, 0.09])
DISTANCES = np.array([0.387, 0.723, 1, 1.524, 5.203, 9.537, 19.19, 30.07])
PERIODS = np.array([87.97, 224.70, 365.26, 686.98, 4332.6, 10759, 30687, 60190])
YEAR, EXPONENT = 365.419, 1.49968
CERES = YEAR * 2.77**EXPONENT

_BEST_RATE = minimizes(lambda rate: np.sum((VOLTS - np.exp(-rate * TIMES)) ** 2), within=1e-4)
_CERES_PERIOD = close_to(
    CERES,
    within=2,
    slips={YEAR * 2.77 * EXPONENT: "The distance is raised to the power k, not multiplied by it."},
)


def _period_of_ceres(days: float) -> str:
    if abs(days * YEAR - CERES) < 5:
        return "That is in years. Multiply by the scale, to get days."
    return _CERES_PERIOD(days)


def _power_law(_: Values, axes: Axes) -> str:
    def is_fit(line: np.ndarray) -> bool:
        x, y = line.T
        # Straight lines from planet to planet look the same, but are not a fit.
        joins_planets = len(y) == len(PERIODS) and np.array_equal(y, PERIODS)
        return np.ptp(x) > 0 and np.allclose(y, YEAR * x**EXPONENT, 0.01) and not joins_planets

    if not all(axes.log):
        return "Both axes should be logarithmic: use `plt.loglog`."
    for planet in zip(DISTANCES, PERIODS):
        if not np.isclose(axes.points, planet, 1e-3).all(axis=1).any():
            return 'Mark each planet, in days: try `plt.loglog(DISTANCES, PERIODS, "o")`.'
    if not any(map(is_fit, axes.lines)):
        return "The planets are there, but no line shows `scale * x**k` for your fit."
    return ""


def _least_squares(values: Values) -> str:
    """At the best scale, the residuals are at right angles to the fitted values."""
    x, y, residuals = values["my_x"], values["my_y"], values["my_residuals"]
    if not len(x) == len(y) == len(residuals):
        return (
            f"`my_x`, `my_y` and `my_residuals` have {len(x)}, {len(y)} and {len(residuals)} "
            "entries. Each needs one for each reading."
        )
    if len(y) < 3:
        return "Two parameters can fit any two readings. Take at least three."
    if np.linalg.norm(residuals) > 0.7 * np.linalg.norm(y):
        return (
            "The residuals are about as large as the readings, or larger. Did you subtract the "
            "fitted values? If you did, try another shape or another range for k."
        )

    def has_best_scale(fitted: np.ndarray) -> bool:
        size = np.linalg.norm(fitted)
        slack = 1e-3 * np.linalg.norm(residuals) + 1e-6 * np.linalg.norm(y)
        slack += np.linalg.norm(rounding(residuals))
        return bool(size > 0 and abs(residuals @ fitted) <= slack * size)

    if has_best_scale(y - residuals):
        return ""
    if has_best_scale(y + residuals):
        return "The residuals have the wrong sign. Each is a reading minus its fitted value."
    return (
        "These are not the residuals of a fit with the best scale. Compute "
        "`my_y - scale * g(my_x, k)`, with the unrounded results of `fit_separable`."
    )


TASKS = [
    Task(
        "fit_scipy",
        "Both rates minimize the squared error.",
        [
            Value("my_rate", "your R", _BEST_RATE),
            Value("scipy_rate", "SciPy's R alone", _BEST_RATE),
        ],
    ),
    Task(
        "fit_ceres",
        "The period is right, and your line passes through the planets.",
        [Value("ceres_period", "the period in days", _period_of_ceres)],
        drawing=_power_law,
    ),
    Task(
        "fit_own_data",
        "No other scale would make these residuals smaller. Do they look like noise?",
        [
            Value("my_x", "where you measured", size=ANY),
            Value("my_y", "your readings", size=ANY),
            Value("my_residuals", "the readings minus the fitted values", size=ANY),
        ],
        together=_least_squares,
    ),
]
