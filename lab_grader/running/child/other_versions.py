"""What a student's Python or NumPy has and the grader's may not, where it is safe to supply."""

import ast
import itertools
import math
import re
import sys
from collections.abc import Iterable, Iterator
from typing import Any

import numpy

_OPENING = r"""(?P<prefix>\b[rRfFtTbBuU]{1,2})?(?P<quote>"{3}|'{3}|"|')"""


def supply_names() -> None:
    supplied: dict[Any, dict[str, Any]] = {
        math: {
            "cbrt": lambda x: float(numpy.cbrt(x)),
            "exp2": lambda x: 2.0**x,
            "fma": lambda x, y, z: x * y + z,
            "sumprod": lambda p, q: sum(x * y for x, y in zip(p, q, strict=True)),
        },
        itertools: {"batched": _batched},
        numpy: {"Inf": numpy.inf, "NaN": numpy.nan, "float_": numpy.float64},  # gone in NumPy 2
    }
    for module, names in supplied.items():
        vars(module).update({name: names[name] for name in names.keys() - vars(module)})


def _batched(items: Iterable[Any], n: int) -> Iterator[tuple[Any, ...]]:
    left = iter(items)
    return iter(lambda: tuple(itertools.islice(left, n)), ())


def in_older_syntax(text: str) -> str:
    """The same lines, without what Python 3.12 and 3.14 added. For text that does not parse."""
    text = re.sub(r"(?m)^([ \t]*(?:def|class) +\w+) *\[.*?\](?= *[(:])", r"\1", text)
    text = re.sub(r"(?m)^([ \t]*)type +(\w+)(?:\[[^=\n]*\])? *=(.*)", r"\1\2 = lambda:\3", text)
    text = re.sub(r"(?m)^([ \t]*except )([\w.]+(?:, *[\w.]+)+):", r"\1(\2):", text)
    try:
        return text if sys.version_info >= (3, 14) else "".join(_plain_strings(text))
    except (ValueError, RecursionError):
        return text


def _plain_strings(text: str) -> Iterator[str]:
    """An f-string that this Python cannot read becomes plain text: it is only ever a message."""
    position, starts = 0, re.compile(f"#.*|{_OPENING}")
    while found := starts.search(text, position):
        end = _end_of_string(text, found) if found["quote"] else found.end()
        piece = text[found.start() : end]
        if _has_fields(found) and not _parses(piece):
            piece = '"""...' + "\n" * piece.count("\n") + '"""'
        yield text[position : found.start()] + piece
        position = end
    yield text[position:]


def _end_of_string(text: str, opening: re.Match[str]) -> int:
    """As Python 3.12 finds it: a field may hold any strings. ValueError if there is none."""
    quote, position, depth = opening["quote"], opening.end(), 0
    in_text = re.compile(rf"\\[^{{]|\{{\{{|{quote}|[{{\n]")
    in_field = re.compile(f"[{{}}]|{_OPENING}")
    while found := (in_field if depth else in_text).search(text, position):
        position = found.end()
        if found[0] == "{" and _has_fields(opening):
            depth += 1
        elif found[0] == "}":
            depth -= 1
        elif depth:
            position = _end_of_string(text, found)
        elif found[0] == quote:
            return position
        elif found[0] == "\n" and len(quote) == 1:
            break
    raise ValueError


def _has_fields(opening: re.Match[str]) -> bool:
    return not {"f", "t"}.isdisjoint((opening["prefix"] or "").lower())


def _parses(text: str) -> bool:
    try:
        ast.parse(text)
    except SyntaxError:
        return False
    return True
