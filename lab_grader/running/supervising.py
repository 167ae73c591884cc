"""Sees a file through a confined process, starting again without a step that hangs or crashes."""

import contextlib
import os
import pickle
from concurrent.futures import Future
from functools import cache

from lab_grader import limits
from lab_grader.errors import UserError
from lab_grader.running import sandbox
from lab_grader.running.job import EVENTS, JOB, Job
from lab_grader.running.launching import Launcher, ServerStoppedError
from lab_grader.running.watching import CRASHED, TOO_LIGHT, Outcome, Watch


def supervise(launcher: Launcher, job: Job) -> Outcome:
    """Raises if the run is stopped or the machine is at fault, so an outcome is the file's own."""
    from lab_helpers.checks import labs  # not at the top: the self-test starts before NumPy loads

    self_test(launcher).result()
    job.labs = {each.name: lab.number for lab in labs().values() for each in lab.exercises}
    outcome = Outcome(lost=job.lost)
    crashed_once: set[str] = set()
    while len(job.lost) < limits.RESTARTS:
        step, cause = _attempt(launcher, job, outcome)
        if outcome.finished or outcome.seconds > limits.FILE_SECONDS or step in job.lost:
            break
        if cause == TOO_LIGHT:
            job.heavy, outcome.seconds = True, 0.0
        # Something else may have killed it: a step is blamed only for a crash that it repeats.
        elif cause == CRASHED and step not in crashed_once:
            crashed_once.add(step)
        elif outcome.isolation is None:
            raise _machine_fault(launcher, f"A new process {cause} before it began on a file")
        else:
            job.lost[step] = cause
    return outcome


@cache
def self_test(launcher: Launcher) -> Future[list[str]]:
    """Starts known-good code in the sandbox, once. The result is the protections that held."""

    def run() -> list[str]:
        outcome = Outcome()
        _, cause = _attempt(launcher, Job([], {}, self_test=True, heavy=True), outcome)
        if not outcome.finished:
            raise _machine_fault(launcher, f"A test of NumPy and SciPy {cause}")
        return outcome.isolation or []

    return launcher.background.submit(run)


def _attempt(launcher: Launcher, job: Job, outcome: Outcome) -> tuple[str, str]:
    """Run one process. Returns its last step, and what to blame if it did not finish."""
    job.without, job.memory = launcher.without, launcher.memory
    outcome.isolation, outcome.notes, job.observed = None, [], set(outcome.observed)
    with launcher.folder() as folder:
        job.scratch = str(folder / "scratch")
        os.mkdir(job.scratch, 0o700)
        with open(folder / JOB, "xb", opener=_private) as file:
            file.write(_pickled(job))
        try:
            with (
                open(folder / EVENTS, "x+b", opener=_private) as events,
                launcher.child(folder, job.heavy) as child,
            ):
                watch = Watch(child, job, events, outcome)
                cause = watch.until_it_ends(launcher)
        except ServerStoppedError:
            raise _machine_fault(launcher, "The process that runs submissions stopped") from None
    if launcher.stopping.is_set():
        raise KeyboardInterrupt
    return watch.step, cause


def _machine_fault(launcher: Launcher, what: str) -> UserError:
    if error := launcher.last_error():
        what += f" ({error})"
    advice = "Try again; if it persists, install the labs in a new virtual environment"
    if sandbox.CAN_FORK and "fork" not in launcher.without:
        advice += ", or add --portable, which does without the sandbox"
    return UserError(f"Stopped for a fault of this machine, not of a submission. {what}. {advice}.")


def _pickled(job: Job) -> bytes:
    """Threads share the cases, and one that judges may fill in a cached property meanwhile."""
    for _ in range(10):
        with contextlib.suppress(RuntimeError):  # "dictionary changed size during iteration"
            return pickle.dumps(job)
    return pickle.dumps(job)


def _private(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)
