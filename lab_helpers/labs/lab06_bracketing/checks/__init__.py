"""Lab 6: finding a bracket."""

from .bracket import BRACKET_MINIMUM
from .search import BRACKET_AND_SEARCH

EXERCISES = [BRACKET_MINIMUM, BRACKET_AND_SEARCH]
