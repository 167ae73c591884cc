"""The commands that a student uses."""

import json

import pytest
from answers import GOLDEN
from classroom import labs, lay_out, notebook
from support import ROOT

from lab_grader.course.prompts import find_replies, prompts, read_cells
from lab_grader.student import _named

LAB_0, LAB_1 = "00_start_here.ipynb", "01_golden_section.ipynb"


def read(path):
    return path.read_text(encoding="utf-8")


def lab_1_in_progress(folder):
    """Lab 1's line, and the lines under it."""
    done = labs("progress", cwd=folder)
    assert done.returncode == 0, done.stderr
    return done.stdout.partition("\nLab 2")[0].splitlines()


@pytest.fixture
def solved():
    return json.loads(read(ROOT / "solutions" / LAB_1))


def test_start_says_what_it_did(tmp_path):
    files = {LAB_0: read(ROOT / "tests/released" / LAB_0), LAB_1: notebook(GOLDEN)}
    folder = lay_out(tmp_path / "my lábs", files)
    _, updated, kept = labs("start", folder, "--no-launch").stdout.splitlines()
    assert updated.startswith(f"Updated {LAB_0}")
    assert kept.startswith(f"Kept your {LAB_1}")
    assert kept.endswith("01_golden_section-new.ipynb")
    assert read(folder / LAB_1) == files[LAB_1]
    assert len(labs("start", "--no-launch", cwd=folder).stdout.splitlines()) == 1


def test_check_finds_a_file_where_progress_does(tmp_path):
    lay_out(tmp_path / "my-labs", {LAB_1: notebook(GOLDEN)})
    assert labs("check", LAB_1, cwd=tmp_path).returncode == 0
    (line,) = lab_1_in_progress(tmp_path)
    assert "10 / 10  exercises passed" in line
    assert "none of the lab's tasks or questions" in line
    absent = labs("check", "absent.ipynb", cwd=tmp_path)
    assert (absent.returncode, "my-labs" in absent.stderr) == (2, False)


def test_a_lab_with_blank_questions_is_not_done(tmp_path):
    handout = json.loads(read(ROOT / "notebooks" / LAB_1))
    fresh = {"01_golden_section-new.ipynb": json.dumps(handout)}
    (line,) = lab_1_in_progress(lay_out(tmp_path, fresh))
    assert line.endswith("not started")
    for cell in handout["cells"]:
        if "def golden_section(" in "".join(cell["source"]):
            cell["source"] = GOLDEN
    line, *details = lab_1_in_progress(lay_out(tmp_path, {LAB_1: json.dumps(handout)}))
    assert line.endswith(f"10 / 10  exercises passed; still open in {LAB_1}:")
    asked = [prompts()[name].label for name in find_replies(read_cells(ROOT / "notebooks" / LAB_1))]
    assert "Question 1" in asked
    assert [detail.strip(" -").partition(":")[0] for detail in details] == asked


def test_a_lab_is_done_when_everything_is_answered_and_no_task_is_wrong(tmp_path, solved):
    (line,) = lab_1_in_progress(lay_out(tmp_path, {LAB_1: json.dumps(solved)}))
    assert line.endswith(f"done: hand in {LAB_1}")
    outputs = [{"data": {"text/plain": "Not there yet. That is a maximum."}}]
    solved["cells"].append({"source": 'check_task("golden_plot")', "outputs": outputs})
    _, detail = lab_1_in_progress(lay_out(tmp_path, {LAB_1: json.dumps(solved)}))
    assert detail.endswith("(not right at its last check)")


def test_progress_names_every_prompt_without_latex():
    named = {name: _named(prompt) for name, prompt in prompts().items()}
    assert not [each for each in named.values() if set(each) & set("\\$`")]
    assert named["golden_floor"].startswith("Question 1: Near the minimizer x^*, ...")
