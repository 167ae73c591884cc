"""What a plot holds, as numbers, and whether it shows a given curve with given points marked."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lab_helpers.tasks.rounding import rounding

FEWEST_ON_A_CURVE = 8
# As shares of the curve's width:
_NEAR = 0.005  # how far to one side a mark may be
_SHORT = 0.11  # how much may be left out: `np.arange` stops a step early
_WIDEST_VIEW = 4
# As shares of its height:
_OFF = 0.01  # how far a point may be from the graph
_COARSE = 0.05  # how far the straight pieces between points may pass from a mark


@dataclass(frozen=True)
class Axes:
    """One set of axes, in the coordinates of its data."""

    lines: Sequence[np.ndarray]  # each n by 2
    points: np.ndarray  # the markers, n by 2
    view: np.ndarray  # the lower left corner, and the upper right
    log: tuple[bool, bool] = (False, False)

    def converted(self, origin: float, unit: float) -> "Axes":
        """With x counted from `origin`, and heights as multiples of `unit`."""
        parts = *self.lines, self.points, self.view
        *lines, points, view = ((each - (origin, 0)) / (1, unit) for each in parts)
        return Axes(lines, points, view, self.log)


@dataclass(frozen=True)
class Curve:
    """The graph of f over `span`, with a marker on it at each of the values named in `marks`."""

    label: str
    f: Callable[[Any], Any]
    span: tuple[float, float]
    marks: Sequence[str] = ()
    scales: Sequence[tuple[float, float]] = ((0, 1),)  # each origin and unit that a plot may use

    def complaint(self, values: Mapping[str, Any], plots: Sequence[Axes]) -> str:
        """Nothing if each value is marked on some whole graph of f; else what is missing."""
        candidates = [axes.converted(*scale) for axes in plots for scale in self.scales]
        graphs = [(axes, lines) for axes in candidates if (lines := self._graphs_in(axes))]
        if not graphs:
            return self._absent(plots[-1])
        whole = [(axes, lines) for axes, lines in graphs if not self._wrong_range(axes, lines)]
        if not whole:
            return self._wrong_range(*graphs[-1])
        for name in self.marks:
            for x in np.ravel(values[name]):
                complaints = [self._unmarked(name, x, *graph, candidates) for graph in whole]
                if all(complaints):
                    return complaints[-1]
        return ""

    @property
    def _width(self) -> float:
        return self.span[1] - self.span[0]

    @cached_property
    def _height(self) -> float:
        return np.ptp(self._heights(np.linspace(*self.span, 101)))

    def _heights(self, xs: np.ndarray) -> np.ndarray:
        return np.array([self.f(x) for x in xs], dtype=float)

    def _graphs_in(self, axes: Axes) -> list[np.ndarray]:
        return [line for line in axes.lines if self._follows(line)]

    def _follows(self, line: np.ndarray, fewest: int = FEWEST_ON_A_CURVE) -> bool:
        xs, ys = line.T
        if len(np.unique(xs)) < fewest:
            return False
        return bool(np.allclose(ys, self._heights(xs), rtol=1e-6, atol=_OFF * self._height))

    def _wrong_range(self, axes: Axes, lines: list[np.ndarray]) -> str:
        (low, high), xs = self.span, np.concatenate(lines)[:, 0]
        is_short = max(xs.min() - low, high - xs.max()) > _SHORT * self._width
        if not is_short and np.ptp(axes.view[:, 0]) <= _WIDEST_VIEW * self._width:
            return ""
        start, end = (xs.min(), xs.max()) if is_short else axes.view[:, 0]
        return f"Your plot runs from {start:.2g} to {end:.2g}. Draw it from {low:g} to {high:g}."

    def _absent(self, axes: Axes) -> str:
        lead = f"No curve in your latest plot is the graph of {self.label}."
        for line in axes.lines:
            if self._follows(line, fewest=3):
                return _too_few_points(line)
            if self._follows(line[:, ::-1]):
                return f"{lead} One has its two axes exchanged."
            if self._follows(line * (1, -1)):
                return f"{lead} One is that graph upside down."
            if len(line) > 2 and line[0, 0] == 0 and (line[:, 0] == line[:, 0].round()).all():
                return f"{lead} Give `plt.plot` many values of x, and then the height at each."
        return lead

    def _marks_at(self, x: float, axes: Axes) -> np.ndarray:
        """The markers at x, and for each upright line there, the point where it meets the graph."""
        upright = [line[0, 0] for line in axes.lines if len(line) > 1 and not np.ptp(line[:, 0])]
        marks = np.array([*axes.points, *((each, self.f(each)) for each in upright)]).reshape(-1, 2)
        return marks[abs(marks[:, 0] - x) <= max(_NEAR * self._width, rounding(x))]

    def _unmarked(
        self, name: str, x: float, axes: Axes, lines: list[np.ndarray], every_plot: Sequence[Axes]
    ) -> str:
        marks = self._marks_at(x, axes)
        on_the_graph = marks[abs(marks[:, 1] - self._heights(marks[:, 0])) <= _OFF * self._height]
        if len(on_the_graph):
            return self._hidden(name, on_the_graph[0], axes, lines)
        if len(marks):
            return (
                f"Your mark for `{name}` is off the curve: it is at height {marks[0, 1]:.6g}, "
                f"where {self.label} is {self.f(x):.6g}."
            )
        if any(len(self._marks_at(x, other)) for other in every_plot):
            return (
                f"The curve and the mark for `{name}` are in two figures. `plt.show()` ends a "
                "figure, so call it once, after both."
            )
        complaint = f"The curve is right, but nothing on it marks `{name}`, at {x:.6g}."
        if any(len(line) == 1 for line in axes.lines):
            complaint += ' A single point needs a marker, as in `plt.plot(x, y, "o")`.'
        return complaint

    def _hidden(self, name: str, mark: np.ndarray, axes: Axes, lines: list[np.ndarray]) -> str:
        """A mark on the true graph may still not be seen on the one that was drawn."""
        margin = _NEAR * self._width, _OFF * self._height
        if any(mark < axes.view.min(0) - margin) or any(mark > axes.view.max(0) + margin):
            return f"Your mark for `{name}` is outside the limits of your axes, so it is not seen."
        misses = []
        for line in lines:
            xs, ys = line[line[:, 0].argsort()].T
            drawn = np.interp(mark[0], xs, ys, left=math.nan, right=math.nan)
            misses.append(abs(drawn - mark[1]) > _COARSE * self._height)
        return _too_few_points(lines[0]) if all(misses) else ""


def _too_few_points(line: np.ndarray) -> str:
    return f"Your curve has only {len(line)} points. Use about 200, to show its shape."
