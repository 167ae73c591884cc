"""`fit_separable`. Its scale and rss are judged at its own k, so one slip costs one criterion."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import permutations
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
    never_called,
    number,
    numbers,
    show,
    show_apart,
    wrong_shape,
)
from lab_helpers.problems import draw_until
from lab_helpers.tracing import Watched

MODELS: dict[str, Callable[[Any, Any], Any]] = {
    "x**k": lambda x, k: x**k,
    "exp(-k x)": lambda x, k: np.exp(-k * x),
    "1 - exp(-k x)": lambda x, k: 1 - np.exp(-k * x),
    "x / (k + x)": lambda x, k: x / (k + x),
}


@dataclass(frozen=True)
class Readings:
    model: str
    x: tuple[float, ...]
    y: tuple[float, ...]
    lo: float
    hi: float
    scale: float
    k: float

    def shape(self, k: Any) -> Any:
        return MODELS[self.model](np.array(self.x), k)

    def rss(self, scale: float, k: float) -> float:
        return float(np.sum((self.y - scale * self.shape(k)) ** 2))

    def best_scale(self, k: float) -> float:
        g = self.shape(k)
        return float(g @ self.y / (g @ g))

    @cached_property
    def answer(self) -> tuple[float, float, float]:
        return self.scale, self.k, self.rss(self.scale, self.k)

    def is_k(self, k: float, slack: float = ACCURACY) -> bool:
        return distance(k, self.k) <= slack * (self.hi - self.lo)


def _readings(rng: Random, model: str, rates: tuple[float, float], reach: float) -> Readings | None:
    g, k, scale = MODELS[model], rng.uniform(*rates), rng.uniform(3, 9)
    x = draw_inputs(rng, reach / 10, reach)
    clean = scale * g(x, k)
    slope = g(x, complex(k, 1e-20)).imag * 1e20  # a complex step: exact to rounding
    y = clean + draw_noise(rng, 0.05 * clean.mean(), clean, slope)
    lo, hi = round(k * rng.uniform(0.4, 0.7), 2), round(k * rng.uniform(1.7, 2.2), 2)
    case = Readings(model, tuple(x.tolist()), tuple(y.tolist()), lo, hi, scale, k)
    ks = np.linspace(lo, hi, 25)
    rises = np.diff([case.rss(case.best_scale(each), each) for each in ks]) > 0
    unimodal = not (rises[:-1] & ~rises[1:]).any()
    # No two of the three results, or of the likely stand-ins for rss, may be alike.
    rss = case.answer[2]
    distinct = min(abs(math.log(rss / each)) for each in (1, k, scale)) > 0.1
    return case if unimodal and distinct and abs(scale - k) > 0.5 else None


def _all_readings(rng: Random) -> list[Readings]:
    settings = ((2.1, 2.8), 2.5), ((0.5, 0.9), 4), ((1.1, 1.9), 2), ((3, 5), 14)
    return [draw_until(partial(_readings, rng, m, *each)) for m, each in zip(MODELS, settings)]


def _separable_arguments(case: Readings) -> list[tuple[Any, ...]]:
    g = Watched("g", MODELS[case.model], "arguments")
    return [(g, np.array(case.x), np.array(case.y), case.lo, case.hi)]


Fit = tuple[Readings, Sequence[float]]  # a case, and the scale, k and rss returned for it


def _near(value: float, *due: float) -> bool:
    return any(math.isclose(value, each, rel_tol=2e-3) for each in due)


def _judge_separable(trials: Sequence[Trial[Readings]]) -> Iterator[Mistake]:
    runs = [trial.run for trial in trials]
    if not any(run.scipy_calls for run in runs) and (unused := never_called(runs, "g")):
        yield unused
        return
    fits: list[Fit] = []
    for trial in trials:
        case, run = trial.case, trial.run
        if run.error:
            yield crash(run, "k", when=f" for g = {case.model}")
        elif fit := numbers(run.result, 3):
            fits.append((case, fit))
        else:
            parts = run.result if isinstance(run.result, list) else [run.result]
            said = [each for each in map(number, parts) if each is not None]
            names = zip(("scale", "k", "rss"), case.answer)
            lost = [name for name, due in names if not any(_near(each, due) for each in said)]
            costs = ["returns", *lost] * (len(lost) < 3)
            yield wrong_shape(run, "the three numbers `(scale, k, rss)`", *costs)
    for order in list(permutations(range(3)))[1:]:
        moved: list[Fit] = [(case, [fit[i] for i in order]) for case, fit in fits]
        if fits and all(case.is_k(fit[1]) and _near(fit[0], case.scale) for case, fit in moved):
            facts = f"Your function returned {show(fits[0][1])}"
            yield Mistake("wrong-order", f"{facts}; the order is `(scale, k, rss)`.", ["returns"])
            fits = moved
    scale, k = _wrong_scale(fits), _wrong_k(fits)
    if scale and k and k.costs:  # the search was given the wrong error to minimize
        yield Mistake(scale.id, scale.message, ["scale", "k"])
    else:
        yield from found(scale, k)
    yield from found(_wrong_rss(fits), changed_input(runs, {1: "x", 2: "y"}, "returns"))


def _wrong_scale(fits: Sequence[Fit]) -> Mistake | None:
    for case, (scale, k, _) in fits:
        due = case.best_scale(k)
        # With k right, the scale may come from another k that is just as good.
        right = (
            _near(scale, due, case.scale)
            if case.is_k(k)
            else abs(scale - due) <= ACCURACY * abs(due)
        )
        if math.isfinite(due) and not right:
            return Mistake(
                "wrong-scale",
                f"For g = {case.model} at your k = {show(k)}, the best scale is {show(due)}; you "
                f"returned {show(scale)}. Compare with the formula, and work the scale out "
                "afresh for every k, the final one included.",
                ["scale"],
            )
    return None


def _wrong_k(fits: Sequence[Fit]) -> Mistake | None:
    wrong = [(case, fit[1]) for case, fit in fits if not case.is_k(fit[1])]
    if not wrong:
        return None
    case, k = wrong[0]
    yours, due = show_apart(k, case.k)
    facts = f"For g = {case.model} on [{case.lo}, {case.hi}], the best k is {due}, not {yours}."
    if len(wrong) == len(fits):
        if all(not math.isfinite(k) or k in (c.lo, c.hi, (c.lo + c.hi) / 2) for c, k in wrong):
            return Mistake("no-search", f"{facts} Does your function search the range?")
        if all(among(k, (c.lo, c.hi), 1e-3) for c, k in wrong):
            hint = "That is an end of the range. Does your search keep the lower error?"
            return Mistake("finds-an-end", f"{facts} {hint}", ["k"])
    if all(c.is_k(k, 0.01) for c, k in wrong):
        hint = "It is close: is the tolerance or the grid too coarse, or is k rounded?"
        return Mistake("imprecise", f"{facts} {hint}", ["k"], 0.5)
    hint = "Does the search run from `lo` to `hi`, on the squared error with the best scale?"
    return Mistake("wrong-k", f"{facts} {hint}", ["k"])


def _wrong_rss(fits: Sequence[Fit]) -> Mistake | None:
    for case, (scale, k, rss) in fits:
        due, least = case.rss(scale, k), case.rss(case.best_scale(k), k)
        if not math.isfinite(due) or _near(rss, due, least):
            continue
        facts = f"At your scale and k the squared residuals add up to {show(due)}, not {show(rss)}."
        if _near(rss, due / len(case.x), due / 2, math.sqrt(due), math.sqrt(due / len(case.x))):
            hint = "`rss` is the plain sum: no mean, no half and no square root."
            return Mistake("rescaled-rss", f"{facts} {hint}", ["rss"])
        return Mistake("wrong-rss", f"{facts} Square each residual, then add.", ["rss"])
    return None


FIT_SEPARABLE = Exercise(
    "fit_separable",
    [
        Criterion("k", "Finds the best k between lo and hi", 5),
        Criterion("scale", "Gives the best scale for its k", 2),
        Criterion("rss", "Gives the sum of the squared residuals", 2),
        Criterion("returns", "Returns (scale, k, rss), and leaves x and y unchanged", 1),
    ],
    _all_readings,
    _separable_arguments,
    _judge_separable,
    allows_scipy=True,
    budget=50_000,  # room for a fine grid
)
