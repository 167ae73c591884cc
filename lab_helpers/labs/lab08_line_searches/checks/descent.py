"""`steepest_descent`: handed a simple line search that records what it is asked."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lab_helpers.checks.common import leaves_unchanged, must_call
from lab_helpers.checks.fixed_method import fixed_method, wrong_test
from lab_helpers.checks.method_trace import PLENTY, Method, MethodTrace, State
from lab_helpers.checks.model import Arguments, Criterion
from lab_helpers.checks.paths import goes_to
from lab_helpers.checks.promises import EdgeCase, Promise, Slip, Trace, Verdict
from lab_helpers.checks.rules import distance, outcome, read_triple
from lab_helpers.problems import Bowl, Variation
from lab_helpers.tracing import Watched
from lab_helpers.wording import show


@dataclass(frozen=True, repr=False)
class LineSearch:
    """A fraction of the best step on a bowl."""

    bowl: Bowl

    def __call__(self, f: Any = None, Df: Any = None, x: Any = None, p: Any = None) -> float:
        # A student's own wrapper may stand in for either function, under any name.
        first, second = (getattr(each, "__name__", "") for each in (f, Df))
        mixed_up = first in ("Df", "line_search") or second in ("f", "line_search")
        if mixed_up or not (callable(f) and callable(Df)) or callable(x) or np.ndim(p) != 1:
            raise TypeError("line_search takes the functions f and Df, then the arrays x and p")
        return self.step_length(p)

    def step_length(self, p: Any) -> float:
        curvature = np.dot(np.square(p), self.bowl.curvatures)
        return float(0.8 * np.dot(p, p) / curvature) if curvature else 0.0

    def __repr__(self) -> str:
        curvatures = list(self.bowl.curvatures)
        return f"line_search(f, Df, x, p) = 0.8 * dot(p, p) / dot(p**2, {curvatures})"


class Descent(Method):
    watched = "line_search"
    noun = "iterate"
    stop_words = "bring the gradient's 2-norm that low"

    def arguments(self) -> Arguments:
        bowl = self.objective
        f, Df = Watched("f", bowl.f, "vector"), Watched("Df", bowl.Df, "vector")
        return f, Df, np.array(*self.start), Watched("line_search", LineSearch(bowl), "arguments")

    def points(self, state: State) -> Sequence[Any]:
        """The x and p that the line search is given."""
        (x,) = state
        return [[x, (-self.objective.Df(x)).tolist()]]

    def step(self, state: State) -> State:
        (x,) = state
        p = -self.objective.Df(x)
        return ((x + LineSearch(self.objective).step_length(p) * p).tolist(),)

    def size(self, old: Any, new: Any) -> float:
        return float(np.linalg.norm(self.objective.Df(new)))

    def describe(self, state: State) -> str:
        return f"from x = {show(*state)}"


def cases(vary: Variation) -> list[Any]:
    """A `tol` just over the last gradient shows up a larger norm; one just under, a smaller one."""
    *descents, at_the_bottom = (
        Descent(bowl.varied(vary), (vary.array(x0).tolist(),), vary.x(tol), vary.x(tight_tol))
        for bowl, x0, tol, tight_tol in (
            (Bowl((2, -3), (4, 10)), (0.5, -1), 0.0662, 0.001),
            (Bowl((-1, 1), (9, 5)), (0.5, -1), 0.0662, 0.001),
            (Bowl((-4, 2, 5), (0.25, 0.55, 0.7)), (-6, 0.5, 7), 0.00715, 5e-5),  # steps over 1
            (Bowl((2, -3), (4, 10)), (2.001, -3.001), 0.1, 0.001),
        )
    )
    args = *at_the_bottom.arguments(), at_the_bottom.tol, PLENTY
    return [
        *descents,
        EdgeCase(args, Promise("flag", converges_at_once)),
        EdgeCase(args, Promise("count", counts_from_the_bottom)),
    ]


def converges_at_once(trace: Trace) -> Verdict:
    if trace.run.error or read_triple(trace.result, 2).converged is False:
        return f"From a start that meets the test, your function {outcome(trace.run)}."
    return None


def counts_from_the_bottom(trace: Trace) -> Verdict:
    """The test may come before the first iteration, or after it."""
    reported = read_triple(trace.result, 2).iterations
    if trace.run.count("line_search") or not reported:
        return None
    return f"From a start that meets the test, it made no iteration but reported {reported}."


def along_the_gradient(search: MethodTrace) -> list[Any]:
    (x,) = search.next_state
    return [[x, search.case.objective.Df(x).tolist()]]


def along_a_unit_vector(search: MethodTrace) -> list[Any]:
    (x,) = search.next_state
    gradient = search.case.objective.Df(x)
    return [[x, (-gradient / np.linalg.norm(gradient)).tolist()]]


def after_a_step_against_p(search: MethodTrace) -> Sequence[Any]:
    (old,), (new,) = search.last_right_state, search.next_state
    return search.case.points(((2 * np.array(old) - new).tolist(),))


def norm(order: float, power: int = 1) -> Any:
    return lambda bowl, old, new: np.linalg.norm(bowl.Df(new), order) ** power


STEP_SLIPS = [
    Slip("wrong-sign", "That p is the gradient, which points uphill.", goes_to(along_the_gradient)),
    Slip("unit-direction", "That p has been scaled to length 1.", goes_to(along_a_unit_vector)),
    Slip("wrong-update", "That is a step against p.", goes_to(after_a_step_against_p)),
]
STOP_SLIPS = [
    wrong_test("wrong-norm", "That is when the norm's square is that low.", norm(2, power=2)),
    wrong_test("wrong-norm", "That is when the largest component is that low.", norm(np.inf)),
    wrong_test("wrong-norm", "That is when the sum of the sizes is that low.", norm(1)),
    wrong_test(
        "stops-on-step", "That is when the move is that short.", lambda _, x, y: distance(x, y)
    ),
]

EXERCISE = fixed_method(
    "steepest_descent",
    cases,
    Criterion("steps", "Each iteration goes along -Df(x) by the line search's step length", 4),
    STEP_SLIPS,
    STOP_SLIPS,
    before_the_steps=[
        leaves_unchanged("returns", {2: "x0"}),
        must_call("line_search", criterion="steps"),
        must_call("Df", criterion="steps"),
    ],
    stop_title="Stops once the gradient's 2-norm is at most tol",
    returns_title="Returns (x, converged, iterations), and leaves x0 unchanged",
    budget=2_000,
)
