"""CSV files and .xlsx workbooks, as people save them. A row that is not edited keeps its bytes."""

import contextlib
import csv
import io
import itertools
import math
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lab_grader.errors import UserError
from lab_grader.files import marked_encoding, replacing
from lab_helpers.checks.model import tidy
from lab_helpers.wording import printable

MOST_BYTES = 50_000_000
MOST_UNPACKED_BYTES = 100_000_000  # of a workbook
MOST_ROWS = 100_000
_ID_TITLES = {"id", "identifier", "username", "orgdefinedid"}
_LINE = re.compile(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+")
# Excel splits at semicolons in much of the world, so what follows one can start a cell too.
_FORMULA = re.compile(r"""(^|;)(?=[\s"]*[-=+@\uff0b\uff0d\uff1d\uff20])""")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
_THOUSANDS = re.compile(r"[-+]?\d{1,3}(?P<mark>[,. '])\d{3}(?!(?P=mark))[.,]\d+")


@dataclass
class Row:
    number: int  # as a spreadsheet counts them
    values: list[str]
    text: str = ""  # as it is saved, with its line end

    def __getitem__(self, column: int | None) -> str:
        """The text of a cell. One that is not there is blank."""
        if column is None or column >= len(self.values):
            return ""
        return unicodedata.normalize("NFC", self.values[column].strip())

    @property
    def cells(self) -> list[str]:
        return [self[column] for column in range(len(self.values))]

    @property
    def line_end(self) -> str:
        return self.text[len(self.text.rstrip("\r\n")) :]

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
            if any(row.cells[len(header.values) :]):
                raise UserError(
                    f"row {row.number} has more cells than the header; "
                    f"put quotes around a cell that holds {self.delimiter!r}."
                )
        return rows

    def put(self, row: Row, column: int, text: str) -> None:
        """Each cell stays in quotes if it had them."""
        values = [*row.values, *[""] * (column + 1 - len(row.values))]
        all_quoted = row.text.rstrip() == self._line(row.values, set(row.values))
        quoted = {each for each in values if all_quoted or (each and f'"{each}"' in row.text)}
        if all_quoted:
            quoted.add(text)
        values[column] = text
        row.values, row.text = values, self._line(values, quoted) + row.line_end

    def append(self, cells: Iterable[str]) -> None:
        end = (self.rows and self.rows[0].line_end) or "\r\n"
        if self.rows and not self.rows[-1].line_end:
            self.rows[-1].text += end
        values = list(cells)
        self.rows.append(Row(len(self.rows) + 1, values, self._line(values) + end))

    def save(self, path: Path) -> None:
        text = "".join(row.text for row in self.rows)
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

    def _line(self, values: Sequence[str], quoted: Collection[str] = ()) -> str:
        def written(cells: Sequence[str], dialect: str) -> str:
            line = io.StringIO()
            csv.writer(line, dialect, delimiter=self.delimiter, lineterminator="\r\n").writerow(
                cells
            )
            return line.getvalue().removesuffix("\r\n")

        if not quoted:
            return written(values, "excel")
        return self.delimiter.join(
            written([each], "unix") if each in quoted else each and written([each], "excel")
            for each in values
        )


def read_sheet(path: Path) -> Sheet:
    """Read any delimiter and encoding. The message of a UserError leaves the path to the caller."""
    try:
        if path.stat().st_size > MOST_BYTES:
            raise UserError(f"it is larger than the limit of {MOST_BYTES // 10**6} MB.")
        data = path.read_bytes()
    except OSError as error:
        raise UserError(f"cannot be read: {error.strerror}.") from None
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _read_workbook(data)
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
    return Sheet(_rows(text, delimiter), delimiter, encoding or "utf-8", mark)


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


def _delimiter(text: str) -> str:
    """The commonest on the first line with three cells, which no decimal comma has reached."""
    for line in re.sub(r'"[^"]*"', "", text[:20_000]).splitlines():
        commonest = max(",;\t|", key=line.count)
        if line.count(commonest) > 1:
            return commonest
    return max(",;\t|", key=text.count)


def _rows(text: str, delimiter: str) -> list[Row]:
    lines = _LINE.findall(text.replace("\0", ""))
    # People leave spaces after a closing quote, which the strict reader refuses.
    tidied = (re.sub(rf'" +(?=[{delimiter}]|\s*$)', '"', line) for line in lines)
    csv.field_size_limit(MOST_BYTES)
    for version in (lines, tidied):
        reader = csv.reader(version, delimiter=delimiter, skipinitialspace=True, strict=True)
        rows: list[Row] = []
        start = 0
        with contextlib.suppress(csv.Error):
            for values in reader:
                rows.append(Row(len(rows) + 1, values, "".join(lines[start : reader.line_num])))
                start = reader.line_num
            return rows
    raise UserError(f"row {len(rows) + 1} has a quotation mark that is not closed properly.")


def _read_workbook(data: bytes) -> Sheet:
    """The tab that was open when it was saved, or else the only one that lists students."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise UserError(f"it unpacks to over {MOST_UNPACKED_BYTES // 10**6} MB.")
        tabs, active, hidden = _tabs(data)
    except UserError:
        raise
    except Exception:  # openpyxl raises many kinds on a file that is not its own
        raise UserError(
            "this is not an .xlsx workbook that can be read; save the sheet as CSV."
        ) from None
    listing_students = [
        title
        for title, rows in tabs.items()
        if title not in hidden
        and any(squashed(cell) in _ID_TITLES for row in rows[:20] for cell in row)
    ]
    if active not in listing_students and len(listing_students) > 1:
        names = ", ".join(f'"{title}"' for title in listing_students)
        raise UserError(f"the tabs {names} all list students; save it with the right one open.")
    chosen = listing_students[0] if len(listing_students) == 1 else active
    sheet = Sheet([], from_workbook=True, other_tabs=[title for title in tabs if title != chosen])
    for cells in tabs.get(chosen, []):
        sheet.append(cells)
    return sheet


def _tabs(data: bytes) -> tuple[dict[str, list[list[str]]], str, set[str]]:
    """The rows of each tab that is not empty, the active tab's title, and the hidden tabs'."""
    import openpyxl  # slow to load, and seldom needed

    def rows_of(tab: Any) -> list[Any]:
        tab.reset_dimensions()  # some programs state a wrong size
        rows = tab.iter_rows()
        kept = list(itertools.islice(rows, MOST_ROWS))
        if any(cell.value is not None for row in rows for cell in row):
            raise UserError(f"it has more than the limit of {MOST_ROWS:,} rows.")
        return kept

    tabs = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no marks
        typed, computed = (
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)
            for values in (False, True)
        )
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            is_uncomputed = bool(
                re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
            )
        for tab in typed.worksheets:
            rows = [
                [_cell_text(*cells, is_uncomputed) for cells in zip(*pair)]
                for pair in zip(rows_of(tab), rows_of(computed[tab.title]))
            ]
            if width := max(
                (i + 1 for row in rows for i, cell in enumerate(row) if cell), default=0
            ):
                tabs[tab.title] = [row[:width] + [""] * (width - len(row)) for row in rows]
    hidden = {tab.title for tab in typed.worksheets if tab.sheet_state != "visible"}
    return tabs, getattr(typed.active, "title", ""), hidden


def _cell_text(typed: Any, computed: Any, is_uncomputed: bool) -> str:
    """As it is shown. A formula that was never computed stays a formula, and is no blank or 0."""
    value = computed.value
    if is_uncomputed and typed.data_type == "f" and not value:
        return str(typed.value)
    if value is None:
        gives_a_blank = computed.data_type in ("s", "str")
        return "" if typed.value is None or gives_a_blank else str(typed.value)
    if type(value) not in (int, float):
        return str(value).removesuffix(" 00:00:00")
    if "%" in computed.number_format:
        return f"{100 * value:.15g}%"
    if value != int(value):
        return f"{value:.15g}"
    is_padded = re.fullmatch("0+", computed.number_format)
    return str(int(value)).zfill(len(computed.number_format) if is_padded else 0)
