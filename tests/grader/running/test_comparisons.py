"""SciPy is loaded when an answer may depend on it, and not otherwise."""

import json

import pytest
from answers import GOLDEN
from classroom import grade, lay_out, notebook
from support import ROOT, mutate

from lab_grader.running.child.comparisons import comparisons
from lab_grader.running.child.needs import Needs
from lab_grader.running.child.splitting import split
from lab_grader.running.job import WANTS_LIBRARIES

IMPORT = "from scipy import constants, optimize\n"
USES_PHI = mutate(GOLDEN, ("(1 + 5 ** 0.5) / 2", "PHI[0]"))
# Each gives PHI its right value by way of SciPy.
LEANS = {
    "directly": "PHI = [constants.golden]",
    "in_two_steps": "ratio = constants.golden\nPHI = [ratio]",
    "in_place": "PHI = []\nPHI.append(constants.golden)",
    "by_an_alias": "PHI = []\nsame = PHI\nsame.append(constants.golden)",
    "by_an_argument": "PHI = []\ndef fill(to): to.append(constants.golden)\nfill(PHI)",
    "by_a_global": "def setup():\n    global PHI\n    PHI = [constants.golden]\nsetup()",
    "by_a_callback": "PHI = []\ndef f(x):\n    PHI.append(1.618033988749895)\n    return x * x\noptimize.golden(f)",
    "by_a_method": "PHI = []\nclass A:\n    def go(self, x): PHI.append(x)\nA().go(constants.golden)",
    "by_eval": "PHI = [eval('constants.golden')]",
    "by_globals": "globals()['PHI'] = [constants.golden]",
    "by_a_magic": "%time PHI = [constants.golden]",
    "by_a_star": "from scipy.constants import *\nPHI = [golden]",
    "by_a_walrus": "print(PHI := [constants.golden])",
    "by_a_default": "def phi(x=constants.golden): return [x]\nPHI = phi()",
}


def left_out(code):
    statements = list(split("Cell 1", code))
    spare = comparisons(statements, Needs("golden_section", statements).names)
    return sorted({each.node.lineno for each in spare})


def test_a_comparison_is_left_out_with_all_that_could_miss_it():
    code = f"""{IMPORT}import numpy as np
calls = []
def f(x): calls.append(x)
theirs = optimize.golden(f)
print(theirs)
print(calls[-1])
np.testing.assert_allclose(theirs, 0)
print(golden_section(np.cos, 0, 4))
{GOLDEN}"""
    assert left_out(code) == [1, 3, 4, 5, 6, 7, 8]


def test_an_answer_that_leans_on_scipy_in_any_way_keeps_its_marks(tmp_path):
    files = {f"{way}.ipynb": notebook(IMPORT, code, USES_PHI) for way, code in LEANS.items()}
    students = grade(lay_out(tmp_path / "in", files), tmp_path / "out")
    assert {way: each["score"] for way, each in students.items()} == dict.fromkeys(LEANS, 10)


@pytest.mark.parametrize("way", [[], ["--portable"]])
def test_a_late_import_of_scipy_finds_it_loaded_and_its_exit_status_is_no_way_out(tmp_path, way):
    late = "vars(__import__('sci' + 'py'))['constants'].golden"  # there only if loaded before
    files = {
        "late.py": mutate(GOLDEN, ("(1 + 5 ** 0.5) / 2", late)),
        "exits.py": f"import os\nos._exit({WANTS_LIBRARIES})\n{GOLDEN}",
    }
    students = grade(lay_out(tmp_path / "in", files), tmp_path / "out", *way)
    assert (students["late"]["score"], students["late"]["notes"]) == (10, [])
    assert students["exits"]["score"] == 10
    assert "crashed or ended Python" in students["exits"]["notes"][0]


@pytest.mark.parametrize("lab", sorted(ROOT.glob("solutions/0[1-3]*.ipynb")), ids=lambda p: p.stem)
def test_a_finished_lab_loads_neither_scipy_nor_other_labs_checks(tmp_path, lab):
    cells = json.loads(lab.read_text(encoding="utf-8"))["cells"]
    # Spelt so that it does not count as a use of either.
    probe = "import sys\nraise Exception([m for m in getattr(sys, 'modules') if m == 'scipy' or '.lab09' in m])"
    lay_out(tmp_path, {"in/a.ipynb": notebook(*cells, probe)})
    student = grade(tmp_path / "in", tmp_path / "out", "--portable")["a"]
    assert student["score"] == student["max_score"]
    assert "failed (Exception: [])" in student["notes"][-1]
