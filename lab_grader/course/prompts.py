"""The handouts, their questions and tasks by name, and where a notebook replies to each."""

import hashlib
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import lab_helpers

_PACKAGE = Path(lab_helpers.__file__).resolve().parent

# A written answer's cell starts with this, in the solution and in the student copy.
ANSWER_LEAD = "**Your answer.**"
ANSWER_BLANK = f"{ANSWER_LEAD} *Double-click this cell and write here.*"
CODE_BLANK = "# Your code here."

# Part (a) of a Problem is its exercise, and the later parts are tasks.
LABEL = re.compile(r"(?m)^\*\*((?:Question|Task)\b[^*\n]{0,40}?|Problem \d+\([b-z]\))\.?\*\*")
# Marks are comments in a cell's own text: no viewer shows them, and no tool that strips
# metadata or cell ids removes them.
MARK = re.compile(r"<!--\s{0,9}(question|task|answer|given):\s{0,9}(\w{1,80})\s{0,9}-->")


def handouts() -> list[Path]:
    """The notebooks in lab order: inside the package in a wheel, beside it in a checkout."""
    packed = _PACKAGE / "notebooks"
    folder = packed if packed.is_dir() else _PACKAGE.parent / "notebooks"
    return sorted(folder.glob("[0-9][0-9]_*.ipynb"))


def read_cells(notebook: Path) -> list[tuple[str, str]]:
    """The kind and source of each cell of one of our own notebooks."""
    cells = json.loads(notebook.read_text(encoding="utf-8-sig"))["cells"]
    return [(cell["cell_type"], plain_spaces("".join(cell["source"]))) for cell in cells]


def plain_spaces(source: str) -> str:
    """With the line ends and spaces that editors and browsers substitute put back."""
    return source.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")


def cell_hash(source: str) -> str:
    """The same for the same words, whatever the marks, spaces and line ends."""
    words = "".join(MARK.sub("", source).split())
    return hashlib.sha256(words.encode("utf-8", errors="replace")).hexdigest()[:10]


SourceCells = Sequence[tuple[str, str]]  # the kind and the source of each

# The prompts of releases 1.0 and 1.1, and the fingerprints of all their cells. 1.0 had no marks.
_EARLIER = Path(__file__).with_name("earlier_handouts.json")
_CHECK = re.compile(r"""^check_task\( *["'](\w{1,80})["'] *\)[ \t]*$""", re.MULTILINE)
_STUB = re.compile(rf"{re.escape(CODE_BLANK)}\s+raise NotImplementedError")
_PLACEHOLDER = ANSWER_BLANK.removeprefix(ANSWER_LEAD).strip()
_LONGEST_PROMPT_CELL = 20_000
# Most of a notebook's cells are the handout's, and come again with every student.
_per_cell = lru_cache(maxsize=256)


@dataclass(frozen=True)
class Prompt:
    name: str
    kind: str  # "question" or "task"
    lab: int
    label: str  # such as "Question 2"
    text: str  # Markdown
    current: bool = True  # False if only an earlier release asks it


class Part(NamedTuple):
    """What the student wrote in one cell."""

    index: int  # type: ignore[assignment]
    text: str


@dataclass
class Reply:
    name: str
    parts: list[Part] = field(default_factory=list)
    check: int | None = None  # the cell that calls `check_task`

    @property
    def blank(self) -> bool:
        return not self.parts


@cache
def prompts() -> dict[str, Prompt]:
    """Every question and task in the order of the course, those of earlier releases included."""
    found: dict[str, Prompt] = {}
    for prompt in _wordings():
        found.setdefault(prompt.name, prompt)
    return dict(sorted(found.items(), key=lambda item: item[1].lab))


def find_replies(cells: SourceCells) -> dict[str, Reply]:
    """The reply to each prompt in the notebook: the student's cells, up to our next text."""
    return sort_cells(cells)[0]


def sort_cells(cells: SourceCells) -> tuple[dict[str, Reply], list[Part]]:
    """The replies, and what the student wrote under no prompt."""
    replies: dict[str, Reply] = {}
    written: list[Part] = []
    reply = Reply("")

    def add(index: int, text: str) -> None:
        if text.strip():
            written.append(Part(index, text.strip("\n").rstrip()))
            reply.parts.append(written[-1])

    for index, (kind, source) in enumerate(cells):
        source = plain_spaces(source)
        if kind == "code":
            add(index, _own_code(source))
            for name in _checked_tasks(source):
                if name not in replies:  # its prompt was deleted: take what no other has
                    taken = len(reply.parts) if reply.name else 0
                    if reply.check is not None:
                        taken = sum(part.index <= reply.check for part in reply.parts)
                    replies[name] = Reply(name, reply.parts[taken:])
                    del reply.parts[taken:]
                    reply = replies[name]
                replies[name].check = index
            continue
        marks = _marks(source)
        name = marks.get("question") or marks.get("task") or _recognised(source, replies)
        if name or is_given(kind, source):
            before, source = _typed_around(source, name)
            add(index, before)
            reply = Reply("")
        if name := marks.get("answer") or name:
            reply = replies.setdefault(name, Reply(name))
        add(index, _own_words(source))
    claimed = {part for each in replies.values() for part in each.parts}
    return replies, [part for part in written if part not in claimed]


def still_open(cells: SourceCells) -> list[Prompt]:
    """What is blank, and what the lab asks that has been deleted from this copy."""
    replies, known = find_replies(cells), prompts()
    labs = {known[name].lab for name in replies if name in known}
    # A copy from before the marks cannot be asked for what was added since.
    marked = any(MARK.search(source) for _, source in cells)
    asked = [each for each in known.values() if each.current] if marked else _asked_by("1.0")
    due = {each.name for each in asked if each.lab in labs}
    return [
        prompt
        for name, prompt in known.items()
        if (replies[name].blank if name in replies else name in due)
    ]


@_per_cell
def is_given(kind: str, source: str) -> bool:
    """Whether this is a cell of a handout, in any release, and not a place for an answer."""
    if kind != "code":
        if "given" in _marks(source):
            return True
        if not _own_words(source):
            return False
    return cell_hash(source) in _handout_hashes()


@_per_cell
def _marks(source: str) -> dict[str, str]:
    return dict(MARK.findall(source))


@_per_cell
def _checked_tasks(source: str) -> list[str]:
    return _CHECK.findall(source)


@_per_cell
def _own_words(source: str) -> str:
    text = MARK.sub("", source).replace(_PLACEHOLDER, "")
    return text.replace(ANSWER_LEAD, "", 1).strip()


@_per_cell
def _own_code(source: str) -> str:
    written = _CHECK.sub("", source).replace(CODE_BLANK, "").strip()
    if not written or is_given("code", source):
        return ""
    # An untouched stub of another wording. A student may leave the stub under their own lines.
    stub = _STUB.search(source)
    if stub and source.count("def ") == 1 and source[: stub.start()].rstrip().endswith('"""'):
        return ""
    return source


@_per_cell
def _typed_around(source: str, name: str) -> tuple[str, str]:
    """What the student typed into one of our cells: before our text, and after it."""
    if cell_hash(source) in _handout_hashes():
        return "", ""
    body, below = source, ""
    for mark in MARK.finditer(source):
        if mark[1] == "given":
            body, below = source[: mark.start()], source[mark.end() :]
            if cell_hash(body) == mark[2]:  # untouched, in whatever wording
                return "", below
    body = MARK.sub("", body)
    wordings = [each.text for each in _wordings() if each.name == name]
    # One wording may be the start of another, so take the match that reaches furthest.
    if found := [text for text in (*_given_texts(), *wordings) if text in body]:
        ours = max(found, key=lambda text: (body.index(text) + len(text), len(text)))
        before, _, after = body.partition(ours)
        return "" if ours in wordings else before, after + below
    # Reworded: the prompt is taken to have as many paragraphs as it had.
    if wordings and (label := LABEL.search(body)):
        length = max(len(text.split("\n\n")) for text in wordings)
        return "", "\n\n".join(body[label.end() :].split("\n\n")[length:]) + below
    return "", below


def _recognised(source: str, taken: dict[str, Reply]) -> str:
    """The name of the prompt that an unmarked cell asks."""
    name = _by_its_words(source)
    # Asked a second time, it is a student's copy of the question, unless every word is ours.
    return "" if name in taken and cell_hash(source) not in _handout_hashes() else name


@_per_cell
def _by_its_words(source: str) -> str:
    if MARK.search(source) or len(source) > _LONGEST_PROMPT_CELL or not LABEL.search(source):
        return ""
    pairs = _word_pairs(source)
    share, name = max((len(pairs & ours) / len(ours), name) for name, ours in _wording_pairs())
    return name if share > 0.6 else ""


def _word_pairs(text: str) -> set[tuple[str, str]]:
    words = re.findall(r"\w+", text.lower())
    return set(zip(words, words[1:]))


@cache
def _wording_pairs() -> list[tuple[str, set[tuple[str, str]]]]:
    return [(each.name, pairs) for each in _wordings() if (pairs := _word_pairs(each.text))]


@cache
def _wordings() -> list[Prompt]:
    """Each prompt as the handouts put it, then as earlier releases did."""
    current = [each for lab, cells in _handouts() for each in asked_in(cells, lab)]
    return current + _asked_by("1.1") + _asked_by("1.0")


@cache
def _asked_by(release: str) -> list[Prompt]:
    return [Prompt(**each, current=False) for each in _release()["prompts"][release]]


def asked_in(cells: SourceCells, lab: int) -> Iterator[Prompt]:
    """The marked prompts of a notebook."""
    for kind, source in cells:
        if kind != "code" and (label := LABEL.search(source)):
            text = MARK.sub("", source[label.end() :].partition("<!-- given:")[0]).strip()
            for mark, name in MARK.findall(source):
                if mark in ("question", "task"):
                    yield Prompt(name, mark, lab, label[1], text)


@cache
def _given_texts() -> list[str]:
    sources = (source for _, cells in _handouts() for kind, source in cells if kind != "code")
    return [MARK.sub("", source).strip() for source in sources if _own_words(source)]


@cache
def _handout_hashes() -> set[str]:
    current = {cell_hash(source) for _, cells in _handouts() for _, source in cells}
    return current | set(_release()["fingerprints"].split())


@cache
def _handouts() -> list[tuple[int, SourceCells]]:
    return [(int(path.name[:2]), read_cells(path)) for path in handouts()]


@cache
def _release() -> dict:
    return json.loads(_EARLIER.read_text(encoding="utf-8"))
