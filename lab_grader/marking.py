"""One marker at the marking page: the groups of answers, and what each action does to the log."""

import hashlib
import secrets
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

from lab_grader.answers import Answer, AnswerStore
from lab_grader.course.model_answers import ModelAnswer
from lab_grader.errors import UserError
from lab_grader.files import replacing
from lab_grader.folder import OUT_OF_DATE
from lab_grader.manual_sheet import typed_only_in
from lab_grader.mark_log import LogChange, LogKey, MarkLog, is_valid
from lab_grader.marks import COUNTS, SHOW_MODEL, ClassMarking, MarkStatus
from lab_grader.outputs import mark_out_of_date
from lab_grader.records import Identity
from lab_grader.results import read_earlier
from lab_helpers.wording import printable

LONGEST_COMMENT = 2_000
# What a mark is out of where there is no rubric to give a point for each line.
USUAL_SCALE = {"question": 3, "task": 2}


@dataclass(frozen=True)
class AnswerGroup:
    """Students whose answers are the same, and so far marked the same."""

    question: str
    students: list[str]
    answer: Answer
    status: MarkStatus


@dataclass(frozen=True)
class Shown:
    """What the page showed when a key was pressed. An action changes that, and nothing newer."""

    question: str  # empty on the last screen
    students: list[str]
    answer: str  # its fingerprint
    lines: list[str]  # of the log, behind what was shown
    points: float | None
    out_of: int
    comments: list[str]


class MarkingState:
    def __init__(self, folder: Path, models: Mapping[str, ModelAnswer], marker: str = "") -> None:
        self.folder, self.models = folder, models
        self.store = AnswerStore(folder)
        if not (folder / "results.json").is_file():
            raise UserError(f"{folder} has no results.json. Name the --out folder of `labs grade`.")
        self.log = MarkLog(folder, marker)
        self._results_time = 0
        self._groups: dict[tuple[str, bool], list[AnswerGroup]] = {}
        self._comment_order: dict[str, dict[str, None]] = defaultdict(dict)
        self._undo: list[tuple[Shown, list[LogChange]]] = []
        self.refresh()

    def refresh(self) -> None:
        """Follow a regrade, and other markers."""
        if self.log.refresh():
            self._groups.clear()
        path = self.folder / "results.json"
        if (time := path.stat().st_mtime_ns) == self._results_time:
            return
        results = read_earlier(path)
        if not results.get("complete"):
            raise UserError(f"The grading of {self.folder} is not finished. Let `labs grade` end.")
        graded = {
            each["id"]: each
            for each in results["students"]
            if each["status"] == "graded" and (each["exercises"] or each.get("override") is None)
        }
        work = {
            key: self.store.work_of(key, each.get("fingerprint", ""))
            for key, each in graded.items()
        }
        checked = {name for each in graded.values() for name in each["exercises"]}
        marking = ClassMarking(self.log, work, results["labs"], checked)
        if not graded or not marking.prompts:
            raise UserError(f"{self.folder} has no graded student, so there is nothing to mark.")
        self.results, self.students, self.marking = results, graded, marking
        self._groups.clear()
        self._results_time = time

    def merge(self, copy: Path) -> int:
        """Take in the marks of another copy of the folder, and count its new files."""
        labs = read_earlier(copy / "results.json").get("labs", self.results["labs"])
        if labs != self.results["labs"]:
            raise UserError(f"{copy} is not a copy of {self.folder}: it is for other labs.")
        if copied := self.log.merge(copy):
            mark_out_of_date(self.folder)
        return copied

    def merge_sheets(self, copy: Path) -> list[Path]:
        """Keep the copy's manual.csv if it has more in it. Each run reports it until it is gone."""
        who = [
            Identity(s["id"], s["name"], full_name=s.get("full_name", ""))
            for s in self.results["students"]
        ]
        kept = []
        for path in typed_only_in(copy, self.folder, who):
            data = path.read_bytes()
            kept.append(
                self.folder / f"manual (merged {hashlib.sha256(data).hexdigest()[:6]}){path.suffix}"
            )
            with replacing(kept[-1]) as file:
                file.write(data)
        return kept

    @property
    def is_out_of_date(self) -> bool:
        return (self.folder / OUT_OF_DATE).exists()

    def questions(self) -> list[str]:
        """Questions first, then tasks."""
        prompts = self.marking.prompts
        return sorted(prompts, key=lambda name: prompts[name].kind == "task")

    def groups(self, question: str, apart: bool = False) -> list[AnswerGroup]:
        """Blanks first, then in an order that tells nothing of who wrote them."""
        if (question, apart) not in self._groups:
            groups: dict[tuple[Any, ...], AnswerGroup] = {}
            for student_id, work in self.marking.work.items():
                if not self.marking.is_due(question, student_id):
                    continue
                answer = work.answer_to(question)
                status = self.marking.status(question, student_id)
                key = answer.fingerprint, answer.status, status, student_id if apart else ""
                groups.setdefault(key, AnswerGroup(question, [], answer, status)).students.append(
                    student_id
                )
            self._groups[question, apart] = sorted(
                groups.values(),
                key=lambda group: (bool(group.answer.blocks), group.answer.fingerprint),
            )
        return self._groups[question, apart]

    def tally(self, question: str) -> Counter[str]:
        """How many students' answers are in each state."""
        return Counter(
            group.status.state for group in self.groups(question) for _ in group.students
        )

    def waiting(self) -> int:
        """How many students still need a mark here: those whom manual.csv does not settle."""
        groups = chain.from_iterable(
            map(self.groups, filter(self.marking.counts, self.questions()))
        )
        unmarked = {s for group in groups if group.status.state != "marked" for s in group.students}
        return len(unmarked - self.marked_by_hand())

    def marked_by_hand(self) -> set[str]:
        return {
            student_id
            for student_id, each in self.students.items()
            if each.get("manual_points") is not None or each.get("override") is not None
        }

    def next_to_do(self, after: AnswerGroup | None, apart: bool = False) -> AnswerGroup | None:
        """The next in its question, or else the first in the next question that counts."""
        questions, later = self.questions(), []
        if after:
            groups, at = self.groups(after.question, apart), questions.index(after.question)
            later = groups[groups.index(after) + 1 :] + groups[: groups.index(after)]
            questions = questions[at + 1 :] + questions[:at]
        others = (self.groups(name, apart) for name in questions if self.marking.counts(name))
        in_turn = chain(later, chain.from_iterable(others))
        return next((group for group in in_turn if group.status.state != "marked"), None)

    def scale(self, question: str) -> int:
        rubric = self.models[question].rubric if question in self.models else []
        kind = self.marking.prompts[question].kind
        return self.marking.scale(question) or min(len(rubric), 9) or USUAL_SCALE[kind]

    def comments(self, question: str) -> dict[str, list[str]]:
        """Their texts by id. A comment keeps its place, and so its key, while the page is open."""
        order = self._comment_order[question]
        order |= dict.fromkeys(key.name for key in self.log.subjects(question, "comment"))
        return {each: self.marking.comment_texts(question, each) for each in order}

    def shown(self, group: AnswerGroup | None) -> Shown:
        if group is None:
            return Shown("", [], "", [], None, 0, [])
        question, share, out_of = group.question, group.status.share, self.scale(group.question)
        keys = [LogKey(question, "student", each) for each in group.students]
        keys += self.log.subjects(question, "comment")
        lines = [line.id for key in keys for line in self.log.current(key)]
        points = None if share is None else _whole(round(share * out_of, 6))
        comments = list(group.status.comments)
        return Shown(
            question, group.students, group.answer.fingerprint, lines, points, out_of, comments
        )

    def give_points(self, shown: Shown, points: float | None) -> None:
        if points is not None and not 0 <= points <= shown.out_of:
            raise UserError(f"Not saved: a mark here is from 0 to {shown.out_of}.")
        self._write(shown, self._marks(shown, points, shown.comments))

    def toggle_comment(self, shown: Shown, comment: str) -> None:
        self._refuse_if_disputed(shown)
        comments = [each for each in shown.comments if each != comment]
        if comment not in shown.comments:
            comments.append(comment)
        self._write(shown, self._marks(shown, shown.points, comments))

    def add_comment(self, shown: Shown, text: str) -> None:
        """Give the group a comment: a new one, unless the question has these very words."""
        self._refuse_if_disputed(shown)
        if not (text := _comment_text(text)):
            return
        same = (name for name, texts in self.comments(shown.question).items() if texts == [text])
        changes = []
        if not (comment := next(same, "")):
            # Named by its first words, for whoever reads the log.
            comment = f"{' '.join(text.split())[:30].strip()} #{secrets.token_hex(2)}"
            changes.append(LogChange(LogKey(shown.question, "comment", comment), text, []))
        comments = list(dict.fromkeys([*shown.comments, comment]))
        self._write(shown, changes + self._marks(shown, shown.points, comments))

    def reword_comment(self, shown: Shown, comment: str, text: str) -> None:
        """For everybody who has it. No text removes it."""
        key = LogKey(shown.question, "comment", comment)
        self._write(
            shown, [LogChange(key, _comment_text(text) or None, self._among(key, shown.lines))]
        )

    def toggle_counting(self, shown: Shown, question: str) -> None:
        if question in self.marking.checked:
            raise UserError("This task has points from its check, so marks here cannot count too.")
        self._write(shown, [self._choice(question, COUNTS, not self.marking.counts(question))])

    def toggle_showing_model(self, shown: Shown, question: str) -> None:
        """The text goes into the log, so that any later run has it, with no solutions at hand."""
        text: str | bool = False
        if not self.marking.shared_model(question):
            if question not in self.models:
                raise UserError("There is no model answer at hand to show.")
            model = self.models[question]
            text = model.answer
            if model.rubric:
                text += "\n\nThe points to look for:\n\n- " + "\n- ".join(model.rubric)
            if self.marking.prompts[question].kind == "task":
                text = f"```\n{text}\n```"
        self._write(shown, [self._choice(question, SHOW_MODEL, text)])

    def undo(self) -> Shown:
        """Take back this marker's last action, by new lines, and say where it was made."""
        if not self._undo:
            raise UserError("There is nothing to undo.")
        shown, changes = self._undo[-1]
        own = self.log.written
        mark_out_of_date(self.folder)
        self.log.write(each._replace(replaces=self._among(each.key, own)) for each in changes)
        self._undo.pop()
        self._groups.clear()
        return shown

    def _marks(
        self, shown: Shown, points: float | None, comments: Sequence[str]
    ) -> list[LogChange]:
        value: dict[str, Any] | None = None
        if points is not None or comments:
            value = {"points": _whole(points), "out_of": shown.out_of, "comments": list(comments)}
            value["answer"] = shown.answer
        if not is_valid("student", value):
            raise UserError("Not saved: that is not a mark.")
        keys = [LogKey(shown.question, "student", each) for each in shown.students]
        # A mark that has come back with its answer, given again, would read as an undo.
        keys = [
            key
            for key in keys
            if value in self.log.values(key)
            or value not in [line.value for line in self.log.last_given(key, shown.answer)]
        ]
        return [LogChange(key, value, self._among(key, shown.lines)) for key in keys]

    def _among(self, key: LogKey, line_ids: Collection[str]) -> list[str]:
        return [line.id for line in self.log.current(key) if line.id in line_ids]

    def _choice(self, question: str, name: str, value: str | bool) -> LogChange:
        key = LogKey(question, "choice", name)
        return LogChange(key, value, [line.id for line in self.log.current(key)])

    def _refuse_if_disputed(self, shown: Shown) -> None:
        states = {self.marking.status(shown.question, each).state for each in shown.students}
        if "disputed" in states:
            raise UserError("Not saved: markers disagree on this answer. Give it a mark first.")

    def _write(self, shown: Shown, changes: Sequence[LogChange]) -> None:
        before = []
        for change in changes:
            lines = [line for line in self.log.current(change.key) if line.id in change.replaces]
            put_back = [LogChange(change.key, line.value, [], line.by) for line in lines]
            before += put_back or [LogChange(change.key, None, [])]
            self._groups.pop((change.key.question, False), None)
            self._groups.pop((change.key.question, True), None)
        mark_out_of_date(self.folder)
        self.log.write(changes)
        self._undo.append((shown, before))


def _whole(points: float | None) -> float | None:
    return int(points) if points is not None and points == int(points) else points


def _comment_text(text: str) -> str:
    if len(text) > LONGEST_COMMENT:
        raise UserError(f"Not saved: a comment may have up to {LONGEST_COMMENT:,} characters.")
    return printable("\n".join(text.strip().splitlines()))
