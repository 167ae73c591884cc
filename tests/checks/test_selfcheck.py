"""`check` and the figures, as a student meets them in a notebook."""

import subprocess
import sys

import matplotlib
import pytest
from answers import GOLDEN
from support import define, mutate

from lab_helpers import check
from lab_helpers.checks import exercises
from lab_helpers.checks.engine import examine
from lab_helpers.display.output import Notice, Picture
from lab_helpers.labs.lab00_start import figures as start
from lab_helpers.labs.lab01_golden import figures as golden
from lab_helpers.tracing import Watched, patience, record

matplotlib.use("Agg")


def test_the_card_has_the_score_in_both_forms():
    card = check(define(GOLDEN, "golden_section"))
    assert (card.passed, card.score, card.max_score) == (True, 10, 10)
    assert "10 of 10" in str(card)
    assert "10 of 10" in card._repr_html_()


def test_a_function_under_another_name():
    mine = define(GOLDEN.replace("golden_section", "mine"), "mine")
    assert check(mine, "golden_section").passed
    with pytest.raises(ValueError, match="no exercise called 'mine'"):
        check(mine)
    with pytest.raises(TypeError, match="function itself"):
        check((1.3, True, 24))


def test_an_exception_shows_the_students_line_as_text():
    card = check(define("def newton1d(*a):\n    raise ValueError('<img src=x>')", "newton1d"))
    assert "line 2, `raise ValueError('<img src=x>')`" in card.mistakes[0].message
    assert "<img" not in card._repr_html_()


def test_a_loop_that_never_calls_the_objective_is_stopped(monkeypatch):
    monkeypatch.setattr(patience, "SECONDS", 0.1)
    card = check(define("def newton1d(*a):\n    while True: pass", "newton1d"))
    assert [mistake.id for mistake in card.mistakes] == ["endless-loop"]


def test_plots_inside_an_answer_are_not_drawn():
    import matplotlib.pyplot as plt

    source = mutate(
        GOLDEN, ("    return", "    plt.figure(); plt.plot([a, b]); plt.show()\n    return")
    )
    assert check(define("import matplotlib.pyplot as plt\n" + source, "golden_section")).passed
    assert plt.get_fignums() == []
    assert plt.plot.__name__ == "plot"


def test_a_failed_check_raises_while_solutions_are_rerun(monkeypatch):
    monkeypatch.setenv("LABS_STRICT", "1")
    with pytest.raises(AssertionError, match="not there yet"):
        check(define(mutate(GOLDEN, ("<=", ">")), "golden_section"))


def test_importing_check_loads_no_plotting():
    code = "import sys; from lab_helpers import check; print({'matplotlib', 'ipywidgets', 'scipy'} & set(sys.modules))"
    assert (
        subprocess.check_output([sys.executable, "-c", code], encoding="utf-8").strip() == "set()"
    )


def test_a_run_records_calls_and_protects_the_arguments():
    run = record(lambda f, x: f(x=x) + f([1, 2])[0], Watched("f", lambda x: abs(x)), -3.0)
    assert (run.result, run.points("f")) == (4, [-3, 1, 2])


ODD_RESULTS = [None, "x", float("nan"), float("inf"), 10**400, 1j, [], [[]], (None,) * 3, {"x": 1}, (float("nan"), True, float("inf")), (1e308, -1e308), (0, 0, 0)]  # fmt: skip


@pytest.mark.parametrize("name", exercises())
def test_no_result_breaks_a_judge_or_earns_half_marks(name):
    for odd in ODD_RESULTS:

        def answer(*args, odd=odd):
            for arg in filter(callable, args):
                record(arg, args[2] if hasattr(args[2], "shape") else 1.0)
            return odd

        result = examine(name, answer, 0)
        assert not result.passed
        assert result.score <= result.max_score / 2, (odd, result.mistakes)


@pytest.mark.parametrize(
    "body",
    ["raise NotImplementedError", "1 / 0", "f(a)", "while True: f(a)", "return f(1e308), 'a'"],
)
def test_the_figures_take_any_answer(body):
    answer = define(f"def answer(f, a=0, *rest):\n    {body}", "answer")
    shown = [
        golden.search(answer, abs, -1, 2, 2),
        golden.convergence(answer, abs, -1, 2, 0, 3),
        start.your_midpoint(answer, 1, 2),
    ]
    assert all(isinstance(each, Picture | Notice) for each in shown)


def test_a_slider_redraws_the_picture():
    explorer = golden.explore_search(define(GOLDEN, "golden_section"), abs, -1, 2)
    before = explorer.view.value
    explorer.controls["passes"].value = 2
    assert explorer.view.value != before
    assert 'alt="The points your search' in explorer.view.value
