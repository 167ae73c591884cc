"""The `marking/` folder: everything typed on the marking page, a line for each change.

A line gives a value to one thing (a mark, a comment's text, a choice) and names the lines that it
replaces. The values that nothing has replaced are the current ones; two of them for one thing are a
disagreement. So no clock decides anything, and files can be put together in any order, or twice.
Each marker writes a file of its own, so two markers never write to one file.
"""

import getpass
import json
import os
import re
import secrets
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from lab_grader.errors import UserError
from lab_grader.files import marked_encoding, replacing
from lab_helpers.wording import printable

FOLDER = "marking"


class LogKey(NamedTuple):
    """What a line is about."""

    question: str
    about: str  # "student", "comment" or "choice"
    name: str  # the student's id, the comment's id or the choice's name


@dataclass(frozen=True)
class LogLine:
    id: str
    by: str
    value: Any  # None takes the earlier value away
    replaces: Sequence[str] = ()


class LogChange(NamedTuple):
    key: LogKey
    value: Any
    replaces: Sequence[str]
    by: str = ""  # only for an undo that puts back what another marker gave


class MarkLog:
    def __init__(self, results_folder: Path, marker: str = "") -> None:
        self.folder = results_folder / FOLDER
        self.marker = marker or _user_name()
        self.damaged: list[str] = []
        self.written: set[str] = set()  # the ids of the lines written here
        name = re.sub(r"[^A-Za-z0-9]+", "-", self.marker)[:30]
        self._own = self.folder / f"{datetime.now():%Y-%m-%d}-{name}-{secrets.token_hex(3)}.jsonl"
        self._lines: dict[LogKey, dict[str, LogLine]] = defaultdict(dict)
        self._subjects: dict[tuple[str, str], list[LogKey]] = defaultdict(list)
        self._replaced: set[str] = set()
        self._stamps: dict[Path, tuple[int, int]] = {}
        self.refresh()

    def subjects(self, question: str = "", about: str = "") -> list[LogKey]:
        """Everything that has a line, or only one question's students, comments or choices."""
        if question:
            return list(self._subjects.get((question, about), ()))
        return list(self._lines)

    def current(self, key: LogKey) -> list[LogLine]:
        lines = self._lines.get(key, {}).values()
        return [line for line in lines if line.id not in self._replaced]

    def values(self, key: LogKey) -> list[Any]:
        """The different current values: none, one, or a disagreement."""
        values = [line.value for line in self.current(key) if line.value is not None]
        return [value for n, value in enumerate(values) if value not in values[:n]]

    def last_given(self, key: LogKey, answer: str) -> list[LogLine]:
        """The marks that an answer had, before those for a later answer replaced them."""
        lines = self._lines.get(key, {})
        seen: set[str] = set()

        def replaced_by(later: Iterable[LogLine]) -> list[LogLine]:
            return [lines[each] for line in later for each in line.replaces if each in lines]

        layer = self.current(key)
        while layer := [line for line in layer if line.value and line.id not in seen]:
            if found := [line for line in layer if line.value["answer"] == answer]:
                return found
            seen.update(line.id for line in layer)
            # An undo gives an older value again. What lies between the two was taken back.
            older, values = replaced_by(replaced_by(layer)), [line.value for line in layer]
            layer = [line for line in older if line.value in values] or replaced_by(layer)
        return []

    def refresh(self) -> bool:
        """Take in what other markers have written since, and say whether there was anything."""
        stamps = log_stamps(self.folder.parent)
        if stamps == self._stamps:
            return False
        for known in (self._lines, self._subjects, self._replaced, self.damaged):
            known.clear()
        for path in stamps:
            self._read(path)
        self._stamps = stamps
        return True

    def write(self, changes: Iterable[LogChange]) -> None:
        """Put the changes on the disk before returning."""
        time = datetime.now().astimezone().isoformat(timespec="seconds")
        entries = [
            {"question": key.question, key.about: key.name, "value": value, "by": by or self.marker}
            | {"time": time, "id": secrets.token_hex(6), "replaces": list(replaces)}
            for key, value, replaces, by in changes
        ]
        text = "".join(json.dumps(entry, ensure_ascii=False) + "\n" for entry in entries)
        self.folder.mkdir(exist_ok=True)
        with self._own.open("a+b") as file:
            file.seek(max(file.seek(0, os.SEEK_END) - 1, 0))
            if file.read(1) not in (b"", b"\n"):  # a full disk cut the last line short
                text = "\n" + text
            file.seek(0, os.SEEK_END)
            file.write(text.encode("utf-8", errors="backslashreplace"))
            file.flush()
            os.fsync(file.fileno())
        self.written.update(map(self._take, entries))
        self._stamps[self._own] = _stamp(self._own)

    def merge(self, other_results_folder: Path) -> int:
        """Copy in the files of another copy of the folder, and count those that are new."""
        files = _files(other_results_folder / FOLDER)
        if not files and not (other_results_folder / "results.json").exists():
            raise UserError(f"There are no marks in {other_results_folder / FOLDER}.")
        self.folder.mkdir(exist_ok=True)
        copied = 0
        for path in files:
            data, target = path.read_bytes(), self.folder / path.name
            if any(here.read_bytes().startswith(data) for here in _files(self.folder)):
                continue
            if target.exists():  # its marker may still be writing to it
                target = target.with_stem(f"{target.stem}-{secrets.token_hex(3)}")
            with replacing(target) as file:
                file.write(data)
            copied += 1
        return copied

    def _read(self, path: Path) -> None:
        data = path.read_bytes()
        encoding, mark = marked_encoding(data)
        errors = "surrogateescape" if encoding in (None, "utf-8") else "replace"
        lines = data[len(mark) :].decode(encoding or "utf-8", errors)
        for number, text in enumerate(re.split(r"\r\n?|\n", lines), 1):
            try:
                if text.strip(" \t\0\x1a"):
                    text.encode("utf-8")  # refuses a line that was saved again in a code page
                    self._take(json.loads(text))
            except (ValueError, RecursionError):
                self.damaged.append(printable(f"{FOLDER}/{path.name}, line {number}"))

    def _take(self, entry: Any) -> str:
        match entry:
            case {
                "question": str(question),
                "value": value,
                "by": str(by),
                "id": str(line_id),
                "replaces": list(replaces),
            }:
                for about in ("student", "comment", "choice"):
                    if isinstance(entry.get(about), str) and is_valid(about, value):
                        key = LogKey(question, about, entry[about])
                        if key not in self._lines:
                            self._subjects[question, about].append(key)
                        self._lines[key][line_id] = LogLine(
                            line_id, by, value, list(map(str, replaces))
                        )
                        self._replaced.update(map(str, replaces))
                        return line_id
        raise ValueError("not a line of ours")


def is_valid(about: str, value: Any) -> bool:
    match about, value:
        case (_, None) | ("comment", str()) | ("choice", bool() | str()):
            return True
        case "student", {
            "points": None | int() | float() as points,
            "out_of": int(out_of),
            "comments": list(comments),
            "answer": str(),
        }:
            in_range = 0 < out_of < 10 and 0 <= (points or 0) <= out_of
            return in_range and all(isinstance(each, str) for each in comments)
    return False


def log_stamps(results_folder: Path) -> dict[Path, tuple[int, int]]:
    """They change whenever a marker writes."""
    return {path: _stamp(path) for path in _files(results_folder / FOLDER)}


def _files(folder: Path) -> list[Path]:
    """Whatever a sync program or a person has called them, and in any subfolder."""
    found = (path for path in folder.rglob("*.jsonl*") if path.is_file())
    return sorted(path for path in found if not path.name.startswith("."))


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


def _user_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):  # a container may have no name for its user
        return "marker"
