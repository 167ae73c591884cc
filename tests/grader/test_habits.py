"""Work that passed in a notebook keeps its marks, and where it cannot, a person is told why."""

import sys

import pytest
from answers import GOLDEN
from classroom import grade, labs, lay_out, notebook
from habits import BY_NAME, CHECK, HABITS, START, WRONG, doing, lab, ran, using
from support import mutate

PASSED = ran(9, CHECK, "golden_section: passed, 10 of 10 points\n  [ok] ...")
PRINTED = ran(9, CHECK) | {"outputs": [{"name": "stdout", "text": ["a\n", "golden_section: passed, 10 of 10 points\n"]}]}  # fmt: skip
NEWER = {"language_info": {"version": f"3.{sys.version_info[1] + 1}.2"}}
THROUGH_SCIPY = mutate(
    GOLDEN, ("    phi =", "    __import__('scipy.optimize').optimize.fminbound(f, a, b)\n    phi =")
)
THROUGH_THE_CHECKS = """\
from lab_helpers.labs.lab01_golden import checks as lab01_golden
from lab_helpers.labs.lab01_golden.checks import made_up
def golden_section(f, a, b, tol=1e-5, maxiter=100): return lab01_golden.gone(made_up, f, a, b)
"""


def failed(error):
    return ran(9, CHECK, f"golden_section: not there yet, 0 of 10 points\n  - It raised {error}")


# name: (files, what the instructor must be told)
LOST = {
    "deleted cell": (lab(BY_NAME, PASSED), ["says 10 of 10", "earns 0", "PHI"]),
    "edited since": (lab(WRONG, PASSED), ["says 10 of 10", "may have changed"]),
    "printed card": (lab(WRONG, PRINTED), ["says 10 of 10"]),
    "card alone": (lab(PASSED), ["earns 0", "no such answer"]),
    "better in part": (lab(BY_NAME, ran(9, CHECK, "golden_section: not there yet, 6.5 of 10 points")), ["says 6.5 of 10"]),
    "absent package": (lab("from made_up_maths import PHI", BY_NAME), ["`made_up_maths`", "install"]),
    "package inside": (lab(doing("import made_up_maths", "c = made_up_maths.root(c)")), ["`made_up_maths`"]),
    "package of a helper": (lab("from consts import *", BY_NAME, **{"consts.py": "from made_up_maths import *"}), ["`made_up_maths`"]),
    "helper left at home": (lab("%run helpers.py", BY_NAME), ["helpers.py was not handed in"]),
    "data left at home": (lab("PHI = np.loadtxt('phi.txt')", BY_NAME), ["phi.txt"]),
    "data read inside": (lab(doing("open('data/run.txt')")), ["FileNotFoundError", "data/run.txt"]),
    "another error at home": (lab(using("np.phi"), failed("NameError: name 'np' is not defined")), ["no attribute 'phi'"]),
    "newer function": ({"lab.py": "import math\n" + using("math.golden_ratio")}, ["golden_ratio"]),
    "newer method": ({"lab.ipynb": notebook(doing("a.made_up()"), **NEWER)}, ["made_up", "written in Python 3."]),
    "newer syntax": ({"lab.ipynb": notebook(doing("made up syntax"), **NEWER)}, ["syntax error", "written in Python 3."]),
    "only written to a file": (lab("%%writefile mine.py\n" + GOLDEN), ["`%%writefile`"]),
    "only timed": (lab("%%timeit\n" + GOLDEN), ["`%%timeit`"]),
}  # fmt: skip
NOTHING_TO_TELL = {
    "plainly wrong": lab(WRONG, ran(9, CHECK, "golden_section: not there yet, 0 of 10 points")),
    "wrong beside a package": lab("import made_up_tables as pd", WRONG, "pd.DataFrame()"),
    "wrong in a newer python": {"lab.ipynb": notebook(WRONG, **NEWER)},
    "wrong beside scipy": lab(WRONG, "from scipy import optimize\noptimize.golden(abs)"),
    "misspelt at home too": lab(
        using("np.phi"), failed("AttributeError:\n    module 'numpy' has no\n    attribute 'phi'")
    ),
    "failed in a newer python too": {
        "lab.ipynb": notebook(
            doing("len(3)"), failed("TypeError: object of type 'int' has no len()"), **NEWER
        )
    },
    "card of another lab": lab(WRONG, ran(9, "", "newton1d: passed, 10 of 10 points")),
}


@pytest.fixture(scope="module")
def marks(tmp_path_factory):
    students = {name: row[0] for name, row in (HABITS | LOST).items()} | NOTHING_TO_TELL
    students["through scipy"] = lab(THROUGH_SCIPY)
    students["through the checks"] = lab(THROUGH_THE_CHECKS)
    students["typo"] = lab(mutate(GOLDEN, ("else:", "else")))
    files = {f"{who}/{name}": text for who, own in students.items() for name, text in own.items()}
    folder = lay_out(tmp_path_factory.mktemp("class"), files)
    return grade(folder, tmp_path_factory.mktemp("out"), "--lab", 1, "--seed", 5)


@pytest.mark.parametrize("name", HABITS)
def test_work_that_passed_keeps_its_marks(marks, name):
    student, note = marks[name], HABITS[name][1]
    assert (student["score"], student["attention"]) == (10, []), student["notes"]
    assert note in " ".join(student["notes"]) if note else not student["notes"]


@pytest.mark.parametrize("name", LOST)
def test_marks_are_never_lost_in_silence(marks, name):
    told = " ".join(marks[name]["attention"])
    assert marks[name]["score"] < 10
    assert [words for words in LOST[name][1] if words not in told] == [], told


@pytest.mark.parametrize("name", NOTHING_TO_TELL)
def test_an_ordinary_wrong_answer_needs_no_look(marks, name):
    assert marks[name]["score"] < 10
    assert marks[name]["attention"] == []


@pytest.mark.parametrize(
    ("name", "told"), [("through the checks", "calls checker"), ("typo", "syntax error")]
)
def test_what_is_the_students_own_doing_is_told_once(marks, name, told):
    assert (marks[name]["score"], marks[name]["attention"]) == (0, [f"golden_section: {told}."])
    assert "lab01_golden.py" not in " ".join(marks[name]["notes"])


def test_the_student_is_told_of_a_package_that_may_have_cost_marks(marks):
    assert "which the grader did not have" in " ".join(marks["absent package"]["notes"])


def test_reaching_scipy_is_pointed_out_and_costs_nothing(marks):
    student = marks["through scipy"]
    assert (student["score"], student["notes"]) == (10, [])
    assert "`scipy.optimize`) made" in student["attention"][0]


@pytest.mark.parametrize(("answer", "warned"), [(doing("rich.get_console"), True), (GOLDEN, False)])
def test_labs_check_warns_of_a_package_that_the_answer_uses(tmp_path, answer, warned):
    lay_out(tmp_path, {"lab.ipynb": notebook(START, "import rich", answer, "rich.print(1)")})
    done = labs("check", tmp_path / "lab.ipynb")
    assert done.returncode == 0
    assert ("grader may not have" in done.stdout) == warned
