"""Puts several downloads together, student by student, or refuses to."""

from dataclasses import replace
from pathlib import Path

from lab_grader.errors import UserError
from lab_grader.lms.roster import without_lab
from lab_grader.records import Submission
from lab_grader.spreadsheet import squashed, words
from lab_helpers.wording import plural

_APART = "Grade each into a folder of its own; `labs totals` adds them up."


class Downloads:
    def __init__(self) -> None:
        self.students: dict[str, Submission] = {}
        self._first_in: dict[str, str] = {}  # by student id: the name of their first download
        self._names: list[str] = []

    def add(self, path: Path, submissions: list[Submission]) -> list[str]:
        """Take in one more download, and return remarks."""
        name = path.resolve().name
        name = f"{name} ({len(self._names) + 1})" if name in self._names else name
        self._names.append(name)
        self._require_comparable(path, submissions)
        matches = self._matches(submissions)
        remarks = []
        if not _are_the_same_people(matches, submissions, len(self.students)):
            remarks = [
                f"{key} is in {self._first_in[earlier]} and in {name}, and was taken for two "
                "students."
                for key, earlier in matches.items()
            ]
            matches = {}
        for submission in submissions:
            key = submission.who.id
            if key in matches:
                key = matches[key]
                self.students[key] = _merged(
                    self.students[key], self._first_in[key], submission, name
                )
                continue
            while key in self.students:
                key = f"{path.stem}/{key}"
            self.students[key] = replace(submission, who=replace(submission.who, id=key))
            self._first_in[key] = name
        if matches:
            remarks.append(
                f"{name} was merged with the work before it for {plural(len(matches), 'student')}. "
                "Where both answer the same labs, the later download counts."
            )
        return remarks

    def _matches(self, submissions: list[Submission]) -> dict[str, str]:
        """For each of these students who is here already, the id that they have here."""
        bare = {without_lab(key): key for key in self.students}
        ids = [each.who.id for each in submissions]
        if len(bare) < len(self.students) or len(set(map(without_lab, ids))) < len(ids):
            return {key: key for key in ids if key in self.students}
        return {key: bare[without_lab(key)] for key in ids if without_lab(key) in bare}

    def _require_comparable(self, path: Path, submissions: list[Submission]) -> None:
        here = [each.who for each in self.students.values() if each.who.lms]
        new = [each.who for each in submissions if each.who.lms]
        if not here or not new:
            return
        if here[0].lms != new[0].lms:
            raise UserError(f"{path} comes from another LMS than the download before it. {_APART}")
        if new[0].lms != "moodle":
            return
        names = {who.id: set(words(who.name)) for who in here}
        reused = any(who.id in names and names[who.id].isdisjoint(words(who.name)) for who in new)
        known = {squashed(who.name) for who in here}
        renumbered = [who for who in new if who.id not in names and squashed(who.name) in known]
        if reused or 2 * len(renumbered) >= min(len(here), len(new)):
            raise UserError(
                f"{path} seems to be from another Moodle assignment, where the same students have "
                f"other numbers, so it cannot be merged. {_APART}"
            )


def _are_the_same_people(matches: dict[str, str], new: list[Submission], here: int) -> bool:
    """A name in two plain folders may be two sections' namesakes, or two students' `lab1`."""
    if any(each.who.lms for each in new) or all(key.isdigit() for key in matches):
        return True
    return 2 * len(matches) >= min(len(new), here) and max(len(new), here) > 1


def _merged(first: Submission, first_name: str, later: Submission, later_name: str) -> Submission:
    if not first.downloads:
        first = _prefixed(first, first_name)
    later = _prefixed(later, later_name)
    who = later.who if later.who.lms else first.who
    return Submission(
        replace(who, id=first.who.id, late=first.who.late or who.late),
        later.uploads + first.uploads,
        list(dict.fromkeys(first.notes + later.notes)),
        downloads=first.downloads + later.downloads,
    )


def _prefixed(submission: Submission, name: str) -> Submission:
    uploads = [replace(each, name=f"{name}/{each.name}") for each in submission.uploads]
    return replace(submission, uploads=uploads, downloads=[f"{name}/"])
