"""The recipes of docs/instructors.md, with the commands as they stand there."""

import json
import shlex
import zipfile

from answers import GOLDEN, NEWTON, SECANT
from canvas_class import PDF, WRONG, download, export, rows, type_in, uploaded
from classroom import labs, lay_out, notebook, results_in, zipped
from support import ROOT

GUIDE = (ROOT / "docs/instructors.md").read_text(encoding="utf-8")


def test_a_term_of_three_weeks(tmp_path):
    def run(command):
        assert command in GUIDE
        done = labs(*shlex.split(command)[1:], cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        return done.stdout

    week1, week2, week3 = (tmp_path / f"week{n}" for n in (1, 2, 3))
    lay_out(
        tmp_path,
        {
            "lab1.zip": download({101: GOLDEN, 102: WRONG, 103: PDF, 104: PDF}),
            "lab2.zip": download({101: NEWTON, 102: NEWTON, 103: NEWTON}),
            "lab3.zip": download({101: SECANT, 102: "def secant1d(df, x0, x1): return 1 / 0"}),
            "export.csv": export((10, 14, 100)),
            "103.ipynb": notebook(GOLDEN),
        },
    )

    # Week 1: a PDF marked by hand, a regrade, and a mark that was changed in the LMS.
    run("labs grade lab1.zip --out week1 --lab 1 --gradebook export.csv")
    ben = results_in(week1)["students"][2]
    assert (ben["id"], ben["full_name"]) == ("102", "Okafor, Ben") and 0 < ben["score"] < 10
    slip = f"{ben['score']:.2f}"
    assert uploaded(week1, 1) == ["10.00", slip, "", ""]
    type_in(week1, {101: {"comment": "Clear."}, 104: {"override": 7}})
    said = run("labs grade 103.ipynb --out week1")
    assert "Li, Wei (103), ungraded -> 10 of 10: 103.ipynb was graded in place" in said
    assert "Novak, Di (104), ungraded -> 7 of 10: override none -> 7" in said
    (tmp_path / "103.ipynb").unlink()
    lay_out(tmp_path, {"export.csv": export((10, 14, 100), {101: "10,,", 102: "9.5,,"})})
    said = run("labs grade --out week1")
    assert "Marks that changed" not in said
    assert "Would replace a different mark in the LMS (1): Okafor, Ben (102), 9.5 by" in said
    assert uploaded(week1, 1) == ["10.00", slip, "10.00", "7.00"]
    with zipfile.ZipFile(week1 / "feedback.zip") as feedback:
        assert len(feedback.namelist()) == 4
        assert feedback.read("liwei_103_9103_lab.pdf").startswith(b"%PDF")

    # The command on Ben's page gives Ben the same verdict.
    page = (week1 / "feedback/102.html").read_text(encoding="utf-8")
    command = f"labs check lab.ipynb --lab 1 --seed {results_in(week1)['seed']}"
    assert "Okafor, Ben" in page and command in page
    lay_out(tmp_path, {"lab.ipynb": notebook(WRONG)})
    again = json.loads(labs(*command.split()[1:], "--json", cwd=tmp_path).stdout)
    assert again["exercises"] == ben["exercises"]

    # Week 2: written work is worth 4 of 14.
    said = run("labs grade lab2.zip --out week2 --lab 2 --gradebook export.csv --written 4")
    assert "not marked yet for 3 of 3" in said
    assert uploaded(week2, 2) == [""] * 4
    assert not (week2 / "feedback.zip").exists()
    type_in(week2, {101: {"points": 4}, 102: {"points": 0}})
    assert "not marked yet for 1 of 3" in run("labs grade --out week2")
    assert uploaded(week2, 2) == ["14.00", "10.00", "", ""]

    # Week 3: the instructor's own points.
    run("labs grade lab3.zip --out week3 --lab 3 --gradebook export.csv --points secant1d=6")
    assert uploaded(week3, 3) == ["100.00", "0.00", "", ""]

    # The regrade is taken back, and a late zip, another section and a make-up come in.
    assert "103.ipynb no longer counts" in run("labs grade --out week1 --withdraw 103")
    assert [row["after"] for row in rows(week1 / "history.csv") if row["id"] == "103"] == [
        "",
        "10",
        "",
    ]
    other_section = export().replace("Rivera, Ana", "Stone, Eve").replace("101", "201").splitlines()
    later = {
        "late.zip": zipped({"okaforben_LATE_102_99102_lab.py": GOLDEN}),
        "section-b.zip": zipped({"stoneeve_201_9201_lab.py": GOLDEN}),
        "export-b.csv": "\n".join(other_section[:3]),
        "make-up.zip": download({103: GOLDEN, 101: GOLDEN}),
    }
    lay_out(tmp_path, later)
    type_in(week1, {102: {"adjust": -2}})
    run("labs grade late.zip --out week1")
    assert uploaded(week1, 1) == ["10.00", "8.00", "", "7.00"]
    run("labs grade section-b.zip --out week1-b --lab 1 --gradebook export-b.csv")
    run("labs grade make-up.zip --out make-up --lab 1")

    said = run("labs totals week1 week1-b week2 week3 make-up")
    assert "Li, Wei (103): no final mark yet for Lab 2" in said
    assert [list(row.values()) for row in rows(tmp_path / "totals.csv")] == [
        ["103", "Li, Wei", "10", "", "", "10", "124", "8.06", "Lab 3", "Lab 2"],
        ["104", "Novak, Di", "7", "", "", "7", "124", "5.65", "Lab 2 | Lab 3", ""],
        ["102", "Okafor, Ben", "8", "10", "0", "18", "124", "14.52", "", ""],
        ["101", "Rivera, Ana", "10", "14", "100", "124", "124", "100", "", ""],
        ["201", "Stone, Eve", "10", "", "", "10", "124", "8.06", "Lab 2 | Lab 3", ""],
    ]
