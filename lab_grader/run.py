"""Grades a class: the stages, in order."""

import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import replace

from lab_grader.assignment.folder import held
from lab_grader.assignment.memory import Request
from lab_grader.assignment.opening import Opened, open_assignment
from lab_grader.course.prompts import prompts
from lab_grader.intake.finding import in_order
from lab_grader.intake.fingerprints import Fingerprint
from lab_grader.intake.reading import Reading
from lab_grader.marks import scheme
from lab_grader.marks.answer_store import AnswerStore
from lab_grader.marks.by_hand import add_by_hand, written_remarks
from lab_grader.marks.checking import Checked, check_submission
from lab_grader.marks.likeness import likeness
from lab_grader.marks.manual_sheet import read_typed
from lab_grader.marks.own_lines import published
from lab_grader.marks.scoring import choose_labs, common_labs, student_of, ungraded
from lab_grader.marks.threads import side_by_side
from lab_grader.marks.verdicts import Marker
from lab_grader.marks.written import written_work
from lab_grader.marks.wrong_lab import hold_if_wrong_lab
from lab_grader.outputs.feedback import check_command
from lab_grader.outputs.templating import load_templates
from lab_grader.records import Results, Student, Submission
from lab_grader.results_folder import ResultsFolder, Told
from lab_grader.running.launching import Launcher

CHECKPOINT_SECONDS = 3.0
NOT_YET = "Not graded yet: the run was cut short. Run the same command again."


def grade_class(
    request: Request, launcher: Launcher, on_progress: Callable[[int, int], None], told: Told
) -> None:
    with held(request.out), ExitStack() as open_files:
        opened = open_assignment(request, launcher, open_files, told.remarks)
        folder = ResultsFolder(request.out, opened.assignment, opened.earlier.finished, told)
        run = _Run(opened, folder, launcher, told.remarks)
        run.check_submissions(on_progress)
        results = run.marks()
        folder.write_marks(results, run.answers, run.unchanged())
        folder.write_feedback(results, run.submissions)
        folder.write_upload(results, opened.gradebook)


class _Run:
    """What one run has checked so far."""

    def __init__(
        self, opened: Opened, folder: ResultsFolder, launcher: Launcher, remarks: list[str]
    ) -> None:
        self.folder, self.launcher, self.remarks = folder, launcher, remarks
        self.assignment, self.gradebook = opened.assignment, opened.gradebook
        self.earlier, out = opened.earlier.finished, folder.path
        self.before = opened.earlier.students if self.earlier else {}
        who = [each.who for each in opened.submissions]
        absent = self.gradebook.absent(who) if self.gradebook else []
        self.typed = read_typed(out, who, absent)
        overridden = [Submission(each, []) for each in absent if each.id in self.typed.entries]
        self.submissions = in_order([*opened.submissions, *overridden])

        (out / ".verdicts").mkdir(exist_ok=True)
        tasks = list(scheme.task_points(self.assignment.points))
        self.marker = Marker(launcher, self.assignment.seed, out / ".verdicts", tasks)
        for load in (load_templates, prompts, published):  # while the server is still warming up
            load()
        self.isolation = self.marker.isolation()
        self.answers = AnswerStore(out)
        self.checked: dict[str, Checked] = {}
        self.fingerprints: dict[str, str] = {}

    def check_submissions(self, on_progress: Callable[[int, int], None]) -> None:
        due = self._checkpoint()
        try:
            with closing(side_by_side(self._check, self.submissions, self.launcher)) as finished:
                for each in finished:
                    self.checked[each.submission.who.id] = each
                    on_progress(len(self.checked), len(self.submissions))
                    if time.monotonic() > due:
                        due = self._checkpoint()
        except KeyboardInterrupt:
            self._checkpoint()
            raise

    def marks(self) -> Results:
        """Those of the checks, with all that people typed."""
        results, remarks = self._marks_of_the_checks(), self.remarks
        if not self.assignment.labs:
            remarks += choose_labs(list(self.checked.values()))[1]
        remarks += scheme.remarks(self.assignment.points, results.labs)
        graded = [each.who.id for each in results.students if each.exercises]
        tasks = scheme.task_points(results.points)
        written, troubles = written_work(
            self.folder.path, self.answers, results.labs, graded, tasks
        )
        remarks += self.typed.unused + troubles
        for student in results.students:
            student.written_work = written.get(student.who.id)
        remarks += self._add_by_hand(results)
        alike = likeness({each.submission.who: each.traits for each in self.checked.values()})
        for student in results.students:
            student.attention += alike.get(student.who.id, [])
        remarks += hold_if_wrong_lab(results, self.checked) + written_remarks(results)
        if self.gradebook:
            self.gradebook.add_names(results.students)
        return results

    def unchanged(self) -> int:
        """How many students have the same files as in the last run, and were not run again."""
        before = {key: each.get("fingerprint") for key, each in self.before.items()}
        same = (key for key, now in self.fingerprints.items() if before.get(key) == now)
        return sum(self.checked[key].reused for key in same)

    def _check(self, submission: Submission) -> Checked:
        files = Fingerprint(submission.uploads)

        def keep(submission: Submission, reading: Reading) -> None:
            self.fingerprints[submission.who.id] = fingerprint = files.text()
            self.answers.add(submission, reading, fingerprint)

        return check_submission(replace(submission, uploads=files.uploads), self.marker, keep)

    def _marks_of_the_checks(self) -> Results:
        assignment, checked = self.assignment, list(self.checked.values())
        labs = assignment.labs or choose_labs(checked)[0]
        points = scheme.within(assignment.points, labs)
        students = [self._student(each, labs, points) for each in self.submissions]
        answered = common_labs(each.labs for each in checked)
        return Results(
            assignment.seed, self.isolation, labs, students, assignment.written, points, answered
        )

    def _student(self, submission: Submission, labs: list[int], points: scheme.Points) -> Student:
        key = submission.who.id
        if key not in self.checked:
            return ungraded(submission, labs, [NOT_YET], points)
        student = student_of(self.checked[key], labs, points)
        student.fingerprint = self.fingerprints[key]
        if replacement := self.assignment.replacements.get(key):
            student.replacement = replacement.name
        if student.exercises:
            student.command = check_command(self.checked[key], labs, self.assignment.seed, points)
        return student

    def _add_by_hand(self, results: Results) -> list[str]:
        remarks = []
        for student in results.students:
            key = student.who.id
            if key in self.checked:
                remarks += add_by_hand(
                    student, self.typed.entries[key], results.written, self.before.get(key, {})
                )
        return remarks

    def _checkpoint(self) -> float:
        """Save the marks so far, and return when to do so next."""
        start = time.monotonic()
        if not self.earlier:  # finished results stand until new ones are finished
            results = self._marks_of_the_checks()
            self._add_by_hand(results)
            self.folder.write_unfinished(results)
        return start + max(CHECKPOINT_SECONDS, 50 * (time.monotonic() - start))
