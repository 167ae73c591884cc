"""The student's commands."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from lab_grader.cli.launcher import launcher_for
from lab_grader.cli.options import Labs, PointsOption, Portable, Seed, chosen_labs
from lab_grader.cli.wildcards import matching_path
from lab_grader.course import workspace

commands = typer.Typer()

Folder = Annotated[Path | None, typer.Argument(help="Your folder of labs: this one, or my-labs.")]


@commands.command()
def start(
    folder: Folder = None,
    launch: Annotated[bool, typer.Option(help="Open JupyterLab.")] = True,
) -> None:
    """Copy or update the labs in your own folder, never over your work, and open JupyterLab."""
    folder = folder or workspace.usual_folder()
    done = workspace.deliver(folder)
    print(f"Your labs are in {folder.resolve()} ({len(done.copied)} newly copied).")
    for name in done.replaced:
        print(f"Updated {name}, which had no work in it.")
    for own, new in done.beside.items():
        print(f"Kept your {own} as it is. The lab's new version is beside it: {new}")
    if launch:
        if (done.replaced or done.beside) and sys.stdin and sys.stdin.isatty():
            input("Press Enter to open JupyterLab.")  # whose log would scroll the news away
        sys.stdout.flush()
        workspace.launch(folder)


@commands.command()
def check(
    file: Annotated[
        Path,
        typer.Argument(
            help="A notebook, a script, or one student's folder or zip.", callback=matching_path
        ),
    ],
    lab: Labs = None,
    seed: Seed = 0,
    points: PointsOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the marks as JSON.")] = False,
    portable: Portable = False,
) -> None:
    """Grade one file as the instructor will. Exits with 0 for full marks and 1 for less."""
    with launcher_for(1, portable) as launcher:
        from lab_grader.cli import student_marks
        from lab_grader.marks.scheme import read_points
        from lab_grader.outputs.results_json import student_json
        from lab_grader.own_work import grade_one

        own = read_points(points or [])
        student = grade_one(workspace.locate(file), chosen_labs(lab), seed or 0, launcher, own)
    if as_json:
        print(json.dumps(student_json(student), indent=1))
    else:
        student_marks.show_student(student)
    if not student.max_score or student.score != student.max_score:
        raise typer.Exit(1)


@commands.command()
def progress(folder: Folder = None) -> None:
    """Show your points in every lab, and the tasks and questions that are still open."""
    with launcher_for(1, portable=False) as launcher:
        from lab_grader.cli import student_marks
        from lab_grader.own_work import grade_own_folder

        student_marks.show_progress(grade_own_folder(folder or workspace.usual_folder(), launcher))
