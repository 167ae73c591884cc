"""The text in the cells of an .xlsx workbook."""

import io
import warnings
import zipfile
from itertools import islice
from typing import Any

from lab_grader.errors import UserError

MOST_UNPACKED_BYTES = 100_000_000
MOST_ROWS = 100_000


def is_workbook(data: bytes) -> bool:
    """Of any kind: `read_workbook` refuses all but .xlsx."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(data: bytes) -> dict[str, list[list[str]]]:
    """The rows of each tab that is not empty, all of one width."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise UserError(f"it unpacks to over {MOST_UNPACKED_BYTES // 10**6} MB.")
        typed, computed = _tabs(data, computed=False), _tabs(data, computed=True)
    except UserError:
        raise
    except Exception:  # openpyxl raises many kinds on a file that is not its own
        raise UserError(
            "this is not an .xlsx workbook that can be read; save the sheet as CSV."
        ) from None
    tabs = {}
    for title, typed_rows in typed.items():
        rows = [list(map(_text, *pair)) for pair in zip(typed_rows, computed[title])]
        width = max((i + 1 for row in rows for i, cell in enumerate(row) if cell), default=0)
        if width:
            tabs[title] = [row[:width] + [""] * (width - len(row)) for row in rows]
    return tabs


def _tabs(data: bytes, computed: bool) -> dict[str, list[Any]]:
    import openpyxl  # slow to load, and seldom needed

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no marks
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
        tabs = {}
        for tab in book.worksheets:
            tab.reset_dimensions()  # some programs state a wrong size
            rows = tab.iter_rows()
            tabs[tab.title] = list(islice(rows, MOST_ROWS))
            if any(cell.value is not None for row in rows for cell in row):
                raise UserError(f"it has more than the limit of {MOST_ROWS:,} rows.")
    return tabs


def _text(typed: Any, computed: Any) -> str:
    """A formula that was never computed stays a formula, so that it is not taken for a blank."""
    value = computed.value
    if value is None:
        gives_a_blank = computed.data_type in ("s", "str")
        return "" if typed.value is None or gives_a_blank else str(typed.value)
    if type(value) in (int, float):
        if "%" in computed.number_format:
            return f"{100 * value:.15g}%"
        return str(int(value)) if value == int(value) else f"{value:.15g}"
    return str(value).removesuffix(" 00:00:00")
