"""Properties of a task's result. Each rule says what looks wrong, and never the answer."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from lab_helpers.tasks.model import Rule
from lab_helpers.tasks.rounding import is_near, rounding

Function = Callable[[Any], Any]


def such_that(test: Callable[[Any], Any], complaint: str) -> Rule:
    return lambda value: "" if np.all(test(value)) else complaint


def close_to(target: Any, within: float, slips: Mapping[Any, str] | None = None) -> Rule:
    """For a result with no property to test. `slips` says what some wrong values are."""
    right = np.asarray(target, dtype=float)

    def rule(value: Any) -> str:
        if is_near(value, right, within):
            return ""
        for slip, meaning in (slips or {}).items():
            # A slip may be of quite another size than the answer, and so its error too.
            scale = np.max(np.abs(slip))
            if is_near(value, slip, 1e-3 * scale if scale > 10 * np.max(abs(right)) else within):
                return meaning
        if is_near(-value, right, within):
            return "Its sign is wrong."
        for power in range(-12, 13):
            if right.any() and is_near(value, right * 10.0**power, within * 10.0**power):
                size = "large" if power > 0 else "small"
                return f"That is {10 ** abs(power):,} times too {size}. Check the units."
        if any(np.array_equal(value, right.round(places)) for places in (0, 1, 2)) and np.all(
            value
        ):
            return "That is rounded too much. Give more digits."
        if right.ndim and np.shape(value) == right.shape:
            if is_near(np.sort(value), np.sort(right), within):
                return "Those are the right numbers, in another order."
            wrong = [not is_near(*pair, within) for pair in zip(value, right)]
            return f"Entry {wrong.index(True) + 1} is the first that is wrong."
        return f"That is too {'large' if np.all(value > right) else 'small'}."

    return rule


def fewest_passes(length: float, share: float, goal: float) -> Rule:
    """Just enough iterations to bring `length` below `goal`, if each keeps `share` of it."""

    def rule(iterations: float) -> str:
        if iterations < 0:
            return "A number of iterations cannot be negative. Check the signs of your logarithms."
        if iterations != round(iterations):
            return "A number of iterations is a whole number. Which way must you round?"
        left = length * share**iterations
        if left >= goal:
            return f"After that many iterations the length is still {left:.2g}."
        return "Fewer iterations are enough." if left / share < goal else ""

    return rule


def minimizes(f: Function, within: float) -> Rule:
    """The value, or each entry of it, is no further than `within` from a local minimizer of f."""

    def judge_one(x: float) -> str:
        reach = max(within, float(rounding(x)))
        heights = np.array([f(x + reach * each) for each in np.linspace(-1.1, 1.1, 23)])
        if not np.isfinite(heights).all():
            return "The function has no finite value there."
        left, right = heights[0], heights[-1]
        if heights.min() < min(left, right):
            return ""
        if heights.max() > max(left, right):
            return "That is a maximum: the function is lower on both sides."
        if left == right:
            return "The function is level there, far from its minimum."
        side = "left" if left < right else "right"
        return f"That is not a minimizer: the function is lower just to the {side}."

    return _each(judge_one)


def zero_of(g: Function, within: float) -> Rule:
    """g changes sign no further than `within` from the value, or from each entry of it."""

    def judge_one(x: float) -> str:
        reach = max(within, float(rounding(x)))
        if np.sign(g(x - reach)) * np.sign(g(x + reach)) <= 0:
            return ""
        return f"That is not a solution: in place of 0 it gives {g(x):.3g}."

    return _each(judge_one)


def _each(judge_one: Callable[[float], str]) -> Rule:
    def rule(value: Any) -> str:
        for place, x in enumerate(np.ravel(value), 1):
            if complaint := judge_one(x):
                return f"Look at entry {place}. {complaint}" if np.ndim(value) else complaint
        return ""

    return rule
