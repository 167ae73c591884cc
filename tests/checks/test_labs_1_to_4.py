"""Right variants get full marks, and each mistake is named on every seed.

These labs are the assignment, so their rows pin the score.
"""

import pytest
from answers import BACKTRACKING, GOLDEN, NEWTON, SECANT
from support import assert_right, assert_wrong, mutate

LOOPS = {"golden_section": (GOLDEN, 10), "newton1d": (NEWTON, 10), "secant1d": (SECANT, 15)}
RETURN = "return new, converged, k"
LOOP = "for k in range(1, maxiter + 1):"
TEST = "abs(new - old) < tol"
PLOT = "grid = np.linspace(-1, 1, 50); print(k); [g(grid) for g in list(locals().values()) if callable(g)]"

RIGHT_IN_ANY_LOOP = {
    "plain": [],
    "numpy types": [(RETURN, "return np.array(new), np.bool_(converged), np.int32(k)")],
    "list": [(RETURN, "return [float(new), int(converged), float(k)]")],
    "array": [(RETURN, "return np.array([new, converged, k])")],
    "named tuple": [
        (
            RETURN,
            "import collections; return collections.namedtuple('R', 'x c k')(new, converged, k)",
        )
    ],
    "other parameters": [
        ("maxiter=100", "maxiter=15, verbose=False"),
        ("maxiter", "n"),
        ("tol", "eps"),
    ],
    "not strict": [("< tol", "<= tol")],
    "while": [(LOOP, "k = 0\n    while k < maxiter:\n        k += 1")],
    "flag from the count": [(LOOP, "for k in range(maxiter):"), (RETURN, RETURN + " + 1")],
    "norm": [("abs(", "np.linalg.norm(")],
    "prints and plots": [(LOOP, f"{LOOP}\n        {PLOT}")],
    "warns": [
        (LOOP, f"{LOOP}\n        np.log(np.zeros(1)); import warnings; warnings.warn('careful')")
    ],
    "placeholder left behind": [(RETURN, RETURN + "\n    raise NotImplementedError")],
    "validates": [
        (
            "    converged = False",
            "    assert 0 < tol < 1 and isinstance(maxiter, int)\n    converged = False",
        )
    ],
}

MISSES_THE_MINIMIZER = {"rounded", "raises on success", "no return", "no abs"}
# name: (changes, mistake, points lost, which includes what is left untested)
WRONG_IN_ANY_LOOP = {
    "zero-based count": ([(LOOP, "for k in range(maxiter):")], "count-too-low", 1),
    "counter after the break": (
        [(LOOP, "k = 0\n    while k < maxiter:"), ("        old = new\n", "        old = new\n        k += 1\n")],
        "count-too-low", 1),
    "count one too high": ([(RETURN, RETURN + " + 1")], "wrong-count", 1),
    "count is maxiter": ([(RETURN, "return new, converged, maxiter")], "wrong-count", 1),
    "one pass short": ([("maxiter + 1", "maxiter")], "under-maxiter", 1),
    "one pass over": ([("maxiter + 1", "maxiter + 2")], "over-maxiter", 1),
    "maxiter ignored": ([("maxiter + 1", "101")], "over-maxiter", 2),
    "flag always true": ([("converged = False", "converged = True")], "wrong-flag", 1),
    "flag always false": ([("converged = True", "converged = False")], "wrong-flag", 1),
    "flag from passes left": ([(RETURN, "return new, k < maxiter, k")], "wrong-flag", 1),
    "x alone": ([(RETURN, "return new")], "wrong-shape", 3),
    "pair": ([(RETURN, "return new, k")], "wrong-shape", 2),
    "out of order": ([(RETURN, "return new, k, converged")], "wrong-shape", 1),
    "previous iterate": ([(RETURN, "return old, converged, k")], "returns-previous", 1),
    "rounded": ([(RETURN, "return round(new, 2), converged, k")], "wrong-estimate", 1),
    "raises on success": ([("converged = True", "converged = true")], "raises", 4),
    "raises on failure": ([(RETURN, "assert converged\n    " + RETURN)], "raises", 2),
    "none on failure": ([(RETURN, "if converged: " + RETURN)], "no-return", 3),
    "no return": ([(RETURN, "print(new)")], "no-return", 3),
    "tol ignored": ([("< tol", "< 1e-5")], "ignores-tol", 2),
    "tol relative": ([("< tol", "< tol * abs(new)")], "wrong-stop", 2),
    "no abs": ([(TEST, "new - old < tol")], "signed-move", 2),
    "floor under tol": ([("< tol", "< max(tol, 1e-3)")], "wrong-stop", 2),
}  # fmt: skip


@pytest.mark.parametrize("name", LOOPS)
@pytest.mark.parametrize("variant", RIGHT_IN_ANY_LOOP)
def test_right_loop(name, variant):
    assert_right(name, mutate(LOOPS[name][0], *RIGHT_IN_ANY_LOOP[variant]))


@pytest.mark.parametrize("name", LOOPS)
@pytest.mark.parametrize("mutant", WRONG_IN_ANY_LOOP)
def test_wrong_loop(name, mutant):
    source, points = LOOPS[name]
    changes, mistake, lost = WRONG_IN_ANY_LOOP[mutant]
    score = points - lost
    if mutant in MISSES_THE_MINIMIZER:
        score = min(score, 0.7 * points)
    assert_wrong(name, mutate(source, *changes), mistake, score=score)


GOLDEN_REUSING = """
def golden_section(f, a, b, tol=1e-5, maxiter=100):
    r = (math.sqrt(5) - 1) / 2
    u, v = a + (1 - r) * (b - a), a + r * (b - a)
    fv, fu = f(v), f(u)
    for n in range(maxiter):
        before = (a + b) / 2
        if fu < fv:
            b, v, fv = v, u, fu
            u = b - r * (b - a)
            fu = f(u)
        else:
            a, u, fu = u, v, fv
            v = a + r * (b - a)
            fv = f(v)
        if abs((a + b) / 2 - before) < tol:
            return (a + b) / 2, True, n + 1
    return (a + b) / 2, False, maxiter
"""
NEWTON_RECURSIVE = """
def newton1d(df, d2f, x, tol=1e-5, maxiter=100, done=0):
    if done == maxiter:
        return x, False, done
    step = df(x) / d2f(x)
    if abs(step) < tol:
        return x - step, True, done + 1
    return newton1d(df, d2f, x - step, tol, maxiter, done + 1)
"""
SECANT_EAGER = """
def secant1d(df, x0, x1, tol=1e-5, maxiter=100):
    d0, d1 = df(x0), df(x1)
    k = 0
    while k < maxiter and abs(x1 - x0) >= tol:
        x0, x1 = x1, x1 - d1 * (x1 - x0) / (d1 - d0)
        d0, d1 = d1, df(x1)
        k += 1
    return x1, abs(x1 - x0) < tol, k
"""
SECANT_TESTING_FIRST = """
def secant1d(df, x0, x1, tol=1e-5, maxiter=100):
    d0 = df(x0)
    for k in range(1, maxiter + 1):
        if abs(x1 - x0) < tol:
            return x1, True, k
        d1 = df(x1)
        x0, x1, d0 = x1, x1 - d1 * (x1 - x0) / (d1 - d0), d1
    return x1, False, maxiter
"""
STEP = "new = (x0 * d1 - old * d0) / (d1 - d0)"
PHI = "(1 + 5 ** 0.5) / 2"
WHILE = "while f(x + alpha * p) > fx + c * alpha * slope:"
SCIPY = "from scipy import optimize\n"

RIGHT = {
    "golden reusing": GOLDEN_REUSING,
    "golden by symmetry": mutate(GOLDEN_REUSING, ("b - r * (b - a)", "a + b - v")),
    "golden array call": mutate(
        GOLDEN, ("f(left) <= f(right)", "np.diff(f(np.array([left, right])))[0] >= 0")
    ),
    "golden six digits": mutate(GOLDEN, (PHI, "1.618034")),
    "golden reusing six digits": mutate(GOLDEN_REUSING, ("(math.sqrt(5) - 1) / 2", "0.618034")),
    "golden prints values": mutate(
        GOLDEN, (LOOP, f"print(f(a), f(b), f(old))\n    {LOOP}\n        print(f(old))")
    ),
    "golden plots point by point": mutate(
        GOLDEN, (LOOP, f"[f(t) for t in np.linspace(a, b, 300)]\n    {LOOP}")
    ),
    "golden compares with scipy": SCIPY
    + mutate(GOLDEN, (RETURN, "print(optimize.golden(f, brack=(a, b)))\n    " + RETURN)),
    "newton recursive": NEWTON_RECURSIVE,
    "newton guarded": mutate(
        NEWTON,
        (
            "        new =",
            "        if abs(d2f(old)) < 1e-8 or df(old) == 0: return old, False, k\n        new =",
        ),
    ),
    "secant eager": SECANT_EAGER,
    "secant guarded": mutate(
        SECANT,
        (
            STEP,
            "if np.isclose(d1, d0) or abs(d1 - d0) < tol: return old, False, k\n        " + STEP,
        ),
    ),
    "secant padded denominator": mutate(SECANT, ("(d1 - d0)", "(d1 - d0 + 1e-14)")),
    "secant array call": mutate(SECANT_EAGER, ("df(x0), df(x1)", "df(np.array([x0, x1]))")),
    "backtracking": BACKTRACKING,
    "backtracking capped": mutate(
        BACKTRACKING,
        (WHILE, "for _ in range(50):\n        if f(x + alpha * p) < fx + c * alpha * slope: break"),
    ),
    "backtracking with a floor": mutate(BACKTRACKING, ("slope:", "slope and alpha > 1e-8:")),
    "backtracking on lists": mutate(
        BACKTRACKING,
        ("x + alpha * p", "[u + alpha * v for u, v in zip(x, p)]"),
        ("Df(x) @ p", "np.dot(Df(x).T, p)"),
    ),
    "backtracking array step": mutate(BACKTRACKING, ("return alpha", "return np.array(alpha)")),
    "backtracking prints the new slope": mutate(
        BACKTRACKING, ("return alpha", "print(Df(x + alpha * p) @ p)\n    return alpha")
    ),
    "backtracking prints trials": mutate(
        BACKTRACKING, ("alpha = rho", "print(f(x + alpha * p)); alpha = rho")
    ),
}

# name: (source, mistake, score)
WRONG = {
    "golden wrong side": (mutate(GOLDEN, ("<= f(right)", "> f(right)")), "wrong-side", 6),
    "golden cuts too much": (mutate(GOLDEN, ("b = right", "b = left"), ("a = left", "a = right")), "cuts-too-much", 6),
    "golden no offset": (mutate(GOLDEN, ("b - c, a + c", "b - c, c")), "no-offset", 6),
    "golden thirds": (mutate(GOLDEN, (PHI, "1.5")), "wrong-ratio", 6),
    "golden halves": (mutate(GOLDEN, (PHI, "2")), "wrong-ratio", 2),
    "golden times phi": (mutate(GOLDEN, ("/ phi", "* phi")), "probe-outside", 2),
    "golden rounded": (mutate(GOLDEN, (PHI, "1.618")), "rounded-ratio", 9),
    "golden reusing rounded": (mutate(GOLDEN_REUSING, ("(math.sqrt(5) - 1) / 2", "0.618")), "rounded-ratio", 9),
    "golden lost tilde": (mutate(GOLDEN, ("b = right", "b = b")), "wrong-step", 6),
    "golden new point outside": (mutate(GOLDEN_REUSING, ("v = a + r * (b - a)\n            fv", "v = b + (1 - r) * (b - a)\n            fv")), "wrong-step", 6),
    "golden stale value": (mutate(GOLDEN_REUSING, ("b, v, fv = v, u, fu", "b, v = v, u")), "wrong-side", 6),
    "golden stops on length": (mutate(GOLDEN, (TEST, "b - a < tol")), "stops-on-length", 8),
    "golden tol halved": (mutate(GOLDEN, ("< tol", "< tol / 2")), "wrong-stop", 8),
    "golden old never updated": (mutate(GOLDEN, ("        old = new\n", "")), "never-stops", 7),
    "golden returns an end": (mutate(GOLDEN, (RETURN, "return a, converged, k")), "wrong-estimate", 9),
    "golden returns the value": (mutate(GOLDEN, (RETURN, "return f(new), converged, k")), "wrong-estimate", 7),
    "golden global f": ("f = lambda x: np.exp(x) - 4 * x\n" + mutate(GOLDEN, ("(f, a", "(g, a")), "ignores-argument", 0),
    "golden hard-coded": ("def golden_section(f, a, b, tol, n): return 1.38629, True, 24", "hard-coded", 0),
    "golden midpoint": ("def golden_section(f, a, b, tol, n): return (a + b) / 2, True, 1", "ignores-argument", 0),
    "golden scipy": (SCIPY + "def golden_section(f, a, b, tol, n): return optimize.golden(f, brack=(a, b)), True, 9", "calls-scipy", 0),
    "golden returns in the loop": (mutate(GOLDEN, ("        old = new\n    return", "        return")), "one-iteration-only", 2),
    "golden too few parameters": ("def golden_section(f, a, b): return a", "wrong-signature", 0),
    "golden endless": (mutate(GOLDEN, (LOOP, "while True:"), ("break", "pass")), "endless-loop", 0),
    "golden endless and deaf": ("def golden_section(f, a, b, tol, n):\n  while True:\n    try: f(a)\n    except: pass", "wrong-step", 0),
    "golden exits": ("def golden_section(f, a, b, tol, n): raise SystemExit", "raises", 0),
    "newton swapped": (mutate(NEWTON, ("df(old) / d2f(old)", "d2f(old) / df(old)")), "derivatives-swapped", 6),
    "newton sign": (mutate(NEWTON, ("old - df", "old + df")), "wrong-sign", 6),
    "newton frozen curvature": (mutate(NEWTON, ("d2f(old)", "d2f(x0)")), "wrong-step", 6),
    "newton absolute curvature": (mutate(NEWTON, ("d2f(old)", "abs(d2f(old))")), "wrong-sign", 6),
    "newton overwrites too early": (mutate(NEWTON, ("new = old - df", "new = old = old - df")), "one-iteration-only", 2),
    "secant sorts its starts": (mutate(SECANT, ("    old, d0", "    x0, x1 = sorted((x0, x1))\n    old, d0")), "keeps-oldest-point", 7),
    "backtracking p for the gradient": (mutate(BACKTRACKING, ("Df(x) @ p", "-p @ p")), "ignores-argument", 2),
    "backtracking rounded": (mutate(BACKTRACKING, ("return alpha", "return round(alpha, 4)")), "rounded-step", 8.5),
    "newton damped": (mutate(NEWTON, ("- df", "- 0.9 * df")), "wrong-step", 6),
    "newton never moves on": (mutate(NEWTON, ("        old = new\n", "")), "wrong-step", 4),
    "newton stops on slope": (mutate(NEWTON, (TEST, "abs(df(new)) < tol")), "stops-on-slope", 8),
    "newton stops on old slope": (mutate(NEWTON, (TEST, "abs(df(old)) < tol")), "stops-on-slope", 8),
    "newton flag from slope": (mutate(NEWTON, (RETURN, "return new, abs(df(new)) < tol, k")), "wrong-flag", 9),
    "newton scipy": (SCIPY + "def newton1d(df, d2f, x, tol, n):\n  x, r = optimize.newton(df, x, d2f, tol=tol, maxiter=n, full_output=True, disp=False)\n  return x, r.converged, r.iterations", "calls-scipy", 0),
    "newton two slips": (mutate(NEWTON, (LOOP, "for k in range(maxiter):"), (RETURN, "return old, converged, k")), {"count-too-low", "returns-previous"}, 8),
    "secant twice a pass": (mutate(SECANT, ("d1 = df(old)", "d0, d1 = df(x0), df(old)")), "repeats-evaluations", 12),
    "secant four times a pass": (mutate(SECANT, (STEP, "new = (x0 * df(old) - old * df(x0)) / (df(old) - df(x0))"), ("df(x0)\n", "0\n"), ("d1 = df(old)", "d1 = 0")), "repeats-evaluations", 12),
    "secant wasteful and zero-based": (mutate(SECANT, ("d1 = df(old)", "d0, d1 = df(x0), df(old)"), (LOOP, "for k in range(maxiter):")), "repeats-evaluations", 11),
    "secant eager and zero-based": (mutate(SECANT_EAGER, ("tol, k", "tol, k - 1")), "count-too-low", 14),
    "secant tests the old pair": (mutate(SECANT, (TEST, "abs(old - x0) < tol")), "wrong-stop", 13),
    "secant tests first": (SECANT_TESTING_FIRST, {"wrong-count", "wrong-flag"}, 13),
    "secant sign": (mutate(SECANT_EAGER, ("x1 - d1", "x1 + d1")), "wrong-sign", 5),
    "secant negated": (mutate(SECANT, ("(d1 - d0)", "(d0 - d1)")), "wrong-sign", 9),
    "secant keeps x0": (mutate(SECANT, ("        x0, d0 = old, d1\n", "")), "keeps-oldest-point", 9),
    "secant stale slope": (mutate(SECANT, ("x0, d0 = old, d1", "x0 = old")), "wrong-step", 9),
    "backtracking norm": (mutate(BACKTRACKING, ("Df(x) @ p", "np.linalg.norm(Df(x))")), "gradient-norm", 4),
    "backtracking norm squared": (mutate(BACKTRACKING, ("Df(x) @ p", "-np.linalg.norm(Df(x)) ** 2")), "gradient-norm", 4),
    "backtracking sign": (mutate(BACKTRACKING, ("fx + c", "fx - c")), "wrong-sign", 4),
    "backtracking c ignored": (mutate(BACKTRACKING, ("+ c *", "+ 1e-4 *")), "ignores-c", 4),
    "backtracking line fixed": (mutate(BACKTRACKING, ("c * alpha * slope", "c * first * slope"), ("    fx =", "    first = alpha\n    fx ="), ("slope:", "slope and alpha > 1e-12:")), "fixed-line", 4),
    "backtracking rho ignored": (mutate(BACKTRACKING, ("rho * alpha", "0.9 * alpha")), "ignores-rho", 4),
    "backtracking alpha ignored": (mutate(BACKTRACKING, ("    fx =", "    alpha = 1\n    fx =")), "ignores-alpha", 4),
    "backtracking shrinks again": (mutate(BACKTRACKING, ("return alpha", "return rho * alpha")), "shrinks-once-more", 7),
    "backtracking shrinks first": (mutate(BACKTRACKING, ("    fx =", "    alpha *= rho\n    fx =")), "skips-first-step", 7),
    "backtracking if for while": (mutate(BACKTRACKING, ("while", "if")), "wrong-step", 2),
    "backtracking returns in the loop": (mutate(BACKTRACKING, ("return alpha", "    return alpha")), "one-iteration-only", 1),
    "backtracking f(x) in the loop": (mutate(BACKTRACKING, ("> fx", "> f(x)")), "repeats-evaluations", 8),
    "backtracking Df in the loop": (mutate(BACKTRACKING, ("* slope", "* (Df(x) @ p)")), "repeats-evaluations", 8),
    "backtracking moves x": (mutate(BACKTRACKING, ("return alpha", "x += alpha * p\n    return alpha")), "changes-input", 9),
    "backtracking no return": (mutate(BACKTRACKING, ("return alpha", "print(alpha)")), "no-return", 7),
    "backtracking returns the point": (mutate(BACKTRACKING, ("return alpha", "return x + alpha * p")), "wrong-shape", 7),
    "backtracking no search": ("def backtracking(f, Df, x, p, alpha, rho, c): return alpha * rho", "ignores-argument", 0),
    "backtracking hard-coded": ("def backtracking(*a): return 0.9 ** 29", "hard-coded", 0),
    "backtracking scipy": (SCIPY + "def backtracking(f, Df, x, p, *a): return optimize.line_search(f, Df, x, p)[0]", "calls-scipy", 0),
}  # fmt: skip

NAMES = {"golden": "golden_section", "newton": "newton1d", "secant": "secant1d"}


def exercise_of(label):
    return NAMES.get(label.split()[0], "backtracking")


@pytest.mark.parametrize("label", RIGHT)
def test_right(label):
    assert_right(exercise_of(label), RIGHT[label])


@pytest.mark.parametrize("label", WRONG)
def test_wrong(label):
    source, mistakes, score = WRONG[label]
    assert_wrong(exercise_of(label), source, mistakes, score=score)
