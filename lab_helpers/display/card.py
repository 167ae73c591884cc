"""The report card, in plain text and in HTML."""

import html
import re
import textwrap

from lab_helpers.checks.model import Mark, Result
from lab_helpers.files import printable

# Colour is only ever a border: the text takes the page's own, so it reads in any theme.
_VERDICTS = {
    "passed": ("passed", "#009e73"),
    "partial": ("not there yet", "#e69f00"),
    "failed": ("not there yet", "#d55e00"),
    "missing": ("waiting for your answer", "#888888"),
}
_CELL = "padding:2px 14px 2px 0;background:none;border:none;text-align:"


class ReportCard(Result):
    """What `check` returns: a result that shows itself."""

    def __repr__(self) -> str:
        return card_text(self)

    def _repr_html_(self) -> str:
        return card_html(self)


def card_text(result: Result) -> str:
    lines = [f"{result.name}: {_headline(result)}"]
    for mark in result.criteria:
        sign = "  " if result.status == "missing" else "ok" if mark.met else "NO"
        lines.append(f"  [{sign}] {mark.title}  {_points(mark)}".rstrip())
    for mistake in result.mistakes:
        lines.append(
            textwrap.fill(mistake.message, 96, initial_indent="  - ", subsequent_indent="    ")
        )
    return printable("\n".join(lines))


def card_html(result: Result) -> str:
    rows = "".join(
        f'<tr style="background:none"><td style="{_CELL}left">'
        f"{'○' if result.status == 'missing' else '✓' if mark.met else '<b>✗</b>'}</td>"
        f'<td style="{_CELL}left">{html.escape(mark.title)}</td>'
        f'<td style="{_CELL}right">{_points(mark)}</td></tr>'
        for mark in result.criteria
    )
    messages = "".join(
        f'<p style="margin:8px 0 0">{message_html(mistake.message)}</p>'
        for mistake in result.mistakes
    )
    return box_html(
        f"<b><code>{html.escape(result.name)}</code>: {_headline(result)}</b>"
        f'<table style="margin:6px 0 0;font-size:inherit;color:inherit">{rows}</table>{messages}',
        _VERDICTS[result.status][1],
    )


def box_html(inside: str, colour: str = "#888888") -> str:
    # The two classes keep MathJax from reading a student's dollar signs as a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore" style="border-left:5px solid {colour};'
        f'background:rgba(128,128,128,0.1);padding:8px 14px;max-width:46em">{inside}</div>'
    )


def message_html(message: str) -> str:
    """A message as safe HTML, with `backticks` set as code."""
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", html.escape(printable(message)))


def _headline(result: Result) -> str:
    points = f", {result.score:g} of {result.max_score:g} points" if result.max_score else ""
    return _VERDICTS[result.status][0] + points


def _points(mark: Mark) -> str:
    return f"{mark.score:g}/{mark.max_score:g}" if mark.max_score else ""
