"""A fault of the machine stops the run with its cause, and never becomes a mark."""

import subprocess
import sys

import psutil
import pytest
from answers import GOLDEN
from classroom import lay_out, results_in

from lab_grader.runner import supervisor
from lab_grader.runner.job import Job
from lab_grader.runner.launcher import Launcher


def grade_with(libraries, tmp_path, *args):
    """Grade `in/`, with `libraries` as the first of the installed folders."""
    start = f"import sys; sys.path.insert(0, {str(libraries)!r}); "
    start += "from lab_grader.cli import main; main()"
    command = [sys.executable, "-c", start, "grade", "in", "--out", "out", *args]
    return subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")


WRONG_SUMS = """import types
linalg = types.SimpleNamespace(lstsq=lambda *args: [[0.0, 2.5]])
optimize = types.SimpleNamespace(__file__=__file__, minimize_scalar=lambda *a, **k: optimize, x=3)
"""
FAULTS = {
    "ImportError: DLL load failed": "raise ImportError('DLL load failed')",
    "OMP: Error #179": "import os\nos.write(2, b'OMP: Error #179')\nos._exit(134)",
    "scipy.linalg.lstsq gave 2.5 where 3 is right": WRONG_SUMS,
}


@pytest.mark.parametrize(("cause", "way"), [*zip(FAULTS, [["--portable"], [], []])])
def test_a_broken_library_stops_the_run_with_the_cause(tmp_path, cause, way):
    lay_out(tmp_path, {"site-packages/scipy/__init__.py": FAULTS[cause], "in/a.py": GOLDEN})
    done = grade_with(tmp_path / "site-packages", tmp_path, *way)
    assert done.returncode == 2
    assert "a fault of this machine" in done.stderr
    assert cause in done.stderr
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "out/results.json").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits what a child may read")
def test_packages_installed_as_links_can_be_imported_and_their_neighbours_not_read(tmp_path):
    code = f"""import by_file, by_folder
ONE = by_file.ONE * by_folder.ONE
open({str(tmp_path / "cache/private.txt")!r})
"""
    linked = ["by_file/__init__.py", "by_file-1.dist-info/METADATA"]
    lay_out(tmp_path / "cache", {f"wheel/{name}": "ONE = 1" for name in linked})
    lay_out(tmp_path / "cache", {"by_folder/__init__.py": "ONE = 1", "private.txt": ""})
    lay_out(tmp_path, {"in/a.py": code + GOLDEN.replace("(1 + ", "(ONE + ")})
    libraries = tmp_path / "site-packages"
    for name in linked:
        (libraries / name).parent.mkdir(parents=True)
        (libraries / name).symlink_to(tmp_path / "cache/wheel" / name)
    (libraries / "by_folder").symlink_to(tmp_path / "cache/by_folder")
    assert grade_with(libraries, tmp_path).returncode == 0
    results = results_in(tmp_path / "out")
    assert results["students"][0]["score"] == 10
    if "files" in results["isolation"]:
        assert "PermissionError" in " ".join(results["students"][0]["notes"])


def test_random_numbers_are_the_same_however_a_child_is_started():
    code = "import numpy, random\nraise Exception(numpy.random.randint(10**6), random.randrange(10**6))"
    for without in ([], ["fork"]):
        with Launcher(1, without) as launcher:
            (note,) = supervisor.supervise(launcher, Job([("Cell 1", code)], {})).notes
        assert "(985772, 885440)" in note


def test_mkl_is_told_not_to_start_openmp():
    code = "import os\nassert os.environ['MKL_THREADING_LAYER'] == 'SEQUENTIAL'"
    with Launcher(1) as launcher:
        outcome = supervisor.supervise(launcher, Job([("Cell 1", code)], {}))
    assert (outcome.finished, outcome.notes) == (True, [])


def test_a_clock_that_starts_far_ahead_as_under_wine_blames_nobody(monkeypatch):
    monkeypatch.setattr(psutil.Process, "cpu_times", lambda self: [1000.0, 0.0])
    code = "import threading\nthreading.Event().wait(0.3)"
    with Launcher(1) as launcher:
        outcome = supervisor.supervise(launcher, Job([("Cell 1", code)], {}))
    assert (outcome.finished, outcome.lost) == (True, {})


def test_a_clock_that_runs_slow_as_under_rosetta_still_ends_a_loop(monkeypatch, request):
    true_times = psutil.Process.cpu_times
    monkeypatch.setattr(
        psutil.Process, "cpu_times", lambda self: [each / 41.67 for each in true_times(self)]
    )
    supervisor._clock_correction.cache_clear()
    request.addfinalizer(supervisor._clock_correction.cache_clear)
    # Uncorrected, the limit would be a minute of processor time, and this would end by itself.
    code = "import time\nwhile time.process_time() < 10: pass"
    with Launcher(1) as launcher:
        outcome = supervisor.supervise(launcher, Job([("Cell 1", code)], {}))
    assert list(outcome.lost.values()) == [supervisor.TOO_SLOW]
