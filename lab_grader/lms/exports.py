"""Where the students and the marks are in each LMS's gradebook export."""

import re
from dataclasses import dataclass, field

from lab_grader.errors import UserError
from lab_grader.spreadsheet import Row, Sheet, number, squashed

_CANVAS_ID = re.compile(r"\s*\((\d+)\)$")
# A calculated column reads "Total Pts: up to 30", and so has no `maximum` here.
_BLACKBOARD_COLUMN = re.compile(
    r"\s*\[[^\[\]:]*:\s*(?P<maximum>\d[\d.,]*)?\s*(?P<display>[^\[\]]*)\]\s*\|\d+$"
)
_BRIGHTSPACE_COLUMN = re.compile(
    r"\s*(?:Points Grade$|(?:Points Grade\s*)?"
    r"<Numeric\b(?:.*?Max ?Points ?:\s*(?P<maximum>[^\s>]+))?.*>$)",
    re.IGNORECASE,
)
_CANVAS_LOGINS = ("SIS User ID", "SIS Login ID", "Integration ID")
_CANVAS_TOTAL = re.compile(r"(current|final|override) (score|points|grade|status)", re.IGNORECASE)
_PARTICIPANT = re.compile(r"(\D{3,})(\d+)")
# Moodle translates the values of "Grade can be changed".
_YES = (
    "yes ja já oui sí sì si sim da да так tak ano áno igen kyllä jah jā taip evet bəli bai ie ya "
    "có oo ndiyo ναι はい 是 예 네 نعم بله כן ใช่ हाँ हां হ্যাঁ დიახ այո иә тийм ஆம் ہاں"
)
_NO = (
    "no nein non não nao nee nej nei ei nie ne nē nem nu нет ні не hayır xeyr ez na jo tidak "
    "không hindi hapana όχι いいえ 否 아니오 아니요 لا خیر نه לא ไม่ ไม่ใช่ "
    "नहीं না არა ոչ жоқ үгүй இல்லை نہیں"
)


@dataclass(frozen=True, eq=False)
class Person:
    row: Row
    id: str
    name: str
    logins: list[str]  # the other cells that identify one person: SIS id, login, e-mail
    groups: list[str]  # the cells that may name their group
    locked: bool = False
    login: str = ""  # the one that is the same in every assignment's export


@dataclass(frozen=True)
class Export:
    lms: str
    header: Row
    people: list[Person]
    maxima: dict[int, str]  # for each column that takes marks, the cell with its maximum
    feedback: int | None = None  # the column that takes comments
    cautions: dict[int, str] = field(default_factory=dict)  # by column


def read_export(sheet: Sheet) -> Export:
    export = _brightspace(sheet) or _blackboard(sheet) or _canvas(sheet) or _moodle(sheet)
    if export is None:
        raise UserError(
            "this is neither a Canvas gradebook export (columns Student, ID), a Moodle grading "
            "worksheet marked in points (Identifier, Grade, Maximum Grade), nor an export from "
            "Blackboard (Username, Total Pts) or Brightspace (OrgDefinedId, Points Grade)."
        )
    if not export.people:
        raise UserError("it lists no students.")
    if not export.maxima:
        raise UserError("it has no column for marks; publish the assignment and export again.")
    return export


def bare_title(title: str) -> str:
    """A column's title without what the LMS adds to it."""
    for addition in (_BLACKBOARD_COLUMN, _BRIGHTSPACE_COLUMN, _CANVAS_ID):
        if found := addition.search(title):
            return title[: found.start()]
    return title


def _columns(header: Row, pattern: re.Pattern[str]) -> dict[int, re.Match[str]]:
    return {i: found for i, title in enumerate(header.cells) if (found := pattern.search(title))}


def _name(row: Row, *columns: int | None) -> str:
    return ", ".join(filter(None, (row[column] for column in columns)))


def _blackboard(sheet: Sheet) -> Export | None:
    header = sheet.header(lambda row: bool(_columns(row, _BLACKBOARD_COLUMN)))
    if header is None:
        return None
    columns = _columns(header, _BLACKBOARD_COLUMN)
    last, first, user, student_id = map(
        header.find, ("Last Name", "First Name", "Username", "Student ID")
    )
    if last is None and user in (None, 2) and min(columns) > 3:  # in another language
        last, first, user, student_id = range(4)
    if user is None:
        raise UserError("this Blackboard export has no Username column; export it again.")
    people = [
        Person(
            row,
            row[user],
            _name(row, last, first),
            [row[user], row[student_id]],
            [],
            login=row[user],
        )
        for row in sheet.below(header)
        if row[user]
    ]
    maxima = {i: found["maximum"] for i, found in columns.items() if found["maximum"]}
    cautions = {
        i: f'Blackboard shows this column as "{found["display"]}". Points were filled in, so '
        "check that it takes them"
        for i, found in columns.items()
        if found["display"].lower() not in ("", "score")
    }
    return Export("blackboard", header, people, maxima, cautions=cautions)


def _brightspace(sheet: Sheet) -> Export | None:
    header = sheet.header(
        lambda row: (
            row.find("OrgDefinedId", "End-of-Line Indicator") is not None
            or (row.find("Username") is not None and bool(_columns(row, _BRIGHTSPACE_COLUMN)))
        )
    )
    if header is None:
        return None
    names = header.find("Last Name"), header.find("First Name")
    keys = header.find("Username"), header.find("OrgDefinedId")
    people = []
    for row in sheet.below(header):
        user, org_id = (row[column].removeprefix("#") for column in keys)
        if key := user or org_id:
            logins = [user, org_id, row[header.find("Email")]]
            people.append(Person(row, key, _name(row, *names), logins, [], login=key))
    columns = _columns(header, _BRIGHTSPACE_COLUMN)
    maxima = {i: found["maximum"] or "" for i, found in columns.items()}
    nameless = "A Brightspace download gives names, so export again with Last Name and First Name"
    cautions = dict.fromkeys(maxima, nameless) if names == (None, None) else {}
    return Export("brightspace", header, people, maxima, cautions=cautions)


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
        name = _name(row, *names)
        if not row[key] and "pointspossible" in squashed(name):
            points = row
        elif row[key] or name:
            user = re.sub(r"[.,]0+$", "", row[key])  # a whole column formatted with decimals
            known_as = [row[column] for column in logins]
            people.append(Person(row, user, name, known_as, [], login=known_as[1] or known_as[0]))
    maxima = {
        column: points[column]
        for column, title in enumerate(header.cells)
        # An assignment has an id; a column for a new one has only its maximum.
        if (_CANVAS_ID.search(title) or number(points[column]) is not None)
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
    group = header.find("Group")
    locked, caution = _locked(header, rows, min(maxima))
    groups = details if grade is None else [group]
    people = [
        Person(
            row,
            participant,
            row[name],
            [row[i] for i in details if i != group],
            [row[i] for i in groups if row[i]],
            locked=row.number in locked,
            login=next((row[i] for i in details if "@" in row[i]), ""),
        )
        for row, participant in found
    ]
    cautions = dict.fromkeys(maxima, caution)
    return Export("moodle", header, people, maxima, _feedback_column(header), cautions)


def _locked(header: Row, rows: list[Row], grade: int) -> tuple[set[int], str]:
    """The numbers of the locked rows, or a caution if they cannot be told from the rest."""
    titled = header.find("Grade can be changed")
    # It follows the maximum, or the state of the marking workflow where there is one.
    for column in [grade + 2, grade + 3] if titled is None else [titled]:
        values = {row[column].casefold() for row in rows} - {""}
        yes, no = values & set(_YES.casefold().split()), values & set(_NO.casefold().split())
        if yes or no:
            no = no or values - yes
            return {row.number for row in rows if row[column].casefold() in no}, ""
    if header.find("Grade") is None and len({row[grade + 2] for row in rows}) == 2:
        return set(), (
            f'"{header[grade + 2]}" may mark some grades as locked, in words that are not known '
            "here. All were filled in, and Moodle skips those that are locked"
        )
    return set(), ""


def _feedback_column(header: Row) -> int | None:
    """In any language it comes last, after "Last modified (grade)" with its brackets."""
    if header.find("Grade") is not None:
        return header.find("Feedback comments")
    titles = [title for title in header.cells if title]
    bracketed = [title.endswith((")", "\uff09")) for title in titles[-2:]]
    return header.cells.index(titles[-1]) if bracketed == [True, False] else None


def _is_grade(rows: list[Row], column: int) -> bool:
    """Whether a column holds only marks and blanks, and the next one the same maximum for all."""
    maxima = {number(row[column + 1]) for row in rows}
    marks = (row[column] for row in rows if row[column])
    return len(maxima) == 1 and all(maxima) and all(number(mark) is not None for mark in marks)
