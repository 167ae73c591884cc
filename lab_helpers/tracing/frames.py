"""Whose code a frame is running, and whose code a function leans on."""

import os
import sys
from collections.abc import Callable
from types import CodeType, FrameType, FunctionType, ModuleType
from typing import Any

import numpy

RULES = "lab_helpers.labs."  # the modules that hold each method's rule for one pass
_LIBRARIES = (os.path.dirname(os.__file__), os.path.dirname(numpy.__path__[0]), "<frozen")


def module_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__"))


def is_ours(frame: FrameType) -> bool:
    return module_of(frame).startswith(("lab_helpers.", "lab_grader."))


def is_students(frame: FrameType) -> bool:
    file = frame.f_code.co_filename
    return not (is_ours(frame) or file.startswith(_LIBRARIES) or "site-packages" in file)


def leans_on_the_rules(function: Callable[..., Any]) -> bool:
    """Whether the function, or a helper that it names, names a part of a lab's checks."""
    waiting: list[Any] = [function]
    visited = set()
    while waiting:
        value = waiting.pop()
        if id(value) in visited:
            continue
        visited.add(id(value))
        if _home(value).startswith(RULES):
            return True
        if isinstance(value, FunctionType) and not value.__code__.co_filename.startswith(
            _LIBRARIES
        ):
            names = _names(value.__code__)
            if any(name.startswith(RULES) for name in names):  # an import inside it
                return True
            if not _home(value).startswith("lab_helpers."):
                waiting += [value.__globals__[name] for name in names if name in value.__globals__]
    return False


def _home(value: Any) -> str:
    """The module that a value is, or in which it was defined or is kept as a rule."""
    if isinstance(value, ModuleType):
        return str(vars(value).get("__name__"))
    if isinstance(value, FunctionType | type):
        return str(value.__module__)
    if type(value).__module__.startswith("lab_helpers.checks."):
        return RULES
    return ""


def _names(code: CodeType) -> set[str]:
    inner = (_names(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def callers(outermost: FrameType, skip: int = 0) -> list[FrameType]:
    """The frames from the one that asks to `outermost`, less the first `skip`."""
    frames = []
    frame: FrameType | None = sys._getframe(1 + skip)
    while frame is not None and frame is not outermost:
        frames.append(frame)
        frame = frame.f_back
    return frames
