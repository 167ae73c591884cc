"""Lab 1's opening game: look for a minimizer with a few probes, and only then see the curve."""

from collections.abc import Sequence

import ipywidgets
import numpy as np

from lab_helpers.display import style
from lab_helpers.display.output import Function, Notice, Output, Picture, helper, legend, panels
from lab_helpers.display.trapping import trapped
from lab_helpers.display.widgets import Explorer, slider
from lab_helpers.problems import TAU

BUDGET = 6


@helper
def blind(f: Function, a: float, b: float, probes: Sequence[float] = ()) -> Picture:
    """The values at these probes. Once the budget is spent, the unimodal curve too."""
    xs = np.array(probes, dtype=float).ravel()
    if len(xs) > BUDGET or not np.all((a <= xs) & (xs <= b)):
        raise Notice(f"Give at most {BUDGET} probes, each from {a:g} to {b:g}.")
    grid = np.linspace(a, b, 1001)
    curve, values = f(grid), f(xs)
    figure, ax = panels()
    ax.plot(xs, values, **style.TRIAL, clip_on=False, label="your probe")
    # Close values cannot be told apart on the plot. Padding keeps the column's width fixed.
    listed = [f"f({x:g}) = {value:.3f}" for x, value in sorted(zip(xs, values))]
    column = "\n".join(["your probes".ljust(18), *listed])
    ax.text(1.03, 1, column, transform=ax.transAxes, va="top", family="monospace", linespacing=1.6)
    if len(xs) < BUDGET:
        ax.set_title(f"The curve is hidden. Probes left: {BUDGET - len(xs)}")
    else:
        low, high = trapped(xs, values, a, b)
        ax.plot(grid, curve, **style.FUNCTION)
        ax.plot(grid[curve.argmin()], curve.min(), **style.MINIMIZER, label="minimizer")
        ax.axvspan(low, high, **style.BRACKET, label="where your probes show it to be")
        ax.set_title(
            f"Your length: {high - low:.2f}. "
            f"Golden section search is sure to reach {(b - a) * TAU ** (BUDGET - 1):.2f}"
        )
    margin = 0.1 * np.ptp(curve)
    ax.set(xlim=(a, b), ylim=(curve.min() - margin, curve.max() + margin))
    ax.set(xlabel="$x$", ylabel="$f(x)$")
    legend(figure)
    return Picture(figure, "The values at your probes; after the last, the hidden curve too.")


class BlindSearch(Explorer):
    """`blind`, with buttons that add a probe or start again."""

    def __init__(self, f: Function, a: float, b: float) -> None:
        self.problem = f, a, b
        self.probes: list[float] = []
        super().__init__(self._board, blind(f, a, b), {})
        self.where = slider("next probe at", (a + b) / 2, a, b, (b - a) / 100)
        self.probe = ipywidgets.Button(description="Probe", button_style="primary")
        self.again = ipywidgets.Button(description="Start again")
        self.probe.on_click(lambda _: self._play([*self.probes, self.where.value]))
        self.again.on_click(lambda _: self._play([]))
        self.box.children = [ipywidgets.HBox([self.where, self.probe, self.again]), self.view]

    def _board(self) -> Output:
        return blind(*self.problem, self.probes)

    def _play(self, probes: list[float]) -> None:
        self.probes = list(dict.fromkeys(probes))[:BUDGET]  # a double click costs one probe
        self.probe.disabled = len(self.probes) == BUDGET
        self.redraw()


def play_blind(f: Function, a: float, b: float) -> BlindSearch:
    return BlindSearch(f, a, b)
