"""The files that a run leaves in the `--out` folder."""

import hashlib
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lab_grader import lms
from lab_grader.assignment.memory import Assignment, remember
from lab_grader.files import replacing, write_text
from lab_grader.marks.answer_store import AnswerStore
from lab_grader.marks.wrong_lab import nothing_to_upload
from lab_grader.outputs.feedback import feedback_page
from lab_grader.outputs.grades_csv import write_grades
from lab_grader.outputs.history import Change, add_to_history, changes
from lab_grader.outputs.report.page import write_report
from lab_grader.outputs.results_json import write_results
from lab_grader.outputs.upload import Gradebook
from lab_grader.records import Results, Submission


@dataclass
class Told:
    """What a run has to tell. It is filled in as the run goes, so that a failure loses none."""

    results: Results | None = None
    reused: int = 0  # students whose verdicts were already in the folder
    changes: list[Change] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    files: list[str] = field(default_factory=list)


class ResultsFolder:
    def __init__(
        self, path: Path, assignment: Assignment, earlier: Mapping[str, Any], told: Told
    ) -> None:
        """`earlier` is the last finished results.json, or empty."""
        self.path, self._assignment, self._earlier, self._told = path, assignment, earlier, told
        self._keep_edited_sheets()
        remember(path, assignment)

    def write_unfinished(self, results: Results) -> None:
        write_results(self.path / "results.json", results, complete=False)
        write_grades(self.path / "grades.csv", results)

    def write_marks(self, results: Results, answers: AnswerStore, reused: int) -> None:
        changed = changes(self._earlier, results)
        answers.drop_the_rest()
        write_report(self.path / "report.html", results, answers)
        # The sheets first: if a spreadsheet has one open, the next run still sees what changed.
        with self._rewriting("grades.csv") as path:
            write_grades(path, results)
        add_to_history(self.path / "history.csv", changed)
        write_results(self.path / "results.json", results, complete=True)
        if results.answered:
            self._assignment.labs = results.labs
            remember(self.path, self._assignment)
        told = self._told
        told.results, told.reused, told.changes = results, reused, changed if self._earlier else []
        if any(each.after == (None, None) for each in changed):
            told.remarks.append(
                "Some students of the last run were not in this one. To have them back, name the "
                "earlier download too. Their typed marks are kept."
            )
        told.files += ["results.json", "report.html", "manual.csv", "history.csv"]

    def write_feedback(self, results: Results, submissions: Sequence[Submission]) -> None:
        (self.path / "feedback").mkdir(exist_ok=True)
        taken: set[str] = set()
        ready = []
        for submission, student in zip(submissions, results.students):
            page = feedback_page(student)
            write_text(self.path / "feedback" / _page_name(student.who.id, taken), page)
            if lms.takes_feedback(submission) and not student.held:
                ready.append((submission, student, page))
        self._told.files.append("feedback/")
        if packed := lms.pack_feedback(self.path / "feedback.zip", ready):
            self._told.files.append("feedback.zip")
        else:
            (self.path / "feedback.zip").unlink(missing_ok=True)
        if left := [student.who.label for _, student, _ in ready if student.who.id not in packed]:
            self._told.remarks.append(
                f"Not in feedback.zip, so send their page from feedback/ ({len(left)}): "
                f"{'; '.join(left)}."
            )

    def write_upload(self, results: Results, gradebook: Gradebook | None) -> None:
        path, remarks = self.path / "upload.csv", self._told.remarks
        if nothing_to_upload(results):
            if not (gradebook and gradebook.path.resolve() == path.resolve()):
                path.unlink(missing_ok=True)
        elif gradebook:
            column = gradebook.choose_column(self._assignment.column, results.labs)
            stale = path.exists() and gradebook.path.stat().st_mtime < path.stat().st_mtime
            with self._rewriting("upload.csv"):
                remarks += gradebook.fill(column, results.students, path)
            if self._told.changes and stale:
                remarks.append(
                    f"{gradebook.path.name} is older than the last upload.csv. If marks have "
                    "changed in the LMS since, export again and add --gradebook, or the upload may "
                    "undo them."
                )
        elif path.exists():
            remarks.append(
                "upload.csv is from an earlier run. Add --gradebook to bring it up to date."
            )

    @contextmanager
    def _rewriting(self, name: str) -> Iterator[Path]:
        """A sheet's checksum is kept, so that the next run can tell if a person typed in it."""
        self._assignment.checksums.pop(name, None)
        remember(self.path, self._assignment)
        yield self.path / name
        self._assignment.checksums[name] = _checksum(self.path / name)
        remember(self.path, self._assignment)
        self._told.files.append(name)

    def _keep_edited_sheets(self) -> None:
        for name, checksum in list(self._assignment.checksums.items()):
            path = self.path / name
            if (gradebook := self._assignment.gradebook) and gradebook.resolve() == path.resolve():
                continue
            if path.is_file() and (now := _checksum(path)) != checksum:
                copy = self.path / "edited" / f"{path.stem}-{now[:8]}.csv"
                copy.parent.mkdir(exist_ok=True)
                with replacing(copy) as file:
                    file.write(path.read_bytes())
                self._assignment.checksums[name] = now
                self._told.remarks.append(
                    f"Not used: {name} was edited, but each run writes it afresh. Your copy is "
                    f"{copy}. Marks belong in manual.csv."
                )


def _checksum(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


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
