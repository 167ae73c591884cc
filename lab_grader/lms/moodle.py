"""Moodle: `<name>_<participant id>_assignsubmission_<plugin>`, as a folder or as a prefix."""

import re
from collections.abc import Collection

from lab_grader.lms.entries import Entry, parts
from lab_grader.lms.feedback_forms import as_page
from lab_grader.records import Identity, Student, Submission, Upload

_OWNER = re.compile(
    r"(?:^|/)(?P<name>[^/]*?)(?:_(?P<id>[0-9]+))?_assignsubmission_(?P<plugin>[a-z]+)"
    r"(?P<joint>_?/|_)."
)


def _owner(upload: Upload) -> re.Match[str] | None:
    return _OWNER.search("/".join(parts(upload)))


def claim(uploads: list[Upload], known_ids: Collection[str]) -> list[Entry]:
    entries = []
    for upload in uploads:
        match = _owner(upload)
        # Students who are in no group share a folder that has no number.
        if match and (key := match["id"] or match["name"]):
            entries.append(Entry(upload, Identity(key, match["name"], "moodle")))
    return entries


def feedback_file(
    submission: Submission, student: Student, page: str
) -> tuple[list[str], bytes] | None:
    """The page, laid out as the download was: that is what this Moodle's release reads."""
    uploads = [*submission.uploads, *submission.replaced]
    matches = (match for match in map(_owner, uploads) if match and match["id"])
    match = min(matches, key=lambda each: each["plugin"] != "file", default=None)
    if match is None:
        return None
    name = match["name"].replace("_", " ")
    path = f"{name}_{match['id']}_assignsubmission_{match['plugin']}{match['joint']}feedback.html"
    return path.split("/"), as_page(student, page)
