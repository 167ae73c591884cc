"""Canvas: `<name>_[LATE_]<user id>_<attachment id>_<file name>`, current attempts only."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath

from lab_grader.lms.entries import Entry, parts
from lab_grader.lms.feedback_forms import FORMS, as_pdf
from lab_grader.records import Identity, Student, Submission, Upload

_REST = r"_(?:(?P<attachment>[1-9][0-9]{0,19})_.|(?P<typed>text|link)\.html$)"
_NAMED = re.compile(r"_(?P<late>LATE_|late_)?(?P<user>[1-9][0-9]{0,19})" + _REST)
_ANONYMOUS = re.compile(r"(?P<late>LATE_)?anon_(?P<user>(?!LATE_)[A-Za-z0-9]+)" + _REST)
_YEARS = range(1990, 2100)


@dataclass(frozen=True)
class _Reading:
    """One way to take a file name apart."""

    upload: Upload
    who: Identity
    attachment: int  # 0 for a text entry or a link
    vouched: bool  # by the gradebook, or by a mark that only Canvas makes

    @property
    def convincing(self) -> bool:
        """Whether the numbers look like ids, and not like `hw_1_2` or `smith_2026_10`."""
        if self.vouched or not self.who.id.isdigit():
            return True
        user = int(self.who.id)
        if not self.attachment:
            return user >= 100 and user not in _YEARS
        return user >= 10 and self.attachment >= (10_000 if user in _YEARS else 100)


def claim(uploads: list[Upload], known_ids: Collection[str]) -> list[Entry]:
    readings = [reading for upload in uploads if (reading := _best_reading(upload, known_ids))]
    names = defaultdict(set)
    for reading in readings:
        names[reading.who.id].add(reading.who.name)
    # A user has one name. Under two, the number is a year or a course.
    readings = [each for each in readings if len(names[each.who.id]) == 1 or _has_long_id(each)]
    sure = [each for each in readings if each.convincing]
    if not sure:
        return []
    lowest = min((each.attachment for each in sure if each.attachment), default=0)
    readings = [
        each
        for each in readings
        if each.convincing or not each.attachment or 10 * each.attachment >= lowest
    ]
    if _is_a_shared_prefix(readings):
        return []
    typed = "Text or a link was typed into Canvas in place of a file."
    return [
        Entry(each.upload, each.who, note="" if each.attachment else typed) for each in readings
    ]


def _has_long_id(reading: _Reading) -> bool:
    """Vouched for, and too long to be a year or a course that matches a user by chance."""
    return reading.vouched and len(reading.who.id) > 4


def _is_a_shared_prefix(readings: list[_Reading]) -> bool:
    """Whether this is a whole class under one prefix, as in `math_164_<student number>_lab.py`."""
    if len({each.who.id for each in readings}) > 1 or any(map(_has_long_id, readings)):
        return False
    folders = {tuple(parts(each.upload)[:-1]) for each in readings}
    attachments = {each.attachment for each in readings}
    return len(readings) > min(3, len(attachments)) or len(folders) > 1


def _best_reading(upload: Upload, known_ids: Collection[str]) -> _Reading | None:
    """`team_7_48213_9917345_2_a.py` has three readings: a known user wins, then a likely one."""
    readings = list(_readings(upload, known_ids))

    def merit(reading: _Reading) -> tuple[bool, bool]:
        user = reading.who.id
        ordered = reading is readings[0] or not 0 < reading.attachment < int(user)
        return user in known_ids, len(user) > 2 and reading.convincing and ordered

    return max(readings, key=merit, default=None)


def _readings(upload: Upload, known_ids: Collection[str]) -> Iterator[_Reading]:
    def reading(match: re.Match[str], name: str) -> _Reading:
        who = Identity(match["user"], name, "canvas", late=bool(match["late"]))
        vouched = match["late"] == "LATE_" or who.id in known_ids
        return _Reading(upload, who, int(match["attachment"] or 0), vouched)

    base = parts(upload)[-1]
    anonymous = _ANONYMOUS.match(base)
    if anonymous and (anonymous["late"] or not anonymous["user"].isdigit()):
        yield reading(anonymous, "")
        return
    for underscore in re.finditer("_", base):
        name = base[: underscore.start()]
        if name != name.lower() or " " in name or name.endswith("_late"):
            return
        if match := _NAMED.match(base, underscore.start()):
            yield reading(match, name)


def feedback_file(
    submission: Submission, student: Student, page: str
) -> tuple[list[str], bytes] | None:
    """Canvas shows the file under the name of the upload it answers, so it takes that form."""
    known = {submission.who.id}
    names = [
        parts(upload)[-1]
        for upload in [*submission.uploads, *submission.replaced]
        if (reading := _best_reading(upload, known)) and reading.attachment
    ]
    # A PDF has a mark only if a person gave one, or graded another file in its place.
    forms = FORMS if student.score is None else FORMS | {".pdf": as_pdf}
    for suffix, form in forms.items():
        for name in names:
            if PurePosixPath(name).suffix.lower() == suffix:
                # Canvas ignores a name whose last part starts with "link".
                return [re.sub(r"_(?=link[^_]*$)", "_feedback-", name)], form(student, page)
    return None
