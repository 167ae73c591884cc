"""Holding a results folder for one run, and setting its assignment aside."""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from lab_grader.errors import UserError
from lab_grader.marks.manual_sheet import sheets_in

EARLIER = "earlier"
_LOCK = ".lock"
_MOVING = ".moving"  # what is in here goes back, unless the move is finished
_ASSIGNMENTS_OWN = (
    *("results.json", "assignment.json", "grades.csv", "history.csv", "report.html", "upload.*"),
    *("grades.xlsx", "feedback", "feedback.zip", "replacements", "edited", "marking"),
    *(".answers", ".verdicts"),
)


@contextmanager
def held(out: Path) -> Iterator[None]:
    """One run at a time. The system lets go of the lock if the run is killed."""
    if out.exists() and not out.is_dir():
        raise UserError(f"--out must be a folder, but {out} is a file.")
    new = [folder for folder in (out, *out.parents) if not folder.exists()]
    out.mkdir(parents=True, exist_ok=True)
    lock = FileLock(out / _LOCK)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise UserError(f"Another run is using {out}. Try again when it has finished.") from None
    try:
        _unpack(out / EARLIER / _MOVING, out)
        yield
    finally:
        lock.release()
        with suppress(OSError):  # a command that was refused leaves no folder behind
            if new and {each.name for each in out.iterdir()} <= {_LOCK}:
                (out / _LOCK).unlink(missing_ok=True)
                for folder in new:
                    folder.rmdir()


def set_aside_folders(out: Path) -> list[Path]:
    return sorted(path.parent for path in (out / EARLIER).glob("*/results.json"))


def set_aside(out: Path, labs: Sequence[int], inputs: Sequence[Path]) -> Path:
    """Move the whole assignment, or none of it, to a results folder of its own inside `out`."""
    moving = out / EARLIER / _MOVING
    moving.mkdir(parents=True)
    own = {path for pattern in _ASSIGNMENTS_OWN for path in out.glob(pattern)} | set(sheets_in(out))
    stem = "-".join(["lab", *map(str, labs)])
    names = itertools.chain([stem], (f"{stem} ({n})" for n in itertools.count(2)))
    place = next(path for name in names if not (path := out / EARLIER / name).exists())
    try:
        for path in sorted(own):
            if path.resolve() not in [each.resolve() for each in inputs]:
                path.rename(moving / path.name)
        moving.rename(place)
    except OSError as error:
        _unpack(moving, out)
        raise UserError(
            f"{out} holds another assignment, which cannot be set aside: {error.filename}: "
            f"{error.strerror}. Close it, or choose another --out."
        ) from None
    return place


def bring_back(place: Path, out: Path) -> None:
    """Undo `set_aside`, once `out` holds no assignment."""
    (place / _LOCK).unlink(missing_ok=True)
    _unpack(place.rename(out / EARLIER / _MOVING), out)


def _unpack(folder: Path, out: Path) -> None:
    if not folder.exists():
        return
    for path in list(folder.iterdir()):
        if (out / path.name).exists():
            raise UserError(f"{path} belongs in {out}, which has another. Move one of them away.")
        path.rename(out / path.name)
    folder.rmdir()
