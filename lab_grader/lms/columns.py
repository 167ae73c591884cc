"""Which column of a gradebook an assignment's marks belong in."""

import re
from collections.abc import Sequence

from lab_grader.errors import UserError
from lab_grader.lms.exports import Export, bare_title
from lab_grader.spreadsheet import number, words
from lab_helpers import checks

_LABS = re.compile(
    r"(?<![a-z])(?<!pre-)(?<!pre )lab(?:s|oratory)?[\s_#-]*"
    r"((?:\d{1,3}\b(?:\s*(?:[-\u2013,&+]|and|to)\s*(?=\d))?)+)"
)


def choose_column(export: Export, wanted: str | None, labs: Sequence[int]) -> int:
    """The column that the instructor named, or else the only one that fits these labs."""
    titles = {index: export.header[index] for index in export.maxima}
    fitting = _named(titles, wanted) if wanted else _fitting(export, set(labs))
    if len(fitting) == 1:
        return fitting[0]
    if not (wanted or labs):
        raise UserError("no column fits, as no file answers a lab. Add --lab.")
    sought = repr(wanted) if wanted else "Lab " + ", ".join(map(str, labs))
    problem = "more than one column fits" if fitting else "no column for marks fits"
    listed = ", ".join(f'"{titles[index]}"' for index in fitting or titles)
    raise UserError(f"{problem} {sought}; choose with --column from {listed}.")


def _fitting(export: Export, labs: set[int]) -> list[int]:
    titles = {index: bare_title(export.header[index]) for index in export.maxima}
    if len(titles) == 1:
        ((index, title),) = titles.items()
        has_marks = any(number(each.row[index]) is not None for each in export.people)
        # A course may number its labs differently, but another lab's marks must survive.
        if not (has_marks and _labs_in(title) and _labs_in(title).isdisjoint(labs)):
            return [index]
    if not labs:
        return []
    numbered = [index for index, title in titles.items() if _labs_in(title) == labs]
    if numbered or len(labs) > 1:
        return numbered
    topic = checks.labs()[min(labs)].title.removeprefix("The ")
    return [i for i, title in titles.items() if _holds(title, topic) and not _labs_in(title)]


def _named(titles: dict[int, str], wanted: str) -> list[int]:
    """The columns with this header, or else this title, or else these words or this id."""
    exact = [i for i, title in titles.items() if title == wanted]
    titled = [i for i, title in titles.items() if words(bare_title(title)) == words(wanted)]
    return exact or titled or [i for i, title in titles.items() if _holds(title, wanted)]


def _holds(title: str, phrase: str) -> bool:
    """By whole words, so that "Lab 10" does not hold "Lab 1"."""
    return f" {' '.join(words(phrase))} " in f" {' '.join(words(title))} "


def _labs_in(title: str) -> set[int]:
    """The labs that a title names: "Lab 01", "Labs 1-4", "Lab 2 and Lab 3"."""
    found: set[int] = set()
    for listed in _LABS.findall(title.lower().replace("_", " ")):
        for first, last in re.findall(r"(\d+)(?:\s*(?:[-\u2013]|to)\s*(\d+))?", listed):
            found.update([int(first)], range(int(first), int(last or first) + 1))
    return found
