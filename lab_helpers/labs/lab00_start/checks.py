"""Lab 0: one practice exercise, with no points."""

from collections.abc import Iterator, Sequence

from lab_helpers.checks.model import Criterion, Exercise, Mistake, Trial
from lab_helpers.checks.rules import crash, distance, number, show, wrong_shape
from lab_helpers.problems import Variation

Interval = tuple[float, float]


def _cases(rng: Variation) -> list[Interval]:
    right, left = rng.randint(2, 9), -rng.randint(11, 19)
    return [(right, right + 6), (left, left + 3)]


def _judge(trials: Sequence[Trial[Interval]]) -> Iterator[Mistake]:
    for trial in trials:
        (a, b), middle = trial.case, number(trial.run.result)
        if trial.run.error:
            yield crash(trial.run, "middle")
        elif middle is None:
            yield wrong_shape(trial.run, "one number", "middle")
        elif distance(middle - a, b - middle) > 1e-9:
            facts = f"For [{show(a)}, {show(b)}] your function returned {show(middle)}"
            if distance(2 * middle, b - a) < 1e-9:
                hint = "That is half the length. It is the midpoint only when a = 0."
                yield Mistake("half-length", f"{facts}. {hint}", ["middle"], run=trial.run)
            else:
                message = f"{facts}, which is not halfway between the ends."
                yield Mistake("not-midway", message, ["middle"], run=trial.run)


EXERCISES = [
    Exercise(
        "midpoint",
        [Criterion("middle", "Returns the point halfway between a and b", 0)],
        _cases,
        lambda interval: [interval],
        _judge,
    )
]
