"""Holds what was observed to what the task asks. It runs none of the student's code."""

from typing import Any

import numpy as np

from lab_helpers.tasks.model import ANY, Task, Value, Values, Verdict
from lab_helpers.tasks.observing import MOST_NUMBERS, MOST_POINTS
from lab_helpers.tasks.plots import Axes
from lab_helpers.wording import plural, show

_PICK = "When a function returns several things, pick from them with `[0]` or a slice."


def judge(task: Task, observed: Any) -> Verdict:
    try:
        seen = {
            value.name: _read_value(observed["values"][value.name])
            for value in task.values
            if value.name in observed["values"]
        }
        plots = [_read_axes(each) for each in observed.get("axes", [])]
    except (TypeError, ValueError, LookupError, AttributeError, OverflowError):
        return Verdict("failed", "What the task produced could not be read.")

    if absent := [value for value in task.values if value.name not in seen]:
        wanted = "; ".join(f"`{value.name}`, {value.meaning}" for value in absent)
        return Verdict("missing", f"In the cell above, set {wanted}. Run that cell, then this one.")
    if not (task.values or plots):
        return Verdict("missing", "Draw the plot in the cell above. Run that cell, then this one.")
    try:
        with np.errstate(all="ignore"):
            complaint = _complaint(task, seen, plots)
    except (ArithmeticError, ValueError):  # a rule met a value outside its function's domain
        complaint = "The result is too far out of range for the function to be evaluated there."
    return Verdict("failed", complaint) if complaint else Verdict("passed", task.when_right)


def _complaint(task: Task, seen: dict[str, tuple[str, Any]], plots: list[Axes]) -> str:
    values: Values = {}
    for value in task.values:
        kind, numbers = seen[value.name]
        if complaint := _misshapen(value, kind, numbers):
            return f"`{value.name}` should be {value.meaning}, but it {complaint}"
        values[value.name] = numbers[0] if value.size is None else numbers
        if value.rule and (complaint := value.rule(values[value.name])):
            return f"`{value.name}` is {_quoted(numbers)}. {complaint}"
    if task.together and (complaint := task.together(values)):
        return complaint
    if task.draws and not plots:
        return "The numbers are right. Now draw the plot, in the cell above."
    for curve in task.curves:
        if complaint := curve.complaint(values, plots):
            return complaint
    if task.drawing:
        complaints = [task.drawing(values, axes) for axes in plots]
        return complaints[-1] if all(complaints) else ""
    return ""


def _misshapen(value: Value, kind: str, numbers: np.ndarray | None) -> str:
    if kind == "NoneType":
        return "is None: a function that only prints, or has no `return`, gives that."
    if numbers is None:
        if kind == "OptimizeResult":
            return "is SciPy's whole result. The minimizer is its `.x`."
        if kind in ("tuple", "list"):
            return f"is a {kind} that holds more than plain numbers. {_PICK}"
        return f"is of type `{kind}`, and cannot be read as numbers."
    if not len(numbers):
        return "is empty."
    if len(numbers) > MOST_NUMBERS:
        return f"holds more than {MOST_NUMBERS} numbers."
    size = value.size or 1
    if size not in (ANY, len(numbers)):
        wanted = "1 is" if size == 1 else f"{size} are"
        count = f"holds {plural(len(numbers), 'value')}, where {wanted} wanted."
        if kind == "tuple" and len(numbers) == 2 > size and not (numbers % 1).any():
            return f"{count} Write a decimal with a point, not a comma."
        return f"{count} {_PICK}" if kind == "tuple" and len(numbers) > size else count
    return "" if np.isfinite(numbers).all() else f"is {_quoted(numbers)}, which is not finite."


def _quoted(numbers: np.ndarray) -> str:
    return show(numbers.tolist() if len(numbers) > 1 else float(numbers[0]), 10)


def _read_value(seen: Any) -> tuple[str, np.ndarray | None]:
    numbers = np.array(seen["numbers"], dtype=float).ravel() if "numbers" in seen else None
    return str(seen["type"])[:40], numbers


def _read_axes(seen: Any) -> Axes:
    def pairs(points: Any) -> np.ndarray:
        return np.array(points[:MOST_POINTS], dtype=float).reshape(-1, 2)

    lines = [pairs(line) for line in seen["lines"] if line]
    return Axes(
        lines,
        pairs(seen["points"]),
        pairs(seen["view"]).reshape(2, 2),
        (bool(seen["log"][0]), bool(seen["log"][1])),
    )
