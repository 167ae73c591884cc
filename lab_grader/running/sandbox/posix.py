"""Resource limits, on Linux and macOS."""

import contextlib
import resource
import sys

from lab_grader import limits


def set_limits(memory: int) -> None:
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


def forbid_new_processes() -> None:
    """Binds every user but root."""
    resource.setrlimit(resource.RLIMIT_NPROC, (0, 0))
