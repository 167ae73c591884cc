"""Lists the files in a tar archive, compressed or not, without unpacking it to disk."""

import gzip
import io
import tarfile
from collections.abc import Iterator
from typing import IO, cast

from lab_grader import limits
from lab_grader.intake.archives import LINK, path_parts, refused, tidy
from lab_grader.intake.litter import is_litter, without_litter
from lab_grader.records import Unreadable, Upload

_GZIP = b"\x1f\x8b"
_LONGEST_HEADER = limits.MB


def is_tar(data: bytes) -> bool:
    try:
        with _decompressed(io.BytesIO(data)) as file:
            return file.read(262).endswith(b"ustar")
    except Exception:  # gzip raises many kinds on a damaged file
        return False


def tar_uploads(file: IO[bytes], most_bytes: int) -> list[Upload]:
    """A tar has no index, so what is worth keeping is read at once: `most_bytes` at most."""
    try:
        found = dict(_members(_Guarded(_decompressed(file)), most_bytes))
    except Unreadable:
        raise
    except Exception:
        raise Unreadable("this archive is damaged, or the file ends early") from None
    return [found[path] for path in sorted(without_litter(list(found)))]


def _decompressed(file: IO[bytes]) -> IO[bytes]:
    compressed = file.read(2) == _GZIP
    file.seek(0)
    return cast(IO[bytes], gzip.GzipFile(fileobj=file)) if compressed else file


def _members(stream: "_Guarded", room: int) -> Iterator[tuple[tuple[str, ...], Upload]]:
    with tarfile.TarFile(fileobj=cast(IO[bytes], stream), encoding="utf-8") as archive:
        for count, member in enumerate(archive):
            if count >= limits.ARCHIVE_ENTRIES:
                raise Unreadable(f"it is over the limit of {limits.ARCHIVE_ENTRIES:,} entries")
            if member.isdir():
                continue
            path = path_parts(member.name)
            name = "/".join(path)
            if any(map(is_litter, path)):  # never read, but it may mark an environment
                yield path, refused(name, "")
            elif not member.isfile() or member.issparse():
                yield path, refused(name, LINK)
            elif member.size > min(room, limits.FILE_BYTES):
                yield path, refused(name, "it does not fit within the limit on size")
            else:
                stream.seek(member.offset_data)
                data = stream.file.read(member.size)
                room -= len(data)
                yield path, Upload(tidy(name), io.BytesIO(data).getvalue)


class _Guarded:
    """What `tarfile` reads headers from: a header may claim any size, for itself or its file."""

    def __init__(self, file: IO[bytes]) -> None:
        self.file, self.tell = file, file.tell

    def read(self, size: int) -> bytes:
        if not 0 <= size <= _LONGEST_HEADER:
            raise tarfile.ReadError
        return self.file.read(size)

    def seek(self, position: int) -> None:
        if position > limits.TAR_BYTES:
            raise Unreadable(
                f"it unpacks to over the limit of {limits.TAR_BYTES // limits.MB:,} MB"
            )
        self.file.seek(position)
