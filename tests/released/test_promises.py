"""What the release offered to outside code, and what its users stored, still works."""

import inspect
import json
import pkgutil
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from canvas_class import rows
from classroom import labs, results_in

from lab_grader.answers import select
from lab_grader.mark_log import MarkLog
from lab_grader.notebooks import read_uploads
from lab_grader.submissions import Fingerprint, download_uploads, fingerprint, students_in

HERE = Path(__file__).parent
NAMES = (HERE / "names.txt").read_text(encoding="utf-8").splitlines()[1:]


def parameters(function):
    """As names.txt spells them."""
    stars = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    return [
        stars.get(each.kind, "") + each.name + ("" if each.default is each.empty else "=")
        for each in inspect.signature(function).parameters.values()
    ]


@pytest.mark.parametrize("line", NAMES)
def test_a_promised_name_takes_its_released_arguments(line):
    name, listed = re.fullmatch(r"([\w.:]+)(?:\((.*)\))?", line).groups()
    value = pkgutil.resolve_name(name)
    if listed is None:
        assert value is not None
        return
    released, now = re.findall(r"[^, ]+", listed), parameters(value)
    assert len(now) >= len(released)
    for old, new in zip(released, now):
        assert new in (old, f"{old}=")
    assert all(new.endswith("=") for new in now[len(released) :])


def test_the_released_manuals_new_exercise_is_checked():
    program = f"""
from collections.abc import Iterator, Sequence
from lab_helpers import check
from lab_helpers.checks.lab01_golden import EXERCISES, TAU, Criterion, Exercise, Mistake, show
{(HERE / "added_exercise.txt").read_text(encoding="utf-8")}
for share in (TAU, 0.5):
    print(check(lambda length, passes: length * share**passes, "length_after", seed=3))
print(check(lambda length, passes: 1 / (passes - 2), "length_after"))
"""
    shown = subprocess.check_output([sys.executable, "-c", program], encoding="utf-8")
    assert re.findall(r"length_after: (.*) points", shown) == [
        "passed, 2 of 2",
        "not there yet, 0 of 2",
        "not there yet, 0 of 2",
    ]
    assert "2 passes leave 1.1459, not 0.75." in shown and "length_after(3, 2)" in shown
    assert "ZeroDivisionError" in shown


def test_a_watched_run_has_its_released_parts():
    from lab_helpers.tracing import Watched, record

    run = record(lambda f, x: f(x) + f(2 * x), Watched("f", abs), -3.0)
    assert (run.error, run.result, run.points("f")) == ("", 9, [-3, -6])


@pytest.fixture
def course(tmp_path):
    """As 1.1.0 left it. Lab 2, with a bonus, is in `earlier/`. Lab 1 has written marks, comments,
    a replacement for 102 whose original is gone, and an override for the PDF of 104.
    """
    shutil.unpack_archive(HERE / "results_format_2.zip", tmp_path)
    return tmp_path


def without_wording(written):
    """A question keeps its name and its marks when the course rewords it."""
    for answer in written["answers"] if written else ():
        del answer["label"], answer["prompt"]
    return written


def kept(folder):
    """All that a person gave or was given."""
    fields = "score", "max_score", "manual_points", "written_points", "override", "held", "comment"
    results = results_in(folder)
    return {
        "seed": results["seed"],
        "marks": {row["id"]: [row[each] for each in fields] for row in rows(folder / "grades.csv")},
        "written": {
            each["id"]: without_wording(each.get("written_work")) for each in results["students"]
        },
        "upload": rows(folder / "upload.csv"),
        "history": rows(folder / "history.csv"),
        "typed": [
            (row["id"], row["points"], row["comment"]) for row in rows(folder / "manual.csv")
        ],
    }


def test_a_folder_of_format_2_opens_with_its_marks_comments_and_history(course):
    before = kept(course / "results")
    assert {id: mark[0] for id, mark in before["marks"].items()} == {
        "101": "12.18",
        "102": "10.73",
        "103": "11.55",
        "104": "9.5",
    }
    assert "Say how flat." in json.dumps(before["written"])
    done = labs("grade", "--out", "results", cwd=course)
    assert done.returncode == 0, done.stderr
    assert kept(course / "results") == before
    page = (course / "results/feedback/101.html").read_text(encoding="utf-8")
    assert "Say how flat." in page


def test_its_replacement_can_be_withdrawn(course):
    assert labs("grade", "--out", "results", "--withdraw", 102, cwd=course).returncode == 0
    (ben,) = (each for each in results_in(course / "results")["students"] if each["id"] == "102")
    assert ben["exercises"]["golden_section"]["score"] == 0


def test_its_earlier_assignment_comes_back(course):
    lab_1, lab_2 = kept(course / "results"), kept(course / "results/earlier/lab-2")
    assert lab_2["marks"]["101"][0] == "11"
    for download, expected in (("lab2.zip", lab_2), ("lab1.zip", lab_1)):
        assert labs("grade", download, "--out", "results", cwd=course).returncode == 0
        assert kept(course / "results") == expected


def test_it_opens_with_its_download_and_gradebook_gone(course):
    before = kept(course / "results")
    for name in ("lab1.zip", "export.csv"):
        (course / name).rename(course / f"moved {name}")
    for arguments in (["--gradebook", "moved export.csv"], [], ["moved lab1.zip"], []):
        done = labs("grade", *arguments, "--out", "results", cwd=course)
        assert done.returncode == 0, done.stderr
        assert kept(course / "results") == before


def test_a_resubmission_keeps_its_mark_though_its_download_has_gone(course):
    settings = json.loads((course / "results/assignment.json").read_text(encoding="utf-8"))
    settings["paths"].append(settings["paths"][0].replace("lab1.zip", "late.zip"))
    results = results_in(course / "results")
    (late,) = (each for each in results["students"] if each["id"] == "101")
    late["fingerprint"], late["exercises"]["golden_section"]["score"] = "of late.zip", 3
    for name, content in (("assignment.json", settings), ("results.json", results)):
        (course / "results" / name).write_text(json.dumps(content), encoding="utf-8")
    assert labs("grade", "--out", "results", cwd=course).returncode == 0
    (now,) = (each for each in results_in(course / "results")["students"] if each["id"] == "101")
    assert now["exercises"]["golden_section"]["score"] == 3


def test_its_stored_scores_stand_where_todays_checks_give_less(course):
    path = course / "results/results.json"
    results = json.loads(path.read_bytes())
    (wei,) = (each for each in results["students"] if each["id"] == "103")
    wei["exercises"]["golden_section"]["score"] = 9.5
    path.write_text(json.dumps(results), encoding="utf-8")
    assert "1 score would fall" in labs("grade", "--out", "results", cwd=course).stdout
    assert kept(course / "results")["marks"]["103"][0] == "12.05"


def test_the_stored_hashes_of_files_and_of_answers_are_those_of_the_release(course):
    students = {each["id"]: each for each in results_in(course / "results")["students"]}
    with (course / "lab1.zip").open("rb") as file:
        (ana,) = (each for each in students_in(download_uploads(file))[0] if each.who.id == "101")
        assert fingerprint(Fingerprint(ana.uploads)) == students["101"]["fingerprint"]
        work = select(read_uploads(ana.uploads).documents)[0]
    log = MarkLog(course / "results")
    marked = {
        key.question: log.values(key)[0]["answer"] for key in log.subjects() if key.name == "101"
    }
    assert len(marked) == 4
    assert {name: work.answer_to(name).fingerprint for name in marked} == marked


def test_a_program_that_calls_grade_class_still_runs(course):
    from lab_helpers.grading.assignment.memory import Request
    from lab_helpers.grading.results_folder import Told
    from lab_helpers.grading.run import grade_class
    from lab_helpers.grading.running.launching import Launcher

    told = Told()
    with Launcher(1) as launcher:
        grade_class(Request([course / "lab2.zip"], course / "new"), launcher, lambda *_: None, told)
    assert [each.score for each in told.results.students] == [10, 10]
