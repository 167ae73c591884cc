"""Lab 3's tasks."""

import numpy as np

from lab_helpers.labs.lab02_newton.tasks import root_near_12
from lab_helpers.tasks.model import Task, Value
from lab_helpers.tasks.plots import Curve
from lab_helpers.tasks.rules import close_to, minimizes, such_that


def _T(x: float) -> float:
    return np.hypot(x, 1) + 1.33 * np.hypot(2 - x, 1)


def _W(x: float) -> float:
    return x**2 + np.sin(x) + np.sin(10 * x)


def _in_the_valley(x: float) -> str:
    if not -0.3 < x < 0:
        return "That is outside the valley that holds -0.1 and -0.2. Did you pass `dW`, and both?"
    return minimizes(_W, within=1e-4)(x)


_THIRD = close_to(
    0.739078,
    within=2e-6,
    slips={0.73917: "That keeps the oldest point. Iteration 3 uses the newest two."},
)
_NEAR = such_that(lambda x: abs(x - 999999) < 0.01, "Either form comes within 0.01 of 999999.")
_RATIO = close_to(1.33, within=1e-3, slips={1 / 1.33: "That is the second divided by the first."})
_STOP = such_that(
    lambda x: abs(x + 2) < 1e-3,
    "The method does not stop there from `x0=-3` and `x1=-2`. Does yours pass its check?",
)

TASKS = [
    Task(
        "secant_by_hand",
        "That is the root of the line through the newest two slopes.",
        [Value("third_x", "the iterate after iteration 3", _THIRD)],
    ),
    Task(
        "secant_forms",
        "Form (A) lands on 999999, and form (B) does not.",
        [Value("by_a", "the result of (A)", _NEAR), Value("by_b", "the result of (B)", _NEAR)],
        together=lambda v: (
            ""
            if abs(v["by_a"] - 999999) < 1e-7 < abs(v["by_b"] - 999999)
            else "Type each form just as it is written, and round nothing. Are they exchanged?"
        ),
    ),
    Task(
        "secant_snell",
        "That is the ratio of the two speeds. You have found Snell's law by minimizing.",
        [
            Value("cross", "the crossing point alone", minimizes(_T, within=1e-3)),
            Value("ratio", "the sine in air over the sine in water", _RATIO),
        ],
    ),
    Task(
        "secant_plot",
        "The same two starts lead to two valleys, and your plot marks both on the curve.",
        [Value("valleys", "the last iterate of each run", minimizes(_W, within=1e-3), size=2)],
        together=lambda v: (
            "Both are in one valley. Did you exchange the starts? Does your function keep their "
            "order?"
            if np.ptp(v["valleys"]) < 0.1
            else ""
        ),
        curves=[Curve("W", _W, (-2, 1), marks=["valleys"])],
    ),
    Task(
        "secant_scipy",
        "From two starts in one valley, both find its minimizer.",
        [
            Value("my_x", "your last iterate alone", _in_the_valley),
            Value("scipy_x", "SciPy's result", _in_the_valley),
        ],
    ),
    Task(
        "secant_cubic",
        "That solves the equation.",
        [Value("root", "the solution alone", root_near_12)],
    ),
    Task(
        "secant_false_success",
        "That is where the method stops, and the slope there is far from zero.",
        [
            Value("stopped_at", "your last iterate alone", _STOP),
            Value("slope_there", "`dE` at that point", close_to(np.exp(-2) - 4, within=0.01)),
        ],
    ),
]
