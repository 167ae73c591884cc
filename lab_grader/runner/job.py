"""What the grader hands to a worker, and how the worker reports back.

The worker appends lines of JSON to EVENTS. Nothing that it reports is trusted.

    ["confined", protections]          before any student code
    ["begin", step, seconds]           a step that may hang or crash, and its time limit
    ["note", text]                     for the student
    ["version", name, step, where, alias]
                                       that step observes the answer defined, or checked, there
    ["observed", step, runs]
    ["undefined", name, mistake, text] its `def` has a syntax error, or failed when it was run
    ["depends", name, kind, text]      on an "installed" or "absent" package, or on a "fault"
    ["loaded", library]                one of SLOW_LIBRARIES
    ["done"]

If a step never ends, the worker is killed, and another starts with that step in `Job.lost`.
"""

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NoReturn

JOB, EVENTS = "job.pickle", "events.jsonl"
STATEMENT = "statement"  # how the name of a step begins, if it runs one
OUT_OF_MEMORY = 87  # an exit status
# Each is loaded with these modules, and only when a file uses it.
SLOW_LIBRARIES = {
    "IPython": ("IPython",),
    "scipy": ("scipy.optimize", "scipy.constants"),
    "autograd": ("autograd",),
    "matplotlib": ("matplotlib.pyplot",),
}
# Cell magics whose body is run in the notebook's own namespace. That of `%%timeit` is not.
WRAPPING_MAGICS = {"time", "capture", "prun", "px", "debug"}

CodeCells = list[
    tuple[str, str]
]  # each a label, such as "Cell 3" or none for a script, and a source

# Bound now, because a submission may patch the modules.
_write, _encode, _exit = os.write, json.JSONEncoder().encode, os._exit


@dataclass
class Job:
    cells: CodeCells
    exercises: dict[str, tuple[int, bytes]] = field(default_factory=dict)  # lab, pickled cases
    tasks: Sequence[str] = ()
    modules: dict[str, CodeCells] = field(default_factory=dict)  # the student's other code, by path
    data: dict[str, bytes] = field(default_factory=dict)  # their files that are not code
    lost: dict[str, str] = field(default_factory=dict)  # by step: what went wrong
    patience: float = 1  # multiplies the time limit of a statement
    scratch: str = ""
    memory: int = 0  # bytes
    without: frozenset[str] = frozenset()  # mechanisms of the sandbox to do without
    self_test: bool = False  # run known-good code instead of `cells`


class Reporter:
    def __init__(self, events: int) -> None:
        self._events, self.bytes_written = events, 0
        self.current_step, self._seconds = "", 0.0

    def send(self, *event: Any) -> None:
        self.bytes_written += _write(self._events, _encode(event).encode("ascii") + b"\n")

    @contextmanager
    def step(self, name: str, seconds: float) -> Iterator[None]:
        """A step inside another is timed apart from it."""
        outer = self.current_step, self._seconds
        self.current_step, self._seconds = name, seconds
        self.send("begin", name, seconds)
        try:
            yield
        finally:
            self.current_step, self._seconds = outer
            if self.current_step:
                self.send("begin", *outer)

    def out_of_memory(self) -> NoReturn:
        """What filled it may still be held, so a new worker starts without this step."""
        _exit(OUT_OF_MEMORY)
