"""Grades a class into a results folder, or one student with no folder at all."""

import hashlib
import os
import re
import secrets
import time
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path

from lab_helpers.checks import graded_labs
from lab_helpers.checks.model import tidy
from lab_helpers.errors import UserError
from lab_helpers.files import write_text
from lab_helpers.grading import lms
from lab_helpers.grading.finding import find_class, find_one
from lab_helpers.grading.gradebook import read_gradebook
from lab_helpers.grading.grades_csv import write_grades
from lab_helpers.grading.launching import Launcher
from lab_helpers.grading.manual import sync_sheet
from lab_helpers.grading.marking import Marker
from lab_helpers.grading.records import Results, Student, Submission
from lab_helpers.grading.storage import read_earlier, write_results
from lab_helpers.grading.students import Work, choose_labs, mark_submission, student_of, ungraded
from lab_helpers.pages.feedback import feedback_page
from lab_helpers.pages.report import WorkSpool, write_report
from lab_helpers.pages.templating import load_templates

CHECKPOINT_SECONDS = 3.0
NOT_YET = "Not graded yet: the run was cut short. Run the same command again."


@dataclass
class Request:
    paths: Sequence[Path]
    out: Path
    labs: Sequence[int] | None = None
    seed: int | None = None
    gradebook: Path | None = None
    column: str | None = None


@dataclass
class Graded:
    results: Results
    reused: int  # students whose verdicts were already in the folder
    remarks: list[str] = field(default_factory=list)
    written: list[str] = field(default_factory=list)


def grade_class(
    request: Request, launcher: Launcher, on_progress: Callable[[int, int], None]
) -> Graded:
    out = request.out
    gradebook = read_gradebook(request.gradebook) if request.gradebook else None
    if gradebook and (request.labs or request.column):  # fail now, not after the grading
        gradebook.choose_column(request.column, request.labs or [])
    earlier = read_earlier(out / "results.json")
    seed = earlier.get("seed", secrets.randbelow(10**6)) if request.seed is None else request.seed
    with ExitStack() as stack:
        leave_out = [out, *filter(None, [request.gradebook])]
        submissions, remarks = find_class(
            request.paths, stack, leave_out, gradebook.ids if gradebook else ()
        )
        _prepare_folder(request)
        manual = sync_sheet(out / "manual.csv", [each.who for each in submissions])
        marker = Marker(launcher, seed, out / ".verdicts")
        load_templates()  # while the server is still warming up
        isolation = marker.isolation()
        spool = stack.enter_context(WorkSpool())
        works: dict[str, Work] = {}

        def results_so_far() -> Results:
            labs = list(request.labs or choose_labs(list(works.values()))[0])
            students = [
                _with_manual(student_of(works[each.who.id], labs), *manual[each.who.id])
                if each.who.id in works
                else ungraded(each, labs, [NOT_YET])
                for each in submissions
            ]
            return Results(seed, isolation, labs, students)

        def checkpoint() -> float:
            """Save the marks so far, and return when to do so next."""
            start = time.monotonic()
            if not earlier.get("complete"):  # finished results stand until new ones are finished
                _write_marks(out, results_so_far(), complete=False)
            return start + max(CHECKPOINT_SECONDS, 50 * (time.monotonic() - start))

        due = checkpoint()
        try:
            with closing(_marked(submissions, marker, spool)) as marked:
                for work in marked:
                    works[work.submission.who.id] = work
                    on_progress(len(works), len(submissions))
                    if time.monotonic() > due:
                        due = checkpoint()
        except KeyboardInterrupt:
            checkpoint()
            raise
        results = results_so_far()
        graded = Graded(results, sum(work.reused for work in works.values()), remarks)
        graded.written = _write_pages(out, results, submissions, spool)
    _write_marks(out, results, complete=True)
    remarks += [] if request.labs else choose_labs(list(works.values()))[1]
    if gone := {each["id"] for each in earlier.get("students", [])} - set(works):
        remarks.append(
            f"{len(gone)} of the students in the earlier results were not in this run. To have "
            "them back, name the whole download first and any replacement files after it."
        )
    if gradebook:
        column = gradebook.choose_column(request.column, results.labs)
        remarks += gradebook.fill(column, results.students, out / "upload.csv")
        graded.written.append("upload.csv")
    elif (out / "upload.csv").exists():
        remarks.append("upload.csv is from an earlier run. Add --gradebook to bring it up to date.")
    return graded


def grade_one(path: Path, labs: Sequence[int] | None, seed: int, launcher: Launcher) -> Student:
    work = mark_submission(find_one(path), Marker(launcher, seed))
    return student_of(work, labs or sorted(work.labs))


def grade_own_folder(folder: Path, launcher: Launcher) -> dict[int, tuple[str, Student]]:
    """For each lab, the best of the files in a student's folder, and its marks."""
    files = [path for path in sorted(folder.glob("*")) if path.suffix in (".ipynb", ".py")]
    if not files:
        raise UserError(f"There are no labs in {folder}. Name their folder, or run `labs start`.")
    best: dict[int, tuple[str, Student]] = {}
    for path in files:
        work = mark_submission(find_one(path), Marker(launcher, 0))
        # A file that cannot be read answers nothing, but its name may tell its lab.
        named = {lab for lab in graded_labs() if path.name.startswith(f"{lab:02d}_")}
        for lab in work.labs or named:
            student = student_of(work, [lab])
            if lab not in best or (student.score or 0) > (best[lab][1].score or 0):
                best[lab] = path.name, student
    return best


def _prepare_folder(request: Request) -> None:
    out = request.out.resolve()
    if out.exists() and not out.is_dir():
        raise UserError(f"--out must be a folder, but {request.out} is a file.")
    if any(path.resolve() == out for path in request.paths):
        raise UserError("--out must not be the folder of submissions. Choose a new folder.")
    if request.gradebook and request.gradebook.resolve() == out / "grades.csv":
        raise UserError(
            "The gradebook would be overwritten there. Move it out of the --out folder."
        )
    for folder in (".verdicts", "feedback"):
        (request.out / folder).mkdir(parents=True, exist_ok=True)


def _marked(
    submissions: Sequence[Submission], marker: Marker, spool: WorkSpool
) -> Generator[Work, None, None]:
    # One thread more than there are processes, so that a file is read while the others run.
    pool = ThreadPoolExecutor(marker.launcher.jobs + 1)
    try:
        futures = [pool.submit(mark_submission, each, marker, spool.add) for each in submissions]
        yield from (future.result() for future in as_completed(futures))
    except BaseException:
        marker.launcher.stopping.set()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _with_manual(student: Student, points: float | None, comment: str) -> Student:
    student.manual_points, student.comment = points, comment
    if points is not None and student.score is not None:
        student.score = tidy(student.score + points)
    elif points is not None:
        student.attention.append("The points in manual.csv count only once a file can be graded.")
    return student


def _write_marks(out: Path, results: Results, complete: bool) -> None:
    write_results(out / "results.json", results, complete)
    write_grades(out / "grades.csv", results)


def _write_pages(
    out: Path, results: Results, submissions: Sequence[Submission], spool: WorkSpool
) -> list[str]:
    pages = [feedback_page(student) for student in results.students]
    taken: set[str] = set()
    for student, page in zip(results.students, pages):
        write_text(out / "feedback" / _page_name(student.who.id, taken), page)
    write_report(out / "report.html", results, spool)
    written = ["grades.csv", "results.json", "report.html", "manual.csv", "feedback/"]
    if lms.pack_feedback(out / "feedback.zip", zip(submissions, results.students, pages)):
        written.append("feedback.zip")
    return written


def _page_name(student_id: str, taken: set[str]) -> str:
    """The id itself where every file system allows it, and never one name for two students."""
    name = re.sub(
        r'^[.\s-]|[/\\:*?"<>|]|^(?=(?:con|prn|aux|nul|com\d|lpt\d)$)',
        "_",
        student_id[:50],
        flags=re.I,
    )
    if name != student_id or name.casefold() in taken:
        name += "-" + hashlib.sha256(student_id.encode()).hexdigest()[:8]
    taken.add(name.casefold())
    return os.fsdecode(f"{name}.html".encode())  # a name that any locale can write
