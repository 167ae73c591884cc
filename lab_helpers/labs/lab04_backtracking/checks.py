"""Lab 4: backtracking to the Armijo condition."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lab_helpers.checks.common import leaves_unchanged, must_call, returns_one_number
from lab_helpers.checks.model import Arguments, Criterion, Mistake, View
from lab_helpers.checks.paths import ending
from lab_helpers.checks.promises import NOT_TESTED, Promise, Slip, Trace, Verdict, exercise
from lab_helpers.checks.rules import crash, first_number, number, steps_along
from lab_helpers.problems import Bowl, Variation
from lab_helpers.tracing import Runaway, Watched
from lab_helpers.wording import show

TRIALS = 45  # more than any case needs


class Line(NamedTuple):
    """A bowl, a line through it, and the settings of the search."""

    bowl: Bowl
    x: Any
    p: Any
    alpha: float
    rho: float
    c: float

    @property
    def slope(self) -> float:
        """The directional derivative at x."""
        return self.bowl.Df(self.x) @ self.p

    @property
    def gradient_norm(self) -> float:
        return float(np.linalg.norm(self.bowl.Df(self.x)))

    @property
    def steps(self) -> np.ndarray:
        return self.alpha * self.rho ** np.arange(TRIALS)

    def change(self, step: Any) -> Any:
        """The change in f at that step length."""
        return self.bowl.f(self.x + np.multiply.outer(step, self.p)) - self.bowl.f(self.x)

    def armijo(self, step: Any) -> Any:
        """The most that the Armijo condition lets f change."""
        return self.c * step * self.slope

    def first_step_under(self, bound: Any) -> float:
        """The first trial whose change in f is within its bound, or 0 if there is none."""
        return float(next(iter(self.steps[self.change(self.steps) <= bound]), 0))


def cases(vary: Variation) -> list[Line]:
    """No p points straight downhill. The second bowl accepts the first step at once."""
    return [
        Line(bowl.varied(vary), vary.array(x), vary.array(p), alpha, rho, c)
        for bowl, x, p, alpha, rho, c in (
            (Bowl((1, -2), (2, 6)), (3, -1), (-1, -3), 2, 0.7, 0.45),
            (Bowl((-3, -8), (2, 1)), (3, -1), (-1, -3), 2, 0.7, 0.45),
            (Bowl((-2, 1, 4), (1, 3, 5)), (-1, 2, 2.5), (-0.5, 0.2, 0.9), 2.6, 0.8, 0.3),
            (Bowl((-1, 2), (1, 2)), (1, 1), (-1, 0.2), 9, 0.9, 0.4),
            (Bowl((2, 3), (4, 1)), (0.5, 4), (2, 1), 1.6, 0.6, 1e-4),
            (Bowl((4, -1, 0, 2), (3, 1, 2, 6)), (3, 0, 1, 3), (9, 20, -14, -31), 0.8, 0.85, 1e-4),
            (Bowl((0.3, 0.2), (0.5, 0.2)), (0.4, 0.1), (-0.9, 0.3), 0.7, 0.75, 0.6),
        )
    ]


def arguments(line: Line) -> list[Arguments]:
    f, Df = Watched("f", line.bowl.f, "vector"), Watched("Df", line.bowl.Df, "vector")
    return [(f, Df, line.x, line.p, line.alpha, line.rho, line.c)]


class BacktrackingTrace(Trace):
    case: Line

    @cached_property
    def tried(self) -> list[float]:
        return steps_along(self.case.x, self.case.p, self.run.points("f"))

    @cached_property
    def expected(self) -> float:
        return self.case.first_step_under(self.case.armijo(self.case.steps))

    @property
    def step(self) -> float:
        """The step returned or, if the result is no number, the last one tried."""
        if self.run.raised(Runaway):
            return 0.0
        step = number(self.result)
        return (self.tried or [math.nan])[-1] if step is None else step

    def chose(self, step: float) -> bool:
        """A `step` of 0 stands for a test that no trial passes, so that the step dwindles."""
        return math.isclose(self.step, step, rel_tol=1e-9) if step else self.step < 1e-7

    def tried_first(self, step: float) -> bool:
        return bool(self.tried) and math.isclose(self.tried[0], step, rel_tol=1e-6)

    @property
    def solved(self) -> bool:
        step = first_number(self.run) or math.nan
        return self.case.change(step) <= self.case.armijo(step) < 0

    def view(self) -> View:
        line = self.case
        expected = [float(step) for step in line.steps if step >= self.expected]
        rows, marked = [], None
        for k, step in enumerate(map(float, line.steps[: max(len(expected), len(self.tried))])):
            rule = [show(step), f"{line.change(step):.4g}", f"{line.armijo(step):.4g}"]
            yours = show(self.tried[k]) if k < len(self.tried) else ending(self.run)
            rows.append([k + 1, *(rule if k < len(expected) else ["has stopped", "", ""]), yours])
            if rows[-1][1] != yours:
                marked = k
                break
        else:
            marked = None if self.chose(self.expected) else len(rows)
            rows.append(["result", self.expected, "", "", self.run.error or show(self.result)])
        header = "trial | the rule's α | f changes by | the Armijo line allows | your α"
        return View(
            header,
            rows,
            marked,
            self.tried,
            line.change,
            expected,
            "trial step length",
            line.armijo,
        )


def finds_the_first_acceptable_step(search: BacktrackingTrace) -> Verdict:
    if search.run.error and not search.run.raised(Runaway):
        return crash(search.run)
    if search.chose(search.expected):
        return None
    yours = "your function never finished" if search.run.error else f"yours is {show(search.step)}"
    first = show(search.expected)
    facts = f"The first step length that meets the Armijo condition is {first}; {yours}."
    if search.tried and not search.tried_first(search.case.alpha):
        facts += " Your first trial is not at the step length `alpha` along `p`."
    return Mistake("wrong-step", facts)


def evaluates_at_x_once(search: BacktrackingTrace) -> Verdict:
    # A step that has dwindled to nothing lands on x too, but only after many trials.
    x = search.case.x.tolist()
    values, gradients = (search.run.points(name)[:TRIALS].count(x) for name in ("f", "Df"))
    if values <= 1 and gradients <= 1:
        return None if gradients and len(search.tried) > 2 else NOT_TESTED
    return Mistake(
        "repeats-evaluations",
        f"In one search your function evaluated f(x) {values} and Df(x) {gradients} times. Neither "
        "changes with the step length, so once each is enough.",
    )


def wrong_bound(id: str, words: str, bound: Callable[[Line], Any]) -> Slip:
    """`bound` gives, for each trial, the most that a wrong test lets f change."""
    return Slip(
        id,
        f"Your step lengths fit {words}.",
        lambda search: search.chose(search.case.first_step_under(bound(search.case))),
    )


def skips_alpha(search: BacktrackingTrace) -> bool:
    return search.chose(min(search.expected, search.case.alpha * search.case.rho))


def returns_the_last_failure(search: BacktrackingTrace) -> bool:
    return search.expected == search.case.alpha or search.chose(search.expected / search.case.rho)


def is_rounded(search: BacktrackingTrace) -> bool:
    return any(search.step == round(search.expected, places) for places in range(2, 9))


def shrinks_by_another_factor(search: BacktrackingTrace) -> bool:
    """On every case it shrinks by the same factor, which so cannot be `rho`."""
    factors = [each.tried[1] / each.tried[0] for each in search.all_traces if each.tried[1:]]
    return len(factors) > 2 and np.allclose(factors, factors[0])


_NORM = "a line whose slope is a vector's length, not the slope along p"
_FIXED = "a test whose right side does not depend on α"
STEP_SLIPS = [
    Slip(
        "shrinks-once-more",
        "It is always one trial further on.",
        lambda search: search.chose(search.expected * search.case.rho),
        share_lost=0.5,
    ),
    Slip(
        "skips-first-step",
        "`alpha` itself is the first step length to try.",
        skips_alpha,
        share_lost=0.5,
    ),
    Slip(
        "returns-previous",
        "That is the last step length that failed.",
        returns_the_last_failure,
        0.5,
    ),
    Slip("rounded-step", "That is the right step length, rounded.", is_rounded, share_lost=0.25),
    Slip(
        "one-iteration-only",
        "On every problem, it leaves its loop the first time round.",
        lambda search: search.result is None or search.chose(search.case.steps[1]),
    ),
    Slip("ignores-alpha", "It always starts from 1.", lambda search: search.tried_first(1)),
    Slip(
        "ignores-rho",
        "Your step lengths do not shrink by the `rho` given.",
        shrinks_by_another_factor,
    ),
    wrong_bound("wrong-sign", "a line that rises", lambda line: -line.armijo(line.steps)),
    wrong_bound("ignores-c", "c = 0.0001", lambda line: 1e-4 * line.steps * line.slope),
    wrong_bound("gradient-norm", _NORM, lambda line: line.c * line.steps * line.gradient_norm),
    wrong_bound("gradient-norm", _NORM, lambda line: -line.c * line.steps * line.gradient_norm),
    wrong_bound("gradient-norm", _NORM, lambda line: -line.c * line.steps * line.gradient_norm**2),
    wrong_bound("fixed-line", _FIXED, lambda line: line.armijo(line.alpha)),
    wrong_bound("fixed-line", _FIXED, lambda line: line.armijo(1)),
]

EXERCISES = [
    exercise(
        "backtracking",
        [
            Criterion("step", "Finds the first step length that meets the Armijo condition", 6),
            Criterion("evaluations", "Computes f(x) and Df(x) once", 2),
            Criterion("inputs", "Leaves x and p unchanged", 1),
            Criterion("returns", "Returns the step length as one number", 1),
        ],
        cases,
        [
            leaves_unchanged("inputs", {2: "x", 3: "p"}),
            must_call("Df", criterion="step"),
            Promise("step", finds_the_first_acceptable_step, STEP_SLIPS),
            [returns_one_number("the step length"), Promise("evaluations", evaluates_at_x_once)],
        ],
        trace=BacktrackingTrace,
        arguments=arguments,
        goal="returns a step length that meets the Armijo condition",
        keywords=("alpha", "rho", "c"),
        budget=4_000,
    )
]
