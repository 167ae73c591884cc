"""Functions of a vector that are built around a chosen slice, and measures of a step along it."""

from dataclasses import dataclass
from functools import cached_property
from random import Random
from typing import Any

import numpy as np

from lab_helpers.checks.rules import steps_along
from lab_helpers.problems import Curve, Formula
from lab_helpers.tracing import Run, Watched

# Value and slope. Each starts from 0 with slope -1, and none overflows on a very long step.
SLICES: dict[str, tuple[Formula, Formula]] = {
    "valley": (lambda u: u * (u * (0.35 + 0.1 * u) - 1), lambda u: u * (0.7 + 0.3 * u) - 1),
    # Climbs back towards its starting height: flat far out, where it has hardly fallen.
    "plateau": (lambda u: -u / (1 + u * u), lambda u: (u * u - 1) / (1 + u * u) ** 2),
    # Its first hilltop, near u = 4.9, is flat and higher than the start.
    "hills": (lambda u: u * u / 50 - np.sin(u), lambda u: u / 25 - np.cos(u)),
    # No step meets the strong Wolfe conditions on these two.
    "ramp": (lambda u: -u, lambda u: 0 * u - 1),
    "kink": (lambda u: abs(u - 1) - 1, lambda u: 2.0 * (u > 1) - 1),
}


@dataclass(frozen=True)
class Profile:
    """One of the `SLICES`, stretched and raised."""

    shape: str
    width: float
    steepness: float
    start: float

    def f(self, step: Any) -> Any:
        return self.start + self.steepness * self.width * SLICES[self.shape][0](step / self.width)

    def df(self, step: Any) -> Any:
        return self.steepness * SLICES[self.shape][1](step / self.width)


@dataclass(frozen=True)
class Ray:
    """A function whose slice from `x` along `p` is `curve`. It slopes across the line by `tilt`."""

    curve: Curve | Profile
    x: tuple[float, ...]
    p: tuple[float, ...]
    tilt: tuple[float, ...]

    @cached_property
    def _dual(self) -> np.ndarray:
        return np.divide(self.p, np.dot(self.p, self.p))

    def _split(self, point: Any) -> tuple[Any, Any]:
        """The step along the line that is nearest to a point, and what is left over."""
        offset = np.subtract(point, self.x)
        step = offset @ self._dual
        return step, offset - np.multiply.outer(step, self.p)

    def f(self, point: Any) -> Any:
        step, across = self._split(point)
        return self.curve.f(step) + ((across / 2 + self.tilt) * across).sum(-1)

    def Df(self, point: Any) -> Any:
        step, across = self._split(point)
        return np.multiply.outer(self.curve.df(step), self._dual) + across + self.tilt

    def arguments(self) -> tuple[Any, ...]:
        """`f, Df, x, p`."""
        functions = Watched("f", self.f, "vector"), Watched("Df", self.Df, "vector")
        return (*functions, np.array(self.x), np.array(self.p))

    def fall(self, step: Any) -> Any:
        """How far f falls, as a fraction of the fall of the tangent at the start."""
        return (self.curve.f(step) - self.curve.f(0.0)) / (step * self.curve.df(0.0))

    def steepness(self, step: Any) -> Any:
        """The slope as a fraction of the first slope: negative where f is rising."""
        return self.curve.df(step) / self.curve.df(0.0)

    def tried(self, run: Run) -> list[float]:
        return steps_along(self.x, self.p, (point for _, point in run.calls))


def bands(fall: Any, steepness: Any, c1: float, c2: float, c: float) -> dict[str, Any]:
    """Each condition is a range of the two fractions that `Ray` defines."""
    enough = fall >= c1
    return {
        "armijo": enough,
        "wolfe": enough & (steepness <= c2),
        "strong_wolfe": enough & (abs(steepness) <= c2),
        "goldstein": (c <= fall) & (fall <= 1 - c),
    }


def draw_profile(rng: Random, shape: str) -> Profile:
    return Profile(shape, rng.uniform(0.6, 1.6), rng.uniform(2, 9), rng.uniform(-5, 5))


def draw_ray(rng: Random, curve: Curve | Profile) -> Ray:
    """Neither of unit length nor straight downhill, so that only Df.p gives the slope."""
    x, p, tilt = np.array([[rng.gauss(0, 1) for _ in "xpt"] for _ in range(rng.randint(2, 4))]).T
    p *= rng.uniform(1.6, 2.5) / np.linalg.norm(p)
    tilt -= tilt @ p / (p @ p) * p
    tilt *= rng.uniform(2, 2.5) * abs(curve.df(0.0)) / np.linalg.norm(tilt)
    return Ray(curve, tuple((3 * x).tolist()), tuple(p.tolist()), tuple(tilt.tolist()))
