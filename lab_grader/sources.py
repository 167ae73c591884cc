"""The folder's copies of what people gave it: downloads, folders, files and the gradebook."""

import hashlib
import os
import shutil
import time
import warnings
import zipfile
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import IO, Any, Literal

from lab_grader import limits, lms
from lab_grader.archives import file_upload, read_entry, refused
from lab_grader.errors import UserError
from lab_grader.records import Identity, Submission, Unreadable, Upload
from lab_grader.results import read_earlier, stored_lms
from lab_grader.submissions import download_uploads, stem, students_in, uploads_at

SOURCES = "sources"
_ZIP_TIMES = (4e8, 4e9)  # a zip can hold no time before 1980 or after 2107
Kind = Literal[
    "download",  # a class's archive, copied as it is
    "folder",  # a class's folder, copied as a zip
    "files",  # a class of loose files, copied as one zip
    "regrade",  # one student's file, named beside a download
    "results",  # the results.json of an earlier release, which kept no copies
    "gradebook",
]


@dataclass
class Source:
    kind: Kind
    origin: Path | None  # where it was read from; loose files have several
    copy: str = ""  # its path inside the results folder, or nothing if it is yet to be read
    ids: dict[str, str] = field(default_factory=dict)  # students whose id is not their file's name
    column: str = ""  # of another section's gradebook: the title of the one that was filled
    in_place_of: str = ""  # of a regrade from an earlier release: the work that it replaced

    @property
    def name(self) -> str:
        return self.origin.name if self.origin else self.copy.rpartition("/")[2]

    @property
    def place(self) -> tuple[str, Path | None]:
        """The same for every version of one download, folder or file."""
        return self.kind, self.origin

    @property
    def digest(self) -> str:
        return self.copy.split("/")[1] if self.copy.count("/") == 2 else ""


class Copies:
    """Makes and reads the copies. New ones wait in `incoming` until the run is accepted."""

    def __init__(self, incoming: Path, open_files: ExitStack) -> None:
        self.incoming, self._open_files = incoming, open_files
        self.known_ids: Collection[str] = ()  # the gradebook's
        self.leave_out: list[Path] = []  # of the folders that are copied
        self._students: dict[str, tuple[list[Submission], list[Upload]]] = {}  # by copy

    def of_path(self, kind: Kind, path: Path, home: Path) -> Source:
        """A copy of the file or the folder, unless `home` has that very copy already."""
        if kind == "folder":
            results_folders = [
                each.parent for each in path.glob("*/results.json") if _is_results(each)
            ]
            uploads = uploads_at(path, [*self.leave_out, *results_folders])
            return self._zipped(
                Source(kind, path.resolve()), f"{path.resolve().name}.zip", uploads, home
            )
        if not path.exists():
            raise UserError(f"{path} does not exist.")
        if not path.is_file():
            raise UserError(f"{path} cannot be read: this is not an ordinary file.")
        if path.stat().st_size > (
            limits.DOWNLOAD_BYTES if kind == "download" else limits.ARCHIVE_BYTES
        ):
            raise UserError(f"{path} cannot be read: it is larger than the limit.")
        digest = hashlib.sha256()
        with path.open("rb") as file:
            while block := file.read(limits.MB):
                digest.update(block)
        source = Source(kind, path.resolve(), f"{SOURCES}/{digest.hexdigest()[:16]}/{path.name}")
        if target := self._place_for(source, home):
            shutil.copyfile(path, target)
        return source

    def of_loose_files(self, paths: Mapping[Path, str], home: Path) -> Source:
        """`paths` has each file's student, where that is not what its name says."""
        uploads, source = [], Source("files", None)
        for number, (path, student_id) in enumerate(paths.items()):
            upload = file_upload(path, path.name)
            uploads.append(replace(upload, name=f"{number}/{upload.name}"))
            if student_id:
                source.ids[uploads[-1].name] = student_id
        return self._zipped(source, "files.zip", uploads, home)

    def again(self, source: Source, home: Path) -> Source:
        """The same source, for another assignment than the one at `home`."""
        if source.copy and not (self.incoming / source.copy).exists():
            (self.incoming / source.copy).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(self.path(source, home), self.incoming / source.copy)
        return replace(source)

    def path(self, source: Source, home: Path) -> Path:
        for folder in (self.incoming, home):
            if (folder / source.copy).is_file():
                return folder / source.copy
        raise UserError(
            f"{home / source.copy} is missing. Name {source.name} again, or add --withdraw with "
            "that name."
        )

    def students(self, source: Source, home: Path) -> tuple[list[Submission], list[Upload]]:
        """The students in a source, and the files that are nobody's."""
        if (key := f"{source.kind} {source.copy} {source.ids}") not in self._students:
            try:
                submissions, strays = self._read(source, self.path(source, home))
            except Unreadable as cause:
                raise UserError(
                    f"{source.origin or source.copy} cannot be read: {cause}."
                ) from None
            for each in submissions:
                each.who = replace(each.who, id=source.ids.get(each.who.id, each.who.id))
            self._students[key] = submissions, strays
        return self._students[key]

    def keep(self, sources: Iterable[Source], home: Path) -> None:
        """Move the new copies among these into the results folder. None may be open."""
        for source in sources:
            if source.copy and (self.incoming / source.copy).is_file():
                (home / source.copy).parent.mkdir(parents=True, exist_ok=True)
                os.replace(self.incoming / source.copy, home / source.copy)

    def _read(self, source: Source, path: Path) -> tuple[list[Submission], list[Upload]]:
        if source.kind == "results":
            return [
                _stored_submission(each)
                for each in read_earlier(path)["students"]
                if each.get("files")
            ], []
        if source.kind == "regrade":
            return students_in(
                [file_upload(path, path.name)], [*self.known_ids, *source.ids.values()]
            )
        file = self._open_files.enter_context(path.open("rb"))
        if source.kind == "download":
            return students_in(download_uploads(file), self.known_ids)
        uploads = _unzipped(file)
        if source.kind == "folder":
            return students_in(uploads, self.known_ids)
        # Each loose file is a student, unless an LMS's names say whose they are.
        entries = {replace(each, name=each.name.partition("/")[2]): each.name for each in uploads}
        named, others = lms.recognise(list(entries), self.known_ids) or ([], list(entries))
        ids = (source.ids.get(entries[each], stem(each.name)) for each in others)
        return named + [Submission(Identity(key), [each]) for key, each in zip(ids, others)], []

    def _zipped(self, source: Source, name: str, uploads: Sequence[Upload], home: Path) -> Source:
        """An entry's comment has the file's exact time and, if it cannot be read, the cause."""

        def contents() -> Iterator[tuple[Upload, bytes, bytes]]:
            for upload in uploads:
                try:
                    yield upload, upload.read(), b""
                except Unreadable as cause:
                    yield upload, b"", str(cause).encode(errors="replace")

        digest = hashlib.sha256()
        for upload, data, cause in contents():
            digest.update(f"{upload.name}\0{len(data)}\0".encode() + data + cause)
        source.copy = f"{SOURCES}/{digest.hexdigest()[:16]}/{name}"
        if target := self._place_for(source, home):
            with zipfile.ZipFile(target, "w") as archive, warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about two names that differ only in their accents
                for upload, data, cause in contents():
                    saved = time.localtime(min(max(upload.saved, _ZIP_TIMES[0]), _ZIP_TIMES[1]))
                    entry = zipfile.ZipInfo(upload.name, saved[:6])
                    entry.comment = b"%r %s" % (upload.saved, cause)
                    archive.writestr(entry, data)
        return source

    def _place_for(self, source: Source, home: Path) -> Path | None:
        """Where to write the copy, unless it exists."""
        target = self.incoming / source.copy
        if target.exists() or (home / source.copy).exists():
            return None
        target.parent.mkdir(parents=True, exist_ok=True)
        return target


def _unzipped(file: IO[bytes]) -> list[Upload]:
    uploads = []
    try:
        archive = zipfile.ZipFile(file)
        for entry in archive.infolist():
            saved, cause = entry.comment.decode().split(" ", 1)
            upload = Upload(entry.filename, partial(read_entry, archive, entry), float(saved))
            uploads.append(refused(entry.filename, cause) if cause else upload)
    except (zipfile.BadZipFile, ValueError):
        raise Unreadable("the folder's copy of it is damaged") from None
    return uploads


def _stored_submission(student: Mapping[str, Any]) -> Submission:
    who = Identity(
        student["id"],
        student["name"],
        stored_lms(student),
        student.get("late"),
        student.get("submitted") or "",
    )
    uploads = [
        refused(name, "the results folder has no copy of it") for name in student.get("files", [])
    ]
    return Submission(who, uploads, stored=student)


def _is_results(path: Path) -> bool:
    try:
        return bool(read_earlier(path))
    except (UserError, OSError):  # a student's own file of that name
        return False
