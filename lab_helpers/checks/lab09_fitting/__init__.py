"""Lab 9: least squares fits, by any search."""

from lab_helpers.checks.lab09_fitting.decay import FIT_DECAY
from lab_helpers.checks.lab09_fitting.separable import FIT_SEPARABLE

TITLE = "Fitting a model"
EXERCISES = [FIT_DECAY, FIT_SEPARABLE]
