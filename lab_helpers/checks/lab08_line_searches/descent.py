"""`steepest_descent`: handed a simple line search that records what it is asked."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from random import Random
from typing import Any

import numpy as np

from lab_helpers.checks.model import Criterion, Departure, Exercise, Mistake, Trial
from lab_helpers.checks.rules import (
    TRIPLE,
    Triple,
    changed_input,
    crash,
    distance,
    found,
    never_called,
    numbers,
    plural,
    read_triple,
    show,
    wrong_shape,
)
from lab_helpers.problems import Bowl, draw_bowl, draw_until
from lab_helpers.tracing import Run, Watched

NO_CAP = 45
SLACK = 1e-9
CLEARANCE = 1.03  # between a tolerance and the gradients on either side of it


@dataclass(frozen=True)
class Case:
    bowl: Bowl
    x0: tuple[float, ...]
    fixed: bool  # one step for every pass, or a fraction of the best step on a quadratic
    tol: float = 0.0

    def step(self, p: Any) -> float:
        if self.fixed or not np.any(p):
            return 1.4 / max(self.bowl.curvatures)
        return float(0.8 * np.dot(p, p) / np.dot(p, np.multiply(p, self.bowl.curvatures)))

    def line_search(
        self, f: Any = None, Df: Any = None, x: Any = None, p: Any = None, *more: Any
    ) -> float:
        if more or p is None or not (callable(f) and callable(Df)) or np.ndim(Df(x)) != 1:
            raise TypeError("line_search takes the functions f and Df, then x and p")
        return self.step(p)

    @cached_property
    def path(self) -> np.ndarray:
        """The rule for one pass, applied again and again."""
        points = [np.array(self.x0)]
        for _ in range(NO_CAP + 1):
            p = -self.bowl.Df(points[-1])
            points.append(points[-1] + self.step(p) * p)
        return np.array(points)

    def norms(self, order: float = 2) -> np.ndarray:
        gradients = (self.path - self.bowl.minimizer) * self.bowl.curvatures
        return np.linalg.norm(gradients, order, axis=1)

    def first(self, sizes: np.ndarray) -> int:
        """The first pass that brings a size down to `tol`."""
        return int(next(iter(np.flatnonzero(sizes[:NO_CAP] <= self.tol)), NO_CAP))

    @cached_property
    def passes(self) -> int:
        return self.first(self.norms())

    @property
    def caps(self) -> list[int]:
        n = self.passes
        return [NO_CAP, 2, 3, n - 1, n, n + 1] if n else [NO_CAP]


def _moves(case: Case) -> np.ndarray:
    return np.append(np.inf, np.linalg.norm(np.diff(case.path, axis=0), axis=1))


_NORM = "The test is on the 2-norm: the square root of the sum of squares."
WRONG_STOPS: list[tuple[str, Callable[[Case], int], str]] = [
    (
        "stops-late",
        lambda case: case.passes + 1,
        "It is always one pass late. Does the test look at the gradient at the newest point?",
    ),
    ("wrong-norm", lambda case: case.first(case.norms() ** 2), _NORM),
    ("wrong-norm", lambda case: case.first(case.norms(np.inf)), _NORM),
    ("wrong-norm", lambda case: case.first(case.norms(1)), _NORM),
    (
        "stops-on-step",
        lambda case: case.first(_moves(case)),
        "That is when the move is that short.",
    ),
    ("ignores-tol", lambda case: replace(case, tol=1e-6).passes, "Is the `tol` argument used?"),
]


def _draw(rng: Random, dimension: int, fixed: bool, just_over: bool) -> Case | None:
    curvatures = tuple(rng.uniform(4, 7) * (1 + k) for k in range(dimension))
    bowl = replace(draw_bowl(rng, dimension), curvatures=curvatures, quartic=0.0)
    x0 = tuple(centre + rng.choice((-1, 1)) * rng.uniform(1, 3) for centre in bowl.minimizer)
    case = Case(bowl, x0, fixed)
    norms = case.norms()
    n = replace(case, tol=10 ** rng.uniform(-3, -2)).passes
    tol = norms[n] * CLEARANCE if just_over else norms[:n].min() / CLEARANCE
    case = replace(case, tol=float(tol))
    if not 6 <= n <= 25 or case.passes != n or abs(np.log(norms / tol)).min() < 0.02:
        return None
    # A tolerance just over the last gradient shows up a larger norm; just under, a smaller one.
    other = case.first(case.norms(1 if just_over else np.inf))
    return case if other != n and case.first(_moves(case)) < n else None


def _cases(rng: Random) -> list[Case]:
    kinds = (2, False, True), (3, True, False), (4, False, False)
    cases = [draw_until(partial(_draw, rng, *kind)) for kind in kinds]
    # The fixed step shortens every gradient, so one needless pass still meets the test.
    return [*cases, replace(cases[1], x0=tuple(cases[1].path[cases[1].passes + 2].tolist()))]


def _arguments(case: Case) -> list[tuple[Any, ...]]:
    functions = Watched("f", case.bowl.f, "vector"), Watched("Df", case.bowl.Df, "vector")
    search = Watched("line_search", case.line_search, "arguments")
    return [(*functions, np.array(case.x0), search, case.tol, cap) for cap in case.caps]


@dataclass(frozen=True)
class Seen:
    """One run: its `maxiter`, what it returned, and which pass of the rule gives that x."""

    case: Case
    cap: int
    run: Run
    said: Triple
    place: int | None


def _read(case: Case, cap: int, run: Run) -> Seen:
    size = len(case.x0)
    said = read_triple(run.result, size)
    if said.x is None:
        return Seen(case, cap, run, said, None)
    places = np.flatnonzero(abs(case.path - said.x).max(1) <= SLACK).tolist()
    # Converged points look alike; among those, trust the function's own count.
    place = min(places, key=lambda k: abs(k - (said.passes or 0)), default=None)
    return Seen(case, cap, run, said, place)


def _wrong_pass(full: Seen) -> Mistake | None:
    """The first call of the line search that is not from the rule's point along the rule's p."""
    case, size = full.case, len(full.case.x0)
    calls = full.run.points("line_search")
    calls = [call for call, before in zip(calls, [None, *calls]) if call != before]
    asked = [[numbers(each, size) for each in call] for call in calls if len(call) == 2]
    for k, ((x, p), due) in enumerate(zip(asked[: case.passes], case.path.tolist())):
        downhill = (-case.bowl.Df(due)).tolist()
        if distance(x, due) > SLACK:
            kind = "wrong-update"
            text = (
                f"Pass {k + 1} should start from {show(due)}; yours asked the line search about "
                f"{show(x)}. Each pass moves x by the step that it was given, times p."
            )
        elif distance(p, downhill) > 100 * SLACK:
            kind, hint = "wrong-direction", "It is minus the gradient at the newest point."
            if distance(p, np.negative(downhill).tolist()) < 100 * SLACK:
                kind, hint = "wrong-sign", "The gradient itself points uphill."
            elif abs(distance(p, [0.0] * size) - 1) < SLACK:
                kind, hint = "unit-direction", "Do not scale it to length 1."
            text = f"In pass {k + 1}, p should be {show(downhill)}; yours was {show(p)}. {hint}"
        else:
            continue
        yours = [x[0] for x, _ in asked[: k + 3] if x]
        path = Departure("first coordinate", case.path[: k + 3, 0].tolist(), yours)
        return Mistake(kind, text, ["steps"], departure=path)
    return None


def _wrong_stop(fulls: Sequence[Seen], stops: list[int]) -> Mistake | None:
    wrong = [(each.case, stop) for each, stop in zip(fulls, stops) if stop != each.case.passes]
    if not wrong:
        return None
    case, stop = wrong[0]
    facts = (
        f"With tol={case.tol:.3g}, the gradient's 2-norm first meets the test after pass "
        f"{case.passes} ({case.norms()[case.passes]:.3g}), but your function stopped after "
        f"pass {stop}."
    )
    for kind, rule, hint in WRONG_STOPS:
        if stops == [rule(each.case) for each in fulls]:
            return Mistake(kind, f"{facts} {hint}", ["stop"])
    return Mistake(
        "wrong-stop", f"{facts} Compare that norm, and nothing else, with `tol`.", ["stop"]
    )


def _control(ladders: Sequence[Sequence[Seen]]) -> Iterator[Mistake]:
    """The loop around passes that are right, judged against the function's own stop and limit."""
    fulls = [ladder[0] for ladder in ladders]
    if all(each.place == each.case.passes - 1 == (each.said.passes or 0) - 1 for each in fulls):
        yield Mistake(
            "returns-previous",
            f"Your function counts {fulls[0].said.passes} passes, rightly, but returns the point "
            "from the pass before. Return the newest one.",
            ["returns"],
        )
        return
    stops = [each.place or 0 for each in fulls]
    yield from found(_wrong_stop(fulls, stops))
    for ladder, stop in zip(ladders, stops):
        short = next((s for s in ladder[1:3] if s.place not in (None, min(s.cap, stop))), None)
        if short:
            made = short.place or 0
            kinds = {-1: "one-pass-short", 1: "one-pass-over"}
            yield Mistake(
                kinds.get(made - short.cap, "ignores-maxiter"),
                f"With maxiter={short.cap} your function returned the point after "
                f"{plural(made, 'pass')}. Count how many times your loop can run.",
                ["limit"],
            )
        for each in ladder[: 1 if short else None]:
            if each.place is not None:
                yield from _flag_and_count(each, each.place, stop)


def _flag_and_count(seen: Seen, made: int, stop: int) -> Iterator[Mistake]:
    case, said = seen.case, seen.said
    facts = (
        f"With tol={case.tol:.3g} and maxiter={seen.cap} your function made {plural(made, 'pass')}"
    )
    # True to the contract's test or to its own: a wrong test is charged elsewhere.
    fair = {None, made >= case.passes, made >= stop}
    if said.converged not in fair and stop < NO_CAP:
        hint = " Meeting the test on the last allowed pass counts." * (made == seen.cap == stop)
        yield Mistake(
            "wrong-flag",
            f"{facts}, which leaves a gradient of norm {case.norms()[made]:.3g}, yet it reported "
            f"{said.converged}.{hint}",
            ["flag"],
        )
    if said.passes not in (None, made) and stop < NO_CAP:
        yield Mistake(
            "count-too-low" if said.passes == made - 1 else "wrong-count",
            f"{facts} but reported {said.passes}. Count each update of x once.",
            ["count"],
        )


def _judge(trials: Sequence[Trial[Case]]) -> Iterator[Mistake]:
    *ladders, (arrived,) = (
        [_read(trial.case, cap, run) for cap, run in zip(trial.case.caps, trial.runs)]
        for trial in trials
    )
    seen = [each for ladder in ladders for each in ladder]
    runs, fulls = [each.run for each in seen], [ladder[0] for ladder in ladders]
    if unused := never_called(runs, "line_search"):
        looped = fulls[0].run.count("Df") > 3 and fulls[0].said.in_order
        yield replace(unused, costs=["steps", "stop", "limit", "count"]) if looped else unused
        return
    if all(each.run.count("line_search") <= 1 for each in fulls):
        yield (
            crash(fulls[0].run)
            if fulls[0].run.error
            else Mistake(
                "no-search",
                f"Your function returned {show(fulls[0].run.result)} after one pass at most. Is a "
                "`return` in the loop reached at once, or is the test the wrong way round?",
            )
        )
        return
    astray = next(found(*map(_wrong_pass, fulls)), None)
    if astray and len({run.count("line_search") for run in runs}) == 1:  # nor does it heed limits
        astray = replace(astray, costs=["steps", "stop", "limit"])
    yield from found(astray, changed_input(runs, {2: "x0"}, "returns"))
    for each in [*seen, arrived]:
        if each.run.error and not astray:
            when = " from a start that meets the test" if each is arrived else ""
            when = when or f" with maxiter={each.cap}"
            yield crash(each.run, "stop" if each.cap == NO_CAP else "limit", when=when)
        elif not each.run.error and not each.said.in_order:
            costs = ["flag"] * all(s.said.converged is None for s in seen)
            costs += ["count"] * all(s.said.passes is None for s in seen)
            costs += ["stop", "limit"] * all(s.said.x is None for s in seen)
            yield wrong_shape(each.run, TRIPLE, "returns", *costs)
    if astray or any(each.said.x is None for each in fulls):
        return
    if lost := next((s for s in seen if s.said.x is not None and s.place is None), None):
        due = lost.case.path[min(lost.cap, lost.case.passes)].tolist()
        yield Mistake(
            "wrong-estimate",
            f"Your passes are right, but you returned x = {show(lost.said.x, 10)} where the "
            f"newest point is {show(due, 10)}. Return that point, unrounded.",
            ["returns"],
        )
        return
    mistakes = list(_control(ladders))
    yield from mistakes
    # The test may come before the first pass or after it.
    if not mistakes and arrived.said.in_order and arrived.place is not None:
        yield from _flag_and_count(arrived, arrived.place, 0)


EXERCISE = Exercise(
    "steepest_descent",
    [
        Criterion("steps", "Each pass goes along -Df(x) by the line search's step", 4),
        Criterion("stop", "Stops once the gradient's 2-norm is at most tol", 2),
        Criterion("limit", "Makes maxiter passes at most, and may use them all", 1),
        Criterion("flag", "Says truly whether it converged", 1),
        Criterion("count", "Counts its passes", 1),
        Criterion("returns", "Returns (x, converged, iterations), and leaves x0 unchanged", 1),
    ],
    _cases,
    _arguments,
    _judge,
    budget=2_000,
)
