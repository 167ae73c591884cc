"""Runs one file statement by statement, while its answers are observed."""

import os
import re
import sys
from collections.abc import Sequence
from types import ModuleType
from typing import Any

from lab_grader import limits
from lab_grader.running.child import standins
from lab_grader.running.child.answers import Answer
from lab_grader.running.child.comparisons import comparisons
from lab_grader.running.child.own_files import OwnFiles
from lab_grader.running.child.packages import Packages
from lab_grader.running.child.reporter import Reporter
from lab_grader.running.child.splitting import split
from lab_grader.running.child.statements import Statement
from lab_grader.running.job import Cells, Job
from lab_helpers.tracing import error_text
from lab_helpers.tracing.inert import Inert


class Execution:
    def __init__(self, job: Job, events: int) -> None:
        self.job, self.reporter = job, Reporter(events)
        self.report = self.reporter.send
        sys.modules["__main__"] = module = ModuleType("__main__")
        self.namespace: dict[str, Any] = vars(module)
        self.namespace["__file__"] = os.path.abspath("submission.py")
        self.files = OwnFiles(job.modules, self._run_helper)
        self.packages = Packages(self.files.holds)
        self.answers: Sequence[Answer] = []
        self.failed: dict[Statement, str] = {}  # with what went wrong
        self.helper_faults: list[str] = []  # of the statement that is running

    def run(self) -> None:
        self.files.install(self.job.data)
        self.packages.install()
        standins.Shell.files = self.files
        statements = self._parsed()
        self.answers = self._answers(statements)
        hurried = sum(step.startswith("run") for step in self.job.lost) >= limits.LOST_STATEMENTS
        if hurried:
            self.report("note", "After that much trouble, only what the answers need was run.")
        for statement in self._without_comparisons(statements):
            if statement.error:
                self._report_broken(statement)
            elif self._users(statement) or statement.is_import:
                seconds = limits.IMPORT_SECONDS if statement.is_import else limits.NEEDED_SECONDS
                self._run(statement, seconds)
            elif not hurried or f"run {statement.number}" in self.job.lost:
                self._run(statement, limits.STATEMENT_SECONDS)
        self._retry()
        for answer in self.answers:
            answer.at_the_end()
            self._report_packages([answer])
        self._report_failures()
        self.report("done")

    def _parsed(self) -> list[Statement]:
        statements = []
        for index, (label, source) in enumerate(self.job.cells):
            if cause := self.job.lost.get(f"parse {index}"):
                self.report("note", f"{label or 'The file'} could not be parsed: that {cause}.")
                continue
            self.report("begin", f"parse {index}", limits.IMPORT_SECONDS)
            for place, statement in enumerate(split(label, source)):
                statement.number = f"{index}.{place}"
                statements.append(statement)
        return statements

    def _answers(self, statements: Sequence[Statement]) -> Sequence[Answer]:
        around = statements, self.namespace, self.job, self.reporter
        if not self.job.tasks:
            return [Answer(name, *around) for name in self.job.cases]
        from lab_grader.running.child.task_answers import TaskAnswer

        return [TaskAnswer(name, *around) for name in self.job.tasks]

    def _without_comparisons(self, statements: list[Statement]) -> list[Statement]:
        if self.job.modules or self.job.tasks:  # either may use any name
            return statements
        needed = set().union(*(answer.needs.names for answer in self.answers))
        spare = comparisons(statements, needed)
        if any(self._users(each) or "check" in each.mentions for each in spare):
            return statements
        return [each for each in statements if each not in spare]

    def _users(self, statement: Statement) -> list[Answer]:
        return [answer for answer in self.answers if answer.depends_on(statement)]

    def _run(self, statement: Statement, seconds: float, attempt: str = "") -> None:
        if any(each.function and each.name == statement.placeholder_for for each in self.answers):
            return
        step, users = f"run {statement.number}{attempt}", self._users(statement)
        for answer in users:
            answer.before(step, statement)
            self._report_packages([answer])
        trouble = self.job.lost.get(step)
        if not trouble:
            self.report("begin", step, seconds)
            self.packages.stood_in_for = ""
            trouble = self._execute(statement, self.namespace)
            if not trouble and (package := self.packages.stood_in_for):
                trouble = f"failed (`{package}` is neither installed here nor handed in)"
        if trouble:
            self.failed[statement] = trouble
        else:
            self.failed.pop(statement, None)
        self._report_packages(users)
        while self.helper_faults:
            self._report_fault(self.helper_faults.pop(0), users)
        checked, standins.checked[:] = standins.checked[:], []
        for answer in self.answers:
            answer.after(step, statement, [each for name, each in checked if name == answer.name])
            self._report_packages([answer])

    def _retry(self) -> None:
        """Cells can be run in any order, so what an answer needs may have come further down."""
        for attempt in range(limits.RETRIES):
            waiting = [
                statement
                for statement, trouble in self.failed.items()
                if trouble.startswith("failed") and self._users(statement)
            ]
            for statement in waiting:
                self._run(statement, limits.NEEDED_SECONDS, f" again {attempt}")
                if statement not in self.failed:
                    self.report("note", f"{statement.quoted} had to wait for the code below it.")
            if all(statement in self.failed for statement in waiting):
                return

    def _run_helper(self, name: str, cells: Cells, namespace: dict[str, Any]) -> None:
        for label, source in cells:
            place = f"{name}, {label.lower()}" if label else name
            for statement in split(label, source, namespace["__name__"] == "__main__", place):
                if trouble := statement.error or self._execute(statement, namespace):
                    self.helper_faults.append(f"{statement.quoted} {trouble}")

    def _execute(self, statement: Statement, namespace: dict[str, Any]) -> str:
        try:
            exec(statement.code or "", namespace)
        except MemoryError:
            self.reporter.out_of_memory()
        except SystemExit:
            return "tried to exit Python"
        except EOFError:
            return "asked for input"
        except BaseException as error:
            if isinstance(error, ImportError) and error.path:  # a folder of the grader's
                error = ImportError(str(error).partition(" (")[0])
            cause = ": ".join(filter(None, (type(error).__name__, error_text(error))))
            return f"failed ({cause.replace(self.job.scratch, '.')})"
        return ""

    def _report_packages(self, users: Sequence[Answer]) -> None:
        """Put the latest imports down to `users`."""
        for package, present in self.packages.newly_imported().items():
            for answer in users:
                self.report("leans", answer.name, "installed" if present else "absent", package)

    def _report_broken(self, statement: Statement) -> None:
        fault = f"{statement.quoted} {statement.error}"
        self._report_fault(fault, self._users(statement))
        if statement.defines in self.job.cases:
            self.report("broken", statement.defines, f"{fault}.")

    def _report_failures(self) -> None:
        for statement, trouble in self.failed.items():
            fault, users = f"{statement.quoted} {trouble}", self._users(statement)
            if users or not self._may_work_in_a_notebook(statement, trouble):
                self._report_fault(fault, users)
            if (name := getattr(statement.node, "name", None)) in self.job.cases:
                self.report("undefined", name, f"{fault}.")

    def _may_work_in_a_notebook(self, statement: Statement, trouble: str) -> bool:
        """It met a stand-in for a plot or a card, or a name that is defined further down."""
        unknown = re.search(r"NameError: name '(\w+)'", trouble)
        if unknown and unknown[1] in self.namespace:
            return True
        return any(isinstance(self.namespace.get(name), Inert) for name in statement.reads)

    def _report_fault(self, fault: str, users: Sequence[Answer]) -> None:
        self.report("note", f"{fault}; the rest was run.")
        for answer in users:
            self.report("leans", answer.name, "fault", fault)
