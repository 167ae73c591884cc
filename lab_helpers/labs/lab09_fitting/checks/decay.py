"""`fit_decay`, judged by the rate that it finds."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from lab_helpers.checks.model import Criterion, Exercise, Finding, Mistake, Trial, Untested, View
from lab_helpers.checks.rules import (
    among,
    changed_input,
    crash,
    distance,
    first_number,
    found,
    number,
    show_apart,
    wrong_shape,
)
from lab_helpers.problems import Variation
from lab_helpers.tracing import Run

from .data import ACCURACY, inputs, noise

Equation = Callable[[Any, Any, float, Any], Any]  # of t, v, R and the model's values


class Decay(NamedTuple):
    t: np.ndarray
    v: np.ndarray
    guesses: tuple[float, float]
    rate: float

    @property
    def enclosed(self) -> bool:
        return min(self.guesses) < self.rate < max(self.guesses)

    def error(self, rate: float) -> float:
        return float(np.sum((self.v - np.exp(-rate * self.t)) ** 2))

    def solves(self, equation: Equation, rate: float) -> bool:
        """Whether the sum of the equation's terms changes sign close to `rate`."""
        near = (rate * (1 + side * 2 * ACCURACY) for side in (-1, 1))
        below, above = (equation(self.t, self.v, r, np.exp(-r * self.t)).sum() for r in near)
        return bool(below * above < 0)


_FACTOR = "Your results fit a slope that lacks one factor from the chain rule."
_LOGS = "That is the best line through log v, which gives the smallest readings too much weight."
WRONG_EQUATIONS: list[tuple[str, str, Equation]] = [
    ("missing-chain-factor", _FACTOR, lambda t, v, r, model: (v - model) * model),
    ("missing-chain-factor", _FACTOR, lambda t, v, r, model: (v - model) * t),
    ("sums-residuals", "There the residuals add up to zero.", lambda t, v, r, model: v - model),
    ("fits-logarithms", _LOGS, lambda t, v, r, model: t * (np.log(v) + r * t)),
    ("fits-logarithms", _LOGS, lambda t, v, r, model: (t - t.mean()) * (np.log(v) + r * t)),
]


def _decays(vary: Variation) -> list[Decay]:
    cases = []
    for rate, guesses, count in (
        (0.5347, (0.4, 0.6), 6),
        (1.6652, (1.5, 2), 9),
        (1.4341, (0.9, 1.15), 7),
        (0.4656, (0.52, 0.57), 8),
    ):
        t = inputs(0.2, 2.5, count) / vary.x(rate)
        model = np.exp(-vary.x(rate) * t)
        first, second = map(vary.x, guesses)
        cases.append(Decay(t, model + noise(0.02, t * model), (first, second), vary.x(rate)))
    return cases


def _judge(trials: Sequence[Trial[Decay]]) -> Iterator[Finding]:
    runs = [trial.run for trial in trials]
    for run in runs:
        if not run.error and number(run.result) is None:
            yield wrong_shape(run, "R alone, one number", "returns")
    wrong = [
        each
        for each in trials
        if distance(first_number(each.run), each.case.rate) > ACCURACY * each.case.rate
    ]
    if any(each.case.enclosed for each in wrong):
        yield Untested(["fit", "guesses"])
    if wrong and (wrong[0].run.error or first_number(wrong[0].run) is not None):
        yield _wrong_rate(wrong, trials)
    yield from found(changed_input(runs, {0: "t", 1: "v"}, "inputs"))


def _wrong_rate(wrong: Sequence[Trial[Decay]], trials: Sequence[Trial[Decay]]) -> Mistake:
    case, run = wrong[0].case, wrong[0].run
    costs = ["fit" if case.enclosed else "guesses"]
    if run.error:
        return crash(run, *costs)
    yours, due = show_apart(first_number(run), case.rate)
    facts = f"The squared error is least at R = {due}; you returned {yours}."
    answers = [(each.case, first_number(each.run) or 0.0) for each in trials]

    def named(kind: str, words: str, share: float = 1.0) -> Mistake:
        return Mistake(kind, f"{facts} {words}", costs, share, run=run)

    if all(among(r, (*c.guesses, sum(c.guesses) / 2), 1e-12) for c, r in answers):
        return Mistake("no-search", f"{facts} That comes from the guesses alone.", run=run)
    if not case.enclosed and all(
        among(first_number(each.run), each.case.guesses, 1e-3) for each in wrong
    ):
        return named(
            "guesses-as-bounds", "That is a guess, but the answer need not lie between them."
        )
    for kind, words, equation in WRONG_EQUATIONS:
        if all(c.solves(equation, r) for c, r in answers):
            return named(kind, words, 1.0 if kind == "fits-logarithms" else 0.5)
    if all(distance(-r, c.rate) < ACCURACY * c.rate for c, r in answers):
        return named("wrong-sign", "The minus sign belongs to the model, not to R.", 0.5)
    if all(distance(r, c.rate) < 0.015 * c.rate for c, r in answers):
        return named("imprecise", "That is close, but not to 1 part in 10,000.", 0.5)
    return named("wrong-fit", "")


def _view(trial: Trial[Decay], run: Run) -> View:
    case, given = trial.case, first_number(run)
    due, yours = [*case.guesses, case.rate], [] if given is None else [given]
    rows = [
        [name, r, case.error(r)] for name, r in zip(("r0", "r1", "the best", "yours"), due + yours)
    ]
    marked = 3 if distance(given or case.rate, case.rate) > ACCURACY * case.rate else None
    points, label = [*case.guesses, *yours], "guess, then the result"
    return View("rate | R | squared error", rows, marked, points, case.error, due, label)


FIT_DECAY = Exercise(
    "fit_decay",
    [
        Criterion("fit", "Finds the R with the least squared error", 6),
        Criterion("guesses", "Finds it from two guesses on the same side", 2),
        Criterion("inputs", "Leaves t and v unchanged", 1),
        Criterion("returns", "Returns R as one number", 1),
    ],
    _decays,
    lambda case: [(case.t, case.v, *case.guesses, 1e-10, 100)],
    _judge,
    allows_scipy=True,
    view=_view,
)
