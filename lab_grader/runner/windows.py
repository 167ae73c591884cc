"""Job objects and the console's signals, through kernel32."""

import contextlib
import ctypes
import struct
import sys
from collections.abc import Callable, Iterator
from ctypes.wintypes import BOOL, DWORD, HANDLE

assert sys.platform == "win32"  # and so type checkers elsewhere stop here

_kernel = ctypes.WinDLL("kernel32", use_last_error=True)
_kernel.CreateJobObjectW.restype = _kernel.OpenJobObjectW.restype = HANDLE

_THIS_PROCESS = HANDLE(-1)
_MAY_ASSIGN = 1
_EXTENDED_LIMITS = 9
_NO_CRASH_DIALOG, _KILL_ON_CLOSE = 0x400, 0x2000
# JOBOBJECT_EXTENDED_LIMIT_INFORMATION, with only its LimitFlags set.
_LIMITS = struct.pack("16xI", _NO_CRASH_DIALOG | _KILL_ON_CLOSE).ljust(
    144 if sys.maxsize > 2**32 else 112, b"\0"
)


@contextlib.contextmanager
def job_object(name: str) -> Iterator[None]:
    """Whatever joins it is killed when the block ends, or when this process does."""
    job = HANDLE(_must(_kernel.CreateJobObjectW(None, name)))
    try:
        _must(_kernel.SetInformationJobObject(job, _EXTENDED_LIMITS, _LIMITS, len(_LIMITS)))
        yield
    finally:
        _kernel.CloseHandle(job)


def join_job_object(name: str) -> None:
    """Join from inside: a virtual environment's python.exe only launches the real one."""
    job = HANDLE(_must(_kernel.OpenJobObjectW(_MAY_ASSIGN, False, name)))
    _must(_kernel.AssignProcessToJobObject(job, _THIS_PROCESS))
    _kernel.CloseHandle(job)  # the grader's handle must be the last


@contextlib.contextmanager
def on_console_signal(callback: Callable[[], None]) -> Iterator[None]:
    """Python's own handler comes next, but cannot run while its thread waits for a lock."""

    @ctypes.WINFUNCTYPE(BOOL, DWORD)
    def handler(signal: int) -> bool:
        callback()
        return False

    _kernel.SetConsoleCtrlHandler(handler, True)
    try:
        yield
    finally:
        _kernel.SetConsoleCtrlHandler(handler, False)


def _must(result: int | None) -> int:
    if not result:
        raise ctypes.WinError(ctypes.get_last_error())
    return result
