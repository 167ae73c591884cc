"""The `labs` command. Each subcommand imports what it needs, so that all of them start quickly."""

import gc
import io
import os
import sys
from typing import Annotated, NoReturn

import typer

from lab_grader.cli import authoring, grading, marking, release, student
from lab_grader.errors import UserError
from lab_helpers.wording import printable

app = typer.Typer(
    help="Labs on one-dimensional optimization: do them, check them, grade them.",
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.add_typer(student.commands)
app.add_typer(grading.commands)
app.add_typer(marking.commands)
app.add_typer(authoring.commands)
app.add_typer(release.commands)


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
