"""The runs on one case, each placed on the path that the rule gives."""

from collections.abc import Sequence
from dataclasses import dataclass

from lab_helpers.checks.iteration.method import NO_CAP, Method, Search
from lab_helpers.checks.model import Trial
from lab_helpers.checks.rules import (
    Triple,
    distance,
    read_triple,
)
from lab_helpers.tracing import Run


@dataclass(frozen=True)
class Seen:
    """One run: its `maxiter`, what it returned, and which pass of the rule gives that x."""

    cap: int
    run: Run
    said: Triple
    place: int | None


@dataclass(frozen=True)
class Ladder:
    """The runs on one case."""

    search: Search
    full: Seen
    tight: Seen
    capped: Sequence[Seen]  # maxiter = 1, 2, ..., n + 1

    @property
    def loose(self) -> list[Seen]:
        return [*self.capped, self.full]


def read_ladder(method: Method, trial: Trial[Search]) -> Ladder:
    search = trial.case
    slack, estimates = method.slack(search), search.estimates

    def seen(cap: int, run: Run) -> Seen:
        said = read_triple(run.result)
        due = min(cap, search.passes)
        places = [k for k, x in enumerate(estimates) if distance(said.x, x) <= slack]
        if cap == NO_CAP and places == [0]:  # the start is no pass's estimate
            places = []
        # Several passes can give one estimate. Among those, trust the function's own count.
        counted = said.passes is not None and {said.passes, said.passes + 1} & set(places)
        ran_out = cap == said.passes == NO_CAP and not said.converged
        if due in places and not (counted or ran_out):
            return Seen(cap, run, said, due)
        place = min(places, key=lambda k: abs(k - (said.passes or 0)), default=None)
        return Seen(cap, run, said, place)

    full, tight, *capped = trial.runs
    rungs = [seen(cap, run) for cap, run in enumerate(capped, 1)]
    return Ladder(search, seen(NO_CAP, full), seen(NO_CAP, tight), rungs)
