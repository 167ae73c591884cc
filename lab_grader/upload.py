"""Fills in the instructor's own export of the gradebook, so that the LMS takes it back."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from lab_grader.errors import UserError
from lab_grader.feedback import with_comment
from lab_grader.gradebook import Export, Person, choose_column, read_export
from lab_grader.records import Identity, Student, Summary
from lab_grader.sheets import Sheet, number, read_sheet, squashed, words
from lab_grader.submissions import without_lab
from lab_helpers.wording import listed, plural, printable

_UNCHANGED, _NO_SUBMISSION = "Unchanged", "In the gradebook with no submission"
_TEST_STUDENT = "Student, Test"  # Canvas has one in every course
_REPLACES = "Would replace a different mark in the LMS"
_PASS_FAIL = ("complete", "incomplete")
NOT_ASSIGNED = "N/A"
_EXEMPT = ("EX", "EXCUSED", "EXEMPT", NOT_ASSIGNED)
_NOT_LISTED = "Handed in but not in the gradebook"


@dataclass(frozen=True)
class Gradebook:
    path: Path
    sheet: Sheet
    export: Export

    @property
    def ids(self) -> set[str]:
        """The LMS's own id of each student."""
        return {person.id for person in self.export.people if person.id}

    def is_a_version_of(self, other: "Gradebook", column: str | None) -> bool:
        """It has some of the same students, and the column that was filled."""
        has_column = column not in other.export.header.cells or column in self.export.header.cells
        return has_column and (not other.ids or not self.ids.isdisjoint(other.ids))

    def absent(self, present: Sequence[Identity]) -> list[Identity]:
        """Those in the gradebook who handed nothing in."""
        roster = Roster(self.export)
        seen = {each for who in present for each in roster.group(who) or roster.candidates(who)}
        taken = {who.id for who in present}
        return [
            Identity(person.id, printable(person.name), self.export.lms, login=person.login)
            for person in self.export.people
            if person not in seen and person.id and person.id not in taken
            if person.name != _TEST_STUDENT
        ]

    def people(self, students: Sequence[Identity]) -> dict[str, Person]:
        """By id, the row of each student whose row is certain. A group has none."""
        pairs = self._pairs(students, defaultdict(list))
        rows = Counter(who.id for _, who in pairs)
        return {who.id: person for person, who in pairs if rows[who.id] == 1}

    def choose_column(
        self, wanted: str | None, labs: Sequence[int], filled: str | None = ""
    ) -> int:
        try:
            column = choose_column(self.export, wanted, labs, filled)
        except UserError as error:
            raise UserError(_one_line(f"{self.path}: {error}")) from None
        self.maximum(column)  # fails now, and not after the class has been graded
        return column

    def fill(self, column: int, students: Sequence[Student], out: Path, summary: Summary) -> None:
        """Write the export to `out` with these marks in it, and say what was and was not done."""
        sheet = replace(self.sheet, rows=[replace(row) for row in self.sheet.rows])
        report: dict[str, list[str]] = defaultdict(list)
        maximum, decimal_mark = self.maximum(column), self._decimal_mark(column)
        by_id, marks = {student.who.id: student for student in students}, []
        for person, who in self._pairs([student.who for student in students], report):
            student, old, row = by_id[who.id], person.row[column], sheet.rows[person.row.number - 1]
            if student.score is None or not student.max_score:
                report[f"{_UNCHANGED}, as not graded"].append(_label(person))
            elif is_excused(old) or person.locked:
                report[f"{_UNCHANGED}, as excused, locked or unassigned"].append(_label(person))
            elif student.held:
                report[f"{_UNCHANGED}, as {student.held}"].append(_label(person))
            else:
                mark = scaled(student.score, student.max_score, maximum)
                marks.append(mark := self._bounded(mark, maximum, _label(person), report))
                if maximum and maximum != student.max_score:
                    student.uploaded = f"{mark:g} of {maximum:g}"
                sheet.put(row, column, f"{mark:.2f}".replace(".", decimal_mark))
                if (feedback := self.export.feedback) is not None:
                    sheet.put(row, feedback, with_comment(row[feedback], student))
                if _is_a_mark(old) and number(old) != mark:
                    report[_REPLACES].append(f"{_label(person)}, {old} by {mark:g}")
        sheet.save(out)

        unscaled = "" if maximum else ", unscaled because the column has no maximum"
        facts = [
            f'Filled in {plural(len(marks), "mark")} in "{self.export.header[column]}"{unscaled}'
        ]
        facts += [self.export.cautions.get(column, ""), self._pass_fail_caution(column, marks)]
        summary.facts += [_one_line(f"{line}.") for line in facts if line]
        for heading, names in report.items():
            told_in = (
                summary.facts
                if heading.startswith((_UNCHANGED, _NO_SUBMISSION))
                else summary.remarks
            )
            shown = listed(names, len(names)) if heading == _REPLACES else listed(names)
            told_in.append(_one_line(f"{heading} ({len(names)}): {shown}."))
        ours = students[0].max_score if students else 0
        if maximum and ours and ours != maximum:
            summary.last_words.append(
                f"RESCALED: upload.csv has the marks scaled from {ours:g} to {maximum:g} points, "
                f"the column's maximum. What you type in manual.csv is out of {ours:g}."
            )

    def _bounded(
        self, mark: float, maximum: float, label: str, report: dict[str, list[str]]
    ) -> float:
        if not maximum or 0 <= mark <= maximum:
            return mark
        if self.export.lms == "moodle":
            report[f"Capped, as Moodle skips a grade outside 0 to {maximum:g}"].append(label)
            return min(max(mark, 0), maximum)
        heading = f"Outside 0 to {maximum:g}"
        if self.export.lms == "brightspace":
            heading += ", which Brightspace may cap"
        report[heading].append(f"{label}, {mark:g}")
        return mark

    def _pass_fail_caution(self, column: int, marks: Sequence[float]) -> str:
        """Canvas's export does not show how a column is graded, but a partial mark in it does."""
        maximum = self.maximum(column)
        cells = [person.row[column] for person in self.export.people]
        in_words = any(cell.lower() in _PASS_FAIL for cell in cells)
        takes_points = any(number(cell) not in (None, 0, maximum) for cell in cells)
        partial = [mark for mark in marks if mark > 0 and mark != maximum]
        if self.export.lms != "canvas" or takes_points or not (partial or in_words):
            return ""
        effect = 'Canvas will turn every mark above 0 into "complete"'
        if in_words:
            return f"This is a complete/incomplete assignment, so {effect}"
        return (
            f"Check that the assignment is graded in points: if it is complete/incomplete, {effect}"
        )

    def _pairs(
        self, students: Sequence[Identity], report: dict[str, list[str]]
    ) -> list[tuple[Person, Identity]]:
        """Each row that is surely one student's. Everybody else goes in `report`."""
        roster = Roster(self.export)
        pairs: list[tuple[Person, Identity]] = []
        seen = set()
        for who in students:
            group = roster.group(who)
            people = group or roster.candidates(who)
            seen.update(people)
            if group or len(people) == 1:
                pairs += [(person, who) for person in people]
            else:
                why = "Could be more than one row, so not filled in" if people else _NOT_LISTED
                report[why].append(_label(who))
        claims = Counter(person for person, _ in pairs)
        for person in self.export.people:
            if claims[person] > 1:
                report["More than one submission, so unchanged"].append(_label(person))
            elif person not in seen and person.name != _TEST_STUDENT:
                report[_NO_SUBMISSION].append(_label(person))
        return [(person, who) for person, who in pairs if claims[person] == 1]

    def maximum(self, column: int) -> float:
        """Zero where the column has none."""
        cell = self.export.maxima[column]
        maximum = number(cell or "0")
        if maximum is None or maximum < 0:
            title = self.export.header[column]
            raise UserError(f"{self.path}: the maximum of {title!r} is {cell!r}; export it again.")
        return maximum

    def _decimal_mark(self, column: int) -> str:
        """That of the numbers already there. Both systems read a point in any language."""
        columns = [column, *self.export.maxima]
        cells = [self.export.maxima[index] for index in columns]
        cells += [person.row[index] for index in columns for person in self.export.people]
        marks = (re.fullmatch(r"-?[\d.,]*([.,])\d+", cell) for cell in cells)
        return next((match[1] for match in marks if match), ".")


def read_gradebook(path: Path) -> Gradebook:
    try:
        sheet = read_sheet(path)
        return Gradebook(path, sheet, read_export(sheet))
    except UserError as error:
        raise UserError(_one_line(f"{path}: {error}")) from None


def _is_a_mark(cell: str) -> bool:
    return cell.lower() not in ("", "-", "needs grading", "needs marking", "in progress")


def _label(who: Person | Identity) -> str:
    return f"{who.name} ({who.id})" if who.name and who.id else who.name or who.id


def scaled(score: float, out_of: float, maximum: float) -> float:
    """The mark for a column with that maximum, which is 0 if it has none."""
    return round(score * maximum / out_of if maximum and out_of else score, 2)


def is_excused(cell: str) -> bool:
    return cell.upper() in _EXEMPT


def _one_line(text: str) -> str:
    return printable(" ".join(text.split()))


class Roster:
    """Finds a student's row, without ever guessing between two."""

    def __init__(self, export: Export) -> None:
        self._lms = export.lms
        self._index: dict[tuple[str, str], list[Person]] = defaultdict(list)
        for person in export.people:
            logins = [*person.logins, *(login.partition("@")[0] for login in person.logins)]
            keys = {("id", person.id)}
            keys |= {("login", login.casefold()) for login in logins}
            keys |= {("name", name) for name in _spellings(person.name)}
            keys |= {("group", squashed(group)) for group in person.groups}
            for kind, key in keys:
                if key:
                    self._index[kind, key].append(person)

    def group(self, who: Identity) -> list[Person]:
        """The members, if this is a Moodle group: its number is no participant's id."""
        name = squashed(who.name)
        namesake = any(squashed(each.name) == name for each in self._index["id", who.id])
        return self._index["group", name] if who.lms == self._lms and not namesake else []

    def candidates(self, who: Identity) -> list[Person]:
        """Everybody that this student could be, by the surest kind of evidence that there is."""
        if who.lms == "brightspace":  # the number in its downloads is in no export
            return self._by_decorated_name(who)
        if who.lms == self._lms == "blackboard":
            return self._index["id", who.id] or self._index["login", who.id.casefold()]
        if who.lms == self._lms:
            return [each for each in self._index["id", who.id] if _can_be(who, each)]
        for key in (who.id, without_lab(who.id)):
            found = [] if who.lms else self._index["id", key]
            if who.lms in ("", "blackboard"):  # the other systems' numbers mean nothing here
                found = found + self._index["login", key.casefold()]
            found = found or self._index["name", squashed(who.name or key)]
            if found:
                return list(dict.fromkeys(found))
        return []

    def _by_decorated_name(self, who: Identity) -> list[Person]:
        """A site may add a user name or a student number at either end, or a group's name."""
        before_dash, _, name = who.name.rpartition(" - ")
        first, _, after_first = name.partition(" ")
        before_last, _, last = name.rpartition(" ")
        readings = [
            (first, after_first),
            (last, before_last),
            (who.login, name),
            (before_dash, name),
        ]
        for added, rest in readings:
            found = [
                person
                for person in self._index["login", added.casefold()]
                if squashed(rest) in _spellings(person.name)
                or (not person.name and _is_no_name(added))
            ]
            if found:
                return list(dict.fromkeys(found))
        # What was added may be missing from the export, and then the name alone must do.
        names = [who.name, name]
        names += [rest for added, rest in readings[:2] if _is_no_name(added) and " " in rest]
        return next(filter(None, (self._index["name", squashed(each)] for each in names)), [])


def _is_no_name(word: str) -> bool:
    return word.islower() or any(character.isdigit() for character in word)


def _can_be(who: Identity, person: Person) -> bool:
    """Where there are groups, a number counts only with the name or "Participant"."""
    if not person.groups or squashed(person.row[0]).startswith(squashed(who.name)):
        return True
    return not set(words(who.name)).isdisjoint(words(person.name))


def _spellings(name: str) -> set[str]:
    """A name with the surname first or last, however many words each part has."""
    each = words(name)
    return {"".join(each[cut:] + each[:cut]) for cut in range(len(each))}
