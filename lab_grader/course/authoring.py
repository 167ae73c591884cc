"""From `solutions/`, the one source of each lab, to `notebooks/` and to stored outputs."""

import copy
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import jupytext
import nbformat
from jupytext.combine import combine_inputs_with_outputs
from nbformat import NotebookNode

from lab_grader.course.handouts import MARK
from lab_grader.course.student_copy import name_prompts, student_cells
from lab_grader.errors import UserError
from lab_grader.files import write_text

KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}
_WIDGET = "application/vnd.jupyter.widget-view+json"


def find_course(start: Path) -> Path:
    """The checkout that `start` is in."""
    for folder in (start, *start.parents):
        if any((folder / "solutions").glob("[0-9][0-9]_*.py")):
            return folder
    raise UserError(
        "There is no solutions/ folder here or above. Run this in the course's checkout."
    )


def lab_scripts(course: Path, labs: Sequence[int] | None = None) -> list[Path]:
    scripts = sorted((course / "solutions").glob("[0-9][0-9]_*.py"))
    return [script for script in scripts if labs is None or int(script.name[:2]) in labs]


def build(course: Path, labs: Sequence[int] | None = None, write: bool = True) -> list[Path]:
    """Bring each pair of solution files and its student copy into step. Returns what differed."""
    wanted: dict[Path, str] = {}
    for script in lab_scripts(course, labs):
        paired = script.with_suffix(".ipynb")
        solution = _read(script)
        stored = _read(paired) if paired.exists() else nbformat.v4.new_notebook()
        differ = _inputs(stored) != _inputs(solution)
        # As in Jupytext, the file that was saved last holds the edit.
        notebook_edited = (
            differ and paired.exists() and paired.stat().st_mtime > script.stat().st_mtime
        )
        if notebook_edited:
            solution = copy.deepcopy(stored)
        named = name_prompts(solution, int(script.name[:2]))
        if named or (differ and not notebook_edited):
            wanted[paired] = _serialized(combine_inputs_with_outputs(solution, stored))
        if named or notebook_edited:
            wanted[script] = jupytext.writes(solution, "py:percent")
        handout = nbformat.v4.new_notebook(cells=student_cells(solution, script.name))
        wanted[course / "notebooks" / paired.name] = _serialized(handout)
    _refuse_repeated_names(course, wanted)
    stale = [
        path
        for path, text in wanted.items()
        if not path.exists() or path.read_text(encoding="utf-8", errors="replace") != text
    ]
    if write:
        for path in stale:
            path.parent.mkdir(exist_ok=True)
            write_text(path, wanted[path])
    return stale


def _refuse_repeated_names(course: Path, wanted: dict[Path, str]) -> None:
    """Marks are kept by name, so a copied question must not bring its name along."""
    first: dict[str, Path] = {}
    for script in lab_scripts(course):
        text = wanted.get(script) or script.read_text(encoding="utf-8", errors="replace")
        for _, name in MARK.findall(text):
            if name in first:
                raise UserError(
                    f"{script.name}: the name `{name}` is already used in {first[name].name}. "
                    "Delete it from the newer question or task, which will then get its own."
                )
            first[name] = script


def rerun(course: Path, labs: Sequence[int] | None = None) -> bool:
    """Run both forms of each lab under nbval: solutions strictly, against their stored outputs."""
    names = [script.with_suffix(".ipynb").name for script in lab_scripts(course, labs)]
    passed = True
    for folder, mode, strict in (("solutions", "--nbval", "1"), ("notebooks", "--nbval-lax", "")):
        command = [sys.executable, "-m", "pytest", "-q", mode, "--nbval-current-env"]
        command += ["--nbval-cell-timeout=120", *(f"{folder}/{name}" for name in names)]
        done = subprocess.run(command, cwd=course, env={**os.environ, "LABS_STRICT": strict})
        passed &= done.returncode == 0
    return passed


def refresh_outputs(script: Path) -> None:
    """Run a solution and store its outputs. A failed check leaves the stored ones as they were."""
    from nbclient import NotebookClient
    from nbclient.exceptions import CellExecutionError

    notebook = _read(script)
    client = NotebookClient(
        notebook,
        timeout=120,
        kernel_name="python3",
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
    )
    try:
        client.execute(cwd=str(script.parent), env={**os.environ, "LABS_STRICT": "1"})
    except CellExecutionError as error:
        raise UserError(f"{script.name} failed with {error.ename}: {error.evalue}") from None
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(_WIDGET, None)  # leaves the static twin to be shown
    write_text(script.with_suffix(".ipynb"), _serialized(notebook))
    script.touch()  # Jupytext will not open a pair whose notebook is the newer file


def _read(path: Path) -> NotebookNode:
    try:
        text = path.read_text(encoding="utf-8-sig")
        return jupytext.reads(text, "py:percent" if path.suffix == ".py" else "ipynb")
    except Exception as error:  # Jupytext, YAML and nbformat each raise their own kinds
        cause = " ".join(str(error).split())[:160]
        raise UserError(f"{path.name} cannot be read as a UTF-8 notebook: {cause}") from None


def _inputs(notebook: NotebookNode) -> list[tuple[str, str]]:
    return [(cell.cell_type, cell.source.strip()) for cell in notebook.cells]


def _serialized(notebook: NotebookNode) -> str:
    """The same text for the same cells, on any machine."""
    notebook = copy.deepcopy(notebook)
    paired = (
        {"jupytext": {"formats": "ipynb,py:percent"}} if "jupytext" in notebook.metadata else {}
    )
    notebook.metadata = {**paired, "kernelspec": KERNEL, "language_info": {"name": "python"}}
    for number, cell in enumerate(notebook.cells, 1):
        cell.id = f"cell-{number}"
        cell.source = cell.source.strip("\n")
    return nbformat.writes(nbformat.from_dict(notebook)) + "\n"
