"""Tells what kind each step of a search was, from nothing but the points that it evaluated."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

from lab_helpers.problems import RHO

Kind = Literal["first", "golden", "parabolic", "shortest", "other"]


@dataclass(frozen=True)
class Step:
    """A point evaluated, and what was known just before."""

    point: float
    kind: Kind
    best: float
    low: float  # the neighbours of the best point, between which the minimizer lies
    high: float
    through: tuple[float, ...] = ()  # the three points of a parabolic step


def read_steps(
    f: Callable[[float], float], a: float, b: float, points: Sequence[float], tol: float
) -> list[Step]:
    steps: list[Step] = []
    values: dict[float, float] = {}
    for u in points:
        if u not in values:
            steps.append(_read(u, values, a, b, tol) if values else Step(u, "first", u, a, b))
            values[u] = float(f(u))
    return steps


def _read(u: float, values: dict[float, float], a: float, b: float, tol: float) -> Step:
    newest = list(reversed(values))
    ranked = sorted(newest, key=values.__getitem__)
    x = ranked[0]
    low = max((p for p in values if a < p < x), default=a)
    high = min((p for p in values if x < p < b), default=b)
    rounding = 1e-14 * abs(x)
    cuts = [x + share * (end - x) for end in (low, high) for share in (RHO, 1 - RHO)]
    cuts += [low + share * (high - low) for share in (RHO, 1 - RHO)]
    # Loose enough for a golden ratio typed to three places.
    if any(abs(u - cut) <= 2e-4 * abs(u - x) + rounding for cut in cuts):
        return Step(u, "golden", x, low, high)
    # Implementations differ in which three points they keep.
    likely = dict.fromkeys([*ranked[:4], low, high, *newest[:3]])
    for trio in combinations((p for p in likely if p in values), 3):
        if _is_level(u, trio, values, 1e-6 * abs(u - x) + rounding):
            return Step(u, "parabolic", x, low, high, trio)
    short = abs(u - x) <= tol * max(1, abs(x)) * 1.1 + 2e-8 * abs(x)
    return Step(u, "shortest" if short else "other", x, low, high)


def _is_level(u: float, trio: Sequence[float], values: dict[float, float], slack: float) -> bool:
    """Whether the parabola through three points has no slope within `slack` of `u`."""
    p, q, r = trio
    chord = (values[q] - values[p]) / (q - p)
    bend = ((values[r] - values[q]) / (r - q) - chord) / (r - p)
    return abs(chord + bend * ((u - p) + (u - q))) < 2 * abs(bend) * slack
