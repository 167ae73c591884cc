"""Tells whether a student's files have changed, whatever they are called."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from lab_grader import limits
from lab_grader.records import Unreadable, Upload


class Fingerprint:
    """Whoever reads `uploads` from here saves it from reading them a second time."""

    def __init__(self, uploads: Sequence[Upload]) -> None:
        self._digests: dict[str, bytes] = {}
        self.uploads = [Upload(each.name, partial(self._read, each)) for each in uploads]

    def _read(self, upload: Upload) -> bytes:
        data = upload.read()
        self._digests[upload.name] = hashlib.sha256(data).digest()
        return data

    def text(self) -> str:
        digests = []
        for upload in self.uploads[: limits.FILES_PER_STUDENT]:
            with suppress(Unreadable):
                if upload.name not in self._digests:
                    upload.read()
            digests.append(self._digests.get(upload.name, b"unreadable"))
        return hashlib.sha256(b"".join(sorted(digests))).hexdigest()[:16]


def fingerprint(uploads: Sequence[Upload]) -> str:
    return Fingerprint(uploads).text()
