"""`wolfe_search`: judged by the step that it finds and the trials that it spends, not its path."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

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
    first_number,
    first_only,
    found,
    number,
    outcome,
    show,
    unblamed,
    wrong_shape,
)
from lab_helpers.problems import QUARTIC, Curve, Variation
from lab_helpers.tracing import Run, Runaway

from .rays import HILLS, KINK, PLATEAU, RAMP, VALLEY, Ray, bands

NO_CAP = 300  # enough to widen by as little as 2% a trial
CAP = 5
MOST_NARROWINGS = 40
MOST_TRIALS_IF_FIRST_WILL_DO = 10
SEARCH = ("decrease", "curvature", "widens", "narrows", "trials", "limit")

# What each case is for; the criterion that cannot be ticked without it; its slice, alpha, c1, c2.
_PROBLEMS = (
    ("fine", "trials", Ray(Curve(VALLEY, 0, 0.713, 3, 2)), 0.8, 1e-4, 0.9),
    ("near", "narrows", Ray(Curve(VALLEY, 0, 0.311, 2, 1)), 1, 1e-4, 0.1),
    ("far", "widens", Ray(Curve(VALLEY, 0, 4.63, 20, 1)), 1, 1e-4, 0.1),
    ("still steep", "curvature", Ray(Curve(VALLEY, 0, 1.4, 5, -3), 3), 0.5, 0.01, 0.05),
    ("rising", "curvature", Ray(Curve(VALLEY, 0, 0.75, 4, 4)), 1.3, 1e-4, 0.5),
    ("barely lower", "decrease", Ray(Curve(PLATEAU, 0, 0.8, 3, 2), 3), 5.6, 0.2, 0.5),
    ("short", "widens", Ray(Curve(VALLEY, 0, 1.1, 8, -2), 4), 0.02, 1e-4, 0.1),
    ("long", "narrows", Ray(Curve(VALLEY, 0, 0.9, 5, 3), 3), 21, 1e-4, 0.1),
    ("equal constants", "direction", Ray(Curve(VALLEY, 0, 1.2, 7, 1)), 3.5, 0.1, 0.1),
    ("tiny", "narrows", Ray(Curve(VALLEY, 0, 0.05, 0.2, -4), 4), 0.25, 0.2, 0.5),
    ("gentle", "narrows", Ray(Curve(VALLEY, 0, 1.3, 0.02, 1)), 1.9, 1e-4, 0.1),
    ("hilltop", "decrease", Ray(Curve(HILLS, 0, 1, 4, 2)), 4.9, 1e-4, 0.4),
    ("second valley", "narrows", Ray(Curve(HILLS, 0, 0.75, 3, -1), 3), 4.8, 0.05, 0.2),
)


class Case(NamedTuple):
    kind: str
    decides: str
    ray: Ray
    alpha: float
    c1: float = 1e-4
    c2: float = 0.9
    maxiter: int = NO_CAP

    def meets(self, key: str, step: float) -> bool:
        """With a margin for rounding, which is in the student's favour."""
        measures = self.ray.fall(step), self.ray.steepness(step)
        return 0 < step < math.inf and bool(
            bands(*measures, self.c1 - 1e-9, self.c2 + 1e-9, 0)[key]
        )

    def verdict(self, step: float) -> str:
        if self.meets("strong_wolfe", step):
            return "acceptable"
        if step <= 0:
            return "backwards"
        still_falls = self.meets("armijo", step) and self.ray.steepness(step) > 0
        return "too short" if still_falls else "too long"


def _cases(vary: Variation) -> list[Case]:
    cases = [Case(*problem) for problem in _PROBLEMS]
    cases += [Case("no descent", "", Ray(Curve(QUARTIC, x, 1, 2, 3)), 1) for x in (-1.2, 0)]
    # Last, since an endless loop cuts the budget of the runs that follow it.
    cases += [
        Case("hopeless", "", Ray(Curve(each, 0, 1, 4)), 2.3, maxiter=CAP) for each in (RAMP, KINK)
    ]
    return [
        each._replace(
            ray=each.ray._replace(curve=each.ray.curve.varied(vary)), alpha=vary.x(each.alpha)
        )
        for each in cases
    ]


def _arguments(case: Case) -> list[tuple[Any, ...]]:
    """Two cases are run again with a constant at its default, to see whether it is used."""
    again = {"barely lower": [case._replace(c1=1e-4)], "rising": [case._replace(c2=0.9)]}
    return [(*case.ray.arguments(), *each[3:]) for each in (case, *again.get(case.kind, ()))]


@dataclass(frozen=True)
class Search:
    """A run on a case that has an answer."""

    case: Case
    run: Run

    @cached_property
    def tried(self) -> list[float]:
        return self.case.ray.tried(self.run)

    @cached_property
    def step(self) -> float:
        """The step returned; for a result of the wrong shape, the last one tried; or NaN."""
        step = number(self.run.result)
        if step is None and not self.run.error and self.tried:
            return self.tried[-1]
        return math.nan if step is None else step

    @cached_property
    def solved(self) -> bool:
        return self.case.meets("strong_wolfe", self.step)

    @property
    def gave_up(self) -> bool:
        return not self.solved and (math.isnan(self.step) or len(self.run.calls) > NO_CAP / 3)

    @cached_property
    def verdicts(self) -> list[str]:
        return [self.case.verdict(step) for step in self.tried[:30]]

    @cached_property
    def wrong_turn(self) -> tuple[int, str, str] | None:
        """The first trial that the search did not act on: its place, an id, and words."""
        low, high = 0.0, math.inf
        for k, (step, verdict) in enumerate(zip(self.tried, self.verdicts)):
            if not low < step < high:
                known = f"shorter than {show(high)}" if step >= high else f"longer than {show(low)}"
                words = f"Trial {k + 1} had to be {known}, from what was known by then."
                return k, "forgets-bracket", words
            if verdict == "acceptable":
                return k, "rejects-good-step", f"Trial {k + 1} was acceptable, but it went on."
            low, high = (step, high) if verdict == "too short" else (low, step)
        return None

    def mistake(self, kind: str, words: str, *costs: str) -> Mistake:
        facts = f"From alpha={show(self.case.alpha)} your function {outcome(self.run)}."
        return Mistake(kind, f"{facts} {words}", costs, run=self.run)


def _failure(search: Search, trials: dict[str, Trial[Case]], searches: Sequence[Search]) -> Mistake:
    """Why a search did not end on an acceptable step."""
    case, run, step = search.case, search.run, search.step
    key = "narrows" if set(search.verdicts) - {"too short"} else "widens"
    if case.c1 == case.c2 and run.error and not search.tried:
        return search.mistake("rejects-equal-constants", "`c1` may equal `c2`.", "direction")
    if run.error and not (run.raised(RuntimeError) or run.raised(Runaway)):
        return crash(run, key)
    if not run.error and not _sees_slopes(searches) and any(each.tried[1:] for each in searches):
        words = "It never asks `Df` for the slope at a trial step."
        return search.mistake("backtracking-only", words, "curvature")
    if key == "widens" and not any(
        max(each.tried, default=0) > 1.001 * each.case.alpha for each in searches
    ):
        return search.mistake(
            "never-widens", "That first step is too short, and it tried no longer one.", key
        )
    if search.gave_up:
        _, kind, words = search.wrong_turn or (0, "loses-the-band", "No trial was acceptable.")
        return search.mistake(kind, words, "trials" if kind == "rejects-good-step" else key)
    if search.tried and case.meets("strong_wolfe", search.tried[-1]):
        return search.mistake("returns-other-step", "Its last trial was acceptable.", "returns")
    if all(len(each.tried) <= 1 for each in searches if each.case.decides == "narrows"):
        return search.mistake(
            "never-narrows", "That step is too long, and it tried no shorter one.", "narrows"
        )

    def ignores(kind: str) -> bool:
        first, second = trials[kind].runs
        return (
            first.calls == second.calls and first.result == second.result == trials[kind].case.alpha
        )

    first, slope = case.ray.curve.df(0.0), case.ray.curve.df(step)
    if not case.meets("armijo", step):
        rise, line = case.ray.rise(step), case.c1 * step * first
        facts = f"There f changes by {rise:.4g}, and the Armijo line allows {line:.4g}."
        if ignores("barely lower") and all(each.case.ray.rise(each.step) < 0 for each in searches):
            return search.mistake(
                "ignores-c1", f"{facts} It does the same with c1=0.0001.", "decrease"
            )
        return search.mistake("omits-armijo", facts, "decrease")
    facts = f"The slope there is {slope:.4g}; its size may be {-case.c2 * first:.4g} at most."
    if all(each.case.meets("wolfe", each.step) for each in searches):
        return search.mistake(
            "weak-wolfe", f"{facts} Its steps meet only the plain Wolfe conditions.", "curvature"
        )
    if all(each.case._replace(c2=0.9).meets("strong_wolfe", each.step) for each in searches):
        return search.mistake(
            "ignores-c2", f"{facts} All its steps would do for c2=0.9.", "curvature"
        )
    return search.mistake("slope-too-steep", facts, "curvature")


def _sees_slopes(searches: Sequence[Search]) -> bool:
    return any(each.case.ray.steps_to(each.run.points("Df")) for each in searches)


def _waste(search: Search) -> Mistake | None:
    """Steps are counted, not calls, and widening by any factor is free."""
    widenings = list(dict.fromkeys(accumulate(search.tried, max)))
    gaps = np.diff(widenings)
    if len(gaps) > 25 and gaps[-1] < 1.1 * gaps[1]:
        words = f"It widened {len(gaps)} times by equal amounts; a step should grow by a factor."
        return search.mistake("widens-by-adding", words, "trials")
    if search.case.kind == "fine" and len(search.tried) > MOST_TRIALS_IF_FIRST_WILL_DO:
        # Minimizing the slice is another method, and the one that this search is there to avoid.
        words = f"The first step was acceptable, yet it made {len(search.tried)} trials."
        return search.mistake("too-many-trials", words, "trials", "narrows")
    if (spent := len(search.tried) - len(widenings)) > MOST_NARROWINGS:
        words = f"It took {spent} trials to narrow; {MOST_NARROWINGS} is plenty."
        return search.mistake("too-many-trials", words, "trials")
    return None


def _guards(trials: Sequence[Trial[Case]]) -> Iterator[Mistake]:
    uphill, level, *hopeless = trials
    for kind, slope, trial in (
        ("accepts-uphill", "positive", uphill),
        ("accepts-level", "zero", level),
    ):
        if not trial.run.raised(ValueError):
            message = (
                f"Along a p whose slope at x is {slope}, your function {outcome(trial.run)}. "
                "Such a p does not descend, which calls for a `ValueError`."
            )
            yield Mistake(kind, message, ["direction"], run=trial.run)
    # `maxiter` may limit the whole search, each phase, or only one phase.
    spent = min(
        max(len(each.case.ray.tried(each.run)), len(each.run.calls) // 20) for each in hopeless
    )
    if spent > 3 * CAP + 3:
        message = f"With no acceptable step and maxiter={CAP}, your function tried {spent} or more."
        yield Mistake("ignores-maxiter", message, ["limit"], run=hopeless[0].run)


def _judge(trials: Sequence[Trial[Case]]) -> Iterator[Finding]:
    searches = [Search(each.case, each.run) for each in trials[: len(_PROBLEMS)]]
    for each in searches:
        own = len(each.tried) > 1 and among(each.step, each.tried, 1e-9)
        if each.run.scipy_calls and each.solved and each.step != each.case.alpha and not own:
            yield each.mistake("calls-scipy", "SciPy found that step; it must be your own.")
            return
    by_kind = {each.case.kind: each for each in trials}
    failures = [each for each in searches if not each.solved]
    changed = changed_input((each.run for each in searches), {2: "x", 3: "p"}, "returns")
    yield from first_only(changed, *(_failure(each, by_kind, searches) for each in failures))
    yield from _guards(trials[len(_PROBLEMS) :])
    for each in searches:
        if not each.run.error and not each.gave_up and number(each.run.result) is None:
            yield wrong_shape(each.run, "the step, one number", "returns")
    waste = list(found(*(_waste(each) for each in searches if each.solved)))
    if not among(searches[0].case.alpha, searches[0].tried, 1e-9):
        waste.append(
            searches[0].mistake("ignores-alpha", "It never tried `alpha` itself.", "trials")
        )
    yield from unblamed(waste) if failures else waste
    yield from _without_evidence(searches, trials[-2:])


def _without_evidence(
    searches: Sequence[Search], hopeless: Sequence[Trial[Case]]
) -> Iterator[Finding]:
    unsolved = [each for each in searches if not each.solved]
    yield Untested([each.case.decides for each in unsolved if each.gave_up])
    yield Untested(
        [
            each.case.decides
            for each in unsolved
            if len(each.tried) < 2 and each.case.decides in ("widens", "narrows")
        ]
    )
    if all(len(each.case.ray.tried(each.run)) < CAP - 1 for each in hopeless):
        yield Untested(["limit"])
    if all(each.run.error for each in searches):
        yield Untested(["returns", "direction"])
    if not _sees_slopes(searches) or not any(
        each.solved and len(each.tried) > 1 for each in searches
    ):
        yield Untested(SEARCH)
    ordinary = [each for each in searches if each.case.c1 < each.case.c2]
    if not all(each.case.meets("strong_wolfe", first_number(each.run) or 0) for each in ordinary):
        yield Unsolved("returns an acceptable step on every slice")


def _view(trial: Trial[Case], run: Run) -> View:
    search, case = Search(trial.case, run), trial.case
    first, rows = case.ray.curve.df(0.0), []
    for k, (step, verdict) in enumerate(zip(search.tried, search.verdicts), 1):
        measures = case.ray.rise(step), case.c1 * step * first, case.ray.curve.df(step)
        rows.append([str(k), show(step), *(f"{each:.4g}" for each in measures), verdict])
    marked = None
    if search.gave_up and search.wrong_turn:
        marked = search.wrong_turn[0]
    elif not search.gave_up and not search.solved and len(rows) == len(search.tried) > 0:
        marked = len(rows) - 1
    header = (
        f"trial | your step | f changes by | Armijo allows | slope (at 0: {first:.4g}) | so it is"
    )
    return View(header, rows, marked, search.tried, case.ray.curve.f, label="trial step")


EXERCISE = Exercise(
    "wolfe_search",
    [
        Criterion("decrease", "Its step meets the Armijo condition", 2),
        Criterion("curvature", "Its step meets the strong curvature condition", 3),
        Criterion("widens", "Widens a step that is too short", 2),
        Criterion("narrows", "Narrows down to an acceptable step", 3),
        Criterion("trials", "Starts from alpha and wastes few trials", 2),
        Criterion("limit", "Gives up when maxiter runs out", 1),
        Criterion("direction", "Raises ValueError just when p does not descend", 1),
        Criterion("returns", "Returns the step, and leaves x and p unchanged", 1),
    ],
    _cases,
    _arguments,
    _judge,
    budget=4_000,
    view=_view,
)
