"""Lab 4: backtracking to the Armijo condition."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from random import Random
from typing import Any

import numpy as np

from lab_helpers.checks.model import Criterion, Departure, Exercise, Mistake, Trial
from lab_helpers.checks.rules import (
    changed_input,
    crashes,
    found,
    never_called,
    number,
    show,
    steps_along,
    wrong_shape,
)
from lab_helpers.problems import Bowl, draw_bowl, draw_until
from lab_helpers.tracing import Watched

TRIALS = 45


@dataclass(frozen=True)
class Case:
    bowl: Bowl
    x: tuple[float, ...]
    p: tuple[float, ...]
    alpha: float
    rho: float
    c: float

    def rise(self, step: Any) -> Any:
        return self.bowl.f(self.x + np.multiply.outer(step, self.p)) - self.bowl.f(self.x)

    @cached_property
    def slope(self) -> float:
        return self.bowl.Df(self.x) @ self.p

    @cached_property
    def norm(self) -> float:
        return float(np.linalg.norm(self.bowl.Df(self.x)))

    @cached_property
    def steps(self) -> np.ndarray:
        return self.alpha * self.rho ** np.arange(TRIALS)

    @cached_property
    def rises(self) -> np.ndarray:
        return self.rise(self.steps)

    def under(self, line: "Line") -> int | None:
        """Which trial step is the first on or under a line."""
        below = np.flatnonzero(self.rises <= line(self))
        return int(below[0]) if below.size else None

    @cached_property
    def shrinks(self) -> int:
        return self.under(_armijo) or 0


Line = Callable[[Case], Any]  # the most that f may rise at each trial step


def _armijo(case: Case) -> Any:
    return case.c * case.steps * case.slope


_NORM = "The slope along p is the dot product of Df(x) with p, not a vector's length."
_ANY_LENGTH = "Your slope uses two components only; x and p can have any number."
WRONG_LINES: list[tuple[str, Line, str]] = [
    ("wrong-sign", lambda k: -_armijo(k), "Your line rises; the slope is already negative."),
    (
        "ignores-c",
        lambda k: 1e-4 * k.steps * k.slope,
        "Any decrease passes your test. Is `c` used?",
    ),
    ("gradient-norm", lambda k: k.c * k.steps * k.norm, _NORM),
    ("gradient-norm", lambda k: -k.c * k.steps * k.norm**2, _NORM),
    ("fixed-line", lambda k: k.c * k.alpha * k.slope, "The decrease asked for must shrink too."),
    ("gradient-norm", lambda k: -k.c * k.steps * k.norm, _NORM),
    ("gradient-norm", lambda k: k.c * k.steps * k.norm**2, _NORM),
    ("ignores-c", lambda k: k.steps * k.slope, "Your line is the tangent itself. Is `c` used?"),
    ("fixed-line", lambda k: k.c * k.slope, "The decrease asked for is in proportion to the step."),
    ("gradient-norm", lambda k: -k.c * k.steps * np.dot(k.p, k.p), _NORM),
    ("partial-slope", lambda k: k.c * k.steps * (k.bowl.Df(k.x)[:2] @ k.p[:2]), _ANY_LENGTH),
]


def _draw(rng: Random, c: float, shrinks: range) -> Case | None:
    bowl = draw_bowl(rng, rng.randint(2, 4))
    x = tuple(centre + rng.uniform(-2, 2) for centre in bowl.minimizer)
    length = 10 ** rng.uniform(-1, 0.3) / 0.7**shrinks.start
    p = tuple(length * rng.gauss(0, 1) for _ in x)
    alpha = rng.choice((rng.uniform(0.4, 0.8), rng.uniform(1.5, 3)))
    case = Case(bowl, x, p, round(alpha, 2), round(rng.uniform(0.55, 0.85), 2), c)
    if not 0.2 < -case.slope / case.norm / math.hypot(*p) < 0.85:  # downhill, but not straight down
        return None
    if case.under(_armijo) not in shrinks:
        return None
    margins = abs(case.rises - _armijo(case)) / abs(case.steps * case.slope)
    return case if margins[: case.shrinks + 1].min() > 1e-3 else None


def _exposes_every_wrong_line(case: Case) -> bool:
    return all(case.under(line) != case.shrinks for _, line, _ in WRONG_LINES)


def _tells_wrong_lines_apart(case: Case) -> bool:
    """The first three lines are easily confused with each other, and so are the next two."""
    met = [case.under(line) for _, line, _ in WRONG_LINES[:5]]
    return len(set(met[:3])) == 3 and met[3] != met[4]


def _cases(rng: Random) -> list[Case]:
    return [
        draw_until(partial(_draw, rng, 0.45, range(3, 12)), _exposes_every_wrong_line),
        draw_until(partial(_draw, rng, 0.3, range(2, 12)), _tells_wrong_lines_apart),
        draw_until(partial(_draw, rng, 0.1, range(1))),  # the first step will do
        draw_until(partial(_draw, rng, 1e-4, range(1, 2))),
        draw_until(partial(_draw, rng, 1e-4, range(14, 30))),
    ]


def _arguments(case: Case) -> list[tuple[Any, ...]]:
    functions = Watched("f", case.bowl.f, "vector"), Watched("Df", case.bowl.Df, "vector")
    return [(*functions, np.array(case.x), np.array(case.p), case.alpha, case.rho, case.c)]


def _tried(trial: Trial[Case]) -> list[float]:
    """The steps along p at which f was evaluated."""
    return steps_along(trial.case.x, trial.case.p, trial.run.points("f"))


def _is(step: float, case: Case, shrinks: int | None) -> bool:
    if shrinks is None:  # no trial passes: the step dwindles to nothing
        return step < case.steps[-1]
    return math.isclose(step, case.alpha * case.rho**shrinks, rel_tol=1e-9)


def _wrong_step(answers: Sequence[tuple[Trial[Case], float]]) -> Mistake | None:
    wrong = [pair for pair in answers if not _is(pair[1], pair[0].case, pair[0].case.shrinks)]
    if not wrong:
        return None
    trial, step = wrong[0]
    case, tried = trial.case, _tried(trial)
    facts = (
        f"With alpha={case.alpha}, rho={case.rho} and c={case.c}, the first step that meets the "
        f"Armijo condition is {show(case.steps[case.shrinks])}; you returned {show(step)}."
    )
    due = case.steps[: case.shrinks + 1].tolist()
    path = Departure("trial step", due, (tried + [step] * (step not in tried))[: len(due) + 3])

    def named(kind: str, hint: str, share: float = 1.0) -> Mistake:
        return Mistake(kind, f"{facts} {hint}", ["step"], share, path)

    if all(_is(s, t.case, t.case.shrinks + 1) for t, s in wrong):
        if not any(t.case.shrinks for t, _ in wrong):
            return named("skips-first-step", "`alpha` itself is the first step to try.", 0.5)
        if len(wrong) >= len(answers) - 1:
            return named("shrinks-once-more", "The step is shrunk again after it has passed.", 0.5)
    if all(_is(s, t.case, t.case.shrinks - 1) for t, s in wrong) and len(wrong) >= len(answers) - 1:
        return named("returns-previous", "That is the last step that failed the test.", 0.5)
    if all(abs(s - t.case.steps[t.case.shrinks]) < 6e-3 and s == round(s, 10) for t, s in answers):
        return Mistake("rounded-step", f"{facts} Return the step unrounded.", ["returns"])
    for kind, line, hint in WRONG_LINES:
        if all(_is(s, t.case, t.case.under(line)) for t, s in answers):
            return named(kind, hint)
    if tried and not math.isclose(tried[0], case.alpha, rel_tol=1e-6):
        return named("ignores-alpha", f"Your first trial was {show(tried[0])}, not `alpha`.")
    if len(tried) > 1 and not math.isclose(tried[1], case.steps[1], rel_tol=1e-6):
        ratio = show(tried[1] / tried[0], 3)
        return named("ignores-rho", f"Your second trial was {ratio} times the first, not `rho`.")
    if _is(step, case, 0):
        hint = "The first step fails the test. Is the loop's condition the wrong way round?"
        return named("never-shrinks", hint)
    rise, allowed = show(case.rise(step), 4), show(case.c * step * case.slope, 4)
    return named("wrong-test", f"There f changes by {rise}, and the line allows {allowed}.")


def _recomputed(trial: Trial[Case]) -> Mistake | None:
    # A step that has dwindled to nothing lands on x too, but only after many trials.
    at_x = trial.run.points("f")[:TRIALS].count(list(trial.case.x))
    if at_x <= 1 and trial.run.count("Df") <= 1:
        return None
    return Mistake(
        "repeats-evaluations",
        f"In one search your function evaluated f(x) {at_x} and `Df` {trial.run.count('Df')} "
        "times. Neither changes with the step, so once each is enough.",
        ["evaluations"],
    )


def _judge(trials: Sequence[Trial[Case]]) -> Iterator[Mistake]:
    runs = [trial.run for trial in trials]
    if unused := never_called(runs, "f"):
        looped = any(run.count("Df") for run in runs)
        yield replace(unused, costs=["step", "evaluations"]) if looped else unused
        return
    for mistake in crashes(runs, "step"):
        hint = " If no step ever passes, check that the decrease asked for shrinks with the step."
        yield replace(mistake, message=mistake.message + hint * (mistake.id == "endless-loop"))
    answers = []
    for trial in (trial for trial in trials if not trial.run.error):
        result = trial.run.result
        step = number(result)
        if step is None:
            yield wrong_shape(trial.run, "the step, one number", "returns")
            # Still judge the search: by the step in a tuple, or by the last one tried.
            first = number(result[0]) if isinstance(result, list) and len(result) == 2 else None
            in_tuple = first is not None and _is(first, trial.case, trial.case.shrinks)
            step = first if in_tuple else (_tried(trial) or [math.nan])[-1]
        answers.append((trial, step or 0.0))
    wrong, changed = _wrong_step(answers), changed_input(runs, {2: "x", 3: "p"}, "inputs")
    if wrong and changed:  # moving x is what spoils the steps
        yield replace(changed, costs=["inputs", "step"])
    else:
        yield from found(wrong and (never_called(runs, "Df", "step") or wrong), changed)
    yield from found(*map(_recomputed, trials))


TITLE = "Backtracking"
EXERCISES = [
    Exercise(
        "backtracking",
        [
            Criterion("step", "Finds the first step that meets the Armijo condition", 6),
            Criterion("evaluations", "Computes f(x) and Df(x) once", 2),
            Criterion("inputs", "Leaves x and p unchanged", 1),
            Criterion("returns", "Returns the step as one number", 1),
        ],
        _cases,
        _arguments,
        _judge,
    )
]
