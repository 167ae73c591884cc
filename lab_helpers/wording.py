"""Values and counts, as a message quotes them."""

import re
from collections.abc import Sequence
from typing import Any

_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]"
)


def show(value: Any, digits: int = 6) -> str:
    """A number to that many significant digits, or the start of any other value."""
    if isinstance(value, float):
        return f"{value:.{digits}g}"
    if isinstance(value, list | tuple):
        items = [show(item, digits) for item in value[:6]]
        if len(value) > 6:
            items.append("...")
        return f"({', '.join(items)})"
    if isinstance(value, str) and re.fullmatch(r"<[\w ]+>", value):  # it stands in for an object
        return value
    return repr(value)[:80]


def show_apart(one: float | None, other: float) -> tuple[str, str]:
    """Two numbers, with enough digits to tell them apart."""
    digits = next((d for d in range(6, 17) if show(one, d - 1) != show(other, d - 1)), 17)
    return show(one, digits), show(other, digits)


def listed(names: Sequence[str], most: int = 12) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return "; ".join(names[:most]) + more


def plural(count: int, word: str) -> str:
    return f"{count} {word}" + ("" if count == 1 else "es" if word.endswith("s") else "s")


def printable(text: str) -> str:
    """`text` with nothing left in it that steers a terminal or cannot be encoded."""
    return _UNPRINTABLE.sub("\ufffd", text)
