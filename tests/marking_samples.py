"""Made-up copies of Lab 1 with written answers, and a graded folder of them."""

import json

from page_samples import keep, lab_cells, notebook, student

from lab_grader.answers import AnswerStore
from lab_grader.course.prompts import prompts
from lab_grader.records import Cell
from lab_grader.results import student_json

Q1, Q2, Q3, PLOT = "golden_floor", "golden_two_valleys", "golden_bug", "golden_plot"


def answered(replies):
    """The handout's cells, with a reply (Markdown, or a cell) under each prompt that is named."""
    cells = lab_cells()
    for name, reply in replies.items():
        at = next(n for n, cell in enumerate(cells) if prompts()[name].text in cell.source)
        cells.insert(at + 1, Cell("markdown", reply) if isinstance(reply, str) else reply)
    return cells


def as_saved(cells):
    """The text of a notebook file."""
    made = []
    for cell in cells:
        made.append({"cell_type": cell.kind, "metadata": {}, "source": cell.source})
        if cell.kind == "code":
            made[-1]["outputs"] = [
                {"output_type": "display_data", "data": each.data}
                if each.kind == "display"
                else {"output_type": "stream", "name": "stdout", "text": each.data["text/plain"]}
                for each in cell.outputs
            ]
        elif cell.attachments:
            made[-1]["attachments"] = cell.attachments
    return json.dumps({"cells": made, "metadata": {}, "nbformat": 4, "nbformat_minor": 4})


def graded_folder(folder, replies_by_student):
    """What a run leaves for the marking page, without running anything."""
    folder.mkdir(exist_ok=True)
    store = AnswerStore(folder)
    for student_id, replies in replies_by_student.items():
        keep(store, student_id, notebook(*answered(replies)))
    students = [student_json(student(each)) for each in replies_by_student]
    results = {"format": 1, "seed": 1, "labs": [1], "complete": True, "students": students}
    (folder / "results.json").write_text(json.dumps(results), encoding="utf-8")
    return folder
