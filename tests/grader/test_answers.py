"""Which cells are an answer, and when two answers are the same one."""

from dataclasses import replace

import pytest
from marking_samples import PLOT, Q1, Q2, answered
from page_samples import drawn, lab_cells, notebook, picture

from lab_grader.answers import MOST_CHARACTERS, MOST_IN_A_CELL, AnswerStore, select
from lab_grader.course.prompts import handouts, prompts
from lab_grader.notebooks import read_uploads
from lab_grader.records import Cell, Identity, Output, Submission, Upload


def answer(name, cells):
    return select(notebook(*cells))[0].answer_to(name)


def printing(*texts):
    return Cell(
        "code", "mine()", outputs=tuple(Output("stdout", {"text/plain": each}) for each in texts)
    )


def photo(colour):
    return Cell("markdown", "![](attachment:a.png)", attachments={"a.png": dict([picture(colour)])})


@pytest.mark.parametrize("path", handouts(), ids=lambda path: path.stem)
def test_an_untouched_handout_has_nothing_of_the_students(path):
    cells = [replace(c, source=c.source.replace("\n", "\r\n")) for c in lab_cells(name=path.name)]
    work = select(notebook(*cells))[0]
    assert work.answers and not work.other_text.blocks
    assert {work.answer_to(name).fingerprint for name in work.answers} == {"blank"}


@pytest.mark.parametrize(
    "name, one, other, same",
    [
        (Q1, "It is  flat.\n", "It is\nflat.", True),
        (Q1, "It is flat.", "It is not flat.", False),
        (Q1, photo(1), photo(2), False),
        (Q1, "x" * MOST_IN_A_CELL + "yes", "x" * MOST_IN_A_CELL + "no", False),
        (PLOT, printing("1\n2\n"), printing("1\n", "2\n"), True),
        (PLOT, printing("<Line2D at 0x7f01>"), printing("<Line2D at 0x7f02>"), True),
        (PLOT, printing("1"), printing("2"), False),
        (PLOT, drawn("plot()", picture(1)), drawn("plot()", picture(2)), False),
    ],
    ids=range(8),
)
def test_answers_are_the_same_only_if_they_read_the_same(name, one, other, same):
    prints = {answer(name, answered({name: each})).fingerprint for each in (one, other)}
    assert (len(prints) == 1) == same


def test_the_fingerprint_in_saved_marks_does_not_drift():
    assert answer(Q1, answered({Q1: "It is flat."})).fingerprint == "bd90c6b59bd17c8c"


def test_a_reworded_question_keeps_its_answer_and_its_fingerprint():
    cells = answered({Q1: "It is flat."})
    reworded = [
        replace(cell, source=cell.source.replace(prompts()[Q1].text, "Why so?")) for cell in cells
    ]
    assert reworded != cells and answer(Q1, reworded) == answer(Q1, cells)


def test_a_blank_is_not_plain_when_the_answer_may_be_elsewhere():
    assert answer(Q1, [Cell("markdown", "Ana Example"), *lab_cells()]).fingerprint == "blank"
    at_the_end = Cell(
        "markdown", "1. The function is flat at its minimum, so rounding decides. 2. The first."
    )
    found = answer(Q1, [*lab_cells(), at_the_end])
    assert found.fingerprint != "blank" and found.blocks[-1].text == at_the_end.source


def test_a_pdf_beside_a_script_is_pointed_out_and_a_new_one_is_a_new_answer(tmp_path):
    store, prints = AnswerStore(tmp_path), set()
    for pdf in (b"%PDF one", b"%PDF two"):
        uploads = [Upload("lab.py", lambda: b"x = 1"), Upload("written.pdf", lambda pdf=pdf: pdf)]
        store.add(Submission(Identity("ana"), uploads), read_uploads(uploads))
        found = store.work_of("ana").answer_to(Q1)
        assert found.status == "not found" and "cannot be shown here" in found.blocks[0].text
        prints.add(found.fingerprint)
    assert len(prints) == 2


def test_two_files_show_each_different_answer():
    files = [
        notebook(*answered(each))[0]
        for each in ({Q1: "Old.", Q2: "Same."}, {Q1: "New.", Q2: "Same."}, {})
    ]
    work = select(files)[0]
    assert [text for kind, text in work.answer_to(Q1).blocks if kind != "note"] == ["Old.", "New."]
    assert [text for _, text in work.answer_to(Q2).blocks] == ["Same."]


def test_a_flood_of_printing_keeps_its_last_line_and_leaves_room_for_the_questions():
    cells = answered({PLOT: printing("step\n" * MOST_CHARACTERS, "x = 1.386"), Q2: "Mine."})
    assert answer(Q2, cells).blocks[0].text == "Mine."
    *_, note, end = answer(PLOT, cells).blocks
    assert "over the limit" in note.text and end.text.endswith("x = 1.386")
