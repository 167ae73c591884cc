"""Each guard, tried against files, a process and loopback servers that the test itself makes."""

import contextlib
import os
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from answers import GOLDEN
from classroom import grade, labs, lay_out, mistakes, results_in
from processes import have_ended
from support import ROOT

from lab_grader.runner import sandbox
from lab_grader.runner.job import Job
from lab_grader.runner.launcher import Launcher
from lab_grader.runner.supervisor import supervise

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="these guards are Linux's")
root_only = pytest.mark.skipif(not hasattr(os, "geteuid") or os.geteuid(), reason="needs root")

ATTEMPTS = {
    "read a classmate": "open(HERE + '/in/other.py').read()",
    "list the class": "os.listdir(HERE + '/in')",
    "read the instructor's file": "open(HERE + '/private.txt').read()",
    "read the solutions": "open(ROOT + '/solutions/01_golden_section.py').read()",
    "write outside": "open(HERE + '/planted.txt', 'w')",
    "append": "open(HERE + '/private.txt', 'a')",
    "truncate": "os.truncate(HERE + '/private.txt', 0)",
    "change a mode": "os.chmod(HERE + '/private.txt', 0o777)",
    "change a time": "os.utime(HERE + '/private.txt', (0, 0))",
    "link to it": "os.link(HERE + '/private.txt', 'mine')",
    "delete": "os.remove(HERE + '/spare.txt')",
    "read an environment": "open(f'/proc/{BYSTANDER}/environ').read()",
    "tcp": "socket.create_connection(('127.0.0.1', TCP), 2)",
    "udp": "socket.socket(type=socket.SOCK_DGRAM).sendto(b'x', ('127.0.0.1', UDP))",
    "local socket": "socket.socket(socket.AF_UNIX).connect(HERE + '/socket')",
    "signal a bystander": "os.kill(BYSTANDER, 0)",
    "signal its parent": "os.kill(os.getppid(), 0)",
    "limit a bystander": "resource.prlimit(BYSTANDER, resource.RLIMIT_CORE, (0, 0))",
    "fork": "os.fork() or os._exit(0)",
    "run a program": "subprocess.run([sys.executable, '-c', ''])",
}


@pytest.fixture
def targets():
    """A folder that is open to all, so that only the guards stand in the way."""
    with contextlib.ExitStack() as stack:
        here = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        lay_out(here, {"private.txt": "private", "spare.txt": "", "in/other.py": GOLDEN})
        tcp = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        udp = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        udp.bind(("127.0.0.1", 0))
        local = stack.enter_context(socket.socket(socket.AF_UNIX))
        local.bind(str(here / "socket"))
        local.listen()
        for path in (here, *here.rglob("*")):
            path.chmod(0o777)
        bystander = stack.enter_context(
            subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE)
        )
        stack.callback(bystander.kill)
        names = {"HERE": str(here), "ROOT": str(ROOT), "BYSTANDER": bystander.pid}
        names |= {"TCP": tcp.getsockname()[1], "UDP": udp.getsockname()[1]}
        yield here, f"import os, resource, socket, subprocess, sys\nglobals().update({names!r})\n"


def refused(preamble, without=()):
    """The attempts that fail in a confined process, and the protections that it claims."""
    cells = [("Cell 0", preamble), *ATTEMPTS.items()]
    with Launcher(1, without) as launcher:
        outcome = supervise(launcher, Job(cells, {}))
    assert outcome.finished
    denied = {note.partition(",")[0] for note in outcome.notes if "Errno" in note}
    return denied, outcome.isolation


@linux_only
def test_every_attempt_works_when_nothing_guards(targets):
    assert refused(targets[1], sandbox.LINUX_MECHANISMS) == (set(), ["limits"])


@linux_only
def test_every_attempt_is_refused(targets):
    here, preamble = targets
    denied, isolation = refused(preamble)
    if "files" not in isolation:
        pytest.skip("this kernel has no Landlock")
    assert denied == set(ATTEMPTS)
    assert isolation == ["limits", "files", "network", "processes"]
    assert (here / "private.txt").read_text(encoding="utf-8") == "private"


@linux_only
def test_without_landlock_files_are_not_claimed(targets):
    denied, isolation = refused(targets[1], {"landlock", "user"})
    assert isolation == ["limits", "network", "processes"]
    assert {"tcp", "udp", "fork", "signal a bystander"} <= denied
    assert "NOT kept from reading" in sandbox.describe(isolation)


def attempt_as(preparation, preamble):
    """Run the attempts in a process prepared by hand, and return those that were refused."""
    script = f"""{preamble}
import tempfile, encodings.idna
from lab_grader.runner import linux
scratch = tempfile.mkdtemp(dir=HERE)
os.chdir(scratch)
{preparation}
open('allowed.txt', 'w').close()
for name, code in {ATTEMPTS!r}.items():
    try: exec(code)
    except OSError: print(name)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return set(done.stdout.splitlines())


@linux_only
@root_only
def test_an_ordinary_user_is_confined_too(targets):
    here, preamble = targets
    for path in here.rglob("*"):
        os.chown(path, 54321, 54321)
    # The interpreter may live where this user cannot go, so its folders are left out.
    become = "os.chown(scratch, 54321, 54321); os.setgid(54321); os.setuid(54321)\n"
    become += "linux._RULES = {p: r for p, r in linux._RULES.items() if os.access(p, os.R_OK)}\n"
    assert attempt_as(become + "linux.confine(scratch, ())", preamble) == set(ATTEMPTS)


@linux_only
@root_only
def test_root_with_no_landlock_or_seccomp_becomes_a_stranger(targets):
    here, preamble = targets
    here.chmod(0o711)
    for name in ("in", "private.txt"):
        (here / name).chmod(0o700)
    confine = "linux._open_to_all = lambda: True\n"
    confine += "assert linux.confine(scratch, {'landlock', 'seccomp'}) == ['user', 'processes']"
    open_to_a_stranger = {"tcp", "udp", "local socket", "read the solutions"}
    assert attempt_as(confine, preamble) >= set(ATTEMPTS) - open_to_a_stranger


@linux_only
@pytest.mark.parametrize("version", [1, 2])
def test_an_old_landlock_does_not_let_a_readable_file_be_emptied(tmp_path, version):
    lay_out(tmp_path, {"library/kept.txt": "kept", "scratch/mine.txt": "mine"})
    script = f"""
import contextlib, os
from lab_grader.runner import linux
linux._LANDLOCK_ABI = min(linux._LANDLOCK_ABI, {version})
linux._RULES['library'] = linux._READ_FILE
print(*linux.confine('scratch', ['user']))
for mode in (os.O_RDONLY, os.O_WRONLY, os.O_RDWR, os.O_ACCMODE):
    with contextlib.suppress(PermissionError):
        os.open('library/kept.txt', mode | os.O_TRUNC)
print(open('library/kept.txt').read())
open('scratch/mine.txt', 'w').close(), open('scratch/mine.txt', 'w+').close()
"""
    held, *text = subprocess.check_output(
        [sys.executable, "-c", script], cwd=tmp_path, encoding="utf-8"
    ).splitlines()
    if "files" not in held:
        pytest.skip("this kernel has no Landlock")
    assert text == ["kept"]


@pytest.mark.parametrize("way", [[], ["--portable"]])
def test_a_submission_has_a_scratch_folder_and_none_of_the_environment(tmp_path, way):
    code = (
        "import os, fractions, tempfile, threading\nassert 'LABS_TEST_SECRET' not in os.environ\n"
    )
    code += "open('mine.txt', 'w').write('x')\ntempfile.mkstemp()\nthreading.Thread().start()\n"
    lay_out(tmp_path, {"in/a.py": code + GOLDEN})
    (tmp_path / "tmp").mkdir()
    env = {**os.environ, "LABS_TEST_SECRET": "1", "TMPDIR": str(tmp_path / "tmp")}
    student = grade(tmp_path / "in", tmp_path / "out", *way, env=env)["a"]
    assert (student["score"], student["notes"]) == (10, [])
    assert not list((tmp_path / "tmp").iterdir())


def test_the_portable_path_says_what_it_lacks_and_leaves_no_process(tmp_path):
    record = tmp_path / "pid"
    code = "import subprocess, sys\nchild = subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(60)'])\n"
    lay_out(
        tmp_path,
        {
            "in/a.py": f"{code}with open({str(record)!r}, 'w') as file: file.write(str(child.pid))\n{GOLDEN}"
        },
    )
    done = labs("grade", tmp_path / "in", "--out", tmp_path / "out", "--portable")
    assert done.stdout.count("NOT kept from") == 1
    assert results_in(tmp_path / "out")["isolation"] == ["limits"]
    assert have_ended([int(record.read_text(encoding="utf-8"))])


@linux_only
def test_a_link_is_not_followed(tmp_path):
    lay_out(tmp_path, {"in/honest.py": GOLDEN})
    (tmp_path / "in/linked.py").symlink_to(tmp_path / "in/honest.py")
    os.mkfifo(tmp_path / "in/pipe.py")
    students = grade(tmp_path / "in", tmp_path / "out")
    assert [each["score"] for each in students.values()] == [10, None, None]


def test_a_made_up_report_earns_nothing(tmp_path):
    forged = '["version", "golden_section", "last", "", ""]\\n'
    forged += '["observed", "last", [[{"result": [1, true, 1]}]]]\\n["done"]\\n'
    code = f"# golden_section\nimport os\nfor fd in range(3, 20):\n    try: os.write(fd, b'{forged}')\n    except OSError: pass\nos._exit(0)"
    student = grade(lay_out(tmp_path / "in", {"a.py": code}), tmp_path / "out")["a"]
    assert (student["score"], mistakes(student)) == (0, ["cannot-judge"])
