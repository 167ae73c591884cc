"""Finds work that is identical to a classmate's or to our solutions. It changes no mark.

Each finding is a plain fact for the instructor alone: working in pairs may well be allowed. Lines
are compared by hash, without case, spaces or punctuation. `earlier_lines.json` holds what
`handout_lines` and `solution_lines` give for releases 1.0 and 1.1, so no solution is shipped.
"""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import lab_helpers
from lab_grader.course.prompts import ANSWER_LEAD, MARK, handouts, read_cells, sort_cells
from lab_grader.records import Document, Identity
from lab_helpers.wording import printable

_RELEASE = Path(__file__).with_name("earlier_lines.json")
_SHORTEST_TELLING_LINE = 20  # letters and digits: anybody writes `plt.show()`
_LONGEST_TEXTBOOK_FUNCTION = 30  # lines of code
_FUNCTION = re.compile(r"^def .*\n(?:[ \t#)].*\n|\n)*", re.MULTILINE)
_ROUTINE = re.compile(r"\s*(?:import |from \S+ import |check\(|check_task\()")


class HashedLine(NamedTuple):
    key: str
    length: int


@lru_cache(maxsize=200)  # most cells are the handout's, and come again with every student
def without_starter_code(kind: str, source: str) -> list[HashedLine]:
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
    """The keys of earlier releases' solutions, and of today's if a checkout is at hand."""
    places = {Path(lab_helpers.__file__).parent.parent, Path.cwd(), *Path.cwd().parents}
    notebooks = (path for each in places for path in each.glob("solutions/[0-9][0-9]_*.ipynb"))
    return solution_lines(notebooks) | set(_release()["solutions"].split())


def handout_lines(notebooks: Iterable[Path]) -> set[str]:
    return {line.key for path in notebooks for line in _lines_of(path)}


def solution_lines(notebooks: Iterable[Path]) -> set[str]:
    lines = (line for path in notebooks for line in _lines_of(path))
    return {line.key for line in lines if is_telling(line)} - _given()


def is_telling(line: HashedLine) -> bool:
    return line.length >= _SHORTEST_TELLING_LINE


def _comments_if_short(function: re.Match[str]) -> str:
    lines = [line for line in function[0].split("\n") if line.strip()]
    comments = [line for line in lines if line.lstrip().startswith("#")]
    if len(lines) - len(comments) > _LONGEST_TEXTBOOK_FUNCTION:
        return function[0]
    return "\n".join([*comments, ""])


def _lines(source: str) -> Iterator[HashedLine]:
    for line in MARK.sub("", source).replace(ANSWER_LEAD, "").split("\n"):
        letters = "".join(re.findall(r"\w+", line)).casefold()
        if letters and not _ROUTINE.match(line):
            yield HashedLine(hashlib.sha256(letters.encode()).hexdigest()[:10], len(letters))


def _lines_of(notebook: Path) -> list[HashedLine]:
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


# In letters and digits. Twenty-five words come to about 110.
_LONG_ANSWER = 110
_SOME_WORDS = 30
_SOME_CODE = 200
_MOST_CHARACTERS = 500_000  # of one file; a whole lab, answered, has about 30,000
_MOST_NAMED = 3


class AddedText(NamedTuple):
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
    added: list[AddedText] = field(default_factory=list)
    from_solutions: str = ""


def traits_of(document: Document) -> Traits:
    text = "\0".join(cell.source for cell in document.cells if cell.source.strip())
    traits = Traits(document.name, _key(text.encode().translate(None, b" \t\n")))
    lines: list[HashedLine] = []
    room, marked = _MOST_CHARACTERS, False
    for number, cell in enumerate(document.cells, 1):
        source, room = cell.source[: max(room, 0)], room - len(cell.source) - 20
        if not source:
            continue
        marked = marked or "# BEGIN SOLUTION" in source
        if own := without_starter_code(cell.kind, source):
            key, length = "".join(line.key for line in own), sum(line.length for line in own)
            traits.added.append(
                AddedText(
                    _key(key.encode()), length, number, cell.kind != "code", ANSWER_LEAD in source
                )
            )
            lines += own
    traits.from_solutions = _from_solutions(lines, marked)
    return traits


def similarities(files: Mapping[Identity, Sequence[Traits]]) -> dict[str, list[str]]:
    """What to tell the instructor of each student, by id."""
    everybody = [(who, traits) for who in sorted(files, key=str) for traits in files[who]]
    handed_out = _held_by_most(files)
    same_file: dict[str, dict[Identity, None]] = {}
    same_answer: dict[str, dict[Identity, None]] = {}
    for who, traits in everybody:
        if _is_substantial([each for each in traits.added if each.key not in handed_out]):
            same_file.setdefault(traits.whole, {})[who] = None
        for text in traits.added:
            if text.is_prose and text.length >= _LONG_ANSWER and text.key not in handed_out:
                same_answer.setdefault(text.key, {})[who] = None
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
        for text in traits.added:
            if len(writers := same_answer.get(text.key, {})) > len(twins):
                shared.setdefault(_others(writers, who), []).append(str(text.cell))
        facts[who.id] += [
            f"{traits.name}, cell {', '.join(cells[:20])}: the written answer is identical to one "
            f"from {others}."
            for others, cells in list(shared.items())[:_MOST_NAMED]
        ]
    return {id: list(map(printable, each)) for id, each in facts.items()}


def _from_solutions(lines: Sequence[HashedLine], marked: bool) -> str:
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
        for key in {text.key for each in own for text in each.added if not text.is_answer}
    )
    return {key for key, count in counts.items() if count > max(3, len(files) / 2)}


def _is_substantial(added: Sequence[AddedText]) -> bool:
    """Whether two students could not have come to the same file by themselves."""
    prose = sum(text.length for text in added if text.is_prose)
    return prose >= _SOME_WORDS or sum(text.length for text in added) >= _SOME_CODE


def _others(group: Mapping[Identity, None], who: Identity) -> str:
    named = list(islice((each.name or each.id for each in group if each != who), _MOST_NAMED))
    more = len(group) - 1 - len(named)
    return ", ".join(named) + (f" and {more} more" if more else "")


def _key(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20]
