"""Only the grader stops a child, and neither the child nor what it starts outlives its turn."""

import contextlib
import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

if sys.platform == "win32":
    from subprocess import CREATE_NEW_PROCESS_GROUP

    from lab_grader.running.sandbox import windows

    # Options of Popen that keep the terminal's Ctrl-C from a child.
    APART: dict[str, Any] = {"creationflags": CREATE_NEW_PROCESS_GROUP}
    STOP_SIGNALS = (signal.SIGTERM, signal.SIGBREAK)
else:
    APART: dict[str, Any] = {"start_new_session": True}
    STOP_SIGNALS = (signal.SIGTERM, signal.SIGHUP)


def family(folder: str) -> AbstractContextManager[None]:
    """In the grader, for as long as a child runs the job in `folder`."""
    if sys.platform == "win32":
        return windows.job_object(_family_name(folder))
    return contextlib.nullcontext()


def join_family(folder: str) -> None:
    """In a spawned child, whose standard input is a pipe that only the grader holds open."""
    lifeline = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    if sys.platform == "win32":
        windows.join_job_object(_family_name(folder))
        return

    def die_with_the_grader() -> None:
        with contextlib.suppress(OSError):
            os.read(lifeline, 1)
            kill_group(os.getpid())

    threading.Thread(target=die_with_the_grader, daemon=True).start()


def kill_group(leader: int) -> None:
    """End a spawned child's process group. On Windows, leaving `family` does it."""
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            os.killpg(leader, signal.SIGKILL)


def on_interrupt(callback: Callable[[], None]) -> AbstractContextManager[None]:
    """Hear of Ctrl-C at once. Elsewhere than on Windows, it wakes the main thread anyway."""
    if sys.platform == "win32":
        return windows.on_console_signal(callback)
    return contextlib.nullcontext()


def _family_name(folder: str) -> str:
    root, name = os.path.split(folder)
    return f"{os.path.basename(root)}-{name}"
