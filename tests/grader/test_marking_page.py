"""`labs mark` in Chromium, by keyboard alone, from a Canvas download to upload.csv."""

import csv
import shutil
import subprocess
import urllib.error
import urllib.request
from contextlib import contextmanager

import pytest
from classroom import LABS, grade, labs, zipped
from marking_samples import PLOT, Q1, Q2, Q3, answered, as_saved
from page_samples import HOSTILE, drawn, lab_cells, picture
from support import ROOT

from lab_grader.course.model_answers import read_model_answers
from lab_grader.records import Cell

POSING = (
    '<button data-key="0" data-action="counts">Press me</button><p id="given" style="position:fixed">'
    '<a href="https://example.org">link</a> ![](https://example.org/a.png) $\\href{https://example.org}{x}$'
)
SVG = '<svg width="90" height="40" onload="window.ran=1"><image href="https://example.org/b.png"/></svg>'
PHOTO = Cell("markdown", "![](attachment:a.png)", attachments={"a.png": dict([picture()])})
CLASS = {
    "ana_1": {
        Q1: "It is $2h^2$.",
        Q2: "Same.",
        Q3: PHOTO,
        PLOT: drawn("mine = 1", ("image/svg+xml", SVG)),
    },
    "ben_2": {Q1: f"{POSING}\n\n{HOSTILE}", Q2: "Same."},
    "wei_3": {Q2: "Same."},
}
EXPORT = "Student,ID,SIS Login ID,Section,Lab 1 (71)\n    Points Possible,,,,14\nAna,1,a,A,\nBen,2,b,A,\nWei,3,w,A,\n"


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    right = next(cell for cell in lab_cells("solutions") if "def golden_section(" in cell.source)
    files = {
        f"{who}_900_lab1.ipynb": as_saved(
            [right if "def golden_section(" in cell.source else cell for cell in answered(replies)]
        )
        for who, replies in CLASS.items()
    }
    (folder / "class.zip").write_bytes(zipped(files))
    (folder / "export.csv").write_text(EXPORT, encoding="utf-8")
    grade(folder / "class.zip", folder / "out", "--lab", 1, "--gradebook", folder / "export.csv")
    return folder / "out"


@pytest.fixture
def out(graded):
    shutil.rmtree(graded / "marking", ignore_errors=True)
    return graded


@contextmanager
def serving(out):
    command = [*LABS, "mark", out, "--no-launch"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            yield server, server.stdout.readline().split()[-1]
        finally:
            server.kill()


@contextmanager
def opened(browser, address, **options):
    """The page, which must run nothing foreign and ask no other address for anything."""
    with browser.new_context(viewport={"width": 1366, "height": 768}, **options) as context:
        page, elsewhere, errors = context.new_page(), [], []
        context.route(
            lambda url: url != address,
            lambda route: (elsewhere.append(route.request.url), route.abort()),
        )
        page.on("pageerror", lambda error: errors.append(error.message))
        page.goto(address)
        page.wait_for_selector("#answer > *")
        yield page
        assert (page.evaluate("window.ran"), elsewhere, errors) == (None, [], [])


def type_ahead(page, keys):
    """As fast as can be, with no wait for the screen. A new line is Enter."""
    page.keyboard.type(keys)
    page.wait_for_selector("body:not([aria-busy])", timeout=120_000)
    return page.inner_text("main")


def test_a_class_is_marked_by_keyboard_through_to_the_upload(browser, out):
    models = read_model_answers(ROOT)
    with serving(out) as (_, address), opened(browser, address) as page:
        assert "Left blank" in page.inner_text("#answer") and page.locator(".rubric li").count() > 1
        assert "wei" not in type_ahead(page, "").lower() and "wei" in type_ahead(page, "n").lower()
        assert "3 students, identical" in type_ahead(page, "n0\n2cSay <why>.\n\n2a\n")
        assert "2 students, blank" in type_ahead(page, "1\n")
        assert "written work is marked" in type_ahead(page, "0\n2\n")
        assert "Question 3" in type_ahead(page, "u") and page.inner_text("#given") == "Not marked"
        for keys, mark in (("1.5", "1.5 of"), ("2.0", "2 of")):
            type_ahead(page, keys)
            assert page.inner_text("#given").startswith(mark) and not page.inner_text("#alert")
        type_ahead(page, "1f")
        for _ in range(6):  # to the third question's second switch
            page.keyboard.press("Tab")
        type_ahead(page, "\n")
        type_ahead(page, "w4\n")
        assert "upload.csv" in page.inner_text("#summary")
    with (out / "upload.csv").open(encoding="utf-8-sig") as file:
        uploaded = {row[1]: float(row[-1]) for row in csv.reader(file) if row[1].isdigit()}
    out_of = sum(len(models[name].rubric) for name in (Q1, Q2, Q3))
    due = {id: 10 + 4 * points / out_of for id, points in (("1", 4), ("2", 3), ("3", 1))}
    assert uploaded == pytest.approx(due, abs=0.006)
    feedback = (out / "feedback" / "1.html").read_text(encoding="utf-8")
    assert (
        feedback.index("Question 1")
        < feedback.index("Say &lt;why&gt;.")
        < feedback.index("Question 2")
    )
    assert feedback.count("A model answer") == 1
    assert feedback.index("A model answer") > feedback.index("Question 3")
    assert (out / "grades.csv").read_text(encoding="utf-8-sig").count("Question 1: Say <why>.") == 2


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_every_answer_is_shown_inert_even_without_the_policy(browser, out, scheme):
    with (
        serving(out) as (_, address),
        opened(browser, address, color_scheme=scheme, bypass_csp=True) as page,
    ):
        paper = page.evaluate("getComputedStyle(document.body).backgroundColor")
        assert (paper == "rgb(255, 255, 255)") == (scheme == "light")
        text, widths, formulas = "", set(), 0
        while page.locator(".scale").count():
            for _ in CLASS:
                text += type_ahead(page, "j")
                assert (
                    page.locator("#answer :is(button, [href], [style], [id], script)").count() == 0
                )
                assert page.evaluate("document.documentElement.scrollHeight") == 768
                formulas += page.locator("#answer msup").count()
                for image in page.locator("#answer img").all():
                    widths.add(
                        image.evaluate("image => image.decode().then(() => image.naturalWidth)")
                    )
            type_ahead(page, "]")
        assert widths == {40, 90} and formulas and "Press me" in text and "not fetched" in text
    assert not (out / "marking").exists()


def test_marks_survive_a_kill_and_words_typed_after_it_stay_on_screen(browser, out):
    with serving(out) as (server, address), opened(browser, address) as page:
        type_ahead(page, "1cOne.\n")
        type_ahead(page, "")
        page.keyboard.press("Shift+A")
        type_ahead(page, " Two.\n")
        server.kill()
        server.wait()
        type_ahead(page, "0\ncLate words.\n")
        assert "Not saved" in page.inner_text("#alert") and page.input_value("#words").endswith(
            "Late words."
        )
    with serving(out) as (_, address), opened(browser, address) as page:
        assert "2 left" in page.inner_text("[aria-current]")
        type_ahead(page, "k")
        assert page.inner_text("#given").startswith("1 of")
        assert "One. Two." in page.inner_text(".comments [aria-pressed=true]")


def test_only_the_printed_address_is_served(out):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with serving(out) as (_, address):
        assert address.startswith("http://127.0.0.1:")
        assert direct.open(address).status == 200
        for request, status in (
            (urllib.request.Request(address.partition("?")[0]), 403),
            (urllib.request.Request(address + "x", b"{}"), 403),
            (urllib.request.Request(address, headers={"Host": "example.org"}), 403),
            (urllib.request.Request(address, b"[]"), 400),
        ):
            with pytest.raises(urllib.error.HTTPError) as refusal:
                direct.open(request)
            assert refusal.value.code == status


def test_a_wrong_folder_gets_one_line(out, tmp_path):
    for args, words in (
        ([tmp_path], "has no results.json"),
        ([out, "--solutions", tmp_path], "holds no solutions"),
        ([out, "--merge", tmp_path], "no marks in"),
    ):
        done = labs("mark", *args, "--no-launch")
        assert done.returncode == 2 and words in done.stderr and done.stderr.count("\n") == 1
