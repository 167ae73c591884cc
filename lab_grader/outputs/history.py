"""Which marks changed since the last run and why, and history.csv, which keeps them all."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from lab_grader.errors import UserError
from lab_grader.marks.scoring import lab_names
from lab_grader.records import Identity, Results, Student
from lab_grader.spreadsheet import Sheet, as_text, points_cell, read_sheet

_TITLES = ("time", "id", "name", "before", "max_before", "after", "max_after", "why")

Score = tuple[float | None, float | None]  # and its maximum; neither, for an absent student


@dataclass(frozen=True)
class Change:
    who: Identity
    before: Score
    after: Score
    why: str


def changes(earlier: Mapping[str, Any], results: Results) -> list[Change]:
    """`earlier` is the last results.json, or empty."""
    gone = {each["id"]: each for each in earlier.get("students", [])}
    found = []
    for student in results.students:
        before, now = gone.pop(student.who.id, None), (student.score, student.max_score)
        if before is None:
            why = "new in this run" if earlier else "first run"
            if student.override is not None:
                why += ", with an override"
            found.append(Change(student.who, (None, None), now, why))
        elif _has_changed(before, student):
            why = "; ".join(_reasons(before, student, earlier, results))
            why = why or "this release gives the exercises other points"
            if student.held:
                why += f"; not final, as {student.held}"
            found.append(Change(student.who, _score(before), now, why))
    for key, before in gone.items():
        who = Identity(key, before["name"])
        found.append(Change(who, _score(before), (None, None), "no longer among the submissions"))
    return found


def add_to_history(path: Path, new: Sequence[Change]) -> None:
    if not new:
        return
    try:
        sheet = read_sheet(path) if path.exists() else Sheet([])
    except UserError as error:
        raise UserError(f"{path}: {error}") from None
    if not sheet.rows:
        sheet.append(_TITLES)
    time = datetime.now().astimezone().isoformat(" ", "seconds")
    for each in new:
        scores = map(points_cell, (*each.before, *each.after))
        sheet.append(
            [time, as_text(each.who.id), as_text(each.who.name), *scores, as_text(each.why)]
        )
    sheet.save(path)


def _score(student: Mapping[str, Any]) -> Score:
    return student["score"], student["max_score"]


def _has_changed(before: Mapping[str, Any], student: Student) -> bool:
    if before["score"] is None and student.score is None:
        return False
    # A written mark of 0 leaves the number as it was, but makes it final.
    return (
        _score(before) != (student.score, student.max_score)
        or before.get("written_points") != student.written_points
    )


def _reasons(
    before: Mapping[str, Any], student: Student, earlier: Mapping[str, Any], results: Results
) -> Iterator[str]:
    if before.get("override") != student.override:
        yield _from_to("override", before.get("override"), student.override)
    if earlier["labs"] != results.labs:
        yield f"{lab_names(results.labs)} in place of {lab_names(earlier['labs'])}"
    points = earlier.get("points", {})
    for name in {**points, **results.points}:
        if points.get(name) != results.points.get(name):
            yield f"{name} is now worth {results.points.get(name, 0):g}"
    if earlier.get("written") != results.written:
        yield f"written work is now worth {results.written or 0:g}"
    if student.override is not None:
        return
    yield from _about_the_work(before, student, earlier["seed"] != results.seed)
    if before.get("manual_points") != student.manual_points:
        yield _from_to("points in manual.csv", before.get("manual_points"), student.manual_points)
    elif before.get("written_points") != student.written_points:
        yield _from_to("written marks", before.get("written_points"), student.written_points)


def _about_the_work(before: Mapping[str, Any], student: Student, new_seed: bool) -> Iterator[str]:
    old = before["exercises"]
    # As shares, so that rescaled points are not taken for another verdict.
    moved = [
        _from_to(name, old[name]["score"], new.score)
        for name, new in student.exercises.items()
        if name in old
        if abs(old[name]["score"] * new.max_score - new.score * old[name]["max_score"])
        > 0.0051 * (new.max_score + old[name]["max_score"])
    ]
    if not moved and bool(old) == bool(student.exercises):
        return
    if student.replacement and before.get("fingerprint") != student.fingerprint:
        cause = f"{student.replacement} was graded in place of their own work"
    elif before.get("replacement") and not student.replacement:
        cause = f"{before['replacement']} no longer counts"
    elif "fingerprint" not in before:
        cause = "an earlier release graded it, and the checks or their files have changed since"
    elif before["fingerprint"] != student.fingerprint:
        cause = "their submission changed"
    elif new_seed:
        cause = "another seed"
    else:
        cause = "the same files were judged differently, so the checks or this computer changed"
    yield f"{cause} ({', '.join(moved)})" if moved else cause


def _from_to(what: str, old: float | None, new: float | None) -> str:
    return f"{what} {points_cell(old) or 'none'} -> {points_cell(new) or 'none'}"
