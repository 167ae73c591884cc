"""`results.json`, `grades.csv` and `history.csv`. Fields may be added, but never renamed."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from lab_grader.errors import UserError
from lab_grader.files import write_text
from lab_grader.records import Identity, MarkChange, Results, Score, Student, WrittenWork
from lab_grader.scheme import lab_names, unanswered
from lab_grader.sheets import Sheet, as_text, points_cell, read_sheet
from lab_helpers.checks.model import Departure, Evidence, Mark, Mistake, Result, Table

FORMAT = 1
_ALWAYS = {"id", "name", "score", "max_score", "exercises"}


def student_json(student: Student) -> dict[str, Any]:
    who = student.who
    return {
        "id": who.id,
        "name": who.name,
        "files": student.files,
        "status": student.status,
        "score": student.score,
        "max_score": student.max_score,
        "late": who.late,
        "submitted": who.submitted or None,
        "manual_points": student.manual_points,
        "comment": student.comment,
        "written_points": student.written_points,
        "written_work": student.written_work and _written_json(student.written_work),
        "override": student.override,
        "adjust": student.adjust,
        "typed_for": student.typed_for,
        "held": student.held,
        "points_predate_file": student.points_predate_file,
        "lms": who.lms,
        "full_name": who.full_name,
        "login": student.login,
        "fingerprint": student.fingerprint,
        "lab_fingerprints": student.lab_fingerprints,
        "rejudged": student.rejudged,
        "replacement": student.replacement,
        "notes": student.notes,
        "attention": student.attention,
        "exercises": {name: result_json(result) for name, result in student.exercises.items()},
    }


def _written_json(work: WrittenWork) -> dict[str, Any]:
    answers = [{k: v for k, v in vars(each).items() if k != "blocks"} for each in work.answers]
    return {"share": work.share, "answers": answers}


def write_results(path: Path, results: Results) -> None:
    head = {"format": FORMAT, "seed": results.seed, "isolation": results.isolation}
    head |= {"labs": results.labs, "complete": True, "answered": results.answered}
    head |= {"written": results.written, "points": results.points}
    # A student to a line: easy to read and to search, and quick to write.
    students = ",\n".join(
        json.dumps(student_json(each), allow_nan=False) for each in results.students
    )
    write_text(path, f'{json.dumps(head)[:-1]}, "students": [\n{students}\n]}}\n')


def read_earlier(path: Path) -> dict[str, Any]:
    """The results already in a folder, or nothing."""
    if not path.exists():
        return {}
    try:
        match earlier := json.loads(path.read_bytes()):
            case {"format": int(number)} if number > FORMAT:
                raise UserError(
                    f"{path} was written by a newer version of this package. Upgrade it."
                )
            case {"format": int(), "seed": int(), "labs": list(), "students": list(students)}:
                if all(isinstance(each, dict) and each.keys() >= _ALWAYS for each in students):
                    return earlier
    except ValueError:
        pass
    raise UserError(f"{path} is not a results file of ours. Move it away, or choose another --out.")


def stored_lms(student: Mapping[str, Any]) -> str:
    """Version 1.0 did not record it, but a Moodle file's name tells."""
    from_moodle = any("_assignsubmission_" in name for name in student.get("files", []))
    return student.get("lms") or ("moodle" if from_moodle else "")


def stored_results(student: Mapping[str, Any]) -> dict[str, Result]:
    return {name: result_from_json(name, each) for name, each in student["exercises"].items()}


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


_LATE = {True: "yes", False: "no", None: ""}


def write_grades(path: Path, results: Results) -> None:
    names = list(unanswered(results.labs, results.kept_points | results.points))
    sheet = Sheet([])
    sheet.append(
        ["id", "name", "status", "score", "max_score", *names]
        + ["manual_points", "late", "submitted", "files", "notes"]
        + ["written_points", "override", "held", "comment", "adjust"]
    )
    for student in results.students:
        who, marks = student.who, student.exercises
        sheet.append(
            [
                as_text(who.id),
                as_text(who.name),
                student.status,
                points_cell(student.score),
                points_cell(student.max_score),
                *(points_cell(marks[name].score) if name in marks else "" for name in names),
                points_cell(student.manual_points),
                _LATE[who.late],
                as_text(who.submitted),
                _joined(student.files),
                _joined(student.notes),
                points_cell(student.written_points),
                points_cell(student.override),
                student.held,
                _joined(student.comments.splitlines()),
                points_cell(student.adjust),
            ]
        )
    sheet.save(path)


def _joined(texts: list[str]) -> str:
    """One cell, within Excel's limit of 32,767 characters."""
    return as_text(" | ".join(texts))[:32_000]


_TITLES = ("time", "id", "name", "before", "max_before", "after", "max_after", "why")


def changes(earlier: Mapping[str, Any], results: Results) -> list[MarkChange]:
    """`earlier` is the last results.json, or empty."""
    gone = {each["id"]: each for each in earlier.get("students", [])}
    found = []
    for student in results.students:
        before, now = gone.pop(student.who.id, None), (student.score, student.max_score)
        if before is None:
            why = "new in this run" if earlier else "first run"
            if student.override is not None:
                why += ", with an override"
            found.append(MarkChange(student.who, (None, None), now, why))
        elif _has_changed(before, student):
            why = "; ".join(_reasons(before, student, earlier, results))
            why = why or "this release gives other points"
            if student.held:
                why += f"; not final, as {student.held}"
            found.append(MarkChange(student.who, _score(before), now, why))
    for key, before in gone.items():
        who = Identity(key, before["name"], full_name=before.get("full_name", ""))
        found.append(
            MarkChange(who, _score(before), (None, None), "no longer among the submissions")
        )
    return found


def add_to_history(path: Path, new: Sequence[MarkChange]) -> None:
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
            [
                time,
                as_text(each.who.id),
                as_text(each.who.full_name or each.who.name),
                *scores,
                as_text(each.why),
            ]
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
    if before.get("adjust") != student.adjust:
        yield _from_to("adjust in manual.csv", before.get("adjust"), student.adjust)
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
    elif not before.get("fingerprint"):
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
