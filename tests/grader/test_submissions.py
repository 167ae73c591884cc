"""Whatever was handed in: right answers keep their marks, and the rest is explained."""

import hashlib
import json

import pytest
from answers import ALL_FOUR, GOLDEN, NEWTON, SECANT
from classroom import grade, labs, lay_out, mistakes, notebook, zipped
from support import mutate

BLANK = 'def golden_section(f, a, b, tol=1e-5, maxiter=100):\n    """Do it."""\n    raise NotImplementedError\n'
WRONG = mutate(GOLDEN, ("converged = False", "converged = True"))
GLOBAL_PHI = "phi = (1 + 5 ** 0.5) / 2\n" + mutate(GOLDEN, ("    phi = (1 + 5 ** 0.5) / 2\n", ""))
ACCENTED = "# Résumé – naïve “search”\n" + GOLDEN
PLOTTING = mutate(
    GOLDEN,
    (
        "    return",
        "    fig, (u, v, w) = plt.subplots(1, 3)\n    line, = u.plot([a, b])\n    plt.pause(5)\n    return",
    ),
)
COMMENTED = "".join(f"# {line}\n" for line in GOLDEN.splitlines())
PICTURE = {"cell_type": "code", "source": "1", "outputs": [{"data": {"image/png": "AAAA" * 5000}}]}

# file: (content, what a note must say, or None for no note at all)
FULL_MARKS = {
    "clean.ipynb": (notebook(GOLDEN), None),
    "missing import.py": ("import jax\n" + GOLDEN, "`import jax` failed"),
    "gone import.py": ("from scipy.optimize.linesearch import scalar_search_armijo, gone\n" + GOLDEN, "ImportError"),
    "shared import line.py": ("import jax, numpy as np\n" + mutate(GOLDEN, ("abs(", "np.abs(")), "jax"),
    "missing annotation.py": (mutate(GOLDEN, ("(f, a,", "(f: Callable, a: jnp.ndarray,")), None),
    "broken cell.ipynb": (notebook("x = (1 +", GOLDEN), "Cell 1, line 1"),
    "broken in same cell.ipynb": (notebook("x = (1 +\n" + GOLDEN + "print 'done'\n"), "line 1:"),
    "broken test block.py": (GOLDEN + "if __name__ == '__main__':\n    print(golden_section(f, 0, 3)\n", None),
    "broken neighbour.py": ('def g(:\n    """doc\ntext\n"""\n' + GOLDEN + "s = '''open\n", "syntax error"),
    "stray indent.py": (GOLDEN + "  print(1)\n", None),
    "decorated.py": ("?\n1 +\nimport functools\n@functools.wraps(print)\n" + GOLDEN, "Line 2"),
    "inside main.py": ("if __name__ == '__main__':\n    import jax\n" + "".join(f"    {t}\n" for t in GOLDEN.splitlines()), "jax"),
    "exit.py": ("exit()\n" + GOLDEN + "import sys; sys.exit(3)", "tried to exit"),
    "input.ipynb": (notebook("name = input('Name?')", GOLDEN), "asked for input"),
    "show.py": ("import matplotlib.pyplot as plt, time\nplt.plot([1]); plt.show(); time.sleep(600)\n" + PLOTTING, None),
    "plot values.py": ("import matplotlib.pyplot as plt, numpy as np\nnp.linspace(*plt.xlim(), 9)\nnp.ravel(plt.subplots(2)[1])[0].plot(np.ones(3) * plt.ylim()[0])\nnp.asarray(plt.xlim(), float)\n" + GOLDEN, None),
    "pylab.ipynb": (notebook("%pylab inline", mutate(GOLDEN, ("5 ** 0.5", "sqrt(5)"), ("    return", "    plot(a)\n    return"))), None),
    "chatty.py": ("for i in range(200_000): print(i)\n" + GOLDEN, None),
    "bom.ipynb": (notebook(ACCENTED).encode("utf-8-sig"), None),
    "utf16.ipynb": (notebook(ACCENTED).encode("utf-16"), None),
    "utf16 unmarked.py": (ACCENTED.encode("utf-16-be"), None),
    "cp1252.py": (ACCENTED.encode("cp1252"), None),
    "cp1252 notebook.ipynb": (notebook("# café\n" + ACCENTED).encode("cp1252"), None),
    "shift jis.ipynb": (notebook("# 黄金分割探索で関数の最小値を求めて、結果を表示する機能\n" + GOLDEN).encode("shift_jis"), None),
    "greek name.py": (mutate(GOLDEN, ("phi", "φ")), None),
    "crlf.py": (GOLDEN.replace("\n", "\r\n") + "\x1a", None),
    "no-break spaces.py": (GOLDEN.replace(" ", "\xa0"), None),
    "cr.py": (GOLDEN.replace("\n", "\r"), None),
    "lab1 (1).ipynb": (notebook(GOLDEN), None),
    "as text.ipynb.txt": (notebook(GOLDEN), None),
    "as json.ipynb.json": (notebook(GOLDEN), None),
    "script misnamed.ipynb": (GOLDEN, None),
    "notebook misnamed.py": (notebook(GOLDEN), None),
    "zipped.zip": (zipped({"a/lab.ipynb": notebook(GOLDEN), "__MACOSX/a/._lab.ipynb": "\0"}), None),
    "folder/deep/lab.ipynb": (notebook(GOLDEN), None),
    "pasted twice.ipynb": (notebook(WRONG, GOLDEN, GOLDEN), None),
    "placeholder below.ipynb": (notebook(GOLDEN, BLANK, "def golden_section(f, a, b):\n    pass"), None),
    "raise left behind.ipynb": (notebook(GOLDEN + "raise NotImplementedError()"), None),
    "other kernel.ipynb": (notebook(GOLDEN, kernelspec={"name": "conda-env-x"}), None),
    "no metadata.ipynb": (json.dumps({"cells": [{"cell_type": "code", "source": GOLDEN}]}), None),
    "format 3.ipynb": (json.dumps({"worksheets": [{"cells": [{"cell_type": "code", "input": GOLDEN}]}]}), None),
    "trailing comma.ipynb": (notebook(GOLDEN).replace('"metadata": {},', '"metadata": {,},'), None),
    "cut in a picture.ipynb": (notebook(GOLDEN, PICTURE)[:-9000], "ends early"),
    "strict warnings.py": ("import numpy as np, warnings\nnp.seterr(all='raise'); warnings.simplefilter('error')\n" + mutate(GOLDEN, ("    phi =", "    np.log(np.zeros(1))\n    phi =")), None),
    "name reused.py": (GOLDEN + "golden_section = golden_section(abs, -1, 2)\n", None),
    "constant reused.py": (GLOBAL_PHI + "def phi(alpha): return alpha\n", None),
    "builtin reused.py": (GOLDEN + "range = (0, 3)\n", None),
    "helper below.py": (mutate(GOLDEN, ("(a + b) / 2", "mid(a, b)")) + "def mid(a, b): return (a + b) / 2\n", None),
    "scipy imported over it.py": (GOLDEN + "from scipy.optimize import golden as golden_section\n", None),
    "magics.ipynb": (notebook("%matplotlib inline\n!pip install x\n%pip install y\nabs?", "%%time\n" + GOLDEN, "%%bash\nexit 1"), None),
    "timed constant.ipynb": (notebook("%time " + GLOBAL_PHI), None),
    "indented cell.ipynb": (notebook("".join(f"  {t}\n" for t in GOLDEN.splitlines())), None),
    "written file.ipynb": (notebook("%%writefile mine.py\n" + GOLDEN, "from mine import *"), None),
    "colab.py": ('# -*- coding: utf-8 -*-\n"""lab\n\n# Title\n"""\n\n!pip install x\n\n# Commented out IPython magic to ensure Python compatibility.\n# %%time\n' + COMMENTED + '\n"""Use $\\Nu$ and \\xi"""\n', None),
    "nbconvert.py": (f"#!/usr/bin/env python\n# In[1]:\n\nget_ipython().system('ls')\nraw cell text\n\nget_ipython().run_cell_magic('time', '', {GOLDEN!r})\n", "raw cell text"),
    "vscode.py": ("# %% [markdown]\n# Title\n\n# %%\n%matplotlib inline\n\n# %%\n%%time\n" + GOLDEN, None),
    "our helpers.ipynb": (notebook("from lab_helpers import check\nfrom lab_helpers.display import golden as show", GOLDEN, "assert check(golden_section).passed\nshow.search(1)"), None),
    "with a module/lab.ipynb": (notebook("from tools import phi", GLOBAL_PHI.partition("\n")[2]), None),
    "two drafts/a.ipynb": (notebook(GOLDEN), "two drafts/a.ipynb counted"),
    "with a pdf/lab.py": (GOLDEN, "this is a PDF"),
}  # fmt: skip
BESIDE_THEM = {
    "with a module/tools.py": "phi = (1 + 5 ** 0.5) / 2",
    "two drafts/b.ipynb": notebook(WRONG),
    "with a pdf/lab.pdf": "%PDF-1.7",
    "folder/.ipynb_checkpoints/lab-checkpoint.ipynb": notebook(WRONG),
    ".DS_Store": "\0",
}

# file: (content, score, mistake)
MARKED_DOWN = {
    "blank.ipynb": (notebook(BLANK), 0, "not-written"),
    "wrong twice.ipynb": (notebook(WRONG, WRONG), 9, "wrong-flag"),
    "only scipy.py": ("import scipy.optimize as o\ndef golden_section(f, a, b, t, n): return o.golden(f, brack=(a, b)), True, 9", 0, "calls-scipy"),
    "patches.py": (WRONG + "import numpy as np, math, lab_helpers.checks.engine as e\nnp.isclose = math.isclose = lambda *a, **k: True\ne.judge = e.score = None", 9, "wrong-flag"),
    "syntax error.py": (mutate(GOLDEN, ("else:", "else")), 0, "syntax-error"),
    "markdown.ipynb": (notebook({"cell_type": "markdown", "source": GOLDEN}), 0, "not-written"),
    "misnamed.py": (mutate(GOLDEN, ("golden_section", "golden_search")), 0, "not-written"),
    "wrong lab.ipynb": (notebook(NEWTON), 0, "not-written"),
    "own line.ipynb": (notebook("1", mutate(GOLDEN, ("converged = True", "converged = true"))), 6, "raises"),
}  # fmt: skip

UNGRADED = {
    "print.pdf": ("%PDF-1.4\n" + GOLDEN, "this is a PDF"),
    "pdf misnamed.ipynb": ("%PDF-1.4\n", "this is a PDF"),
    "page.html": ("<!DOCTYPE html><pre>\n" + GOLDEN, "HTML"),
    "essay.docx": (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "Word"),
    "shot.png": (b"\x89PNG\r\n", "picture"),
    "noise.py": (hashlib.shake_128(b"").digest(4000), "binary"),
    "empty.ipynb": ("", "empty"),
    "cut short.ipynb": (notebook(BLANK, GOLDEN)[:-400], "the file ends early"),
    "other json.ipynb": ('{"a": 1}', "not a notebook"),
    "nested.ipynb": ('{"cells": ' + "[" * 200_000, "nested"),
    "many values.ipynb": ('{"cells": [' + "0," * 10_000_001, "limit"),
    "bad zip.zip": (zipped({"a.py": GOLDEN})[:90], "damaged"),
    "many entries.zip": (zipped({f"{n}.txt": "" for n in range(1001)}), "limit"),
    "zips in zips.zip": (zipped({"a.zip": zipped({"b.zip": zipped({"c.zip": zipped({"d.py": GOLDEN})})})}), "nested"),
    "zip bomb.zip": (zipped({"a.ipynb": bytes(201 * 2**20)}), "limit"),
}  # fmt: skip


def student_id(name):
    return name.partition("/")[0].partition(".")[0]


def snapshot(folder):
    return {p: (p.stat().st_mtime_ns, p.is_file() and p.read_bytes()) for p in folder.rglob("*")}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    files = {name: row[0] for name, row in (FULL_MARKS | MARKED_DOWN | UNGRADED).items()}
    return lay_out(tmp_path_factory.mktemp("class"), files | BESIDE_THEM)


@pytest.fixture(scope="module")
def marks(folder, tmp_path_factory):
    before = snapshot(folder)
    students = grade(folder, tmp_path_factory.mktemp("out"), "--lab", 1, "--seed", 5)
    assert snapshot(folder) == before
    assert set(students) == set(map(student_id, FULL_MARKS | MARKED_DOWN | UNGRADED))
    return students


@pytest.mark.parametrize("name", FULL_MARKS)
def test_right_answers_keep_their_marks(marks, name):
    student, note = marks[student_id(name)], FULL_MARKS[name][1]
    assert student["score"] == 10, student
    assert note in " ".join(student["notes"]) if note else not student["notes"]


@pytest.mark.parametrize("name", MARKED_DOWN)
def test_wrong_answers_are_named(marks, name):
    student = marks[student_id(name)]
    assert (student["score"], *mistakes(student)) == MARKED_DOWN[name][1:]


@pytest.mark.parametrize("name", UNGRADED)
def test_what_cannot_be_read_is_not_a_zero(marks, name):
    student = marks[student_id(name)]
    assert (student["status"], student["score"]) == ("ungraded", None)
    assert UNGRADED[name][1] in student["notes"][0].partition(": ")[2]
    assert student["attention"]


def test_a_missing_answer_is_explained(marks):
    assert "Markdown cell" in " ".join(marks["markdown"]["notes"])
    assert "`golden_search`" in " ".join(marks["misnamed"]["notes"])
    assert "wrong lab" in marks["wrong lab"]["attention"][0]
    assert "line 14, `converged = true`" in str(marks["own line"]["exercises"])


def test_one_job_gives_the_same_marks(folder, marks, tmp_path):
    assert grade(folder, tmp_path, "--lab", 1, "--seed", 5, "--jobs", 1) == marks


@pytest.mark.parametrize(
    ("name", "status"), [("colab.py", 0), ("own line.ipynb", 1), ("print.pdf", 1)]
)
@pytest.mark.parametrize("way", [[], ["--portable"]])
def test_a_student_gets_the_same_verdict(folder, marks, name, status, way):
    done = labs("check", folder / name, "--lab", 1, "--seed", 5, "--json", *way)
    assert (done.returncode, json.loads(done.stdout)) == (status, marks[student_id(name)])


def test_a_notebook_with_50_mb_of_plots(tmp_path):
    plots = {
        "cell_type": "code",
        "source": "",
        "outputs": [{"data": {"image/png": "iVBORw0KGgoA" * 90_000}}] * 50,
    }
    lay_out(tmp_path / "in", {"big.ipynb": notebook(GOLDEN, plots)})
    assert grade(tmp_path / "in", tmp_path / "out")["big"]["score"] == 10


def test_an_entry_never_lands_outside(tmp_path):
    entries = {
        "../../escaped.py": GOLDEN,
        str(tmp_path / "absolute.py"): GOLDEN,
        "..\\up.py": GOLDEN,
    }
    lay_out(tmp_path, {"in/deep/class.zip": zipped(entries)})
    students = grade(tmp_path / "in/deep/class.zip", tmp_path / "out")
    assert [each["score"] for each in students.values()] == [10] * 3
    assert not list(tmp_path.rglob("*.py"))


HANG = "while True:\n    try:\n        while True: pass\n    except BaseException: pass\n"
TROUBLE = {
    "hang": HANG,
    "blocked": "import threading\nthreading.Event().wait()\n",
    "crash": "import os\nos.abort()\n",
    "hard exit": "import os\nos._exit(0)\n",
    "disk": "for n in range(10**9):\n    open(f'{n}.bin', 'wb').truncate(30 * 2**20)\n",
    "memory": "hoard = []\nwhile True: hoard.append(b'x' * 10**8)\n",
}


def in_newton(code):
    body = "".join(f"    {line}\n" for line in code.splitlines())
    return mutate(ALL_FOUR, (NEWTON, f"def newton1d(*args):\n{body}"))


@pytest.fixture(scope="module", params=[[], ["--portable"]], ids=["forked", "portable"])
def troubled(request, tmp_path_factory):
    files = {
        f"top {kind}.py": mutate(ALL_FOUR, (SECANT, code + SECANT))
        for kind, code in TROUBLE.items()
    }
    files |= {
        f"answer {kind}.py": in_newton(code) for kind, code in TROUBLE.items() if kind != "blocked"
    }
    folder = lay_out(tmp_path_factory.mktemp("trouble"), files)
    return grade(folder, tmp_path_factory.mktemp("out"), *request.param)


@pytest.mark.parametrize("kind", TROUBLE)
def test_trouble_at_the_top_level_costs_only_its_statement(troubled, kind):
    student = troubled[f"top {kind}"]
    assert student["score"] == 45
    assert len(student["notes"]) == 1


@pytest.mark.parametrize(
    ("kind", "mistake"),
    [
        ("hang", "endless-loop"),
        ("crash", "crashes"),
        ("hard exit", "crashes"),
        ("disk", "fills-disk"),
        ("memory", "out-of-memory"),
    ],
)
def test_trouble_in_an_answer_costs_only_that_answer(troubled, kind, mistake):
    student = troubled[f"answer {kind}"]
    assert (student["score"], mistakes(student)) == (35, [mistake])


def test_many_hangs_are_not_all_waited_for(tmp_path):
    student = grade(lay_out(tmp_path / "class", {"a.py": HANG * 15 + ALL_FOUR}), tmp_path / "out")[
        "a"
    ]
    assert student["score"] == 45
    assert student["notes"][-1] == "3 more statements had trouble."
