"""Whether a class's work belongs to an assignment that was graded before, or to another."""

from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from typing import Any

from lab_grader.assignment.memory import Memory
from lab_grader.intake.fingerprints import fingerprint
from lab_grader.marks.scheme import lab_of
from lab_grader.marks.scoring import common_labs
from lab_grader.records import Submission

_SAMPLE = 25  # students: enough to tell two assignments apart


def continued(
    memories: Sequence[Memory],
    submissions: Sequence[Submission],
    labs: Sequence[int] | None,
    answered: Callable[[], list[int]],
) -> Memory | None:
    """The assignment that this work continues, if any. `answered` grades it to find its labs."""
    ids = {each.who.id for each in submissions}
    # A run with a mistyped --lab must not take the place of the one that it set aside.
    likeliest = sorted(
        memories, key=lambda each: (_was_a_slip(each), -len(ids & each.students.keys()))
    )
    return next((each for each in likeliest if _continues(each, submissions, labs, answered)), None)


def sample_of(submissions: Sequence[Submission]) -> Sequence[Submission]:
    return submissions[:: len(submissions) // _SAMPLE + 1]


def labs_answered_in(memory: Memory) -> set[int]:
    if "answered" in memory.results:
        return set(memory.results["answered"])
    # An earlier release did not record it, but its verdicts tell as much for the labs it graded.
    return set(common_labs(map(_labs_with_verdicts, memory.students.values())))


def _labs_with_verdicts(student: Mapping[str, Any]) -> set[int]:
    tried = (name for name, each in student["exercises"].items() if each["status"] != "missing")
    return set(filter(None, map(lab_of, tried)))


def _was_a_slip(memory: Memory) -> bool:
    """Whether the class answered only other labs than those that were graded."""
    answered = labs_answered_in(memory)
    return bool(answered) and answered.isdisjoint(memory.assignment.labs)


def _continues(
    memory: Memory,
    submissions: Sequence[Submission],
    labs: Sequence[int] | None,
    answered: Callable[[], list[int]],
) -> bool:
    students, graded = memory.students, set(memory.assignment.labs)
    known = [each for each in submissions if each.who.id in students]
    # A student or two in common may be repeating the course, or be the LMS's test student.
    if 2 * len(known) < min(len(students), len(submissions)):
        return False
    if labs and graded and graded.isdisjoint(labs) and not _was_a_slip(memory):
        return False
    before = labs_answered_in(memory) or graded
    if not before or _mostly_unchanged(known, memory):
        return True
    now = set(answered())
    if not now:
        return True
    if labs and set(labs) == graded:
        return bool(now & before)
    return now == before if "answered" in memory.results else now >= before


def _mostly_unchanged(known: Sequence[Submission], memory: Memory) -> bool:
    students = memory.students
    own = [each for each in known if not students[each.who.id].get("replacement")]
    sample = sample_of(own)
    same = (s for s in sample if fingerprint(s.uploads) == students[s.who.id].get("fingerprint"))
    majority = len(sample) // 2 + 1
    return len(list(islice(same, majority))) == majority
