"""The command that makes the students' wheel."""

from pathlib import Path

import typer

from lab_grader.errors import UserError

commands = typer.Typer()


@commands.command()
def release() -> None:
    """Raise the version, and build the wheel to give to students."""
    from lab_grader.course import authoring, releasing

    course = authoring.find_course(Path.cwd())
    if authoring.build(course, write=False):
        raise UserError("The notebooks are out of date. Run `labs build` first.")
    wheel = releasing.release(course)
    print(f"Wrote {wheel.relative_to(course).as_posix()}. Post it for your students.")
    print("Its version is now in pyproject.toml: commit that, so that no later release repeats it.")
