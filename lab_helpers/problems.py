"""Objectives with known minimizers, and seeded families of them."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")
Formula = Callable[[Any], Any]

PHI = (1 + 5**0.5) / 2  # the golden ratio
TAU = (5**0.5 - 1) / 2  # 1 / PHI: the share that a golden cut keeps
RHO = (3 - 5**0.5) / 2  # 1 - TAU

# Value, slope and curvature. Each is strictly convex and lopsided, with g(0) = g'(0) = 0 and
# g''(0) = 1, so no method lands on the minimizer by luck or by symmetry.
SHAPES: dict[str, tuple[Formula, Formula, Formula]] = {
    "exponential": (lambda u: np.expm1(u) - u, np.expm1, np.exp),
    "quartic": (
        lambda u: u * u * (1 / 2 + u * (1 / 6 + u / 12)),
        lambda u: u * (1 + u * (1 / 2 + u / 3)),
        lambda u: 1 + u * (1 + u),
    ),
    "two-sided": (
        lambda u: (np.expm1(2 * u) + 2 * np.expm1(-u)) / 6,
        lambda u: (np.expm1(2 * u) - np.expm1(-u)) / 3,
        lambda u: (2 * np.exp(2 * u) + np.exp(-u)) / 3,
    ),
}


@dataclass(frozen=True)
class Curve:
    """A shape, shifted and scaled. A negative width mirrors it."""

    shape: str
    minimizer: float
    width: float
    curvature: float
    minimum: float

    def f(self, x: Any) -> Any:
        return self.minimum + self.curvature * self.width**2 * self._shape(0, x)

    def df(self, x: Any) -> Any:
        return self.curvature * self.width * self._shape(1, x)

    def d2f(self, x: Any) -> Any:
        return self.curvature * self._shape(2, x)

    def _shape(self, derivative: int, x: Any) -> Any:
        return SHAPES[self.shape][derivative]((x - self.minimizer) / self.width)


def draw_curve(rng: Random, curvature: float | None = None, side: int | None = None) -> Curve:
    """A curve whose minimizer is well away from 0, on the given `side` of it (1 or -1)."""
    return Curve(
        shape=rng.choice(sorted(SHAPES)),
        minimizer=(side or rng.choice((-1, 1))) * rng.uniform(5, 12),
        width=rng.choice((-1, 1)) * rng.uniform(0.8, 2),
        curvature=curvature or rng.uniform(1, 5),
        minimum=rng.uniform(-5, 5),
    )


@dataclass(frozen=True)
class Bowl:
    """A convex function of a vector: a quadratic with unequal axes, plus a quartic term."""

    minimizer: tuple[float, ...]
    curvatures: tuple[float, ...]
    quartic: float
    minimum: float

    def f(self, x: Any) -> Any:
        u = np.subtract(x, self.minimizer)
        squares = u * u
        return (
            self.minimum + squares @ self.curvatures / 2 + self.quartic * squares.sum(-1) ** 2 / 4
        )

    def Df(self, x: Any) -> Any:
        u = np.subtract(x, self.minimizer)
        return u * self.curvatures + self.quartic * (u @ u) * u


def draw_bowl(rng: Random, dimension: int) -> Bowl:
    return Bowl(
        minimizer=tuple(rng.uniform(-5, 5) for _ in range(dimension)),
        curvatures=tuple(rng.uniform(0.5, 6) for _ in range(dimension)),
        quartic=rng.uniform(0.02, 0.2),
        minimum=rng.uniform(-5, 5),
    )


def draw_until(draw: Callable[[], T | None], fits: Callable[[T], object] = lambda _: True) -> T:
    """The first draw that is not None and that `fits`: how cases keep clear of ties."""
    for _ in range(20_000):
        drawn = draw()
        if drawn is not None and fits(drawn):
            return drawn
    raise RuntimeError("no case met its conditions in 20,000 draws; loosen them")
