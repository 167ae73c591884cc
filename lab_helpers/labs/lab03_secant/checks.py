"""Lab 3: the secant method."""

from lab_helpers.checks.common import within_allowance
from lab_helpers.checks.fixed_method import SIGNED_MOVES, TESTS_ON_THE_SLOPE, fixed_method
from lab_helpers.checks.loops import in_words
from lab_helpers.checks.method_trace import Method, MethodTrace, State
from lab_helpers.checks.model import Arguments, Criterion
from lab_helpers.checks.paths import ENOUGH_TO_JUDGE, goes_to
from lab_helpers.checks.promises import NOT_TESTED, Promise, Slip, Verdict
from lab_helpers.problems import EXPONENTIAL, QUARTIC, Curve, Variation
from lab_helpers.tracing import Watched


def secant_zero(curve: Curve, old: float, new: float) -> float:
    """Where the line through the slopes at two points is zero."""
    return float(new - curve.df(new) * (new - old) / (curve.df(new) - curve.df(old)))


class Secant(Method):
    watched = "df"
    noun = "iterate"
    stop_words = "take a step shorter than that"

    def arguments(self) -> Arguments:
        return Watched("df", self.objective.df), *self.start

    def step(self, state: State) -> State:
        return state[1], secant_zero(self.objective, *state)


def cases(vary: Variation) -> list[Secant]:
    """As in Lab 2, and with the newer start on either side of the older."""
    return [
        Secant(curve.varied(vary), (vary.x(x0), vary.x(x1)), vary.x(tol), vary.x(tight_tol))
        for curve, x0, x1, tol, tight_tol in (
            (Curve(EXPONENTIAL, 6.03, 1.5, 4, 1), 8.5, 8, 0.05, 0.002),
            (Curve(QUARTIC, 10.03, -2, 6, -4), 8.5, 8, 0.05, 0.002),
            (Curve(QUARTIC, -11, 1.3, 5, 2), -12.5, -12, 0.0033, 0.0017),
            (Curve(QUARTIC, -12.004, -1.4, 200_000), -8.5, -8, 0.0012, 2e-8),
            (Curve(QUARTIC, -9.7044, 1.9, 3_600_000), -12.3, -13, 0.068, 2e-8),
        )
    ]


def evaluates_each_point_once(search: MethodTrace) -> Verdict:
    """The two starts, and one new point an iteration. So the last may be evaluated ahead."""
    made, free = search.made, search.free_run
    if made is None or len(made) > 1 or made.start < ENOUGH_TO_JUDGE:
        return NOT_TESTED
    free_run_was_counted = free.made is not None and len(free.made) == 1
    if free_run_was_counted and search is not free:  # one run is enough
        return NOT_TESTED
    return within_allowance(search, "df", made.start + 2, in_words(made))


def step_reversed(search: MethodTrace) -> list[float]:
    here, new = search.next_state
    return [here - (new - here)]


def line_through_the_first_start(search: MethodTrace) -> list[float]:
    return [secant_zero(search.case.objective, search.case.start[0], search.next_state[0])]


STEP_SLIPS = [
    Slip(
        "wrong-sign",
        "The step has the right length but goes the wrong way.",
        goes_to(step_reversed),
    ),
    Slip(
        "wrong-sign",
        "That is the right point with the opposite sign.",
        goes_to(lambda search: [-search.next_state[1]]),
    ),
    Slip(
        "keeps-oldest-point",
        "That line goes through an older point; each iteration uses the newest two.",
        goes_to(line_through_the_first_start),
    ),
]

EXERCISES = [
    fixed_method(
        "secant1d",
        cases,
        Criterion("steps", "Each iteration takes the secant step", 6),
        STEP_SLIPS,
        [*TESTS_ON_THE_SLOPE, *SIGNED_MOVES],
        beside_the_stop=[Promise("evaluations", evaluates_each_point_once)],
        more_criteria=[Criterion("evaluations", "Evaluates df once for each point", 3)],
    )
]
