"""Lab 8: acceptable steps towards the boat, and the two places that fit the readings."""

import numpy as np

from lab_helpers.tasks.model import Rule, Task, Value

MASTS = np.array([[0.0, 0.0], [2.0, -1.0], [4.0, 0.0]])
READINGS = np.array([7.8, 6.7, 5.4])
GUESS = np.array([1.0, 2.0])
C1, C2 = 1e-4, 0.9


def misfit(x: np.ndarray) -> float:
    return np.sum((np.linalg.norm(x - MASTS, axis=1) - READINGS) ** 2) / 2


def gradient(x: np.ndarray) -> np.ndarray:
    return (1 - READINGS / np.linalg.norm(x - MASTS, axis=1)) @ (x - MASTS)


def _strong_wolfe(step: float) -> str:
    p = -gradient(GUESS)
    first, reached = -p @ p, GUESS + step * p
    if step <= 0:
        return "A step length along a direction that descends is positive."
    if not misfit(reached) <= misfit(GUESS) + C1 * step * first:
        return "That step length is too long: it fails Armijo."
    slope = gradient(reached) @ p
    if slope < C2 * first:
        return "ϕ is still falling steeply there, so that is not a strong Wolfe step length."
    if slope > -C2 * first:
        return "ϕ is rising steeply there, so that is not a strong Wolfe step length."
    return ""


def _valley_floor(side: int, otherwise: str) -> Rule:
    """`side` is 1 for the north of the masts, and -1 for the south."""

    def rule(x: np.ndarray) -> str:
        steepness = np.linalg.norm(gradient(x))
        if not steepness < 0.02:  # lets through a position typed to two decimals
            return f"The ground is not level there: the gradient's norm is {steepness:.2g}."
        if misfit(x) > 1:
            return "The ground is level there, but it is not the bottom of a valley."
        return "" if side * x[1] > 0 else otherwise

    return rule


_AT_SEA = _valley_floor(1, "That is the minimum on land. Start from `guess`.")
_ON_LAND = _valley_floor(-1, "That is the minimum at sea. Start from `np.array([1.0, -4.0])`.")

TASKS = [
    Task(
        "wolfe_scipy",
        "Both are strong Wolfe step lengths. They need not agree: any in the band is right.",
        [
            Value(
                "scipy_step", "SciPy's step length alone: entry `[0]` of its result", _strong_wolfe
            ),
            Value("my_step", "the step length from your search", _strong_wolfe),
        ],
    ),
    Task(
        "wolfe_boat",
        "Both are local minimizers of the misfit: one at sea, and one on land.",
        [
            Value("boat", "the position alone (two numbers)", _AT_SEA, size=2),
            Value("on_land", "the position found from land", _ON_LAND, size=2),
        ],
    ),
]
