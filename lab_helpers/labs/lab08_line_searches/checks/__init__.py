"""Lab 8: line searches."""

from lab_helpers.labs.lab08_line_searches.checks import conditions, descent, exact, wolfe

EXERCISES = [conditions.EXERCISE, exact.EXERCISE, wolfe.EXERCISE, descent.EXERCISE]
