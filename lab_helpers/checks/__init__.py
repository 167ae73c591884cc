"""The exercises. Each `labNN_*` module here defines one lab's `TITLE` and `EXERCISES`."""

import importlib
import pkgutil
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from lab_helpers.checks.model import Exercise


@dataclass(frozen=True)
class Lab:
    number: int
    title: str
    exercises: Sequence[Exercise]


@cache
def labs() -> dict[int, Lab]:
    """Every lab, in order."""
    found = {}
    for name in sorted(entry.name for entry in pkgutil.iter_modules(__path__)):
        if name.startswith("lab") and name[3:5].isdigit():
            module = importlib.import_module(f"{__name__}.{name}")
            number = int(name[3:5])
            found[number] = Lab(number, module.TITLE, module.EXERCISES)
    return found


@cache
def graded_labs() -> dict[int, Lab]:
    """The labs that carry points."""
    return {n: lab for n, lab in labs().items() if any(each.points for each in lab.exercises)}


@cache
def exercises() -> dict[str, Exercise]:
    """Every exercise by the name of its function, in the order of the course."""
    return {exercise.name: exercise for lab in labs().values() for exercise in lab.exercises}
