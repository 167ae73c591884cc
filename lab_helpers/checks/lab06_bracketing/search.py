"""The check of `bracket_and_search`. Each criterion is judged against the passes really made."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from lab_helpers.checks.lab06_bracketing.stopping import WRONG_RULES, Case, draw_cases
from lab_helpers.checks.lab06_bracketing.walk import (
    Followed,
    follow,
    left_the_path,
    repeated,
    walking_slip,
)
from lab_helpers.checks.model import Criterion, Exercise, Mistake, Trial
from lab_helpers.checks.rules import (
    TRIPLE,
    Triple,
    among,
    crash,
    distance,
    found,
    no_search,
    read_triple,
    show,
    show_apart,
    wrong_shape,
)
from lab_helpers.problems import PHI
from lab_helpers.tracing import Run, Watched

NO_CAP, RAMP_LIMIT = 70, 15


def _limits(case: Case) -> list[int]:
    """Plenty; one that ends the golden phase early; one too few; just enough."""
    if not case.brackets:
        return [RAMP_LIMIT]
    return [NO_CAP, case.walk.advances + 2, case.passes - 1, case.passes]


def _arguments(case: Case) -> list[tuple[Any, ...]]:
    start = Watched("f", case.walk.curve.f), case.walk.x0, case.walk.step
    return [(*start, case.xtol, case.ftol, case.rtol, limit) for limit in _limits(case)]


@dataclass(frozen=True)
class Seen:
    case: Case
    limit: int
    run: Run
    path: Followed
    said: Triple
    due: int  # passes

    @property
    def made(self) -> int:
        made = self.path.done + len(self.path.strays) - 2
        # A point made ready for a pass that never came is let off.
        return self.due if made == self.due + 1 and self.said.passes == self.due else made

    @property
    def astray(self) -> bool:
        return bool(self.path.strays) and self.path.done < self.due + 2


def _read(trial: Trial[Case]) -> list[Seen]:
    case, passes = trial.case, trial.case.passes
    return [
        Seen(case, n, run, follow(run, case.points, 0.05), read_triple(run.result), min(n, passes))
        for n, run in zip(_limits(case), trial.runs)
    ]


def _judge(trials: Sequence[Trial[Case]]) -> Iterator[Mistake]:
    *valleys, ramp = trials
    if idle := no_search([trial.run for trial in trials], TRIPLE):
        yield idle
        return
    ladders = [_read(trial) for trial in valleys]
    full = [ladder[0] for ladder in ladders]
    astray = sorted((each for each in full if each.astray), key=lambda each: each.path.done)
    rounded = _rounded(full)
    yield from found(rounded or (_wrong_step(astray) if astray else None))
    for run in (trial.run for trial in valleys):
        if not run.error and not read_triple(run.result).in_order:
            said = read_triple(run.result)
            costs = ["flag"] * (said.converged is None) + ["count"] * (said.passes is None)
            yield wrong_shape(run, TRIPLE, "returns", *costs)
    if astray:
        return
    wrong_stop = _wrong_stop(full)
    yield from found(wrong_stop)
    for ladder in ladders:
        # With a wrong stopping rule, only the early cut-off still has a known outcome.
        for each in ladder[1:2] if wrong_stop else ladder:
            mistakes = _control(each, stops_rightly=not wrong_stop)
            yield from (m for m in mistakes if not (rounded and m.id == "wrong-estimate"))
    yield from _no_minimum(ramp.run)


def _rounded(full: Sequence[Seen]) -> Mistake | None:
    """The walk's last point, or the first golden one, is close to its place but not on it."""
    for each in full:
        case, k = each.case, each.case.walk.advances + 1
        span = case.brackets[0][2][0] - case.brackets[0][0][0]
        calls = each.run.points("f")
        misses = [
            min((distance(x, p) for p in calls), default=span) for x in case.points[k : k + 2]
        ]
        if not 1.5e-5 * span < max(misses) < 1e-2 * span:
            return None
    return Mistake(
        "rounded-ratio",
        f"Your points miss the golden positions by {max(misses) / span:.1e} of the bracket. A "
        "rounded ratio drifts when points are reused; compute it from the square root of 5.",
        ["steps"],
        0.25,
    )


def _wrong_step(astray: Sequence[Seen]) -> Mistake:
    first = astray[0]
    case, path = first.case, first.path
    facts = left_the_path(case.walk, first.run, case.points, path)
    golden = path.done - case.walk.advances - 2
    if golden < 0:
        kind, hint = walking_slip([(each.case.walk, each.path) for each in astray])
    else:
        (a, _), (m, _), (b, _) = case.brackets[golden]
        shorter = min(a - m, b - m, key=abs)
        if among(path.strays[0], [m + shorter / PHI**2], 1e-3 * (b - a)):
            kind, hint = "probes-shorter-part", "The new point belongs in the longer part."
        elif golden:
            kind, hint = "wrong-cut", "Keep the lowest point and its two neighbours, with values."
        else:
            kind, hint = "wrong-golden-point", "The middle is one golden point; find the other."
        hint = f"The bracket is then {show((a, m, b))}. {hint}"
    costs = [] if kind == "other-method" else ["steps"]
    return replace(facts, id=kind, message=f"{facts.message} {hint}", costs=costs)


def _wrong_stop(full: Sequence[Seen]) -> Mistake | None:
    wrong = next((each for each in full if each.made != each.due), None)
    if wrong is None:
        return None
    case = wrong.case
    if wrong.run.error:
        return crash(wrong.run, "stop")
    facts = (
        f"With xtol={case.xtol}, ftol={case.ftol} and rtol={case.rtol}, near x = "
        f"{case.best(wrong.due):.3g}, pass {wrong.due} is the first to meet a test, but your "
        f"function made {wrong.made}."
    )
    for kind, rule, hint in WRONG_RULES:
        if all(
            rule.stop(each.case) == (each.made if each.made < len(each.case.points) - 1 else None)
            or (rule.stop(each.case) is None and each.made > each.due + 4)
            for each in full
        ):
            return Mistake(kind, f"{facts} {hint}", ["stop"], 0.5)
    hint = "Each pass's new bracket is tested, and meeting either test ends the search."
    return Mistake("wrong-stop", f"{facts} {hint}", ["stop"])


def _control(seen: Seen, stops_rightly: bool) -> Iterator[Mistake]:
    case, said, made = seen.case, seen.said, seen.made
    when = f"With maxiter={seen.limit} your function"
    if seen.run.error:
        yield crash(seen.run, "limit" if seen.limit < NO_CAP else "stop", when=" on a valley")
        return
    yield from found(repeated(seen.run, seen.path))
    if made != seen.due:
        # Repeated evaluations may have been counted as passes.
        if stops_rightly and not seen.path.repeats:
            yield Mistake(
                "wrong-limit",
                f"{when} evaluated {made + 2} points. The limit is on the evaluations after the "
                "first two, in both phases together.",
                ["limit"],
            )
        return
    if said.passes not in (None, made, made + seen.path.repeats):
        yield Mistake(
            "wrong-count",
            f"{when} evaluated {made + 2} points, which is {made} passes, but reported "
            f"{said.passes}. Every evaluation after the first two counts, in either phase.",
            ["count"],
        )
    met = made == case.passes
    if said.converged not in (None, met) and stops_rightly:
        did = "met a test on its last pass, which counts," if met else "met neither test,"
        yield Mistake("wrong-flag", f"{when} {did} yet reported {said.converged}.", ["flag"])
    (a, _), _, (b, _) = case.brackets[made - case.walk.advances]
    if said.x is not None and distance(said.x, case.best(made)) > 0.02 * (b - a):
        yours, due = show_apart(said.x, case.best(made))
        message = f"{when} returned x = {yours}, but the lowest point it evaluated is {due}."
        yield Mistake("wrong-estimate", message, ["returns"])


def _no_minimum(run: Run) -> Iterator[Mistake]:
    when = f"With maxiter={RAMP_LIMIT}, on a function with no minimum, your function"
    made = len(set(run.points("f"))) - 2
    if made > RAMP_LIMIT + 2:
        message = f"{when} made {made} passes or more. The limit holds for the walk too."
        yield Mistake("no-cap", message, ["limit"])
    elif run.error:
        message = f"{when} raised {run.error}. It should return, and say that it did not converge."
        yield Mistake("raises-without-minimum", message, ["flag"])
    elif run.result is None:
        yield wrong_shape(run, TRIPLE, "returns")
    elif read_triple(run.result).converged:
        yield Mistake("wrong-flag", f"{when} reported that it had converged.", ["flag"])


BRACKET_AND_SEARCH = Exercise(
    "bracket_and_search",
    [
        Criterion("steps", "Finds a bracket, then narrows it by golden section", 5),
        Criterion("stop", "Stops on the length, or on two small changes running", 4),
        Criterion("evaluations", "Evaluates no point twice", 2),
        Criterion("limit", "Makes maxiter passes at most, and may use them all", 1),
        Criterion("flag", "Says truly whether it converged", 1),
        Criterion("count", "Counts the passes of both phases", 1),
        Criterion("returns", "Returns (best point, converged, iterations)", 1),
    ],
    draw_cases,
    _arguments,
    _judge,
    budget=4_000,
)
