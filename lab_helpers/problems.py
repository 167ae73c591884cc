"""Objectives with known minimizers. Each is kept as the formula that a card shows."""

from collections.abc import Callable, Sequence
from functools import cache
from inspect import Parameter, Signature
from random import Random
from typing import Any, NamedTuple

import numpy as np

PHI = (1 + 5**0.5) / 2  # the golden ratio
TAU = (5**0.5 - 1) / 2  # 1 / PHI: the share that a golden cut keeps
RHO = (3 - 5**0.5) / 2  # 1 - TAU


class Formula:
    """A function made from its own text, so that what is shown is what was run."""

    def __init__(self, name: str, body: str, u: str = "", parameters: str = "x") -> None:
        """`u` is the formula of a shorthand that `body` may use."""
        body, u = (text.replace("+ -", "- ").replace("- -", "+ ") for text in (body, u))
        self.text = f"{name}({parameters}) = {body}" + (f", where u = {u}" if u else "")
        self._source = f"lambda {parameters}: " + (f"(u := {u}, {body})[1]" if u else body)
        kind = Parameter.POSITIONAL_OR_KEYWORD
        self.__signature__ = Signature([Parameter(each, kind) for each in parameters.split(", ")])

    def __call__(self, *args: Any, **named: Any) -> Any:
        if named:
            args = self.__signature__.bind(*args, **named).args
        # NumPy's numbers overflow and divide by zero without raising.
        return _compiled(self._source)(*map(np.float64, args))

    def __repr__(self) -> str:
        return self.text


@cache
def _compiled(source: str) -> Callable[..., Any]:
    known = np.exp, np.expm1, np.sin, np.cos, np.sqrt, np.sign, np.dot, np.maximum, np.multiply
    names = {each.__name__: each for each in (*known, np.clip)}
    return eval(source, {"__name__": __name__, **names})


class Variation(Random):
    """What a seed chooses: a stretch along x, and a scale for the values.

    Neither changes what a method does, so a function earns the same on every seed, while results
    that were learnt by heart fail. Seed 0, the student's own, keeps the numbers round.
    """

    def __new__(cls, name: str, seed: int) -> "Variation":
        return super().__new__(cls)  # Python 3.10's takes one argument at most

    def __init__(self, name: str, seed: int) -> None:
        super().__init__(f"{name}/{seed}")
        factors = [k / 1000 for k in range(950, 1051) if k != 1000] if seed else [1.0]
        self.stretch: float = self.choice(factors)
        self.scale: float = self.choice(factors)

    def x(self, length: float) -> float:
        return float(f"{length * self.stretch:.12g}")

    def array(self, lengths: Sequence[float]) -> np.ndarray:
        return np.array([self.x(each) for each in lengths])

    def y(self, value: float) -> float:
        return float(f"{value * self.scale:.12g}")


# A shape is a value, and where they are needed its slope and curvature, all in terms of u. These
# three are strictly convex and lopsided, so that no method lands on u = 0 by symmetry.
EXPONENTIAL = "exp(u) - 1 - u", "exp(u) - 1", "exp(u)"
QUARTIC = "u**2/2 + u**3/6 + u**4/12", "u + u**2/2 + u**3/3", "1 + u + u**2"
TWO_SIDED = "exp(2*u)/6 + exp(-u)/3 - 1/2", "exp(2*u)/3 - exp(-u)/3", "2*exp(2*u)/3 + exp(-u)/3"


class Curve(NamedTuple):
    """A shape, shifted and scaled. A negative width mirrors it."""

    shape: tuple[str, ...]
    minimizer: float
    width: float
    height: float
    minimum: float = 0

    def varied(self, vary: Variation) -> "Curve":
        across = vary.x(self.minimizer), vary.x(self.width)
        return Curve(self.shape, *across, vary.y(self.height), vary.y(self.minimum))

    @property
    def f(self) -> Formula:
        return _formula(self, 0)

    @property
    def df(self) -> Formula:
        return _formula(self, 1)

    @property
    def d2f(self) -> Formula:
        return _formula(self, 2)


@cache
def _formula(curve: Curve, order: int) -> Formula:
    width = f"({curve.width:.12g})" if curve.width < 0 else f"{curve.width:.12g}"
    divisor = ("", f"/{width}", f"/{width}**2")[order] if curve.width != 1 else ""
    factor = f"{curve.height:.12g}{divisor}"
    body = curve.shape[order] if factor == "1" else f"{factor} * ({curve.shape[order]})"
    if curve.minimum and not order:
        body += f" + {curve.minimum:.12g}"
    u = f"x - {curve.minimizer:.12g}" if curve.minimizer else "x"
    if curve.width != 1:
        u = f"({u})/{width}" if curve.minimizer else f"x/{width}"
    return Formula(("f", "df", "d2f")[order], body, u)


class Bowl(NamedTuple):
    """A quadratic function of a vector, with unequal axes."""

    minimizer: tuple[float, ...]
    curvatures: tuple[float, ...]

    def varied(self, vary: Variation) -> "Bowl":
        return Bowl(tuple(map(vary.x, self.minimizer)), self.curvatures)

    @property
    def f(self) -> Formula:
        return Formula("f", f"dot((x - {list(self.minimizer)})**2, {list(self.curvatures)})/2 + 3")

    @property
    def Df(self) -> Formula:
        return Formula("Df", f"(x - {list(self.minimizer)}) * {list(self.curvatures)}")
