"""From `solutions/`, the one source of each lab, to `notebooks/` and to stored outputs."""

import copy
import os
import re
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import jupytext
import nbformat
from jupytext.combine import combine_inputs_with_outputs
from nbformat import NotebookNode

from lab_grader.course.prompts import ANSWER_BLANK, ANSWER_LEAD, CODE_BLANK, LABEL, MARK, cell_hash
from lab_grader.errors import UserError
from lab_grader.files import write_text
from lab_helpers.checks import exercises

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
    _refuse_orphans(course)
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


def _refuse_orphans(course: Path) -> None:
    """A student notebook that has no solution would be handed out, and never be checked."""
    sources = {script.stem for script in lab_scripts(course)}
    for notebook in sorted((course / "notebooks").glob("[0-9][0-9]_*.ipynb")):
        if notebook.stem not in sources:
            raise UserError(
                f"notebooks/{notebook.name} has lost its solution, solutions/{notebook.stem}.py. "
                "Restore that, or delete the notebook if the lab was renamed or removed."
            )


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

    def run(folder: str, mode: str, strict: str) -> subprocess.CompletedProcess[str]:
        command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", mode]
        command += ["--nbval-current-env", "--nbval-cell-timeout=120"]
        command += [f"{folder}/{name}" for name in names]
        env = os.environ | {"LABS_STRICT": strict, "PYTHONIOENCODING": "utf-8"}
        return subprocess.run(
            command, cwd=course, env=env, capture_output=True, encoding="utf-8", errors="replace"
        )

    forms = [("solutions", "--nbval", "1"), ("notebooks", "--nbval-lax", "")]
    with ThreadPoolExecutor(2) as pool:
        runs = list(pool.map(lambda form: run(*form), forms))
    # Jupyter can give one port to two kernels that start together.
    # One of them then dies before its first cell, which says nothing about the lab.
    for index, form in enumerate(forms):
        if "Kernel died before replying" in runs[index].stdout:
            runs[index] = run(*form)
    for each in runs:
        print(each.stdout + each.stderr, end="")
    return not any(each.returncode for each in runs)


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


BEGIN, END = "# BEGIN SOLUTION", "# END SOLUTION"
WORKED_LEAD = "**Worked answers.**"
_MARKER = re.compile(r"#+\s*(begin|end)\s+solution", re.IGNORECASE)
# However it is spelt: what follows one of these must not reach a student.
_SECRET = re.compile(r"(?im)^\W*(rubric|worked\sanswers?|your\sanswer)[.:]?(?:\*\*|__|[.:]|$)")


def name_prompts(solution: NotebookNode, lab: int) -> bool:
    """Give each new question or task a name that it will keep. Returns whether there was one."""
    named = False
    for cell in solution.cells:
        asked, answer = _split_answer(cell.source)
        label = LABEL.search(asked)
        if cell.cell_type == "markdown" and label and not MARK.search(asked):
            kind = "question" if label[1].startswith("Question") else "task"
            mark = f"<!-- {kind}: lab{lab}_{kind}_{cell_hash(asked)[:6]} -->"
            cell.source, named = f"{asked.rstrip()}\n\n{mark}\n\n{answer}".rstrip(), True
    return named


def student_cells(solution: NotebookNode, name: str) -> list[NotebookNode]:
    """The lab's cells with their answers and outputs taken out."""
    cells, question, task_is_open = [], "", False
    for number, cell in enumerate(solution.cells, 1):
        where = f"{name}, cell {number}"
        if cell.cell_type == "code":
            is_an_answer = task_is_open or any(
                f"def {each}(" in cell.source for each in exercises()
            )
            if is_an_answer and not _MARKER.search(cell.source):
                raise UserError(
                    f"{where}: students would see this answer. Put it between `{BEGIN}` and "
                    f"`{END}`."
                )
            task_is_open = False
            cells.append(nbformat.v4.new_code_cell(_without_solutions(cell.source, where)))
        elif not cell.source.lstrip().startswith(WORKED_LEAD):
            asked, answer = _split_answer(cell.source)
            _refuse_slips(asked, where)
            if asked := asked.strip():
                if marks := dict(MARK.findall(asked)):
                    question = marks.get("question", question)
                    task_is_open = "task" in marks
                asked += f"\n\n<!-- given: {cell_hash(asked)} -->"
                cells.append(nbformat.v4.new_markdown_cell(asked))
            if answer:
                mark = f"<!-- answer: {question} -->\n" if question else ""
                cells.append(nbformat.v4.new_markdown_cell(mark + ANSWER_BLANK))
                question = ""
    return cells


def _split_answer(source: str) -> tuple[str, str]:
    """What a cell asks, and the model answer in it. Prose may mention the lead in mid-line."""
    lead = re.search(rf"(?m)^ *{re.escape(ANSWER_LEAD)}", source)
    return (source[: lead.start()], source[lead.start() :]) if lead else (source, "")


def _refuse_slips(given: str, where: str) -> None:
    if _MARKER.search(given):
        raise UserError(
            f"{where}: solution markers work in code cells only. "
            f"Start a model answer with {ANSWER_LEAD}"
        )
    if secret := _SECRET.search(given):
        raise UserError(
            f"{where}: students would see what follows `{secret[1]}`. Start a model answer with "
            f"{ANSWER_LEAD} and keep its rubric in that cell; start a cell of worked answers "
            f"with {WORKED_LEAD}"
        )
    marks = [kind for kind, _ in MARK.findall(given)]
    if marks and (marks not in (["question"], ["task"]) or len(LABEL.findall(given)) != 1):
        raise UserError(
            f"{where}: a cell asks one thing, with one label (**Question 1.** or **Task.**) and "
            "one name (<!-- question: NAME --> or <!-- task: NAME -->)."
        )


def _without_solutions(source: str, where: str) -> str:
    kept, inside = [], False
    for line in source.splitlines():
        if not _MARKER.search(line):
            if not inside:
                kept.append(line)
        elif line.strip() != (END if inside else BEGIN):
            raise UserError(
                f"{where}: expected `{END if inside else BEGIN}`, not `{line.strip()}`."
            )
        elif inside := not inside:
            indent = line[: line.index("#")]
            kept.append(f"{indent}{CODE_BLANK}")
            if indent:
                kept.append(f"{indent}raise NotImplementedError")
    if inside:
        raise UserError(f"{where}: `{BEGIN}` has no `{END}`.")
    return "\n".join(kept)
