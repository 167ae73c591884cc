"""The report card, in plain text and in HTML."""

import builtins
import html
import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np

from lab_helpers.checks.model import Evidence, Mark, Result
from lab_helpers.display.evidence import evidence_html, evidence_text, message_html
from lab_helpers.tracing import Watched
from lab_helpers.wording import printable

__all__ = ["ReportCard", "box_html", "card_html", "card_text", "message_html"]

# Colour is only ever a border: the text takes the page's own, so it reads in any theme.
_VERDICTS = {
    "passed": ("passed", "#009e73"),
    "partial": ("not there yet", "#e69f00"),
    "failed": ("not there yet", "#d55e00"),
    "missing": ("waiting for your answer", "#888888"),
}
_SIGNS = {"met": ("ok", "✓"), "failed": ("NO", "<b>✗</b>"), "not tested yet": ("  ", "○")}
_CELL = "padding:1px 14px 1px 0;background:none;border:none;text-align:"


@dataclass(frozen=True, repr=False)
class Case:
    """The call that a card shows."""

    evidence: Evidence

    @property
    def args(self) -> tuple[Any, ...]:
        """Its arguments, with fresh arrays, so that it can be made again and again."""
        given = (
            each.function if isinstance(each, Watched) else each for each in self.evidence.args
        )
        return tuple(each.copy() if isinstance(each, np.ndarray) else each for each in given)

    def __repr__(self) -> str:
        return "\n".join([*self.evidence.formulas, self.evidence.call])


class ReportCard(Result):
    """What `check` returns: a result that shows itself, once in a cell."""

    _shown_after: Any = ()  # the result of the cell before the one that last showed it

    @property
    def case(self) -> Case | None:
        return Case(self.evidence) if self.evidence else None

    def __repr__(self) -> str:
        return card_text(self)

    def _repr_html_(self) -> str:
        return card_html(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """Inside a list or a tuple, the headline is enough."""
        printer.text(f"<{self.name}: {self.score:g} of {self.max_score:g}>")

    def _ipython_display_(self) -> None:
        shell = vars(builtins).get("get_ipython", lambda: None)()
        if hasattr(shell, "display_pub") and self._shown_after is not shell.last_execution_result:
            self._shown_after = shell.last_execution_result
            shell.display_pub.publish({"text/plain": card_text(self), "text/html": card_html(self)})


def card_text(result: Result) -> str:
    lines = [f"{result.name}: {_headline(result)}"]
    for mark in result.criteria:
        lines.append(f"  [{_SIGNS[mark.state][0]}] {mark.title}  {_points(result, mark)}".rstrip())
    for k, message in enumerate(_messages(result)):
        lines.append(textwrap.fill(message, 96, initial_indent="  - ", subsequent_indent="    "))
        if k == 0 and result.evidence:
            lines.append(textwrap.indent(evidence_text(result.evidence), "    "))
    return printable("\n".join(lines))


def card_html(result: Result) -> str:
    rows = "".join(
        f'<tr style="background:none"><td style="{_CELL}left">{_SIGNS[mark.state][1]}</td>'
        f'<td style="{_CELL}left">{html.escape(mark.title)}</td>'
        f'<td style="{_CELL}right">{_points(result, mark)}</td></tr>'
        for mark in result.criteria
    )
    parts = [f'<p style="margin:8px 0 0">{message_html(each)}</p>' for each in _messages(result)]
    if result.evidence:
        again = (
            f"To run it yourself, keep the card with `card = check(...)`, then call "
            f"`{result.evidence.call.partition('(')[0]}(*card.case.args)`."
        )
        parts.insert(1, evidence_html(result.evidence, again))
    return box_html(
        f"<b><code>{html.escape(result.name)}</code>: {_headline(result)}</b>"
        f'<table style="margin:6px 0 0;font-size:inherit;color:inherit">{rows}</table>'
        + "".join(parts),
        _VERDICTS[result.status][1],
    )


def box_html(inside: str, colour: str = "#888888") -> str:
    # The two classes keep MathJax from reading a student's dollar signs as a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore" style="border-left:5px solid {colour};'
        f'background:rgba(128,128,128,0.1);padding:8px 14px;max-width:52em">{inside}</div>'
    )


def _messages(result: Result) -> list[str]:
    return [*(mistake.message for mistake in result.mistakes), *result.notes]


def _headline(result: Result) -> str:
    points = f", {result.score:g} of {result.max_score:g} points" if result.max_score else ""
    return _VERDICTS[result.status][0] + points


def _points(result: Result, mark: Mark) -> str:
    points = f"{mark.score:g}/{mark.max_score:g}" if mark.max_score else ""
    if mark.tested or result.status == "missing":
        return points
    return f"not tested yet  {points}".rstrip()
