"""A results folder is one assignment: its settings, its lock, and setting it aside for another."""

import itertools
import json
import os
import secrets
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from lab_grader.archives import is_archive, refused
from lab_grader.errors import UserError
from lab_grader.files import write_text
from lab_grader.manual_sheet import sheets_in
from lab_grader.results import read_earlier
from lab_grader.scheme import lab_of, standard_points
from lab_grader.sources import SOURCES, Source
from lab_grader.submissions import stem, students_in

SETTINGS, EARLIER, INCOMING = "assignment.json", "earlier", ".incoming"
OUT_OF_DATE = "OUT OF DATE.txt"
_FORMAT = 2  # of SETTINGS
_LOCK = ".lock"
_MOVING = ".moving"  # what is in here goes back, unless the move is finished
_ASSIGNMENTS_OWN = (
    *("results.json", SETTINGS, "grades.csv", "history.csv", "report.html", "upload.*", SOURCES),
    *("grades.xlsx", "feedback", "feedback.zip", "replacements", "edited", "marking", OUT_OF_DATE),
    *(".answers", ".verdicts"),
)


@dataclass
class Settings:
    """What was asked of a folder, so that it need not be asked again."""

    seed: int = field(default_factory=lambda: secrets.randbelow(10**6))
    labs: list[int] = field(default_factory=list)  # none until they are settled
    labs_are_default: bool = True  # neither --lab nor the gradebook chose them
    exercises: dict[int, dict[str, float]] = field(default_factory=dict)  # each lab's, with points
    written: float | None = None
    points: dict[str, float] = field(default_factory=dict)
    sources: list[Source] = field(default_factory=list)  # in the order that the folder saw them
    loose_files: dict[Path, str] = field(default_factory=dict)  # with ids that are not their names
    withdrawn: list[list[str]] = field(default_factory=list)  # each an id and a fingerprint
    gradebook: Source | None = None
    other_gradebooks: list[Source] = field(default_factory=list)  # of other sections
    column: str | None = None  # as --column gave it
    column_filled: str | None = ""  # its title; None if an earlier release may have filled one
    checksums: dict[str, str] = field(default_factory=dict)  # of the sheets as last written
    facts_told: list[str] = field(default_factory=list)


@dataclass
class Folder:
    path: Path
    settings: Settings = field(default_factory=Settings)
    results: dict[str, Any] = field(default_factory=dict)  # of the last run that finished
    is_released_format: bool = False  # an earlier release wrote it, and kept no copies

    @cached_property
    def students(self) -> dict[str, dict[str, Any]]:
        return {each["id"]: each for each in self.results.get("students", [])}

    @property
    def is_empty(self) -> bool:
        return not (self.results or self.settings.sources or self.settings.loose_files)

    def save(self) -> None:
        data = {"format": _FORMAT, "folder": self.path.resolve(), **asdict(self.settings)}
        data["loose_files"] = list(self.settings.loose_files.items())
        write_text(self.path / SETTINGS, json.dumps(data, indent=1, default=str) + "\n")


def load(path: Path) -> Folder:
    results = read_earlier(path / "results.json")
    finished = results if results.get("complete") else {}
    if not (path / SETTINGS).exists():  # version 1.0 kept no more than results.json
        if not results:
            return Folder(path)
        settings = Settings(results["seed"], finished.get("labs", []))
        return _upgraded(Folder(path, settings, finished))
    try:
        data = json.loads((path / SETTINGS).read_bytes())
        if data["format"] > _FORMAT:
            raise UserError(
                f"{path / SETTINGS} was written by a newer version of this package. Upgrade it."
            )
        folder = Folder(path, _settings(data, path), finished)
        return folder if data["format"] == _FORMAT else _upgraded(folder)
    except (ValueError, LookupError, TypeError, AttributeError):
        raise UserError(
            f"{path / SETTINGS} is damaged. Move it away, and give the whole command again, with "
            f"its options. Your marks are kept, and {path / SOURCES} has a copy of each download."
        ) from None


def _settings(data: Mapping[str, Any], folder: Path) -> Settings:
    def found(name: str) -> Path:
        return _followed(name, data["folder"], folder)

    def source(stored: Mapping[str, Any]) -> Source:
        return Source(**{**stored, "origin": stored["origin"] and found(stored["origin"])})

    settings = Settings(
        int(data["seed"]),
        [int(lab) for lab in data["labs"]],
        written=data["written"] and float(data["written"]),
        points={name: float(points) for name, points in data["points"].items()},
        column=data["column"] and str(data["column"]),
        checksums=dict(data["checksums"]),
    )
    if data["format"] == _FORMAT:
        settings.labs_are_default = bool(data["labs_are_default"])
        settings.exercises = {int(lab): dict(each) for lab, each in data["exercises"].items()}
        settings.sources = list(map(source, data["sources"]))
        settings.loose_files = {found(name): str(key) for name, key in data["loose_files"]}
        settings.withdrawn = [[str(key), str(files)] for key, files in data["withdrawn"]]
        settings.gradebook = data["gradebook"] and source(data["gradebook"])
        settings.other_gradebooks = list(map(source, data["other_gradebooks"]))
        settings.column_filled = data["column_filled"]
        settings.facts_told = list(data["facts_told"])
        return settings
    # Version 1.1 kept the paths of its inputs, and copies only of the regrade files.
    paths = list(map(found, data["paths"]))
    downloads = [
        path for path in paths if path.is_dir() or is_archive(path.name) or not path.suffix
    ]
    for path in downloads:
        settings.sources.append(Source("download" if is_archive(path.name) else "folder", path))
    if not downloads:
        settings.loose_files = with_distinct_ids(paths, {})
    for key, each in data["replacements"].items():
        own_id = students_in([refused(each["copy"].rpartition("/")[2], "")], [key])[0][0].who.id
        regrade = Source("regrade", found(each["source"]), each["copy"], {own_id: key})
        settings.sources.append(replace(regrade, in_place_of=each["in_place_of"] or "nothing"))
    settings.gradebook = (
        Source("gradebook", found(data["gradebook"])) if data["gradebook"] else None
    )
    return settings


def _upgraded(folder: Folder) -> Folder:
    """With what an earlier release left only in its results."""
    settings, folder.is_released_format = folder.settings, True
    settings.labs_are_default = False  # it did not record how they were chosen
    settings.column_filled = None if (folder.path / "upload.csv").exists() else ""
    graded: dict[str, Any] = next(
        (each["exercises"] for each in folder.students.values() if each["exercises"]), {}
    )
    for lab in settings.labs if graded else ():
        standard = standard_points(lab)
        settings.exercises[lab] = {
            name: standard[name] if name in settings.points else graded[name]["max_score"]
            for name in standard
            if name in graded or name in settings.points
        }
    for name, result in graded.items():
        if not lab_of(name):  # the course no longer has it
            settings.exercises[settings.labs[0]][name] = result["max_score"]
    return folder


def with_distinct_ids(paths: Sequence[Path], known: Mapping[Path, str]) -> dict[Path, str]:
    """`known` loose files and these, each with its student's id if that is not its name.

    Files of one name that are named together, as by `*/lab1.ipynb`, are different students. One
    that is named later is that student's new work.
    """
    files = dict(known)
    for path in (each for each in paths if each not in known):
        key = stem(path.name)
        namesakes = [other for other in files if stem(other.name) == key]
        if len(namesakes) == 1 and namesakes[0] not in paths:
            files[path] = files.pop(namesakes[0])
            continue
        taken = {given or stem(other.name) for other, given in files.items()}
        while key in taken:
            key = f"{path.parent.name}/{key}"
        files[path] = key if namesakes else ""
    return files


def _followed(name: str, old_folder: str, folder: Path) -> Path:
    """Where a path is now, if it was moved or copied together with the results folder."""
    name, old_folder = (
        each.replace("\\", "/") if ":\\" in each else each for each in (name, old_folder)
    )
    folder = folder.resolve()
    if folder.parent.name == EARLIER and Path(old_folder).parent.name != EARLIER:
        folder = folder.parent.parent  # it was set aside after the path was noted
    try:
        beside = (folder / os.path.relpath(name, old_folder)).resolve()
    except ValueError:  # on another drive
        return Path(name)
    return beside if beside.exists() else Path(name)


@contextmanager
def locked(out: Path) -> Iterator[None]:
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
        shutil.rmtree(out / INCOMING, ignore_errors=True)  # what a killed run left
        _unpack(out / EARLIER / _MOVING, out)
        yield
    finally:
        shutil.rmtree(out / INCOMING, ignore_errors=True)
        lock.release()
        with suppress(OSError):  # a command that was refused leaves no folder behind
            if new and {each.name for each in out.iterdir()} <= {_LOCK}:
                (out / _LOCK).unlink(missing_ok=True)
                for folder in new:
                    folder.rmdir()


def earlier_folders(out: Path) -> list[Folder]:
    """The assignments that were set aside here. One that cannot be read stays where it is."""
    folders = []
    for path in sorted((out / EARLIER).glob("*/results.json")):
        with suppress(UserError):
            folders.append(load(path.parent))
    return folders


def change_over(present: Folder, wanted: Path, inputs: Sequence[Path]) -> Path | None:
    """Set the present assignment aside, and put `wanted` in its place. Returns where it went."""
    out = present.path
    place = _set_aside(out, present.settings.labs, inputs)
    (wanted / _LOCK).unlink(missing_ok=True)
    _unpack(wanted.rename(out / EARLIER / _MOVING), out)
    if any(place.iterdir()):
        return place
    place.rmdir()
    return None


def _set_aside(out: Path, labs: Sequence[int], inputs: Sequence[Path]) -> Path:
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


def _unpack(folder: Path, out: Path) -> None:
    if not folder.exists():
        return
    for path in list(folder.iterdir()):
        if (out / path.name).exists():
            raise UserError(f"{path} belongs in {out}, which has another. Move one of them away.")
        path.rename(out / path.name)
    folder.rmdir()
