"""Lab 0: a first slider, and a first picture of the student's own function."""

from collections.abc import Callable
from typing import Any

import numpy as np

from lab_helpers.checks.rules import number, wrong_shape
from lab_helpers.display import style
from lab_helpers.display.output import Notice, Picture, helper, legend, panels
from lab_helpers.display.runs import watch
from lab_helpers.display.widgets import Explorer, explore, slider


def _tin(radius: Any) -> Any:
    """Square centimetres of metal in a closed can of 330 ml."""
    return 2 * np.pi * radius**2 + 660 / radius


def _draw_can(ax: Any, radius: float) -> None:
    """To scale, seen from a little above."""
    height, turn = 330 / (np.pi * radius**2), np.linspace(0, 2 * np.pi, 61)
    x, y = radius * np.cos(turn), radius * np.sin(turn) / 4
    outline = {"edgecolor": style.INK, "linewidth": 1.2}
    body = [*x[30:], *x[:31]], [*y[30:], *(height + y[:31])]
    ax.fill(*body, facecolor=style.SKY, **outline)
    ax.fill(x, height + y, facecolor="#dddddd", **outline)
    ax.set(xlim=(-10, 10), ylim=(-2, 28), aspect="equal", xticks=[], ylabel="cm")
    ax.set_title(f"{2 * radius:.1f} cm wide, {height:.1f} cm tall")
    ax.spines.bottom.set_visible(False)


@helper
def can(radius: float) -> Picture:
    figure, (side, ax) = panels(2, width_ratios=(1, 2))
    _draw_can(side, radius)
    radii = np.linspace(2, 7, 200)
    ax.plot(radii, _tin(radii), **style.FUNCTION, label="metal needed")
    ax.plot(radius, _tin(radius), **style.TRIAL, label="your can")
    ax.set(xlabel="radius (cm)", ylabel="area (cm²)")
    ax.set_title(f"A radius of {radius:.1f} cm takes {_tin(radius):.1f} cm² of metal")
    legend(figure)
    return Picture(figure, "A can, and a graph of the metal that it needs against its radius.")


def explore_can() -> Explorer | Notice:
    return explore(can, radius=slider("radius (cm)", 2.5, 2, 7, 0.1))


@helper
def your_midpoint(midpoint: Callable[..., Any], a: float, b: float) -> Picture:
    run = watch(midpoint, a, b)
    middle = number(run.result)
    if middle is None:
        raise Notice(wrong_shape(run, "one number").message)
    figure, ax = panels(height=1.5)
    ax.axvspan(a, b, **style.BRACKET, label="interval")
    ax.plot(middle, 0, **style.ESTIMATE, label="what your function returned")
    ax.set(yticks=[])
    ax.spines.left.set_visible(False)
    legend(figure)
    return Picture(figure, "An interval on the number line, and the point your function returned.")
