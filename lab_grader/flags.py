"""Says when the grader, and not the student, may be why marks were lost. It changes no mark."""

import re
import sys
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from lab_grader.autograde import Dependencies, Verdict
from lab_grader.records import Document
from lab_helpers.checks.model import Result
from lab_helpers.tracing.dependencies import package_warning

_OURS = sys.version_info[:2]
_CARD = re.compile(r"^(\w+): (?:passed|not there yet), (\d+(?:\.\d+)?) of (\d+) points", re.M)
_TASK_CHECK = re.compile(r"""\bcheck_task\( *["'](\w+)["']""")
_ERROR = re.compile(r"(?=\b([A-Z]\w{0,30}Error: .{1,80}))")
_NOT_ITS_OWN_STEPS = {"calls-scipy", "calls-checker"}


@dataclass
class Claims:
    """What a student's files say of their own runs. Anybody can type it, so it earns nothing."""

    cards: dict[str, float] = field(default_factory=dict)  # the best share, by exercise or task
    python: tuple[int, ...] = ()  # the newest
    errors: set[str] = field(default_factory=set)  # how each began, in a traceback or on a card

    def add(self, document: Document) -> None:
        self.python = max(self.python, document.python)
        for name, share in _saved_cards(document):
            self.cards[name] = max(share, self.cards.get(name, 0))
        self.errors.update(_saved_errors(document))

    def add_all(self, other: "Claims") -> None:
        """Those of an older attempt."""
        self.cards, self.python = other.cards | self.cards, max(self.python, other.python)
        self.errors |= other.errors

    def met(self, cause: str) -> bool:
        """Whether the student had this error too, so that it is not the grader's doing."""
        error = _ERROR.search(cause)
        return bool(error and any(each.startswith(error[1].rstrip(")")) for each in self.errors))


def reasons_to_look(
    verdicts: Sequence[Verdict], claims: Claims, results: Mapping[str, Result]
) -> list[str]:
    """For the instructor. `results` are those that count, as they were judged."""
    reasons = []
    for name, result in results.items():
        dependencies = _dependencies(name, result, verdicts)
        mistakes = {each.id for each in result.mistakes}
        if "scipy" in dependencies and not mistakes & _NOT_ITS_OWN_STEPS:
            reasons.append(
                f"{name}: SciPy (`scipy.optimize`) made {dependencies['scipy'][0]} of its calls "
                "to the functions that it was given."
            )
        if result.passed:
            continue
        causes = [] if mistakes & _NOT_ITS_OWN_STEPS else _causes(dependencies, claims)
        claimed = round(claims.cards.get(name, 0) * result.max_score, 2)
        if claimed > result.score:
            cause = "; ".join(causes) or _what_was_seen(result)
            reasons.append(f"{name}: {_card_against_grade(claimed, result)}: {cause}.")
        elif causes and ("syntax-error" not in mistakes or claims.python > _OURS):
            reasons.append(f"{name} may have lost marks for this: {'; '.join(causes)}.")
    return reasons


def notes_on_lost_marks(verdicts: Sequence[Verdict], results: Mapping[str, Result]) -> list[str]:
    """For the student, whose feedback may otherwise blame steps that are right."""
    return [
        f"`{name}` uses `{package}`, which the grader did not have. That may be the cause of "
        "what its check reports."
        for name, result in results.items()
        if not result.passed
        for package in _dependencies(name, result, verdicts).get("absent", [])[:3]
    ]


def package_warnings(verdicts: Sequence[Verdict]) -> list[str]:
    """For a student who checks a file on their own machine, where the package is installed."""
    dependencies = [each for verdict in verdicts for each in verdict.dependencies.values()]
    used = {package for each in dependencies for package in each.get("installed", [])}
    return [package_warning(package) for package in sorted(used)]


def _saved_cards(document: Document) -> Iterator[tuple[str, float]]:
    for cell in document.cells:
        texts = [output.data.get("text/plain", "") for output in cell.outputs]
        for text in texts:
            for name, score, most in _CARD.findall(text) if " points" in text else ():
                if float(most):
                    yield name, min(float(score) / float(most), 1)
        if any(text.startswith("Right. ") for text in texts):
            yield from ((name, 1) for name in _TASK_CHECK.findall(cell.source))


def _saved_errors(document: Document) -> Iterator[str]:
    for cell in document.cells:
        for output in cell.outputs[-5:]:
            text = output.data.get("text/plain", "")[:5000]
            if "Error:" in text:
                yield from _ERROR.findall(" ".join(text.split()))[:5]


def _dependencies(name: str, result: Result, verdicts: Sequence[Verdict]) -> Dependencies:
    """Those of the file that counted, and whatever held another file back."""
    dependencies: Dependencies = {}
    for verdict in verdicts:
        own = verdict.dependencies.get(name, {})
        if verdict.results.get(name) is result:
            dependencies |= own
        else:
            dependencies = {
                kind: own[kind] for kind in ("absent", "fault") if kind in own
            } | dependencies
    return dependencies


def _causes(dependencies: Dependencies, claims: Claims) -> list[str]:
    causes = [
        f"it uses `{package}`, which is not installed here and was not handed in (if it is a "
        "package, install it and grade again)"
        for package in dependencies.get("absent", [])[:3]
    ]
    is_newer = claims.python > _OURS
    faults = dependencies.get("fault", []) + (dependencies.get("error", []) if is_newer else [])
    if faults := [each for each in faults if not claims.met(each)]:
        causes = causes or faults[:1]
        if is_newer:
            causes.append(
                f"it was written in Python {_dotted(claims.python)}, and this is {_dotted(_OURS)}"
            )
    return causes


def _card_against_grade(claimed: float, result: Result) -> str:
    if result.max_score == 1:  # a task, whose points the instructor chooses
        return "the check saved in the notebook passed, but here it does not"
    return (
        f"the card saved in the notebook says {claimed:g} of {result.max_score:g}, "
        f"but here it earns {result.score:g}"
    )


def _what_was_seen(result: Result) -> str:
    if result.status == "missing":
        return "no such answer was found in the file"
    seen = textwrap.shorten(result.mistakes[0].message, 200)
    return f"the code, or the check, may have changed since. Here it says: {seen.rstrip('.')}"


def _dotted(version: tuple[int, ...]) -> str:
    return ".".join(map(str, version))
