"""One top-level statement of a student's, and the global names that it touches."""

import ast
from collections.abc import Iterator
from functools import cached_property
from types import CodeType


class Statement:
    def __init__(self, where: str, text: str, error: str = "", defines: str = "") -> None:
        self.where = where  # "Cell 3, line 2"
        self.quoted = f"{where}: `{text}`"  # its first line; for a broken one, the line at fault
        self.error = error  # why it does not compile, to follow `quoted`
        self.defines = defines  # the name that a broken statement set out to define
        self.number = ""  # by its cell and its place there, such as "3.0"
        self.node: ast.stmt | None = None
        self.code: CodeType | None = None

    @property
    def is_import(self) -> bool:
        return isinstance(self.node, ast.Import | ast.ImportFrom)

    @cached_property
    def mentions(self) -> set[str]:
        """Every global, attribute and module that it or its functions name."""
        return {name for code in self._codes() for name in code.co_names}

    @cached_property
    def reads(self) -> set[str]:
        """The global names among its `mentions`."""
        if self.node is None:
            return set()
        names = {node.id for node in ast.walk(self.node) if isinstance(node, ast.Name)}
        return names & {
            name for code in self._codes() for name in code.co_names if name not in code.co_varnames
        }

    @cached_property
    def binds(self) -> set[str]:
        """The global names that it may bind."""
        return {name for name, in_place in self._targets if not in_place} | {self.defines} - {""}

    @cached_property
    def alters(self) -> set[str]:
        """The global names whose values it may change in place."""
        return {name for name, in_place in self._targets if in_place}

    @cached_property
    def changes(self) -> set[str]:
        return self.binds | self.alters

    @cached_property
    def may_bind_anything(self) -> bool:
        """A star import, `exec`, `%run` or `%time`."""
        names, constants = (self.code.co_names, self.code.co_consts) if self.code else ((), ())
        if "run_line_magic" in names:
            return any(magic in constants for magic in ("run", "time", "prun", "pylab"))
        return "*" in self.binds or "exec" in names

    def checks_as(self, exercise: str) -> bool:
        """Whether it may be `check(mine, "golden_section")`."""
        return bool(self.code and "check" in self.code.co_names and exercise in self.code.co_consts)

    @property
    def placeholder_for(self) -> str:
        """The function's name, if this is a `def` with no work in it."""
        if not isinstance(self.node, ast.FunctionDef):
            return ""
        for part in self.node.body:
            match part:
                case ast.Pass() | ast.Expr(ast.Constant()) | ast.Return(None | ast.Constant(None)):
                    continue
                case ast.Raise() if "NotImplemented" in ast.unparse(part):
                    break
                case _:
                    return ""
        return self.node.name

    def _codes(self) -> Iterator[CodeType]:
        codes = [self.code] if self.code else []
        for code in codes:
            yield code
            codes += [each for each in code.co_consts if isinstance(each, CodeType)]

    @cached_property
    def _targets(self) -> list[tuple[str, bool]]:
        """Each name that it changes, and whether it does so in place."""
        found = []
        nodes: list[ast.AST] = [self.node] if self.node else []
        for node in nodes:
            if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
                found.append((node.name, False))
            elif isinstance(node, ast.alias):
                found.append((node.asname or node.name.partition(".")[0], False))
            elif isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
                if isinstance(node.value.func, ast.Attribute):  # TABLE.append(...)
                    found.append((_root(node.value.func), True))
            elif isinstance(getattr(node, "ctx", None), ast.Store | ast.Del) and _root(node):
                found.append((_root(node), not isinstance(node, ast.Name)))
            elif not isinstance(node, ast.expr) or isinstance(
                node, ast.Tuple | ast.List | ast.Starred
            ):
                nodes += ast.iter_child_nodes(node)
        return found


def _root(node: ast.AST) -> str:
    while isinstance(node, ast.Attribute | ast.Subscript):
        node = node.value
    return node.id if isinstance(node, ast.Name) else ""
