"""From a student's attempts to what the checks give them: which attempt counts, and which file."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from lab_grader import limits
from lab_grader.attempts import Attempt, Work
from lab_grader.autograde import Autograder, Verdict, original_name
from lab_grader.flags import Claims, notes_on_lost_marks, reasons_to_look
from lab_grader.notebooks import Reading, read_uploads
from lab_grader.records import Student, Submission
from lab_grader.results import stored_results
from lab_grader.scheme import Points, lab_names, lab_of, maximum, rescaled, unanswered
from lab_grader.similarity import Traits, traits_of
from lab_grader.submissions import fingerprint
from lab_helpers.checks.model import Result
from lab_helpers.wording import printable

_ROUNDING = 0.03
_ODD_MISTAKES = {
    "syntax-error", "endless-loop", "out-of-memory", "crashes", "cannot-judge", "calls-scipy",
    "calls-checker", "hard-coded",
}  # fmt: skip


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


@dataclass
class CheckedWork:
    """The newest attempt at each lab, as one submission."""

    work: Work
    checked: Checked
    counted: list[Attempt] = field(default_factory=list)  # the newest first
    by_lab: dict[int, Attempt] = field(default_factory=dict)
    tried: dict[Attempt, Checked] = field(default_factory=dict)  # those that had to be run

    @cached_property
    def fingerprint(self) -> str:
        files = [each.files for each in self.counted if not each.submission.stored]
        return fingerprint(*files) if files or not self.counted else self.counted[0].fingerprint

    def has_files(self, stored_fingerprint: str | None) -> bool:
        """Version 1.1 took its fingerprint of all the student's downloads together."""
        if stored_fingerprint == self.fingerprint:
            return True
        files = [each.files for each in self.work.as_found if not each.submission.stored]
        return len(files) > 1 and stored_fingerprint == fingerprint(*files)


def check_submission(
    submission: Submission, autograder: Autograder, reading: Reading | None = None
) -> Checked:
    if submission.stored:
        return _as_stored(submission, submission.stored)
    reading = reading or read_uploads(submission.uploads)
    checked = Checked(submission)
    for path, cause in reading.refused:
        name = original_name(submission.who, path).rpartition("/")[2]
        is_used = path in reading.data and any(name in each.code for each in reading.documents)
        if not is_used:
            checked.refused.append((path, cause))
    for document in reading.documents:
        checked.claims.add(document)
        checked.traits.append(traits_of(document))
        verdict = autograder.verdict(document, reading, submission.who)
        if verdict.finished:
            checked.verdicts.append((document.name, verdict))
            checked.labs |= verdict.labs
        else:
            cause = (
                f"it hung or crashed again and again, past the limit of {limits.FILE_SECONDS:g} s"
            )
            checked.refused.append((document.name, cause))
        if document.damage:
            checked.damaged[document.name] = document.damage
    return checked


def check_work(
    work: Work, autograder: Autograder, labs: Collection[int]
) -> tuple[CheckedWork, Reading]:
    """`labs` are those that are graded, or none if that is not settled."""
    whole = Checked(Submission(work.who, []))
    done, readings = CheckedWork(work, whole), {}
    for attempt in reversed(work.attempts):
        if labs and done.by_lab.keys() >= set(labs):
            break
        readings[attempt] = read_uploads(attempt.submission.uploads)
        done.tried[attempt] = check_submission(attempt.submission, autograder, readings[attempt])
        for lab in _to_grade(done.tried[attempt], labs):
            if _has_an_answer(done.tried[attempt], lab):
                done.by_lab.setdefault(lab, attempt)
    for attempt, checked in done.tried.items():  # a blank counts only if there is nothing else
        for lab in _to_grade(checked, labs):
            done.by_lab.setdefault(lab, attempt)
    done.counted = list(dict.fromkeys(done.by_lab.values())) or work.attempts[-1:]
    reading = Reading()
    for attempt, checked in done.tried.items():
        whole.labs |= checked.labs
        if attempt not in done.counted:
            continue
        taken = {lab for lab, owner in done.by_lab.items() if owner is not attempt}
        superseded = {file for file, each in checked.verdicts if each.labs and each.labs <= taken}
        for file, verdict in checked.verdicts:
            results = {
                name: each for name, each in verdict.results.items() if lab_of(name) not in taken
            }
            if file not in superseded:
                whole.verdicts.append((file, replace(verdict, results=results)))
        reading.documents += [
            each for each in readings[attempt].documents if each.name not in superseded
        ]
        reading.refused += readings[attempt].refused
        whole.refused += checked.refused
        whole.damaged |= checked.damaged
        whole.traits += checked.traits
        whole.claims.add_all(checked.claims)
        whole.submission.uploads += attempt.submission.uploads
        whole.submission.notes += attempt.submission.notes
    others = (each for each in reversed(work.attempts) if each not in done.counted)
    whole.submission.replaced = [upload for each in others for upload in each.submission.uploads]
    return done, reading


def _to_grade(checked: Checked, labs: Collection[int]) -> set[int]:
    return checked.labs.intersection(labs) if labs else checked.labs


def _has_an_answer(checked: Checked, lab: int) -> bool:
    """More than a blank handout, or a file that is too damaged to grade."""
    return any(each.status != "missing" for each in student_of(checked, [lab]).exercises.values())


def student_in_class(done: CheckedWork, labs: Sequence[int], points: Points) -> Student:
    student = student_of(done.checked, labs, points)
    student.fingerprint, student.login = done.fingerprint, done.work.login
    student.lab_fingerprints = {
        str(lab): each.fingerprint for lab, each in sorted(done.by_lab.items())
    }
    attempts = [each for each in done.work.attempts if not each.submission.stored]
    for attempt in done.counted:
        if attempt.source.kind == "regrade":
            student.replacement = student.replacement or attempt.source.name
        if attempt in attempts[1:]:
            student.notes.insert(
                0, f"The work in {attempt.source.name} is the newest, so it was graded."
            )
    if attempts and attempts[-1] in done.tried and attempts[-1] not in done.counted:
        student.attention.append(
            f"Their newest work, in {attempts[-1].source.name}, "
            f"{what_it_holds(done.tried[attempts[-1]])}. Their earlier work counts."
        )
    elif attempts and attempts[-1] not in done.tried:
        student.attention.append(
            f"Their stored mark is for other files than those in {attempts[-1].source.name}, and "
            "still counts. Name the download that it came from, or their newest file as a regrade."
        )
    return student


def what_it_holds(checked: Checked) -> str:
    if labs := {lab for lab in checked.labs if _has_an_answer(checked, lab)}:
        return f"answers {lab_names(labs)}"
    causes = [*checked.damaged.values(), *(cause for _, cause in checked.refused)]
    return f"cannot be graded: {causes[0]}" if causes else "answers no lab"


def keep_stored_scores(
    student: Student,
    done: CheckedWork,
    before: Mapping[str, Any],
    labs: Sequence[int],
    points: Points,
) -> None:
    """A change in the package or the machine never lowers the score of files that are unchanged."""
    # Version 1.0 took no fingerprints, so there the files' names must do.
    is_unchanged = (
        done.has_files(before["fingerprint"])
        if before.get("fingerprint")
        else before.get("files") == student.files
    )
    stored, now = stored_results(before), student.exercises or unanswered(labs, points)
    today = student.exercise_score
    for lab in labs:
        files = student.lab_fingerprints.get(str(lab))
        if not (
            is_unchanged or (files and files == before.get("lab_fingerprints", {}).get(str(lab)))
        ):
            continue
        names = [name for name in now if name in stored and lab_of(name) in (lab, None)]
        worth = {name: points.get(name, now[name].max_score) for name in names}
        kept = {name: rescaled(stored[name], worth) for name in names}
        # A score that was rescaled twice may be out by a rounding.
        if sum(kept[name].score - now[name].score for name in names) > _ROUNDING:
            student.exercises = now = {
                name: rescaled(each, points) for name, each in now.items()
            } | kept
            student.rejudged, student.command = today, ""
            if student.score is None:
                student.attention, student.notes = [], list(before.get("notes", []))
            student.attention = [
                each for each in student.attention if not each.startswith(tuple(names))
            ]
            student.status, student.score = "graded", student.exercise_score


def _as_stored(submission: Submission, student: Mapping[str, Any]) -> Checked:
    results = stored_results(student)
    labs = {
        lab for name, each in results.items() if each.status != "missing" and (lab := lab_of(name))
    }
    checked = Checked(submission, labs=labs)
    if results:
        checked.verdicts = [("their earlier work", Verdict(results, labs=labs))]
    else:
        checked.refused = [
            (each.name, "it was not graded then, and the folder has no copy")
            for each in submission.uploads
        ]
    return checked


def ungraded(
    submission: Submission, labs: Sequence[int], causes: Sequence[str], points: Points
) -> Student:
    causes = [printable(cause) for cause in causes]
    files = [upload.name for upload in submission.uploads]
    total = maximum(labs, points)
    notes = [*causes, *submission.notes]
    return Student(submission.who, files, "ungraded", None, total, notes, attention=causes[:1])


def student_of(work: Checked, labs: Sequence[int], points: Points | None = None) -> Student:
    """Each exercise counts from the file that does best on it."""
    points = points or {}
    causes = [
        f"{name} could not be graded: {cause}." for name, cause in work.refused[: limits.NOTES]
    ]
    student = ungraded(work.submission, labs, causes or ["Nothing was handed in."], points)
    if not work.verdicts:
        return student
    # Of files that tie on an exercise, the better file overall is the one to name.
    ranked = sorted(work.verdicts, key=lambda pair: -sum(r.score for r in pair[1].results.values()))
    results: dict[str, Result] = {}
    counted: dict[str, list[str]] = {}
    for name, absent in unanswered(labs, points).items():
        offers = [
            (file, verdict.results[name]) for file, verdict in ranked if name in verdict.results
        ]
        file, results[name] = max(
            offers,
            key=lambda offer: (offer[1].score, offer[1].status != "missing"),
            default=("", absent),
        )
        if results[name].status != "missing":
            counted.setdefault(file, []).append(name)
    full = bool(results) and all(result.passed for result in results.values())
    # What was lost from a damaged file may be the answer, so only full marks are safe to give.
    if work.damaged and not full and set(counted) <= set(work.damaged):
        lost = [f"{name} could not be graded: {cause}." for name, cause in work.damaged.items()]
        return ungraded(work.submission, labs, lost + causes, points)
    if causes and not counted and not work.labs:  # a PDF, say, beside a script with no answers
        return student
    attention = [
        f"{name} was only partly read: {cause}." for name, cause in work.damaged.items()
    ] + _concerns(work, labs, results)
    notes = [*work.submission.notes, *_choice_notes(work, counted), *causes, *attention]
    for file, verdict in work.verdicts:
        if file in counted or not counted:
            notes += [f"{file}: {n}" if len(work.verdicts) > 1 else n for n in verdict.notes]
    if not full:
        attention += causes[:1]
    attention += [
        f"{name}: {mistake.id.replace('-', ' ')}."
        for name, result in results.items()
        for mistake in result.mistakes
        if mistake.id in _ODD_MISTAKES
    ]
    verdicts = [verdict for _, verdict in work.verdicts]
    attention += map(printable, reasons_to_look(verdicts, work.claims, results))
    notes += notes_on_lost_marks(verdicts, results)
    student.exercises = {name: rescaled(result, points) for name, result in results.items()}
    student.status, student.score = "graded", student.exercise_score
    student.notes, student.attention = list(map(printable, notes)), attention
    return student


def _concerns(work: Checked, labs: Sequence[int], results: dict[str, Result]) -> list[str]:
    if any(result.status != "missing" for result in results.values()):
        return []
    if work.labs and work.labs.isdisjoint(labs):
        return [f"This looks like the wrong lab: it answers {lab_names(work.labs)}."]
    return ["No answer to any graded exercise was found."]


def _choice_notes(work: Checked, counted: dict[str, list[str]]) -> list[str]:
    """Which file counted, if there was a choice."""
    answering = {file: _scores(verdict) for file, verdict in work.verdicts if verdict.results}
    if all(scores == next(iter(answering.values())) for scores in answering.values()):
        return []
    notes = [f"{file} counted for {', '.join(names)}." for file, names in counted.items()]
    if counted and (unused := [file for file in answering if file not in counted]):
        notes.append(f"Not counted: {', '.join(unused)}.")
    return notes


def _scores(verdict: Verdict) -> dict[str, float]:
    return {name: result.score for name, result in verdict.results.items()}
