"""Controls around a plain plotting function, which is the widget's static twin."""

from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets

from lab_helpers.display.output import Notice, Output, Picture

_WIDE: dict[str, Any] = {"style": {"description_width": "initial"}}


def slider(label: str, value: float, low: float, high: float, step: float = 1) -> Any:
    """Whole numbers if all the numbers are. It redraws on release."""
    options = {"value": value, "min": low, "max": high, "step": step, "description": label}
    options |= {"continuous_update": False, "layout": {"width": "420px"}, **_WIDE}
    if all(isinstance(each, int) for each in (value, low, high, step)):
        return ipywidgets.IntSlider(**options)
    decimals = len(f"{step:f}".rstrip("0").partition(".")[2])
    return ipywidgets.FloatSlider(readout_format=f".{decimals}f", **options)


def choice(label: str, options: Sequence[str]) -> Any:
    return ipywidgets.Dropdown(options=options, description=label, **_WIDE)


class Explorer:
    """Shows `draw(**values)` under its controls, or the picture alone with no kernel."""

    def __init__(
        self, draw: Callable[..., Output], first: Output, controls: dict[str, Any]
    ) -> None:
        self.draw, self.shown, self.controls = draw, first, controls
        # One image whose source is swapped cannot flicker or double, as an Output widget can.
        self.view = ipywidgets.HTML(first._repr_html_())
        self.box = ipywidgets.VBox([*controls.values(), self.view])
        for control in controls.values():
            control.observe(self.redraw, "value")

    def redraw(self, change: object = None) -> None:
        self.shown = self.draw(**_values(self.controls))
        self.view.value = self.shown._repr_html_()

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        view = {"version_major": 2, "version_minor": 0, "model_id": self.box.model_id}
        twin = {"text/plain": repr(self.shown), "text/html": self.shown._repr_html_()}
        if isinstance(self.shown, Picture):
            twin["image/png"] = self.shown._repr_png_()
        return {**twin, "application/vnd.jupyter.widget-view+json": view}


def explore(draw: Callable[..., Output], **controls: Any) -> Explorer | Notice:
    """A widget with one control for each keyword of `draw`, unless it has nothing to show yet."""
    first = draw(**_values(controls))
    return first if isinstance(first, Notice) else Explorer(draw, first, controls)


def _values(controls: dict[str, Any]) -> dict[str, Any]:
    return {name: control.value for name, control in controls.items()}
