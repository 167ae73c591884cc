"""Where a worker begins and ends, and the fork server that starts workers on Linux."""

import gc
import importlib
import json
import math
import os
import pickle
import random
import signal
import sys
import traceback
import warnings
from importlib.machinery import ModuleSpec, PathFinder
from typing import Any, NoReturn

from lab_grader.runner import sandbox, stubs
from lab_grader.runner.execution import Execution
from lab_grader.runner.job import EVENTS, JOB, OUT_OF_MEMORY, Job, Reporter
from lab_grader.runner.shell import get_ipython
from lab_helpers.checks import labs

_exit = os._exit


def run_spawned(folder: str) -> NoReturn:
    """The portable way in: a new interpreter for each file."""
    sandbox.join_process_group(folder)
    if "numpy.random" in sys.modules:  # NumPy 1 loads it at once, and NumPy 2 when it is used
        sys.modules["numpy.random"].seed(0)
    else:
        sys.meta_path.insert(0, _SeedOnImport())
    _run_job(folder)


def serve(*sockets: str) -> NoReturn:
    """Load what every worker needs, and become one fork server for each socket."""
    from lab_grader.runner.linux import die_with_parent

    die_with_parent()
    importlib.import_module("numpy.random").seed(0)
    labs()
    channels = list(map(int, sockets))
    mine = next((each for each in channels[1:] if os.fork() == 0), channels[0])
    die_with_parent()
    for channel in set(channels) - {mine}:
        os.close(channel)
    # A server never holds anyone's work. It reads a folder's name, and answers a pid and a status.
    while request := os.read(mine, 8192):
        folder, libraries = json.loads(request)
        for library in libraries:
            stubs.load_library(library)
        gc.freeze()  # or each worker's collector would copy every page of the libraries
        pid = os.fork()
        if pid == 0:
            os.close(mine)
            _run_job(folder)
        os.write(mine, b"%d" % pid)
        os.write(mine, b"%d" % os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
    _exit(0)


def _run_job(folder: str) -> NoReturn:
    status = 1
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # or it would pass for the student's exception
        warnings.simplefilter("ignore")
        with open(os.path.join(folder, JOB), "rb") as file:
            job: Job = pickle.load(file)  # written by the grader itself
        flags = os.O_WRONLY | os.O_APPEND | getattr(os, "O_BINARY", 0)
        reporter = Reporter(os.open(os.path.join(folder, EVENTS), flags))
        execution = Execution(job, reporter)
        os.chdir(job.scratch)
        os.environ.update(dict.fromkeys(("HOME", "USERPROFILE", "TMPDIR", "TEMP"), job.scratch))
        sys.argv[:] = ["submission.py"]
        random.seed(0)
        gc.freeze()
        gc.enable()  # the launcher turned it off for the imports
        reporter.send("confined", sandbox.confine(job.scratch, job.memory, job.without))
        if job.self_test:
            _self_test()
        else:
            os.dup2(1, 2)  # standard error now goes nowhere, like standard output
            execution.run()
            if get_ipython.cache_info().currsize:
                reporter.send("loaded", "IPython")
        reporter.send("done")
        status = 0
    except MemoryError:
        status = OUT_OF_MEMORY
    except Exception:
        traceback.print_exc()
    finally:
        _exit(status)  # past any thread or exit handler that the submission left


def _self_test() -> None:
    """Do what right answers do, and raise if it goes wrong. The fault is then the machine's."""
    from pathlib import Path

    import numpy as np
    from scipy import linalg, optimize

    for module in (os, np, optimize):  # a submission may import more of them
        Path(module.__file__ or "").read_bytes()
    Path("scratch.txt").write_bytes(b"mine")

    # Large enough that a threaded library, such as MKL, would start its threads.
    t = np.linspace(0, 1, 400)
    basis = np.cos(np.pi * np.outer(t, range(40)))
    y = 3 * basis[:, 1]
    bounded = optimize.minimize_scalar(lambda x: (x - 3) ** 2, bounds=(0, 5), method="bounded")
    threes = {
        "numpy.linalg.lstsq": np.linalg.lstsq(basis, y, rcond=None)[0][1],
        "numpy.linalg.solve": np.linalg.solve(basis.T @ basis, basis.T @ y)[1],
        "scipy.linalg.lstsq": linalg.lstsq(basis, y)[0][1],
        "scipy.optimize.minimize_scalar": bounded.x,
        "IPython": eval(get_ipython().transform_cell("%time 3"), {"get_ipython": get_ipython}),
    }
    for name, value in threes.items():
        if not math.isclose(value, 3, rel_tol=1e-4):
            raise ArithmeticError(f"{name} gave {value:g} where 3 is right")


class _SeedOnImport:
    """Few submissions use `numpy.random`, and loading it takes a tenth of a worker's time."""

    def find_spec(self, name: str, path: Any, *_: Any) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name == "numpy.random" else None
        if spec and spec.loader:
            load = spec.loader.exec_module
            vars(spec.loader)["exec_module"] = lambda module: (load(module), module.seed(0))
        return spec
