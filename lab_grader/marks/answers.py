"""Picks out of a submission what a person marks: the replies to its questions and tasks."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from lab_grader.course.prompts import Part, is_given, prompts, sort_cells
from lab_grader.marks.pieces import (
    PICTURE,
    Pictures,
    Piece,
    fingerprint,
    outputs_of,
    pieces_of,
)
from lab_grader.records import Document

# For one student. A whole lab, answered, is about 5,000 characters and 0.2 MB of pictures.
MOST_CHARACTERS = 200_000
MOST_IN_A_CELL = 50_000
MOST_PRINTED = 10_000
MOST_PICTURES = 100
MOST_PICTURE_BYTES = 40_000_000  # as base64: a few photographs from a phone
_PIECE_COST = 100  # so that a flood of tiny cells meets the cap too
_TOO_SHORT_FOR_AN_ANSWER = 60  # a name at the top of the notebook, say


@dataclass
class Answer:
    status: Literal["written", "blank", "not found"]
    fingerprint: str
    pieces: list[Piece] = field(default_factory=list)
    check: list[Piece] = field(default_factory=list)  # what a task's check said, as they saved it


@dataclass
class Notebooks:
    """All that a person may want to see of one student's files."""

    answers: dict[str, Answer] = field(default_factory=dict)  # by the prompt's name, if found
    other_text: Answer = field(default_factory=lambda: Answer("blank", ""))
    other_code: Answer = field(default_factory=lambda: Answer("blank", ""))
    given_figures: list[str] = field(default_factory=list)  # drawn by the handout's own cells
    pictures: list[str] = field(default_factory=list)  # those that are within the caps
    unread: str = ""  # a fingerprint of the files that could not be read, such as a PDF
    made_from: str = ""  # a fingerprint of all the files, and of the package that read them

    def answer_to(self, name: str) -> Answer:
        """Where there is no reply, whatever else could hold it: that is no plain blank."""
        answer = self.answers.get(name, Answer("not found", "not found"))
        if answer.status == "written":
            return answer
        elsewhere = self.other_text
        if prompts()[name].kind == "task":
            elsewhere = self.other_code if answer.status == "not found" else answer
        text = "".join(piece.text for piece in elsewhere.pieces)
        pieces, hints = [], []
        if self.unread:
            words = "They also handed in a file that cannot be shown here. It may hold the answer."
            pieces.append(Piece("note", words))
            hints.append(Piece("code", self.unread))
        too_short = _TOO_SHORT_FOR_AN_ANSWER if answer.status == "blank" else 0
        if len(text) > too_short or PICTURE.search(text):
            pieces += [Piece("note", "This is what they wrote elsewhere:"), *elsewhere.pieces]
            hints.append(Piece("code", elsewhere.fingerprint))
        if not pieces:
            return answer
        return replace(answer, fingerprint=fingerprint(hints), pieces=pieces)


def select(documents: Sequence[Document]) -> tuple[Notebooks, Pictures]:
    """The work within the caps, and the data of its pictures."""
    pictures, work = Pictures(), Notebooks()
    for document in documents:
        _take_from(document, work, pictures)
    # Questions have the first claim on the room, and the handout's own figures the last.
    names = sorted(work.answers, key=lambda name: prompts()[name].kind == "task")
    room, wanted = MOST_CHARACTERS, []
    for answer in (*map(work.answers.__getitem__, names), work.other_text, work.other_code):
        answer.fingerprint = fingerprint(answer.pieces) if answer.pieces else "blank"
        answer.pieces, room = _within_cap(answer.pieces, room)
        answer.check, room = _within_cap(answer.check, room)
        wanted += _pictures_in(answer.pieces + answer.check)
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

    def pieces_in(parts: Sequence[Part]) -> list[Piece]:
        return [piece for index, text in parts for piece in pieces_of(cells[index], text, pictures)]

    replies, strays = sort_cells([(cell.kind, cell.source) for cell in cells])
    for name, reply in replies.items():
        if name not in prompts():  # an instructor's own, which this package does not know
            strays += reply.parts
            continue
        answer = work.answers.setdefault(name, Answer("blank", ""))
        pieces = pieces_in(reply.parts)
        if not pieces or pieces == answer.pieces[-len(pieces) :]:
            continue
        if answer.pieces:
            answer.pieces.append(Piece("note", "Another of their files has this answer:"))
        answer.status = "written"
        answer.pieces += pieces
        if reply.check is not None:
            answer.check += outputs_of(cells[reply.check], pictures)
    work.other_code.pieces += pieces_in([p for p in strays if cells[p.index].kind == "code"])
    work.other_text.pieces += pieces_in([p for p in strays if cells[p.index].kind != "code"])
    for cell in cells:
        if cell.outputs and is_given(cell.kind, cell.source):
            work.given_figures += _pictures_in(outputs_of(cell, pictures))


def _pictures_in(pieces: Sequence[Piece]) -> list[str]:
    return [name for piece in pieces for name in PICTURE.findall(piece.text)]


def _within_cap(pieces: Sequence[Piece], room: int) -> tuple[list[Piece], int]:
    """What fits, with a note wherever something does not, and the room that is left."""
    kept: list[Piece] = []
    for kind, text in pieces:
        if room <= 0:
            return [*kept, Piece("note", "The rest is over the limit on text. Open their file.")], 0
        printed = kind in ("printed", "error")
        most = min(room, MOST_PRINTED if printed else MOST_IN_A_CELL)
        room -= _PIECE_COST + min(most, len(text))
        if len(text) <= most:
            kept.append(Piece(kind, text))
            continue
        end = most // 2 if printed else 0  # a result is printed last
        note = f"{len(text) - most:,} characters are over the limit on text. Open their file."
        kept += [Piece(kind, text[: most - end]), Piece("note", note)]
        if end:
            kept.append(Piece(kind, text[-end:]))
    return kept, room
