"""Printing. Text from a submission is never read as markup or as a control code."""

import statistics
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from lab_grader.manual import UNMARKED
from lab_grader.records import MarkChange, Results, Score, Student, Summary
from lab_grader.scheme import lab_names
from lab_helpers.wording import plural, printable

_STUDENTS_LISTED = 20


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


def show_class(summary: Summary, out: Path) -> None:
    """What changed, and what needs a person. Of a run that stopped early, only the remarks."""
    if summary.results:
        _show_scores(summary.results)
        _show_changes(summary.changes)
        _show_flagged(summary.results)
        say()
    for line in (*summary.remarks, *summary.facts):
        say(line)
    if summary.results:
        say(f"In {out}: {', '.join(summary.files)}")
    for line in summary.last_words:
        say(f"\n{line}")


def _show_scores(results: Results) -> None:
    graded = [each for each in results.students if each.score is not None]
    line = f"Graded {len(graded)} of {plural(len(results.students), 'student')}"
    if results.labs:
        line += f" on {lab_names(results.labs)}"
    say(f"{line} with seed {results.seed}.")
    if any(each.held == UNMARKED for each in graded):
        lead = f"The exercises alone, out of {graded[0].exercise_max:g}"
        scores = [each.exercise_score for each in graded if each.exercises]
    elif graded:
        lead, scores = f"Out of {graded[0].max_score:g}", [each.score or 0 for each in graded]
    else:
        return
    say(
        f"{lead}: median {statistics.median(scores):g}, lowest {min(scores):g}, highest "
        f"{max(scores):g}."
    )


def _show_changes(changes: Sequence[MarkChange]) -> None:
    def text(score: Score) -> str:
        points, most = score
        if most is None:
            return "absent"
        return "ungraded" if points is None else f"{points:g} of {most:g}"

    if changes:
        say(f"\nMarks that changed ({len(changes)}):")
    for each in changes:
        say(f"  {each.who.label}, {text(each.before)} -> {text(each.after)}: {each.why}.")


def _show_flagged(results: Results) -> None:
    flagged = sorted(
        (s for s in results.students if s.attention), key=lambda s: s.score is not None
    )
    if flagged:
        say(f"\nNeed a look ({len(flagged)}):")
    for student in flagged[:_STUDENTS_LISTED]:
        say(f"  {student.who.label}, {score_text(student)}: {' '.join(student.attention)}")
    if len(flagged) > _STUDENTS_LISTED:
        say(f"  and {len(flagged) - _STUDENTS_LISTED} more, listed in report.html")
