"""The page that a student gets back."""

from lab_helpers.grading.records import Student
from lab_helpers.pages.templating import environment


def feedback_page(student: Student) -> str:
    """One self-contained page: the points, each mistake in words, and the notes on their file."""
    return environment().get_template("feedback.html").render(student=student)
