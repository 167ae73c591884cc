"""From keys on the marking page to each student's written marks, with no browser."""

import json
import os
import shutil
from dataclasses import replace

import pytest
from classroom import lay_out
from marking_samples import PLOT, Q1, Q2, Q3, answered, graded_folder
from page_samples import Page, drawn, keep, lab_cells, notebook, picture, student

from lab_grader.answers import AnswerStore, select
from lab_grader.course.model_answers import ModelAnswer
from lab_grader.errors import UserError
from lab_grader.feedback import feedback_page
from lab_grader.manual_sheet import read_typed
from lab_grader.mark_log import MarkLog
from lab_grader.marking import MarkingState
from lab_grader.marking_page import act, screen
from lab_grader.marks import ClassMarking, written_work
from lab_grader.records import Cell, Identity

CLASS = {
    "ana": {Q1: "Flat.", Q2: "The first.", Q3: "No a.", PLOT: drawn("plot()", picture(1))},
    "ben": {Q1: "Flat.", Q2: "The second."},
    "wei": {Q2: "The third."},
}
MODELS = {Q1: ModelAnswer("Rounding decides.", ["Says flat.", "Says rounding."])}


@pytest.fixture
def folder(tmp_path):
    return graded_folder(tmp_path / "results", CLASS)


def group(state, question, student, apart=False):
    state.refresh()
    return next(each for each in state.groups(question, apart) if student in each.students)


def press(state, question, student, action, value=None, apart=False):
    return act(state, action, value, state.shown(group(state, question, student, apart)), apart)


def mark_the_rest(state, points=1):
    while to_do := state.next_to_do(None):
        act(state, "points", points, state.shown(to_do), False)


def outcome(folder, students=CLASS, checked=()):
    facts, files = [], dict.fromkeys(students, "")
    written, remarks = written_work(folder, AnswerStore(folder), [1], files, checked, facts)
    return written, "\n".join(remarks + facts)


def regrade(folder, changes):
    graded_folder(folder, CLASS | changes)
    os.utime(folder / "results.json", (1, 1))  # a coarse clock could show no change


def test_the_share_is_the_points_over_the_scales_once_all_is_marked(folder):
    assert outcome(folder) == ({}, "")
    state = MarkingState(folder, MODELS)
    assert [each.students for each in state.groups(Q1)] == [["wei"], ["ana", "ben"]]
    press(state, Q1, "ana", "points", 2)
    press(state, Q2, "ana", "points", 2)
    press(state, Q2, "ana", "half")
    written = outcome(folder)[0]
    assert (written["ben"].share, written["ben"].started, written["wei"].started) == (
        None,
        True,
        False,
    )
    mark_the_rest(state, 0)
    assert {id: each.share for id, each in outcome(folder)[0].items()} == {
        "ana": 4.5 / 8,
        "ben": 2 / 8,
        "wei": 0,
    }


def test_a_mark_past_the_scale_is_refused(folder):
    with pytest.raises(UserError, match="from 0 to 2"):
        press(MarkingState(folder, MODELS), Q1, "ana", "points", 3)
    assert not (folder / "marking").exists()


def test_the_scale_stays_when_the_solutions_come_or_go(folder):
    press(MarkingState(folder, MODELS), Q1, "ana", "points", 2)
    assert MarkingState(folder, {}).scale(Q1) == 2


def test_a_task_counts_once_marked_unless_left_out_or_checked_for_points(folder):
    state = MarkingState(folder, {})
    mark_the_rest(state, 3)
    press(state, PLOT, "ana", "points", 0)
    written = outcome(folder)[0]
    assert (written["ana"].share, written["ben"].share) == (9 / 11, None)
    assert outcome(folder, checked=[PLOT])[0]["ana"].share == 1
    press(state, PLOT, "ana", "counts", PLOT)
    assert [each.share for each in outcome(folder)[0].values()] == [1, 1, 1]
    assert "It leaves out: Problem 1(b)." in outcome(folder)[1]


def test_a_question_counts_if_the_commonest_handout_asks_it(folder):
    scripts = dict.fromkeys(["c", "d", "e", "f"], [Cell("code", "x = 1")])
    shorter = [cell for cell in lab_cells() if Q3 not in cell.source]
    notebooks = {"ana": lab_cells(), "ben": shorter, "wei": shorter} | scripts
    work = {id: select(notebook(*cells))[0] for id, cells in notebooks.items()}
    marking = ClassMarking(MarkLog(folder), work, [1])
    assert [marking.counts(name) for name in (Q1, Q2, Q3, PLOT)] == [True, True, False, False]


def test_one_of_a_group_can_be_marked_apart(folder):
    state = MarkingState(folder, {})
    press(state, Q1, "ana", "points", 3)
    press(state, Q1, "ben", "points", 0, apart=True)
    assert [group(state, Q1, each).status.share for each in ("ana", "ben")] == [1, 0]


def test_a_comment_is_reused_reworded_for_all_and_removed(folder):
    state = MarkingState(folder, {})
    press(state, Q2, "ana", "add", "Which probe?")
    (comment,) = state.comments(Q2)
    press(state, Q2, "ben", "comment", comment)
    press(state, Q2, "wei", "add", " Which probe? ")
    press(state, Q2, "wei", "comment", comment)
    press(state, Q2, "wei", "reword", [comment, "Name the probe."])
    comments = [each.comment for each in outcome(folder)[0].values()]
    assert comments == ["Question 2: Name the probe.", "Question 2: Name the probe.", ""]
    press(state, Q2, "wei", "reword", [comment, ""])
    assert not any(each.comment for each in outcome(folder)[0].values())


def test_undo_goes_back_step_by_step_to_where_each_was_done(folder):
    state = MarkingState(folder, {})
    press(state, Q1, "ana", "points", 1)
    press(state, Q1, "ana", "points", 2)
    press(state, Q2, "wei", "add", "Why?")
    undone = [press(state, Q3, "ana", "undo") for _ in range(3)]
    assert [(each.question, each.status.share) for each in undone] == [
        (Q2, None),
        (Q1, 1 / 3),
        (Q1, None),
    ]
    assert not any(each.answers for each in outcome(folder)[0].values())
    with pytest.raises(UserError, match="nothing to undo"):
        state.undo()


def test_a_changed_answer_comes_back_and_a_late_twin_is_not_marked_unseen(folder):
    state = MarkingState(folder, {})
    mark_the_rest(state)
    press(state, Q2, "ben", "add", "No.")
    regrade(folder, {"ben": CLASS["ben"] | {Q2: "The first, in fact."}, "zoe": CLASS["ana"]})
    written, remarks = outcome(folder)
    assert (written["ana"].share, written["ben"].share, written["ben"].comment) == (1 / 3, None, "")
    assert "changed after it was marked" in remarks and "`labs mark`: ben." in remarks
    assert "It had 1 of 3" in screen(state, group(state, Q2, "ben"), False, "")["html"]["where"]
    assert group(state, Q1, "zoe").students == ["zoe"] and state.waiting() == 2


def test_a_mark_for_an_answer_that_changed_while_on_screen_does_not_count(folder):
    state = MarkingState(folder, {})
    shown = state.shown(group(state, Q2, "ben"))
    regrade(folder, {"ben": {Q2: "Another."}})
    state.refresh()
    assert act(state, "points", 0, shown, False).status.state == "changed"


def test_two_markers_at_once_see_their_disagreement_and_settle_it(folder):
    one, two = MarkingState(folder, {}, "one"), MarkingState(folder, {}, "two")
    mark_the_rest(one)
    shown = two.shown(group(two, Q2, "ana"))
    press(one, Q2, "ana", "points", 2)
    two.refresh()
    disputed = act(two, "points", 3, shown, False)
    assert set(disputed.status.marks) == {("one", 2, 3), ("two", 3, 3)}
    written, remarks = outcome(folder)
    assert written["ana"].share is None and "Markers disagree" in remarks
    with pytest.raises(UserError, match="Give it a mark first"):
        press(one, Q2, "ana", "add", "Hm.")
    press(one, Q2, "ana", "points", 0)
    assert outcome(folder)[0]["ana"].share == 2 / 9
    assert set(press(one, Q2, "ana", "undo").status.marks) == set(disputed.status.marks)


@pytest.mark.parametrize("by_hand", [True, False])
def test_copies_are_put_together(folder, tmp_path, by_hand):
    one = MarkingState(folder, {}, "one")
    press(one, Q2, "ana", "add", "Why?")
    (comment,) = one.comments(Q2)
    copy = shutil.copytree(folder, tmp_path / "copy")
    one, two = MarkingState(folder, {}, "one"), MarkingState(copy, {}, "two")
    for state, points in ((one, 1), (two, 2)):
        press(state, Q1, "ana", "points", 3)
        press(state, Q2, "ben", "points", points)
        press(state, Q2, "ben", "reword", [comment, f"Wording {points}"])
    press(two, Q3, "ana", "points", 2)
    if by_hand:
        shutil.copytree(copy, folder, dirs_exist_ok=True)
    else:
        assert (one.merge(copy), one.merge(copy)) == (1, 0)
    states = [group(one, *where).status.state for where in ((Q1, "ana"), (Q2, "ben"), (Q3, "ana"))]
    assert states == ["marked", "disputed", "marked"]
    written, remarks = outcome(folder)
    assert "disagree on the wording" in remarks and written["ana"].comment == ""


def test_the_model_answer_reaches_students_only_by_choice(folder):
    state = MarkingState(folder, MODELS)
    mark_the_rest(state)
    assert "Says flat" not in repr(outcome(folder)) + next(folder.glob("marking/*")).read_text(
        encoding="utf-8"
    )
    press(state, Q1, "ana", "model", Q1)
    assert "Says flat" in outcome(folder)[0]["wei"].answers[0].model_answer
    press(state, Q1, "ana", "model", Q1)
    assert "Says flat" not in repr(outcome(folder))


def test_with_no_solutions_the_page_says_where_they_are(folder):
    state = MarkingState(folder, {})
    assert "--solutions" in screen(state, state.next_to_do(None), False, "")["html"]["side"]


@pytest.mark.parametrize(
    "encoding, end", [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-8", "\n\n")]
)
def test_a_log_saved_again_by_an_editor_or_copied_by_a_sync_reads_the_same(folder, encoding, end):
    state = MarkingState(folder, {})
    mark_the_rest(state)
    press(state, Q1, "ana", "add", "Très bien.")
    before, (path,) = outcome(folder), folder.glob("marking/*")
    path.write_bytes(path.read_text(encoding="utf-8").replace("\n", end).encode(encoding))
    shutil.copy(path, path.with_stem(f"{path.stem} (conflicted copy)"))
    assert outcome(folder) == before


def test_a_torn_or_impossible_line_is_reported_and_the_rest_is_used(folder):
    state = MarkingState(folder, {})
    press(state, Q2, "ana", "points", 1)
    (path,) = folder.glob("marking/*")
    line = json.loads(path.read_text(encoding="utf-8"))
    line["value"]["points"] = 30
    with path.open("a", encoding="utf-8") as file:
        file.write(json.dumps(line) + '\n{"question": "gol')
    mark_the_rest(state, 3)
    written, remarks = outcome(folder)
    assert written["ana"].share == 7 / 9
    assert "line 2 is damaged" in remarks and "line 3 is damaged" in remarks


def test_marks_for_a_student_who_has_gone_are_reported(folder):
    mark_the_rest(MarkingState(folder, {}))
    assert "kept but not used (no graded file): wei." in outcome(folder, ["ana", "ben"])[1]


def test_a_folder_of_another_lab_is_not_merged(folder, tmp_path):
    other = graded_folder(tmp_path / "other", CLASS)
    mark_the_rest(MarkingState(other, {}))
    results = json.loads((other / "results.json").read_text(encoding="utf-8"))
    (other / "results.json").write_text(json.dumps(results | {"labs": [2]}), encoding="utf-8")
    with pytest.raises(UserError, match="it is for other labs"):
        MarkingState(folder, {}).merge(other)


@pytest.mark.parametrize(
    "fields, shown",
    [({"written_max": 4}, True), ({}, False), ({"written_max": 4, "manual_points": 2}, False)],
)
def test_feedback_gives_the_points_for_an_answer_only_if_they_were_used(folder, fields, shown):
    state = MarkingState(folder, {})
    mark_the_rest(state)
    press(state, Q1, "ana", "add", "Why?")
    text = Page(feedback_page(student(written_work=outcome(folder)[0]["ana"], **fields))).text
    assert "Why?" in text and ("Question 1 1 / 3" in text) == shown


def test_a_folder_that_cannot_be_marked_says_why(folder, tmp_path):
    with pytest.raises(UserError, match="has no results.json"):
        MarkingState(tmp_path, {})
    shutil.rmtree(folder / ".answers")
    with pytest.raises(UserError, match="an earlier release graded this folder"):
        MarkingState(folder, {})


@pytest.mark.parametrize(
    ("whole", "tenths", "mark"), [(2, 0, 2), (1, 5, 1.5), (3, 0, 3), (0, 5, 0.5)]
)
def test_a_mark_may_be_typed_with_its_decimal(folder, whole, tenths, mark):
    state = MarkingState(folder, {})
    for action, value in (("points", whole), ("half", None), ("tenths", tenths)):
        press(state, Q1, "ana", action, value)
    assert state.shown(group(state, Q1, "ana")).points == mark


@pytest.mark.parametrize(("whole", "tenths"), [(2, 3), (3, 5)])
def test_a_decimal_that_is_no_mark_leaves_none(folder, whole, tenths):
    state = MarkingState(folder, {})
    press(state, Q1, "ana", "points", whole)
    press(state, Q1, "ana", "half")
    with pytest.raises(UserError, match="Not marked"):
        press(state, Q1, "ana", "tenths", tenths)
    assert group(state, Q1, "ana").status.state == "open"


def test_each_answer_gets_its_own_latest_mark_back(folder):
    state = MarkingState(folder, {})

    def becomes(answer):
        regrade(folder, {"ben": {Q2: answer}})
        state._results_time = 0
        return state.shown(group(state, Q2, "ben")).points

    for answer, had, given in [
        ("A", None, 1),
        ("B", None, 2),
        ("A", 1, 3),
        ("B", 2, 0),
        ("A", 3, 3),
    ]:
        assert becomes(answer) == had
        press(state, Q2, "ben", "points", given)
    becomes("C")
    press(state, Q2, "ben", "points", 1)
    assert press(state, Q2, "ben", "undo").status.state == "changed"
    assert (becomes("A"), becomes("B")) == (3, 0)


@pytest.mark.parametrize("old_handouts", [1, 2, 3])
def test_a_student_is_marked_on_the_question_that_they_had(folder, old_handouts):
    store = AnswerStore(folder)
    for key in list(CLASS)[:old_handouts]:
        cells = [
            replace(cell, source=cell.source.replace(Q3, "retired")) for cell in answered({Q3: key})
        ]
        keep(store, key, notebook(*cells))
    state = MarkingState(folder, {})
    assert sum(len(each.students) for each in state.groups("retired")) == old_handouts
    mark_the_rest(state, 3)
    for work in outcome(folder)[0].values():
        assert (work.share, len(work.answers)) == (1, 3)


def test_a_deleted_question_is_still_due(folder):
    keep(
        AnswerStore(folder),
        "wei",
        notebook(*(cell for cell in lab_cells() if Q3 not in cell.source)),
    )
    assert group(MarkingState(folder, {}), Q3, "wei").answer.status == "not found"


def test_a_mark_takes_away_the_upload_that_it_makes_out_of_date(folder):
    lay_out(folder, {"upload.csv": "old", "feedback.zip": "old", "feedback/ana.html": "old"})
    state = MarkingState(folder, {})
    assert "not done" not in screen(state, None, False, "")["html"]["top"]
    press(state, Q1, "ana", "points", 1)
    assert not [
        *folder.glob("upload.csv"),
        *folder.glob("feedback.zip"),
        *folder.glob("feedback/*"),
    ]
    assert "not done" in screen(state, None, False, "")["html"]["top"]


def test_what_was_typed_in_a_merged_copy_is_kept_and_reported(folder, tmp_path):
    copy, state = shutil.copytree(folder, tmp_path / "copy"), MarkingState(folder, {})
    assert (state.merge(copy), state.merge_sheets(copy)) == (0, [])
    lay_out(copy, {"manual.csv": "id,override\nana,4\n"})
    (kept,) = state.merge_sheets(copy)
    assert kept.name in read_typed(folder, [Identity("ana")]).unused[0]


def test_feedback_shows_the_answer_and_how_its_marks_are_scaled(folder):
    mark_the_rest(MarkingState(folder, {}), 2)
    work = outcome(folder)[0]["ana"]
    text = Page(feedback_page(student(written_work=work, written_max=6, written_points=4))).text
    assert "earn 6 of 9. Scaled to the 6 points" in text and "The first." in text
