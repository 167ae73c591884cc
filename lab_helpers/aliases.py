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
}


def _new_name(name: str) -> str | None:
    for old, new in MOVED.items():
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
