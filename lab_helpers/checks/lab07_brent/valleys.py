"""The problems that `brent` is run on, and what can be read from one run."""

from dataclasses import dataclass
from functools import cached_property
from random import Random
from typing import Any

import numpy as np

from lab_helpers.checks.lab07_brent.steps import Step, read_steps
from lab_helpers.checks.model import Departure
from lab_helpers.checks.rules import (
    Triple,
    distance,
    number,
    read_triple,
    show,
)
from lab_helpers.problems import SHAPES, Formula
from lab_helpers.tracing import Run, Watched

SMOOTH_TOL, ROUGH_TOL, LOOSE_TOL = 1e-7, 1e-5, 1e-2
MAXITER = 600  # the lab promises 200; plain but sound methods crawl a while on flat minima
HEIGHT = 1e8  # so that a guard against a tiny denominator does not refuse good parabolas
CAPS = range(4, 12)  # too few passes for any method to close in on a kink
# Books scale tol by 1/3, by 2, or by |x|, which is kept below 3 here.
LEEWAY = 10
ALLOWANCE = 28  # mean evaluations on the smooth cases; golden section needs about 36

# Steps here often turn short far from the minimizer, which exposes a hasty stop on any seed.
# Plain but honest methods can crawl on it, so running out of passes there is forgiven.
LOPSIDED = "flat, lopsided minimum"
ROUGH: dict[str, Formula] = {
    "kink": lambda u: np.maximum(4 * u, -u) * (1 + abs(u) / 3),
    "cusp": lambda u: np.maximum(4 * u, -u) ** 0.6,
    "flat minimum": lambda u: u**4 * (1 + u / 5 + u * u / 10),
    LOPSIDED: lambda u: u**4 * (1 + 99 * (u > 0)),
}


@dataclass(frozen=True)
class Valley:
    """A unimodal function whose minimum is 0, so that rounding cannot blur it."""

    shape: str
    minimizer: float
    width: float
    a: float
    b: float

    def f(self, x: Any) -> Any:
        formula = SHAPES[self.shape][0] if self.smooth else ROUGH[self.shape]
        return HEIGHT * formula((x - self.minimizer) / self.width)

    @property
    def smooth(self) -> bool:
        return self.shape in SHAPES

    @property
    def limits(self) -> list[tuple[float, int]]:
        """The `tol` and `maxiter` of each run, the full one first."""
        if self.smooth:
            return [(SMOOTH_TOL, MAXITER)]
        more = [(LOOSE_TOL, MAXITER), *((ROUGH_TOL, cap) for cap in CAPS)]
        return [(ROUGH_TOL, MAXITER), *more * (self.shape == "kink")]


def _valley(rng: Random, shape: str, side: int, place: float) -> Valley:
    """The minimizer is on one `side` of 0, and about `place` of the way along the interval."""
    # With the tightest tol, |x| is small enough that a relative part of the step cannot outgrow it.
    size = rng.uniform(0.3, 0.8) if shape in SHAPES else rng.uniform(2, 2.9)
    minimizer, length = side * size, rng.uniform(2.2, 2.8)
    a = minimizer - (place + rng.uniform(-0.04, 0.04)) * length
    width = rng.choice((-1, 1)) * rng.uniform(1.3, 2)
    return Valley(shape, minimizer, width, round(a, 2), round(a + length, 2))


def cases(rng: Random) -> list[Valley]:
    return [
        _valley(rng, shape, side, rng.choice(places))
        for shape in (*SHAPES, *ROUGH, *[LOPSIDED] * 6)
        for side, places in ((1, (0.15, 0.3, 0.45)), (-1, (0.55, 0.7, 0.85)))
    ]


def arguments(case: Valley) -> list[tuple[Any, ...]]:
    return [(Watched("f", case.f), case.a, case.b, *limits) for limits in case.limits]


@dataclass(frozen=True)
class Seen:
    """One run, and what it was asked to do."""

    case: Valley
    tol: float
    cap: int
    run: Run

    @cached_property
    def said(self) -> Triple:
        return read_triple(self.run.result)

    @cached_property
    def points(self) -> list[float]:
        return [x for x in map(number, self.run.points("f")) if x is not None]

    @cached_property
    def passes(self) -> range:
        """The counts that are true of this run: a point evaluated again may count or not."""
        return range(len(set(self.points)) - 1, self.run.count("f"))

    @cached_property
    def best(self) -> float | None:
        inside = (x for x in self.points if self.case.a < x < self.case.b)
        return min(inside, key=self.value, default=None)

    def value(self, x: float) -> float:
        return self.case.f(np.float64(x))

    def close(self, x: float | None) -> bool:
        return distance(x, self.case.minimizer) <= LEEWAY * self.tol

    @property
    def doubt(self) -> float:
        """How far from the best point the minimizer could be, for all that its values show."""
        x, known = self.best or 0.0, [self.case.a, self.case.b, *self.points]
        below = min((x - p for p in known if p < x), default=0)
        return max(below, min((p - x for p in known if p > x), default=0))

    @property
    def criterion(self) -> str:
        return "smooth" if self.case.smooth else "rough"

    @property
    def setting(self) -> str:
        shape = "smooth minimum" if self.case.smooth else self.case.shape
        interval = f"({show(self.case.a)}, {show(self.case.b)})"
        return f"On a function with a {shape} in {interval}, with tol={self.tol:g},"

    def steps(self, count: int = 40) -> list[Step]:
        return read_steps(self.value, self.case.a, self.case.b, self.points[:count], self.tol)

    def departure(self) -> Departure:
        points = self.points[:20]
        return Departure("point evaluated", [self.case.minimizer] * len(points), points)
