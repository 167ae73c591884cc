"""The commands for whoever edits the labs."""

from pathlib import Path
from typing import Annotated

import typer

from lab_grader.cli.options import Labs, lab_numbers
from lab_grader.errors import UserError

commands = typer.Typer()


@commands.command()
def build(
    check: Annotated[
        bool, typer.Option("--check", help="Only report what is out of date.")
    ] = False,
    lab: Labs = None,
) -> None:
    """Regenerate notebooks/ from solutions/."""
    from lab_grader.course import authoring

    course, labs = _course(lab)
    stale = authoring.build(course, labs, write=not check)
    for path in stale:
        print("Out of date:" if check else "Wrote", path.relative_to(course).as_posix())
    if not stale:
        print("notebooks/ is up to date.")
    elif check:
        raise typer.Exit(1)


@commands.command()
def rerun(
    update: Annotated[bool, typer.Option("--update", help="Store fresh outputs instead.")] = False,
    lab: Labs = None,
) -> None:
    """Run the solutions and the student notebooks under nbval."""
    from lab_grader.course import authoring

    course, labs = _course(lab)
    if update:
        authoring.build(course, labs)
        for script in authoring.lab_scripts(course, labs):
            authoring.refresh_outputs(script)
            print(f"Stored the outputs of solutions/{script.stem}.ipynb")
    elif authoring.build(course, labs, write=False):
        raise UserError("The notebooks are out of date. Run `labs build` first.")
    elif not authoring.rerun(course, labs):
        raise typer.Exit(1)


def _course(lab: str | None) -> tuple[Path, list[int] | None]:
    from lab_grader.course import authoring

    course = authoring.find_course(Path.cwd())
    return course, lab_numbers(lab, [int(each.name[:2]) for each in authoring.lab_scripts(course)])
