"""The heavy libraries are loaded before a student's code or not at all, and so cost it no limit."""

import contextlib
import importlib
import os
import sys
from typing import Any

from lab_grader.running.job import HEAVY_LIBRARIES, WANTS_LIBRARIES


def load_heavy() -> None:
    for library in ("scipy.optimize", "scipy.constants", "autograd"):
        with contextlib.suppress(ImportError):
            importlib.import_module(library)


def exit_on_heavy_import() -> None:
    """The grader then starts the file again, in a process that has them."""
    sys.meta_path.insert(0, _Tripwire())


class _Tripwire:
    def find_spec(self, name: str, *_: Any) -> None:
        if name in HEAVY_LIBRARIES:
            os._exit(WANTS_LIBRARIES)
