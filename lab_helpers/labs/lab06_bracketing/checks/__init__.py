"""Lab 6: finding a bracket."""

from lab_helpers.labs.lab06_bracketing.checks import bracket, search

EXERCISES = [bracket.EXERCISE, search.EXERCISE]
