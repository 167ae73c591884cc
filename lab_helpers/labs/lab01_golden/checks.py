"""Lab 1: golden section search."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from lab_helpers.checks.iteration import iteration
from lab_helpers.checks.iteration.method import SIGNED_MOVES, Method, Search, State
from lab_helpers.checks.model import Criterion, Exercise, Mistake
from lab_helpers.checks.rules import rounded_ratio, show
from lab_helpers.problems import EXPONENTIAL, QUARTIC, TAU, TWO_SIDED, Curve, Variation
from lab_helpers.tracing import Run, Watched


def _inner(curve: Curve, state: State, share: float = TAU) -> Sequence[float]:
    a, b = state
    return b - share * (b - a), a + share * (b - a)


def _cut(curve: Curve, state: State, at: str = "higher", towards: str = "lower") -> State:
    """Cut `at` one of the probes, and keep the side `towards` one of them."""
    left, right = _inner(curve, state)
    points = {"lower": left, "higher": right}
    if curve.f(left) > curve.f(right):
        points = {"lower": right, "higher": left}
    return (state[0], points[at]) if points[towards] == left else (points[at], state[1])


def _slips(right: Method) -> Iterator[tuple[str, str, Method]]:
    def cutting(**how: Any) -> Method:
        return right._replace(advance=partial(_cut, **how))

    def probing(probes: Any) -> Method:
        return right._replace(probes=probes)

    words = "That keeps the side of the probe with the larger value."
    yield "wrong-side", words, cutting(at="lower", towards="higher")
    words = "That cuts at the probe with the smaller value, but the minimizer may lie beyond it."
    yield "cuts-too-much", words, cutting(at="lower")
    words = "That is where the estimate already was."
    yield "interval-unchanged", words, right._replace(advance=lambda curve, state: state)
    words = "That is a distance from `a`, used as a position."
    for share in (TAU, 1 - TAU):
        yield "no-offset", words, probing(lambda _, s, share=share: [share * (s[1] - s[0])])
    words = "That is outside the interval."
    for share in (1 / TAU, -TAU, TAU - 1):
        for side in (0, 1):
            yield (
                "probe-outside",
                words,
                probing(lambda curve, s, share=share, side=side: [_inner(curve, s, share)[side]]),
            )
    for share in (2 / 3, 1 / 2, 3 / 4):
        words = f"That is {1 - share:.3f} of the length in from the end, not {1 - TAU:.3f}."
        yield "wrong-ratio", words, probing(partial(_inner, share=share))


def _drift(search: Search, run: Run) -> Mistake | None:
    return rounded_ratio(run, *search.start)


def _rule() -> Method:
    on_the_length = (
        "stops-on-length",
        "That is when the interval's length falls below `tol`; the test is on the midpoint's move.",
        lambda curve, old, new: abs(new - old) * 2 * TAU / (1 - TAU),
    )
    return Method(
        "f",
        _cut,
        lambda curve, start: (Watched("f", curve.f), *start),
        probes=_inner,
        estimate=lambda state: sum(state) / 2,
        describe=lambda state: f"on [{show(state[0])}, {show(state[1])}]",
        slack=lambda start: 3e-4 * (start[1] - start[0]),  # room for a rounded ratio
        slips=_slips,
        wrong_sizes=[on_the_length, *SIGNED_MOVES],
        drift=_drift,
    )


def _cases(vary: Variation) -> list[Search]:
    """Each side is kept after each side. The last two start at 0, like the notebook's."""
    return [
        Search(_rule, curve.varied(vary), (vary.x(a), vary.x(b)), vary.x(tol), vary.x(tight))
        for curve, a, b, tol, tight in (
            (Curve(EXPONENTIAL, 6.1, 1.5, 4, -2), 5, 9, 0.055, 1.7e-4),
            (Curve(TWO_SIDED, -7.1, -1.2, 5, -3), -10, -5, 0.043, 2.1e-4),
            (Curve(EXPONENTIAL, 1.3, -2, 6, 2), 0, 3, 0.066, 1.3e-4),
            (Curve(QUARTIC, 2.475, 1.5, 3, 1), 0, 3, 0.066, 1.3e-4),
        )
    ]


_STEPS = Criterion("steps", "Each pass keeps the correct part of the interval", 4)
EXERCISES: list[Exercise] = [iteration("golden_section", _STEPS, _cases)]
