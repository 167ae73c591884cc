"""The run that failed, as the card, the terminal and the feedback page all show it."""

import html
import re
import textwrap
from collections.abc import Iterator
from itertools import accumulate

from lab_helpers.checks.model import Evidence, Table
from lab_helpers.display.run_picture import run_picture
from lab_helpers.wording import printable

_PRINTED = "What your code printed"
_ROUNDS_IN_TEXT = 6
_WIDTH = 86


def evidence_text(evidence: Evidence) -> str:
    parts = ["\n".join([*evidence.formulas, f"{evidence.call} {evidence.outcome}"])]
    if evidence.table:
        parts.append(_table_text(evidence.table))
    if evidence.variables:
        (header, rows, _), constants = _without_constants(evidence.variables)
        if len(rows) > _ROUNDS_IN_TEXT + 1:
            rows = [*rows[:_ROUNDS_IN_TEXT], ["..."] + [""] * (len(header) - 1), rows[-1]]
        blocks = [*map(_table_text, _narrow(Table(header, rows))), textwrap.fill(constants, _WIDTH)]
        parts.append(f"{_title(evidence.variables)}:\n" + "\n\n".join(filter(None, blocks)))
    if evidence.printed.strip():
        start = "\n".join(evidence.printed.splitlines()[:12])
        parts.append(f"{_PRINTED} (the start):\n{textwrap.indent(start, '| ')}")
    return "\n" + "\n\n".join(parts) + "\n"


def evidence_html(evidence: Evidence, again: str = "", styled: bool = True) -> str:
    """A page with a style sheet of its own, and a policy against others, asks for it unstyled."""
    lines = "\n".join([*evidence.formulas, f"{evidence.call} {evidence.outcome}"])
    shown = _preformatted(lines) + (_table_html(evidence.table) if evidence.table else "")
    folds = {
        "A picture of this run": printable(
            run_picture(evidence.departure, evidence.curve, evidence.bound)
        ),
        _title(evidence.variables): _variables_html(evidence.variables),
        _PRINTED: _preformatted(evidence.printed) if evidence.printed.strip() else "",
    }
    shown += "".join(
        f'<details><summary style="cursor:pointer">{title}</summary>{inside}</details>'
        for title, inside in folds.items()
        if inside
    )
    if again:
        shown += f'<p style="margin:4px 0 0">{message_html(again)}</p>'
    if not styled:  # in the text, every quotation mark is escaped
        shown = re.sub(r' style="[^"]*"', "", shown)
    return f'<div class="evidence">{shown}</div>'


def message_html(message: str) -> str:
    """A message as safe HTML, with `backticks` set as code."""
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", _escaped(message))


def _title(variables: Table | None) -> str:
    looped = variables and len(variables.rows) > 1
    return f"Your variables at the end{' of each repetition of your loop' if looped else ''}"


def _without_constants(variables: Table) -> tuple[Table, str]:
    """The variables that change, and a sentence for the others."""
    first, *columns = zip(variables.header, *variables.rows)
    gaps = first.count("...")
    constants = [
        column for column in columns if column[1:].count(column[1]) + gaps == len(variables.rows)
    ]
    if len(variables.rows) < 2 or len(constants) in (0, len(columns)):
        return variables, ""
    header, *rows = zip(first, *(column for column in columns if column not in constants))
    values = ", ".join(f"{name}={value}" for name, value, *_ in constants)
    return Table(header, rows), f"The same in every row: {values}"


def _variables_html(variables: Table | None) -> str:
    if not variables:
        return ""
    changing, constants = _without_constants(variables)
    return _table_html(changing) + (_preformatted(constants) if constants else "")


def _narrow(table: Table) -> Iterator[Table]:
    """The table in blocks of columns that fit a terminal, each with the first column."""
    first, *columns = zip(table.header, *table.rows)
    while columns:
        widths = accumulate(max(map(len, column)) + 2 for column in columns)
        count = max(sum(width <= _WIDTH for width in widths), 1)
        header, *rows = zip(first, *columns[:count])
        yield Table(header, rows)
        columns = columns[count:]


def _escaped(text: str) -> str:
    return html.escape(printable(text))


def _preformatted(text: str) -> str:
    style = "margin:8px 0;padding:0;background:none;white-space:pre-wrap;word-break:normal"
    return f'<pre style="{style}">{_escaped(text)}</pre>'


def _table_text(table: Table) -> str:
    lines = [table.header, *table.rows]
    widths = [max(map(len, column)) for column in zip(*lines)]
    text = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]
    if table.marked is not None:
        text[table.marked + 1] += "  <-- here"
    return "\n".join(text)


def _table_html(table: Table) -> str:
    def row(cells: list[str], tag: str, style: str = "") -> str:
        opening = f'<{tag} style="text-align:left;padding:2px 8px">'
        return f"<tr{style}>" + " ".join(f"{opening}{cell}</{tag}>" for cell in cells) + "</tr>"

    rows = []
    for k, cells in enumerate(table.rows):
        texts = [_escaped(cell) for cell in cells]
        if k == table.marked:
            texts = [f"<b>{text}</b>" for text in [f"→&nbsp;{texts[0]}", *texts[1:]]]
            rows.append(row(texts, "td", ' class="marked" style="background:rgba(230,159,0,0.25)"'))
        else:
            rows.append(row(texts, "td"))
    head = row([_escaped(cell) for cell in table.header], "th")
    return (
        '<div class="wide" style="overflow-x:auto;white-space:nowrap">'
        '<table style="margin:0 0 6px;table-layout:auto">'
        f"<thead>{head}</thead><tbody>{''.join(rows)}</tbody></table></div>"
    )
