"""A run that is stopped part of the way through, and a process that something else kills."""

import signal
import subprocess
import sys

import psutil
import pytest
from answers import GOLDEN
from classroom import LABS, grade, lay_out
from habits import using
from processes import have_ended, wait_until

from lab_grader.runner.job import Job
from lab_grader.runner.launcher import Launcher
from lab_grader.runner.sandbox import LINUX_MECHANISMS
from lab_grader.runner.supervisor import self_test, supervise

PORTABLE = {"fork", *LINUX_MECHANISMS}
# On Windows SIGTERM is an outright kill, and a test cannot press Ctrl-C for the grader alone.
STOPS = ["SIGTERM"] if sys.platform == "win32" else ["SIGINT", "SIGTERM", "SIGKILL"]


@pytest.fixture
def in_the_foreground():
    """A shell starts a background job with SIGINT ignored, and its children inherit that."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("how", STOPS)
def test_a_stopped_run_changes_no_mark_and_the_next_finishes(tmp_path, how, in_the_foreground):
    folder, out = lay_out(tmp_path / "in", {"a.py": GOLDEN}), tmp_path / "out"
    grade(folder, out)
    before = {path: path.read_bytes() for path in out.glob("*.*") if path.is_file()}
    lay_out(folder, {"b.py": GOLDEN, "z.py": "while True: pass\n" + GOLDEN})
    with subprocess.Popen([*LABS, "grade", folder, "--out", out], stderr=subprocess.PIPE) as grader:
        assert wait_until(lambda: len(list(out.glob(".answers/*.json"))) == 2)
        family = psutil.Process(grader.pid).children(recursive=True)
        grader.send_signal(getattr(signal, how))
        assert b"Traceback" not in grader.stderr.read()
    assert grader.returncode
    assert have_ended([each.pid for each in family])
    assert {path: path.read_bytes() for path in before} == before
    assert [each["score"] for each in grade(folder, out).values()] == [10, 10, 10]


@pytest.mark.parametrize("where", ["statement", "answer"])
def test_a_stall_of_the_machine_costs_the_student_nothing(tmp_path, where):
    stalled = tmp_path / "stalled"
    code = f"""import os, pathlib, threading
def ratio():
    if not os.path.exists({str(stalled)!r}):
        pathlib.Path({str(stalled)!r}).touch()
        threading.Event().wait()
    return (1 + 5 ** 0.5) / 2
"""
    code += "PHI = ratio()\n" + using("PHI") if where == "statement" else using("ratio()")
    student = grade(lay_out(tmp_path / "in", {"a.py": code}), tmp_path / "out", "--portable")["a"]
    assert stalled.exists()
    assert (student["score"], student["notes"], student["attention"]) == (10, [], [])


def test_what_a_submission_started_ends_with_a_grader_that_is_killed(tmp_path):
    record = tmp_path / "pids"
    code = f"""import os, pathlib, subprocess, sys
other = subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(60)'])
pathlib.Path({str(record)!r}).write_text(f'{{os.getpid()}} {{other.pid}}')
other.wait()
"""
    command = [*LABS, "check", lay_out(tmp_path, {"a.py": code + GOLDEN}) / "a.py", "--portable"]
    with subprocess.Popen(command) as grader:
        pids = wait_until(lambda: record.exists() and record.read_text(encoding="utf-8").split())
        grader.kill()
    assert have_ended(list(map(int, pids)))


def test_a_process_killed_once_from_outside_costs_the_student_nothing(tmp_path):
    killed = tmp_path / "killed"
    code = f"""import os, pathlib, signal
def golden_section(*args):
    if not os.path.exists({str(killed)!r}):
        pathlib.Path({str(killed)!r}).touch()
        os.kill(os.getpid(), signal.SIGTERM)
    return mine(*args)
"""
    lay_out(tmp_path, {"in/a.py": GOLDEN.replace("golden_section", "mine") + code})
    student = grade(tmp_path / "in", tmp_path / "out", "--portable")["a"]
    assert killed.exists()
    assert student["score"] == 10


def test_a_run_that_is_stopping_gives_no_outcome_to_store():
    with Launcher(1) as launcher:
        self_test(launcher).result()
        launcher.stopping.set()
        with pytest.raises(KeyboardInterrupt):
            supervise(launcher, Job([], {}))


def test_an_interrupt_that_reaches_a_child_is_not_taken_for_the_students_error():
    code = "import signal\nsignal.raise_signal(signal.SIGINT)\nfor _ in range(1000): pass"
    with Launcher(1, PORTABLE) as launcher:
        outcome = supervise(launcher, Job([("Cell 1", code)], {}))
    assert (outcome.finished, outcome.notes) == (True, [])
