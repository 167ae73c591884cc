"""The figures at the top of the class report."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from lab_grader.records import Student
from lab_helpers.checks.model import Result
from lab_helpers.checks.scoring import NOT_WRITTEN


@dataclass(frozen=True)
class Spread:
    """The exercise points of the graded students. What a person added or set stays out."""

    median: float
    mean: float
    lowest: float
    highest: float
    out_of: float
    bands: list[int]  # students with 0-9% of the points, 10-19%, ..., 90-99%, and 100%


@dataclass(frozen=True)
class PassRate:
    exercise: str
    statuses: Counter[str]
    students: int
    mean: float
    out_of: float


@dataclass
class CommonMistake:
    exercise: str
    id: str
    sample: str
    students: list[Student] = field(default_factory=list)


def spread(graded: Sequence[Student]) -> Spread | None:
    if not graded:
        return None
    points, bands = [], [0] * 11
    for student in graded:
        earned, most = student.exercise_score, student.exercise_max
        tenths = int(round(10 * earned / most, 6)) if most else 10
        bands[min(max(tenths, 0), 10)] += 1
        points.append(earned)
    points.sort()
    out_of = max(student.exercise_max for student in graded)
    return Spread(
        statistics.median(points), sum(points) / len(points), points[0], points[-1], out_of, bands
    )


def pass_rates(graded: Sequence[Student]) -> list[PassRate]:
    by_exercise: dict[str, list[Result]] = defaultdict(list)
    for student in graded:
        for name, result in student.exercises.items():
            by_exercise[name].append(result)
    return [
        PassRate(
            name,
            Counter(result.status for result in results),
            len(results),
            sum(result.score for result in results) / len(results),
            results[0].max_score,
        )
        for name, results in by_exercise.items()
    ]


def common_mistakes(graded: Sequence[Student]) -> list[CommonMistake]:
    """Commonest first. An exercise that was not written gives nothing to reteach."""
    found: dict[tuple[str, str], CommonMistake] = {}
    for student in graded:
        for name, result in student.exercises.items():
            for kind, message in {each.id: each.message for each in result.mistakes}.items():
                if kind != NOT_WRITTEN:
                    common = found.setdefault((name, kind), CommonMistake(name, kind, message))
                    common.students.append(student)
    return sorted(found.values(), key=lambda common: -len(common.students))
