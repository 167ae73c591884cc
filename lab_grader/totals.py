"""One sheet for a term: each student's mark in each lab, as it was uploaded, and their sum."""

import itertools
import re
import shutil
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from lab_grader.errors import UserError
from lab_grader.folder import OUT_OF_DATE, Folder, load
from lab_grader.records import Identity
from lab_grader.results import stored_lms
from lab_grader.scheme import lab_names
from lab_grader.sheets import Sheet, as_text, number, points_cell, read_sheet, words
from lab_grader.submissions import without_lab
from lab_grader.upload import NOT_ASSIGNED, Gradebook, is_excused, read_gradebook, scaled
from lab_helpers.wording import listed, plural

Key = tuple[str, str]  # a kind of evidence of who a student is, and its value
_ID = re.compile(r"[a-z]*\d*")  # a number or a user name, and not a name as a file spells it
_LAST_TITLES = ["total", "max_total", "percent", "missing", "unfinished"]
_EXCUSED = "EX"


@dataclass
class _Mark:
    """One student in one results folder."""

    who: Identity
    login: str
    folder: Path
    points: float | None = None  # None if it is not final, or there is none
    out_of: float = 0
    handed_in: bool = True
    in_the_lms: str = ""  # their cell of the gradebook


@dataclass
class _Column:
    out_of: float = 0
    is_from_the_lms: bool = False
    folders: list[list[_Mark]] = field(default_factory=list)


@dataclass
class _Row:
    keys: set[Key] = field(default_factory=set)
    marks: dict[str, list[_Mark]] = field(default_factory=dict)  # by column

    @property
    def every_mark(self) -> list[_Mark]:
        marks = [mark for each in self.marks.values() for mark in each]
        return sorted(marks, key=lambda mark: not mark.handed_in)

    @property
    def who(self) -> Identity:
        """With an id that lasts the term, where there is one."""
        marks = self.every_mark
        names = [*(each.who.full_name for each in marks), *(each.who.name for each in marks)]
        logins = [each.login for each in marks if marks[0].who.lms == "moodle"]
        return Identity(
            next(filter(None, logins), without_lab(marks[0].who.id)), next(filter(None, names), "")
        )


def write_totals(folders: Sequence[Path], out: Path) -> list[str]:
    """Returns what to tell the instructor."""
    titles_before = _titles_in(out)
    remarks: list[str] = []
    columns = _columns(folders, remarks)
    rows = sorted(_rows(columns, remarks), key=lambda row: (row.who.name or row.who.id).casefold())
    sheet = Sheet([])
    sheet.append(["id", "name", *map(as_text, columns), *_LAST_TITLES])
    for row in rows:
        cells, total, most = [], 0.0, 0.0
        missing: list[str] = []
        unfinished: list[str] = []
        for title, column in columns.items():
            mark = _mark_that_counts(row.who, title, row.marks.get(title, []), remarks)
            if mark and is_excused(mark.in_the_lms):
                cells.append(_EXCUSED)
                continue
            points = (
                None
                if not mark or mark.points is None
                else scaled(mark.points, mark.out_of, column.out_of)
            )
            cells.append(points_cell(points))
            total, most = total + (points or 0), most + column.out_of
            if points is None:
                (unfinished if mark and mark.handed_in else missing).append(title)
        cells += map(points_cell, (total, most, 100 * total / most if most else None))
        lists = [as_text(" | ".join(titles)) for titles in (missing, unfinished)]
        sheet.append([as_text(row.who.id), as_text(row.who.name), *cells, *lists])
        for why, titles in (("nothing handed in", missing), ("no final mark yet", unfinished)):
            if titles:
                remarks.append(
                    f"{row.who.label}: {why} for {'; '.join(titles)}, so it adds nothing."
                )
    if lost := [each for each in titles_before if each not in sheet.rows[0].cells]:
        names = (out.with_stem(f"{out.stem}-old-{n}") for n in itertools.count(1))
        kept = shutil.copyfile(out, next(each for each in names if not each.exists()))
        remarks.append(
            f"The sheet that was there also had {listed(lost)}, so it is kept as {kept}."
        )
    sheet.save(out)
    maxima = "; ".join(f"{title} out of {each.out_of:g}" for title, each in columns.items())
    return [f"Wrote {out} for {plural(len(rows), 'student')}: {maxima}.", *remarks]


def _mark_that_counts(
    who: Identity, title: str, marks: Sequence[_Mark], remarks: list[str]
) -> _Mark | None:
    """A final mark of ours comes first, then unfinished work, then a mark that only the LMS has."""
    marks = [each for each in marks if each.in_the_lms.upper() != NOT_ASSIGNED] or marks
    ranked = sorted(
        marks,
        key=lambda m: (
            m.handed_in,
            m.points is not None,
            is_excused(m.in_the_lms) and not m.handed_in,
        ),
    )
    if len(graded := [each for each in marks if each.handed_in]) > 1:
        folders = " and ".join(str(each.folder) for each in graded)
        remarks.append(
            f"{who.label} has {title} in {folders}. The mark in {ranked[-1].folder} counts."
        )
    elif not graded and ranked and ranked[-1].points is not None:
        remarks.append(
            f"{who.label} handed in nothing for {title}, so the gradebook's own mark counts."
        )
    return ranked[-1] if ranked else None


def _titles_in(out: Path) -> list[str]:
    """Those of the sheet that is about to be replaced, which must be one of ours."""
    if out.suffix.lower() != ".csv":
        raise UserError(f"--out must name a .csv file, not {out}.")
    try:
        rows = read_sheet(out).rows if out.exists() else []
    except UserError as error:
        raise UserError(f"{out}: {error}") from None
    if rows and list(rows[0].cells[-len(_LAST_TITLES) :]) != _LAST_TITLES:
        raise UserError(f"{out} holds more than a sheet of totals. Choose another --out.")
    return list(rows[0].cells) if rows else []


def _columns(paths: Sequence[Path], remarks: list[str]) -> dict[str, _Column]:
    """One for each lab, or set of labs. Sections and make-ups share it."""
    columns: dict[str, _Column] = {}
    labs: dict[str, list[int]] = {}
    named = {path.resolve(): path for path in paths}
    for path in named.values():
        if not (path / "results.json").exists():
            raise UserError(f"{path} is not a results folder: it has no results.json.")
        folder = load(path)
        if not folder.students:
            raise UserError(f"The run in {path} was cut short. Finish it: labs grade --out {path}")
        if (path / OUT_OF_DATE).exists():
            raise UserError(f"The marks in {path} are out of date. Run: labs grade --out {path}")
        title = lab_names(folder.results["labs"])
        labs[title], column = folder.results["labs"], columns.setdefault(title, _Column())
        marks, uploaded_out_of = _marks_in(folder)
        if not column.folders or (uploaded_out_of and not column.is_from_the_lms):
            column.out_of, column.is_from_the_lms = (
                uploaded_out_of or marks[0].out_of,
                bool(uploaded_out_of),
            )
        column.folders.append(marks)
        remarks += [
            f"Not counted: {each.parent}. Name it too if it belongs to the term."
            for each in sorted(path.glob("earlier/*/results.json"))
            if each.parent.resolve() not in named
        ]
        written = (path / "results.json").stat().st_mtime
        typed = [*path.glob("manual.*"), *path.glob("marking/*")]
        if any(each.stat().st_mtime > written + 2 for each in typed):
            remarks.append(
                "Marks may have been typed since the last run. To count them: labs grade --out "
                f"{path}"
            )
    counts = Counter(lab for each in labs.values() for lab in each)
    remarks += [
        f"Lab {lab} is counted twice, in two columns." for lab, n in counts.items() if n > 1
    ]
    return columns


def _marks_in(folder: Folder) -> tuple[list[_Mark], float]:
    """With the gradebook's students who handed in nothing, and the maximum of its column, or 0."""
    marks = {}
    for key, each in folder.students.items():
        who = Identity(key, each["name"], stored_lms(each), full_name=each.get("full_name", ""))
        points = None if each.get("held") else each["score"]
        marks[key] = _Mark(who, each.get("login", ""), folder.path, points, each["max_score"])
    settings, maximum = folder.settings, 0.0
    present = [mark.who for mark in marks.values()]
    # An earlier release kept no copy of the gradebook, but its upload is one.
    newest = (settings.gradebook and settings.gradebook.copy) or "upload.csv"
    columns = {each.copy: each.column for each in reversed(settings.other_gradebooks)}
    for copy in [*columns, newest]:
        with suppress(UserError):  # then nothing was uploaded
            gradebook = read_gradebook(folder.path / copy)
            own = columns.get(copy)
            column = gradebook.choose_column(
                own or settings.column, folder.results["labs"], settings.column_filled
            )
            _add_the_gradebooks(marks, present, gradebook, column)
            maximum = gradebook.maximum(column)
    return list(marks.values()), maximum


def _add_the_gradebooks(
    marks: dict[str, _Mark], present: Sequence[Identity], gradebook: Gradebook, column: int
) -> None:
    """Add what the LMS says: who is excused, whose mark is locked, and who handed in nothing."""
    maximum, first = gradebook.maximum(column), marks[present[0].id]
    for key, person in gradebook.people(present).items():
        mark = marks[key]
        mark.in_the_lms, mark.login = person.row[column], mark.login or person.login
        if person.locked and (kept := number(mark.in_the_lms)) is not None:
            mark.points, mark.out_of = kept, maximum
        elif gradebook.export.lms == "moodle" and mark.points is not None:
            mark.points = min(max(mark.points, 0), mark.out_of)  # as the upload has it
    cells = {person.id: person.row[column] for person in gradebook.export.people}
    for who in gradebook.absent(present):
        named, cell = replace(who, full_name=who.name), cells[who.id]
        out_of = maximum or first.out_of
        marks[who.id] = _Mark(named, who.login, first.folder, number(cell), out_of, False, cell)


def _rows(columns: Mapping[str, _Column], remarks: list[str]) -> list[_Row]:
    rows: list[_Row] = []
    index: dict[Key, list[_Row]] = {}
    for title, column in columns.items():
        for marks in column.folders:
            shared = Counter(key for mark in marks for key in _keys(mark))
            # Beside `ben/lab1`, the id `lab1` is only whoever came first that week.
            for name in {mark.who.id.partition("/")[2] for mark in marks} - {""}:
                shared.update(_keys(_Mark(Identity(name), "", Path())))
            for mark in marks:
                keys = [key for key in _keys(mark) if shared[key] == 1]
                fitting = (
                    [row for row in index.get(key, []) if _can_be(row, keys, mark)] for key in keys
                )
                found = next(filter(None, fitting), [])
                row = found[0] if len(found) == 1 else _Row()
                row.marks.setdefault(title, []).append(mark)
                if len(found) != 1:
                    rows.append(row)
                if len(found) > 1 or not keys:
                    remarks.append(
                        f"{row.who.label} in {title} cannot be told from a namesake, so has a row "
                        "apart."
                    )
                for key in set(keys) - row.keys:
                    index.setdefault(key, []).append(row)
                row.keys.update(keys)
    return rows


def _keys(mark: _Mark) -> list[Key]:
    """What may tell this student in another folder, surest first."""
    who, key = mark.who, without_lab(mark.who.id)
    name = who.full_name or who.name or ("" if key.isdigit() else key)
    keys = [
        ("login", mark.login.casefold()),
        ("id", "" if who.lms == "moodle" else key.casefold()),  # Moodle's differ by assignment
        ("name", " ".join(sorted(words(name)))),
    ]
    return [each for each in keys if each[1]]


def _can_be(row: _Row, keys: Sequence[Key], mark: _Mark) -> bool:
    """A name is not enough where a login or a number says otherwise."""
    if any(each.folder == mark.folder for each in row.every_mark):
        return False
    for kind, value in keys:
        known = {each for other, each in row.keys if other == kind}
        if value in known:
            return True
        if kind == "login" and known:
            return False
        if kind == "id" and any(_ID.fullmatch(each) for each in known) and _ID.fullmatch(value):
            return False
    return True
