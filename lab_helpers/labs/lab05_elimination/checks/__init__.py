"""Lab 5: elimination on a budget."""

from lab_helpers.labs.lab05_elimination.checks.search import EXERCISES

__all__ = ["EXERCISES"]
