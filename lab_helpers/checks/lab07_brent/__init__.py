"""Lab 7: interpolation and Brent's method."""

from lab_helpers.checks.lab07_brent.formulas import CUBIC_MINIMIZER, PARABOLA_VERTEX
from lab_helpers.checks.lab07_brent.search import BRENT

TITLE = "Interpolation and Brent's method"
EXERCISES = [PARABOLA_VERTEX, CUBIC_MINIMIZER, BRENT]
