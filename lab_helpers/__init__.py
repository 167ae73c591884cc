"""Checks, plots and grading for the labs on one-dimensional optimization."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lab_helpers.selfcheck import check

__all__ = ["check"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `labs --help` does not wait for NumPy.
    if name == "check":
        from lab_helpers.selfcheck import check

        return check
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
