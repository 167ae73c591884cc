"""What an assignment is out of: its labs, their exercises, and the instructor's own points."""

import difflib
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from lab_grader.errors import UserError
from lab_grader.sheets import number
from lab_helpers.checks import exercises, graded_labs
from lab_helpers.checks.model import Mistake, Result, tidy
from lab_helpers.checks.scoring import NOT_WRITTEN, missing

Points = Mapping[str, float]
MOST_POINTS = 10_000
WRONG_LAB = "they did not answer this lab"  # why a zero is held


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
            near = difflib.get_close_matches(name, [*exercise_labs(), *_task_labs()], 3, 0.5)
            hint = f" Did you mean {' or '.join(near)}?" if near else ""
            raise UserError(f"--points: no graded exercise or task is called {name!r}.{hint}")
        worth = amount(value, "--points")
        if points.setdefault(name, worth) != worth:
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


def lab_of(name: str) -> int | None:
    return exercise_labs().get(name) or _task_labs().get(name)


def within(points: Points, labs: Sequence[int]) -> dict[str, float]:
    return {name: each for name, each in points.items() if lab_of(name) in labs}


def unanswered(labs: Sequence[int], points: Points) -> dict[str, Result]:
    """All that is graded, each with its result for a student who has not answered it."""
    results = {
        each.name: missing(each, f"No function called `{each.name}` was found.")
        for lab in labs
        for each in graded_labs()[lab].exercises
        if points.get(each.name) != 0
    }
    for name, worth in points.items():
        if worth and name not in exercises():  # a task, or an exercise that the course has dropped
            absent = Mistake(NOT_WRITTEN, f"No answer to `{name}` was found.")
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


def exercise_labs() -> dict[str, int]:
    return {each.name: number for number, lab in graded_labs().items() for each in lab.exercises}


def _task_labs() -> dict[str, int]:
    from lab_grader.course.prompts import prompts  # most runs give no task any points
    from lab_helpers.tasks import all_tasks

    return {name: prompts()[name].lab for name in all_tasks() if name in prompts()}


def lab_names(labs: Collection[int]) -> str:
    if not labs:
        return "no lab"
    return ("Labs " if len(labs) > 1 else "Lab ") + ", ".join(map(str, sorted(labs)))


def common_labs(answered: Iterable[Collection[int]]) -> list[int]:
    """The default: those with at least a third as many answers as the commonest."""
    counts = Counter(lab for labs in answered for lab in labs)
    return [lab for lab in sorted(counts) if counts[lab] >= max(counts.values()) / 3]


def task_points(points: Points) -> dict[str, float]:
    """The tasks that carry points. Only their checks are run."""
    return {name: n for name, n in points.items() if n and name not in exercises() and lab_of(name)}


def standard_points(lab: int) -> dict[str, float]:
    return {each.name: each.points for each in graded_labs()[lab].exercises}


def kept_points(settled: Mapping[int, Points], labs: Sequence[int]) -> dict[str, float]:
    """The points that keep the labs as they were `settled`, whatever the course has now."""
    kept: dict[str, float] = {}
    for lab in labs:
        then, now = settled[lab], standard_points(lab)
        kept |= {
            name: then.get(name, 0) for name in {**then, **now} if then.get(name) != now.get(name)
        }
    return kept


def answers_other_labs(answered: Iterable[Collection[int]], labs: Collection[int]) -> bool:
    """Whether more students answer only other labs than answer one of these."""
    others = [set(labs).isdisjoint(each) for each in answered if each]
    return others.count(True) > others.count(False)


def lab_option(labs: Iterable[int]) -> str:
    return f"--lab {','.join(map(str, sorted(labs)))}"
