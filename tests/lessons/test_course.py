"""The course's files agree with each other, and the wheel has the labs but no solutions."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from importlib import metadata

import nbformat
import pytest
import yaml
from classroom import labs
from lesson import words_to_read
from packaging.requirements import Requirement
from support import ROOT

from lab_grader.course import authoring
from lab_grader.course.handouts import read_cells
from lab_grader.course.prompts import find_replies, prompts
from lab_grader.errors import UserError
from lab_helpers import checks
from lab_helpers.tasks import all_tasks

SCRIPTS = authoring.lab_scripts(ROOT)


def test_the_student_notebooks_have_not_drifted():
    assert authoring.build(ROOT, write=False) == []
    assert sorted(p.stem for p in (ROOT / "notebooks").glob("*.ipynb")) == [p.stem for p in SCRIPTS]


def test_environment_yml_agrees_with_pyproject():
    conda = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))["dependencies"]
    listed = {Requirement(each) for each in conda if isinstance(each, str)}
    wanted = {Requirement(each) for each in metadata.requires("lab-helpers") if "extra" not in each}
    python = Requirement("python" + metadata.metadata("lab-helpers")["Requires-Python"])
    assert listed == wanted | {python, Requirement("pip")}


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
def test_a_lab_checks_its_exercises_and_gives_no_answer_away(script):
    handout = nbformat.read(ROOT / "notebooks" / f"{script.stem}.ipynb", 4)
    solution = nbformat.read(script.with_suffix(".ipynb"), 4)
    text = "\n".join(cell.source for cell in handout.cells)
    shown = "\n".join(str(cell.get("outputs")) for cell in solution.cells)
    for exercise in checks.labs()[int(script.name[:2])].exercises:
        assert f"check({exercise.name})" in text
        assert f"{exercise.name}: passed" in shown
    assert not any(cell.get("outputs") for cell in handout.cells)
    assert all(cell.execution_count for cell in solution.cells if cell.cell_type == "code")
    for model in re.findall(
        r"\n# \*\*Your answer\.\*\* (.{40})", script.read_text(encoding="utf-8")
    ):
        assert model not in text


# The words outside folds in version 1.0.
READING = 442, 1664, 1694, 1751, 1823, 2078, 1984, 2193, 2322, 1946


@pytest.mark.parametrize("lab", range(len(READING)))
def test_no_lab_has_grown_longer_to_read(lab):
    assert words_to_read(lab) <= READING[lab]


def test_each_task_check_is_called_under_its_own_task():
    called = {}
    for path in (ROOT / "notebooks").glob("*.ipynb"):
        for name, reply in find_replies(read_cells(path)).items():
            if reply.check is not None:
                called[name] = prompts()[name].kind
    assert called == dict.fromkeys(all_tasks(), "task")
    assert not set(prompts()) & set(checks.exercises())


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
def test_a_prediction_has_one_right_choice_and_a_reason_for_each_wrong_one(script):
    cells = read_cells(ROOT / "notebooks" / f"{script.stem}.ipynb")
    predictions = [part for _, source in cells for part in source.split("**Predict.**")[1:]]
    assert predictions
    for prediction in predictions:
        verdicts = re.findall(r"<summary>\(\w\).*</summary>\s+\*\*(Yes|No)\.\*\* \S", prediction)
        assert verdicts.count("Yes") == 1 and len(verdicts) == prediction.count("<summary>(") > 1


@pytest.fixture
def course(tmp_path):
    for folder in ("solutions", "notebooks"):
        (tmp_path / folder).mkdir()
        for path in (ROOT / folder).glob("00_*"):
            shutil.copy(path, tmp_path / folder)
    return tmp_path


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")
    os.utime(path, (path.stat().st_mtime + 5,) * 2)


@pytest.mark.parametrize("suffix", [".py", ".ipynb"])
def test_an_edit_to_either_solution_file_reaches_the_others(course, suffix):
    edit(course / f"solutions/00_start_here{suffix}", "A drinks can", "A soup tin")
    assert labs("build", "--check", cwd=course).returncode == 1
    assert labs("build", cwd=course).returncode == 0
    assert all("A soup tin" in path.read_text(encoding="utf-8") for path in course.glob("*/00_*"))
    assert authoring.build(course, write=False) == []


@pytest.mark.parametrize("suffix", [".py", ".ipynb"])
def test_a_new_question_gets_a_name_that_outlives_its_wording(course, suffix):
    path = course / f"solutions/00_start_here{suffix}"
    edit(path, "<!-- question: start_direction -->", "")
    authoring.build(course)

    def names():
        return list(find_replies(read_cells(course / "notebooks/00_start_here.ipynb")))

    first = names()
    assert len(first) == 2 and first[1].startswith("lab0_question_")
    assert authoring.build(course, write=False) == []
    edit(path, "which way to go", "where to go")
    authoring.build(course)
    assert names() == first


@pytest.mark.parametrize(
    "old, new, cause",
    [
        ("# **Rubric.**", "\n# %% [markdown]\n# **Rubric.**", "students would see"),
        ("# **Your answer.**", "# **Your answer:**", "students would see"),
        ("# **Your answer.**", "# **Your\xa0answer.**", "students would see"),
        ("# ## 6. Hand in", "# Problems\n#\n# **Worked answers.**", "students would see"),
        ("question: start_direction", "question: start_radius", "already used"),
        ("# **Question.**", "# **Task.** This.\n#\n# **Question.**", "asks one thing"),
    ],
)
def test_a_slip_that_would_leak_an_answer_or_mix_up_marks_is_refused(course, old, new, cause):
    edit(course / "solutions/00_start_here.py", old, new)
    with pytest.raises(UserError, match=cause):
        authoring.build(course)


def test_an_unclosed_solution_is_refused(course):
    edit(course / "solutions/00_start_here.py", "    # END SOLUTION\n", "")
    with pytest.raises(UserError, match="has no `# END SOLUTION`"):
        authoring.build(course)


def test_a_failed_check_cannot_be_stored_as_the_expected_output(course):
    edit(course / "solutions/00_start_here.py", "return (a + b) / 2", "return a")
    done = labs("rerun", "--update", cwd=course)
    assert done.returncode == 2
    assert "not there yet" in done.stderr
    assert "midpoint: passed" in (course / "solutions/00_start_here.ipynb").read_text(
        encoding="utf-8"
    )


def test_the_wheel_works_anywhere_and_holds_no_solution(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site-packages")
        packed = [
            name for name in wheel.namelist() if name.startswith(("lab_helpers/", "lab_grader/"))
        ]
        assert not any(b"# BEGIN SOLUTION\\n" in wheel.read(name) for name in packed)
        sources = b"".join(wheel.read(name) for name in packed if name.endswith(".py"))
    assert not any(f"\ndef {name}(".encode() in sources for name in checks.exercises())
    env = {**os.environ, "PYTHONPATH": str(tmp_path / "site-packages")}
    assert labs("start", "--no-launch", cwd=tmp_path, env=env).returncode == 0
    assert len(list((tmp_path / "my-labs").glob("*.ipynb"))) == len(SCRIPTS)
    done = labs(
        "grade", ROOT / "solutions/01_golden_section.ipynb", "--out", "out", cwd=tmp_path, env=env
    )
    assert "highest 10" in done.stdout


def test_no_model_answer_is_quoted_in_a_handout_or_in_the_package():
    def phrases(text, length=12):
        words = re.findall(r"\w+", text)
        return {" ".join(each) for each in zip(*(words[k:] for k in range(length)))}

    secret = set()
    for script in SCRIPTS:
        for _, source in read_cells(script.with_suffix(".ipynb")):
            for answer in re.split(r"\*\*(?:Your answer|Worked answers)\.\*\*", source)[1:]:
                secret |= phrases(re.sub(r"\$.*?\$", "", answer))
    assert len(secret) > 3000
    for path in (ROOT / "notebooks").glob("*.ipynb"):
        prose = "\n".join(source for _, source in read_cells(path))
        assert not secret & phrases(re.sub(r"\$.*?\$", "", prose)), path
    for path in ROOT.glob("lab_*/**/*.*"):
        if path.suffix in (".py", ".json", ".html", ".js"):
            text = path.read_text(encoding="utf-8")
            assert not secret & phrases(re.sub(r"\$.*?\$", "", text)), path
