"""What IPython accepts in a cell and Python does not, put into Python, line for line.

IPython's own transformer would add a third to the start-up of every grading run.
"""

import re
import textwrap

_FIRST_PROMPT = r"(?m)^[ \t]*(?:>>>|In ?\[[ \d]*\]:)"
_PROMPT = r"(?m)^[ \t]*(?:>>>|In ?\[[ \d]*\]:|\.\.\.+:?)(?: |$)"
_COLAB_MAGIC = (
    r"(?m)^# Commented out IPython magic to ensure Python compatibility\.\n"
    r"((?:# ?%%.*\n)(?:#.*\n?)*|# ?%run .*\n?)"
)


def uncommented(script: str) -> str:
    """Colab's export comments out its magics, and with a cell magic the whole cell."""
    if "# Commented out IPython" not in script:
        return script
    return re.sub(_COLAB_MAGIC, lambda found: "\n" + re.sub("(?m)^# ?", "", found[1]), script)


def without_prompts(cell: str) -> str:
    """For code that was pasted from a terminal."""
    return re.sub(_PROMPT, "", cell) if re.search(_FIRST_PROMPT, cell) else cell


def outdented(cell: str) -> str:
    """Without the indent that all lines share or, as older versions have it, the first line's."""
    if cell.lstrip("\n")[:1] not in (" ", "\t"):
        return cell
    cell = textwrap.dedent(cell)
    first = cell.lstrip("\n")
    indent = first[: len(first) - len(first.lstrip(" \t"))]
    if first.lstrip().startswith("#"):
        return cell
    return "\n".join(line.removeprefix(indent) for line in cell.split("\n"))


def without_magics(text: str) -> str:
    """Each `%magic` as a call, as IPython writes it, and each `!` or `?` line as nothing."""

    def call(found: re.Match[str]) -> str:
        lead, name, rest = found.groups()
        return f"{lead}get_ipython().run_line_magic({name!r}, {rest.strip()!r})"

    # IPython lets the commonest magics go without their sign.
    text = re.sub(r"\A(?=(?:run|time|pip|conda|cd|ls|matplotlib|pylab) +[\w.\"'-])", "%", text)
    text = re.sub(r"(?m)^([ \t]*(?:[\w, ]+= *)?)%(%?[A-Za-z]\w*)(.*)", call, text)
    return re.sub(
        r"(?m)^([ \t]*(?:\w+ *= *)?)(?:[!?](?!=)(?:.*\\\n)*.*|[\w.]+\?+ *)$", r"\1None", text
    )
