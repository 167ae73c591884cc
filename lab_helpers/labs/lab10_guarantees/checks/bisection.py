"""`slope_bisection`, and the test of a bracket that `safe_newton` shares with it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from lab_helpers.checks.iteration import iteration
from lab_helpers.checks.iteration.judge import judge_iteration
from lab_helpers.checks.iteration.method import Method, Search, State, move
from lab_helpers.checks.model import Criterion, Finding, Mistake, Trial
from lab_helpers.checks.rules import found, in_turn, outcome, show, too_many_calls
from lab_helpers.problems import EXPONENTIAL, QUARTIC, TWO_SIDED, Curve, Variation
from lab_helpers.tracing import Watched

GUARD = Criterion("guard", "Raises ValueError unless df(a) < 0 < df(b)", 1)


def non_brackets(vary: Variation) -> list[tuple[Curve, float, float]]:
    """Rising all the way, falling all the way, a hill, and level at each end."""
    valley, hill = (Curve(QUARTIC, 6, 2, height).varied(vary) for height in (5, -5))
    ends = (valley, 7, 9), (valley, 2, 5), (hill, 5, 8), (valley, 6, 9), (valley, 2, 6)
    return [(curve, vary.x(a), vary.x(b)) for curve, a, b in ends]


def unguarded(trial: Trial[Any], curve: Curve, a: float, b: float) -> Mistake | None:
    if trial.run.raised(ValueError):
        return None
    message = (
        f"The slopes at the ends are {curve.df(a):.4g} and {curve.df(b):.4g}, so a `ValueError` "
        f"was due, but your function {outcome(trial.run)}."
    )
    return Mistake("no-bracket-guard", message, ["guard"], run=trial.run)


def _halve(curve: Curve, state: State, sign: int = 1) -> State:
    middle = sum(state) / 2
    return (middle, state[1]) if sign * curve.df(middle) < 0 else (state[0], middle)


def _rule() -> Method:
    def slips(right: Method) -> Iterator[tuple[str, str, Method]]:
        words = "That is the half on which the slope keeps its sign."
        yield "wrong-side", words, right._replace(advance=lambda c, state: _halve(c, state, -1))

    return Method(
        "df",
        _halve,
        lambda curve, start: (Watched("df", curve.df), *start),
        probes=lambda curve, state: [sum(state) / 2],
        estimate=lambda state: sum(state) / 2,
        describe=lambda state: f"on [{show(state[0])}, {show(state[1])}]",
        size=lambda curve, old, new: 2 * move(curve, old, new),  # the new bracket's length
        meets_test="leave a shorter bracket",
        slips=slips,
        wrong_sizes=[
            ("stops-on-slope", "That fits a test on the slope.", lambda c, old, _: abs(c.df(old)))
        ],
    )


def _cases(vary: Variation) -> list[Search]:
    brackets = (
        (Curve(EXPONENTIAL, 6.3, 1.5, 4), 5, 9, 0.08),
        (Curve(QUARTIC, 8.4, 2, 0.03), 5, 9, 0.08),
        (Curve(TWO_SIDED, -7.15, -1.2, 5000), -10, -5, 0.13),
    )
    return [
        *(
            Search(_rule, c.varied(vary), (vary.x(a), vary.x(b)), vary.x(tol), vary.x(1e-8))
            for c, a, b, tol in brackets
        ),
        *(Search(_rule, curve, (a, b), 2, 2) for curve, a, b in non_brackets(vary)),
    ]


def _judge(trials: Sequence[Trial[Search]]) -> Iterator[Finding]:
    # Two calls test the bracket; a careful test may make them twice.
    waste = (
        too_many_calls(t.run, "df", t.case.passes + 4, "one search", "steps") for t in trials[:3]
    )
    yield from in_turn(judge_iteration(trials[:3]), waste)
    yield from found(*(unguarded(each, each.case.curve, *each.case.start) for each in trials[3:]))


_STEPS = Criterion("steps", "Each pass keeps the half where the slope changes sign", 3)
_PLAIN = iteration(
    "slope_bisection", _STEPS, _cases, stop="Stops once the bracket is shorter than tol"
)
EXERCISE = replace(_PLAIN, criteria=[*_PLAIN.criteria, GUARD], judge=_judge)
