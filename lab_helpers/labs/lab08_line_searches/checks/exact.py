"""`exact_step`: the secant method of Lab 3, on the directional derivative."""

from dataclasses import dataclass
from functools import cached_property

from lab_helpers.checks import loops
from lab_helpers.checks.common import leaves_unchanged, returns_one_number
from lab_helpers.checks.model import Arguments, Criterion, Mistake, View
from lab_helpers.checks.paths import Iteration, Progress, follow, goes_to, side_by_side, wrong_step
from lab_helpers.checks.promises import NOT_TESTED, Promise, Slip, Trace, Verdict, exercise
from lab_helpers.checks.rules import among, crash, distance, first_number, numbers
from lab_helpers.labs.lab03_secant.checks import secant_zero
from lab_helpers.labs.lab08_line_searches.checks.rays import Ray
from lab_helpers.problems import EXPONENTIAL, QUARTIC, Curve, Variation
from lab_helpers.wording import plural, show_apart

TIGHT_TOL, LOOSE_TOL = 1e-8, 1e-2
PLENTY, TOO_FEW = 60, 2
SLACK = 1e-6
ITERATIONS_FOLLOWED = 4  # after these, sound stopping tests differ


@dataclass(frozen=True)
class Problem:
    ray: Ray
    alpha1: float
    stretch: float

    @cached_property
    def paths(self) -> list[list[Iteration]]:
        """Either starting step may be taken as the newer one."""
        paths = []
        for old, new in ((0.0, self.alpha1), (self.alpha1, 0.0)):
            path, needed = [], self.alpha1
            while abs(new - old) > TIGHT_TOL / 10:
                old, new = new, secant_zero(self.ray.curve, old, new)
                path.append(Iteration([needed], new, SLACK))
                needed = new
            paths.append(path)
        return paths


def cases(vary: Variation) -> list[Problem]:
    """No safeguard has cause to act, and the first iterates are far apart."""
    return [
        Problem(Ray(curve.varied(vary), dimension), vary.x(alpha1), vary.stretch)
        for curve, dimension, alpha1 in (
            (Curve(EXPONENTIAL, 1.4, 1.7, 8, -1), 2, 0.2),
            (Curve(QUARTIC, 1.5, -1.4, 8, 4), 2, 0.2),
            (Curve(EXPONENTIAL, 1.2, 1.4, 9, -3), 3, 0.27),
        )
    ]


def arguments(case: Problem) -> list[Arguments]:
    _, Df, x, p = case.ray.arguments()
    return [
        (Df, x, p, case.alpha1, float(f"{tol * case.stretch:.12g}"), maxiter)
        for tol, maxiter in ((TIGHT_TOL, PLENTY), (LOOSE_TOL, PLENTY), (TIGHT_TOL, TOO_FEW))
    ]


class ExactStepTrace(Trace):
    case: Problem

    @cached_property
    def tried(self) -> list[float]:
        return self.case.ray.tried(self.run)

    @cached_property
    def progress(self) -> Progress:
        followed = (follow(self.tried[:PLENTY], path) for path in self.case.paths)
        return max(followed, key=lambda each: min(each.reached, ITERATIONS_FOLLOWED))

    @property
    def astray(self) -> bool:
        """A search that stops too soon is still on the path, unless it goes round in place."""
        is_stuck = self.run.error or self.run.count("Df") > 4 * len(self.tried) + 4
        has_left = self.progress.rest or is_stuck or not self.tried
        return self.progress.reached < ITERATIONS_FOLLOWED and bool(has_left)

    @cached_property
    def step(self) -> float | None:
        """The step returned, also if it comes first in a tuple or as the point that it leads to."""
        _, x, p, *_ = self.args
        if point := numbers(self.result, len(x)):
            for step in self.case.ray.steps_to([point]):
                if distance(point, (x + step * p).tolist()) < SLACK:
                    return step
        return first_number(self.run)

    @property
    def solved(self) -> bool:
        return distance(first_number(self.siblings[0].run), self.case.ray.curve.minimizer) < 1e-3

    def view(self) -> View:
        path, (*_, tol, maxiter) = self.progress.path, self.args
        stop = next(k for k, each in enumerate(path, 1) if abs(each.points[0] - each.result) < tol)
        expected = min(stop, maxiter)
        made = len(self.tried) - among(self.step, self.tried[-1:], 1e-12)
        has_arrived = maxiter > stop and distance(self.step, self.case.ray.curve.minimizer) < tol
        if has_arrived or self.result is None or (self.astray and self.progress.rest):
            made = expected
        view = side_by_side(
            self, self.progress, expected=expected, made=made, result=path[expected - 1].result,
            last_column="the rule's next step length",
        )  # fmt: skip
        return view._replace(curve=self.case.ray.curve.f, label="step length tried")


def takes_secant_steps(search: ExactStepTrace) -> Verdict:
    if search is not search.siblings[0]:
        return NOT_TESTED
    if search.astray:
        needs = f"Iteration {search.progress.reached + 1} needs the slope at the step length"
        return wrong_step(search.run, search.progress, needs)
    return None if len(search.tried) >= 3 else NOT_TESTED


def finds_the_step(search: ExactStepTrace) -> Verdict:
    """Only accuracy and effort are judged, so a test on the slope or a relative one passes too."""
    tight, _, capped = search.siblings
    if search is capped or (search.step is None and not search.run.error):
        return NOT_TESTED
    minimizer = search.case.ray.curve.minimizer
    if distance(search.step, minimizer) <= (SLACK if search is tight else 5 * LOOSE_TOL):
        return None
    yours, expected = show_apart(search.step, minimizer)
    return f"Your function returned {yours}, but the slope is zero at {expected}."


def heeds_tol(search: ExactStepTrace) -> Verdict:
    tight, loose, _ = search.siblings
    if search is not loose or loose.run.count("Df") < tight.run.count("Df"):
        return None
    return Mistake(
        "ignores-tol",
        f"Your function called `Df` {loose.run.count('Df')} times with a `tol` of about 0.01, and "
        "no more often with one a million times smaller.",
    )


def keeps_to_maxiter(search: ExactStepTrace) -> Verdict:
    """The iterations made are read from where its result stands among its own steps."""
    tight, _, capped = search.siblings
    if search is not capped or tight.run.error or len(tight.tried) < TOO_FEW + 2:
        return NOT_TESTED
    if capped.run.error:
        return None if capped.run.raised(RuntimeError) else crash(capped.run)
    made = next((k for k, x in enumerate(tight.tried) if distance(capped.step, x) < 1e-9), None)
    if made is None and capped.run.calls != tight.run.calls:
        return NOT_TESTED
    if made == TOO_FEW:
        return None
    words = "as many iterations as without it" if made is None else plural(made, "iteration")
    return Mistake(
        "under-maxiter" if made is not None and made < TOO_FEW else "over-maxiter",
        f"With maxiter={TOO_FEW} your function's result came from {words}.",
    )


def step_reversed(search: ExactStepTrace) -> list[float]:
    last = search.progress.path[search.progress.last_right]
    return [2 * last.points[0] - last.result, -last.result]


def line_through_step_zero(search: ExactStepTrace) -> list[float]:
    last = search.progress.path[search.progress.last_right]
    return [secant_zero(search.case.ray.curve, 0.0, last.points[0])]


STEP_SLIPS = [
    Slip("ignores-alpha1", "That is not `alpha1`.", goes_to(lambda search: [1e-3])),
    Slip("wrong-sign", "That fits a sign that is the wrong way round.", goes_to(step_reversed)),
    Slip(
        "keeps-oldest-point",
        "That line goes through an older point; each iteration uses the newest two.",
        goes_to(line_through_step_zero),
    ),
]

EXERCISE = exercise(
    "exact_step",
    [
        Criterion("steps", "Takes secant steps on the slope along p", 4),
        Criterion("stop", "Finds the step length to within tol, and then stops", 2),
        loops.LIMIT,
        Criterion("returns", "Returns the step length, and leaves x and p unchanged", 1),
    ],
    cases,
    [
        leaves_unchanged("returns", {1: "x", 2: "p"}),
        Promise("steps", takes_secant_steps, STEP_SLIPS),
        returns_one_number("the step length"),
        Promise("stop", finds_the_step),
        Promise("stop", heeds_tol),
        Promise("limit", keeps_to_maxiter),
    ],
    trace=ExactStepTrace,
    arguments=arguments,
    goal="returns the step length at which the slope is zero",
    keywords=("alpha1", "tol", "maxiter"),
    budget=2_000,
)
