"""The package's version, and a wheel that is sure to have a new one."""

import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path

from lab_grader.errors import UserError
from lab_grader.files import write_text

_PROJECT = Path(__file__).resolve().parents[2] / "pyproject.toml"
_NAME = 'name = "lab-helpers"'
_VERSION = re.compile(r"""^version *= *["'](\d+)\.(\d+)\.(\d+)["']""", re.MULTILINE)
_WHEEL = re.compile(r"lab_helpers-(\d+)\.(\d+)\.(\d+)-")


def version() -> str:
    """A checkout's own, since what pip noted when it was installed may have been raised since."""
    project = _PROJECT.read_text(encoding="utf-8") if _PROJECT.is_file() else ""
    if _NAME in project and (found := _VERSION.search(project)):
        return ".".join(found.groups())
    try:
        return metadata.version("lab-helpers")
    except metadata.PackageNotFoundError:
        return "(not installed, so of no known version)"


def release(course: Path, notebooks: Sequence[Path]) -> Path:
    """Raise the version past any in dist/, and build there a wheel with these student notebooks.

    pip skips a wheel whose version is installed already, so every release must have its own.
    """
    project, dist = course / "pyproject.toml", course / "dist"
    before = project.read_bytes().decode("utf-8", errors="replace")
    if not (stated := _VERSION.search(before)):
        raise UserError(f'{project} needs a line with three numbers, such as version = "1.2.0".')
    built = filter(None, (_WHEEL.match(wheel.name) for wheel in dist.glob("*.whl")))
    major, minor, patch = max(tuple(map(int, each.groups())) for each in (stated, *built))
    raised = f"{major}.{minor}.{patch + 1}"
    write_text(project, _VERSION.sub(f'version = "{raised}"', before, count=1))
    try:
        with tempfile.TemporaryDirectory() as scratch:
            _copy_what_is_shipped(course, notebooks, Path(scratch))
            _build_wheel(Path(scratch), dist.resolve())
    except BaseException:
        write_text(project, before)
        raise
    return next(dist.glob(f"*-{raised}-*.whl"))


def _copy_what_is_shipped(course: Path, notebooks: Sequence[Path], target: Path) -> None:
    for package in ("lab_helpers", "lab_grader"):
        shutil.copytree(
            course / package, target / package, ignore=shutil.ignore_patterns(".*", "__pycache__")
        )
    (target / "notebooks").mkdir()
    for path in (course / "pyproject.toml", *course.glob("README.md"), *notebooks):
        shutil.copyfile(path, target / path.relative_to(course))


def _build_wheel(course: Path, dist: Path) -> None:
    command = [sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", str(dist), "."]
    done = subprocess.run(
        command, cwd=course, capture_output=True, encoding="utf-8", errors="replace"
    )
    if done.returncode:
        said = " ".join(done.stderr.split())
        raise UserError(f"pip could not build the wheel, so the version was not raised: {said}")
