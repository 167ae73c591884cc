"""`step_conditions`: four verdicts on steps from every band of the step axis."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from lab_helpers.checks.model import Criterion, Exercise, Finding, Mistake, Trial, Untested, View
from lab_helpers.checks.rules import changed_input, crash, first_only, show, truth, wrong_shape
from lab_helpers.problems import Curve, Variation
from lab_helpers.tracing import Run

from .rays import HILLS, VALLEY, Ray, bands

KEYS = ("armijo", "wolfe", "strong_wolfe", "goldstein")
WANTED = "a dictionary with True or False under each of " + ", ".join(f"`{k}`" for k in KEYS)


class Case(NamedTuple):
    ray: Ray
    alpha: float
    c1: float
    c2: float
    c: float

    def verdicts(self, **changes: float) -> dict[str, Any]:
        """Which conditions hold; with `changes`, which would hold with those numbers."""
        step = {"fall": self.ray.fall(self.alpha), "steepness": self.ray.steepness(self.alpha)}
        return bands(**{**step, "c1": self.c1, "c2": self.c2, "c": self.c, **changes})


def _slips(case: Case, key: str) -> Iterator[tuple[str, str, bool]]:
    """Known wrong tests, each with what it would say of this case."""
    right, fall = case.verdicts(), case.ray.fall(case.alpha)
    if key == "armijo":
        yield "ignores-c1", "c1 = 0.0001", fall >= 1e-4
        yield "wrong-sign", "a line that rises", fall >= -case.c1
        yield "fixed-line", "the same decrease for every step", fall * case.alpha >= case.c1
    elif key == "goldstein":
        yield "goldstein-band-empty", "a test that no step passes", False
        yield "goldstein-one-line", "the upper line alone", fall >= case.c
        yield "goldstein-one-line", "the lower line alone", fall <= 1 - case.c
        for c in (0.25, case.c1):
            yield "ignores-c", "another constant than `c`", case.verdicts(c=c)[key]
    else:
        yield "omits-armijo", "the test on the slope alone", case.verdicts(fall=1)[key]
        yield "ignores-c2", "c2 = 0.9", case.verdicts(c2=0.9)[key]
        yield "curvature-never-met", "a test that no step passes", False
        yield "strong-for-weak", "the strong Wolfe conditions", right["strong_wolfe"]
        yield "weak-wolfe", "the plain Wolfe conditions", right["wolfe"]
        reverse = right["armijo"] and not right["wolfe"]
        yield "curvature-reversed", "accepting just the steps that still fall steeply", reverse


def _cases(vary: Variation) -> list[Case]:
    """The middle of every stretch between the places where a verdict, right or wrong, changes."""
    cases = []
    for ray, reach, c1, c2, c in (
        (Ray(Curve(VALLEY, 0, 0.4, 2, 3), 2), 1.2, 0.35, 0.7, 0.1),
        (Ray(Curve(VALLEY, 0, 2, 6, -1), 3), 6, 0.04, 0.3, 0.4),
        (Ray(Curve(HILLS, 0, 0.1, 0.7, 4), 4), 0.6, 0.18, 0.5, 0.33),
    ):
        steps = np.linspace(reach / 300, reach, 600)
        falls, slopes = ray.fall(steps), ray.steepness(steps)
        sides = [falls > level for level in (-2 * c1, -c1, 0, c1, 2 * c1, c, 1 - c, 0.25, 0.75)]
        sides += [slopes > level for level in (c2, -c2, 0.9, -0.9)]
        edges = [0, *np.flatnonzero(np.diff(sides).any(0)), len(steps)]
        middles = [
            steps[(low + high) // 2] for low, high in zip(edges, edges[1:]) if high - low > 5
        ]
        ray = ray._replace(curve=ray.curve.varied(vary))
        cases += [Case(ray, vary.x(float(f"{step:.3g}")), c1, c2, c) for step in middles]
    return cases


def read_verdicts(result: Any) -> dict[str, bool | None]:
    """Read generously, so that a misspelt key or a tuple does not hide right verdicts."""
    if isinstance(result, list) and len(result) == len(KEYS):
        result = dict(zip(KEYS, result))
    if not isinstance(result, dict):
        result = {}
    loose = {"".join(filter(str.isalpha, key.lower())): value for key, value in result.items()}
    return {key: truth(result.get(key, loose.get(key.replace("_", "")))) for key in KEYS}


def _wrong_verdict(key: str, trials: Sequence[Trial[Case]]) -> Finding | None:
    said = [read_verdicts(each.run.result)[key] for each in trials]
    if None in said:
        return Untested([key])
    wrong = next((t for t, yours in zip(trials, said) if yours != t.case.verdicts()[key]), None)
    if wrong is None:
        return None
    due = bool(wrong.case.verdicts()[key])
    facts = f"For alpha={show(wrong.case.alpha)}, `{key}` is {due}; you said {not due}."
    for slips in zip(*(_slips(each.case, key) for each in trials)):
        if [verdict for _, _, verdict in slips] == said:
            kind, words, _ = slips[0]
            return Mistake(kind, f"{facts} All your verdicts fit {words}.", [key], run=wrong.run)
    return Mistake(f"wrong-{key.replace('_', '-')}", facts, [key], run=wrong.run)


def _judge(trials: Sequence[Trial[Case]]) -> Iterator[Finding]:
    runs = [trial.run for trial in trials]
    changed = changed_input(runs, {2: "x", 3: "p"}, "returns")
    for run in runs:
        given = run.result if isinstance(run.result, dict) else {}
        if any(truth(given.get(key)) is None for key in KEYS):
            yield crash(run, "returns") if run.error else wrong_shape(run, WANTED, "returns")
    # The tests share their numbers, so a second wrong verdict may only follow from the first.
    yield from first_only(changed, *(_wrong_verdict(key, trials) for key in KEYS))


def _view(trial: Trial[Case], run: Run) -> View:
    (ray, alpha, c1, c2, c), said = trial.case, read_verdicts(run.result)
    first, slope = ray.curve.df(0.0), ray.curve.df(alpha)
    change, tangent = f"f changes by {ray.rise(alpha):.4g}", alpha * first
    tests = (
        f"{change}; at most {c1 * tangent:.4g}",
        f"Armijo, and the slope is {slope:.4g}; at least {c2 * first:.4g}",
        f"Armijo, and its size is {abs(slope):.4g}; at most {-c2 * first:.4g}",
        f"{change}; from {(1 - c) * tangent:.4g} to {c * tangent:.4g}",
    )
    due = trial.case.verdicts()
    rows = [[key, test, str(bool(due[key])), str(said[key])] for key, test in zip(KEYS, tests)]
    marked = next((k for k, row in enumerate(rows) if row[2] != row[3]), None)
    header = f"key | the test, with a first slope of {first:.4g} | the rule | yours"
    return View(header, rows, marked, [0, *ray.tried(run)], ray.curve.f, [0, alpha], "step")


EXERCISE = Exercise(
    "step_conditions",
    [
        Criterion("armijo", "Tests the Armijo condition", 1),
        Criterion("wolfe", "Tests the Wolfe conditions", 2),
        Criterion("strong_wolfe", "Tests the strong Wolfe conditions", 1),
        Criterion("goldstein", "Tests the Goldstein conditions", 2),
        Criterion("returns", "Returns the dictionary, and leaves x and p unchanged", 1),
    ],
    _cases,
    lambda case: [(*case.ray.arguments(), *case[1:])],
    _judge,
    budget=2_000,
    view=_view,
)
