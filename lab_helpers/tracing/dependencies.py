"""What an answer takes from outside its notebook: packages, files, or a lab's own checks."""

import dis
import inspect
import os
import sys
from collections.abc import Callable, Iterator
from functools import lru_cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

from lab_helpers.tracing.frames import LAB_CHECKS

_COURSE_PACKAGES = {
    "IPython", "autograd", "ipywidgets", "lab_helpers", "matplotlib", "mpl_toolkits", "numpy",
    "pylab", "scipy",
}  # fmt: skip


def is_everywhere(package: str) -> bool:
    """Whether it comes with Python or with the labs."""
    return package in _COURSE_PACKAGES or package in sys.stdlib_module_names


def package_warning(package: str) -> str:
    return (
        f"Your answer uses `{package}`, which the grader may not have. A progress bar or a printed "
        "table costs nothing, but do the calculation with NumPy or plain Python."
    )


def package_warnings(function: Callable[..., Any]) -> list[str]:
    """A note for each such package, or file of the student's, that `function` can reach."""
    notes = []
    for package in sorted({module.partition(".")[0] for module in modules_reached(function)}):
        if is_everywhere(package) or package in ("", "__main__"):
            continue
        if file := _own_file(package):
            notes.append(f"Your answer uses your own `{file}`. Hand that in with the notebook.")
        else:
            notes.append(package_warning(package))
    return notes


def uses_a_labs_checks(function: Callable[..., Any]) -> bool:
    return any(map(LAB_CHECKS.match, modules_reached(function)))


def modules_reached(function: Callable[..., Any]) -> Iterator[str]:
    """Follows the student's own functions and classes, and stops at anybody else's."""
    values: list[Any] = [function]
    home = getattr(function, "__module__", "")
    seen = set()
    for value in values:
        if id(value) in seen:
            continue
        seen.add(id(value))
        if isinstance(value, ModuleType):
            yield value.__name__
            continue
        owner = value if isinstance(value, FunctionType | type) else type(value)
        module = str(owner.__module__ or "")
        if module in sys.modules:
            yield module
        if wrapped := inspect.getattr_static(value, "__wrapped__", None):  # under a decorator
            values.append(wrapped)
        if module != "__main__" and (module != home or module in sys.modules):
            continue
        if isinstance(value, FunctionType):
            for step in _instructions(value.__code__):
                if step.opname == "IMPORT_NAME":
                    yield step.argval
                elif step.opname == "LOAD_GLOBAL":
                    values.append(value.__globals__.get(step.argval))
        else:
            values += vars(owner).values()


@lru_cache(maxsize=64)
def _instructions(code: CodeType) -> list[dis.Instruction]:
    inner = [each for each in code.co_consts if isinstance(each, CodeType)]
    return [*dis.get_instructions(code), *(step for each in inner for step in _instructions(each))]


def _own_file(package: str) -> str:
    """The file or folder that it was imported from, unless that was installed."""
    module = sys.modules.get(package)
    places = [*getattr(module, "__path__", []), getattr(module, "__file__", None)]
    parts = os.path.normpath(places[0]).split(os.sep) if places[0] else [""]
    return "" if {"site-packages", "dist-packages"}.intersection(parts) else parts[-1]
