"""The student notebooks that come with the package, and the marks that the build leaves in them."""

import hashlib
import json
import re
from pathlib import Path

import lab_helpers

_PACKAGE = Path(lab_helpers.__file__).resolve().parent

# A written answer's cell starts with this, in the solution and in the student copy.
ANSWER_LEAD = "**Your answer.**"
ANSWER_BLANK = f"{ANSWER_LEAD} *Double-click this cell and write here.*"
CODE_BLANK = "# Your code here."

LABEL = re.compile(r"^\*\*((?:Question|Task)\b[^*\n]{0,40}?)\.?\*\*", re.MULTILINE)
# Marks are comments in a cell's own text: no viewer shows them, and no tool that strips
# metadata or cell ids removes them.
MARK = re.compile(r"<!--\s{0,9}(question|task|answer|given):\s{0,9}(\w{1,80})\s{0,9}-->")


def handouts() -> list[Path]:
    """The notebooks in lab order: inside the package in a wheel, beside it in a checkout."""
    packed = _PACKAGE / "notebooks"
    folder = packed if packed.is_dir() else _PACKAGE.parent / "notebooks"
    return sorted(folder.glob("[0-9][0-9]_*.ipynb"))


def read_cells(notebook: Path) -> list[tuple[str, str]]:
    """The kind and source of each cell of one of our own notebooks."""
    cells = json.loads(notebook.read_text(encoding="utf-8-sig"))["cells"]
    return [(cell["cell_type"], plain_spaces("".join(cell["source"]))) for cell in cells]


def plain_spaces(source: str) -> str:
    """With the line ends and spaces that editors and browsers substitute put back."""
    return source.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")


def fingerprint(source: str) -> str:
    """The same for the same words, whatever the marks, spaces and line ends."""
    words = "".join(MARK.sub("", source).split())
    return hashlib.sha256(words.encode("utf-8", errors="replace")).hexdigest()[:10]
