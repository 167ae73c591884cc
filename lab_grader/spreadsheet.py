"""Sheets as people save them. A CSV is edited so that every untouched cell keeps its bytes."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from lab_grader.errors import UserError
from lab_grader.files import marked_encoding, replacing
from lab_grader.workbook import is_workbook, read_workbook
from lab_helpers.checks.model import tidy
from lab_helpers.wording import printable

MOST_BYTES = 50_000_000
_ID_TITLES = {"id", "identifier", "username", "orgdefinedid"}
_QUOTED = r' *"([^"]*(?:""[^"]*)*)"'
# Excel splits at semicolons in much of the world, so what follows one can start a cell too.
_FORMULA = re.compile(r"""(^|;)(?=[\s"]*[-=+@\uff0b\uff0d\uff1d\uff20])""")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
_THOUSANDS = re.compile(r"[-+]?\d{1,3}(?P<mark>[,. '])\d{3}(?!(?P=mark))[.,]\d+")


@dataclass
class Row:
    number: int  # as a spreadsheet counts them
    raw: list[str]  # each cell as it stands in the file, quotes and all
    end: str

    def __getitem__(self, column: int | None) -> str:
        """The text of a cell. One that is not there is blank."""
        if column is None or column >= len(self.raw):
            return ""
        cell = self.raw[column].strip()
        if len(cell) > 1 and cell[0] == cell[-1] == '"':
            cell = cell[1:-1].replace('""', '"').strip()
        return unicodedata.normalize("NFC", cell)

    @property
    def cells(self) -> list[str]:
        return [self[column] for column in range(len(self.raw))]

    def find(self, *titles: str) -> int | None:
        """In a header, the first column with one of these titles, whatever the case and spacing."""
        wanted = {squashed(title) for title in titles}
        return next((i for i, cell in enumerate(self.cells) if squashed(cell) in wanted), None)


@dataclass
class Sheet:
    rows: list[Row]
    delimiter: str = ","
    encoding: str = "utf-8"
    mark: bytes = "\ufeff".encode()  # without it Excel misreads UTF-8
    from_workbook: bool = False  # then `save` would not write what was read
    other_tabs: list[str] = field(default_factory=list)  # of a workbook, and not empty

    def header(self, fits: Callable[[Row], bool]) -> Row | None:
        """The first row that fits: a title or blank rows may come before it."""
        return next(filter(fits, self.rows[:20]), None)

    def below(self, header: Row) -> list[Row]:
        """The rows after `header` that are not blank."""
        rows = [row for row in self.rows[header.number :] if any(row.cells)]
        for row in rows:
            if any(row.cells[len(header.raw) :]):
                raise UserError(
                    f"row {row.number} has more cells than the header; "
                    f"put quotes around a cell that holds {self.delimiter!r}."
                )
        return rows

    def put(self, row: Row, column: int, text: str) -> None:
        row.raw += [""] * (column + 1 - len(row.raw))
        row.raw[column] = self._quoted(text, row.raw[column].startswith('"'))

    def append(self, cells: Iterable[str]) -> None:
        end = (self.rows and self.rows[0].end) or "\r\n"
        if self.rows and not self.rows[-1].end:
            self.rows[-1].end = end
        self.rows.append(Row(len(self.rows) + 1, [self._quoted(cell) for cell in cells], end))

    def save(self, path: Path) -> None:
        text = "".join(self.delimiter.join(row.raw) + row.end for row in self.rows)
        try:
            data = self.mark + text.encode(self.encoding, errors="surrogateescape")
        except UnicodeEncodeError:  # a new name that the old code page cannot spell
            data = text.encode("utf-8-sig", errors="surrogateescape")
        try:
            with replacing(path) as file:
                file.write(data)
        except OSError as error:
            raise UserError(
                f"Cannot write {path}: {error.strerror}. If a spreadsheet has it open, close it."
            ) from None

    def _quoted(self, text: str, always: bool = False) -> str:
        if always or any(special in text for special in (self.delimiter, '"', "\r", "\n")):
            return '"' + text.replace('"', '""') + '"'
        return text


def read_sheet(path: Path) -> Sheet:
    """Read any delimiter and encoding. The message of a UserError leaves the path to the caller."""
    try:
        if path.stat().st_size > MOST_BYTES:
            raise UserError(f"it is larger than the limit of {MOST_BYTES // 10**6} MB.")
        data = path.read_bytes()
    except OSError as error:
        raise UserError(f"cannot be read: {error.strerror}.") from None
    if is_workbook(data):
        return _from_tabs(read_workbook(data))
    encoding, mark = marked_encoding(data)
    data = data[len(mark) :]
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding not in (None, "utf-8"):
            raise UserError(f"this is damaged {encoding} text; save it again.") from None
        valid = data.decode("utf-8", errors="ignore")
        accents = sum(not character.isascii() for character in valid)
        stray = len(data) - len(valid.encode("utf-8"))
        # Whichever code page it really is, the same bytes go back out.
        encoding = encoding or ("utf-8" if accents >= stray else "cp1252")
        text = data.decode(encoding, errors="surrogateescape")
    delimiter = _delimiter(text)
    return Sheet(list(_rows(text, delimiter)), delimiter, encoding or "utf-8", mark)


def _from_tabs(tabs: dict[str, list[list[str]]]) -> Sheet:
    """The first tab that has a column of ids, or else the first."""

    def lists_students(title: str) -> bool:
        return any(squashed(cell) in _ID_TITLES for row in tabs[title][:20] for cell in row)

    chosen = max(tabs, key=lists_students, default="")
    sheet = Sheet([], from_workbook=True, other_tabs=[title for title in tabs if title != chosen])
    for cells in tabs.get(chosen, []):
        sheet.append(cells)
    return sheet


def _delimiter(text: str) -> str:
    """The commonest on the first line with three cells, which no decimal comma has reached."""
    for line in re.sub(_QUOTED, "", text[:20_000]).splitlines():
        commonest = max(",;\t|", key=line.count)
        if line.count(commonest) > 1:
            return commonest
    return max(",;\t|", key=text.count)


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    # The csv module forgets how each cell was quoted.
    cell = re.compile(
        rf'(?P<raw>{_QUOTED} *|(?!")[^{delimiter}\r\n]*)(?P<end>[{delimiter}]|\r*\n|\r|\Z)'
    )
    position, row = 0, Row(1, [], "")
    while position < len(text) or row.raw:
        match = cell.match(text, position)
        if not match:
            raise UserError(f"row {row.number} has a quotation mark that is not closed properly.")
        row.raw.append(match["raw"])
        position = match.end()
        if match["end"] != delimiter:
            row.end = match["end"]
            yield row
            row = Row(row.number + 1, [], "")


def number(text: str) -> float | None:
    """The finite number in a cell, with a point or a comma as its decimal mark."""
    text = " ".join(text.split()).translate({0x2212: "-", 0xFF0D: "-", 0xFF0E: "."})
    if grouped := _THOUSANDS.fullmatch(text):
        text = text.replace(grouped["mark"], "")
    text = text.replace(",", ".")
    return float(text) if _NUMBER.fullmatch(text) and math.isfinite(float(text)) else None


def points_cell(points: float | None) -> str:
    return "" if points is None else str(tidy(points))


def as_text(text: str) -> str:
    """`text` on one line, in a form that no spreadsheet takes for a formula."""
    return _FORMULA.sub(r"\1'", printable(" ".join(text.split())))


def words(text: str) -> list[str]:
    """The words of a name or a title, without case, accents or punctuation."""
    plain = re.sub("[\u0300-\u036f'\u2019]", "", unicodedata.normalize("NFKD", text).casefold())
    return "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in plain).split()


def squashed(text: str) -> str:
    return "".join(words(text))
