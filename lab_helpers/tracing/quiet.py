"""Keeps an answer's prints, plots, pauses and prompts out of the many runs of a check."""

import builtins
import contextlib
import io
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from lab_helpers.tracing.inert import INERT


class _Sink(io.TextIOBase):
    def write(self, text: str) -> int:
        return len(text)


@contextlib.contextmanager
def silenced(function: Callable[..., Any]) -> Iterator[None]:
    """Nothing that `function` does in here is seen or waited for."""
    with (
        contextlib.redirect_stdout(_Sink()),
        contextlib.redirect_stderr(_Sink()),
        warnings.catch_warnings(),
        np.errstate(all="ignore"),
        _replaced(_distractions(), getattr(function, "__globals__", {})),
    ):
        warnings.simplefilter("ignore")
        yield


def _distractions() -> Iterator[tuple[dict[str, Any], str, Any]]:
    """A namespace, a name in it, and what stands in for that."""
    yield vars(time), "sleep", INERT
    yield vars(builtins), "input", lambda *prompt: ""
    pyplot = sys.modules.get("matplotlib.pyplot")
    for name, value in list(vars(pyplot or INERT).items()):
        if callable(value) and name.islower() and not name.startswith("_"):
            yield vars(pyplot), name, INERT
    shell = vars(builtins).get("get_ipython", lambda: None)()
    if publisher := getattr(shell, "display_pub", None):
        yield vars(publisher), "publish", INERT
        yield vars(publisher), "clear_output", INERT


@contextlib.contextmanager
def _replaced(
    changes: Iterator[tuple[dict[str, Any], str, Any]], imported: dict[str, Any]
) -> Iterator[None]:
    """Make the changes for a while, also where `from time import sleep` has left a copy."""
    wanted = list(changes)
    wanted += [
        (imported, name, stand_in)
        for namespace, name, stand_in in wanted
        if name in imported and imported[name] is namespace.get(name)
    ]
    before = [(namespace, name, namespace.get(name)) for namespace, name, _ in wanted]
    try:
        for namespace, name, stand_in in wanted:
            namespace[name] = stand_in
        yield
    finally:
        for namespace, name, real in before:
            if real is None:
                namespace.pop(name, None)
            else:
                namespace[name] = real
