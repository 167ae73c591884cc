"""What each LMS module says about the files of a download."""

import unicodedata
from dataclasses import dataclass

from lab_grader.records import Identity, Upload


@dataclass(frozen=True)
class Entry:
    """One file and its owner. Files with the same `who.submitted` make up one attempt."""

    upload: Upload
    who: Identity | None  # None for the LMS's own index
    is_work: bool = True  # a receipt shows that there was an attempt, but is not part of it
    assignment: str = ""
    note: str = ""


def parts(upload: Upload) -> list[str]:
    """The folders and the file name, with the accents that macOS splits off put back."""
    return unicodedata.normalize("NFC", upload.name).split("/")
