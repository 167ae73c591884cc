"""The instructor's own points for exercises and tasks, from `--points NAME=N`."""

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import replace

from lab_grader.errors import UserError
from lab_grader.spreadsheet import number
from lab_helpers.checks import exercises, graded_labs
from lab_helpers.checks.model import Mistake, Result, tidy
from lab_helpers.checks.scoring import NOT_WRITTEN, missing

Points = Mapping[str, float]
MOST_POINTS = 10_000


def amount(text: str, option: str) -> float:
    points = number(text)
    if points is None or not 0 <= points <= MOST_POINTS or tidy(points) != points:
        raise UserError(
            f"{option} takes points from 0 to {MOST_POINTS}, with at most two decimals, not "
            f"{text!r}."
        )
    return tidy(points)


def read_points(options: Sequence[str]) -> dict[str, float]:
    points: dict[str, float] = {}
    for option in options:
        name, equals, value = (part.strip() for part in option.partition("="))
        if not equals:
            raise UserError(f"--points takes NAME=N, such as golden_section=6, not {option!r}.")
        if lab_of(name) is None:
            near = difflib.get_close_matches(name, [*_exercise_labs(), *_task_labs()], 3, 0.5)
            hint = f" Did you mean {' or '.join(near)}?" if near else ""
            raise UserError(f"--points: no graded exercise or task is called {name!r}.{hint}")
        if points.setdefault(name, amount(value, "--points")) != amount(value, "--points"):
            raise UserError(f"--points gives {name} two different values.")
    return points


def require_fit(
    asked: Points, points: Points, labs: Sequence[int], written: float | None = None
) -> None:
    """Refuse points just `asked` for another lab, and a scheme that leaves nothing to earn."""
    for name in asked:
        if lab_of(name) not in labs and asked[name]:
            raise UserError(
                f"--points: {name} is in Lab {lab_of(name)}, which is not being graded."
            )
    if not written and not unanswered(labs, within(points, labs)):
        raise UserError("--points leaves nothing to grade.")


def remarks(points: Points, labs: Sequence[int]) -> list[str]:
    used = within(points, labs)
    listed = " ".join(f"{name}={each:g}" for name, each in used.items())
    found = [f"Your own points: {listed}."] if used else []
    return found + [
        f"Not used: --points {name}={each:g}, which is in no lab that was graded."
        for name, each in points.items()
        if each and name not in used
    ]


def lab_of(name: str) -> int | None:
    return _exercise_labs().get(name) or _task_labs().get(name)


def within(points: Points, labs: Sequence[int]) -> dict[str, float]:
    return {name: each for name, each in points.items() if lab_of(name) in labs}


def task_points(points: Points) -> dict[str, float]:
    """The tasks that carry points. Only their checks are run."""
    return {name: each for name, each in points.items() if each and name not in exercises()}


def unanswered(labs: Sequence[int], points: Points) -> dict[str, Result]:
    """All that is graded, each with its result for a student who has not answered it."""
    results = {
        each.name: missing(each, f"No function called `{each.name}` was found.")
        for lab in labs
        for each in graded_labs()[lab].exercises
        if points.get(each.name) != 0
    }
    for name, worth in task_points(points).items():
        absent = Mistake(NOT_WRITTEN, f"No answer to the task `{name}` was found.")
        results[name] = Result(name, "missing", 0, worth, [], [absent])
    return results


def maximum(labs: Sequence[int], points: Points) -> float:
    return tidy(
        sum(points.get(name, each.max_score) for name, each in unanswered(labs, points).items())
    )


def rescaled(result: Result, points: Points) -> Result:
    if result.name not in points:
        return result
    factor = points[result.name] / result.max_score
    criteria = [
        replace(mark, score=tidy(mark.score * factor), max_score=tidy(mark.max_score * factor))
        for mark in result.criteria
    ]
    worth = tidy(points[result.name])
    return replace(result, score=tidy(result.score * factor), max_score=worth, criteria=criteria)


def _exercise_labs() -> dict[str, int]:
    return {each.name: number for number, lab in graded_labs().items() for each in lab.exercises}


def _task_labs() -> dict[str, int]:
    from lab_grader.course.prompts import prompts  # most runs give no task any points
    from lab_helpers.tasks import all_tasks

    return {name: prompts()[name].lab for name in all_tasks() if name in prompts()}
