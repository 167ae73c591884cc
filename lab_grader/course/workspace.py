"""A student's own folder of labs."""

import hashlib
import itertools
import json
import os
import sysconfig
from dataclasses import dataclass, field
from pathlib import Path

from lab_grader.course.prompts import ANSWER_BLANK, CODE_BLANK, SourceCells, handouts, read_cells
from lab_grader.errors import UserError
from lab_grader.files import replacing, write_text

DEFAULT = Path("my-labs")
# Lists every edition of a lab that a folder was given. Version 1.0 kept no list: these are its.
GIVEN = ".labs-given"
_EDITIONS_1_0 = {
    "3c79e69a805693bc", "6ba28be54b8c3122", "d4f34c57c43aaaae", "e532cdc19ead1268",
    "b7b8d145282332da", "c0beba87a701ff06", "acfc3b170076834c", "8cdb7a73504c2bc5",
    "2064c353024fa8a5", "8b7ba5b2cda4280e",
}  # fmt: skip


@dataclass
class Delivery:
    """What `deliver` did, by file name."""

    copied: list[str] = field(default_factory=list)
    replaced: list[str] = field(default_factory=list)
    beside: dict[str, str] = field(default_factory=dict)  # the student's file, and the new copy


def usual_folder() -> Path:
    """The current folder if the labs are in it, so that they are not copied a level deeper."""
    here = [path for each in handouts() for path in Path().glob(f"{each.stem}*.ipynb")]
    return Path() if here else DEFAULT


def locate(file: Path) -> Path:
    """`file` if it exists, or else the one of that name in the usual folder."""
    usual = usual_folder() / file
    return usual if usual.exists() and not file.exists() else file


def deliver(folder: Path) -> Delivery:
    """Give the folder the current edition of every lab. A file with work in it is never changed."""
    if folder.exists() and not folder.is_dir():
        raise UserError(f"{folder} is a file. Name a folder for the labs.")
    folder.mkdir(parents=True, exist_ok=True)
    given, done = _read_given(folder), Delivery()
    current = {handout: _edition(_cells(handout)) for handout in handouts()}
    outdated = (given | _EDITIONS_1_0) - set(current.values())
    for handout, edition in current.items():
        own = folder / handout.name
        if not os.path.lexists(own):
            _copy(handout, own)
            done.copied.append(own.name)
        elif _edition(cells := _cells(own)) in outdated and not own.is_symlink():
            _copy(handout, own)
            done.replaced.append(own.name)
        elif edition not in given and not _began_as(_cells(handout), cells):
            new = _place_beside(own, outdated | {edition})
            _copy(handout, new)
            done.beside[own.name] = new.name
    if not given.issuperset(current.values()):
        write_text(folder / GIVEN, "\n".join(sorted(given.union(current.values()))) + "\n")
    return done


def _read_given(folder: Path) -> set[str]:
    try:
        return set((folder / GIVEN).read_text(encoding="utf-8-sig", errors="replace").split())
    except FileNotFoundError:
        return set()


def _cells(notebook: Path) -> SourceCells:
    """What running or saving a notebook leaves as it was. Nothing, if it cannot be read."""
    try:
        cells = read_cells(notebook)
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return []
    return [(kind, text.strip()) for kind, text in cells if text.strip()]


def _edition(cells: SourceCells) -> str:
    return hashlib.sha256(json.dumps(cells).encode("ascii")).hexdigest()[:16]


def _began_as(handout: SourceCells, own: SourceCells) -> bool:
    """Whether `own` has every cell of the handout, apart from those that ask to be written in."""
    return all(cell in own for cell in handout if not _is_blank(cell[1]))


def _is_blank(source: str) -> bool:
    return CODE_BLANK in source or ANSWER_BLANK in source


def _place_beside(own: Path, untouched: set[str]) -> Path:
    endings = itertools.chain(["-new"], (f"-new-{number}" for number in itertools.count(2)))
    paths = (own.with_stem(own.stem + ending) for ending in endings)
    return next(p for p in paths if not os.path.lexists(p) or _edition(_cells(p)) in untouched)


def _copy(handout: Path, target: Path) -> None:
    with replacing(target) as file:
        file.write(handout.read_bytes())


def launch(folder: Path) -> None:
    """JupyterLab at the first lab: on this machine only, and with its usual token."""
    try:
        from jupyterlab.labapp import LabApp
    except ImportError:
        raise UserError("JupyterLab is not installed. Install it, or add --no-launch.") from None
    # So that `labs` works in JupyterLab's terminal, even if no environment was activated.
    os.environ["PATH"] = os.pathsep.join(
        [sysconfig.get_path("scripts"), os.environ.get("PATH", "")]
    )
    os.chdir(folder)
    options = ["--ip=127.0.0.1", f"--ServerApp.root_dir={Path.cwd()}"]
    options += [f"--LabApp.default_url=/lab/tree/{handouts()[0].name}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.append("--allow-root")
    LabApp.launch_instance(options)
