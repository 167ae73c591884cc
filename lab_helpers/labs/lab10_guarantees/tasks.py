"""Lab 10: a bracket by hand, the bond length again, and the closest meeting with Mars."""

from typing import Any

import numpy as np

from lab_helpers.labs.lab02_newton.tasks import energy
from lab_helpers.tasks.model import Task, Value, Values
from lab_helpers.tasks.plots import Curve
from lab_helpers.tasks.rounding import rounding
from lab_helpers.tasks.rules import close_to, fewest_passes, minimizes

AU_IN_KM = 149.6e6
GAP = 1e-3
# Years since 2000 or of the calendar; AU, kilometres or millions of them.
_SCALES = [(origin, unit) for origin in (0, 2000) for unit in (1, AU_IN_KM, AU_IN_KM / 1e6)]


def distance(t: Any) -> Any:
    earth = np.exp(1j * (2 * np.pi * t + 2.172))
    turn = np.exp(1j * (2 * np.pi * t / 1.881 + 0.339))
    return abs(1.524 * (turn - 0.14 + 0.047 * turn**2) - earth)


def _closest(t: float) -> str:
    if 2000 <= t <= 2020:
        return "Count the years from 2000, as `distance` does."
    if not 0 <= t <= 20:
        return "That is outside the twenty years."
    excess = (
        distance(t + rounding(t) * np.linspace(-1, 1, 21)).min()
        - distance(np.linspace(0, 20, 20_001)).min()
    )
    if excess <= GAP:
        return ""
    if not minimizes(distance, within=0.02)(t) and excess > 10 * GAP:
        return "That is a valley, but another is deeper. Is your constant large enough?"
    return f"The distance then is {excess:.2g} AU above the least, which is more than the gap."


def _in_kilometres(values: Values) -> str:
    share = values["closest_km"] / (AU_IN_KM * distance(values["closest_time"]))
    if abs(share * AU_IN_KM - 1) < 0.01:
        return "`closest_km` is still in AU."
    complaint = close_to(1, within=0.01)(share)
    return f"`closest_km` is not the distance at `closest_time`. {complaint}" if complaint else ""


TASKS = [
    Task(
        "guarantee_by_hand",
        "That is the fourth bracket, and the number of iterations is known in advance.",
        [
            Value(
                "fourth_bracket",
                "the two ends after iteration 4",
                close_to(
                    (1.3125, 1.5),
                    within=5e-3,
                    slips={(1.125, 1.3125): "The slope is negative at both of those ends."},
                ),
                size=2,
            ),
            Value("passes_needed", "the number of iterations", fewest_passes(3, 1 / 2, 1e-8)),
        ],
    ),
    Task(
        "guarantee_bond",
        "Both searches found the bond length, from a bracket whose midpoint defeats plain Newton.",
        [
            Value("safe_bond", "your minimizer", minimizes(energy, within=1e-5)),
            Value("brentq_bond", "SciPy's minimizer", minimizes(energy, within=1e-5)),
        ],
    ),
    Task(
        "guarantee_mars",
        "That is the closest meeting, to within the gap, and your plot marks it.",
        [
            Value("closest_time", "your minimizer, in years since 2000", _closest),
            Value("closest_km", "the distance then, in kilometres"),
        ],
        together=_in_kilometres,
        curves=[Curve("`distance`", distance, (0, 20), marks=["closest_time"], scales=_SCALES)],
    ),
]
