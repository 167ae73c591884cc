"""What the notebook's cells have made, so that a task is not judged on what an old run left behind.

Running a cell again, or deleting it, takes back its figures and the variables that it set.
"""

import ast
import builtins
from collections import deque
from dataclasses import dataclass, field
from typing import Any

FIGURES_KEPT = 12


@dataclass
class CellRun:
    cell: Any  # the front end's id for the cell, if it sends one
    source: str = ""
    before: dict[str, Any] = field(default_factory=dict)  # the variables, as the run began


class History:
    def __init__(self) -> None:
        self.figures: deque[tuple[Any, Any]] = deque(maxlen=FIGURES_KEPT)  # each with its cell
        self.set_by: dict[str, Any] = {}  # the cell that last set each variable
        self.stale: dict[str, str] = {}  # why a variable is left over from an earlier run
        self.running = CellRun(None)

    def begin(self, run: CellRun, deleted_cells: list[Any]) -> None:
        self.running = run
        for cell in filter(None, (run.cell, *deleted_cells)):
            kept = [(figure, drawn_by) for figure, drawn_by in self.figures if drawn_by != cell]
            self.figures = deque(kept, FIGURES_KEPT)
            why = "no longer sets it" if cell == run.cell else "has been deleted"
            self.stale |= {name: why for name, set_by in self.set_by.items() if set_by == cell}

    def update(self, variables: dict[str, Any], raised: bool = False) -> None:
        """Note the variables that the running cell has set."""
        run = self.running
        names = {
            name for name, value in variables.items() if run.before.get(name, run) is not value
        }
        if raised:
            for name in self.stale:
                if self.set_by[name] == run.cell:
                    self.stale[name] = "stopped with an error"
        else:
            names |= _assigned_names(run.source)  # `n = 28` gives the very same object again
        for name in names:
            self.set_by[name] = run.cell
            self.stale.pop(name, None)


history = History()


def watch_figures() -> None:
    """Keep the figures that pyplot makes: a notebook closes each before its check can run."""
    from matplotlib import pyplot

    make = pyplot.new_figure_manager
    if make.__module__ == __name__:
        return

    def make_and_keep(*args: Any, **kwargs: Any) -> Any:
        manager = make(*args, **kwargs)
        history.figures.append((manager.canvas.figure, history.running.cell))
        return manager

    pyplot.new_figure_manager = make_and_keep


def watch_cells() -> None:
    """Follow the cells that IPython runs, if this is IPython."""
    shell = vars(builtins).get("get_ipython", lambda: None)()
    if not hasattr(shell, "events"):
        return

    def before(info: Any) -> None:
        sent = getattr(shell, "parent_header", {}).get("metadata", {})
        cell = sent.get("cellId") or sent.get("colab", {}).get("cell_id")
        run = CellRun(cell, shell.transform_cell(info.raw_cell), dict(shell.user_ns))
        history.begin(run, sent.get("deletedCells", []))

    def after(result: Any) -> None:
        history.update(shell.user_ns, raised=bool(result) and not result.success)
        history.running = CellRun(None, before=dict(shell.user_ns))

    history.running = CellRun(None, before=dict(shell.user_ns))
    shell.events.register("pre_run_cell", before)
    shell.events.register("post_run_cell", after)


def _assigned_names(source: str) -> set[str]:
    try:
        nodes = ast.walk(ast.parse(source))
    except (SyntaxError, ValueError):
        return set()
    return {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
