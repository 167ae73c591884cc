"""From a judge's findings to points."""

from collections.abc import Iterable

from lab_helpers.checks.model import (
    Exercise,
    Finding,
    Mark,
    Mistake,
    Result,
    Status,
    Unsolved,
    Untested,
    tidy,
)

NOT_WRITTEN = "not-written"


def missing(exercise: Exercise, why: str) -> Result:
    return score(exercise, [Mistake(NOT_WRITTEN, why)])


def score(exercise: Exercise, findings: Iterable[Finding]) -> Result:
    """Points for what was seen to be right. A criterion is told of once, by its first mistake."""
    line_of = {key: each.key for each in exercise.criteria for key in (each.key, *each.also)}
    lost: dict[str, float] = {}
    untested: set[str] = set()
    told: dict[str, Mistake] = {}
    ceilings = []
    for finding in findings:
        if isinstance(finding, Unsolved):
            ceilings.append(finding)
        elif isinstance(finding, Untested):
            untested.update(line_of[key] for key in finding.keys if key in line_of)
        else:
            keys = [line_of[key] for key in finding.costs]
            if not keys:
                untested.update(line_of.values())
            if not keys or not lost.keys() >= set(keys):
                told.setdefault(finding.id, finding)
            lost.update({key: max(finding.share, lost.get(key, 0)) for key in keys})
    if not told:  # only a mistake can leave something in doubt
        untested, ceilings = set(), []

    marks = []
    for key, title, points, _ in exercise.criteria:
        if key in lost:
            marks.append(Mark(title, tidy(points * (1 - lost[key])), points, met=False))
        elif key in untested:
            marks.append(Mark(title, 0, points, met=False, tested=False))
        else:
            marks.append(Mark(title, points, points, met=True))
    total, notes = tidy(sum(mark.score for mark in marks)), []
    ceiling = min(ceilings, key=lambda each: each.share, default=Unsolved(share=1))
    if total > tidy(ceiling.share * exercise.points):
        total = tidy(ceiling.share * exercise.points)
        notes.append(
            f"Until it {ceiling.purpose}, a function earns {ceiling.share:.0%} of the points at "
            "most. That is why the score is less than the sum of the lines above."
        )

    status: Status = "failed"
    if not told:
        status = "passed"
    elif NOT_WRITTEN in told:
        status = "missing"
    elif total:
        status = "partial"
    mistakes = list(told.values())
    return Result(exercise.name, status, total, exercise.points, marks, mistakes, None, notes)
