"""Lab 4: backtracking to the Armijo condition."""

import math
from collections.abc import Callable, Iterator, Sequence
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
from lab_helpers.checks.route import ending
from lab_helpers.checks.rules import (
    changed_input,
    crash,
    first_number,
    first_only,
    found,
    never_called,
    number,
    only_cause,
    show,
    steps_along,
    unblamed,
    wrong_shape,
)
from lab_helpers.problems import Bowl, Variation
from lab_helpers.tracing import Run, Runaway, Watched

TRIALS = 45


class Case(NamedTuple):
    bowl: Bowl
    x: Any
    p: Any
    alpha: float
    rho: float
    c: float

    def rise(self, step: Any) -> Any:
        return self.bowl.f(self.x + np.multiply.outer(step, self.p)) - self.bowl.f(self.x)

    @property
    def slope(self) -> float:
        return self.bowl.Df(self.x) @ self.p

    @property
    def norm(self) -> float:
        return float(np.linalg.norm(self.bowl.Df(self.x)))

    @property
    def steps(self) -> np.ndarray:
        return self.alpha * self.rho ** np.arange(TRIALS)

    def first_under(self, line: "Line") -> float:
        """The first trial step on or under a line, or 0 if there is none."""
        return float(next(iter(self.steps[self.rise(self.steps) <= line(self)]), 0))


Line = Callable[[Case], Any]  # the most that f may rise at each trial step


def _armijo(case: Case) -> Any:
    return case.c * case.steps * case.slope


_NORM = "Your steps fit a line whose slope is a vector's length, not the slope along p."
_FIXED = "Your steps fit a test that asks for the same decrease, however short the step."
WRONG_LINES: list[tuple[str, str, Line]] = [
    ("wrong-sign", "Your steps fit a line that rises.", lambda k: -_armijo(k)),
    ("ignores-c", "Your steps fit c = 0.0001.", lambda k: 1e-4 * k.steps * k.slope),
    ("gradient-norm", _NORM, lambda k: k.c * k.steps * k.norm),
    ("gradient-norm", _NORM, lambda k: -k.c * k.steps * k.norm**2),
    ("gradient-norm", _NORM, lambda k: -k.c * k.steps * k.norm),
    ("fixed-line", _FIXED, lambda k: k.c * k.alpha * k.slope),
    ("fixed-line", _FIXED, lambda k: k.c * k.slope),
]


def _cases(vary: Variation) -> list[Case]:
    """No p points straight downhill. The second bowl accepts the first step at once."""
    return [
        Case(bowl.varied(vary), vary.array(x), vary.array(p), alpha, rho, c)
        for bowl, x, p, alpha, rho, c in (
            (Bowl((1, -2), (2, 6)), (3, -1), (-1, -3), 2, 0.7, 0.45),
            (Bowl((-3, -8), (2, 1)), (3, -1), (-1, -3), 2, 0.7, 0.45),
            (Bowl((-2, 1, 4), (1, 3, 5)), (-1, 2, 2.5), (-0.5, 0.2, 0.9), 2.6, 0.8, 0.3),
            (Bowl((-1, 2), (1, 2)), (1, 1), (-1, 0.2), 9, 0.9, 0.4),
            (Bowl((2, 3), (4, 1)), (0.5, 4), (2, 1), 1.6, 0.6, 1e-4),
            (Bowl((4, -1, 0, 2), (3, 1, 2, 6)), (3, 0, 1, 3), (9, 20, -14, -31), 0.8, 0.85, 1e-4),
            (Bowl((0.3, 0.2), (0.5, 0.2)), (0.4, 0.1), (-0.9, 0.3), 0.7, 0.75, 0.6),
        )
    ]


def _arguments(case: Case) -> list[tuple[Any, ...]]:
    return [(Watched("f", case.bowl.f, "vector"), Watched("Df", case.bowl.Df, "vector"), *case[1:])]


def _tried(trial: Trial[Case]) -> list[float]:
    return steps_along(trial.case.x, trial.case.p, trial.run.points("f"))


def _chosen(trial: Trial[Case]) -> float:
    """The step returned or, if the result is no number, the last one tried."""
    if trial.run.raised(Runaway):
        return 0.0
    step = number(trial.run.result)
    return (_tried(trial) or [math.nan])[-1] if step is None else step


def _is(step: float, due: float) -> bool:
    return math.isclose(step, due, rel_tol=1e-9) if due else step < 1e-7


def _wrong_step(trials: Sequence[Trial[Case]]) -> Mistake | None:
    rows = [(trial, _chosen(trial), trial.case.first_under(_armijo)) for trial in trials]
    wrong = [(trial, step, due) for trial, step, due in rows if not _is(step, due)]
    if not wrong:
        return None
    trial, step, due = wrong[0]
    case, run, tried = trial.case, trial.run, _tried(trial)
    if run.error and not run.raised(Runaway):
        return crash(run, "step")
    yours = "your function never finished" if run.error else f"yours is {show(step)}"
    facts = f"The first step that meets the Armijo condition is {show(due)}; {yours}."

    def named(kind: str, words: str, share: float = 1.0) -> Mistake:
        return Mistake(kind, f"{facts} {words}", ["step"], share, run=run)

    if never_called([each.run for each in trials], "Df"):
        return named("ignores-argument", "Your function never called the `Df` that it was given.")
    if all(_is(s, d * t.case.rho) for t, s, d in rows):
        return named("shrinks-once-more", "It is always one trial further on.", 0.5)
    if all(d == t.case.alpha and _is(s, d * t.case.rho) for t, s, d in wrong):
        return named("skips-first-step", "`alpha` itself is the first step to try.", 0.5)
    if all(_is(s, d / t.case.rho) for t, s, d in rows if d != t.case.alpha):
        return named("returns-previous", "That is the last step that failed the test.", 0.5)
    if all(abs(s - d) < 6e-3 and s == round(s, 6) for _, s, d in rows):
        return named("rounded-step", "That is the right step, rounded.", 0.25)
    if tried and not math.isclose(tried[0], case.alpha, rel_tol=1e-6):
        kind = "ignores-alpha" if _is(tried[0], 1) else "wrong-step"
        return named(kind, "Your first trial is not at the step `alpha` along `p`.")
    if len(tried) > 1 and not math.isclose(tried[1], case.steps[1], rel_tol=1e-6):
        ratio = show(tried[1] / tried[0], 3)
        return named("ignores-rho", f"Your second trial is {ratio} times the first, not `rho`.")
    fitting = (
        (kind, words)
        for kind, words, line in WRONG_LINES
        if all(_is(s, t.case.first_under(line)) for t, s, _ in rows)
    )
    return named(*only_cause(fitting, otherwise="wrong-test"))


def _recomputed(trial: Trial[Case]) -> Mistake | None:
    # A step that has dwindled to nothing lands on x too, but only after many trials.
    at_x = trial.run.points("f")[:TRIALS].count(trial.case.x.tolist())
    if at_x <= 1 and trial.run.count("Df") <= 1:
        return None
    message = (
        f"In one search your function evaluated f(x) {at_x} and `Df` {trial.run.count('Df')} "
        "times. Neither changes with the step, so once each is enough."
    )
    return Mistake("repeats-evaluations", message, ["evaluations"], run=trial.run)


def _judge(trials: Sequence[Trial[Case]]) -> Iterator[Finding]:
    runs = [trial.run for trial in trials]
    wrong, changed = _wrong_step(trials), changed_input(runs, {2: "x", 3: "p"}, "inputs")
    yield from first_only(changed, wrong)
    for run in runs:
        if run.error and not wrong:
            yield crash(run, "returns")
        elif not run.error and number(run.result) is None:
            yield wrong_shape(run, "the step, one number", "returns")
    waste = found(*map(_recomputed, trials))
    on_the_line = all(_is(each, t.case.alpha) for t in trials for each in _tried(t)[:1])
    yield from waste if on_the_line else unblamed(waste)
    if not any(len(_tried(trial)) > 2 and trial.run.count("Df") for trial in trials):
        yield Untested(["evaluations"])
    steps = [first_number(run) or math.nan for run in runs]
    if not all(t.case.rise(s) <= t.case.c * s * t.case.slope < 0 for t, s in zip(trials, steps)):
        yield Unsolved("returns a step that meets the Armijo condition")


def _view(trial: Trial[Case], run: Run) -> View:
    case, tried = trial.case, _tried(trial)
    due = [float(step) for step in case.steps if step >= case.first_under(_armijo)]
    rows, marked = [], None
    for k, step in enumerate(case.steps[: max(len(due), len(tried))]):
        rise, line = case.rise(step), case.c * step * case.slope
        rule = [show(float(step)), show(float(rise), 4), show(float(line), 4)]
        yours = show(tried[k]) if k < len(tried) else ending(run)
        rows.append([str(k + 1), *(rule if k < len(due) else ["has stopped", "", ""]), yours])
        if rows[-1][1] != yours:
            marked = k
            break
    header = "trial | the rule's step | f changes by | the line allows | your step"
    return View(header, rows, marked, tried, case.rise, due, "trial step")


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
        budget=4_000,
        view=_view,
    )
]
