"""Reading text as people save it, and writing files that are never left half done."""

import codecs
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8)  # seconds


def marked_encoding(data: bytes) -> tuple[str | None, bytes]:
    """The encoding that the first bytes give away, if any, and the byte-order mark found."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding, mark
    # UTF-16 with no mark: mostly-Latin text has a zero in every other byte.
    even, odd = data[0:400:2], data[1:400:2]
    if 0 not in even and odd.count(0) > len(odd) / 2:
        return "utf-16-le", b""
    if 0 not in odd and even.count(0) > len(even) / 2 and odd:
        return "utf-16-be", b""
    return None, b""


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` only once it is complete."""
    draft = path.with_name(f".{path.name}.{threading.get_native_id()}.part")
    try:
        with draft.open("wb") as file:
            yield file
        _replace(draft, path)
    except BaseException as error:
        with suppress(OSError):
            draft.unlink()
        if isinstance(error, OSError) and error.filename == str(draft):
            error.filename = str(path)  # the name that the user knows
        raise


def _replace(draft: Path, path: Path) -> None:
    """Windows refuses while anything has `path` open: a reader, a virus scanner, OneDrive."""
    for pause in _PAUSES:
        try:
            return os.replace(draft, path)
        except PermissionError:
            time.sleep(pause)
    try:
        os.replace(draft, path)
    except PermissionError as error:
        error.strerror = (
            f"{error.strerror}. If it is open in another program, close it and try again"
        )
        raise


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 atomically, with line ends as given."""
    with replacing(path) as file:
        file.write(text.encode("utf-8", errors="replace"))
