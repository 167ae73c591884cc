"""The students in one download or folder, and the fingerprint of each one's files."""

import hashlib
import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO

from lab_grader import limits, lms
from lab_grader.archives import Budget, archive_uploads, file_upload, folder_uploads
from lab_grader.errors import UserError
from lab_grader.records import Identity, Submission, Unreadable, Upload

_SUFFIXES = re.compile(r"(?<=.)(?:(?:\.(?:ipynb|py|tar))*\.[a-z][a-z0-9]{0,4})$", re.IGNORECASE)
_LAB_IN_NAME = re.compile(r"^lab[-_ ]?\d+[-_ ]+|[-_ ]+lab[-_ ]?\d+$", re.IGNORECASE)


class Fingerprint:
    """Tells whether files have changed, whatever their names. It is stored, so must not change."""

    def __init__(self, uploads: Sequence[Upload]) -> None:
        self._digests: dict[int, bytes] = {}
        # Whoever reads these saves it from reading them a second time.
        self.uploads = [
            replace(each, read=partial(self._read, n, each)) for n, each in enumerate(uploads)
        ]

    def digests(self) -> list[bytes]:
        counted = self.uploads[: limits.FILES_PER_STUDENT]
        for number, upload in enumerate(counted):
            with suppress(Unreadable):
                if number not in self._digests:
                    upload.read()
        return [self._digests.get(number, b"unreadable") for number in range(len(counted))]

    def _read(self, number: int, upload: Upload) -> bytes:
        data = upload.read()
        self._digests[number] = hashlib.sha256(data).digest()
        return data


def fingerprint(*files: Fingerprint) -> str:
    digests = sorted(digest for each in files for digest in each.digests())
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]


def students_in(
    uploads: list[Upload], known_ids: Collection[str] = ()
) -> tuple[list[Submission], list[Upload]]:
    """The students, and the files that are nobody's. With no LMS, a file or a subfolder is one."""
    if recognised := lms.recognise(uploads, known_ids):
        return recognised
    students: dict[str, list[Upload]] = {}
    for upload in uploads:
        top, in_folder, _ = upload.name.partition("/")
        students.setdefault(top if in_folder else stem(top), []).append(upload)
    return [Submission(Identity(name), files) for name, files in students.items()], []


def download_uploads(file: IO[bytes]) -> list[Upload]:
    """The files in a class's archive."""
    is_zip = file.read(2) == b"PK"  # a tar is held in memory
    budget = Budget(
        limits.DOWNLOAD_ENTRIES, limits.DOWNLOAD_BYTES if is_zip else limits.ARCHIVE_BYTES
    )
    uploads = archive_uploads(file, budget)
    if budget.files < 0 or budget.bytes < 0:
        raise Unreadable("it is over the limit on a download's files and size; split it in two")
    # Zipping a class's folder puts everything inside one folder, which is no student.
    tops = {upload.name.partition("/")[:2] for upload in uploads}
    if len(tops) == 1 and tops.pop()[1] and not lms.recognise(uploads):
        return [replace(upload, name=upload.name.partition("/")[2]) for upload in uploads]
    return uploads


def uploads_at(path: Path, leave_out: Collection[Path] = ()) -> list[Upload]:
    """The file, or all the files in the folder."""
    if not path.exists():
        raise UserError(f"{path} does not exist.")
    if not path.is_dir():
        return [file_upload(path, path.name)]
    try:
        return list(folder_uploads(path.resolve(), {each.resolve() for each in leave_out}))
    except OSError as error:
        raise UserError(f"{path} cannot be opened: {error.strerror}.") from None


def find_one(path: Path) -> Submission:
    """One student's file, zip or folder."""
    uploads = uploads_at(path)
    if not uploads:
        raise UserError(f"There are no files in {path}.")
    return Submission(
        Identity(path.resolve().name if path.is_dir() else stem(uploads[0].name)), uploads
    )


def stem(name: str) -> str:
    """`ana` for `ana.ipynb.txt`."""
    return _SUFFIXES.sub("", name)


def without_lab(name: str) -> str:
    """`ana` for `ana_lab2`."""
    return _LAB_IN_NAME.sub("", name)
