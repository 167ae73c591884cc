"""From the paths on the command line to one submission for each student."""

import re
from collections.abc import Collection, Container, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path

from lab_grader import limits, lms
from lab_grader.errors import UserError
from lab_grader.intake.archives import (
    file_upload,
    folder_uploads,
    is_archive,
    open_zip,
    zip_uploads,
)
from lab_grader.intake.merging import Downloads
from lab_grader.intake.tarballs import tar_uploads
from lab_grader.records import Identity, Submission, Unreadable, Upload

_SUFFIXES = re.compile(r"(?<=.)(?:(?:\.(?:ipynb|py|tar))*\.[a-z][a-z0-9]{0,4})$", re.IGNORECASE)


@dataclass
class Found:
    submissions: list[Submission] = field(default_factory=list)
    paths: list[Path] = field(default_factory=list)  # that hold those
    files: dict[str, Path] = field(default_factory=dict)  # named beside a download, by student id
    remarks: list[str] = field(default_factory=list)


def find_class(
    paths: Sequence[Path],
    open_files: ExitStack,
    leave_out: Collection[Path] = (),
    known_ids: Collection[str] = (),
) -> Found:
    """Beside a download, a single file is for the student whose id it bears."""
    found, downloads = Found(), Downloads()
    single: list[Path] = []
    for path in {path.resolve(): path for path in paths}.values():
        if not is_download(path, downloads.students):
            single.append(path)
            continue
        uploads = _uploads(path, open_files, {each.resolve() for each in leave_out})
        submissions, strays = lms.recognise(uploads, known_ids) or (_plain(uploads), [])
        found.remarks += [
            f"{stray.name} belongs to no student in the download." for stray in strays
        ]
        found.remarks += downloads.add(path, submissions)
        found.paths.append(path)
    students = list(downloads.students.values())
    if found.paths:
        for path in single:
            key = single_file(path, known_ids).who.id
            if key in found.files:
                found.remarks.append(f"{found.files[key]} was not used: {path} comes after it.")
            found.files[key] = path
    else:
        students, found.paths = _files_alone(single, known_ids), single
    if not students and not found.files:
        raise UserError(f"There are no submissions in {', '.join(map(str, paths))}.")
    found.submissions = in_order(students)
    return found


def _files_alone(paths: Sequence[Path], known_ids: Collection[str]) -> list[Submission]:
    """Each is a student, unless an LMS's names say whose they are."""
    uploads = {_file(path): path for path in paths}
    named, others = lms.recognise(list(uploads), known_ids) or ([], list(uploads))
    students = {each.who.id: each for each in named}
    for upload in others:
        key = _student(upload)
        while key in students:
            key = f"{uploads[upload].resolve().parent.name}/{key}"
        students[key] = Submission(Identity(key), [upload])
    return list(students.values())


def is_download(path: Path, student_ids: Container[str] = ()) -> bool:
    """A folder, or an archive that is not named after one of these students."""
    if path.is_dir():
        return True
    return is_archive(path.name) and _SUFFIXES.sub("", path.name) not in student_ids


def single_file(path: Path, known_ids: Collection[str] = ()) -> Submission:
    upload = _file(path)
    named_by_an_lms = lms.recognise([upload], known_ids)
    return named_by_an_lms[0][0] if named_by_an_lms else _plain([upload])[0]


def in_order(submissions: Iterable[Submission]) -> list[Submission]:
    return sorted(submissions, key=lambda each: (each.who.name or each.who.id).casefold())


def find_one(path: Path) -> Submission:
    """One student's file, zip or folder."""
    uploads = _folder(path, set()) if path.is_dir() else [_file(path)]
    if not uploads:
        raise UserError(f"There are no files in {path}.")
    name = path.resolve().name if path.is_dir() else _student(uploads[0])
    return Submission(Identity(name), uploads)


def _file(path: Path) -> Upload:
    if not path.exists():
        raise UserError(f"{path} does not exist.")
    return file_upload(path, path.name)


def _folder(path: Path, leave_out: set[Path]) -> list[Upload]:
    try:
        return list(folder_uploads(path.resolve(), leave_out))
    except OSError as error:
        raise UserError(f"{path} cannot be opened: {error.strerror}.") from None


def _uploads(path: Path, open_files: ExitStack, leave_out: set[Path]) -> list[Upload]:
    if path.is_dir():
        return _folder(path, leave_out)
    alone = _file(path)
    if not is_archive(path.name):
        return [alone]
    try:
        if path.suffix.lower() == ".zip":
            archive = open_files.enter_context(open_zip(path))
            uploads = zip_uploads(archive, limits.DOWNLOAD_ENTRIES, limits.DOWNLOAD_BYTES)
        else:
            uploads = tar_uploads(open_files.enter_context(path.open("rb")), limits.ARCHIVE_BYTES)
    except Unreadable as cause:
        raise UserError(f"{path} cannot be read: {cause}.") from None
    # Zipping a class's folder puts everything inside one folder, which is no student.
    tops = {upload.name.partition("/")[:2] for upload in uploads}
    if len(tops) == 1 and tops.pop()[1] and not lms.recognise(uploads):
        return [replace(upload, name=upload.name.partition("/")[2]) for upload in uploads]
    return uploads


def _plain(uploads: list[Upload]) -> list[Submission]:
    students: dict[str, list[Upload]] = {}
    for upload in uploads:
        students.setdefault(_student(upload), []).append(upload)
    return [Submission(Identity(name), files) for name, files in students.items()]


def _student(upload: Upload) -> str:
    top, in_folder, _ = upload.name.partition("/")
    return top if in_folder else _SUFFIXES.sub("", top)
