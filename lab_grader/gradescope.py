"""Packs a Gradescope autograder, and is the program that runs inside it."""

import json
import shlex
import sys
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lab_grader import PACKAGE_FOLDERS, limits
from lab_grader.autograde import Autograder
from lab_grader.course.prompts import handouts
from lab_grader.errors import UserError
from lab_grader.files import replacing, write_text
from lab_grader.records import Student
from lab_grader.runner import sandbox
from lab_grader.runner.launcher import Launcher
from lab_grader.runner.supervisor import self_test
from lab_grader.scheme import Points, lab_of, task_points
from lab_grader.scores import check_submission, student_of
from lab_grader.similarity import similarities
from lab_grader.submissions import find_one
from lab_helpers.checks.model import Result
from lab_helpers.display.card import card_text

MEMORY_BYTES = 384 * limits.MB  # the whole container has 768
REQUIREMENTS = (
    "numpy>=1.26\nscipy>=1.11\nautograd>=1.7\npsutil>=5.9\ncharset-normalizer>=3.3\nipython>=7.34\n"
)
FOR_TASKS = "matplotlib>=3.8\nipywidgets>=7.7\n"  # a task's check may look at a plot

# Gradescope runs a copy of a script from the root; the original is in source/.
_HEAD = """\
#!/usr/bin/env bash
set -eu
cd "$(dirname "$0")"
[ -d source ] || cd ..
"""
_SETUP = """\
umask 022  # student code may run as another user, who must be able to import the libraries
if ! python3 -m venv venv; then
    apt-get update
    DEBIAN_FRONTEND=noninteractive apt-get install -y python3-venv
    python3 -m venv --clear venv
fi
venv/bin/python -m pip install --no-cache-dir -r source/requirements.txt
packages=$(venv/bin/python -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
for package in lab_helpers lab_grader; do
    cp -R "source/$package" "$packages"
    chmod -R a+rX "$packages/$package"
    venv/bin/python -m compileall -q "$packages/$package"
done
"""
_RUN = """\
mkdir -p results
echo '{{"score": 0, "output": "Not graded: the autograder stopped. Tell your instructor."}}' \\
    > results/results.json
chmod go-rwx results source submission submission_metadata.json 2>/dev/null || true
venv/bin/python -I -m lab_grader.gradescope {seed} {labs} {points}
"""


def pack(out: Path, labs: Sequence[int], seed: int, points: Points) -> None:
    run = _RUN.format(
        seed=seed, labs=",".join(map(str, labs)), points=shlex.quote(json.dumps(points))
    )
    files = {
        "setup.sh": _HEAD + _SETUP,
        "run_autograder": _HEAD + run,
        "requirements.txt": REQUIREMENTS + (FOR_TASKS if task_points(points) else ""),
    }
    for package in map(Path, PACKAGE_FOLDERS):
        for path in sorted([*package.rglob("*.py"), *package.rglob("*.json")]):
            files[path.relative_to(package.parent).as_posix()] = path.read_text(encoding="utf-8")
    for path in handouts():  # they say which cells are a task's
        files[f"lab_helpers/notebooks/{path.name}"] = path.read_text(encoding="utf-8")
    with replacing(out) as file, zipfile.ZipFile(file, "w") as archive:
        for name, text in files.items():
            entry = zipfile.ZipInfo(name)
            entry.create_system = 3  # Unix, or the mode is ignored
            entry.external_attr = (0o100755 if text.startswith("#!") else 0o100644) << 16
            archive.writestr(entry, text, zipfile.ZIP_DEFLATED)


def run(root: Path, labs: Sequence[int], seed: int, points: Points) -> None:
    out = root / "results" / "results.json"
    try:
        submission = find_one(root / "submission")
    except UserError as error:
        _write(out, {"score": 0, "output": f"Nothing was graded. {error}"})
        return
    try:
        with Launcher(1, memory=MEMORY_BYTES) as launcher:
            autograder = Autograder(launcher, seed, tasks=list(task_points(points)))
            print(sandbox.describe(self_test(launcher).result()))  # staff see what is printed
            checked = check_submission(submission, autograder)
    except UserError as error:
        out.unlink(missing_ok=True)  # a fault of the machine must show as a failure, not as a 0
        sys.exit(str(error))
    student = student_of(checked, labs, points)
    _write(out, _results(student))
    alike = similarities({student.who: checked.traits})
    for line in student.attention + alike.get(student.who.id, []):
        print(f"Needs a look: {line}")  # a hidden test would hide the student's total too


def _write(out: Path, results: dict[str, Any]) -> None:
    write_text(out, json.dumps({**results, "output_format": "text"}, allow_nan=False))


def _results(student: Student) -> dict[str, Any]:
    if student.status == "ungraded":  # Gradescope has no way to leave a score blank
        return {
            "score": 0,
            "output": "\n".join(["Not graded. Please submit again.", *student.notes]),
        }
    by_lab: dict[int | None, list[Result]] = {}
    for name, result in student.exercises.items():
        by_lab.setdefault(lab_of(name), []).append(result)
    tests = [
        {
            "number": f"{lab}.{position}",
            "name": result.name,
            "score": result.score,
            "max_score": result.max_score,
            "status": "passed" if result.passed else "failed",
            "output": card_text(result),
        }
        for lab, results in by_lab.items()
        for position, result in enumerate(results, 1)
    ]
    return {"score": student.score, "output": "\n".join(student.notes), "tests": tests}


if __name__ == "__main__":
    run(
        Path.cwd(),
        [int(lab) for lab in sys.argv[2].split(",")],
        int(sys.argv[1]),
        json.loads(sys.argv[3]),
    )
