"""An exercise's result as JSON. Fields may be added, but never renamed."""

import math
from typing import Any

from lab_helpers.checks.model import Departure, Evidence, Mark, Mistake, Result, Table


def result_json(result: Result) -> dict[str, Any]:
    data: dict[str, Any] = {
        "status": result.status,
        "score": result.score,
        "max_score": result.max_score,
        "criteria": [vars(mark) for mark in result.criteria],
        "mistakes": [_mistake_json(mistake) for mistake in result.mistakes],
    }
    if result.evidence:
        data["evidence"] = _evidence_json(result.evidence)
    if result.notes:
        data["notes"] = list(result.notes)
    return data


def result_from_json(name: str, data: dict[str, Any]) -> Result:
    marks = [Mark(**mark) for mark in data["criteria"]]
    mistakes = [
        Mistake(each["id"], each["message"], departure=_departure(each.get("departure")))
        for each in data["mistakes"]
    ]
    evidence = None
    if stored := data.get("evidence"):
        tables = {key: stored[key] and Table(**stored[key]) for key in ("table", "variables")}
        evidence = Evidence(**{**stored, **tables, "departure": mistakes[0].departure})
    scores = data["status"], data["score"], data["max_score"]
    return Result(name, *scores, marks, mistakes, evidence, data.get("notes", []))


def _evidence_json(evidence: Evidence) -> dict[str, Any]:
    """Its departure is kept with the first mistake."""
    fields = evidence._asdict()
    del fields["departure"], fields["args"]
    return {
        key: each._asdict() if isinstance(each, Table) else each for key, each in fields.items()
    }


def _mistake_json(mistake: Mistake) -> dict[str, Any]:
    data: dict[str, Any] = {"id": mistake.id, "message": mistake.message}
    if path := mistake.departure:
        # JSON has no infinity and no NaN.
        expected, actual = ([float(x) if math.isfinite(x) else None for x in xs] for xs in path[1:])
        data["departure"] = {"label": path.label, "expected": expected, "actual": actual}
    return data


def _departure(data: dict[str, Any] | None) -> Departure | None:
    if data is None:
        return None
    expected, actual = (
        [math.nan if x is None else x for x in data[key]] for key in ("expected", "actual")
    )
    return Departure(data["label"], expected, actual)
