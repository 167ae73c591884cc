"""A sketch shows what the finished picture would."""

import asyncio
import gc
import io
import re
from base64 import b64decode
from functools import partial

import matplotlib
import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import minimum_filter

from lab_helpers.display import widgets
from lab_helpers.display.output import Notice, Picture, helper, legend, panels
from lab_helpers.display.sketching import Sketcher


@helper
def scene(top=3.1, name="first", title="A title", marker=1, scale="linear", across="x", reach=2):
    if marker > 3:
        raise Notice("Too far")
    figure, (left, right) = panels(2, sharey=True)
    left.plot([0, 1, reach], [1, 2, 3], label=name)
    right.plot(marker, 2, "o", markersize=20)
    left.set(yscale=scale, ylim=(1, top))
    if title:
        left.set_title(title)
    left.minorticks_off()
    right.set_xlim(0, 4)
    if across:
        right.set_xlabel(across)
    legend(figure)
    return Picture(figure, f"at {marker}")


def stray_pixels(one, other):
    """Those that are much darker than anything within a pixel of them in the other picture."""
    one, other = (
        np.asarray(Image.open(io.BytesIO(b64decode(re.search('base64,([^"]*)', html)[1]))).convert("L"), int)
        for html in (one, other)
    )  # fmt: skip
    return sum((minimum_filter(a, 3) - b > 130).sum() for a, b in ((one, other), (other, one)))


CHANGES = [
    {"top": 3.4}, {"top": 40}, {"top": 0.5}, {"top": 1.000001}, {"name": "other"}, {"title": ""},
    {"marker": 3}, {"across": "y"}, {"across": ""}, {"reach": 9},
]  # fmt: skip


@pytest.mark.parametrize("change", CHANGES, ids=str)
def test_nothing_stale_is_left_in_a_sketch(change):
    first, changed = scene(), scene(**change)
    before, after = first.html, changed.html
    assert stray_pixels(before, after) > 0
    sketcher = Sketcher(first.figure)
    assert stray_pixels(sketcher.html(scene, first.figure), before) == 0
    assert stray_pixels(sketcher.html(partial(scene, **change), changed.figure), after) == 0
    assert stray_pixels(sketcher.html(scene, first.figure), before) == 0


def test_a_logarithmic_axis_is_sketched():
    first, changed = scene(top=1e3, scale="log"), scene(top=1e4, scale="log")
    sketcher = Sketcher(first.figure)
    for top, finished in ((1e3, first), (1e4, changed)):
        due = finished.html
        sketch = sketcher.html(partial(scene, top=top, scale="log"), finished.figure)
        assert stray_pixels(sketch, due) == 0


def test_a_students_own_settings_neither_reach_a_picture_nor_change():
    plain = scene().png
    with matplotlib.rc_context({"font.size": 30, "xtick.color": "red"}):
        assert scene().png == plain
        assert matplotlib.rcParams["font.size"] == 30


def test_a_drag_skips_to_the_newest_value_and_ends_on_the_finished_picture(monkeypatch):
    monkeypatch.setattr(widgets, "REST_SECONDS", 0.01)
    drawn = []

    def draw(marker):
        drawn.append(marker)
        return scene(marker=marker)

    explorer = widgets.explore(draw, marker=widgets.slider("marker", 0, 0, 4))

    async def drag(*values):
        for value in values:
            explorer.controls["marker"].value = value
        for _ in range(300):
            if gc.get_freeze_count():  # until the drag is over
                await asyncio.sleep(0.01)

    asyncio.run(drag(1, 2, 3))
    assert drawn == [0, 3, 3]
    assert explorer.view.value == scene(marker=3).html
    asyncio.run(drag(4))
    assert "Too far" in explorer.view.value
    assert gc.get_freeze_count() == 0
