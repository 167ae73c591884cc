"""manual.csv: the points, comments and overrides that the instructor types."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from lab_grader.errors import UserError
from lab_grader.marks.scheme import MOST_POINTS
from lab_grader.marks.typed_ids import index_by_id, name_cell, owners_of
from lab_grader.records import Identity
from lab_grader.spreadsheet import Row, Sheet, as_text, number, read_sheet, squashed
from lab_helpers.wording import printable

_TITLES = ("id", "name", "points", "comment", "override")
_SHEET_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".numbers")
_MISREAD = re.compile(r"[^\x00-\x7f]{2}|\ufffd")

FILE, WORKBOOK = "manual.csv", "manual.xlsx"


@dataclass(frozen=True)
class Entry:
    points: float | None = None
    comment: str = ""
    override: float | None = None


@dataclass
class Typed:
    entries: dict[str, Entry] = field(default_factory=dict)  # by id, for each student with a row
    unused: list[str] = field(default_factory=list)  # remarks


def read_typed(folder: Path, who: Sequence[Identity], absent: Sequence[Identity] = ()) -> Typed:
    """All that was typed for this class. Of the `absent`, only those with an override count."""
    typed = sync_sheet(folder / FILE, who, absent)
    if (folder / WORKBOOK).exists():
        saved_again = _read_file(folder / WORKBOOK, who, absent)[2]
        typed.unused += saved_again.unused
        for key, entry in saved_again.entries.items():
            old = vars(typed.entries.get(key, Entry()))
            if lost := [t for t, value in old.items() if value not in (None, "", vars(entry)[t])]:
                typed.unused.append(
                    f"Not used: {key}'s {' and '.join(lost)} in {FILE}, as {WORKBOOK} comes first."
                )
            typed.entries[key] = entry
    typed.unused += [
        f"Not used: {path.name}. Only {FILE} and {WORKBOOK} are read; copy its marks into one."
        for path in sheets_in(folder)
        if not any(
            each.exists() and path.samefile(each) for each in (folder / FILE, folder / WORKBOOK)
        )
    ]
    return typed


def sheets_in(folder: Path) -> list[Path]:
    """manual.csv, and the copies that people and syncing programs make of it."""
    return [
        path
        for path in sorted(folder.iterdir())
        if "manual" in path.name.lower() and not path.name.startswith((".", "~$"))
        if path.suffix.lower() in _SHEET_SUFFIXES or path.name.lower().startswith(FILE)
    ]


def sync_sheet(path: Path, who: Sequence[Identity], absent: Sequence[Identity] = ()) -> Typed:
    """Give every student a row, and return what was typed."""
    sheet, header, typed = _read_file(path, who, absent)
    newcomers = [person for person in who if person.id not in typed.entries]
    id_column, name_column = header.find("id"), header.find("name")
    for person in newcomers:
        cells = {id_column: as_text(person.id), name_column: name_cell(person)}
        sheet.append(cells.get(column, "") for column in range(len(header.raw)))
        typed.entries[person.id] = Entry()
    if newcomers and sheet.from_workbook:
        ids = ", ".join(person.id for person in newcomers)
        typed.unused.append(f"{path.name} is a workbook, so no row was added for: {ids}.")
    elif newcomers:
        sheet.save(path)
    return typed


def _read_file(
    path: Path, who: Sequence[Identity], absent: Sequence[Identity]
) -> tuple[Sheet, Row, Typed]:
    try:
        sheet = read_sheet(path) if path.exists() else Sheet([])
        if not any(any(row.cells) for row in sheet.rows):
            sheet = Sheet([])
            sheet.append(_TITLES)
        header = sheet.header(
            lambda row: row.find("id") is not None and row.find("points", "override") is not None
        )
        if header is None:
            raise UserError(f"the header is missing; it should read {','.join(_TITLES)}.")
        entries, unused = _read(sheet, header, who, absent)
    except UserError as error:
        raise UserError(printable(f"{path}: {error}")) from None
    unused += _other_columns(sheet, header) + [f'the tab "{title}"' for title in sheet.other_tabs]
    remarks = [f"Not used in {path.name}: {each}." for each in unused]
    if sheet.encoding == "cp1252" and any(
        _MISREAD.search(each.comment) for each in entries.values()
    ):
        remarks.append(
            f"{path.name} is not UTF-8, and its comments were read as Western European. If they "
            'are not, save it as "CSV UTF-8" and grade again.'
        )
    return sheet, header, Typed(entries, remarks)


def _columns(header: Row, *titles: str) -> list[int]:
    return [column for column, title in enumerate(header.cells) if squashed(title) in titles]


def _other_columns(sheet: Sheet, header: Row) -> list[str]:
    read = {
        header.find("id"),
        header.find("name"),
        *_columns(header, *_TITLES[2:], "comments", "overrides"),
    }
    rows = sheet.below(header)
    return [
        f'the column "{title}"' if title else f"column {column + 1}, which has no title"
        for column, title in enumerate(header.cells)
        if column not in read and any(row[column] for row in rows)
    ]


def _read(
    sheet: Sheet, header: Row, who: Sequence[Identity], absent: Sequence[Identity]
) -> tuple[dict[str, Entry], list[str]]:
    id_column, name_column = header.find("id"), header.find("name")
    present, missing = index_by_id(who), index_by_id(absent)
    by_name = {squashed(name_cell(person)): person for person in who if name_cell(person)}
    columns = {title: _columns(header, title, f"{title}s") for title in _TITLES[2:]}
    entries: dict[str, Entry] = {}
    unused = []
    for row in sheet.below(header):
        key, name, entry = row[id_column], row[name_column], _entry(row, columns)
        owners = owners_of(key, name, present)
        if not owners and entry.override is not None:
            owners = owners_of(key, "", missing)
        if entry != Entry():
            if len(owners) > 1:
                raise UserError(
                    f"row {row.number}, with id {key!r}, could be {owners[0].id!r} or "
                    f"{owners[1].id!r}; retype the id as text."
                )
            named = by_name.get(squashed(name))
            if not owners:
                hint = f" ({named.id} has that name)" if named else ""
                unused.append(f"row {row.number}, as no student here has the id {key!r}{hint}")
            elif (
                named and name_cell(owners[0]) and squashed(name_cell(owners[0])) != squashed(name)
            ):
                raise UserError(
                    f"row {row.number} has the id of {owners[0].label} and the name of "
                    f"{named.label}; correct one of them."
                )
        if len(owners) == 1:
            key = owners[0].id
            entries[key] = _joined(
                entries.get(key, Entry()), entry, f"row {row.number} gives {key!r}"
            )
    return entries, unused


def _entry(row: Row, columns: dict[str, list[int]]) -> Entry:
    def amount(title: str) -> float | None:
        cells = [row[column] for column in columns[title] if row[column]]
        for cell in cells:
            if abs(number(cell) or 0) > MOST_POINTS or number(cell) is None:
                raise UserError(f"row {row.number} has {cell[:40]!r} for {title}; type a number.")
        if len(set(map(number, cells))) > 1:
            raise UserError(f"row {row.number} has {title} in two columns; keep one.")
        return number(cells[0]) if cells else None

    comments = (row[column] for column in columns["comment"])
    comment = "\n".join(line for each in comments for line in each.splitlines())
    return Entry(amount("points"), printable(comment), amount("override"))


def _joined(first: Entry, second: Entry, where: str) -> Entry:
    """Two rows for one student, which may repeat each other but not disagree."""

    def one(title: str, *values: float | None) -> float | None:
        given = {value for value in values if value is not None}
        if len(given) > 1:
            raise UserError(f"{where} {title} again; keep one row.")
        return next(iter(given), None)

    return Entry(
        one("points", first.points, second.points),
        "\n".join(dict.fromkeys(filter(None, (first.comment, second.comment)))),
        one("an override", first.override, second.override),
    )
