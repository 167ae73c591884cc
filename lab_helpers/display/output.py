"""What a figure hands to the notebook, and the parts that most pictures are made of."""

import base64
import functools
import html
import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ParamSpec

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from lab_helpers.display import style
from lab_helpers.display.card import box_html, message_html
from lab_helpers.display.recycling import recycled
from lab_helpers.tracing.patience import OutOfPatience, patience

P = ParamSpec("P")
Function = Callable[..., Any]
Window = tuple[float, float]


@dataclass(repr=False)
class Notice(Exception):
    """Words in place of a figure. Raise it inside a `@helper`."""

    text: str

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        return box_html(message_html(self.text))


class Picture:
    """A figure, drawn when first shown. Keep computed numbers out of `alt`: nbval compares it."""

    def __init__(self, figure: Figure, alt: str) -> None:
        self.figure, self.alt = figure, alt

    @functools.cached_property
    def png(self) -> bytes:
        canvas = FigureCanvasAgg(self.figure)
        with style.applied(), np.errstate(all="ignore"):
            canvas.draw()
        image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        buffer = io.BytesIO()
        # A palette makes the file a third of the size, and so every saved notebook.
        image.quantize(method=Image.Quantize.MAXCOVERAGE).save(buffer, "png")
        return buffer.getvalue()

    def __repr__(self) -> str:
        return self.alt

    @property
    def html(self) -> str:
        """For a widget."""
        return image_html(self.png, "png", self.alt)

    def _repr_png_(self) -> tuple[str, dict[str, str]]:
        """A plain image, and not HTML, which a sanitized or PDF export would lose."""
        return base64.b64encode(self.png).decode("ascii"), {"alt": self.alt}


def image_html(image: bytes, kind: str, alt: str) -> str:
    source = f"data:image/{kind};base64,{base64.b64encode(image).decode('ascii')}"
    return f'<img src="{source}" alt="{html.escape(alt)}" style="max-width:100%">'


@dataclass(repr=False)
class Table:
    """Rows of cells that are already text, rounded so that they hold on any processor."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]

    def __repr__(self) -> str:
        lines = [[str(cell) for cell in row] for row in (self.header, *self.rows)]
        widths = [max(map(len, column)) for column in zip(*lines)]
        return "\n".join("  ".join(map(str.rjust, line, widths)) for line in lines)

    def _repr_html_(self) -> str:
        def row(cells: Sequence[object], tag: str) -> str:
            return (
                "<tr>" + "".join(f"<{tag}>{html.escape(str(c))}</{tag}>" for c in cells) + "</tr>"
            )

        body = "".join(row(cells, "td") for cells in self.rows)
        return f"<table><thead>{row(self.header, 'th')}</thead><tbody>{body}</tbody></table>"


Output = Picture | Table | Notice


def helper(draw: Callable[P, Output]) -> Callable[P, Output]:
    """Makes a function fit to call from a notebook: in the course's style, with kind failures."""

    @functools.wraps(draw)
    def styled(*args: P.args, **kwargs: P.kwargs) -> Output:
        try:
            with style.applied(), np.errstate(all="ignore"), patience():
                return draw(*args, **kwargs)
        except Notice as notice:
            return notice
        except OutOfPatience as stopped:
            return Notice(str(stopped))

    return styled


def panels(
    columns: int = 1, rows: int = 1, height: float = 3.4, **options: Any
) -> tuple[Figure, Any]:
    """A figure as wide as the page, with its axes as `Figure.subplots` gives them."""

    def make() -> tuple[Figure, Any]:
        figure = Figure(figsize=(8.4 if columns > 1 else 7.0, height), layout="constrained")
        return figure, figure.subplots(rows, columns, **options)

    return recycled((columns, rows, height, repr(options)), make)


def legend(figure: Figure, columns: int = 4) -> None:
    """One legend for all the panels, underneath, where it cannot cover the data."""
    entries = {
        label: handle
        for ax in figure.axes
        for handle, label in zip(*ax.get_legend_handles_labels())
    }
    if entries:
        figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=columns)


def draw_graph(ax: Any, f: Function, window: Window, ylabel: str = "$f(x)$") -> np.ndarray:
    """Draw f and fix the view on it, so that a wild step leaves the picture. Returns the grid."""
    grid = np.linspace(*window, 300)
    values = np.array([f(x) for x in grid])
    ax.plot(grid, values, **style.FUNCTION)
    margin = 0.15 * np.ptp(values)
    ax.set(xlim=window, ylim=(values.min() - margin, values.max() + margin))
    ax.set(xlabel="$x$", ylabel=ylabel)
    return grid


@helper
def curve(f: Function, window: Window, xlabel: str, ylabel: str) -> Picture:
    figure, ax = panels(height=2.8)
    draw_graph(ax, f, window, ylabel)
    ax.set_xlabel(xlabel)
    return Picture(figure, "The graph of the function.")
