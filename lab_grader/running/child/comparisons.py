"""Finds a notebook's comparisons with SciPy, which can be left out if no answer depends on them.

Importing SciPy takes several times as long as all the rest of grading a file.
"""

import ast
import dis
from collections.abc import Collection, Iterator, Sequence
from types import CodeType

from lab_grader.running.child.statements import Statement
from lab_grader.running.job import HEAVY_LIBRARIES

# Code that mentions these may use a name without spelling it out.
_INDIRECT = {"eval", "exec", "globals", "locals", "vars", "modules", "__main__", "__globals__"}
_STORES = {dis.opmap["STORE_NAME"], dis.opmap["STORE_GLOBAL"]}


def comparisons(statements: Sequence[Statement], needed: set[str]) -> set[Statement]:
    """The slow imports and all that they affect. None, if that may include a `needed` global."""
    found = {each for each in statements if _names_a_slow_library(each)}
    if not found or any(map(_hides_its_names, statements)):
        return set()
    if any(name.count(".") > 1 for each in found for name in each.mentions):
        return set()  # SciPy's inner modules come and go, and a failed import is worth its note
    variables = set().union(*map(_variables, statements))
    modules = {name for each in statements if each.is_import for name in each.binds} - variables
    affected: set[str] = set()
    latest = set(found)
    while latest:
        affected.update(*(each.binds | (each.alters - modules - {""}) for each in latest))
        affected |= _reached(latest, statements) & variables  # a call may change any of these
        latest = {each for each in statements if (each.mentions | each.changes) & affected} - found
        found |= latest
    return set() if affected & {"*", *needed} else found


def _names_a_slow_library(statement: Statement) -> bool:
    return any(name.partition(".")[0] in HEAVY_LIBRARIES for name in statement.mentions)


def _hides_its_names(statement: Statement) -> bool:
    if statement.is_import:
        return "__main__" in statement.mentions
    return statement.may_bind_anything or not _INDIRECT.isdisjoint(statement.mentions)


def _variables(statement: Statement) -> set[str]:
    """The globals that it sets, other than modules and functions."""
    if statement.code is None or statement.is_import:
        return set()
    if isinstance(statement.node, ast.FunctionDef):
        return set(_stored(statement.code)) - statement.binds
    return set(_stored(statement.code)) | statement.binds


def _stored(code: CodeType) -> Iterator[str]:
    """Sees `global` and `:=` too, many times faster than a walk of the syntax tree."""
    for operation, argument in zip(code.co_code[::2], code.co_code[1::2]):
        if operation in _STORES:
            yield code.co_names[argument]
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _stored(inner)


def _reached(start: Collection[Statement], statements: Sequence[Statement]) -> set[str]:
    """The names that `start` uses, directly or through the functions that it calls."""
    names: set[str] = set()
    functions = [each for each in statements if isinstance(each.node, ast.FunctionDef)]
    while start:
        names.update(*(each.mentions for each in start))
        start = [each for each in functions if each.binds & names and each.mentions - names]
    return names
