"""A function of several variables: its contour map, and its values along a line."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap

from lab_helpers.checks.rules import steps_along
from lab_helpers.display import style
from lab_helpers.display.output import Function, Picture, helper, legend, panels
from lab_helpers.tracing import Run, Watched

Region = tuple[float, float, float, float]  # left, right, bottom, top

# Lines alone look the same around a hill and around a valley. Paths stay legible on both ends.
LOW, HIGH = "#ffffff", "#a6a6a6"
BANDS = 12
_STATION: style.Look = {"color": style.INK, "marker": "^", "markersize": 9, "linestyle": "none"}


def draw_contours(ax: Any, f: Function, region: Region) -> None:
    """Contours, shaded darker as f rises, with a key for `legend` to pick up."""
    east, north = np.linspace(*region[:2], 40), np.linspace(*region[2:], 40)
    heights = np.array([[f(np.array([u, v])) for u in east] for v in north])
    # Levels spaced as squares are evenly spaced on the ground near a minimum.
    levels = heights.min() + np.ptp(heights) * np.linspace(0, 1, BANDS + 1) ** 2
    shades = LinearSegmentedColormap.from_list("height", [LOW, HIGH])(np.linspace(0, 1, BANDS))
    bands = ax.contourf(east, north, heights, levels, colors=shades, antialiased=True)
    bands.set(edgecolor=style.GREY, linewidth=0.3)  # quicker than a second set of contours
    for shade, label in (LOW, "low ground"), (HIGH, "high ground"):
        ax.fill([], [], facecolor=shade, edgecolor=style.GREY, linewidth=0.6, label=label)
    ax.set(xlim=region[:2], ylim=region[2:], xlabel="$x_1$", ylabel="$x_2$", aspect="equal")


@dataclass(frozen=True)
class Slice:
    """f along the ray from x in the direction p."""

    f: Function
    Df: Function
    x: np.ndarray
    p: np.ndarray

    @property
    def watched(self) -> tuple[Watched, Watched]:
        return Watched("f", self.f, "vector"), Watched("Df", self.Df, "vector")

    def values(self, steps: Any) -> np.ndarray:
        return np.array([self.f(self.x + step * self.p) for step in steps])

    def slopes(self, steps: Any) -> np.ndarray:
        return np.array([self.Df(self.x + step * self.p) @ self.p for step in steps])

    def line(self, c: float, steps: Any) -> np.ndarray:
        """The line through phi(0) with c times the slope there."""
        return self.f(self.x) + c * (self.Df(self.x) @ self.p) * np.asarray(steps)

    def steps_tried(self, run: Run) -> np.ndarray:
        """The steps at which a run evaluated `f`, in order, without the step length 0."""
        steps = np.array(steps_along(self.x, self.p, run.points("f")))
        return steps[np.isfinite(steps)]


def draw_slice(ax: Any, ray: Slice, longest: float) -> np.ndarray:
    """Draw phi up to the step `longest` and fix the view on it. Returns the step lengths drawn."""
    steps = np.linspace(0, longest, 300)
    values = ray.values(steps)
    ax.plot(steps, values, **style.FUNCTION, label=r"$\phi(\alpha)$")
    values = values[np.isfinite(values)]
    margin = 0.1 * np.ptp(values)
    ax.set(xlabel=r"step length $\alpha$", ylabel=r"$\phi(\alpha)$", xlim=(0, longest))
    ax.set_ylim(values.min() - margin, values.max() + margin)
    return steps


def shade_steps(ax: Any, steps: np.ndarray, where: np.ndarray, label: str, **look: Any) -> None:
    """A band of the full height over the steps `where` a condition holds."""
    if where[1:].any():
        transform = ax.get_xaxis_transform()
        ax.fill_between(steps, 0, 1, where=where, transform=transform, label=label, **look)


def draw_stations(ax: Any, stations: np.ndarray | None) -> None:
    if stations is not None:
        ax.plot(*stations.T, **_STATION, label="station")


@helper
def ray_and_slice(
    f: Function,
    Df: Function,
    x: np.ndarray,
    p: np.ndarray,
    region: Region,
    longest: float,
    stations: np.ndarray | None = None,
) -> Picture:
    """The same steps on the map and on the slice."""
    ray = Slice(f, Df, x, p)
    figure, (ground, side) = panels(2, height=3.7)
    draw_contours(ground, f, region)
    draw_stations(ground, stations)
    steps = draw_slice(side, ray, longest)
    marked = np.linspace(0, longest, 5)[:-1]
    ground.plot(*(x + np.outer(steps, p)).T, **style.FUNCTION)
    for step, point in zip(marked, x + np.outer(marked, p)):
        ground.plot(*point, **style.TRIAL)
        ground.annotate(rf"$\alpha$ = {step:g}", point, (7, -10), textcoords="offset points")
    side.plot(
        marked, ray.values(marked), **style.TRIAL, clip_on=False, label="the same step lengths"
    )
    side.plot(steps, ray.line(1, steps), **style.MODEL, label="tangent at 0")
    legend(figure, 6)
    return Picture(figure, "A ray across the contour map, and the height of f along that ray.")
