"""The model answers and rubrics in a solutions folder. The students' wheel has no such folder."""

import re
from dataclasses import dataclass
from pathlib import Path

from lab_grader.course.prompts import ANSWER_LEAD, MARK, read_cells
from lab_grader.errors import UserError

RUBRIC_LEAD = "**Rubric.**"


@dataclass(frozen=True)
class ModelAnswer:
    answer: str  # Markdown for a question, code for a task
    rubric: list[str]  # the points to look for, in Markdown


def read_model_answers(folder: Path) -> dict[str, ModelAnswer]:
    """By the name of each question and task. `folder` is `solutions/`, or the one above it."""
    pattern = "[0-9][0-9]_*.ipynb"
    notebooks = sorted(folder.glob(f"solutions/{pattern}")) or sorted(folder.glob(pattern))
    answers = {}
    for path in notebooks:
        try:
            cells = read_cells(path)
        except (OSError, ValueError, LookupError, TypeError, RecursionError):
            raise UserError(f"{path} cannot be read as a UTF-8 notebook.") from None
        name = ""
        for kind, source in cells:
            if kind != "code":
                marks = dict(MARK.findall(source))
                if "given" in marks:  # a student copy
                    break
                name = marks.get("question") or marks.get("task") or name
            if name and (model := _model_answer(kind, source)):
                answers[name], name = model, ""
    if not answers:
        raise UserError(f"{folder} holds no solutions with model answers.")
    return answers


def _model_answer(kind: str, source: str) -> ModelAnswer | None:
    if kind == "code":
        code, markers = re.subn(r"(?m)^ *# (?:BEGIN|END) SOLUTION *\n?", "", source)
        return ModelAnswer(code.strip(), []) if markers else None
    if not source.lstrip().startswith(ANSWER_LEAD):
        return None
    answer, _, rubric = source.partition(ANSWER_LEAD)[2].partition(RUBRIC_LEAD)
    points = re.split(r"(?m)^(?:[-*+]|\d+\.) ", rubric)[1:]
    return ModelAnswer(answer.strip(), [" ".join(point.split()) for point in points])
