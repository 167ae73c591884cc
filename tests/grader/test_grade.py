"""The round trip: from a download to uploaded marks, and grading again with nothing lost."""

import csv
import json
import sys
import zipfile

import pytest
from answers import GOLDEN, NEWTON
from classroom import grade, labs, lay_out, notebook, results_in, zipped
from support import ROOT, mutate

from lab_helpers.checks import graded_labs

WRONG = mutate(GOLDEN, ("converged = False", "converged = True"))


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_blank_labs_score_nothing_and_solutions_everything(tmp_path):
    blank = grade(ROOT / "notebooks", tmp_path / "blank")
    assert {(each["score"], *each["notes"]) for each in blank.values()} == {
        (0, "No answer to any graded exercise was found.")
    }
    lay_out(
        tmp_path / "in",
        {f"all/{p.name}": p.read_bytes() for p in (ROOT / "solutions").glob("*.ipynb")},
    )
    student = grade(tmp_path / "in", tmp_path / "solved")["all"]
    assert student["score"] == student["max_score"]
    assert len(student["exercises"]) == sum(len(lab.exercises) for lab in graded_labs().values())
    assert all("counted" in note for note in student["notes"])


def test_a_function_pasted_into_a_later_lab_does_not_add_its_own_lab(tmp_path):
    lab = json.loads((ROOT / "solutions/09_fitting.ipynb").read_text(encoding="utf-8"))
    lay_out(tmp_path / "in", {"a.ipynb": notebook(*lab["cells"], GOLDEN)})
    assert list(grade(tmp_path / "in", tmp_path / "out")["a"]["exercises"]) == [
        "fit_decay",
        "fit_separable",
    ]


def test_the_example_class_is_marked_as_the_readme_shows(tmp_path):
    done = labs("grade", "examples/class", "--out", tmp_path, "--seed", 7, cwd=ROOT)
    assert done.stdout.partition("\n\nMarks in manual.csv")[0] in (ROOT / "README.md").read_text(
        encoding="utf-8"
    )
    scores = {row["id"]: row["score"] for row in rows(tmp_path / "grades.csv")}
    assert scores["oneD_optimization"] == "45"


def test_a_regrade_keeps_the_seed_and_manual_marks(tmp_path):
    folder, out = lay_out(tmp_path / "in", {"a.py": GOLDEN, "b.py": WRONG}), tmp_path / "in/results"
    first, seed = grade(folder, out), results_in(out)["seed"]
    assert grade(folder, out) == first
    lay_out(
        folder,
        {"b.py": "# mended\n" + GOLDEN, "results/manual.csv": "id;points;comment\na;1,5;Clear.\n"},
    )
    assert "b, 9 of 10 -> 10 of 10" in labs("grade", folder, "--out", out).stdout
    results = results_in(out)
    assert (results["seed"], [each["score"] for each in results["students"]]) == (seed, [11.5, 10])
    assert "Clear." in (out / "feedback/a.html").read_text(encoding="utf-8")


def test_from_a_canvas_download_to_the_upload_and_one_regrade(tmp_path):
    download = {
        "onetest_11_901_lab1.ipynb": notebook(GOLDEN),
        "onetest_12_902_lab1.ipynb": notebook(WRONG),
        "twotest_LATE_13_903_lab1.pdf": "%PDF-1.4",
        "threetest_14_904_lab2.ipynb": notebook(NEWTON),
        "fourtest_15_905_lab1.py": GOLDEN,
        "fivetest_16_906_lab1.py": GOLDEN,
    }
    export = (
        "Student,ID,SIS Login ID,Section,Lab 1 (7),Lab 2 (8)\n    Points Possible,,,,20.00,5.00\n"
    )
    export += "".join(f'"Test, {n}",{n},u{n},A,3.00,1.00\n' for n in range(11, 18))
    here = lay_out(
        tmp_path / "café week",
        {"submissions.zip": zipped(download), "export.csv": export, "13.py": GOLDEN},
    )
    command = ["--out", here / "out", "--gradebook", here / "export.csv"]

    def uploaded():
        return [row["Lab 1 (7)"] for row in rows(here / "out/upload.csv")[1:]]

    assert "Lab 2, which is not graded" in labs("grade", here / "submissions.zip", *command).stdout
    assert uploaded() == ["20.00", "18.00", "3.00", "0.00", "20.00", "20.00", "3.00"]
    with zipfile.ZipFile(here / "out/feedback.zip") as feedback:
        assert json.loads(feedback.read("onetest_12_902_lab1.ipynb"))["cells"]
    assert labs("grade", here / "submissions.zip", here / "13.py", *command).returncode == 0
    assert uploaded()[2] == "20.00"
    assert [row["late"] for row in rows(here / "out/grades.csv") if row["id"] == "13"] == ["yes"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows forbids these names")
def test_a_students_text_stays_text(tmp_path):
    files = {
        "=SUM(1)\x1b[2J.py": "raise ValueError('\\x1b[31m[red]<b>')\n",
        "A.py": GOLDEN,
        "a.py": WRONG,
    }
    done = labs("grade", lay_out(tmp_path / "in", files), "--out", tmp_path / "out")
    assert "\x1b" not in done.stdout
    assert not any(
        cell.startswith("=") for row in rows(tmp_path / "out/grades.csv") for cell in row.values()
    )
    pages = {page.name.casefold() for page in (tmp_path / "out/feedback").iterdir()}
    assert len(pages) == len(list((tmp_path / "in").iterdir()))
