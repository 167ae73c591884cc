"""Lab 5: elimination on a budget."""

from collections.abc import Iterator, Sequence
from functools import partial

from lab_helpers.checks.model import Criterion, Exercise, Finding, Mistake, Trial
from lab_helpers.checks.rules import outcome
from lab_helpers.problems import EXPONENTIAL, QUARTIC, TWO_SIDED, Curve, Variation
from lab_helpers.tracing import Watched

from .judge import judge_elimination, view_elimination
from .methods import Case, fibonacci

__all__ = ["EXERCISES", "fibonacci"]

# The second and third keep the same side at every stage, so a search with one faulty branch still
# finishes one of them. The ends are exact in binary, so a recomputed centre is the same number.
_PROBLEMS = (
    (Curve(EXPONENTIAL, 1.45, 1.5, 4, -2), 0, 4),
    (Curve(QUARTIC, 3.9, -2, 3, 1), 0, 4),
    (Curve(TWO_SIDED, -9.45, 1.2, 5, -3), -9.5, -6.5),
    (Curve(EXPONENTIAL, -7.94, -0.9, 2, 4), -10, -6.5),
    (Curve(TWO_SIDED, 7.3675, 0.275, 6, -1), 7, 7.75),
    (Curve(QUARTIC, -11.27, 1.3, 4, 2), -13, -10.5),
)
# For each problem, `width` and then `delta` or `eps`. No width is near a length that is reached.
_SETTINGS: dict[str, Sequence[tuple[float, ...]]] = {
    "dichotomous_search": (
        (0.27, 0.03), (0.27, 0.03), (0.4, 0.07), (0.036, 0.008), (0.0028, 0.0003), (0.0004, 0.0001),
    ),
    "interval_halving": ((0.35,), (0.35,), (0.25,), (0.035,), (0.0022,), (0.0002,)),
    "golden_reuse": ((0.45,), (0.45,), (0.55,), (0.15,), (0.0125,), (0.0038,)),
    "fibonacci_search": (
        (0.385, 0.1), (0.385, 0.1), (0.46, 0.04), (0.19, 0.1), (0.0105, 0.07), (0.003, 0.03),
    ),
}  # fmt: skip


def _cases(name: str, vary: Variation) -> list[Case]:
    vary.stretch = round(vary.stretch * 512) / 512
    cases = []
    for (curve, a, b), (width, *extra) in zip(_PROBLEMS, _SETTINGS[name]):
        if name == "dichotomous_search":
            extra = [vary.x(*extra)]
        cases.append(Case(name, curve.varied(vary), (vary.x(a), vary.x(b)), vary.x(width), extra))
    return cases


def _arguments(case: Case) -> list[tuple[object, ...]]:
    start = Watched("f", case.curve.f), *case.start
    calls = [(*start, case.width, *case.extra)]
    if case.name == "dichotomous_search" and case.width < 1e-3:
        # These can never reach their width: by a margin, and only just.
        calls += [(*start, 0.1875, 0.125), (*start, 0.25, 0.125)]
    return calls


def _judge_dichotomous(trials: Sequence[Trial[Case]]) -> Iterator[Finding]:
    yield from judge_elimination(trials)
    for run in trials[-1].runs[1:]:
        if not run.raised(ValueError):
            message = (
                f"With 2 `delta` no less than `width`, your function {outcome(run)}, where a "
                "`ValueError` was due. The interval always stays longer than the probes' gap."
            )
            yield Mistake("no-delta-guard", message, ["guard"], run=run)


def _exercise(name: str, spends: str) -> Exercise:
    guarded = name == "dichotomous_search"
    criteria = [
        Criterion("steps", "Each stage probes the correct points and keeps the correct part", 4),
        Criterion("stop", "Makes just the stages that width calls for", 2),
        Criterion("evaluations", f"Spends {spends}", 2 if guarded else 3),
        Criterion("returns", "Returns the final interval (a, b)", 1),
    ]
    if guarded:
        criteria.append(Criterion("guard", "Refuses a delta that is too large", 1))
    judge = _judge_dichotomous if guarded else judge_elimination
    cases = partial(_cases, name)
    return Exercise(name, criteria, cases, _arguments, judge, budget=4_000, view=view_elimination)


EXERCISES = [
    _exercise("dichotomous_search", "two evaluations a stage"),
    _exercise("interval_halving", "two evaluations a stage, reusing the centre"),
    _exercise("golden_reuse", "one new evaluation a stage"),
    _exercise("fibonacci_search", "one new evaluation a stage"),
]
