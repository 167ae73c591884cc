"""Where a confined process begins and ends."""

import gc
import os
import pickle
import random
import signal
import sys
import traceback
import warnings
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import Any, NoReturn

from lab_grader.running.child import libraries, self_test, standins
from lab_grader.running.child.execution import Execution
from lab_grader.running.job import EVENTS, JOB, OUT_OF_MEMORY, Job
from lab_grader.running.sandbox import confine, lifetime

_exit = os._exit


class _SeedOnImport:
    """Few submissions use `numpy.random`, and loading it takes a tenth of a child's time."""

    def find_spec(self, name: str, path: Any, *_: Any) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name == "numpy.random" else None
        if spec and spec.loader:
            load = spec.loader.exec_module
            vars(spec.loader)["exec_module"] = lambda module: (load(module), module.seed(0))
        return spec


def prepare() -> None:
    """Everything that is the same for all submissions, done before any is seen."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # or it would pass for the student's exception
    warnings.simplefilter("ignore")
    standins.install()
    if "numpy.random" in sys.modules:
        sys.modules["numpy.random"].seed(0)
    else:
        sys.meta_path.insert(0, _SeedOnImport())


def run_job(folder: str) -> NoReturn:
    status = 1
    try:
        job: Job = pickle.loads(Path(folder, JOB).read_bytes())  # written by the grader itself
        for name in job.cases:
            job.exercise(name)  # loaded before a submission can patch anything
        if job.heavy:
            libraries.load_heavy()
        else:
            libraries.exit_on_heavy_import()
        flags = os.O_WRONLY | os.O_APPEND | getattr(os, "O_BINARY", 0)
        execution = Execution(job, os.open(Path(folder, EVENTS), flags))
        os.chdir(job.scratch)
        os.environ.update(dict.fromkeys(("HOME", "USERPROFILE", "TMPDIR", "TEMP"), job.scratch))
        sys.argv[:] = ["submission.py"]
        random.seed(0)
        gc.freeze()
        gc.enable()  # the launcher turned it off for the imports
        execution.report("confined", confine(job.scratch, job.memory, job.without))
        if job.self_test:
            self_test.run()
            execution.report("done")
        else:
            os.dup2(1, 2)  # standard error now goes nowhere, like standard output
            execution.run()
        status = 0
    except MemoryError:
        status = OUT_OF_MEMORY
    except Exception:
        traceback.print_exc()
    finally:
        _exit(status)  # past any thread or exit handler that the submission left


def run_spawned(folder: str) -> NoReturn:
    """The portable way in: a new interpreter for each file."""
    lifetime.join_family(folder)
    prepare()
    run_job(folder)
