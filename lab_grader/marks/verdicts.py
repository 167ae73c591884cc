"""Gets the verdict on one file: its exercises and its tasks, each in the better order of cells."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from lab_grader.marks.absences import explain_absences
from lab_grader.marks.judging import Verdict, merit, verdict_of
from lab_grader.marks.programs import Program
from lab_grader.marks.task_results import add_tasks, tasks_in
from lab_grader.marks.verdict_cache import VerdictCache
from lab_grader.running.job import Cells, Job
from lab_grader.running.launching import Launcher
from lab_grader.running.supervising import self_test, supervise
from lab_helpers.checks import graded_labs
from lab_helpers.checks.engine import draw_cases


@dataclass
class Marker:
    """Marks files on every exercise that they define, and keeps verdicts in `store` if given."""

    launcher: Launcher
    seed: int
    store: Path | None = None
    tasks: Sequence[str] = ()  # those that carry points

    def __post_init__(self) -> None:
        self._cache = VerdictCache(self.store) if self.store else None

    def isolation(self) -> list[str]:
        return self_test(self.launcher).result()

    def mark(self, program: Program) -> Verdict:
        names = [name for name in _graded_names() if name in program.code]
        verdict = self._in_the_better_order(program, names)
        explain_absences(program, _graded_names(), verdict)
        if verdict.finished and (tasks := tasks_in(program, self.tasks)):
            # Apart from the exercises, since a task needs every statement and real plots.
            add_tasks(verdict, self._in_the_better_order(program, list(tasks)), tasks)
        return verdict

    def _in_the_better_order(self, program: Program, names: list[str]) -> Verdict:
        """From the top down; then, for what did not pass, as the student's kernel ran the cells."""
        verdict = self._verdict(program, program.cells, names)
        again = [name for name, result in verdict.results.items() if not result.passed]
        if again and verdict.finished and program.cells_as_run != program.cells:
            other = self._verdict(program, program.cells_as_run, again)
            for name, result in other.results.items():
                if merit(result) > merit(verdict.results[name]) and result.score:
                    verdict.results[name], verdict.leans[name] = result, other.leans.get(name, {})
                    verdict.notes.append(
                        f"`{name}` counted with the cells in the order that they were last run. "
                        "From the top down it does worse."
                    )
        return verdict

    def _verdict(self, program: Program, cells: Cells, names: list[str]) -> Verdict:
        def run() -> Verdict:
            tasks = [name for name in names if name in self.tasks]
            cases = {name: draw_cases(name, self.seed) for name in names if name not in tasks}
            job = Job(cells, cases, program.modules, program.data, tasks=tasks)
            return verdict_of(job, supervise(self.launcher, job))

        data = [(path, hashlib.sha256(each).hexdigest()) for path, each in program.data.items()]
        inputs = self.seed, sorted(self.launcher.without), names, cells, program.modules, data
        return self._cache.verdict(inputs, run) if self._cache else run()


@cache
def _graded_names() -> list[str]:
    return [exercise.name for lab in graded_labs().values() for exercise in lab.exercises]
