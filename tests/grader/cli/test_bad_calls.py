"""Each command, called well and badly."""

import os
import subprocess
import sys

import pytest
from answers import GOLDEN
from classroom import LABS, labs, lay_out, notebook

# arguments: what the one line must say
BAD_CALLS = {
    "frob": "No such command",
    "start a.py --no-launch": "is a file",
    "start a.py/below --no-launch": "cannot be used",
    "check": "Missing argument",
    "check gone.ipynb": "does not exist",
    "check empty": "no files",
    "check a.py --lab 12": "--lab takes",
    "check a.py --lab one": "--lab takes",
    "check a.py --seed x": "--seed",
    "progress empty": "no labs",
    "grade a.py": "--out",
    "grade gone --out out": "does not exist",
    "grade empty --out out": "no submissions",
    "grade bad.zip --out out": "damaged",
    "grade a.py --out a.py": "is a file",
    "grade . --out .": "must not be",
    "grade a.py --out foreign": "not a results file",
    "grade a.py --out out --jobs 0": "--jobs",
    "grade a.py --out out --column x": "--gradebook",
    "grade a.py --out out --gradebook gone.csv": "gone.csv",
    "grade --out out": "remembers no run",
    "grade a.py --out out --written x": "--written takes",
    "grade a.py --out out --points golden=3": "Did you mean",
    "grade a.py --out out --points golden_section": "NAME=N",
    "grade a.py --out out --points golden_section=-1": "--points takes",
    "grade a.py --out out --withdraw a": "names no regrade",
    "totals empty": "not a results folder",
    "gradescope --lab 1 --points brent=2": "Lab 7",
    "gradescope": "--lab",
    "gradescope --lab 0": "--lab takes",
    "gradescope --lab 1 --out a.py": ".zip",
    "gradescope --lab 1 --out gone/a.zip": "a.zip",
    "build": "no solutions",
    "rerun": "no solutions",
}


@pytest.mark.parametrize("call", BAD_CALLS)
def test_a_bad_call_gets_one_clear_line(tmp_path, call):
    lay_out(tmp_path, {"a.py": GOLDEN, "bad.zip": "PK", "foreign/results.json": "[1]"})
    (tmp_path / "empty").mkdir()
    done = labs(*call.split(), cwd=tmp_path)
    assert done.returncode == 2
    (line,) = done.stderr.splitlines()
    assert BAD_CALLS[call] in line
    assert (tmp_path / "a.py").read_text(encoding="utf-8") == GOLDEN
    assert not (tmp_path / "out").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="uses file modes, and setpriv for root")
@pytest.mark.parametrize(
    "call",
    [
        "start locked --no-launch",
        "grade a.py --out locked",
        "gradescope --lab 1 --out locked/a.zip",
    ],
)
def test_a_read_only_folder_gets_one_clear_line(tmp_path, call):
    lay_out(tmp_path, {"a.py": GOLDEN})
    (tmp_path / "locked").mkdir(0o555)
    bound_by_modes = ["setpriv", "--bounding-set=-dac_override"] * (os.geteuid() == 0)
    done = subprocess.run(
        [*bound_by_modes, *LABS, *call.split()], cwd=tmp_path, capture_output=True
    )
    (line,) = done.stderr.splitlines()
    assert done.returncode == 2
    assert b"locked" in line
    assert b"Permission denied" in line


def test_an_ascii_locale_gives_the_same_marks(tmp_path):
    lay_out(tmp_path, {"in/Zoë.ipynb": notebook("# é\nprint('φ')\nφ\n" + GOLDEN)})
    env = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert labs("grade", "in", "--out", "out", cwd=tmp_path, env=env).returncode == 0
    assert "Zoë,,graded,10" in (tmp_path / "out/grades.csv").read_text(encoding="utf-8")
    assert labs("check", "in", cwd=tmp_path, env=env).returncode == 0
