"""The real IPython, for whatever in a notebook is not plain Python."""

import builtins
import os
import re
from functools import cache
from types import ModuleType
from typing import Any

from lab_grader.runner.own_files import own_files
from lab_helpers.tracing.inert import INERT

# The others start programs, time code, or set up a front end: none of them defines anything.
_LINE_MAGICS_THAT_RUN = {"time", "prun", "env", "set_env"}

MAIN = ModuleType("__main__")  # holds the notebook's variables
_shown: dict[str, Any] = {}


def remember_output(value: Any) -> None:
    """The value that ends a cell becomes `_`, unless the student has their own use for that."""
    if value is not None and vars(MAIN).get("_") is _shown.get("_"):
        _shown.update(_=value, __=_shown.get("_"), ___=_shown.get("__"))
        vars(MAIN).update(_shown)


@cache
def get_ipython() -> Any:
    """It is made when a file needs it. The fork server then makes one for all the later files."""
    from IPython.core.interactiveshell import InteractiveShell
    from IPython.core.profiledir import ProfileDir
    from traitlets.config import Config

    class Shell(InteractiveShell):
        def run_line_magic(self, magic_name: str, line: str, _stack_depth: int = 1) -> Any:
            if magic_name in _LINE_MAGICS_THAT_RUN:
                return super().run_line_magic(magic_name, line, _stack_depth + 1)
            if magic_name == "run":
                line = re.sub(r"\\(?! )", "/", self.var_expand(line))  # a path from Windows
                return self.find_line_magic("run")(line, file_finder=own_files.find)
            if magic_name == "pylab":
                self.ex("from pylab import *")
            if magic_name == "aimport":
                for module in re.findall(r"(?:^|,) *([\w.]+)", line):
                    self.ex(f"import {module}")
            return INERT

        def magic(self, line: str) -> Any:  # in old exports
            name, _, rest = line.lstrip("%").partition(" ")
            return self.run_line_magic(name, rest, 2)

        def run_cell_magic(self, magic_name: str, line: str, cell: str) -> None:
            if magic_name in ("writefile", "file") and (words := self.var_expand(line).split()):
                appends = not {"-a", "--append"}.isdisjoint(words)
                own_files.write(words[-1].strip("'\""), cell, appends)

        def safe_execfile(self, fname: Any, *where: Any, **options: Any) -> None:
            own_files.run(fname, where[0] if where else self.user_ns)

        def safe_run_module(self, mod_name: str, where: dict[str, Any]) -> None:
            own_files.run(own_files.find(mod_name.replace(".", "/")), where)

        safe_execfile_ipy = safe_execfile
        system = getoutput = INERT

    # IPython adds names of its own, such as `exit`. A file must not depend on when it was made.
    variables, display = dict(vars(MAIN)), vars(builtins).get("display")
    config = Config(HistoryManager={"enabled": False})
    nowhere = ProfileDir()  # to fill a real one takes calls that the sandbox refuses
    home = os.path.abspath(".ipython")
    shell = Shell.instance(config=config, user_module=MAIN, ipython_dir=home, profile_dir=nowhere)
    vars(MAIN).clear()
    vars(MAIN).update(variables)
    vars(builtins)["display"] = display
    return shell
