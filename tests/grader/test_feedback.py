"""The page that a student gets back."""

import re
from dataclasses import replace

from answers import GOLDEN
from page_samples import Page, student, ungraded
from support import define, mutate

from lab_grader.feedback import feedback_page
from lab_helpers.checks.engine import examine
from lab_helpers.checks.model import Mistake


def test_feedback_tells_points_mistakes_notes_and_comment_but_not_attention():
    mistake = Mistake("wrong-side", "Look at `f`.")
    marked = student(score=6, mistakes=[mistake], notes=["Cell 2 failed."], attention=["Private."])
    page = Page(feedback_page(replace(marked, score=7.5, bonus=1.5, comment="A\r\nB")))
    for words in (
        "7.5 of 10 points",
        "6 for the exercises and 1.5 from your instructor",
        "Takes the right steps 6 / 10",
        "Look at f.",
        "Cell 2 failed.",
        "A B",
    ):
        assert words in page.text
    assert "Private" not in page.text


def test_feedback_shows_the_run_that_the_card_shows():
    draft = mutate(GOLDEN, ("b = right", "print('cut', k); b = left"))
    result = examine("golden_section", define(draft, "golden_section"), 7)
    html = feedback_page(replace(student(), exercises={"golden_section": result}))
    page, shown = Page(html), result.evidence
    for words in (*shown.formulas, shown.call, *shown.table.rows[0], "cut 1", "phi"):
        assert words in page.text
    assert page.tags.count("svg") == 1
    assert 'style="' not in html  # which the page's policy would refuse


def test_an_ungraded_student_sees_the_cause_and_no_score():
    text = Page(feedback_page(ungraded())).text
    assert "Not graded This is a PDF." in text
    assert not re.search(r"\d", text)
