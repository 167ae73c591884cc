"""Checks of the tasks: the short computations and plots between the exercises."""

import importlib
from functools import cache

from lab_helpers.labs import packages
from lab_helpers.tasks.model import Task


@cache
def all_tasks() -> dict[str, Task]:
    """The `TASKS` of each lab's `tasks` module, by name."""
    modules = [importlib.import_module(f"{package}.tasks") for package in packages().values()]
    return {task.name: task for module in modules for task in module.TASKS}
