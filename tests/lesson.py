"""Reads a lab's source, to test the numbers in its prose and the `show` calls in its cells."""

import ast
import json
import re
from functools import cache
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
from support import ROOT, define, mutate, reference_source

from lab_grader.course.prompts import MARK, read_cells
from lab_helpers.display.output import Notice, Picture
from lab_helpers.display.widgets import Explorer
from lab_helpers.tasks import all_tasks, cells, observing
from lab_helpers.tasks.judging import judge

plt.switch_backend("agg")
cells.watch_figures()


@cache
def _text(lab):
    (script,) = (ROOT / "solutions").glob(f"{lab:02d}_*.py")
    return script.read_text(encoding="utf-8")


def definitions(lab):
    """The functions and constants of a lab's solution, as attributes."""
    names = {}
    exec(reference_source(lab), names)
    return SimpleNamespace(**names)


def assert_says(lab, *phrases):
    prose = "\n".join(line for line in _text(lab).splitlines() if line.startswith("# "))
    absent = [phrase for phrase in phrases if phrase not in prose]
    assert not absent, f"Lab {lab} does not say {absent}"


def words_to_read(lab, folder=ROOT / "notebooks"):
    """The words of a handout's prose that are on the page with every fold shut."""
    (path,) = folder.glob(f"{lab:02d}_*.ipynb")
    prose = "\n".join(MARK.sub("", source) for kind, source in read_cells(path) if kind != "code")
    shut = re.sub(r"(?s)<details>\s*<summary>(.*?)</summary>.*?</details>", r"\1", prose)
    return sum(bool(re.search(r"\w", word)) for word in shut.split())


def task_verdict(name, **variables):
    """On these variables and on what pyplot has drawn since the last verdict, by way of JSON."""
    task = all_tasks()[name]
    observed = json.dumps(observing.observe(task, variables), allow_nan=False)
    plt.close("all")
    cells.history.figures.clear()
    return judge(task, json.loads(observed))


def row(label, values, digits):
    """The start of a row of a Markdown table."""
    return f"| {label} | " + " | ".join(f"{value:.{digits}f}" for value in values) + " |"


def variant(lab, name, *pairs):
    return define(mutate(reference_source(lab), *pairs), name)


def shown(lab, show, name, answer):
    """What each of the lab's `show` calls on the function `name` gives for another answer."""
    names = {**vars(definitions(lab)), "show": show, name: answer}
    statements = [ast.unparse(n) for n in ast.parse(_text(lab)).body if isinstance(n, ast.Expr)]
    calls = [each for each in statements if each.startswith("show.") and name in each]
    assert calls
    outputs = [eval(call, names) for call in calls]
    return [each.shown if isinstance(each, Explorer) else each for each in outputs]


def titles(picture):
    return " ".join(ax.get_title() for ax in picture.figure.axes).strip()


def drawn(picture, label):
    """The (x, y) data of the first line with this label."""
    lines = (line for ax in picture.figure.axes for line in ax.lines)
    return np.asarray(next(line for line in lines if line.get_label() == label).get_xydata()).T


def unwritten(*args):
    raise NotImplementedError


def crashes_late(f, *args):
    f(args[1])
    raise ZeroDivisionError


def endless(f, *args):
    while True:
        f(args[1])


def returning(result):
    """An answer that evaluates its objective once: `args[1]` is a point in Labs 2 to 4."""

    def answer(f, *args):
        f(args[1])
        return result

    return answer


BROKEN = {
    "crashes": crashes_late,
    "endless": endless,
    "none": returning(None),
    "nan": returning((np.nan, True, 1)),
    "huge": returning(1e308),
    "ignores its arguments": lambda *args: (1.0, True, 1),
    "not a function": 3.0,
}


def assert_no_traceback(outputs):
    assert all(each.png if isinstance(each, Picture) else each._repr_html_() for each in outputs)


def assert_asks_for_an_answer(outputs):
    assert all(isinstance(each, Notice) and "Write it above" in each.text for each in outputs)
