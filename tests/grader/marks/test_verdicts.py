"""Verdicts on single files, on the tasks in them, and their cache."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from answers import GOLDEN
from classroom import grade, lay_out, notebook
from habits import BY_NAME, PHI, ran

from lab_grader.course.handouts import handouts
from lab_grader.intake.reading import Reading, read_document
from lab_grader.marks import verdict_cache, verdicts
from lab_grader.marks.programs import program_of
from lab_grader.marks.safety_net import Claims, reasons_to_look
from lab_grader.marks.verdicts import Marker
from lab_grader.running.launching import Launcher

SOLUTIONS = sorted(Path(__file__).parents[3].glob("solutions/[0-9][0-9]_*.ipynb"))
SCRIPT = program_of(read_document("a.py", GOLDEN.encode()), Reading())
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
    return document, Marker(launcher, 1, tasks=tasks).mark(program_of(document, Reading()))


def test_changed_checks_and_damaged_verdicts_are_run_again(launcher, tmp_path, monkeypatch):
    def reused():
        return Marker(launcher, 1, tmp_path).mark(SCRIPT).reused

    assert [reused(), reused()] == [False, True]
    next(tmp_path.iterdir()).write_text('{"resu', encoding="utf-8")
    assert [reused(), reused()] == [False, True]
    monkeypatch.setattr(verdict_cache, "_fingerprint", lambda: "other checks")
    assert not reused()


def test_installing_a_package_and_grading_again_takes_effect(tmp_path):
    lay_out(tmp_path, {"in/a.py": "from made_up_maths import PHI\n" + BY_NAME})
    (tmp_path / "site-packages").mkdir()
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site-packages")}

    def student():
        return grade(tmp_path / "in", tmp_path / "out", env=environment)["a"]

    for before in student(), student():  # the second comes from the cache
        assert before["score"] == 0
        assert "`made_up_maths`" in " ".join(before["attention"])
    lay_out(tmp_path, {"site-packages/made_up_maths.py": PHI})
    after = student()
    assert (after["score"], after["attention"]) == (10, [])


def test_a_changed_data_file_is_run_again(launcher, tmp_path):
    document = read_document("a.py", f"PHI = float(open('phi.txt').read())\n{BY_NAME}".encode())

    def passed(phi):
        program = program_of(document, Reading(data={"phi.txt": phi}))
        return Marker(launcher, 1, tmp_path).mark(program).results["golden_section"].passed

    assert [passed(b"2"), passed(b"1.618033988749895")] == [False, True]


def test_identical_files_are_run_once(launcher, tmp_path, monkeypatch):
    jobs, supervise = [], verdicts.supervise
    monkeypatch.setattr(verdicts, "supervise", lambda *args: jobs.append(1) or supervise(*args))
    marker = Marker(launcher, 1, tmp_path)
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda _: marker.mark(SCRIPT), range(4)))
    assert [each.results["golden_section"].score for each in found] == [10] * 4
    assert len(jobs) == 1


def test_a_cache_that_cannot_be_written_stops_nothing(launcher, tmp_path, monkeypatch):
    def refuse(*args):
        raise PermissionError

    monkeypatch.setattr(verdict_cache, "write_text", refuse)
    assert Marker(launcher, 1, tmp_path).mark(SCRIPT).results["golden_section"].passed


@pytest.mark.parametrize("path", SOLUTIONS, ids=lambda path: path.stem)
def test_a_finished_lab_is_observed_once_and_gives_no_notes(launcher, path, monkeypatch):
    outcomes, judge = [], verdicts.verdict_of
    monkeypatch.setattr(
        verdicts, "verdict_of", lambda job, outcome: outcomes.append(outcome) or judge(job, outcome)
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
