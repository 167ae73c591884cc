"""Brightspace: `<user id>-<assignment id> - <name> - <time>`, as a folder or as a prefix."""

import re
from collections.abc import Collection
from datetime import datetime

from lab_grader.lms.entries import Entry, parts
from lab_grader.records import Identity, Upload

_OWNER = re.compile(
    r"(?:^|/)(?P<user>\d+)-(?P<assignment>\d+) - (?:(?P<login>\d+) (?:- )?)?"
    r"(?P<name>[^/]+?) ?- "
    r"(?P<date>(?:(?!- )[^/]){0,24}?\d{4}(?:-\d\d-\d\d)?),?\s"
    r"(?P<hour>\d{1,2})[_:h.]?(?P<minute>\d\d)(?:\s?(?P<half>[AaPp])\.?[Mm]\.?)?(?: ?- |/)."
)
# Not strptime's %b, which follows the locale of this computer.
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_UNDATED = "The date of an attempt could not be read, so it was kept beside any others."


def claim(uploads: list[Upload], known_ids: Collection[str]) -> list[Entry]:
    entries, folders = [], set()
    for upload in uploads:
        path = "/".join(parts(upload))
        if match := _OWNER.search(path):
            when = _submitted(match)
            login = match["login"] or ""
            who = Identity(match["user"], match["name"], "brightspace", None, when, login)
            entries.append(Entry(upload, who, True, match["assignment"], "" if when else _UNDATED))
            folders.add(path[: match.start("user")])
    indexes = {f"{folder}index.html" for folder in folders}
    return entries + [Entry(each, None) for each in uploads if "/".join(parts(each)) in indexes]


def _submitted(match: re.Match[str]) -> str:
    """ISO 8601, from a date with an English month or in ISO order; otherwise blank."""
    date, hour = match["date"], int(match["hour"])
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] in "Pp" else 0)
    numbers = [int(digits) for digits in re.findall(r"\d+", date)]
    month = re.search(rf"\b({'|'.join(_MONTHS)})", date.lower())
    if month and len(numbers) == 2:
        numbers = [numbers[1], _MONTHS.index(month[1]) + 1, numbers[0]]
    elif not re.fullmatch(r"\d{4}-\d\d-\d\d", date):
        return ""
    try:
        return datetime(numbers[0], numbers[1], numbers[2], hour, int(match["minute"])).isoformat()
    except ValueError:
        return ""
