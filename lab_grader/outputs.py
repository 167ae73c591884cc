"""Writes a run's outputs, so that none that is out of date ever looks current."""

import hashlib
import os
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from lab_grader.answers import AnswerStore
from lab_grader.errors import UserError
from lab_grader.feedback import feedback_page, pack_feedback, takes_feedback
from lab_grader.files import replacing, write_text
from lab_grader.folder import OUT_OF_DATE, Folder
from lab_grader.gradebook import bare_title, labs_in
from lab_grader.records import Results, Submission, Summary
from lab_grader.report import write_report
from lab_grader.results import add_to_history, changes, write_grades, write_results
from lab_grader.scheme import WRONG_LAB, lab_names, lab_option
from lab_grader.upload import Gradebook

_UPLOAD, _OLD_UPLOAD = "upload.csv", "upload.out-of-date.csv"
_WHY_OUT_OF_DATE = """\
Marks have changed since the files here were written, so the upload and the feedback are gone.
Finish on the marking page, or run `labs grade --out` with this folder.
"""


def mark_out_of_date(out: Path) -> None:
    """Take away what would be handed on. The next run that finishes writes it again."""
    if (out / _UPLOAD).exists():
        os.replace(out / _UPLOAD, out / _OLD_UPLOAD)
    for path in [out / "feedback.zip", *out.glob("feedback/*.html")]:
        path.unlink(missing_ok=True)
    if not (out / OUT_OF_DATE).exists():
        write_text(out / OUT_OF_DATE, _WHY_OUT_OF_DATE)


def write_outputs(
    folder: Folder,
    results: Results,
    submissions: Sequence[Submission],
    answers: AnswerStore,
    gradebook: Gradebook | None,
    summary: Summary,
) -> None:
    """`folder` still has the results of the last run."""
    out, settings, changed = folder.path, folder.settings, changes(folder.results, results)
    _keep_edited_sheets(folder, summary)
    if folder.results:
        mark_out_of_date(out)
    folder.save()
    # The sheets first: if a spreadsheet has one open, the next run still sees what changed.
    with _rewriting(folder, "grades.csv", summary) as path:
        write_grades(path, results)
    add_to_history(out / "history.csv", changed)
    write_results(out / "results.json", results)
    summary.results, summary.changes = results, changed if folder.results else []
    summary.files += ["results.json", "report.html", "manual.csv", "history.csv"]
    answers.drop_the_rest()
    shutil.rmtree(out / ".verdicts", ignore_errors=True)  # the cache of an earlier release
    refusal = None
    try:
        _write_upload(folder, results, gradebook, summary)
    except UserError as error:  # no column fits: the marks are kept, and only that need be added
        refusal = error
    _write_feedback(out, results, submissions, summary)
    write_report(out / "report.html", results, answers, [*summary.last_words, *summary.remarks])
    told, settings.facts_told = set(settings.facts_told), list(summary.facts)
    summary.facts = [each for each in summary.facts if each not in told]
    folder.save()
    (out / OUT_OF_DATE).unlink(missing_ok=True)
    if refusal:
        raise refusal


def _write_upload(
    folder: Folder, results: Results, gradebook: Gradebook | None, summary: Summary
) -> None:
    settings, old = folder.settings, folder.path / _OLD_UPLOAD
    if not gradebook:
        if old.exists():
            summary.remarks.append(
                f"{old.name} is from an earlier run. Add --gradebook for a new upload.csv."
            )
        return
    marked = [each for each in results.students if each.score is not None]
    if not marked or any(each.held != WRONG_LAB for each in marked):
        column = gradebook.choose_column(settings.column, results.labs, settings.column_filled)
        settings.column_filled = title = gradebook.export.header[column]
        with _rewriting(folder, _UPLOAD, summary) as path:
            gradebook.fill(column, results.students, path, summary)
        if settings.labs_are_default and (named := labs_in(bare_title(title))) - set(results.labs):
            summary.last_words.append(
                f'The column "{title}" is for {lab_names(named)}, but the marks are for '
                f"{lab_names(results.labs)}. Add {lab_option(named)} or {lab_option(results.labs)}."
            )
    old.unlink(missing_ok=True)


def _write_feedback(
    out: Path, results: Results, submissions: Sequence[Submission], summary: Summary
) -> None:
    (out / "feedback").mkdir(exist_ok=True)
    taken: set[str] = set()
    ready = []
    for submission, student in zip(submissions, results.students):
        page = feedback_page(student)
        write_text(out / "feedback" / _page_name(student.who.id, taken), page)
        if takes_feedback(submission) and not student.held:
            ready.append((submission, student, page))
    packed = pack_feedback(out / "feedback.zip", ready)
    summary.files += ["feedback/", "feedback.zip"] if packed else ["feedback/"]
    if left := [student.who.label for _, student, _ in ready if student.who.id not in packed]:
        summary.facts.append(
            f"Not in feedback.zip, so send their page from feedback/ ({len(left)}): "
            f"{'; '.join(left)}."
        )


@contextmanager
def _rewriting(folder: Folder, name: str, summary: Summary) -> Iterator[Path]:
    """A sheet's checksum is kept, so that the next run can tell if a person typed in it."""
    checksums = folder.settings.checksums
    checksum = checksums.pop(name, None)  # or a run that is killed would seem to be such a person
    folder.save()
    try:
        yield folder.path / name
        checksum = _checksum(folder.path / name)
    finally:
        if checksum:
            checksums[name] = checksum
        folder.save()
    summary.files.append(name)


def _keep_edited_sheets(folder: Folder, summary: Summary) -> None:
    settings, edited = folder.settings, folder.path / "edited"
    gradebook = settings.gradebook.digest if settings.gradebook else None
    for name, checksum in list(settings.checksums.items()):
        names = [_UPLOAD, _OLD_UPLOAD] if name == _UPLOAD else [name]
        for path in (folder.path / each for each in names):
            if path.is_file() and (now := _checksum(path)) != checksum and now[:16] != gradebook:
                edited.mkdir(exist_ok=True)
                with replacing(edited / f"{Path(name).stem}-{now[:8]}.csv") as file:
                    file.write(path.read_bytes())
                settings.checksums[name] = now
    summary.remarks += [
        f"Not used: {path.stem.rpartition('-')[0]}.csv was edited, but each run writes it afresh. "
        f"Move your marks to manual.csv, then delete your copy, edited/{path.name}."
        for path in sorted(edited.glob("*.csv"))
    ]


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
