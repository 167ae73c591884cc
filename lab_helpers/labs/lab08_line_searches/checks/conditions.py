"""`step_conditions`: four verdicts on step lengths from every band of the step length axis."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lab_helpers.checks.common import leaves_unchanged, returns
from lab_helpers.checks.model import Criterion, View
from lab_helpers.checks.promises import DOUBTFUL, Promise, Slip, Trace, Verdict, exercise
from lab_helpers.checks.rules import truth
from lab_helpers.labs.lab08_line_searches.checks.rays import HILLS, VALLEY, Ray, bands
from lab_helpers.problems import Curve, Variation
from lab_helpers.wording import show

KEYS = ("armijo", "wolfe", "strong_wolfe", "goldstein")


class Step(NamedTuple):
    ray: Ray
    alpha: float
    c1: float
    c2: float
    c: float

    @property
    def fall(self) -> float:
        return self.ray.fall(self.alpha)

    def meets(self, **changes: float) -> dict[str, Any]:
        """Which conditions hold; with `changes`, which would hold with those numbers."""
        step = {"fall": self.fall, "steepness": self.ray.steepness(self.alpha)}
        return bands(**{**step, "c1": self.c1, "c2": self.c2, "c": self.c, **changes})


def cases(vary: Variation) -> list[Step]:
    """The middle of every stretch between the places where a verdict, right or wrong, changes."""
    found = []
    for ray, longest, c1, c2, c in (
        (Ray(Curve(VALLEY, 0, 0.4, 2, 3), 2), 1.2, 0.35, 0.7, 0.1),
        (Ray(Curve(VALLEY, 0, 2, 6, -1), 3), 6, 0.04, 0.3, 0.4),
        (Ray(Curve(HILLS, 0, 0.1, 0.7, 4), 4), 0.6, 0.18, 0.5, 0.33),
    ):
        steps = np.linspace(longest / 300, longest, 600)
        falls, slopes = ray.fall(steps), ray.steepness(steps)
        sides = [falls > level for level in (-2 * c1, -c1, 0, c1, 2 * c1, c, 1 - c, 0.25, 0.75)]
        sides += [slopes > level for level in (c2, -c2, 0.9, -0.9)]
        edges = [0, *np.flatnonzero(np.diff(sides).any(0)), len(steps)]
        middles = [
            steps[(low + high) // 2] for low, high in zip(edges, edges[1:]) if high - low > 5
        ]
        ray = ray._replace(curve=ray.curve.varied(vary))
        found += [Step(ray, vary.x(float(f"{step:.3g}")), c1, c2, c) for step in middles]
    return found


def read_verdicts(result: Any) -> dict[str, bool | None]:
    """Read generously, so that a misspelt key or a tuple does not hide right verdicts."""
    if isinstance(result, list) and len(result) == len(KEYS):
        result = dict(zip(KEYS, result))
    if not isinstance(result, dict):
        result = {}
    loose = {"".join(filter(str.isalpha, key.lower())): value for key, value in result.items()}
    return {key: truth(result.get(key, loose.get(key.replace("_", "")))) for key in KEYS}


class Verdicts(Trace):
    case: Step

    @cached_property
    def returned(self) -> dict[str, bool | None]:
        return read_verdicts(self.result)

    @cached_property
    def expected(self) -> dict[str, bool]:
        return {key: bool(value) for key, value in self.case.meets().items()}

    def view(self) -> View:
        ray, alpha, c1, c2, c = self.case
        first, slope = ray.curve.df(0.0), ray.curve.df(alpha)
        change, tangent = f"f changes by {ray.change(alpha):.4g}", alpha * first
        tests = (
            f"{change}; at most {c1 * tangent:.4g}",
            f"Armijo, and the slope is {slope:.4g}; at least {c2 * first:.4g}",
            f"Armijo, and its size is {abs(slope):.4g}; at most {-c2 * first:.4g}",
            f"{change}; from {(1 - c) * tangent:.4g} to {c * tangent:.4g}",
        )
        rows = [
            [key, test, self.expected[key], self.returned[key]] for key, test in zip(KEYS, tests)
        ]
        wrong = (k for k, key in enumerate(KEYS) if self.returned[key] != self.expected[key])
        header = f"key | the test, with a first slope of {first:.4g} | the rule | yours"
        points = [0, *ray.tried(self.run)]
        return View(header, rows, next(wrong, None), points, ray.curve.f, [0, alpha], "step length")


def has_every_key(trace: Verdicts) -> bool:
    return isinstance(trace.result, dict) and all(
        truth(trace.result.get(key)) is not None for key in KEYS
    )


def verdict_on(key: str, wrong_tests: list[tuple[str, str, Callable[[Step], Any]]]) -> Promise:
    """Each wrong test has an id, words, and what it would say of a step."""

    def test(trace: Verdicts) -> Verdict:
        expected, returned = trace.expected[key], trace.returned[key]
        if returned is None and not trace.run.error:
            return DOUBTFUL
        if returned == expected:
            return None
        return f"For alpha={show(trace.case.alpha)}, `{key}` is {expected}; you said {returned}."

    def slip(id: str, words: str, wrong_test: Callable[[Step], Any]) -> Slip:
        advice = f"All your verdicts fit {words}."
        return Slip(id, advice, lambda trace: trace.returned[key] == wrong_test(trace.case))

    return Promise(key, test, [slip(*each) for each in wrong_tests])


def wrong_curvature_tests(key: str) -> list[tuple[str, str, Callable[[Step], Any]]]:
    return [
        ("omits-armijo", "the test on the slope alone", lambda step: step.meets(fall=1)[key]),
        ("ignores-c2", "c2 = 0.9", lambda step: step.meets(c2=0.9)[key]),
        ("curvature-never-met", "a test that no step length passes", lambda step: False),
        (
            "strong-for-weak",
            "the strong Wolfe conditions",
            lambda step: step.meets()["strong_wolfe"],
        ),
        ("weak-wolfe", "the plain Wolfe conditions", lambda step: step.meets()["wolfe"]),
        (
            "curvature-reversed",
            "accepting just the step lengths that still fall steeply",
            lambda step: step.meets()["armijo"] and not step.meets()["wolfe"],
        ),
    ]


WRONG_ARMIJO_TESTS: list[tuple[str, str, Callable[[Step], Any]]] = [
    ("ignores-c1", "c1 = 0.0001", lambda step: step.fall >= 1e-4),
    ("wrong-sign", "a line that rises", lambda step: step.fall >= -step.c1),
    ("fixed-line", "the same decrease for every step length", lambda s: s.fall * s.alpha >= s.c1),
]
WRONG_GOLDSTEIN_TESTS: list[tuple[str, str, Callable[[Step], Any]]] = [
    ("goldstein-band-empty", "a test that no step length passes", lambda step: False),
    ("goldstein-one-line", "the upper line alone", lambda step: step.fall >= step.c),
    ("goldstein-one-line", "the lower line alone", lambda step: step.fall <= 1 - step.c),
    ("ignores-c", "c = 0.25", lambda step: step.meets(c=0.25)["goldstein"]),
    ("ignores-c", "`c1` in place of `c`", lambda step: step.meets(c=step.c1)["goldstein"]),
]

EXERCISE = exercise(
    "step_conditions",
    [
        Criterion("armijo", "Tests the Armijo condition", 1),
        Criterion("wolfe", "Tests the Wolfe conditions", 2),
        Criterion("strong_wolfe", "Tests the strong Wolfe conditions", 1),
        Criterion("goldstein", "Tests the Goldstein conditions", 2),
        Criterion("returns", "Returns the dictionary, and leaves x and p unchanged", 1),
    ],
    cases,
    [
        leaves_unchanged("returns", {2: "x", 3: "p"}),
        returns(f"a dictionary with True or False under each of {', '.join(KEYS)}", has_every_key),
        verdict_on("armijo", WRONG_ARMIJO_TESTS),
        verdict_on("wolfe", wrong_curvature_tests("wolfe")),
        verdict_on("strong_wolfe", wrong_curvature_tests("strong_wolfe")),
        verdict_on("goldstein", WRONG_GOLDSTEIN_TESTS),
    ],
    trace=Verdicts,
    arguments=lambda step: [(*step.ray.arguments(), step.alpha, step.c1, step.c2, step.c)],
    keywords=("c1", "c2", "c"),
    budget=2_000,
)
