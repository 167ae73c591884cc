"""The options that several commands share."""

import re
from collections.abc import Collection
from typing import Annotated

import typer

from lab_grader.errors import UserError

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
