"""Lab 7: interpolation and Brent's method."""

from lab_helpers.labs.lab07_brent.checks import formulas, search

EXERCISES = [formulas.PARABOLA_VERTEX, formulas.CUBIC_MINIMIZER, search.EXERCISE]
