"""Plain right answers to Problems 1-4, for tests to vary, damage and hand in."""

GOLDEN = """\
def golden_section(f, a, b, tol=1e-5, maxiter=100):
    phi = (1 + 5 ** 0.5) / 2
    old = (a + b) / 2
    converged = False
    for k in range(1, maxiter + 1):
        c = (b - a) / phi
        left, right = b - c, a + c
        if f(left) <= f(right):
            b = right
        else:
            a = left
        new = (a + b) / 2
        if abs(new - old) < tol:
            converged = True
            break
        old = new
    return new, converged, k
"""

NEWTON = """\
def newton1d(df, d2f, x0, tol=1e-5, maxiter=100):
    old = x0
    converged = False
    for k in range(1, maxiter + 1):
        new = old - df(old) / d2f(old)
        if abs(new - old) < tol:
            converged = True
            break
        old = new
    return new, converged, k
"""

SECANT = """\
def secant1d(df, x0, x1, tol=1e-5, maxiter=100):
    old, d0 = x1, df(x0)
    converged = False
    for k in range(1, maxiter + 1):
        d1 = df(old)
        new = (x0 * d1 - old * d0) / (d1 - d0)
        if abs(new - old) < tol:
            converged = True
            break
        x0, d0 = old, d1
        old = new
    return new, converged, k
"""

BACKTRACKING = """\
def backtracking(f, Df, x, p, alpha=1, rho=0.9, c=1e-4):
    fx = f(x)
    slope = Df(x) @ p
    while f(x + alpha * p) > fx + c * alpha * slope:
        alpha = rho * alpha
    return alpha
"""

ALL_FOUR = "\n\n".join([GOLDEN, NEWTON, SECANT, BACKTRACKING])
