"""Lab 10: guarantees."""

from . import bisection, newton, sawtooth

EXERCISES = [bisection.EXERCISE, newton.EXERCISE, sawtooth.EXERCISE]
