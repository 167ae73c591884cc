"""`fit_separable`. Its scale and rss are judged at its own k, so one slip costs one criterion."""

import math
from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from lab_helpers.checks.model import (
    Criterion,
    Exercise,
    Finding,
    Mistake,
    Trial,
    Unsolved,
    Untested,
    View,
)
from lab_helpers.checks.rules import (
    among,
    changed_input,
    crash,
    distance,
    first_only,
    found,
    number,
    numbers,
    show,
    show_apart,
    wrong_shape,
)
from lab_helpers.problems import Formula, Variation
from lab_helpers.tracing import Run, Watched

from .data import ACCURACY, inputs, noise


class Readings(NamedTuple):
    g: Formula
    x: np.ndarray
    y: np.ndarray
    lo: float
    hi: float
    k: float

    def rss(self, scale: float, k: float) -> float:
        return float(np.sum((self.y - scale * self.g(self.x, k)) ** 2))

    def fit_at(self, k: float) -> tuple[float, float, float]:
        shape = self.g(self.x, k)
        scale = float(shape @ self.y / (shape @ shape))
        return scale, k, self.rss(scale, k)

    def is_k(self, k: float, slack: float = ACCURACY) -> bool:
        return distance(k, self.k) <= slack * (self.hi - self.lo)


def _cases(vary: Variation) -> list[Readings]:
    """No two of the three results, or of the likely stand-ins for rss, are alike."""
    cases = []
    for model, scale, k, lo, hi, reach, count in (
        ("x**k", 6, 2.4347, 1.3, 4.6, 2.5, 6),
        ("exp(-k*x)", 7.5, 0.7146, 0.4, 1.3, 4, 9),
        ("1 - exp(-k*x)", 4.5, 1.5653, 0.9, 3.1, 2, 7),
        ("x/(k + x)", 8, 3.87, 2.1, 7.4, 14, 8),
    ):
        g, x, k = (
            Formula("g", model, parameters="x, k"),
            inputs(reach / 10, reach, count),
            vary.x(k),
        )
        clean, slope = vary.y(scale) * g(x, k), g(x, k + 1e-6) - g(x, k - 1e-6)
        y = clean + noise(0.05 * clean.mean(), clean, slope)
        cases.append(Readings(g, x, y, vary.x(lo), vary.x(hi), k))
    return cases


class Fit(NamedTuple):
    case: Readings
    run: Run
    scale: float
    k: float
    rss: float


def _near(value: float, *due: float) -> bool:
    return any(math.isclose(value, each, rel_tol=2e-3) for each in due)


def _judge(trials: Sequence[Trial[Readings]]) -> Iterator[Finding]:
    yield from found(changed_input((each.run for each in trials), {1: "x", 2: "y"}, "returns"))
    fits = []
    for case, run in ((each.case, each.run) for each in trials):
        if said := numbers(run.result, 3):
            fits.append(Fit(case, run, *said))
            continue
        yield (
            crash(run, "k")
            if run.error
            else wrong_shape(run, "the three numbers `(scale, k, rss)`", "returns")
        )
        parts = run.result if isinstance(run.result, list) else [run.result]
        given = [each for each in map(number, parts) if each is not None]
        names = zip(("scale", "k", "rss"), case.fit_at(case.k))
        yield Untested([name for name, due in names if not any(_near(each, due) for each in given)])
    if len(fits) < len(trials) or not all(each.case.is_k(each.k) for each in fits):
        yield Unsolved("returns the best k")
    for order in list(permutations(range(2, 5)))[1:]:
        moved = [Fit(each.case, each.run, *(each[i] for i in order)) for each in fits]  # type: ignore[arg-type]
        if fits and all(f.case.is_k(f.k) and _near(f.scale, f.case.fit_at(f.k)[0]) for f in moved):
            message = f"You returned {show(fits[0].run.result)}; the order is `(scale, k, rss)`."
            yield Mistake("wrong-order", message, ["returns"], run=fits[0].run)
            fits = moved
    # A wrong scale or rss gives the search the wrong error to minimize.
    yield from first_only(*map(_wrong_scale, fits), *map(_wrong_rss, fits), _wrong_k(fits))
    if not all(math.isfinite(each.case.fit_at(each.k)[2]) for each in fits):
        yield Untested(["scale", "rss"])
    if all(each.run.count("g") + each.run.scipy_calls < 6 for each in trials):
        yield Unsolved("searches the range", 0.2)


def _wrong_scale(fit: Fit) -> Mistake | None:
    case, due = fit.case, fit.case.fit_at(fit.k)[0]
    # With k right, the scale may come from another k that is just as good.
    if case.is_k(fit.k) and _near(fit.scale, due, case.fit_at(case.k)[0]):
        return None
    if not math.isfinite(due) or abs(fit.scale - due) <= ACCURACY * abs(due):
        return None
    message = (
        f"At your k = {show(fit.k)}, the best scale is {show(due)}; you returned {show(fit.scale)}."
    )
    return Mistake("wrong-scale", message, ["scale"], run=fit.run)


def _wrong_rss(fit: Fit) -> Mistake | None:
    due, count = fit.case.rss(fit.scale, fit.k), len(fit.case.x)
    if not math.isfinite(due) or _near(fit.rss, due, fit.case.fit_at(fit.k)[2]):
        return None
    facts = f"At your scale and k the squared residuals add up to {show(due)}, not {show(fit.rss)}."
    if _near(fit.rss, due / count, due / 2, math.sqrt(due), math.sqrt(due / count)):
        words = "`rss` is the plain sum: no mean, no half and no square root."
        return Mistake("rescaled-rss", f"{facts} {words}", ["rss"], run=fit.run)
    return Mistake("wrong-rss", facts, ["rss"], run=fit.run)


def _wrong_k(fits: Sequence[Fit]) -> Mistake | None:
    wrong = next((each for each in fits if not each.case.is_k(each.k)), None)
    if wrong is None:
        return None
    yours, due = show_apart(wrong.k, wrong.case.k)
    facts = f"The best k is {due}; you returned {yours}."
    if all(among(each.k, (each.case.lo, each.case.hi), 1e-3) for each in fits):
        return Mistake(
            "finds-an-end", f"{facts} That is an end of the range.", ["k"], run=wrong.run
        )
    if all(each.case.is_k(each.k, 0.01) for each in fits):
        words = "That is close, but not within 1/10,000 of the range."
        return Mistake("imprecise", f"{facts} {words}", ["k"], 0.5, run=wrong.run)
    return Mistake("wrong-k", facts, ["k"], run=wrong.run)


def _view(trial: Trial[Readings], run: Run) -> View:
    case, said = trial.case, numbers(run.result, 3)
    rows = [["the best fit", *case.fit_at(case.k)]]
    if said:
        rows += [["the best at your k", *case.fit_at(said[1])], ["yours", *said]]
    tried = [call[1] for call in run.points("g") if len(call) == 2 and isinstance(call[1], float)]
    table = "fit | scale | k | rss", rows, 2 if said else None
    return View(*table, tried, lambda k: case.fit_at(k)[2], label="k tried")


FIT_SEPARABLE = Exercise(
    "fit_separable",
    [
        Criterion("k", "Finds the best k between lo and hi", 5),
        Criterion("scale", "Gives the best scale for its k", 2),
        Criterion("rss", "Gives the sum of the squared residuals", 2),
        Criterion("returns", "Returns (scale, k, rss), and leaves x and y unchanged", 1),
    ],
    _cases,
    lambda case: [(Watched("g", case.g, "arguments"), *case[1:5])],
    _judge,
    allows_scipy=True,
    budget=50_000,  # room for a fine grid
    view=_view,
)
