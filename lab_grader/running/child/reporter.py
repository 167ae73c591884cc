"""How the confined process tells the grader what happens. `job.py` lists the events."""

import json
import os
from typing import Any, NoReturn

from lab_grader.running.job import OUT_OF_MEMORY

# Bound now, because a submission may patch the modules.
_write, _encode, _exit = os.write, json.JSONEncoder().encode, os._exit


class Reporter:
    def __init__(self, events: int) -> None:
        self._events, self.bytes_written = events, 0

    def send(self, *event: Any) -> None:
        self.bytes_written += _write(self._events, _encode(event).encode("ascii") + b"\n")

    def out_of_memory(self) -> NoReturn:
        """What filled it may still be held, so the grader starts afresh without this step."""
        _exit(OUT_OF_MEMORY)
