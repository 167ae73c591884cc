"""The paths that a run grades: those that are named, those that are remembered, or both."""

from collections.abc import Callable, Sequence
from pathlib import Path

from lab_grader.assignment.memory import Memory, Request
from lab_grader.assignment.sameness import labs_answered_in
from lab_grader.errors import UserError
from lab_grader.intake.finding import is_download, single_file
from lab_grader.records import Submission


def paths_to_grade(
    request: Request, present: Memory, labs_of: Callable[[list[Submission]], list[int]]
) -> list[Path]:
    """Files that are named alone go with the remembered download, if they answer its labs."""
    remembered, labs = present.assignment.paths, present.assignment.labs

    def are_replacements(paths: Sequence[Path]) -> bool:
        if any(is_download(path, present.students) for path in paths):
            return False
        # A folder that has gone is known by its lack of a suffix.
        if not any(is_download(path) or not path.suffix for path in remembered):
            return False
        if request.labs and set(request.labs).isdisjoint(labs):
            return False
        answered = set(labs_of([single_file(path) for path in paths]))
        return not answered or not answered.isdisjoint({*labs_answered_in(present), *labs})

    named: list[Path] = []
    for path in request.paths:  # a new folder of replacement files stands for those files
        files = [] if path.resolve() in remembered else sorted(path.glob("[!.]*"))
        named += files if _are_a_few_of(present, files) and are_replacements(files) else [path]

    if not remembered and (not named or _are_a_few_of(present, named)):
        why = (
            "was written by an earlier release, which kept no paths"
            if present.results
            else "remembers no run"
        )
        command = " ".join(map(str, ["labs grade PATH", *named, "--out", request.out]))
        raise UserError(f"{request.out} {why}. Name the submissions: {command}")
    if named and not are_replacements(named):
        return named
    if gone := [path for path in remembered if not path.exists()]:
        raise UserError(
            f"{request.out} was graded from {gone[0]}, which is gone. Name it where it is now."
        )
    return [*remembered, *named]


def left_out(before: Sequence[Path], now: Sequence[Path]) -> list[str]:
    """A remark if the command only repeats some of the last run's downloads."""
    kept = {path.resolve() for path in now}
    if not kept < set(before):
        return []
    names = ", ".join(path.name for path in before if path not in kept)
    return [f"The last run also graded {names}, which no longer counts. Name it to have it back."]


def _are_a_few_of(memory: Memory, paths: Sequence[Path]) -> bool:
    """Whether these are files with the ids of under half of the folder's students."""
    students = memory.students
    few = 0 < 2 * len(paths) < len(students)
    return few and all(path.is_file() and path.stem in students for path in paths)
