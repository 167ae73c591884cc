"""`slope_bisection`, and the test of a bracket that `safe_newton` shares with it."""

from collections.abc import Sequence
from typing import Any

from lab_helpers.checks.common import must_refuse, within_allowance
from lab_helpers.checks.fixed_method import fixed_method, wrong_test
from lab_helpers.checks.loops import in_words
from lab_helpers.checks.method_trace import Method, MethodTrace, State
from lab_helpers.checks.model import Arguments, Criterion
from lab_helpers.checks.paths import goes_to
from lab_helpers.checks.promises import EdgeCase, Promise, Slip, Verdict
from lab_helpers.problems import EXPONENTIAL, QUARTIC, TWO_SIDED, Curve, Variation
from lab_helpers.tracing import Watched
from lab_helpers.wording import show

GUARD = Criterion("guard", "Raises ValueError unless df(a) < 0 < df(b)", 1)
CALLS_AT_THE_ENDS = 4  # two test the bracket; a careful test may make them twice


def non_brackets(vary: Variation, *derivatives: str) -> list[EdgeCase]:
    """Rising all the way, falling all the way, a hill, and level at each end."""
    valley, hill = (Curve(QUARTIC, 6, 2, height).varied(vary) for height in (5, -5))
    found = []
    for curve, *ends in (
        (valley, 7, 9),
        (valley, 2, 5),
        (hill, 5, 8),
        (valley, 6, 9),
        (valley, 2, 6),
    ):
        a, b = map(vary.x, ends)
        functions = [Watched(name, getattr(curve, name)) for name in derivatives]
        why = f"The slopes at the ends are {curve.df(a):.4g} and {curve.df(b):.4g}."
        found.append(must_refuse((*functions, a, b, 1e-8, 100), why))
    return found


class Bisection(Method):
    watched = "df"
    noun = "midpoint"
    stop_words = "leave a bracket shorter than that"

    def arguments(self) -> Arguments:
        return Watched("df", self.objective.df), *self.start

    def points(self, state: State) -> Sequence[float]:
        return [sum(state) / 2]

    def step(self, state: State) -> State:
        (a, b), middle = state, sum(state) / 2
        return (middle, b) if self.objective.df(middle) < 0 else (a, middle)

    def estimate(self, state: State) -> float:
        return sum(state) / 2

    def size(self, old: Any, new: Any) -> float:
        """The new bracket's length."""
        return 2 * abs(new - old)

    def describe(self, state: State) -> str:
        return f"on [{show(state[0])}, {show(state[1])}]"


def cases(vary: Variation) -> list[Any]:
    brackets = [
        Bisection(curve.varied(vary), (vary.x(a), vary.x(b)), vary.x(tol), vary.x(1e-8))
        for curve, a, b, tol in (
            (Curve(EXPONENTIAL, 6.3, 1.5, 4), 5, 9, 0.08),
            (Curve(QUARTIC, 8.4, 2, 0.03), 5, 9, 0.08),
            (Curve(TWO_SIDED, -7.15, -1.2, 5000), -10, -5, 0.13),
        )
    ]
    return [*brackets, *non_brackets(vary, "df")]


def evaluates_once_an_iteration(search: MethodTrace) -> Verdict:
    made = search.made
    if search is not search.free_run or made is None or len(made) > 1:
        return None
    return within_allowance(search, "df", made.start + CALLS_AT_THE_ENDS, in_words(made))


def middle_of_the_other_half(search: MethodTrace) -> list[float]:
    return [sum(search.last_right_state) - sum(search.next_state) / 2]


WRONG_SIDE = Slip(
    "wrong-side",
    "That is the half on which the slope keeps its sign.",
    goes_to(middle_of_the_other_half),
)
_SLOPE = "That fits a test on the slope."
STOP_SLIPS = [
    wrong_test("stops-on-slope", _SLOPE, lambda curve, old, new: abs(curve.df(old))),
    wrong_test(
        "stops-on-slope",
        _SLOPE,
        lambda curve, old, new: min(abs(curve.df(old)), 2 * abs(new - old)),
    ),
]

EXERCISE = fixed_method(
    "slope_bisection",
    cases,
    Criterion("steps", "Each iteration evaluates the midpoint once, and keeps the correct half", 3),
    [WRONG_SIDE],
    STOP_SLIPS,
    beside_the_stop=[Promise("steps", evaluates_once_an_iteration)],
    more_criteria=[GUARD],
    stop_title="Stops once the bracket is shorter than tol",
)
