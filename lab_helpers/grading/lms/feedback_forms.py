"""One student's feedback in the form of the file that they handed in."""

import base64
import io
import json
import re
import zipfile
from collections.abc import Callable

from lab_helpers.checks.model import tidy
from lab_helpers.files import printable
from lab_helpers.grading.records import Student


def _lines(student: Student) -> list[str]:
    lines = ["Feedback on your lab. This is not the file that you handed in.", ""]
    if student.score is None:
        lines.append("Not graded.")
    else:
        lines.append(f"Score: {tidy(student.score)} of {tidy(student.max_score)}")
    for name, result in student.exercises.items():
        lines += ["", f"{name}: {tidy(result.score)} of {tidy(result.max_score)} ({result.status})"]
        lines += [f"- {mistake.message}" for mistake in result.mistakes]
    if student.manual_points is not None:
        lines += ["", f"Points from your instructor: {tidy(student.manual_points)}"]
    if student.comment:
        lines += ["", f"Comment: {student.comment}"]
    if student.notes:
        lines += ["", "Notes on your file:", *(f"- {note}" for note in student.notes)]
    return [printable(line) for line in "\n".join(lines).splitlines()]


def _text(student: Student, page: str) -> bytes:
    return "".join(f"{line}\n" for line in _lines(student)).encode("utf-8")


def _script(student: Student, page: str) -> bytes:
    return "".join(f"# {line}".rstrip() + "\n" for line in _lines(student)).encode("utf-8")


def _fragment(page: str) -> str:
    """The body alone, since the style sheet would restyle the whole editor.

    Jupyter strips inline SVG from a notebook that it did not run, so each becomes an image.
    """
    head, _, rest = page.partition("<body>")
    style = "".join(re.findall(r"<style>(.*?)</style>", head, re.DOTALL))

    def image(svg: re.Match[str]) -> str:
        drawing = (
            f'<svg xmlns="http://www.w3.org/2000/svg" font-family="sans-serif"{svg[1]}>'
            f"<style><![CDATA[{style}]]></style>{svg[2]}</svg>"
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
