"""From a notebook's JSON, whole or damaged, to its cells and their saved outputs."""

import json
import re
from collections.abc import Iterator
from typing import Any

from lab_grader import limits
from lab_grader.intake.text import clean
from lab_grader.records import Cell, Document, Output, Unreadable

_CELL_KEY = re.compile(r'"(cell_type|source|execution_count|outputs)"\s*:\s*')
_DECODER = json.JSONDecoder(strict=False)


def read_notebook(name: str, text: str) -> Document:
    # Each value takes some sixty bytes once parsed, however short it is in the file.
    if len(text) > limits.JSON_VALUES and sum(map(text.count, ",[")) > limits.JSON_VALUES:
        raise Unreadable(f"its JSON is over the limit of {limits.JSON_VALUES:,} values")
    try:
        tree = _DECODER.decode(text)
    except RecursionError:
        raise Unreadable("its JSON is nested far deeper than any notebook's") from None
    except ValueError:
        return _salvage(name, text)
    if isinstance(tree, dict) and "cells" not in tree:  # notebook format 3
        tree = next(iter(_dicts(tree.get("worksheets"))), None)
    if not isinstance(tree, dict) or not isinstance(tree.get("cells"), list):
        raise Unreadable("this is JSON, but not a notebook")
    cells = [_cell(cell) for cell in _dicts(tree["cells"])]
    return Document(name, cells, is_notebook=True, python=_python_version(tree))


def _python_version(tree: dict[str, Any]) -> tuple[int, ...]:
    match tree:
        case {"metadata": {"language_info": {"version": str(version)}}}:
            if found := re.match(r"(3)\.(\d\d?)\b", version):
                return tuple(map(int, found.groups()))
    return ()


def _salvage(name: str, text: str) -> Document:
    """The cells that can be picked out of broken JSON."""
    ends_early = not re.search(r'"nbformat(?:_minor)?"\s*:\s*\d+\s*\}|\]\s*\}\s*$', text[-2000:])
    damage = "the file ends early" if ends_early else ""
    saved: list[dict[str, Any]] = [{}]
    failures = {"outputs": 0, "code": 0}
    for key in _CELL_KEY.finditer(text):
        part = "code" if key[1] in ("cell_type", "source") else "outputs"
        if failures[part] > 20:  # each attempt may scan to the end of the file
            continue
        try:
            value = _DECODER.raw_decode(text, key.end())[0]
        except (ValueError, RecursionError):
            failures[part] += 1
            continue
        if key[1] == "cell_type" or (key[1] == "source" and "source" in saved[-1]):
            saved.append({"cell_type": saved[-1].get("cell_type")})
        saved[-1][key[1]] = value
    if failures["code"]:
        damage = damage or "the notebook's JSON is damaged"
    cells = [_cell(each) for each in saved if "source" in each]
    if not cells:
        raise Unreadable(damage or "the notebook's JSON is damaged")
    return Document(name, cells, is_notebook=True, damage=damage)


def _cell(saved: dict[str, Any]) -> Cell:
    kind = saved.get("cell_type")
    source = clean(_joined(saved.get("source", saved.get("input"))))
    if kind not in ("code", None):
        attached = {name: _bundle(each) for name, each in _items(saved.get("attachments"))}
        return Cell("raw" if kind == "raw" else "markdown", source, attachments=attached)
    outputs = tuple(map(_output, _dicts(saved.get("outputs"))))
    count = saved.get("execution_count", saved.get("prompt_number"))
    return Cell("code", source, outputs, count=count if type(count) is int else None)


def _output(saved: dict[str, Any]) -> Output:
    if "data" in saved:
        return Output("display", _bundle(saved["data"]))
    if "ename" in saved:
        text = f"{_joined(saved['ename'])}: {_joined(saved.get('evalue'))}"
        return Output("error", {"text/plain": text})
    printed = {"text/plain": _joined(saved.get("text"))}
    return Output("stderr" if saved.get("name") == "stderr" else "stdout", printed)


def _bundle(data: Any) -> dict[str, str]:
    return {mime: _joined(value) for mime, value in _items(data)}


def _items(value: Any) -> list[tuple[str, Any]]:
    return list(value.items()) if isinstance(value, dict) else []


def _dicts(value: Any) -> Iterator[dict[str, Any]]:
    return (each for each in (value if isinstance(value, list) else []) if isinstance(each, dict))


def _joined(value: Any) -> str:
    if not isinstance(value, list):
        return value if isinstance(value, str) else ""
    try:
        text = "".join(value)
    except TypeError:
        return _joined([part for part in value if isinstance(part, str)])
    return text if "\n" in text else "\n".join(value)  # some tools save lines without their ends
