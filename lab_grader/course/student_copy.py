"""From the cells of a solution to those of its handout: answers out, marks in."""

import re

import nbformat
from nbformat import NotebookNode

from lab_grader.course.handouts import (
    ANSWER_BLANK,
    ANSWER_LEAD,
    CODE_BLANK,
    LABEL,
    MARK,
    fingerprint,
)
from lab_grader.errors import UserError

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
            mark = f"<!-- {kind}: lab{lab}_{kind}_{fingerprint(asked)[:6]} -->"
            cell.source, named = f"{asked.rstrip()}\n\n{mark}\n\n{answer}".rstrip(), True
    return named


def student_cells(solution: NotebookNode, name: str) -> list[NotebookNode]:
    """The lab's cells with their answers and outputs taken out."""
    cells, question = [], ""
    for number, cell in enumerate(solution.cells, 1):
        where = f"{name}, cell {number}"
        if cell.cell_type == "code":
            cells.append(nbformat.v4.new_code_cell(_without_solutions(cell.source, where)))
        elif not cell.source.lstrip().startswith(WORKED_LEAD):
            asked, answer = _split_answer(cell.source)
            _refuse_slips(asked, where)
            if asked := asked.strip():
                question = dict(MARK.findall(asked)).get("question", question)
                asked += f"\n\n<!-- given: {fingerprint(asked)} -->"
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
