"""A cell as the student saw it, in blocks: its text, what it printed and its pictures."""

import base64
import hashlib
import re
import string
from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import Literal, NamedTuple
from urllib.parse import quote, unquote

from lab_grader.records import Cell, Output

# In Markdown and HTML, a picture's address is replaced by one of these.
PICTURE = re.compile(r"picture:([0-9a-f]{32})")

_BASE64 = (string.ascii_letters + string.digits + "+/=").encode("ascii")
# A picture's first bytes, in base64, give its type. The type that the notebook claims is not used.
_SIGNATURES = {
    b"iVBORw0KGg": "png",
    b"/9j/": "jpeg",
    b"R0lGOD": "gif",
    b"UklGR": "webp",
    b"Qk": "bmp",
}
_DATA_URL = re.compile(r"data:(image/[\w.+-]{1,20});base64,\s*([A-Za-z0-9+/=\r\n]+)")
_SVG = re.compile(r"<svg\b[^<]*(?:<(?!/?svg\b)[^<]*)*</svg>")
_TERMINAL_CODE = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")
_MEMORY_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")


class Block(NamedTuple):
    kind: Literal["markdown", "html", "code", "printed", "error", "note"]
    text: str  # a note is our own words; the others are not to be trusted


class Pictures(dict[str, bytes]):
    """Data URLs, each safe inside an attribute, by a name that is made from the data."""

    def address(self, mime: str, text: str) -> str:
        """Keep a picture, given in base64 or as SVG, and return what stands for it."""
        data = text.encode("utf-8", errors="replace")
        if mime == "image/svg+xml" and b"<svg" in data:
            if b"xmlns=" not in data:  # needed in a file, though not inside HTML
                data = data.replace(b"<svg", b'<svg xmlns="http://www.w3.org/2000/svg"', 1)
            data = base64.b64encode(data)
        data = data.translate(None, string.whitespace.encode("ascii"))
        kind = next((kind for start, kind in _SIGNATURES.items() if data.startswith(start)), "")
        if mime == "image/svg+xml":
            kind = "svg+xml"  # only ever shown through <img>, where it can neither run nor fetch
        name = hashlib.sha256(data).hexdigest()[:32]
        if not kind or data.translate(None, _BASE64):
            return f"unreadable:{name}"
        self[name] = f"data:image/{kind};base64,".encode("ascii") + data
        return f"picture:{name}"


def blocks_of(cell: Cell, text: str, pictures: Pictures) -> list[Block]:
    """`text` is the part of the cell that the student wrote."""
    if cell.kind == "markdown":
        source = Block("markdown", _without_pictures(_attached(text, cell, pictures), pictures))
    else:
        source = Block("code" if cell.kind == "code" else "printed", text)
    return [each for each in (source, *outputs_of(cell, pictures)) if each.text]


def outputs_of(cell: Cell, pictures: Pictures) -> list[Block]:
    blocks = []
    for kind, outputs in groupby(cell.outputs, lambda output: output.kind):
        if kind in ("stdout", "stderr"):  # where a stream was split is a matter of timing
            text = "".join(output.data.get("text/plain", "") for output in outputs)
            blocks.append(_output(Output(kind, {"text/plain": text}), pictures))
        else:
            blocks += [_output(output, pictures) for output in outputs]
    return [Block(kind, text.rstrip()) for kind, text in blocks if text.strip()]


def answer_hash(blocks: Iterable[Block]) -> str:
    """The same for two answers that read the same. Saved marks hold it, so it must not change."""
    digest = hashlib.sha256()
    for kind, text in blocks:
        if kind == "markdown":
            text = " ".join(text.split())
        elif kind == "printed":
            text = _MEMORY_ADDRESS.sub("", text)
        if kind != "note":
            digest.update(f"{kind}\0{text}\0".encode(errors="replace"))
    return digest.hexdigest()[:16]


def _output(output: Output, pictures: Pictures) -> Block:
    data = output.data
    plain = data.get("text/plain", "")
    if output.kind != "display":
        lines = _TERMINAL_CODE.sub("", plain).replace("\r\n", "\n").split("\n")
        shown = "\n".join(line.rstrip("\r").rpartition("\r")[2] for line in lines)
        return Block("printed" if output.kind == "stdout" else "error", shown)
    if address := _picture_in(data, pictures):
        return Block("html", f'<img src="{address}">')
    if "text/html" in data:
        return Block("html", _without_pictures(data["text/html"], pictures))
    if text := data.get("text/markdown") or data.get("text/latex"):
        return Block("markdown", _without_pictures(text, pictures))
    if set(data) - {"text/plain", "application/json"}:
        return Block("note", "A widget, or another output that only a live notebook can show.")
    return Block("printed", _TERMINAL_CODE.sub("", plain))


def _picture_in(data: Mapping[str, str], pictures: Pictures) -> str:
    """Of several forms of one picture, pixels come before SVG, which is slower to show."""
    kinds = sorted((mime for mime in data if mime.startswith("image/")), key=lambda m: "svg" in m)
    return pictures.address(kinds[0], data[kinds[0]]) if kinds else ""


def _attached(text: str, cell: Cell, pictures: Pictures) -> str:
    if not cell.attachments or "attachment:" not in text:
        return text
    addresses: dict[str, str] = {}
    for name, data in list(cell.attachments.items())[:100]:
        address = _picture_in(data, pictures) or "unreadable:"
        addresses |= dict.fromkeys((name, quote(name, errors="replace"), unquote(name)), address)
    names = "|".join(map(re.escape, sorted(addresses, key=len, reverse=True)))
    return re.sub(f"attachment:({names})", lambda found: addresses[found[1]], text)


def _without_pictures(text: str, pictures: Pictures) -> str:
    text = _SVG.sub(lambda svg: f'<img src="{pictures.address("image/svg+xml", svg[0])}">', text)
    return _DATA_URL.sub(lambda url: pictures.address(url[1], url[2]), text)
