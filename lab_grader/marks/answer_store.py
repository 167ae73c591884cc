"""The `.answers/` folder: the class's work as the report and the marking page show it.

Each run brings it up to date, so that marking needs neither the download nor the class in memory.
"""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from lab_grader import PACKAGE_FOLDERS
from lab_grader.course.handouts import handouts
from lab_grader.errors import UserError
from lab_grader.files import replacing, write_text
from lab_grader.intake.reading import Reading
from lab_grader.marks.answers import Answer, Notebooks, select
from lab_grader.marks.pieces import Piece
from lab_grader.records import Submission, Unreadable, Upload

FOLDER = ".answers"


class AnswerStore:
    """A file for each student, and one for each distinct picture. Thread-safe."""

    def __init__(self, results_folder: Path) -> None:
        self.folder = results_folder / FOLDER
        self._package = _package_stamp()
        self._added: dict[str, int] = {}  # the files of this run, with the size of each picture

    def add(self, submission: Submission, reading: Reading, fingerprint: str = "") -> None:
        """With the `fingerprint` of their files, work that is already here is not sorted again."""
        student_id = submission.who.id
        names = [upload.name for upload in submission.uploads]
        made_from = _digest(f"{self._package} {fingerprint} {names}") if fingerprint else ""
        self._added[_file_name(student_id)] = 0
        with suppress(UserError, OSError):
            if made_from and (kept := self.work_of(student_id)).made_from == made_from:
                self._added |= {name: (self.folder / name).stat().st_size for name in kept.pictures}
                return
        work, pictures = select(reading.documents)
        work.made_from = made_from
        if reading.refused:
            read = {document.name for document in reading.documents}
            work.unread = _fingerprint_of_files(
                [u for u in submission.uploads if u.name not in read]
            )
        self.folder.mkdir(exist_ok=True)
        for name, url in pictures.items():
            if name not in self._added:
                self._added[name] = len(url)
                if not (self.folder / name).exists():
                    with replacing(self.folder / name) as file:
                        file.write(url)
        write_text(self.folder / _file_name(student_id), json.dumps(work, default=vars))

    def drop_the_rest(self) -> None:
        """Remove what earlier runs left, once the whole class has been added."""
        for path in self.folder.glob("*"):
            if path.name not in self._added:
                with suppress(OSError):
                    path.unlink()

    @property
    def picture_bytes(self) -> int:
        return sum(self._added.values())

    def work_of(self, student_id: str) -> Notebooks:
        try:
            data = json.loads((self.folder / _file_name(student_id)).read_text(encoding="utf-8"))
            data["answers"] = {name: _answer(each) for name, each in data["answers"].items()}
            data |= {key: _answer(data[key]) for key in ("other_text", "other_code")}
            return Notebooks(**data)
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            raise UserError(
                f"The students' answers are missing from {self.folder}: an earlier release graded "
                "this folder, or it was only partly copied. Run your `labs grade` command again, "
                "with the same download and --out. Your marks are kept."
            ) from None

    def picture(self, name: str) -> str:
        """Its data URL, or nothing if the file has gone."""
        try:
            return (self.folder / name).read_text(encoding="ascii", errors="replace")
        except FileNotFoundError:
            return ""


def _package_stamp() -> str:
    """Changes with the code or the handouts, which decide what is whose answer."""
    paths = [*(path for each in PACKAGE_FOLDERS for path in each.rglob("*.py")), *handouts()]
    return _digest(str(sorted((path.name, path.stat().st_mtime_ns) for path in paths)))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]


def _file_name(student_id: str) -> str:
    return f"{_digest(student_id)}.json"


def _answer(data: dict[str, Any]) -> Answer:
    pieces, check = ([Piece(*each) for each in data[key]] for key in ("pieces", "check"))
    return Answer(data["status"], data["fingerprint"], pieces, check)


def _fingerprint_of_files(uploads: Sequence[Upload]) -> str:
    digests = []
    for upload in uploads:
        try:
            digests.append(hashlib.sha256(upload.read()).hexdigest()[:16])
        except Unreadable:
            digests.append(upload.name)
    return " ".join(sorted(digests))
