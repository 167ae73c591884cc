"""Observes the answers while the file runs. The grader counts the best version of each.

An exercise is observed when its function is defined, when anything that the function can reach
has changed, when the student checks it, and at the end. A task is observed when the student checks
it, and at the end.
"""

import gc
import itertools
import operator
import pickle
import time
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cache, partial
from types import CellType, CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

from lab_grader import limits
from lab_grader.runner.job import Job, Reporter
from lab_grader.runner.own_files import own_files
from lab_grader.runner.shell import MAIN, get_ipython
from lab_grader.runner.stubs import Imports, Missing
from lab_helpers.checks import lab
from lab_helpers.checks.engine import Function, Observation, observe_and_judge
from lab_helpers.tracing.dependencies import is_everywhere, modules_reached
from lab_helpers.tracing.patience import SECONDS

_MOST_OBJECTS = 500  # that are watched for a change


class ObservedExercise:
    def __init__(self, name: str, job: Job, reporter: Reporter, imports: Imports) -> None:
        self.name, self._job, self._reporter, self._imports = name, job, reporter, imports
        number, cases = job.exercises[name]
        self._exercise = next(each for each in lab(number).exercises if each.name == name)
        self._cases = pickle.loads(cases)  # written by the grader itself
        self.passed = False
        self.lacks_a_name = False  # it has raised NameError
        self._function: Function | None = None
        self._defined_at = ""
        self._last_seen: list[Any] = []  # what the latest version could reach
        self._is_fresh = False  # no statement has ended since that was observed
        self._hung = False
        self._requests: Counter[str] = Counter()  # by statement
        self._seconds = 0.0
        self._reported: list[tuple[str, Observation]] = []

    def after_statement(self, step: str, where: str) -> None:
        self._is_fresh = self._hung  # a version that hung is tried again only if it has changed
        if not self._follow_definition(step, where) and self._function and not self.passed:
            # These come often, and must leave time for the versions that the student wrote.
            has_time = self._seconds < limits.VERSIONS_SECONDS / 2
            if has_time and self._has_changed(self._function):
                self._observe_draft(step, self._function)

    def on_check(self, step: str, where: str, function: Any) -> None:
        self._follow_definition(step, where)
        if self.passed or not _could_answer(function) or self._is_known(function):
            return
        if function is not self._function:
            alias = str(getattr(function, "__name__", "a function"))
            self._observe_draft(step, function, where, alias)
        elif self._function:
            self._observe_draft(step, self._function)

    def at_the_end(self) -> None:
        if self._function and not self.passed and not self._is_known(self._function):
            self._observe(f"{self.name} at the end", self._function, self._defined_at, "")

    def uses(self, name: str) -> bool:
        """Whether its code, or that of a function that it can reach, has this name in it."""
        functions = (each for each in self._last_seen if isinstance(each, FunctionType))
        return name == self.name or any(name in _names_in(each.__code__) for each in functions)

    def _follow_definition(self, step: str, where: str) -> bool:
        """Observe the function under the exercise's name, if it is a new one."""
        earlier, function = self._function, vars(MAIN).get(self.name, ...)
        if function is earlier or not _could_answer(function):
            return False
        is_imported = earlier or getattr(function, "__name__", "") == self.name
        if is_imported and _is_scipys(function):  # for a comparison
            return False
        self._function, self._defined_at = function, where
        if self._observe_draft(step, function) == "missing" and earlier:
            # A blank from the handout, left below their work, which another answer may call.
            self._function = vars(MAIN)[self.name] = earlier
        return True

    def _has_changed(self, function: Function) -> bool:
        now = _reachable(function)
        return len(now) != len(self._last_seen) or any(map(operator.is_not, now, self._last_seen))

    def _is_known(self, function: Function) -> bool:
        return self._is_fresh and not self._has_changed(function)

    def _observe_draft(
        self, statement: str, function: Function, where: str = "", alias: str = ""
    ) -> str:
        """Drafts must leave time and room for the last version."""
        self._requests[statement] += 1
        step = f"{self.name} {self._requests[statement]} in {statement}"
        lost = [each for each in self._job.lost if each.startswith(f"{self.name} ")]
        is_affordable = (
            len(lost) < limits.LOST_VERSIONS
            and self._seconds < limits.VERSIONS_SECONDS
            and self._reporter.bytes_written < limits.WRITTEN_FILE_BYTES / 4
        )
        if _is_scipys(function) or not (is_affordable or step in lost):
            return ""
        return self._observe(step, function, where or self._defined_at, alias)

    def _observe(self, step: str, function: Function, where: str, alias: str) -> str:
        """Report what the function does. Returns the status that it seems to have."""
        self._is_fresh, self._hung = True, step in self._job.lost
        if self._hung:
            self._reporter.send("version", self.name, step, where, alias)
            self._last_seen = _reachable(function)
            return ""
        start, tries = time.process_time(), []

        def fails_to_import() -> bool:
            tries.append(observe_and_judge(self._exercise, function, self._cases))
            return _raised(tries[-1][0], ImportError)

        with self._reporter.step(step, SECONDS):
            stubbed = self._imports.stubbing_what_is_missing(fails_to_import)
            observation, verdict = tries[-1]
            if _raised(observation, MemoryError):
                self._reporter.out_of_memory()
            self._last_seen = _reachable(function)
            self._report(step, where, alias, observation)
            self._report_packages(stubbed)
        self._seconds += time.process_time() - start
        self.lacks_a_name = _raised(observation, NameError)
        self.passed |= bool(verdict and verdict.passed)
        return verdict.status if verdict else ""

    def _report(self, step: str, where: str, alias: str, observation: Observation) -> None:
        if (where, observation) not in self._reported:  # or the grader would judge it twice
            self._reported.append((where, observation))
            self._reporter.send("version", self.name, step, where, alias)
            runs = [[vars(run) for run in on_a_case] for on_a_case in observation]
            self._reporter.send("observed", step, runs)

    def _report_packages(self, stubbed: list[str]) -> None:
        absent = {each.missing_package for each in self._last_seen if isinstance(each, Missing)}
        installed = {each.partition(".")[0] for each in modules_reached(self._last_seen[0])}
        installed -= {"", "__main__", "lab_grader", *absent, *stubbed}
        for kind, packages in (("absent", absent.union(stubbed)), ("installed", installed)):
            for package in sorted(packages):
                if not (is_everywhere(package) or own_files.holds(package)):
                    self._reporter.send("depends", self.name, kind, package)


class ObservedTask:
    def __init__(self, name: str, job: Job, reporter: Reporter) -> None:
        self.name, self._job, self._reporter = name, job, reporter
        self.passed = False

    def observe(self, statement: str, variables: Mapping[str, Any]) -> None:
        from lab_helpers.tasks import all_tasks, judging, observing  # few jobs have tasks

        step = f"{self.name} in {statement}"
        if self.passed or step in self._job.lost:
            return
        with self._reporter.step(step, limits.TASK_SECONDS):
            task = all_tasks()[self.name]
            seen = observing.observe(task, variables)
            self._reporter.send("version", self.name, step, "", "")
            self._reporter.send("observed", step, seen)
            self.passed = judging.judge(task, seen).status == "passed"


def _reachable(function: Function) -> list[Any]:
    """The function, and the nearest of the objects that it can reach outside the libraries."""
    found, seen = [function], set()
    for value in found:
        if id(value) not in seen and len(found) < _MOST_OBJECTS:
            seen.add(id(value))
            found += itertools.islice(_parts_of(value), _MOST_OBJECTS)
    return found


def _parts_of(value: Any) -> Iterable[Any]:
    kind = type(value)
    if kind is FunctionType:
        parts = [value.__closure__, value.__defaults__, vars(value)]
        if value.__globals__.get("get_ipython") is get_ipython:  # the student's
            parts += [value.__globals__.get(name) for name in _names_in(value.__code__)]
        return parts
    if kind in (dict, list, tuple, set, CellType, MethodType, partial, SimpleNamespace):
        return gc.get_referents(value)
    if kind is ModuleType:
        return vars(value).values() if own_files.holds(value.__name__) else ()
    if (value if kind is type else kind).__module__ == "__main__":
        return [kind, *getattr(value, "__dict__", {}).values()]
    return ()


@cache
def _names_in(code: CodeType) -> list[str]:
    inner = (each for each in code.co_consts if isinstance(each, CodeType))
    return [*code.co_names, *(name for each in inner for name in _names_in(each))]


def _raised(observation: Observation, kind: type[BaseException]) -> bool:
    return any(run.raised(kind) for runs in observation for run in runs)


def _could_answer(value: Any) -> bool:
    return callable(value) and not isinstance(value, Missing)


def _is_scipys(value: Any) -> bool:
    return str(getattr(value, "__module__", "")).startswith("scipy")
