"""Lab 7: interpolation and Brent's method."""

from .formulas import CUBIC_MINIMIZER, PARABOLA_VERTEX
from .search import BRENT

EXERCISES = [PARABOLA_VERTEX, CUBIC_MINIMIZER, BRENT]
