"""Sees a job through: watches its worker, and starts anew without a step that hangs or crashes."""

import contextlib
import json
import os
import pickle
import time
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import cache
from typing import Any, BinaryIO, NamedTuple

import psutil

from lab_grader import limits
from lab_grader.errors import UserError
from lab_grader.runner import sandbox
from lab_grader.runner.job import EVENTS, JOB, OUT_OF_MEMORY, SLOW_LIBRARIES, Job
from lab_grader.runner.launcher import Launcher, ServerStoppedError, Worker

POLL_SECONDS = 0.1
TOO_SLOW = "did not finish in time"
TOO_BIG = "ran out of memory"
FILLED_DISK = "wrote too much to disk"
CRASHED = "crashed or ended Python"
_START = "start"  # the step before any student code
_BLOCKED = (psutil.STATUS_SLEEPING, psutil.STATUS_STOPPED)


class Version(NamedTuple):
    where: str
    alias: str  # its own name, if it was checked as the exercise


@dataclass
class Outcome:
    """What a worker reported, checked for its form but not yet for its truth."""

    lost: dict[str, str] = field(default_factory=dict)
    seconds: float = 0.0  # with those of the job's earlier workers
    isolation: list[str] | None = None
    notes: list[str] = field(default_factory=list)
    versions: dict[str, dict[str, Version]] = field(default_factory=dict)  # by answer and step
    observed: dict[str, Any] = field(default_factory=dict)  # by step
    undefined: dict[str, tuple[str, str]] = field(default_factory=dict)  # a mistake's id and text
    dependencies: list[tuple[str, str, str]] = field(default_factory=list)  # answer, kind, text
    libraries: set[str] = field(default_factory=set)
    finished: bool = False


def supervise(launcher: Launcher, job: Job) -> Outcome:
    """Raises if the run is stopped. The outcome is the file's own once `self_test` has passed."""
    outcome = Outcome()
    crashed_once: set[str] = set()
    while len(job.lost) < limits.RESTARTS:
        outcome = Outcome(job.lost, outcome.seconds)
        step, cause = _run_worker(launcher, job, outcome)
        if not outcome.finished or self_test(launcher).done():
            self_test(launcher).result()
        launcher.wanted_libraries |= outcome.libraries  # the next student will want them too
        if outcome.finished or outcome.seconds > limits.FILE_SECONDS or step in job.lost:
            break
        # Something else may have killed it: a step is blamed only for a crash that it repeats.
        if cause == CRASHED and step not in crashed_once:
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
        _, cause = _run_worker(launcher, Job([], self_test=True), outcome)
        if not outcome.finished:
            raise _machine_fault(launcher, f"A test of NumPy, SciPy and IPython {cause}")
        return outcome.isolation or []

    return launcher.background.submit(run)


def _run_worker(launcher: Launcher, job: Job, outcome: Outcome) -> tuple[str, str]:
    """Returns its last step, and what to blame if it did not finish."""
    job.without, job.memory = launcher.without, launcher.memory
    with launcher.folder() as folder:
        job.scratch = str(folder / "scratch")
        os.mkdir(job.scratch, 0o700)
        with open(folder / JOB, "xb", opener=_private) as file:
            pickle.dump(job, file)
        try:
            with (
                open(folder / EVENTS, "x+b", opener=_private) as events,
                launcher.worker(folder) as worker,
            ):
                watch = _Watch(worker, job, events, outcome)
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


def _private(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)


@cache
def _clock_correction() -> float:
    """Under Rosetta, psutil gives processor times that are about 42 times too low."""
    true, reported = time.process_time(), sum(psutil.Process().cpu_times()[:2])
    return true / reported if 0 < 10 * reported < true else 1.0


def _fullness(scratch: str) -> float:
    """How full the scratch folder is, as a multiple of its limit."""
    folders, entries, size, fullness = [scratch], 0, 0, 0.0
    for folder in folders:
        with contextlib.suppress(OSError), os.scandir(folder) as listing:
            for entry in listing:
                entries, size = entries + 1, size + entry.stat(follow_symlinks=False).st_size
                fullness = max(entries / limits.SCRATCH_ENTRIES, size / limits.SCRATCH_BYTES)
                if fullness > limits.SCRATCH_FILLS:
                    return fullness
                if entry.is_dir(follow_symlinks=False):
                    folders.append(entry.path)
    return fullness


class _Watch:
    def __init__(self, worker: Worker, job: Job, events: BinaryIO, outcome: Outcome) -> None:
        self.worker, self.job, self.events, self.outcome = worker, job, events, outcome
        self.step, self.allowed, self.spent = _START, limits.FILE_SECONDS, 0.0
        self.unread = b""
        self.found: dict[str, float] = {}
        self.cpu, self.clock = 0.0, time.monotonic()

    def until_it_ends(self, launcher: Launcher) -> str:
        """What to blame on the current step, if the process did not finish."""
        while (status := self.worker.wait(POLL_SECONDS)) is None:
            cause = self._over_a_limit()
            if cause or launcher.stopping.is_set():
                self.worker.kill()
                self.worker.wait(None)
                return cause
        self._read_events()
        return TOO_BIG if status == OUT_OF_MEMORY else CRASHED

    def _over_a_limit(self) -> str:
        try:
            process = psutil.Process(self.worker.pid)
            # On Windows, a virtual environment's python.exe only launches the real one.
            family = [process, *process.children(recursive=True)] if psutil.WINDOWS else [process]
            cpu = _clock_correction() * sum(sum(each.cpu_times()[:2]) for each in family)
            memory = sum(each.memory_info().rss for each in family)
            blocked = process.status() in _BLOCKED
        except psutil.Error:
            return ""
        now = time.monotonic()
        waited = min(now - self.clock, 2 * POLL_SECONDS)
        # Time in the queue of a busy machine is not charged. Only Linux tells that from being
        # blocked; elsewhere, a process that gets no processor time at all is charged slowly.
        if psutil.LINUX:
            idle = waited if blocked else 0.0
        else:
            idle = waited / 3 if cpu == self.cpu else 0.0
        # Never more than the time that has passed: Wine gives the grader's time as the worker's.
        charge = min(max(cpu - self.cpu, idle), now - self.clock)
        self.cpu, self.clock = cpu, now
        self.spent += charge
        self.outcome.seconds += charge
        self._read_events()
        if memory > 1.25 * self.job.memory:
            return TOO_BIG
        # A step is not to blame for what was there when it was first seen.
        fullness = 0 if self.step == _START else _fullness(self.job.scratch)
        if fullness > min(self.found.setdefault(self.step, fullness) + 1, limits.SCRATCH_FILLS):
            return FILLED_DISK
        over = self.spent > self.allowed or self.outcome.seconds > limits.FILE_SECONDS
        return TOO_SLOW if over else ""

    def _read_events(self) -> None:
        room = max(limits.WRITTEN_FILE_BYTES - self.events.tell(), 0)
        size = min(os.fstat(self.events.fileno()).st_size, room)
        *lines, self.unread = (self.unread + self.events.read(size)).split(b"\n")
        for line in lines[:200_000]:
            try:
                self._take(json.loads(line))
            except (ValueError, RecursionError):
                continue

    def _take(self, event: Any) -> None:
        outcome = self.outcome
        match event:
            case ["begin", str(step), int() | float() as seconds]:
                self.step, self.allowed, self.spent = step, min(limits.IMPORT_SECONDS, seconds), 0.0
            case ["confined", list(held)] if outcome.isolation is None:
                outcome.isolation = held
            case ["note", str(text)]:
                outcome.notes.append(text[:500])
            case ["undefined", str(name), "syntax-error" | "raises" as kind, str(text)]:
                outcome.undefined[name] = kind, text[:500]
            case ["version", str(name), str(step), str(where), str(alias)]:
                outcome.versions.setdefault(name, {})[step] = Version(where[:200], alias[:80])
            case ["depends", str(name), "installed" | "absent" | "fault" as kind, str(text)]:
                outcome.dependencies.append((name, kind, text[:500]))
            case ["loaded", str(library)] if library in SLOW_LIBRARIES:
                outcome.libraries.add(library)
            case ["observed", str(step), runs]:
                outcome.observed[step] = runs
            case ["done"]:
                outcome.finished = True
