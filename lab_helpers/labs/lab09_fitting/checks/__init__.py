"""Lab 9: least squares fits, by any search."""

from .decay import FIT_DECAY
from .separable import FIT_SEPARABLE

EXERCISES = [FIT_DECAY, FIT_SEPARABLE]
