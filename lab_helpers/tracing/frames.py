"""Whose code a frame is running."""

import os
import re
import sys
from types import FrameType

import numpy

# The modules that hold each method's rule for one iteration, by their present and released names.
LAB_CHECKS = re.compile(r"lab_helpers\.(labs\.\w+\.checks|checks\.lab\d\d)")
_LIBRARIES = (os.path.dirname(os.__file__), os.path.dirname(numpy.__path__[0]), "<frozen")


def module_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__"))


def is_ours(frame: FrameType) -> bool:
    return module_of(frame).startswith(("lab_helpers.", "lab_grader."))


def is_students(frame: FrameType) -> bool:
    file = frame.f_code.co_filename
    return not (is_ours(frame) or file.startswith(_LIBRARIES) or "site-packages" in file)


def callers(outermost: FrameType, skip: int = 0) -> list[FrameType]:
    """The frames from the one that asks to `outermost`, less the first `skip`."""
    frames = []
    frame: FrameType | None = sys._getframe(1 + skip)
    while frame is not None and frame is not outermost:
        frames.append(frame)
        frame = frame.f_back
    return frames
