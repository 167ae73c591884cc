"""Example students and notebooks for the tests of the pages, and a reader of pages."""

import base64
import io
from dataclasses import replace
from html.parser import HTMLParser

from PIL import Image
from support import ROOT

from lab_grader.answers import AnswerStore
from lab_grader.notebooks import Reading, read_document
from lab_grader.records import (
    Cell,
    Document,
    Identity,
    Output,
    Results,
    Student,
    Submission,
)
from lab_grader.report import write_report
from lab_helpers.checks.model import Departure, Evidence, Mark, Mistake, Result, Table

HOSTILE = (
    "\"'></title></pre></svg></details></script><script>window.ran=1</script>"
    '<img src="missing.png" onerror="window.ran=1"><style>body{display:none}</style>'
    "`<iframe>` {{ 7*7 }} &amp; <!-- \x00\x1b[2J\ud800\u202e"
)
SHOWN = "<script>window.ran=1</script>"


def picture(colour=0, kind="PNG"):
    file = io.BytesIO()
    Image.new("RGB", (40, 30), (colour % 256, colour // 256, 90)).save(file, kind)
    return f"image/{kind.lower()}", base64.b64encode(file.getvalue()).decode("ascii")


def student(id="example", score=10, mistakes=(), status=None, **fields):
    status = status or ("passed" if score == 10 else "partial" if score else "failed")
    marks = [Mark("Takes the right steps", score, 10, score == 10)]
    result = Result("golden_section", status, score, 10, marks, mistakes)
    whole = Student(Identity(id), ["lab.ipynb"], "graded", score, 10, [], {result.name: result})
    return replace(whole, **fields)


def ungraded(id="example"):
    return Student(Identity(id), ["lab.pdf"], "ungraded", None, 10, ["This is a PDF."])


def evidence(text):
    table = Table([text], [[text]], 0)
    return Evidence([text], text, text, table, Departure(text, [1, 2], [1, 3]), [], text, table)


def hostile_student():
    text = HOSTILE
    marks, mistakes = [Mark(text, 1, 10, False)], [Mistake(text, text)]
    result = Result(text, "partial", 1, 10, marks, mistakes, evidence(text), [text])
    who = Identity(text, text + "name", text, True, text)
    return Student(who, [text], "graded", 3, 10, [text], {text: result}, [text], 2, text)


def drawn(source, *pictures):
    """A code cell that saved these (MIME type, data) as its outputs."""
    return Cell("code", source, outputs=tuple(Output("display", dict([each])) for each in pictures))


def hostile_documents():
    svg = (
        '<svg onload="window.ran=1"><script>window.ran=1</script><image href="missing.png"/></svg>'
    )
    png = picture()[1]
    kinds = ("image/png", "text/html", "text/latex", "text/markdown", "text/plain", HOSTILE)
    saved = [(kind, HOSTILE) for kind in kinds]
    saved += [("image/jpeg", png), ("image/png", png + HOSTILE), ("image/svg+xml", svg)]
    text = [Cell(kind, HOSTILE, attachments={HOSTILE: dict(saved)}) for kind in ("markdown", "raw")]
    return [Document(HOSTILE, [drawn(HOSTILE, *saved), *text], True, HOSTILE)] * 2


def lab_cells(folder="notebooks", name="01_golden_section.ipynb"):
    return read_document(name, (ROOT / folder / name).read_bytes()).cells


def notebook(*cells):
    return [Document("lab.ipynb", list(cells), True)]


def keep(store, student_id, documents):
    store.add(Submission(Identity(student_id), []), Reading(list(documents)))


def report_of(folder, students, documents=()):
    path, store = folder / "report.html", AnswerStore(folder)
    for each in students:
        keep(store, each.who.id, dict(documents).get(each.who.id, ()))
    write_report(path, Results(7, ["limits", "files"], [1], students), store)
    return path


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.images, self.text = [], [], ""
        self.feed(html if isinstance(html, str) else html.read_text(encoding="utf-8"))
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.text += " " * (tag in ("td", "span"))
        assert not any(name.startswith("on") for name, _ in attributes)
        if tag == "img":
            self.images.append(dict(attributes))

    def handle_data(self, data):
        self.text += data if self.cdata_elem is None else ""
