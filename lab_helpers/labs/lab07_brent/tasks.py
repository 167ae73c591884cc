"""Lab 7: the rainbow."""

from functools import partial
from typing import Any

import numpy as np

from lab_helpers.tasks.model import Rule, Task, Value, Values
from lab_helpers.tasks.plots import Curve
from lab_helpers.tasks.rules import minimizes

RED, VIOLET = 1.331, 1.344
SPAN = 40, 75


def turning(i: Any, n: float) -> Any:
    return 180 + 2 * i - 4 * np.degrees(np.arcsin(np.sin(np.radians(i)) / n))


def _entry(n: float) -> Rule:
    least_turned = minimizes(partial(turning, n=n), within=0.01)

    def rule(i: float) -> str:
        if not least_turned(np.degrees(i)):
            return "That is in radians. `np.degrees` converts it."
        if not 0 < i < 90:
            return "An angle of entry is between 0 and 90 degrees."
        return least_turned(i)

    return rule


def _radii(values: Values) -> str:
    turned = np.array([turning(values["red_entry"], RED), turning(values["violet_entry"], VIOLET)])
    radii = values["radii"]
    if np.allclose(radii, 180 - turned, 0, 0.06):
        return ""
    if np.allclose(radii, turned, 0, 0.06):
        return "`radii` holds the two values of D. The radius is 180 degrees minus D."
    if np.allclose(radii[::-1], 180 - turned, 0, 0.06):
        return "`radii` has the right numbers, but red should come first."
    return "`radii` should be 180 degrees minus D at each minimizer, with that colour's own n."


TASKS = [
    Task(
        "brent_rainbow",
        "Both minimizers and both radii are right, and your plot marks the minima.",
        [
            Value("red_entry", "the minimizer for red light", _entry(RED)),
            Value("violet_entry", "the minimizer for violet light", _entry(VIOLET)),
            Value("radii", "the two radii in degrees, red first", size=2),
        ],
        together=_radii,
        curves=[
            Curve("D for red light", partial(turning, n=RED), SPAN, marks=["red_entry"]),
            Curve("D for violet light", partial(turning, n=VIOLET), SPAN, marks=["violet_entry"]),
        ],
    ),
    Task(
        "brent_scipy",
        "SciPy's angle and the formula's both minimize D.",
        [
            Value("scipy_entry", "SciPy's minimizer", _entry(RED)),
            Value("exact_entry", "the formula's angle, in degrees", _entry(RED)),
        ],
    ),
]
