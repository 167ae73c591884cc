"""The page that a student gets back."""

import re
from collections.abc import Sequence

from lab_grader import lms
from lab_grader.marks.checking import Checked
from lab_grader.marks.scheme import Points
from lab_grader.outputs.templating import environment
from lab_grader.records import Student


def feedback_page(student: Student) -> str:
    """One self-contained page: the points, each mistake in words, and the notes on their file."""
    return environment().get_template("feedback.html").render(student=student)


def check_command(checked: Checked, labs: Sequence[int], seed: int, points: Points) -> str:
    """The command that gives a student the same verdict. It is safe to paste in any shell."""
    submission = checked.submission
    file = "YOUR_FOLDER"
    if len(submission.uploads) == 1:
        name = lms.own_name(submission, submission.uploads[0].name)
        if re.fullmatch(r"\w[\w.-]*", name):
            file = name
        else:
            file = f'"{name}"' if re.fullmatch(r"\w[\w .,()+-]*", name) else "YOUR_FILE"
    options = "".join(f" --points {name}={each:g}" for name, each in points.items())
    return f"labs check {file} --lab {','.join(map(str, labs))} --seed {seed}{options}"
