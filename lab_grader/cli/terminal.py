"""Printing. Text from a submission is never read as markup or as a control code."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from lab_grader.records import Student
from lab_helpers.wording import printable


def say(text: str = "") -> None:
    print(printable(text))


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """Yields a function to call with (done, total)."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Grading", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def score_text(student: Student) -> str:
    return "ungraded" if student.score is None else f"{student.score:g} of {student.max_score:g}"
