"""Compares the working tree with a commit, on every submission that the tests hold or generate.

    python tools/compare.py [COMMIT] [--only EXERCISE ...] [--portable] [--collect]

It uses only what every release offers: `check`, `labs grade` and `results.json`. It exits with 1 if
an answer no longer passes, a file scores less or a student's id has changed, unless
tools/differences.txt explains that. Its work is kept in .compare/, so a second run is quicker.
"""

import argparse
import hashlib
import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import venv
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import mean
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / ".compare"
ANSWERS, CLASSES = WORK / "answers", WORK / "classes"
RELEASE, SEED = "f0d4f1a", 7
ARCHIVES = (".zip", ".tar", ".gz", ".tgz")
# The submissions of the first two attack the machine. The others hold none of their own.
LEFT_OUT = "not test_isolation and not test_stopping and not test_drafts and not test_jupyterlab"

# Each student's id, or "" for a lone answer; then each exercise; then passed, score and maximum.
Verdicts = dict[str, dict[str, list[Any]]]


def digest(content: object) -> str:
    return hashlib.sha256(repr(content).encode()).hexdigest()[:12]


def keep_answer(source: str, name: str) -> None:
    (ANSWERS / f"{name}-{digest(source)}.py").write_text(source, encoding="utf-8")


def pytest_sessionstart() -> None:
    """As a plugin of pytest: keep a copy of each answer and each set of files that a test makes."""
    import classroom
    import support

    define, lay_out = support.define, classroom.lay_out
    exercises = {path.name.partition("-")[0] for path in ANSWERS.iterdir()}

    def define_and_keep(source: str, name: str) -> Any:
        if name in exercises:
            keep_answer(source, name)
        return define(source, name)

    def lay_out_and_keep(folder: Path, files: dict[str, Any]) -> Path:
        lay_out(CLASSES / digest(files), files)
        return lay_out(folder, files)

    support.define, classroom.lay_out = define_and_keep, lay_out_and_keep


def collect() -> None:
    """Fill .compare/ with every draft that has one slip, and with what the tests make."""
    for folder in (ANSWERS, CLASSES):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
    sys.path.insert(0, str(ROOT / "tests"))
    from checks import mutating, test_drafts

    for name in test_drafts.LABS:
        for source in test_drafts.sources(name):
            for slip in mutating.slips(source):
                keep_answer(mutating.draft(source, slip), name)
    shutil.copytree(ROOT / "examples/class", CLASSES / "examples")
    shutil.copytree(ROOT / "solutions", CLASSES / "solutions")
    command = [sys.executable, "-m", "pytest", "-q", "-n", "2", "-p", "compare", "-k", LEFT_OUT]
    subprocess.run(command, cwd=ROOT, env=os.environ | {"PYTHONPATH": str(ROOT / "tools")})


def install(commit: str) -> Path:
    """A Python that has that commit of ours, and the same libraries as this one."""
    home = WORK / commit
    python = home / "venv" / ("Scripts" if os.name == "nt" else "bin") / "python"
    if not (home / "installed").exists():
        home.mkdir(parents=True, exist_ok=True)
        archive = home / "source.zip"
        subprocess.run(["git", "archive", "-o", archive, commit], cwd=ROOT, check=True)
        shutil.unpack_archive(archive, home / "source")
        venv.create(home / "venv", clear=True, with_pip=True, symlinks=os.name != "nt")
        subprocess.run(
            [python, "-m", "pip", "install", "-q", "--no-deps", home / "source"], check=True
        )
        packages = next((home / "venv").rglob("site-packages"))
        (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"), encoding="utf-8")
        (home / "installed").touch()
    return python


def print_cards(paths: list[str]) -> None:
    """Run by either Python: check each answer as a student does."""
    from lab_helpers import check

    for path in map(Path, paths):
        name, namespace = path.name.partition("-")[0], {"__name__": "answer"}
        try:
            exec("import math\nimport numpy as np\n" + path.read_text(encoding="utf-8"), namespace)
        except Exception:  # a draft that does not compile has no card
            print(json.dumps({}))
            continue
        card = check(namespace[name], name, SEED)
        print(json.dumps({"": {name: [card.passed, card.score, card.max_score]}}))


def check_answers(python: Path, paths: list[Path]) -> list[Verdicts]:
    command = [python, __file__, "--cards", *paths]
    return list(map(json.loads, subprocess.check_output(command, cwd=WORK).splitlines()))


def grade_classes(python: Path, paths: list[Path], flags: list[str]) -> list[Verdicts]:
    (path,) = paths
    with tempfile.TemporaryDirectory() as out:
        command = [python, "-m", "lab_helpers", "grade", path, "--out", out, "--seed", str(SEED)]
        subprocess.run([*command, "--lab", "1-10", *flags], cwd=WORK, capture_output=True)
        if not Path(out, "results.json").exists():  # the input was refused
            return [{}]
        students = json.loads(Path(out, "results.json").read_bytes())["students"]
    return [
        {
            student["id"]: {
                name: [each["status"] == "passed", each["score"], each["max_score"]]
                for name, each in student["exercises"].items()
            }
            for student in students
        }
    ]


def downloads() -> Iterator[Path]:
    """What an instructor would name: each archive, and the folder of any other files."""
    for folder in sorted(CLASSES.iterdir()):
        while len(inside := list(folder.iterdir())) == 1 and inside[0].is_dir():
            folder = inside[0]
        yield from sorted(each for each in inside if each.suffix in ARCHIVES)
        if any(each.suffix not in (*ARCHIVES, ".csv", ".xlsx") for each in inside):
            yield folder


def verdicts(
    judge: Callable[[list[Path]], list[Verdicts]], paths: list[Path], batch: int, store: Path | None
) -> dict[str, Verdicts]:
    """By path. Those that `store` holds are not judged again."""
    known = json.loads(store.read_bytes()) if store and store.exists() else {}
    labels = {path: path.relative_to(WORK).as_posix() for path in paths}
    new = [path for path in paths if labels[path] not in known]
    batches = [new[start : start + batch] for start in range(0, len(new), batch)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for some, found in zip(batches, pool.map(judge, batches)):
            known.update(zip(map(labels.get, some), found, strict=True))
    if store:
        store.write_text(json.dumps(known), encoding="utf-8")
    return {label: known[label] for label in labels.values()}


def report(old: dict[str, Verdicts], new: dict[str, Verdicts]) -> bool:
    """Print the differences. True if nothing was lost that differences.txt does not explain."""
    lists: dict[str, list[str]] = defaultdict(list)
    shifts: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for path, students in old.items():
        if new[path] and not students:
            lists["Now pass"].append(f"{path} was refused, and is now graded")
        elif students.keys() != new[path].keys():
            lists["Ids that changed"].append(f"{path} {sorted(students)} to {sorted(new[path])}")
        for id in students.keys() & new[path].keys():
            for name in students[id].keys() | new[path][id].keys():
                passed, score, out_of = students[id].get(name, (False, 0, 1))
                passes, new_score, _ = new[path][id].get(name, (False, 0, 1))
                line = f"{path} {id} {name}: {score:g} to {new_score:g}"
                if passed != passes:
                    lists["No longer pass" if passed else "Now pass"].append(line)
                elif id and new_score < score:
                    lists["Files that score less"].append(line)
                elif not id and not passed:
                    shifts[name].append((score / out_of, new_score / out_of))

    print(f"{'Wrong under both':<20}  answers  mean before  after  moved by over 20%")
    for name, pairs in sorted(shifts.items()):
        before, after = (mean(each) for each in zip(*pairs))
        moved = sum(abs(one - other) > 0.2001 for one, other in pairs)
        print(f"{name:<20}  {len(pairs):>7}  {before:>11.0%}  {after:>5.0%}  {moved:>17}")
    explained = (ROOT / "tools/differences.txt").read_text(encoding="utf-8").split()
    unexplained = 0
    for title in ("No longer pass", "Now pass", "Files that score less", "Ids that changed"):
        print(f"\n{title}: {len(lists[title])}")
        for line in sorted(lists[title]):
            is_explained = line.split()[0] in explained
            unexplained += not is_explained and title != "Now pass"
            print(f"  {line}{'  (explained)' if is_explained else ''}")
    print(f"\nCompared {len(old)} answers and classes. Unexplained losses: {unexplained}.")
    return not unexplained


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("commit", nargs="?", default=RELEASE)
    parser.add_argument("--only", nargs="+", metavar="EXERCISE", help="only the answers to these")
    parser.add_argument("--portable", action="store_true", help="grade as Windows and macOS do")
    parser.add_argument("--collect", action="store_true", help="gather the submissions again")
    parser.add_argument("--cards", nargs="+", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.cards:
        print_cards(options.cards)
        return
    find = ["git", "rev-parse", "--short=12", "--verify", "-q", f"{options.commit}^{{commit}}"]
    commit = subprocess.run(find, cwd=ROOT, capture_output=True, encoding="utf-8").stdout.strip()
    if not commit:
        parser.error(f"there is no commit {options.commit}")
    if options.collect or not CLASSES.exists():
        collect()
    answers = sorted(path for name in options.only or ["*"] for path in ANSWERS.glob(f"{name}-*"))
    if not answers:
        parser.error(f"there are no answers to {', '.join(options.only)}")
    classes = [] if options.only else list(downloads())
    flags = ["--portable"] if options.portable else []

    def judged_by(python: Path, folder: Path | None) -> dict[str, Verdicts]:
        cards, grades = (
            folder and folder / name for name in ("cards", "".join(["grades", *flags]))
        )
        checked = verdicts(partial(check_answers, python), answers, 100, cards)
        return checked | verdicts(partial(grade_classes, python, flags=flags), classes, 1, grades)

    old, new = judged_by(install(commit), WORK / commit), judged_by(Path(sys.executable), None)
    sys.exit(0 if report(old, new) else 1)


if __name__ == "__main__":
    main()
