"""The boundary around everything that only some systems have. See docs/isolation.md."""

import site
import sys
import sysconfig
from collections.abc import Collection
from importlib.util import find_spec
from pathlib import Path

CAN_FORK = sys.platform == "linux"  # on macOS, forking after NumPy has loaded is not safe
LINUX_MECHANISMS = frozenset({"landlock", "seccomp", "user"})

PROTECTIONS = {
    "files": "reading or changing your files",
    "network": "using the network",
    "processes": "starting or signalling other processes",
}


def confine(scratch: str, memory: int, without: Collection[str]) -> list[str]:
    """Restrict this process for good. Returns the protections that hold."""
    held = ["limits"]  # time and memory are watched from outside, on every system
    if sys.platform != "win32":
        from lab_grader.running.sandbox import posix

        posix.set_limits(memory)
    if sys.platform == "linux" and not LINUX_MECHANISMS.issubset(without):
        from lab_grader.running.sandbox import linux

        held += linux.confine(scratch, without)
    return held


def library_folders() -> list[str]:
    """The entries of sys.path that hold libraries: never a checkout or a working folder."""
    standard = Path(sysconfig.get_path("stdlib"))
    installed = {
        *site.getsitepackages(),
        site.getusersitepackages(),
        sysconfig.get_path("platstdlib"),
    }
    if (numpy := find_spec("numpy")) and numpy.origin:  # wherever `pip --target` put it
        installed.add(str(Path(numpy.origin).parent.parent))
    return [
        entry
        for entry in sys.path
        if Path(entry).name in ("site-packages", "dist-packages", "lib-dynload", "DLLs")
        or Path(entry) == standard
        or (entry in installed and Path(entry) != Path(sys.prefix))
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
