"""Lab 0: a first slider, and a first picture of the student's own function."""

from collections.abc import Callable
from typing import Any

import numpy as np

from lab_helpers.checks.rules import crash, number, wrong_shape
from lab_helpers.display import style
from lab_helpers.display.output import Notice, Picture, helper, legend, panels
from lab_helpers.display.runs import watch
from lab_helpers.display.widgets import Explorer, explore, slider


def _tin(radius: Any) -> Any:
    """Square centimetres of metal in a closed can of 330 ml."""
    return 2 * np.pi * radius**2 + 660 / radius


@helper
def can(radius: float) -> Picture:
    figure, ax = panels()
    radii = np.linspace(1.5, 7, 200)
    ax.plot(radii, _tin(radii), **style.FUNCTION, label="metal needed")
    ax.plot(radius, _tin(radius), **style.TRIAL, label="your can")
    ax.set(xlabel="radius (cm)", ylabel="area (cm²)")
    ax.set_title(f"A radius of {radius:.1f} cm takes {_tin(radius):.1f} cm² of metal")
    legend(figure)
    return Picture(figure, "The metal in a can against its radius: a valley, with one can marked.")


def explore_can() -> Explorer | Notice:
    return explore(can, radius=slider("radius (cm)", 2.5, 1.5, 7, 0.1))


@helper
def your_midpoint(midpoint: Callable[..., Any], a: float, b: float) -> Picture:
    run = watch(midpoint, a, b)
    middle = number(run.result)
    if middle is None:
        raise Notice((crash(run) if run.error else wrong_shape(run, "one number")).message)
    figure, ax = panels(height=1.5)
    ax.axvspan(a, b, **style.BRACKET, label="interval")
    ax.plot(middle, 0, **style.ESTIMATE, label="what your function returned")
    ax.set(yticks=[])
    ax.spines.left.set_visible(False)
    legend(figure)
    return Picture(figure, "An interval on the number line, and the point your function returned.")
