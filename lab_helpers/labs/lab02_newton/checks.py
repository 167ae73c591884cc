"""Lab 2: Newton's method."""

from collections.abc import Callable

from lab_helpers.checks.common import must_call
from lab_helpers.checks.fixed_method import SIGNED_MOVES, TESTS_ON_THE_SLOPE, fixed_method
from lab_helpers.checks.method_trace import Method, MethodTrace, State
from lab_helpers.checks.model import Arguments, Criterion
from lab_helpers.checks.paths import goes_to
from lab_helpers.checks.promises import Slip
from lab_helpers.problems import EXPONENTIAL, QUARTIC, TWO_SIDED, Curve, Variation
from lab_helpers.tracing import Watched


class Newton(Method):
    watched = "df"
    noun = "iterate"
    stop_words = "take a step shorter than that"

    def arguments(self) -> Arguments:
        return Watched("df", self.objective.df), Watched("d2f", self.objective.d2f), *self.start

    def step(self, state: State) -> State:
        (x,) = state
        return (float(x - self.objective.df(x) / self.objective.d2f(x)),)


def cases(vary: Variation) -> list[Newton]:
    """Gentle and steep curves tell a test on the step from one on the slope. None is flatter than
    1, so no guard against a tiny denominator fires. A `tol` just over the last move, and one just
    under the move before, catch a function that divides or multiplies `tol`. The last is a hill.
    """
    return [
        Newton(curve.varied(vary), (vary.x(x0),), vary.x(tol), vary.x(tight_tol))
        for curve, x0, tol, tight_tol in (  # a Curve has a shape, a minimizer, a width and a height
            (Curve(EXPONENTIAL, 6.03, 1, 3, 1), 8, 0.11, 0.002),
            (Curve(QUARTIC, 9.53, -2, 6, -4), 8, 0.11, 0.002),
            (Curve(TWO_SIDED, -6.3, 0.9, 1, -2), -4, 0.087, 0.002),
            (Curve(EXPONENTIAL, 5.104, 1.1, 120_000), 7.504, 0.013, 2e-8),
            (Curve(QUARTIC, 5.5437, -1.1, 1_200_000), 3.04, 0.09, 2e-8),
            (Curve(EXPONENTIAL, 11, -1.1, -2.5, -1), 12, 0.012, 0.005),
        )
    ]


def steps_by(wrong_step: Callable[[float, float], float]) -> Callable[[MethodTrace], bool]:
    """`wrong_step` takes the slope and the curvature."""

    def next_point(search: MethodTrace) -> list[float]:
        (x,), curve = search.last_right_state, search.case.objective
        return [x + wrong_step(curve.df(x), curve.d2f(x))]

    return goes_to(next_point)


def stays_put_on_the_hill(search: MethodTrace) -> bool:
    if search.case.objective.height > 0:
        return not search.astray
    return search.astray and not search.progress.strays


STEP_SLIPS = [
    Slip(
        "derivatives-swapped",
        "That is the step with the two derivatives in each other's places.",
        steps_by(lambda slope, curvature: -curvature / slope),
    ),
    Slip(
        "wrong-sign",
        "The step has the right length but goes the wrong way.",
        steps_by(lambda slope, curvature: slope / curvature),
    ),
    Slip("no-curvature", "That step is the slope alone.", steps_by(lambda slope, _: -slope)),
    Slip(
        "refuses-hills",
        "Here f'' is negative, and the exercise takes the step all the same.",
        stays_put_on_the_hill,
    ),
]

EXERCISES = [
    fixed_method(
        "newton1d",
        cases,
        Criterion("steps", "Each iteration takes Newton's step", 4),
        STEP_SLIPS,
        [*TESTS_ON_THE_SLOPE, *SIGNED_MOVES],
        before_the_steps=[must_call("d2f", criterion="steps")],
    )
]
