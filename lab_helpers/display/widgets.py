"""Controls around a plain plotting function, which is the widget's static twin."""

import asyncio
import gc
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import ipywidgets
from IPython.display import display

from lab_helpers.display.output import Notice, Output, Picture
from lab_helpers.display.sketching import Sketcher

REST_SECONDS = 0.4  # a slider that is still for this long gets the finished picture
_WIDE: dict[str, Any] = {"style": {"description_width": "initial"}}

# A widget lives in the kernel, so three outputs are made: the widget, its picture as a plain image,
# and a note. The note's rules show either a widget that works, or else the other two. The second
# selector is for Colab.
_RULES = """<style>
.jp-OutputArea:has(.labs-view) > :is(:has(.labs-saved), :has(+ * .labs-saved)),
body:has(.labs-view) .display_data:is(:has(.labs-saved), :has(+ * .labs-saved)),
.jp-OutputArea-child:has(+ * + * .labs-saved):not(:has(.labs-view)) { display: none }
.labs-live.jupyter-widgets-disconnected::before {
  content: "The kernel has stopped, so these controls do nothing. "
    "Run this cell again, after the cells above it.";
  font: bold 1em sans-serif; padding: 4px 0
}
.labs-view img { display: block; max-height: max(300px, 100vh - 220px) }
</style>"""
_SAVED = (
    "This is a saved picture. Run the cell to use its controls. If none appear, run "
    "<code>%pip install -U ipywidgets</code> and start Jupyter again."
)


def slider(label: str, value: float, low: float, high: float, step: float = 1) -> Any:
    """Whole numbers if all the numbers are."""
    options = {"value": value, "min": low, "max": high, "step": step, "description": label}
    options |= {"layout": {"width": "400px"}, **_WIDE}
    if all(isinstance(each, int) for each in (value, low, high, step)):
        return ipywidgets.IntSlider(**options)
    decimals = len(f"{step:f}".rstrip("0").partition(".")[2])
    return ipywidgets.FloatSlider(readout_format=f".{decimals}f", **options)


def choice(label: str, options: Sequence[str]) -> Any:
    return ipywidgets.Dropdown(options=options, description=label, **_WIDE)


class Explorer:
    """Shows `draw(**values)` under its controls: sketched during a drag, and finished after it."""

    def __init__(
        self, draw: Callable[..., Output], first: Output, controls: dict[str, Any]
    ) -> None:
        self.draw, self.controls = draw, controls
        # One image whose source is swapped cannot flicker or double, as an Output widget can.
        self.view = ipywidgets.HTML()
        self.view.add_class("labs-view")
        row = ipywidgets.Box(list(controls.values()), layout={"flex_flow": "row wrap"})
        self.box = ipywidgets.VBox([row, self.view])
        self.box.add_class("labs-live")
        self._saved: Any = None
        self._sketcher: Sketcher | None = None
        self._next: asyncio.TimerHandle | None = None
        self._sketch_is_due = False
        self._show(first)
        for control in controls.values():
            dragged = isinstance(control, ipywidgets.IntSlider | ipywidgets.FloatSlider)
            control.observe(self._moved if dragged else self.redraw, "value")

    def redraw(self, change: object = None) -> None:
        """Show the finished picture for the controls as they stand."""
        if self._next:
            self._next.cancel()
            gc.unfreeze()
        self._next, self._sketch_is_due = None, False
        self._show(self.draw(**_values(self.controls)))

    def _show(self, output: Output) -> None:
        self.shown = output
        self.view.value = output.html if isinstance(output, Picture) else output._repr_html_()
        if self._saved:
            self._saved.update(output)

    def _moved(self, _: object) -> None:
        try:
            asyncio.get_running_loop()
        except RuntimeError:  # not in a kernel
            self.redraw()
            return
        if not self._next:
            gc.freeze()  # a search of the whole kernel for garbage would stall the drag for 0.3 s
        # Returning at once lets the browser send its next value while this one is drawn.
        # A sketch reads the newest values, so those in between are skipped and never queue.
        if not self._sketch_is_due:
            self._sketch_is_due = True
            self._schedule(0.001, self._sketch)

    def _sketch(self) -> None:
        self._sketch_is_due = False
        draw, frame = partial(self.draw, **_values(self.controls)), None
        try:
            if isinstance(self.shown, Picture):
                self._sketcher = self._sketcher or Sketcher(self.shown.figure)
                frame = self._sketcher.html(draw, self.shown.figure)
            if frame:
                self.view.value = frame
            else:
                self._show(draw())
        finally:
            self._schedule(REST_SECONDS, self.redraw)

    def _schedule(self, seconds: float, action: Callable[[], None]) -> None:
        if self._next:
            self._next.cancel()
        self._next = asyncio.get_running_loop().call_later(seconds, action)

    def _ipython_display_(self) -> None:
        view = {"version_major": 2, "version_minor": 0, "model_id": self.box.model_id}
        display({"text/plain": "", "application/vnd.jupyter.widget-view+json": view}, raw=True)
        self._saved = display(self.shown, display_id=True)
        note = f'{_RULES}<p class="labs-saved"><small>{_SAVED}</small></p>'
        display({"text/plain": "", "text/html": note}, raw=True)


def explore(draw: Callable[..., Output], **controls: Any) -> Explorer | Notice:
    """A widget with one control for each keyword of `draw`, unless it has nothing to show yet."""
    first = draw(**_values(controls))
    return first if isinstance(first, Notice) else Explorer(draw, first, controls)


def _values(controls: dict[str, Any]) -> dict[str, Any]:
    return {name: control.value for name, control in controls.items()}
