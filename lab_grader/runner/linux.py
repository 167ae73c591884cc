"""Landlock, seccomp and capabilities, through the C library. None of them needs privileges."""

import ctypes
import errno
import os
import resource
import signal
import stat
import struct
import sys
from collections.abc import Collection, Iterator
from pathlib import Path

from lab_grader import PACKAGE_FOLDERS
from lab_grader.runner.sandbox import library_folders

# The system calls that a submission may not make: (number on x86-64, number on arm64)
_DENIED = {
    # the network, and local sockets
    "socket": (41, 198), "socketpair": (53, 199),
    # new processes
    "fork": (57, None), "vfork": (58, None), "execve": (59, 221), "execveat": (322, 281),
    # other processes
    "kill": (62, 129), "tkill": (200, 130), "tgkill": (234, 131), "rt_sigqueueinfo": (129, 138),
    "rt_tgsigqueueinfo": (297, 240), "ptrace": (101, 117), "process_vm_readv": (310, 270),
    "process_vm_writev": (311, 271), "setpriority": (141, 140), "ioprio_set": (251, 30),
    "sched_setparam": (142, 118), "sched_setscheduler": (144, 119),
    "sched_setaffinity": (203, 122), "sched_setattr": (314, 274), "perf_event_open": (298, 241),
    # what Landlock leaves open on files
    "chmod": (90, None), "fchmod": (91, 52), "fchmodat": (268, 53), "chown": (92, None),
    "fchown": (93, 55), "lchown": (94, None), "fchownat": (260, 54), "utime": (132, None),
    "utimes": (235, None), "futimesat": (261, None), "utimensat": (280, 88), "setxattr": (188, 5),
    "lsetxattr": (189, 6), "fsetxattr": (190, 7), "removexattr": (197, 14),
    "lremovexattr": (198, 15), "fremovexattr": (199, 16), "truncate": (76, 45), "ioctl": (16, 29),
    "open_by_handle_at": (304, 265), "inotify_add_watch": (254, 27),
    # things that outlive the process, or dodge its limits
    "shmget": (29, 194), "shmat": (30, 196), "shmctl": (31, 195), "semget": (64, 190),
    "semop": (65, 193), "semctl": (66, 191), "semtimedop": (220, 192), "msgget": (68, 186),
    "msgsnd": (69, 189), "msgrcv": (70, 188), "msgctl": (71, 187), "mq_open": (240, 180),
    "mq_unlink": (241, 181), "add_key": (248, 217), "request_key": (249, 218),
    "keyctl": (250, 219), "memfd_create": (319, 279), "fallocate": (285, 47),
    "prctl": (157, 167), "unshare": (272, 97), "setns": (308, 268), "bpf": (321, 280),
    "syslog": (103, 116),
}  # fmt: skip
_CLONE, _PRLIMIT, _FCNTL, _OPEN, _OPENAT = (56, 220), (302, 261), (72, 25), (2, None), (257, 56)
# From here on (io_uring, pidfd, clone3, ...) the answer is "no such call", so libraries fall back.
_FIRST_RECENT = 424
_MACHINES = {"x86_64": (0, 0xC000003E), "aarch64": (1, 0xC00000B7)}  # column, audit architecture

_LOAD, _AND, _IF_EQUAL, _IF_AT_LEAST, _IF_BITS, _RETURN = 0x20, 0x54, 0x15, 0x35, 0x45, 0x06
_NUMBER, _ARCHITECTURE, _FIRST_ARGUMENT, _SECOND_ARGUMENT, _THIRD_ARGUMENT = 0, 4, 16, 24, 32
_CLONE_THREAD, _F_SETOWN, _F_SETOWN_EX = 0x10000, 8, 15


def _seccomp_filter() -> bytes:
    """The filter for this machine, in classic BPF; empty where the numbers are not known."""
    if os.uname().machine not in _MACHINES or sys.maxsize < 2**32:
        return b""
    column, architecture = _MACHINES[os.uname().machine]
    allow = (_RETURN, 0, 0, 0x7FFF0000)
    deny = (_RETURN, 0, 0, 0x50000 | errno.EACCES)

    def when(call: int, *steps: tuple[int, int, int, int]) -> list[tuple[int, int, int, int]]:
        return [(_IF_EQUAL, 0, len(steps), call), *steps]

    steps = [(_LOAD, 0, 0, _ARCHITECTURE), (_IF_EQUAL, 1, 0, architecture), deny]
    steps += [(_LOAD, 0, 0, _NUMBER), (_IF_AT_LEAST, 0, 1, _FIRST_RECENT)]
    steps += [(_RETURN, 0, 0, 0x50000 | errno.ENOSYS)]
    first, second = (_LOAD, 0, 0, _FIRST_ARGUMENT), (_LOAD, 0, 0, _SECOND_ARGUMENT)
    # Threads but not processes; its own limits only; no signals by way of a file's owner.
    steps += when(_CLONE[column], first, (_IF_BITS, 0, 1, _CLONE_THREAD), allow, deny)
    steps += when(_PRLIMIT[column], first, (_IF_EQUAL, 0, 1, 0), allow, deny)
    owner = (_IF_EQUAL, 2, 0, _F_SETOWN), (_IF_EQUAL, 1, 0, _F_SETOWN_EX)
    steps += when(_FCNTL[column], second, *owner, allow, deny)
    # Before Linux 6.2, Landlock lets O_TRUNC empty a file that is not opened for writing.
    mode = (_AND, 0, 0, os.O_TRUNC | os.O_ACCMODE)
    empties = (_IF_EQUAL, 2, 0, os.O_TRUNC), (_IF_EQUAL, 1, 0, os.O_TRUNC | os.O_ACCMODE)
    for call, flags in ((_OPEN[column], second), (_OPENAT[column], (_LOAD, 0, 0, _THIRD_ARGUMENT))):
        if call is not None:
            steps += when(call, flags, mode, *empties, allow, deny)
    denied = [call for numbers in _DENIED.values() if (call := numbers[column]) is not None]
    steps += [(_IF_EQUAL, len(denied) - i, 0, call) for i, call in enumerate(denied)]
    return b"".join(struct.pack("HBBI", *step) for step in (*steps, allow, deny))


_libc = ctypes.CDLL(None, use_errno=True)
_prctl, _syscall, _capset = _libc.prctl, _libc.syscall, _libc.capset
_long = ctypes.c_long

_SET_PDEATHSIG, _SET_SECCOMP, _SET_NO_NEW_PRIVS = 1, 22, 38
_CAP_DAC_READ_SEARCH = 1 << 2
_CREATE_RULESET, _ADD_RULE, _RESTRICT_SELF = 444, 445, 446
_EXECUTE, _WRITE_FILE, _READ_FILE, _READ_DIR = 1, 2, 4, 8
_MAKE_SPECIAL = sum(1 << bit for bit in (6, 9, 10, 11, 12))  # devices, sockets, pipes, links

_LANDLOCK_ABI = max(_syscall(_long(_CREATE_RULESET), None, _long(0), _long(1)), 0)
_FILTER = _seccomp_filter()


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
    *PACKAGE_FOLDERS,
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
        drop_privileges(scratch)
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
        resource.setrlimit(resource.RLIMIT_NPROC, (0, 0))  # binds every user but root
        if "user" in held:
            held.append("processes")
    return held


def drop_privileges(scratch: str) -> None:
    """Switch from root to a user id that owns nothing but the scratch folder."""
    user = 50_000 + os.getpid() % 10_000
    os.chown(scratch, user, user)
    os.setgroups([])
    os.setgid(user)
    os.setuid(user)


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
