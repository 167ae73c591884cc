"""grades.csv: the marks of a class, one row a student."""

from pathlib import Path

from lab_grader.marks.scheme import unanswered
from lab_grader.records import Results
from lab_grader.spreadsheet import Sheet, as_text, points_cell

_LATE = {True: "yes", False: "no", None: ""}


def write_grades(path: Path, results: Results) -> None:
    names = list(unanswered(results.labs, results.points))
    sheet = Sheet([])
    sheet.append(
        ["id", "name", "status", "score", "max_score", *names]
        + ["manual_points", "late", "submitted", "files", "notes"]
        + ["written_points", "override", "held", "comment"]
    )
    for student in results.students:
        who, marks = student.who, student.exercises
        sheet.append(
            [
                as_text(who.id),
                as_text(who.name),
                student.status,
                points_cell(student.score),
                points_cell(student.max_score),
                *(points_cell(marks[name].score) if name in marks else "" for name in names),
                points_cell(student.manual_points),
                _LATE[who.late],
                as_text(who.submitted),
                _joined(student.files),
                _joined(student.notes),
                points_cell(student.written_points),
                points_cell(student.override),
                student.held,
                _joined(student.comments.splitlines()),
            ]
        )
    sheet.save(path)


def _joined(texts: list[str]) -> str:
    """One cell, within Excel's limit of 32,767 characters."""
    return as_text(" | ".join(texts))[:32_000]
