"""Lab 1: golden section search."""

from collections.abc import Sequence
from functools import partial
from random import Random
from typing import Any

from lab_helpers.checks.iteration.judge import judge_iteration
from lab_helpers.checks.iteration.method import Method, Search, Slip, State, WrongStop, criteria
from lab_helpers.checks.model import Exercise, Mistake
from lab_helpers.checks.rules import among, show
from lab_helpers.problems import TAU, Curve, draw_curve, draw_until
from lab_helpers.tracing import Run, Watched


def _inner(state: State) -> State:
    a, b = state
    return b - TAU * (b - a), a + TAU * (b - a)


def _cut(curve: Curve, state: State, keep_lower: bool = True) -> State:
    left, right = _inner(state)
    return (
        (state[0], right) if (curve.f(left) <= curve.f(right)) == keep_lower else (left, state[1])
    )


def _cut_at_the_lower_point(curve: Curve, state: State) -> State:
    left, right = _inner(state)
    return (state[0], left) if curve.f(left) <= curve.f(right) else (right, state[1])


class GoldenSection(Method):
    objective = "f"
    slips = (
        Slip(
            "wrong-side",
            partial(_cut, keep_lower=False),
            "You kept the side of the larger value, which leads away from the minimum. Check "
            "the comparison, and that any value you reuse still belongs to its point.",
        ),
        Slip(
            "cuts-too-much",
            _cut_at_the_lower_point,
            "You cut at the lower of the two points; the minimizer may lie on either side of it.",
        ),
        Slip(
            "interval-unchanged",
            lambda curve, state: state,
            "The estimate did not move. Does each branch give one end a new value?",
        ),
    )
    wrong_stops = (
        WrongStop(
            "stops-on-length",
            lambda search, k: search.states[k][1] - search.states[k][0],
            "That is when the interval's length falls below `tol`; the test is on how far the "
            "midpoint moved.",
        ),
    )

    def advance(self, curve: Curve, state: State) -> State:
        return _cut(curve, state)

    def functions(self, curve: Curve) -> tuple[Any, ...]:
        return (Watched("f", curve.f),)

    def describe(self, state: State) -> str:
        return f"on [{show(state[0])}, {show(state[1])}]"

    def estimate(self, state: State) -> float:
        return sum(state) / 2

    def probes(self, state: State) -> Sequence[float]:
        return _inner(state)

    def slack(self, search: Search) -> float:
        a, b = search.states[0]
        return 3e-4 * (b - a)  # room for a rounded ratio, which `diagnose` names

    def diagnose(self, search: Search, run: Run) -> Mistake | None:
        a, b = search.states[0]
        points = list(dict.fromkeys(run.points("f")))
        ratio = min(((x - a) / (b - a) for x in points[:6]), key=lambda r: abs(r - TAU), default=0)
        if 1e-5 < abs(ratio - TAU) < 3e-3:
            return Mistake(
                "rounded-ratio",
                f"Your function used the ratio {ratio:.6f}, not {TAU:.6f}. A rounded ratio drifts "
                "further with every pass; compute it from the square root of 5.",
                ["steps"],
                share=0.25,
            )
        slack, due = self.slack(search), [a, b]
        for k, state in enumerate(search.states[: search.passes], 1):
            due += _inner(state)
            if not all(among(x, points, slack) for x in _inner(state)):
                strays = [x for x in points if not among(x, due, slack)]
                return _misplaced(k, state, strays[: 2 if k == 1 else 1]) if strays else None
        return None


def _misplaced(k: int, state: State, strays: list[float]) -> Mistake | None:
    """Why pass `k` evaluated f at `strays`, if it is for a well-known reason."""
    a, b = state
    shares = [(x - a) / (b - a) for x in strays]
    facts = f"Pass {k}, on [{show(a)}, {show(b)}], evaluated f at {' and '.join(map(show, strays))}"
    if k == 1 and a and any(among(share * (b - a), strays, 1e-6) for share in (TAU, 1 - TAU)):
        hint = "A distance is being used as a position, which works only when a = 0."
        return Mistake("no-offset", f"{facts}. {hint}", ["steps"])
    # After the first pass, a stray point may only mean that the wrong side was kept.
    outside = [share for share in shares if not 0 <= share <= 1]
    if outside and (k == 1 or among(abs(outside[0] - 0.5), [1.5 - TAU], 1e-6)):
        hint = "Both points must lie inside the interval; check each sign and the ratio."
        return Mistake("probe-outside", f"{facts}. {hint}", ["steps"])
    if k == 1 and among(1 - shares[0], shares, 1e-6):
        hint = f"The golden points are {1 - TAU:.3f} of the length in from each end."
        return Mistake(
            "wrong-ratio", f"{facts}, {min(shares[0], 1 - shares[0]):.3f} in. {hint}", ["steps"]
        )
    return None


GOLDEN = GoldenSection()


def _draw(rng: Random, side: int | None) -> Search | None:
    """With no `side`, the interval starts at 0 like the notebook's."""
    curve = draw_curve(rng, side=side or 1)
    if side is None:
        curve = Curve(curve.shape, rng.uniform(1, 2), curve.width, curve.curvature, curve.minimum)
    a = curve.minimizer - rng.uniform(0.7, 3) if side else 0.0
    search = GOLDEN.follow(curve, (a, curve.minimizer + rng.uniform(0.7, 3)))
    return search.with_tolerances(1.27 * search.move(rng.randint(6, 8)), 1.27 * search.move(19))


def _tests_every_turn(search: Search) -> bool:
    """Each side is kept after each side, and no comparison is anywhere near a tie."""
    curve, states = search.curve, search.states[: search.passes + 1]
    heights = [[curve.f(x) - curve.minimum for x in _inner(state)] for state in states]
    kept_left = [left < right for left, right in heights[: search.passes - 1]]
    turns = set(zip(kept_left, kept_left[1:]))
    return len(turns) >= 3 and all(abs(p - q) > 0.2 * max(p, q) for p, q in heights)


def _cases(rng: Random) -> list[Search]:
    def opens_with(keeps_left: tuple[bool, bool], search: Search) -> bool:
        (a0, _), (a1, _), (a2, _) = search.states[:3]
        return (a1 == a0, a2 == a1) == keeps_left and _tests_every_turn(search)

    plans = (1, (True, True)), (-1, (False, False)), (None, (True, False))
    return [
        draw_until(partial(_draw, rng, side), partial(opens_with, keeps)) for side, keeps in plans
    ]


TITLE = "Golden section search"
EXERCISES = [
    Exercise(
        "golden_section",
        list(criteria("Each pass keeps the correct part of the interval", 4, 2)),
        _cases,
        GOLDEN.arguments,
        partial(judge_iteration, GOLDEN),
    )
]
