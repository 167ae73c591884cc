"""Made-up measurements whose best fit is known without a search."""

from random import Random

import numpy as np

ACCURACY = 1e-4  # of R, and of the range of k; the default tolerances of libraries meet it


def draw_noise(rng: Random, size: float, *directions: np.ndarray) -> np.ndarray:
    """Errors at right angles to every way the model can move, so they leave the best fit alone."""
    errors = np.array([rng.gauss(0, 1) for _ in directions[0]])
    basis = np.linalg.qr(np.column_stack(directions))[0]
    errors -= basis @ (basis.T @ errors)
    return size * errors / errors.std()


def draw_inputs(rng: Random, low: float, high: float) -> np.ndarray:
    """Unevenly spaced, and not always the same number of them."""
    count = rng.randint(6, 11)
    return low + (high - low) * np.array([i + rng.uniform(0, 0.7) for i in range(count)]) / count
