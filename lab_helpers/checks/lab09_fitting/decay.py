"""`fit_decay`, judged by the rate that it finds."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import Any

import numpy as np

from lab_helpers.checks.lab09_fitting.data import ACCURACY, draw_inputs, draw_noise
from lab_helpers.checks.model import Criterion, Exercise, Mistake, Trial
from lab_helpers.checks.rules import (
    among,
    changed_input,
    crash,
    distance,
    found,
    number,
    show,
    show_apart,
    wrong_shape,
)
from lab_helpers.problems import draw_until


@dataclass(frozen=True)
class Decay:
    t: tuple[float, ...]
    v: tuple[float, ...]
    guesses: tuple[float, float]
    rate: float

    @property
    def enclosed(self) -> bool:
        return min(self.guesses) < self.rate < max(self.guesses)

    def solves(self, equation: "Equation", rate: float, slack: float = 2 * ACCURACY) -> bool:
        """Whether the sum of the equation's terms changes sign close to `rate`."""
        t, v = np.array(self.t), np.array(self.v)
        near = (rate * (1 - slack), rate * (1 + slack))
        below, above = (equation(t, v, r, np.exp(-r * t)).sum() for r in near)
        return bool(below * above < 0)


Equation = Callable[[Any, Any, float, Any], Any]  # of t, v, R and the model's values
_LOGS = "That is the best line through log v, which gives the smallest readings too much weight."
WRONG_EQUATIONS: list[tuple[str, Equation, str]] = [
    (
        "missing-chain-factor",
        lambda t, v, r, model: (v - model) * model,
        "Differentiate exp(-R t) with respect to R once more: the chain rule brings out a factor.",
    ),
    (
        "missing-chain-factor",
        lambda t, v, r, model: (v - model) * t,
        "The derivative of an exponential still contains the exponential.",
    ),
    (
        "sums-residuals",
        lambda t, v, r, model: v - model,
        "There the residuals add up to zero, but the sum of their squares is not least.",
    ),
    ("fits-logarithms", lambda t, v, r, model: t * (np.log(v) + r * t), _LOGS),
    ("fits-logarithms", lambda t, v, r, model: (t - t.mean()) * (np.log(v) + r * t), _LOGS),
]


def _decay(rng: Random, first: float, second: float) -> Decay | None:
    """The guesses are about `first` and `second` times the best rate."""
    rate = rng.choice((rng.uniform(0.4, 0.65), rng.uniform(1.3, 2)))
    t = draw_inputs(rng, 0.2, 2.8) / rate
    model = np.exp(-rate * t)
    v = model + draw_noise(rng, 0.02, t * model)
    r0, r1 = (round(rate * (each + rng.uniform(-0.03, 0.03)), 3) for each in (first, second))
    case = Decay(tuple(t.tolist()), tuple(v.tolist()), (r0, r1), rate)
    blurred = any(case.solves(equation, rate, 0.002) for _, equation, _ in WRONG_EQUATIONS)
    return None if blurred or v.min() < 0.02 else case


def _decays(rng: Random) -> list[Decay]:
    guesses = (0.75, 1.15), (0.9, 1.2), (0.6, 0.8), (1.1, 1.2)
    return [draw_until(partial(_decay, rng, *pair)) for pair in guesses]


def _decay_arguments(case: Decay) -> list[tuple[Any, ...]]:
    return [(np.array(case.t), np.array(case.v), *case.guesses, 1e-10, 100)]


def _judge_decay(trials: Sequence[Trial[Decay]]) -> Iterator[Mistake]:
    answers: list[tuple[Decay, float]] = []
    for trial in trials:
        result = trial.run.result
        rate = number(result)
        if trial.run.error:
            when = f" with the guesses {show(trial.case.guesses)}"
            yield crash(trial.run, "fit" if trial.case.enclosed else "guesses", when=when)
            continue
        if rate is None:
            rate = number(result[0]) if isinstance(result, list) and result else None
            yield wrong_shape(trial.run, "R alone, one number", *["returns"] * (rate is not None))
        if rate is not None:
            answers.append((trial.case, rate))
    runs = [trial.run for trial in trials]
    yield from found(_wrong_rate(answers), changed_input(runs, {0: "t", 1: "v"}, "inputs"))


def _wrong_rate(answers: Sequence[tuple[Decay, float]]) -> Mistake | None:
    wrong = [(case, r) for case, r in answers if distance(r, case.rate) > ACCURACY * case.rate]
    if not wrong:
        return None
    case, rate = wrong[0]
    yours, due = show_apart(rate, case.rate)
    facts = (
        f"For {len(case.t)} readings and the guesses {show(case.guesses)}, the squared error is "
        f"least at R = {due}; you returned {yours}."
    )

    def named(kind: str, hint: str, share: float = 1.0) -> Mistake:
        return Mistake(kind, f"{facts} {hint}", ["fit", "guesses"], share)

    if all(among(r, (*c.guesses, sum(c.guesses) / 2), 1e-12) for c, r in answers):
        return Mistake("no-search", f"{facts} That comes from the guesses alone.")
    if all(not c.enclosed and among(r, c.guesses, 1e-3) for c, r in wrong):
        hint = "The guesses are where a search starts. The answer need not lie between them."
        return Mistake("guesses-as-bounds", f"{facts} {hint}", ["guesses"])
    for kind, equation, hint in WRONG_EQUATIONS:
        if all(c.solves(equation, r) for c, r in answers):
            return named(kind, hint, 1.0 if kind == "fits-logarithms" else 0.5)
    if all(distance(-r, c.rate) < ACCURACY * c.rate for c, r in answers):
        return named("wrong-sign", "The minus sign belongs to the model, not to R.", 0.5)
    if all(distance(r, c.rate) < 0.015 * c.rate for c, r in answers):
        return named("imprecise", "Does the search stop too soon, or is R rounded?", 0.5)
    return named(
        "wrong-fit",
        "A secant search needs the slope of the squared error, which is zero at the best R; "
        "the squared error itself is not. If the slope is right, does the loop stop after its "
        "first step, or use other readings than the `t` and `v` passed in?",
    )


FIT_DECAY = Exercise(
    "fit_decay",
    [
        Criterion("fit", "Finds the R with the least squared error", 6),
        Criterion("guesses", "Finds it from two guesses on the same side", 2),
        Criterion("inputs", "Leaves t and v unchanged", 1),
        Criterion("returns", "Returns R as one number", 1),
    ],
    _decays,
    _decay_arguments,
    _judge_decay,
    allows_scipy=True,
)
