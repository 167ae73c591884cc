"""Every release has a version of its own, and holds only labs that work."""

import os
import re
import shutil
import zipfile

import pytest
from classroom import labs
from support import ROOT

from lab_grader.course import releasing
from lab_grader.errors import UserError


@pytest.fixture
def course(tmp_path, monkeypatch):
    """The project with one lab and an empty package, at version 1.1.0."""
    monkeypatch.setenv("PIP_NO_BUILD_ISOLATION", "0")  # pip reads this as "do not isolate"
    for folder in ("solutions", "notebooks", "lab_helpers", "lab_grader"):
        (tmp_path / folder).mkdir()
        for path in (ROOT / folder).glob("00_*"):
            shutil.copy(path, tmp_path / folder)
    (tmp_path / "README.md").touch()
    project = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    project = re.sub(r"(?m)^version = .*", 'version = "1.1.0"', project)
    (tmp_path / "pyproject.toml").write_text(project, encoding="utf-8")
    return tmp_path


def test_no_two_releases_share_a_version_even_if_the_first_was_never_committed(course):
    pytest.importorskip("pip")
    before = (course / "pyproject.toml").read_bytes()
    assert releasing.release(course, list(course.glob("notebooks/*"))).name.startswith(
        "lab_helpers-1.1.1-"
    )
    assert (course / "pyproject.toml").read_bytes().count(b'version = "1.1.1"') == 1
    (course / "pyproject.toml").write_bytes(before)
    with zipfile.ZipFile(releasing.release(course, list(course.glob("notebooks/*")))) as wheel:
        assert "lab_helpers-1.1.2.dist-info/METADATA" in wheel.namelist()


def test_a_failed_build_leaves_the_version_alone(course):
    pytest.importorskip("pip")
    before = (course / "pyproject.toml").read_bytes()
    (course / "README.md").unlink()
    with pytest.raises(UserError, match="README.md"):
        releasing.release(course, list(course.glob("notebooks/*")))
    assert (course / "pyproject.toml").read_bytes() == before


def test_notebooks_that_are_out_of_date_are_not_released(course):
    (course / "notebooks/00_start_here.ipynb").unlink()
    done = labs("release", cwd=course / "solutions")
    assert (done.returncode, "labs build" in done.stderr) == (2, True)


def test_a_lab_whose_solution_fails_its_check_is_not_released(course):
    for path in course.glob("solutions/*"):
        text = path.read_text(encoding="utf-8")
        path.write_text(text.replace("return (a + b) / 2", "return a"), encoding="utf-8")
    before = (course / "pyproject.toml").read_bytes()
    done = labs("release", cwd=course / "solutions")
    assert (done.returncode, "Nothing was released" in done.stderr) == (2, True)
    assert "not there yet" in done.stdout and "Post it" not in done.stdout
    assert (course / "pyproject.toml").read_bytes() == before and not (course / "dist").exists()


def test_a_student_of_a_release_with_some_labs_knows_only_those(course, tmp_path_factory):
    pytest.importorskip("pip")
    for folder in ("lab_helpers", "lab_grader", "solutions", "notebooks"):
        shutil.copytree(ROOT / folder, course / folder, dirs_exist_ok=True)
    done = labs("release", "--lab", 3, cwd=course / "solutions")
    assert "It has Labs 0, 3." in done.stdout, done.stdout + done.stderr
    home = tmp_path_factory.mktemp("student")
    shutil.unpack_archive(next(course.glob("dist/*.whl")), home / "site-packages", "zip")
    options = {"cwd": home, "env": os.environ | {"PYTHONPATH": str(home / "site-packages")}}
    labs("start", "--no-launch", **options)
    assert sorted(path.name[:2] for path in home.glob("my-labs/*.ipynb")) == ["00", "03"]
    assert re.findall(r"Lab \d+", labs("progress", **options).stdout) == ["Lab 3"]


def test_the_version_is_the_projects():
    stated = labs("--version").stdout.removeprefix("labs ").strip()
    assert f'\nversion = "{stated}"' in (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    assert stated != "1.0.0"
