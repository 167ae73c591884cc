"""The class report: one page, written a student at a time."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from markupsafe import Markup, escape

from lab_grader.course.prompts import Prompt, prompts
from lab_grader.files import replacing
from lab_grader.marks.answer_store import AnswerStore
from lab_grader.marks.answers import Answer, Notebooks
from lab_grader.marks.scoring import lab_names
from lab_grader.outputs.rendering import OVER_THE_LIMIT, left_out
from lab_grader.outputs.report import summary
from lab_grader.outputs.report.mistake_titles import mistake_title
from lab_grader.outputs.templating import environment
from lab_grader.records import Results, Student

# So that a browser can open the page, a class with more than this shares it out equally.
MOST_CLASS_FIGURE_BYTES = 300_000_000


def write_report(path: Path, results: Results, work: AnswerStore) -> None:
    students = sorted(results.students, key=lambda s: (s.name.casefold(), s.who.id))
    graded = [student for student in students if student.status == "graded"]
    gallery = _Gallery(work, students)
    chunks = (
        environment()
        .get_template("report.html")
        .generate(
            results=results,
            students=students,
            graded=graded,
            # Anchors are numbers, since an id is the student's own text.
            anchors={student.who.id: number for number, student in enumerate(students, 1)},
            namesakes=Counter(student.name for student in students),
            labs=lab_names(results.labs),
            spread=summary.spread([student for student in graded if student.exercises]),
            pass_rates=summary.pass_rates(graded),
            mistakes=summary.common_mistakes(graded),
            gallery=gallery,
            replies=_replies,
            mistake_title=mistake_title,
        )
    )
    with replacing(path) as file:
        file.writelines(chunk.encode("utf-8") for chunk in chunks)


def _replies(work: Notebooks, kind: str) -> list[tuple[Prompt, Answer]]:
    """A student's answers to questions, or to tasks, in the order of the course."""
    found = (each for name, each in prompts().items() if name in work.answers)
    return [(each, work.answers[each.name]) for each in found if each.kind == kind]


class _Gallery:
    """Reads the work back, giving each picture's data only the first time it is shown."""

    def __init__(self, store: AnswerStore, students: list[Student]) -> None:
        self._store, self._students = store, students
        self._shown: set[str] = set()
        self._theirs: list[str] = []
        self._share = self._room = MOST_CLASS_FIGURE_BYTES
        if store.picture_bytes > MOST_CLASS_FIGURE_BYTES:
            self._share //= max(len(students), 1)

    def __iter__(self) -> Iterator[tuple[Student, Notebooks]]:
        for student in self._students:
            work = self._store.work_of(student.who.id)
            self._room, self._theirs = self._share, work.pictures
            yield student, work

    def picture(self, name: str) -> Markup:
        if name not in self._theirs:
            return left_out(OVER_THE_LIMIT)
        if name in self._shown:
            return Markup(f'<img data-copy="p{escape(name)}" alt="Their picture">')
        url = self._store.picture(name)
        if len(url) > self._room:
            return left_out("A picture is left out: the class has too many. `labs mark` shows it.")
        self._room -= len(url)
        self._shown.add(name)
        source = f'loading="lazy" src="{escape(url)}"'
        return Markup(f'<img id="p{escape(name)}" alt="Their picture" {source}>')
