"""Where the students and the marks are in each LMS's export of its gradebook."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from lab_grader.errors import UserError
from lab_grader.sheets import Row, Sheet, number, squashed, words
from lab_helpers import checks

_LABS = re.compile(
    r"(?<![a-z])(?<!pre-)(?<!pre )lab(?:s|oratory)?[\s_#-]*"
    r"((?:\d{1,3}\b(?:\s*(?:[-\u2013,&+]|and|to)\s*(?=\d))?)+)"
)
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


class Columns(NamedTuple):
    """The titles that an LMS gives its columns."""

    signs: tuple[str, ...]  # one of these, or a column for marks, shows that a row is the header
    ids: tuple[str, ...]  # the first that has a value is the LMS's id of the student
    names: tuple[str, ...]
    logins: tuple[str, ...]  # the first that has a value is the same in every assignment
    marks: re.Pattern[str]  # what it adds to the title of a column for marks


COLUMNS = {
    "brightspace": Columns(
        ("OrgDefinedId", "End-of-Line Indicator"),
        ("Username", "OrgDefinedId"),
        ("Last Name", "First Name"),
        ("Username", "OrgDefinedId", "Email"),
        re.compile(
            r"\s*(?:Points Grade$|(?:Points Grade\s*)?"
            r"<Numeric\b(?:.*?Max ?Points ?:\s*(?P<maximum>[^\s>]+))?.*>$)",
            re.IGNORECASE,
        ),
    ),
    "blackboard": Columns(
        (),
        ("Username",),
        ("Last Name", "First Name"),
        ("Username", "Student ID"),
        # A calculated column reads "Total Pts: up to 30", and so has no `maximum` here.
        re.compile(r"\s*\[[^\[\]:]*:\s*(?P<maximum>\d[\d.,]*)?\s*(?P<display>[^\[\]]*)\]\s*\|\d+$"),
    ),
    "canvas": Columns(
        ("Student", "Student Name", "LastName"),
        ("ID",),
        ("Student", "Student Name", "LastName", "FirstName"),
        ("SIS Login ID", "SIS User ID", "Integration ID"),
        re.compile(r"\s*\(\d+\)$"),
    ),
}


def read_export(sheet: Sheet) -> Export:
    export = next(filter(None, (_by_titles(sheet, name) for name in COLUMNS)), None) or _moodle(
        sheet
    )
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
    for row in sheet.rows:  # the upload would take it to the LMS
        columns = range(len(row.values)) if sheet.from_workbook else export.maxima
        if formulas := [row[column] for column in columns if row[column].startswith("=")]:
            raise UserError(
                f"row {row.number} has the formula {formulas[0][:40]!r} in place of its value; "
                "open it in a spreadsheet and save it again."
            )
    return export


def bare_title(title: str) -> str:
    """A column's title without what the LMS adds to it."""
    additions = (columns.marks.search(title) for columns in COLUMNS.values())
    return next((title[: found.start()] for found in additions if found), title)


def _by_titles(sheet: Sheet, lms: str) -> Export | None:
    """The export, if it has that LMS's COLUMNS."""
    columns = COLUMNS[lms]

    def marks_in(row: Row) -> dict[int, re.Match[str]]:
        return {
            i: found for i, title in enumerate(row.cells) if (found := columns.marks.search(title))
        }

    def is_header(row: Row) -> bool:
        has_ids = row.find(*columns.ids) is not None or lms == "blackboard"
        return has_ids and (
            row.find(*columns.signs) is not None or (lms != "canvas" and bool(marks_in(row)))
        )

    header = sheet.header(is_header)
    if header is None:
        return None
    marks, titles = marks_in(header), header
    is_translated = header.find("Last Name") is None and header.find("Username") in (None, 2)
    if lms == "blackboard" and is_translated and min(marks) > 3:
        titles = Row(0, ["Last Name", "First Name", "Username", "Student ID"])
    if titles.find(*columns.ids) is None:
        raise UserError("this Blackboard export has no Username column; export it again.")
    places = [
        [titles.find(title) for title in each]
        for each in (columns.ids, columns.names, columns.logins)
    ]
    people, points = [], Row(0, [])
    for row in sheet.below(header):
        ids, names, logins = (
            [row[i].removeprefix("#") for i in each if row[i].strip("#")] for each in places
        )
        if not ids and "pointspossible" in squashed("".join(names)):
            points = row
        elif ids or (names and lms == "canvas"):
            key = next(iter(ids), "")
            if lms == "canvas":  # a whole column may have been formatted with decimals
                key = re.sub(r"[.,]0+$", "", key)
            people.append(
                Person(row, key, ", ".join(names), logins, [], login=next(iter(logins), ""))
            )
    if lms == "canvas":  # an assignment has an id; a column for a new one has only its maximum
        maxima = {
            i: points[i]
            for i, title in enumerate(header.cells)
            if i in marks or number(points[i]) is not None
            if not _CANVAS_TOTAL.search(title) and squashed(points[i]) != "readonly"
        }
    else:
        maxima = {
            i: m["maximum"] or "" for i, m in marks.items() if m["maximum"] or lms != "blackboard"
        }
    cautions = {
        i: f'Blackboard shows this column as "{shown}". Points were filled in, so check '
        "that it takes them"
        for i, found in marks.items()
        if (shown := found.groupdict().get("display", "")).lower() not in ("", "score")
    }
    if lms == "brightspace" and header.find(*columns.names) is None:
        advice = "A Brightspace download gives names, so export again with Last Name and First Name"
        cautions = dict.fromkeys(maxima, advice)
    return Export(lms, header, people, maxima, cautions=cautions)


def _moodle(sheet: Sheet) -> Export | None:
    """Headers follow the teacher's language, so in any but English the layout must tell."""
    header = sheet.header(lambda row: None not in (row.find("Identifier"), row.find("Grade")))
    if header is None:
        first = sheet.header(
            lambda row: len(row.values) > 4 and bool(_PARTICIPANT.fullmatch(row[0]))
        )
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
        columns = range(1, len(header.values) - 2)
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


def choose_column(
    export: Export, wanted: str | None, labs: Sequence[int], filled: str | None = ""
) -> int:
    """The column that the instructor named, or else the only one that fits these labs.

    `filled` is the title of the column that was filled last time, or None if that is not known.
    """
    titles = {index: export.header[index] for index in export.maxima}
    fitting = _named(titles, wanted) if wanted else _fitting(export, set(labs), filled)
    if len(fitting) == 1:
        return fitting[0]
    if not (wanted or labs):
        raise UserError("no column fits, as no file answers a lab. Add --lab.")
    sought = repr(wanted) if wanted else "Lab " + ", ".join(map(str, labs))
    problem = "more than one column fits" if fitting else "no column for marks fits"
    choices = ", ".join(f'"{titles[index]}"' for index in fitting or titles)
    raise UserError(f"{problem} {sought}; choose with --column from {choices}.")


def labs_of_column(export: Export, wanted: str | None, answered: Sequence[int]) -> list[int]:
    """The labs in the title of the named or the only column, or of one with all `answered`."""
    titles = {index: export.header[index] for index in export.maxima}
    named = [labs_in(bare_title(titles[i])) for i in (_named(titles, wanted) if wanted else titles)]
    if len(named) > 1:
        named = [labs for labs in named if answered and labs >= set(answered)]
        named = [labs for labs in named if labs == set(answered)][:1] or named
    return sorted(named[0]) if len(named) == 1 and named[0] <= checks.graded_labs().keys() else []


def _fitting(export: Export, labs: set[int], filled: str | None) -> list[int]:
    titles = {index: bare_title(export.header[index]) for index in export.maxima}
    if len(titles) == 1:
        ((index, title),) = titles.items()
        has_marks = any(number(each.row[index]) is not None for each in export.people)
        was_filled = filled == export.header[index] or (filled is None and not labs_in(title))
        # Marks that are there may be another assignment's. A Moodle worksheet has only its own.
        if not has_marks or was_filled or labs & labs_in(title) or export.lms == "moodle":
            return [index]
    if not labs:
        return []
    numbered = [index for index, title in titles.items() if labs_in(title) == labs]
    if numbered or len(labs) > 1:
        return numbered
    topic = checks.labs()[min(labs)].title.removeprefix("The ")
    return [i for i, title in titles.items() if _holds(title, topic) and not labs_in(title)]


def _named(titles: dict[int, str], wanted: str) -> list[int]:
    """The columns with this header, or else this title, or else these words or this id."""
    exact = [i for i, title in titles.items() if title == wanted]
    titled = [i for i, title in titles.items() if words(bare_title(title)) == words(wanted)]
    return exact or titled or [i for i, title in titles.items() if _holds(title, wanted)]


def _holds(title: str, phrase: str) -> bool:
    """By whole words, so that "Lab 10" does not hold "Lab 1"."""
    return f" {' '.join(words(phrase))} " in f" {' '.join(words(title))} "


def labs_in(title: str) -> set[int]:
    """The labs that a title names: "Lab 01", "Labs 1-4", "Lab 2 and Lab 3"."""
    found: set[int] = set()
    for listed in _LABS.findall(title.lower().replace("_", " ")):
        for first, last in re.findall(r"(\d+)(?:\s*(?:[-\u2013]|to)\s*(\d+))?", listed):
            found.update([int(first)], range(int(first), int(last or first) + 1))
    return found
