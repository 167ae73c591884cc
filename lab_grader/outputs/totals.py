"""One sheet for a term: each student's mark in each results folder, and their sum."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lab_grader.errors import UserError
from lab_grader.lms.roster import without_lab
from lab_grader.marks.scoring import lab_names
from lab_grader.outputs.results_json import read_earlier
from lab_grader.spreadsheet import Sheet, as_text, points_cell, read_sheet, words
from lab_helpers.wording import plural

Marks = Mapping[str, Any]  # one student in a results.json
Key = tuple[str, str]
_ID = re.compile(r"[a-z]*\d*")  # a number or a user name, and not a name as a file spells it
_LAST_TITLES = ["total", "max_total", "percent", "missing", "unfinished"]


@dataclass
class _Person:
    keys: set[Key] = field(default_factory=set)
    marks: dict[str, Marks] = field(default_factory=dict)  # by column

    @property
    def name(self) -> str:
        names = (each.get(key) for key in ("full_name", "name") for each in self.marks.values())
        return next(filter(None, names), "")

    @property
    def id(self) -> str:
        """One that lasts the term, where there is one."""
        first = next(iter(self.marks.values()))
        if _lms(first) == "moodle":
            return next(
                filter(None, (each.get("login") for each in self.marks.values())), first["id"]
            )
        return without_lab(first["id"])

    @property
    def label(self) -> str:
        return f"{self.name} ({self.id})" if self.name else self.id


def write_totals(folders: Sequence[Path], out: Path) -> list[str]:
    """Returns what to tell the instructor."""
    _require_ours(out)
    assignments, remarks = _read(folders)
    people = _people(assignments, remarks)
    maxima = {
        title: max(s["max_score"] for s in students) for title, students in assignments.items()
    }
    most = sum(maxima.values())
    sheet = Sheet([])
    sheet.append(["id", "name", *map(as_text, assignments), *_LAST_TITLES])
    for person in sorted(people, key=lambda each: (each.name or each.id).casefold()):
        scores = {
            t: s["score"]
            for t, s in person.marks.items()
            if s["score"] is not None and not s.get("held")
        }
        missing = [title for title in assignments if title not in person.marks]
        unfinished = [title for title in person.marks if title not in scores]
        total = sum(scores.values())
        cells = [*map(scores.get, assignments), total, most, 100 * total / most if most else None]
        lists = [as_text(" | ".join(titles)) for titles in (missing, unfinished)]
        sheet.append([as_text(person.id), as_text(person.name), *map(points_cell, cells), *lists])
        for why, titles in (("nothing handed in", missing), ("no final mark yet", unfinished)):
            if titles:
                remarks.append(
                    f"{person.label}: {why} for {'; '.join(titles)}, so it adds nothing."
                )
    sheet.save(out)
    columns = "; ".join(f"{title} out of {each:g}" for title, each in maxima.items())
    return [f"Wrote {out} for {plural(len(people), 'student')}: {columns}.", *remarks]


def _require_ours(out: Path) -> None:
    if out.suffix.lower() != ".csv":
        raise UserError(f"--out must name a .csv file, not {out}.")
    if out.exists():
        try:
            header = [cell for row in read_sheet(out).rows[:1] for cell in row.cells]
        except UserError as error:
            raise UserError(f"{out}: {error}") from None
        if header and header[-len(_LAST_TITLES) :] != _LAST_TITLES:
            raise UserError(f"{out} holds more than a sheet of totals. Choose another --out.")


def _read(folders: Sequence[Path]) -> tuple[dict[str, list[Marks]], list[str]]:
    """Each column's students. Sections that share an assignment share a column."""
    assignments: dict[str, list[Marks]] = {}
    remarks = []
    named = {folder.resolve(): folder for folder in folders}
    for folder in named.values():
        results = read_earlier(folder / "results.json")
        if not results:
            raise UserError(f"{folder} is not a results folder: it has no results.json.")
        if not results.get("complete") or not results["students"]:
            raise UserError(
                f"The run in {folder} was cut short. Finish it: labs grade --out {folder}"
            )
        title, students = lab_names(results["labs"]), results["students"]
        if title in assignments:
            here = assignments[title]
            ids = {each["id"] for each in here}
            if here[0]["max_score"] != students[0]["max_score"] or any(
                s["id"] in ids for s in students
            ):
                remarks.append(f"{title} is counted twice: {folder} has a column of its own.")
                title += f" ({folder})"
        assignments.setdefault(title, []).extend(students)
        remarks += [
            f"Not counted: {path.parent}. Name it too if it belongs to the term."
            for path in sorted(folder.glob("earlier/*/results.json"))
            if path.parent.resolve() not in named
        ]
        typed = [*folder.glob("manual.*"), *folder.glob("marking/*")]
        if any(p.stat().st_mtime > (folder / "results.json").stat().st_mtime + 2 for p in typed):
            remarks.append(
                "Marks may have been typed since the last run. To count them: labs grade --out "
                f"{folder}"
            )
    return assignments, remarks


def _people(assignments: Mapping[str, list[Marks]], remarks: list[str]) -> list[_Person]:
    people: list[_Person] = []
    index: dict[Key, list[_Person]] = {}
    for title, students in assignments.items():
        shared = Counter(key for student in students for key in _keys(student))
        for student in students:
            keys = [key for key in _keys(student) if shared[key] == 1]
            fitting = ([p for p in index.get(key, []) if _can_be(p, keys, title)] for key in keys)
            found = next(filter(None, fitting), [])
            person = found[0] if len(found) == 1 else _Person()
            person.marks[title] = student
            if len(found) != 1:
                people.append(person)
            if len(found) > 1 or not keys:
                remarks.append(
                    f"{person.label} in {title} cannot be told from a namesake, so has a row apart."
                )
            for key in set(keys) - person.keys:
                index.setdefault(key, []).append(person)
            person.keys.update(keys)
    return people


def _keys(student: Marks) -> list[Key]:
    """What may tell this student in another folder, surest first."""
    lms, key = _lms(student), without_lab(student["id"])
    name = student.get("full_name") or student["name"] or ("" if key.isdigit() else key)
    keys = [
        ("login", student.get("login", "").casefold()),
        ("id", "" if lms == "moodle" else key.casefold()),  # Moodle's differ by assignment
        ("name", " ".join(sorted(words(name)))),
    ]
    return [each for each in keys if each[1]]


def _can_be(person: _Person, keys: Sequence[Key], title: str) -> bool:
    """A name is not enough where a login or a number says otherwise."""
    if title in person.marks:
        return False
    for kind, value in keys:
        known = {each for other, each in person.keys if other == kind}
        if value in known:
            return True
        if kind == "login" and known:
            return False
        if kind == "id" and any(_ID.fullmatch(each) for each in known) and _ID.fullmatch(value):
            return False
    return True


def _lms(student: Marks) -> str:
    """An earlier release did not record it, and only Moodle matters here."""
    from_moodle = any("_assignsubmission_" in name for name in student.get("files", []))
    return student.get("lms") or ("moodle" if from_moodle else "")
