"""Blackboard: `<assignment>_<user name>_attempt_<time>_<file name>`, and a receipt an attempt."""

import os
import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass

from lab_grader.files import marked_encoding
from lab_grader.lms.entries import Entry, parts
from lab_grader.records import Identity, Unreadable, Upload

_NAME = re.compile(
    r"(?P<stem>[^_]*_.+?)_(?P<word>[^_]+)_(?P<day>\d{4}-\d\d-\d\d)-(?P<time>\d\d-\d\d-\d\d)"
    r"(?:_(?P<file>.+)|\.txt)",
    re.DOTALL,
)
# The labels are translated on other sites, so only the layout is relied on.
_NAME_LINE = re.compile(r"\s*[^:\n]+:[ \t]*(?P<name>.*)\((?P<user>[^()\n]+)\)")


@dataclass(frozen=True)
class _Receipt:
    name: str
    user: str
    files: list[str]


def claim(uploads: list[Upload], known_ids: Collection[str]) -> list[Entry]:
    named = [(each, match) for each in uploads if (match := _NAME.fullmatch(parts(each)[-1]))]
    receipts = {
        upload.name: receipt
        for upload, match in named
        if not match["file"] and (receipt := _read_receipt(upload, match["stem"]))
    }
    people = {match["stem"]: receipts[each.name] for each, match in named if each.name in receipts}
    attempt = {"attempt"} | {match["word"] for each, match in named if each.name in receipts}
    named = [(upload, match) for upload, match in named if match["word"] in attempt]
    # Both the assignment and the user name may hold underscores.
    prefixes = {stem.removesuffix(receipt.user) for stem, receipt in people.items()}
    shared = os.path.commonprefix([match["stem"] for _, match in named])
    prefixes = prefixes or {shared[: shared.rfind("_") + 1]}

    taken = {upload.name for upload, _ in named}
    loose = {tuple(parts(upload)): upload for upload in uploads if upload.name not in taken}
    entries = []
    for upload, match in named:
        stem = match["stem"]
        if stem in people:
            name, user = people[stem].name, people[stem].user
        else:
            prefix = max((each for each in prefixes if stem.startswith(each)), key=len, default="")
            name, user = "", (prefix and stem.removeprefix(prefix)) or stem.rpartition("_")[2]
        when = f"{match['day']}T{match['time'].replace('-', ':')}"
        who, assignment = (
            Identity(user, name, "blackboard", submitted=when),
            stem.removesuffix(user),
        )
        entries.append(Entry(upload, who, bool(match["file"]), assignment))
        # Some uploads lack the user name, and only the receipt says whose they are.
        for file in receipts[upload.name].files if upload.name in receipts else ():
            if linked := loose.pop((*parts(upload)[:-1], file), None):
                entries.append(Entry(linked, who, assignment=assignment))
    return entries


def _read_receipt(upload: Upload, stem: str) -> _Receipt | None:
    try:
        data = upload.read()
    except Unreadable:
        return None
    encoding, mark = marked_encoding(data)
    try:
        text = data[len(mark) :].decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    text = unicodedata.normalize("NFC", text)
    match = _NAME_LINE.match(text[:500])
    if not match or not stem.endswith(f"_{match['user']}"):
        return None
    # Only the last block: the student's own comments come before it and can say anything.
    lines = [line for line in text.splitlines() if line.strip()]
    start = max((i for i, line in enumerate(lines) if not line[0].isspace()), default=0) + 1
    files = [line.partition(":")[2].strip() for line in lines[start + 1 :: 2]]
    return _Receipt(match["name"].strip(), match["user"], files)
