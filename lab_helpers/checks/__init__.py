"""Checks of the exercises. Each lab's `checks` module lists its own, in `EXERCISES`."""

import importlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from lab_helpers.checks.model import Exercise
from lab_helpers.labs import packages


@dataclass(frozen=True)
class Lab:
    number: int
    title: str
    exercises: Sequence[Exercise]


@cache
def lab(number: int) -> Lab:
    """One lab, without loading the others."""
    package = packages()[number]
    title = importlib.import_module(package).TITLE
    return Lab(number, title, importlib.import_module(f"{package}.checks").EXERCISES)


@cache
def labs() -> dict[int, Lab]:
    """Every lab, in order."""
    return {number: lab(number) for number in packages()}


@cache
def graded_labs() -> dict[int, Lab]:
    """The labs that carry points."""
    return {n: lab for n, lab in labs().items() if any(each.points for each in lab.exercises)}


@cache
def exercises() -> dict[str, Exercise]:
    """Every exercise by the name of its function, in the order of the course."""
    return {exercise.name: exercise for lab in labs().values() for exercise in lab.exercises}
