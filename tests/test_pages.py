"""The feedback page and the class report, as text."""

import base64
import io
import json
import re
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from html.parser import HTMLParser

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from support import ROOT

from lab_helpers.checks.model import Departure, Mark, Mistake, Result
from lab_helpers.grading.records import Cell, Document, Identity, Results, Student
from lab_helpers.handouts import ANSWER_BLANK, ANSWER_LEAD, handouts
from lab_helpers.pages import report, summary, work
from lab_helpers.pages.departure import sketch
from lab_helpers.pages.feedback import feedback_page
from lab_helpers.pages.report import WorkSpool, write_report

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


def hostile_student():
    text = HOSTILE
    mistake = Mistake(text, text, departure=Departure(text, [1, 2], [1, 3]))
    result = Result(text, "partial", 1, 10, [Mark(text, 1, 10, False)], [mistake])
    who = Identity(text, text + "name", text, True, text)
    return Student(who, [text], "graded", 3, 10, [text], {text: result}, [text], 2, text)


def hostile_documents():
    svg = base64.b64encode(b"<svg><script>window.ran=1</script></svg>").decode("ascii")
    png = picture()[1]
    images = ((HOSTILE, png), ("image/png", png + HOSTILE), ("image/svg+xml", svg))
    cells = [Cell(kind, HOSTILE, images) for kind in ("code", "markdown", "raw")]
    return [Document(HOSTILE, cells, True, HOSTILE)] * 2


def lab_cells(folder="notebooks", name="01_golden_section.ipynb"):
    path = ROOT / folder / name
    cells = []
    for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
        saved = [output.get("data", {}).get("image/png") for output in cell.get("outputs", [])]
        images = tuple(("image/png", data) for data in saved if data)
        cells.append(Cell(cell["cell_type"], "".join(cell["source"]), images))
    return cells


def notebook(*cells):
    return [Document("lab.ipynb", list(cells), True)]


def report_of(folder, students, documents=()):
    path = folder / "report.html"
    with WorkSpool() as spool:
        for student_id, each in dict(documents).items():
            spool.add(student_id, each)
        write_report(path, Results(7, ["limits", "files"], [1], students), spool)
    return path


def selected(*cells):
    with WorkSpool() as spool:
        spool.add("example", notebook(*cells))
        return spool.work_of("example")


def texts(entries):
    return [(entry.label, [text for text, _ in entry.cells]) for entry in entries]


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


def test_feedback_tells_points_mistakes_notes_and_comment_but_not_attention():
    mistake = Mistake("wrong-side", "Look at `f`.", departure=Departure("x", [1, 2], [1, 2.5]))
    marked = student(score=6, mistakes=[mistake], notes=["Cell 2 failed."], attention=["Private."])
    page = Page(feedback_page(replace(marked, score=7.5, manual_points=1.5, comment="A\r\nB")))
    for words in (
        "7.5 of 10 points",
        "6 for the exercises and 1.5 from your instructor",
        "Takes the right steps 6 / 10",
        "Look at f.",
        "Cell 2 failed.",
        "A B",
        "the method has 2 and you have 2.5",
    ):
        assert words in page.text
    assert page.tags.count("svg") == 1
    assert "Private" not in page.text


def test_an_ungraded_student_sees_the_cause_and_no_score():
    text = Page(feedback_page(ungraded())).text
    assert "Not graded This is a PDF." in text
    assert not re.search(r"\d", text)


def test_hostile_text_stays_text(tmp_path):
    path = report_of(tmp_path, [hostile_student()], {HOSTILE: hostile_documents()})
    feedback = feedback_page(hostile_student())
    for html, scripts in ((path.read_text(encoding="utf-8"), 1), (feedback, 0)):
        page = Page(html)
        assert SHOWN in page.text
        assert (page.tags.count("script"), page.tags.count("style")) == (scripts, 1)
        assert "iframe" not in page.tags
        assert not re.search("[\x00\x1b\ud800\u202e]", html)
    page = Page(path)
    assert {image.get("src") for image in page.images} == {
        None,
        f"data:image/png;base64,{picture()[1]}",
    }
    assert "not plain PNG, JPEG or GIF: 12 figures" in page.text


series = st.lists(st.floats() | st.sampled_from([1.7e308, -1.7e308, 5e-324, 10**400]), max_size=30)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(series, series, st.integers(0, 60))
def test_any_numbers_are_drawn_inside_the_picture(expected, actual, agreed):
    start = [0.5] * agreed
    drawn = sketch(Departure("estimate", start + expected, start + actual))
    if drawn is None:
        assert not agreed
        return
    for path in (drawn.expected.line, drawn.actual.line):
        assert re.fullmatch(r"([ML]\d+ \d+)*", path)
        assert all(int(x) < 480 and int(y) < 150 for x, y in re.findall(r"(\d+) (\d+)", path))
    assert drawn.fork is None or 0 < drawn.fork < 480


@pytest.mark.parametrize(
    "actual, due, yours",
    [
        ([4, 2 + 1e-13, 1.5], "1", "1.5"),
        ([4, float("nan")], "2", "nan"),
        ([4, 2], "1", ""),
        ([4, 2, 1, 0.5], "", "0.5"),
        ([4, 2, 1], "", ""),
    ],
)
def test_the_fork_is_the_first_real_difference(actual, due, yours):
    drawn = sketch(Departure("step", [4, 2, 1], actual))
    assert (drawn.due, drawn.yours) == (due, yours)


def test_a_runaway_value_does_not_flatten_the_methods_path():
    drawn = sketch(Departure("estimate", [4, 2, 1], [4, 1e300, float("nan")]))
    assert [label for _, label in drawn.ticks] == ["1", "4"]
    assert drawn.actual.arrows and drawn.actual.crosses


def test_the_spread_leaves_out_manual_points():
    helped = replace(student(score=7), score=12.1, manual_points=5.1)
    spread = summary.spread([student(score=0), helped, student(score=9.99), student()])
    assert spread.bands == [1, 0, 0, 0, 0, 0, 0, 1, 0, 1, 1]
    assert (spread.median, spread.lowest, spread.highest) == (pytest.approx(8.495), 0, 10)


def test_the_report_counts_passes_and_ranks_mistakes(tmp_path):
    rare, common = Mistake("rare", "Once."), Mistake("common", "Twice.")
    students = [
        student("a", 5, [rare, common]),
        student("b", 5, [common], who=Identity("b", "Bo Example", late=True), attention=["Odd."]),
        student("c", 0, [Mistake("not-written", "Blank.")], "missing"),
        student("d"),
        ungraded("e"),
    ]
    text = Page(report_of(tmp_path, students)).text
    assert "4 graded seed 7 isolation: limits, files protection not available: network" in text
    assert "golden_section 25% 1 2 0 1 5 / 10" in text
    assert (
        "What to reteach golden_section common 2 students For example: Twice. Who a Bo Example "
        "golden_section rare 1 student For example: Once. Who a "
        "Who needs a look Bo Example Odd. e This is a PDF. Each student"
    ) in text
    assert "Bo Example b late needs a look 5 / 10" in text
    assert "manual.csv" in text


@pytest.mark.parametrize(
    "students, words", [([], "no submissions"), ([ungraded()], "No submission could be graded")]
)
def test_a_class_with_no_scores(tmp_path, students, words):
    assert words in Page(report_of(tmp_path, students)).text


@pytest.mark.parametrize("path", handouts(), ids=lambda path: path.stem)
def test_an_untouched_handout_has_each_question_and_task_blank(path):
    cells = lab_cells(name=path.name)
    (file,) = selected(*[replace(c, source=c.source.replace("\n", "\r\n")) for c in cells]).files
    assert len(file.answers) == sum(cell.source == ANSWER_BLANK for cell in cells)
    assert file.code and all(entry.prompt for entry in file.answers)
    assert not any(entry.cells for entry in file.answers + file.code)


@pytest.mark.parametrize(
    "under_question, cells",
    [
        ("", [f"{ANSWER_LEAD} Mine."]),
        ("", ["Mine."]),
        ("", [f"{ANSWER_BLANK}\n\nMine."]),
        ("", [ANSWER_BLANK, "Mine."]),
        ("\n\nMine.", [ANSWER_BLANK]),
        ("\n\nMine.", []),
    ],
)
def test_an_answer_is_found_wherever_it_was_typed(under_question, cells):
    lab = lab_cells()
    k = next(k for k, cell in enumerate(lab) if "**Question 2.**" in cell.source)
    lab[k : k + 2] = [Cell("markdown", text) for text in (lab[k].source + under_question, *cells)]
    answers = selected(Cell("markdown", "My name"), *lab).files[0].answers
    assert texts(answers) == [
        ("", ["My name"]),
        ("Question 1.", []),
        ("Question 2.", ["Mine."]),
        ("Question 3.", []),
    ]
    assert answers[2].prompt in lab[k].source and "**" not in answers[2].prompt


def test_a_finished_lab_shows_its_own_code_and_figures_apart_from_the_handouts():
    cells = lab_cells("solutions")
    (file,) = selected(*cells).files
    own = [cell for entry in file.code for cell in entry.cells]
    assert all(entry.cells for entry in file.code + file.answers)
    assert any(text.startswith("def golden_section") for text, _ in own)
    assert not any("show." in text for text, _ in own)
    own_figures = sum(len(figures) for _, figures in own)
    assert own_figures and file.given_figures
    assert own_figures + len(file.given_figures) == sum(len(cell.images) for cell in cells)


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "GIF"])
def test_a_figure_takes_its_type_from_its_data(tmp_path, kind):
    mime, data = picture(kind=kind)
    cell = Cell("markdown", "", (("text/html", f"{data[:76]}\n{data[76:]}\n"),))
    (image,) = Page(report_of(tmp_path, [student()], {"example": notebook(cell)})).images
    assert image["src"] == f"data:{mime};base64,{data}"


def test_threads_keep_work_apart_and_shared_figures_are_stored_once(tmp_path):
    ids, path = [f"s{n:03}" for n in range(100)], tmp_path / "report.html"
    cells = [Cell("code", f"mine = {id}", (picture(999), picture(n))) for n, id in enumerate(ids)]
    with WorkSpool() as spool:
        with ThreadPoolExecutor(8) as pool:
            list(pool.map(spool.add, ids, map(notebook, cells)))
        write_report(path, Results(7, [], [1], [student(id) for id in ids]), spool)
    html = path.read_text(encoding="utf-8")
    assert html.count(picture(999)[1]) == 1
    for section, cell in zip(html.split('class="student"')[1:], cells, strict=True):
        assert cell.source in section and cell.images[1][1] in section


@pytest.mark.parametrize("cells", [[Cell("code", "x" * 10**6)] * 9, [Cell("raw", "x")] * 10**5])
def test_too_much_text_is_cut_and_the_page_says_so(tmp_path, cells):
    path = report_of(tmp_path, [student()], {"example": notebook(*cells)})
    assert path.stat().st_size < work.MOST_CHARACTERS + 30_000
    assert "over the limit on text" in Page(path).text


def test_their_own_figures_come_first_under_the_cap(tmp_path):
    flood = Cell("code", "check(golden_section)", (picture(1),) * work.MOST_FIGURES)
    huge = ("image/png", picture()[1][:16] + "A" * work.MOST_FIGURE_BYTES)
    own = Cell("code", "mine()", (huge, picture(2)))
    page = Page(report_of(tmp_path, [student()], {"example": notebook(flood, own)}))
    assert len(page.images) == work.MOST_FIGURES
    assert page.images[0]["src"].endswith(picture(2)[1])
    assert "over the limit: 2 figures" in page.text


def test_a_class_with_too_many_figures_shares_the_room(tmp_path, monkeypatch):
    monkeypatch.setattr(report, "MOST_CLASS_FIGURE_BYTES", 3 * len(picture()[1]))
    documents = {
        id: notebook(Cell("code", "mine()", (picture(n), picture(n + 1))))
        for id, n in (("a", 10), ("b", 20))
    }
    page = Page(report_of(tmp_path, [student("a"), student("b")], documents))
    assert len(page.images) == page.text.count("A figure is left out here") == 2


def test_memory_does_not_grow_with_the_work(tmp_path):
    report_of(tmp_path, [student()], {"example": notebook()})  # loads the templates
    students, path = [student(f"{n:04}") for n in range(60)], tmp_path / "report.html"
    start = picture()[1][:16]
    tracemalloc.start()
    with WorkSpool() as spool:
        for each in students:
            image = ("image/png", start + each.who.id * 100_000)
            spool.add(each.who.id, notebook(Cell("code", "mine()", (image,))))
        write_report(path, Results(7, [], [1], students), spool)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6 < 24e6 < path.stat().st_size


def test_a_failure_leaves_the_old_report(tmp_path):
    path = report_of(tmp_path, [student()])
    before = path.read_bytes()
    with WorkSpool() as spool:
        spool.add("example", notebook())
    with pytest.raises(ValueError, match="closed file"):
        write_report(path, Results(8, [], [1], [student()]), spool)
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == before


def test_importing_the_pages_is_light():
    code = "import sys, lab_helpers.pages.report, lab_helpers.pages.feedback; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], encoding="utf-8").split()
    assert not {"matplotlib", "jinja2", "scipy", "IPython"} & set(loaded)
