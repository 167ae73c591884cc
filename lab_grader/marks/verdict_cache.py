"""Keeps verdicts, so that a regrade runs only what changed. The folder is safe to delete."""

import contextlib
import hashlib
import json
import os
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from lab_grader import PACKAGE_FOLDERS
from lab_grader.files import write_text
from lab_grader.marks.judging import Verdict
from lab_grader.running.sandbox import library_folders
from lab_grader.stored_result import result_from_json, result_json


class VerdictCache:
    def __init__(self, folder: Path) -> None:
        self._folder, self._there_before = folder, set(folder.iterdir())
        self._grader = _fingerprint()
        self._locks: dict[str, threading.Lock] = {}

    def verdict(self, inputs: Any, run: Callable[[], Verdict]) -> Verdict:
        """The verdict kept for `inputs`, which are JSON, or else the one that `run` gives."""
        key = hashlib.sha256(json.dumps([self._grader, inputs]).encode()).hexdigest()
        path = self._folder / f"{key[:32]}.json"
        with self._locks.setdefault(key, threading.Lock()):  # identical files are run once
            with contextlib.suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
                return self._read(path)
            verdict = run()
            if verdict.finished:
                with contextlib.suppress(OSError):  # the marks do not depend on it
                    _write(path, verdict)
            return verdict

    def _read(self, path: Path) -> Verdict:
        kept = json.loads(path.read_text(encoding="utf-8"))
        results = {name: result_from_json(name, each) for name, each in kept["results"].items()}
        return Verdict(results, kept["notes"], kept["leans"], reused=path in self._there_before)


def _write(path: Path, verdict: Verdict) -> None:
    results = {name: result_json(each) for name, each in verdict.results.items()}
    kept = {"results": results, "notes": verdict.notes, "leans": verdict.leans}
    write_text(path, json.dumps(kept))


def _fingerprint() -> str:
    """Changes when anything that decides a verdict does: Python, a library, or this package."""
    digest = hashlib.sha256(sys.version.encode())
    for folder in library_folders():
        with contextlib.suppress(OSError):  # a `.dist-info` folder has its version in its name
            digest.update(ascii(sorted(set(os.listdir(folder)) - {"__pycache__"})).encode())
    for path in sorted(path for each in PACKAGE_FOLDERS for path in each.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()
