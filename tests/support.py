"""What many tests share: the reference solutions, and a way to try variants of them."""

import ast
import json
import linecache
import os
import re
from functools import cache
from pathlib import Path

from lab_helpers.checks import exercises
from lab_helpers.checks.engine import draw_cases, judge, observe_and_judge
from lab_helpers.tracing import Run

ROOT = Path(__file__).resolve().parent.parent
# Set LABS_TEST_SEEDS=500 for a long soak.
SEEDS = range(int(os.environ.get("LABS_TEST_SEEDS", "2")))


@cache
def reference_source(lab):
    """The imports, UPPER_CASE constants and functions of a lab's solution, with no demos."""
    (script,) = (ROOT / "solutions").glob(f"{lab:02d}_*.py")
    text = script.read_text(encoding="utf-8")

    def wanted(node):
        if isinstance(node, ast.Assign):
            return all(isinstance(t, ast.Name) and t.id.isupper() for t in node.targets)
        if isinstance(node, ast.Import | ast.ImportFrom):
            return not any(word in ast.unparse(node) for word in ("lab_helpers", "matplotlib"))
        return isinstance(node, ast.FunctionDef)

    source = "\n".join(ast.unparse(node) for node in ast.parse(text).body if wanted(node)) + "\n"
    # Python 3.10 alone puts brackets around a tuple that is assigned to.
    return re.sub(r"(?m)^( *)\(([^()\n]*)\) = ", r"\1\2 = ", source)


def reference(lab, name):
    return define(reference_source(lab), name)


def define(source, name):
    """The function `name` from `source`, with lines that a traceback can quote."""
    filename = f"<answer {hash(source)}>"
    linecache.cache[filename] = (len(source), None, source.splitlines(True), filename)
    namespace = {"__name__": "answer"}
    exec("import math\nimport numpy as np", namespace)
    exec(compile(source, filename, "exec"), namespace)
    return namespace[name]


def mutate(source, *pairs):
    """`source` with each (old, new) replaced. An `old` that is absent is a broken test."""
    for old, new in pairs:
        assert old in source, f"{old!r} is not in the source"
        source = source.replace(old, new)
    return source


def as_graded(name, function, seed):
    """The card, from runs that have passed through JSON, as they do in grading."""
    exercise, cases = exercises()[name], draw_cases(name, seed)
    report = json.dumps(observe_and_judge(exercise, function, cases)[0], default=vars)
    return judge(exercise, cases, [[Run(**run) for run in runs] for runs in json.loads(report)])


def assert_right(name, source):
    """Full marks on every seed."""
    function = define(source, name)
    for seed in SEEDS:
        result = as_graded(name, function, seed)
        assert result.passed, (seed, [mistake.message for mistake in result.mistakes])
        assert result.score == result.max_score


def assert_wrong(name, source, mistakes, blamed=None, score=None):
    """On every seed: exactly these mistakes (an id, or a set of ids), and what else is given.

    `blamed` is the key of the one criterion that fails, or "all" if the function earns nothing.
    """
    function = define(source, name)
    wanted = {mistakes} if isinstance(mistakes, str) else set(mistakes)
    for seed in SEEDS:
        result = as_graded(name, function, seed)
        told = [mistake.message for mistake in result.mistakes]
        assert {mistake.id for mistake in result.mistakes} == wanted, (seed, told)
        assert not result.passed
        assert blamed in (None, failed_criteria(result)), (seed, told)
        assert score is None or result.score == score, (seed, result.score, told)


def failed_criteria(result):
    marks = zip(exercises()[result.name].criteria, result.criteria)
    failed = [criterion.key for criterion, mark in marks if mark.state == "failed"]
    return " ".join(failed) or ("" if result.score else "all")
