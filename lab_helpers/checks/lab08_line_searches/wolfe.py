"""`wolfe_search`: judged by the step that it finds and the trials that it spends, not its path."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from random import Random
from typing import Any

import numpy as np

from lab_helpers.checks.lab08_line_searches.rays import Ray, bands, draw_profile, draw_ray
from lab_helpers.checks.model import Criterion, Exercise, Mistake, Trial
from lab_helpers.checks.rules import (
    among,
    changed_input,
    crash,
    found,
    never_called,
    number,
    show,
    wrong_shape,
)
from lab_helpers.problems import Curve
from lab_helpers.tracing import Run

NO_CAP = 300  # enough to widen by as little as 2% a trial
CAP = 5
MOST_NARROWINGS = 40
MOST_TRIALS_IF_FIRST_WILL_DO = 10
SEARCH = ("decrease", "curvature", "widens", "narrows", "trials", "limit")

# What each case is for: its slice, the range of its first step in widths of the slice, c1, c2.
# The valley's minimizer is at 1.
KINDS = {
    "fine": ("valley", (1.05, 1.2), 1e-4, 0.9),
    "short": ("valley", (0.0165, 0.021), 1e-4, 0.1),
    "long": ("valley", (20, 27), 1e-4, 0.1),
    "still steep": ("valley", (0.3, 0.4), 0.01, 0.05),
    "rising": ("valley", (1.69, 1.77), 1e-4, 0.5),
    "equal constants": ("valley", (2.5, 3.3), 0.1, 0.1),
    "tiny": ("valley", (4, 6), 0.2, 0.5),
    "barely lower": ("plateau", (5, 9), 0.2, 0.5),
    "hilltop": ("hills", (4.8, 5), 1e-4, 0.4),
    "second valley": ("hills", (6.2, 6.6), 0.05, 0.2),
}


@dataclass(frozen=True)
class Case:
    kind: str
    ray: Ray
    alpha: float
    c1: float = 1e-4
    c2: float = 0.9
    maxiter: int = NO_CAP

    def meets(self, key: str, step: float, **constants: float) -> bool:
        """With a margin for rounding, which is in the student's favour."""
        c1, c2 = constants.get("c1", self.c1) - 1e-9, constants.get("c2", self.c2) + 1e-9
        if not 0 < step < math.inf:
            return False
        at = np.float64(step)
        return bool(bands(self.ray.fall(at), self.ray.steepness(at), c1, c2, 0)[key])


@dataclass(frozen=True)
class Search:
    """A run on a case that has an answer. `step` is NaN if it gave none."""

    case: Case
    run: Run
    tried: list[float]
    step: float

    @property
    def solved(self) -> bool:
        return self.case.meets("strong_wolfe", self.step)

    @property
    def widenings(self) -> list[float]:
        return list(dict.fromkeys(accumulate(self.tried, max)))

    def mistake(self, kind: str, hint: str, *costs: str) -> Mistake:
        case = self.case
        end = f"raised {self.run.error}" if self.run.error else f"returned {show(self.run.result)}"
        return Mistake(
            kind,
            f"With alpha={case.alpha:.4g}, c1={case.c1} and c2={case.c2}, your function tried "
            f"{show(self.tried, 4) if self.tried else 'no step'} and {end}. {hint}",
            costs,
        )


def _cases(rng: Random) -> list[Case]:
    cases = []
    for kind, (shape, first, c1, c2) in KINDS.items():
        profile = draw_profile(rng, shape)
        if kind == "tiny":  # where a decrease that does not shrink with the step is never met
            profile = replace(profile, width=profile.width / 20)
        cases.append(
            Case(kind, draw_ray(rng, profile), rng.uniform(*first) * profile.width, c1, c2)
        )
    for kind, minimizer in (("uphill", -rng.uniform(0.5, 2)), ("level", 0.0)):
        cases.append(Case(kind, draw_ray(rng, Curve("quartic", minimizer, 1, 2, 3)), 1.0))
    # Last, since an endless loop cuts the budget of the runs that follow it.
    for shape in ("ramp", "kink"):
        cases.append(Case("hopeless", draw_ray(rng, draw_profile(rng, shape)), 2.3, maxiter=CAP))
    return cases


def _arguments(case: Case) -> list[tuple[Any, ...]]:
    return [(*case.ray.arguments(), case.alpha, case.c1, case.c2, case.maxiter)]


def _read(trial: Trial[Case]) -> Search:
    run, tried = trial.run, trial.case.ray.tried(trial.run)
    step = number(run.result)
    if step is None and not run.error:  # the wrong shape: judge the last step tried
        step = tried[-1] if tried else None
    return Search(trial.case, run, tried, math.nan if step is None else step)


def _no_attempt(searches: Sequence[Search]) -> Mistake | None:
    for each in searches:
        own = len(each.tried) > 1 and among(each.step, each.tried, 1e-9)
        if each.run.scipy_calls and each.solved and each.step != each.case.alpha and not own:
            return each.mistake("calls-scipy", "SciPy found that step; it must be your own.")
    if unused := never_called([each.run for each in searches], "f"):
        return unused
    short = next(each for each in searches if each.case.kind == "short")
    if all(len(each.tried) <= 1 and not each.run.error for each in searches):
        return short.mistake("no-search", "It never tries a second step, whatever the first gives.")
    if all(
        not each.run.error and all(at == list(each.case.ray.x) for at in each.run.points("Df"))
        for each in searches
    ) and not all(each.solved for each in searches):
        hint = "It never asks `Df` for the slope at a trial step, so it cannot tell one too short."
        return short.mistake("backtracking-only", hint, *SEARCH)
    return None


def _failure(search: Search, failures: Sequence[Search]) -> Mistake:
    """Why a search did not end on an acceptable step."""
    case, run, step = search.case, search.run, search.step
    gave_up = len(run.calls) > NO_CAP / 3 or run.raised(RuntimeError)
    if case.c1 == case.c2 and run.error and not search.tried:
        return search.mistake("rejects-equal-constants", "c1 may equal c2.", "direction")
    if run.error and not gave_up:
        return crash(run, "widens" if case.kind in ("short", "still steep") else "narrows")
    failed = {each.case.kind: each for each in failures}
    if (long := failed.get("long")) and len(long.tried) == 1:
        hint = "The first step is too long, and no shorter one was tried."
        return long.mistake("never-narrows", hint, *SEARCH)
    short = failed.get("short")
    stuck = gave_up or case.ray.steepness(np.float64(step)) > case.c2
    if stuck and short and max(short.tried, default=0) < 1.001 * short.case.alpha:
        hint = "The first step is too short, and no longer one was tried."
        return short.mistake("never-widens", hint, "widens", "narrows")
    if gave_up and "fine" in failed:
        hint = "The first step was acceptable. Check the signs in your tests: Df(x).p is negative."
        return failed["fine"].mistake("rejects-good-step", hint, *SEARCH)
    if gave_up and len(search.tried) < 20 and len(run.calls) > 20 * len(search.tried):
        hint = "It goes round in a circle. Stay between a step too short and one too long."
        return search.mistake("forgets-bracket", hint, "narrows")
    if gave_up or math.isnan(step):
        hint = (
            "It never reached an acceptable step. Which end should a trial replace if it fails "
            "Armijo, if it still falls steeply, and if it rises steeply? Does the decrease that "
            "you ask for shrink with the step?"
        )
        return search.mistake("loses-the-band", hint, "narrows")
    if any(case.meets("strong_wolfe", each) for each in search.tried[-1:]):
        return search.mistake("returns-other-step", "Its last trial was acceptable.", "returns")
    if not case.meets("armijo", step):
        at = np.float64(step)
        change, line = case.ray.curve.f(at) - case.ray.curve.f(0.0), case.ray.curve.df(0.0) * at
        facts = f"There f changes by {change:.4g}, and the Armijo line allows {case.c1 * line:.4g}."
        if all(each.case.meets("armijo", each.step, c1=1e-4) for each in failures):
            return search.mistake("ignores-c1", f"{facts} Is `c1` used?", "decrease")
        return search.mistake("omits-armijo", f"{facts} A flat slope is not enough.", "decrease")
    slope, first = case.ray.curve.df(step), case.ray.curve.df(0.0)
    facts = f"The slope there is {slope:.4g}; its size may be {-case.c2 * first:.4g} at most."
    if all(each.case.meets("wolfe", each.step) for each in failures):
        hint = "That meets the plain Wolfe conditions; the strong ones reject a steep rise too."
        return search.mistake("weak-wolfe", f"{facts} {hint}", "curvature")
    if all(each.case.meets("strong_wolfe", each.step, c2=0.9) for each in failures):
        return search.mistake("ignores-c2", f"{facts} Is `c2` used?", "curvature")
    return search.mistake("slope-too-steep", facts, "curvature")


def _waste(search: Search) -> Mistake | None:
    """Steps are counted, not calls, and widening by any factor is free."""
    gaps = np.diff(search.widenings)
    if len(gaps) > 25 and gaps[-1] < 1.1 * gaps[1]:
        hint = f"It widened {len(gaps)} times by equal amounts; a step should grow by a factor."
        return search.mistake("widens-by-adding", hint, "trials")
    spent, most = len(search.tried) - len(search.widenings), MOST_NARROWINGS
    work = f"It took {spent} trials to narrow"
    if search.case.kind == "fine":
        spent, most = len(search.tried), MOST_TRIALS_IF_FIRST_WILL_DO
        work = f"The first step was acceptable, yet it made {spent} trials"
    if spent <= most:
        return None
    hint = f"{work}; {most} is plenty. Stop at the first acceptable step: it need not be the best."
    # Minimizing the slice is another method, and the one that this search is there to avoid.
    return search.mistake(
        "too-many-trials", hint, *(SEARCH if search.case.kind == "fine" else ["trials"])
    )


def _wrong_direction(uphill: Run, level: Run) -> Mistake | None:
    if uphill.raised(ValueError) and level.raised(ValueError):
        return None
    run = level if uphill.raised(ValueError) else uphill
    did = f"raised {run.error}" if run.error else f"returned {show(run.result)}"
    return Mistake(
        "accepts-level" if run is level else "accepts-uphill",
        f"Along a p whose slope at x is {'zero' if run is level else 'positive'}, your function "
        f"{did}. Such a p does not descend, which calls for a ValueError.",
        ["direction"],
    )


def _ignores_limit(trials: Sequence[Trial[Case]]) -> Mistake | None:
    """`maxiter` may limit the whole search, each phase, or only one phase."""
    spent = min(len(trial.case.ray.tried(trial.run)) for trial in trials)
    if spent <= 3 * CAP + 3:
        return None
    return Mistake(
        "ignores-maxiter",
        f"On a slice with no acceptable step, and with maxiter={CAP}, your function tried at "
        f"least {spent} steps. Is the `maxiter` argument used?",
        ["limit"],
    )


def _judge(trials: Sequence[Trial[Case]]) -> Iterator[Mistake]:
    searches = [_read(trial) for trial in trials if trial.case.kind in KINDS]
    uphill, level, *hopeless = trials[len(searches) :]
    if fatal := _no_attempt(searches):
        yield fatal
        if not fatal.costs:
            return
    yield from found(_wrong_direction(uphill.run, level.run))
    failures = [each for each in searches if not each.solved]
    changed = changed_input((each.run for each in searches), {2: "x", 3: "p"}, "returns")
    if changed:  # moving x spoils the steps too
        yield replace(changed, costs=["returns", *["widens", "narrows"] * bool(failures)])
    if changed or fatal:
        return
    mistakes = [_failure(each, failures) for each in failures]
    hard = [each for each in searches if each.case.kind != "fine"]
    if not any(each.solved for each in hard) and any(m.costs != ["returns"] for m in mistakes):
        mistakes = [replace(mistakes[0], costs=SEARCH)]
    yield from mistakes
    for each in searches:
        gave_up = each.run.error or (each.run.result is None and not each.solved)
        if not gave_up and number(each.run.result) is None:
            yield wrong_shape(each.run, "the step, one number", "returns")
    yield from found(*(_waste(each) for each in searches if each.solved), _ignores_limit(hopeless))
    started = [each for each in searches if each.tried]
    if started and not any(among(each.case.alpha, each.tried, 1e-9) for each in started):
        yield started[0].mistake("ignores-alpha", "The first step to try is `alpha`.", "trials")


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
)
