"""Lab 9: two fits, each judged by its result. The readings are made up around a known best fit."""

import math
from collections.abc import Callable
from functools import cached_property
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np

from lab_helpers.checks.common import leaves_unchanged, returns, returns_one_number
from lab_helpers.checks.model import Criterion, Mistake, View
from lab_helpers.checks.promises import NOT_TESTED, Promise, Slip, Trace, Verdict, exercise
from lab_helpers.checks.rules import among, distance, first_number, numbers
from lab_helpers.problems import Formula, Variation
from lab_helpers.tracing import Watched
from lab_helpers.wording import show, show_apart

ACCURACY = 1e-4  # of R, and of the range of k; the default tolerances of libraries meet it
# Where the readings are taken, from 0 to 1, and how far off each is.
PLACES = np.array([0.05, 0.14, 0.3, 0.37, 0.52, 0.6, 0.74, 0.81, 0.95])
ERRORS = np.array([0.9, -1.4, -0.3, 1.6, -0.8, 0.5, 1.2, -1.5, 0.7])


def places(low: float, high: float, count: int) -> np.ndarray:
    return low + (high - low) * PLACES[:count] / PLACES[count - 1]


def noise(size: float, *directions: Any) -> np.ndarray:
    """Errors at right angles to every way the model can move, so they leave the best fit alone."""
    basis = np.linalg.qr(np.column_stack(directions))[0]
    errors = ERRORS[: len(basis)]
    errors = errors - basis @ (basis.T @ errors)
    return size * errors / errors.std()


# fit_decay


class Decay(NamedTuple):
    t: np.ndarray
    v: np.ndarray
    guesses: tuple[float, float]
    rate: float

    @property
    def is_between_the_guesses(self) -> bool:
        return min(self.guesses) < self.rate < max(self.guesses)

    def squared_error(self, rate: float) -> float:
        return float(np.sum((self.v - np.exp(-rate * self.t)) ** 2))


def decays(vary: Variation) -> list[Decay]:
    cases = []
    for rate, (r0, r1), count in (
        (vary.x(0.5347), (0.4, 0.6), 6),
        (vary.x(1.6652), (1.5, 2), 9),
        (vary.x(1.4341), (0.9, 1.15), 7),
        (vary.x(0.5656), (0.63, 0.69), 8),
    ):
        t = places(0.2, 2.5, count) / rate
        model = np.exp(-rate * t)
        cases.append(Decay(t, model + noise(0.02, t * model), (vary.x(r0), vary.x(r1)), rate))
    return cases


class DecayFit(Trace):
    case: Decay

    @cached_property
    def rate(self) -> float:
        rate = first_number(self.run)
        return math.nan if rate is None else rate

    def is_within(self, share: float) -> bool:
        return distance(self.rate, self.case.rate) <= share * self.case.rate

    def view(self) -> View:
        case = self.case
        rates = dict(zip(("r0", "r1", "the best", "yours"), (*case.guesses, case.rate, self.rate)))
        return View(
            header="rate | R | squared error",
            rows=[[name, rate, case.squared_error(rate)] for name, rate in rates.items()],
            marked=None if self.is_within(ACCURACY) else len(rates) - 1,
            points=[*case.guesses, self.rate],
            curve=case.squared_error,
            due=[*case.guesses, case.rate],
            label="guess, then the result",
        )


def searches(fit: DecayFit) -> Verdict:
    for each in fit.all_traces:
        if not among(each.rate, (*each.case.guesses, sum(each.case.guesses) / 2), 1e-12):
            return None
    return Mistake("no-search", f"{finds_the_rate(fit)} That comes from the guesses alone.")


def finds_the_rate(fit: DecayFit) -> str | None:
    if fit.is_within(ACCURACY):
        return None
    yours, best = show_apart(first_number(fit.run), fit.case.rate)
    return f"The squared error is least at R = {best}; you returned {yours}."


def finds_it_between_the_guesses(fit: DecayFit) -> Verdict:
    return finds_the_rate(fit) if fit.case.is_between_the_guesses else NOT_TESTED


def finds_it_beyond_the_guesses(fit: DecayFit) -> Verdict:
    if fit.case.is_between_the_guesses:
        return NOT_TESTED
    facts = finds_the_rate(fit)
    return facts and f"{facts} The answer need not lie between the guesses."


def solves(terms: Callable[[Any, Any, Any], Any]) -> Callable[[DecayFit], bool]:
    """The sum of some wrong terms, of t, v and the model's values, is zero at its rate."""

    def fits(fit: DecayFit) -> bool:
        t, v = fit.case.t, fit.case.v
        near = (fit.rate * (1 + side * 2 * ACCURACY) for side in (-1, 1))
        below, above = (terms(t, v, np.exp(-rate * t)).sum() for rate in near)
        return bool(below * above < 0)

    return fits


_FACTOR = "Your results fit a slope that lacks one factor from the chain rule."
_LOGS = "That is the best line through log v, which gives the smallest readings too much weight."
RATE_SLIPS = [
    Slip("missing-chain-factor", _FACTOR, solves(lambda t, v, model: (v - model) * model), 0.5),
    Slip("missing-chain-factor", _FACTOR, solves(lambda t, v, model: (v - model) * t), 0.5),
    Slip(
        "sums-residuals",
        "There the residuals add up to zero.",
        solves(lambda t, v, model: v - model),
        share_lost=0.5,
    ),
    Slip("fits-logarithms", _LOGS, solves(lambda t, v, model: t * np.log(v / model))),
    Slip("fits-logarithms", _LOGS, solves(lambda t, v, model: (t - t.mean()) * np.log(v / model))),
    Slip(
        "wrong-sign",
        "The minus sign belongs to the model, not to R.",
        lambda fit: distance(-fit.rate, fit.case.rate) < ACCURACY * fit.case.rate,
        share_lost=0.5,
    ),
    Slip(
        "rounded-rate",
        "That is the right rate, rounded.",
        lambda fit: any(fit.rate == round(fit.case.rate, digits) for digits in (1, 2, 3)),
        share_lost=0.5,
    ),
]

FIT_DECAY = exercise(
    "fit_decay",
    [
        Criterion("fit", "Finds the R with the least squared error", 6),
        Criterion("guesses", "Finds it from two guesses on the same side", 2),
        Criterion("inputs", "Leaves t and v unchanged", 1),
        Criterion("returns", "Returns R as one number", 1),
    ],
    decays,
    [
        Promise("", searches),
        leaves_unchanged("inputs", {0: "t", 1: "v"}),
        returns("R", lambda fit: fit.result is not None or not fit.case.is_between_the_guesses),
        Promise("fit", finds_it_between_the_guesses, RATE_SLIPS),
        Promise("guesses", finds_it_beyond_the_guesses),
        returns_one_number("R alone"),
    ],
    trace=DecayFit,
    arguments=lambda decay: [(decay.t, decay.v, *decay.guesses, 1e-10, 100)],
    keywords=("tol", "maxiter"),
    allows_scipy=True,
)


# fit_separable


class Fit(NamedTuple):
    scale: float
    k: float
    rss: float


class Readings(NamedTuple):
    g: Formula
    x: np.ndarray
    y: np.ndarray
    lo: float
    hi: float
    k: float

    def rss(self, scale: float, k: float) -> float:
        return float(np.sum((self.y - scale * self.g(self.x, k)) ** 2))

    def best_at(self, k: float) -> Fit:
        shape = self.g(self.x, k)
        scale = float(shape @ self.y / (shape @ shape))
        return Fit(scale, k, self.rss(scale, k))

    def is_k(self, k: float, share: float = ACCURACY) -> bool:
        return distance(k, self.k) <= share * (self.hi - self.lo)


def readings(vary: Variation) -> list[Readings]:
    """No two of the three results, or of the likely stand-ins for rss, are alike."""
    cases = []
    for model, scale, k, lo, hi, largest_x, count in (
        ("x**k", 6, vary.x(2.4347), 1.3, 4.6, 2.5, 6),
        ("exp(-k*x)", 7.5, vary.x(0.7146), 0.4, 1.3, 4, 9),
        ("1 - exp(-k*x)", 4.5, vary.x(1.5653), 0.9, 3.1, 2, 7),
        ("x/(k + x)", 8, vary.x(3.87), 2.1, 7.4, 14, 8),
    ):
        g, x = Formula("g", model, parameters="x, k"), places(largest_x / 10, largest_x, count)
        clean, slope = vary.y(scale) * g(x, k), g(x, k + 1e-6) - g(x, k - 1e-6)
        y = clean + noise(0.05 * clean.mean(), clean, slope)
        cases.append(Readings(g, x, y, vary.x(lo), vary.x(hi), k))
    return cases


def near(value: float, *targets: float) -> bool:
    return any(math.isclose(value, each, rel_tol=2e-3) for each in targets)


class SeparableFit(Trace):
    """Its scale and rss are judged at its own k, so that one slip costs one criterion."""

    case: Readings

    @cached_property
    def fit(self) -> Fit | None:
        """What it returned, put in order if only the order is wrong."""
        returned, best = numbers(self.result, 3), self.case.best_at(self.case.k)
        if returned is None:
            return None
        orders = (Fit(*order) for order in permutations(returned))
        right = (fit for fit in orders if self.case.is_k(fit.k) and near(fit.scale, best.scale))
        return next(right, Fit(*returned))

    @property
    def is_in_order(self) -> bool:
        return repr(numbers(self.result, 3)) == repr(list(self.fit or ()))

    @property
    def solved(self) -> bool:
        return bool(self.fit and self.is_in_order and self.case.is_k(self.fit.k))

    def view(self) -> View:
        case, calls = self.case, self.run.points("g")
        rows = [["the best fit", *case.best_at(case.k)]]
        if self.fit:
            rows += [["the best at your k", *case.best_at(self.fit.k)], ["yours", *self.result]]
        return View(
            header="fit | scale | k | rss",
            rows=rows,
            marked=2 if self.fit else None,
            points=[call[1] for call in calls if len(call) == 2 and isinstance(call[1], float)],
            curve=lambda k: case.best_at(k).rss,
            label="k tried",
        )


def searches_the_range(trace: SeparableFit) -> Verdict:
    if any(
        each.run.count("g") + each.run.scipy_calls > 5 or each.solved for each in trace.all_traces
    ):
        return None
    return Mistake("no-search", "Your function tries too few values of k to be a search.")


def gives_the_best_scale(trace: SeparableFit) -> Verdict:
    case, fit = trace.case, trace.fit
    if fit is None or not math.isfinite(best := case.best_at(fit.k).scale):
        return NOT_TESTED
    # With k right, the scale may come from another k that is just as good.
    if case.is_k(fit.k) and near(fit.scale, best, case.best_at(case.k).scale):
        return None
    if abs(fit.scale - best) <= ACCURACY * abs(best):
        return None
    yours, expected = show_apart(fit.scale, best)
    return f"At your k = {show(fit.k)}, the best scale is {expected}; you returned {yours}."


def gives_the_rss(trace: SeparableFit) -> Verdict:
    case, fit = trace.case, trace.fit
    if fit is None or not math.isfinite(rss := case.rss(fit.scale, fit.k)):
        return NOT_TESTED
    if near(fit.rss, rss, case.best_at(fit.k).rss):
        return None
    return f"At your scale and k the squared residuals add up to {show(rss)}, not {show(fit.rss)}."


def finds_k(trace: SeparableFit) -> Verdict:
    case, fit = trace.case, trace.fit
    parts = trace.result if isinstance(trace.result, list) else [trace.result]
    if any(map(case.is_k, [fit.k] if fit else parts)):  # a wrong shape does not hide a right k
        return None
    yours, best = show_apart(fit.k if fit else None, case.k)
    return f"The best k is {best}; you returned {yours}."


def is_rescaled(trace: Any) -> bool:
    rss, count = trace.case.rss(trace.fit.scale, trace.fit.k), len(trace.case.x)
    return near(trace.fit.rss, rss / count, rss / 2, math.sqrt(rss), math.sqrt(rss / count))


RESCALED_RSS = Slip(
    "rescaled-rss", "`rss` is the plain sum: no mean, no half and no square root.", is_rescaled
)
K_SLIPS = [
    Slip(
        "finds-an-end",
        "That is an end of the range.",
        lambda trace: trace.fit and among(trace.fit.k, (trace.case.lo, trace.case.hi), 1e-3),
    ),
    Slip(
        "imprecise",
        "That is close, but not within 1/10,000 of the range.",
        lambda trace: trace.fit and trace.case.is_k(trace.fit.k, 0.01),
        share_lost=0.5,
    ),
]

FIT_SEPARABLE = exercise(
    "fit_separable",
    [
        Criterion("k", "Finds the best k between lo and hi", 5),
        Criterion("scale", "Gives the best scale for its k", 2),
        Criterion("rss", "Gives the sum of the squared residuals", 2),
        Criterion("returns", "Returns (scale, k, rss), and leaves x and y unchanged", 1),
    ],
    readings,
    [
        leaves_unchanged("returns", {1: "x", 2: "y"}),
        returns("the three numbers `(scale, k, rss)`, in that order", lambda t: t.is_in_order),
        Promise("", searches_the_range),
        # A wrong scale or rss gives the search the wrong error to minimize.
        Promise("scale", gives_the_best_scale),
        Promise("rss", gives_the_rss, [RESCALED_RSS]),
        Promise("k", finds_k, K_SLIPS),
    ],
    trace=SeparableFit,
    arguments=lambda case: [(Watched("g", case.g, "arguments"), case.x, case.y, case.lo, case.hi)],
    goal="returns the best k",
    allows_scipy=True,
    budget=50_000,  # room for a fine grid
)

EXERCISES = [FIT_DECAY, FIT_SEPARABLE]
