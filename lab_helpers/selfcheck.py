"""`check`, as a student calls it in a notebook."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from lab_helpers.checks import exercises
from lab_helpers.checks.engine import examine, score
from lab_helpers.checks.model import Mistake
from lab_helpers.display.card import ReportCard
from lab_helpers.inert import INERT
from lab_helpers.patience import OutOfPatience, patience


def check(function: Callable[..., Any], name: str | None = None, seed: int = 0) -> ReportCard:
    """Watch `function` work on made-up problems, and report on it.

    `name` is the exercise, if the function is called something else. Another `seed` gives other
    problems; grading is this same check with a seed that you have not seen.
    """
    if not callable(function):
        raise TypeError(
            f"check needs the function itself, not a {type(function).__name__}: write "
            "check(golden_section), with no quotes and no arguments after the name."
        )
    name = name or getattr(function, "__name__", "")
    if name not in exercises():
        raise ValueError(
            f"There is no exercise called {name!r}. Say which one this answers, as in "
            f'check(mine, "secant1d"). The exercises are: {", ".join(exercises())}.'
        )
    try:
        with _no_plots(), patience():
            result = examine(name, function, seed)
    except OutOfPatience as stopped:
        result = score(exercises()[name], [Mistake("endless-loop", str(stopped))])
    card = ReportCard(**vars(result))
    # Set while solutions are rerun. A function under another name may be wrong on purpose.
    if os.environ.get("LABS_STRICT") and not card.passed and function.__name__ == name:
        raise AssertionError(str(card))
    return card


@contextmanager
def _no_plots() -> Iterator[None]:
    """A function that plots would otherwise draw a figure for each of the check's many runs."""
    pyplot = vars(sys.modules.get("matplotlib.pyplot", INERT))
    real = {name: value for name, value in pyplot.items() if callable(value) and name.islower()}
    pyplot.update({name: INERT for name in real if not name.startswith("_")})
    try:
        yield
    finally:
        pyplot.update(real)
