"""From the verdicts on a student's files to their marks: which file counts, and for which labs."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from lab_grader import limits
from lab_grader.marks.checking import Checked
from lab_grader.marks.judging import Verdict
from lab_grader.marks.safety_net import notes_on_lost_marks, reasons_to_look
from lab_grader.marks.scheme import Points, lab_of, maximum, rescaled, unanswered
from lab_grader.records import Student, Submission
from lab_helpers.checks.model import Result
from lab_helpers.wording import printable

_ODD_MISTAKES = {
    "syntax-error", "endless-loop", "out-of-memory", "crashes", "cannot-judge", "calls-scipy",
    "calls-checker", "hard-coded",
}  # fmt: skip


def lab_names(labs: Collection[int]) -> str:
    if not labs:
        return "no lab"
    return ("Labs " if len(labs) > 1 else "Lab ") + ", ".join(map(str, sorted(labs)))


def common_labs(answered: Iterable[Collection[int]]) -> list[int]:
    """Of the labs that each student answers, those that are more than a few stray files."""
    counts = Counter(lab for labs in answered for lab in labs)
    return [lab for lab in sorted(counts) if counts[lab] >= max(counts.values()) / 3]


def choose_labs(works: Sequence[Checked]) -> tuple[list[int], list[str]]:
    """The labs that a class answers, with a remark on any that few of them do."""
    counts = Counter(lab for work in works for lab in work.labs)
    rare = sorted(set(counts) - set(common_labs(work.labs for work in works)))
    # A download is one assignment: a wrong file in it must not lower everybody's percentage.
    left_out = rare if all(work.submission.who.lms for work in works) else []
    remarks = [
        f"Only {counts[lab]} of {len(works)} answered Lab {lab}, "
        + ("so it was left out." if left_out else "yet it counts in everybody's maximum.")
        + " Use --lab to choose the labs."
        for lab in rare
    ]
    return sorted(set(counts) - set(left_out)), remarks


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
    ranked = sorted(
        _current(work), key=lambda pair: -sum(r.score for r in pair[1].results.values())
    )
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


def _current(work: Checked) -> list[tuple[str, Verdict]]:
    """Of merged downloads that answer the same labs, only the last."""
    if not work.submission.downloads:
        return work.verdicts
    by_labs = {}
    for prefix in work.submission.downloads:
        part = [(file, verdict) for file, verdict in work.verdicts if file.startswith(prefix)]
        labs = frozenset(lab_of(name) for _, verdict in part for name in verdict.results)
        by_labs[labs] = part
    return [each for part in reversed(by_labs.values()) for each in part]


def _concerns(work: Checked, labs: Sequence[int], results: dict[str, Result]) -> list[str]:
    if any(result.status != "missing" for result in results.values()):
        return []
    if work.labs and work.labs.isdisjoint(labs):
        return [f"This looks like the wrong lab: it answers {lab_names(work.labs)}."]
    return ["No answer to any graded exercise was found."]


def _choice_notes(work: Checked, counted: dict[str, list[str]]) -> list[str]:
    if len(work.verdicts) < 2:
        return []
    # A file with no answer in it may well have counted, as a helper.
    unused = [file for file, verdict in work.verdicts if verdict.results and file not in counted]
    why = "" if work.submission.downloads else ": no other file scored more there"
    notes = [f"{file} counted for {', '.join(names)}{why}." for file, names in counted.items()]
    if unused and counted:
        notes.append(f"Not counted: {', '.join(unused)}.")
    return notes
