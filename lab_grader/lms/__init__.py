"""Bulk downloads from a learning management system (LMS), and feedback to upload to it.

Each LMS has a module with `claim(uploads, known_ids)`, which names the owner of every file that it
recognises. One that takes feedback back also has `feedback_file(submission, student, page)`.
"""

import itertools
import os
import re
import zipfile
from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import Path

from lab_grader.files import replacing
from lab_grader.lms import blackboard, brightspace, canvas, moodle
from lab_grader.lms.entries import Entry, parts
from lab_grader.records import Student, Submission, Upload
from lab_helpers.wording import printable

_CLAIMS = (moodle.claim, brightspace.claim, blackboard.claim, canvas.claim)
_PREFIXES = {
    "canvas": r"^.*?_ID_\d+_",
    "moodle": r"^.*?_assignsubmission_[a-z]+_",
    "blackboard": r"^.*?_\d{4}(-\d\d){5}_",
    "brightspace": r"^ID-\d+ - .*?\d{4}.*?\d\d\D{0,5} ?- ",
}
_FEEDBACK = {"canvas": canvas.feedback_file, "moodle": moodle.feedback_file}


def recognise(
    uploads: list[Upload], known_ids: Collection[str] = ()
) -> tuple[list[Submission], list[Upload]] | None:
    """The students of a download and the files that are nobody's, or None if no LMS made it."""
    known = frozenset(known_ids)
    # A student may name a file after any LMS, so the one that explains the most files wins.
    entries = max((claim(uploads, known) for claim in _CLAIMS), key=len)
    students: dict[str, list[Entry]] = {}
    for entry in entries:
        if entry.who:
            students.setdefault(entry.who.id, []).append(entry)
    claimed = {id(entry.upload) for entry in entries}
    leftovers = [upload for upload in uploads if id(upload) not in claimed]
    if not students or len(students) < _plain_students(leftovers, uploads):
        return None
    return [_latest(own) for own in students.values()], leftovers


def _plain_students(leftovers: list[Upload], uploads: list[Upload]) -> int:
    """How many students the leftovers would be, read as a plain folder."""
    depth = len(os.path.commonprefix([parts(upload)[:-1] for upload in uploads]))
    work = (each for each in leftovers if each.name.lower().endswith((".ipynb", ".py", ".zip")))
    return len({parts(upload)[depth] for upload in work})


def _latest(entries: list[Entry]) -> Submission:
    """One student's last attempt at each assignment in the download."""
    dated = [(entry.who, entry) for entry in entries if entry.who]
    dated.sort(key=lambda pair: pair[0].submitted)
    attempts = {(entry.assignment, who.submitted) for who, entry in dated if who.submitted}
    last = dict(sorted(attempts))
    kept = [entry for who, entry in dated if who.submitted in ("", last.get(entry.assignment))]
    who = dated[-1][0]
    if any(other.late for other, _ in dated):
        who = replace(who, late=True)

    uploads = [entry.upload for entry in kept if entry.is_work]
    notes = list(dict.fromkeys(entry.note for entry in kept if entry.note))
    if earlier := len(attempts) - len(last):
        were = "attempt was" if earlier == 1 else "attempts were"
        notes.append(f"The latest attempt counts; {earlier} earlier {were} set aside.")
    if not uploads:
        notes.append("The latest attempt has no file.")
    return Submission(who, uploads, notes)


def takes_feedback(submission: Submission) -> bool:
    return submission.who.lms in _FEEDBACK


def pack_feedback(path: Path, entries: Iterable[tuple[Submission, Student, str]]) -> set[str]:
    """Zip each student's feedback as their LMS takes it back. Returns the ids of those in it."""
    files = (
        (submission.who.id, *made)
        for submission, student, page in entries
        if takes_feedback(submission)
        if (made := _FEEDBACK[submission.who.lms](submission, student, page))
    )
    first = next(files, None)
    if first is None:
        return set()
    packed = set()
    with (
        replacing(path) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        for student_id, names, content in itertools.chain([first], files):
            archive.writestr("/".join(map(_harmless, names)), content)
            packed.add(student_id)
    return packed


def own_name(submission: Submission, file: str) -> str:
    """What the student called a file, before the LMS put their id in front."""
    name = file.rpartition("/")[2]
    prefix = _PREFIXES.get(submission.who.lms)
    return re.sub(prefix.replace("ID", re.escape(submission.who.id)), "", name) if prefix else name


def _harmless(name: str) -> str:
    """One part of a path that stays one part, and that neither LMS skips as a hidden file."""
    return re.sub(r'^[.~]|[/\\:*?"<>|\t\n]', "-", printable(name))
