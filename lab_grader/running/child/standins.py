"""What a notebook expects around it, made to do nothing: plots, widgets, IPython, our helpers.

Nobody sees a figure drawn during grading, and drawing one costs more than all the rest.
"""

import builtins
import importlib.machinery
import re
import sys
import time
from types import FrameType, ModuleType
from typing import Any

import numpy

import lab_helpers
from lab_grader.running.child.other_versions import supply_names
from lab_grader.running.child.own_files import OwnFiles
from lab_helpers.tracing.inert import INERT

_INERT_PACKAGES = {
    "matplotlib.", "mpl_toolkits.", "pylab.", "seaborn.", "ipywidgets.", "IPython.", "marimo.",
    "pandas.plotting._matplotlib.", "lab_helpers.display.",
}  # fmt: skip
# What `from matplotlib.pyplot import *` is used for.
_PYPLOT = (
    "annotate axhline axis axvline bar clf close contour contourf draw figure fill_between gca "
    "gcf grid hist legend loglog pause plot plt savefig scatter semilogx semilogy show subplot "
    "subplots suptitle text tight_layout title xlabel xlim xticks ylabel ylim yticks"
)

checked: list[tuple[Any, Any]] = []  # the calls to `check` and `check_task`: a name, a function


class _InertModule(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name == "__all__":
            numerical = ["np", *numpy.__all__] if self.__name__.endswith("pylab") else []
            return _PYPLOT.split() + [each for each in numerical if each not in vars(builtins)]
        if name.startswith("__"):
            raise AttributeError(name)
        if self.__name__.endswith("pylab") and name in ("np", *numpy.__all__):
            return numpy if name == "np" else getattr(numpy, name)
        return Shell if name == "get_ipython" else INERT

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        """`IPython.display` is a module and a function."""
        return INERT


class _InertImporter:
    def find_spec(self, name: str, *_: Any) -> importlib.machinery.ModuleSpec | None:
        is_figures = re.fullmatch(r"lab_helpers\.labs\.\w+\.figures", name)
        if not (is_figures or f"{name}.".startswith(tuple(_INERT_PACKAGES))):
            return None
        return importlib.machinery.ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: importlib.machinery.ModuleSpec) -> ModuleType:
        return _InertModule(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        pass


class Shell:
    """`get_ipython()`: magics that run code in the notebook do so, and nothing else happens."""

    files: OwnFiles

    def run_line_magic(self, name: str, line: str) -> Any:
        return self._magic(name, line, sys._getframe(1))

    def magic(self, line: str) -> Any:  # in older exports
        name, _, rest = line.lstrip("%").partition(" ")
        return self._magic(name, rest, sys._getframe(1))

    def _magic(self, name: str, line: str, caller: FrameType) -> Any:
        if name == "pylab":
            exec("from pylab import *", caller.f_globals)
        elif name == "run" and (found := re.match(r"((?:-\w+ +)*)([\"'].*?[\"']|\S+)", line)):
            path = found[2].strip("\"'")
            if "-m" in found[1].split():
                path = path.replace(".", "/")
            self.files.run(path, caller.f_globals, shared="-i" in found[1].split())
        elif name in ("time", "prun"):
            code = re.sub(r"^(?:-[qr] +)*", "", line.strip())
            try:
                compiled = compile(code, "<magic>", "eval")
            except SyntaxError:
                compiled = compile(code, "<magic>", "exec")
            value = eval(compiled, caller.f_globals, caller.f_locals)
            return value if name == "time" else INERT
        return INERT

    def __getattr__(self, name: str) -> Any:
        return INERT


def _check(function: Any, name: Any = None, *_: Any, **__: Any) -> Any:
    checked.append((name or getattr(function, "__name__", ""), function))
    return INERT


def _check_task(name: Any) -> None:
    checked.append((name, None))


def install() -> None:
    sys.meta_path.insert(0, _InertImporter())
    checks = {"check": _check, "check_task": _check_task}
    vars(lab_helpers).update(checks)
    vars(builtins).update(checks, get_ipython=Shell, display=INERT, breakpoint=INERT, help=INERT)
    vars(time)["sleep"] = lambda seconds: None
    supply_names()


def withdraw(*packages: str) -> None:
    """Let the real ones be imported. Each name ends with a dot."""
    _INERT_PACKAGES.difference_update(packages)
    for name in [name for name in sys.modules if f"{name}.".startswith(packages)]:
        del sys.modules[name]


def restore(*packages: str) -> None:
    _INERT_PACKAGES.update(packages)
