"""One student's feedback in the form of the file that they handed in."""

import base64
import html
import io
import json
import re
import textwrap
import warnings
import zipfile
from collections.abc import Callable

from lab_grader.records import Student
from lab_helpers.checks.model import tidy
from lab_helpers.display.evidence import evidence_text
from lab_helpers.wording import printable

# Marks off our part of a Moodle comment, so that the next run replaces it and nothing else.
_OPENS, _CLOSES = "[Lab feedback]", "[End of lab feedback]"
_OURS = re.compile(rf"{re.escape(_OPENS)}.*{re.escape(_CLOSES)}", re.DOTALL)


def _marks(student: Student) -> list[str]:
    if student.score is None:
        lines = ["Not graded."]
    else:
        lines = [f"Score: {tidy(student.score)} of {tidy(student.max_score)}"]
    if student.override is not None:
        lines.append("Your instructor set this mark.")
    for name, result in student.exercises.items():
        lines += ["", f"{name}: {tidy(result.score)} of {tidy(result.max_score)} ({result.status})"]
        lines += [f"- {mistake.message}" for mistake in result.mistakes]
        lines += [f"- {note}" for note in result.notes]
    if student.written_points is not None:
        lines += [
            "",
            f"Written work: {tidy(student.written_points)} of {tidy(student.written_max)}",
        ]
    elif student.bonus is not None:
        lines += ["", f"Points from your instructor: {tidy(student.bonus)}"]
    if student.comments:
        lines += ["", f"Comment: {student.comments}"]
    return lines


def _lines(student: Student) -> list[str]:
    lines = ["Feedback on your lab. This is not the file that you handed in.", "", *_marks(student)]
    for name, result in student.exercises.items():
        if result.evidence:
            lines += ["", f"The run of {name} that failed:", evidence_text(result.evidence)]
    if student.notes:
        lines += ["", "Notes on your file:", *(f"- {note}" for note in student.notes)]
    if student.command:
        lines += ["", f"To see these checks yourself: {student.command}"]
    return [printable(line) for line in "\n".join(lines).splitlines()]


def with_comment(cell: str, student: Student) -> str:
    """Moodle's feedback cell, which is HTML, with whatever a person wrote there kept."""
    lines = [printable(line) for line in "\n".join(_marks(student)).splitlines() if line]
    ours = "<br>".join([_OPENS, *(html.escape(line, quote=False) for line in lines), _CLOSES])
    # Where a spreadsheet splits at semicolons, a sign after one would start a formula.
    ours = re.sub(r'(?<=;)[\s"]*[-=+@][-=+@\s"]*', _as_entities, ours)
    if _OURS.search(cell):
        return _OURS.sub(lambda _: ours, cell)
    return f"{cell}<br>{ours}" if cell else ours


def _as_entities(found: re.Match[str]) -> str:
    return "".join(f"&#{ord(character)};" for character in found[0])


def _text(student: Student, page: str) -> bytes:
    return "".join(f"{line}\n" for line in _lines(student)).encode("utf-8")


def _script(student: Student, page: str) -> bytes:
    return "".join(f"# {line}".rstrip() + "\n" for line in _lines(student)).encode("utf-8")


def _fragment(page: str) -> str:
    """The body alone, since the style sheet would restyle the whole editor.

    Jupyter strips inline SVG from a notebook that it did not run, so each becomes an image.
    """
    rest = page.partition("<body>")[2]

    def image(svg: re.Match[str]) -> str:
        drawing = (
            f'<svg xmlns="http://www.w3.org/2000/svg" font-family="sans-serif"{svg[1]}>'
            f'<rect width="100%" height="100%" fill="white"/>{svg[2]}</svg>'
        )
        data = base64.b64encode(drawing.encode("utf-8", errors="replace")).decode("ascii")
        source = f"data:image/svg+xml;base64,{data}"
        return f'<img width="480" alt="Your path beside the method\'s" src="{source}">'

    body = (rest.partition("</body>")[0] or page).replace("</span><span", "</span> · <span")
    return re.sub(r"<svg([^>]*)>(.*?)</svg>", image, body, flags=re.DOTALL)


def _notebook(student: Student, page: str) -> bytes:
    data = {"text/html": _fragment(page), "text/plain": "\n".join(_lines(student))}
    cell: dict[str, object] = {
        "cell_type": "code",
        "id": "feedback",
        "metadata": {},
        "execution_count": None,
        "source": "# Your feedback is below. Do not run this cell: that would clear it.",
        "outputs": [{"output_type": "display_data", "metadata": {}, "data": data}],
    }
    # Without a kernel, JupyterLab covers the feedback with a question.
    metadata = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = {"nbformat": 4, "nbformat_minor": 5, "metadata": metadata, "cells": [cell]}
    return json.dumps(notebook, ensure_ascii=False).encode("utf-8", errors="replace")


def as_page(student: Student, page: str) -> bytes:
    return page.encode("utf-8", errors="replace")


def _archive(student: Student, page: str) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("feedback.html", as_page(student, page))
    return buffer.getvalue()


def as_pdf(student: Student, page: str) -> bytes:
    from matplotlib.backends.backend_pdf import PdfPages  # slow to load, and seldom needed
    from matplotlib.figure import Figure

    lines = [part for line in _lines(student) for part in textwrap.wrap(line, 80) or [""]]
    buffer = io.BytesIO()
    with warnings.catch_warnings(), PdfPages(buffer, metadata={"CreationDate": None}) as pdf:
        warnings.simplefilter("ignore")  # about letters that the font lacks
        for start in range(0, len(lines), 55):
            sheet = Figure(figsize=(8.27, 11.69))
            text = "\n".join(lines[start : start + 55])
            sheet.text(
                0.1, 0.93, text, va="top", family="monospace", parse_math=False, usetex=False
            )
            pdf.savefig(sheet)
    return buffer.getvalue()


# By suffix, best first.
FORMS: dict[str, Callable[[Student, str], bytes]] = {
    ".ipynb": _notebook,
    ".html": as_page,
    ".zip": _archive,
    ".py": _script,
    ".json": _notebook,
    ".txt": _text,
    ".md": _text,
    "": _text,
}
