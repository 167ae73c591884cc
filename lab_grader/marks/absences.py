"""Says so when an answer is where Python never defines it, or under a name that is nearly right."""

import difflib
import re
from collections.abc import Sequence

from lab_grader.marks.judging import Verdict
from lab_grader.marks.programs import Program
from lab_grader.records import Cell
from lab_grader.running.job import WRAPPING_MAGICS
from lab_helpers.checks import exercises
from lab_helpers.checks.scoring import missing


def explain_absences(program: Program, names: Sequence[str], verdict: Verdict) -> None:
    unrun = [
        (number, cell.source, reason)
        for number, cell in enumerate(program.document.cells, 1)
        if "def " in cell.source and (reason := _why_unrun(cell))
    ]
    defined = set(re.findall(r"(?m)^def (\w{5,40})\(", program.code)[:200]) - set(exercises())
    for name in names:
        if name in verdict.results and verdict.results[name].status != "missing":
            continue
        for number, source, (why, advice) in unrun:
            if re.search(rf"\bdef {name} ?\(", source):
                fault = f"Cell {number} holds `{name}` but {why}"
                verdict.notes.append(f"{fault}. {advice}")
                verdict.results[name] = missing(exercises()[name], f"{fault}. {advice}")
                verdict.leans[name] = {"fault": [fault]}
        if not verdict.results and (near := difflib.get_close_matches(name, defined, 1, 0.75)):
            verdict.notes.append(f"It defines `{near[0]}`; the exercise is called `{name}`.")


def _why_unrun(cell: Cell) -> tuple[str, str] | None:
    """The cause, and what to do."""
    if cell.kind != "code":
        return f"is a {cell.kind.title()} cell, so it was not run", "Change it to a code cell."
    magic = re.match(r"\s*%%(\w{0,30})", cell.source)
    if magic and magic[1] not in WRAPPING_MAGICS:
        return f"begins with `%%{magic[1]}`, so it defines nothing", "Remove that line."
    return None
