"""Runs one failing call again, slowly, to keep what it prints and what its variables hold."""

import contextlib
import io
import numbers
import sys
from collections.abc import Callable
from types import CodeType, FrameType
from typing import Any, NamedTuple

import numpy as np

from lab_helpers.tracing.frames import is_students
from lab_helpers.tracing.recording import Run, Runaway, plain, record_into

LINES_FOLLOWED = 20_000
ROWS_KEPT = 16
NAMES_KEPT = 24
ITEMS_KEPT = 12
PRINTED_KEPT = 2_000  # characters

Variables = list[tuple[str, dict[str, Any]]]  # a moment, such as "3" or "end", and the values


def replay(function: Callable[..., Any], args: tuple[Any, ...]) -> tuple[str, Variables]:
    """What `function(*args)` prints, and its variables each time round its loop."""
    run, printed = Run(), _Start()
    follower, tracer = _Follower(run), sys.gettrace()
    with contextlib.redirect_stdout(printed):
        sys.settrace(follower.enter)
        try:
            record_into(run, function, args, LINES_FOLLOWED // 20)
        finally:
            sys.settrace(tracer)
    return printed.getvalue(), follower.variables()


class _Start(io.StringIO):
    """Keeps the start of what is written to it."""

    def write(self, text: str) -> int:
        super().write(text[: max(PRINTED_KEPT - self.tell(), 0)])
        return len(text)


class _Moment(NamedTuple):
    code: CodeType
    goes_round: bool  # or else the function is returning or raising
    evaluations: int  # since this code's last moment
    values: dict[str, Any]


class _Follower:
    def __init__(self, run: Run) -> None:
        self.run, self.lines_left = run, LINES_FOLLOWED
        self.moments: list[_Moment] = []
        self.evaluated: dict[CodeType, int] = {}

    def enter(self, frame: FrameType, *_: Any) -> Any:
        if frame.f_code.co_name.startswith("<") or not is_students(frame):
            return None
        if frame.f_back and frame.f_back.f_code is frame.f_code:  # recursion is a loop too
            self._note(frame.f_back, goes_round=True)
        self.evaluated[frame.f_code] = len(self.run.calls)
        position, line = -1, -1

        def follow(frame: FrameType, event: str, arg: Any) -> Any:
            nonlocal position, line
            if event == "return":
                self._note(frame, goes_round=False)
            elif event == "line":
                self.lines_left -= 1
                if self.lines_left < 0:
                    raise Runaway
                # A jump back within one line is a comprehension.
                if frame.f_lasti <= position and frame.f_lineno != line:
                    self._note(frame, goes_round=True)
                position, line = frame.f_lasti, frame.f_lineno
            return follow

        return follow

    def _note(self, frame: FrameType, goes_round: bool) -> None:
        code, evaluated = frame.f_code, len(self.run.calls)
        kept = [
            (name, _brief(value))
            for name, value in frame.f_locals.items()
            if name != "_" and _is_data(value)
        ]
        fresh = evaluated - self.evaluated.get(code, 0)
        self.moments.append(_Moment(code, goes_round, fresh, dict(kept[:NAMES_KEPT])))
        self.evaluated[code] = evaluated

    def variables(self) -> Variables:
        """The loops that evaluate the objective are the search; others only prepare for it."""
        rounds = [each for each in self.moments if each.goes_round]
        rounds = [each for each in rounds if each.evaluations] or rounds
        rows = [(str(k), each.values) for k, each in enumerate(rounds[:ROWS_KEPT], 1)]
        if len(rounds) > ROWS_KEPT:
            rows.append(("...", {}))
        ends = [each for each in self.moments if not each.goes_round]
        searching = [each for each in ends if rounds and each.code is rounds[-1].code]
        # The deepest call of a recursion is the first to return; a wrapper holds the least.
        last = (
            searching[0]
            if searching
            else max(ends, key=lambda each: len(each.values), default=None)
        )
        return [*rows, ("end", last.values)] if last else rows


def _is_data(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return not any(map(callable, value[:ITEMS_KEPT]))
    return value is None or isinstance(value, numbers.Number | np.bool_ | np.ndarray)


def _brief(value: Any) -> Any:
    """A long list or array is given by its length."""
    if isinstance(value, np.ndarray) and value.size > ITEMS_KEPT:
        return f"<{value.size} items>"
    if isinstance(value, list | tuple):
        sizes = (len(each) if isinstance(each, list | tuple) else 1 for each in value[:99])
        if sum(sizes) > ITEMS_KEPT:
            return f"<{len(value)} items>"
    return plain(value)
