"""`check_task`, as a student calls it in a notebook."""

import os
import sys

from IPython.display import display

from lab_helpers.display.card import box_html, message_html
from lab_helpers.display.style import GREEN, GREY, ORANGE
from lab_helpers.tasks import all_tasks
from lab_helpers.tasks.cells import history, watch_cells, watch_figures
from lab_helpers.tasks.judging import judge
from lab_helpers.tasks.model import Task, Verdict
from lab_helpers.tasks.observing import observe

_HEADLINES = {
    "passed": ("Right.", GREEN),
    "failed": ("Not there yet.", ORANGE),
    "missing": ("Waiting for your answer.", GREY),
}

# On import, which is in a lab's first cell, so that nothing is missed.
watch_figures()
watch_cells()


class _Card(Verdict):
    def __repr__(self) -> str:
        return f"{_HEADLINES[self.status][0]} {self.message}"

    def _repr_html_(self) -> str:
        headline, colour = _HEADLINES[self.status]
        return box_html(f"<b>{headline}</b> {message_html(self.message)}", colour)


def check_task(name: str) -> None:
    """Look at the variables and the plot that the task `name` asks for, and say how they are."""
    if not isinstance(name, str) or name not in all_tasks():
        raise ValueError(
            f"There is no task called {name!r}. Leave this line as the lab gave it; if you did, "
            "this lab needs a newer version of lab_helpers."
        )
    task, caller = all_tasks()[name], sys._getframe(1)
    variables = {**caller.f_globals, **caller.f_locals}
    history.update(caller.f_globals)  # the work may be in this very cell
    card = _Card(**vars(_left_over(task) or judge(task, observe(task, variables))))
    if os.environ.get("LABS_STRICT") and card.status != "passed":
        raise AssertionError(f"{name}: {card!r}")
    display(card)


def _left_over(task: Task) -> Verdict | None:
    for value in task.values:
        if why := history.stale.get(value.name):
            message = (
                f"`{value.name}` is left over from an earlier run: the cell that set it {why}."
            )
            return Verdict("failed", message)
    return None
