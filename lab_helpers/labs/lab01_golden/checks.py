"""Lab 1: golden section search."""

from collections.abc import Sequence

from lab_helpers.checks.common import rounded_ratio
from lab_helpers.checks.fixed_method import SIGNED_MOVES, fixed_method, wrong_test
from lab_helpers.checks.method_trace import Method, MethodTrace, State

# An exercise written to the manual of version 1.1 finds these names here.
from lab_helpers.checks.model import Arguments, Criterion
from lab_helpers.checks.model import Exercise as Exercise
from lab_helpers.checks.model import Mistake as Mistake
from lab_helpers.checks.paths import goes_to
from lab_helpers.checks.promises import Promise, Slip, Verdict
from lab_helpers.checks.rules import among, distance
from lab_helpers.problems import EXPONENTIAL, QUARTIC, RHO, TAU, TWO_SIDED, Curve, Variation
from lab_helpers.tracing import Watched
from lab_helpers.wording import show


def probes(interval: State, share: float = RHO) -> list[float]:
    a, b = interval
    return [a + share * (b - a), b - share * (b - a)]


class GoldenSection(Method):
    watched = "f"

    def arguments(self) -> Arguments:
        return Watched("f", self.objective.f), *self.start

    def points(self, state: State) -> Sequence[float]:
        return probes(state)

    def step(self, state: State) -> State:
        (a, b), (left, right) = state, probes(state)
        return (a, right) if self.objective.f(left) <= self.objective.f(right) else (left, b)

    def estimate(self, state: State) -> float:
        return sum(state) / 2

    def describe(self, state: State) -> str:
        return f"on [{show(state[0])}, {show(state[1])}]"

    @property
    def slack(self) -> float:
        return 3e-4 * (self.start[1] - self.start[0])  # room for a rounded ratio


def cases(vary: Variation) -> list[GoldenSection]:
    """Each side is kept after each side. The last two start at 0, like the notebook's."""
    return [
        GoldenSection(curve.varied(vary), (vary.x(a), vary.x(b)), vary.x(tol), vary.x(tight_tol))
        for curve, a, b, tol, tight_tol in (
            (Curve(EXPONENTIAL, 6.1, 1.5, 4, -2), 5, 9, 0.055, 1.7e-4),
            (Curve(TWO_SIDED, -7.1, -1.2, 5, -3), -10, -5, 0.043, 2.1e-4),
            (Curve(EXPONENTIAL, 1.3, -2, 6, 2), 0, 3, 0.066, 1.3e-4),
            (Curve(QUARTIC, 2.475, 1.5, 3, 1), 0, 3, 0.066, 1.3e-4),
        )
    ]


def uses_the_exact_ratio(search: MethodTrace) -> Verdict:
    return rounded_ratio(search.points, *search.case.start) if search.solved else None


def probes_of_the_other_side(search: MethodTrace) -> list[float]:
    (a, b), (left, right) = search.last_right_state, probes(search.last_right_state)
    return probes((left, b) if search.next_state[0] == a else (a, right))


def cuts_at_the_lower_probe(search: MethodTrace) -> bool:
    k = search.first_wrong_estimate
    if not k:
        return not search.astray
    before, after = search.case.states[k - 1 : k + 1]
    (a, b), (left, right) = before, probes(before)
    middle = (a + left) / 2 if after[0] == a else (right + b) / 2
    return distance(search.capped(k).returned.x, middle) < search.case.slack


def distances_from_a(search: MethodTrace) -> list[float]:
    return [x - search.next_state[0] for x in probes(search.next_state)]


def probes_at_simple_fractions(search: MethodTrace) -> list[float]:
    return [x for share in (1 / 4, 1 / 3, 1 / 2) for x in probes(search.next_state, share)]


def points_outside(search: MethodTrace) -> list[float]:
    a, b = search.case.start
    outside = [x for x in search.progress.strays if not a <= x <= b]
    return [x for x in outside if not among(x, distances_from_a(search), search.case.slack)]


STEP_SLIPS = [
    Slip(
        "wrong-side",
        "That keeps the side of the probe with the larger value.",
        goes_to(probes_of_the_other_side),
    ),
    Slip(
        "cuts-too-much",
        "That cuts at the probe with the smaller value, but the minimizer may lie beyond it.",
        cuts_at_the_lower_probe,
    ),
    Slip(
        "no-offset", "That is a distance from `a`, used as a position.", goes_to(distances_from_a)
    ),
    Slip(
        "wrong-ratio",
        f"A probe belongs {RHO:.3f} of the length in from the end.",
        goes_to(probes_at_simple_fractions),
    ),
    Slip("probe-outside", "That is outside the interval.", goes_to(points_outside)),
    Slip("rounded-ratio", "That fits a rounded ratio.", uses_the_exact_ratio, share_lost=0.25),
]
STOPS_ON_THE_LENGTH = wrong_test(
    "stops-on-length",
    "That is when the interval's length falls below `tol`; the test is on the midpoint's move.",
    lambda objective, old, new: abs(new - old) * 2 * TAU / RHO,
)

EXERCISES = [
    fixed_method(
        "golden_section",
        cases,
        Criterion("steps", "Each iteration keeps the correct part of the interval", 4),
        STEP_SLIPS,
        [STOPS_ON_THE_LENGTH, *SIGNED_MOVES],
        before_the_steps=[Promise("steps", uses_the_exact_ratio)],
    )
]
