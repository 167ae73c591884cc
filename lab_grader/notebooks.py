"""From a student's files to their cells, going by what each holds and not by its name."""

import io
import json
import re
import textwrap
import tokenize
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from lab_grader import limits
from lab_grader.archives import Budget, archive_uploads, holds_an_archive, is_archive, is_program
from lab_grader.files import marked_encoding
from lab_grader.records import Cell, Document, Output, Unreadable, Upload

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
_PAGE = re.compile(r"\s*(?:<!doctype|<html|<head|<body|<meta|<\?xml|<!--)", re.IGNORECASE)
_JSON = re.compile(r'\s*(?:\{\s*(?:"|$)|\[\s*[\[{])')
_PYTHON = re.compile(r"^(?:def \w+ ?\(|\w+ = lambda )", re.MULTILINE)


_CELL_KEY = re.compile(r'"(cell_type|source|execution_count|outputs)"\s*:\s*')
_DECODER = json.JSONDecoder(strict=False)


# A marimo notebook is a script in which each cell is wrapped in a function.
_MARIMO_APP = re.compile(r"^app = (?:marimo|mo)\.App\(", re.MULTILINE)
_MARIMO_CELL = re.compile(r"^(?=@app\.|with app\.setup|app\._unparsable_cell|if __name__)", re.M)
_MARIMO_OPENING = re.compile(r"(?:@app\.cell|with app\.setup).*?:[ \t]*\n", re.DOTALL)
_MARIMO_UNPARSABLE = re.compile(r'app\._unparsable_cell\(\s*r?"""\n?(.*)"""', re.DOTALL)
_MARIMO_MARKDOWN = re.compile(r'mo\.md\(\s*r?("""|")(.*)\1\s*\)\s*', re.DOTALL)


@dataclass
class Reading:
    """What came of one student's files."""

    documents: list[Document] = field(default_factory=list)
    refused: list[tuple[str, str]] = field(default_factory=list)  # (file, cause)
    data: dict[str, bytes] = field(default_factory=dict)  # refused files that code might read


def read_uploads(uploads: Sequence[Upload]) -> Reading:
    reading = Reading()
    _read_into(reading, uploads, Budget(limits.FILES_PER_STUDENT, limits.FILE_BYTES), 0)
    reading.refused.sort(key=lambda pair: "limit" not in pair[1])  # that cause explains the most
    return reading


def _read_into(reading: Reading, uploads: Sequence[Upload], budget: Budget, depth: int) -> None:
    # The likeliest files first, in case a limit is reached.
    ordered = sorted(uploads, key=lambda each: (not is_program(each.name), each.name.count("/")))
    for count, upload in enumerate(ordered):
        if (
            count >= limits.FILES_PER_STUDENT
            or len(reading.documents) >= limits.PROGRAMS_PER_STUDENT
        ):
            reading.refused.append((upload.name, "there are more files than the limit allows"))
            return
        data = b""
        try:
            data = upload.read()
            if holds_an_archive(data):
                _read_into(reading, _inside(upload.name, data, budget, depth), budget, depth + 1)
            elif data.strip() or not upload.name.endswith("/__init__.py"):
                reading.documents.append(read_document(upload.name, data))
        except Unreadable as cause:
            reading.refused.append((upload.name, str(cause)))
            room = limits.DATA_BYTES - sum(map(len, reading.data.values()))
            if 0 < len(data) <= room and not (is_archive(upload.name) or is_program(upload.name)):
                reading.data[upload.name] = data


def _inside(name: str, data: bytes, budget: Budget, depth: int) -> list[Upload]:
    if depth >= limits.ZIP_DEPTH:
        raise Unreadable(f"archives are nested more than {limits.ZIP_DEPTH} deep")
    if data.count(b"PK\x01\x02") > limits.ARCHIVE_ENTRIES:  # too many even to list
        raise Unreadable(f"this zip is over the limit of {limits.ARCHIVE_ENTRIES:,} entries")
    uploads = archive_uploads(io.BytesIO(data), budget)
    if not uploads:
        raise Unreadable("the archive is empty")
    return [replace(upload, name=f"{name}/{upload.name}") for upload in uploads]


def read_document(name: str, data: bytes) -> Document:
    """A notebook or a script. Anything else raises `Unreadable`."""
    for signature, kind in _SIGNATURES.items():
        if data[:64].lstrip().startswith(signature):
            raise Unreadable(_not_code(kind))
    if len(data) > limits.FILE_BYTES:  # it was let in under an archive's name
        raise Unreadable(f"it is larger than the limit of {limits.FILE_BYTES // limits.MB} MB")
    text = _decode(data).rstrip("\0\x1a")
    if not text or text.isspace():
        raise Unreadable("the file is empty")
    if _PAGE.match(text):
        raise Unreadable(_not_code("an HTML page"))
    suffixes = name.rpartition("/")[2].lower().split(".")[1:]
    if _JSON.match(text) or ('"cell_type"' in text[:2000] and not _PYTHON.search(text)):
        document = _read_notebook(name, text)
    elif text.count("\0") + text.count("\ufffd") > len(text) / 20 or _is_binary(text):
        raise Unreadable(_not_code("binary data"))
    elif suffixes[-1:] == ["py"] or _PYTHON.search(_clean(text)):
        cells = _marimo_cells(_clean(text))
        document = Document(name, cells or [Cell("code", _clean(text))], is_notebook=bool(cells))
    else:
        raise Unreadable("this is not a notebook or a Python file")
    if sum(len(c.source) for c in document.cells if c.kind == "code") > limits.CODE_CHARACTERS:
        raise Unreadable(f"its code is over the limit of {limits.CODE_CHARACTERS // limits.MB} MB")
    return document


def _not_code(kind: str) -> str:
    return f"this is {kind}, not a notebook or a Python file"


def _is_binary(text: str) -> bool:
    return len(re.findall("[\x01-\x08\x0e-\x1a]", text[:2000])) > len(text[:2000]) / 20


def _decode(data: bytes) -> str:
    """Text in any ordinary encoding. A wrong guess between code pages can spoil only comments."""
    encoding, mark = marked_encoding(data)
    if encoding:
        return data[len(mark) :].decode(encoding, errors="replace")
    text = data.decode("utf-8", errors="replace")
    spoiled = text.count("\ufffd")
    if not spoiled or spoiled * 2 <= len(text) - len(text.encode("ascii", errors="ignore")):
        return text
    try:
        declared = tokenize.detect_encoding(io.BytesIO(data[:1000]).readline)[0]
        return data.decode(declared)
    except (SyntaxError, LookupError, UnicodeError):
        pass
    if re.search(rb"[\x80-\xff]{3}", data):  # whole words outside ASCII: not a Western language
        from charset_normalizer import from_bytes

        lines = b"\n".join(line[:2000] for line in data.split(b"\n") if not line.isascii())
        if guess := from_bytes(lines[:100_000], cp_exclusion=["utf_16_le", "utf_16_be"]).best():
            return data.decode(guess.encoding, errors="replace")
    return data.decode("cp1252", errors="replace")


def _clean(source: str) -> str:
    if source.isascii() and "\r" not in source and "\0" not in source:  # as nearly all of it is
        return source
    source = source.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Code that has been through a web page or an e-mail has spaces that only look like spaces.
    source = source.replace("\xa0", " ").replace("\u200b", "")
    return source.replace("\ufeff", "").replace("\0", "").encode("utf-8", "replace").decode()


def _read_notebook(name: str, text: str) -> Document:
    # Each value takes some sixty bytes once parsed, however short it is in the file.
    if len(text) > limits.JSON_VALUES and sum(map(text.count, ",[")) > limits.JSON_VALUES:
        raise Unreadable(f"its JSON is over the limit of {limits.JSON_VALUES:,} values")
    try:
        tree = _DECODER.decode(text)
    except RecursionError:
        raise Unreadable("its JSON is nested far deeper than any notebook's") from None
    except ValueError:
        return _salvage(name, text)
    if isinstance(tree, dict) and "cells" not in tree:  # notebook format 3
        tree = next(iter(_dicts(tree.get("worksheets"))), None)
    if not isinstance(tree, dict) or not isinstance(tree.get("cells"), list):
        raise Unreadable("this is JSON, but not a notebook")
    cells = [_cell(cell) for cell in _dicts(tree["cells"])]
    return Document(name, cells, is_notebook=True, python=_python_version(tree))


def _python_version(tree: dict[str, Any]) -> tuple[int, ...]:
    match tree:
        case {"metadata": {"language_info": {"version": str(version)}}}:
            if found := re.match(r"(3)\.(\d\d?)\b", version):
                return tuple(map(int, found.groups()))
    return ()


def _salvage(name: str, text: str) -> Document:
    """The cells that can be picked out of broken JSON."""
    ends_early = not re.search(r'"nbformat(?:_minor)?"\s*:\s*\d+\s*\}|\]\s*\}\s*$', text[-2000:])
    damage = "the file ends early" if ends_early else ""
    saved: list[dict[str, Any]] = [{}]
    failures = {"outputs": 0, "code": 0}
    for key in _CELL_KEY.finditer(text):
        part = "code" if key[1] in ("cell_type", "source") else "outputs"
        if failures[part] > 20:  # each attempt may scan to the end of the file
            continue
        try:
            value = _DECODER.raw_decode(text, key.end())[0]
        except (ValueError, RecursionError):
            failures[part] += 1
            continue
        if key[1] == "cell_type" or (key[1] == "source" and "source" in saved[-1]):
            saved.append({"cell_type": saved[-1].get("cell_type")})
        saved[-1][key[1]] = value
    if failures["code"]:
        damage = damage or "the notebook's JSON is damaged"
    cells = [_cell(each) for each in saved if "source" in each]
    if not cells:
        raise Unreadable(damage or "the notebook's JSON is damaged")
    return Document(name, cells, is_notebook=True, damage=damage)


def _cell(saved: dict[str, Any]) -> Cell:
    kind = saved.get("cell_type")
    source = _clean(_joined(saved.get("source", saved.get("input"))))
    if kind not in ("code", None):
        attached = {name: _bundle(each) for name, each in _items(saved.get("attachments"))}
        return Cell("raw" if kind == "raw" else "markdown", source, attachments=attached)
    outputs = tuple(map(_output, _dicts(saved.get("outputs"))))
    count = saved.get("execution_count", saved.get("prompt_number"))
    return Cell("code", source, outputs, count=count if type(count) is int else None)


def _output(saved: dict[str, Any]) -> Output:
    if "data" in saved:
        return Output("display", _bundle(saved["data"]))
    if "ename" in saved:
        text = f"{_joined(saved['ename'])}: {_joined(saved.get('evalue'))}"
        return Output("error", {"text/plain": text})
    printed = {"text/plain": _joined(saved.get("text"))}
    return Output("stderr" if saved.get("name") == "stderr" else "stdout", printed)


def _bundle(data: Any) -> dict[str, str]:
    return {mime: _joined(value) for mime, value in _items(data)}


def _items(value: Any) -> list[tuple[str, Any]]:
    return list(value.items()) if isinstance(value, dict) else []


def _dicts(value: Any) -> Iterator[dict[str, Any]]:
    return (each for each in (value if isinstance(value, list) else []) if isinstance(each, dict))


def _joined(value: Any) -> str:
    if not isinstance(value, list):
        return value if isinstance(value, str) else ""
    try:
        text = "".join(value)
    except TypeError:
        return _joined([part for part in value if isinstance(part, str)])
    return text if "\n" in text else "\n".join(value)  # some tools save lines without their ends


def _marimo_cells(text: str) -> list[Cell]:
    """No cells, if the script is not a marimo notebook."""
    if not _MARIMO_APP.search(text):
        return []
    cells = []
    for source in filter(None, map(_unwrapped, _MARIMO_CELL.split(text)[1:])):
        if prose := _MARIMO_MARKDOWN.fullmatch(source):
            cells.append(Cell("markdown", textwrap.dedent(prose[2]).strip()))
        else:
            cells.append(Cell("code", source))
    return cells


def _unwrapped(piece: str) -> str:
    if opening := _MARIMO_OPENING.match(piece):
        # Its last statement only hands the cell's names on to the others.
        return re.split(r"(?m)^return\b", _outdented(piece[opening.end() :]))[0]
    if broken := _MARIMO_UNPARSABLE.match(piece):
        return _outdented(broken[1])
    return piece.partition("\n")[2] if piece.startswith("@app.") else ""  # a function or a class


def _outdented(body: str) -> str:
    return re.sub("(?m)^    ", "", body)
