"""Verdicts on single files, and on the tasks in them."""

import os
import textwrap

import pytest
from answers import GOLDEN, NEWTON
from classroom import grade, lay_out, notebook
from habits import BY_NAME, PHI, ran
from support import ROOT

from lab_grader import autograde
from lab_grader.autograde import Autograder
from lab_grader.course.prompts import handouts
from lab_grader.flags import Claims, reasons_to_look
from lab_grader.notebooks import Reading, read_document
from lab_grader.records import Identity
from lab_grader.runner.launcher import Launcher

SOLUTIONS = sorted(ROOT.glob("solutions/[0-9][0-9]_*.ipynb"))

PASSES = 'check_task("golden_passes")'
PLOT = """\
import matplotlib.pyplot as plt, numpy as np
best, grid = np.log(4), np.linspace(0, 3, 200)
plt.plot(grid, np.exp(grid) - 4 * grid)
plt.plot(best, {height}, "o")
plt.show()
check_task("golden_plot")
"""


@pytest.fixture(scope="module")
def launcher():
    with Launcher(2) as launcher:
        yield launcher


def verdict_on(launcher, text, *tasks):
    document = read_document("lab.ipynb", text.encode())
    return document, Autograder(launcher, 1, tasks=tasks).verdict(
        document, Reading(), Identity("a")
    )


def test_installing_a_package_and_grading_again_takes_effect(tmp_path):
    lay_out(tmp_path, {"in/a.py": "from made_up_maths import PHI\n" + BY_NAME})
    (tmp_path / "site-packages").mkdir()
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site-packages")}

    def student():
        return grade(tmp_path / "in", tmp_path / "out", env=environment)["a"]

    before = student()
    assert before["score"] == 0
    assert "`made_up_maths`" in " ".join(before["attention"])
    lay_out(tmp_path, {"site-packages/made_up_maths.py": PHI})
    after = student()
    assert (after["score"], after["attention"]) == (10, [])


@pytest.mark.parametrize("path", SOLUTIONS, ids=lambda path: path.stem)
def test_a_finished_lab_is_observed_once_and_gives_no_notes(launcher, path, monkeypatch):
    outcomes, supervise = [], autograde.supervise
    monkeypatch.setattr(
        autograde, "supervise", lambda *args: outcomes.append(supervise(*args)) or outcomes[-1]
    )
    verdict = verdict_on(launcher, path.read_text(encoding="utf-8"))[1]
    assert [result.mistakes for result in verdict.results.values() if not result.passed] == []
    assert verdict.notes == []
    assert [len(outcome.observed) for outcome in outcomes] == [len(verdict.results)]


@pytest.mark.parametrize(
    ("cells", "status"),
    [
        (["passes_needed = 28", PASSES], "passed"),
        (["passes_needed = 28"], "passed"),
        (["passes_needed = 28", PASSES, "passes_needed = 0"], "passed"),
        (["passes_needed = n", PASSES, "n = 28"], "passed"),
        (
            [ran(3, "n = 28"), ran(1, "n = 2"), ran(4, "passes_needed = n"), ran(5, PASSES)],
            "passed",
        ),
        (["passes_needed = 27", PASSES], "failed"),
        ([PASSES], "missing"),
        ([], None),
    ],
)
def test_a_task_with_points(launcher, cells, status):
    results = verdict_on(launcher, notebook(GOLDEN, *cells), "golden_passes")[1].results
    assert results.pop("golden_section").passed
    assert [(each.status, each.score) for each in results.values()] == (
        [(status, 1 if status == "passed" else 0)] if status else []
    )


@pytest.mark.parametrize(("height", "status"), [("4 - 4 * best", "passed"), ("3", "failed")])
def test_a_plot_with_points_is_really_drawn(launcher, height, status):
    verdict = verdict_on(launcher, notebook(PLOT.format(height=height)), "golden_plot")[1]
    assert verdict.results["golden_plot"].status == status


def test_a_task_that_passed_in_the_notebook_is_not_lost_in_silence(launcher):
    text = notebook("passes_needed = from_a_deleted_cell", ran(2, PASSES, "Right. That many."))
    document, verdict = verdict_on(launcher, text, "golden_passes")
    claims = Claims()
    claims.add(document)
    assert "saved in the notebook passed" in reasons_to_look([verdict], claims, verdict.results)[0]


def test_a_blank_task_needs_no_look(launcher):
    verdict = verdict_on(launcher, handouts()[1].read_text(encoding="utf-8"), "golden_passes")[1]
    assert verdict.results["golden_passes"].status == "missing"
    assert verdict.notes == reasons_to_look([verdict], Claims(), verdict.results) == []


@pytest.mark.parametrize(
    "wrap",
    [
        "from ipywidgets import interact\n@interact(n=(1, 3))\ndef draw(n=2):\n{}",
        "import ipywidgets as w\ndef draw(n):\n{}\ndisplay(w.interactive(draw, n=(1, 3)))",
    ],
)
def test_a_plot_inside_a_widget_is_drawn(launcher, wrap):
    drawing, check = PLOT.format(height="4 - 4 * best").split("check_task")
    imports, values, *lines = drawing.splitlines()
    cells = (
        imports,
        values,
        wrap.format(textwrap.indent("\n".join(lines), "    ")),
        "check_task" + check,
    )
    assert verdict_on(launcher, notebook(*cells), "golden_plot")[1].results["golden_plot"].passed


def test_a_plotting_package_is_really_imported_if_a_task_has_points(tmp_path):
    plot = PLOT.format(height="4 - 4 * best").replace('"o"', '"o", color=sns.color_palette()[1]')
    lay_out(tmp_path, {"in/a.ipynb": notebook(GOLDEN, "import seaborn as sns", plot)})
    lay_out(tmp_path, {"site-packages/seaborn.py": "def color_palette(): return ['r', 'b']"})
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site-packages")}
    students = grade(
        tmp_path / "in", tmp_path / "out", "--points", "golden_plot=2", env=environment
    )
    assert students["a"]["score"] == 12


def test_a_helper_is_found_under_the_name_that_it_had_before_the_upload(tmp_path):
    files = {
        "ana_48213_9001_lab.py": "from consts import PHI\n" + BY_NAME,
        "ana_48213_9002_consts-1.py": PHI,
    }
    assert grade(lay_out(tmp_path / "in", files), tmp_path / "out")["48213"]["score"] == 10


def test_a_blank_left_below_one_answer_does_not_cost_another_that_calls_it(launcher):
    blank = "def golden_section(f, a, b, tol=1e-5, maxiter=100):\n    raise NotImplementedError"
    caller = NEWTON.replace("    old = x0", "    golden_section(abs, -1, 2)\n    old = x0")
    verdict = verdict_on(launcher, notebook(GOLDEN, blank, caller))[1]
    assert [each.passed for each in verdict.results.values()] == [True, True]
