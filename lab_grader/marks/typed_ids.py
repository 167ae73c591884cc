"""Whose row of manual.csv this is, after a spreadsheet has rewritten its id."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal

from lab_grader.records import Identity
from lab_grader.spreadsheet import as_text, squashed

# What a spreadsheet leaves of a long number, or of an id that it took for a date.
_ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d{1,3}", re.IGNORECASE)
_DATE = re.compile(r"\d+([-/.]\d+){2}|\d+[-. ]+[^\W\d]{3,4}([- ]\d+)?|[^\W\d]{3,4}[- ]\d\d")


def name_cell(person: Identity) -> str:
    """The name cell. It tells whose row this is once a spreadsheet has rewritten the id."""
    return as_text(person.name or (f"student {person.id}" if person.id[:1].isdigit() else ""))


def index_by_id(who: Sequence[Identity]) -> dict[str, list[Identity]]:
    by_id: dict[str, list[Identity]] = {}
    for person in who:
        by_id.setdefault(_loosely(as_text(person.id)), []).append(person)
    return by_id


def owners_of(cell: str, name: str, by_id: dict[str, list[Identity]]) -> list[Identity]:
    """The students whose row this can be."""

    def same_name(person: Identity) -> bool:
        return bool(name) and squashed(name) == squashed(name_cell(person))

    def same_id(person: Identity) -> bool:
        return unicodedata.normalize("NFC", as_text(person.id)) == cell

    found = by_id.get(_loosely(cell), [])
    if not found:
        everyone = (person for people in by_id.values() for person in people)
        if _ROUNDED.fullmatch(cell):
            found = [person for person in everyone if _rounds_to(person.id, cell)]
        elif not cell or _DATE.fullmatch(cell):
            found = [person for person in everyone if same_name(person)]
    # A rewritten id under another name belongs to somebody who is absent this time.
    found = [p for p in found if same_id(p) or same_name(p) or not (name and name_cell(p))]
    found = list(filter(same_name, found)) or found
    # A bare 7 is no proof that the id was not 007.
    return found if cell.isdigit() and cell[0] != "0" else list(filter(same_id, found)) or found


def _loosely(cell: str) -> str:
    """An id without what a spreadsheet adds or drops: 007 becomes 7, and true becomes TRUE."""
    cell = unicodedata.normalize("NFC", cell).lstrip("'")
    if re.fullmatch(r"\d+([.,]\d+)?", cell):
        whole, _, fraction = cell.replace(",", ".").partition(".")
        whole = whole.lstrip("0")
        kept = whole[:15].ljust(len(whole), "0")  # Excel keeps 15 digits
        return f"{kept}.{fraction.rstrip('0')}"
    return cell.upper() if cell.lower() in ("true", "false") else cell


def _rounds_to(digits: str, cell: str) -> bool:
    if not re.fullmatch(r"\d+([eE]\d{1,3})?", digits):
        return False
    rounded = Decimal(cell.replace(",", "."))
    return 2 * abs(Decimal(digits) - rounded) <= Decimal(10) ** int(rounded.as_tuple().exponent)
