"""Lists the files in a folder, a zip or a tar. Nothing is unpacked, so no entry can escape."""

import contextlib
import gzip
import io
import itertools
import os
import stat
import tarfile
import time
import unicodedata
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple, NoReturn, cast

from lab_grader import limits
from lab_grader.records import Unreadable, Upload
from lab_helpers.wording import printable

LINK = "it is a link to another file, and links are not followed"
_ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
_GZIP_SIGNATURE = b"\x1f\x8b"
_UTF8_NAMES = 0x800  # a flag of a zip's entry
_LONGEST_TAR_HEADER = limits.MB
_OFFICE_PARTS = {("[Content_Types].xml",), ("mimetype",)}

# What tools leave behind, and a student did not mean to hand in.
_IGNORED = {
    "__macosx", "__marimo__", "__pycache__", "conda-meta", "desktop.ini", "lab_grader",
    "lab_helpers", "node_modules", "pyvenv.cfg", "site-packages", "thumbs.db",
}  # fmt: skip
_MARKS_AN_ENVIRONMENT = {"pyvenv.cfg", "conda-meta"}
_IN_AN_ENVIRONMENT = {
    "bin", "dlls", "etc", "include", "lib", "lib64", "library", "scripts", "share",
}  # fmt: skip


@dataclass
class Budget:
    """How much more may be taken from archives. Ignored files, such as a `.git`, cost nothing."""

    files: int
    bytes: int


class _Member(NamedTuple):
    path: tuple[str, ...]
    size: int
    read: Callable[[], bytes]
    saved: float
    refusal: str = ""


def is_archive(name: str) -> bool:
    return name.lower().endswith((".zip", ".tar", ".tar.gz", ".tgz"))


def is_program(name: str) -> bool:
    return name.endswith((".ipynb", ".py"))


def holds_an_archive(data: bytes) -> bool:
    return data.startswith(_ZIP_SIGNATURES) or _is_tar(io.BytesIO(data))


def archive_uploads(file: IO[bytes], budget: Budget) -> list[Upload]:
    """The files in a zip or a tar. One that cannot be had is listed too, and says why when read."""
    is_zip = not _is_tar(file)
    try:
        members = list(
            itertools.islice(
                (_zip_members if is_zip else _tar_members)(file), limits.ARCHIVE_ENTRIES + 1
            )
        )
    except Unreadable:
        raise
    except Exception:  # zipfile, gzip and tarfile raise many kinds
        raise Unreadable("this archive is damaged, or the file ends early") from None
    if len(members) > limits.ARCHIVE_ENTRIES:
        raise Unreadable(f"this archive is over the limit of {limits.ARCHIVE_ENTRIES:,} entries")
    paths = [member.path for member in members]
    if _OFFICE_PARTS.intersection(paths):
        raise Unreadable("this is a Word or other office document, not a notebook or a Python file")
    wanted, refusals = _not_ignored(paths), {}
    members = [member for member in members if member.path in wanted]
    # The likeliest files first, in case the budget runs out.
    for member in sorted(
        members, key=lambda each: (not is_program("/".join(each.path)), len(each.path))
    ):
        if not member.refusal:
            budget.files, budget.bytes = budget.files - 1, budget.bytes - member.size
        is_over = budget.files < 0 or budget.bytes < 0
        refusals[member.path] = member.refusal or (
            is_over and "it is past the limit on an archive's files and size"
        )
    uploads = []
    for path, _, read, saved, _ in members:
        if cause := refusals[path]:
            uploads.append(refused("/".join(path), cause))
        else:  # a tar has no index, so it is read now, in its own order
            kept = read if is_zip else io.BytesIO(read()).getvalue
            uploads.append(Upload(_tidy("/".join(path)), kept, saved))
    return sorted(uploads, key=lambda upload: upload.name)


def file_upload(path: Path, name: str) -> Upload:
    saved = path.stat().st_mtime if os.path.exists(path) else 0
    return Upload(_tidy(name), partial(_read_file, path), saved)


def folder_uploads(folder: Path, leave_out: set[Path], prefix: str = "") -> Iterator[Upload]:
    """Every file below `folder`. One that cannot be had is listed too, and says why when read."""
    entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
    environment = any(entry.name in _MARKS_AN_ENVIRONMENT for entry in entries)
    for entry in entries:
        path, name = Path(entry.path), prefix + entry.name
        if _is_ignored(entry.name, environment) or path in leave_out:
            continue
        if entry.is_symlink():  # it could point at the solutions, or at a classmate's work
            yield refused(name, LINK)
        elif not entry.is_dir():
            yield file_upload(path, name)
        elif name.count("/") >= limits.FOLDER_DEPTH:
            yield refused(f"{name}/", f"folders are nested more than {limits.FOLDER_DEPTH} deep")
        else:
            try:
                inside = list(folder_uploads(path, leave_out, f"{name}/"))
            except OSError as error:
                inside = [refused(f"{name}/", f"the folder cannot be opened ({error.strerror})")]
            if not inside and not prefix:
                inside = [refused(f"{name}/", "the folder is empty")]
            yield from inside


def refused(name: str, cause: str) -> Upload:
    def refuse() -> NoReturn:
        raise Unreadable(cause)

    return Upload(_tidy(name), refuse)


def _zip_members(file: IO[bytes]) -> Iterator[_Member]:
    archive = zipfile.ZipFile(file)
    for entry in archive.infolist():
        name = entry.filename
        if not entry.flag_bits & _UTF8_NAMES:  # many tools write UTF-8 without saying so
            with contextlib.suppress(UnicodeError):
                name = name.encode("cp437").decode("utf-8")
        # A real archive hardly shrinks when it is zipped again. A bomb with an archive's name does.
        refusal = _too_large(
            name if entry.file_size <= 2 * entry.compress_size else "", entry.file_size
        )
        if entry.flag_bits & 1:
            refusal = "the zip is locked with a password"
        elif entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            # zipfile cannot bound what one read of bzip2 or LZMA unpacks to.
            refusal = "the zip uses an unusual compression; zip it again in the ordinary way"
        if not entry.is_dir():
            read = partial(read_entry, archive, entry)
            yield _Member(_path_parts(name), entry.file_size, read, _saved_at(entry), refusal)


def _saved_at(entry: zipfile.ZipInfo) -> float:
    return time.mktime((*entry.date_time, 0, 0, -1))


def read_entry(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    try:
        with archive.open(entry) as file:
            return file.read(entry.file_size + 1)
    except Exception:
        raise Unreadable("its entry in the zip is damaged or cannot be unpacked") from None


def _tar_members(file: IO[bytes]) -> Iterator[_Member]:
    stream = _unzipped(file)

    def read(member: tarfile.TarInfo) -> bytes:
        stream.seek(member.offset_data)
        return stream.read(member.size)

    with tarfile.TarFile(fileobj=cast(IO[bytes], _Headers(stream)), encoding="utf-8") as archive:
        for member in archive:
            refusal = (
                _too_large("", member.size) if member.isfile() and not member.issparse() else LINK
            )
            if not member.isdir():
                yield _Member(
                    _path_parts(member.name),
                    member.size,
                    partial(read, member),
                    member.mtime,
                    refusal,
                )


def _is_tar(file: IO[bytes]) -> bool:
    try:
        return _unzipped(file).read(262).endswith(b"ustar")
    except Exception:  # gzip raises many kinds on a damaged file
        return False


def _unzipped(file: IO[bytes]) -> IO[bytes]:
    file.seek(0)
    is_compressed = file.read(2) == _GZIP_SIGNATURE
    file.seek(0)
    return cast(IO[bytes], gzip.GzipFile(fileobj=file)) if is_compressed else file


class _Headers:
    """What `tarfile` reads headers from: a header may claim any size, for itself or its file."""

    def __init__(self, file: IO[bytes]) -> None:
        self.file, self.tell = file, file.tell

    def read(self, size: int) -> bytes:
        if not 0 <= size <= _LONGEST_TAR_HEADER:
            raise tarfile.ReadError
        return self.file.read(size)

    def seek(self, position: int) -> None:
        if position > limits.TAR_BYTES:
            raise Unreadable(
                f"it unpacks to over the limit of {limits.TAR_BYTES // limits.MB:,} MB"
            )
        self.file.seek(position)


def _read_file(path: Path) -> bytes:
    try:
        facts = path.stat()
        if not stat.S_ISREG(facts.st_mode):
            raise Unreadable("this is not an ordinary file")
        if cause := _too_large(path.name, facts.st_size):
            raise Unreadable(cause)
        return path.read_bytes()
    except OSError as error:
        raise Unreadable(f"the file cannot be opened ({error.strerror})") from None


def _too_large(name: str, size: int) -> str:
    most = limits.ARCHIVE_BYTES if is_archive(name) else limits.FILE_BYTES
    return f"it is larger than the limit of {most // limits.MB:,} MB" if size > most else ""


def _path_parts(name: str) -> tuple[str, ...]:
    return tuple(part for part in name.replace("\\", "/").split("/") if part not in ("", ".", ".."))


def _tidy(name: str) -> str:
    # In an ASCII locale, a name in UTF-8 arrives as escaped bytes.
    name = name.encode("utf-8", "surrogateescape").decode("utf-8", "replace")
    return unicodedata.normalize("NFC", printable(name)).replace("\n", " ").replace("\t", " ")


def _is_ignored(name: str, in_environment: bool = False) -> bool:
    """`name` is one part of a path. An environment's own folder may hold work beside it."""
    if in_environment and name.lower() in _IN_AN_ENVIRONMENT:
        return True
    return name.startswith((".", "~$")) or name.lower() in _IGNORED


def _not_ignored(paths: Sequence[tuple[str, ...]]) -> set[tuple[str, ...]]:
    """Of all the paths in an archive, those that are worth reading."""
    environments = {
        path[:depth]
        for path in paths
        for depth in range(max(len(path) - 2, 0), len(path))
        if path[depth] in _MARKS_AN_ENVIRONMENT
    }
    deepest = max(map(len, environments), default=-1)
    return {
        path
        for path in paths
        if path
        and not any(
            _is_ignored(name, depth <= deepest and path[:depth] in environments)
            for depth, name in enumerate(path)
        )
    }
