"""Lab 5's game: trap a minimizer with five probes, more tightly than Fibonacci search does."""

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

import ipywidgets

from lab_helpers.display import style
from lab_helpers.display.output import Notice, Output, Picture, helper, legend, panels
from lab_helpers.display.widgets import Explorer, choice, slider
from lab_helpers.labs.lab05_elimination.checks.methods import fibonacci

SPAN, PROBES = 80, 5
PAR = SPAN // fibonacci(PROBES) + 1  # the last probe is one whole unit from its neighbour
OPPONENTS = "the adversary", "a hidden valley"


@dataclass(frozen=True)
class Position:
    """The minimizer lies between `low` and `high`, the neighbours of the lowest probe."""

    low: float = 0
    best: float | None = None
    high: float = SPAN

    def danger(self, probes_left: int) -> tuple[float, float]:
        """The final length that perfect play can hope for, then the length now."""
        middle = self.best or self.low
        short, long = sorted((middle - self.low, self.high - middle))
        hope = max(long / fibonacci(probes_left), short / fibonacci(probes_left - 1))
        return hope if probes_left else 0, self.high - self.low


def reply(now: Position, probe: float, probes_left: int, valley: float | None = None) -> Position:
    """Where a probe leaves the player. With no `valley`, the adversary picks the worse outcome."""
    if now.best is None:
        return Position(now.low, probe, now.high)
    if probe == now.best or not now.low < probe < now.high:
        return now
    left, right = sorted((probe, now.best))
    outcomes = Position(now.low, left, right), Position(left, right, now.high)
    if valley is None:
        return max(outcomes, key=lambda each: each.danger(probes_left))
    return outcomes[abs(right - valley) < abs(left - valley)]


def _verdict(length: float, probes_left: int, lucky: bool) -> str:
    if probes_left:
        return f"Length {length:g}, with {probes_left} of {PROBES} probes left. Fibonacci: {PAR}"
    if length < PAR:
        return f"Length {length:g} beats Fibonacci's {PAR}" + ". Skill, or luck?" * lucky
    return f"Length {length:g}: " + (
        "you have tied with Fibonacci" if length == PAR else f"Fibonacci wins with {PAR}"
    )


@helper
def game(probes: Sequence[int] = (), valley: float | None = None) -> Picture:
    """The board after these probes: against a minimizer at `valley`, or else the adversary."""
    if len(probes) > PROBES or any(probe not in range(1, SPAN) for probe in probes):
        raise Notice(f"Give at most {PROBES} probes, each a whole number from 1 to {SPAN - 1}.")
    figure, ax = panels(height=3)
    now = Position()
    ax.barh(0, SPAN, 0.55, **style.BRACKET, label="minimizer is here")
    for row, probe in enumerate(probes, 1):
        before, now = now, reply(now, probe, PROBES - row, valley)
        ax.barh(row, now.high - now.low, 0.55, left=now.low, **style.BRACKET)
        ax.plot(now.best, row, **style.KNOWN, label="lowest so far")
        ax.plot(probe, row, **style.TRIAL, label="your probe")
        news = "wasted" if now == before else "lower" if now.best == probe else "higher"
        said = f"{probe}: {news}, [{now.low:g}, {now.high:g}]" if row > 1 else str(probe)
        ax.text(SPAN + 2, row, said, va="center")
    left = PROBES - len(probes)
    if valley is not None and not left:
        ax.plot(valley, PROBES + 0.6, **style.MINIMIZER, label="minimizer")
    ax.set_yticks(range(PROBES + 1), ["start", *(f"probe {k + 1}" for k in range(PROBES))])
    ax.set(xlim=(0, SPAN + 27), xticks=range(0, SPAN + 1, 10), ylim=(PROBES + 1, -0.6))
    ax.spines["bottom"].set_bounds(0, SPAN)
    ax.set_title(_verdict(now.high - now.low, left, valley is not None))
    legend(figure)
    return Picture(figure, "The game: a row for each probe, with the interval that it leaves.")


class Game(Explorer):
    """`game`, with buttons that add a probe or clear the board."""

    def __init__(self) -> None:
        self.probes: list[int] = []
        self.rng = Random()
        self.valley = self._hide()
        super().__init__(self._board, game(), {})
        self.opponent = choice("against", OPPONENTS)
        self.where = slider("next probe at", SPAN // 2, 1, SPAN - 1)
        self.fire = ipywidgets.Button(description="Probe", button_style="primary")
        self.again = ipywidgets.Button(description="New game")
        self.fire.on_click(self._probe)
        self.again.on_click(self._restart)
        self.opponent.observe(self._restart, "value")
        rows = (self.opponent, self.again), (self.where, self.fire)
        self.box.children = [*map(ipywidgets.HBox, rows), self.view]

    def _hide(self) -> float:
        return self.rng.uniform(2, SPAN - 2)

    def _board(self) -> Output:
        self.fire.disabled = len(self.probes) == PROBES
        return game(self.probes, self.valley if self.opponent.value == OPPONENTS[1] else None)

    def _probe(self, _: object) -> None:
        self.probes = [*self.probes, self.where.value][:PROBES]
        self.redraw()

    def _restart(self, _: object) -> None:
        self.probes, self.valley = [], self._hide()
        self.redraw()


def play() -> Game:
    return Game()
