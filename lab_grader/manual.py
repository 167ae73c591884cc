"""Adds what a person gave to the marks of the checks: written marks, points, an override."""

from collections.abc import Mapping
from dataclasses import astuple
from typing import Any

from lab_grader.manual_sheet import TypedRow
from lab_grader.records import Results, Student, Summary
from lab_helpers.checks.model import tidy
from lab_helpers.wording import listed

UNMARKED = "the written work is not marked yet"
_TO_CONFIRM = "To confirm it, change anything in their row, such as the comment."


def add_by_hand(
    student: Student, typed: TypedRow, written: float | None, before: Mapping[str, Any]
) -> list[str]:
    """`before` is the student in the last results. Returns remarks on what was not used."""
    student.manual_points, student.comment = typed.points, typed.comment
    student.written_max = written or 0
    student.max_score = tidy(student.max_score + student.written_max)
    student.points_predate_file = _predate_file(student, before)
    was_ungraded, page = student.score is None, student.written_work
    if typed.override is not None and was_ungraded:
        student.attention = []  # a person has had their look
    _warn_if_out_of_date(student, typed, before)
    if typed.override is not None:
        student.status, student.override = "graded", tidy(typed.override)
        student.score = student.override
        if not 0 <= typed.override <= student.max_score:
            student.attention.append(f"The override is outside 0 to {student.max_score:g}.")
        if (typed.points, typed.adjust) != (None, None) or (page and page.started):
            return [f"{student.who.label} has an override, so their other points are not used."]
        return []
    if student.score is None:
        student.attention += [
            f"The {amount:g} in manual.csv's {column} column is not used, as no file could be "
            "graded. Type a whole mark in a column called override."
            for column, amount in (("points", typed.points), ("adjust", typed.adjust))
            if amount is not None
        ]
        return []
    added = _written_points(student) if written else _bonus(student)
    student.adjust = typed.adjust
    student.score = tidy(max(student.score + added + (typed.adjust or 0), 0))
    if written and typed.points is not None and page and page.started:
        return [
            f"{student.who.label} has points in manual.csv, so their marks from `labs mark` are "
            "not used. A bonus or a penalty belongs in a column called adjust."
        ]
    return []


def tell_of_marks_by_hand(results: Results, earlier: Mapping[str, Any], summary: Summary) -> None:
    students = results.students
    typed = [each.who.label for each in students if each.manual_points is not None]
    if typed and earlier and earlier.get("written") != results.written:
        meaning = f"written marks out of {results.written:g}" if results.written else "a bonus"
        summary.last_words.append(
            f"The points in manual.csv are now read as {meaning}: check those of {listed(typed)}."
        )
    if waiting := sum(each.held == UNMARKED for each in students):
        summary.remarks.append(
            f"Written work is worth {results.written:g}, and is not marked yet for {waiting} of "
            f"{len(students)}. They are kept out of the upload: use `labs mark`, or manual.csv."
        )
    if not results.written and any(
        each.written_work and each.written_work.started for each in students
    ):
        summary.remarks.append(
            "Not used: the marks from `labs mark`. Add --written N to make them worth N."
        )
    if any(each.bonus and (each.score or 0) > each.max_score for each in students):
        summary.remarks.append(
            "The points in manual.csv are a bonus, and take some marks above the maximum. If they "
            "are for written work that is worth N, add --written N. A bonus belongs under adjust."
        )
    overrides = [
        f"{each.who.label}, {each.override:g}"
        + (f" (the checks give {each.exercise_score:g})" if each.exercises else "")
        for each in students
        if each.override is not None
    ]
    if overrides:
        summary.facts.append(f"Set by an override ({len(overrides)}): {'; '.join(overrides)}.")
    if students and students[0].max_score:
        meaning = (
            f", and points is the written mark, 0 to {results.written:g}" if results.written else ""
        )
        summary.facts.append(
            f"Marks in manual.csv are in points out of {students[0].max_score:g}{meaning}."
        )


def _warn_if_out_of_date(student: Student, typed: TypedRow, before: Mapping[str, Any]) -> None:
    """The warning comes with every run, until the row is changed or the work is as it was."""
    if (typed.points, typed.override, typed.adjust) == (None, None, None):
        return
    row, typed_for = list(astuple(typed)), before.get("typed_for") or {}
    if typed_for.get("row") != row:  # typed since the last run, about the work that it showed
        is_old_override = not typed_for and typed.override == before.get("override", ...)
        typed_for = {
            "row": row,
            "files": before.get("fingerprint") or student.fingerprint,
            "max_score": before["max_score"] if is_old_override else student.max_score,
        }
    student.typed_for = typed_for
    if typed_for["files"] != student.fingerprint:
        student.attention.append(
            "Their work has changed since their row in manual.csv was typed, and the checks now "
            f"give {student.exercise_score:g} of {student.exercise_max:g}. {_TO_CONFIRM}"
        )
    if typed.override is not None and typed_for["max_score"] != student.max_score:
        student.attention.append(
            f"The override was typed when the maximum was {typed_for['max_score']:g}. {_TO_CONFIRM}"
        )


def _predate_file(student: Student, before: Mapping[str, Any]) -> bool:
    if student.manual_points is None:
        return False
    if student.score is None or (before and before["score"] is None):
        return True
    if not before.get("points_predate_file") or before["manual_points"] != student.manual_points:
        return False
    # Version 1.1 added such points if they were few. A mark that has them keeps them.
    checks = sum(each["score"] for each in before["exercises"].values())
    return (
        "typed_for" in before or before["override"] is not None or before["score"] <= tidy(checks)
    )


def _bonus(student: Student) -> float:
    points = student.manual_points
    if points and points > 0 and student.points_predate_file:
        student.attention.append(
            f"The {points:g} in manual.csv is not used: it was typed for a file that could not be "
            "graded, so it may be a whole mark. Move it to a column called override, or adjust."
        )
        return 0
    student.bonus = points
    return points or 0


def _written_points(student: Student) -> float:
    typed, page = student.manual_points, student.written_work
    if typed is not None and not 0 <= typed <= student.written_max:
        student.held = "the points in manual.csv need a look"
        student.attention.append(
            f"Kept out of the upload: the {typed:g} in manual.csv is outside the 0 to "
            f"{student.written_max:g} that written work is worth. Change it, or move it to a "
            "column called override, or adjust."
        )
    elif typed is not None:
        student.written_points = tidy(typed)
    elif page and page.share is not None:
        student.written_points = tidy(page.share * student.written_max)
    else:
        student.held = UNMARKED
    return student.written_points or 0
