"""`steepest_descent`: handed a simple line search that records what it is asked."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lab_helpers.checks.iteration import iteration
from lab_helpers.checks.iteration.judge import judge_iteration
from lab_helpers.checks.iteration.method import Method, Search, Size, State, move
from lab_helpers.checks.model import Criterion, Finding, Mistake, Trial
from lab_helpers.checks.rules import (
    changed_input,
    crash,
    distance,
    found,
    outcome,
    read_triple,
    show,
)
from lab_helpers.problems import Bowl, Variation
from lab_helpers.tracing import Watched


@dataclass(frozen=True, repr=False)
class LineSearch:
    """A fraction of the best step on a bowl."""

    bowl: Bowl

    def __call__(self, f: Any = None, Df: Any = None, x: Any = None, p: Any = None) -> float:
        # A student's own wrapper may stand in for either function, under any name.
        mixed_up = _name(f) in ("Df", "line_search") or _name(Df) in ("f", "line_search")
        if mixed_up or not (callable(f) and callable(Df)) or callable(x) or np.ndim(p) != 1:
            raise TypeError("line_search takes the functions f and Df, then the arrays x and p")
        return self.step(p)

    def step(self, p: Any) -> float:
        bend = np.dot(np.square(p), self.bowl.curvatures)
        return float(0.8 * np.dot(p, p) / bend) if bend else 0.0

    def __repr__(self) -> str:
        return (
            f"line_search(f, Df, x, p) = 0.8 * dot(p, p) / dot(p**2, {list(self.bowl.curvatures)})"
        )


def _name(function: Any) -> str:
    return getattr(function, "__name__", "")


def _heading(direction: Callable[[Any], Any], sign: int = 1) -> dict[str, Any]:
    """The rule for a pass, given p as a function of the gradient."""

    def advance(bowl: Bowl, state: State) -> State:
        p = direction(bowl.Df(*state))
        return ((state[0] + sign * LineSearch(bowl).step(p) * p).tolist(),)

    def probes(bowl: Bowl, state: State) -> list[Any]:
        return [[state[0], direction(bowl.Df(*state)).tolist()]]

    return {"advance": advance, "probes": probes}


def _slips(right: Method) -> Iterator[tuple[str, str, Method]]:
    yield (
        "wrong-sign",
        "That p is the gradient, which points uphill.",
        right._replace(**_heading(np.positive)),
    )
    unit = _heading(lambda gradient: -gradient / np.linalg.norm(gradient))
    yield "unit-direction", "That p has been scaled to length 1.", right._replace(**unit)
    yield "wrong-update", "That is a step against p.", right._replace(**_heading(np.negative, -1))


def _norm(order: float, power: int = 1) -> Size:
    return lambda bowl, old, new: float(np.linalg.norm(bowl.Df(new), order)) ** power


def _rule() -> Method:
    def arguments(bowl: Bowl, start: State) -> tuple[Any, ...]:
        functions = Watched("f", bowl.f, "vector"), Watched("Df", bowl.Df, "vector")
        return *functions, np.array(*start), Watched("line_search", LineSearch(bowl), "arguments")

    return Method(
        "line_search",
        arguments=arguments,
        **_heading(np.negative),
        describe=lambda state: f"from x = {show(*state)}",
        needs=["line_search", "Df"],
        size=_norm(2),
        meets_test="bring the gradient's 2-norm that low",
        slips=_slips,
        wrong_sizes=[
            ("wrong-norm", "That is when the norm's square is that low.", _norm(2, power=2)),
            ("wrong-norm", "That is when the largest component is that low.", _norm(np.inf)),
            ("wrong-norm", "That is when the sum of the sizes is that low.", _norm(1)),
            ("stops-on-step", "That is when the move is that short.", move),
        ],
    )


def _cases(vary: Variation) -> list[Search]:
    """A `tol` just over the last gradient shows up a larger norm; one just under, a smaller one.

    The last case starts where the test is met already.
    """
    return [
        Search(_rule, bowl.varied(vary), (vary.array(x0).tolist(),), vary.x(tol), vary.x(tight))
        for bowl, x0, tol, tight in (
            (Bowl((2, -3), (4, 10)), (0.5, -1), 0.0662, 0.001),
            (Bowl((-1, 1), (9, 5)), (0.5, -1), 0.0662, 0.001),
            (Bowl((-4, 2, 5), (5, 11, 14)), (-6, 0.5, 7), 0.143, 0.001),
            (Bowl((2, -3), (4, 10)), (2.001, -3.001), 0.1, 0.05),
        )
    ]


def _from_the_bottom(trial: Trial[Search]) -> Mistake | None:
    """The test may come before the first pass or after it."""
    search, run = trial.case, trial.run
    said = read_triple(run.result, len(search.estimates[0]))
    if run.error:
        return crash(run, "stop", when=" from a start that meets the test")
    made = next((k for k in (0, 1) if distance(said.x, search.estimates[k]) < 1e-9), None)
    message = f"From a start that meets the test, your function {outcome(run)}."
    if made is not None and said.converged is False:
        return Mistake("wrong-flag", message, ["flag"], run=run)
    if made is not None and said.passes not in (None, made):
        return Mistake("wrong-count", f"{message} It made {made}.", ["count"], run=run)
    return None


def _judge(trials: Sequence[Trial[Search]]) -> Iterator[Finding]:
    findings = list(judge_iteration(trials[:-1]))
    yield from findings
    yield from found(changed_input((each.run for each in trials), {2: "x0"}, "returns"))
    if not any(isinstance(each, Mistake) for each in findings):
        yield from found(_from_the_bottom(trials[-1]))


_STEPS = Criterion("steps", "Each pass goes along -Df(x) by the line search's step", 4)
EXERCISE = replace(
    iteration(
        "steepest_descent",
        _STEPS,
        _cases,
        stop="Stops once the gradient's 2-norm is at most tol",
        returns="Returns (x, converged, iterations), and leaves x0 unchanged",
    ),
    judge=_judge,
    budget=2_000,
)
