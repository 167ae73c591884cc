"""The class report: one page, written a student at a time."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from markupsafe import Markup, escape

from lab_grader.answers import Answer, AnswerStore, Notebooks
from lab_grader.course.prompts import Prompt, prompts
from lab_grader.files import replacing
from lab_grader.records import Results, Student
from lab_grader.render import OVER_THE_LIMIT, environment, left_out
from lab_grader.scheme import lab_names
from lab_helpers.checks.model import Result
from lab_helpers.checks.scoring import NOT_WRITTEN

# So that a browser can open the page, a class with more than this shares it out equally.
MOST_CLASS_FIGURE_BYTES = 300_000_000


def write_report(
    path: Path, results: Results, work: AnswerStore, remarks: Sequence[str] = ()
) -> None:
    students = sorted(results.students, key=lambda s: (s.name.casefold(), s.who.id))
    graded = [student for student in students if student.status == "graded"]
    gallery = _Gallery(work, students)
    chunks = (
        environment()
        .get_template("report.html")
        .generate(
            results=results,
            remarks=remarks,
            students=students,
            graded=graded,
            # Anchors are numbers, since an id is the student's own text.
            anchors={student.who.id: number for number, student in enumerate(students, 1)},
            namesakes=Counter(student.name for student in students),
            labs=lab_names(results.labs),
            spread=spread(graded),
            pass_rates=pass_rates(graded),
            mistakes=common_mistakes(graded),
            gallery=gallery,
            replies=_replies,
            mistake_title=mistake_title,
        )
    )
    with replacing(path) as file:
        file.writelines(chunk.encode("utf-8") for chunk in chunks)


def _replies(work: Notebooks, kind: str) -> list[tuple[Prompt, Answer]]:
    """A student's answers to questions, or to tasks, in the order of the course."""
    found = (work.prompt(name) for name in {**prompts(), **work.answers} if name in work.answers)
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
            work = self._store.work_of(student.who.id, student.fingerprint)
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


@dataclass(frozen=True)
class Spread:
    """The marks of the graded students or, until all are final, their points for the exercises."""

    median: float
    mean: float
    lowest: float
    highest: float
    out_of: float
    is_final: bool
    bands: list[int]  # students with 0-9% of the points, 10-19%, ..., 90-99%, and 100%


@dataclass(frozen=True)
class PassRate:
    exercise: str
    statuses: Counter[str]
    students: int
    mean: float
    out_of: float


@dataclass
class CommonMistake:
    exercise: str
    id: str
    sample: str
    students: list[Student] = field(default_factory=list)


def spread(graded: Sequence[Student]) -> Spread | None:
    if not graded:
        return None
    points, bands, is_final = [], [0] * 11, not any(student.held for student in graded)
    for student in (each for each in graded if is_final or each.exercises):
        earned, most = student.exercise_score, student.exercise_max
        if is_final:
            earned, most = student.score or 0, student.max_score
        tenths = int(round(10 * earned / most, 6)) if most else 10
        bands[min(max(tenths, 0), 10)] += 1
        points.append(earned)
    points.sort()
    return Spread(
        statistics.median(points),
        sum(points) / len(points),
        points[0],
        points[-1],
        most,
        is_final,
        bands,
    )


def pass_rates(graded: Sequence[Student]) -> list[PassRate]:
    by_exercise: dict[str, list[Result]] = defaultdict(list)
    for student in graded:
        for name, result in student.exercises.items():
            by_exercise[name].append(result)
    return [
        PassRate(
            name,
            Counter(result.status for result in results),
            len(results),
            sum(result.score for result in results) / len(results),
            results[0].max_score,
        )
        for name, results in by_exercise.items()
    ]


def common_mistakes(graded: Sequence[Student]) -> list[CommonMistake]:
    """Commonest first. An exercise that was not written gives nothing to reteach."""
    found: dict[tuple[str, str], CommonMistake] = {}
    for student in graded:
        for name, result in student.exercises.items():
            for kind, message in {each.id: each.message for each in result.mistakes}.items():
                if kind != NOT_WRITTEN:
                    common = found.setdefault((name, kind), CommonMistake(name, kind, message))
                    common.students.append(student)
    return sorted(found.values(), key=lambda common: -len(common.students))


_TITLES = {
    "backtracking-only": "Never looks at the slope at a trial step",
    "calls-checker": "Hands the search to the check's own rules",
    "calls-scipy": "Hands the search to SciPy",
    "changes-input": "Changes the caller's array",
    "count-too-low": "Counts one iteration too few",
    "cuts-too-much": "Cuts at the probe with the smaller value",
    "ends-out-of-order": "Returns the ends in the wrong order",
    "endless-loop": "Never finishes",
    "forgets-bracket": "Tries a step that its earlier trials ruled out",
    "gradient-norm": "Uses the gradient's length for the slope along p",
    "hard-coded": "Returns a fixed result",
    "ignores-argument": "Never calls a function that it was given",
    "no-guard": "Does not refuse input that the method cannot handle",
    "no-offset": "Uses a distance as a position",
    "no-return": "Returns nothing",
    "no-search": "Does not search yet",
    "omits-armijo": "Accepts a step that fails the Armijo condition",
    "one-iteration-only": "Stops after its first iteration",
    "over-maxiter": "Makes more iterations than maxiter",
    "raises": "Raises an error",
    "repeats-evaluations": "Evaluates the same point again",
    "returns-previous": "Returns the result of the iteration before",
    "signed-move": "Tests the move without taking its size",
    "stops-on-length": "Stops on the interval's length",
    "stops-on-slope": "Stops on the size of the slope",
    "under-maxiter": "Makes fewer iterations than maxiter allows",
    "weak-wolfe": "Tests the plain Wolfe conditions for the strong ones",
    "wrong-count": "Reports the wrong number of iterations",
    "wrong-estimate": "Returns another x than the one due",
    "wrong-flag": "Reports convergence wrongly",
    "wrong-shape": "Returns a result of the wrong form",
    "wrong-side": "Keeps the wrong part of the interval",
    "wrong-sign": "Has a sign the wrong way round",
    "wrong-step": "Takes a step that the method does not",
    "wrong-stop": "Stops at the wrong iteration",
}


def mistake_title(kind: str) -> str:
    """An id that is not listed reads well enough as it is: "ignores-tol"."""
    return _TITLES.get(kind) or kind.replace("-", " ").capitalize()
