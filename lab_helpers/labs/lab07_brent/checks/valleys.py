"""The problems that `brent` is run on. Each minimum is 0, so that rounding cannot blur it."""

from random import Random
from typing import NamedTuple

from lab_helpers.problems import QUARTIC, Curve, Variation

SMOOTH_TOL, ROUGH_TOL, LOOSE_TOL = 1e-7, 1e-5, 1e-2
MAXITER = 600  # the lab promises 200; plain but sound methods crawl a while on flat minima
HEIGHT = 1e8  # so that a guard against a tiny denominator does not refuse good parabolas
CAPS = 4, 5, 6, 8, 11  # too few passes for any method to close in on a kink

SMOOTH = QUARTIC, ("expm1(u) - u",), ("expm1(2*u)/6 + expm1(-u)/3",)
KINK = ("maximum(4*u, -u) * (1 + abs(u)/3)",)
# Steps here often turn short far from the minimizer, which exposes a hasty stop. Plain but honest
# methods can crawl on it, so running out of passes there is forgiven.
LOPSIDED = ("u**4 * (1 + 99*(u > 0))",)
ROUGH = KINK, ("maximum(4*u, -u)**0.6",), ("u**4 * (1 + u/5 + u**2/10)",), *[LOPSIDED] * 5


class Valley(NamedTuple):
    curve: Curve
    a: float
    b: float
    limits: list[tuple[float, int]]  # the `tol` and `maxiter` of each run, the full one first

    @property
    def smooth(self) -> bool:
        return self.curve.shape in SMOOTH


def cases(vary: Variation) -> list[Valley]:
    rng = Random(3)  # the same valleys on every seed
    valleys = [(Curve(QUARTIC, x, 1.5, HEIGHT), 0.0, 2.5) for x in (0.7, 0.3)]
    for shape in (*SMOOTH, *ROUGH):
        for side, places in ((1, (0.15, 0.3, 0.45)), (-1, (0.55, 0.7, 0.85))):
            # With the tightest tol, |x| is so small that a relative part cannot outgrow it.
            size = rng.uniform(0.3, 0.8) if shape in SMOOTH else rng.uniform(2, 2.8)
            minimizer, length = round(side * size, 6), round(rng.uniform(2.2, 2.8), 1)
            a = round(minimizer - rng.choice(places) * length, 1)
            width = rng.choice((-1, 1)) * round(rng.uniform(1.3, 2), 1)
            valleys.append((Curve(shape, minimizer, width, HEIGHT), a, a + length))
    return [
        Valley(
            curve.varied(vary),
            vary.x(a),
            vary.x(b),
            [(vary.x(tol), cap) for tol, cap in _limits(curve)],
        )
        for curve, a, b in valleys
    ]


def _limits(curve: Curve) -> list[tuple[float, int]]:
    if curve.shape in SMOOTH:
        return [(SMOOTH_TOL, MAXITER)]
    if curve.shape == KINK:
        return [(ROUGH_TOL, MAXITER), (LOOSE_TOL, MAXITER), *((ROUGH_TOL, cap) for cap in CAPS)]
    return [(ROUGH_TOL, MAXITER)]
