"""Notes which packages a student's code imports, and stands in for those that are not here.

A stand-in is enough for a progress bar, a printed table or a decorator. It computes nothing, so
it cannot earn a mark.
"""

import builtins
import sys
from collections.abc import Callable, Iterable, Iterator
from types import FunctionType
from typing import Any

from lab_grader.running.child.splitting import inside_try, is_students
from lab_helpers.tracing.dependencies import is_everywhere
from lab_helpers.tracing.inert import Inert


class Absent(Inert):
    """Anything at all from a package that is not installed."""

    __all__ = ("tqdm", "trange")  # for a star import

    def __call__(self, /, *args: Any, **kwargs: Any) -> Any:
        given = args[0] if args else kwargs.get("iterable")
        if isinstance(given, FunctionType) and given.__name__ != "<lambda>":
            return given  # as from a decorator
        return _ProgressBar(given) if isinstance(given, Iterable) else _ABSENT

    def __getattr__(self, name: str) -> Any:
        super().__getattr__(name)
        if name in ("trange", "tnrange", "prange"):
            return lambda *args, **_: _ProgressBar(range(*args))
        if name in ("tabulate", "to_string", "to_markdown", "get_string"):
            return lambda *_, **__: ""
        return _ABSENT

    __mod__ = __floordiv__ = __matmul__ = __rmatmul__ = __rpow__ = Inert._itself
    __and__ = __or__ = __invert__ = __delitem__ = Inert._itself


class _ProgressBar(Absent):
    def __init__(self, items: Iterable[Any]) -> None:
        vars(self)["_items"] = items

    def __iter__(self) -> Iterator[Any]:
        return iter(self._items)


_ABSENT = Absent()


class Packages:
    """A stand-in never enters `sys.modules`, where a library would take it for the real thing."""

    def __init__(self, is_own: Callable[[str], bool]) -> None:
        self._is_own, self._import = is_own, builtins.__import__
        self._seen: dict[str, bool] = {}
        self.stood_in_for = ""  # the latest

    def install(self) -> None:
        vars(builtins)["__import__"] = self._watched_import

    def newly_imported(self) -> dict[str, bool]:
        """Those since the last call that do not come with the labs, and whether each is here."""
        seen, self._seen = self._seen, {}
        return seen

    def _watched_import(
        self,
        name: str,
        globals: Any = None,
        locals: Any = None,
        fromlist: Any = (),
        level: int = 0,
    ) -> Any:
        caller, package = sys._getframe(1), name.partition(".")[0]
        filename = caller.f_code.co_filename
        if level or not is_students(filename):
            return self._import(name, globals, locals, fromlist, level)
        try:
            module = self._import(name, globals, locals, fromlist, level)
        except ModuleNotFoundError:
            if is_everywhere(package):
                raise
            self._seen[package] = False
            if inside_try(filename, caller.f_lineno):  # it has a plan of its own
                raise
            self.stood_in_for = package
            return _ABSENT
        if not is_everywhere(package) and not self._is_own(package):
            self._seen[package] = True
        if name == "tqdm.notebook" or "tqdm_notebook" in (fromlist or ()):  # it needs real widgets
            return _ABSENT
        if name in ("typing", "warnings") and set(fromlist or ()) - {"*", *dir(module)}:
            # A hint or a decorator of a newer Python's.
            return module if inside_try(filename, caller.f_lineno) else _ABSENT
        return module
