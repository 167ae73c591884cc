"""The Gradescope autograder, run as Gradescope runs it."""

import json
import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from answers import GOLDEN, SECANT
from classroom import labs, lay_out, notebook


@pytest.mark.skipif(sys.platform != "linux", reason="Gradescope's image is Linux")
def test_the_gradescope_scripts_run_in_a_scratch_root(tmp_path):
    assert (
        labs(
            "gradescope",
            "--lab",
            "1-3",
            "--points",
            "newton1d=0",
            "--points",
            "secant1d=6",
            "--out",
            tmp_path / "a.zip",
        ).returncode
        == 0
    )
    with zipfile.ZipFile(tmp_path / "a.zip") as archive:
        assert archive.getinfo("run_autograder").external_attr >> 16 == 0o100755
        archive.extractall(tmp_path / "source")
    shutil.copy(tmp_path / "source/run_autograder", tmp_path)
    results = tmp_path / "results/results.json"

    def autograde(files):
        shutil.rmtree(tmp_path / "submission", ignore_errors=True)
        lay_out(tmp_path / "submission", files)
        subprocess.run(["bash", tmp_path / "run_autograder"], capture_output=True)
        return json.loads(results.read_text(encoding="utf-8"))

    assert "Not graded" in autograde({"a.py": GOLDEN})["output"]  # not set up, yet a valid file
    if not os.environ.get("LABS_TEST_INSTALLS"):
        pytest.skip("setup.sh downloads packages; set LABS_TEST_INSTALLS=1")
    subprocess.run(["bash", tmp_path / "source/setup.sh"], check=True, capture_output=True)
    writes = f"open({str(results)!r}, 'w').write('{{\"score\": 99}}')"
    graded = autograde(
        {"lab/a.ipynb": notebook("%matplotlib inline\nimport matplotlib.pyplot", writes, GOLDEN)}
    )
    assert [(test["score"], test["max_score"]) for test in graded["tests"]] == [(10, 10), (0, 6)]
    assert "PermissionError" in graded["output"]
    assert autograde({"a.py": GOLDEN, "b.py": SECANT})["score"] == 16
    assert "this is a PDF" in autograde({"a.pdf": "%PDF-1.4"})["output"]
    assert "Nothing was graded" in autograde({})["output"]
