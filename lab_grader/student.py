"""Grades one student's own files, with no results folder, for `labs check` and `labs progress`."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from lab_grader.autograde import Autograder
from lab_grader.course.prompts import Prompt, find_replies, handouts, prompts, still_open
from lab_grader.errors import UserError
from lab_grader.flags import package_warnings
from lab_grader.notebooks import read_uploads
from lab_grader.records import Cell, Student
from lab_grader.runner.launcher import Launcher
from lab_grader.runner.supervisor import self_test
from lab_grader.scheme import Points, maximum, require_fit, task_points
from lab_grader.scores import check_submission, student_of
from lab_grader.submissions import Fingerprint, find_one, fingerprint
from lab_grader.terminal import say, score_text
from lab_helpers.checks import graded_labs
from lab_helpers.display.card import card_text

_GREEK = {"alpha": "α", "gamma": "γ", "delta": "δ", "epsilon": "ε", "phi": "φ", "rho": "ρ"}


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
    self_test(launcher).result()
    work = check_submission(submission, Autograder(launcher, seed, tasks=list(task_points(points))))
    labs = labs or sorted(work.labs)
    if points:
        require_fit(points, points, labs)
    student = student_of(work, labs, points)
    student.fingerprint = fingerprint(Fingerprint(submission.uploads))
    student.lab_fingerprints = {
        str(lab): student.fingerprint for lab in sorted(work.labs) if lab in labs
    }
    student.notes += package_warnings([verdict for _, verdict in work.verdicts])
    return student


def grade_own_folder(folder: Path, launcher: Launcher) -> dict[int, Progress]:
    """For each lab, the file in a student's folder that has got furthest."""
    files = [path for path in sorted(folder.glob("*")) if path.suffix in (".ipynb", ".py")]
    if not files:
        raise UserError(f"There are no labs in {folder}. Name their folder, or run `labs start`.")
    self_test(launcher).result()
    found: dict[int, list[Progress]] = {}
    for path in files:
        submission = find_one(path)
        work = check_submission(submission, Autograder(launcher, 0))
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


def show_student(student: Student) -> None:
    for result in student.exercises.values():
        say(card_text(result) + "\n")
    for note in student.notes:
        say(f"Note: {note}")
    say(f"{student.who.id}: {score_text(student)}")


def show_progress(found: dict[int, Progress]) -> None:
    """A line for each lab, and under a lab that has been started, what is still open in it."""
    handed_out = {int(path.name[:2]) for path in handouts()}
    for number, lab in graded_labs().items():
        if number not in handed_out:
            continue
        points = maximum([number], {})
        progress = found.get(number)
        score = progress.student.score if progress else None
        shown = "-" if score is None else f"{score:g}"
        state, *details = _state(progress) if progress else ["no notebook here"]
        say(f"{f'Lab {number}':<7}{lab.title:<34} {shown:>4} / {points:<3g} {state}")
        for line in details:
            say(f"       - {line}")
    say("\nThis reads the saved files. Written answers and plots are marked by your instructor.")


def _state(progress: Progress) -> list[str]:
    """A few words, then a line for each open task or question."""
    student, file = progress.student, progress.file
    if student.score is None:
        return [student.notes[0]]
    results = student.exercises.values()
    if not progress.answered and all(each.status == "missing" for each in results):
        return ["not started"]
    details = [f"{_named(each)} (blank)" for each in progress.blank]
    details += [f"{_named(each)} (not right at its last check)" for each in progress.not_right]
    if left := [each.name for each in results if not each.passed]:
        return [f"to do: {', '.join(left)}", *details]
    if details:
        return [f"exercises passed; still open in {file}:", *details]
    if not progress.answered:
        return [f"exercises passed in {file}, which has none of the lab's tasks or questions"]
    return [f"done: hand in {file}"]


def _named(prompt: Prompt) -> str:
    """Its first words, for a terminal. They end before any formula that needs typesetting."""
    words = ""
    for number, part in enumerate(prompt.text.split("$")):
        if number % 2:
            part = re.sub(r"\\([a-z]+)", lambda found: _GREEK.get(found[1], found[0]), part)
            if re.search(r"[\\{]", part):
                words += "..."
                break
        words += re.sub(r"`|\*\*", "", part)
    return f"{prompt.label}: {textwrap.shorten(words, 56, placeholder=' ...')}"
