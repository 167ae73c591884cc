"""The `labs` command. Each subcommand imports what it needs, so that all of them start quickly."""

import contextlib
import gc
import glob
import io
import json
import os
import re
import secrets
import signal
import subprocess
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from lab_grader import PACKAGE_FOLDERS
from lab_grader.course import workspace
from lab_grader.errors import UserError
from lab_grader.runner import sandbox
from lab_grader.runner.launcher import Launcher
from lab_grader.runner.sandbox import STOP_SIGNALS
from lab_grader.runner.supervisor import self_test
from lab_helpers.wording import printable

if TYPE_CHECKING:
    from lab_grader.course.model_answers import ModelAnswer

app = typer.Typer(
    help="Labs on one-dimensional optimization: do them, check them, grade them.",
    add_completion=False,
    pretty_exceptions_enable=False,
)


Labs = Annotated[str | None, typer.Option("--lab", help="Lab numbers, such as 1,2 or 1-4.")]
Seed = Annotated[int | None, typer.Option(help="Chooses the problems that the checks make up.")]
PointsOption = Annotated[
    list[str] | None,
    typer.Option(
        "--points",
        metavar="NAME=N",
        help="Make an exercise or a task worth N points; 0 drops it. May be repeated.",
    ),
]
Portable = Annotated[
    bool,
    typer.Option("--portable", help="Run as on Windows and macOS: slower, and less protected."),
]


LabsFolder = Annotated[
    Path | None, typer.Argument(help="Your folder of labs: this one, or my-labs.")
]


def matching_paths(patterns: list[Path] | None) -> list[Path]:
    return [path for pattern in patterns or [] for path in _matches(pattern)]


def matching_path(pattern: Path | None) -> Path | None:
    if pattern is None:
        return None
    first, *others = _matches(pattern)
    if others:
        raise UserError(f"{pattern} matches {len(others) + 1} files or folders. Name just one.")
    return first


def _matches(pattern: Path) -> list[Path]:
    if os.path.lexists(pattern):
        return [pattern]
    text = os.path.expanduser(pattern)
    # On Windows a bracket is an ordinary character, and common in the names of downloads.
    return [Path(each) for each in sorted(glob.glob(text.replace("[", "[[]"))) or [text]]


def _show_version(wanted: bool) -> None:
    if wanted:
        from lab_grader.course.releasing import version

        print(f"labs {version()}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and stop.")
    ] = False,
) -> None:
    pass


@app.command()
def start(
    folder: LabsFolder = None,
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


@app.command()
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
        from lab_grader.results import student_json
        from lab_grader.scheme import read_points
        from lab_grader.student import grade_one, show_student

        own = read_points(points or [])
        student = grade_one(workspace.locate(file), chosen_labs(lab), seed or 0, launcher, own)
    if as_json:
        print(json.dumps(student_json(student), indent=1))
    else:
        show_student(student)
    if not student.max_score or student.score != student.max_score:
        raise typer.Exit(1)


@app.command()
def progress(folder: LabsFolder = None, portable: Portable = False) -> None:
    """Show your points in every lab, and the tasks and questions that are still open."""
    with launcher_for(1, portable) as launcher:
        from lab_grader.student import grade_own_folder, show_progress

        show_progress(grade_own_folder(folder or workspace.usual_folder(), launcher))


@app.command()
def grade(
    out: Annotated[Path, typer.Option(help="The folder for the results: one assignment.")],
    paths: Annotated[
        list[Path] | None,
        typer.Argument(help="Files, folders, or an LMS download.", callback=matching_paths),
    ] = None,
    lab: Labs = None,
    seed: Seed = None,
    jobs: Annotated[int | None, typer.Option(min=1, max=64, help="Files to run at once.")] = None,
    gradebook: Annotated[
        Path | None,
        typer.Option(
            help="Your LMS's export of the gradebook, to fill in.", callback=matching_path
        ),
    ] = None,
    column: Annotated[
        str | None, typer.Option(help="The gradebook's column for these marks.")
    ] = None,
    written: Annotated[
        str | None,
        typer.Option(metavar="N", help="Make written work worth N points of the maximum."),
    ] = None,
    points: PointsOption = None,
    withdraw: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ID", help="Take back a student's regrade file, or a download by its name."
        ),
    ] = None,
    rejudge: Annotated[
        bool, typer.Option("--rejudge", help="Take today's checks, even where a stored mark falls.")
    ] = False,
    portable: Portable = False,
) -> None:
    """Grade a class, or add work to it. With --out alone, grade what the folder holds again."""
    # Started first, so that it warms up while this process loads its own modules.
    with launcher_for(jobs or min(os.cpu_count() or 1, 8), portable) as launcher:
        from lab_grader.gathering import Request
        from lab_grader.grade import grade_class
        from lab_grader.records import Summary
        from lab_grader.scheme import amount, read_points
        from lab_grader.terminal import progress_bar, show_class

        worth = None if written is None else amount(written, "--written")
        request = Request(
            paths or [], out, chosen_labs(lab), seed, gradebook, column,
            worth, read_points(points or []), withdraw or [], rejudge,
        )  # fmt: skip
        told = Summary()
        try:
            with progress_bar() as on_progress:
                grade_class(request, launcher, on_progress, told)
        finally:
            show_class(told, out)


@app.command()
def totals(
    folders: Annotated[
        list[Path], typer.Argument(help="The term's results folders.", callback=matching_paths)
    ],
    out: Annotated[Path, typer.Option(help="The sheet to write.")] = Path("totals.csv"),
) -> None:
    """Add up several assignments in one sheet."""
    from lab_grader.terminal import say
    from lab_grader.totals import write_totals

    for line in write_totals(folders, out):
        say(line)


@app.command()
def gradescope(
    lab: Annotated[str, typer.Option(help="Lab numbers, such as 1,2 or 1-4.")],
    out: Annotated[Path, typer.Option(help="The zip to write.")] = Path("autograder.zip"),
    seed: Seed = None,
    points: PointsOption = None,
) -> None:
    """Pack an autograder to upload to Gradescope."""
    from lab_grader.gradescope import pack
    from lab_grader.scheme import maximum, read_points, require_fit, within

    labs, own = chosen_labs(lab) or [], read_points(points or [])
    if out.suffix.lower() != ".zip":
        raise UserError(f"--out must name a .zip file, not {out}.")
    require_fit(own, own, labs)
    own = within(own, labs)
    pack(out, labs, secrets.randbelow(10**6) if seed is None else seed, own)
    print(f"Wrote {out}. Set the assignment's autograder points to {maximum(labs, own):g}.")


@app.command()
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
    portable: Portable = False,
) -> None:
    """Mark the written answers and plots of a graded class, in your browser."""
    import asyncio
    import threading
    import webbrowser

    from lab_grader.marking import MarkingState
    from lab_grader.marking_page import serve

    state = MarkingState(folder, _model_answers(solutions, folder), marker)
    for copy in merge or ():
        print(f"New files of marks from {copy}: {state.merge(copy)}.")
        for path in state.merge_sheets(copy):
            print(
                f"Not used: what was typed in the manual sheet of {copy}. "
                f"It is kept as {path}; copy its marks into manual.csv."
            )
    # A folder that was graded without the sandbox is finished in the same way.
    portable = portable or state.results.get("isolation") == ["limits"]

    def on_ready(address: str) -> None:
        print(f"The marking page is at {address}")
        print("Each mark is saved as you give it. Press Ctrl+C to stop.", flush=True)
        if launch:  # a browser may not return until it is closed
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    with contextlib.suppress(KeyboardInterrupt):
        asyncio.run(serve(state, partial(_grade_again, folder, portable), on_ready))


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


def _grade_again(folder: Path, portable: bool, written: str) -> str:
    """In a process of its own, exactly as the instructor's command would."""
    command = [sys.executable, "-m", "lab_helpers", "grade", f"--out={folder.resolve()}"]
    if portable:
        command.append("--portable")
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
        cwd=Path(PACKAGE_FOLDERS[1]).parent,  # -m imports from here, where no student has a file
    )
    if done.returncode:
        cause = done.stderr.strip().removeprefix("labs: ")
        raise UserError(f"Not finished, but your marks are kept. {cause}")
    print(done.stdout, end="", flush=True)
    return done.stdout


@app.command()
def build(
    check: Annotated[
        bool, typer.Option("--check", help="Only report what is out of date.")
    ] = False,
    lab: Labs = None,
) -> None:
    """Regenerate notebooks/ from solutions/."""
    from lab_grader.course import build as building

    course, labs = _course(lab)
    stale = building.build(course, labs, write=not check)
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
    from lab_grader.course import build as building

    course, labs = _course(lab)
    if update:
        building.build(course, labs)
        for script in building.lab_scripts(course, labs):
            building.refresh_outputs(script)
            print(f"Stored the outputs of solutions/{script.stem}.ipynb")
    elif building.build(course, labs, write=False):
        raise UserError("The notebooks are out of date. Run `labs build` first.")
    elif not building.rerun(course, labs):
        raise typer.Exit(1)


def _course(lab: str | None) -> tuple[Path, list[int] | None]:
    from lab_grader.course import build as building

    course = building.find_course(Path.cwd())
    return course, lab_numbers(lab, [int(each.name[:2]) for each in building.lab_scripts(course)])


@app.command()
def release(lab: Labs = None) -> None:
    """Rerun the labs, raise the version, and build the wheel to give to students."""
    from lab_grader.course import build as building
    from lab_grader.course import releasing

    course, labs = _course(lab)
    labs = labs and [0, *labs]
    if building.build(course, labs, write=False):
        raise UserError("The notebooks are out of date. Run `labs build` first.")
    print("Running each lab that will be shipped. That takes about ten seconds a lab.", flush=True)
    if not building.rerun(course, labs):
        raise UserError("Nothing was released, because a lab fails when it is run: see above.")
    scripts = building.lab_scripts(course, labs)
    wheel = releasing.release(
        course, [course / "notebooks" / f"{each.stem}.ipynb" for each in scripts]
    )
    print(f"Wrote {wheel.relative_to(course).as_posix()}. Post it for your students.")
    print(f"It has Labs {', '.join(str(int(each.name[:2])) for each in scripts)}.")
    print("Its version is now in pyproject.toml: commit that, so that no later release repeats it.")


def chosen_labs(lab: str | None) -> list[int] | None:
    from lab_helpers.checks import graded_labs

    return lab_numbers(lab, graded_labs())


def lab_numbers(text: str | None, known: Collection[int]) -> list[int] | None:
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


@contextmanager
def launcher_for(jobs: int, portable: bool) -> Iterator[Launcher]:
    for each in STOP_SIGNALS:
        if signal.getsignal(each) == signal.SIG_DFL:  # under nohup, a hang-up stays ignored
            signal.signal(each, signal.default_int_handler)  # so that a kill tidies up too
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle threads would spin on busy cores
    gc.set_threshold(20_000)  # reading notebooks makes many objects and few cycles
    with Launcher(jobs, {"fork", *sandbox.LINUX_MECHANISMS} if portable else ()) as launcher:
        self_test(launcher)  # it runs while this process loads its own modules
        yield launcher


def main() -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a name may not fit the terminal's encoding
            stream.reconfigure(errors="backslashreplace")
            if sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ:
                # Redirected, it would be in a code page that lacks most names.
                stream.reconfigure(encoding="utf-8", errors="backslashreplace")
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
    gc.freeze()  # or Python would search everything for garbage on its way out
    sys.exit(status or 0)


def _fail(message: str, status: int = 2) -> NoReturn:
    print(f"labs: {printable(' '.join(message.splitlines()))}", file=sys.stderr)
    sys.exit(status)
