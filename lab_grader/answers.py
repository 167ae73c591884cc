"""Picks out of a submission what a person marks, and keeps it in the folder's `.answers/`."""

import hashlib
import itertools
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from lab_grader.blocks import PICTURE, Block, Pictures, answer_hash, blocks_of, outputs_of
from lab_grader.course.prompts import (
    Part,
    Prompt,
    asked_in,
    is_given,
    prompts,
    sort_cells,
)
from lab_grader.errors import UserError
from lab_grader.files import replacing, write_text
from lab_grader.notebooks import Reading
from lab_grader.records import Document, Submission, Unreadable, Upload

_FOLDER = ".answers"


# For one student. A whole lab, answered, is about 5,000 characters and 0.2 MB of pictures.
MOST_CHARACTERS = 200_000
MOST_IN_A_CELL = 50_000
MOST_PRINTED = 10_000
MOST_PICTURES = 100
MOST_PICTURE_BYTES = 40_000_000  # as base64: a few photographs from a phone
_MOST_UNKNOWN_PROMPTS = 10
_BLOCK_COST = 100  # so that a flood of tiny cells meets the cap too
_TOO_SHORT_FOR_AN_ANSWER = 60  # a name at the top of the notebook, say


@dataclass
class Answer:
    status: Literal["written", "blank", "not found"]
    fingerprint: str
    blocks: list[Block] = field(default_factory=list)
    check: list[Block] = field(default_factory=list)  # what a task's check said, as they saved it


@dataclass
class Notebooks:
    """All that a person may want to see of one student's files."""

    answers: dict[str, Answer] = field(default_factory=dict)  # by the prompt's name, if found
    other_text: Answer = field(default_factory=lambda: Answer("blank", ""))
    other_code: Answer = field(default_factory=lambda: Answer("blank", ""))
    given_figures: list[str] = field(default_factory=list)  # drawn by the handout's own cells
    pictures: list[str] = field(default_factory=list)  # those that are within the caps
    unread: str = ""  # a fingerprint of the files that could not be read, such as a PDF
    asked: dict[str, Prompt] = field(default_factory=dict)  # as their own handout has them

    def prompt(self, name: str) -> Prompt:
        """The course's, or the student's own if the course no longer has it."""
        if known := prompts().get(name) or self.asked.get(name):
            return known
        lab = max((prompts()[each].lab for each in self.answers if each in prompts()), default=0)
        return Prompt(name, "question", lab, name, "", current=False)

    def answer_to(self, name: str) -> Answer:
        """Where there is no reply, whatever else could hold it: that is no plain blank."""
        answer = self.answers.get(name, Answer("not found", "not found"))
        if answer.status == "written":
            return answer
        elsewhere = self.other_text
        if self.prompt(name).kind == "task":
            elsewhere = self.other_code if answer.status == "not found" else answer
        text = "".join(block.text for block in elsewhere.blocks)
        blocks, hints = [], []
        if self.unread:
            words = "They also handed in a file that cannot be shown here. It may hold the answer."
            blocks.append(Block("note", words))
            hints.append(Block("code", self.unread))
        too_short = _TOO_SHORT_FOR_AN_ANSWER if answer.status == "blank" else 0
        if len(text) > too_short or PICTURE.search(text):
            blocks += [Block("note", "This is what they wrote elsewhere:"), *elsewhere.blocks]
            hints.append(Block("code", elsewhere.fingerprint))
        if not blocks:
            return answer
        return replace(answer, fingerprint=answer_hash(hints), blocks=blocks)


def select(documents: Sequence[Document]) -> tuple[Notebooks, Pictures]:
    """The work within the caps, and the data of its pictures."""
    pictures, work = Pictures(), Notebooks()
    for document in documents:
        _take_from(document, work, pictures)
    # Questions have the first claim on the room, and the handout's own figures the last.
    names = sorted(work.answers, key=lambda name: work.prompt(name).kind == "task")
    room, wanted = MOST_CHARACTERS, []
    for answer in (*map(work.answers.__getitem__, names), work.other_text, work.other_code):
        answer.fingerprint = answer_hash(answer.blocks) if answer.blocks else "blank"
        answer.blocks, room = _within_cap(answer.blocks, room)
        answer.check, room = _within_cap(answer.check, room)
        wanted += _pictures_in(answer.blocks + answer.check)
    work.given_figures = list(dict.fromkeys(work.given_figures))[:MOST_PICTURES]
    kept, room = Pictures(), MOST_PICTURE_BYTES
    for name in dict.fromkeys(wanted + work.given_figures):
        if name in pictures and len(kept) < MOST_PICTURES and len(pictures[name]) <= room:
            kept[name] = pictures[name]
            room -= len(pictures[name])
    work.pictures = list(kept)
    return work, kept


def _take_from(document: Document, work: Notebooks, pictures: Pictures) -> None:
    cells = document.cells

    def blocks_in(parts: Sequence[Part]) -> list[Block]:
        return [block for index, text in parts for block in blocks_of(cells[index], text, pictures)]

    sources = [(cell.kind, cell.source) for cell in cells]
    replies, strays = sort_cells(sources)
    known = [prompts()[name] for name in replies if name in prompts()]
    work.asked |= {each.name: each for each in known}
    if known and len(known) < len(replies):  # the course may have replaced a question since
        unknown = (each for each in asked_in(sources, known[0].lab) if each.name not in prompts())
        for each in itertools.islice(unknown, _MOST_UNKNOWN_PROMPTS):
            work.asked[each.name] = replace(each, text=each.text[:MOST_PRINTED], current=False)
    for name, reply in replies.items():
        if name not in work.asked:
            strays += reply.parts
            continue
        answer = work.answers.setdefault(name, Answer("blank", ""))
        blocks = blocks_in(reply.parts)
        if not blocks or blocks == answer.blocks[-len(blocks) :]:
            continue
        if answer.blocks:
            answer.blocks.append(Block("note", "Another of their files has this answer:"))
        answer.status = "written"
        answer.blocks += blocks
        if reply.check is not None:
            answer.check += outputs_of(cells[reply.check], pictures)
    work.other_code.blocks += blocks_in([p for p in strays if cells[p.index].kind == "code"])
    work.other_text.blocks += blocks_in([p for p in strays if cells[p.index].kind != "code"])
    for cell in cells:
        if cell.outputs and is_given(cell.kind, cell.source):
            work.given_figures += _pictures_in(outputs_of(cell, pictures))


def _pictures_in(blocks: Sequence[Block]) -> list[str]:
    return [name for block in blocks for name in PICTURE.findall(block.text)]


def _within_cap(blocks: Sequence[Block], room: int) -> tuple[list[Block], int]:
    """What fits, with a note wherever something does not, and the room that is left."""
    kept: list[Block] = []
    for kind, text in blocks:
        if room <= 0:
            return [*kept, Block("note", "The rest is over the limit on text. Open their file.")], 0
        printed = kind in ("printed", "error")
        most = min(room, MOST_PRINTED if printed else MOST_IN_A_CELL)
        room -= _BLOCK_COST + min(most, len(text))
        if len(text) <= most:
            kept.append(Block(kind, text))
            continue
        end = most // 2 if printed else 0  # a result is printed last
        note = f"{len(text) - most:,} characters are over the limit on text. Open their file."
        kept += [Block(kind, text[: most - end]), Block("note", note)]
        if end:
            kept.append(Block(kind, text[-end:]))
    return kept, room


class AnswerStore:
    """A file for each student, and one for each distinct picture. Thread-safe."""

    def __init__(self, results_folder: Path) -> None:
        self.folder = results_folder / _FOLDER
        self._added: dict[str, int] = {}  # the files of this run, with the size of each picture

    def move_to(self, results_folder: Path) -> None:
        """Follow a results folder that has been moved."""
        self.folder = results_folder / _FOLDER

    def add(
        self, submission: Submission, reading: Reading, fingerprint: str = "", is_same: bool = False
    ) -> None:
        """The answers in files that are the same stay as they were first picked out."""
        name = _file_name(submission.who.id, fingerprint)
        self._added[name] = 0
        self.folder.mkdir(exist_ok=True)
        with suppress(UserError, OSError):
            if is_same:
                work = self.work_of(submission.who.id, fingerprint)
                self._added |= {each: (self.folder / each).stat().st_size for each in work.pictures}
                if not (self.folder / name).exists():
                    write_text(self.folder / name, json.dumps(work, default=_as_stored))
                return
        work, pictures = select(reading.documents)
        if reading.refused:
            read = {document.name for document in reading.documents}
            work.unread = _fingerprint_of_files(
                [u for u in submission.uploads if u.name not in read]
            )
        for picture, url in pictures.items():
            if picture not in self._added:
                self._added[picture] = len(url)
                if not (self.folder / picture).exists():
                    with replacing(self.folder / picture) as file:
                        file.write(url)
        write_text(self.folder / name, json.dumps(work, default=_as_stored))

    @contextmanager
    def undone_on_failure(self) -> Iterator[None]:
        before = set(self.folder.glob("*"))
        try:
            yield
        except BaseException:
            with suppress(OSError):
                for path in set(self.folder.glob("*")) - before:
                    path.unlink()
                self.folder.rmdir()  # if it is empty
            raise

    def drop_the_rest(self) -> None:
        """Remove what earlier runs left, once the whole class has been added."""
        for path in self.folder.glob("*"):
            if path.name not in self._added:
                with suppress(OSError):
                    path.unlink()

    @property
    def picture_bytes(self) -> int:
        return sum(self._added.values())

    def work_of(self, student_id: str, fingerprint: str = "") -> Notebooks:
        """The answers in the files that have this fingerprint."""
        path = self.folder / _file_name(student_id, fingerprint)
        if not path.exists():  # version 1.1 kept one set of answers for each student
            path = self.folder / _file_name(student_id, "")
        try:
            data = json.loads(path.read_text(encoding="utf-8"))
            data.pop("made_from", None)
            data["answers"] = {name: _answer(each) for name, each in data["answers"].items()}
            data["asked"] = {name: Prompt(**each) for name, each in data.get("asked", {}).items()}
            data |= {key: _answer(data[key]) for key in ("other_text", "other_code")}
            return Notebooks(**data)
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            raise UserError(
                f"The students' answers are missing from {self.folder}: an earlier release graded "
                "this folder, or it was only partly copied. Run your `labs grade` command again, "
                "with the same download and --out. Your marks are kept."
            ) from None

    def picture(self, name: str) -> str:
        """Its data URL, or nothing if the file has gone."""
        try:
            return (self.folder / name).read_text(encoding="ascii", errors="replace")
        except FileNotFoundError:
            return ""


def _file_name(student_id: str, fingerprint: str) -> str:
    key = f"{student_id}{fingerprint}".encode(errors="backslashreplace")
    return f"{hashlib.sha256(key).hexdigest()[:16]}.json"


def _as_stored(value: Any) -> dict[str, Any]:
    return {"pieces" if key == "blocks" else key: each for key, each in vars(value).items()}


def _answer(data: dict[str, Any]) -> Answer:
    blocks, check = ([Block(*each) for each in data[key]] for key in ("pieces", "check"))
    return Answer(data["status"], data["fingerprint"], blocks, check)


def _fingerprint_of_files(uploads: Sequence[Upload]) -> str:
    digests = []
    for upload in uploads:
        try:
            digests.append(hashlib.sha256(upload.read()).hexdigest()[:16])
        except Unreadable:
            digests.append(upload.name)
    return " ".join(sorted(digests))
