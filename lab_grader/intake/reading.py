"""From a file's bytes to its cells, going by what it holds and not by its name. Runs no code."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from lab_grader import limits
from lab_grader.intake.archives import is_archive, open_zip, zip_uploads
from lab_grader.intake.marimo import marimo_cells
from lab_grader.intake.notebooks import read_notebook
from lab_grader.intake.tarballs import is_tar, tar_uploads
from lab_grader.intake.text import clean, decode
from lab_grader.records import Cell, Document, Unreadable, Upload

_SIGNATURES = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF8": "a picture",
    b"{\\rtf": "a rich-text document",
    b"\xd0\xcf\x11\xe0": "an Office document",
    b"Rar!": "a RAR archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"\x1f\x8b": "a gzip archive",
    b"BZh9": "a bzip2 archive",
    b"\xfd7zXZ": "an xz archive",
}
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_TOO_MUCH = f"the archive unpacks to more than the limit of {limits.FILE_BYTES // limits.MB} MB"
_OFFICE = {"[Content_Types].xml", "mimetype"}
_PAGE = re.compile(r"\s*(?:<!doctype|<html|<head|<body|<meta|<\?xml|<!--)", re.IGNORECASE)
_JSON = re.compile(r'\s*(?:\{\s*(?:"|$)|\[\s*[\[{])')
_PYTHON = re.compile(r"^(?:def \w+ ?\(|\w+ = lambda )", re.MULTILINE)


@dataclass
class Reading:
    """What came of one student's files."""

    documents: list[Document] = field(default_factory=list)
    refused: list[tuple[str, str]] = field(default_factory=list)  # (file, cause)
    data: dict[str, bytes] = field(default_factory=dict)  # refused files that code might read
    files_left: int = limits.FILES_PER_STUDENT
    bytes_left: int = limits.FILE_BYTES  # for all their zips together


def read_uploads(uploads: Sequence[Upload]) -> Reading:
    reading = Reading()
    _read_into(reading, uploads, 0)
    return reading


def _read_into(reading: Reading, uploads: Sequence[Upload], depth: int) -> None:
    # The likeliest files first, in case a limit is reached.
    for upload in sorted(uploads, key=lambda each: (not _is_program(each), each.name.count("/"))):
        reading.files_left -= 1
        if reading.files_left < 0 or len(reading.documents) >= limits.PROGRAMS_PER_STUDENT:
            reading.refused.insert(0, (upload.name, "there are more files than the limit allows"))
            return
        if depth and reading.bytes_left < 0:
            reading.refused.insert(0, (upload.name, _TOO_MUCH))
            return
        data = b""
        try:
            data = upload.read()
            if depth:
                reading.bytes_left -= len(data)
            if data.startswith(_ZIP) or is_tar(data):
                _read_into(reading, _inside(upload.name, data, depth), depth + 1)
            elif data.strip() or not upload.name.endswith("/__init__.py"):
                reading.documents.append(read_document(upload.name, data))
        except Unreadable as cause:
            reading.refused.append((upload.name, str(cause)))
            room = limits.DATA_BYTES - sum(map(len, reading.data.values()))
            if 0 < len(data) <= room and not is_archive(upload.name) and not _is_program(upload):
                reading.data[upload.name] = data


def _is_program(upload: Upload) -> bool:
    return upload.name.endswith((".ipynb", ".py"))


def _inside(name: str, data: bytes, depth: int) -> list[Upload]:
    if depth >= limits.ZIP_DEPTH:
        raise Unreadable(f"archives are nested more than {limits.ZIP_DEPTH} deep")
    if data.startswith(_ZIP):
        uploads = _zipped(data)
    else:
        uploads = tar_uploads(io.BytesIO(data), limits.FILE_BYTES)
    if not uploads:
        raise Unreadable("the archive is empty")
    return [replace(upload, name=f"{name}/{upload.name}") for upload in uploads]


def _zipped(data: bytes) -> list[Upload]:
    if data.count(b"PK\x01\x02") > limits.ARCHIVE_ENTRIES:  # too many even to list
        raise Unreadable(f"this zip is over the limit of {limits.ARCHIVE_ENTRIES:,} entries")
    archive = open_zip(io.BytesIO(data))
    if _OFFICE.intersection(archive.namelist()):
        raise Unreadable(_not_code("a Word or other office document"))
    # A student's own limits are applied as the files are read, so that the likeliest still count.
    return zip_uploads(archive, limits.DOWNLOAD_ENTRIES, limits.DOWNLOAD_BYTES)


def read_document(name: str, data: bytes) -> Document:
    """A notebook or a script. Anything else raises `Unreadable`."""
    for signature, kind in _SIGNATURES.items():
        if data[:64].lstrip().startswith(signature):
            raise Unreadable(_not_code(kind))
    if len(data) > limits.FILE_BYTES:  # it was let in under an archive's name
        raise Unreadable(f"it is larger than the limit of {limits.FILE_BYTES // limits.MB} MB")
    text = decode(data).rstrip("\0\x1a")
    if not text or text.isspace():
        raise Unreadable("the file is empty")
    if _PAGE.match(text):
        raise Unreadable(_not_code("an HTML page"))
    suffixes = name.rpartition("/")[2].lower().split(".")[1:]
    if _JSON.match(text) or ('"cell_type"' in text[:2000] and not _PYTHON.search(text)):
        document = read_notebook(name, text)
    elif text.count("\0") + text.count("\ufffd") > len(text) / 20 or _is_binary(text):
        raise Unreadable(_not_code("binary data"))
    elif suffixes[-1:] == ["py"] or _PYTHON.search(clean(text)):
        cells = marimo_cells(clean(text))
        document = Document(name, cells or [Cell("code", clean(text))], is_notebook=bool(cells))
    else:
        raise Unreadable("this is not a notebook or a Python file")
    if sum(len(c.source) for c in document.cells if c.kind == "code") > limits.CODE_CHARACTERS:
        raise Unreadable(f"its code is over the limit of {limits.CODE_CHARACTERS // limits.MB} MB")
    return document


def _not_code(kind: str) -> str:
    return f"this is {kind}, not a notebook or a Python file"


def _is_binary(text: str) -> bool:
    return len(re.findall("[\x01-\x08\x0e-\x1a]", text[:2000])) > len(text[:2000]) / 20
