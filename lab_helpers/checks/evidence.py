"""Puts the run that failed into words and numbers, for a card to show."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from lab_helpers.checks.model import Arguments, Departure, Evidence, Exercise, Table, Trial, View
from lab_helpers.checks.rules import outcome
from lab_helpers.tracing import Run, Watched
from lab_helpers.wording import show

ROWS_SHOWN = 6
POINTS_DRAWN = 12


def gather(exercise: Exercise, trial: Trial, run: Run, args: Arguments) -> Evidence:
    view = exercise.view(trial, run)
    expected, actual = (
        [float(x) if math.isfinite(x) else math.nan for x in each[:POINTS_DRAWN]]
        for each in (view.due, view.points)
    )
    departure = Departure(view.label, expected, actual) if actual else None
    return Evidence(
        formulas=[repr(each.function) for each in args if isinstance(each, Watched)],
        call=_call(exercise, args),
        outcome=outcome(run),
        table=_table(view) if view.rows else None,
        departure=departure,
        curve=_sampled(view.curve, departure) if view.curve and departure else [],
        printed=str(run.printed),
        variables=_variables(run),
        args=args,
        bound=_sampled(view.bound, departure) if view.bound and departure else [],
    )


def _call(exercise: Exercise, args: Arguments) -> str:
    names = [""] * (len(args) - len(exercise.keywords)) + [f"{k}=" for k in exercise.keywords]
    return f"{exercise.name}({', '.join(name + _argument(arg) for name, arg in zip(names, args))})"


def _argument(value: Any) -> str:
    if isinstance(value, Watched):
        return value.name
    if isinstance(value, np.ndarray):
        return f"np.array([{', '.join(show(each, 8) for each in value.tolist())}])"
    return show(value, 12)


def _table(view: View) -> Table:
    """The rows that lead up to the marked one; or, with none, the first and the last."""
    header, marked = view.header.split(" | "), view.marked
    rows = [[cell if isinstance(cell, str) else show(cell) for cell in row] for row in view.rows]
    gap = ["..."] + [""] * (len(header) - 1)
    if len(rows) <= ROWS_SHOWN:
        return Table(header, rows, marked)
    if marked is None:
        return Table(header, [*rows[:3], gap, *rows[-3:]])
    end = max(marked + 1, ROWS_SHOWN)
    shown = rows[:end] if end == ROWS_SHOWN else [gap, *rows[end - ROWS_SHOWN + 1 : end]]
    if end < len(rows):
        shown.append(gap)
    return Table(header, shown, marked - end + ROWS_SHOWN)


def _sampled(curve: Callable[[Any], Any], departure: Departure) -> list[tuple[float, float]]:
    """The curve over the points that were due, and over those of the run that are near them."""
    actual = list(filter(math.isfinite, departure.actual))
    due = list(filter(math.isfinite, departure.expected)) or actual[:2] or [0.0]
    reach = 2 * (max(due) - min(due)) or 1.0
    near = due + [x for x in actual if min(due) - reach <= x <= max(due) + reach]
    margin = (max(near) - min(near)) / 8 or 1.0
    grid = np.linspace(min(near) - margin, max(near) + margin, 49)
    pairs = [(float(f"{x:.7g}"), float(f"{curve(x):.7g}")) for x in grid]
    return [pair for pair in pairs if all(map(math.isfinite, pair))]


def _variables(run: Run) -> Table | None:
    names = list(dict.fromkeys(name for _, values in run.variables for name in values))
    rows = [
        [str(moment), *(show(values[name]) if name in values else "" for name in names)]
        for moment, values in run.variables
    ]
    return Table(["repetition", *names], rows) if names else None
