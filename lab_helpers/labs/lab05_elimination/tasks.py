"""Lab 5: the shots that each method takes, and the best angle."""

from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from lab_helpers.tasks.model import Task, Value
from lab_helpers.tasks.plots import Curve
from lab_helpers.tasks.rules import minimizes

SPAN = 5, 85
# With or without the spare evaluation. Halving may skip a quarter point that cannot be lowest.
SHOTS = {
    "Dichotomous search": (14, 15),
    "Interval halving": (8, 16),
    "Golden section": (11, 12),
    "Fibonacci search": (10, 11),
}


@cache
def _flights() -> Polynomial:
    """The lab's ball, flown at many angles at once: a task's check may not import SciPy."""
    degrees, dt = np.linspace(0, 90, 46), 0.01
    position, velocity = np.full(len(degrees), 1j), 45 * np.exp(1j * np.radians(degrees))
    path = [position]
    while (position.imag > 0).any():
        halfway = velocity - (0.0055 * abs(velocity) * velocity + 9.81j) * dt / 2
        velocity = velocity - (0.0055 * abs(halfway) * halfway + 9.81j) * dt
        position = position + halfway * dt
        path.append(position)
    falls = (flight[flight.imag.argmax() :] for flight in np.transpose(path))
    return Polynomial.fit(degrees, [np.interp(0, -fall.imag, fall.real) for fall in falls], 12)


def distance(degrees: Any) -> Any:
    return _flights()(degrees)


def _shots(counts: np.ndarray) -> str:
    for count, (method, (least, most)) in zip(counts, SHOTS.items()):
        if count > most:
            return (
                f"{method} needs fewer than {count:g}. Does its own check pass, and did you call "
                "`angles.clear()` before it, with the task's settings?"
            )
        if count < least or count != round(count):
            return f"{method} cannot finish in {count:g} shots. Count with `len(angles)`."
    return ""


def _traps_the_best_angle(ends: np.ndarray) -> str:
    slope = _flights().deriv()
    if not 0 < ends[1] - ends[0] <= 1:
        return "It should be an interval `(a, b)` at most one degree wide."
    if not (SPAN[0] < ends[0] < SPAN[1] and slope(ends[0]) > 0 > slope(ends[1])):
        return "The best angle is not inside it."
    return ""


def _best_angle(degrees: float) -> str:
    if not SPAN[0] <= degrees <= SPAN[1]:
        return "That is not an angle between 5 and 85 degrees. The result's `.x` is the angle."
    if minimizes(lambda each: -distance(each), within=0.05)(degrees):
        return "The ball flies further at another angle. Did you minimize `shot` itself?"
    return ""


TASKS = [
    Task(
        "elimination_shots",
        "Each count is within its method's allowance, and your interval holds the best angle.",
        [
            Value("shots_taken", "the four numbers of shots", _shots, size=4),
            Value("last_interval", "Fibonacci's interval", _traps_the_best_angle, size=2),
        ],
    ),
    Task(
        "elimination_scipy",
        "`scipy_angle` gives the longest shot, and your plot marks it.",
        [Value("scipy_angle", "the best angle in degrees", _best_angle)],
        curves=[Curve("the distance, `-shot`", distance, SPAN, marks=["scipy_angle"])],
    ),
]
