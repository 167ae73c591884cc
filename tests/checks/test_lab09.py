"""Lab 9: right variants get full marks, and slips are told truly, on every seed."""

import pytest
from support import assert_right, assert_wrong, define, mutate, reference_source

from lab_helpers.checks.engine import examine

SOURCE = reference_source(9)
DECAY = """from scipy import optimize
def fit_decay(t, v, r0, r1, tol=1e-10, maxiter=100):
    S = lambda r: np.sum((v - np.exp(-r * t)) ** 2)
    dS = lambda r: sum(2 * (b - math.exp(-r * a)) * a * math.exp(-r * a) for a, b in zip(t, v))
    return """
SEPARABLE = """from scipy import optimize
def fit_separable(g, x, y, lo, hi):
    best = lambda k: np.linalg.lstsq(g(x, k)[:, None], y, rcond=None)[0][0]
    rss = lambda k: np.linalg.norm(y - best(k) * g(x, k)) ** 2
    {}
    return [best(k), k, rss(k)]
"""


@pytest.mark.parametrize(
    "search",
    [
        "optimize.newton(dS, r0, x1=r1, tol=tol, maxiter=maxiter)",
        "optimize.newton(dS, r1)",
        "optimize.newton(lambda r: (S(r + 1e-6) - S(r)) / 1e-6, r0, x1=r1)",
        "optimize.minimize_scalar(S, bracket=(r0, r1)).x",
        "optimize.minimize_scalar(S, bounds=(0, 5 * r1)).x",
        "optimize.golden(S, brack=(r0, r1))",
        "optimize.minimize(S, r0).x",
        "optimize.curve_fit(lambda t, r: np.exp(-r * t), t, v, p0=[r0])[0]",
    ],
)
def test_right_decays(search):
    assert_right("fit_decay", DECAY + search)


@pytest.mark.parametrize(
    "search",
    [
        "k = optimize.minimize_scalar(rss, bounds=(lo, hi), method='bounded').x",
        "k = optimize.brent(rss, brack=(lo, hi))",
        """box = (0, lo), (np.inf, hi)
    k = optimize.curve_fit(lambda x, s, k: s * g(x, k), x, y, bounds=box)[0][1]""",
        """while hi - lo > 2e-5:
        p, q = lo + (hi - lo) / 3, hi - (hi - lo) / 3
        lo, hi = (lo, q) if rss(p) < rss(q) else (p, hi)
    k = lo""",
        """ks = np.linspace(lo, hi, 10001)
    G = g(x, ks[:, None])
    k = ks[np.argmax((G @ y) ** 2 / (G * G).sum(1))]""",
    ],
    ids=["bounded", "brent", "curve_fit", "thirds", "grid"],
)
def test_right_separable_fits(search):
    assert_right("fit_separable", SEPARABLE.format(search))


@pytest.mark.parametrize("name", ["fit_decay", "fit_separable"])
def test_the_reference_is_right(name):
    assert_right(name, SOURCE)


TERMS = "(v - model) * t * model"
WRONG_DECAYS = [
    (mutate(SOURCE, (TERMS, "(v - model) * model")), "missing-chain-factor", "fit"),
    (mutate(SOURCE, (TERMS, "(v - model) * t")), "missing-chain-factor", "fit"),
    (mutate(SOURCE, (TERMS, "v - model")), "sums-residuals", "fit"),
    (mutate(SOURCE, (TERMS, "(v - model) ** 2")), "wrong-fit", "fit"),
    (mutate(SOURCE, ("return r1", "return -r1")), "wrong-sign", "fit"),
    (mutate(SOURCE, ("return r1", "return r1, True, 5")), "wrong-shape", "returns"),
    (mutate(SOURCE, ("return r1", "print(r1)")), "no-return", "returns"),
    (mutate(SOURCE, ("return r1", "v -= 1; return r1")), "changes-input", "inputs"),
    (mutate(SOURCE, ("return r1", "return round(r1, 2)")), "rounded-rate", "fit"),
    (DECAY + "-np.polyfit(t, np.log(v), 1)[0]", "fits-logarithms", "fit"),
    (DECAY + "-t @ np.log(v) / (t @ t)", "fits-logarithms", "fit"),
    (DECAY + "optimize.minimize_scalar(S, bounds=(r0, r1)).x", "wrong-guesses", "guesses"),
    (DECAY + "optimize.brentq(dS, r0, r1)", "raises", "guesses"),
    (
        DECAY + "optimize.brentq(dS, r0, r1) if dS(r0) * dS(r1) < 0 else None",
        "wrong-guesses",
        "guesses",
    ),
    (DECAY + "(r0 + r1) / 2", "no-search", "all"),
    (DECAY + "0.79727216", "hard-coded", "all"),
]


@pytest.mark.parametrize("wrong", WRONG_DECAYS, ids=lambda wrong: wrong[1])
def test_wrong_decays(wrong):
    assert_wrong("fit_decay", *wrong)


RESULT, SCALE = "return (scale, k, rss)", "shape @ y / (shape @ shape)"
WRONG_SEPARABLE = [
    (mutate(SOURCE, (RESULT, "return k, scale, rss")), "wrong-shape", "returns"),
    (mutate(SOURCE, (RESULT, "return scale, k")), "wrong-shape", "returns"),
    (mutate(SOURCE, (RESULT, "return k")), "wrong-shape", "returns"),
    (mutate(SOURCE, (RESULT, "print(k)")), "no-return", "returns"),
    (mutate(SOURCE, (RESULT, "y /= 2; " + RESULT)), "changes-input", "returns"),
    (mutate(SOURCE, (RESULT, "return scale, k, rss / len(x)")), "rescaled-rss", "rss"),
    (mutate(SOURCE, (RESULT, "return scale, k, rss**0.5")), "rescaled-rss", "rss"),
    (mutate(SOURCE, (RESULT, "return scale, k, -rss")), "wrong-rss", "rss"),
    (mutate(SOURCE, (RESULT, "return fit_at(lo)[0], k, rss")), "wrong-scale", "scale"),
    (mutate(SOURCE, (SCALE, "shape @ y / (y @ y)")), "wrong-scale", "scale"),
    (mutate(SOURCE, (SCALE, "np.mean(y / shape)")), "wrong-scale", "scale"),
    (mutate(SOURCE, ("k: fit_at(k)[1]", "k: -fit_at(k)[1]")), "finds-an-end", "k"),
    (mutate(SOURCE, ("bounds=(lo, hi)", "bounds=(1, 2)")), "wrong-k", "k"),
    (mutate(SOURCE, ("g(x, k)\n", "power(x, k)\n")), "ignores-argument", "all"),
    (SEPARABLE.format("k = min(np.linspace(lo, hi, 60), key=rss)"), "imprecise", "k"),
    (SEPARABLE.format("k = (lo + hi) / 2"), "no-search", "all"),
]


@pytest.mark.parametrize("wrong", WRONG_SEPARABLE, ids=lambda wrong: wrong[1])
def test_wrong_separable_fits(wrong):
    assert_wrong("fit_separable", *wrong)


@pytest.mark.parametrize(
    "result", ["None", "'text'", "math.nan", "(math.inf, math.nan, 1)", "[[], {}, 1]", "1 / 0"]
)
def test_odd_results_raise_nowhere(result):
    answer = define(f"def answer(*args): return {result}", "answer")
    calls_g = define(f"def answer(g, x, y, lo, hi): g(x, lo); return {result}", "answer")
    assert examine("fit_decay", answer, 0).score <= 2
    assert examine("fit_separable", calls_g, 0).score <= 2
