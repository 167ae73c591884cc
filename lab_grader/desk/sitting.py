"""One marker's time at the page: the piles of answers, and what each action does to the log."""

import secrets
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

from lab_grader.course.model_answers import ModelAnswer
from lab_grader.errors import UserError
from lab_grader.marks.answer_store import AnswerStore
from lab_grader.marks.answers import Answer
from lab_grader.marks.mark_log import Change, Key, MarkLog, is_valid
from lab_grader.marks.written import COUNTS, SHOW_MODEL, ClassMarking, Standing
from lab_grader.outputs.results_json import read_earlier
from lab_helpers.wording import printable

LONGEST_COMMENT = 2_000
# What a mark is out of where there is no rubric to give a point for each line.
USUAL_SCALE = {"question": 3, "task": 2}


@dataclass(frozen=True)
class Pile:
    """Students whose answers are the same, and so far marked the same."""

    question: str
    students: list[str]
    answer: Answer
    standing: Standing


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


class Sitting:
    def __init__(self, folder: Path, models: Mapping[str, ModelAnswer], marker: str = "") -> None:
        self.folder, self.models = folder, models
        self.store = AnswerStore(folder)
        if not (folder / "results.json").is_file():
            raise UserError(f"{folder} has no results.json. Name the --out folder of `labs grade`.")
        self.log = MarkLog(folder, marker)
        self._results_time = 0
        self._piles: dict[tuple[str, bool], list[Pile]] = {}
        self._comment_order: dict[str, dict[str, None]] = defaultdict(dict)
        self._undo: list[tuple[Shown, list[Change]]] = []
        self.refresh()

    def refresh(self) -> None:
        """Follow a regrade, and other markers."""
        if self.log.refresh():
            self._piles.clear()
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
        work = {student_id: self.store.work_of(student_id) for student_id in graded}
        checked = {name for each in graded.values() for name in each["exercises"]}
        marking = ClassMarking(self.log, work, results["labs"], checked)
        if not graded or not marking.prompts:
            raise UserError(f"{self.folder} has no graded student, so there is nothing to mark.")
        self.results, self.students, self.marking = results, graded, marking
        self._piles.clear()
        self._results_time = time

    def merge(self, copy: Path) -> int:
        """Take in the marks of another copy of the folder, and count its new files."""
        labs = read_earlier(copy / "results.json").get("labs", self.results["labs"])
        if labs != self.results["labs"]:
            raise UserError(f"{copy} is not a copy of {self.folder}: it is for other labs.")
        return self.log.merge(copy)

    def questions(self) -> list[str]:
        """Questions first, then tasks."""
        prompts = self.marking.prompts
        return sorted(prompts, key=lambda name: prompts[name].kind == "task")

    def piles(self, question: str, apart: bool = False) -> list[Pile]:
        """Blanks first, then in an order that tells nothing of who wrote them."""
        if (question, apart) not in self._piles:
            piles: dict[tuple[Any, ...], Pile] = {}
            for student_id, work in self.marking.work.items():
                answer = work.answer_to(question)
                standing = self.marking.standing(question, student_id)
                key = answer.fingerprint, answer.status, standing, student_id if apart else ""
                piles.setdefault(key, Pile(question, [], answer, standing)).students.append(
                    student_id
                )
            self._piles[question, apart] = sorted(
                piles.values(), key=lambda pile: (bool(pile.answer.pieces), pile.answer.fingerprint)
            )
        return self._piles[question, apart]

    def tally(self, question: str) -> Counter[str]:
        """How many students' answers are in each state."""
        return Counter(pile.standing.state for pile in self.piles(question) for _ in pile.students)

    def waiting(self) -> int:
        """How many students still need a mark here: those whom manual.csv does not settle."""
        piles = chain.from_iterable(map(self.piles, filter(self.marking.counts, self.questions())))
        unmarked = {s for pile in piles if pile.standing.state != "marked" for s in pile.students}
        return len(unmarked - self.marked_by_hand())

    def marked_by_hand(self) -> set[str]:
        return {
            student_id
            for student_id, each in self.students.items()
            if each.get("manual_points") is not None or each.get("override") is not None
        }

    def next_to_do(self, after: Pile | None, apart: bool = False) -> Pile | None:
        """The next in its question, or else the first in the next question that counts."""
        questions, later = self.questions(), []
        if after:
            piles, at = self.piles(after.question, apart), questions.index(after.question)
            later = piles[piles.index(after) + 1 :] + piles[: piles.index(after)]
            questions = questions[at + 1 :] + questions[:at]
        others = (self.piles(name, apart) for name in questions if self.marking.counts(name))
        in_turn = chain(later, chain.from_iterable(others))
        return next((pile for pile in in_turn if pile.standing.state != "marked"), None)

    def scale(self, question: str) -> int:
        rubric = self.models[question].rubric if question in self.models else []
        kind = self.marking.prompts[question].kind
        return self.marking.scale(question) or min(len(rubric), 9) or USUAL_SCALE[kind]

    def comments(self, question: str) -> dict[str, list[str]]:
        """Their texts by id. A comment keeps its place, and so its key, for the whole sitting."""
        order = self._comment_order[question]
        order |= dict.fromkeys(key.name for key in self.log.subjects(question, "comment"))
        return {each: self.marking.comment_texts(question, each) for each in order}

    def shown(self, pile: Pile | None) -> Shown:
        if pile is None:
            return Shown("", [], "", [], None, 0, [])
        question, share, out_of = pile.question, pile.standing.share, self.scale(pile.question)
        keys = [Key(question, "student", each) for each in pile.students]
        keys += self.log.subjects(question, "comment")
        lines = [line.id for key in keys for line in self.log.current(key)]
        points = None if share is None else _whole(round(share * out_of, 6))
        comments = list(pile.standing.comments)
        return Shown(
            question, pile.students, pile.answer.fingerprint, lines, points, out_of, comments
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
        """Give the pile a comment: a new one, unless the question has these very words."""
        self._refuse_if_disputed(shown)
        if not (text := _comment_text(text)):
            return
        same = (name for name, texts in self.comments(shown.question).items() if texts == [text])
        changes = []
        if not (comment := next(same, "")):
            # Named by its first words, for whoever reads the log.
            comment = f"{' '.join(text.split())[:30].strip()} #{secrets.token_hex(2)}"
            changes.append(Change(Key(shown.question, "comment", comment), text, []))
        comments = list(dict.fromkeys([*shown.comments, comment]))
        self._write(shown, changes + self._marks(shown, shown.points, comments))

    def reword_comment(self, shown: Shown, comment: str, text: str) -> None:
        """For everybody who has it. No text removes it."""
        key = Key(shown.question, "comment", comment)
        self._write(
            shown, [Change(key, _comment_text(text) or None, self._among(key, shown.lines))]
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
        """Take back this sitting's last action, by new lines, and say where it was made."""
        if not self._undo:
            raise UserError("There is nothing to undo.")
        shown, changes = self._undo[-1]
        own = self.log.written
        self.log.write(each._replace(replaces=self._among(each.key, own)) for each in changes)
        self._undo.pop()
        self._piles.clear()
        return shown

    def _marks(self, shown: Shown, points: float | None, comments: Sequence[str]) -> list[Change]:
        value: dict[str, Any] | None = None
        if points is not None or comments:
            value = {"points": _whole(points), "out_of": shown.out_of, "comments": list(comments)}
            value["answer"] = shown.answer
        if not is_valid("student", value):
            raise UserError("Not saved: that is not a mark.")
        keys = [Key(shown.question, "student", each) for each in shown.students]
        return [Change(key, value, self._among(key, shown.lines)) for key in keys]

    def _among(self, key: Key, line_ids: Collection[str]) -> list[str]:
        return [line.id for line in self.log.current(key) if line.id in line_ids]

    def _choice(self, question: str, name: str, value: str | bool) -> Change:
        key = Key(question, "choice", name)
        return Change(key, value, [line.id for line in self.log.current(key)])

    def _refuse_if_disputed(self, shown: Shown) -> None:
        states = {self.marking.standing(shown.question, each).state for each in shown.students}
        if "disputed" in states:
            raise UserError("Not saved: markers disagree on this answer. Give it a mark first.")

    def _write(self, shown: Shown, changes: Sequence[Change]) -> None:
        before = []
        for change in changes:
            lines = [line for line in self.log.current(change.key) if line.id in change.replaces]
            put_back = [Change(change.key, line.value, [], line.by) for line in lines]
            before += put_back or [Change(change.key, None, [])]
            self._piles.pop((change.key.question, False), None)
            self._piles.pop((change.key.question, True), None)
        self.log.write(changes)
        self._undo.append((shown, before))


def _whole(points: float | None) -> float | None:
    return int(points) if points is not None and points == int(points) else points


def _comment_text(text: str) -> str:
    if len(text) > LONGEST_COMMENT:
        raise UserError(f"Not saved: a comment may have up to {LONGEST_COMMENT:,} characters.")
    return printable("\n".join(text.strip().splitlines()))
