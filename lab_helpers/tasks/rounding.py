"""One policy on rounding, for every task.

A right value stays right when it is rounded to two decimals or more. Below 0.1, that means two
significant digits or more.
"""

import math
from decimal import Decimal
from typing import Any

import numpy as np


@np.vectorize
def rounding(value: float) -> float:
    """How far a value may have been moved by rounding that the policy allows."""
    if value == 0 or not math.isfinite(value):
        return 0.0
    written = Decimal(f"{value:.12g}")
    last_place = min(int(written.as_tuple().exponent), -2, written.adjusted() - 1)
    return 0.5001 * 10.0**last_place


def is_near(value: Any, target: Any, within: float) -> bool:
    """Each entry is `within` that of `target`, or is that entry rounded."""
    if np.shape(value) != np.shape(target):
        return False
    return bool(np.all(abs(np.subtract(value, target)) <= np.maximum(within, rounding(value))))
