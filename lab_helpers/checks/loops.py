"""The promises of any loop that takes `maxiter` and returns `(x, converged, iterations)`.

Each is held to the iterations that the function really made, which an exercise reads from its
calls. They are a `range`, since the calls may allow more than one number. So one slip costs one
criterion: a loop that stops late may still count truly.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from lab_helpers.checks.common import returns
from lab_helpers.checks.model import Criterion, Mistake
from lab_helpers.checks.promises import DOUBTFUL, NOT_TESTED, Promise, Trace, Verdict
from lab_helpers.checks.rules import Triple, crash, distance, read_triple
from lab_helpers.wording import plural, show

NEVER = 10**6  # the iteration at which a test that is never met is met

LIMIT = Criterion("limit", "Makes maxiter iterations at most, and may use them all", 1)
FLAG = Criterion("flag", "Reports whether its own stopping test was met", 1)
COUNT = Criterion("count", "Counts its iterations", 1)
# The same promises on two lines, for a method that has more to be marked on.
LIMIT_AND_FLAG = Criterion(
    "limit", "Keeps to maxiter, and reports whether its own test was met", 1, ["flag"]
)
RETURNS_AND_COUNT = Criterion(
    "returns", "Returns (x, converged, iterations), with a true count", 1, ["count"]
)


def exactly(iterations: int) -> range:
    return range(iterations, iterations + 1)


class Loop(Trace):
    """A run whose last argument is `maxiter`. The first run of each case has plenty."""

    @property
    def maxiter(self) -> int:
        return self.args[-1]

    @cached_property
    def returned(self) -> Triple:
        return read_triple(self.result)

    @property
    def free_run(self) -> Any:
        """The run that differs from this one only in having the largest `maxiter`."""
        return self.siblings[0]

    @cached_property
    def made(self) -> range | None:
        """The numbers of iterations that fit its calls: usually one. None if they cannot tell."""
        raise NotImplementedError

    @cached_property
    def expected_stop(self) -> int | None:
        """The first iteration to meet the lab's stopping test, if the lab fixes that."""
        return None

    @cached_property
    def own_stop(self) -> range | None:
        """The iteration at which the function stops when `maxiter` does not stop it."""
        free_run, returned = self.free_run, self.free_run.returned
        if free_run.made is None:  # its calls cannot tell, so take the lab's word
            return None if free_run.expected_stop is None else exactly(free_run.expected_stop)
        says_it_ran_out = returned.converged is False and returned.iterations == free_run.maxiter
        made = free_run.made[-1] if says_it_ran_out else free_run.made.start
        if made >= free_run.maxiter and free_run.expected_stop != free_run.maxiter:
            return range(free_run.maxiter + 1, NEVER)  # it never stopped by itself
        # Its calls may allow several numbers. Take the lab's, or its own, if that is one of them.
        for count in (free_run.expected_stop, returned.iterations):
            if count is not None and count in free_run.made:
                return exactly(count)
        return free_run.made

    def iterations_by_calls(self, points: Sequence[float], uncounted: int) -> range | None:
        """Where each evaluation after the first few is an iteration. A repeat may count, or not."""
        if self.run.error:
            return None
        return range(max(len(set(points)) - uncounted, 0), max(len(points) - uncounted, 0) + 1)


def just_enough(loops: Sequence[Loop]) -> list[tuple[Any, ...]]:
    """A follow-up: the first call again, with no more iterations than it says that it needed."""
    returned, args = loops[0].returned, loops[0].args
    if returned.converged and returned.iterations and 0 < returned.iterations < loops[0].maxiter:
        return [(*args[:-1], returned.iterations)]
    return []


def in_words(made: range) -> str:
    if len(made) == 1:
        return plural(made.start, "iteration")
    if made.stop == NEVER:
        return f"more than {plural(made.start - 1, 'iteration')}"
    return f"between {made.start} and {made[-1]} iterations"


def stops_in_time(loop: Loop, reason: str) -> Verdict:
    """`reason` is like "With tol=0.1, iteration 4 is the first to move the estimate by less"."""
    if loop is not loop.free_run:
        return NOT_TESTED
    if loop.run.error:
        return crash(loop.run)
    if loop.made is None or loop.expected_stop is None:
        return NOT_TESTED
    if loop.expected_stop in loop.made:
        return None
    if loop.expected_stop > loop.maxiter and loop.maxiter in loop.made:
        return NOT_TESTED
    if loop.returned.iterations == loop.maxiter <= len(loop.run.calls):
        return Mistake("never-stops", f"{reason}, but your function went on until `maxiter`.")
    return f"{reason}, but your function made {in_words(loop.made)}."


def keeps_to_maxiter(loop: Loop) -> Verdict:
    made, maxiter = loop.made, loop.maxiter
    if loop.run.error and not loop.free_run.run.error:
        return crash(loop.run, when=f" with maxiter={maxiter}")
    if made is None or loop.own_stop is None:
        return NOT_TESTED
    if made.start > maxiter:
        return Mistake(
            "over-maxiter", f"With maxiter={maxiter} your function made {in_words(made)}."
        )
    if made[-1] < min(maxiter, loop.own_stop.start):
        return Mistake(
            "under-maxiter",
            f"With maxiter={maxiter} your function's result came from only {in_words(made)}. It "
            "may use them all.",
        )
    return None if maxiter < loop.own_stop.start else NOT_TESTED


def says_false_on_running_out(loop: Loop) -> Verdict:
    if loop.made is None or loop.own_stop is None or loop.returned.converged is None:
        return NOT_TESTED
    if loop.made[-1] >= loop.own_stop.start:
        return NOT_TESTED
    if not loop.returned.converged:
        return None
    return (
        f"With maxiter={loop.maxiter} your function ran out of iterations before its stopping test "
        "was met, yet reported True."
    )


def says_true_on_stopping(loop: Loop) -> Verdict:
    if loop.made is None or loop.own_stop is None or loop.returned.converged is None:
        return NOT_TESTED
    stop = loop.own_stop[-1]
    if min(loop.made[-1], loop.maxiter) < stop:
        return NOT_TESTED
    if loop.returned.converged:
        return None
    facts = (
        f"With a large maxiter, your function stops by itself after {plural(stop, 'iteration')}."
    )
    facts += f" Yet with maxiter={loop.maxiter} it reported False."
    if loop.maxiter == stop:
        facts += " Meeting the test on the last allowed iteration counts."
    return facts


def counts_truly(loop: Loop) -> Verdict:
    made, reported = loop.made, loop.returned.iterations
    if made is None:
        return NOT_TESTED
    if reported is None:
        return DOUBTFUL
    if reported in made:
        return NOT_TESTED if made.stop == NEVER else None
    if reported == loop.maxiter and not loop.returned.converged:
        return NOT_TESTED  # it reports `maxiter`, so the fault is in its limit
    return Mistake(
        "count-too-low" if reported == made.start - 1 else "wrong-count",
        f"With maxiter={loop.maxiter} your function made {in_words(made)} but reported {reported}.",
    )


def returns_x(loop: Loop, expected: Any, slack: float) -> Verdict:
    """The x that it returned is within `slack` of the `expected` one."""
    x = loop.returned.x
    if loop.made is None or x is None or expected is None:
        return NOT_TESTED
    if distance(x, expected) <= slack:
        return None
    digits = 6 if distance(x, expected) > 1e-4 else 12
    return Mistake(
        "wrong-estimate",
        f"After {in_words(loop.made)}, x should be {show(expected, digits)}, but your function "
        f"returned {show(x, digits)}.",
    )


KEEPS_TO_MAXITER = Promise("limit", keeps_to_maxiter)
REPORTS_TRULY = [
    returns("the triple `(x, converged, iterations)`", lambda loop: loop.returned.well_formed),
    Promise("flag", says_false_on_running_out),
    Promise("flag", says_true_on_stopping),
    Promise("count", counts_truly),
]
