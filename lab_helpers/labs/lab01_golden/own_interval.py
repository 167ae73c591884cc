"""Lab 1: the interval that a student's search holds, read from its own variables."""

import inspect
import math
import sys
from dataclasses import dataclass
from itertools import product
from types import FrameType
from typing import Any

from lab_helpers.checks.rules import read_triple
from lab_helpers.display.output import Function
from lab_helpers.display.runs import watch
from lab_helpers.tracing import Run, Watched


@dataclass(frozen=True)
class Interval:
    names: tuple[str, str]
    left: float
    right: float

    def __str__(self) -> str:
        return f"your {self.names[0]} = {self.left:.4f} and {self.names[1]} = {self.right:.4f}"


def watch_interval(
    search: Function, f: Function, a: float, b: float, passes: int
) -> tuple[Run, Interval | None]:
    """A run, and the last values of the two variables that began as `a` and `b`, if it has them."""
    # Objects of their own, so that `low = a` can be told from a counter that starts at 0.
    ends = float(repr(float(a))), float(repr(float(b)))
    code = getattr(inspect.unwrap(search), "__code__", None)
    frames: list[FrameType] = []
    holders: list[list[str]] = []

    def noting(x: Any) -> Any:
        frame: FrameType | None = sys._getframe()
        while frame and frame.f_code is not code:
            frame = frame.f_back
        if frame and frame not in frames:
            frames.append(frame)
            holders[:] = ([n for n, held in frame.f_locals.items() if held is end] for end in ends)
        return f(x)

    run = watch(search, Watched("f", noting), *ends, 1e-12, passes)
    if len(frames) != 1:  # a recursive search holds many intervals
        return run, None
    last, estimate = frames[0].f_locals, read_triple(run.result).x
    intervals = [
        Interval((left, right), float(last[left]), float(last[right]))
        for left, right in product(*holders)
        if all(isinstance(last.get(name), float) for name in (left, right))
    ]

    def centred(each: Interval) -> bool:
        return estimate is not None and math.isclose((each.left + each.right) / 2, estimate)

    def unmoved(each: Interval) -> int:
        return [each.left - a, each.right - b].count(0)

    # Ends that stay put while the estimate moves are only the arguments, not its interval.
    likely = [each for each in intervals if centred(each) or unmoved(each) < 2]
    return run, min(likely, key=lambda each: (not centred(each), unmoved(each)), default=None)
