"""Adds what a person gave to the marks of the checks: written marks, a bonus, an override."""

from collections.abc import Mapping
from typing import Any

from lab_grader.marks.manual_sheet import Entry
from lab_grader.records import Results, Student
from lab_helpers.checks.model import tidy

UNMARKED = "the written work is not marked yet"
_REMEDY = "Change it, or type the final mark in a column called override."


def add_by_hand(
    student: Student, typed: Entry, written: float | None, before: Mapping[str, Any]
) -> list[str]:
    """`before` is the student in the last results. Returns remarks on what was not used."""
    student.manual_points, student.comment = typed.points, typed.comment
    student.written_max = written or 0
    student.max_score = tidy(student.max_score + student.written_max)
    student.points_predate_file = _predate_file(student, before)
    if typed.override is not None:
        return _override(student, typed.override, before)
    if student.score is None:
        if typed.points is not None:
            student.attention.append(
                f"The {typed.points:g} in manual.csv's points column is not used, as no file could "
                "be graded. Type a whole mark in a column called override."
            )
        return []
    earned = student.score
    if typed.points is not None and before.get("fingerprint") not in (None, student.fingerprint):
        student.attention.append(
            "Their work has changed. Check that their points in manual.csv still fit."
        )
    if written:
        return _add_written(student, earned)
    if typed.points is not None:
        _add_bonus(student, earned, typed.points)
    return []


def written_remarks(results: Results) -> list[str]:
    """How the marks by hand stand, for the whole class."""
    students, remarks = results.students, []
    if waiting := sum(each.held == UNMARKED for each in students):
        remarks.append(
            f"Written work is worth {results.written:g}, and is not marked yet for {waiting} of "
            f"{len(students)}. They are kept out of the upload: use `labs mark`, or manual.csv."
        )
    if not results.written:
        if any(each.written_work and each.written_work.started for each in students):
            remarks.append(
                "Not used: the marks from `labs mark`. Add --written N to make them worth N."
            )
        if any(each.bonus and (each.score or 0) > each.max_score for each in students):
            remarks.append(
                "The points in manual.csv are a bonus, and take some marks above the maximum. If "
                "they are for written work that is worth N, add --written N."
            )
    overrides = [
        f"{each.who.label}, {each.override:g}"
        + (f" (the checks give {each.exercise_score:g})" if each.exercises else "")
        for each in students
        if each.override is not None
    ]
    if overrides:
        remarks.append(f"Set by an override ({len(overrides)}): {'; '.join(overrides)}.")
    return remarks


def _predate_file(student: Student, before: Mapping[str, Any]) -> bool:
    if student.manual_points is None:
        return False
    if student.score is None or (before and before["score"] is None):
        return True
    return (
        bool(before.get("points_predate_file")) and before["manual_points"] == student.manual_points
    )


def _add_bonus(student: Student, earned: float, points: float) -> None:
    if student.points_predate_file and points >= student.max_score / 2:
        student.attention.append(
            f"The {points:g} in manual.csv is not used: it was typed for a file that could not be "
            f"graded, and looks like a whole mark. {_REMEDY}"
        )
    else:
        student.bonus, student.score = points, tidy(earned + points)


def _add_written(student: Student, earned: float) -> list[str]:
    typed, page = student.manual_points, student.written_work
    if typed is not None and not 0 <= typed <= student.written_max:
        student.held = "the points in manual.csv need a look"
        student.attention.append(
            f"Kept out of the upload: the {typed:g} in manual.csv is outside the 0 to "
            f"{student.written_max:g} that written work is worth. {_REMEDY}"
        )
        return []
    if typed is not None:
        student.written_points = tidy(typed)
    elif page and page.share is not None:
        student.written_points = tidy(page.share * student.written_max)
    else:
        student.held = UNMARKED
    student.score = tidy(earned + (student.written_points or 0))
    if typed is not None and page and page.started:
        return [
            f"{student.who.label} has points in manual.csv, so their marks from `labs mark` are "
            "not used."
        ]
    return []


def _override(student: Student, mark: float, before: Mapping[str, Any]) -> list[str]:
    if student.score is None:
        student.attention = []  # a person has had their look
    student.status, student.score, student.override = "graded", tidy(mark), tidy(mark)
    if not 0 <= mark <= student.max_score:
        student.attention.append(f"The override is outside 0 to {student.max_score:g}.")
    if before.get("override") == student.override:
        if before["fingerprint"] != student.fingerprint:
            student.attention.append(
                "The override stands, but their work has changed since it was typed. The checks "
                f"now give {student.exercise_score:g} of {student.exercise_max:g}."
            )
        if before["max_score"] != student.max_score:
            student.attention.append(
                f"The override was typed when the maximum was {before['max_score']:g}."
            )
    if student.manual_points is not None or (student.written_work and student.written_work.started):
        return [f"{student.who.label} has an override, so their other points are not used."]
    return []
