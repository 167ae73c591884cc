"""What a results folder remembers, and the ordinary slips that it must survive."""

import re
import shutil
import zipfile
from pathlib import Path

import classroom
import pytest
from answers import GOLDEN, NEWTON
from canvas_class import PDF, WRONG, download, export, rows, type_in, uploaded
from classroom import lay_out, notebook, results_in, zipped
from support import ROOT

from lab_grader.assignment.folder import held
from lab_grader.assignment.memory import Request
from lab_grader.errors import UserError
from lab_grader.marks import answer_store, answers
from lab_grader.marks.answer_store import AnswerStore
from lab_grader.marks.mark_log import Change, Key, MarkLog
from lab_grader.results_folder import Told
from lab_grader.run import grade_class
from lab_grader.running.launching import Launcher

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
        told = Told()
        grade_class(
            Request(list(map(Path, paths)), out, **options), launcher, lambda *_: None, told
        )
        lines = [f"{each.who.id}: {each.why}" for each in told.changes]
        lines += [line for each in told.results.students for line in each.attention]
        return "\n".join(lines + told.remarks)

    return run


def scores(out=OUT):
    return {each["id"]: each["score"] for each in results_in(out)["students"]}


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


def test_another_class_on_the_same_lab_starts_clean(run):
    run("week1.zip")
    lay_out(".", {"other.zip": zipped({f"s_{n}_9{n}_a.py": GOLDEN for n in (101, 201, 202)})})
    assert "set aside" in run("other.zip")


def test_a_fresh_download_or_more_labs_is_the_same_assignment(run):
    run("week1.zip", labs=[1])
    type_in(OUT, {101: {"points": 1}})
    lay_out(".", {"again.zip": download({101: GOLDEN + "#", 102: GOLDEN, 104: GOLDEN})})
    said = run("again.zip")
    assert scores() == {"101": 11, "102": 10, "104": 10}
    for line in (
        "102: their submission changed (golden_section 0 -> 10)",
        "Their work has changed. Check",
        "103: no longer among",
        "104: new",
    ):
        assert line in said
    assert "Nobody answered Lab 2, yet it counts" in run(labs=[1, 2])
    assert scores()["101"] == 11


@pytest.mark.parametrize("strays", [0, 1])
@pytest.mark.parametrize("graded_before", [False, True])
def test_last_weeks_lab_on_this_weeks_download_uploads_no_zeros(run, graded_before, strays):
    if graded_before:
        run("week1.zip", labs=[1], gradebook=EXPORT)
    work = [GOLDEN] * strays + [NEWTON] * 5
    lay_out(".", {"week2.zip": zipped({f"s_{n}_9{n}_a.py": c for n, c in enumerate(work, 101)})})
    said = run("week2.zip", labs=[1], gradebook=EXPORT)
    assert "no zeros are uploaded. The files answer Lab 2" in said
    if strays:
        assert uploaded(OUT, 1) == ["10.00", "", "", ""]
    else:
        assert not (OUT / "upload.csv").exists() and not (OUT / "feedback.zip").exists()
    assert "set aside" not in run(labs=[2])
    assert uploaded(OUT, 2)[1] == "10.00"
    assert (OUT / "earlier/lab-1/upload.csv").exists() == graded_before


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


def test_a_repeat_refuses_a_download_that_was_overwritten_or_removed(run):
    run("week1.zip")
    before = contents(OUT)
    shutil.copy("week2.zip", "week1.zip")
    with pytest.raises(UserError, match="no longer holds the work"):
        run()
    Path("week1.zip").unlink()
    with pytest.raises(UserError, match="is gone"):
        run()
    assert contents(OUT) == before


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
    assert "okaforben (102) has a new submission, so 102.ipynb no longer counts" in run()
    assert uploaded(OUT, 1) == ["10.00", "0.00", "10.00", "0.00"]
    with pytest.raises(UserError, match="In force: 103"):
        run(withdraw=["102"])


@pytest.mark.parametrize("download_too", [[], ["week1.zip"]])
def test_a_folder_of_replacements_stays_in_force(run, download_too):
    run("week1.zip")
    lay_out("regrades", {"102.py": GOLDEN})
    run(*download_too, "regrades")
    assert "102.py for okaforben" in run("week1.zip")
    assert scores() == {"101": 10, "102": 10, "103": None}


def test_a_download_that_is_left_off_is_named(run):
    lay_out(".", {"late.zip": download({102: GOLDEN})})
    run("week1.zip", "late.zip")
    assert "no longer counts" not in run()
    assert "also graded late.zip, which no longer counts" in run("week1.zip")


def test_next_weeks_loose_files_are_no_replacements(run):
    run("week1.zip")
    lay_out(".", {"101.py": NEWTON, "102.py": NEWTON})
    assert "set aside" in run("101.py", "102.py")
    assert scores() == {"101": 10, "102": 10}


def test_a_class_of_loose_files_is_the_files_that_are_named(run):
    run("102.ipynb", "103.py")
    Path("103.py").unlink()
    assert "103: no longer among" in run("102.ipynb")


def test_two_downloads_are_merged_by_student(run):
    assert "merged" in run("week1.zip", "week2.zip")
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
    assert "was edited" not in run()


def test_a_pdfs_mark_is_not_added_to_the_notebook_that_follows(run):
    run("week1.zip", gradebook=EXPORT)
    type_in(OUT, {103: {"points": 9}})
    run()
    for paths in (["103.py"], []):
        assert "looks like a whole mark" in run(*paths)
        assert (scores()["103"], uploaded(OUT, 1)[2]) == (10, "10.00")
    type_in(OUT, {103: {"override": 9}})
    assert "other points are not used" in run()
    assert uploaded(OUT, 1)[2] == "9.00"


def test_an_override_is_final_even_for_a_student_who_handed_in_nothing(run):
    run("week1.zip", gradebook=EXPORT)
    type_in(OUT, {101: {"override": 0}, 103: {"override": 9}, 104: {"override": 5}})
    run()
    assert uploaded(OUT, 1) == ["0.00", "0.00", "9.00", "5.00"]
    assert "their work has changed since it was typed. The checks now give 10" in run("103.py")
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
        theirs = AnswerStore(OUT).work_of(key).answers
        MarkLog(OUT, "a marker").write(
            Change(
                Key(name, "student", key),
                {"answer": answer.fingerprint, "points": 1, "out_of": 2, "comments": []},
                [],
            )
            for name, answer in theirs.items()
        )
    assert "Not used: the marks from `labs mark`" in run()
    assert uploaded(OUT, 1)[:3] == ["10.00"] * 3
    type_in(OUT, {102: {"points": 9}})
    assert "s (102) has points in manual.csv, so their marks" in run(written=10)
    assert uploaded(OUT, 1)[:3] == ["7.50", "9.50", ""]


def test_kept_answers_follow_the_files_and_the_package(run, monkeypatch):
    def shown():
        run("in")
        work = AnswerStore(OUT).work_of("ana")
        assert work.pictures and all(map(AnswerStore(OUT).picture, work.pictures))
        return work.answers["golden_bug"].pieces[0].text

    solved = (ROOT / "solutions/01_golden_section.ipynb").read_text(encoding="utf-8")
    lay_out("in", {"ana.ipynb": solved})
    first = shown()
    (OUT / ".answers" / AnswerStore(OUT).work_of("ana").pictures[0]).unlink()
    assert shown() == first
    lay_out("in", {"ana.ipynb": solved.replace("**Your answer.**", "**Your answer.** Anew.")})
    assert shown() == f"Anew. {first}"
    monkeypatch.setattr(answers, "MOST_IN_A_CELL", 5)
    assert shown() == f"Anew. {first}"
    monkeypatch.setattr(answer_store, "_package_stamp", lambda: "an upgrade")
    assert shown() == "Anew."


def test_one_run_at_a_time(run):
    with held(OUT), pytest.raises(UserError, match="Another run is using"):
        run("week1.zip")
    run("week1.zip")


@pytest.fixture
def released(run):
    """As version 1.0 left it, with 1,5 points and a comment for 101, and 9 for the PDF of 103."""
    shutil.unpack_archive(ROOT / "tests/released/results_format_1.zip")
    lay_out(".", {"week1.zip": download({101: GOLDEN, 102: WRONG, 103: PDF})})
    return contents(OUT)


def test_a_released_folder_opens_whole(run, released):
    for regrade in ([], ["103.py"]):
        with pytest.raises(UserError, match="Name the submissions"):
            run(*regrade)
    said = run("week1.zip", gradebook=EXPORT)
    assert "set aside" not in said and "101:" not in said
    ana = results_in(OUT)["students"][2]
    assert (ana["score"], ana["comment"], results_in(OUT)["seed"]) == (11.5, "Très clair.", 7)
    assert contents(OUT)[Path("manual.csv")] == released[Path("manual.csv")]
    assert "looks like a whole mark" in run("103.py")


def test_a_released_folder_is_set_aside_whole(run, released):
    run("week2.zip")
    assert contents(OUT / "earlier/lab-1") == released
    assert scores() == {"101": 10, "102": 10}
