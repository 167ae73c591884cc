"""`brent`, judged by what it achieves and spends, since sound versions differ in their steps."""

from functools import cached_property
from random import Random
from statistics import mean
from typing import NamedTuple

import numpy as np

from lab_helpers.checks import loops
from lab_helpers.checks.common import stays_inside
from lab_helpers.checks.model import Arguments, Criterion, Mistake, View
from lab_helpers.checks.promises import NOT_TESTED, Promise, Verdict, exercise, is_kept
from lab_helpers.checks.rules import crash, distance
from lab_helpers.labs.lab07_brent.checks.steps import Step, read_steps
from lab_helpers.problems import QUARTIC, Curve, Variation
from lab_helpers.tracing import Watched
from lab_helpers.wording import show, show_apart

SMOOTH_TOL, ROUGH_TOL, LOOSE_TOL = 1e-7, 1e-5, 1e-2
PLENTY = 600  # the lab promises 200; plain but sound methods crawl a while on flat minima
TOO_FEW = 4, 5, 6, 8, 11  # iterations, for any method to close in on a kink
LEEWAY = 10  # books scale tol by 1/3, by 2, or by |x|, which is kept below 3 here
ALLOWANCE = 28  # mean evaluations on the smooth cases; golden section needs about 36
HEIGHT = 1e8  # so that a guard against a tiny denominator does not refuse good parabolas

# Each minimum is 0, so that rounding cannot blur it.
SMOOTH = QUARTIC, ("expm1(u) - u",), ("expm1(2*u)/6 + expm1(-u)/3",)
KINK = ("maximum(4*u, -u) * (1 + abs(u)/3)",)
# Steps here often turn short far from the minimizer, which exposes a hasty stop. Plain but honest
# methods can crawl on it, so running out of iterations there is forgiven.
LOPSIDED = ("u**4 * (1 + 99*(u > 0))",)
ROUGH = KINK, ("maximum(4*u, -u)**0.6",), ("u**4 * (1 + u/5 + u**2/10)",), *[LOPSIDED] * 5


class Valley(NamedTuple):
    curve: Curve
    a: float
    b: float
    tol: float
    loose_tol: float


def cases(vary: Variation) -> list[Valley]:
    rng = Random(3)  # the same valleys on every seed
    valleys = [(Curve(QUARTIC, x, 1.5, HEIGHT), 0.0, 2.5) for x in (0.7, 0.3)]
    for shape in (*SMOOTH, *ROUGH):
        for side, places in ((1, (0.15, 0.3, 0.45)), (-1, (0.55, 0.7, 0.85))):
            # With the tightest tol, |x| is so small that a relative part cannot outgrow it.
            size = rng.uniform(0.3, 0.8) if shape in SMOOTH else rng.uniform(2, 2.8)
            minimizer, length = round(side * size, 6), round(rng.uniform(2.2, 2.8), 1)
            a = round(minimizer - rng.choice(places) * length, 1)
            width = rng.choice((-1, 1)) * round(rng.uniform(1.3, 2), 1)
            valleys.append((Curve(shape, minimizer, width, HEIGHT), a, a + length))
    found = []
    for curve, a, b in valleys:
        tol = SMOOTH_TOL if curve.shape in SMOOTH else ROUGH_TOL
        found.append(Valley(curve.varied(vary), *map(vary.x, (a, b, tol, LOOSE_TOL))))
    return found


def arguments(valley: Valley) -> list[Arguments]:
    limits = [(valley.tol, PLENTY)]
    if valley.curve.shape == KINK:
        limits += [(valley.loose_tol, PLENTY), *((valley.tol, maxiter) for maxiter in TOO_FEW)]
    return [(Watched("f", valley.curve.f), valley.a, valley.b, *each) for each in limits]


class BrentTrace(loops.Loop):
    case: Valley

    @property
    def tol(self) -> float:
        return self.args[-2]

    @property
    def free_run(self) -> "BrentTrace":
        return self if self.maxiter == PLENTY else self.siblings[0]

    @property
    def is_smooth(self) -> bool:
        return self.case.curve.shape in SMOOTH

    @cached_property
    def points(self) -> list[float]:
        return self.run.points("f")

    @cached_property
    def made(self) -> range | None:
        return self.iterations_by_calls(self.points, uncounted=1)

    @cached_property
    def best(self) -> float:
        inside = [x for x in self.points if self.case.a < x < self.case.b] or [self.case.a]
        return inside[int(np.argmin(self.case.curve.f(inside)))]

    def is_close(self, x: float) -> bool:
        return distance(x, self.case.curve.minimizer) <= LEEWAY * self.tol

    def steps(self, count: int) -> list[Step]:
        return read_steps(
            self.case.curve.f, self.case.a, self.case.b, self.points[:count], self.tol
        )

    @cached_property
    def takes_parabolic_steps(self) -> bool:
        return sum(step.kind == "parabolic" for step in self.steps(20)) > 1

    @property
    def smooth_runs(self) -> list["BrentTrace"]:
        return [each for each in self.all_traces if each.is_smooth]

    @property
    def solved(self) -> bool:
        return not self.is_smooth or distance(self.returned.x, self.case.curve.minimizer) <= 1e-3

    def view(self) -> View:
        f, rows, marked = self.case.curve.f, [], None
        for k, step in enumerate(self.steps(PLENTY + 1)):
            kind = "neither golden nor a vertex" if step.kind == "other" else step.kind
            if fault := fault_of(step):
                marked = k if marked is None else marked
            bracket = step.low, step.high
            rows.append([k, bracket, step.best, step.point, f(step.point), fault or kind])
        header = (
            "iteration | interval, by your values | best point | your new point | f there | "
            "kind of step"
        )
        return View(header, rows, marked, self.points, f)


def fault_of(step: Step) -> str:
    if not step.low < step.point < step.high:
        return "outside the interval"
    behind, ahead = step.best - step.low, step.high - step.best
    if step.point < step.best:
        behind, ahead = ahead, behind
    return "golden, in the smaller part" if step.kind == "golden" and behind - ahead > 0.1 else ""


def arrives(search: BrentTrace) -> Verdict:
    """It finds the minimizer, and stops there."""
    if search.run.error:
        return crash(search.run)
    x = search.best if search.returned.x is None else search.returned.x
    ran_out = search.run.count("f") >= PLENTY
    if ran_out and search.case.curve.shape == LOPSIDED:  # a sound version may crawl there
        return None
    if not ran_out and search.is_close(x):
        return None
    yours, minimizer = show_apart(x, search.case.curve.minimizer)
    facts = f"With tol={search.tol:g} your function returned {yours}; the minimizer is {minimizer}."
    if ran_out:
        facts += f" It evaluated `f` {PLENTY} times or more, and had not stopped."
    elif search.is_close(search.best):
        return Mistake("wrong-estimate", f"{facts} It had evaluated a better point.")
    for k, step in enumerate(search.steps(20)):
        if fault := fault_of(step):
            facts += f" The point of iteration {k} is {fault}."
            break
    return Mistake("does-not-converge" if ran_out else "misses-minimizer", facts)


def finds_smooth_minima(search: BrentTrace) -> Verdict:
    return arrives(search) if search.is_smooth else NOT_TESTED


def uses_parabolas(search: BrentTrace) -> Verdict:
    if any(each.takes_parabolic_steps for each in search.smooth_runs):
        return None
    return Mistake(
        "no-parabolic-steps",
        f"Your function finds the minimizer, in {search.run.count('f')} evaluations, but does not "
        "step to the vertices of parabolas. Version 1 has none. From version 2 on, this means "
        "that your vertex is wrong, or is never accepted.",
    )


def heeds_tol(search: BrentTrace) -> Verdict:
    tight = search.siblings[0]
    if search.tol == tight.tol or search.points != tight.points or not is_kept(arrives, tight):
        return None
    return Mistake(
        "ignores-tol",
        f"Your function made the same {len(search.points)} evaluations with tol={search.tol:g} as "
        f"with tol={tight.tol:g}.",
    )


def finds_rough_minima(search: BrentTrace) -> Verdict:
    if search.is_smooth or search.maxiter != PLENTY or not is_kept(uses_parabolas, search):
        return NOT_TESTED  # with no parabolas, there is nothing to fall back from
    return arrives(search)


def stops_only_on_a_short_bracket(search: BrentTrace) -> Verdict:
    """On a smooth function a short step is fair evidence. Elsewhere it is right only by luck."""
    if search.is_smooth or search.maxiter != PLENTY or search.run.count("f") >= PLENTY:
        return None
    known, best = [search.case.a, search.case.b, *search.points], search.best
    left = max((x for x in known if x < best), default=best)
    right = min((x for x in known if x > best), default=best)
    doubt = max(best - left, right - best)
    if search.run.error or doubt <= 2 * LEEWAY * search.tol:
        return None
    message = (
        f"With tol={search.tol:g} your function stopped when, for all that its values show, the "
        f"minimizer could still be {doubt:.2g} from its best point."
    )
    return Mistake("stops-early", message, share=0.5)


def is_fast(search: BrentTrace) -> Verdict:
    runs = search.smooth_runs
    if search is not runs[0] or not is_kept(uses_parabolas, search):
        return NOT_TESTED
    if not all(is_kept(arrives, each) for each in runs):
        return NOT_TESTED
    spent = mean(each.run.count("f") for each in runs)
    if spent <= ALLOWANCE + 2:  # other smooth functions could give it a slightly lower mean
        return None
    facts = (
        f"On smooth functions your function made {spent:.0f} evaluations on average. The "
        f"allowance is {ALLOWANCE}; golden section alone needs about 36."
    )
    if (different := mean(len(set(each.points)) for each in runs)) <= ALLOWANCE:
        return Mistake("repeats-evaluations", f"{facts} Only {different:.0f} were at new points.")
    return Mistake("too-slow", facts)


def returns_the_best_point(search: BrentTrace) -> Verdict:
    x, f = search.returned.x, search.case.curve.f
    if search.maxiter == PLENTY or x not in search.points or f(x) <= f(search.best):
        return None
    return Mistake(
        "keeps-worse-point",
        f"With maxiter={search.maxiter} your function returned x = {show(x)}, though it had found "
        f"a lower value at {show(search.best)}.",
    )


EXERCISE = exercise(
    "brent",
    [
        Criterion("smooth", "Finds smooth minima to within tol, by parabolic steps", 3),
        Criterion("speed", "Needs clearly fewer evaluations than golden section", 3),
        Criterion("rough", "Falls back on safe steps at kinks and flat minima", 6),
        Criterion("inside", "Evaluates f only inside (a, b)", 1),
        # The lab does not say what `converged` is if the last allowed iteration meets the test.
        loops.LIMIT_AND_FLAG._replace(
            title="Keeps to maxiter, and reports False if that is too few"
        ),
        loops.RETURNS_AND_COUNT,
    ],
    cases,
    [
        Promise("inside", lambda search: stays_inside(search, search.case.a, search.case.b)),
        Promise("smooth", heeds_tol),
        Promise("smooth", finds_smooth_minima),
        Promise("smooth", uses_parabolas),
        Promise("rough", stops_only_on_a_short_bracket),
        Promise("rough", finds_rough_minima),
        Promise("speed", is_fast),
        loops.KEEPS_TO_MAXITER,
        [Promise("returns", returns_the_best_point), *loops.REPORTS_TRULY],
    ],
    trace=BrentTrace,
    arguments=arguments,
    keywords=("tol", "maxiter"),
    budget=4_000,
)
