"""`step_conditions`: four verdicts on steps from every band of the step axis."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from random import Random
from typing import Any

import numpy as np

from lab_helpers.checks.lab08_line_searches.rays import Ray, bands, draw_profile, draw_ray
from lab_helpers.checks.model import Criterion, Exercise, Mistake, Trial
from lab_helpers.checks.rules import (
    changed_input,
    crashes,
    found,
    never_called,
    show,
    truth,
    wrong_shape,
)

KEYS = ("armijo", "wolfe", "strong_wolfe", "goldstein")
WANTED = "a dictionary with True or False under each of " + ", ".join(f"`{k}`" for k in KEYS)


@dataclass(frozen=True)
class Case:
    ray: Ray
    alpha: float
    c1: float
    c2: float
    c: float

    @cached_property
    def fall(self) -> float:
        return float(self.ray.fall(self.alpha))

    @cached_property
    def steepness(self) -> float:
        return float(self.ray.steepness(self.alpha))

    @cached_property
    def norm(self) -> float:
        """The gradient's length at the start, in units of the size of the slope."""
        return float(np.linalg.norm(self.ray.Df(self.ray.x)) / -self.ray.curve.df(0.0))

    def verdict(self, key: str, **changes: float) -> bool:
        """Whether a condition holds; with `changes`, whether it would hold with those numbers."""
        names = ("fall", "steepness", "c1", "c2", "c")
        return bool(bands(**{name: getattr(self, name) for name in names} | changes)[key])


Slip = tuple[str, Callable[[Case, str], bool], str]

_NORM = "The slope along p is the dot product of Df with p, not the gradient's length."
_WOLFE_SLIPS: list[Slip] = [
    (
        "omits-armijo",
        lambda case, key: case.verdict(key, fall=1),
        "Your verdicts follow the slope alone, but this condition has two parts.",
    ),
    ("ignores-c2", lambda case, key: case.verdict(key, c2=0.9), "Is the `c2` argument used?"),
    (
        "curvature-never-met",
        lambda case, key: False,
        "No step passes your test. Is the new slope taken at the new point, and is the bound "
        "on the right side of zero? The first slope is negative.",
    ),
]
SLIPS: dict[str, list[Slip]] = {
    "armijo": [
        ("ignores-c1", lambda case, _: case.fall >= 1e-4, "Is the `c1` argument used?"),
        (
            "wrong-sign",
            lambda case, _: case.fall >= -case.c1,
            "Your line rises; the slope is already negative.",
        ),
        ("gradient-norm", lambda case, _: case.fall >= case.c1 * case.norm, _NORM),
        ("gradient-norm", lambda case, _: case.fall >= -case.c1 * case.norm, _NORM),
        (
            "fixed-line",
            lambda case, _: case.fall * case.alpha >= case.c1,
            "The decrease asked for is in proportion to the step.",
        ),
    ],
    "wolfe": [
        *_WOLFE_SLIPS,
        (
            "curvature-reversed",
            lambda case, _: case.verdict("armijo") and case.steepness >= case.c2,
            "You accept just the steps that are still steep. Both slopes there are negative.",
        ),
        (
            "strong-for-weak",
            lambda case, _: case.verdict("strong_wolfe"),
            "The plain Wolfe conditions allow any rising slope.",
        ),
    ],
    "strong_wolfe": [
        *_WOLFE_SLIPS,
        (
            "weak-wolfe",
            lambda case, _: case.verdict("wolfe"),
            "The strong form also rejects a slope that rises steeply.",
        ),
    ],
    "goldstein": [
        (
            "goldstein-band-empty",
            lambda case, _: False,
            "No step passes your test, so your lower line is above your upper one. That happens "
            "if c and 1 - c change places, or with a constant above 1/2: notes that allow "
            "0 < c < 1 have a misprint.",
        ),
        (
            "goldstein-one-line",
            lambda case, _: case.fall >= case.c,
            "You test the upper line only; the lower one rules out short steps.",
        ),
        (
            "goldstein-one-line",
            lambda case, _: case.fall <= 1 - case.c,
            "You test the lower line only; the upper one rules out long steps.",
        ),
        ("ignores-c", lambda case, key: case.verdict(key, c=0.25), "Is the `c` argument used?"),
        (
            "ignores-c",
            lambda case, key: case.verdict(key, c=case.c1),
            "Goldstein's lines have a constant of their own, `c`.",
        ),
    ],
}


def _cases(rng: Random) -> list[Case]:
    """The middle of every stretch between the places where a verdict, right or wrong, changes."""
    cases = []
    for shape, reach, *ranges in (
        ("valley", 3, (0.3, 0.4), (0.6, 0.75), (0.08, 0.15)),
        ("valley", 3, (0.02, 0.06), (0.2, 0.4), (0.35, 0.42)),
        ("hills", 6, (0.15, 0.2), (0.45, 0.6), (0.3, 0.35)),
    ):
        profile = replace(draw_profile(rng, shape), width=rng.uniform(2, 4) / reach**2)
        ray = draw_ray(rng, profile)
        c1, c2, c = (round(rng.uniform(*each), 2) for each in ranges)
        steps = np.linspace(0.01, reach, 600) * profile.width
        falls, slopes = ray.fall(steps), ray.steepness(steps)
        sides = [falls > level for level in (-2 * c1, -c1, 0, c1, 2 * c1, c, 1 - c, 0.25, 0.75)]
        sides += [slopes > level for level in (c2, -c2, 0.9, -0.9)]
        edges = [0, *np.flatnonzero(np.diff(sides).any(0)), len(steps)]
        middles = [(low + high) // 2 for low, high in zip(edges, edges[1:]) if high - low > 5]
        cases += [Case(ray, float(steps[middle]), c1, c2, c) for middle in middles]
    return cases


def _arguments(case: Case) -> list[tuple[Any, ...]]:
    return [(*case.ray.arguments(), case.alpha, case.c1, case.c2, case.c)]


def read_verdicts(result: Any) -> dict[str, bool | None]:
    """Read generously, so that a misspelt key or a tuple does not hide right verdicts."""
    if isinstance(result, list) and len(result) == len(KEYS):
        result = dict(zip(KEYS, result))
    if not isinstance(result, dict):
        result = {}
    loose = {"".join(filter(str.isalpha, key.lower())): value for key, value in result.items()}
    return {key: truth(result.get(key, loose.get(key.replace("_", "")))) for key in KEYS}


def _wrong_verdict(key: str, answers: Sequence[tuple[Case, dict]]) -> Mistake | None:
    wrong = [case for case, said in answers if said[key] != case.verdict(key)]
    if not wrong:
        return None
    # A wrong Armijo test that the Wolfe verdicts build on is one slip, not three.
    inherited = "wolfe" in key and any(said["armijo"] for _, said in answers)
    if inherited and all(
        said[key] == (said["armijo"] and case.verdict(key, fall=1)) for case, said in answers
    ):
        return None
    case, curve = wrong[0], wrong[0].ray.curve
    facts = (
        f"With alpha={case.alpha:.4g}, c1={case.c1}, c2={case.c2} and c={case.c}, f changes by "
        f"{show(curve.f(case.alpha) - curve.f(0.0), 4)} and the slope goes from "
        f"{show(curve.df(0.0), 4)} to {show(curve.df(case.alpha), 4)}, so `{key}` is "
        f"{case.verdict(key)}; you said {not case.verdict(key)}."
    )
    for kind, verdict, hint in SLIPS[key]:
        if all(said[key] == verdict(each, key) for each, said in answers):
            return Mistake(kind, f"{facts} {hint}", [key])
    hint = "Put these numbers into your test. A slope along p is a dot product with p."
    return Mistake(f"wrong-{key.replace('_', '-')}", f"{facts} {hint}", [key])


def _judge(trials: Sequence[Trial[Case]]) -> Iterator[Mistake]:
    runs = [trial.run for trial in trials]
    yield from crashes(runs, "returns")
    answers = [(t.case, read_verdicts(t.run.result)) for t in trials if not t.run.error]
    unread = [key for key in KEYS if all(said[key] is None for _, said in answers)]
    for run in (run for run in runs if not run.error):
        given = run.result if isinstance(run.result, dict) else {}
        if any(truth(given.get(key)) is None for key in KEYS):
            yield wrong_shape(run, WANTED, "returns", *unread)
    if unread == list(KEYS):
        return
    if unused := never_called(runs, "f") or never_called(runs, "Df"):
        yield unused
        return
    wrong = list(
        found(
            *(
                _wrong_verdict(key, [pair for pair in answers if pair[1][key] is not None])
                for key in KEYS
            )
        )
    )
    spoilt = [key for mistake in wrong for key in mistake.costs]
    if wrong and wrong[0].id == "gradient-norm":  # every rule uses that slope
        wrong = [replace(wrong[0], costs=spoilt)]
    changed = changed_input(runs, {2: "x", 3: "p"}, "returns", *spoilt)
    yield from [changed] if changed else wrong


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
    _arguments,
    _judge,
    budget=2_000,
)
