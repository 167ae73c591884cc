"""What is run for one file: its code, and those of the student's other files that it names."""

import posixpath
import re
from dataclasses import dataclass

from lab_grader.intake.reading import Reading
from lab_grader.records import Document
from lab_grader.running.job import Cells

# What an LMS or a browser adds to a name that it has seen before: helpers-1.py, helpers (2).py
_COPY_NUMBER = re.compile(r"(?:-\d+| ?\(\d+\))+(?=\.\w+$)")
# The rest of an import or a `%run`, over however many lines.
_LOADING = re.compile(r"(?:import|from|run)(?:[^\n(]*\([^)]*|(?:.*\\\n)*).*")


@dataclass
class Program:
    document: Document
    code: str
    cells: Cells
    cells_as_run: Cells  # in the order of the numbers that the student's kernel gave them
    modules: dict[str, Cells]  # scripts and notebooks by path, the nearest first
    data: dict[str, bytes]  # any other files, likewise


def program_of(document: Document, reading: Reading) -> Program:
    waiting = [other for other in reading.documents if other is not document]
    reached, codes = [document], []
    for each in reached:
        codes.append(_code(each))
        named = [other for other in waiting if _loads(codes[-1], other.name)]
        waiting = [other for other in waiting if all(other is not one for one in named)]
        reached += named
    modules = {other.name: _cells(other) for other in reached[1:]}
    data = {
        path: content
        for path, content in reading.data.items()
        if any(posixpath.basename(each) in code for each in _spellings(path) for code in codes)
    }
    return Program(
        document,
        codes[0],
        _cells(document),
        _cells(document, as_run=True),
        {alias: modules[path] for alias, path in _aliases(list(modules), document).items()},
        {alias: data[path] for alias, path in _aliases(list(data), document).items()},
    )


def _code(document: Document) -> str:
    return "\n".join(cell.source for cell in document.cells if cell.kind == "code")


def _cells(document: Document, as_run: bool = False) -> Cells:
    numbered = list(enumerate(document.cells, 1))
    if as_run:  # a cell with no count goes first, so that it displaces none that was run
        numbered.sort(key=lambda pair: pair[1].count or 0)
    return [
        (f"Cell {number}" if document.is_notebook else "", cell.source)
        for number, cell in numbered
        if cell.kind == "code" and cell.source.strip()
    ]


def _loads(code: str, path: str) -> bool:
    """Whether the code may import, run or open that script or notebook."""
    for spelling in _spellings(path):
        name = posixpath.basename(posixpath.splitext(spelling)[0].removesuffix("/__init__"))
        word = rf"(?<!\w){re.escape(name)}(?!\w)"
        if name in code and (
            re.search(rf"{word}(?:\.py|\.ipynb|[\"'])", code)
            or re.search(word, " ".join(_LOADING.findall(code)))
        ):
            return True
    return False


def _spellings(path: str) -> tuple[str, str]:
    return path, _COPY_NUMBER.sub("", path)


def _aliases(paths: list[str], document: Document) -> dict[str, str]:
    """Each path under itself and without its copy number, the nearest to `document` first."""

    def distance(path: str) -> tuple[int, int, int]:
        shared = posixpath.commonprefix([document.name.split("/"), path.split("/")])
        return -len(shared), path.count("/"), len(path)

    aliases: dict[str, str] = {}
    for path in sorted(paths, key=distance):
        for spelling in _spellings(path):
            aliases.setdefault(spelling, path)
    return aliases
