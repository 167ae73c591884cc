"""Splits a cell into top-level statements, so that a broken one takes no other with it."""

import __future__

import ast
import bisect
import contextlib
import copy
import linecache
import re
import sys
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from types import CodeType

from lab_grader.runner.job import WRAPPING_MAGICS
from lab_grader.runner.shell import get_ipython

_STARTS_STATEMENT = re.compile(r"(?!(?:else|elif|except|finally)\b)[^\s#)\]}]")
_DEFINITION = re.compile(r"(?:def|class)\s+(\w+)|(\w+) *=(?!=)")
_UNFINISHED = re.compile("never closed|unterminated triple|unexpected EOF|EOF while")
_COLAB_MAGIC = re.compile(
    r"(?m)^# Commented out IPython magic to ensure Python compatibility\.\n"
    r"((?:# ?%%.*\n)(?:#.*\n?)*|# ?%run .*\n?)"
)
_OPENING = r"""(?P<prefix>\b[rRfFtTbBuU]{1,2})?(?P<quote>"{3}|'{3}|"|')"""  # of a string
_LONGEST_EXTENSION = 2_000  # pieces
_LONGEST_STRAY_TAIL = 50  # lines
# Annotations are not evaluated: one that names a missing library costs nothing.
_FLAGS = __future__.annotations.compiler_flag

Parsed = ast.Module | SyntaxError


@dataclass(eq=False)
class Statement:
    where: str  # "Cell 3, line 2"
    text: str  # its first line; for a broken one, the line at fault
    code: CodeType | None = None
    error: str = ""  # why it has no code
    defines: str = ""  # the function, class or variable that it starts by defining

    @property
    def quoted(self) -> str:
        return f"{self.where}: `{self.text}`"


def statements(place: str, source: str) -> Iterator[Statement]:
    """`place` is what messages call the cell: "Cell 3", or nothing for a script."""
    if "# Commented out IPython" in source:  # by Colab's export, with a cell magic's whole cell
        source = _COLAB_MAGIC.sub(lambda found: "\n" + re.sub("(?m)^# ?", "", found[1]), source)
    return _Cell(place, source).statements()


class _Cell:
    def __init__(self, place: str, source: str) -> None:
        self.place, self.source, self.lines = place, source, source.split("\n")
        self.filename = f"<{place or 'script'} {len(linecache.cache)}>"
        ended = [f"{line}\n" for line in self.lines]
        linecache.cache[self.filename] = (len(source), None, ended, self.filename)

    def statements(self) -> Iterator[Statement]:
        tree = _parse_leniently(self.source)
        if isinstance(tree, SyntaxError):
            return self._piece_by_piece()
        return self._compiled(tree.body)

    def _piece_by_piece(self) -> Iterator[Statement]:
        """Each piece starts at a line that is not indented."""
        self.lines = textwrap.dedent(self.source).split("\n")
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

    def _shortest_whole(self, first: int, ends: list[int]) -> tuple[Parsed, int]:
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
        name = _defined_by(self.lines[first])
        if name and (whole := self._function_above(first, fault)):
            yield from self._compiled(ast.increment_lineno(whole, first).body)
            name = ""
        # Python counted from the start of the piece.
        cause = re.sub(r"(?<=line )\d+", lambda found: str(first + int(found[0])), str(error.msg))
        yield self._statement(fault + 1, error=cause, defines=name)

    def _function_above(self, first: int, fault: int) -> ast.Module | None:
        """Stray lines after a function's last `return` leave the function whole."""
        for end in range(fault, max(first, fault - _LONGEST_STRAY_TAIL), -1):
            match tree := _parse_leniently("\n".join(self.lines[first:end])):
                case ast.Module([ast.FunctionDef(body=[*_, ast.Return()])]):
                    return tree
        return None

    def _compiled(self, nodes: Sequence[ast.stmt]) -> Iterator[Statement]:
        for node in nodes:
            match node:
                case ast.Expr(ast.Name(name)):  # a value to look at, or a magic such as `ls`
                    value = ast.parse("\n" * (node.lineno - 1) + f"globals().get({name!r})")
                    yield self._compile(value.body[0])
                case ast.Expr(ast.Constant(str())):
                    pass  # a docstring
                case ast.If(ast.Compare(ast.Name("__name__"), [ast.Eq()]), [_, _, *_], []):
                    guarded = [ast.copy_location(ast.If(node.test, [s], []), s) for s in node.body]
                    yield from self._compiled(guarded)
                case ast.Import([_, _, *_]) | ast.ImportFrom(_, [_, _, *_]):
                    # One missing name must not take the others on its line with it.
                    for alias in node.names:
                        one = copy.copy(node)
                        one.names = [alias]
                        yield self._compile(one)
                case ast.Expr(
                    ast.Call(
                        ast.Attribute(attr="run_cell_magic"),
                        [ast.Constant(magic), ast.Constant(str(line)), ast.Constant(str(body))],
                    )
                ) if magic in WRAPPING_MAGICS:
                    yield from statements(self.place, "\n" * node.lineno + body)
                    if magic == "capture" and (target := re.search(r"(?:^| )(\w+)", line)):
                        yield from statements(
                            self.place, f"{target[1]} = get_ipython().getoutput()"
                        )
                case _:
                    yield self._compile(node)

    def _compile(self, node: ast.stmt) -> Statement:
        name = getattr(node, "name", "") or _defined_by(self._line(node.lineno))
        try:
            if isinstance(node, ast.Expr):
                code = compile(ast.Expression(node.value), self.filename, "eval", _FLAGS, True)
            else:
                code = compile(ast.Module([node], []), self.filename, "exec", _FLAGS, True)
        except (SyntaxError, RecursionError, ValueError) as error:
            line, cause = getattr(error, "lineno", None), getattr(error, "msg", "nested too deeply")
            return self._statement(line or node.lineno, error=cause, defines=name)
        return self._statement(node.lineno, code, defines=name)

    def _statement(
        self, line: int, code: CodeType | None = None, error: str = "", defines: str = ""
    ) -> Statement:
        where = f"{self.place}, line {line}" if self.place else f"Line {line}"
        text = self._line(line)
        if len(text) > 70:
            text = f"{text[:70]}..."
        return Statement(where, text, code, error and f"has a syntax error ({error})", defines)

    def _line(self, number: int) -> str:
        return self.lines[min(number, len(self.lines)) - 1].strip()


def _defined_by(line: str) -> str:
    found = _DEFINITION.match(line)
    return found[1] or found[2] if found else ""


def _parse(text: str) -> Parsed:
    try:
        return ast.parse(text)
    except SyntaxError as error:
        return error
    except (RecursionError, MemoryError, ValueError):
        return SyntaxError("nested too deeply")


def _parse_leniently(text: str) -> Parsed:
    """As Python reads it, or else as IPython does, or else as a newer Python does."""
    tree = _parse(text)
    if isinstance(tree, SyntaxError):
        blank_lines = text[: len(text) - len(text.lstrip())].count("\n")  # which IPython drops
        with contextlib.suppress(Exception):  # its tokenizer gives up in several ways
            text = "\n" * blank_lines + get_ipython().transform_cell(text)
            tree = _parse(text)
    if isinstance(tree, SyntaxError) and not _UNFINISHED.search(str(tree.msg)):
        tree = _parse(_in_older_syntax(text))
    return tree


def _in_older_syntax(text: str) -> str:
    """The same lines, without what Python 3.12 and 3.14 added. For text that does not parse."""
    text = re.sub(r"(?m)^([ \t]*(?:def|class) +\w+) *\[.*?\](?= *[(:])", r"\1", text)
    text = re.sub(r"(?m)^([ \t]*)type +(\w+)(?:\[[^=\n]*\])? *=(.*)", r"\1\2 = lambda:\3", text)
    text = re.sub(r"(?m)^([ \t]*except )([\w.]+(?:, *[\w.]+)+):", r"\1(\2):", text)
    try:
        return text if sys.version_info >= (3, 14) else "".join(_plain_strings(text))
    except (ValueError, RecursionError):
        return text


def _plain_strings(text: str) -> Iterator[str]:
    """An f-string that this Python cannot read becomes plain text: it is only ever a message."""
    position, starts = 0, re.compile(f"#.*|{_OPENING}")
    while found := starts.search(text, position):
        end = _end_of_string(text, found) if found["quote"] else found.end()
        piece = text[found.start() : end]
        if _has_fields(found) and isinstance(_parse(piece), SyntaxError):
            piece = '"""...' + "\n" * piece.count("\n") + '"""'
        yield text[position : found.start()] + piece
        position = end
    yield text[position:]


def _end_of_string(text: str, opening: re.Match[str]) -> int:
    """As Python 3.12 finds it: a field may hold any strings. ValueError if there is none."""
    quote, position, depth = opening["quote"], opening.end(), 0
    in_text = re.compile(rf"\\[^{{]|\{{\{{|{quote}|[{{\n]")
    in_field = re.compile(f"[{{}}]|{_OPENING}")
    while found := (in_field if depth else in_text).search(text, position):
        position = found.end()
        if found[0] == "{" and _has_fields(opening):
            depth += 1
        elif found[0] == "}":
            depth -= 1
        elif depth:
            position = _end_of_string(text, found)
        elif found[0] == quote:
            return position
        elif found[0] == "\n" and len(quote) == 1:
            break
    raise ValueError


def _has_fields(opening: re.Match[str]) -> bool:
    return not {"f", "t"}.isdisjoint((opening["prefix"] or "").lower())
