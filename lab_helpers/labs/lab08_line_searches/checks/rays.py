"""Functions of a vector that are built around a chosen slice, and measures of a step along it."""

from typing import Any, NamedTuple

import numpy as np

from lab_helpers.checks.rules import steps_along
from lab_helpers.problems import Curve, Formula
from lab_helpers.tracing import Run, Watched

# Value and slope. Each starts from 0 with slope -1, and none overflows on a very long step.
VALLEY = "0.1*u**3 + 0.35*u**2 - u", "0.3*u**2 + 0.7*u - 1"  # its minimizer is at u = 1
# Climbs back towards its starting height: flat far out, where it has hardly fallen.
PLATEAU = "-u/(1 + u**2)", "(u**2 - 1)/(1 + u**2)**2"
# Its first hilltop, near u = 4.9, is flat and higher than the start.
HILLS = "u**2/50 - sin(u)", "u/25 - cos(u)"
# Falls gently, and then meets a steep wall.
WALL = "maximum(u - 1, 0)**2 * 30 - u", "maximum(u - 1, 0) * 60 - 1"
# No step meets the strong Wolfe conditions on these two.
RAMP = "-u", "0*u - 1"
KINK = "abs(u - 1) - 1", "2*(u > 1) - 1"

# By dimension: x, p, a vector whose product with p is 1, and one at right angles to p. So p is
# neither of unit length nor straight downhill, and only Df.p gives the slope.
_FRAMES = {
    2: ([1, 3], [2, -1], [1, 1], [4, 8]),
    3: ([-2, 1, 4], [1, -2, 2], [1, 1, 1], [8, 6, 2]),
    4: ([3, 0, -1, 2], [1, 1, -2, 1], [1, 1, 1, 1], [4, -6, 2, 6]),
}


class Ray(NamedTuple):
    """A function of a vector whose slice from x along p is `curve`."""

    curve: Curve
    dimension: int = 2

    def arguments(self) -> tuple[Any, ...]:
        """`f, Df, x, p`."""
        (x, p, along, across), curve = _FRAMES[self.dimension], self.curve
        step, width, height = (
            f"dot(x - {x}, {along})",
            f"{curve.width:.12g}",
            f"{curve.height:.12g}",
        )
        u = f"({step} - {curve.minimizer:.12g})/{width}" if curve.minimizer else f"{step}/{width}"
        value = f"{height} * ({curve.shape[0]}) + dot(x - {x}, {across}) + {curve.minimum:.12g}"
        gradient = f"multiply.outer({height}/{width} * ({curve.shape[1]}), {along}) + {across}"
        f, Df = Formula("f", value, u), Formula("Df", gradient, u)
        return Watched("f", f, "vector"), Watched("Df", Df, "vector"), *np.array([x, p], float)

    def change(self, step: Any) -> Any:
        """The change in f at that step length."""
        return self.curve.f(step) - self.curve.f(0.0)

    def fall(self, step: Any) -> Any:
        """How far f falls, as a fraction of the fall of the tangent at the start."""
        return self.change(step) / (step * self.curve.df(0.0))

    def steepness(self, step: Any) -> Any:
        """The slope as a fraction of the first slope: negative where f is rising."""
        return self.curve.df(step) / self.curve.df(0.0)

    def tried(self, run: Run) -> list[float]:
        return self.steps_to([point for _, point in run.calls])

    def steps_to(self, points: list[Any]) -> list[float]:
        return steps_along(*_FRAMES[self.dimension][:2], points)


def bands(fall: Any, steepness: Any, c1: float, c2: float, c: float) -> dict[str, Any]:
    """Each condition is a range of the two fractions that `Ray` defines."""
    enough = fall >= c1
    return {
        "armijo": enough,
        "wolfe": enough & (steepness <= c2),
        "strong_wolfe": enough & (abs(steepness) <= c2),
        "goldstein": (c <= fall) & (fall <= 1 - c),
    }
