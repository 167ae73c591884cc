"""Checks several submissions at once."""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import TypeVar

from lab_grader.records import Submission
from lab_grader.running.launching import Launcher

Done = TypeVar("Done")


def side_by_side(
    check: Callable[[Submission], Done], submissions: Sequence[Submission], launcher: Launcher
) -> Generator[Done, None, None]:
    """In the order that they finish. Closing it early stops the processes."""
    # One thread more than there are processes, so that a file is read while the others run.
    pool = ThreadPoolExecutor(launcher.jobs + 1)
    try:
        futures = [pool.submit(check, each) for each in submissions]
        yield from (future.result() for future in as_completed(futures))
    except BaseException:
        launcher.stopping.set()
        raise
    finally:
        pool.shutdown(cancel_futures=True)
