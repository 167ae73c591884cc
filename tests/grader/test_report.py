"""The class report, as text."""

import re
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from page_samples import (
    HOSTILE,
    SHOWN,
    Page,
    drawn,
    hostile_documents,
    hostile_student,
    keep,
    lab_cells,
    notebook,
    picture,
    report_of,
    student,
    ungraded,
)

from lab_grader import answers as caps
from lab_grader import report
from lab_grader.answers import AnswerStore
from lab_grader.errors import UserError
from lab_grader.feedback import feedback_page
from lab_grader.records import Cell, Identity, Output, Results
from lab_grader.report import write_report
from lab_helpers.checks.model import Mistake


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
    kinds = {image["src"].partition(";")[0] for image in page.images if "src" in image}
    assert kinds == {"data:image/png", "data:image/svg+xml"}
    assert "it is damaged, or of an unusual type" in page.text


@pytest.mark.parametrize(("held", "median", "out_of"), [("", 10, 14), ("not marked", 7, 10)])
def test_the_spread_is_of_the_marks_once_all_are_final(held, median, out_of):
    students = [
        replace(student(str(n), score), score=score + 3, max_score=14, written_max=4, held=held)
        for n, score in enumerate((0, 7, 10))
    ]
    spread = report.spread(students)
    assert (spread.median, spread.out_of, sum(spread.bands), spread.bands[7]) == (
        median,
        out_of,
        3,
        1,
    )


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
        "What to reteach golden_section Common 2 students For example: Twice. Who a Bo Example "
        "golden_section Rare 1 student For example: Once. Who a "
        "Who needs a look Bo Example Odd. e This is a PDF. Each student"
    ) in text
    assert "Bo Example b late needs a look 5 / 10" in text
    assert "manual.csv" in text


@pytest.mark.parametrize(
    "students, words", [([], "no submissions"), ([ungraded()], "No submission could be graded")]
)
def test_a_class_with_no_scores(tmp_path, students, words):
    assert words in Page(report_of(tmp_path, students)).text


def test_a_finished_lab_shows_formulas_printing_and_plots(tmp_path):
    path = report_of(tmp_path, [student()], {"example": notebook(*lab_cells("solutions"))})
    page = Page(path)
    assert "def golden_section" in page.text and "502 nm" in page.text
    assert page.tags.count("math") > 10 and "$h" not in page.text
    assert page.images and "Left blank" not in page.text


def test_a_pasted_photo_an_svg_and_a_figure_in_html_are_shown(tmp_path):
    photo = Cell(
        "markdown",
        "![](attachment:my%20work.jpg)",
        attachments={"my work.jpg": dict([picture(1, "JPEG")])},
    )
    html = "<img src='data:{};base64,{}'>".format(*picture(2))
    figures = drawn("plot()", ("image/svg+xml", "<svg/>"), ("text/html", html))
    widget = Cell(
        "code",
        "mine()",
        outputs=(Output("display", {"application/x-widget": "", "text/plain": "Box()"}),),
    )
    page = Page(report_of(tmp_path, [student()], {"example": notebook(photo, figures, widget)}))
    assert [image["src"].partition(";")[0][11:] for image in page.images] == [
        "jpeg",
        "svg+xml",
        "png",
    ]
    assert "only a live notebook can show" in page.text


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "GIF"])
def test_a_figure_takes_its_type_from_its_data(tmp_path, kind):
    mime, data = picture(kind=kind)
    cell = drawn("mine()", ("image/tiff", f"{data[:76]}\n{data[76:]}\n"))
    (image,) = Page(report_of(tmp_path, [student()], {"example": notebook(cell)})).images
    assert image["src"] == f"data:{mime};base64,{data}"


def test_threads_keep_work_apart_and_shared_figures_are_stored_once(tmp_path):
    ids, path = [f"s{n:03}" for n in range(100)], tmp_path / "report.html"
    cells = [drawn(f"mine = {id}", picture(999), picture(n)) for n, id in enumerate(ids)]
    store = AnswerStore(tmp_path)
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(keep, [store] * 100, ids, map(notebook, cells)))
    write_report(path, Results(7, [], [1], [student(id) for id in ids]), store)
    html = path.read_text(encoding="utf-8")
    assert html.count(picture(999)[1]) == 1
    for section, cell in zip(html.split('class="student"')[1:], cells, strict=True):
        assert cell.source in section and cell.outputs[1].data["image/png"] in section


@pytest.mark.parametrize("cells", [[Cell("code", "x" * 10**6)] * 9, [Cell("raw", "x")] * 10**4])
def test_too_much_text_is_cut_and_the_page_says_so(tmp_path, cells):
    path = report_of(tmp_path, [student()], {"example": notebook(*cells)})
    assert path.stat().st_size < caps.MOST_CHARACTERS + 30_000
    assert "over the limit on text" in Page(path).text


def test_their_own_figures_come_first_under_the_cap(tmp_path):
    flood = drawn("check(golden_section)", *map(picture, range(3, 3 + caps.MOST_PICTURES)))
    huge = ("image/png", picture()[1][:16] + "A" * caps.MOST_PICTURE_BYTES)
    own = drawn("mine()", huge, picture(2))
    page = Page(report_of(tmp_path, [student()], {"example": notebook(flood, own)}))
    assert len(page.images) == caps.MOST_PICTURES
    assert page.images[0]["src"].endswith(picture(2)[1])
    assert page.text.count("as it is over the limit") == 2


def test_a_class_with_too_many_figures_shares_the_room(tmp_path, monkeypatch):
    monkeypatch.setattr(report, "MOST_CLASS_FIGURE_BYTES", 3 * len(picture()[1]))
    documents = {
        id: notebook(drawn("mine()", picture(n), picture(n + 1)))
        for id, n in (("a", 10), ("b", 20))
    }
    page = Page(report_of(tmp_path, [student("a"), student("b")], documents))
    assert len(page.images) == page.text.count("the class has too many") == 2


def test_memory_does_not_grow_with_the_work(tmp_path):
    report_of(tmp_path, [student()], {"example": notebook(*lab_cells())})  # loads the templates
    students, path = [student(f"{n:04}") for n in range(60)], tmp_path / "report.html"
    start = picture()[1][:16]
    tracemalloc.start()
    store = AnswerStore(tmp_path)
    for each in students:
        image = ("image/png", start + each.who.id * 100_000)
        keep(store, each.who.id, notebook(drawn("mine()", image)))
    write_report(path, Results(7, [], [1], students), store)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6 < 24e6 < path.stat().st_size


def test_a_failure_leaves_the_old_report(tmp_path):
    path = report_of(tmp_path, [student()])
    before = path.read_bytes()
    with pytest.raises(UserError, match="answers are missing"):
        write_report(path, Results(8, [], [1], [student("other")]), AnswerStore(tmp_path))
    assert list(tmp_path.glob("*report*")) == [path] and path.read_bytes() == before


def test_importing_the_pages_is_light():
    code = "import sys, lab_grader.report, lab_grader.feedback; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], encoding="utf-8").split()
    assert not {
        "matplotlib",
        "jinja2",
        "scipy",
        "IPython",
        "markdown_it",
        "nh3",
        "latex2mathml",
    } & set(loaded)
