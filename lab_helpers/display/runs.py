"""Runs a student's function for a figure. Where there is nothing to draw, a Notice says why."""

from typing import Any

from lab_helpers.checks.rules import crash, number, read_triple
from lab_helpers.display.output import Function, Notice
from lab_helpers.tracing import Run, record

BUDGET = 5_000
FAR = 1e12  # points beyond this cannot be drawn


def watch(function: Function, *args: Any, budget: int = BUDGET) -> Run:
    """Record a run. One that went wrong after some calls is returned: they are worth seeing."""
    if not callable(function):
        raise Notice("This needs your function itself. Has its name been used for something else?")
    run = record(function, *args, budget=budget)
    if run.raised(NotImplementedError) and not run.calls:
        name = getattr(function, "__name__", "the function")
        raise Notice(f"This will show your `{name}` at work. Write it above, then run this again.")
    if run.raised(NotImplementedError):
        raise Notice(f"Your function uses a piece that is not written yet: {run.error_line}.")
    if run.error and not run.calls:
        raise Notice(crash(run).message)
    return run


def require_calls(run: Run, name: str) -> Run:
    if not run.count(name):
        raise Notice(f"Your function never called the `{name}` that it was given: nothing to draw.")
    return run


def points_to_draw(run: Run, name: str = "f") -> list[float]:
    """Where it evaluated `name`, in order."""
    points = [x for x in require_calls(run, name).points(name) if abs(x) < FAR]
    if not points:
        raise Notice(f"Your function evaluated `{name}` at no point that can be drawn.")
    return points


def lacks(run: Run, what: str) -> Notice:
    return Notice(crash(run).message if run.error else f"Your function {what}.")


def returned_x(run: Run) -> float:
    x = read_triple(run.result).x
    if x is None:
        raise lacks(run, "returned no x")
    return x


def returned_number(run: Run, what: str) -> float:
    value = number(run.result)
    if value is None or not abs(value) < FAR:
        raise lacks(run, f"returned no {what} that can be drawn")
    return value


def error_title(run: Run) -> str:
    return f"Your function stopped with {run.error}; run the check for details"
