"""From a student's files to a verdict on each. Workers run them; the judging is done here."""

import difflib
import pickle
import posixpath
import re
from collections.abc import Callable, Collection, Generator, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, TypeVar

from lab_grader import limits, lms
from lab_grader.course.prompts import find_replies
from lab_grader.notebooks import Reading
from lab_grader.records import Cell, Document, Identity
from lab_grader.runner.job import STATEMENT, WRAPPING_MAGICS, CodeCells, Job
from lab_grader.runner.launcher import Launcher
from lab_grader.runner.supervisor import CRASHED, FILLED_DISK, TOO_BIG, TOO_SLOW, Outcome, supervise
from lab_grader.scheme import exercise_labs
from lab_helpers.checks import exercises, graded_labs
from lab_helpers.checks.engine import draw_cases, judge, new_cases
from lab_helpers.checks.model import Mark, Mistake, Result
from lab_helpers.checks.scoring import missing, score
from lab_helpers.tasks import all_tasks
from lab_helpers.tasks.judging import judge as judge_task
from lab_helpers.tracing import Run

Done = TypeVar("Done")
Item = TypeVar("Item")

_LOST = {
    TOO_SLOW: ("endless-loop", "Does every iteration change what the loop's test looks at?"),
    TOO_BIG: ("out-of-memory", "Does a list or an array grow without end?"),
    FILLED_DISK: ("fills-disk", "An answer need not write any file."),
    CRASHED: ("crashes", "Look for a call that exits, or recursion without end."),
}
_TASK_CRITERION = "Gives what the task asks for"
_NOT_IN_THE_MODULE = re.compile(r"module '[\w.]+' has no attribute|was removed in the NumPy")


# What an LMS or a browser adds to a name that it has seen before: helpers-1.py, helpers (2).py
_COPY_NUMBER = re.compile(r"(?:-\d+| ?\(\d+\))+(?=\.\w+$)")


_HEADING = re.compile(r"# Lab (\d\d?): ")
_LAST_LAB_OF_VERSION_1 = 9


# What an answer depends on, by kind:
#   installed, absent  the packages that it uses, beyond the labs' own
#   fault              what failed outside its own steps: a statement, a file, a name in a library
#   error              an error of its own that another version of Python might not raise
#   scipy              how often SciPy's optimizers called the objective
Dependencies = dict[str, list[str]]


@dataclass
class Verdict:
    """What one file earns."""

    results: dict[str, Result] = field(default_factory=dict)  # the answers that it has
    notes: list[str] = field(default_factory=list)
    dependencies: dict[str, Dependencies] = field(default_factory=dict)  # by answer
    finished: bool = True
    labs: set[int] = field(default_factory=set)  # that it answers, even if only with a blank


class Autograder:
    def __init__(self, launcher: Launcher, seed: int, tasks: Sequence[str] = ()) -> None:
        """`tasks` are those that carry points."""
        self._launcher, self._seed, self._tasks = launcher, seed, tasks
        self._labs = exercise_labs()
        if tasks:
            launcher.wanted_libraries |= {"matplotlib"}

    def verdict(self, document: Document, reading: Reading, who: Identity) -> Verdict:
        """`reading` has the files that were handed in with it."""
        code = document.code
        names = [name for name in self._labs if name in code and re.search(rf"\b{name}\b", code)]
        tasks = _tasks_in(document, self._tasks)
        others = {
            each.name: _code_cells(each) for each in reading.documents if each is not document
        }
        job = Job(
            _code_cells(document),
            {name: (self._labs[name], _pickled_cases(name, self._seed)) for name in names},
            list(tasks),
            {alias: others[path] for alias, path in _aliases(others, document, who).items()},
            {
                alias: reading.data[path]
                for alias, path in _aliases(reading.data, document, who).items()
            },
        )
        verdict = self._run(job)
        self._give_a_second_chance(job, verdict)
        self._try_the_kernels_order(job, verdict, document)
        verdict.labs = _labs_answered(document, verdict)
        _explain_absences(document, list(self._labs), verdict)
        for name, has_code in tasks.items():
            if not has_code:
                verdict.dependencies[name] = {}
            elif name not in verdict.results or verdict.results[name].status == "missing":
                fault = "it has code, but that leaves nothing for the task's check to read"
                verdict.dependencies.setdefault(name, {})["fault"] = [fault]
        return verdict

    def _give_a_second_chance(self, job: Job, verdict: Verdict) -> None:
        """A timeout may be a stall of the machine, so it costs marks only if it comes again."""
        kinds = {mistake.id for result in verdict.results.values() for mistake in result.mistakes}
        # Statements that call an endless loop need no other explanation.
        lost = {
            step: cause
            for step, cause in job.lost.items()
            if cause != TOO_SLOW or (step.startswith(STATEMENT) and "endless-loop" in kinds)
        }
        if lost != job.lost and not _all_passed(job, verdict):
            again = self._run(replace(job, lost=lost, patience=limits.PATIENCE))
            if _take_the_better(verdict, again):
                verdict.notes = again.notes

    def _try_the_kernels_order(self, job: Job, verdict: Verdict, document: Document) -> None:
        cells = _code_cells(document, as_run=True)
        if verdict.finished and cells != job.cells and not _all_passed(job, verdict):
            other = self._run(replace(job, cells=cells, lost={}))
            verdict.notes += [
                f"`{name}` counted with the cells in the order that they were last run. From the "
                "top down it does worse."
                for name in _take_the_better(verdict, other)
            ]

    def _run(self, job: Job) -> Verdict:
        outcome = supervise(self._launcher, job)
        verdict = Verdict(notes=list(dict.fromkeys(outcome.notes)), finished=outcome.finished)
        if (more := len(verdict.notes) - limits.NOTES) > 1:
            verdict.notes[limits.NOTES :] = [f"{more} more statements had trouble."]
        for name, kind, text in dict.fromkeys(outcome.dependencies):
            verdict.dependencies.setdefault(name, {}).setdefault(kind, []).append(text)
        for name in job.tasks:
            steps = [each for each in outcome.versions.get(name, {}) if each in outcome.observed]
            if steps:
                judged = (_judged_task(name, outcome.observed[step]) for step in reversed(steps))
                verdict.results[name] = max(judged, key=merit)
        for name in job.exercises:
            if name in outcome.versions:
                _count_best_version(name, draw_cases(name, self._seed), outcome, verdict)
            is_written = name in verdict.results and verdict.results[name].status != "missing"
            if name in outcome.undefined and not is_written:
                verdict.results[name] = _failed(name, *outcome.undefined[name])
        return verdict


def side_by_side(
    work: Callable[[Item], Done], items: Sequence[Item], launcher: Launcher
) -> Generator[Done, None, None]:
    """In the order that they finish. Closing it early stops the workers."""
    # More threads than workers, so that no worker waits while a file is read or judged.
    pool = ThreadPoolExecutor(2 * launcher.jobs + 2)
    try:
        futures = [pool.submit(work, each) for each in items]
        yield from (future.result() for future in as_completed(futures))
    except BaseException:
        launcher.stopping.set()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def merit(result: Result) -> tuple[float, bool, bool]:
    return result.score, result.passed, result.status != "missing"


def _all_passed(job: Job, verdict: Verdict) -> bool:
    results = (verdict.results.get(name) for name in (*job.exercises, *job.tasks))
    return verdict.finished and all(result and result.passed for result in results)


def _take_the_better(verdict: Verdict, other: Verdict) -> list[str]:
    """Put in `verdict` each result of another run that earns more, and name them."""
    if not other.finished:
        return []
    if not verdict.finished:
        verdict.results, verdict.finished = {}, True
    better = [
        name
        for name, result in other.results.items()
        if name not in verdict.results or result.score > verdict.results[name].score
    ]
    for name in better:
        verdict.results[name] = other.results[name]
        verdict.dependencies[name] = other.dependencies.get(name, {})
    return better


@cache
def _pickled_cases(name: str, seed: int) -> bytes:
    """Drawn afresh: other threads may be judging with the shared ones, which fills their caches."""
    cases = new_cases(exercises()[name], seed)
    for case in cases:  # each works out its rule's path now, and not again in every worker
        exercises()[name].arguments(case)
    return pickle.dumps(cases)


def _code_cells(document: Document, as_run: bool = False) -> CodeCells:
    numbered = list(enumerate(document.cells, 1))
    if as_run:  # a cell with no count goes first, so that it displaces none that was run
        numbered.sort(key=lambda pair: pair[1].count or 0)
    return [
        (f"Cell {number}" if document.is_notebook else "", cell.source)
        for number, cell in numbered
        if cell.kind == "code" and cell.source.strip()
    ]


def _aliases(paths: Iterable[str], document: Document, who: Identity) -> dict[str, str]:
    """Each path under the names that the code may know it by, the nearest to `document` first."""

    def distance(path: str) -> tuple[int, int, int]:
        shared = posixpath.commonprefix([document.name.split("/"), path.split("/")])
        return -len(shared), path.count("/"), len(path)

    aliases: dict[str, str] = {}
    for path in sorted(paths, key=distance):
        for alias in (path, original_name(who, path)):
            aliases.setdefault(alias, path)
    return aliases


def original_name(who: Identity, path: str) -> str:
    """A file's path, without what an LMS or a browser has added to its name."""
    return posixpath.join(posixpath.dirname(path), _COPY_NUMBER.sub("", lms.own_name(who, path)))


def _tasks_in(document: Document, names: Collection[str]) -> dict[str, bool]:
    """Those of the tasks that the file has a sign of, and whether it has code in reply."""
    if not names:
        return {}
    replies = find_replies([(cell.kind, cell.source) for cell in document.cells])
    words = set(re.findall(r"\w+", document.code))
    found = {}
    for name in names:
        values = {value.name for value in all_tasks()[name].values}
        if name in replies:
            found[name] = not replies[name].blank
        elif name in words or (not replies and values and values <= words):
            found[name] = True
    return found


def _count_best_version(
    name: str, cases: Sequence[Any], outcome: Outcome, verdict: Verdict
) -> None:
    versions = outcome.versions[name]
    # Of equals the first here counts: the latest, and one under the exercise's own name.
    steps = sorted(versions, key=lambda step: not versions[step].alias)[::-1]
    judged = {}
    for step in steps:
        judged[step] = _judged(name, cases, step, outcome)
        if judged[step][0].passed:
            break
    best = max(judged, key=lambda step: merit(judged[step][0]))
    verdict.results[name], dependencies = judged[best]
    verdict.dependencies[name] = dependencies | verdict.dependencies.get(name, {})
    where, alias = versions[best]
    if alias:
        what = f"`{alias}`" if alias.isidentifier() and alias != name else "this function"
        verdict.notes.append(f"{where}: {what} is checked as `{name}`, and counted as that.")
    elif len({versions[step].where for step in judged if not versions[step].alias}) > 1:
        verdict.notes.append(f"`{name}` is defined more than once. The best counted ({where}).")


def _judged(
    name: str, cases: Sequence[Any], step: str, outcome: Outcome
) -> tuple[Result, Dependencies]:
    if cause := outcome.lost.get(step):
        kind, hint = _LOST[cause]
        return _failed(name, kind, f"Your function {cause}. {hint}"), {}
    exercise = exercises()[name]
    try:
        observation = [[Run(**run) for run in runs] for runs in outcome.observed[step]]
        dependencies = _dependencies(name, [run for runs in observation for run in runs])
        return judge(exercise, cases, observation), dependencies
    except Exception as error:  # the report came from beside the student's code: it may be anything
        why = f"What this function did could not be judged ({type(error).__name__})."
        return _failed(name, "cannot-judge", why), {}


def _judged_task(name: str, observed: Any) -> Result:
    """Out of 1: all or nothing."""
    found = judge_task(all_tasks()[name], observed)
    if found.status == "passed":
        return Result(name, "passed", 1, 1, [Mark(_TASK_CRITERION, 1, 1, True)])
    kind = "not-written" if found.status == "missing" else "wrong-result"
    marks = [Mark(_TASK_CRITERION, 0, 1, False)]
    return Result(name, found.status, 0, 1, marks, [Mistake(kind, found.message)])


def _dependencies(name: str, runs: Sequence[Run]) -> Dependencies:
    dependencies: Dependencies = {}
    for run in runs:
        text = f"it raised {run.error}: {run.error_text}"[:300]
        if run.raised(OSError) or run.raised(ImportError) or _NOT_IN_THE_MODULE.search(text):
            dependencies.setdefault("fault", [text])
        elif run.raised(AttributeError) or run.raised(TypeError):
            dependencies.setdefault("error", [text])
    calls = sum(run.scipy_calls for run in runs)
    if calls and not exercises()[name].allows_scipy:
        dependencies["scipy"] = [f"{calls:,}"]
    return dependencies


def _failed(name: str, kind: str, message: str) -> Result:
    return score(exercises()[name], [Mistake(kind, message)])


def _labs_answered(document: Document, verdict: Verdict) -> set[int]:
    """In a lab's own notebook, a function from an earlier lab is a tool that was pasted in."""
    answered = {
        number
        for number, lab in graded_labs().items()
        if any(exercise.name in verdict.results for exercise in lab.exercises)
    }
    headings = (_HEADING.match(cell.source) for cell in document.cells if cell.kind == "markdown")
    headed = {int(found[1]) for found in headings if found}
    if headed:  # a helper may by chance have the name of an exercise that was added later
        answered = {lab for lab in answered if lab in headed or lab <= _LAST_LAB_OF_VERSION_1}
    own = min(answered & headed, default=0)
    return {number for number in answered if number >= own}


def _explain_absences(document: Document, names: Sequence[str], verdict: Verdict) -> None:
    """Say so if an answer is where Python never defines it, or has a name that is nearly right."""
    unrun = [
        (number, cell.source, reason)
        for number, cell in enumerate(document.cells, 1)
        if "def " in cell.source and (reason := _why_unrun(cell))
    ]
    defined = set(re.findall(r"(?m)^def (\w{5,40})\(", document.code)[:200]) - set(exercises())
    for name in names:
        if name in verdict.results and verdict.results[name].status != "missing":
            continue
        for number, source, (why, advice) in unrun:
            if re.search(rf"\bdef {name} ?\(", source):
                fault = f"Cell {number} holds `{name}` but {why}"
                verdict.notes.append(f"{fault}. {advice}")
                verdict.results[name] = missing(exercises()[name], f"{fault}. {advice}")
                verdict.dependencies[name] = {"fault": [fault]}
        if not verdict.results and (near := difflib.get_close_matches(name, defined, 1, 0.75)):
            verdict.notes.append(f"It defines `{near[0]}`; the exercise is called `{name}`.")


def _why_unrun(cell: Cell) -> tuple[str, str] | None:
    """The cause, and what to do."""
    if cell.kind != "code":
        return f"is a {cell.kind.title()} cell, so it was not run", "Change it to a code cell."
    magic = re.match(r"\s*%%(\w{0,30})", cell.source)
    if magic and magic[1] not in WRAPPING_MAGICS:
        return f"begins with `%%{magic[1]}`, so it defines nothing", "Remove that line."
    return None
