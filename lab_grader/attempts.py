"""Puts a folder's sources together as one class, with each student's attempts in order.

The newer of two attempts is the one with the LMS's later time or number, where both have one, and
otherwise the one that the folder saw later.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from lab_grader.errors import UserError
from lab_grader.records import Identity, Submission
from lab_grader.sheets import squashed, words
from lab_grader.sources import Source
from lab_grader.submissions import Fingerprint, fingerprint, without_lab

_APART = "Grade each into a folder of its own; `labs totals` adds them up."


@dataclass(eq=False)
class Attempt:
    source: Source
    submission: Submission
    files: Fingerprint

    @cached_property
    def fingerprint(self) -> str:
        stored = self.submission.stored
        return stored.get("fingerprint", "") if stored else fingerprint(self.files)

    def repeats(self, other: "Attempt") -> bool:
        is_same_upload = self.submission.order == other.submission.order
        return (
            is_same_upload and not other.submission.stored and self.fingerprint == other.fingerprint
        )


@dataclass
class Work:
    """All that one student has handed in."""

    who: Identity
    attempts: list[Attempt] = field(default_factory=list)  # the oldest first, and each once
    as_found: list[Attempt] = field(default_factory=list)  # one from each source that has them
    login: str = ""  # from the gradebook
    has_left: bool = False  # their files are no longer in the folder that they came from

    def add(self, attempt: Attempt) -> None:
        source, order = attempt.source, attempt.submission.order
        same_place = [a for a in self.as_found if a.source.place == source.place]
        if attempt.submission.stored and attempt.fingerprint in [
            a.fingerprint for a in self.attempts
        ]:
            return  # the files themselves are better than a result stored for them
        self.as_found.append(attempt)
        # A fresh download has the old work too. That is not new, unless a file was changed back.
        is_changed_back = any(map(attempt.repeats, same_place[:-1])) and not attempt.repeats(
            same_place[-1]
        )
        repeated = [each for each in self.attempts if attempt.repeats(each)]
        if repeated and source.kind != "regrade" and not is_changed_back:
            if repeated[-1].source.place == source.place:  # it may have been renamed
                self.attempts[self.attempts.index(repeated[-1])] = attempt
            return
        newer = (
            n for n, each in enumerate(self.attempts) if order and each.submission.order > order
        )
        self.attempts.insert(next(newer, len(self.attempts)), attempt)
        for each in self.attempts:  # the latest that an LMS has said of them
            if each.submission.who.lms and (each.source.kind != "regrade" or not self.who.lms):
                self.who = replace(each.submission.who, id=self.who.id)


def read_class(
    sources: Sequence[tuple[Source, Sequence[Submission]]],
    withdrawn: Collection[Sequence[str]] = (),
) -> dict[str, Work]:
    """`sources` are in the order that the folder saw them. `withdrawn` has ids and fingerprints."""
    students: dict[str, Work] = {}
    for source, submissions in sources:
        if source.kind != "regrade":
            _require_comparable(source, submissions, [each.who for each in students.values()])
        ids = _ids_in_class([each.who.id for each in submissions], students)
        for submission in submissions:
            key, files = ids[submission.who.id], Fingerprint(submission.uploads)
            attempt = Attempt(source, replace(submission, uploads=files.uploads), files)
            is_withdrawn = any(
                key == who and attempt.fingerprint == what for who, what in withdrawn
            )
            # A regrade's stored result would outlive the regrade.
            if not is_withdrawn and not (submission.stored or {}).get("replacement"):
                students.setdefault(key, Work(replace(submission.who, id=key))).add(attempt)
    _follow_renaming(students, [source for source, _ in sources])
    return students


def _ids_in_class(ids: Sequence[str], students: Collection[str]) -> dict[str, str]:
    """`ana_lab2` is the `ana_lab1` who is here already, unless that would join two students."""
    known = {without_lab(key): key for key in students}
    if len(known) < len(students) or len(set(map(without_lab, ids))) < len(ids):
        return {key: key for key in ids}
    return {key: known.get(without_lab(key), key) for key in ids}


def _follow_renaming(students: dict[str, Work], sources: Sequence[Source]) -> None:
    """A student who has left a folder is dropped, if the same files have come under a new name."""
    latest = {source.place: source for source in sources}
    position = {id(source): number for number, source in enumerate(sources)}
    for work in students.values():
        places = [each.source for each in work.as_found if each.source.kind != "results"]
        is_current = (s.kind not in ("folder", "files") or latest[s.place] is s for s in places)
        work.has_left = not any(is_current)
    present = [work for work in students.values() if not work.has_left]
    for work in [each for each in students.values() if each.has_left]:
        last = work.as_found[-1]
        for other in present:
            first = other.as_found[0]
            came_after = position[id(first.source)] > position[id(last.source)]
            is_in_its_place = came_after and first.source.place == last.source.place
            if is_in_its_place and _times(first) == _times(last) and first.repeats(last):
                present.remove(other)
                del students[work.who.id]
                break


def _times(attempt: Attempt) -> list[float]:
    """Renaming keeps them. A classmate's identical file has others."""
    return sorted(upload.saved for upload in attempt.submission.uploads)


def _require_comparable(
    source: Source, submissions: Sequence[Submission], known: Sequence[Identity]
) -> None:
    here = [who for who in known if who.lms]
    new = [each.who for each in submissions if each.who.lms]
    if here and new and here[0].lms != new[0].lms:
        raise UserError(f"{source.name} comes from another LMS than the work before it. {_APART}")
    if not here or not new or new[0].lms != "moodle":
        return
    names = {who.id: set(words(who.name)) for who in here}
    known_names = {squashed(who.name) for who in here}
    is_reused = any(who.id in names and names[who.id].isdisjoint(words(who.name)) for who in new)
    if is_reused or all(who.id not in names and squashed(who.name) in known_names for who in new):
        raise UserError(
            f"{source.name} seems to be from another Moodle assignment, where the same students "
            f"have other numbers, so it cannot be added. {_APART}"
        )
