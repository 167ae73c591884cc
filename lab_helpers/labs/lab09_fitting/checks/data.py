"""Made-up measurements whose best fit is known without a search."""

from typing import Any

import numpy as np

ACCURACY = 1e-4  # of R, and of the range of k; the default tolerances of libraries meet it
# Where the readings are taken, from 0 to 1, and how far off each is.
_PLACES = np.array([0.05, 0.14, 0.3, 0.37, 0.52, 0.6, 0.74, 0.81, 0.95])
_ERRORS = np.array([0.9, -1.4, -0.3, 1.6, -0.8, 0.5, 1.2, -1.5, 0.7])


def inputs(low: float, high: float, count: int) -> np.ndarray:
    return low + (high - low) * _PLACES[:count] / _PLACES[count - 1]


def noise(size: float, *directions: Any) -> np.ndarray:
    """Errors at right angles to every way the model can move, so they leave the best fit alone."""
    basis = np.linalg.qr(np.column_stack(directions))[0]
    errors = _ERRORS[: len(basis)]
    errors = errors - basis @ (basis.T @ errors)
    return size * errors / errors.std()
