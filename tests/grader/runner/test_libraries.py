"""SciPy is loaded when it is first used, and a file stops once its answers pass."""

import json

import pytest
from answers import GOLDEN
from classroom import grade, lay_out, notebook
from support import ROOT, mutate

IMPORT = "from scipy import constants, optimize\n"
USES_PHI = mutate(GOLDEN, ("(1 + 5 ** 0.5) / 2", "PHI[0]"))
# Each gives PHI its right value by way of SciPy.
USES = {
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


def test_an_answer_that_depends_on_scipy_in_any_way_keeps_its_marks(tmp_path):
    files = {f"{way}.ipynb": notebook(IMPORT, code, USES_PHI) for way, code in USES.items()}
    students = grade(lay_out(tmp_path / "in", files), tmp_path / "out")
    assert {way: each["score"] for way, each in students.items()} == dict.fromkeys(USES, 10)


@pytest.mark.parametrize("way", [[], ["--portable"]])
def test_every_form_of_import_gives_the_real_library(tmp_path, way):
    ratios = {
        "import scipy": "scipy.constants.golden",
        "import scipy.constants": "scipy.constants.golden",
        "import scipy.constants as sc": "sc.golden",
        "from scipy.constants import golden": "golden",
        "import scipy as sp": "sp.special.cbrt(sp.constants.golden**3)",
        "import sys": "vars(__import__('sci' + 'py'))['constants'].golden",
        "from autograd import grad": "grad(lambda x: x * (1 + 5**0.5) / 2)(0.0)",
    }
    files = {
        f"s{n}.py": f"{line}\n" + mutate(GOLDEN, ("(1 + 5 ** 0.5) / 2", ratio))
        for n, (line, ratio) in enumerate(ratios.items())
    }
    students = grade(lay_out(tmp_path / "in", files), tmp_path / "out", *way)
    assert [(each["score"], each["notes"]) for each in students.values()] == [(10, [])] * 7


@pytest.mark.parametrize("lab", sorted(ROOT.glob("solutions/0[1-4]*.ipynb")), ids=lambda p: p.stem)
def test_a_finished_lab_loads_no_slow_library_and_no_other_labs_checks(tmp_path, lab):
    cells = json.loads(lab.read_text(encoding="utf-8"))["cells"]
    at = next(
        n
        for n, cell in enumerate(cells)
        if "# BEGIN SOLUTION" in "".join(cell["source"]) and "def " in "".join(cell["source"])
    )
    probe = "import sys\nraise Exception([m for m in sys.modules if m in ('scipy', 'autograd', 'IPython') or '.lab09' in m])"
    lay_out(tmp_path, {"in/a.ipynb": notebook(*cells[:at], probe, *cells[at:], "1 / 0")})
    student = grade(tmp_path / "in", tmp_path / "out", "--portable")["a"]
    assert student["score"] == student["max_score"]
    (note,) = student["notes"]
    assert "failed (Exception: [])" in note
