"""Observes the tasks that carry points: at each `check_task`, and at the end of the file."""

import sys
from collections.abc import Sequence
from functools import cache
from typing import Any

from lab_grader import limits
from lab_grader.running.child import standins
from lab_grader.running.child.answers import Answer
from lab_grader.running.child.statements import Statement
from lab_helpers.tasks import all_tasks
from lab_helpers.tasks.cells import watch_figures
from lab_helpers.tasks.observing import observe


class TaskAnswer(Answer):
    def __init__(self, name: str, *around: Any) -> None:
        super().__init__(name, *around)
        self._task, self._cell = all_tasks()[name], ""
        if self._task.draws:
            self._reporter.send("begin", "matplotlib", limits.IMPORT_SECONDS)
            _draw_for_real()

    def depends_on(self, statement: Statement) -> bool:
        return True

    def before(self, step: str, statement: Statement) -> None:
        cell = statement.number.partition(".")[0]
        if self._task.draws and cell != self._cell:  # as a notebook does
            sys.modules["matplotlib.pyplot"].close("all")
        self._cell = cell

    def after(self, step: str, statement: Statement, checked: Sequence[Any]) -> None:
        if checked:
            self._observe_task(f"in {step}")

    def at_the_end(self) -> None:
        self._observe_task("at the end")

    def _observe_task(self, moment: str) -> None:
        step = f"{self.name} {moment}"
        if step not in self._job.lost and step not in self._job.observed:
            self._reporter.send("version", self.name, step, "", "")
            self._reporter.send("begin", step, limits.NEEDED_SECONDS)
            self._reporter.send("observed", step, observe(self._task, self._namespace))


@cache
def _draw_for_real() -> None:
    standins.withdraw(
        "matplotlib.", "mpl_toolkits.", "pylab.", "pandas.plotting._matplotlib.", "IPython."
    )
    import matplotlib

    matplotlib.use("agg")
    from matplotlib import pyplot

    watch_figures()
    pyplot.figure()  # loads the backend, before it can mistake a stand-in for IPython
    pyplot.close()
    standins.restore("IPython.")
    vars(pyplot).update(show=lambda *_, **__: pyplot.close("all"), pause=lambda _: None)
