"""Times what a student waits for: each `check`, and each widget's redraw."""

import contextlib
import io
import statistics
import time
from functools import partial
from pathlib import Path

import jupytext
import matplotlib

from lab_helpers import check
from lab_helpers.checks import labs
from lab_helpers.display.widgets import Explorer

SOLUTIONS = Path(__file__).resolve().parent.parent / "solutions"


def milliseconds(action) -> float:
    times = []
    for _ in range(5):
        start = time.perf_counter()
        action()
        times.append(1000 * (time.perf_counter() - start))
    return statistics.median(times)


def main() -> None:
    matplotlib.use("Agg")
    seeds = iter(range(1, 10**6))  # a new seed each time, so that drawing the cases is included
    for script in sorted(SOLUTIONS.glob("[0-9][0-9]_*.py")):
        names: dict = {}
        for cell in jupytext.read(script).cells:
            if cell.cell_type != "code":
                continue
            if not cell.source.startswith("show.explore"):
                with contextlib.redirect_stdout(io.StringIO()):
                    exec(cell.source, names)
            elif isinstance(widget := eval(cell.source, names), Explorer):
                print(f"{milliseconds(widget.redraw):5.0f} ms  {cell.source.partition('(')[0]}")
        for exercise in labs()[int(script.name[:2])].exercises:
            run = partial(lambda answer: check(answer, seed=next(seeds)), names[exercise.name])
            print(f"{milliseconds(run):5.0f} ms  check({exercise.name})")


if __name__ == "__main__":
    main()
