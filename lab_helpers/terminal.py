"""What the commands print. Text from a submission is never read as markup or as a control code."""

import statistics
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from lab_helpers.checks import graded_labs
from lab_helpers.checks.rules import plural
from lab_helpers.display.card import card_text
from lab_helpers.files import printable
from lab_helpers.grading import sandbox
from lab_helpers.grading.batch import Graded
from lab_helpers.grading.records import Student

STUDENTS_LISTED = 20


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


def show_class(graded: Graded, out: Path) -> None:
    results = graded.results
    scores = [each.score for each in results.students if each.score is not None]
    labs = "Lab" + "s" * (len(results.labs) > 1) + " " + ", ".join(map(str, results.labs))
    line = f"Graded {len(scores)} of {plural(len(results.students), 'student')}"
    line += f" on {labs}" * bool(results.labs) + f" with seed {results.seed}"
    say(line + (f" ({graded.reused} unchanged since the last run)." if graded.reused else "."))
    if scores:
        say(
            f"Out of {results.students[0].max_score:g}: median {statistics.median(scores):g}, "
            f"lowest {min(scores):g}, highest {max(scores):g}."
        )
    flagged = sorted(
        (s for s in results.students if s.attention), key=lambda s: s.score is not None
    )
    if flagged:
        say(f"\nNeed a look ({len(flagged)}):")
    for student in flagged[:STUDENTS_LISTED]:
        who = student.who
        label = f"{who.name} ({who.id})" if who.name else who.id
        say(f"  {label}, {_score(student)}: {' '.join(student.attention)}")
    if len(flagged) > STUDENTS_LISTED:
        say(f"  and {len(flagged) - STUDENTS_LISTED} more, listed in report.html")
    say()
    for remark in graded.remarks:
        say(remark)
    say(sandbox.describe(results.isolation))
    say(f"In {out}: {', '.join(graded.written)}")


def show_student(student: Student) -> None:
    for result in student.exercises.values():
        say(card_text(result) + "\n")
    for note in student.notes:
        say(f"Note: {note}")
    say(f"{student.who.id}: {_score(student)}")


def show_progress(students: dict[int, tuple[str, Student]]) -> None:
    """One line a lab. `students` gives, for each lab found, its file and its marks."""
    for number, lab in graded_labs().items():
        points = sum(each.points for each in lab.exercises)
        file, student = students.get(number, ("", None))
        if student is None:
            score, state = "-", "no notebook here"
        elif student.score is None:
            score, state = "-", student.notes[0]
        else:
            results = student.exercises.values()
            left = ", ".join(each.name for each in results if not each.passed)
            score, state = (
                f"{student.score:g}",
                f"to do: {left}" if left else f"done: hand in {file}",
            )
            state = "not started" if all(each.status == "missing" for each in results) else state
        say(f"Lab {number}  {lab.title:<34} {score:>4} / {points:<3g} {state}")
    say("\nThis reads the saved files. Written answers and plots are marked by your instructor.")


def _score(student: Student) -> str:
    return "ungraded" if student.score is None else f"{student.score:g} of {student.max_score:g}"
