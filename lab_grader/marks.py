"""From the log of the marking page and today's answers to each student's written marks."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Literal

from lab_grader.answers import AnswerStore, Notebooks
from lab_grader.course.prompts import Prompt, prompts
from lab_grader.mark_log import LogKey, MarkLog
from lab_grader.records import WrittenAnswer, WrittenWork
from lab_helpers.wording import listed, plural, printable

# The choices that a marker makes for a whole question.
COUNTS, SHOW_MODEL = "counts", "show to students"


@dataclass(frozen=True)
class MarkStatus:
    """Where the marking of one answer stands."""

    state: Literal["open", "marked", "changed", "disputed"]
    marks: tuple[tuple[str, float, int], ...] = ()  # who gave how many points, out of how many
    comments: tuple[str, ...] = ()  # their ids

    @property
    def share(self) -> float | None:
        return self.marks[0][1] / self.marks[0][2] if self.state == "marked" else None


class ClassMarking:
    """The log, read against the answers that the students have now."""

    def __init__(
        self,
        log: MarkLog,
        work: Mapping[str, Notebooks],
        labs: Sequence[int],
        checked: Collection[str] = (),
    ) -> None:
        """`checked` names the tasks that have points from their checks, and so get none here."""
        self.log, self.work, self.checked = log, work, checked
        found = {name: each.prompt(name) for each in work.values() for name in each.answers}
        # What the commonest handout asks. With no notebook in the class, that is today's.
        self._usual: set[str] = set()
        for lab, kind in itertools.product(labs, ("question", "task")):
            theirs = (
                frozenset(n for n in each.answers if (found[n].lab, found[n].kind) == (lab, kind))
                for each in work.values()
            )
            handouts = Counter(filter(None, theirs))
            if handouts:
                self._usual |= max(
                    handouts, key=lambda names: (handouts[names], len(names), sorted(names))
                )
            elif all(each.lab != lab for each in found.values()):
                self._usual |= {
                    n for n, each in prompts().items() if each.lab == lab and each.current
                }
        self.prompts = {
            name: prompt
            for name, prompt in {**prompts(), **found}.items()
            if prompt.lab in labs and (name in found or name in self._usual)
        }
        # By student: each usual prompt that they lack, and the one that they had in its place.
        self._in_its_place = {
            key: {
                usual: other
                for other in each.answers.keys() & self.prompts.keys() - self._usual
                for usual in self._usual - each.answers.keys()
                if _place(self.prompts[usual]) == _place(self.prompts[other])
            }
            for key, each in work.items()
        }
        self._stand_ins = {name for each in self._in_its_place.values() for name in each.values()}
        self._several_labs = len(labs) > 1

    def is_due(self, name: str, student_id: str) -> bool:
        """A student is marked on what their own handout asked, and on what they deleted from it."""
        if name in self.work[student_id].answers or self.status(name, student_id).state == "marked":
            return True
        return name in self._usual and name not in self._in_its_place[student_id]

    def label(self, name: str) -> str:
        prompt = self.prompts[name]
        label = prompt.label.rstrip(".")
        if label == "Task":  # it has no number in the handout
            label += f" ({name.partition('_')[2].replace('_', ' ') or name})"
        elif name in self._stand_ins:
            label += " (another handout)"
        return f"Lab {prompt.lab}, {label}" if self._several_labs else label

    def status(self, name: str, student_id: str) -> MarkStatus:
        key = LogKey(name, "student", student_id)
        lines = [line for line in self.log.current(key) if line.value]
        if not lines:
            return MarkStatus("open")
        today = self.work[student_id].answer_to(name).fingerprint
        fresh = [line for line in lines if line.value["answer"] == today]
        fresh = fresh or self.log.last_given(key, today)  # as after a regrade is withdrawn
        values = [(line.by, line.value) for line in fresh or lines]
        marks = tuple((by, v["points"], v["out_of"]) for by, v in values if v["points"] is not None)
        comments = tuple(dict.fromkeys(each for _, value in values for each in value["comments"]))
        if not fresh:
            return MarkStatus("changed", marks, comments)
        if len({points / out_of for _, points, out_of in marks}) > 1:
            return MarkStatus("disputed", marks, comments)
        return MarkStatus("marked" if marks else "open", marks, comments)

    def scale(self, name: str) -> int:
        """What the marks for a prompt are out of, or 0 before the first. It is also its weight."""
        values = (v for key in self.log.subjects(name, "student") for v in self.log.values(key))
        return max((value["out_of"] for value in values if value["points"] is not None), default=0)

    def counts(self, name: str) -> bool:
        """Unless a marker chose: a question of the handout, or anything that has a mark."""
        if name in self.checked:
            return False
        if chosen := self.log.values(LogKey(name, "choice", COUNTS)):
            return any(chosen)
        is_asked = name in self._usual or name in self._stand_ins
        return (is_asked and self.prompts[name].kind == "question") or self.scale(name) > 0

    def comment_texts(self, name: str, comment_id: str) -> list[str]:
        """One text; none if it was removed; several if markers reworded it differently."""
        return self.log.values(LogKey(name, "comment", comment_id))

    def shared_model(self, name: str) -> str:
        """The model answer and rubric, if the instructor chose to show them to the students."""
        match self.log.values(LogKey(name, "choice", SHOW_MODEL)):
            case [str(text)]:
                return text
        return ""

    def troubles(self) -> list[str]:
        """What was typed and cannot be used, other than the marks that the page brings back."""
        found = [f"{where} is damaged, and was not used." for where in self.log.damaged[:10]]
        if self.log.damaged[10:]:
            found.append(f"So are {plural(len(self.log.damaged) - 10, 'more line')}.")
        strangers, strays = set(), set()
        for key in self.log.subjects():
            values = self.log.values(key)
            if not values:
                continue
            if key.question not in self.prompts:
                strays.add(key.question)
            elif key.about == "student" and key.name not in self.work:
                strangers.add(key.name)
            elif key.about != "student" and values[1:]:
                what = "the wording of a comment" if key.about == "comment" else f'"{key.name}"'
                found.append(f"{self.label(key.question)}: markers disagree on {what}.")
        for names, why in ((strangers, "no graded file"), (strays, "not in this assignment")):
            if names:
                found.append(
                    f"Written marks are kept but not used ({why}): {listed(sorted(names))}."
                )
        return list(map(printable, found))


def written_work(
    results_folder: Path,
    store: AnswerStore,
    labs: Sequence[int],
    fingerprints: Mapping[str, str],
    checked: Collection[str],
    facts: list[str],
) -> tuple[dict[str, WrittenWork], list[str]]:
    """The written marks of these graded students, if any were typed, and remarks for the run."""
    log = MarkLog(results_folder)
    if not log.subjects() and not log.damaged:
        return {}, []
    marking = ClassMarking(
        log, {key: store.work_of(key, each) for key, each in fingerprints.items()}, labs, checked
    )
    answers: dict[str, list[WrittenAnswer]] = {each: [] for each in marking.work}
    in_state: dict[str, set[str]] = defaultdict(set)
    unfinished: set[str] = set()
    for name, prompt in marking.prompts.items():
        counts, model = marking.counts(name), marking.shared_model(name)
        out_of = marking.scale(name) if counts else 0
        for student_id in filter(partial(marking.is_due, name), marking.work):
            status = marking.status(name, student_id)
            in_state[status.state].add(student_id)
            if counts and status.state != "marked":
                unfinished.add(student_id)
            comments = _comments(marking, name, status)
            points = None if status.share is None or not counts else status.share * out_of
            theirs = marking.work[student_id].answers.get(name)
            if points is not None or comments or model:
                answers[student_id].append(
                    WrittenAnswer(
                        name,
                        marking.label(name),
                        prompt.text,
                        points,
                        out_of,
                        comments,
                        model,
                        theirs.blocks if theirs else (),
                    )
                )
    written = {
        student_id: WrittenWork(None if student_id in unfinished else _share(each), each)
        for student_id, each in answers.items()
    }
    remarks = [
        f"{why}, so it needs another look in `labs mark`: {listed(sorted(in_state[state]))}."
        for state, why in (
            ("changed", "An answer changed after it was marked"),
            ("disputed", "Markers disagree on an answer"),
        )
        if in_state[state]
    ]
    facts += _choices(marking)
    return written, remarks + marking.troubles()


def _place(prompt: Prompt) -> tuple[int, str]:
    return prompt.lab, prompt.label


def _choices(marking: ClassMarking) -> list[str]:
    """One press changes these for the whole class, so a run says how they stand."""
    names = marking.prompts
    meant = [n for n in names if names[n].kind == "question" or marking.scale(n)]
    lists = {
        "The written mark is for": filter(marking.counts, names),
        "It leaves out": (name for name in meant if not marking.counts(name)),
        "Students are shown the model answer to": filter(marking.shared_model, names),
    }
    labels = {words: "; ".join(map(marking.label, each)) for words, each in lists.items()}
    return [" ".join(f"{words}: {each}." for words, each in labels.items() if each)]


def _comments(marking: ClassMarking, name: str, status: MarkStatus) -> list[str]:
    if status.state == "changed":  # they were about another answer
        return []
    texts = (marking.comment_texts(name, each) for each in status.comments)
    return list(dict.fromkeys(printable(text[0]) for text in texts if len(text) == 1))


def _share(answers: Sequence[WrittenAnswer]) -> float | None:
    marked = [(each.points, each.out_of) for each in answers if each.points is not None]
    if not marked:
        return None
    return sum(points for points, _ in marked) / sum(out_of for _, out_of in marked)
