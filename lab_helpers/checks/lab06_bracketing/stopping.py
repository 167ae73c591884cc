"""The cases for `bracket_and_search`, each with tolerances that tell its stopping rules apart."""

from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass, replace
from functools import partial
from random import Random

from lab_helpers.checks.lab06_bracketing.walk import Cliff, Ramp, Walk, draw_walk
from lab_helpers.problems import PHI, draw_curve, draw_until

GOLDEN_PASSES = 22  # followed this far; every case stops well before
Point = tuple[float, float]  # x and f(x)
Bracket = tuple[Point, Point, Point]


@dataclass(frozen=True)
class Case:
    walk: Walk
    points: Sequence[float]  # every point due, in order
    brackets: Sequence[Bracket]  # the walk's, then one for each golden pass
    xtol: float = 1e-9
    ftol: float = 0.0
    rtol: float = 1e-13

    @property
    def passes(self) -> int:
        return Rule().stop(self) or 0

    def best(self, passes: int) -> float:
        return min(self.points[: passes + 2], key=self.walk.curve.f)


def _mean(bracket: Bracket) -> float:
    return sum(value for _, value in bracket) / 3


@dataclass(frozen=True)
class Rule:
    """The contract's stopping tests, with a knob for each way of getting them wrong."""

    x_size: Callable[[float], float] = abs
    f_size: Callable[[float], float] = abs
    watched: Callable[[Bracket], float] = _mean
    change_size: Callable[[float], float] = abs
    running: int = 2
    resets: bool = True
    values_on: Callable[[float], bool] = bool  # given ftol
    either: Callable[[Sequence[bool]], bool] = any
    scale: float = 1.0  # of both tolerances

    def stop(self, case: Case) -> int | None:
        """The pass that meets this rule, if it is among those followed."""
        streak = 0
        for k, (old, new) in enumerate(zip(case.brackets, case.brackets[1:]), 1):
            (a, _), (x, fx), (b, _) = new
            change = self.change_size(self.watched(new) - self.watched(old))
            small = change <= self.scale * (case.ftol + case.rtol * self.f_size(fx))
            streak = streak + 1 if small else 0 if self.resets else streak
            tests = [b - a <= self.scale * (case.xtol + case.rtol * self.x_size(x))]
            tests += [streak >= self.running] * self.values_on(case.ftol)
            if self.either(tests):
                return case.walk.advances + k
        return None


_NO_RTOL = (
    "Is `rtol` used in both tests? A fixed relative tolerance such as 1e-16 is finer than the "
    "computer's numbers, and adds nothing."
)
_SIGN = "The relative part needs a size: x and f(x) can be negative."
WRONG_RULES: list[tuple[str, Rule, str]] = [
    ("one-small-change", Rule(running=1), "One small change can be luck; it takes two running."),
    ("streak-not-reset", Rule(resets=False), "A large change must start the count again."),
    ("ftol-zero-not-off", Rule(values_on=lambda _: True), "`ftol=0` turns the test on values off."),
    ("ignores-ftol", Rule(values_on=lambda _: False), "The test on values never stops it."),
    ("needs-both-tests", Rule(either=all), "Either test is enough by itself."),
    ("ignores-rtol", Rule(x_size=lambda _: 0, f_size=lambda _: 0), _NO_RTOL),
    ("ignores-rtol", Rule(x_size=lambda _: 0), _NO_RTOL),
    ("ignores-rtol", Rule(f_size=lambda _: 0), _NO_RTOL),
    ("signed-tolerance", Rule(x_size=float, f_size=float), _SIGN),
    ("signed-tolerance", Rule(x_size=float), _SIGN),
    ("signed-tolerance", Rule(f_size=float), _SIGN),
    ("signed-change", Rule(change_size=float), "The mean falls; the test is on the change's size."),
    ("watches-best-value", Rule(watched=lambda each: each[1][1]), "Watch the mean of all three."),
    (
        "sum-for-mean",
        Rule(watched=lambda each: 3 * _mean(each)),
        "That fits the sum, not the mean.",
    ),
]


def _narrow(walk: Walk, bracket: Bracket) -> tuple[float, Bracket]:
    """One golden pass: the new point, and the bracket around the best of the four."""
    (a, _), (m, _), (b, _) = bracket
    x = m + (max(a - m, b - m, key=abs)) / PHI**2
    four = sorted([*bracket, (x, float(walk.curve.f(x)))])
    low, middle, high = four[:3] if four[1][1] < four[2][1] else four[1:]
    return x, (low, middle, high)


def _follow(walk: Walk, minimum: float) -> Case | None:
    points = walk.points
    low, middle, high = sorted((x, float(walk.curve.f(x))) for x in points[-3:])
    brackets = [(low, middle, high)]
    for k in range(GOLDEN_PASSES):
        x, bracket = _narrow(walk, brackets[-1])
        heights = [walk.curve.f(each) - minimum for each in (x, brackets[-1][1][0])]
        if k < 16 and min(heights) > 0.9 * max(heights):  # too near a tie
            return None
        points.append(x)
        brackets.append(bracket)
    return Case(walk, points, brackets)


def _draw(rng: Random, kind: str, heading: int, turns: bool, side: int) -> Case | None:
    """The minimizer and the minimum both have the sign of `side`."""
    curve = replace(draw_curve(rng, side=side), minimum=side * rng.uniform(1, 5))
    curve = Cliff(*astuple(curve)) if kind == "values" else curve
    walk = draw_walk(rng, rng.randint(4, 6), PHI, heading, turns, curve)
    case = _follow(walk, curve.minimum) if walk else None
    if case is None:
        return None
    k = rng.randint(7, 11)
    (a, _), (x, fx), (b, _) = case.brackets[k]
    span = 1.27 * (b - a)
    change = 1.3 * abs(_mean(case.brackets[k]) - _mean(case.brackets[k - 1]))
    tolerances = {
        "length": {"xtol": span},
        "length, both on": {"xtol": span, "ftol": 1e-13},
        "relative length": {"rtol": span / abs(x)},
        "values": {"ftol": change},
        "relative values": {"ftol": 1e-13, "rtol": change / abs(fx)},
    }[kind]
    rounded = {name: float(f"{value:.2g}") for name, value in tolerances.items()}
    case = replace(case, **rounded)  # type: ignore[arg-type]
    # Far enough in that it does not matter on which pass the tests are first made.
    late = (Rule(running=1, scale=2).stop(case) or 0) > case.walk.advances + 3
    if not late or any(Rule(scale=scale).stop(case) != case.passes for scale in (0.85, 1.15)):
        return None
    exposed = {"streak-not-reset", "watches-best-value", "sum-for-mean"} if kind == "values" else ()
    stops = [rule.stop(case) for name, rule, _ in WRONG_RULES if name in exposed]
    if exposed and Rule(change_size=float).stop(case) in stops:
        return None
    return case if case.passes not in stops else None


def draw_cases(rng: Random) -> list[Case]:
    plans = (
        ("length", 1, False, 1),
        ("values", -1, True, 1),
        ("relative length", 1, True, -1),
        ("relative values", -1, False, -1),
        ("relative length", -1, False, 1),
        ("relative values", 1, True, 1),
        ("length, both on", 1, False, -1),
    )
    ramp = Walk(Ramp(-rng.uniform(1, 3)), round(rng.uniform(2, 5), 2), 0.5, PHI, 0)
    return [
        *(draw_until(partial(_draw, rng, *plan)) for plan in plans),
        Case(ramp, [], [], ftol=1e-6),
    ]
