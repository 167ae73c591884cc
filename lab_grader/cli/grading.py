"""The commands that grade a class."""

import os
import secrets
from pathlib import Path
from typing import Annotated

import typer

from lab_grader.cli.launcher import launcher_for
from lab_grader.cli.options import Labs, PointsOption, Portable, Seed, chosen_labs
from lab_grader.cli.wildcards import matching_path, matching_paths
from lab_grader.errors import UserError

commands = typer.Typer()


@commands.command()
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
            metavar="ID", help="Grade this student's own work again, not its replacement."
        ),
    ] = None,
    portable: Portable = False,
) -> None:
    """Grade a class. The folder remembers the rest, so --out alone repeats the last run."""
    # Started first, so that it warms up while this process loads its own modules.
    with launcher_for(jobs or min(os.cpu_count() or 1, 8), portable) as launcher:
        from lab_grader.assignment.memory import Request
        from lab_grader.cli import class_summary, terminal
        from lab_grader.marks.scheme import amount, read_points
        from lab_grader.results_folder import Told
        from lab_grader.run import grade_class

        worth = None if written is None else amount(written, "--written")
        request = Request(
            paths or [], out, chosen_labs(lab), seed, gradebook, column,
            worth, read_points(points or []), withdraw or [],
        )  # fmt: skip
        told = Told()
        try:
            with terminal.progress_bar() as on_progress:
                grade_class(request, launcher, on_progress, told)
        finally:
            class_summary.show_class(told, out)


@commands.command()
def totals(
    folders: Annotated[
        list[Path], typer.Argument(help="The term's results folders.", callback=matching_paths)
    ],
    out: Annotated[Path, typer.Option(help="The sheet to write.")] = Path("totals.csv"),
) -> None:
    """Add up several assignments in one sheet."""
    from lab_grader.cli.terminal import say
    from lab_grader.outputs.totals import write_totals

    for line in write_totals(folders, out):
        say(line)


@commands.command()
def gradescope(
    lab: Annotated[str, typer.Option(help="Lab numbers, such as 1,2 or 1-4.")],
    out: Annotated[Path, typer.Option(help="The zip to write.")] = Path("autograder.zip"),
    seed: Seed = None,
    points: PointsOption = None,
) -> None:
    """Pack an autograder to upload to Gradescope."""
    from lab_grader.gradescope import pack
    from lab_grader.marks import scheme

    labs, own = chosen_labs(lab) or [], scheme.read_points(points or [])
    if out.suffix.lower() != ".zip":
        raise UserError(f"--out must name a .zip file, not {out}.")
    scheme.require_fit(own, own, labs)
    own = scheme.within(own, labs)
    pack(out, labs, secrets.randbelow(10**6) if seed is None else seed, own)
    print(f"Wrote {out}. Set the assignment's autograder points to {scheme.maximum(labs, own):g}.")
