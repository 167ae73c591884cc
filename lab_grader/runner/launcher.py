"""Starts workers: forked from a warm server on Linux, and as new interpreters elsewhere."""

import contextlib
import json
import os
import queue
import select
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

import lab_helpers
from lab_grader import limits
from lab_grader.runner import sandbox

# Needed for Python and NumPy to start at all. Nothing else of the instructor's gets through.
_PASSED_ON = ["PYTHONHOME", "LD_LIBRARY_PATH", "OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"]
if sys.platform == "win32":
    _PASSED_ON += ["SYSTEMROOT", "PROCESSOR_ARCHITECTURE", "PATH"]  # conda's DLLs are on the PATH
_SETTINGS = {
    "PYTHONHASHSEED": "0",
    "PYTHONUTF8": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    # Even for one thread MKL would start OpenMP, which aborts in the sandbox.
    "MKL_THREADING_LAYER": "SEQUENTIAL",
    # Or a task that draws would wait while Matplotlib reads every font on the machine.
    "MPL_IGNORE_SYSTEM_FONTS": "1",
}
_ERRORS = "errors.txt"
_BOOTSTRAP = """\
import gc, os, sys
gc.disable()
os.dup2(os.open({errors!a}, os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o600), 2)
sys.path[:] = {path!a}
from lab_grader.runner.worker import {function}
{function}(*sys.argv[1:])
"""


class ServerStoppedError(Exception):
    """The warm server has gone, so no more workers can be forked."""


@dataclass(frozen=True)
class Worker:
    pid: int
    wait: Callable[[float | None], int | None]  # its exit status, or None after the timeout

    def kill(self) -> None:
        with contextlib.suppress(psutil.Error):
            process = psutil.Process(self.pid)
            for each in [*process.children(recursive=True), process]:
                with contextlib.suppress(psutil.Error):
                    each.kill()


class Launcher:
    """Runs up to `jobs` workers at once. `without` names mechanisms to do without, or "fork"."""

    def __init__(
        self, jobs: int, without: Collection[str] = (), memory: int = limits.MEMORY_BYTES
    ) -> None:
        self.jobs, self.without, self.memory = jobs, frozenset(without), memory
        self.stopping = threading.Event()
        self.background = ThreadPoolExecutor(1)  # for work that must end before the launcher does
        self.wanted_libraries: frozenset[str] = frozenset()  # for the fork servers to load
        self._servers: queue.SimpleQueue[socket.socket | None] = queue.SimpleQueue()
        self._cleanup = contextlib.ExitStack()

    def __enter__(self) -> "Launcher":
        self._root = tempfile.mkdtemp(prefix="labs-")
        self._cleanup.callback(_remove, self._root)
        os.chmod(self._root, 0o711)  # a worker that becomes another user must reach its scratch
        self._cleanup.enter_context(sandbox.on_interrupt(self.stopping.set))
        if sandbox.CAN_FORK and "fork" not in self.without:
            self._start_servers()
        else:
            self._cleanup.enter_context(self.background)
            for _ in range(self.jobs):
                self._servers.put(None)
        return self

    def __exit__(self, *exception: object) -> None:
        self.stopping.set()
        self._cleanup.close()

    def last_error(self) -> str:
        """The end of what any worker wrote to standard error before it ran a student's code."""
        with contextlib.suppress(OSError):
            text = Path(self._root, _ERRORS).read_text(encoding="utf-8", errors="replace")
            lines = text.splitlines()
            # A traceback's frames are indented, and what follows them is the message.
            frames = [number for number, line in enumerate(lines, 1) if line.startswith("  File ")]
            message = [line for line in lines[max(frames, default=0) :] if line[:1].strip()]
            return " ".join(dict.fromkeys(message))[:400]
        return ""

    @contextlib.contextmanager
    def folder(self) -> Iterator[Path]:
        folder = tempfile.mkdtemp(dir=self._root)
        try:
            os.chmod(folder, 0o711)
            yield Path(folder)
        finally:
            _remove(folder)

    @contextlib.contextmanager
    def worker(self, folder: Path) -> Iterator[Worker]:
        """A process that runs the job in `folder`. The caller must wait for it to end."""
        server = self._servers.get()
        try:
            if server is None:
                started = self._spawned(folder)
            else:
                started = _forked(server, folder, self.wanted_libraries)
            with started as worker:
                yield worker
        finally:
            self._servers.put(server)

    def _start_servers(self) -> None:
        pairs = [socket.socketpair(type=socket.SOCK_SEQPACKET) for _ in range(self.jobs)]
        theirs = [pair[1].fileno() for pair in pairs]
        process = self._python("serve", theirs, subprocess.DEVNULL, pass_fds=theirs)
        for ours, other in pairs:
            other.close()
            self._servers.put(self._cleanup.enter_context(ours))
        self._cleanup.enter_context(self.background)
        self._cleanup.callback(process.wait)
        self._cleanup.callback(process.kill)  # first, so that nothing waits for it to warm up

    @contextlib.contextmanager
    def _spawned(self, folder: Path) -> Iterator[Worker]:
        with (
            sandbox.process_group(str(folder)),
            self._python("run_spawned", [folder], subprocess.PIPE) as process,
        ):
            # Given a timeout, Popen.wait would sleep on for up to 50 ms after the process ends.
            waiter = threading.Thread(target=process.wait, daemon=True)
            waiter.start()

            def wait(timeout: float | None) -> int | None:
                waiter.join(timeout)
                return process.returncode

            try:
                yield Worker(process.pid, wait)
            finally:
                sandbox.kill_group(process.pid)
                process.kill()

    def _python(
        self, function: str, args: list[Any], stdin: int, **options: Any
    ) -> subprocess.Popen[bytes]:
        path = [*sandbox.library_folders(), str(Path(lab_helpers.__file__).parent.parent)]
        code = _BOOTSTRAP.format(errors=_ERRORS, path=path, function=function)
        return subprocess.Popen(
            [sys.executable, "-c", code, *map(str, args)],
            env={name: os.environ[name] for name in _PASSED_ON if name in os.environ} | _SETTINGS,
            cwd=self._root,
            stdin=stdin,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            **sandbox.APART,
            **options,
        )


@contextlib.contextmanager
def _forked(server: socket.socket, folder: Path, libraries: Collection[str]) -> Iterator[Worker]:
    def wait(timeout: float | None) -> int | None:
        return int(server.recv(32)) if select.select([server], [], [], timeout)[0] else None

    try:
        server.send(json.dumps([str(folder), sorted(libraries)]).encode("ascii"))
        yield Worker(int(server.recv(32)), wait)
    except (ConnectionError, ValueError):
        raise ServerStoppedError from None


def _remove(folder: str) -> None:
    with contextlib.suppress(RecursionError):  # a submission may nest folders without end
        shutil.rmtree(folder, ignore_errors=True)
