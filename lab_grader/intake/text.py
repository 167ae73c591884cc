"""From bytes to the text that the student typed."""

import io
import re
import tokenize

from lab_grader.files import marked_encoding


def decode(data: bytes) -> str:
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


def clean(source: str) -> str:
    if source.isascii() and "\r" not in source and "\0" not in source:  # as nearly all of it is
        return source
    source = source.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Code that has been through a web page or an e-mail has spaces that only look like spaces.
    source = source.replace("\xa0", " ").replace("\u200b", "")
    return source.replace("\ufeff", "").replace("\0", "").encode("utf-8", "replace").decode()
