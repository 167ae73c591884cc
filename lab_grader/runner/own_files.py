"""The student's other files, where `import`, `%run` and `open` find them.

Code is run from memory, since on disk a name such as `aux.py` cannot be had on Windows.
"""

import builtins
import contextlib
import json
import os
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

from lab_grader.runner.job import CodeCells
from lab_helpers.tracing.dependencies import is_everywhere
from lab_helpers.tracing.frames import is_students

_FOLDERS_KEPT = 2

Runner = Callable[[str, CodeCells, dict[str, Any]], None]  # a file's name, its cells, their globals


class OwnFiles:
    """Finds a file by the end of its path, since the student's `sys.path` and folder are gone."""

    def __init__(self) -> None:
        self.modules: dict[str, CodeCells] = {}
        self._open = builtins.open

    def install(self, modules: dict[str, CodeCells], data: dict[str, bytes], run: Runner) -> None:
        self.modules, self._run = dict(modules), run
        scripts = {path: _as_file(path, cells).encode() for path, cells in self.modules.items()}
        for path, content in reversed((scripts | data).items()):  # the nearest has the last word
            self._save(path, content, "wb")
        sys.path.append(os.getcwd())
        sys.meta_path.insert(sys.meta_path.index(PathFinder), self)
        vars(builtins)["open"] = self._open_anywhere

    def holds(self, module: str) -> bool:
        return self.find_spec(module) is not None

    def write(self, path: str, text: str, append: bool) -> None:
        """`%%writefile`."""
        if path.endswith(".py"):
            before = self.modules.pop(path, [])
            self.modules = {path: [*before, ("", text)] if append else [("", text)], **self.modules}
        self._save(path, text.encode(), "ab" if append else "wb")

    def find(self, path: str) -> str:
        """The file that `%run` means: one that was handed in, or that the code has written."""
        path = path.strip("'\"")
        for tail in _tails(path):
            if name := self._matching(tail, "", ".py", ".ipynb"):
                return name
        if not os.path.isfile(path):
            raise FileNotFoundError(f"{path} was not handed in")
        with self._open(path, encoding="utf-8") as file:
            self.modules[path] = [("", file.read())]
        return path

    def run(self, name: str, namespace: dict[str, Any]) -> None:
        self._run(name, self.modules[name], namespace)

    def find_spec(self, module: str, *_: Any) -> ModuleSpec | None:
        if not self.modules or is_everywhere(module.partition(".")[0]):
            return None
        path = module.replace(".", "/")
        name = self._matching(path, ".py", "/__init__.py", ".ipynb")
        is_folder = any(f"/{path}/" in f"/{each}" for each in self.modules)
        if not name and not is_folder:
            return None
        return ModuleSpec(module, self, origin=name, is_package=is_folder)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if name := module.__spec__ and module.__spec__.origin:
            module.__file__ = name
            self.run(name, vars(module))

    def _save(self, path: str, content: bytes, mode: str) -> None:
        """Under its bare name, and below its nearest folders: the code may look in any of them."""
        for tail in _tails(path)[-_FOLDERS_KEPT - 1 :]:
            target = os.path.abspath(tail)
            if target.startswith(os.getcwd() + os.sep):  # not `..`, a drive or a device
                with contextlib.suppress(OSError):
                    os.makedirs(os.path.dirname(target), exist_ok=True)
                    with self._open(target, mode) as file:
                        file.write(content)

    def _open_anywhere(self, file: Any, *args: Any, **kwargs: Any) -> Any:
        """A folder that only the student's machine has is taken to be this one."""
        try:
            return self._open(file, *args, **kwargs)
        except FileNotFoundError:
            if is_students(sys._getframe(1)):
                with contextlib.suppress(OSError):
                    return self._open(_tails(str(file))[-1], *args, **kwargs)
            raise

    def _matching(self, tail: str, *endings: str) -> str:
        wanted = [f"/{tail}{ending}" for ending in endings]
        found = (name for end in wanted for name in self.modules if f"/{name}".endswith(end))
        return next(found, "")


def _as_file(path: str, cells: CodeCells) -> str:
    if not path.endswith(".ipynb"):
        return "".join(source for _, source in cells)
    blank: dict[str, Any] = {
        "cell_type": "code",
        "metadata": {},
        "outputs": [],
        "execution_count": None,
    }
    saved = [blank | {"source": source.splitlines(keepends=True)} for _, source in cells]
    return json.dumps({"cells": saved, "metadata": {}, "nbformat": 4, "nbformat_minor": 4})


def _tails(path: str) -> list[str]:
    """The longest first: `a/b.py`, then `b.py`."""
    parts = path.replace("\\", "/").split("/")
    return ["/".join(parts[start:]) for start in range(len(parts))]


own_files = OwnFiles()
