"""Lab 10: guarantees."""

from lab_helpers.labs.lab10_guarantees.checks import bisection, newton, sawtooth

EXERCISES = [bisection.EXERCISE, newton.EXERCISE, sawtooth.EXERCISE]
