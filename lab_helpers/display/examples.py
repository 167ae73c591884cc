"""A small piece of a method, tried on a few inputs."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lab_helpers.display.output import Function, Table, helper
from lab_helpers.display.runs import watch
from lab_helpers.wording import show


@helper
def examples(function: Function, wanted: Mapping[tuple[Any, ...], Any]) -> Table:
    """What the function gives for each tuple of arguments, beside its due to four decimals."""
    rows = []
    for args, due in wanted.items():
        result = watch(function, *args).result
        try:
            right = np.shape(result) == np.shape(due) and np.allclose(result, due, 0, 1e-4)
        except (TypeError, ValueError):
            right = False
        given = ", ".join(getattr(arg, "__name__", None) or show(arg) for arg in args)
        rows.append([f"({given})", show(due), show(result), "right" if right else "not yet"])
    return Table(["arguments", "should give", "yours gives", ""], rows)
