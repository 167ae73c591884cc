"""Turns the student's variables and figures into plain data. Only this runs beside their code."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from lab_helpers.tasks.cells import history
from lab_helpers.tasks.model import Task
from lab_helpers.tasks.plots import FEWEST_ON_A_CURVE

MOST_NUMBERS = 5000  # in a value
MOST_POINTS = 200  # a longer line is thinned to this many
_MOST_AXES, _MOST_LINES = 12, 30
_MOST_MARKERS = 50  # more in one call are a dotted curve


def observe(task: Task, namespace: Mapping[str, Any]) -> dict[str, Any]:
    """What `judge` needs, in the types of JSON."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        names = [value.name for value in task.values if namespace.get(value.name, ...) is not ...]
        seen: dict[str, Any] = {"values": {name: _value(namespace[name]) for name in names}}
        if task.draws:
            drawn = [_axes(ax) for figure, _ in history.figures for ax in figure.axes]
            seen["axes"] = [each for each in drawn if each["lines"] or each["points"]][-_MOST_AXES:]
    return seen


def _value(value: Any) -> dict[str, Any]:
    seen: dict[str, Any] = {"type": type(value).__name__[:40]}
    try:
        # One by one, since a list may mix numbers with arrays of one number.
        parts = value[: MOST_NUMBERS + 1] if isinstance(value, list | tuple) else [value]
        numbers = np.concatenate([[], *(np.asarray(each, dtype=float).ravel() for each in parts)])
    except Exception:  # an object of the student's may raise anything
        return seen
    if value is not None:
        kept = numbers[: MOST_NUMBERS + 1].tolist()  # one more, to show that there were too many
        seen["numbers"] = [x if math.isfinite(x) else str(x) for x in kept]
    return seen


def _axes(ax: Any) -> dict[str, Any]:
    from matplotlib.collections import LineCollection, PathCollection

    lines: list[Any] = []
    marked: list[Any] = []
    for line in ax.lines:
        if line.get_linestyle() != "None":
            lines.append(line.get_xydata())
        if line.get_marker() not in ("None", "none", "", " ", None):
            marked.append(_with_markers(line))
    for collection in ax.collections:
        if isinstance(collection, PathCollection):
            marked.append(collection.get_offsets())
        elif isinstance(collection, LineCollection):
            lines += collection.get_segments()
    marked += [[patch.center] for patch in ax.patches if hasattr(patch, "center")]
    marked += [[getattr(text, "xy", text.get_position())] for text in ax.texts]
    lines += [each for each in marked if len(each) >= FEWEST_ON_A_CURVE]
    points = [point for each in map(_pairs, marked) if not _is_dotted_curve(each) for point in each]
    return {
        "lines": [
            pairs for each in sorted(lines, key=len)[-_MOST_LINES:] if (pairs := _pairs(each))
        ],
        "points": points[-MOST_POINTS:],
        "view": list(zip(map(float, ax.get_xlim()), map(float, ax.get_ylim()))),
        "log": [ax.get_xscale() == "log", ax.get_yscale() == "log"],
    }


def _with_markers(line: Any) -> np.ndarray:
    points, every = line.get_xydata(), line.get_markevery()
    if isinstance(every, int):
        return points[::every]
    try:
        return points if every is None else points[every]
    except (IndexError, TypeError):  # a spacing on the screen
        return points


def _is_dotted_curve(markers: list[list[float]]) -> bool:
    if len(markers) < FEWEST_ON_A_CURVE:
        return False
    gaps = np.diff([x for x, _ in markers])
    return len(markers) > _MOST_MARKERS or np.allclose(gaps, gaps[0], atol=0)


def _pairs(points: Any) -> list[list[float]]:
    try:
        pairs = np.asarray(points, dtype=float).reshape(-1, 2)
    except (TypeError, ValueError):  # placed at a date, or at a name
        return []
    pairs = pairs[np.isfinite(pairs).all(axis=1)]
    if len(pairs) > MOST_POINTS:
        pairs = pairs[np.linspace(0, len(pairs) - 1, MOST_POINTS).round().astype(int)]
    return pairs.tolist()
