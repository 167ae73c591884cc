"""Who handed in each file of a bulk download from a learning management system (LMS).

LAYOUTS has each system's names for its files. One rule reads them all: the layout that explains
the most files says whose they are, and of a student's attempts the latest counts.
"""

import os
import posixpath
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import NamedTuple

from lab_grader.files import marked_encoding
from lab_grader.records import Identity, Submission, Unreadable, Upload

_CANVAS_REST = r"_(?:(?P<number>[1-9][0-9]{0,19})_(?P<file>.+)|(?:text|link)\.html$)"
_CANVAS_ANONYMOUS = re.compile(
    r"(?P<late>LATE_)?anon_(?P<id>(?!LATE_)[A-Za-z0-9]+)" + _CANVAS_REST, re.DOTALL
)
_YEARS = range(1990, 2100)
# A Blackboard receipt's labels are translated on other sites, so only its layout is relied on.
_RECEIPT_NAME = re.compile(r"\s*[^:\n]+:[ \t]*(?P<name>.*)\((?P<user>[^()\n]+)\)")
# Not strptime's %b, which follows the locale of this computer.
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


@dataclass(frozen=True)
class OwnedFile:
    """One file and its owner. Files with the same `who.submitted` make up one attempt."""

    upload: Upload
    who: Identity | None  # None for the LMS's own index
    parts: Mapping[str, str] = field(default_factory=dict)  # of its name
    is_work: bool = True  # a receipt shows that there was an attempt, but is not part of it
    note: str = ""

    @property
    def number(self) -> int:
        """Canvas numbers its files in the order that they came. A text entry has 0."""
        return int(self.parts.get("number") or 0)

    @property
    def assignment(self) -> str:
        return self.parts.get("assignment", "")


class Layout(NamedTuple):
    pattern: re.Pattern[str]  # for a file's path; its groups are the parts of the name
    # Mends what the names alone leave open, given all the files and the gradebook's ids.
    settle: Callable[[list[OwnedFile], list[Upload], Collection[str]], list[OwnedFile]]


def recognise(
    uploads: list[Upload], known_ids: Collection[str] = ()
) -> tuple[list[Submission], list[Upload]] | None:
    """The students of a download and the files that are nobody's, or None if no LMS made it."""
    known = frozenset(known_ids)
    readings = (
        layout.settle([each for upload in uploads if (each := owned(name, upload))], uploads, known)
        for name, layout in LAYOUTS.items()
    )
    files = max(readings, key=len)  # a student may name a file after any LMS
    students: dict[str, list[OwnedFile]] = {}
    for file in files:
        if file.who:
            students.setdefault(file.who.id, []).append(file)
    claimed = {id(file.upload) for file in files}
    leftovers = [upload for upload in uploads if id(upload) not in claimed]
    if not students or len(students) < _plain_students(leftovers, uploads):
        return None
    return [_latest(own) for own in students.values()], leftovers


def owned(lms: str, upload: Upload) -> OwnedFile | None:
    """The file with the owner that its name gives, if that LMS could have named it."""
    found = LAYOUTS[lms].pattern.search(_path(upload))
    return _owned_by(lms, upload, found.groupdict("")) if found else None


def own_name(who: Identity, path: str) -> str:
    """What the student called a file, before the LMS put their id in front."""
    name = unicodedata.normalize("NFC", path.rpartition("/")[2])
    if who.lms == "canvas":
        parts = [
            each.parts for each in _canvas_readings(Upload(name, bytes)) if _id(each) == who.id
        ]
    else:
        parts = [each.parts for each in [who.lms and owned(who.lms, Upload(name, bytes))] if each]
    return (parts[0]["file"] if parts else "") or name


def _owned_by(lms: str, upload: Upload, parts: Mapping[str, str]) -> OwnedFile:
    name, late = parts.get("name", ""), bool(parts["late"]) if "late" in parts else None
    submitted = _submitted(parts) if "date" in parts else ""
    # Moodle's students who are in no group share a folder that has no number.
    who = Identity(parts["id"] or name, name, lms, late, submitted, parts.get("login", ""))
    note = ""
    if "date" in parts and not submitted:
        note = "The date of an attempt could not be read, so it was kept beside any others."
    elif "number" in parts and not parts["number"]:
        note = "Text or a link was typed into Canvas in place of a file."
    return OwnedFile(upload, who, parts, note=note)


def _submitted(parts: Mapping[str, str]) -> str:
    """ISO 8601, from a date with an English month or in ISO order; otherwise blank."""
    date, hour = parts["date"], int(parts["hour"])
    if half := parts.get("half"):
        hour = hour % 12 + (12 if half in "Pp" else 0)
    numbers = [int(digits) for digits in re.findall(r"\d+", date)]
    month = re.search(rf"\b({'|'.join(_MONTHS)})", date.lower())
    if month and len(numbers) == 2:
        numbers = [numbers[1], _MONTHS.index(month[1]) + 1, numbers[0]]
    elif not re.fullmatch(r"\d{4}-\d\d-\d\d", date):
        return ""
    year, month_number, day = numbers
    try:
        return datetime(
            year, month_number, day, hour, int(parts["minute"]), int(parts.get("second", 0))
        ).isoformat()
    except ValueError:
        return ""


def _latest(files: list[OwnedFile]) -> Submission:
    """One student's last attempt at each assignment in the download."""
    dated = sorted(((each.who, each) for each in files if each.who), key=lambda p: p[0].submitted)
    attempts = {(file.assignment, who.submitted) for who, file in dated if who.submitted}
    last = dict(sorted(attempts))
    kept = [file for who, file in dated if who.submitted in ("", last.get(file.assignment))]
    who = dated[-1][0]
    if any(other.late for other, _ in dated):
        who = replace(who, late=True)
    uploads = [file.upload for file in kept if file.is_work]
    notes = list(dict.fromkeys(file.note for file in kept if file.note))
    if earlier := len(attempts) - len(last):
        were = "attempt was" if earlier == 1 else "attempts were"
        notes.append(f"The latest attempt counts; {earlier} earlier {were} set aside.")
    if not uploads:
        notes.append("The latest attempt has no file.")
    number = max(file.number for file in kept)
    return Submission(who, uploads, notes, order=f"{number:020}" if number else who.submitted)


def _plain_students(leftovers: list[Upload], uploads: list[Upload]) -> int:
    """How many students the leftovers would be, read as a plain folder."""
    depth = len(os.path.commonprefix([upload.name.split("/")[:-1] for upload in uploads]))
    work = (each for each in leftovers if each.name.lower().endswith((".ipynb", ".py", ".zip")))
    return len({upload.name.split("/")[depth] for upload in work})


def _path(upload: Upload) -> str:
    """With the accents that macOS splits off put back."""
    return unicodedata.normalize("NFC", upload.name)


def _id(file: OwnedFile) -> str:
    return file.who.id if file.who else ""


def _with_brightspaces_index(
    files: list[OwnedFile], uploads: list[Upload], _: Collection[str]
) -> list[OwnedFile]:
    indexes = {f"{file.parts['folder']}index.html" for file in files}
    return files + [OwnedFile(each, None) for each in uploads if _path(each) in indexes]


def _by_blackboards_receipts(
    files: list[OwnedFile], uploads: list[Upload], _: Collection[str]
) -> list[OwnedFile]:
    """Both the assignment and the user name may hold `_`, and `attempt` may be translated."""
    receipts = {f.upload.name: r for f in files if not f.parts["file"] and (r := _receipt(f))}
    receipted = [file for file in files if file.upload.name in receipts]
    people = {file.parts["id"]: receipts[file.upload.name] for file in receipted}
    attempt = {"attempt", *(file.parts["word"] for file in receipted)}
    files = [file for file in files if file.parts["word"] in attempt]
    shared = os.path.commonprefix([file.parts["id"] for file in files])
    prefixes = {stem.removesuffix(receipt.user) for stem, receipt in people.items()}
    prefixes = prefixes or {shared[: shared.rfind("_") + 1]}
    taken = {file.upload.name for file in files}
    loose = {_path(upload): upload for upload in uploads if upload.name not in taken}
    settled = []
    for file in files:
        stem = file.parts["id"]  # the assignment and the user name together
        if stem in people:
            name, user = people[stem].name, people[stem].user
        else:
            prefix = max((each for each in prefixes if stem.startswith(each)), key=len, default="")
            name, user = "", (prefix and stem.removeprefix(prefix)) or stem.rpartition("_")[2]
        parts = {**file.parts, "id": user, "name": name, "assignment": stem.removesuffix(user)}
        settled.append(
            replace(_owned_by("blackboard", file.upload, parts), is_work=bool(parts["file"]))
        )
        # Some uploads lack the user name, and only the receipt says whose they are.
        for listed in receipts[file.upload.name].files if file.upload.name in receipts else ():
            if linked := loose.pop(
                posixpath.join(posixpath.dirname(_path(file.upload)), listed), None
            ):
                settled.append(_owned_by("blackboard", linked, parts))
    return settled


class _Receipt(NamedTuple):
    name: str
    user: str
    files: list[str]


def _receipt(file: OwnedFile) -> _Receipt | None:
    try:
        data = file.upload.read()
    except Unreadable:
        return None
    encoding, mark = marked_encoding(data)
    try:
        text = data[len(mark) :].decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    text = unicodedata.normalize("NFC", text)
    found = _RECEIPT_NAME.match(text[:500])
    if not found or not file.parts["id"].endswith(f"_{found['user']}"):
        return None
    # Only the last block: the student's own comments come before it and can say anything.
    lines = [line for line in text.splitlines() if line.strip()]
    start = max((i for i, line in enumerate(lines) if not line[0].isspace()), default=0) + 1
    files = [line.partition(":")[2].strip() for line in lines[start + 1 :: 2]]
    return _Receipt(found["name"].strip(), found["user"], files)


def _if_canvas_named_them(
    _: list[OwnedFile], uploads: list[Upload], known: Collection[str]
) -> list[OwnedFile]:
    """People, too, put two numbers in a name, as in `hw_1_2_final.py`."""

    def is_surely_a_user(file: OwnedFile) -> bool:  # too long to be a year or a course
        return _is_vouched_for(file, known) and len(_id(file)) > 4

    files = [file for upload in uploads if (file := canvas_file(upload, known))]
    names = defaultdict(set)
    for file in files:
        names[_id(file)].add(file.parts.get("name"))
    # A user has one name. Under two, the number is a year or a course.
    files = [each for each in files if len(names[_id(each)]) == 1 or is_surely_a_user(each)]
    sure = [each for each in files if _looks_like_canvas(each, known)]
    if not sure:
        return []
    lowest = min((each.number for each in sure if each.number), default=0)
    files = [
        f for f in files if _looks_like_canvas(f, known) or not f.number or 10 * f.number >= lowest
    ]
    if len(set(map(_id, files))) > 1 or any(map(is_surely_a_user, files)):
        return files
    # One user may be a whole class under one prefix, as in `math_164_<student number>_lab.py`.
    folders = {posixpath.dirname(each.upload.name) for each in files}
    is_one_student = (
        len(files) <= min(3, len({each.number for each in files})) and len(folders) == 1
    )
    return files if is_one_student else []


def canvas_file(upload: Upload, known: Collection[str]) -> OwnedFile | None:
    """`team_7_48213_9917345_2_a.py` has three readings: a known user wins, then a likely one."""
    readings = list(_canvas_readings(upload))

    def merit(file: OwnedFile) -> tuple[bool, bool]:
        is_in_order = file is readings[0] or not 0 < file.number < int(_id(file))
        return _id(file) in known, len(_id(file)) > 2 and _looks_like_canvas(
            file, known
        ) and is_in_order

    return max(readings, key=merit, default=None)


def _canvas_readings(upload: Upload) -> Iterator[OwnedFile]:
    base = posixpath.basename(_path(upload))
    anonymous = _CANVAS_ANONYMOUS.match(base)
    if anonymous and (anonymous["late"] or not anonymous["id"].isdigit()):
        yield _owned_by("canvas", upload, anonymous.groupdict(""))
        return
    for underscore in re.finditer("_", base):
        name = base[: underscore.start()]
        if name != name.lower() or " " in name or name.endswith("_late"):
            return
        if found := LAYOUTS["canvas"].pattern.match(base, underscore.start()):
            yield _owned_by("canvas", upload, {**found.groupdict(""), "name": name})


def _is_vouched_for(file: OwnedFile, known: Collection[str]) -> bool:
    """By the gradebook, or by a mark that only Canvas makes."""
    return file.parts["late"] == "LATE_" or _id(file) in known


def _looks_like_canvas(file: OwnedFile, known: Collection[str]) -> bool:
    if _is_vouched_for(file, known) or not _id(file).isdigit():
        return True
    user = int(_id(file))
    if not file.number:
        return user >= 100 and user not in _YEARS
    return user >= 10 and file.number >= (10_000 if user in _YEARS else 100)


LAYOUTS = {
    # Ana Rivera_5521_assignsubmission_file/lab2.ipynb
    "moodle": Layout(
        re.compile(
            r"(?:^|/)(?P<name>[^/]*?)(?:_(?P<id>[0-9]+))?_assignsubmission_(?P<plugin>[a-z]+)"
            r"(?P<joint>_?/|_)(?P<file>.+)"
        ),
        lambda files, *_: list(filter(_id, files)),
    ),
    # 271001-442002 - Ana Rivera - Oct 5, 2026 914 PM - lab2.ipynb
    "brightspace": Layout(
        re.compile(
            r"^(?P<folder>(?:[^/]*/)*?)(?P<id>\d+)-(?P<assignment>\d+) - "
            r"(?:(?P<login>\d+) (?:- )?)?"
            r"(?P<name>[^/]+?) ?- (?P<date>(?:(?!- )[^/]){0,24}?\d{4}(?:-\d\d-\d\d)?),?\s"
            r"(?P<hour>\d{1,2})[_:h.]?(?P<minute>\d\d)(?:\s?(?P<half>[AaPp])\.?[Mm]\.?)?"
            r"(?: ?- |/)(?P<file>.+)"
        ),
        _with_brightspaces_index,
    ),
    # Lab 2_arivera_attempt_2026-10-05-21-14-03_lab2.ipynb, and a receipt that ends in 03.txt
    "blackboard": Layout(
        re.compile(
            r"(?:^|/)(?P<id>[^_/]*_[^/]+?)_(?P<word>[^_/]+)_(?P<date>\d{4}-\d\d-\d\d)-"
            r"(?P<hour>\d\d)-(?P<minute>\d\d)-(?P<second>\d\d)(?:_(?P<file>[^/]+)|\.txt)\Z"
        ),
        _by_blackboards_receipts,
    ),
    # riveraana_LATE_48213_9917345_lab2.ipynb
    "canvas": Layout(
        re.compile(r"_(?P<late>LATE_|late_)?(?P<id>[1-9][0-9]{0,19})" + _CANVAS_REST),
        _if_canvas_named_them,
    ),
}
