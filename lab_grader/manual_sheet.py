"""Reads manual.csv: the marks and comments that the instructor types."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from pathlib import Path

from lab_grader.errors import UserError
from lab_grader.records import Identity
from lab_grader.scheme import MOST_POINTS
from lab_grader.sheets import Row, Sheet, as_text, number, read_sheet, squashed
from lab_helpers.wording import printable

# What a spreadsheet leaves of a long number, or of an id that it took for a date.
_ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d{1,3}", re.IGNORECASE)
_DATE = re.compile(r"\d+([-/.]\d+){2}|\d+[-. ]+[^\W\d]{3,4}([- ]\d+)?|[^\W\d]{3,4}[- ]\d\d")
_TITLES = ("id", "name", "points", "comment", "override", "adjust")
_SHEET_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".numbers")
_MISREAD = re.compile(r"[^\x00-\x7f]{2}|\ufffd")

MANUAL, _WORKBOOK = "manual.csv", "manual.xlsx"


@dataclass(frozen=True)
class TypedRow:
    points: float | None = None
    comment: str = ""
    override: float | None = None
    adjust: float | None = None


@dataclass
class Typed:
    entries: dict[str, TypedRow] = field(default_factory=dict)  # by id, for each student with a row
    unused: list[str] = field(default_factory=list)  # remarks


def read_typed(folder: Path, who: Sequence[Identity], absent: Sequence[Identity] = ()) -> Typed:
    """All that was typed for this class. Of the `absent`, only those with an override count."""
    typed = sync_sheet(folder / MANUAL, who, absent)
    if (folder / _WORKBOOK).exists():
        saved_again = _read_file(folder / _WORKBOOK, who, absent)[2]
        typed.unused += saved_again.unused
        for key, entry in saved_again.entries.items():
            old = vars(typed.entries.get(key, TypedRow()))
            if lost := [t for t, value in old.items() if value not in (None, "", vars(entry)[t])]:
                typed.unused.append(
                    f"Not used: {key}'s {' and '.join(lost)} in {MANUAL}, as {_WORKBOOK} comes "
                    "first."
                )
            typed.entries[key] = entry
    typed.unused += [
        f"Not used: {path.name}. Only {MANUAL} and {_WORKBOOK} are read; copy its marks into one."
        for path in sheets_in(folder)
        if not any(
            each.exists() and path.samefile(each) for each in (folder / MANUAL, folder / _WORKBOOK)
        )
    ]
    return typed


def typed_only_in(copy: Path, folder: Path, who: Sequence[Identity]) -> list[Path]:
    """The sheets of another copy of the folder that have something typed which this one lacks."""

    def rows(path: Path) -> set[tuple[str, TypedRow]]:
        return {
            each for each in _read_file(path, who, ())[2].entries.items() if each[1] != TypedRow()
        }

    here = rows(folder / MANUAL) | rows(folder / _WORKBOOK)
    return [path for path in (copy / MANUAL, copy / _WORKBOOK) if rows(path) - here]


def sheets_in(folder: Path) -> list[Path]:
    """manual.csv, and the copies that people and syncing programs make of it."""
    return [
        path
        for path in sorted(folder.iterdir())
        if "manual" in path.name.lower() and not path.name.startswith((".", "~$"))
        if path.suffix.lower() in _SHEET_SUFFIXES or path.name.lower().startswith(MANUAL)
    ]


def sync_sheet(path: Path, who: Sequence[Identity], absent: Sequence[Identity] = ()) -> Typed:
    """Give every student a row, and return what was typed."""
    sheet, header, typed = _read_file(path, who, absent)
    newcomers = [person for person in who if person.id not in typed.entries]
    id_column, name_column = header.find("id"), header.find("name")
    for person in newcomers:
        cells = {id_column: as_text(person.id), name_column: _name_cell(person)}
        sheet.append(cells.get(column, "") for column in range(len(header.values)))
        typed.entries[person.id] = TypedRow()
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
            lambda row: (
                row.find("id") is not None and row.find("points", "override", "adjust") is not None
            )
        )
        if header is None:
            raise UserError(f"the header is missing; it should read {','.join(_TITLES)}.")
        entries, unused = _read_rows(sheet, header, who, absent)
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


def _read_rows(
    sheet: Sheet, header: Row, who: Sequence[Identity], absent: Sequence[Identity]
) -> tuple[dict[str, TypedRow], list[str]]:
    id_column, name_column = header.find("id"), header.find("name")
    present, missing = _index_by_id(who), _index_by_id(absent)
    by_name = {name: person for person in who for name in _names(person)}
    by_login = {person.login: [person] for person in who if person.login}
    columns = {title: _columns(header, title, f"{title}s") for title in _TITLES[2:]}
    entries: dict[str, TypedRow] = {}
    unused = []
    for row in sheet.below(header):
        key, name, entry = row[id_column], row[name_column], _typed_row(row, columns)
        owners = _owners_of(key, name, present) or by_login.get(key, [])
        if not owners and entry.override is not None:
            owners = _owners_of(key, "", missing)
        if entry != TypedRow():
            if len(owners) > 1:
                raise UserError(
                    f"row {row.number}, with id {key!r}, could be {owners[0].id!r} or "
                    f"{owners[1].id!r}; retype the id as text."
                )
            named = by_name.get(squashed(name))
            if not owners:
                hint = f" ({named.id} has that name)" if named else ""
                unused.append(f"row {row.number}, as no student here has the id {key!r}{hint}")
            elif named and _names(owners[0]) and squashed(name) not in _names(owners[0]):
                raise UserError(
                    f"row {row.number} has the id of {owners[0].label} and the name of "
                    f"{named.label}; correct one of them."
                )
        if len(owners) == 1:
            key = owners[0].id
            entries[key] = _joined(
                entries.get(key, TypedRow()), entry, f"row {row.number} gives {key!r}"
            )
    return entries, unused


def _typed_row(row: Row, columns: dict[str, list[int]]) -> TypedRow:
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
    return TypedRow(amount("points"), printable(comment), amount("override"), amount("adjust"))


def _joined(first: TypedRow, second: TypedRow, where: str) -> TypedRow:
    """Two rows for one student, which may repeat each other but not disagree."""

    def one(title: str, *values: float | None) -> float | None:
        given = {value for value in values if value is not None}
        if len(given) > 1:
            raise UserError(f"{where} {title} again; keep one row.")
        return next(iter(given), None)

    return TypedRow(
        one("points", first.points, second.points),
        "\n".join(dict.fromkeys(filter(None, (first.comment, second.comment)))),
        one("an override", first.override, second.override),
        one("an adjustment", first.adjust, second.adjust),
    )


def _name_cell(person: Identity) -> str:
    """The name cell. It tells whose row this is once a spreadsheet has rewritten the id."""
    return as_text(
        person.full_name
        or person.name
        or (f"student {person.id}" if person.id[:1].isdigit() else "")
    )


def _names(person: Identity) -> set[str]:
    """A row may be older than the gradebook that gave the student's full name."""
    cells = _name_cell(person), _name_cell(replace(person, full_name=""))
    return set(map(squashed, cells)) - {""}


def _index_by_id(who: Sequence[Identity]) -> dict[str, list[Identity]]:
    by_id: dict[str, list[Identity]] = {}
    for person in who:
        by_id.setdefault(_loosely(as_text(person.id)), []).append(person)
    return by_id


def _owners_of(cell: str, name: str, by_id: dict[str, list[Identity]]) -> list[Identity]:
    """The students whose row this can be."""

    def same_name(person: Identity) -> bool:
        return squashed(name) in _names(person)

    def same_id(person: Identity) -> bool:
        return unicodedata.normalize("NFC", as_text(person.id)) == cell

    found = by_id.get(_loosely(cell), [])
    if not found:
        everyone = (person for people in by_id.values() for person in people)
        if _ROUNDED.fullmatch(cell):
            found = [person for person in everyone if _rounds_to(person.id, cell)]
        elif not cell or _DATE.fullmatch(cell):
            found = [person for person in everyone if same_name(person)]
    # A rewritten id under another name belongs to somebody who is absent this time.
    found = [
        p
        for p in found
        if same_id(p) or same_name(p) or not (name and _name_cell(replace(p, full_name="")))
    ]
    found = list(filter(same_name, found)) or found
    # A bare 7 is no proof that the id was not 007.
    return found if cell.isdigit() and cell[0] != "0" else list(filter(same_id, found)) or found


def _loosely(cell: str) -> str:
    """An id without what a spreadsheet adds or drops: 007 becomes 7, and true becomes TRUE."""
    cell = unicodedata.normalize("NFC", cell).lstrip("'")
    if re.fullmatch(r"\d+([.,]\d+)?", cell):
        whole, _, fraction = cell.replace(",", ".").partition(".")
        whole = whole.lstrip("0")
        kept = whole[:15].ljust(len(whole), "0")  # Excel keeps 15 digits
        return f"{kept}.{fraction.rstrip('0')}"
    return cell.upper() if cell.lower() in ("true", "false") else cell


def _rounds_to(digits: str, cell: str) -> bool:
    if not re.fullmatch(r"\d+([eE]\d{1,3})?", digits):
        return False
    rounded = Decimal(cell.replace(",", "."))
    return 2 * abs(Decimal(digits) - rounded) <= Decimal(10) ** int(rounded.as_tuple().exponent)
