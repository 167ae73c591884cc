"""Finding a student's row in a gradebook, without ever guessing between two."""

import re
from collections import defaultdict

from lab_grader.lms.exports import Export, Person
from lab_grader.records import Identity
from lab_grader.spreadsheet import squashed, words

_LAB_IN_NAME = re.compile(r"^lab[-_ ]?\d+[-_ ]+|[-_ ]+lab[-_ ]?\d+$", re.IGNORECASE)


class Roster:
    def __init__(self, export: Export) -> None:
        self._lms = export.lms
        self._index: dict[tuple[str, str], list[Person]] = defaultdict(list)
        for person in export.people:
            logins = [*person.logins, *(login.partition("@")[0] for login in person.logins)]
            keys = {("id", person.id)}
            keys |= {("login", login.casefold()) for login in logins}
            keys |= {("name", name) for name in _spellings(person.name)}
            keys |= {("group", squashed(group)) for group in person.groups}
            for kind, key in keys:
                if key:
                    self._index[kind, key].append(person)

    def group(self, who: Identity) -> list[Person]:
        """The members, if this is a Moodle group: its number is no participant's id."""
        name = squashed(who.name)
        namesake = any(squashed(each.name) == name for each in self._index["id", who.id])
        return self._index["group", name] if who.lms == self._lms and not namesake else []

    def candidates(self, who: Identity) -> list[Person]:
        """Everybody that this student could be, by the surest kind of evidence that there is."""
        if who.lms == "brightspace":  # the number in its downloads is in no export
            return self._by_decorated_name(who)
        if who.lms == self._lms == "blackboard":
            return self._index["id", who.id] or self._index["login", who.id.casefold()]
        if who.lms == self._lms:
            return [each for each in self._index["id", who.id] if _can_be(who, each)]
        for key in (who.id, without_lab(who.id)):
            found = [] if who.lms else self._index["id", key]
            if who.lms in ("", "blackboard"):  # the other systems' numbers mean nothing here
                found = found + self._index["login", key.casefold()]
            found = found or self._index["name", squashed(who.name or key)]
            if found:
                return list(dict.fromkeys(found))
        return []

    def _by_decorated_name(self, who: Identity) -> list[Person]:
        """A site may add a user name or a student number at either end, or a group's name."""
        before_dash, _, name = who.name.rpartition(" - ")
        first, _, after_first = name.partition(" ")
        before_last, _, last = name.rpartition(" ")
        readings = [
            (first, after_first),
            (last, before_last),
            (who.login, name),
            (before_dash, name),
        ]
        for added, rest in readings:
            found = [
                person
                for person in self._index["login", added.casefold()]
                if squashed(rest) in _spellings(person.name)
                or (not person.name and _is_no_name(added))
            ]
            if found:
                return list(dict.fromkeys(found))
        # What was added may be missing from the export, and then the name alone must do.
        names = [who.name, name]
        names += [rest for added, rest in readings[:2] if _is_no_name(added) and " " in rest]
        return next(filter(None, (self._index["name", squashed(each)] for each in names)), [])


def without_lab(name: str) -> str:
    """`ana` for `ana_lab2`."""
    return _LAB_IN_NAME.sub("", name)


def _is_no_name(word: str) -> bool:
    return word.islower() or any(character.isdigit() for character in word)


def _can_be(who: Identity, person: Person) -> bool:
    """Where there are groups, a number counts only with the name or "Participant"."""
    if not person.groups or squashed(person.row[0]).startswith(squashed(who.name)):
        return True
    return not set(words(who.name)).isdisjoint(words(person.name))


def _spellings(name: str) -> set[str]:
    """A name with the surname first or last, however many words each part has."""
    each = words(name)
    return {"".join(each[cut:] + each[:cut]) for cut in range(len(each))}
