"""Cases for the methods that look for a zero of the slope: Newton's and the secant method."""

from collections.abc import Callable, Sequence
from functools import partial
from random import Random

from lab_helpers.checks.iteration.method import Method, Search, State, WrongStop
from lab_helpers.problems import draw_curve, draw_until

Kind = tuple[float, int, bool]  # curvature, side of the start, tol just over the last move

STOPS_ON_SLOPE = WrongStop(
    "stops-on-slope",
    lambda search, k: abs(search.curve.df(search.estimates[k])),
    "That is when the slope falls below `tol`; the test is on the length of the step.",
)


def slope_cases(
    method: Method, start: Callable[[float, int], State], rng: Random, extra: Sequence[Kind] = ()
) -> list[Search]:
    """`start` makes a starting state near a given point, heading left or right (-1 or 1).

    A gentle and a steep curve tell a test on the step from one on the slope. No curve is flatter
    than 1, so a guard against a tiny denominator never fires. A tolerance just over the last
    move, and one just under the move before, show a `tol` that was scaled either way.
    """

    def draw(curvature: float, side: int, just_over: bool) -> Search | None:
        curve = draw_curve(rng, curvature)
        x = curve.minimizer + side * rng.uniform(0.8, 3) * abs(curve.width)
        search = method.follow(curve, start(x, 1 if just_over else -1))
        n = search.first(Search.move, 0.02)
        if n is None or not 4 <= n <= min(8, len(search.states) - 3):
            return None
        moves = [search.move(k) for k in range(1, n + 2)]
        # Iterates must be told apart on both sides of the stop, and none may fly far off.
        if moves[n] < 5e-6 or max(moves) > 6 or abs(search.estimates[-1] - curve.minimizer) > 1e-9:
            return None
        tol = 1.3 * moves[n - 1] if just_over else min(moves[: n - 1]) / 1.3
        if tol > 0.1 or tol < moves[n - 1]:
            return None
        return search.with_tolerances(tol, 2e-8 if curvature > 1e3 else moves[n - 1] / 1.5)

    kinds = [(1.05, 1, False), (3.0, -1, True), (1e5, 1, True), (1e6, -1, False), *extra]
    return [draw_until(partial(draw, *kind)) for kind in kinds]
