"""Files that are graded in place of a student's own. The folder keeps a copy of each."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from lab_grader.assignment.memory import Replacement
from lab_grader.errors import UserError
from lab_grader.files import replacing
from lab_grader.intake.archives import file_upload
from lab_grader.intake.finding import Found, in_order, single_file
from lab_grader.intake.fingerprints import fingerprint
from lab_grader.records import Submission, Unreadable

FOLDER = "replacements"


def withdraw(kept: dict[str, Replacement], wanted: Sequence[str], found: Found) -> list[str]:
    """Each one is named by the student's id, or by its file."""
    remarks = []
    for name in dict.fromkeys(wanted):
        keys = [key for key, each in kept.items() if name == key or Path(name).name == each.name]
        if len(keys) != 1:
            in_force = ", ".join(kept) or "none"
            raise UserError(f"--withdraw {name} names no replacement. In force: {in_force}.")
        if keys[0] in found.files:
            raise UserError(f"{found.files[keys[0]]} is both named and withdrawn. Leave one out.")
        remarks.append(f"{kept.pop(keys[0]).name} is withdrawn.")
    return remarks


def put_in_force(
    out: Path, kept: dict[str, Replacement], found: Found
) -> tuple[list[Submission], list[str]]:
    """The class as it is to be graded, and remarks. Brings `kept` up to date."""
    students = {each.who.id: each for each in found.submissions}
    remarks, in_force = [], []
    for key in [*kept, *(key for key in found.files if key not in kept)]:
        own = students.get(key)
        own_now = fingerprint(own.uploads) if own else ""
        changed = own is not None and key in kept and kept[key].in_place_of != own_now
        if key in found.files:
            kept[key] = _copied(found.files[key], out, own_now)
        name = kept[key].name
        if own and changed and key not in found.files:
            remarks.append(f"{own.who.label} has a new submission, so {name} no longer counts.")
            del kept[key]
            continue
        if own and changed:
            remarks.append(
                f"{own.who.label} has a new submission, but you named {name}, so that counts."
            )
        students[key] = _graded_instead(own, key, out, kept[key])
        in_force.append(
            f"{name} for {students[key].who.label}"
            + ("" if own else ", who is not in the download")
        )
        remarks += _if_saved_again(kept[key], students[key])
    if in_force:
        remarks.append(f"Replacement files, until you --withdraw ID: {'; '.join(in_force)}.")
    return in_order(students.values()), remarks


def _copied(path: Path, out: Path, in_place_of: str) -> Replacement:
    upload = file_upload(path, path.name)
    try:
        data = upload.read()
    except Unreadable as cause:
        raise UserError(f"{path} cannot be read: {cause}.") from None
    copy = f"{FOLDER}/{fingerprint([upload])}/{path.name}"
    (out / copy).parent.mkdir(parents=True, exist_ok=True)
    with replacing(out / copy) as file:
        file.write(data)
    return Replacement(copy, str(path.resolve()), in_place_of)


def _graded_instead(
    own: Submission | None, key: str, out: Path, replacement: Replacement
) -> Submission:
    path = out / replacement.copy
    if not path.is_file():
        raise UserError(f"{path} is missing. Name that file again, or add --withdraw {key}.")
    new = single_file(path, [key])
    if own is None:
        return replace(new, who=replace(new.who, id=key))
    note = f"{new.uploads[0].name} was graded in place of what the download holds."
    return Submission(own.who, new.uploads, [note], replaced=own.uploads)


def _if_saved_again(replacement: Replacement, graded: Submission) -> list[str]:
    source = Path(replacement.source)
    if source.is_file() and fingerprint([file_upload(source, "")]) != fingerprint(graded.uploads):
        return [
            f"{source} has changed since it was copied. Name it again to grade it as it is now."
        ]
    return []
