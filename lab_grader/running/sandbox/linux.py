"""Landlock, seccomp and capabilities, through the C library. None of them needs privileges."""

import ctypes
import os
import signal
import stat
import struct
import sys
from collections.abc import Collection, Iterator
from pathlib import Path

from lab_grader import PACKAGE_FOLDERS
from lab_grader.running.sandbox import library_folders, posix, seccomp

_libc = ctypes.CDLL(None, use_errno=True)
_prctl, _syscall, _capset = _libc.prctl, _libc.syscall, _libc.capset
_long = ctypes.c_long

_SET_PDEATHSIG, _SET_SECCOMP, _SET_NO_NEW_PRIVS = 1, 22, 38
_CAP_DAC_READ_SEARCH = 1 << 2
_CREATE_RULESET, _ADD_RULE, _RESTRICT_SELF = 444, 445, 446
_EXECUTE, _WRITE_FILE, _READ_FILE, _READ_DIR = 1, 2, 4, 8
_MAKE_SPECIAL = sum(1 << bit for bit in (6, 9, 10, 11, 12))  # devices, sockets, pipes, links

_LANDLOCK_ABI = max(_syscall(_long(_CREATE_RULESET), None, _long(0), _long(1)), 0)
_FILTER = seccomp.program()


def _link_targets(folder: str) -> Iterator[str]:
    """Where a library folder's packages really are, if they were installed as links."""
    for entry in os.scandir(folder) if os.path.isdir(folder) else ():
        if entry.is_symlink():  # one link for a whole package
            yield os.path.realpath(entry)
        elif entry.name.endswith(".dist-info"):  # one for each file, into a wheel unpacked by uv
            metadata = Path(entry, "METADATA")
            if metadata.is_symlink() and metadata.resolve().parent.name == entry.name:
                yield str(metadata.resolve().parent.parent)


# Named one by one: a virtual environment's parent may be the checkout, with the solutions in it.
_LIBRARIES = [
    *library_folders(),
    *(target for folder in library_folders() for target in _link_targets(folder)),
    *map(str, PACKAGE_FOLDERS),
    *(f"{sys.prefix}/lib", f"{sys.base_prefix}/lib"),
    *("/lib", "/lib64", "/usr/lib", "/usr/lib64", "/usr/local/lib", "/usr/share/zoneinfo"),
]
_DEVICES = {"/dev/null": _READ_FILE | _WRITE_FILE, "/dev/urandom": _READ_FILE}
_RULES = {
    path: rights | _READ_DIR if os.path.isdir(path) else rights
    for path, rights in (
        dict.fromkeys([*_LIBRARIES, "/etc/ld.so.cache"], _READ_FILE) | _DEVICES
    ).items()
    if os.path.exists(path)
}


def die_with_parent() -> None:
    _control(_SET_PDEATHSIG, signal.SIGKILL)


def confine(scratch: str, without: Collection[str]) -> list[str]:
    held = []
    use_landlock = _LANDLOCK_ABI and "landlock" not in without
    use_seccomp = _FILTER and "seccomp" not in without
    is_root = os.geteuid() == 0
    if is_root and not use_landlock and "user" not in without and _open_to_all():
        become_a_stranger(scratch)
        held.append("user")
    elif is_root:
        # Root may need to read libraries in another user's home; Landlock bounds that.
        keep = _CAP_DAC_READ_SEARCH if use_landlock and use_seccomp else 0
        header = struct.pack("Ii", 0x20080522, 0)
        if _capset(header, struct.pack("6I", keep, keep, 0, 0, 0, 0)):
            _must(_capset(header, bytes(24)))
    die_with_parent()  # after the change of user, which clears it
    _must(_control(_SET_NO_NEW_PRIVS, 1))
    if use_landlock:
        _landlock(scratch)
    if use_seccomp and _seccomp():
        if use_landlock:  # alone, it would still let a file's mode or times be changed
            held.append("files")
        held += ["network", "processes"]
    else:
        posix.forbid_new_processes()
        if "user" in held:
            held.append("processes")
    return held


def become_a_stranger(scratch: str) -> None:
    """Switch from root to a user id that owns nothing but the scratch folder."""
    stranger = 50_000 + os.getpid() % 10_000
    os.chown(scratch, stranger, stranger)
    os.setgroups([])
    os.setgid(stranger)
    os.setuid(stranger)


def _open_to_all() -> bool:
    """Could another user import the libraries? If not, right answers would fail as that user."""
    folders = {parent for each in library_folders() for parent in (Path(each), *Path(each).parents)}
    return all(folder.stat().st_mode & stat.S_IXOTH for folder in folders if folder.exists())


def _landlock(scratch: str) -> None:
    all_rights = (1 << {1: 13, 2: 14, 3: 15, 4: 15}.get(_LANDLOCK_ABI, 16)) - 1
    handled = [all_rights]
    if _LANDLOCK_ABI >= 4:
        handled.append(3)  # binding and connecting by TCP
    if _LANDLOCK_ABI >= 6:
        handled.append(3)  # signals and abstract sockets that leave the sandbox
    attributes = struct.pack(f"{len(handled)}Q", *handled)
    ruleset = _must(_syscall(_long(_CREATE_RULESET), attributes, _long(len(attributes)), _long(0)))
    for path, rights in {**_RULES, scratch: all_rights & ~_EXECUTE & ~_MAKE_SPECIAL}.items():
        target = os.open(path, os.O_PATH)
        rule = struct.pack("=Qi", rights, target)
        _must(_syscall(_long(_ADD_RULE), _long(ruleset), _long(1), rule, _long(0)))
        os.close(target)
    _must(_syscall(_long(_RESTRICT_SELF), _long(ruleset), _long(0)))
    os.close(ruleset)


def _seccomp() -> bool:
    instructions = ctypes.create_string_buffer(_FILTER)
    program = struct.pack("HP", len(_FILTER) // 8, ctypes.addressof(instructions))
    return _prctl(_SET_SECCOMP, _long(2), program, _long(0), _long(0)) == 0


def _control(option: int, value: int) -> int:
    return _prctl(option, _long(value), _long(0), _long(0), _long(0))


def _must(result: int) -> int:
    """A guard that was on offer and then fails must stop the run, not weaken it."""
    if result < 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
    return result
