"""Paths as the shells of Windows pass them on: with `*`, `?` and `~` still in them."""

from pathlib import Path

import pytest
from answers import GOLDEN
from classroom import grade, labs, lay_out

from lab_grader.cli import matching_paths


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("*.py", "a.py b.py"),
        ("g.csv ?.py", "g.csv a.py b.py"),
        ("week[1]/*", "week[1]/c.py"),
        ("*.ipynb", "*.ipynb"),
        ("~/c.*", "week[1]/c.py"),
    ],
)
def test_a_pattern_gives_its_files_in_order(tmp_path, monkeypatch, typed, meant):
    lay_out(tmp_path, dict.fromkeys(["b.py", "a.py", ".c.py", "g.csv", "week[1]/c.py"], ""))
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, "week[1]")
    assert matching_paths(map(Path, typed.split())) == list(map(Path, meant.split()))


def test_the_commands_take_patterns(tmp_path):
    lay_out(tmp_path, {"a.py": GOLDEN, "b.py": GOLDEN, "c.txt": GOLDEN})
    assert list(grade("*.py", tmp_path / "out", cwd=tmp_path)) == ["a", "b"]
    assert labs("check", "a.*", cwd=tmp_path).returncode == 0
    assert "*.py matches 2 files" in labs("check", "*.py", cwd=tmp_path).stderr
    assert "*.ipynb does not exist" in labs("check", "*.ipynb", cwd=tmp_path).stderr
