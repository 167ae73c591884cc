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

from lab_grader.course import build as notebook_build
from lab_grader.course.prompts import MARK, find_replies, prompts, read_cells
from lab_grader.errors import UserError
from lab_helpers import checks
from lab_helpers.tasks import all_tasks

SCRIPTS = notebook_build.lab_scripts(ROOT)


def test_the_student_notebooks_have_not_drifted():
    assert notebook_build.build(ROOT, write=False) == []
    assert sorted(p.stem for p in (ROOT / "notebooks").glob("*.ipynb")) == [p.stem for p in SCRIPTS]


def test_environment_yml_agrees_with_pyproject():
    environment = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))
    *from_conda, others = environment["dependencies"]
    listed = {Requirement(each) for each in from_conda + others["pip"] if each != "-e ."}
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


@pytest.mark.parametrize("lab", range(11))
def test_no_lab_is_too_long_to_read(lab):
    assert words_to_read(lab) <= (2000 if lab <= 4 else 2500 if lab <= 9 else 3100)


def test_each_task_check_is_called_under_its_own_task():
    called = {}
    for path in (ROOT / "notebooks").glob("*.ipynb"):
        for name, reply in find_replies(read_cells(path)).items():
            if reply.check is not None:
                called[name] = prompts()[name].kind
    assert called == dict.fromkeys(all_tasks(), "task")
    assert not set(prompts()) & set(checks.exercises())


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
def test_a_prediction_is_answered_after_its_figure_with_a_reason_for_each_choice(script):
    cells = read_cells(ROOT / "notebooks" / f"{script.stem}.ipynb")
    asked = [n for n, (_, source) in enumerate(cells) if "**Predict.**" in source]
    assert asked
    for n in asked:
        choices = re.findall(r"(?m)^- \((\w)\) ", cells[n][1])
        answer = next(k for k in range(n + 1, len(cells)) if cells[k][0] != "code")
        assert "show." in cells[answer - 1][1] and cells[answer - 1][0] == "code"
        fold = cells[answer][1].partition("</details>")[0]
        (right,) = re.findall(r"\*\*\((\w)\) is right\.\*\* \S", fold)
        assert sorted([right, *re.findall(r"\*\*Not \((\w)\)\.\*\* \S", fold)]) == choices


def visible_text(lab):
    cells = read_cells(ROOT / "notebooks" / f"{SCRIPTS[lab].stem}.ipynb")
    return "\n\n".join(MARK.sub("", text) if kind != "code" else "# code" for kind, text in cells)


@pytest.mark.parametrize("lab", range(11))
def test_what_follows_a_fold_cannot_be_taken_for_its_content(lab):
    after = re.findall(r"</details>\s*(\S.{0,40})", visible_text(lab))
    assert after and not [each for each in after if not re.match(r"<details|#|(> )?\*\*", each)]


@pytest.mark.parametrize("lab", range(1, 11))
def test_a_lab_has_an_algorithm_box_a_place_to_stop_and_the_fields_words(lab):
    text = visible_text(lab)
    assert f"> **Algorithm {lab}" in text and "place to stop" in text
    prose = re.sub(r"`[^`]*`", "", text)
    assert not re.findall(r"(?i)\b(?:passes|(?<!may )pass|slices?|stages?|step size)\b", prose)


def test_each_term_of_the_glossary_is_in_the_lab_that_it_names():
    rows = re.findall(r"(?m)^\| (.+?) \|.*\| (\d+) \|$", visible_text(0))
    assert len(rows) > 40
    before_the_glossary = [
        visible_text(lab).partition("## Glossary")[0].lower() for lab in range(11)
    ]
    assert not [term for term, lab in rows if term.lower() not in before_the_glossary[int(lab)]]


@pytest.mark.parametrize("lab", range(1, 5))
def test_the_short_route_holds_the_whole_problem(lab):
    sections = re.split(r"(?m)^## ", visible_text(lab))
    starred = "".join(each for each in sections if each.partition("\n")[0].endswith("★"))
    parts = re.findall(rf"\*\*Problem {lab}\((\w)\)", visible_text(lab))
    assert "".join(parts) in ("abc", "abcd")
    assert parts == re.findall(rf"\*\*Problem {lab}\((\w)\)", starred)
    assert f"**Algorithm {lab}:" in starred and "the short route ends here" in starred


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
    notebook_build.build(course)
    assert all("A soup tin" in path.read_text(encoding="utf-8") for path in course.glob("*/00_*"))
    assert notebook_build.build(course, write=False) == []


@pytest.mark.parametrize("suffix", [".py", ".ipynb"])
def test_a_new_question_gets_a_name_that_outlives_its_wording(course, suffix):
    path = course / f"solutions/00_start_here{suffix}"
    edit(path, "<!-- question: start_direction -->", "")
    notebook_build.build(course)

    def names():
        return list(find_replies(read_cells(course / "notebooks/00_start_here.ipynb")))

    first = names()
    assert len(first) == 2 and first[1].startswith("lab0_question_")
    assert notebook_build.build(course, write=False) == []
    edit(path, "which way to go", "where to go")
    notebook_build.build(course)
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
        notebook_build.build(course)


def test_a_student_notebook_that_has_lost_its_solution_is_reported(course):
    shutil.copy(course / "notebooks/00_start_here.ipynb", course / "notebooks/11_renamed.ipynb")
    with pytest.raises(UserError, match="11_renamed.ipynb has lost its solution"):
        notebook_build.build(course)


@pytest.mark.parametrize("answer", ["radius = 3.7", "    return (a + b) / 2"])
def test_an_answer_that_has_lost_its_markers_is_refused(course, answer):
    indent = answer[: -len(answer.lstrip())]
    marked = f"{indent}# BEGIN SOLUTION\n{answer}\n{indent}# END SOLUTION"
    edit(course / "solutions/00_start_here.py", marked, answer)
    with pytest.raises(UserError, match="students would see this answer"):
        notebook_build.build(course)


def test_an_unclosed_solution_is_refused(course):
    edit(course / "solutions/00_start_here.py", "    # END SOLUTION\n", "")
    with pytest.raises(UserError, match="has no `# END SOLUTION`"):
        notebook_build.build(course)


def test_a_failed_check_cannot_be_stored_as_the_expected_output(course):
    edit(course / "solutions/00_start_here.py", "return (a + b) / 2", "return a")
    done = labs("rerun", "--update", cwd=course)
    assert done.returncode == 2
    assert "not there yet" in done.stderr
    assert "midpoint: passed" in (course / "solutions/00_start_here.ipynb").read_text(
        encoding="utf-8"
    )


FIRST_KERNEL_DIES = """
import os, sys
if "ipykernel_launcher" in sys.orig_argv and not os.path.exists(os.environ["DIED"]):
    os.mkdir(os.environ["DIED"])
    os._exit(1)
"""


def test_a_kernel_that_dies_as_it_starts_is_not_a_failed_lab(course):
    (course / "hook").mkdir()
    (course / "hook/sitecustomize.py").write_text(FIRST_KERNEL_DIES, encoding="utf-8")
    env = os.environ | {"PYTHONPATH": str(course / "hook"), "DIED": str(course / "died")}
    done = labs("rerun", cwd=course, env=env)
    assert (course / "died").exists()
    assert (done.returncode, done.stdout.count(" passed")) == (0, 2), done.stdout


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
