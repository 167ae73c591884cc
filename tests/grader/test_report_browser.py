"""Both pages in headless Chromium, with a class of 300 that includes hostile text."""

from contextlib import contextmanager

import pytest
from page_samples import (
    HOSTILE,
    SHOWN,
    hostile_documents,
    hostile_student,
    lab_cells,
    notebook,
    report_of,
    student,
    ungraded,
)

from lab_grader.feedback import feedback_page
from lab_grader.records import Identity
from lab_helpers.checks.model import Mistake

OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    slip = Mistake("wrong-side", "You kept the wrong side.")
    students = [
        student(score=6 if n % 3 else 10, mistakes=[slip] * bool(n % 3), who=who)
        for n in range(297)
        for who in [Identity(f"id{n:03}", f"Example {n:03}")]
    ]
    students += [
        student(who=Identity("zoe", "Zoë Example"), attention=["Two notebooks."]),
        ungraded("w" * 500),
        hostile_student(),
    ]
    finished = notebook(*lab_cells("solutions"))
    documents = {each.who.id: finished for each in students[:298]} | {HOSTILE: hostile_documents()}
    return report_of(tmp_path_factory.mktemp("class"), students, documents)


@contextmanager
def visiting(browser, path, fragment="", **options):
    """The page, which must run nothing foreign, ask for nothing, and break no policy."""
    with browser.new_context(offline=True, **options) as context:
        page, requests, complaints = context.new_page(), [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(error.message))
        page.goto(path.as_uri() + fragment)
        yield page
        assert page.evaluate("window.ran") is None
        assert [url for url in requests if not url.startswith(("data:", path.as_uri()))] == []
        assert complaints == []


def test_escaping_holds_even_without_the_policy(browser, report, tmp_path):
    feedback = tmp_path / "feedback.html"
    feedback.write_text(feedback_page(hostile_student()), encoding="utf-8")
    with visiting(browser, feedback, bypass_csp=True) as page:
        assert SHOWN in page.inner_text("h1")
        page.click("summary")
        assert page.locator("details svg").is_visible()
    with visiting(browser, report, "#student-1", bypass_csp=True) as page:
        assert page.locator("#students > .student").count() == 300
        assert SHOWN in page.inner_text("#student-1 pre")


def test_the_policy_stops_a_script_that_got_in(browser, report, tmp_path):
    for html in (report.read_text(encoding="utf-8"), feedback_page(student())):
        path = tmp_path / "page.html"
        path.write_text(html.replace("<main>", f"<main>{SHOWN}"), encoding="utf-8")
        with browser.new_context(offline=True) as context:
            page = context.new_page()
            page.goto(path.as_uri())
            assert page.locator("main script").count() == 1
            assert page.evaluate("window.ran") is None


def test_finding_a_student_and_following_a_link(browser, report):
    with visiting(browser, report) as page:
        shown, opened = page.locator(".student:not([hidden])"), page.locator(".student[open]")
        assert opened.count() == 0
        page.fill("#find", "example, ZOE")
        assert shown.count() == 1 and "Zoë" in shown.inner_text()
        page.fill("#find", "id01")
        page.click("#open-all")
        assert opened.count() == 10
        page.click("#close-all")

        # The link works on a student whom the search hides.
        page.click("#attention a:has-text('Zoë')")
        assert (shown.count(), opened.count()) == (300, 1)
        assert 0 < opened.bounding_box()["y"] < 100
        assert "Question 3" in opened.inner_text() and "def golden_section" in opened.inner_text()

        # All her figures are stored under an earlier student.
        opened.locator("details summary").click()
        assert opened.locator("img[data-copy]").count() > 1
        for image in opened.locator("img").all():
            image.locator("xpath=self::*[@src]").wait_for()
            assert image.evaluate("image => image.decode().then(() => image.naturalWidth)") > 100

        page.check("#answers-only")
        assert "Question 3" in opened.inner_text() and "def " not in opened.inner_text()


def test_themes_print_and_a_narrow_window(browser, report):
    narrow = {"width": 420, "height": 800}
    with visiting(browser, report, "#student-1", viewport=narrow) as page:
        assert page.evaluate(OVERFLOW) == 0
        for media, scheme, light in (
            ("screen", "light", True),
            ("screen", "dark", False),
            ("print", "dark", True),
        ):
            page.emulate_media(media=media, color_scheme=scheme)
            paper = page.evaluate("getComputedStyle(document.body).backgroundColor")
            assert (paper == "rgb(255, 255, 255)") == light
