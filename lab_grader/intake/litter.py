"""Tells the files that tools leave behind from those that a student meant to hand in."""

from collections.abc import Iterable, Sequence

_LITTER = {
    "__macosx", "__marimo__", "__pycache__", "conda-meta", "desktop.ini", "lab_grader",
    "lab_helpers", "node_modules", "pyvenv.cfg", "site-packages", "thumbs.db",
}  # fmt: skip
_MARKS_AN_ENVIRONMENT = {"pyvenv.cfg", "conda-meta"}
_IN_AN_ENVIRONMENT = {
    "bin", "dlls", "etc", "include", "lib", "lib64", "library", "scripts", "share",
}  # fmt: skip


def is_litter(name: str, in_environment: bool = False) -> bool:
    """`name` is one part of a path. An environment's own folder may hold work beside it."""
    if in_environment and name.lower() in _IN_AN_ENVIRONMENT:
        return True
    return name.startswith((".", "~$")) or name.lower() in _LITTER


def is_environment(names: Iterable[str]) -> bool:
    """Whether a folder with these entries holds a Python environment, under whatever name."""
    return not _MARKS_AN_ENVIRONMENT.isdisjoint(names)


def without_litter(paths: Sequence[tuple[str, ...]]) -> set[tuple[str, ...]]:
    """Of all the paths in an archive, those that are worth reading."""
    environments = {
        path[:depth]
        for path in paths
        for depth in range(max(len(path) - 2, 0), len(path))
        if path[depth] in _MARKS_AN_ENVIRONMENT
    }
    deepest = max(map(len, environments), default=-1)
    return {
        path
        for path in paths
        if path
        and not any(
            is_litter(name, depth <= deepest and path[:depth] in environments)
            for depth, name in enumerate(path)
        )
    }
