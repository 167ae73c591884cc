"""The command that opens the marking page."""

import contextlib
import os
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lab_grader.errors import UserError

if TYPE_CHECKING:
    from lab_grader.course.model_answers import ModelAnswer

commands = typer.Typer()


@commands.command()
def mark(
    folder: Annotated[Path, typer.Argument(help="The --out folder of `labs grade`.")],
    launch: Annotated[bool, typer.Option(help="Open the page in your browser.")] = True,
    solutions: Annotated[
        Path | None, typer.Option(help="The course's solutions/, for model answers and rubrics.")
    ] = None,
    marker: Annotated[str, typer.Option(help="Your name, beside your marks.")] = "",
    merge: Annotated[
        list[Path] | None, typer.Option(help="Another marker's copy of the folder, to take in.")
    ] = None,
) -> None:
    """Mark the written answers and plots of a graded class, in your browser."""
    import asyncio
    import threading
    import webbrowser

    from lab_grader.desk.server import serve
    from lab_grader.desk.sitting import Sitting

    sitting = Sitting(folder, _model_answers(solutions, folder), marker)
    for copy in merge or ():
        print(f"New files of marks from {copy}: {sitting.merge(copy)}.")

    def on_ready(address: str) -> None:
        print(f"The marking page is at {address}")
        print("Each mark is saved as you give it. Press Ctrl+C to stop.", flush=True)
        if launch:  # a browser may not return until it is closed
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    with contextlib.suppress(KeyboardInterrupt):
        asyncio.run(serve(sitting, partial(_grade_again, folder), on_ready))


def _model_answers(solutions: Path | None, folder: Path) -> "dict[str, ModelAnswer]":
    """From the folder named, or else from a course around here, the results or this package."""
    from lab_grader.course.model_answers import read_model_answers

    if solutions:
        return read_model_answers(solutions)
    for start in (Path.cwd(), folder.resolve(), Path(__file__).resolve()):
        for course in (start, *start.parents):
            with contextlib.suppress(UserError, OSError):
                return read_model_answers(course / "solutions")
    return {}


def _grade_again(folder: Path, written: str) -> str:
    """In a process of its own, exactly as the instructor's command would."""
    command = [sys.executable, "-m", "lab_helpers", "grade", f"--out={folder.resolve()}"]
    if written.strip():
        command.append(f"--written={written.strip().replace(',', '.')}")
    plain = os.environ | {"PYTHONIOENCODING": "utf-8", "NO_COLOR": "1", "COLUMNS": "90"}
    plain.pop("FORCE_COLOR", None)
    done = subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        env=plain,
        cwd=Path(__file__).parents[2],  # -m imports from here, so it must hold no student's file
    )
    if done.returncode:
        cause = done.stderr.strip().removeprefix("labs: ")
        raise UserError(f"Not finished, but your marks are kept. {cause}")
    print(done.stdout, end="", flush=True)
    return done.stdout
