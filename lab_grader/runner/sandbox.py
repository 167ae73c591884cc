"""The boundary around everything that only some systems have. See docs/isolation.md."""

import contextlib
import os
import signal
import site
import sys
import sysconfig
import threading
from collections.abc import Callable, Collection
from contextlib import AbstractContextManager
from importlib.util import find_spec
from typing import Any

from lab_grader import limits

if sys.platform == "win32":
    from subprocess import CREATE_NEW_PROCESS_GROUP

    from lab_grader.runner import windows

    # Options of Popen that keep the terminal's Ctrl-C from a worker.
    APART: dict[str, Any] = {"creationflags": CREATE_NEW_PROCESS_GROUP}
    STOP_SIGNALS = (signal.SIGTERM, signal.SIGBREAK)
else:
    import resource

    APART: dict[str, Any] = {"start_new_session": True}
    STOP_SIGNALS = (signal.SIGTERM, signal.SIGHUP)

CAN_FORK = sys.platform == "linux"  # on macOS, forking after NumPy has loaded is not safe
LINUX_MECHANISMS = frozenset({"landlock", "seccomp", "user"})

PROTECTIONS = {
    "files": "reading or changing your files",
    "network": "using the network",
    "processes": "starting or signalling other processes",
}
_LIBRARY_FOLDERS = ("site-packages", "dist-packages", "lib-dynload", "DLLs")


def library_folders() -> list[str]:
    """The entries of sys.path that hold libraries: never a checkout or a working folder."""

    def is_same(one: str, other: str) -> bool:
        return os.path.normcase(os.path.normpath(one)) == os.path.normcase(os.path.normpath(other))

    installed = {
        *site.getsitepackages(),
        site.getusersitepackages(),
        sysconfig.get_path("platstdlib"),
    }
    if (numpy := find_spec("numpy")) and numpy.origin:  # wherever `pip --target` put it
        installed.add(os.path.dirname(os.path.dirname(numpy.origin)))
    return [
        entry
        for entry in sys.path
        if os.path.basename(os.path.normpath(entry)) in _LIBRARY_FOLDERS
        or is_same(entry, sysconfig.get_path("stdlib"))
        or (entry in installed and not is_same(entry, sys.prefix))
    ]


def describe(isolation: Collection[str]) -> str:
    """What was and was not protected, in a sentence for the instructor."""
    held = [words for key, words in PROTECTIONS.items() if key in isolation]
    lacking = [words for key, words in PROTECTIONS.items() if key not in isolation]
    text = "Submissions ran with limits on time and memory"
    text += f", and were kept from {'; '.join(held)}." if held else "."
    if "user" in isolation:
        text += " They ran as a separate user, who can reach only what is open to everyone."
    elif lacking:
        text += f" Here they were NOT kept from {'; '.join(lacking)}."
    if "user" in isolation and "network" not in isolation:
        text += " They were NOT kept from using the network."
    return text


def confine(scratch: str, memory: int, without: Collection[str]) -> list[str]:
    """Restrict this process for good. Returns the protections that hold."""
    held = ["limits"]  # time and memory are watched from outside, on every system
    _set_limits(memory)
    if sys.platform == "linux" and not LINUX_MECHANISMS.issubset(without):
        from lab_grader.runner import linux

        held += linux.confine(scratch, without)
    return held


def _set_limits(memory: int) -> None:
    if sys.platform == "win32":
        return
    wanted = {
        resource.RLIMIT_CPU: int(2 * limits.FILE_SECONDS),  # in case the grader itself is gone
        resource.RLIMIT_FSIZE: limits.WRITTEN_FILE_BYTES,
        resource.RLIMIT_NOFILE: 256,
        resource.RLIMIT_CORE: 0,
    }
    if sys.platform == "linux":  # macOS does not enforce it
        with contextlib.suppress(OSError), open("/proc/self/statm", "rb") as sizes:
            in_use = int(sizes.read().split()[0]) * resource.getpagesize()
            wanted[resource.RLIMIT_AS] = in_use + memory
    for kind, limit in wanted.items():
        with contextlib.suppress(ValueError):  # it is lower already
            resource.setrlimit(kind, (limit, limit))


def process_group(folder: str) -> AbstractContextManager[None]:
    """In the grader, for as long as a worker runs the job in `folder`."""
    if sys.platform == "win32":
        return windows.job_object(_group_name(folder))
    return contextlib.nullcontext()


def join_process_group(folder: str) -> None:
    """In a spawned worker, whose standard input is a pipe that only the grader holds open."""
    lifeline = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    if sys.platform == "win32":
        windows.join_job_object(_group_name(folder))
        return

    def die_with_the_grader() -> None:
        with contextlib.suppress(OSError):
            os.read(lifeline, 1)
            kill_group(os.getpid())

    threading.Thread(target=die_with_the_grader, daemon=True).start()


def kill_group(leader: int) -> None:
    """End a spawned worker's process group. On Windows, leaving `process_group` does it."""
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            os.killpg(leader, signal.SIGKILL)


def on_interrupt(callback: Callable[[], None]) -> AbstractContextManager[None]:
    """Hear of Ctrl-C at once. Elsewhere than on Windows, it wakes the main thread anyway."""
    if sys.platform == "win32":
        return windows.on_console_signal(callback)
    return contextlib.nullcontext()


def _group_name(folder: str) -> str:
    root, name = os.path.split(folder)
    return f"{os.path.basename(root)}-{name}"
