"""Grades a class: gather its work, check it, add what people typed, and write everything."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from lab_grader.answers import AnswerStore
from lab_grader.attempts import Work
from lab_grader.autograde import Autograder, side_by_side
from lab_grader.course.prompts import prompts
from lab_grader.errors import UserError
from lab_grader.feedback import check_command
from lab_grader.folder import Folder, change_over, locked
from lab_grader.gathering import Gathering, Request, sort_key
from lab_grader.gradebook import labs_of_column
from lab_grader.manual import add_by_hand, tell_of_marks_by_hand
from lab_grader.manual_sheet import Typed, read_typed
from lab_grader.mark_log import log_stamps
from lab_grader.marks import written_work
from lab_grader.notebooks import Reading
from lab_grader.outputs import mark_out_of_date, write_outputs
from lab_grader.records import Results, Student, Submission, Summary
from lab_grader.render import load_templates
from lab_grader.runner import sandbox
from lab_grader.runner.launcher import Launcher
from lab_grader.runner.supervisor import self_test
from lab_grader.scheme import (
    WRONG_LAB,
    Points,
    answers_other_labs,
    common_labs,
    kept_points,
    lab_names,
    lab_option,
    require_fit,
    standard_points,
    task_points,
    within,
)
from lab_grader.scores import (
    Checked,
    CheckedWork,
    check_work,
    keep_stored_scores,
    student_in_class,
    what_it_holds,
)
from lab_grader.similarity import published, similarities
from lab_grader.upload import Gradebook, read_gradebook
from lab_helpers.wording import listed, plural

Told = Summary  # its released name


def grade_class(
    request: Request, launcher: Launcher, on_progress: Callable[[int, int], None], told: Summary
) -> None:
    """Nothing is written until the whole class has its marks, so a stopped run changes none."""
    with locked(request.out):
        summary = Summary()  # what it has to tell is true only if the command is not refused
        with ExitStack() as open_files:
            gathering = Gathering(request, launcher, open_files, summary)
            works, gradebook = gathering.gather()
            folder, settings = gathering.folder, gathering.folder.settings
            folder.path.mkdir(parents=True, exist_ok=True)
            run = _Run(request, folder, gradebook, summary)
            with run.answers.undone_on_failure():
                run.check(works, launcher, on_progress)
                isolation = self_test(launcher).result()
                run.settle_labs()
                run.refuse_files_for_other_labs(gathering.new_files)
                log_as_read = list(log_stamps(folder.path).values())
                results = run.marks(isolation)
        vars(told).update(vars(summary))
        gathering.copies.keep([*settings.sources, *filter(None, [settings.gradebook])], folder.path)
        if folder is not gathering.present:
            _change_over(gathering.present, folder, request, told)
        had_an_upload = "upload.csv" in settings.checksums
        submissions = [run.done[each.who.id].checked.submission for each in results.students]
        run.answers.move_to(folder.path)
        write_outputs(folder, results, submissions, run.answers, gradebook, told)
        if list(log_stamps(folder.path).values()) != log_as_read:
            mark_out_of_date(folder.path)
            told.last_words.append(
                "Somebody gave a mark during this run. Run it again for the upload."
            )
        if gradebook and told.changes and had_an_upload and not gathering.gradebook_is_new:
            told.remarks.append(
                f"{gradebook.path.name} is older than the last upload.csv. If marks have changed "
                "in the LMS since, export again and add --gradebook, or the upload may undo them."
            )


def _change_over(present: Folder, wanted: Folder, request: Request, summary: Summary) -> None:
    inputs = [*request.paths, *filter(None, [request.gradebook])]
    place = change_over(present, wanted.path, inputs)
    if wanted.results:
        summary.remarks.insert(
            0, f"This assignment was graded before, and is back from {wanted.path}."
        )
    if place:
        summary.remarks.insert(
            0,
            "This is another assignment. The one that was here "
            f"({lab_names(present.settings.labs)}) is set aside whole in {place}.",
        )
    wanted.path = present.path


class _Run:
    def __init__(
        self, request: Request, folder: Folder, gradebook: Gradebook | None, summary: Summary
    ) -> None:
        self._request, self._folder, self._settings = request, folder, folder.settings
        self._gradebook, self._summary = gradebook, summary
        self.answers = AnswerStore(folder.path)
        self.done: dict[str, CheckedWork] = {}
        self._gradebook_ids: dict[str, str] = {}  # by the download's
        if self._settings.labs:
            self._require_a_scheme()
        is_named = request.gradebook or request.column or (request.labs and folder.results)
        if gradebook and is_named and (self._settings.labs or self._settings.column):
            gradebook.choose_column(
                self._settings.column, self._settings.labs, self._settings.column_filled
            )

    def check(
        self, works: Sequence[Work], launcher: Launcher, on_progress: Callable[[int, int], None]
    ) -> None:
        settings = self._settings
        autograder = Autograder(launcher, settings.seed, list(task_points(settings.points)))
        for load_now in (load_templates, prompts, published):  # while the workers' server warms up
            load_now()

        def check_one(work: Work) -> CheckedWork:
            done, reading = check_work(work, autograder, settings.labs)
            before = self._before(done)
            is_read_again = self._request.rejudge and reading.documents
            is_same = before.get("fingerprint") == done.fingerprint and not is_read_again
            self.answers.add(done.checked.submission, reading, done.fingerprint, is_same)
            return done

        with closing(side_by_side(check_one, works, launcher)) as finished:
            for done in finished:
                self.done[done.work.who.id] = done
                on_progress(len(self.done), len(works))
        self.done = {work.who.id: self.done[work.who.id] for work in works}

    def settle_labs(self) -> None:
        """Once: by --lab, or else by the title of the gradebook's column, or else by default."""
        settings, gradebook = self._settings, self._gradebook
        answered = [each.checked.labs for each in self.done.values()]
        if not settings.labs:
            # A download is one assignment: a wrong file in it must not lower everybody's mark.
            from_an_lms = all(each.work.who.lms for each in self.done.values())
            default = common_labs(answered) if from_an_lms else sorted(set().union(*answered))
            titled = labs_of_column(gradebook.export, settings.column, default) if gradebook else []
            settings.labs, settings.labs_are_default = titled or default, not titled
            if settings.labs:
                self._require_a_scheme()
        for lab in settings.labs:
            if self._request.rejudge or lab not in settings.exercises:
                settings.exercises[lab] = standard_points(lab)

    def refuse_files_for_other_labs(self, files: Sequence[Path]) -> None:
        labs, names = set(self._settings.labs), {path.name: path for path in files}
        for done in self.done.values():
            for attempt, checked in done.tried.items():
                is_regrade = attempt.source.kind == "regrade" and attempt.source.origin in files
                uploads = [each.name for each in attempt.submission.uploads if each.name in names]
                is_loose = attempt.source.kind == "files" and uploads and checked.labs
                if labs and (is_regrade or is_loose) and labs.isdisjoint(checked.labs):
                    raise UserError(
                        f"{attempt.source.name if is_regrade else uploads[0]} "
                        f"{what_it_holds(checked)}, and {self._request.out} is for "
                        f"{lab_names(labs)}. Nothing was changed. Choose another --out, or type a "
                        "mark under override in manual.csv."
                    )

    def marks(self, isolation: list[str]) -> Results:
        settings, summary, labs = self._settings, self._summary, self._settings.labs
        own, kept = within(settings.points, labs), kept_points(settings.exercises, labs)
        typed = self._typed()
        students = [self._student(done, kept | own) for done in self.done.values()]
        students.sort(key=lambda each: sort_key(each.who))
        answered = common_labs(each.checked.labs for each in self.done.values())
        results = Results(
            settings.seed, isolation, labs, students, settings.written, own, answered, kept
        )
        graded = {each.who.id: each.fingerprint for each in students if each.exercises}
        written, troubles = written_work(
            self._folder.path, self.answers, labs, graded, task_points(own), summary.facts
        )
        summary.remarks += typed.unused + troubles
        alike = similarities({each.work.who: each.checked.traits for each in self.done.values()})
        for student in students:
            key = student.who.id
            student.written_work = written.get(key)
            while_absent = self._folder.students.get(self._gradebook_ids.get(key, ""), {})
            before = self._before(self.done[key]) or while_absent
            summary.remarks += add_by_hand(student, typed.entries[key], settings.written, before)
            student.attention += alike.get(key, [])
        self._hold_if_the_lab_is_wrong(students)
        self._tell_of_the_scheme(results)
        tell_of_marks_by_hand(results, self._folder.results, summary)
        summary.facts.append(sandbox.describe(isolation))
        return results

    def _require_a_scheme(self) -> None:
        settings = self._settings
        require_fit(self._request.points, settings.points, settings.labs, settings.written)

    def _before(self, done: CheckedWork) -> dict[str, Any]:
        """The student in the last results, with the fingerprint in today's form."""
        before = self._folder.students.get(done.work.who.id, {})
        if self._folder.is_released_format and done.has_files(before.get("fingerprint")):
            before["fingerprint"] = done.fingerprint
        return before

    def _typed(self) -> Typed:
        """What manual.csv holds. A student who handed in nothing joins by an override."""
        present = [each.work.who for each in self.done.values()]
        copies = (self._folder.path / each.copy for each in self._settings.other_gradebooks)
        gradebooks = [
            *filter(None, [self._gradebook]),
            *map(read_gradebook, filter(Path.is_file, copies)),
        ]
        absent = list({who.id: who for each in gradebooks for who in each.absent(present)}.values())
        # A row may have been typed under the gradebook's id, while its student was absent.
        people = self._gradebook.people(present) if self._gradebook else {}
        self._gradebook_ids = {key: person.id for key, person in people.items()}
        present = [replace(w, login=self._gradebook_ids.get(w.id, w.login)) for w in present]
        typed = read_typed(self._folder.path, present, absent)
        for who in absent:
            if who.id in typed.entries:
                nothing = Checked(Submission(who, []))
                self.done[who.id] = CheckedWork(Work(who, login=who.login), nothing)
                self.answers.add(nothing.submission, Reading(), self.done[who.id].fingerprint)
        return typed

    def _student(self, done: CheckedWork, points: Points) -> Student:
        settings, before = self._settings, self._before(done)
        student = student_in_class(done, settings.labs, points)
        if student.exercises:
            student.command = check_command(done.checked, settings.labs, settings.seed, points)
        if before and not self._request.rejudge and self._folder.results["seed"] == settings.seed:
            keep_stored_scores(student, done, before, settings.labs, points)
        return student

    def _hold_if_the_lab_is_wrong(self, students: Sequence[Student]) -> None:
        """A class's zeros stay out of the upload, if it is the choice of lab that is wrong."""
        labs = set(self._settings.labs)
        graded = [each for each in students if each.exercises and each.override is None]
        idle = [
            s
            for s in graded
            if all(each.status == "missing" for each in s.exercises.values())
            or (labs.isdisjoint(self.done[s.who.id].checked.labs) and s.rejudged is None)
        ]
        answered = [self.done[each.who.id].checked.labs for each in graded]
        if idle and (len(idle) == len(graded) or answers_other_labs(answered, labs)):
            for student in idle:
                student.held = WRONG_LAB
            here = len(graded) - len(idle)
            who = f"Only {here} of {len(graded)}" if here else "Nobody"
            remark = f"{who} answered {lab_names(labs)}, so no zeros are uploaded."
            if others := set(common_labs(answered)) - labs:
                remark += (
                    f" The files answer {lab_names(others)}: choose with {lab_option(others)}."
                )
            self._summary.last_words.append(remark)
            return
        for name, ids in self._downloads_for_other_labs().items():
            if zeros := [each for each in idle if each.who.id in ids]:
                for student in zeros:
                    student.held = "their download is for another lab"
                self._summary.last_words.append(
                    f"{name} is for another lab, so its zeros are not uploaded. To take it out, "
                    f"add --withdraw {name}."
                )

    def _downloads_for_other_labs(self) -> dict[str, dict[str, set[int]]]:
        """By name, each with the labs that its students answer, as `*.zip` may have caught one."""
        found: dict[str, dict[str, set[int]]] = {}
        for key, done in self.done.items():
            for attempt, checked in done.tried.items():
                if attempt.source.kind == "download" and done.work.who.lms:
                    found.setdefault(attempt.source.name, {})[key] = checked.labs
        return {
            name: answered
            for name, answered in found.items()
            if answers_other_labs(list(answered.values()), self._settings.labs)
        }

    def _tell_of_the_scheme(self, results: Results) -> None:
        settings, summary, labs = self._settings, self._summary, set(results.labs)
        if results.points:
            summary.facts.append(f"Your own points: {_options(results.points)}.")
        summary.remarks += [
            f"Not used: --points {name}={each:g}, which is in no lab that was graded."
            for name, each in settings.points.items()
            if each and name not in results.points
        ]
        if results.kept_points:
            summary.facts.append(
                "The course has changed, but this folder keeps its exercises and its maximum: "
                f"{_options(results.kept_points)}. Add --rejudge to take today's."
            )
        if kept := [
            each for each in results.students if each.rejudged is not None and each.override is None
        ]:
            falls = [
                f"{each.who.label}, {each.exercise_score:g} to {each.rejudged:g}" for each in kept
            ]
            summary.remarks.append(
                f"{plural(len(kept), 'score')} would fall under today's checks, though the files "
                f"are unchanged, and so stay as they were: {listed(falls)}. Add --rejudge to take "
                "the new results."
            )
        if any(each.held == WRONG_LAB for each in results.students):
            return
        counts = Counter(lab for each in self.done.values() for lab in each.checked.labs)
        for lab in sorted(labs | set(counts)):
            some = f"{counts[lab]} of {len(self.done)}" if counts[lab] else "Nobody"
            if lab not in labs and settings.labs_are_default:
                summary.last_words.append(
                    f"{some} answered Lab {lab}, but it was left out. Add "
                    f"{lab_option({lab, *labs})} to count it, or {lab_option(labs)} to leave it "
                    "out."
                )
            elif lab not in labs:
                summary.facts.append(f"{some} answered Lab {lab}, which is not graded here.")
            elif lab not in results.answered and counts:
                told_in = summary.last_words if settings.labs_are_default else summary.facts
                told_in.append(
                    f"{some} answered Lab {lab}, yet it counts in everybody's maximum. --lab "
                    "chooses the labs."
                )


def _options(points: Points) -> str:
    return " ".join(f"{name}={each:g}" for name, each in points.items())
