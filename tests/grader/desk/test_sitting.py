"""From keys on the marking page to each student's written marks, with no browser."""

import json
import os
import shutil

import pytest
from marking_samples import PLOT, Q1, Q2, Q3, graded_folder
from page_samples import Page, drawn, lab_cells, notebook, picture, student

from lab_grader.course.model_answers import ModelAnswer
from lab_grader.desk.screens import act, screen
from lab_grader.desk.sitting import Sitting
from lab_grader.errors import UserError
from lab_grader.marks.answer_store import AnswerStore
from lab_grader.marks.answers import select
from lab_grader.marks.mark_log import MarkLog
from lab_grader.marks.written import ClassMarking, written_work
from lab_grader.outputs.feedback import feedback_page
from lab_grader.records import Cell

CLASS = {
    "ana": {Q1: "Flat.", Q2: "The first.", Q3: "No a.", PLOT: drawn("plot()", picture(1))},
    "ben": {Q1: "Flat.", Q2: "The second."},
    "wei": {Q2: "The third."},
}
MODELS = {Q1: ModelAnswer("Rounding decides.", ["Says flat.", "Says rounding."])}


@pytest.fixture
def folder(tmp_path):
    return graded_folder(tmp_path / "results", CLASS)


def pile(sitting, question, student, apart=False):
    sitting.refresh()
    return next(each for each in sitting.piles(question, apart) if student in each.students)


def press(sitting, question, student, action, value=None, apart=False):
    return act(
        sitting, action, value, sitting.shown(pile(sitting, question, student, apart)), apart
    )


def mark_the_rest(sitting, points=1):
    while to_do := sitting.next_to_do(None):
        act(sitting, "points", points, sitting.shown(to_do), False)


def outcome(folder, students=CLASS, **options):
    written, remarks = written_work(folder, AnswerStore(folder), [1], students, **options)
    return written, "\n".join(remarks)


def regrade(folder, changes):
    graded_folder(folder, CLASS | changes)
    os.utime(folder / "results.json", (1, 1))  # a coarse clock could show no change


def test_the_share_is_the_points_over_the_scales_once_all_is_marked(folder):
    assert outcome(folder) == ({}, "")
    sitting = Sitting(folder, MODELS)
    assert [each.students for each in sitting.piles(Q1)] == [["wei"], ["ana", "ben"]]
    press(sitting, Q1, "ana", "points", 2)
    press(sitting, Q2, "ana", "points", 2)
    press(sitting, Q2, "ana", "half")
    written = outcome(folder)[0]
    assert (written["ben"].share, written["ben"].started, written["wei"].started) == (
        None,
        True,
        False,
    )
    mark_the_rest(sitting, 0)
    assert {id: each.share for id, each in outcome(folder)[0].items()} == {
        "ana": 4.5 / 8,
        "ben": 2 / 8,
        "wei": 0,
    }


def test_a_mark_past_the_scale_is_refused(folder):
    with pytest.raises(UserError, match="from 0 to 2"):
        press(Sitting(folder, MODELS), Q1, "ana", "points", 3)
    assert not (folder / "marking").exists()


def test_the_scale_stays_when_the_solutions_come_or_go(folder):
    press(Sitting(folder, MODELS), Q1, "ana", "points", 2)
    assert Sitting(folder, {}).scale(Q1) == 2


def test_a_task_counts_once_marked_unless_left_out_or_checked_for_points(folder):
    sitting = Sitting(folder, {})
    mark_the_rest(sitting, 3)
    press(sitting, PLOT, "ana", "points", 0)
    written = outcome(folder)[0]
    assert (written["ana"].share, written["ben"].share) == (9 / 11, None)
    assert outcome(folder, checked=[PLOT])[0]["ana"].share == 1
    press(sitting, PLOT, "ana", "counts", PLOT)
    assert [each.share for each in outcome(folder)[0].values()] == [1, 1, 1]
    assert "It leaves out: Task (plot)." in outcome(folder)[1]


def test_a_question_counts_unless_most_notebooks_lack_it(folder):
    scripts = dict.fromkeys(["c", "d", "e", "f"], [Cell("code", "x = 1")])
    shorter = [cell for cell in lab_cells() if Q3 not in cell.source]
    notebooks = {"ana": lab_cells(), "ben": shorter, "wei": shorter} | scripts
    work = {id: select(notebook(*cells))[0] for id, cells in notebooks.items()}
    marking = ClassMarking(MarkLog(folder), work, [1])
    assert [marking.counts(name) for name in (Q1, Q2, Q3, PLOT)] == [True, True, False, False]


def test_one_of_a_group_can_be_marked_apart(folder):
    sitting = Sitting(folder, {})
    press(sitting, Q1, "ana", "points", 3)
    press(sitting, Q1, "ben", "points", 0, apart=True)
    assert [pile(sitting, Q1, each).standing.share for each in ("ana", "ben")] == [1, 0]


def test_a_comment_is_reused_reworded_for_all_and_removed(folder):
    sitting = Sitting(folder, {})
    press(sitting, Q2, "ana", "add", "Which probe?")
    (comment,) = sitting.comments(Q2)
    press(sitting, Q2, "ben", "comment", comment)
    press(sitting, Q2, "wei", "add", " Which probe? ")
    press(sitting, Q2, "wei", "comment", comment)
    press(sitting, Q2, "wei", "reword", [comment, "Name the probe."])
    comments = [each.comment for each in outcome(folder)[0].values()]
    assert comments == ["Question 2: Name the probe.", "Question 2: Name the probe.", ""]
    press(sitting, Q2, "wei", "reword", [comment, ""])
    assert not any(each.comment for each in outcome(folder)[0].values())


def test_undo_goes_back_step_by_step_to_where_each_was_done(folder):
    sitting = Sitting(folder, {})
    press(sitting, Q1, "ana", "points", 1)
    press(sitting, Q1, "ana", "points", 2)
    press(sitting, Q2, "wei", "add", "Why?")
    undone = [press(sitting, Q3, "ana", "undo") for _ in range(3)]
    assert [(each.question, each.standing.share) for each in undone] == [
        (Q2, None),
        (Q1, 1 / 3),
        (Q1, None),
    ]
    assert not any(each.answers for each in outcome(folder)[0].values())
    with pytest.raises(UserError, match="nothing to undo"):
        sitting.undo()


def test_a_changed_answer_comes_back_and_a_late_twin_is_not_marked_unseen(folder):
    sitting = Sitting(folder, {})
    mark_the_rest(sitting)
    press(sitting, Q2, "ben", "add", "No.")
    regrade(folder, {"ben": CLASS["ben"] | {Q2: "The first, in fact."}, "zoe": CLASS["ana"]})
    written, remarks = outcome(folder)
    assert (written["ana"].share, written["ben"].share, written["ben"].comment) == (1 / 3, None, "")
    assert "changed after it was marked" in remarks and "`labs mark`: ben." in remarks
    assert "It had 1 of 3" in screen(sitting, pile(sitting, Q2, "ben"), False, "")["html"]["where"]
    assert pile(sitting, Q1, "zoe").students == ["zoe"] and sitting.waiting() == 2


def test_a_mark_for_an_answer_that_changed_while_on_screen_does_not_count(folder):
    sitting = Sitting(folder, {})
    shown = sitting.shown(pile(sitting, Q2, "ben"))
    regrade(folder, {"ben": {Q2: "Another."}})
    sitting.refresh()
    assert act(sitting, "points", 0, shown, False).standing.state == "changed"


def test_two_markers_at_once_see_their_disagreement_and_settle_it(folder):
    one, two = Sitting(folder, {}, "one"), Sitting(folder, {}, "two")
    mark_the_rest(one)
    shown = two.shown(pile(two, Q2, "ana"))
    press(one, Q2, "ana", "points", 2)
    two.refresh()
    disputed = act(two, "points", 3, shown, False)
    assert set(disputed.standing.marks) == {("one", 2, 3), ("two", 3, 3)}
    written, remarks = outcome(folder)
    assert written["ana"].share is None and "Markers disagree" in remarks
    with pytest.raises(UserError, match="Give it a mark first"):
        press(one, Q2, "ana", "add", "Hm.")
    press(one, Q2, "ana", "points", 0)
    assert outcome(folder)[0]["ana"].share == 2 / 9
    assert set(press(one, Q2, "ana", "undo").standing.marks) == set(disputed.standing.marks)


@pytest.mark.parametrize("by_hand", [True, False])
def test_copies_are_put_together(folder, tmp_path, by_hand):
    one = Sitting(folder, {}, "one")
    press(one, Q2, "ana", "add", "Why?")
    (comment,) = one.comments(Q2)
    copy = shutil.copytree(folder, tmp_path / "copy")
    one, two = Sitting(folder, {}, "one"), Sitting(copy, {}, "two")
    for sitting, points in ((one, 1), (two, 2)):
        press(sitting, Q1, "ana", "points", 3)
        press(sitting, Q2, "ben", "points", points)
        press(sitting, Q2, "ben", "reword", [comment, f"Wording {points}"])
    press(two, Q3, "ana", "points", 2)
    if by_hand:
        shutil.copytree(copy, folder, dirs_exist_ok=True)
    else:
        assert (one.merge(copy), one.merge(copy)) == (1, 0)
    states = [pile(one, *where).standing.state for where in ((Q1, "ana"), (Q2, "ben"), (Q3, "ana"))]
    assert states == ["marked", "disputed", "marked"]
    written, remarks = outcome(folder)
    assert "disagree on the wording" in remarks and written["ana"].comment == ""


def test_the_model_answer_reaches_students_only_by_choice(folder):
    sitting = Sitting(folder, MODELS)
    mark_the_rest(sitting)
    assert "Says flat" not in repr(outcome(folder)) + next(folder.glob("marking/*")).read_text(
        encoding="utf-8"
    )
    press(sitting, Q1, "ana", "model", Q1)
    assert "Says flat" in outcome(folder)[0]["wei"].answers[0].model_answer
    press(sitting, Q1, "ana", "model", Q1)
    assert "Says flat" not in repr(outcome(folder))


def test_with_no_solutions_the_page_says_where_they_are(folder):
    sitting = Sitting(folder, {})
    assert "--solutions" in screen(sitting, sitting.next_to_do(None), False, "")["html"]["side"]


@pytest.mark.parametrize(
    "encoding, end", [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-8", "\n\n")]
)
def test_a_log_saved_again_by_an_editor_or_copied_by_a_sync_reads_the_same(folder, encoding, end):
    sitting = Sitting(folder, {})
    mark_the_rest(sitting)
    press(sitting, Q1, "ana", "add", "Très bien.")
    before, (path,) = outcome(folder), folder.glob("marking/*")
    path.write_bytes(path.read_text(encoding="utf-8").replace("\n", end).encode(encoding))
    shutil.copy(path, path.with_stem(f"{path.stem} (conflicted copy)"))
    assert outcome(folder) == before


def test_a_torn_or_impossible_line_is_reported_and_the_rest_is_used(folder):
    sitting = Sitting(folder, {})
    press(sitting, Q2, "ana", "points", 1)
    (path,) = folder.glob("marking/*")
    line = json.loads(path.read_text(encoding="utf-8"))
    line["value"]["points"] = 30
    with path.open("a", encoding="utf-8") as file:
        file.write(json.dumps(line) + '\n{"question": "gol')
    mark_the_rest(sitting, 3)
    written, remarks = outcome(folder)
    assert written["ana"].share == 7 / 9
    assert "line 2 is damaged" in remarks and "line 3 is damaged" in remarks


def test_marks_for_a_student_who_has_gone_are_reported(folder):
    mark_the_rest(Sitting(folder, {}))
    assert "kept but not used (no graded file): wei." in outcome(folder, ["ana", "ben"])[1]


def test_a_folder_of_another_lab_is_not_merged(folder, tmp_path):
    other = graded_folder(tmp_path / "other", CLASS)
    mark_the_rest(Sitting(other, {}))
    results = json.loads((other / "results.json").read_text(encoding="utf-8"))
    (other / "results.json").write_text(json.dumps(results | {"labs": [2]}), encoding="utf-8")
    with pytest.raises(UserError, match="it is for other labs"):
        Sitting(folder, {}).merge(other)


@pytest.mark.parametrize(
    "fields, shown",
    [({"written_max": 4}, True), ({}, False), ({"written_max": 4, "manual_points": 2}, False)],
)
def test_feedback_gives_the_points_for_an_answer_only_if_they_were_used(folder, fields, shown):
    sitting = Sitting(folder, {})
    mark_the_rest(sitting)
    press(sitting, Q1, "ana", "add", "Why?")
    text = Page(feedback_page(student(written_work=outcome(folder)[0]["ana"], **fields))).text
    assert "Why?" in text and ("Question 1 1 / 3" in text) == shown


def test_a_folder_that_cannot_be_marked_says_why(folder, tmp_path):
    with pytest.raises(UserError, match="has no results.json"):
        Sitting(tmp_path, {})
    shutil.rmtree(folder / ".answers")
    with pytest.raises(UserError, match="an earlier release graded this folder"):
        Sitting(folder, {})
