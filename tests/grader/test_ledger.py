"""Random steps of a term, against a plain ledger that shares no code with the grader."""

import os
import shutil
import tempfile
from pathlib import Path

import pytest
from answers import GOLDEN, NEWTON
from canvas_class import WRONG, rows, type_in
from classroom import results_in, zipped
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)

from lab_grader.errors import UserError
from lab_grader.gathering import Request
from lab_grader.grade import grade_class
from lab_grader.records import Summary
from lab_grader.runner.launcher import Launcher
from lab_grader.totals import write_totals

IDS = ["10101", "10102", "10103", "10104"]
EXCUSED, COLUMN = "10104", 20
CRASHES = "def golden_section(f, a, b, tol=1e-5, maxiter=100): return 1 / 0\n"
CODE = {10: GOLDEN, 9: WRONG, 0: CRASHES}  # by its score

students, scores = st.sampled_from(IDS), st.sampled_from(list(CODE))
handed_in = st.dictionaries(students, scores, min_size=1, max_size=3)


class Ledger:
    """The rules, as docs/results.md gives them."""

    def __init__(self):
        self.submitted = {}  # by student: the LMS's number of their newest attempt, and its score
        self.regraded = {}
        self.typed = {key: {"points": "", "override": "", "adjust": ""} for key in IDS}
        self.written, self.worth = 0, 10

    def receive(self, number, work):
        for key, score in work.items():
            if number > self.submitted.get(key, (0, 0))[0]:
                self.submitted[key] = number, score
                self.regraded.pop(key, None)

    def mark(self, key):
        """None while it is held."""
        points, override, adjust = self.typed[key].values()
        if override != "":
            return override
        if self.written and (points == "" or not 0 <= points <= self.written):
            return None
        checks = self.regraded.get(key, self.submitted[key][1]) * self.worth / 10
        return max(checks + (points or 0) + (adjust or 0), 0)

    def uploaded(self, key):
        mark = self.mark(key) if key in self.submitted else None
        return None if mark is None else mark * COLUMN / (self.worth + self.written)


class Term(RuleBasedStateMachine):
    launcher = None

    def __init__(self):
        super().__init__()
        self.home = Path(tempfile.mkdtemp())
        self.out, self.ledger, self.downloads, self.clock = self.home / "out", Ledger(), [], 10

    def teardown(self):
        shutil.rmtree(self.home)

    def save(self, name, content):
        (self.home / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return self.home / name

    def download(self, work, name=None):
        self.clock += 1
        files = {f"s_{key}_{self.clock}{key}_lab.py": CODE[score] for key, score in work.items()}
        path = self.save(name or f"{self.clock}.zip", zipped(files))
        self.downloads = [each for each in self.downloads if each[0] != path]
        self.downloads.append((path, self.clock, work))
        self.ledger.receive(self.clock, work)
        return path

    def grade(self, *paths, **options):
        grade_class(Request(paths, self.out, **options), self.launcher, lambda *_: None, Summary())

    def grade_and_compare(self, *paths, **options):
        self.grade(*paths, **options)
        ledger = self.ledger
        assert {each["id"] for each in results_in(self.out)["students"]} == set(ledger.submitted)
        assert {each.stem for each in self.out.glob("feedback/*")} == set(ledger.submitted)
        write_totals([self.out], self.home / "totals.csv")
        upload = {row["ID"]: row["Lab 1 (71)"] for row in rows(self.out / "upload.csv")}
        totals = {row["id"]: row["Lab 1"] for row in rows(self.home / "totals.csv")}
        for key in IDS:
            for cell in (upload[key], totals[key]):
                if key == EXCUSED:
                    assert cell == "EX"
                else:
                    assert (float(cell) if cell else None) == pytest.approx(
                        ledger.uploaded(key), abs=0.011
                    )

    @initialize(work=handed_in)
    def first_run(self, work):
        lines = ["Student,ID,Section,Lab 1 (71),Lab 2 (72)", f"Points Possible,,,{COLUMN},10"]
        lines += [f"Student {key},{key},A,{'EX' * (key == EXCUSED)}," for key in IDS]
        self.grade_and_compare(
            self.download(work), gradebook=self.save("export.csv", "\n".join(lines))
        )

    @rule(first=handed_in, second=handed_in, backwards=st.booleans())
    def two_downloads_together(self, first, second, backwards):
        paths = [self.download(first), self.download(second)]
        self.grade_and_compare(*paths[:: -1 if backwards else 1])

    @rule(first=handed_in, second=handed_in)
    def the_newer_download_first(self, first, second):
        older, newer = self.download(first), self.download(second)
        self.grade(newer)
        self.grade_and_compare(older)

    @rule(work=handed_in)
    def a_download_over_the_last_one(self, work):
        self.grade_and_compare(self.download(work, "submissions.zip"))

    @precondition(lambda self: self.downloads)
    @rule(data=st.data())
    def an_old_download_again(self, data):
        self.grade_and_compare(data.draw(st.sampled_from(self.downloads))[0])

    @rule(data=st.data(), score=scores)
    def regrade(self, data, score):
        key = data.draw(st.sampled_from(sorted(self.ledger.submitted)))
        self.ledger.regraded[key] = score
        self.grade_and_compare(self.save(f"{key}.py", CODE[score]))

    @precondition(lambda self: self.ledger.regraded)
    @rule(data=st.data())
    def withdraw(self, data):
        key = data.draw(st.sampled_from(sorted(self.ledger.regraded)))
        del self.ledger.regraded[key]
        self.grade_and_compare(withdraw=[key])

    @rule(
        data=st.data(),
        column=st.sampled_from(["points", "override", "adjust"]),
        value=st.sampled_from(["", -12, -1, 0, 2.5]),
    )
    def type_a_mark(self, data, column, value):
        key = data.draw(st.sampled_from(sorted(self.ledger.submitted)))
        if column != "override" or value == "" or value >= 0:
            self.ledger.typed[key][column] = value
            type_in(self.out, {key: {column: value}})
        self.grade_and_compare()

    @rule(written=st.sampled_from([0, 4]), worth=st.sampled_from([5, 10]))
    def change_the_scheme(self, written, worth):
        self.ledger.written, self.ledger.worth = written, worth
        self.grade_and_compare(written=written, points={"golden_section": worth})

    @rule()
    def delete_the_inputs(self):
        for path in self.home.glob("*.*"):
            path.unlink()
        self.downloads = []
        self.grade_and_compare()

    @rule(key=students)
    def a_file_for_another_lab(self, key):
        with pytest.raises(UserError, match="answers Lab 2"):
            self.grade(self.save(f"{key}.ipynb", NEWTON))
        self.grade_and_compare()

    @rule(key=students)
    def another_lab_and_back(self, key):
        self.grade(self.save("lab2.zip", zipped({f"s_{key}_9{key}_lab.py": NEWTON})))
        assert results_in(self.out)["labs"] == [2]
        self.grade_and_compare(labs=[1])


def test_a_term_of_random_steps_agrees_with_the_ledger():
    terms = int(os.environ.get("LABS_TEST_TERMS", "6"))
    with Launcher(2) as Term.launcher:
        run_state_machine_as_test(
            Term,
            settings=settings(
                derandomize=True,
                max_examples=terms,
                stateful_step_count=12,
                deadline=None,
                suppress_health_check=list(HealthCheck),
            ),
        )
