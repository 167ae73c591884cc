"""Observes each version of an answer, at the moment when the file holds it.

A version is a function together with the globals that it uses. It is observed when the student
checks it, before a statement that may change it, and at the end. The grader counts the best.
"""

import time
from collections.abc import Callable, Sequence
from typing import Any

from lab_grader import limits
from lab_grader.running.child.needs import Needs
from lab_grader.running.child.packages import Absent
from lab_grader.running.child.reporter import Reporter
from lab_grader.running.child.statements import Statement
from lab_grader.running.job import Job
from lab_helpers.checks.engine import observe
from lab_helpers.tracing.patience import SECONDS

Function = Callable[..., Any]


class Answer:
    """What a file does about one exercise, as it runs."""

    def __init__(
        self,
        name: str,
        statements: Sequence[Statement],
        namespace: dict[str, Any],
        job: Job,
        reporter: Reporter,
    ) -> None:
        self.name, self.needs = name, Needs(name, statements)
        self._namespace, self._job, self._reporter = namespace, job, reporter
        self.function: Function | None = None
        self._defined_at = ""
        self._seen: list[list[Any]] = []  # each a function, then the values of its globals
        self._seconds = 0.0

    def depends_on(self, statement: Statement) -> bool:
        return self.needs.include(statement)

    def before(self, step: str, statement: Statement) -> None:
        """A statement that it depends on is about to run."""
        if self.function:
            self._observe_early(f"before {step}", self.function, self._defined_at)

    def after(self, step: str, statement: Statement, checked: Sequence[Function]) -> None:
        """`checked` holds what the statement gave to `check` for this exercise."""
        if self.needs.altered_by(statement) or statement.may_bind_anything:
            self._seen.clear()
        value = self._namespace.get(self.name)
        # `from scipy.optimize import brent`, for a comparison, is no new answer.
        displaced = self.function is not None and _is_scipys(value)
        if value is not self.function and _could_answer(value) and not displaced:
            self.function, self._defined_at = value, statement.where
        for number, function in enumerate(filter(_could_answer, checked)):
            if function is self.function:
                self._observe_early(f"in {step} {number}", function, self._defined_at)
            else:
                alias = str(getattr(function, "__name__", "a function"))
                self._observe_early(f"in {step} {number}", function, statement.where, alias)

    def at_the_end(self) -> None:
        if self.function:
            self._observe("at the end", self.function, self._defined_at)

    def _observe_early(self, moment: str, function: Function, where: str, alias: str = "") -> None:
        """Drafts must leave time and room for the last version."""
        lost = [step for step in self._job.lost if step.startswith(f"{self.name} ")]
        affordable = (
            len(lost) < limits.LOST_VERSIONS
            and self._seconds < limits.VERSIONS_SECONDS
            and self._reporter.bytes_written < limits.WRITTEN_FILE_BYTES / 4
        )
        if (affordable or f"{self.name} {moment}" in lost) and not _is_scipys(function):
            self._observe(moment, function, where, alias)

    def _observe(self, moment: str, function: Function, where: str, alias: str = "") -> None:
        state = [function, *(self._namespace.get(name) for name in self.needs.names)]
        if any(all(new is old for new, old in zip(state, seen)) for seen in self._seen):
            return
        self._seen.append(state)
        step = f"{self.name} {moment}"
        self._reporter.send("version", self.name, step, where, alias)
        if step in self._job.lost or step in self._job.observed:
            return
        self._reporter.send("begin", step, SECONDS)
        start = time.process_time()
        observation = observe(self._job.exercise(self.name), function, self._job.cases[self.name])
        self._seconds += time.process_time() - start
        if any(run.raised(MemoryError) for runs in observation for run in runs):
            self._reporter.out_of_memory()
        self._reporter.send("observed", step, [[vars(run) for run in runs] for runs in observation])


def _could_answer(value: Any) -> bool:
    return callable(value) and not isinstance(value, Absent)


def _is_scipys(value: Any) -> bool:
    return str(getattr(value, "__module__", "")).startswith("scipy")
