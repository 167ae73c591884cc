"""Lab 3: the secant method."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from lab_helpers.checks.iteration import iteration
from lab_helpers.checks.iteration.judge import judge_iteration
from lab_helpers.checks.iteration.method import ON_THE_SLOPE, SIGNED_MOVES, Method, Search, State
from lab_helpers.checks.model import Criterion, Exercise, Finding, Mistake, Trial, Untested
from lab_helpers.checks.rules import found, plural, too_many_calls, unblamed
from lab_helpers.problems import EXPONENTIAL, QUARTIC, Curve, Variation
from lab_helpers.tracing import Watched


def _step(curve: Curve, state: State) -> float:
    old, new = state
    return float(-curve.df(new) * (new - old) / (curve.df(new) - curve.df(old)))


def _slips(right: Method) -> Iterator[tuple[str, str, Method]]:
    words = "The step has the right length but goes the wrong way."
    yield "wrong-sign", words, right._replace(advance=lambda c, s: (s[1], s[1] - _step(c, s)))
    words = "That is the right point with the opposite sign."
    yield "wrong-sign", words, right._replace(advance=lambda c, s: (s[1], -s[1] - _step(c, s)))
    words = "That line goes through an older point; each pass uses the newest two."
    kept = right._replace(advance=lambda c, s: (s[0], s[1] + _step(c, s)))
    yield "keeps-oldest-point", words, kept


def secant_rule() -> Method:
    return Method(
        "df",
        lambda curve, state: (state[1], state[1] + _step(curve, state)),
        lambda curve, start: (Watched("df", curve.df), *start),
        slips=_slips,
        wrong_sizes=ON_THE_SLOPE + SIGNED_MOVES,
    )


def _cases(vary: Variation) -> list[Search]:
    """As in Lab 2, and with the newer start on either side of the older."""
    return [
        Search(
            secant_rule, curve.varied(vary), (vary.x(x0), vary.x(x1)), vary.x(tol), vary.x(tight)
        )
        for curve, x0, x1, tol, tight in (
            (Curve(EXPONENTIAL, 6.03, 1.5, 4, 1), 8.5, 8, 0.05, 0.002),
            (Curve(QUARTIC, 10.03, -2, 6, -4), 8.5, 8, 0.05, 0.002),
            (Curve(QUARTIC, -11, 1.3, 5, 2), -12.5, -12, 0.0033, 0.0017),
            (Curve(QUARTIC, -12.004, -1.4, 200_000), -8.5, -8, 0.0012, 2e-8),
            (Curve(QUARTIC, -9.7044, 1.9, 3_600_000), -12.3, -13, 0.068, 2e-8),
        )
    ]


def _judge(trials: Sequence[Trial[Search]]) -> Iterator[Finding]:
    findings = list(judge_iteration(trials))
    yield from findings
    astray = any(isinstance(each, Mistake) and "steps" in each.costs for each in findings)
    waste = found(*map(_waste, trials))
    yield from unblamed(waste) if astray else waste
    if not any(len(set(trial.run.points("df"))) > 3 for trial in trials):
        yield Untested(["evaluations"])


def _waste(trial: Trial[Search]) -> Mistake | None:
    """The allowance rests on the points that were really tried, never on the reported count."""
    run, due = trial.run, trial.case.passes
    points = run.points("df")
    different = len(set(points))
    passes = due if different == due + 2 else max(different - 1, 1)
    # Past the stop, rounding can repeat a point, so there the waste must show early too.
    if different > due + 2 and len(set(points[: due + 3])) >= due + 2:
        return None
    return too_many_calls(run, "df", passes + 2, plural(passes, "pass"), "evaluations")


_PLAIN = iteration("secant1d", Criterion("steps", "Each pass takes the secant step", 6), _cases)
_EVALUATIONS = Criterion("evaluations", "Evaluates df once for each point", 3)

EXERCISES: list[Exercise] = [
    replace(_PLAIN, criteria=[*_PLAIN.criteria, _EVALUATIONS], judge=_judge)
]
