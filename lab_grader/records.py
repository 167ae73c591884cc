"""The plain records that the parts of grading pass to each other."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from lab_helpers.checks.model import Result, tidy


class Unreadable(Exception):
    """A file cannot be graded. The message is the cause, for a person: "this is a PDF"."""


@dataclass(frozen=True)
class Upload:
    """One file in a download, not yet read."""

    name: str  # its path inside the download, with forward slashes
    read: Callable[[], bytes]  # raises Unreadable
    saved: float = 0  # when it was last written, as far as its folder or archive tells


@dataclass(frozen=True)
class Identity:
    """Who handed something in, as far as the download tells."""

    id: str  # unique in the class: the LMS's own id where there is one
    name: str = ""
    lms: str = ""  # "canvas", "moodle", "blackboard" or "brightspace"
    late: bool | None = None  # None where the download does not tell
    submitted: str = ""  # ISO 8601, with no zone
    login: str = ""  # a student number that the site adds to the name
    full_name: str = field(default="", compare=False)  # from the gradebook

    @property
    def label(self) -> str:
        name = self.full_name or self.name
        return f"{name} ({self.id})" if name else self.id


@dataclass
class Submission:
    """One student's latest attempt."""

    who: Identity
    uploads: list[Upload]
    notes: list[str] = field(default_factory=list)
    replaced: list[Upload] = field(default_factory=list)  # of their other attempts
    order: str = ""  # the LMS's own time or number, which sorts a student's attempts
    stored: Mapping[str, Any] | None = None  # their results, if the files are no longer at hand


@dataclass(frozen=True)
class Output:
    """One saved output of a code cell, as it was saved: not to be trusted."""

    kind: Literal["stdout", "stderr", "display", "error"]
    data: Mapping[str, str]  # by MIME type: text, base64 for a picture, or "" in place of JSON


@dataclass(frozen=True)
class Cell:
    kind: Literal["code", "markdown", "raw"]
    source: str
    outputs: tuple[Output, ...] = ()
    attachments: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by name and type
    count: int | None = None  # the number beside it: when the student's kernel last ran it


@dataclass(frozen=True)
class Document:
    """A notebook, or a script as one code cell."""

    name: str
    cells: list[Cell]
    is_notebook: bool
    damage: str = ""  # why only some of the cells could be read
    python: tuple[int, ...] = ()  # the version that last saved it, such as (3, 12), if it says

    @cached_property
    def code(self) -> str:
        return "\n".join(cell.source for cell in self.cells if cell.kind == "code")


@dataclass(frozen=True)
class WrittenAnswer:
    """What the marking page gave one answer."""

    name: str  # of the question or task
    label: str
    prompt: str  # Markdown
    points: float | None  # None if it has no mark that counts
    out_of: int
    comments: list[str]
    model_answer: str = ""  # Markdown, only where the instructor chose to show it
    blocks: Sequence[Any] = ()  # the student's own answer; not stored


@dataclass(frozen=True)
class WrittenWork:
    share: float | None  # from 0 to 1; None until every answer that counts has its mark
    answers: list[WrittenAnswer]

    @property
    def started(self) -> bool:
        return any(answer.points is not None for answer in self.answers)

    @property
    def comment(self) -> str:
        """The comments as plain text, a line for each question."""
        commented = (answer for answer in self.answers if answer.comments)
        return "\n".join(f"{each.label}: {' '.join(each.comments)}" for each in commented)


@dataclass
class Student:
    """One student's marks. `score` is the final one, with whatever a person added or set."""

    who: Identity
    files: list[str]
    status: Literal["graded", "ungraded"]
    score: float | None
    max_score: float
    notes: list[str] = field(default_factory=list)
    exercises: dict[str, Result] = field(default_factory=dict)  # empty if ungraded
    attention: list[str] = field(default_factory=list)  # why a person should look
    manual_points: float | None = None  # as typed in manual.csv
    comment: str = ""
    bonus: float | None = None  # `manual_points`, if they were added on top of the maximum
    written_work: WrittenWork | None = None  # from the marking page
    written_points: float | None = None
    written_max: float = 0  # the part of `max_score` that is for written work
    override: float | None = None
    adjust: float | None = None  # a bonus or a penalty, if it was added
    typed_for: dict[str, Any] = field(default_factory=dict)  # their row, and the work it was for
    held: str = ""  # why the mark is kept out of the upload
    points_predate_file: bool = False  # `manual_points` were typed while nothing could be graded
    uploaded: str = ""  # such as "85 of 100", if the LMS has another maximum
    login: str = ""  # from the gradebook: the same in every assignment, unlike some ids
    fingerprint: str = ""  # of the files that were graded
    lab_fingerprints: dict[str, str] = field(default_factory=dict)  # the same, lab by lab
    rejudged: float | None = None  # what the checks give today, if that is less than was kept
    replacement: str = ""  # the file that was graded in place of their own
    command: str = ""  # reproduces the verdict

    @property
    def name(self) -> str:
        return self.who.full_name or self.who.name or self.who.id

    @property
    def comments(self) -> str:
        """Those of manual.csv, then those of the marking page."""
        from_page = self.written_work.comment if self.written_work else ""
        return "\n".join(filter(None, (self.comment, from_page)))

    @property
    def exercise_score(self) -> float:
        return tidy(sum(result.score for result in self.exercises.values()))

    @property
    def exercise_max(self) -> float:
        return tidy(self.max_score - self.written_max)


@dataclass
class Results:
    """A graded class."""

    seed: int
    isolation: list[str]
    labs: list[int]
    students: list[Student]
    written: float | None = None  # the points that written work is worth
    points: dict[str, float] = field(default_factory=dict)  # where they are the instructor's own
    answered: list[int] = field(default_factory=list)  # the labs that the class's files answer
    kept_points: dict[str, float] = field(
        default_factory=dict
    )  # where the course has changed since


@dataclass(frozen=True)
class MarkChange:
    who: Identity
    before: "Score"
    after: "Score"
    why: str


Score = tuple[float | None, float | None]  # and its maximum; neither, for an absent student


@dataclass
class Summary:
    """What a run has to tell. It is filled in as the run goes, so that a failure loses none."""

    results: Results | None = None
    changes: list[MarkChange] = field(default_factory=list)
    facts: list[str] = field(default_factory=list)  # each is told once, when it becomes true
    remarks: list[str] = field(default_factory=list)  # what just happened, or needs a person
    last_words: list[str] = field(default_factory=list)  # what must not be missed
    files: list[str] = field(default_factory=list)
