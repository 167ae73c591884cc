"""What a student's imports give them in a worker.

Plots and widgets are stubs that do nothing, since nobody sees them and drawing costs more than all
the rest. SciPy is loaded when it is first used. A package that is not installed gets a stub that is
enough for a progress bar, a printed table or a decorator, and that computes nothing.
"""

import builtins
import contextlib
import importlib
import itertools
import math
import os
import pkgutil
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from importlib.machinery import ModuleSpec
from types import FunctionType, ModuleType
from typing import Any

import numpy

from lab_grader import limits
from lab_grader.runner.job import SLOW_LIBRARIES, Reporter
from lab_grader.runner.own_files import own_files
from lab_grader.runner.shell import get_ipython
from lab_helpers.tracing.dependencies import is_everywhere
from lab_helpers.tracing.frames import is_students
from lab_helpers.tracing.inert import INERT, Inert

_OUR_FIGURES = re.compile(r"(marimo|lab_helpers\.(display|labs\.\w+\.(?!checks|tasks)\w+))(\.|$)")
_PLOTTING = r"matplotlib|mpl_toolkits|pylab|seaborn|ipywidgets|pandas\.plotting\._matplotlib"
_ALL_PLOTS = re.compile(rf"{_OUR_FIGURES.pattern}|({_PLOTTING})(\.|$)")
# What `from matplotlib.pyplot import *` is used for.
_PYPLOT = (
    "annotate axhline axis axvline bar clf close contour contourf draw figure fill_between gca "
    "gcf grid hist legend loglog pause plot plt savefig scatter semilogx semilogy show subplot "
    "subplots suptitle text tight_layout title xlabel xlim xticks ylabel ylim yticks"
)


# What a lab's first cell imports, long before it is used.
_DEFERRED = {
    "scipy", "scipy.constants", "scipy.integrate", "scipy.optimize", "autograd", "autograd.grad",
}  # fmt: skip
# What a student's Python or NumPy has, and the grader's may not.
_FROM_OTHER_VERSIONS: dict[ModuleType, dict[str, Any]] = {
    math: {
        "cbrt": lambda x: float(numpy.cbrt(x)),
        "exp2": lambda x: 2.0**x,
        "fma": lambda x, y, z: x * y + z,
        "sumprod": lambda p, q: sum(x * y for x, y in zip(p, q, strict=True)),
    },
    itertools: {"batched": lambda items, n: _batched(iter(items), n)},
    numpy: {"Inf": numpy.inf, "NaN": numpy.nan, "float_": numpy.float64},
}


def install(real_plots: bool) -> None:
    stubbed = _OUR_FIGURES if real_plots else _ALL_PLOTS
    sys.meta_path.insert(0, _StubImporter(stubbed))
    if "matplotlib" in sys.modules:  # the fork server loaded it for another file
        for name in list(filter(stubbed.match, sys.modules)):
            del sys.modules[name]
    vars(builtins).update(display=INERT, breakpoint=INERT, help=INERT, __IPYTHON__=True)
    vars(time)["sleep"] = lambda seconds: None
    for module, names in _FROM_OTHER_VERSIONS.items():
        vars(module).update({name: names[name] for name in names if name not in vars(module)})


@cache
def load_library(library: str) -> None:
    """One of SLOW_LIBRARIES, if it is installed."""
    if library == "matplotlib":  # with no window, and a list of fonts that is not the user's own
        os.environ.update(MPLBACKEND="agg", MPLCONFIGDIR=os.path.abspath(".matplotlib"))
    for module in SLOW_LIBRARIES[library]:
        with contextlib.suppress(ImportError):
            importlib.import_module(module)
    if library == "IPython":
        get_ipython().transform_cell("%time pass")


class Imports:
    """Takes the place of `__import__` for the student's own code."""

    def __init__(self, reporter: Reporter) -> None:
        self._reporter, self._import = reporter, builtins.__import__
        self._started: set[str] = set()
        self._not_found = ""  # the latest
        self._stubbed: list[str] = []

    def __call__(self, name: str, *args: Any, **kwargs: Any) -> Any:
        if not is_students(sys._getframe(1)):
            return self._import(name, *args, **kwargs)
        options = dict(zip(("globals", "locals", "fromlist", "level"), args), **kwargs)
        package, names = name.partition(".")[0], options.get("fromlist") or ()
        if options.get("level"):
            return self._import(name, *args, **kwargs)
        # Those bars need real widgets.
        if package in self._stubbed or name == "tqdm.notebook" or "tqdm_notebook" in names:
            return Missing(package)
        if {name, *(f"{name}.{each}" for each in names)} <= _DEFERRED:
            return _Deferred(name if names else package, self)
        try:
            self.start(package)
            module = self._import(name, *args, **kwargs)
        except ModuleNotFoundError:
            self._not_found = "" if is_everywhere(package) else package
            raise
        if name in ("typing", "warnings") and set(names) - {"*", *dir(module)}:
            self._not_found = name  # a hint or a decorator of a newer Python's
        return module

    def start(self, package: str) -> None:
        """Import a package for the first time, under the longer time limit of an import."""
        if package in self._started or own_files.holds(package):
            return
        self._started.add(package)
        with self._reporter.step(self._reporter.current_step, limits.IMPORT_SECONDS):
            if package == "IPython":
                get_ipython()
            elif package in _DEFERRED:
                load_library(package)
                self._reporter.send("loaded", package)
            self._import(package)

    def stubbing_what_is_missing(self, fails_to_import: Callable[[], bool]) -> list[str]:
        """Run it until it no longer fails, each time with a stub for one more package.

        So code that catches the error keeps its own fallback. Returns the packages.
        """
        outer = list(self._stubbed)
        self._not_found = ""
        while fails_to_import() and self._not_found not in ("", *self._stubbed):
            self._stubbed.append(self._not_found)
        stubbed, self._stubbed = self._stubbed[len(outer) :], outer
        return stubbed


class Missing(Inert):
    """Anything at all from a package that is not installed."""

    __all__ = ("tqdm", "trange")  # for a star import

    def __init__(self, package: str, items: Iterable[Any] | None = None) -> None:
        vars(self).update(missing_package=package, _items=items)

    def __call__(self, /, *args: Any, **kwargs: Any) -> Any:
        given = args[0] if args else kwargs.get("iterable")
        if isinstance(given, FunctionType) and given.__name__ != "<lambda>":
            return given  # as a decorator does
        items = given if isinstance(given, Iterable) else None  # as a progress bar does
        return Missing(self.missing_package, items)

    def __getattr__(self, name: str) -> Any:
        super().__getattr__(name)
        if name in ("trange", "tnrange", "prange"):
            return lambda *args, **_: self(range(*args))
        if name in ("tabulate", "to_string", "to_markdown", "get_string"):
            return lambda *_, **__: ""
        return Missing(self.missing_package)

    def __iter__(self) -> Iterator[Any]:
        return self._parts(sys._getframe(1)) if self._items is None else iter(self._items)

    __mod__ = __floordiv__ = __matmul__ = __rmatmul__ = __rpow__ = Inert._itself
    __and__ = __or__ = __invert__ = __delitem__ = Inert._itself


class _Deferred(ModuleType):
    """Stands for one of _DEFERRED, which is imported when something is done with it."""

    def __init__(self, name: str, imports: Imports) -> None:
        super().__init__(name)
        self.__imports = imports
        self.__real: Any = None

    def __getattribute__(self, name: str) -> Any:
        if name in ("__name__", "__class__") or name.startswith("_Deferred__"):
            return super().__getattribute__(name)
        if f"{self.__name__}.{name}" in _DEFERRED:
            return _Deferred(f"{self.__name__}.{name}", self.__imports)
        return getattr(self.__load(), name)

    def __call__(self, /, *args: Any, **kwargs: Any) -> Any:
        return self.__load()(*args, **kwargs)

    def __load(self) -> Any:
        if self.__real is None:
            self.__imports.start(self.__name__.partition(".")[0])
            self.__real = pkgutil.resolve_name(self.__name__)
        return self.__real


class _StubModule(ModuleType):
    def __getattr__(self, name: str) -> Any:
        from_numpy = ["np", *numpy.__all__] if self.__name__.endswith("pylab") else []
        if name == "__all__":
            return _PYPLOT.split() + [each for each in from_numpy if each not in vars(builtins)]
        if name.startswith("__"):
            raise AttributeError(name)
        if name in from_numpy:
            return numpy if name == "np" else getattr(numpy, name)
        return INERT

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        """A submodule may have the name of a function."""
        return INERT


class _StubImporter:
    def __init__(self, stubbed: re.Pattern[str]) -> None:
        self._stubbed = stubbed

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        if not self._stubbed.match(name):
            return None
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _StubModule(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        pass


def _batched(items: Iterator[Any], n: int) -> Iterator[tuple[Any, ...]]:
    return iter(lambda: tuple(itertools.islice(items, n)), ())
