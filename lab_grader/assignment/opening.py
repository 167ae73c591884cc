"""From a command and what its folder remembers to the assignment and the class to grade."""

from collections.abc import Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from lab_grader.assignment import replacements
from lab_grader.assignment.folder import bring_back, set_aside, set_aside_folders
from lab_grader.assignment.memory import Assignment, Memory, Request, recall
from lab_grader.assignment.paths import left_out, paths_to_grade
from lab_grader.assignment.sameness import continued, sample_of
from lab_grader.errors import UserError
from lab_grader.intake.finding import Found, find_class
from lab_grader.marks.checking import check_submission
from lab_grader.marks.scheme import require_fit
from lab_grader.marks.scoring import common_labs, lab_names
from lab_grader.marks.threads import side_by_side
from lab_grader.marks.verdicts import Marker
from lab_grader.outputs.upload import Gradebook, read_gradebook
from lab_grader.records import Submission
from lab_grader.running.launching import Launcher


@dataclass
class Opened:
    assignment: Assignment
    earlier: Memory
    submissions: list[Submission]
    gradebook: Gradebook | None


def open_assignment(
    request: Request, launcher: Launcher, open_files: ExitStack, remarks: list[str]
) -> Opened:
    """Whatever can be refused is refused before anything in the folder is moved."""
    out, present = request.out, recall(request.out)
    named = read_gradebook(request.gradebook) if request.gradebook else None
    paths = paths_to_grade(request, present, lambda files: _labs_of(files, launcher))
    _require_apart(out, paths, request.gradebook)
    roster = named or _remembered_gradebook(present.assignment, [])
    leave_out = [out, *filter(None, [request.gradebook, present.assignment.gradebook])]
    leave_out += [each.parent for path in paths for each in path.glob("*/.verdicts")]  # results
    found = find_class(paths, open_files, leave_out, roster.ids if roster else ())

    earlier = _which_assignment(request, present, found, launcher)
    assignment = replace(earlier.assignment.with_request(request), paths=found.paths)
    later = list(found.remarks)  # true only of a command that is not refused
    later += left_out(earlier.assignment.paths, found.paths)
    gradebook = named or (roster if earlier is present else None)
    gradebook = gradebook or _remembered_gradebook(assignment, later)
    if request.column and not assignment.gradebook:
        raise UserError("--column names a column of the gradebook, so it needs --gradebook too.")
    if gradebook and (named or request.column) and (assignment.labs or assignment.column):
        gradebook.choose_column(assignment.column, assignment.labs)
    if assignment.labs:
        require_fit(request.points, assignment.points, assignment.labs, assignment.written)
    later += replacements.withdraw(assignment.replacements, request.withdraw, found)

    if earlier is not present:
        inputs = [*paths, *filter(None, [request.gradebook])]
        remarks += _change_over(present, earlier, inputs)
    submissions, in_force = replacements.put_in_force(out, assignment.replacements, found)
    remarks += later + in_force
    return Opened(assignment, earlier, submissions, gradebook)


def _labs_of(submissions: Sequence[Submission], launcher: Launcher) -> list[int]:
    marker = Marker(launcher, 0)
    with closing(
        side_by_side(lambda each: check_submission(each, marker), submissions, launcher)
    ) as checked:
        return common_labs(each.labs for each in checked)


def _which_assignment(
    request: Request, present: Memory, found: Found, launcher: Launcher
) -> Memory:
    """The one in the folder, or one that was set aside there, or a new one."""
    memories = [present] if present.results or present.assignment.paths else []
    for folder in set_aside_folders(request.out):
        with suppress(UserError):  # one that cannot be read stays where it is
            memories.append(recall(folder))
    if not memories:
        return present
    answered = cache(lambda: _labs_of(sample_of(found.submissions), launcher))
    labs = request.labs or (None if request.paths else present.assignment.labs)
    chosen = continued(memories, found.submissions, labs, answered)
    if chosen is not present and not request.paths and not request.labs:
        raise UserError(
            f"{', '.join(map(str, found.paths))} no longer holds the work that was graded in "
            f"{request.out}. Name the right download; to start another assignment, name this one."
        )
    return chosen or (Memory(request.out) if memories[0] is present else present)


def _change_over(present: Memory, wanted: Memory, inputs: Sequence[Path]) -> list[str]:
    out, remarks = present.folder, []
    labs = present.assignment.labs
    place = set_aside(out, labs, inputs)
    if any(place.iterdir()):
        remarks.append(
            f"This is another assignment, or another class. The one that was here "
            f"({lab_names(labs)}) is set aside whole in {place}."
        )
    else:
        place.rmdir()
    if wanted.folder != out:
        bring_back(wanted.folder, out)
        remarks.append(f"This assignment was graded before, and is back from {wanted.folder}.")
    return remarks


def _remembered_gradebook(assignment: Assignment, remarks: list[str]) -> Gradebook | None:
    try:
        return read_gradebook(assignment.gradebook) if assignment.gradebook else None
    except UserError as error:
        remarks.append(f"The gradebook was not filled in. {error}")
        return None


def _require_apart(out: Path, paths: Sequence[Path], gradebook: Path | None) -> None:
    if any(path.resolve() == out.resolve() for path in paths):
        raise UserError("--out must not be the folder of submissions. Choose a new folder.")
    if gradebook and gradebook.resolve() == out.resolve() / "grades.csv":
        raise UserError(
            "The gradebook would be overwritten there. Move it out of the --out folder."
        )
