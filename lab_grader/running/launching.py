"""Starts the processes that run submissions: forked from a warm server, or spawned afresh."""

import contextlib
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
from typing import Any, NamedTuple

import psutil

import lab_helpers
from lab_grader import limits
from lab_grader.running import sandbox
from lab_grader.running.sandbox import lifetime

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
from lab_grader.running.{module} import {function}
{function}(*sys.argv[1:])
"""


class ServerStoppedError(Exception):
    """The warm server has gone, so no more children can be forked."""


@dataclass(frozen=True)
class Child:
    pid: int
    wait: Callable[[float | None], int | None]  # its exit status, or None after the timeout

    def kill(self) -> None:
        with contextlib.suppress(psutil.Error):
            process = psutil.Process(self.pid)
            for each in [*process.children(recursive=True), process]:
                with contextlib.suppress(psutil.Error):
                    each.kill()


class _Lanes(NamedTuple):
    light: socket.socket
    full: socket.socket  # with the heavy libraries loaded


class Launcher:
    """Runs up to `jobs` children at once. `without` names mechanisms to do without, or "fork"."""

    def __init__(
        self, jobs: int, without: Collection[str] = (), memory: int = limits.MEMORY_BYTES
    ) -> None:
        self.jobs, self.without, self.memory = jobs, frozenset(without), memory
        self.stopping = threading.Event()
        self.background = ThreadPoolExecutor(1)  # for work that must end before the launcher does
        self._lanes: queue.SimpleQueue[_Lanes | None] = queue.SimpleQueue()
        self._cleanup = contextlib.ExitStack()

    def __enter__(self) -> "Launcher":
        self._root = tempfile.mkdtemp(prefix="labs-")
        self._cleanup.callback(_remove, self._root)
        os.chmod(self._root, 0o711)  # a child that becomes another user must reach its scratch
        self._cleanup.enter_context(lifetime.on_interrupt(self.stopping.set))
        if sandbox.CAN_FORK and "fork" not in self.without:
            self._start_server()
        else:
            self._cleanup.enter_context(self.background)
            for _ in range(self.jobs):
                self._lanes.put(None)
        return self

    def __exit__(self, *exception: object) -> None:
        self.stopping.set()
        self._cleanup.close()

    def last_error(self) -> str:
        """The end of what any child wrote to standard error before it ran a student's code."""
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
    def child(self, folder: Path, heavy: bool) -> Iterator[Child]:
        """A process that runs the job in `folder`. The caller must wait for it to end.

        Unless `heavy`, it ends with WANTS_LIBRARIES on importing a heavy library.
        """
        lanes = self._lanes.get()
        try:
            if lanes is None:
                started = self._spawned(folder)
            else:
                started = _forked(lanes.full if heavy else lanes.light, folder)
            with started as child:
                yield child
        finally:
            self._lanes.put(lanes)

    def _start_server(self) -> None:
        pairs = [socket.socketpair(type=socket.SOCK_SEQPACKET) for _ in range(2 * self.jobs)]
        theirs = [pair[1].fileno() for pair in pairs]
        server = self._python("forkserver", "serve", theirs, subprocess.DEVNULL, pass_fds=theirs)
        for _, other in pairs:
            other.close()
        ours = [self._cleanup.enter_context(pair[0]) for pair in pairs]
        for light, full in zip(ours[::2], ours[1::2]):
            self._lanes.put(_Lanes(light, full))
        self._cleanup.enter_context(self.background)
        self._cleanup.callback(server.wait)
        self._cleanup.callback(server.kill)  # first, so that nothing waits for it to warm up

    @contextlib.contextmanager
    def _spawned(self, folder: Path) -> Iterator[Child]:
        with (
            lifetime.family(str(folder)),
            self._python("child.entry", "run_spawned", [folder], subprocess.PIPE) as process,
        ):
            # Given a timeout, Popen.wait would sleep on for up to 50 ms after the process ends.
            waiter = threading.Thread(target=process.wait, daemon=True)
            waiter.start()

            def wait(timeout: float | None) -> int | None:
                waiter.join(timeout)
                return process.returncode

            try:
                yield Child(process.pid, wait)
            finally:
                lifetime.kill_group(process.pid)
                process.kill()

    def _python(
        self, module: str, function: str, args: list[Any], stdin: int, **options: Any
    ) -> subprocess.Popen[bytes]:
        path = [*sandbox.library_folders(), str(Path(lab_helpers.__file__).parent.parent)]
        code = _BOOTSTRAP.format(errors=_ERRORS, path=path, module=module, function=function)
        return subprocess.Popen(
            [sys.executable, "-c", code, *map(str, args)],
            env={name: os.environ[name] for name in _PASSED_ON if name in os.environ} | _SETTINGS,
            cwd=self._root,
            stdin=stdin,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            **lifetime.APART,
            **options,
        )


@contextlib.contextmanager
def _forked(lane: socket.socket, folder: Path) -> Iterator[Child]:
    def wait(timeout: float | None) -> int | None:
        return int(lane.recv(32)) if select.select([lane], [], [], timeout)[0] else None

    try:
        lane.send(os.fsencode(folder))
        yield Child(int(lane.recv(32)), wait)
    except (ConnectionError, ValueError):
        raise ServerStoppedError from None


def _remove(folder: str) -> None:
    with contextlib.suppress(RecursionError):  # a submission may nest folders without end
        shutil.rmtree(folder, ignore_errors=True)
