"""Callbacks that expand `*`, `?` and `~`, which the shells of Windows leave to each program."""

import glob
import os
from pathlib import Path

from lab_grader.errors import UserError


def matching_paths(patterns: list[Path] | None) -> list[Path]:
    return [path for pattern in patterns or [] for path in _matches(pattern)]


def matching_path(pattern: Path | None) -> Path | None:
    if pattern is None:
        return None
    first, *others = _matches(pattern)
    if others:
        raise UserError(f"{pattern} matches {len(others) + 1} files or folders. Name just one.")
    return first


def _matches(pattern: Path) -> list[Path]:
    if os.path.lexists(pattern):
        return [pattern]
    text = os.path.expanduser(pattern)
    # On Windows a bracket is an ordinary character, and common in the names of downloads.
    return [Path(each) for each in sorted(glob.glob(text.replace("[", "[[]"))) or [text]]
