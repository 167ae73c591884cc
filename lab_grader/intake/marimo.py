"""The cells of a marimo notebook: a script in which each cell is wrapped in a function."""

import re
import textwrap

from lab_grader.records import Cell

_APP = re.compile(r"^app = (?:marimo|mo)\.App\(", re.MULTILINE)
_CELL_START = re.compile(r"^(?=@app\.|with app\.setup|app\._unparsable_cell|if __name__)", re.M)
_OPENING = re.compile(r"(?:@app\.cell|with app\.setup).*?:[ \t]*\n", re.DOTALL)
_UNPARSABLE = re.compile(r'app\._unparsable_cell\(\s*r?"""\n?(.*)"""', re.DOTALL)
_MARKDOWN = re.compile(r'mo\.md\(\s*r?("""|")(.*)\1\s*\)\s*', re.DOTALL)


def marimo_cells(text: str) -> list[Cell]:
    """No cells, if the script is not a marimo notebook."""
    if not _APP.search(text):
        return []
    cells = []
    for source in filter(None, map(_unwrapped, _CELL_START.split(text)[1:])):
        if prose := _MARKDOWN.fullmatch(source):
            cells.append(Cell("markdown", textwrap.dedent(prose[2]).strip()))
        else:
            cells.append(Cell("code", source))
    return cells


def _unwrapped(piece: str) -> str:
    if opening := _OPENING.match(piece):
        # Its last statement only hands the cell's names on to the others.
        return re.split(r"(?m)^return\b", _outdented(piece[opening.end() :]))[0]
    if broken := _UNPARSABLE.match(piece):
        return _outdented(broken[1])
    return piece.partition("\n")[2] if piece.startswith("@app.") else ""  # a function or a class


def _outdented(body: str) -> str:
    return re.sub("(?m)^    ", "", body)
