"""Lists the files in a folder or a zip. Nothing is unpacked to disk, so no entry can escape."""

import os
import stat
import unicodedata
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import IO, NoReturn

from lab_grader import limits
from lab_grader.intake.litter import is_environment, is_litter, without_litter
from lab_grader.records import Unreadable, Upload
from lab_helpers.wording import printable

LINK = "it is a link to another file, and links are not followed"
_UTF8_NAMES = 0x800


def is_archive(name: str) -> bool:
    return name.lower().endswith((".zip", ".tar", ".tar.gz", ".tgz"))


def file_upload(path: Path, name: str) -> Upload:
    return Upload(tidy(name), partial(_read_file, path))


def folder_uploads(folder: Path, leave_out: set[Path], prefix: str = "") -> Iterator[Upload]:
    """Every file below `folder`. One that cannot be had is listed too, and says why when read."""
    entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
    environment = is_environment(entry.name for entry in entries)
    for entry in entries:
        path, name = Path(entry.path), prefix + entry.name
        if is_litter(entry.name, environment) or path in leave_out:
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


def open_zip(source: Path | IO[bytes]) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(source)
    except Exception:  # zipfile raises many kinds on a damaged file
        raise Unreadable("this zip is damaged, or the file ends early") from None


def zip_uploads(archive: zipfile.ZipFile, most_entries: int, most_bytes: int) -> list[Upload]:
    """The limits are for what is left without the litter, such as a `.git` or a `.venv`."""
    listed = [(path_parts(_entry_name(each)), each) for each in archive.infolist()]
    wanted = without_litter([path for path, _ in listed])
    entries = [(path, entry) for path, entry in listed if path in wanted and not entry.is_dir()]
    if len(entries) > most_entries:
        raise Unreadable(f"this zip has {len(entries):,} entries; the limit is {most_entries:,}")
    # An entry over the limit for one file is refused by itself, unread.
    sizes = (entry.file_size for _, entry in entries)
    if sum(size for size in sizes if size <= limits.FILE_BYTES) > most_bytes:
        raise Unreadable(f"this zip unpacks to more than the limit of {most_bytes // limits.MB} MB")
    uploads = [
        Upload(tidy("/".join(path)), partial(_read_entry, archive, entry))
        for path, entry in entries
    ]
    return sorted(uploads, key=lambda upload: upload.name)


def path_parts(name: str) -> tuple[str, ...]:
    return tuple(part for part in name.replace("\\", "/").split("/") if part not in ("", ".", ".."))


def tidy(name: str) -> str:
    # In an ASCII locale, a name in UTF-8 arrives as escaped bytes.
    name = name.encode("utf-8", "surrogateescape").decode("utf-8", "replace")
    return unicodedata.normalize("NFC", printable(name)).replace("\n", " ").replace("\t", " ")


def refused(name: str, cause: str) -> Upload:
    def refuse() -> NoReturn:
        raise Unreadable(cause)

    return Upload(tidy(name), refuse)


def _entry_name(entry: zipfile.ZipInfo) -> str:
    """Many tools write UTF-8 names without setting the flag that says so."""
    try:
        flagged = entry.flag_bits & _UTF8_NAMES
        return entry.filename if flagged else entry.filename.encode("cp437").decode("utf-8")
    except UnicodeError:
        return entry.filename


def _read_file(path: Path) -> bytes:
    try:
        facts = path.stat()
        if not stat.S_ISREG(facts.st_mode):
            raise Unreadable("this is not an ordinary file")
        _check_size(path.name, facts.st_size)
        return path.read_bytes()
    except OSError as error:
        raise Unreadable(f"the file cannot be opened ({error.strerror})") from None


def _check_size(name: str, size: int) -> None:
    most = limits.ARCHIVE_BYTES if is_archive(name) else limits.FILE_BYTES
    if size > most:
        raise Unreadable(f"it is larger than the limit of {most // limits.MB:,} MB")


def _read_entry(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    # A real archive hardly shrinks when it is zipped again, but a bomb with an archive's name does.
    shrank = entry.file_size > 2 * entry.compress_size
    _check_size("" if shrank else entry.filename, entry.file_size)
    if entry.flag_bits & 1:
        raise Unreadable("the zip is locked with a password")
    try:
        with archive.open(entry) as file:
            if entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                return file.read(entry.file_size + 1)
    except Exception:
        raise Unreadable("its entry in the zip is damaged or cannot be unpacked") from None
    # zipfile cannot bound what one read of bzip2 or LZMA unpacks to.
    raise Unreadable("the zip uses an unusual compression; zip it again in the ordinary way")
