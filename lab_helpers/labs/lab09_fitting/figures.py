"""Lab 9: readings and their fits, and the methods of the course side by side."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from scipy import constants, optimize

from lab_helpers.checks.rules import crash, number, numbers
from lab_helpers.display import style
from lab_helpers.display.examples import examples
from lab_helpers.display.output import Function, Notice, Output, Picture, helper, legend, panels
from lab_helpers.display.runs import watch
from lab_helpers.display.widgets import Explorer, explore, slider
from lab_helpers.tracing import Watched, record
from lab_helpers.wording import plural, show

# The notebook has one `show`, so the helper that it needs from another module is offered here.
__all__ = ["examples"]

EVALUATIONS = 40
FLOOR = 1e-12


def _columns(x: Any, y: Any) -> tuple[np.ndarray, np.ndarray]:
    """A student's own measurements as arrays, or a Notice of what is wrong with them."""
    try:
        x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    except (TypeError, ValueError):
        raise Notice("The measurements must be two lists of numbers.") from None
    if x.ndim != 1 or x.shape != y.shape or len(x) < 3:
        raise Notice(
            "The measurements must be two flat lists of one length, 3 or more; these have the "
            f"shapes {x.shape} and {y.shape}."
        )
    if not np.isfinite([x, y]).all():
        raise Notice("A measurement is missing or infinite. Leave that reading out of both lists.")
    return x, y


def _is_column(values: Any, x: np.ndarray) -> bool:
    return isinstance(values, np.ndarray) and values.shape == x.shape and values.dtype.kind in "fi"


def _draw_fit(ax: Any, x: np.ndarray, y: np.ndarray, model: Function) -> None:
    grid = np.linspace(x.min(), x.max(), 200)
    ax.plot(grid, model(grid), **style.MODEL, label="model")
    ax.vlines(x, y, model(x), color=style.RED, label="residual")
    ax.plot(x, y, **style.TRIAL, label="reading")


def _squared_error(t: np.ndarray, v: np.ndarray, rate: Any) -> Any:
    return ((v - np.exp(-np.multiply.outer(rate, t))) ** 2).sum(-1)


@helper
def decay(t: Any, v: Any, rate: float) -> Picture:
    """The model at one rate, and that rate's place on the curve of squared error."""
    t, v = _columns(t, v)
    figure, (left, right) = panels(2)
    _draw_fit(left, t, v, lambda t: np.exp(-rate * t))
    left.set(xlabel="time $t$", ylabel="voltage", title=f"$R$ = {rate:.4g}")
    rates, error = np.linspace(0.2, 2.5, 200), _squared_error(t, v, rate)
    right.plot(rates, _squared_error(t, v, rates), **style.FUNCTION)
    right.plot(rate, error, **style.ESTIMATE, label="this $R$")
    right.set(xlabel="$R$", ylabel="squared error $S(R)$", title=f"$S$ = {error:.3g}")
    legend(figure)
    return Picture(figure, "Readings with a decay curve, and the squared error against the rate.")


def explore_decay(t: Any, v: Any) -> Explorer | Notice:
    return explore(partial(decay, t, v), rate=slider("R", 0.4, 0.2, 2.5, 0.02))


@helper
def decay_fit(fit_decay: Function, t: Any, v: Any, r0: float, r1: float) -> Output:
    result = watch(fit_decay, *_columns(t, v), r0, r1, 1e-10, 100).result
    rate = number(result)
    if rate is None or not -10 < rate < 1e6:
        raise Notice(f"Your function returned {show(result)}, which is no rate that can be drawn.")
    return decay(t, v, rate)


@helper
def plateau(slope: Function, r0: float, r1: float) -> Picture:
    """Where SciPy's secant method goes on the student's slope of the squared error."""
    first = number(watch(slope, r0).result)
    if first is None or not abs(first) < 1e100:
        raise Notice("Your slope function must return one finite number.")
    visited: list[float] = []

    def noted(rate: float) -> float:
        visited.append(rate)
        return slope(rate)

    record(lambda: optimize.newton(noted, r0, x1=r1, maxiter=8, disp=False))
    visited = [rate for rate in visited if -0.5 < rate < 30]
    rates = np.linspace(min([0.6, *visited]), max([6, *visited]), 150)
    curve, marks = (
        np.array([number(record(slope, rate).result) for rate in each], dtype=float)
        for each in (rates, visited)
    )
    figure, ax = panels()
    ax.axhline(0, **style.GUIDE)
    ax.plot(rates, curve, **style.FUNCTION, label="your $S'(R)$")
    ax.plot(visited[:2], marks[:2], **style.KNOWN, label="guesses")
    ax.plot(visited[2:], marks[2:], **style.TRIAL, label="secant steps")
    ax.set(xlabel="$R$", ylabel="slope")
    legend(figure)
    return Picture(figure, "The slope of the squared error, and the secant method's steps on it.")


@helper
def valley(g: Function, x: Any, y: Any, lo: float, hi: float) -> Picture:
    """The error over both parameters, and along the bottom of its valley."""
    x, y = _columns(x, y)
    ks = np.linspace(lo, hi, 120)
    shapes = np.array([g(x, k) for k in ks])
    best, floor = np.array([_best_scale(shape, y) for shape in shapes]).T
    scales = np.geomspace(best.min() / 1.5, best.max() * 1.5, 160)
    errors = ((y - scales[:, None, None] * shapes) ** 2).sum(-1)
    figure, (left, right) = panels(2)
    left.contour(ks, scales, np.log10(errors), 8, colors=style.GREY, linewidths=0.7)
    left.plot(ks, best, **style.FUNCTION, label="best scale for each $k$")
    left.set(xlabel="$k$", ylabel="scale", yscale="log", title="Contours of the squared error")
    right.plot(ks, floor, **style.FUNCTION)
    right.set(xlabel="$k$", ylabel="squared error", title="Along the bottom of the valley")
    legend(figure)
    return Picture(figure, "A narrow valley in scale and k, and the error along its bottom.")


def _best_scale(shape: np.ndarray, y: np.ndarray) -> tuple[float, float]:
    """The scale and its squared error, or nan where the model has no value."""
    if not np.isfinite(shape).all() or not shape.any():
        return np.nan, np.nan
    (scale,), errors, *_ = np.linalg.lstsq(shape[:, None], y, rcond=None)
    return scale, errors.sum()


@helper
def separable_fit(
    fit_separable: Function, g: Function, x: Any, y: Any, lo: float, hi: float
) -> Picture:
    """The student's fit, its residuals, and every k at which it tried the model."""
    x, y = _columns(x, y)
    if number(lo) is None or number(hi) is None or not -np.inf < lo < hi < np.inf:
        raise Notice("The range for k must be two numbers, the smaller first.")
    trial = record(g, x, (lo + hi) / 2)
    if trial.error or not _is_column(g(x, (lo + hi) / 2), x):
        cause = f" It raised {trial.error}: {trial.error_text}" if trial.error else ""
        raise Notice(f"The model `g(x, k)` must give an array with one number for each x.{cause}")
    tried: list[float] = []

    def noted(x: Any, k: Any) -> Any:  # unlike a Run, this sees the calls made through SciPy
        tried.extend(np.ravel(k)[:1].astype(float))
        return g(x, k)

    run = watch(fit_separable, Watched("g", noted, "arguments"), x, y, lo, hi, budget=20_000)
    fit = numbers(run.result, 3)
    if run.error:
        raise Notice(crash(run).message)
    if fit is None or not (np.abs(fit) < 1e100).all():
        raise Notice(f"Your function returned {show(run.result)}, not a finite (scale, k, rss).")
    scale, k, rss = fit
    figure, (left, middle, right) = panels(3)
    _draw_fit(left, x, y, lambda x: scale * g(x, k))
    left.set(xlabel="$x$", ylabel="$y$", title=f"scale {scale:.6g}, $k$ {k:.6g}")
    middle.axhline(0, **style.GUIDE)
    middle.plot(x, y - scale * g(x, k), **style.TRIAL)
    middle.set(xlabel="$x$", ylabel="residual", title=f"rss {rss:.4g}")
    tried = list(dict.fromkeys(tried))
    for ks, look in (
        (np.linspace(lo, hi, 150), style.FUNCTION),
        (tried[:100], {**style.KNOWN, "markersize": 5, "label": "$k$ that you tried"}),
        ([k], {**style.ESTIMATE, "label": "your $k$"}),
    ):
        right.plot(ks, [_best_scale(g(x, each), y)[1] for each in ks], **look)
    at_end = min(k - lo, hi - k) < 1e-3 * (hi - lo)
    title = "At an end: widen the range" if at_end else plural(len(tried), "value") + " of $k$"
    right.set(xlabel="$k$", ylabel="squared error", title=title)
    legend(figure, 5)
    return Picture(figure, "Your fit, its residuals, and the values of k that your search tried.")


def _bounded(f: Function, df: Function, d2f: Function, a: float, b: float) -> object:
    return optimize.minimize_scalar(f, bounds=(a, b), options={"xatol": FLOOR})


# Each is f, its slope and its curvature. Both have the minimizer ln 4, in [0, 3].
SMOOTH: tuple[Function, ...] = lambda x: np.exp(x) - 4 * x, lambda x: np.exp(x) - 4, np.exp
KINKED: tuple[Function, ...] = (
    lambda x: abs(np.exp(x) - 4),
    lambda x: np.sign(np.exp(x) - 4) * np.exp(x),
    lambda x: np.sign(np.exp(x) - 4) * np.exp(x),
)
LIBRARY: dict[str, Function] = {
    "golden section": lambda f, df, d2f, a, b: optimize.golden(
        f, brack=(a, a + 0.381966 * (b - a), b), tol=FLOOR
    ),
    "Brent": _bounded,
    "secant": lambda f, df, d2f, a, b: optimize.newton(df, a, x1=(a + b) / 2, tol=FLOOR),
    "Newton": lambda f, df, d2f, a, b: optimize.newton(df, (a + b) / 2, d2f, tol=FLOOR),
}


def _evaluated(method: Function, problem: tuple[Function, ...], *ends: float) -> list[float]:
    """The points at which a method evaluates the function or a derivative, in order."""
    points: list[float] = []

    def noted(function: Function, x: Any) -> Any:
        points.extend(np.ravel(x)[:3])
        return function(x)

    run = record(method, *(Watched("f", partial(noted, each)) for each in problem), *ends)
    if not points:
        raise Notice(crash(run).message if run.error else "It evaluated none of f, df and d2f.")
    return points[:EVALUATIONS]


@helper
def race(mine: Mapping[str, Function] | None = None) -> Picture:
    """Error against evaluations, on a smooth minimum and on a kink."""
    if not isinstance(mine or {}, Mapping):
        raise Notice("Give your methods as a dict: a name, then a function of (f, df, d2f, a, b).")
    a, b, minimizer = 0.0, 3.0, np.log(4)
    problems = {"Smooth: $e^x - 4x$": SMOOTH, "A kink: $|e^x - 4|$": KINKED}
    entries = [*LIBRARY.items(), *((f"yours: {n}", m) for n, m in (mine or {}).items())]
    figure, axes = panels(2, height=4.4, sharey=True)
    counts = np.arange(1, EVALUATIONS + 1)
    fibonacci = np.round(constants.golden ** (counts + 2) / 5**0.5)  # 2, 3, 5, 8, ...
    dashed = {"linestyle": "--"}
    for ax, (title, problem) in zip(axes, problems.items()):
        for i, (name, method) in enumerate(entries):
            try:
                errors = np.abs(np.subtract(_evaluated(method, problem, a, b), minimizer))
            except Notice as notice:
                raise Notice(f"`{name}` could not be run. {notice.text}") from None
            errors = np.maximum(np.fmin.accumulate(errors), FLOOR)
            look = style.SERIES[i % len(style.SERIES)]
            ax.plot(counts[: len(errors)], errors, **look, label=name.replace("$", r"\$"))
        ax.plot(
            counts, (b - a) / 2 ** (counts / 2 + 1), **style.GUIDE, label="dichotomous, in theory"
        )
        ax.plot(counts, (b - a) / fibonacci, **style.GUIDE | dashed, label="Fibonacci, in theory")
        ax.set(xlabel="evaluations of $f$, $f'$ or $f''$", title=title)
        ax.set(ylim=(FLOOR / 3, 5), yscale="log")
    axes[0].set_ylabel("error of the closest point so far")
    legend(figure)
    return Picture(figure, "Error against evaluations for each method, smooth and at a kink.")
