"""What a draft really does, decided with no help from the checks.

It is run on problems of its own beside the right answer that it was made from, and its loops are
counted from the inside. Each fact is True, False, or absent where these runs cannot tell.
"""

import math
import warnings
from collections import namedtuple

import numpy as np

from lab_helpers.tracing import Spinning

Seen = namedtuple("Seen", "result error calls rounds changed")
Facts = namedtuple("Facts", "criteria solved same blind ends search")
Problem = namedtuple("Problem", "f df d2f x a b")


def _problem(x, a, b, k):
    return Problem(
        lambda t: np.exp(k * (t - x)) - k * (t - x) + (t - x) ** 2 + x / 2,
        lambda t: k * np.exp(k * (t - x)) - k + 2 * (t - x),
        lambda t: k * k * np.exp(k * (t - x)) + 2,
        x, a, b,
    )  # fmt: skip


# Each pair shares its interval, so that a draft which ignores the function shows.
PROBLEMS = [
    _problem(0.7318, 0, 3, 1), _problem(2.4127, 0, 3, -1),
    _problem(-6.2871, -7, -3.5, 0.8), _problem(-4.1733, -7, -3.5, -0.6),
    _problem(13.0917, 11.5, 14, 1.3), _problem(11.9283, 11.5, 14, 0.5),
    _problem(-1.2743, -1.5, -0.7, 1.1), _problem(-0.8861, -1.5, -0.7, -0.9),
]  # fmt: skip


def run(function, args):
    calls = []

    def watched(k, g):
        def call(*points):
            calls.append((k, [np.round(each, 7).tolist() for each in points if not callable(each)]))
            if len(calls) > 3_000:
                raise Spinning
            return g(*(each if callable(each) else np.float64(each) for each in points))

        return call

    given = [
        watched(k, each) if callable(each) else np.copy(each) if np.ndim(each) else each
        for k, each in enumerate(args)
    ]
    result = error = None
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            result = function(*given)
        except (Exception, Spinning) as raised:
            error = type(raised).__name__
    changed = any(np.ndim(old) and not np.array_equal(old, new) for old, new in zip(args, given))
    if function.__name__ == "slope_bisection":  # the test of the bracket is no part of a pass
        ends = [round(args[1], 7)], [round(args[2], 7)]
        calls = [call for k, call in enumerate(calls) if k > 1 or call[1] not in ends]
    rounds = function.rounds.get("outer", 0)
    if function.__name__ == "bracket_and_search":  # whose lab calls each evaluation a pass
        rounds = max(len(calls) - 2, 0)
    return Seen(result, error, calls, rounds, changed)


def close(one, other, slack=1e-6):
    try:
        if isinstance(other, dict | tuple):
            keys = other if isinstance(other, dict) else range(len(other))
            return len(one) == len(other) and all(close(one[k], other[k], slack) for k in keys)
        if one is None or other is None:
            return one is other
        return np.shape(one) == np.shape(other) and bool(
            np.all(abs(np.subtract(one, other, dtype=float)) <= slack)
        )
    except (TypeError, ValueError, KeyError):
        return False


def item(seen, k):
    return seen.result[k] if isinstance(seen.result, tuple) and len(seen.result) > k else None


def _ray(p):
    """A function of a vector, with a direction along which its minimizer lies at p.x - p.a."""
    start, way = np.array([p.a, 1.0]), np.array([1.0, 0.5])

    def f(x):
        return p.f(x[0]) + 3 * (x[1] - 1 - (x[0] - p.a) / 2)

    return f, lambda x: np.array([p.df(x[0]) - 1.5, 3.0]), start, way


def _bowl(p):
    k, m = np.array([2.0, 5.0]), np.array([p.x, p.x - 1])
    return lambda x: k @ (x - m) ** 2 / 2, lambda x: k * (x - m), np.array([p.a, p.b], float)


def _readings(p):
    t = np.linspace(0.2, 3, 7)
    return t, np.exp(-_rate(p) * t) + 1e-4 * np.cos(9 * t)


def _rate(p):
    return 0.5 + (p.x - p.a) / (p.b - p.a) / 2


def _wolfe(p, alpha, seen, c1=0.05, c2=0.15):
    step, first = seen.result, p.df(p.a)
    if not isinstance(step, float | int) or not 0 < step < 100:
        return False, False
    return p.f(p.a + step) <= p.f(p.a) + c1 * step * first, abs(p.df(p.a + step)) <= -c2 * first


def _traps(p, seen):
    ends = seen.result if isinstance(seen.result, tuple) else [math.nan]
    return all(isinstance(x, float | int) for x in ends) and min(ends) <= p.x <= max(ends)


def _finds(p, seen):
    return close(item(seen, 0), p.x, 2e-3)


def _narrow(p, seen):
    return _traps(p, seen) and abs(seen.result[1] - seen.result[0]) <= 0.013


def _cubic(p):
    return (
        lambda t: (t - p.x) ** 2 + (t - p.x) ** 3 / 9,
        lambda t: 2 * (t - p.x) + (t - p.x) ** 2 / 3,
    )


# For each exercise: its calls on a problem, the first an ordinary one; and whether that solved it.
EXERCISES = {
    "golden_section": (lambda p: [(p.f, p.a, p.b, 1.3e-5, 90)], _finds),
    "newton1d": (lambda p: [(p.df, p.d2f, p.b, tol, 90) for tol in (1e-4, 0.03)], _finds),
    "secant1d": (lambda p: [(p.df, p.b, p.b - 0.3, tol, 90) for tol in (1e-4, 0.03)], _finds),
    "backtracking": (
        lambda p: [(*_ray(p), *each) for each in ((7, 0.8, 0.3), (0.3, 0.5, 1e-4), (2.2, 0.5, 0.1), (40, 0.9, 0.6))],
        lambda p, seen: _wolfe(p, 7, seen, c1=0.3)[0],
    ),
    "dichotomous_search": (lambda p: [(p.f, p.a, p.b, 0.013, d) for d in (0.002, 0.006, 0.0065, 0.01)], _narrow),
    "interval_halving": (lambda p: [(p.f, p.a, p.b, 0.013)], _narrow),
    "golden_reuse": (lambda p: [(p.f, p.a, p.b, 0.013)], _narrow),
    "fibonacci_search": (lambda p: [(p.f, p.a, p.b, w, 0.1) for w in (0.013, 0.05, 0.17)], _narrow),
    "bracket_minimum": (lambda p: [(p.f, p.a, h, 1.7, n) for h, n in ((0.02, 60), (-0.03, 60), (0.02, 3), (2.2, 60), (2.05 * (p.x - p.a), 60))]
        + [(p.f, p.x + 0.1, 0.3, 1.3, 60)], _traps),
    "bracket_and_search": (
        lambda p: [(p.f, (p.a + p.b) / 2, h, *tols, 150) for h in (0.05, -0.07) for tols in ((1e-4, 0, 1e-9), (1e-9, 1e-5, 1e-9), (1e-9, 1e-12, 1e-4), (1e-9, 0, 1e-3))],
        _finds,
    ),
    "parabola_vertex": (
        lambda p: [(*xs, *((x - p.x) ** 2 for x in xs)) for xs in ((p.a, p.a + 1, p.b), (p.b, p.b + 2, p.b + 1.5))],
        lambda p, seen: close(seen.result, p.x),
    ),
    "cubic_minimizer": (
        lambda p: [(p.a, p.b, *(g(x) for g in _cubic(p) for x in (p.a, p.b)))],
        lambda p, seen: close(seen.result, p.x),
    ),
    "brent": (lambda p: [(f, p.a, p.b, 1e-5, 200) for f in (p.f, lambda t: abs(t - p.x))], _finds),
    "step_conditions": (
        lambda p: [(*_ray(p), k * (p.x - p.a) / 9, 0.3, 0.5, 0.2) for k in range(1, 22, 2)],
        lambda p, seen: isinstance(seen.result, dict),
    ),
    "exact_step": (
        lambda p: [(*_ray(p)[1:], 0.1, *each) for each in ((1e-8, 60), (1e-8, 2), (0.05, 60))],
        lambda p, seen: close(seen.result, p.x - p.a, 1e-4),
    ),
    "wolfe_search": (
        lambda p: [(*_ray(p), alpha, 0.05, 0.15, 100) for alpha in (0.03, 1, 9)],
        lambda p, seen: all(_wolfe(p, 1, seen)),
    ),
    "steepest_descent": (
        lambda p: [(*_bowl(p), lambda f, Df, x, p: 0.27 + 0 * (float(f(x)) + Df(x)[1]), 1e-4, 90)],
        lambda p, seen: close(item(seen, 0), np.array([p.x, p.x - 1]), 2e-3),
    ),
    "fit_decay": (lambda p: [(*_readings(p), 0.6, 0.8, 1e-10, 100)], lambda p, seen: close(seen.result, _rate(p), 1e-3)),
    "fit_separable": (
        lambda p: [(lambda x, k: np.exp(-k * x), _readings(p)[0], 3 * _readings(p)[1] + 1e-4 * np.arange(7), 0.2, 2)],
        lambda p, seen: close(item(seen, 1), _rate(p), 2e-3),
    ),
    "slope_bisection": (lambda p: [(p.df, p.a, b, 1e-5, 90) for b in (p.b, p.a + 0.1, p.x + 0.01)], _finds),
    "safe_newton": (
        lambda p: [(*fs, p.a, b, 1e-8, 100) for b in (p.b + 9, p.b) for fs in ((p.df, p.d2f), (lambda t: np.arctan(t - p.x), lambda t: 1 / (1 + (t - p.x) ** 2)))],
        _finds,
    ),
    "shubert_piyavskii": (
        lambda p: [(lambda t: abs(t - p.x) + np.sin(5 * (t - p.x)) ** 2 / 4, p.a, p.b, 2.5, 0.02, 200)]
        + [(lambda t, k=k: k * t, p.a, p.b, 2, 0.02, 200) for k in (-1, 1)],
        lambda p, seen: close(item(seen, 0), p.x, 0.021),
    ),
}  # fmt: skip
# Those whose every call is fixed by the lab, and those with a pass for each time round a loop.
FREE = {"brent", "wolfe_search", "fit_decay", "fit_separable", "safe_newton", "shubert_piyavskii"}
LOOPS = {
    "golden_section",
    "newton1d",
    "secant1d",
    "steepest_descent",
    "slope_bisection",
    "bracket_and_search",
    "brent",
    "shubert_piyavskii",
}


@np.errstate(all="ignore")
def facts(name, function, right):
    calls, solves = EXERCISES[name]
    cases = [(p, args) for p in PROBLEMS for args in calls(p)]
    if name in LOOPS:
        caps = (9, 12) if name == "bracket_and_search" else (2, 3, 9, 12)  # after its walk
        cases += [(p, (*calls(p)[0][:-1], cap)) for p in PROBLEMS for cap in caps]
    pairs = [(args, run(function, args), run(right, args)) for _, args in cases]
    ordinary = [run(function, calls(p)[0]) for p in PROBLEMS]
    same = all(
        (a.error, a.calls, a.changed) == (b.error, b.calls, b.changed) and close(a.result, b.result)
        for _, a, b in pairs
    )
    if name == "bracket_and_search":  # with no minimum, the lab fixes only the limit and the flag
        a, b = (run(each, (lambda t: -t, 0.0, 0.1, 1e-4, 0, 0, 12)) for each in (function, right))
        same &= (a.error, a.calls, item(a, 1)) == (b.error, b.calls, item(b, 1))
    return Facts(
        criteria=_criteria(name, cases, pairs, right),
        solved=[solves(p, seen) for p, seen in zip(PROBLEMS, ordinary)],
        same=same,
        blind=all(
            _twins(function, calls(p), calls(q)) for p, q in zip(PROBLEMS[::2], PROBLEMS[1::2])
        ),
        search=repr(
            [(a.calls, a.rounds, a.error, item(a, 0) if a.calls else a.result) for _, a, _ in pairs]
        ),
        ends=[not a.error for _, a, b in pairs if not b.error],
    )


def _twins(function, calls, others):
    """It ends, with the same numbers and the same calls, whatever the function."""
    runs = [(run(function, one), run(function, other)) for one, other in zip(calls, others)]
    return all(not a.error and a.calls == b.calls and close(a.result, b.result) for a, b in runs)


def _criteria(name, cases, pairs, right):
    found = {}
    ended = [(args, a, b) for args, a, b in pairs if not a.error and not b.error]
    if name not in FREE and name not in (
        "parabola_vertex",
        "cubic_minimizer",
        "step_conditions",
        "fibonacci_search",
    ):
        key = "step" if name == "backtracking" else "steps"
        found[key] = all(_keeps_to(a, b) for _, a, b in pairs if a.calls[2:] and not b.error)
        if name == "backtracking":  # a step that is never tried is judged by the result
            found[key] &= all(
                a.result is None or close(a.result, b.result) or not np.isscalar(a.result)
                for _, a, b in ended
            )
    if any(a.changed for _, a, _ in pairs):
        found["inputs"] = False
    if name in LOOPS:
        found |= _loop(ended, right, found.get("steps"))
        if found.pop("unsure", False):
            del found["steps"]
    if name in ("dichotomous_search", "interval_halving", "golden_reuse") and found["steps"]:
        found["stop"] = all(abs(len(_points(a)) - len(_points(b))) <= 1 for _, a, b in ended)
        if found["stop"]:
            found["evaluations"] = all(len(a.calls) <= len(b.calls) + 1 for _, a, b in ended)
    if name == "fibonacci_search":  # its plan decides every probe, and its last is free
        planned = [(a, b) for _, a, b in pairs if a.calls[:1] == b.calls[:1]]
        found["steps"] = all(
            set(_points(a)[: len(b.calls) - 1]) <= set(_points(b)) for a, b in planned
        )
        if any(len(_points(a)) > len(b.calls) + 1 for _, a, b in ended):
            found["stop"] = False
    if name == "step_conditions":
        for key in pairs[0][2].result:
            found[key] = all(
                isinstance(a.result, dict) and close(a.result.get(key), b.result[key])
                for _, a, b in pairs
            )
    if name == "wolfe_search":
        steps = [
            _wolfe(p, 1, a)
            for (p, _), (_, a, _) in zip(cases, pairs)
            if not a.error and a.rounds < 100
        ]
        if not all(decrease for decrease, _ in steps) and any(flat for _, flat in steps):
            found["decrease"] = all(decrease for decrease, flat in steps if flat) or False
    return found


def _gave_up(args, seen):
    """A model answer leaves its loop on a zero denominator, with that pass not made."""
    return (
        seen.rounds <= args[-1]
        and close(item(seen, 1), False)
        and any(close(item(seen, 2), k) for k in (args[-1], seen.rounds - 1))
    )


def _loop(ended, right, keeps_to_the_steps):
    found = {"limit": all(a.rounds <= args[-1] for args, a, _ in ended)}
    short = any(
        a.rounds < args[-1] == b.rounds and item(a, 1) is False
        for args, a, b in ended
        if args[-1] < 4
    )
    found["limit"] &= not (short and keeps_to_the_steps)
    # To report `maxiter` on running out is right as soon as the limit is.
    counts = [
        (item(a, 2), a.rounds, a.rounds if found["limit"] else args[-1])
        for args, a, _ in ended
        if a.rounds and not _gave_up(args, a)
    ]
    found["count"] = all(close(said, made) or close(said, cap) for said, made, cap in counts)
    if not keeps_to_the_steps:
        return found
    # The right answer, cut off after as many passes as the draft made.
    cut = [
        (a, b, run(right, (*args[:-1], a.rounds)))
        for args, a, b in ended
        if 0 < a.rounds <= b.rounds
    ]
    if any(a.rounds < b.rounds and not close(item(a, 0), item(c, 0)) for a, b, c in cut):
        return found | {"unsure": True}  # its last pass may have gone wrong, or only its result
    full = [(a, b) for args, a, b in ended if args[-1] > 50]
    if not full:
        return found
    found["stop"] = all(a.rounds == b.rounds for a, b in full)
    found["returns"] = all(close(item(a, 0), item(c, 0)) for a, _, c in cut)
    if found["stop"] and any(not close(item(a, 1), item(c, 1)) for a, _, c in cut):
        found["flag"] = False
    return found


def _points(seen):
    return list(dict.fromkeys(map(repr, seen.calls)))


def _keeps_to(draft, right):
    """It makes the right run's calls for as long as it makes any, but for a last look."""
    ours, theirs = _points(right), _points(draft)
    if draft.rounds > right.rounds or len(theirs) > len(ours):
        return set(ours[:-1]) <= set(theirs)
    goes_round_in_place = draft.rounds > 2 and len(theirs) < draft.rounds - 1
    return set(theirs) <= set(ours[: len(theirs) + 1]) and not goes_round_in_place
