"""The sheet for a term. Everybody here is an example."""

import json

import pytest
from canvas_class import rows
from classroom import lay_out, results_in

from lab_grader.errors import UserError
from lab_grader.records import Identity, Results, Student
from lab_grader.results import write_results
from lab_grader.totals import write_totals


def student(key, score, name="", lms="", **fields):
    return Student(Identity(key, name, lms), [], "graded", score, 10, **fields)


@pytest.fixture
def totals(tmp_path):
    def add_up(*weeks, complete=True):
        folders = [tmp_path / str(n) for n in range(len(weeks))]
        for folder, (lab, students) in zip(folders, weeks):
            folder.mkdir(exist_ok=True)
            write_results(folder / "results.json", Results(1, [], [lab], students))
            if not complete:
                lay_out(
                    folder, {"results.json": json.dumps(results_in(folder) | {"complete": False})}
                )
        said = "\n".join(write_totals(folders, tmp_path / "totals.csv"))
        return [
            (row["id"], row["total"], row["max_total"]) for row in rows(tmp_path / "totals.csv")
        ], said

    return add_up


def test_moodles_numbers_change_each_week(totals):
    one = [student("1", 1, "Ana Rivera", "moodle"), student("2", 2, "Ben Okafor", "moodle")]
    two = [student("2", 4, "Ana Rivera", "moodle"), student("9", 8, "Ben Okafor", "moodle")]
    assert totals((1, one), (10, two))[0] == [("1", "5", "20"), ("2", "10", "20")]


def test_namesakes_are_told_apart_by_login_and_never_guessed(totals):
    def week(first, second, logins):
        return [
            student(str(n), n, "Wei Li", "moodle", login=login)
            for n, login in zip((first, second), logins)
        ]

    found, _ = totals((1, week(1, 2, "ab")), (2, week(4, 8, "ba")))
    assert found == [("a", "9", "20"), ("b", "6", "20")]
    found, said = totals((1, week(1, 2, ["", ""])), (2, week(4, 8, ["", ""])))
    assert len(found) == 4 and "cannot be told from a namesake" in said


def test_one_name_under_two_canvas_ids_is_two_students(totals):
    found, _ = totals(
        (1, [student("11", 1, "liwei", "canvas")]), (2, [student("12", 2, "liwei", "canvas")])
    )
    assert found == [("11", "1", "20"), ("12", "2", "20")]


def test_sections_share_a_column_and_a_lab_in_a_name_is_ignored(totals):
    found, _ = totals(
        (1, [student("ana_lab1", 1)]), (1, [student("ben", 2)]), (2, [student("Ana_lab2", 4)])
    )
    assert found == [("ana", "5", "20"), ("ben", "2", "20")]


def test_a_make_up_shares_its_labs_column_and_its_student_is_named(totals):
    found, said = totals((1, [student("ana", 1), student("ben", 2)]), (1, [student("ana", 8)]))
    assert found == [("ana", "8", "10"), ("ben", "2", "10")]
    assert "ana has Lab 1 in" in said and "ben has" not in said


def test_an_unfinished_run_and_a_sheet_that_is_not_ours_are_refused(totals, tmp_path):
    with pytest.raises(UserError, match="cut short"):
        totals((1, [student("ana", 1)]), complete=False)
    (tmp_path / "totals.csv").write_text("id,my notes\n", encoding="utf-8")
    with pytest.raises(UserError, match="holds more than a sheet of totals"):
        totals((1, [student("ana", 1)]))


def test_a_sheet_with_a_column_that_a_person_added_is_kept(totals, tmp_path):
    totals((1, [student("ana", 1)]))
    typed = (tmp_path / "totals.csv").read_bytes().replace(b"Lab 1,", b"Lab 1,exam,")
    (tmp_path / "totals.csv").write_bytes(typed)
    assert "also had exam" in totals((1, [student("ana", 1)]))[1]
    assert (tmp_path / "totals-old-1.csv").read_bytes() == typed


def test_whoever_came_first_among_files_of_one_name_is_not_one_student(totals):
    one = [student("work", 1), student("ben/work", 2), student("cy/work", 4)]
    found, _ = totals((1, one), (2, [student("work", 8), student("cy/work", 16)]))
    assert sorted(total for _, total, _ in found) == ["1", "2", "20", "8"]
