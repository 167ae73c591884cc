"""Runs one file a statement at a time, until it ends or all its answers have passed."""

import builtins
import itertools
import os
import re
import sys
from collections.abc import Iterator
from typing import Any

import lab_helpers
from lab_grader import limits
from lab_grader.runner import stubs
from lab_grader.runner.cells import Statement, statements
from lab_grader.runner.job import STATEMENT, CodeCells, Job, Reporter
from lab_grader.runner.observe import ObservedExercise, ObservedTask
from lab_grader.runner.own_files import own_files
from lab_grader.runner.shell import MAIN, get_ipython, remember_output
from lab_grader.runner.stubs import Imports
from lab_helpers.tracing import error_text
from lab_helpers.tracing.dependencies import is_everywhere
from lab_helpers.tracing.inert import INERT

_RAISED = "failed"  # how the trouble begins, if the statement raised an error


class Execution:
    def __init__(self, job: Job, reporter: Reporter) -> None:
        """Loads the checks, before the submission can patch anything."""
        self._job, self._reporter, self._imports = job, reporter, Imports(reporter)
        self._exercises = [
            ObservedExercise(name, job, reporter, self._imports) for name in job.exercises
        ]
        self._tasks = [ObservedTask(name, job, reporter) for name in job.tasks]
        self._failures: dict[Statement, str] = {}  # with what went wrong
        self._to_retry: dict[Statement, str] = {}  # with its step
        self._lost_statements = 0
        self._step = self._where = ""  # of the statement that is running
        self._value: Any = None  # of the last one, if it was an expression

    def run(self) -> None:
        self._set_up()
        answers: list[ObservedExercise | ObservedTask] = [*self._exercises, *self._tasks]
        retries = self._retries() if answers else ()
        for step, statement in itertools.chain(self._from_the_top(), retries):
            self._run(step, statement)
            if answers and all(answer.passed for answer in answers):
                break
        for exercise in self._exercises:
            exercise.at_the_end()
        for task in self._tasks:
            task.observe("the end", vars(MAIN))
        self._report_failures()

    def _set_up(self) -> None:
        sys.modules["__main__"] = MAIN
        vars(MAIN).update(__file__=os.path.abspath("submission.py"), get_ipython=get_ipython)
        own_files.install(self._job.modules, self._job.data, self._run_helper)
        stubs.install(real_plots=bool(self._tasks))
        checks = {"check": self._check, "check_task": self._check_task}
        vars(lab_helpers).update(checks)
        vars(builtins).update(checks, __import__=self._imports)
        if self._tasks:
            stubs.load_library("matplotlib")
            from matplotlib import pyplot

            from lab_helpers.tasks.cells import watch_figures

            watch_figures()
            vars(pyplot).update(show=lambda *_, **__: pyplot.close("all"), pause=lambda _: None)
            self._imports.start("IPython")  # widgets need a shell

    def _from_the_top(self) -> Iterator[tuple[str, Statement]]:
        for label, source in self._job.cells:
            if cause := self._job.lost.get(f"parsing {label}"):
                self._reporter.send(
                    "note", f"{label or 'The file'} could not be parsed: that {cause}."
                )
                continue
            with self._reporter.step(f"parsing {label}", limits.IMPORT_SECONDS):
                found = list(statements(label, source))
            yield from ((f"{STATEMENT} {n} of {label}", each) for n, each in enumerate(found))
            remember_output(self._value if found else None)
            if self._tasks:
                sys.modules["matplotlib.pyplot"].close("all")  # as a notebook does

    def _retries(self) -> Iterator[tuple[str, Statement]]:
        """Cells can be run in any order, so what a statement needed may have come further down."""
        for _ in range(limits.RETRIES):
            waiting, self._to_retry = self._to_retry, {}
            for statement, step in waiting.items():
                yield f"{step}, again", statement
            if len(self._to_retry) == len(waiting):
                return

    def _run(self, step: str, statement: Statement) -> None:
        self._step, self._where, self._value = step, statement.where, None
        trouble = statement.error or self._job.lost.get(step, "")
        if step in self._job.lost:
            self._lost_statements += 1
        elif not trouble:
            is_hurried = self._lost_statements >= limits.LOST_STATEMENTS
            seconds = limits.HURRIED_SECONDS if is_hurried else limits.STATEMENT_SECONDS
            with self._reporter.step(step, seconds * self._job.patience):
                trouble = self._execute(statement, vars(MAIN))
        if self._failures.pop(statement, "") and not trouble and statement.defines:
            self._reporter.send("note", f"{statement.quoted} had to wait for the code below it.")
        if trouble:
            self._failures[statement] = trouble
        if trouble.startswith(_RAISED):
            self._to_retry[statement] = step
        for exercise in self._exercises:
            exercise.after_statement(step, statement.where)

    def _run_helper(self, name: str, cells: CodeCells, namespace: dict[str, Any]) -> None:
        """A helper, too, keeps whatever its other statements define."""
        namespace.setdefault("get_ipython", get_ipython)
        for label, source in cells:
            for statement in statements(f"{name}, {label.lower()}" if label else name, source):
                if trouble := statement.error or self._execute(statement, namespace):
                    self._failures[statement] = trouble

    def _execute(self, statement: Statement, namespace: dict[str, Any]) -> str:
        """Returns what went wrong, or nothing."""
        errors: list[BaseException | None] = []

        def fails_to_import() -> bool:
            try:
                self._value = eval(statement.code or "None", namespace)
                errors.append(None)
            except BaseException as error:
                errors.append(error)
            return isinstance(errors[-1], ImportError)

        stubbed = self._imports.stubbing_what_is_missing(fails_to_import)
        absent = [package for package in stubbed if not is_everywhere(package)]
        for task, package in itertools.product(self._tasks, absent):
            self._reporter.send("depends", task.name, "absent", package)
        match errors[-1]:
            case None if absent:
                return f"{_RAISED} (`{absent[0]}` is neither installed here nor handed in)"
            case None:
                return ""
            case MemoryError():
                self._reporter.out_of_memory()
            case SystemExit():
                return "tried to exit Python"
            case EOFError():
                return "asked for input"
        error = errors[-1]
        if isinstance(error, ImportError) and error.path:  # a folder of the grader's
            error = ImportError(str(error).partition(" (")[0])
        cause = ": ".join(filter(None, (type(error).__name__, error_text(error))))
        return f"{_RAISED} ({cause.replace(self._job.scratch, '.')})"

    def _check(self, function: Any, name: Any = None, *_: Any, **__: Any) -> Any:
        for exercise in self._exercises:
            is_under_its_name = not name and function is vars(MAIN).get(exercise.name)
            if is_under_its_name or exercise.name == (name or getattr(function, "__name__", "")):
                exercise.on_check(self._step, self._where, function)
        return INERT

    def _check_task(self, name: Any) -> None:
        caller = sys._getframe(1)
        for task in self._tasks:
            if task.name == name:
                task.observe(self._step, {**caller.f_globals, **caller.f_locals})

    def _report_failures(self) -> None:
        for statement, trouble in self._failures.items():
            fault = f"{statement.quoted} {trouble}"
            if not _may_work_in_a_notebook(statement, trouble):
                self._reporter.send("note", f"{fault}; the rest was run.")
            for exercise in self._exercises:
                if statement.defines == exercise.name:
                    mistake = "syntax-error" if statement.error else "raises"
                    self._reporter.send("undefined", exercise.name, mistake, f"{fault}.")
                may_hold_the_name = exercise.lacks_a_name and "NameError" not in trouble
                if exercise.uses(statement.defines) or may_hold_the_name:
                    self._reporter.send("depends", exercise.name, "fault", fault)


def _may_work_in_a_notebook(statement: Statement, trouble: str) -> bool:
    """It met a stub for a plot or a card, or a name that is defined further down."""
    unknown = re.search(r"NameError: name '(\w+)'", trouble)
    if unknown and unknown[1] in vars(MAIN):
        return True
    names = statement.code.co_names if statement.code else ()
    return any(vars(MAIN).get(name) is INERT for name in names)
