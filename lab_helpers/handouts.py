"""The student notebooks that come with the package."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

# A written answer's cell starts with this, in the solution and in the student copy.
ANSWER_LEAD = "**Your answer.**"
ANSWER_BLANK = f"{ANSWER_LEAD} *Double-click this cell and write here.*"
CODE_BLANK = "# Your code here."


def handouts() -> list[Path]:
    """The notebooks in lab order: inside the package in a wheel, beside it in a checkout."""
    packed = _PACKAGE / "notebooks"
    folder = packed if packed.is_dir() else _PACKAGE.parent / "notebooks"
    return sorted(folder.glob("[0-9][0-9]_*.ipynb"))
