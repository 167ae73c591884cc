"""Watches one process: reads what it reports, and stops it at a limit."""

import contextlib
import json
import os
import time
from dataclasses import dataclass, field
from functools import cache
from typing import Any, BinaryIO, NamedTuple

import psutil

from lab_grader import limits
from lab_grader.running.job import OUT_OF_MEMORY, WANTS_LIBRARIES, Job
from lab_grader.running.launching import Child, Launcher

POLL_SECONDS = 0.1
TOO_SLOW = "did not finish in time"
TOO_BIG = "ran out of memory"
FILLED_DISK = "wrote too much to disk"
CRASHED = "crashed or ended Python"
TOO_LIGHT = "needs the heavy libraries"
_BLOCKED = (psutil.STATUS_SLEEPING, psutil.STATUS_STOPPED)


class Version(NamedTuple):
    where: str
    alias: str  # its own name, if it was checked as the exercise


@dataclass
class Outcome:
    """What a file's processes reported, checked for its form but not yet for its truth."""

    isolation: list[str] | None = None
    notes: list[str] = field(default_factory=list)
    undefined: dict[str, tuple[str, str]] = field(default_factory=dict)  # exercise: (event, text)
    versions: dict[str, dict[str, Version]] = field(default_factory=dict)  # by exercise and step
    leans: dict[tuple[str, str, str], None] = field(default_factory=dict)  # in order, each once
    observed: dict[str, Any] = field(default_factory=dict)  # by step
    lost: dict[str, str] = field(default_factory=dict)
    finished: bool = False
    seconds: float = 0.0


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


class Watch:
    def __init__(self, child: Child, job: Job, events: BinaryIO, outcome: Outcome) -> None:
        self.child, self.job, self.events, self.outcome = child, job, events, outcome
        self.step, self.allowed, self.spent = "start", limits.FILE_SECONDS, 0.0
        self.unread = b""
        self.found: dict[str, float] = {}
        self.cpu, self.clock = 0.0, time.monotonic()

    def until_it_ends(self, launcher: Launcher) -> str:
        """What to blame on the current step, if the process did not finish."""
        while (status := self.child.wait(POLL_SECONDS)) is None:
            cause = self._over_a_limit()
            if cause or launcher.stopping.is_set():
                self.child.kill()
                self.child.wait(None)
                return cause
        self._read_events()
        if status == WANTS_LIBRARIES and not self.job.heavy:
            return TOO_LIGHT
        return TOO_BIG if status == OUT_OF_MEMORY else CRASHED

    def _over_a_limit(self) -> str:
        try:
            process = psutil.Process(self.child.pid)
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
        # Never more than the time that has passed: Wine gives the grader's time as the child's.
        charge = min(max(cpu - self.cpu, idle), now - self.clock)
        self.cpu, self.clock = cpu, now
        self.spent += charge
        self.outcome.seconds += charge
        self._read_events()
        if memory > 1.25 * self.job.memory:
            return TOO_BIG
        # A step is not to blame for what was there when it was first seen.
        fullness = _fullness(self.job.scratch)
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
            case ["broken" | "undefined" as kind, str(name), str(text)]:
                outcome.undefined[name] = kind, text[:500]
            case ["version", str(name), str(step), str(where), str(alias)]:
                outcome.versions.setdefault(name, {})[step] = Version(where[:200], alias[:80])
            case ["leans", str(name), "installed" | "absent" | "fault" as kind, str(text)]:
                outcome.leans[name, kind, text[:500]] = None
            case ["observed", str(step), runs]:
                outcome.observed[step] = runs
            case ["done"]:
                outcome.finished = True
