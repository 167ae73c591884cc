"""Reads one student's files, and gets a verdict on each."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from lab_grader import limits
from lab_grader.intake.reading import Reading, read_uploads
from lab_grader.marks.judging import Verdict, merit
from lab_grader.marks.likeness import Traits, traits_of
from lab_grader.marks.programs import program_of
from lab_grader.marks.safety_net import Claims
from lab_grader.marks.verdicts import Marker
from lab_grader.records import Document, Submission
from lab_helpers.checks import graded_labs

_HEADING = re.compile(r"# Lab (\d\d?): ")
_LAST_LAB_OF_VERSION_1 = 9


@dataclass
class Checked:
    """A submission, with what came of each of its files."""

    submission: Submission
    verdicts: list[tuple[str, Verdict]] = field(default_factory=list)
    refused: list[tuple[str, str]] = field(default_factory=list)  # (file, cause)
    damaged: dict[str, str] = field(default_factory=dict)
    labs: set[int] = field(default_factory=set)  # that it answers, even if only with a blank
    claims: Claims = field(default_factory=Claims)
    traits: list[Traits] = field(default_factory=list)  # of each file, to compare with the class

    @property
    def reused(self) -> bool:
        return bool(self.verdicts) and all(verdict.reused for _, verdict in self.verdicts)


def check_submission(
    submission: Submission,
    marker: Marker,
    keep: Callable[[Submission, Reading], None] | None = None,
) -> Checked:
    reading = read_uploads(submission.uploads)
    if keep:
        keep(submission, reading)
    checked = Checked(submission, refused=reading.refused)
    users: dict[str, list[str]] = {}  # by the path of a file that others name
    for document in reading.documents:
        checked.claims.add(document)
        checked.traits.append(traits_of(document))
        verdict = marker.mark(program := program_of(document, reading))
        if verdict.finished:
            checked.verdicts.append((document.name, verdict))
            checked.labs |= _labs_answered(document, verdict)
            for path in (*program.modules, *program.data):
                users.setdefault(path, []).append(document.name)
        else:
            cause = (
                f"it hung or crashed again and again, past the limit of {limits.FILE_SECONDS:g} s"
            )
            checked.refused.append((document.name, cause))
        if document.damage:
            checked.damaged[document.name] = document.damage
    if checked.labs and not submission.downloads:
        used = users.keys() & reading.data.keys()
        checked.refused = [(path, cause) for path, cause in checked.refused if path not in used]
        _leave_out_helpers(checked, users)
    return checked


def _leave_out_helpers(checked: Checked, users: dict[str, list[str]]) -> None:
    """A file that counts through the one that uses it is no rival to it."""
    kept = dict(checked.verdicts)
    for path, helper in list(kept.items()):
        if any(_adds_nothing(helper, kept[user]) for user in users.get(path, []) if user in kept):
            del kept[path]
            checked.verdicts = [each for each in checked.verdicts if each[1] is not helper]


def _adds_nothing(helper: Verdict, user: Verdict) -> bool:
    return all(
        name in user.results and merit(result) <= merit(user.results[name])
        for name, result in helper.results.items()
    )


def _labs_answered(document: Document, verdict: Verdict) -> set[int]:
    """In a lab's own notebook, a function from an earlier lab is a tool that was pasted in."""
    answered = {
        number
        for number, lab in graded_labs().items()
        if any(exercise.name in verdict.results for exercise in lab.exercises)
    }
    headings = (_HEADING.match(cell.source) for cell in document.cells if cell.kind == "markdown")
    headed = {int(found[1]) for found in headings if found}
    if headed:  # a helper may by chance have the name of an exercise that was added later
        answered = {lab for lab in answered if lab in headed or lab <= _LAST_LAB_OF_VERSION_1}
    own = min(answered & headed, default=0)
    return {number for number in answered if number >= own}
