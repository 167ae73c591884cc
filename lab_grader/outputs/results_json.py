"""The form of `results.json`. Fields may be added, but never renamed."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from lab_grader.errors import UserError
from lab_grader.files import write_text
from lab_grader.records import Results, Student
from lab_grader.stored_result import result_json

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
        "written_work": student.written_work and asdict(student.written_work),
        "override": student.override,
        "held": student.held,
        "points_predate_file": student.points_predate_file,
        "lms": who.lms,
        "full_name": student.full_name,
        "login": student.login,
        "fingerprint": student.fingerprint,
        "replacement": student.replacement,
        "notes": student.notes,
        "attention": student.attention,
        "exercises": {name: result_json(result) for name, result in student.exercises.items()},
    }


def write_results(path: Path, results: Results, complete: bool) -> None:
    head = {"format": FORMAT, "seed": results.seed, "isolation": results.isolation}
    head |= {"labs": results.labs, "complete": complete, "answered": results.answered}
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
