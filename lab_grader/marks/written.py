"""From the log of the marking page and today's answers to each student's written marks."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from lab_grader.course.prompts import prompts
from lab_grader.marks.answer_store import AnswerStore
from lab_grader.marks.answers import Notebooks
from lab_grader.marks.mark_log import Key, MarkLog
from lab_grader.records import WrittenAnswer, WrittenWork
from lab_helpers.wording import plural, printable

# The choices that a marker makes for a whole question.
COUNTS, SHOW_MODEL = "counts", "show to students"


@dataclass(frozen=True)
class Standing:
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
        self._found = Counter(name for each in work.values() for name in each.answers)
        self._handouts = Counter(  # how many used each lab's notebook, and not a script, say
            lab
            for each in work.values()
            for lab in {prompts()[name].lab for name in each.answers if name in prompts()}
        )
        self.prompts = {
            name: prompt
            for name, prompt in prompts().items()
            if prompt.lab in labs
            and (name in self._found or (prompt.current and not self._handouts[prompt.lab]))
        }
        self._several_labs = len(labs) > 1

    def label(self, name: str) -> str:
        prompt = self.prompts[name]
        label = prompt.label.rstrip(".")
        if prompt.kind == "task":  # tasks have no numbers in the handouts
            label += f" ({name.partition('_')[2].replace('_', ' ') or name})"
        return f"Lab {prompt.lab}, {label}" if self._several_labs else label

    def standing(self, name: str, student_id: str) -> Standing:
        key = Key(name, "student", student_id)
        lines = [line for line in self.log.current(key) if line.value]
        if not lines:
            return Standing("open")
        today = self.work[student_id].answer_to(name).fingerprint
        fresh = [line for line in lines if line.value["answer"] == today]
        values = [(line.by, line.value) for line in fresh or lines]
        marks = tuple((by, v["points"], v["out_of"]) for by, v in values if v["points"] is not None)
        comments = tuple(dict.fromkeys(each for _, value in values for each in value["comments"]))
        if not fresh:
            return Standing("changed", marks, comments)
        if len({points / out_of for _, points, out_of in marks}) > 1:
            return Standing("disputed", marks, comments)
        return Standing("marked" if marks else "open", marks, comments)

    def scale(self, name: str) -> int:
        """What the marks for a prompt are out of, or 0 before the first. It is also its weight."""
        values = (v for key in self.log.subjects(name, "student") for v in self.log.values(key))
        return max((value["out_of"] for value in values if value["points"] is not None), default=0)

    def counts(self, name: str) -> bool:
        """Unless a marker chose: a question that most were asked, or anything that has a mark."""
        if name in self.checked:
            return False
        if chosen := self.log.values(Key(name, "choice", COUNTS)):
            return any(chosen)
        prompt = self.prompts[name]
        asked = prompt.kind == "question" and 2 * self._found[name] >= self._handouts[prompt.lab]
        return asked or self.scale(name) > 0

    def comment_texts(self, name: str, comment_id: str) -> list[str]:
        """One text; none if it was removed; several if markers reworded it differently."""
        return self.log.values(Key(name, "comment", comment_id))

    def shared_model(self, name: str) -> str:
        """The model answer and rubric, if the instructor chose to show them to the students."""
        match self.log.values(Key(name, "choice", SHOW_MODEL)):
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
                found.append(f"Written marks are kept but not used ({why}): {_listed(names)}.")
        return list(map(printable, found))


def written_work(
    results_folder: Path,
    store: AnswerStore,
    labs: Sequence[int],
    student_ids: Iterable[str],
    checked: Collection[str] = (),
) -> tuple[dict[str, WrittenWork], list[str]]:
    """The written marks of these graded students, if any were typed, and remarks for the run."""
    log = MarkLog(results_folder)
    if not log.subjects() and not log.damaged:
        return {}, []
    marking = ClassMarking(log, {each: store.work_of(each) for each in student_ids}, labs, checked)
    answers: dict[str, list[WrittenAnswer]] = {each: [] for each in marking.work}
    in_state: dict[str, set[str]] = defaultdict(set)
    unfinished: set[str] = set()
    for name, prompt in marking.prompts.items():
        counts, model = marking.counts(name), marking.shared_model(name)
        out_of = marking.scale(name) if counts else 0
        for student_id in marking.work:
            standing = marking.standing(name, student_id)
            in_state[standing.state].add(student_id)
            if counts and standing.state != "marked":
                unfinished.add(student_id)
            comments = _comments(marking, name, standing)
            points = None if standing.share is None or not counts else standing.share * out_of
            if points is not None or comments or model:
                answers[student_id].append(
                    WrittenAnswer(
                        name, marking.label(name), prompt.text, points, out_of, comments, model
                    )
                )
    written = {
        student_id: WrittenWork(None if student_id in unfinished else _share(each), each)
        for student_id, each in answers.items()
    }
    remarks = [
        f"{why}, so it needs another look in `labs mark`: {_listed(in_state[state])}."
        for state, why in (
            ("changed", "An answer changed after it was marked"),
            ("disputed", "Markers disagree on an answer"),
        )
        if in_state[state]
    ]
    return written, remarks + _choices(marking) + marking.troubles()


def _choices(marking: ClassMarking) -> list[str]:
    """One press changes these for the whole class, so each run says how they stand."""
    names = marking.prompts
    meant = [n for n in names if names[n].kind == "question" or marking.scale(n)]
    lists = {
        "The written mark is for": filter(marking.counts, names),
        "It leaves out": (name for name in meant if not marking.counts(name)),
        "Students are shown the model answer to": filter(marking.shared_model, names),
    }
    labels = {words: "; ".join(map(marking.label, each)) for words, each in lists.items()}
    return [" ".join(f"{words}: {each}." for words, each in labels.items() if each)]


def _comments(marking: ClassMarking, name: str, standing: Standing) -> list[str]:
    if standing.state == "changed":  # they were about another answer
        return []
    texts = (marking.comment_texts(name, each) for each in standing.comments)
    return list(dict.fromkeys(printable(text[0]) for text in texts if len(text) == 1))


def _share(answers: Sequence[WrittenAnswer]) -> float | None:
    marked = [(each.points, each.out_of) for each in answers if each.points is not None]
    if not marked:
        return None
    return sum(points for points, _ in marked) / sum(out_of for _, out_of in marked)


def _listed(names: Collection[str]) -> str:
    more = f" and {len(names) - 10} more" if len(names) > 10 else ""
    return printable(", ".join(sorted(names)[:10]) + more)
