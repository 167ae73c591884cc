"""Splits cells into top-level statements, so that a broken one takes no other with it."""

import __future__

import ast
import bisect
import linecache
import re
from collections.abc import Iterator

from lab_grader.running.child import ipython_syntax
from lab_grader.running.child.other_versions import in_older_syntax
from lab_grader.running.child.statements import Statement
from lab_grader.running.job import WRAPPING_MAGICS

_STARTS_STATEMENT = re.compile(r"(?!(?:else|elif|except|finally)\b)[^\s#)\]}]")
_UNFINISHED = re.compile("never closed|unterminated triple|unexpected EOF|EOF while")
_IDLE = ast.Constant, ast.Name  # alone on a line: a docstring, or a magic such as `ls`
_LONGEST_EXTENSION = 2_000
_LONGEST_STRAY_TAIL = 50  # lines
# Annotations are not evaluated: one that names a missing library costs nothing.
_FLAGS = __future__.annotations.compiler_flag

_compiled_from: dict[str, list[ast.stmt]] = {}  # by the file name that the code objects carry


def split(label: str, source: str, as_main: bool = True, place: str = "") -> Iterator[Statement]:
    """The statements of a cell or a script. `label` is "Cell 3", or empty for a script.

    `place` is what messages call it, if not `label`.
    """
    source = ipython_syntax.uncommented(source)
    return _Splitter(place or label, source, bool(label), as_main).statements()


def is_students(filename: str) -> bool:
    return filename in _compiled_from


def inside_try(filename: str, line: int) -> bool:
    """Whether an error on that line of the student's code has a handler waiting for it."""
    return any(
        node.handlers and node.body[0].lineno <= line <= (node.body[-1].end_lineno or 0)
        for statement in _compiled_from[filename]
        for node in ast.walk(statement)
        if isinstance(node, ast.Try)
    )


class _Splitter:
    def __init__(self, label: str, source: str, is_cell: bool, as_main: bool) -> None:
        self.label, self.source, self.is_cell, self.as_main = label, source, is_cell, as_main
        self.filename = f"<{label or 'script'} {len(_compiled_from)}>"
        self.lines = source.split("\n")
        _compiled_from[self.filename] = []

    def statements(self) -> Iterator[Statement]:
        source = self.source
        tree = _parse(source)
        if isinstance(tree, SyntaxError):
            source = ipython_syntax.without_prompts(source)
            source = ipython_syntax.outdented(source) if self.is_cell else source
            self.lines = source.split("\n")
            tree = _parse(source)
        ended = [f"{line}\n" for line in self.lines]
        linecache.cache[self.filename] = (len(source), None, ended, self.filename)
        if not isinstance(tree, SyntaxError):
            yield from self._compiled(tree.body)
        elif self.is_cell and (magic := re.match(r"\s*%%(\w*)(.*)", source)):
            body = "\n" * magic[0].count("\n") + source[magic.end() :]
            yield from self._cell_magic(magic[1], magic[2], body, 1)
        else:
            yield from self._recover()

    def _recover(self) -> Iterator[Statement]:
        """Parse piece by piece, each piece starting at a line that is not indented."""
        starts = [i for i, line in enumerate(self.lines) if not i or _STARTS_STATEMENT.match(line)]
        starts.append(len(self.lines))
        first = 0
        while first < len(self.lines):
            piece = bisect.bisect(starts, first)
            tree, end = self._shortest_whole(first, starts[piece : piece + _LONGEST_EXTENSION])
            if isinstance(tree, SyntaxError):
                yield from self._broken(first, end, tree)
            else:
                yield from self._compiled(ast.increment_lineno(tree, first).body)
            first = end

    def _shortest_whole(self, first: int, ends: list[int]) -> tuple[ast.Module | SyntaxError, int]:
        """Take in more pieces while a bracket, a string or a decorator is left open."""
        errors = []
        for start, end in zip([first, *ends], ends):
            tree = _parse_leniently("\n".join(self.lines[first:end]))
            if not isinstance(tree, SyntaxError):
                return tree, end
            errors.append(tree)
            continued = self.lines[start].startswith("@") or self.lines[end - 1].endswith("\\")
            if not (continued or _UNFINISHED.search(str(tree.msg))):
                break
        return errors[0], ends[0]

    def _broken(self, first: int, end: int, error: SyntaxError) -> Iterator[Statement]:
        fault = min(first + (error.lineno or 1) - 1, end - 1)
        defined = re.match(r"(?:def|class)\s+(\w+)|(\w+) *=(?!=)", self.lines[first])
        name = defined[1] or defined[2] if defined else ""
        if defined and defined[1] and (whole := self._function_above(first, fault)):
            yield from self._compiled(ast.increment_lineno(whole, first).body)
            name = ""
        # Python counted from the start of the piece.
        cause = re.sub(r"(?<=line )\d+", lambda found: str(first + int(found[0])), str(error.msg))
        yield self._statement(fault + 1, cause, name)

    def _function_above(self, first: int, fault: int) -> ast.Module | None:
        """Stray lines after a function's last `return` leave the function whole."""
        for end in range(fault, max(first, fault - _LONGEST_STRAY_TAIL), -1):
            match tree := _parse_leniently("\n".join(self.lines[first:end])):
                case ast.Module([ast.FunctionDef(body=[*_, ast.Return()])]):
                    return tree
        return None

    def _compiled(self, nodes: list[ast.stmt]) -> Iterator[Statement]:
        for node in nodes:
            if self.as_main and isinstance(node, ast.If) and _is_main_guard(node.test):
                yield from self._compiled(node.body)
            elif isinstance(node, ast.Import | ast.ImportFrom) and len(node.names) > 1:
                # One missing name must not take the others on its line with it.
                fields = {name: getattr(node, name) for name in node._fields}
                ones = [type(node)(**{**fields, "names": [alias]}) for alias in node.names]
                yield from self._compiled([ast.copy_location(one, node) for one in ones])
            elif magic := _exported_cell_magic(node):
                yield from self._cell_magic(*magic, node.lineno)
            elif not (isinstance(node, ast.Expr) and isinstance(node.value, _IDLE)):
                yield self._compile(node)

    def _compile(self, node: ast.stmt) -> Statement:
        try:
            code = compile(ast.Module([node], []), self.filename, "exec", _FLAGS, dont_inherit=True)
        except (SyntaxError, RecursionError, ValueError) as error:
            line, cause = getattr(error, "lineno", None), getattr(error, "msg", "nested too deeply")
            return self._statement(
                line or node.lineno, error=cause, defines=getattr(node, "name", "")
            )
        statement = self._statement(node.lineno)
        statement.node, statement.code = node, code
        _compiled_from[self.filename].append(node)
        return statement

    def _cell_magic(self, name: str, line: str, body: str, number: int) -> Iterator[Statement]:
        if name in WRAPPING_MAGICS:
            label = self.label or f"The cell at line {number}"
            yield from _Splitter(label, body, True, self.as_main).statements()
        elif name in ("writefile", "file") and (words := line.split()):
            path, append = words[-1].strip("'\""), "-a" in words or "--append" in words
            call = f"get_ipython().files.write({path!r}, {body.removeprefix(chr(10))!r}, {append})"
            yield from self._compiled(ast.increment_lineno(ast.parse(call), number - 1).body)

    def _statement(self, line: int, error: str = "", defines: str = "") -> Statement:
        where = f"{self.label}, line {line}" if self.label else f"Line {line}"
        text = self.lines[min(line, len(self.lines)) - 1].strip()
        if len(text) > 70:
            text = f"{text[:70]}..."
        return Statement(where, text, error and f"has a syntax error ({error})", defines)


def _parse(text: str) -> ast.Module | SyntaxError:
    try:
        return ast.parse(text)
    except SyntaxError as error:
        return error
    except (RecursionError, MemoryError, ValueError):
        return SyntaxError("nested too deeply")


def _parse_leniently(text: str) -> ast.Module | SyntaxError:
    """As Python reads it, or else as IPython would, or else as a newer Python would."""
    tree = _parse(text)
    if isinstance(tree, SyntaxError) and re.search(r"(?m)(?:^|=)\s*[%!?]|\?\s*$|\A\w+ ", text):
        text = ipython_syntax.without_magics(text)
        tree = _parse(text)
    if isinstance(tree, SyntaxError) and not _UNFINISHED.search(str(tree.msg)):
        return _parse(in_older_syntax(text))
    return tree


def _exported_cell_magic(node: ast.stmt) -> tuple[str, str, str] | None:
    """The parts of the `get_ipython().run_cell_magic(...)` that nbconvert writes."""
    match node:
        case ast.Expr(
            ast.Call(
                ast.Attribute(attr="run_cell_magic"),
                [ast.Constant(str(name)), ast.Constant(str(line)), ast.Constant(str(body))],
            )
        ):
            return name, line, body
    return None


def _is_main_guard(test: ast.expr) -> bool:
    match test:
        case ast.Compare(ast.Name("__name__"), [ast.Eq()], [ast.Constant("__main__")]):
            return True
    return False
