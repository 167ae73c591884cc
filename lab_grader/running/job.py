"""What the grader hands to a confined process.

The process answers with lines of JSON, appended to EVENTS:

    ["confined", protections]     before any student code
    ["begin", step, seconds]      a step that may hang or crash, and its time limit
    ["note", text]
    ["broken", exercise, text]    its `def` has a syntax error
    ["undefined", exercise, text] its `def` failed when run
    ["version", exercise, step, where, alias]
                                  that step observes the function defined, or checked, there
    ["observed", step, runs]
    ["leans", exercise, kind, text]
                                  it uses an "installed" or "absent" package, or met a "fault"
    ["done"]

If a step never ends, the process is killed and started again with that step in `lost`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lab_helpers.checks.model import Exercise

JOB, EVENTS = "job.pickle", "events.jsonl"
OUT_OF_MEMORY, WANTS_LIBRARIES = 87, 88  # exit statuses
HEAVY_LIBRARIES = {"scipy", "autograd"}
# Cell magics whose body is run in the notebook's own namespace. That of `%%timeit` is not.
WRAPPING_MAGICS = {"time", "capture", "prun", "px", "debug"}

Cells = list[tuple[str, str]]  # each a label, such as "Cell 3" or none for a script, and a source


@dataclass
class Job:
    cells: Cells
    cases: dict[str, Sequence[Any]]  # by exercise
    modules: dict[str, Cells] = field(default_factory=dict)  # the student's other files, by path
    data: dict[str, bytes] = field(default_factory=dict)  # those that are not code, by path
    tasks: Sequence[str] = ()  # to observe in place of exercises
    lost: dict[str, str] = field(default_factory=dict)  # step: what went wrong
    observed: set[str] = field(default_factory=set)  # steps that need not be repeated
    scratch: str = ""
    memory: int = 0  # bytes
    without: frozenset[str] = frozenset()  # mechanisms to do without
    labs: dict[str, int] = field(default_factory=dict)  # by exercise
    heavy: bool = False  # it is known to import one of HEAVY_LIBRARIES
    self_test: bool = False  # run known-good code instead of `cells`

    def exercise(self, name: str) -> "Exercise":
        """Loads that exercise's lab alone: loading them all takes as long as loading NumPy."""
        from lab_helpers.checks import lab

        return next(each for each in lab(self.labs[name]).exercises if each.name == name)
