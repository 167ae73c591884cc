"""Where the students and the marks are in a Canvas gradebook export or a Moodle worksheet."""

import re
from dataclasses import dataclass

from lab_helpers.errors import UserError
from lab_helpers.grading.spreadsheet import Row, Sheet, number, squashed

CANVAS_ID = re.compile(r"\s*\((\d+)\)$")
_CANVAS_LOGINS = ("SIS User ID", "SIS Login ID", "Integration ID")
_CANVAS_TOTAL = re.compile(r"(current|final|override) (score|points|grade|status)", re.IGNORECASE)
_PARTICIPANT = re.compile(r"(\D{3,})(\d+)")


@dataclass(frozen=True, eq=False)
class Person:
    row: Row
    id: str
    name: str
    logins: list[str]  # the other cells that identify one person: SIS id, login, e-mail
    groups: list[str]  # the cells that may name their group
    locked: bool = False


@dataclass(frozen=True)
class Export:
    lms: str
    header: Row
    people: list[Person]
    maxima: dict[int, str]  # for each column that takes marks, the cell with its maximum


def read_export(sheet: Sheet) -> Export:
    if sheet.header(lambda row: row.find("OrgDefinedId", "End-of-Line Indicator") is not None):
        raise _unsupported("Brightspace")
    if sheet.header(lambda row: any(re.search(r"\] ?\|\d+$", cell) for cell in row.cells)):
        raise _unsupported("Blackboard")
    export = _canvas(sheet) or _moodle(sheet)
    if export is None:
        raise UserError(
            "this is neither a Canvas gradebook export (columns Student, ID) nor a Moodle "
            "grading worksheet marked in points (Identifier, Grade, Maximum Grade)."
        )
    if not export.people:
        raise UserError("it lists no students.")
    if not export.maxima:
        raise UserError("it has no column for marks; publish the assignment and export again.")
    return export


def _unsupported(lms: str) -> UserError:
    return UserError(
        f"this is a {lms} export, and only those of Canvas and Moodle can be filled in; "
        "leave out --gradebook and copy the marks from grades.csv."
    )


def _canvas(sheet: Sheet) -> Export | None:
    header = sheet.header(
        lambda row: None not in (row.find("ID"), row.find("Student", "Student Name", "LastName"))
    )
    if header is None:
        return None
    key = header.find("ID")
    names = [header.find("Student", "Student Name", "LastName"), header.find("FirstName")]
    logins = [header.find(title) for title in _CANVAS_LOGINS]
    people, points = [], Row(0, [], "")
    for row in sheet.below(header):
        name = ", ".join(filter(None, (row[column] for column in names)))
        if not row[key] and "pointspossible" in squashed(name):
            points = row
        elif row[key] or name:
            user = re.sub(r"[.,]0+$", "", row[key])  # a whole column formatted with decimals
            people.append(Person(row, user, name, [row[column] for column in logins], []))
    maxima = {
        column: points[column]
        for column, title in enumerate(header.cells)
        # An assignment has an id; a column for a new one has only its maximum.
        if (CANVAS_ID.search(title) or number(points[column]) is not None)
        and not _CANVAS_TOTAL.search(title)
        and squashed(points[column]) != "readonly"
    }
    return Export("canvas", header, people, maxima)


def _moodle(sheet: Sheet) -> Export | None:
    """Headers follow the teacher's language, so in any but English the layout must tell."""
    header = sheet.header(lambda row: None not in (row.find("Identifier"), row.find("Grade")))
    if header is None:
        first = sheet.header(lambda row: len(row.raw) > 4 and bool(_PARTICIPANT.fullmatch(row[0])))
        above = sheet.rows[: first.number - 1] if first else []
        header = next((row for row in reversed(above) if any(row.cells)), None)
    if header is None:
        return None
    key, grade = header.find("Identifier") or 0, header.find("Grade")
    found = [(row, m[2]) for row in sheet.below(header) if (m := _PARTICIPANT.fullmatch(row[key]))]
    rows = [row for row, _ in found]
    if header.find("Scale") is not None:
        raise UserError("this assignment is marked on a scale; only points can be filled in.")

    maximum = header.find("Maximum Grade")
    if grade is not None and maximum is not None:
        maxima = {grade: next((row[maximum] for row in rows if row[maximum]), "")}
    else:
        columns = range(1, len(header.raw) - 2)
        maxima = {column: rows[0][column + 1] for column in columns if _is_grade(rows, column)}
    if not maxima or header.find("max_score") is not None:  # grades.csv has much the same layout
        return None

    # With anonymous marking the second column is the status, which no student is named after.
    name = header.find("Full name") if grade is not None else 1
    details = [i for i in range(min(maxima)) if i not in (key, name)]
    group, changeable = header.find("Group"), header.find("Grade can be changed")
    groups = details if grade is None else [group]
    people = [
        Person(
            row,
            participant,
            row[name],
            [row[i] for i in details if i != group],
            [row[i] for i in groups if row[i]],
            locked=row[changeable].lower() == "no",
        )
        for row, participant in found
    ]
    return Export("moodle", header, people, maxima)


def _is_grade(rows: list[Row], column: int) -> bool:
    """Whether a column holds only marks and blanks, and the next one the same maximum for all."""
    maxima = {number(row[column + 1]) for row in rows}
    marks = (row[column] for row in rows if row[column])
    return len(maxima) == 1 and all(maxima) and all(number(mark) is not None for mark in marks)
