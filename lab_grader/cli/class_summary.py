"""What `labs grade` prints."""

import statistics
from collections.abc import Sequence
from pathlib import Path

from lab_grader.cli.terminal import say, score_text
from lab_grader.marks.by_hand import UNMARKED
from lab_grader.marks.scoring import lab_names
from lab_grader.outputs.history import Change, Score
from lab_grader.records import Results
from lab_grader.results_folder import Told
from lab_grader.running import sandbox
from lab_helpers.wording import plural

STUDENTS_LISTED = 20


def show_class(told: Told, out: Path) -> None:
    """Of a run that stopped early, only the remarks."""
    if told.results:
        _show_scores(told.results, told.reused)
        _show_changes(told.changes)
        _show_flagged(told.results)
        say()
    for remark in told.remarks:
        say(remark)
    if told.results:
        say(sandbox.describe(told.results.isolation))
        say(f"In {out}: {', '.join(told.files)}")


def _show_scores(results: Results, reused: int) -> None:
    graded = [each for each in results.students if each.score is not None]
    line = f"Graded {len(graded)} of {plural(len(results.students), 'student')}"
    if results.labs:
        line += f" on {lab_names(results.labs)}"
    line += f" with seed {results.seed}"
    say(line + (f" ({reused} unchanged since the last run)." if reused else "."))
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


def _show_changes(changes: Sequence[Change]) -> None:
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
    for student in flagged[:STUDENTS_LISTED]:
        say(f"  {student.who.label}, {score_text(student)}: {' '.join(student.attention)}")
    if len(flagged) > STUDENTS_LISTED:
        say(f"  and {len(flagged) - STUDENTS_LISTED} more, listed in report.html")
