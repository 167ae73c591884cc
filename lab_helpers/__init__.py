"""Checks, plots and grading for the labs on one-dimensional optimization."""

import sys
from typing import TYPE_CHECKING, Any

from lab_helpers.aliases import AliasImporter

if TYPE_CHECKING:
    from lab_helpers.selfcheck import check
    from lab_helpers.tasks.selfcheck import check_task

__all__ = ["check", "check_task", "read_only"]

sys.meta_path.insert(0, AliasImporter())


def read_only(*arrays: Any) -> None:
    """Make a lab's given arrays refuse `+=`, which would change them for every later cell."""
    for array in arrays:
        array.setflags(write=False)


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `labs --help` does not wait for NumPy.
    if name == "check":
        from lab_helpers.selfcheck import check

        return check
    if name == "check_task":
        from lab_helpers.tasks.selfcheck import check_task

        return check_task
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
