"""What `labs check` and `labs progress` print."""

import re
import textwrap

from lab_grader.cli.terminal import say, score_text
from lab_grader.course.prompts import Prompt
from lab_grader.own_work import Progress
from lab_grader.records import Student
from lab_helpers.checks import graded_labs
from lab_helpers.display.card import card_text


def show_student(student: Student) -> None:
    for result in student.exercises.values():
        say(card_text(result) + "\n")
    for note in student.notes:
        say(f"Note: {note}")
    say(f"{student.who.id}: {score_text(student)}")


def show_progress(found: dict[int, Progress]) -> None:
    """A line for each lab, and under a lab that has been started, what is still open in it."""
    for number, lab in graded_labs().items():
        points = sum(each.points for each in lab.exercises)
        progress = found.get(number)
        score = progress.student.score if progress else None
        shown = "-" if score is None else f"{score:g}"
        state, *details = _state(progress) if progress else ["no notebook here"]
        say(f"{f'Lab {number}':<7}{lab.title:<34} {shown:>4} / {points:<3g} {state}")
        for line in details:
            say(f"       - {line}")
    say("\nThis reads the saved files. Written answers and plots are marked by your instructor.")


def _state(progress: Progress) -> list[str]:
    """A few words, then a line for each open task or question."""
    student, file = progress.student, progress.file
    if student.score is None:
        return [student.notes[0]]
    results = student.exercises.values()
    if not progress.answered and all(each.status == "missing" for each in results):
        return ["not started"]
    details = [f"{_named(each)} (blank)" for each in progress.blank]
    details += [f"{_named(each)} (not right at its last check)" for each in progress.not_right]
    if left := [each.name for each in results if not each.passed]:
        return [f"to do: {', '.join(left)}", *details]
    if details:
        return [f"exercises passed; still open in {file}:", *details]
    if not progress.answered:
        return [f"exercises passed in {file}, which has none of the lab's tasks or questions"]
    return [f"done: hand in {file}"]


def _named(prompt: Prompt) -> str:
    words = re.sub(r"[`$]|\*\*", "", prompt.text)
    return f"{prompt.label}: {textwrap.shorten(words, 56, placeholder=' ...')}"
