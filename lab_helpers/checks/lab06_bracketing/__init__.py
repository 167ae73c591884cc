"""Lab 6: finding a bracket."""

from lab_helpers.checks.lab06_bracketing.bracket import BRACKET_MINIMUM
from lab_helpers.checks.lab06_bracketing.search import BRACKET_AND_SEARCH

TITLE = "Finding a bracket"
EXERCISES = [BRACKET_MINIMUM, BRACKET_AND_SEARCH]
