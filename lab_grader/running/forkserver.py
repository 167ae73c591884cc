"""Warm processes with the libraries loaded, which fork for each file and never see one.

With SciPy loaded the kernel takes half as long again over a fork, and few answers need it. So there
are light lanes, forked before it is loaded, and full ones for the files that turn out to import it.
"""

import gc
import importlib
import os
from typing import NoReturn

from lab_grader.running.child.entry import prepare, run_job
from lab_grader.running.child.libraries import load_heavy
from lab_grader.running.sandbox.linux import die_with_parent
from lab_helpers.checks import labs


def serve(*sockets: str) -> NoReturn:
    """The sockets are of a light lane and a full lane, in turn."""
    die_with_parent()
    channels = list(map(int, sockets))
    prepare()
    labs()
    importlib.import_module("numpy.random")
    for channel in channels[::2]:
        if os.fork() == 0:
            _lane(channel, channels)
    load_heavy()
    for channel in channels[3::2]:
        if os.fork() == 0:
            _lane(channel, channels)
    _lane(channels[1], channels)


def _lane(mine: int, channels: list[int]) -> NoReturn:
    """Reads a folder's name, and answers a pid, then a status."""
    die_with_parent()
    gc.freeze()  # or each fork's collector would copy every page of the libraries
    for channel in set(channels) - {mine}:
        os.close(channel)
    while folder := os.read(mine, 4096):
        pid = os.fork()
        if pid == 0:
            os.close(mine)
            run_job(os.fsdecode(folder))
        os.write(mine, b"%d" % pid)
        os.write(mine, b"%d" % os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
    os._exit(0)
