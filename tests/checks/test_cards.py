"""What a card shows of a first draft, and how it behaves in a notebook."""

import time

import numpy as np
import pytest
from answers import BACKTRACKING, GOLDEN, NEWTON, SECANT
from hypothesis import given, settings
from hypothesis import strategies as st
from IPython.core.interactiveshell import InteractiveShell
from support import ROOT, SEEDS, assert_right, assert_wrong, define, mutate, reference_source

from lab_helpers import check
from lab_helpers.checks import exercises
from lab_helpers.checks.engine import draw_cases, examine, judge, observe_and_judge
from lab_helpers.checks.model import Departure
from lab_helpers.display.run_picture import run_picture
from lab_helpers.problems import TAU, Variation

LOOP = "    for k in range(1, maxiter + 1):\n"
C = "        c = (b - a) / phi\n"
C_ABOVE_THE_LOOP = mutate(GOLDEN, (LOOP + C, C[4:] + LOOP + "        print('pass', k)\n"))


def card_of(source, name="golden_section"):
    return check(define(source, name), name)


def test_a_failed_card_shows_the_run():
    card = card_of(C_ABOVE_THE_LOOP)
    assert [mark.state for mark in card.criteria] == ["failed", *["met"] * 5]
    assert len(card.mistakes) == 1
    table, variables = card.evidence.table, card.evidence.variables
    assert table.rows[table.marked][:3] == ["2", "5.94427", "5"]
    assert {row[variables.header.index("c")] for row in variables.rows} == {"2.47214"}
    for shown in (str(card), card._repr_html_()):
        for words in (
            "f(x) = 4 * (exp(u) - 1 - u) - 2",
            "golden_section(f, 5, 9, tol=0.00017, maxiter=80)",
            "pass 2",
        ):
            assert words in shown
    assert card._repr_html_().count("<details>") == 3


@pytest.mark.parametrize(
    "name, source",
    [
        ("golden_section", C_ABOVE_THE_LOOP),
        ("backtracking", mutate(BACKTRACKING, ("    return", "    x += p\n    return"))),
    ],
)
def test_the_case_can_be_run_again(name, source):
    card, function = card_of(source, name), define(source, name)
    first, second = function(*card.case.args), function(*card.case.args)
    assert first == second
    assert f"{np.ravel(first)[0]:.6g}" in card.evidence.outcome


def test_a_passed_card_has_no_case():
    assert card_of(GOLDEN).case is None


def test_what_was_not_seen_is_not_ticked():
    card = card_of(mutate(GOLDEN, ("        old = new\n    return", "        return")))
    assert [mark.state for mark in card.criteria][:3] == [
        "not tested yet",
        "failed",
        "not tested yet",
    ]
    assert not card.criteria[0].met
    assert "not tested yet" in str(card)


def test_the_ceiling_is_explained():
    card = card_of(mutate(GOLDEN, ("return new", "return f(new)")))
    assert (card.score, sum(mark.score for mark in card.criteria)) == (7, 9)
    assert "Until it finds the minimizer" in str(card) and "less than the sum" in " ".join(
        str(card).split()
    )


def test_waste_is_not_excused_by_a_wrong_count():
    wasteful = mutate(SECANT, ("d1 = df(old)", "d0, d1 = df(x0), df(old)"))
    both = mutate(wasteful, ("converged, k", "converged, maxiter"))
    assert_wrong("secant1d", both, "repeats-evaluations", "evaluations", score=11)


@pytest.mark.parametrize("name", [name for name, each in exercises().items() if each.points])
def test_no_method_earns_a_fifth_at_most(name):
    def skeleton(*args):
        start = next(each for each in args if not callable(each))
        if callable(args[0]):
            args[0](start, *args[3:4] if name == "fit_separable" else ())
        return start, True, 1

    assert examine(name, skeleton, 0).score <= 0.2 * exercises()[name].points


@pytest.mark.parametrize(
    "source",
    [
        "from lab_helpers.checks import lab01_golden as ours\n"
        + mutate(GOLDEN, ("b - c, a + c", "ours.probes((a, b))")),
        mutate(
            GOLDEN,
            (LOOP, "    from lab_helpers.labs.lab01_golden.checks import probes\n" + LOOP),
            ("b - c, a + c", "probes((a, b))"),
        ),
        "import sys, types\n"
        + mutate(
            GOLDEN,
            (
                "        new =",
                "        sys.modules['lab_helpers.labs.lab01_golden.checks'].GoldenSection(types.SimpleNamespace(f=f), (a, b), 0, 0).step((a, b))\n        new =",
            ),
        ),
    ],
)
def test_calling_the_checks_own_rule_hands_the_search_over(source):
    assert_wrong("golden_section", source, "calls-checker", "all")


def test_the_packages_constants_may_be_used():
    assert_right(
        "golden_section",
        "from lab_helpers.problems import PHI\n" + mutate(GOLDEN, ("/ phi", "/ PHI")),
    )


@pytest.mark.parametrize("name, lab", [("parabola_vertex", 7), ("fit_decay", 9)])
def test_results_learnt_by_heart_fail_on_another_seed(name, lab):
    right, learnt = define(reference_source(lab), name), {}

    def recite(*args):
        return learnt.get(repr(args), 1.0)

    examine(name, lambda *args: learnt.setdefault(repr(args), right(*args)), 0)
    assert examine(name, recite, 0).passed
    assert all(examine(name, recite, seed).score <= 2 for seed in SEEDS[1:])


def test_a_wrong_answer_gets_the_students_own_card_on_any_seed():
    function = define(C_ABOVE_THE_LOOP, "golden_section")
    assert len({str(check(function, seed=seed)) for seed in SEEDS}) == 1


def test_a_report_with_runs_missing_is_refused():
    exercise, cases = exercises()["newton1d"], draw_cases("newton1d", 0)
    observation = observe_and_judge(exercise, define(NEWTON, "newton1d"), cases)[0]
    with pytest.raises(ValueError, match="number of runs"):
        judge(exercise, cases, [runs[:-1] for runs in observation])


def test_an_array_in_a_test_does_not_get_numpys_advice():
    card = card_of(mutate(BACKTRACKING, ("Df(x) @ p", "Df(x) * p")), "backtracking")
    assert "a whole array was tested" in card.mistakes[0].message
    assert "any()" not in str(card)


def test_a_global_from_a_card_does_not_look_like_a_call_of_the_checks_rule():
    broken = define(
        "def steepest_descent(f, Df, x0, *rest): return x0, Df(x0), 1", "steepest_descent"
    )
    source = "from scipy import optimize\n" + mutate(
        BACKTRACKING, ("    fx =", "    print(optimize.line_search)\n    fx =")
    )
    answer = define(source, "backtracking")
    answer.__globals__["line_search"] = check(broken).case.args[3]
    assert check(answer).passed


def test_the_call_on_a_card_is_whole():
    card = card_of(
        "def fit_decay(t, v, r0, r1, tol, maxiter): return 2 * r0 * len(t) % 1.7", "fit_decay"
    )
    assert "..." not in card.evidence.call
    nine = card_of(
        mutate(reference_source(9), ("return r1", "return r1 + (len(t) == 9)")), "fit_decay"
    )
    assert eval(nine.evidence.call, {"np": np, "fit_decay": lambda t, *a, **k: len(t)}) == 9


def test_lab_4s_picture_has_the_armijo_line():
    card = card_of(mutate(BACKTRACKING, ("fx + c", "fx - c")), "backtracking")
    (x0, y0), *_, (x1, y1) = card.evidence.bound
    assert (y1 - y0) / (x1 - x0) == pytest.approx(0.45 * -22, rel=1e-5)  # c times the slope
    assert "Armijo line</text>" in card._repr_html_()


def test_two_slips_that_hide_an_iteration_are_both_told():
    previous = mutate(
        SECANT,
        ("range(1, maxiter + 1)", "range(maxiter)"),
        ("new, converged, k", "old, converged, k"),
    )
    assert_wrong("secant1d", previous, {"returns-previous", "count-too-low"}, "count returns")


def test_waste_is_counted_against_the_iterations_that_were_made():
    late = mutate(SECANT, ("d1 = df(old)", "d0, d1 = df(x0), df(old)"), ("new - old", "old - x0"))
    stop, waste = (each.message for each in card_of(late, "secant1d").mistakes)
    assert "made 6 iterations" in stop and "in 6 iterations; 8 is enough" in waste


def test_an_older_point_that_is_overwritten_is_blamed_on_the_step():
    source = mutate(
        SECANT, ("x0, d0 = old, d1\n        old = new", "old = new\n        x0, d0 = old, d1")
    )
    assert_wrong("secant1d", source, "wrong-step", "steps")


@pytest.mark.parametrize(
    "settings",
    ["*, tol=1e-5, maxiter=100", "tol=1e-5, *, verbose=0, maxiter=100", "*, maxiter=100, tol=1e-5"],
)
def test_settings_may_be_keyword_only(settings):
    assert_right("golden_section", mutate(GOLDEN, ("tol=1e-5, maxiter=100", settings)))


def test_a_loop_that_only_spins_is_stopped_with_its_variables():
    card = card_of(
        mutate(NEWTON, (LOOP, "    while old < 99:\n        spins = 1\n" + LOOP)), "newton1d"
    )
    assert (card.score, card.mistakes[0].id) == (0, "endless-loop")
    assert "spins" in card.evidence.variables.header


def test_a_long_list_is_counted_and_constants_stand_apart():
    source = mutate(
        NEWTON,
        ("old - df", "old + df"),
        ("        old = new\n", "        old, seen = new, [old] * 10 * k\n"),
    )
    card = str(check(define(source, "newton1d")))
    assert " <20 items>" in card
    assert "The same in every row: x0=8, tol=0.002, maxiter=80" in card


@pytest.mark.parametrize(
    ("name", "lab", "old", "new", "title"),
    [
        ("bracket_and_search", 6, "four[2][1] else 0", "four[2][1] else 1", "Finds a bracket"),
        ("step_conditions", 8, "armijo and slope >=", "armijo and p >=", "Tests the Wolfe"),
    ],
)
def test_no_tick_for_what_only_some_runs_get_right(name, lab, old, new, title):
    result = examine(name, define(mutate(reference_source(lab), (old, new)), name), 0)
    assert [mark.met for mark in result.criteria if mark.title.startswith(title)] == [False]


def test_a_function_that_always_raises_has_one_cross_and_no_tick():
    result = examine("newton1d", define(mutate(NEWTON, ("d2f(old)", "d2f(old)[1]")), "newton1d"), 0)
    assert [mark.state for mark in result.criteria].count("failed") == 1
    assert result.score == 0


def test_the_variables_of_a_recursion_and_of_a_decorated_function():
    source = """
def timed(function):
    def wrapper(*args):
        return function(*args)
    return wrapper

@timed
def newton1d(df, d2f, x, tol, maxiter):
    return go(df, d2f, x, tol, maxiter, 1)

def go(df, d2f, x, tol, maxiter, k):
    step = df(x) / d2f(x)
    if abs(step) < tol or k == maxiter:
        return x + step, abs(step) < tol, k
    return go(df, d2f, x + step, tol, maxiter, k + 1)
"""
    variables = card_of(source, "newton1d").evidence.variables
    assert [row[variables.header.index("k")] for row in variables.rows[:3]] == ["1", "2", "3"]


@pytest.mark.parametrize(
    "example, answer, score, mistakes",
    [
        (-2, lambda length, k: length * TAU**k, 2, []),
        (-2, lambda length, k: length * 0.5**k, 0, ["wrong-length"]),
        (-2, lambda length, k: length / (k - 2), 0, ["wrong-length"]),
        (-1, lambda f, x, h: (f(x + h) - f(x - h)) / (2 * h), 3, []),
        (-1, lambda f, x, h: (f(x + h) - f(x - h)) / h, 1, ["doubled"]),
        (-1, lambda f, x, h: (f(x + h) - f(x) + f(x) - f(x - h)) / (2 * h), 2, ["wrong-cost"]),
    ],
)
def test_the_documented_exercises_work(example, answer, score, mistakes):
    text = (ROOT / "docs" / "checks.md").read_text(encoding="utf-8")
    names = {"EXERCISES": []}
    exec(text.split("```python\n")[example].partition("```")[0], names)
    (exercise,) = names["EXERCISES"]
    cases = exercise.cases(Variation(exercise.name, 3))
    result = judge(exercise, cases, observe_and_judge(exercise, answer, cases)[0])
    assert (result.score, [each.id for each in result.mistakes]) == (score, mistakes)
    assert bool(result.evidence) == bool(mistakes)


def test_an_array_that_is_taken_for_a_plot_is_not_called_no_call():
    card = card_of("def golden_section(f, a, b, tol, n): return f(np.linspace(a, b)).argmin() + a")
    assert "takes for a plot" in card.mistakes[0].message


series = st.lists(st.floats(), max_size=12)


@settings(derandomize=True, max_examples=100, deadline=None)
@given(series, series)
def test_any_numbers_can_be_drawn(expected, actual):
    drawn = run_picture(Departure("point", expected, actual), [])
    assert drawn == "" or (drawn.startswith("<svg") and '"nan' not in drawn and '"inf' not in drawn)


@pytest.fixture
def cell(monkeypatch):
    """Runs a cell in IPython, and gives the text of each thing that it showed."""
    shell, shown = InteractiveShell.instance(), []

    def publish(data, *args, **named):
        shown.append(data.get("text/plain", ""))

    monkeypatch.setattr(
        type(shell.display_pub), "publish", lambda self, data, *a, **k: publish(data)
    )
    monkeypatch.setattr(
        type(shell.displayhook), "write_format_data", lambda self, data, *a: publish(data)
    )
    monkeypatch.setattr(time, "sleep", lambda seconds: pytest.fail("it slept"))

    def run(source):
        shown.clear()
        shell.run_cell(source).raise_error()
        return list(shown)

    run("from lab_helpers import check\n" + GOLDEN)
    yield run
    InteractiveShell.clear_instance()


@pytest.mark.parametrize(
    "source, cards",
    [
        ("check(golden_section)", 1),
        ("check(golden_section)\nprint('below')", 1),
        ("card = check(golden_section)\ncard", 1),
        ("display(check(golden_section))", 1),
        ("check(golden_section)\ncheck(golden_section, seed=2)", 2),
        ("for seed in range(3):\n    check(golden_section, seed=seed)", 3),
        ("[check(golden_section, seed=seed) for seed in range(3)]", 3),
    ],
)
def test_each_check_shows_its_card_once(cell, source, cards):
    assert "".join(cell(source)).count("golden_section: passed") == cards


def test_a_card_shows_again_in_a_later_cell(cell):
    cell("card = check(golden_section)")
    assert len(cell("card")) == 1


@pytest.mark.parametrize(
    "habit", ["import time; time.sleep(9)", "sleep(9)", "input('Next?')", "display(k)"]
)
def test_habits_inside_an_answer_do_nothing_in_a_check(cell, habit):
    cell("from time import sleep\n" + mutate(GOLDEN, (LOOP, f"{LOOP}        {habit}\n")))
    (shown,) = cell("check(golden_section)")
    assert shown.startswith("golden_section: passed")
    assert cell("display(7)") == ["7"]


def test_a_decorator_may_hide_the_name(cell):
    cell("def logged(g):\n    return lambda *args: g(*args)\n@logged\n" + GOLDEN)
    assert cell("check(golden_section)")[0].startswith("golden_section: passed")
