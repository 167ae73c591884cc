"""`check`, as a student calls it in a notebook."""

import os
import sys
from collections.abc import Callable
from typing import Any

from lab_helpers.checks import exercises
from lab_helpers.checks.engine import examine
from lab_helpers.checks.model import Mistake
from lab_helpers.checks.scoring import score
from lab_helpers.display.card import ReportCard
from lab_helpers.tracing import Runaway
from lab_helpers.tracing.dependencies import package_warnings
from lab_helpers.tracing.patience import OutOfPatience, patience


def check(function: Callable[..., Any], name: str | None = None, seed: int = 0) -> ReportCard:
    """Watch `function` work on made-up problems, and show a report card.

    `name` is the exercise, if the function is called something else. Another `seed` gives other
    numbers; grading is this same check with a seed that you have not seen.
    """
    if not callable(function):
        raise TypeError(
            f"check needs the function itself, not a {type(function).__name__}: write "
            "check(golden_section), with no quotes and no arguments after the name."
        )
    own_name = _name_of(function, sys._getframe(1).f_globals)
    name = name or own_name
    if name not in exercises():
        raise ValueError(
            f"There is no exercise called {name!r}. Say which one this answers, as in "
            f'check(mine, "secant1d"). The exercises are: {", ".join(exercises())}.'
        )
    try:
        # In a fit, the objective is the student's own, so a long loop need never call ours.
        with patience(stop_spinning=not exercises()[name].allows_scipy):
            result = examine(name, function, seed)
    except (OutOfPatience, Runaway):
        result = score(exercises()[name], [Mistake("endless-loop", str(OutOfPatience()))])
    notes = [*result.notes, *package_warnings(function)]
    evidence = result.evidence
    if evidence and own_name.isidentifier():  # so that the call is one that the student can make
        evidence = evidence._replace(call=evidence.call.replace(name, own_name, 1))
    card = ReportCard(**{**vars(result), "notes": notes, "evidence": evidence})
    # Set while solutions are rerun. A function under another name may be wrong on purpose.
    if os.environ.get("LABS_STRICT") and not card.passed and own_name == name:
        raise AssertionError(str(card))
    card._ipython_display_()
    return card


def _name_of(function: Callable[..., Any], namespace: dict[str, Any]) -> str:
    """A decorator may have hidden the name, which the notebook still knows it by."""
    name = getattr(function, "__name__", "")
    if name in exercises():
        return name
    return next((each for each in exercises() if namespace.get(each) is function), name)
