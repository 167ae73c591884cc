"""The system calls that a submission may not make, as a seccomp filter (classic BPF)."""

import errno
import os
import struct
import sys

# name: (number on x86-64, number on arm64)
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


def program() -> bytes:
    """The filter for this machine; empty where the numbers are not known."""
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
