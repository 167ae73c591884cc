"""A small picture of one run: the curve, and under it a row for each point in turn."""

import html
import math
from collections.abc import Callable, Sequence

from lab_helpers.checks.model import Departure

_LEFT, _RIGHT, _WIDTH = 44, 536, 560
_CURVE_HEIGHT, _ROW = 110, 15
_BLUE, _RED = "#3b93d0", "#d55e00"

Points = Sequence[Sequence[float]]


def run_picture(departure: Departure | None, curve: Points, bound: Points = ()) -> str:
    """Empty if there is nothing to draw. It takes its colours from the page, so it needs no CSS."""
    if departure is None or not departure.actual:
        return ""
    places = [x for x, _ in curve] or [
        x for x in (*departure.expected, *departure.actual) if abs(x) < 1e100
    ]
    if not places:
        return ""
    low, high = min(places), max(places)

    def across(x: float) -> int:
        return round(_LEFT + (_RIGHT - _LEFT) * (x - low) / ((high - low) or 1))

    top = _CURVE_HEIGHT + 20 if curve else 12
    bottom = top + _ROW * max(len(departure.expected), len(departure.actual))
    parts = [_curves(curve, bound, across)]
    for k, y in enumerate(range(top, bottom, _ROW)):
        parts.append(f'<path d="M{_LEFT} {y}H{_RIGHT}" stroke="#888" opacity=".3"/>')
        parts.append(_text(_LEFT - 22, y + 4, str(k + 1), "end"))
    parts += [
        _ring(across(x), top + k * _ROW)
        for k, x in enumerate(departure.expected)
        if low <= x <= high
    ]
    for k, x in enumerate(departure.actual):
        y = top + k * _ROW
        if low <= x <= high:
            parts.append(_cross(across(x), y))
        elif math.isnan(x):
            parts.append(_text(_LEFT + 4, y + 4, "inf or nan", "start"))
        elif x < low:
            parts.append(_text(_LEFT, y + 4, f"← {x:.4g}", "start"))
        else:
            parts.append(_text(_RIGHT, y + 4, f"{x:.4g} →", "end"))
    for share, anchor in ((0, "start"), (0.5, "middle"), (1, "end")):
        x = low + share * (high - low)
        parts.append(_text(across(x), bottom + 6, f"{x:.4g}", anchor))
    legend = bottom + 24
    parts.append(_text(_LEFT, legend + 4, f"One row for each {departure.label}.", "start"))
    if departure.expected:
        parts += [_ring(410, legend), _text(420, legend + 4, "the rule", "start")]
    parts += [_cross(490, legend), _text(500, legend + 4, "yours", "start")]
    label = html.escape(f"Each {departure.label} in turn")
    return (
        f'<svg viewBox="0 0 {_WIDTH} {legend + 12}" width="{_WIDTH}" role="img" font-size="12" '
        f'fill="none" aria-label="{label}">{"".join(parts)}</svg>'
    )


def _curves(curve: Points, bound: Points, across: Callable[[float], int]) -> str:
    """The curve, and dashed, the bound that an acceptable point must be under."""
    heights = [y for _, y in (*curve, *bound)]
    low, high = min(heights, default=0), max(heights, default=0)

    def line(points: Points, look: str) -> str:
        scale = _CURVE_HEIGHT / ((high - low) or 1)
        pairs = " ".join(f"{across(x)},{6 + scale * (high - y):.1f}" for x, y in points)
        return f'<polyline points="{pairs}" {look} stroke-width="1.5"/>' if points else ""

    drawn = line(curve, 'stroke="currentColor"') + line(
        bound, f'stroke="{_RED}" stroke-dasharray="6 3"'
    )
    return drawn + (_text(_LEFT + 150, 12, "dashed: the Armijo line", "start") if bound else "")


def _ring(x: int, y: int) -> str:
    return f'<circle cx="{x}" cy="{y}" r="6" stroke="{_BLUE}" stroke-width="1.5"/>'


def _cross(x: int, y: int) -> str:
    return f'<path d="M{x - 3} {y - 3}l6 6m0-6l-6 6" stroke="{_RED}" stroke-width="2"/>'


def _text(x: int, y: int, words: str, anchor: str) -> str:
    look = f'fill="currentColor" text-anchor="{anchor}"'
    return f'<text x="{x}" y="{y}" {look}>{html.escape(words)}</text>'
