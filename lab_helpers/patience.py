"""Ends, in a notebook, an endless loop that never calls the objective and so has no budget."""

import ctypes
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

SECONDS = 4.0


class OutOfPatience(KeyboardInterrupt):
    """A kind of interrupt, so that it ends the whole check and not just one run."""

    def __str__(self) -> str:
        return (
            f"Your function was still running after {SECONDS:g} seconds, so it was stopped. "
            "Does every pass change what the loop's test looks at?"
        )


@contextmanager
def patience() -> Iterator[None]:
    """Raise `OutOfPatience` in this thread after SECONDS of processor time."""
    thread, start, done = threading.get_ident(), time.process_time(), threading.Event()

    def watch() -> None:
        while not done.wait(0.25):
            if time.process_time() - start > SECONDS:
                # Unlike an alarm signal, this works on Windows too.
                ctypes.pythonapi.PyThreadState_SetAsyncExc(
                    ctypes.c_ulong(thread), ctypes.py_object(OutOfPatience)
                )

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        done.set()
