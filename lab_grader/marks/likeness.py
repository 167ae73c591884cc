"""Finds work that is identical to a classmate's or to our solutions. It changes no mark.

Each finding is a plain fact for the instructor alone: working in pairs may well be allowed.
"""

import hashlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from lab_grader.course.handouts import ANSWER_LEAD
from lab_grader.marks.own_lines import Line, is_telling, own_lines, published
from lab_grader.records import Document, Identity
from lab_helpers.wording import printable

# In letters and digits. Twenty-five words come to about 110.
_LONG_ANSWER = 110
_SOME_WORDS = 30
_SOME_CODE = 200
_MOST_CHARACTERS = 500_000  # of one file; a whole lab, answered, has about 30,000
_MOST_NAMED = 3


class Piece(NamedTuple):
    """What a student added in one cell."""

    key: str
    length: int
    cell: int
    is_prose: bool
    is_answer: bool  # marked as one, so it cannot be an instructor's own handout


@dataclass
class Traits:
    """Enough of one file to compare it, once the file itself has been let go."""

    name: str
    whole: str
    pieces: list[Piece] = field(default_factory=list)
    from_solutions: str = ""


def traits_of(document: Document) -> Traits:
    text = "\0".join(cell.source for cell in document.cells if cell.source.strip())
    traits = Traits(document.name, _key(text.encode().translate(None, b" \t\n")))
    lines: list[Line] = []
    room, marked = _MOST_CHARACTERS, False
    for number, cell in enumerate(document.cells, 1):
        source, room = cell.source[: max(room, 0)], room - len(cell.source) - 20
        if not source:
            continue
        marked = marked or "# BEGIN SOLUTION" in source
        if own := own_lines(cell.kind, source):
            key, length = "".join(line.key for line in own), sum(line.length for line in own)
            traits.pieces.append(
                Piece(
                    _key(key.encode()), length, number, cell.kind != "code", ANSWER_LEAD in source
                )
            )
            lines += own
    traits.from_solutions = _from_solutions(lines, marked)
    return traits


def likeness(files: Mapping[Identity, Sequence[Traits]]) -> dict[str, list[str]]:
    """What to tell the instructor of each student, by id."""
    everybody = [(who, traits) for who in sorted(files, key=str) for traits in files[who]]
    handed_out = _held_by_most(files)
    same_file: dict[str, dict[Identity, None]] = {}
    same_answer: dict[str, dict[Identity, None]] = {}
    for who, traits in everybody:
        if _is_substantial([each for each in traits.pieces if each.key not in handed_out]):
            same_file.setdefault(traits.whole, {})[who] = None
        for piece in traits.pieces:
            if piece.is_prose and piece.length >= _LONG_ANSWER and piece.key not in handed_out:
                same_answer.setdefault(piece.key, {})[who] = None
    facts: dict[str, list[str]] = {who.id: [] for who in files}
    for who, traits in everybody:
        if traits.from_solutions:
            facts[who.id].append(f"{traits.name} {traits.from_solutions}.")
        twins = same_file.get(traits.whole, {who: None})
        if len(twins) > 1:
            facts[who.id].append(
                f"{traits.name} is identical to a file from {_others(twins, who)}."
            )
        shared: dict[str, list[str]] = {}
        for piece in traits.pieces:
            if len(writers := same_answer.get(piece.key, {})) > len(twins):
                shared.setdefault(_others(writers, who), []).append(str(piece.cell))
        facts[who.id] += [
            f"{traits.name}, cell {', '.join(cells[:20])}: the written answer is identical to one "
            f"from {others}."
            for others, cells in list(shared.items())[:_MOST_NAMED]
        ]
    return {id: list(map(printable, each)) for id, each in facts.items()}


def _from_solutions(lines: Sequence[Line], marked: bool) -> str:
    telling = [line for line in lines if is_telling(line)]
    ours = [line.length for line in telling if line.key in published()] if telling else []
    if max(ours, default=0) >= _LONG_ANSWER:  # a paragraph: no line of code is so long
        return "has a written answer that is identical to one in the published solutions"
    if sum(ours) >= max(_SOME_CODE, 0.7 * sum(line.length for line in telling)):
        return f"has {len(ours)} lines that are identical to lines of the published solutions"
    return "has the `# BEGIN SOLUTION` mark of the published solutions" if marked else ""


def _held_by_most(files: Mapping[Identity, Sequence[Traits]]) -> set[str]:
    """Cells that most of a class has, answers apart, come from a handout that we have not seen."""
    counts = Counter(
        key
        for own in files.values()
        for key in {piece.key for each in own for piece in each.pieces if not piece.is_answer}
    )
    return {key for key, count in counts.items() if count > max(3, len(files) / 2)}


def _is_substantial(pieces: Sequence[Piece]) -> bool:
    """Whether two students could not have come to the same file by themselves."""
    prose = sum(piece.length for piece in pieces if piece.is_prose)
    return prose >= _SOME_WORDS or sum(piece.length for piece in pieces) >= _SOME_CODE


def _others(group: Mapping[Identity, None], who: Identity) -> str:
    named = list(islice((each.name or each.id for each in group if each != who), _MOST_NAMED))
    more = len(group) - 1 - len(named)
    return ", ".join(named) + (f" and {more} more" if more else "")


def _key(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20]
