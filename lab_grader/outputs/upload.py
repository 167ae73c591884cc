"""Filling in the instructor's own gradebook export, so that the LMS takes it back."""

import copy
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from lab_grader.errors import UserError
from lab_grader.lms.columns import choose_column
from lab_grader.lms.exports import Export, Person, read_export
from lab_grader.lms.feedback_forms import with_comment
from lab_grader.lms.roster import Roster
from lab_grader.records import Identity, Student
from lab_grader.spreadsheet import Sheet, number, read_sheet
from lab_helpers.wording import plural, printable

_NAMES_SHOWN = 12
_REPLACES = "Would replace a different mark in the LMS"
_PASS_FAIL = ("complete", "incomplete")
_EXEMPT = ("EX", "EXCUSED", "EXEMPT", "N/A")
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

    def absent(self, present: Sequence[Identity]) -> list[Identity]:
        """Those in the gradebook who handed nothing in."""
        roster = Roster(self.export)
        seen = {each for who in present for each in roster.group(who) or roster.candidates(who)}
        taken = {who.id for who in present}
        return [
            Identity(person.id, printable(person.name), self.export.lms, login=person.login)
            for person in self.export.people
            if person not in seen and person.id and person.id not in taken
        ]

    def add_names(self, students: Sequence[Student]) -> None:
        """Give each student whose row is certain the name and the login that it holds."""
        pairs = self._pairs(students, defaultdict(list))
        rows = Counter(student.who.id for _, student in pairs)
        for person, student in pairs:
            if rows[student.who.id] == 1:  # a group keeps its own name
                student.full_name = printable(person.name)
                student.login = printable(person.login)

    def choose_column(self, wanted: str | None, labs: Sequence[int]) -> int:
        try:
            column = choose_column(self.export, wanted, labs)
        except UserError as error:
            raise UserError(_one_line(f"{self.path}: {error}")) from None
        self._maximum(column)  # fails now, and not after the class has been graded
        return column

    def fill(self, column: int, students: Sequence[Student], out: Path) -> list[str]:
        """Write the export to `out` with these marks in it, and say what was and was not done."""
        sheet = copy.deepcopy(self.sheet)
        report: dict[str, list[str]] = defaultdict(list)
        maximum = self._maximum(column)
        decimal_mark = self._decimal_mark(column)
        marks, scaled = [], set()
        for person, student in self._pairs(students, report):
            old, row = person.row[column], sheet.rows[person.row.number - 1]
            if student.score is None or not student.max_score:
                report["Not graded, so unchanged"].append(_label(person))
            elif old.upper() in _EXEMPT or person.locked:
                report["Excused, locked or unassigned, so unchanged"].append(_label(person))
            elif student.held:
                report[f"Unchanged, as {student.held}"].append(_label(person))
            else:
                mark = student.score
                if maximum and maximum != student.max_score:
                    mark *= maximum / student.max_score
                    scaled.add(student.max_score)
                mark = self._bounded(round(mark, 2), maximum, _label(person), report)
                marks.append(mark)
                sheet.put(row, column, f"{mark:.2f}".replace(".", decimal_mark))
                if (feedback := self.export.feedback) is not None:
                    sheet.put(row, feedback, with_comment(row[feedback], student))
                if _is_a_mark(old) and number(old) != mark:
                    report[_REPLACES].append(f"{_label(person)}, {old} by {mark:g}")
        sheet.save(out)

        summary = f'Filled in {plural(len(marks), "mark")} in "{self.export.header[column]}"'
        if scaled:
            summary += f", scaled from {max(scaled):g} to {maximum:g} points"
        elif not maximum:
            summary += ", unscaled because the column has no maximum"
        lines = [summary, *(_listing(heading, names) for heading, names in report.items())]
        lines += [self.export.cautions.get(column, ""), self._pass_fail_caution(column, marks)]
        return [_one_line(f"{line}.") for line in lines if line]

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
        maximum = self._maximum(column)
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
        self, students: Sequence[Student], report: dict[str, list[str]]
    ) -> list[tuple[Person, Student]]:
        """Each row that is surely one student's. Everybody else goes in `report`."""
        roster = Roster(self.export)
        pairs: list[tuple[Person, Student]] = []
        seen = set()
        for student in students:
            group = roster.group(student.who)
            people = group or roster.candidates(student.who)
            seen.update(people)
            if group or len(people) == 1:
                pairs += [(person, student) for person in people]
            else:
                why = "Could be more than one row, so not filled in" if people else _NOT_LISTED
                report[why].append(_label(student.who))
        claims = Counter(person for person, _ in pairs)
        for person in self.export.people:
            if claims[person] > 1:
                report["More than one submission, so unchanged"].append(_label(person))
            elif person not in seen and person.name != "Student, Test":
                report["In the gradebook with no submission"].append(_label(person))
        return [(person, student) for person, student in pairs if claims[person] == 1]

    def _maximum(self, column: int) -> float:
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


def _listing(heading: str, names: list[str]) -> str:
    shown = names if heading == _REPLACES else names[:_NAMES_SHOWN]
    more = f" and {len(names) - len(shown)} more" if len(names) > len(shown) else ""
    return f"{heading} ({len(names)}): {'; '.join(shown)}{more}"


def _one_line(text: str) -> str:
    return printable(" ".join(text.split()))
