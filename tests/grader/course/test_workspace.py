"""`labs start` brings a folder up to date, and loses no work."""

import json

import pytest
from classroom import lay_out, notebook
from support import ROOT

from lab_grader.course import workspace
from lab_grader.course.prompts import CODE_BLANK
from lab_grader.course.workspace import Delivery, deliver

LAB, NEW, NEWER = "01_lab.ipynb", "01_lab-new.ipynb", "01_lab-new-2.ipynb"


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "mine"


@pytest.fixture
def publish(tmp_path, monkeypatch):
    """Installs an edition of a course that has one lab, and returns its text."""

    def install(given):
        text = notebook(given, CODE_BLANK)
        lay_out(tmp_path / "course", {LAB: text})
        return text

    monkeypatch.setattr(workspace, "handouts", lambda: [tmp_path / "course" / LAB])
    return install


def read(path):
    return path.read_text(encoding="utf-8")


def as_run(text):
    """With outputs, a last empty cell and other metadata, saved as Windows might."""
    tree = json.loads(text)
    for cell in tree["cells"]:
        cell["source"] = "".join(cell["source"]).replace("\n", "\r\n")
        cell |= {"id": "other", "execution_count": 3, "outputs": [{"text": "1"}]}
    tree["cells"].append({"cell_type": "code", "source": []})
    tree["metadata"] = {"colab": {}}
    return "\ufeff" + json.dumps(tree)


@pytest.mark.parametrize("saved", [str, as_run])
def test_an_untouched_lab_is_replaced_only_by_a_new_edition(publish, folder, saved):
    first = publish("x = 1\ny = 1")
    assert deliver(folder) == Delivery(copied=[LAB])
    lay_out(folder, {LAB: saved(first)})
    assert deliver(folder) == Delivery()
    assert read(folder / LAB) == saved(first)
    second = publish("x = 2")
    assert deliver(folder) == Delivery(replaced=[LAB])
    assert read(folder / LAB) == second


@pytest.mark.parametrize("saved", [str, as_run])
def test_an_untouched_lab_from_version_1_0_is_replaced(publish, folder, saved):
    current = publish("x = 1")
    lay_out(folder, {LAB: saved(read(ROOT / "tests/released/00_start_here.ipynb"))})
    assert deliver(folder) == Delivery(replaced=[LAB])
    assert read(folder / LAB) == current


WORK = {
    "an answer": notebook("x = 1", "mine"),
    "a new cell": notebook("x = 1", CODE_BLANK, "# a note"),
    "a deleted cell": notebook("x = 1"),
    "spaces": notebook("x  = 1", CODE_BLANK),
    "damaged": notebook("x = 1", "mine")[:-40],
    "not a notebook": "[1]",
    "UTF-16": notebook("x = 1", "mine").encode("utf-16"),
}


@pytest.mark.parametrize("work", WORK.values(), ids=WORK)
def test_work_is_kept_and_gets_the_new_edition_beside_it_once(publish, folder, work):
    publish("x = 1")
    deliver(folder)
    kept = (lay_out(folder, {LAB: work}) / LAB).read_bytes()
    assert deliver(folder) == Delivery()
    second = publish("x = 2")
    assert deliver(folder) == Delivery(beside={LAB: NEW})
    assert ((folder / LAB).read_bytes(), read(folder / NEW)) == (kept, second)
    (folder / NEW).unlink()
    assert deliver(folder) == Delivery()


def test_the_copy_beside_is_renewed_until_it_has_work_too(publish, folder):
    lay_out(folder, {LAB: notebook("mine")})
    for given in ("x = 1", "x = 2"):
        publish(given)
        assert deliver(folder).beside == {LAB: NEW}
    lay_out(folder, {NEW: notebook("x = 2", "more of mine")})
    third = publish("x = 3")
    assert deliver(folder).beside == {LAB: NEWER}
    assert "more of mine" in read(folder / NEW)
    assert read(folder / NEWER) == third


def test_work_on_the_current_edition_is_recognised_in_another_folder(publish, folder):
    publish("x = 1")
    lay_out(folder, {LAB: notebook("x = 1", "mine")})
    assert deliver(folder) == Delivery()
