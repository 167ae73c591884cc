"""Runs a student's function on objectives that record their calls, within a call budget."""

import inspect
import linecache
import numbers
import sys
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from types import FrameType
from typing import Any, Literal, NoReturn

import numpy as np

from lab_helpers.tracing.frames import LAB_CHECKS, callers, is_ours, is_students, module_of
from lab_helpers.tracing.quiet import silenced

CALL_BUDGET = 20_000
CALLS_KEPT = 2_000
# A longer array of points is a curve being plotted, not a step of the search.
LONGEST_PROBE = 3


class Runaway(BaseException):
    """Ends an endless loop. Not an Exception, so that `except Exception` lets it through."""


class Spinning(Runaway):
    """Ends an endless loop that never calls the objective, and so has no budget to run out of."""


@dataclass(frozen=True)
class Watched:
    """Marks an argument of `record` as a function whose calls are to be recorded.

    It `takes` a number (or an array of numbers, elementwise), one vector, or several arguments.
    """

    name: str
    function: Callable[..., Any]
    takes: Literal["number", "vector", "arguments"] = "number"


@dataclass
class Run:
    """What one call of a student's function did, as plain data."""

    result: Any = None
    calls: list[tuple[str, Any]] = field(default_factory=list)  # the first CALLS_KEPT
    counts: dict[str, int] = field(default_factory=dict)
    scipy_calls: int = 0  # made by scipy.optimize; in neither `calls` nor `counts`
    rule_calls: int = 0  # made by the checks' own rule for an iteration
    changed: list[int] = field(default_factory=list)  # positions of arrays changed in place
    error: str = ""  # the exception's class; "Runaway" for an endless loop
    error_bases: list[str] = field(default_factory=list)
    error_text: str = ""
    error_line: str = ""  # the student's own line
    # Kept only for the run that a card shows.
    printed: str = ""
    variables: list[tuple[str, dict[str, Any]]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.calls = [(name, point) for name, point in self.calls]  # JSON has made them lists

    def points(self, name: str) -> list[Any]:
        """Where the function called `name` was evaluated, in order."""
        return [point for called, point in self.calls if called == name]

    def count(self, name: str) -> int:
        return self.counts.get(name, 0)

    def raised(self, kind: type[BaseException]) -> bool:
        return kind.__name__ in self.error_bases


def record(function: Callable[..., Any], *args: Any, budget: int = CALL_BUDGET) -> Run:
    """Call `function(*args)`, with `Watched` arguments recorded and arrays copied."""
    with silenced(function):
        return record_into(Run(), function, args, budget)


def record_into(run: Run, function: Callable[..., Any], args: tuple[Any, ...], budget: int) -> Run:
    """`record`, for a caller that makes many runs inside one `silenced`."""
    recorder = _Recorder(run, budget, sys._getframe())
    given = [recorder.stand_in(arg) for arg in args]
    tracer = sys.gettrace()
    try:
        run.result = plain(function(*given))
    except KeyboardInterrupt:
        raise
    except BaseException as error:
        _describe(error, run)
    finally:
        if recorder.left < 0:
            sys.settrace(tracer)
    if recorder.left < 0:
        run.result, run.error, run.calls = None, Runaway.__name__, run.calls[:100]
        run.error_bases = [Runaway.__name__]
    run.changed = [
        position
        for position, (before, after) in enumerate(zip(args, given))
        if isinstance(before, np.ndarray) and before.tobytes() != after.tobytes()
    ]
    return run


def plain(value: Any, depth: int = 0) -> Any:
    """`value` in the types of JSON, cut down to a small size."""
    if type(value) is float:
        return value
    if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and value.size <= 200):
        value = value.tolist()
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str):
        return value[:80]
    if isinstance(value, numbers.Integral) and abs(int(value)) < 10**15:
        return int(value)
    if depth < 3 and isinstance(value, list | tuple):
        return [plain(item, depth + 1) for item in value[:200]]
    if depth < 3 and isinstance(value, Mapping):
        return {str(key)[:80]: plain(value[key], depth + 1) for key in list(value)[:20]}
    try:
        return float(value)
    except Exception:
        return f"<{type(value).__name__}>"


class _Recorder:
    def __init__(self, run: Run, budget: int, outermost: FrameType) -> None:
        self.run, self.left, self.outermost = run, budget, outermost

    def stand_in(self, arg: Any) -> Any:
        if isinstance(arg, np.ndarray):
            return arg.copy()
        if not isinstance(arg, Watched):
            return arg

        def watched(*args: Any, **named: Any) -> Any:
            if named:
                args = inspect.signature(arg.function).bind(*args, **named).args
            if arg.takes == "arguments":
                points = [[plain(each) for each in args if not callable(each)]]
            elif len(args) != 1:
                raise TypeError(f"{arg.name} takes 1 argument but was given {len(args)}")
            elif isinstance(args[0], float) and arg.takes == "number":
                args = (np.float64(args[0]),)  # overflows to inf instead of raising
                points = [float(args[0])]  # type: ignore[list-item]
            else:
                args = (np.array(args[0], dtype=float),)
                points = _points(args[0], arg.takes)
            self._note(arg.name, points)
            return arg.function(*args)

        watched.__name__ = arg.name
        return watched

    def _note(self, name: str, points: list[Any]) -> None:
        self.left -= 1
        if self.left < 0:
            self._break_out()
        run, by_a_rule = self.run, False
        for frame in callers(self.outermost, skip=2):
            module = module_of(frame)
            if module.startswith("scipy.optimize"):
                run.scipy_calls += 1
                return
            by_a_rule = by_a_rule or bool(LAB_CHECKS.match(module))
        if by_a_rule:
            run.rule_calls += 1
        run.counts[name] = run.counts.get(name, 0) + len(points)
        if len(run.calls) < CALLS_KEPT:
            for point in points:
                run.calls.append((name, point))

    def _break_out(self) -> NoReturn:
        if self.left < -1:
            # A bare `except:` swallowed the first one. Raise again from inside the handler.
            def interrupt(frame: FrameType, event: str, arg: Any) -> Any:
                if event == "line":
                    raise Runaway
                return interrupt

            for frame in callers(self.outermost):
                if not is_ours(frame):
                    frame.f_trace = interrupt
            sys.settrace(lambda *_: None)
        raise Runaway


def _points(array: np.ndarray, takes: str) -> list[Any]:
    if takes == "vector":
        return [array.ravel()[:200].tolist()]
    return array.ravel().tolist() if array.size <= LONGEST_PROBE else []


def _describe(error: BaseException, run: Run) -> None:
    run.error = type(error).__name__
    run.error_bases = [kind.__name__ for kind in type(error).__mro__]
    run.error_text = error_text(error)
    frames = list(traceback.walk_tb(error.__traceback__))
    if any(module_of(frame).startswith("scipy.optimize") for frame, _ in frames):
        run.scipy_calls += 1
    own = [step for step in frames if is_students(step[0])]
    if own:
        frame, number = own[-1]
        text = linecache.getline(frame.f_code.co_filename, number or 0).strip()[:160]
        run.error_line = f"line {number}, `{text}`" if text else f"line {number}"


def error_text(error: BaseException) -> str:
    """The start of an exception's message, on one line."""
    try:
        text = " ".join(str(error)[:200].split())
    except Exception:
        return ""
    if text.startswith("The truth value of an array"):  # NumPy's advice would hide the slip
        return "a whole array was tested where one number was needed"
    return text
