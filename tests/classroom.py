"""Making up submissions, and running the `labs` command on them."""

import io
import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

LABS = [sys.executable, "-m", "lab_helpers"]


def notebook(*cells, **extra):
    """A notebook's text. A cell is its code, or a dict."""
    made = [
        cell
        if isinstance(cell, dict)
        else {"cell_type": "code", "metadata": {}, "outputs": [], "source": cell.splitlines(True)}
        for cell in cells
    ]
    tree = {"cells": made, "metadata": extra, "nbformat": 4, "nbformat_minor": 4}
    return json.dumps(tree, indent=1, ensure_ascii=False)


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def lay_out(folder, files):
    folder = Path(os.fsdecode(str(folder).encode("utf-8", "surrogateescape")))  # in any locale
    for name, content in files.items():
        path = folder / os.fsdecode(name.encode("utf-8"))
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode("utf-8"))
    return folder


def labs(*args, **options):
    command = [*LABS, *map(str, args)]
    # Only against a hang: under Wine, a large class takes minutes.
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=900, **options)


def results_in(out):
    return json.loads((out / "results.json").read_text(encoding="utf-8"))


def grade(source, out, *args, **options):
    """Grade, and return the students by id."""
    done = labs("grade", source, "--out", out, *args, **options)
    assert done.returncode == 0, done.stderr
    return {student["id"]: student for student in results_in(out)["students"]}


def mistakes(student):
    return [m["id"] for result in student["exercises"].values() for m in result["mistakes"]]
