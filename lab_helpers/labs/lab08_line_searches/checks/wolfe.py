"""`wolfe_search`: judged by its result and the number of its trials, and not by its path."""

import math
from functools import cached_property, partial
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from lab_helpers.checks.common import leaves_unchanged, must_refuse, returns
from lab_helpers.checks.model import Arguments, Criterion, Mistake, View
from lab_helpers.checks.promises import (
    NOT_TESTED,
    EdgeCase,
    Promise,
    Slip,
    Trace,
    Verdict,
    exercise,
)
from lab_helpers.checks.rules import among, crash, first_number, number, outcome
from lab_helpers.labs.lab08_line_searches.checks.rays import (
    HILLS,
    KINK,
    PLATEAU,
    RAMP,
    VALLEY,
    WALL,
    Ray,
    bands,
)
from lab_helpers.problems import QUARTIC, Curve, Variation
from lab_helpers.tracing import Runaway
from lab_helpers.wording import show

PLENTY = 300  # trials: enough to widen by as little as 2% a trial
TOO_FEW = 5
MOST_TRIALS_IF_ALPHA_WILL_DO = 10
CALLS_OF_A_LONG_SEARCH = 100


class Line(NamedTuple):
    purpose: str  # the criterion that this case is there to test
    ray: Ray
    alpha: float
    c1: float = 1e-4
    c2: float = 0.9
    maxiter: int = PLENTY
    most_narrowings: float = 40

    def varied(self, vary: Variation) -> "Line":
        ray = self.ray._replace(curve=self.ray.curve.varied(vary))
        return self._replace(ray=ray, alpha=vary.x(self.alpha))

    @property
    def args(self) -> Arguments:
        return *self.ray.arguments(), self.alpha, self.c1, self.c2, self.maxiter

    def meets(self, key: str, step: float) -> bool:
        """With a margin for rounding, which is in the student's favour."""
        fall, steepness = self.ray.fall(step), self.ray.steepness(step)
        met = bands(fall, steepness, self.c1 - 1e-9, self.c2 + 1e-9, 0)[key]
        return 0 < step < math.inf and bool(met)

    def classify(self, step: float) -> str:
        if self.meets("strong_wolfe", step):
            return "acceptable"
        if step <= 0:
            return "backwards"
        still_falls = self.meets("armijo", step) and self.ray.steepness(step) > 0
        return "too short" if still_falls else "too long"


LINES = (
    Line("trials", Ray(Curve(VALLEY, 0, 0.713, 3, 2)), 0.8),  # alpha will do
    Line("narrows", Ray(Curve(VALLEY, 0, 0.311, 2, 1)), 1, c2=0.1),
    Line("widens", Ray(Curve(VALLEY, 0, 4.63, 20, 1)), 1, c2=0.1),
    Line("curvature", Ray(Curve(VALLEY, 0, 1.4, 5, -3), 3), 0.5, 0.01, 0.05),  # still falling
    Line("curvature", Ray(Curve(VALLEY, 0, 0.75, 4, 4)), 1.3, c2=0.5),  # rising
    Line("decrease", Ray(Curve(PLATEAU, 0, 0.8, 3, 2), 3), 5.6, 0.2, 0.5),  # barely lower
    Line("widens", Ray(Curve(VALLEY, 0, 1.1, 8, -2), 4), 0.02, c2=0.1),
    Line("narrows", Ray(Curve(VALLEY, 0, 0.9, 5, 3), 3), 21, c2=0.1),
    Line("guard", Ray(Curve(VALLEY, 0, 1.2, 7, 1)), 3.5, 0.1, 0.1),  # c1 may equal c2
    Line("narrows", Ray(Curve(VALLEY, 0, 0.05, 0.2, -4), 4), 0.25, 0.2, 0.5),
    Line("narrows", Ray(Curve(VALLEY, 0, 1.3, 0.02, 1)), 1.9, c2=0.1),
    Line("decrease", Ray(Curve(HILLS, 0, 1, 4, 2)), 4.9, c2=0.4),  # on a hilltop
    Line("narrows", Ray(Curve(HILLS, 0, 0.75, 3, -1), 3), 4.8, 0.05, 0.2),  # in a second valley
    # On these, only a search that keeps its bracket reaches the narrow band. It may take its time.
    Line("narrows", Ray(Curve(WALL, 0, 0.77, 3, 1)), 1, c2=0.1, most_narrowings=PLENTY),
    Line("narrows", Ray(Curve(WALL, 0, 0.46, 2, -1), 3), 37, c2=0.3, most_narrowings=PLENTY),
    Line("narrows", Ray(Curve(VALLEY, 0, 0.37, 3, -2)), 1, c2=2e-4, most_narrowings=PLENTY),
    Line("narrows", Ray(Curve(VALLEY, 0, 0.83, 4, 2)), 95, c2=3e-4, most_narrowings=PLENTY),
)


def cases(vary: Variation) -> list[Any]:
    found: list[Any] = [line.varied(vary) for line in LINES]
    for slope, minimizer in (("positive", -1.2), ("zero", 0)):
        line = Line("guard", Ray(Curve(QUARTIC, minimizer, 1, 2, 3)), 1).varied(vary)
        found.append(
            must_refuse(line.args, f"Here the slope along p is {slope}: p does not descend.")
        )
    for shape in (RAMP, KINK):  # last, since an endless loop cuts the budget of later runs
        line = Line("limit", Ray(Curve(shape, 0, 1, 4)), 2.3, maxiter=TOO_FEW).varied(vary)
        found.append(EdgeCase(line.args, Promise("limit", partial(gives_up, line.ray))))
    return found


class WolfeTrace(Trace):
    case: Line

    @cached_property
    def tried(self) -> list[float]:
        return self.case.ray.tried(self.run)

    @cached_property
    def classes(self) -> list[str]:
        return [self.case.classify(step) for step in self.tried[:30]]

    @cached_property
    def step(self) -> float:
        """The step returned; for a result of the wrong shape, the last one tried; or NaN."""
        step = number(self.result)
        if step is None and not self.run.error and self.tried:
            return self.tried[-1]
        return math.nan if step is None else step

    @cached_property
    def is_acceptable(self) -> bool:
        return self.case.meets("strong_wolfe", self.step)

    @property
    def gave_up(self) -> bool:
        ran_on = len(self.run.calls) > CALLS_OF_A_LONG_SEARCH
        return not self.is_acceptable and (math.isnan(self.step) or ran_on)

    @property
    def solved(self) -> bool:
        step = first_number(self.run) or 0
        return self.case.purpose == "guard" or self.case.meets("strong_wolfe", step)

    @cached_property
    def wrong_turn(self) -> tuple[int, Mistake] | None:
        """The first trial that shows that the search did not act on what it knew."""
        low, high = 0.0, math.inf
        for k, (step, verdict) in enumerate(zip(self.tried, self.classes)):
            if not low < step < high:
                known = f"shorter than {show(high)}" if step >= high else f"longer than {show(low)}"
                words = f"Trial {k + 1} needed a step length {known}, from what was known by then."
                return k, self.mistake("forgets-bracket", words)
            if verdict == "acceptable":
                words = f"Trial {k + 1} was acceptable, but it went on."
                return k, self.mistake("rejects-good-step", words)
            low, high = (step, high) if verdict == "too short" else (low, step)
        return None

    def mistake(self, id: str, words: str) -> Mistake:
        facts = f"From alpha={show(self.case.alpha)} your function {outcome(self.run)}."
        return Mistake(id, f"{facts} {words}")

    def view(self) -> View:
        line, rows = self.case, []
        first = line.ray.curve.df(0.0)
        for k, (step, verdict) in enumerate(zip(self.tried, self.classes), 1):
            measures = line.ray.change(step), line.c1 * step * first, line.ray.curve.df(step)
            rows.append([k, step, *(f"{each:.4g}" for each in measures), verdict])
        marked = None
        if self.gave_up and self.wrong_turn:
            marked = self.wrong_turn[0]
        elif not self.gave_up and not self.is_acceptable and len(rows) == len(self.tried) > 0:
            marked = len(rows) - 1
        slope = f"slope (at 0: {first:.4g})"
        header = f"trial | your step length | f changes by | Armijo allows | {slope} | so it is"
        return View(header, rows, marked, self.tried, line.ray.curve.f, label="trial step length")


def finds_its_own_step(search: WolfeTrace) -> Verdict:
    if not search.run.scipy_calls or not search.is_acceptable or search.step == search.case.alpha:
        return None
    if search.tried[1:] and among(search.step, search.tried, 1e-9):
        return None
    return search.mistake("calls-scipy", "SciPy found that step length; it must be your own.")


def looks_at_slopes(search: WolfeTrace) -> Verdict:
    if search.is_acceptable or search.run.error:
        return None
    if any(each.case.ray.steps_to(each.run.points("Df")) for each in search.all_traces):
        return None
    return search.mistake(
        "backtracking-only", "It never asks `Df` for the slope at a trial step length."
    )


def allows_equal_constants(search: WolfeTrace) -> Verdict:
    if search.case.purpose != "guard":
        return NOT_TESTED
    if search.run.error and not search.tried:
        return search.mistake("rejects-equal-constants", "`c1` may equal `c2`.")
    return None


def ever_widens(search: WolfeTrace) -> Verdict:
    if search.case.purpose != "widens" or search.run.error:
        return None
    if any(max(each.tried, default=0) > 1.001 * each.case.alpha for each in search.all_traces):
        return None
    return search.mistake(
        "never-widens", "That first step length is too short, and it tries no longer one."
    )


def ever_narrows(search: WolfeTrace) -> Verdict:
    if search.case.purpose != "narrows" or search.run.error:
        return None
    if any(each.tried != sorted(each.tried) for each in search.all_traces):
        return None
    return search.mistake(
        "never-narrows", "That first step length is too long, and it tries no shorter one."
    )


def gets_through(phase: str, search: WolfeTrace) -> Verdict:
    """It does not give up while it "widens", or while it "narrows"."""
    if not search.gave_up:
        is_shown = search.case.purpose == phase and search.is_acceptable and search.tried[1:]
        return None if is_shown else NOT_TESTED
    last_phase = "widens" if set(search.classes) == {"too short"} else "narrows"
    if phase != last_phase or isinstance(allows_equal_constants(search), Mistake):
        return NOT_TESTED
    if search.run.error and not (search.run.raised(RuntimeError) or search.run.raised(Runaway)):
        return crash(search.run)
    if search.wrong_turn:
        return search.wrong_turn[1]
    return search.mistake("no-acceptable-trial", "No trial was acceptable.")


def meets_armijo(search: WolfeTrace) -> Verdict:
    line, step = search.case, search.step
    if search.gave_up:
        return NOT_TESTED
    if line.meets("armijo", step):
        return None if line.purpose == "decrease" and search.tried[1:] else NOT_TESTED
    allowed = line.c1 * step * line.ray.curve.df(0.0)
    words = f"There f changes by {line.ray.change(step):.4g}; the Armijo line allows {allowed:.4g}."
    return search.mistake("omits-armijo", words)


def meets_the_curvature_condition(search: WolfeTrace) -> Verdict:
    line, step = search.case, search.step
    if search.gave_up:
        return NOT_TESTED
    if abs(line.ray.steepness(step)) <= line.c2 + 1e-9:
        return None if search.tried[1:] else NOT_TESTED
    slope, most = line.ray.curve.df(step), -line.c2 * line.ray.curve.df(0.0)
    words = f"The slope there is {slope:.4g}; its size may be {most:.4g} at most."
    return search.mistake("slope-too-steep", words)


def returns_its_acceptable_trial(search: WolfeTrace) -> Verdict:
    if search.is_acceptable or search.gave_up or search.classes[-1:] != ["acceptable"]:
        return None
    return search.mistake("returns-other-step", "Its last trial was acceptable.")


def wastes_few_trials(search: WolfeTrace) -> Verdict:
    """Steps are counted, not calls, and widening by any factor is free."""
    if search.case.purpose == "trials" and not among(search.case.alpha, search.tried[:1], 1e-9):
        return search.mistake("ignores-alpha", "Its first trial is not `alpha` itself.")
    if not search.is_acceptable:
        return NOT_TESTED
    longest_so_far = accumulate(search.tried, max)
    widenings = sorted(set(longest_so_far))
    gaps, narrowings = np.diff(widenings), len(search.tried) - len(widenings)
    if len(gaps) > 25 and gaps[-1] < 1.1 * gaps[1]:  # even 1% a trial grows more than that
        words = (
            f"It widened {len(gaps)} times by equal amounts; a step length should grow by a factor."
        )
        return search.mistake("widens-by-adding", words)
    if search.case.purpose == "trials" and len(search.tried) > MOST_TRIALS_IF_ALPHA_WILL_DO:
        words = f"The first step length was acceptable, yet it made {len(search.tried)} trials."
        return search.mistake("too-many-trials", words)
    if narrowings > search.case.most_narrowings:
        words = f"It took {narrowings} trials to zoom; {search.case.most_narrowings} is plenty."
        return search.mistake("too-many-trials", words)
    return None if narrowings else NOT_TESTED


def gives_up(ray: Ray, trace: Trace) -> Verdict:
    """`maxiter` may limit the whole search, or each of its phases."""
    tried = len(ray.tried(trace.run))
    if trace.run.raised(Runaway) or tried > 3 * TOO_FEW + 3:
        message = f"With maxiter={TOO_FEW} and no acceptable α, it made {tried} trials or more."
        return Mistake("over-maxiter", message)
    return None if tried >= TOO_FEW - 1 else NOT_TESTED


IGNORES_C1 = Slip(
    "ignores-c1",
    "All its step lengths would do for c1=0.0001.",
    lambda search: search.case._replace(c1=1e-4).meets("armijo", search.step),
)
CURVATURE_SLIPS = [
    Slip(
        "weak-wolfe",
        "Its step lengths meet only the plain Wolfe conditions.",
        lambda search: search.case.meets("wolfe", search.step),
    ),
    Slip(
        "ignores-c2",
        "All its step lengths would do for c2=0.9.",
        lambda search: search.case._replace(c2=0.9).meets("strong_wolfe", search.step),
    ),
]

EXERCISE = exercise(
    "wolfe_search",
    [
        Criterion("decrease", "Its step length meets the Armijo condition", 2),
        Criterion("curvature", "Its step length meets the strong curvature condition", 3),
        Criterion("widens", "Widens a step length that is too short", 2),
        Criterion("narrows", "Zooms in on an acceptable step length", 3),
        Criterion("trials", "Starts from alpha and wastes few trials", 2),
        Criterion("limit", "Gives up when maxiter runs out", 1),
        Criterion("guard", "Raises ValueError only when p is no descent direction", 1),
        Criterion("returns", "Returns the step length, and leaves x and p unchanged", 1),
    ],
    cases,
    [
        Promise("", finds_its_own_step),
        Promise("", looks_at_slopes),
        leaves_unchanged("returns", {2: "x", 3: "p"}),
        returns("the step length, one number", lambda s: s.gave_up or number(s.result) is not None),
        Promise("guard", allows_equal_constants),
        Promise("returns", returns_its_acceptable_trial),
        Promise("widens", ever_widens),
        Promise("narrows", ever_narrows),
        Promise("widens", partial(gets_through, "widens")),
        Promise("narrows", partial(gets_through, "narrows")),
        Promise("decrease", meets_armijo, [IGNORES_C1]),
        Promise("curvature", meets_the_curvature_condition, CURVATURE_SLIPS),
        Promise("trials", wastes_few_trials),
    ],
    trace=WolfeTrace,
    arguments=lambda line: [line.args],
    goal="returns an acceptable step length on every line",
    keywords=("alpha", "c1", "c2", "maxiter"),
    budget=4_000,
)
