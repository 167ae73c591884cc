"""The page that a student gets back, and the zip in which an LMS takes the pages."""

import base64
import html
import io
import itertools
import json
import re
import textwrap
import warnings
import zipfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path, PurePosixPath

from lab_grader import lms
from lab_grader.files import replacing
from lab_grader.records import Student, Submission
from lab_grader.render import environment, left_out
from lab_grader.scheme import Points, lab_of, lab_option
from lab_grader.scores import Checked
from lab_helpers.checks.model import tidy
from lab_helpers.display.evidence import evidence_text
from lab_helpers.wording import printable

# Marks off our part of a Moodle comment, so that the next run replaces it and nothing else.
_OPENS, _CLOSES = "[Lab feedback]", "[End of lab feedback]"
_OURS = re.compile(rf"{re.escape(_OPENS)}.*{re.escape(_CLOSES)}", re.DOTALL)


def feedback_page(student: Student) -> str:
    """One self-contained page: the points, each mistake in words, and the notes on their file."""
    return (
        environment()
        .get_template("feedback.html")
        .render(student=student, no_picture=lambda _: left_out("Your picture is in your notebook."))
    )


def check_command(checked: Checked, labs: Sequence[int], seed: int, points: Points) -> str:
    """The command that gives a student the same verdict. It is safe to paste in any shell."""
    submission = checked.submission
    file = "YOUR_FOLDER"
    if len(submission.uploads) == 1:
        name = lms.own_name(submission.who, submission.uploads[0].name)
        if re.fullmatch(r"\w[\w.-]*", name):
            file = name
        else:
            file = f'"{name}"' if re.fullmatch(r"\w[\w .,()+-]*", name) else "YOUR_FILE"
    options = "".join(f" --points {name}={each:g}" for name, each in points.items() if lab_of(name))
    return f"labs check {file} {lab_option(labs)} --seed {seed}{options}"


def takes_feedback(submission: Submission) -> bool:
    return submission.who.lms in ("canvas", "moodle")


def pack_feedback(path: Path, entries: Iterable[tuple[Submission, Student, str]]) -> set[str]:
    """Zip each student's feedback as their LMS takes it back. Returns the ids of those in it."""
    files = (
        (submission.who.id, *made)
        for submission, student, page in entries
        if takes_feedback(submission)
        if (
            made := (_for_canvas if submission.who.lms == "canvas" else _for_moodle)(
                submission, student, page
            )
        )
    )
    first = next(files, None)
    if first is None:
        return set()
    packed = set()
    with (
        replacing(path) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        for student_id, names, content in itertools.chain([first], files):
            archive.writestr("/".join(map(_harmless, names)), content)
            packed.add(student_id)
    return packed


def _harmless(name: str) -> str:
    """One part of a path that stays one part, and that neither LMS skips as a hidden file."""
    return re.sub(r'^[.~]|[/\\:*?"<>|\t\n]', "-", printable(name))


def _for_canvas(
    submission: Submission, student: Student, page: str
) -> tuple[list[str], bytes] | None:
    """Canvas shows the file under the name of the upload it answers, so it takes that form."""
    known = {submission.who.id}
    names = [
        upload.name.rpartition("/")[2]
        for upload in [*submission.uploads, *submission.replaced]
        if (file := lms.canvas_file(upload, known)) and file.number
    ]
    # A PDF has a mark only if a person gave one, or graded another file in its place.
    forms = _FORMS if student.score is None else _FORMS | {".pdf": _as_pdf}
    for suffix, form in forms.items():
        for name in names:
            if PurePosixPath(name).suffix.lower() == suffix:
                # Canvas ignores a name whose last part starts with "link".
                return [re.sub(r"_(?=link[^_]*$)", "_feedback-", name)], form(student, page)
    return None


def _for_moodle(
    submission: Submission, student: Student, page: str
) -> tuple[list[str], bytes] | None:
    """The page, laid out as the download was: that is what this Moodle's release reads."""
    files = (lms.owned("moodle", upload) for upload in [*submission.uploads, *submission.replaced])
    named = (file.parts for file in files if file and file.parts["id"])
    parts = min(named, key=lambda each: each["plugin"] != "file", default=None)
    if parts is None:
        return None
    name = parts["name"].replace("_", " ")
    path = f"{name}_{parts['id']}_assignsubmission_{parts['plugin']}{parts['joint']}feedback.html"
    return path.split("/"), _as_page(student, page)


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
    if student.adjust:
        lines += ["", f"Added by your instructor: {tidy(student.adjust)}"]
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


def _as_text(student: Student, page: str) -> bytes:
    return "".join(f"{line}\n" for line in _lines(student)).encode("utf-8")


def _as_script(student: Student, page: str) -> bytes:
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


def _as_notebook(student: Student, page: str) -> bytes:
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


def _as_page(student: Student, page: str) -> bytes:
    return page.encode("utf-8", errors="replace")


def _as_zip(student: Student, page: str) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("feedback.html", _as_page(student, page))
    return buffer.getvalue()


def _as_pdf(student: Student, page: str) -> bytes:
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
_FORMS: dict[str, Callable[[Student, str], bytes]] = {
    ".ipynb": _as_notebook,
    ".html": _as_page,
    ".zip": _as_zip,
    ".py": _as_script,
    ".json": _as_notebook,
    ".txt": _as_text,
    ".md": _as_text,
    "": _as_text,
}
