"""Each kind of mistake in words, for a class's report."""

_TITLES = {
    "backtracking-only": "Never looks at the slope at a trial step",
    "calls-checker": "Hands the search to the check's own rules",
    "calls-scipy": "Hands the search to SciPy",
    "changes-input": "Changes the caller's array",
    "count-too-low": "Counts one iteration too few",
    "cuts-too-much": "Cuts at the probe with the smaller value",
    "ends-out-of-order": "Returns the ends in the wrong order",
    "endless-loop": "Never finishes",
    "forgets-bracket": "Tries a step that its earlier trials ruled out",
    "gradient-norm": "Uses the gradient's length for the slope along p",
    "hard-coded": "Returns a fixed result",
    "ignores-argument": "Never calls a function that it was given",
    "no-guard": "Does not refuse input that the method cannot handle",
    "no-offset": "Uses a distance as a position",
    "no-return": "Returns nothing",
    "no-search": "Does not search yet",
    "omits-armijo": "Accepts a step that fails the Armijo condition",
    "one-iteration-only": "Stops after its first iteration",
    "over-maxiter": "Makes more iterations than maxiter",
    "raises": "Raises an error",
    "repeats-evaluations": "Evaluates the same point again",
    "returns-previous": "Returns the result of the iteration before",
    "signed-move": "Tests the move without taking its size",
    "stops-on-length": "Stops on the interval's length",
    "stops-on-slope": "Stops on the size of the slope",
    "under-maxiter": "Makes fewer iterations than maxiter allows",
    "weak-wolfe": "Tests the plain Wolfe conditions for the strong ones",
    "wrong-count": "Reports the wrong number of iterations",
    "wrong-estimate": "Returns another x than the one due",
    "wrong-flag": "Reports convergence wrongly",
    "wrong-shape": "Returns a result of the wrong form",
    "wrong-side": "Keeps the wrong part of the interval",
    "wrong-sign": "Has a sign the wrong way round",
    "wrong-step": "Takes a step that the method does not",
    "wrong-stop": "Stops at the wrong iteration",
}


def mistake_title(kind: str) -> str:
    """An id that is not listed reads well enough as it is: "ignores-tol"."""
    return _TITLES.get(kind) or kind.replace("-", " ").capitalize()
