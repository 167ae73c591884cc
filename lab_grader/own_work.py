"""Grades one student's own files, with no results folder."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from lab_grader.course.prompts import Prompt, find_replies, prompts, still_open
from lab_grader.errors import UserError
from lab_grader.intake.finding import find_one
from lab_grader.intake.fingerprints import fingerprint
from lab_grader.intake.reading import read_uploads
from lab_grader.marks.checking import check_submission
from lab_grader.marks.safety_net import package_warnings
from lab_grader.marks.scheme import Points, require_fit, task_points
from lab_grader.marks.scoring import student_of
from lab_grader.marks.verdicts import Marker
from lab_grader.records import Cell, Student
from lab_grader.running.launching import Launcher
from lab_helpers.checks import graded_labs


@dataclass(frozen=True)
class Progress:
    """How far one file has got with one lab."""

    file: str
    student: Student
    answered: list[Prompt]
    blank: list[Prompt]
    not_right: list[Prompt]  # answered, but not right when the task's check was last run


def grade_one(
    path: Path, labs: Sequence[int] | None, seed: int, launcher: Launcher, points: Points
) -> Student:
    submission = find_one(path)
    work = check_submission(submission, Marker(launcher, seed, tasks=list(task_points(points))))
    labs = labs or sorted(work.labs)
    if points:
        require_fit(points, points, labs)
    student = student_of(work, labs, points)
    student.fingerprint = fingerprint(submission.uploads)
    student.notes += package_warnings([verdict for _, verdict in work.verdicts])
    return student


def grade_own_folder(folder: Path, launcher: Launcher) -> dict[int, Progress]:
    """For each lab, the file in a student's folder that has got furthest."""
    files = [path for path in sorted(folder.glob("*")) if path.suffix in (".ipynb", ".py")]
    if not files:
        raise UserError(f"There are no labs in {folder}. Name their folder, or run `labs start`.")
    found: dict[int, list[Progress]] = {}
    for path in files:
        submission = find_one(path)
        work = check_submission(submission, Marker(launcher, 0))
        documents = read_uploads(submission.uploads).documents
        cells = [cell for document in documents for cell in document.cells]
        # A file that cannot be read answers nothing, but its name may tell its lab.
        named = {lab for lab in graded_labs() if path.name.startswith(f"{lab:02d}_")}
        for lab in work.labs or named:
            progress = _progress(path.name, student_of(work, [lab]), cells, lab)
            found.setdefault(lab, []).append(progress)
    return {lab: max(candidates, key=_rank) for lab, candidates in found.items()}


def _rank(progress: Progress) -> tuple[float, int, int]:
    results = progress.student.exercises.values()
    tried = [each for each in results if each.status != "missing"]
    return progress.student.score or 0, len(progress.answered), len(tried)


def _progress(file: str, student: Student, cells: Sequence[Cell], lab: int) -> Progress:
    sources = [(cell.kind, cell.source) for cell in cells]
    replies = find_replies(sources)
    asked = [each for each in prompts().values() if each.lab == lab and each.name in replies]
    answered = [each for each in asked if not replies[each.name].blank]
    checks = {each: replies[each.name].check for each in answered}
    not_right = [each for each, at in checks.items() if at is not None and _complains(cells[at])]
    blank = [each for each in still_open(sources) if each.lab == lab]
    return Progress(file, student, answered, blank, not_right)


def _complains(check: Cell) -> bool:
    said = [output.data.get("text/plain", "") for output in check.outputs]
    return bool(said) and not any(text.startswith("Right.") for text in said)
