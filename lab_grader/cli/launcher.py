"""Readies this process to run submissions."""

import gc
import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager

from lab_grader.running import sandbox
from lab_grader.running.launching import Launcher
from lab_grader.running.sandbox.lifetime import STOP_SIGNALS
from lab_grader.running.supervising import self_test


@contextmanager
def launcher_for(jobs: int, portable: bool) -> Iterator[Launcher]:
    for each in STOP_SIGNALS:
        if signal.getsignal(each) == signal.SIG_DFL:  # under nohup, a hang-up stays ignored
            signal.signal(each, signal.default_int_handler)  # so that a kill tidies up too
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle threads would spin on busy cores
    gc.set_threshold(20_000)  # reading notebooks makes many objects and few cycles
    with Launcher(jobs, {"fork", *sandbox.LINUX_MECHANISMS} if portable else ()) as launcher:
        self_test(launcher)  # it runs while this process loads its own modules
        yield launcher
