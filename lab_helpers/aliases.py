"""Keeps the import paths of earlier releases working."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# A released module, and where it is now. What was inside a package has moved with it.
MOVED = {
    "lab_helpers.cli": "lab_grader.cli",
    "lab_helpers.course": "lab_grader.course",
    "lab_helpers.errors": "lab_grader.errors",
    "lab_helpers.files": "lab_grader.files",
    "lab_helpers.grading": "lab_grader",
    "lab_helpers.grading.assignment": "lab_grader",
    "lab_helpers.grading.assignment.memory": "lab_grader.gathering",
    "lab_helpers.grading.results_folder": "lab_grader.grade",
    "lab_helpers.grading.run": "lab_grader.grade",
    "lab_helpers.grading.running": "lab_grader.runner",
    "lab_helpers.grading.running.launching": "lab_grader.runner.launcher",
    "lab_helpers.checks.lab00_start": "lab_helpers.labs.lab00_start.checks",
    "lab_helpers.checks.lab01_golden": "lab_helpers.labs.lab01_golden.checks",
    "lab_helpers.checks.lab02_newton": "lab_helpers.labs.lab02_newton.checks",
    "lab_helpers.checks.lab03_secant": "lab_helpers.labs.lab03_secant.checks",
    "lab_helpers.checks.lab04_backtracking": "lab_helpers.labs.lab04_backtracking.checks",
    "lab_helpers.checks.lab05_elimination": "lab_helpers.labs.lab05_elimination.checks",
    "lab_helpers.checks.lab06_bracketing": "lab_helpers.labs.lab06_bracketing.checks",
    "lab_helpers.checks.lab07_brent": "lab_helpers.labs.lab07_brent.checks",
    "lab_helpers.checks.lab08_line_searches": "lab_helpers.labs.lab08_line_searches.checks",
    "lab_helpers.checks.lab09_fitting": "lab_helpers.labs.lab09_fitting.checks",
    "lab_helpers.checks.lab10_guarantees": "lab_helpers.labs.lab10_guarantees.checks",
    "lab_helpers.display.backtracking": "lab_helpers.labs.lab04_backtracking.figures",
    "lab_helpers.display.blind_search": "lab_helpers.labs.lab01_golden.game",
    "lab_helpers.display.bracketing": "lab_helpers.labs.lab06_bracketing.figures",
    "lab_helpers.display.contours": "lab_helpers.display.slices",
    "lab_helpers.display.descent": "lab_helpers.labs.lab08_line_searches.descent_figures",
    "lab_helpers.display.elimination": "lab_helpers.labs.lab05_elimination.figures",
    "lab_helpers.display.fitting": "lab_helpers.labs.lab09_fitting.figures",
    "lab_helpers.display.golden": "lab_helpers.labs.lab01_golden.figures",
    "lab_helpers.display.guarantees": "lab_helpers.labs.lab10_guarantees.figures",
    "lab_helpers.display.interpolation": "lab_helpers.labs.lab07_brent.figures",
    "lab_helpers.display.line_searches": "lab_helpers.labs.lab08_line_searches.figures",
    "lab_helpers.display.newton": "lab_helpers.labs.lab02_newton.figures",
    "lab_helpers.display.own_interval": "lab_helpers.labs.lab01_golden.own_interval",
    "lab_helpers.display.probe_game": "lab_helpers.labs.lab05_elimination.game",
    "lab_helpers.display.secant": "lab_helpers.labs.lab03_secant.figures",
    "lab_helpers.display.start": "lab_helpers.labs.lab00_start.figures",
    "lab_helpers.tasks.notebook": "lab_helpers.tasks.selfcheck",
    "lab_helpers.tasks.lab00_start": "lab_helpers.labs.lab00_start.tasks",
    "lab_helpers.tasks.lab01_golden": "lab_helpers.labs.lab01_golden.tasks",
    "lab_helpers.tasks.lab02_newton": "lab_helpers.labs.lab02_newton.tasks",
    "lab_helpers.tasks.lab03_secant": "lab_helpers.labs.lab03_secant.tasks",
    "lab_helpers.tasks.lab04_backtracking": "lab_helpers.labs.lab04_backtracking.tasks",
    "lab_helpers.tasks.lab05_elimination": "lab_helpers.labs.lab05_elimination.tasks",
    "lab_helpers.tasks.lab06_bracketing": "lab_helpers.labs.lab06_bracketing.tasks",
    "lab_helpers.tasks.lab07_brent": "lab_helpers.labs.lab07_brent.tasks",
    "lab_helpers.tasks.lab08_line_searches": "lab_helpers.labs.lab08_line_searches.tasks",
    "lab_helpers.tasks.lab09_fitting": "lab_helpers.labs.lab09_fitting.tasks",
    "lab_helpers.tasks.lab10_guarantees": "lab_helpers.labs.lab10_guarantees.tasks",
}


def _new_name(name: str) -> str | None:
    for old, new in sorted(MOVED.items(), reverse=True):  # a module before its package
        if name == old or name.startswith(f"{old}."):
            return new + name.removeprefix(old)
    return None


class AliasImporter:
    """Answers an import of a released name with the module that has taken its place."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        new_name = _new_name(name)
        if new_name is None:
            return None
        return ModuleSpec(name, self, loader_state=new_name)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__
        sys.modules[module.__name__] = importlib.import_module(module.__spec__.loader_state)
