"""Identical work is pointed out to the instructor alone, and work alike by nature is not."""

import json
import re

import pytest
from answers import ALL_FOUR, GOLDEN
from classroom import grade, lay_out, notebook
from support import ROOT

from lab_grader import similarity as module
from lab_grader.course.prompts import ANSWER_BLANK, cell_hash, handouts
from lab_grader.notebooks import read_document
from lab_grader.records import Identity
from lab_grader.similarity import similarities, traits_of

SOLUTIONS = sorted(ROOT.glob("solutions/[0-9][0-9]_*.ipynb"))[1:]
LONG = (
    "Close to the bottom the curve is so flat that both probes round to the same number, and from "
    "then on my code keeps the left part whatever the truth may be."
)
OF_VERSION_1 = (
    "The right probe of pass 3 should be 1.4164. The logged 0.7082 is $c$ itself: the distance from "
    "$a$ was used as a position, without adding $a$. In the first two passes $a = 0$, so it made no "
    "difference. A test on an interval that does not start at 0 fails on its first pass, which is "
    "why the check moves its problems away from the origin."
)


def prose(text):
    return {"cell_type": "markdown", "source": text}


def handout(*answers, code=GOLDEN):
    cells = json.loads(handouts()[1].read_text(encoding="utf-8"))["cells"]
    left = list(answers)
    for cell in cells:
        source = "".join(cell["source"])
        if source.startswith("def golden_section") and code:
            cell["source"] = code
        elif ANSWER_BLANK in source and left:
            cell["source"] = source.replace(ANSWER_BLANK, f"**Your answer.** {left.pop(0)}")
    return notebook(*cells)


def facts(**files):
    documents = {who: read_document("lab.py", text.encode()) for who, text in files.items()}
    found = similarities({Identity(who): [traits_of(each)] for who, each in documents.items()})
    return {who: " ".join(each) for who, each in found.items() if each}


def test_identical_notebooks_are_told_once():
    same = handout(LONG)
    assert facts(a=same, b=same.replace("\n", "\r\n"), c=handout("Rounding.")) == {
        "a": "lab.py is identical to a file from b.",
        "b": "lab.py is identical to a file from a.",
    }


def test_a_long_answer_is_found_however_it_was_spaced():
    found = facts(
        a=handout(LONG, "Pass 1."), b=handout(LONG.upper().replace(" ", "  ")), c=handout()
    )
    assert set(found) == {"a", "b"}
    assert "the written answer is identical to one from b" in found["a"]


def test_a_crowd_is_counted_and_not_listed():
    found = facts(**dict.fromkeys("abcdefg", handout(LONG)))
    assert found["b"].endswith("from a, c, d and 3 more.")


@pytest.mark.parametrize(
    "text",
    [
        handout(code=""),
        handout(),
        handout("In pass 1."),
        ALL_FOUR,
        notebook(
            "import numpy as np\nfrom lab_helpers import check", GOLDEN, "check(golden_section)"
        ),
    ],
    ids=["untouched", "function", "short answer", "four functions", "bare notebook"],
)
def test_what_is_alike_by_nature_is_not(text):
    assert facts(a=text, b=text) == {}


def test_our_text_in_an_earlier_wording_is_not_an_answer():
    given = f"{LONG}\n\n<!-- given: {cell_hash(LONG)} -->"
    assert facts(a=notebook(prose(given), GOLDEN), b=notebook(prose(given))) == {}
    typed_below = prose(f"{given}\n\n{LONG[::-1]}")
    assert set(facts(a=notebook(typed_below, GOLDEN), b=notebook(typed_below))) == {"a", "b"}


def test_an_instructors_own_handout_is_not_an_answer():
    assert facts(**dict.fromkeys("abcde", notebook(prose(LONG), GOLDEN))) == {}


@pytest.mark.parametrize("path", SOLUTIONS, ids=lambda path: path.stem)
def test_our_solutions_are_known(path):
    def unmarked(text):
        return re.sub("# (BEGIN|END) SOLUTION", "", text)

    cells = json.loads(unmarked(path.read_text(encoding="utf-8")))["cells"]
    found = facts(
        whole=notebook(*cells),
        code=notebook(*(cell for cell in cells if cell["cell_type"] == "code")),
        script=unmarked(path.with_suffix(".py").read_text(encoding="utf-8")),
    )
    assert ["published solutions" in each for each in found.values()] == [True] * 3


def test_no_handout_and_no_short_function_of_ours_is_taken_for_a_solution():
    assert facts(**{each.name: each.read_text(encoding="utf-8") for each in handouts()}) == {}
    script = SOLUTIONS[0].with_suffix(".py").read_text(encoding="utf-8")
    function = re.search(r"(?s)def golden_section.*?\n\n\n", script)[0]
    assert facts(a=re.sub(".*SOLUTION\n", "", function)) == {}


def test_the_released_solutions_are_known_with_no_checkout(monkeypatch):
    monkeypatch.setattr(module, "solution_lines", lambda notebooks: set())
    monkeypatch.setattr(module, "published", module.published.__wrapped__)
    assert "published solutions" in facts(a=handout(OF_VERSION_1))["a"]


def test_it_costs_nothing_and_no_student_reads_of_it(tmp_path):
    files = {"a.ipynb": handout(LONG), "b.ipynb": handout(LONG), "c.ipynb": handout(OF_VERSION_1)}
    students = grade(lay_out(tmp_path / "in", files), tmp_path / "out")
    for who, student in students.items():
        assert (student["score"], student["notes"]) == (10, [])
        assert "identical" in student["attention"][0]
        assert "identical" not in (tmp_path / f"out/feedback/{who}.html").read_text("utf-8")
