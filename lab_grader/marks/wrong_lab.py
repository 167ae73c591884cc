"""Keeps a class's zeros out of the upload when it is the choice of lab that is wrong."""

from collections.abc import Mapping

from lab_grader.marks.checking import Checked
from lab_grader.marks.scoring import lab_names
from lab_grader.records import Results, Student

WRONG_LAB = "they did not answer this lab"


def hold_if_wrong_lab(results: Results, checked: Mapping[str, Checked]) -> list[str]:
    """Returns remarks on the labs that are graded and not answered, or the other way round."""
    labs, answered = set(results.labs), set(results.answered)
    graded = [each for each in results.students if each.exercises and each.override is None]
    idle = [each for each in graded if not _answers(each, checked[each.who.id], labs)]
    here = len(graded) - len(idle)
    elsewhere = sum(bool(checked[each.who.id].labs - labs) for each in idle)
    if graded and (not here or elsewhere > 2 * here):
        for student in idle:
            student.held = WRONG_LAB
        who = f"Only {here} of {len(graded)}" if here else "Nobody"
        remark = f"{who} answered {lab_names(labs)}, so no zeros are uploaded."
        if answered - labs:
            remark += f" The files answer {lab_names(answered - labs)}: choose with --lab."
        return [remark]
    remarks = []
    if graded and (none := labs.difference(*(each.labs for each in checked.values()))):
        remarks.append(f"Nobody answered {lab_names(none)}, yet it counts in everybody's maximum.")
    if answered - labs:
        remarks.append(f"Answered by many, but not graded: {lab_names(answered - labs)}.")
    return remarks


def nothing_to_upload(results: Results) -> bool:
    marked = [each for each in results.students if each.score is not None]
    return bool(marked) and all(each.held == WRONG_LAB for each in marked)


def _answers(student: Student, checked: Checked, labs: set[int]) -> bool:
    written = any(each.status != "missing" for each in student.exercises.values())
    return written and not labs.isdisjoint(checked.labs)
