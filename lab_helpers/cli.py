"""The `labs` command. Each subcommand imports what it needs, so that all of them start quickly."""

import io
import json
import os
import re
import secrets
import signal
import sys
from collections.abc import Collection
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from lab_helpers import workspace
from lab_helpers.errors import UserError
from lab_helpers.files import printable
from lab_helpers.grading import sandbox
from lab_helpers.grading.launching import Launcher

app = typer.Typer(
    help="Labs on one-dimensional optimization: do them, check them, grade them.",
    add_completion=False,
    pretty_exceptions_enable=False,
)

Labs = Annotated[str | None, typer.Option("--lab", help="Lab numbers, such as 1,2 or 1-4.")]
Seed = Annotated[int | None, typer.Option(help="Chooses the problems that the checks make up.")]
Folder = Annotated[Path | None, typer.Argument(help="Your folder of labs: this one, or my-labs.")]
Portable = Annotated[
    bool,
    typer.Option("--portable", help="Run as on Windows and macOS: slower, and less protected."),
]


@app.command()
def start(
    folder: Folder = None,
    launch: Annotated[bool, typer.Option(help="Open JupyterLab.")] = True,
) -> None:
    """Copy the labs to your own folder, never over your work, and open JupyterLab there."""
    folder = folder or workspace.usual_folder()
    copied = workspace.copy_missing(folder)
    print(f"Your labs are in {folder.resolve()} ({len(copied)} newly copied).", flush=True)
    if launch:
        workspace.launch(folder)


@app.command()
def check(
    file: Annotated[
        Path, typer.Argument(help="A notebook, a script, or one student's folder or zip.")
    ],
    lab: Labs = None,
    seed: Seed = 0,
    as_json: Annotated[bool, typer.Option("--json", help="Print the marks as JSON.")] = False,
    portable: Portable = False,
) -> None:
    """Grade one file as the instructor will. Exits with 0 for full marks and 1 for less."""
    with _launcher(1, portable) as launcher:
        from lab_helpers import terminal
        from lab_helpers.grading.batch import grade_one
        from lab_helpers.grading.storage import student_json

        student = grade_one(file, _graded_labs(lab), seed or 0, launcher)
    if as_json:
        print(json.dumps(student_json(student), indent=1))
    else:
        terminal.show_student(student)
    if not student.max_score or student.score != student.max_score:
        raise typer.Exit(1)


@app.command()
def progress(folder: Folder = None) -> None:
    """Show your points in every lab, and what is ready to hand in."""
    with _launcher(1, portable=False) as launcher:
        from lab_helpers import terminal
        from lab_helpers.grading.batch import grade_own_folder

        terminal.show_progress(grade_own_folder(folder or workspace.usual_folder(), launcher))


@app.command()
def grade(
    paths: Annotated[list[Path], typer.Argument(help="Files, folders, or an LMS download.")],
    out: Annotated[Path, typer.Option(help="The folder for the results.")],
    lab: Labs = None,
    seed: Seed = None,
    jobs: Annotated[int | None, typer.Option(min=1, max=64, help="Files to run at once.")] = None,
    gradebook: Annotated[
        Path | None, typer.Option(help="A Canvas or Moodle export to fill in.")
    ] = None,
    column: Annotated[
        str | None, typer.Option(help="The gradebook's column for these marks.")
    ] = None,
    portable: Portable = False,
) -> None:
    """Grade a class. Running it again into the same folder runs only what has changed."""
    if column and not gradebook:
        raise UserError("--column names a column of the gradebook, so it needs --gradebook too.")
    # Started first, so that it warms up while this process loads its own modules.
    with _launcher(jobs or min(os.cpu_count() or 1, 8), portable) as launcher:
        from lab_helpers import terminal
        from lab_helpers.grading.batch import Request, grade_class

        request = Request(paths, out, _graded_labs(lab), seed, gradebook, column)
        with terminal.progress_bar() as on_progress:
            graded = grade_class(request, launcher, on_progress)
    terminal.show_class(graded, out)


@app.command()
def gradescope(
    lab: Annotated[str, typer.Option(help="Lab numbers, such as 1,2 or 1-4.")],
    out: Annotated[Path, typer.Option(help="The zip to write.")] = Path("autograder.zip"),
    seed: Seed = None,
) -> None:
    """Pack an autograder to upload to Gradescope."""
    from lab_helpers.checks import graded_labs
    from lab_helpers.grading.gradescope import pack

    labs = _graded_labs(lab) or []
    if out.suffix.lower() != ".zip":
        raise UserError(f"--out must name a .zip file, not {out}.")
    pack(out, labs, secrets.randbelow(10**6) if seed is None else seed)
    points = sum(each.points for number in labs for each in graded_labs()[number].exercises)
    print(f"Wrote {out}. Set the assignment's autograder points to {points:g}.")


@app.command()
def build(
    check: Annotated[
        bool, typer.Option("--check", help="Only report what is out of date.")
    ] = False,
    lab: Labs = None,
) -> None:
    """Regenerate notebooks/ from solutions/."""
    from lab_helpers import authoring

    course, labs = _course(lab)
    stale = authoring.build(course, labs, write=not check)
    for path in stale:
        print("Out of date:" if check else "Wrote", path.relative_to(course).as_posix())
    if not stale:
        print("notebooks/ is up to date.")
    elif check:
        raise typer.Exit(1)


@app.command()
def rerun(
    update: Annotated[bool, typer.Option("--update", help="Store fresh outputs instead.")] = False,
    lab: Labs = None,
) -> None:
    """Run the solutions and the student notebooks under nbval."""
    from lab_helpers import authoring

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


def _launcher(jobs: int, portable: bool) -> Launcher:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a kill tidies up too
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle threads would spin on busy cores
    return Launcher(jobs, {"fork", *sandbox.LINUX_MECHANISMS} if portable else ())


def _course(lab: str | None) -> tuple[Path, list[int] | None]:
    from lab_helpers import authoring

    course = authoring.find_course(Path.cwd())
    return course, _numbers(lab, [int(each.name[:2]) for each in authoring.lab_scripts(course)])


def _graded_labs(lab: str | None) -> list[int] | None:
    from lab_helpers.checks import graded_labs

    return _numbers(lab, graded_labs())


def _numbers(text: str | None, known: Collection[int]) -> list[int] | None:
    if text is None:
        return None
    wanted: set[int] = set()
    for part in text.split(","):
        span = re.fullmatch(r"\s*(\d{1,2})(?:-(\d{1,2}))?\s*", part)
        numbers = range(int(span[1]), int(span[2] or span[1]) + 1) if span else ()
        if not numbers or not set(numbers) <= set(known):
            raise UserError(f"--lab takes numbers from {min(known)} to {max(known)}, not {text!r}.")
        wanted.update(numbers)
    return sorted(wanted)


def main() -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a name may not fit the terminal's encoding
            stream.reconfigure(errors="backslashreplace")
    try:
        status = app(sys.argv[1:] or ["--help"], prog_name="labs", standalone_mode=False)
    except UserError as error:
        _fail(str(error))
    except BrokenPipeError:
        os._exit(1)
    except OSError as error:
        path = error.filename2 or error.filename or "A file"
        _fail(f"{path} cannot be used: {error.strerror or error}.")
    except (typer.Abort, KeyboardInterrupt):
        status = 130
    except Exception as error:
        if not hasattr(error, "format_message"):  # Typer does not export its usage error's class
            raise
        _fail(f"{error.format_message()} See `labs --help`.")
    if status == 130:
        _fail("Stopped. Run the same command again to finish.", 130)
    sys.exit(status or 0)


def _fail(message: str, status: int = 2) -> NoReturn:
    print(f"labs: {printable(' '.join(message.splitlines()))}", file=sys.stderr)
    sys.exit(status)
