"""assignment.json: what was asked of a results folder, so that it need not be asked again."""

import json
import os
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from lab_grader.errors import UserError
from lab_grader.files import write_text
from lab_grader.outputs.results_json import read_earlier

FILE = "assignment.json"
FORMAT = 1


@dataclass(frozen=True)
class Request:
    """One `labs grade` command. What it leaves out comes from the folder."""

    paths: Sequence[Path]
    out: Path
    labs: Sequence[int] | None = None
    seed: int | None = None
    gradebook: Path | None = None
    column: str | None = None
    written: float | None = None
    points: Mapping[str, float] = field(default_factory=dict)
    withdraw: Sequence[str] = ()


@dataclass(frozen=True)
class Replacement:
    """A file that is graded in place of a student's own."""

    copy: str  # its path inside the results folder
    source: str  # where it was copied from
    in_place_of: str  # the fingerprint of their own submission

    @property
    def name(self) -> str:
        return self.copy.rpartition("/")[2]


@dataclass
class Assignment:
    seed: int = field(default_factory=lambda: secrets.randbelow(10**6))
    paths: list[Path] = field(default_factory=list)
    labs: list[int] = field(default_factory=list)  # none until they are known
    gradebook: Path | None = None
    column: str | None = None
    written: float | None = None
    points: dict[str, float] = field(default_factory=dict)
    replacements: dict[str, Replacement] = field(default_factory=dict)  # by student id
    checksums: dict[str, str] = field(default_factory=dict)  # of the sheets as last written

    def with_request(self, request: Request) -> "Assignment":
        written = self.written if request.written is None else request.written
        return replace(
            self,
            seed=self.seed if request.seed is None else request.seed,
            labs=list(request.labs or self.labs),
            gradebook=request.gradebook or self.gradebook,
            column=request.column or self.column,
            written=written or None,
            points={**self.points, **request.points},
            replacements=dict(self.replacements),
        )


@dataclass(frozen=True)
class Memory:
    """All that a folder holds of its last run. A new folder holds nothing."""

    folder: Path
    assignment: Assignment = field(default_factory=Assignment)
    results: dict[str, Any] = field(default_factory=dict)  # results.json

    @property
    def students(self) -> dict[str, dict[str, Any]]:
        return {each["id"]: each for each in self.results.get("students", [])}

    @property
    def finished(self) -> dict[str, Any]:
        """The results, unless the run was cut short."""
        return self.results if self.results.get("complete") else {}


def recall(folder: Path) -> Memory:
    results, path = read_earlier(folder / "results.json"), folder / FILE
    if path.exists():
        return Memory(folder, _read(path), results)
    if results:  # from a release that kept no more than these
        labs = results.get("labs", []) if results.get("complete") else []
        return Memory(folder, Assignment(results["seed"], labs=labs), results)
    return Memory(folder)


def remember(folder: Path, assignment: Assignment) -> None:
    data = {"format": FORMAT, "folder": folder, **asdict(assignment)}
    text = json.dumps(data, indent=1, default=lambda path: str(path.resolve()))
    write_text(folder / FILE, text + "\n")


def _read(path: Path) -> Assignment:
    try:
        data = json.loads(path.read_bytes())
        if data["format"] > FORMAT:
            raise UserError(f"{path} was written by a newer version of this package. Upgrade it.")

        def found(name: str) -> Path:
            return _followed(name, data["folder"], path.parent)

        return Assignment(
            int(data["seed"]),
            [found(name) for name in data["paths"]],
            [int(lab) for lab in data["labs"]],
            found(data["gradebook"]) if data["gradebook"] else None,
            data["column"] and str(data["column"]),
            data["written"] and float(data["written"]),
            {name: float(points) for name, points in data["points"].items()},
            {key: Replacement(**each) for key, each in data["replacements"].items()},
            dict(data["checksums"]),
        )
    except (ValueError, LookupError, TypeError, AttributeError):
        raise UserError(
            f"{path} is damaged. Move it away, and give the whole command again, with its "
            "options and replacement files. Your marks are kept."
        ) from None


def _followed(name: str, old_folder: str, folder: Path) -> Path:
    """Where a path is now, if it was moved or copied together with the results folder."""
    name, old_folder = (
        each.replace("\\", "/") if ":\\" in each else each for each in (name, old_folder)
    )
    try:
        beside = (folder.resolve() / os.path.relpath(name, old_folder)).resolve()
    except ValueError:  # on another drive
        return Path(name)
    return beside if beside.exists() else Path(name)
