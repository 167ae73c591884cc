"""Picks out the lines that are a student's own, and knows which of them are in our solutions.

Lines are compared by hash, without case, spaces or punctuation. `release_1_0_lines.json` holds
what `handout_lines` and `solution_lines` give for that release, so no solution is shipped.
"""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import lab_helpers
from lab_grader.course.handouts import ANSWER_LEAD, MARK, handouts, read_cells
from lab_grader.course.prompts import sort_cells

_RELEASE = Path(__file__).with_name("release_1_0_lines.json")
_SHORTEST_TELLING_LINE = 20  # letters and digits: anybody writes `plt.show()`
_LONGEST_TEXTBOOK_FUNCTION = 30  # lines of code
_FUNCTION = re.compile(r"^def .*\n(?:[ \t#)].*\n|\n)*", re.MULTILINE)
_ROUTINE = re.compile(r"\s*(?:import |from \S+ import |check\(|check_task\()")


class Line(NamedTuple):
    key: str
    length: int


@lru_cache(maxsize=200)  # most cells are the handout's, and come again with every student
def own_lines(kind: str, source: str) -> list[Line]:
    """Those in no handout. Short functions are alike by nature, so only their comments count."""
    if kind == "code":
        source = _FUNCTION.sub(_comments_if_short, f"{source}\n")
    else:  # the handout may have been reworded since this copy was made
        replies, elsewhere = sort_cells([(kind, source)])
        parts = [*elsewhere, *(part for reply in replies.values() for part in reply.parts)]
        source = "\n".join(part.text for part in parts)
    return [line for line in _lines(source) if line.key not in _given()]


@cache
def published() -> set[str]:
    """The keys of the last release's solutions, and of today's if a checkout is at hand."""
    places = {Path(lab_helpers.__file__).parent.parent, Path.cwd(), *Path.cwd().parents}
    notebooks = (path for each in places for path in each.glob("solutions/[0-9][0-9]_*.ipynb"))
    return solution_lines(notebooks) | set(_release()["solutions"].split())


def handout_lines(notebooks: Iterable[Path]) -> set[str]:
    return {line.key for path in notebooks for line in _lines_of(path)}


def solution_lines(notebooks: Iterable[Path]) -> set[str]:
    lines = (line for path in notebooks for line in _lines_of(path))
    return {line.key for line in lines if is_telling(line)} - _given()


def is_telling(line: Line) -> bool:
    return line.length >= _SHORTEST_TELLING_LINE


def _comments_if_short(function: re.Match[str]) -> str:
    lines = [line for line in function[0].split("\n") if line.strip()]
    comments = [line for line in lines if line.lstrip().startswith("#")]
    if len(lines) - len(comments) > _LONGEST_TEXTBOOK_FUNCTION:
        return function[0]
    return "\n".join([*comments, ""])


def _lines(source: str) -> Iterator[Line]:
    for line in MARK.sub("", source).replace(ANSWER_LEAD, "").split("\n"):
        letters = "".join(re.findall(r"\w+", line)).casefold()
        if letters and not _ROUTINE.match(line):
            yield Line(hashlib.sha256(letters.encode()).hexdigest()[:10], len(letters))


def _lines_of(notebook: Path) -> list[Line]:
    try:
        return [line for _, source in read_cells(notebook) for line in _lines(source)]
    except (OSError, ValueError, LookupError, TypeError):  # some other folder called solutions/
        return []


@cache
def _given() -> set[str]:
    return handout_lines(handouts()) | set(_release()["handouts"].split())


@cache
def _release() -> dict[str, str]:
    return json.loads(_RELEASE.read_text(encoding="utf-8"))
