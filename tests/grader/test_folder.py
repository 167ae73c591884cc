"""What a results folder remembers, and the ordinary slips that it must survive."""

import json
import os
import re
import shutil
import zipfile
from pathlib import Path

import classroom
import pytest
from answers import GOLDEN, NEWTON
from canvas_class import PDF, WRONG, download, export, rows, type_in, uploaded
from classroom import lay_out, notebook, results_in, zipped
from support import ROOT, reference_source

from lab_grader import autograde
from lab_grader.answers import AnswerStore
from lab_grader.errors import UserError
from lab_grader.folder import locked
from lab_grader.gathering import Request
from lab_grader.grade import grade_class
from lab_grader.mark_log import LogChange, LogKey, MarkLog
from lab_grader.records import Summary
from lab_grader.runner.launcher import Launcher
from lab_grader.totals import write_totals
from lab_helpers.checks.scoring import missing

OUT, EXPORT = Path("results"), Path("export.csv")
CRASHES = "def golden_section(f, a, b, tol=1e-5, maxiter=100): return 1 / 0"


@pytest.fixture(scope="module")
def launcher():
    with Launcher(2) as launcher:
        yield launcher


@pytest.fixture
def run(launcher, tmp_path, monkeypatch):
    """Grades in this process, and returns all that the instructor is told."""
    files = {
        "week1.zip": download({101: GOLDEN, 102: CRASHES, 103: PDF}),
        "week2.zip": download({101: NEWTON, 102: NEWTON}),
        "export.csv": export(),
        "102.ipynb": notebook(GOLDEN),
        "103.py": GOLDEN,
    }
    monkeypatch.chdir(lay_out(tmp_path / "course", files))

    def run(*paths, out=OUT, **options):
        told = Summary()
        grade_class(
            Request(list(map(Path, paths)), out, **options), launcher, lambda *_: None, told
        )
        lines = [f"{each.who.id}: {each.why}" for each in told.changes]
        lines += [line for each in told.results.students for line in each.attention]
        return "\n".join(lines + told.remarks + told.facts + told.last_words)

    return run


def scores(out=OUT):
    return {each["id"]: each["score"] for each in results_in(out)["students"]}


def stored(key):
    return next(each for each in results_in(OUT)["students"] if each["id"] == key)


def canvas(number, work):
    """A download whose attachments have this number, which grows with time."""
    return zipped({f"s_{key}_{number}{key}_lab.py": code for key, code in work.items()})


def contents(folder):
    return {
        p.relative_to(folder): p.read_bytes()
        for p in folder.rglob("*")
        if p.is_file() and p.name != ".lock"
    }


@pytest.mark.parametrize("labs", [None, [2]])
def test_another_lab_starts_clean_and_the_first_can_come_back(run, labs):
    run(
        "week1.zip",
        "102.ipynb",
        labs=[1],
        gradebook=EXPORT,
        written=4,
        points={"golden_section": 6},
    )
    type_in(OUT, {101: {"points": 3, "comment": "Lab one."}})
    run()
    first = contents(OUT)
    assert f"set aside whole in {OUT / 'earlier/lab-1'}" in run("week2.zip", labs=labs)
    assert contents(OUT / "earlier/lab-1") == first
    assert {(s["score"], s["max_score"], s["comment"]) for s in results_in(OUT)["students"]} == {
        (10, 10, "")
    }
    assert not (OUT / "upload.csv").exists()
    assert "graded before, and is back" in run("week1.zip")
    assert scores() == {"101": 9, "102": 6, "103": None}
    assert scores(OUT / "earlier/lab-2") == {"101": 10, "102": 10}


def test_a_folder_that_was_set_aside_is_a_results_folder(run):
    run("week1.zip", "102.ipynb")
    run("week2.zip")
    assert "Not used" not in run(out=OUT / "earlier/lab-1")
    assert scores(OUT / "earlier/lab-1") == {"101": 10, "102": 10, "103": None}


def test_setting_aside_is_all_or_nothing(run, monkeypatch):
    run("week1.zip")
    before, rename = contents(OUT), Path.rename

    def open_in_a_spreadsheet(path, target):
        if path == OUT / "manual.csv":
            raise PermissionError(13, "In use", str(path))
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", open_in_a_spreadsheet)
    with pytest.raises(UserError, match="manual.csv: In use"):
        run("week2.zip")
    assert contents(OUT) == before


def test_a_fresh_download_or_more_labs_is_the_same_assignment(run):
    run("week1.zip", labs=[1])
    type_in(OUT, {101: {"points": 1}})
    lay_out(".", {"again.zip": download({101: GOLDEN + "#", 102: GOLDEN, 104: GOLDEN})})
    said = run("again.zip")
    assert scores() == {"101": 11, "102": 10, "103": None, "104": 10}
    for line in (
        "102: their submission changed (golden_section 0 -> 10)",
        "Their work has changed since",
        "104: new",
    ):
        assert line in said
    assert "Nobody answered Lab 2, yet it counts" in run(labs=[1, 2])
    assert scores()["101"] == 11


@pytest.mark.parametrize("strays", [0, 1])
def test_last_weeks_lab_on_this_weeks_download_uploads_no_zeros(run, strays):
    lay_out(".", {"week2.zip": canvas(99, dict(enumerate([GOLDEN] * strays + [NEWTON] * 5, 101)))})
    said = run("week2.zip", labs=[1], gradebook=EXPORT)
    assert said.endswith("no zeros are uploaded. The files answer Lab 2: choose with --lab 2.")
    if strays:
        assert uploaded(OUT, 1) == ["10.00", "", "", ""]
    else:
        assert not (OUT / "upload.csv").exists() and not (OUT / "feedback.zip").exists()
    assert "set aside" not in run(labs=[2])
    assert uploaded(OUT, 2)[1] == "10.00"


def test_this_weeks_download_under_last_weeks_lab_leaves_last_week_alone(run):
    run("week1.zip", labs=[1], gradebook=EXPORT)
    before = contents(OUT)
    with pytest.raises(UserError, match="answers Lab 2, but --lab names Lab 1"):
        run("week2.zip", labs=[1], gradebook=EXPORT)
    assert contents(OUT) == before


@pytest.mark.parametrize("paths", [[], ["week1.zip"]])
def test_correcting_a_mistyped_lab_brings_everything_back(run, paths):
    run("week1.zip", "102.ipynb", labs=[1], gradebook=EXPORT)
    type_in(OUT, {101: {"points": -1}})
    assert "Nobody answered Lab 2" in run(*paths, labs=[2])
    assert "is back" in run(*paths, labs=[1])
    assert uploaded(OUT, 1)[:2] == ["9.00", "10.00"]


def test_overrides_are_uploaded_though_no_file_answers_the_lab(run):
    lay_out(".", {"paper.zip": download({101: "x = 1", 103: PDF})})
    run("paper.zip", labs=[1], gradebook=EXPORT)
    type_in(OUT, {103: {"override": 8}})
    run()
    assert uploaded(OUT, 1) == ["", "", "8.00", ""]


def test_a_class_that_shows_no_lab_is_asked_for_one(run):
    lay_out(".", {"paper.zip": download({103: PDF})})
    with pytest.raises(UserError, match="Add --lab"):
        run("paper.zip", gradebook=EXPORT)


def test_earlier_results_among_the_submissions_are_no_student(run):
    lay_out("in", {"ana.py": GOLDEN, "ben.py": GOLDEN})
    run("in", out=Path("in/first"))
    run("in")
    assert scores() == {"ana": 10, "ben": 10}


def test_a_written_mark_of_zero_is_a_change_and_a_negative_one_is_no_mark(run):
    run("week1.zip", gradebook=EXPORT, written=10)
    type_in(OUT, {101: {"points": 0}, 102: {"points": -1}})
    said = run()
    assert "101: points in manual.csv none -> 0" in said and "-1 in manual.csv is outside" in said
    assert uploaded(OUT, 1)[:2] == ["5.00", ""]
    type_in(OUT, {101: {"points": ""}})
    assert "101: points in manual.csv 0 -> none; not final" in run()


@pytest.mark.parametrize("whole_course", [True, False])
def test_a_folder_can_be_moved(run, tmp_path, monkeypatch, whole_course):
    run("week1.zip", "102.ipynb", gradebook=EXPORT)
    monkeypatch.chdir(tmp_path)
    Path("course" if whole_course else "course/results").rename("möved")
    out = Path("möved/results" if whole_course else "möved")
    run(out=out)
    assert uploaded(out, 1) == ["10.00", "10.00", "", ""]


def test_a_replacement_stands_until_their_own_work_changes(run):
    lay_out(".", {"103.zip": zipped({"lab.py": GOLDEN}), "104.py": GOLDEN})
    run("week1.zip", "102.ipynb", "103.zip", "104.py", gradebook=EXPORT)
    lay_out(".", {"102.ipynb": notebook(NEWTON)})
    assert "102.ipynb has changed since it was copied" in run("week1.zip")
    assert uploaded(OUT, 1) == ["10.00"] * 4
    with zipfile.ZipFile(OUT / "feedback.zip") as feedback:
        assert "okaforben_102_9102_lab.ipynb" in feedback.namelist()
    lay_out(".", {"week1.zip": download({101: GOLDEN, 102: CRASHES + "#", 103: PDF, 104: CRASHES})})
    assert "Okafor, Ben (102) has a new submission, so 102.ipynb no longer counts" in run()
    assert uploaded(OUT, 1) == ["10.00", "0.00", "10.00", "0.00"]
    with pytest.raises(UserError, match="Choose from: 103"):
        run(withdraw=["102"])


@pytest.mark.parametrize("download_too", [[], ["week1.zip"]])
def test_a_folder_of_regrades_stays_in_force_until_one_is_withdrawn(run, download_too):
    run("week1.zip")
    lay_out("regrades", {"102.py": GOLDEN})
    run(*download_too, "regrades")
    run("week1.zip")
    assert scores() == {"101": 10, "102": 10, "103": None}
    for options in ({"withdraw": ["102"]}, {}):
        run(**options)
        assert scores() == {"101": 10, "102": 0, "103": None}


def test_two_downloads_are_merged_by_student(run):
    run("week1.zip", "week2.zip")
    assert scores() == {"101": 20, "102": 10, "103": None}


def test_of_two_downloads_of_one_lab_the_later_counts(run):
    lay_out(".", {"later/week1.zip": download({101: CRASHES, 102: GOLDEN})})
    run("week1.zip", "later/week1.zip")
    assert scores() == {"101": 0, "102": 10, "103": None}


def test_plain_folders_are_merged_by_name_and_moodles_are_refused(run):
    lay_out(
        ".",
        {
            f"w{n}/{who}_lab{n}.py": code
            for who in ("ana", "ben")
            for n, code in ((1, GOLDEN), (2, NEWTON))
        },
    )
    run("w1", "w2")
    assert list(scores().values()) == [20, 20]
    lay_out(
        ".",
        {
            f"m{n}.zip": zipped({f"Ana Rivera_{n}_assignsubmission_file/a.py": GOLDEN})
            for n in (1, 2)
        },
    )
    with pytest.raises(UserError, match="another Moodle assignment"):
        run("m1.zip", "m2.zip")
    with pytest.raises(UserError, match="another LMS"):
        run("week1.zip", "m2.zip")


def test_all_that_was_typed_and_not_used_is_reported(run):
    run("week1.zip", gradebook=EXPORT)
    type_in(OUT, {101: {"points": 1}}, "manual (Ana's conflicted copy).csv")
    type_in(OUT, {1002: {"name": "okaforben", "points": 2}, 101: {"bonus": 3}, 103: {"points": 9}})
    edited = (OUT / "upload.csv").read_bytes().replace(b"10.00", b"11.00")
    (OUT / "upload.csv").write_bytes(edited)
    said = run()
    for words in (
        "manual (Ana's conflicted copy).csv",
        "no student here has the id '1002' (102 has that name)",
        'the column "bonus"',
        "The 9 in manual.csv's points column is not used",
        "upload.csv was edited",
    ):
        assert words in said
    assert [path.read_bytes() for path in (OUT / "edited").iterdir()] == [edited]
    assert "was edited" in run()
    shutil.rmtree(OUT / "edited")
    assert "was edited" not in run()


def test_a_pdfs_mark_is_not_added_to_the_notebook_that_follows(run):
    run("week1.zip", gradebook=EXPORT)
    type_in(OUT, {103: {"points": 9}})
    run()
    for paths in (["103.py"], []):
        assert "may be a whole mark" in run(*paths)
        assert (scores()["103"], uploaded(OUT, 1)[2]) == (10, "10.00")
    type_in(OUT, {103: {"override": 9}})
    assert "other points are not used" in run()
    assert uploaded(OUT, 1)[2] == "9.00"


def test_an_override_is_final_even_for_a_student_who_handed_in_nothing(run):
    run("week1.zip", gradebook=EXPORT)
    type_in(OUT, {101: {"override": 0}, 103: {"override": 9}, 104: {"override": 5}})
    run()
    assert uploaded(OUT, 1) == ["0.00", "0.00", "9.00", "5.00"]
    assert "was typed, and the checks now give 10" in run("103.py")
    assert "typed when the maximum was 10" in run(written=10)
    assert uploaded(OUT, 1) == ["0.00", "", "4.50", "2.50"]


def test_manual_points_are_a_bonus_until_written_work_has_its_share(run):
    lay_out(".", {"export.csv": export((14, 10, 10))})
    run("week1.zip", gradebook=EXPORT)
    type_in(OUT, {101: {"points": 4}, 102: {"points": 40}})
    assert "add --written N" in run()
    assert uploaded(OUT, 1)[0] == "19.60"
    assert "outside the 0 to 4 that written work is worth" in run(written=4)
    assert uploaded(OUT, 1)[:2] == ["14.00", ""]
    run(written=0)
    assert uploaded(OUT, 1)[0] == "19.60"


def test_points_rescale_and_drop_and_add_up_over_runs(run):
    lay_out(".", {"in/a.py": WRONG + NEWTON})
    run("in", seed=1)
    golden = scores()["a"] - 10
    assert run(points={"golden_section": 5}).startswith("a: golden_section is now worth 5\n")
    run(points={"newton1d": 0})
    (row,) = rows(OUT / "grades.csv")
    assert (float(row["score"]), row["max_score"], "newton1d" in row) == (golden / 2, "5", False)
    for points, cause in (({"golden_section": 0}, "nothing to grade"), ({"brent": 1}, "Lab 7")):
        with pytest.raises(UserError, match=cause):
            run(points=points)
    run()
    assert scores()["a"] == golden / 2


def test_a_task_with_points_counts_and_the_feedback_reproduces_it(run):
    for name, folder in (("done", "solutions"), ("blank", "notebooks")):
        lay_out("in", {f"{name}.ipynb": (ROOT / folder / "05_elimination.ipynb").read_bytes()})
    run("in", points={"elimination_shots": 2.5, "golden_reuse": 0})
    assert scores() == {"blank": 0, "done": 32.5}
    assert {row["max_score"] for row in rows(OUT / "grades.csv")} == {"32.5"}
    page = (OUT / "feedback/done.html").read_text(encoding="utf-8")
    (command,) = re.findall(r">labs (check [^<]*)<", page)
    assert "done: 32.5 of 32.5" in classroom.labs(*command.split(), cwd="in").stdout


def test_the_marking_pages_marks_count_once_and_only_under_written(run):
    solved = (ROOT / "solutions/01_golden_section.ipynb").read_bytes()
    lay_out(".", {"in.zip": zipped({f"s_{key}_9{key}_a.ipynb": solved for key in (101, 102, 103)})})
    run("in.zip", gradebook=EXPORT)
    for key in ("101", "102"):
        theirs = AnswerStore(OUT).work_of(key, stored(key)["fingerprint"]).answers
        MarkLog(OUT, "a marker").write(
            LogChange(
                LogKey(name, "student", key),
                {"answer": answer.fingerprint, "points": 1, "out_of": 2, "comments": []},
                [],
            )
            for name, answer in theirs.items()
        )
    assert "Not used: the marks from `labs mark`" in run()
    assert uploaded(OUT, 1)[:3] == ["10.00"] * 3
    type_in(OUT, {102: {"points": 9}})
    assert "Okafor, Ben (102) has points in manual.csv, so their marks" in run(written=10)
    assert uploaded(OUT, 1)[:3] == ["7.50", "9.50", ""]


def test_one_run_at_a_time(run):
    with locked(OUT), pytest.raises(UserError, match="Another run is using"):
        run("week1.zip")
    run("week1.zip")


@pytest.fixture
def released(run):
    """As version 1.0 left it, with 1,5 points and a comment for 101, and 9 for the PDF of 103."""
    shutil.unpack_archive(ROOT / "tests/released/results_format_1.zip")
    lay_out(".", {"week1.zip": download({101: GOLDEN, 102: WRONG, 103: PDF})})
    return contents(OUT)


@pytest.mark.parametrize("download", [[], ["week1.zip"]])
def test_a_released_folder_opens_whole(run, released, download):
    said = run(*download, gradebook=EXPORT)
    assert "set aside" not in said and "101:" not in said
    assert scores() == {"101": 11.5, "102": 9, "103": None}
    assert (stored("101")["comment"], results_in(OUT)["seed"]) == ("Très clair.", 7)
    assert contents(OUT)[Path("manual.csv")] == released[Path("manual.csv")]
    assert "may be a whole mark" in run("103.py")
    assert uploaded(OUT, 1) == ["11.50", "9.00", "10.00", ""]


def test_a_released_folder_is_set_aside_whole(run, released):
    run("week2.zip")
    assert contents(OUT / "earlier/lab-1") == released
    assert scores() == {"101": 10, "102": 10}


def test_a_second_section_joins_the_class_and_keeps_its_override(run):
    lay_out(".", {"b.zip": canvas(99, {104: WRONG})})
    run("week1.zip", gradebook=EXPORT)
    run("b.zip")
    type_in(OUT, {104: {"override": 4}})
    run("week1.zip", "b.zip")
    assert uploaded(OUT, 1) == ["10.00", "0.00", "", "4.00"]
    assert not (OUT / "earlier").exists()


def test_a_late_student_comes_under_the_same_scheme(run):
    lay_out(".", {"late.zip": canvas(99, {104: GOLDEN})})
    run("week1.zip", gradebook=EXPORT, written=4)
    run("late.zip")
    assert (stored("104")["max_score"], uploaded(OUT, 1)[3], len(scores())) == (14, "", 4)


@pytest.mark.parametrize("commands", [["old new"], ["new old"], ["old", "new"], ["new", "old"]])
@pytest.mark.parametrize(
    "name", ["s_{key}_{n}000{key}_lab.py", "Lab 1_{key}_attempt_2026-10-0{n}-21-14-03_lab.py"]
)
def test_the_newest_attempt_counts_in_any_order(run, commands, name):
    old = {name.format(key=key, n=1): GOLDEN for key in (101, 102)}
    lay_out(".", {"new.zip": zipped({name.format(key=102, n=2): WRONG}), "old.zip": zipped(old)})
    for command in commands:
        run(*(f"{each}.zip" for each in command.split()))
    assert scores() == {"101": 10, "102": 9}


@pytest.mark.parametrize("order", [["class", "late"], ["late", "class"]])
def test_of_plain_folders_named_together_the_one_with_the_newest_file_counts(run, order):
    lay_out(
        ".",
        {
            "class/ana.py": WRONG,
            "class/ben.py": GOLDEN,
            "late/ana.py": GOLDEN,
            "late/cy.py": GOLDEN,
        },
    )
    for path in Path("class").iterdir():
        os.utime(path, (1e9, 1e9))
    assert "ana is in class and in late, and was taken for one student" in run(*order)
    lay_out("class", {"ben.py": WRONG})  # ana's old work is there still, and is no newer for it
    run()
    assert scores() == {"ana": 10, "ben": 9, "cy": 10}


@pytest.mark.parametrize("ending", ["", "/lab1.py"])
def test_a_file_of_one_name_in_each_students_folder_is_a_student_each(run, ending):
    lay_out(".", {"ana/lab1.py": GOLDEN, "ben/lab1.py": WRONG, "cy/lab1.py": GOLDEN})
    for names in (["ana", "ben"], ["cy"], ["ben", "ana"], []):
        run(*(name + ending for name in names))
    assert scores() == {"lab1": 10, "ben/lab1": 9, "cy/lab1": 10}


def test_a_newer_file_that_cannot_be_graded_leaves_the_earlier_work_and_is_reported(run):
    lay_out(".", {"late.zip": zipped({"s_101_99101_lab.pdf": PDF})})
    run("week1.zip")
    assert "Their newest work, in late.zip, cannot be graded: this is a PDF" in run("late.zip")
    assert scores()["101"] == 10


@pytest.mark.parametrize(
    "files", [{"101.py": NEWTON}, {"101.py": NEWTON, "102.py": NEWTON}, {"101.pdf": PDF}]
)
def test_a_lone_file_that_answers_none_of_the_labs_is_refused(run, files):
    run("week1.zip")
    before = contents(OUT)
    lay_out(".", files)
    with pytest.raises(UserError, match="is for Lab 1. Nothing was changed"):
        run(*files)
    assert contents(OUT) == before


def test_a_class_of_loose_files_grows_and_gives_way_to_the_next_lab(run):
    lay_out(".", {"late/102.py": WRONG, "104.py": GOLDEN, "w2/102.py": NEWTON, "w2/103.py": NEWTON})
    os.utime("103.py", (1e9, 1e9))
    run("102.ipynb", "103.py")
    Path("103.py").unlink()
    run("late/102.py", "104.py")
    assert scores() == {"102": 9, "103": 10, "104": 10}
    with pytest.raises(UserError, match="102.py answers Lab 2"):
        run("w2/102.py")
    assert "set aside" in run("w2/102.py", "w2/103.py")


def test_nothing_needs_the_inputs_in_place(run):
    run("week1.zip", "102.ipynb", gradebook=EXPORT)
    shutil.copy("week2.zip", "week1.zip")
    assert "now holds work on Lab 2. It was not read again" in run()
    for name in ("week1.zip", "102.ipynb", "export.csv"):
        Path(name).unlink()
    type_in(OUT, {103: {"override": 4}})
    run()
    assert uploaded(OUT, 1) == ["10.00", "10.00", "4.00", ""]


def test_a_download_can_be_withdrawn_by_its_name(run):
    lay_out(".", {"other.zip": canvas(99, {101: WRONG, 201: GOLDEN})})
    run("week1.zip", "other.zip")
    run(withdraw=["other.zip"])
    assert scores() == {"101": 10, "102": 0, "103": None}


def test_a_renamed_file_leaves_no_page_and_a_removed_one_keeps_its_mark(run):
    lay_out("in", {"ana.py": GOLDEN, "ben.py": WRONG})
    run("in")
    Path("in/ana.py").rename("in/rivera.py")
    Path("in/ben.py").unlink()
    for _ in range(2):
        assert "no longer where they were (1): ben" in run()
        assert sorted(each.name for each in OUT.glob("feedback/*")) == ["ben.html", "rivera.html"]
    run(withdraw=["ben"])
    assert scores() == {"rivera": 10}


@pytest.mark.parametrize("columns", [["Labs 1-2 (71)"], ["Quiz (70)", "Labs 1-2 (71)"]])
def test_the_columns_title_settles_the_labs(run, columns):
    work = dict.fromkeys(range(101, 105), GOLDEN) | {105: GOLDEN + NEWTON}
    sheet = f"Student,ID,Section,{','.join(columns)}\nPoints Possible,,{',20' * len(columns)}\nAna,101,A\n"
    lay_out(".", {"in.zip": canvas(9, work), "export.csv": sheet})
    run("in.zip", gradebook=EXPORT)
    assert rows(OUT / "upload.csv")[1]["Labs 1-2 (71)"] == "10.00"


def test_a_lab_that_the_default_leaves_out_is_the_last_word_until_it_is_answered(run):
    lay_out(
        ".", {"in.zip": canvas(9, dict.fromkeys(range(101, 105), GOLDEN) | {105: GOLDEN + NEWTON})}
    )
    for paths in (["in.zip"], []):
        assert run(*paths).endswith("Add --lab 1,2 to count it, or --lab 1 to leave it out.")
    assert "left out" not in run(labs=[1])


def test_a_stricter_check_lowers_no_stored_score_until_it_is_asked_to(run, monkeypatch):
    run("week1.zip", gradebook=EXPORT)
    monkeypatch.setattr(autograde, "judge", lambda exercise, *_: missing(exercise, "Stricter."))
    for _ in range(2):
        assert "1 score would fall" in run(points={"golden_section": 7})
        assert uploaded(OUT, 1)[:2] == ["10.00", "0.00"]
    run(rejudge=True)
    assert scores()["101"] == 0


def test_an_exercise_that_the_course_gains_leaves_the_maximum_alone(run):
    lay_out(".", {"in.zip": canvas(9, {101: reference_source(9)})})
    run("in.zip")
    settings = json.loads((OUT / "assignment.json").read_bytes())
    worth = settings["exercises"]["9"]["fit_decay"]
    settings["exercises"]["9"] = {"fit_decay": worth}  # as if the other had been added since
    lay_out(OUT, {"assignment.json": json.dumps(settings)})
    assert "keeps its exercises and its maximum" in run()
    assert stored("101")["score"] == stored("101")["max_score"] == worth
    run(rejudge=True)
    assert stored("101")["max_score"] == 20


@pytest.mark.parametrize(("written", "marks"), [(None, [11, 0]), (4, [13.5, 0])])
def test_adjust_is_a_bonus_or_a_penalty_and_never_takes_a_mark_below_zero(run, written, marks):
    run("week1.zip", written=written)
    points = {"points": 2.5} if written else {}
    type_in(OUT, {101: points | {"adjust": "+1"}, 102: points | {"adjust": -3}})
    run()
    assert [scores()["101"], scores()["102"]] == marks


def test_negative_points_take_no_mark_below_zero(run):
    run("week1.zip", gradebook=EXPORT)
    type_in(OUT, {102: {"points": -2}})
    run()
    assert uploaded(OUT, 1)[1] == "0.00"


def test_a_warning_lasts_until_it_is_answered_and_a_fact_is_told_once(run):
    assert "Filled in 2 marks" in run("week1.zip", gradebook=EXPORT)
    type_in(OUT, {102: {"override": 3}})
    assert "Set by an override" in run()
    for paths in (["102.ipynb"], []):
        said = run(*paths)
        assert "Their work has changed since" in said and "Filled in" not in said
    type_in(OUT, {102: {"comment": "It stands."}})
    assert (
        run()
        == "liwei_103_9103_lab.pdf could not be graded: this is a PDF, not a notebook or a Python file."
    )


def test_the_gradebooks_names_are_used(run):
    run("week1.zip", gradebook=EXPORT)
    assert {row["name"] for row in rows(OUT / "manual.csv")} == {
        "Rivera, Ana",
        "Okafor, Ben",
        "Li, Wei",
    }


def test_totals_agree_with_the_gradebook(run):
    lay_out(
        ".",
        {
            "export.csv": export((15, 10, 15), {102: "EX,,"}),
            "make-up.zip": canvas(99, {103: GOLDEN}),
        },
    )
    run("week1.zip", gradebook=EXPORT, points={"golden_section": 6})
    run("week2.zip", out=Path("two"), gradebook=EXPORT)
    run("make-up.zip", out=Path("make-up"))
    EXPORT.unlink()
    said = write_totals([OUT, Path("two"), Path("make-up")], Path("totals.csv"))
    assert {
        row["id"]: [row["Lab 1"], row["total"], row["max_total"]]
        for row in rows(Path("totals.csv"))
    } == {
        "101": ["15", "25", "25"],
        "102": ["EX", "10", "10"],
        "103": ["15", "15", "25"],
        "104": ["", "0", "25"],
    }
    assert any("Li, Wei (103) has Lab 1 in" in line for line in said)


@pytest.mark.parametrize(
    "newer",
    [(ROOT / "notebooks/01_golden_section.ipynb").read_bytes(), notebook(WRONG, "x")[:-90]],
    ids=["blank", "cut off"],
)
def test_a_blank_or_cut_off_file_does_not_displace_an_answer(run, newer):
    lay_out(Path(), {"a/ana/1.py": GOLDEN, "b/ana/1.ipynb": newer, "b/ana/2.py": NEWTON})
    run("a", labs=[1, 2])
    run("b")
    assert scores() == {"ana": 20}


def test_scipys_function_of_the_same_name_adds_no_lab(run):
    lay_out(Path(), {"class/ana.py": f"from scipy.optimize import brent\n{GOLDEN}"})
    run("class")
    assert results_in(OUT)["labs"] == [1]


def test_next_weeks_export_under_the_same_name_is_not_filled_in(run):
    def only(column):
        return f"Student,ID,Section,{column}\nPoints Possible,,,10\nAna,101,A,\n"

    lay_out(Path(), {"export.csv": only("Lab 1 (71)")})
    run("week1.zip", gradebook=EXPORT)
    lay_out(Path(), {"export.csv": only("Lab 2 (72)")})
    assert "is now the export of something else" in run()
    assert uploaded(OUT, 1) == ["10.00"]


def test_a_second_sections_gradebook_forgets_nothing_of_the_first(run):
    head, maxima, ana, ben, wei, di = export(marks={102: "EX,,"}).splitlines()
    books = {"a.csv": [head, maxima, ana, ben, wei], "b.csv": [head, maxima, di]}
    lay_out(Path(), {name: "\n".join(lines) for name, lines in books.items()})
    lay_out(Path(), {"a.zip": download({101: GOLDEN}), "b.zip": download({104: GOLDEN})})
    lay_out(Path(), {"b.csv": Path("b.csv").read_text(encoding="utf-8").replace("(71)", "(91)")})
    run("a.zip", gradebook=Path("a.csv"), column="71")
    type_in(OUT, {103: {"override": 5}})
    run("b.zip", gradebook=Path("b.csv"), column="91")
    write_totals([OUT], Path("totals.csv"))
    found = {row["id"]: row["Lab 1"] for row in rows(Path("totals.csv"))}
    assert found == {"101": "10", "102": "EX", "103": "5", "104": "10"}


@pytest.mark.parametrize("elsewhere", ["N/A", "EX"])
def test_an_excusal_in_one_folder_leaves_a_mark_in_another(run, elsewhere):
    lay_out(Path(), {"a.zip": download({101: GOLDEN}), "b.zip": download({102: GOLDEN})})
    for name, other in (("a", 102), ("b", 101)):
        lay_out(Path(), {f"{name}.csv": export(marks={other: f"{elsewhere},,"})})
        run(f"{name}.zip", out=Path(name), gradebook=Path(f"{name}.csv"))
    write_totals([Path("a"), Path("b")], Path("totals.csv"))
    assert [row["Lab 1"] for row in rows(Path("totals.csv"))].count("10") == 2


def test_another_weeks_download_named_with_this_one_uploads_no_zeros(run):
    lay_out(Path(), {"other.zip": download({101: NEWTON, 104: NEWTON})})
    assert "--withdraw other.zip" in run("week1.zip", "other.zip", labs=[1], gradebook=EXPORT)
    assert uploaded(OUT, 1) == ["10.00", "0.00", "", ""]


def test_one_stray_download_does_not_make_the_whole_folder_the_wrong_lab(run):
    lay_out(
        Path(),
        {
            "all.zip": download(dict.fromkeys((101, 102, 103), GOLDEN)),
            "other.zip": download({104: NEWTON}),
        },
    )
    assert "its zeros are not uploaded" in run("all.zip", "other.zip", labs=[1])
    assert "set aside" in run(labs=[2])


def test_labs_that_no_column_fits_are_refused_before_anything_changes(run):
    run("week1.zip", labs=[1], gradebook=EXPORT)
    before = contents(OUT)
    with pytest.raises(UserError, match="no column"):
        run(labs=[1, 2])
    assert contents(OUT) == before


def test_of_two_downloads_with_one_name_the_path_says_which_to_withdraw(run):
    lay_out(Path(), {"a/all.zip": download({101: GOLDEN}), "b/all.zip": download({102: GOLDEN})})
    run("a/all.zip", "b/all.zip")
    with pytest.raises(UserError, match="whole path"):
        run(withdraw=["all.zip"])
    run(withdraw=["b/all.zip"])
    assert scores() == {"101": 10}


def test_a_new_meaning_of_typed_points_is_announced(run):
    run("week1.zip")
    type_in(OUT, {101: {"points": 1}})
    assert "now read as written marks out of 4" in run(written=4)


def test_marks_typed_in_a_sheet_that_was_open_during_a_run_are_kept(run, monkeypatch):
    def refuse(*args):
        raise PermissionError

    run("week1.zip")
    with monkeypatch.context() as patch, pytest.raises(PermissionError):
        patch.setattr("lab_grader.outputs.write_grades", refuse)
        run()
    lay_out(OUT, {"grades.csv": "typed"})
    assert "grades.csv was edited" in run()
