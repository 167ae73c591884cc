"""Holds the cards to their rules on drafts made by machine. benchmarks/cards.py tries them all."""

import json
import os
from functools import cache
from random import Random

import pytest
from answers import BACKTRACKING, GOLDEN, NEWTON, SECANT
from checks import oracle
from checks.mutating import counted, draft, needed, slips
from support import as_graded, reference_source

from lab_grader.results import result_from_json, result_json
from lab_helpers.checks import exercises, graded_labs
from lab_helpers.checks.engine import examine
from lab_helpers.display.card import card_html, card_text

SAMPLE = int(os.environ.get("LABS_TEST_DRAFTS", "8"))
LABS = {each.name: number for number, lab in graded_labs().items() for each in lab.exercises}
OTHERS = {
    "golden_section": GOLDEN,
    "newton1d": NEWTON,
    "secant1d": SECANT,
    "backtracking": BACKTRACKING,
}


def sources(name):
    return [needed(reference_source(LABS[name]), name), *filter(None, [OTHERS.get(name)])]


@cache
def tried(name, source, *chosen):
    """What a draft does, and its card on two seeds. None if it does not compile."""
    function = counted(draft(source, *chosen), name)
    if function is None:
        return None
    facts = oracle.facts(name, function, counted(source, name))
    return (
        facts,
        examine(name, function, 0),
        as_graded(name, function, 1 + sum(each.place for each in chosen)),
    )


def broken_rules(name, source, *chosen):
    facts, card, again = tried(name, source, *chosen)
    marks = dict(zip((each.key for each in exercises()[name].criteria), card.criteria))
    if (
        facts.same
        and all(facts.solved)
        and name not in ("brent", "safe_newton", "wolfe_search")
        and not card.passed
    ):
        yield "right, but marked down"
    if card.passed and not all(facts.solved):
        yield "full marks, but fails an ordinary problem"
    if not any(facts.solved) and card.score > 0.7 * card.max_score + 1e-9:
        yield "solves nothing, but earns over 70%"
    if facts.blind and card.score > 0.2 * card.max_score + 1e-9:
        yield "no method, but earns over 20%"
    if card.score != again.score:
        yield "its score depends on the seed"
    for key, mark in marks.items():
        if mark.met and facts.criteria.get(key) is False:
            yield f"an untrue tick for {key}"
    if not card.passed and not card.evidence and card.mistakes[0].id != "calls-scipy":
        yield "no evidence"
    stored = result_from_json(name, json.loads(json.dumps(result_json(card), allow_nan=False)))
    if (card_text(stored), card_html(stored)) != (card_text(card), card_html(card)):
        yield "not the same card once stored"


def singles(name):
    every = [(source, slip) for source in sources(name) for slip in slips(source)]
    chosen = Random(name).sample(every, min(SAMPLE or len(every), len(every)))
    return [each for each in chosen if tried(name, *each)]


def pairs(name):
    wrong = [each for each in singles(name) if not tried(name, *each)[1].passed]
    every = [(s, a, b) for s, a in wrong for t, b in wrong if s == t and a.line < b.line]
    every = [each for each in every if "out of the loop" not in (each[1].kind, each[2].kind)]
    chosen = Random(name).sample(every, min(SAMPLE // 2 or 100, len(every)))
    return [each for each in chosen if tried(name, *each)]


def raises_the_score(name, source, *both):
    """Unless the second slip mends the first, or changes a search that was wrong already.

    Two slips can cancel, or one can keep the other from being reached. That is another draft.
    """
    facts, card, _ = tried(name, source, *both)
    singly = [tried(name, source, slip) for slip in both]
    if any((facts.search, card.score) == (alone.search, its.score) for alone, its, _ in singly):
        return False  # it is just the draft with one of them
    for slip in both:
        alone, its_card, _ = tried(name, source, slip)
        was_false = (key for key, true in alone.criteria.items() if not true)
        mends = any(facts.criteria.get(key) is not False for key in was_false)
        mends |= any(
            new > old for new, old in zip(facts.ends + facts.solved, alone.ends + alone.solved)
        )
        changes_the_search = not all(alone.solved) and facts.search != alone.search
        never_returned = not any(alone.ends)  # and so earned nothing, whatever else it did
        if card.score > its_card.score and not (mends or changes_the_search or never_returned):
            return True
    return False


def test_every_exercise_has_an_oracle():
    assert set(oracle.EXERCISES) == set(LABS)


@pytest.mark.parametrize("name", LABS)
def test_the_oracle_finds_the_right_answers_right(name):
    for source in sources(name):
        facts, card, _ = tried(name, source)
        assert card.passed and facts.same and all(facts.solved) and all(facts.criteria.values())
        assert not facts.blind


@pytest.mark.parametrize("name", LABS)
def test_one_slip(name):
    faults = {
        draft(*each): rules for each in singles(name) if (rules := list(broken_rules(name, *each)))
    }
    assert not faults


@pytest.mark.parametrize("name", LABS)
def test_two_slips(name):
    faults = {
        draft(*each): rules for each in pairs(name) if (rules := list(broken_rules(name, *each)))
    }
    assert not faults
    assert not [draft(*each) for each in pairs(name) if raises_the_score(name, *each)]
