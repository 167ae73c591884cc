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


def kept(folder):
    """All that a person gave or was given."""
    fields = "score", "max_score", "manual_points", "written_points", "override", "held", "comment"
    results = results_in(folder)
    return {
        "seed": results["seed"],
        "marks": {row["id"]: [row[each] for each in fields] for row in rows(folder / "grades.csv")},
        "written": {each["id"]: each.get("written_work") for each in results["students"]},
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
