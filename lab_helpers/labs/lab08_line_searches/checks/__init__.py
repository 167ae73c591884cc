"""Lab 8: judging a step, two ways to find one, and the descent that uses them."""

from . import conditions, descent, exact, wolfe

EXERCISES = [conditions.EXERCISE, exact.EXERCISE, wolfe.EXERCISE, descent.EXERCISE]
