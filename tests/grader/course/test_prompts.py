"""Each reply is found under its own name, whatever has happened to the notebook."""

import re

import pytest

from lab_grader.course import prompts as module
from lab_grader.course.prompts import (
    ANSWER_BLANK,
    CODE_BLANK,
    MARK,
    cell_hash,
    find_replies,
    handouts,
    is_given,
    prompts,
    read_cells,
    sort_cells,
    still_open,
)

LAB = read_cells(handouts()[1])
NAMES = [name for name, each in prompts().items() if each.lab == 1 and each.current]
QUESTION = next(i for i, (_, source) in enumerate(LAB) if "question: golden_floor" in source)
TASK = next(i for i, (_, source) in enumerate(LAB) if "task: golden_sun" in source)


def written(cells):
    found = find_replies(cells).items()
    return {name: [part.text for part in reply.parts] for name, reply in found if not reply.blank}


def edited(start, stop, *cells):
    return [*LAB[:start], *cells, *LAB[stop:]]


def text(source):
    return "markdown", source


ASKED, BLANK, NEXT = (source for _, source in LAB[QUESTION : QUESTION + 3])
WAYS_TO_ANSWER = {
    "in place": edited(QUESTION + 1, QUESTION + 2, text(re.sub(r"\*Double.*", "Mine.", BLANK))),
    "after the placeholder": edited(QUESTION + 1, QUESTION + 2, text(BLANK + " Mine.")),
    "whole cell overwritten": edited(QUESTION + 1, QUESTION + 2, text("Mine.")),
    "in a new cell": edited(QUESTION + 2, QUESTION + 2, text("Mine.")),
    "in a raw cell": edited(QUESTION + 1, QUESTION + 2, ("raw", "Mine.")),
    "in a code cell": edited(QUESTION + 1, QUESTION + 2, ("code", "Mine.")),
    "under the question": edited(QUESTION, QUESTION + 1, text(ASKED + "\n\nMine.")),
    "above its marks": edited(QUESTION, QUESTION + 1, text(ASKED.replace("?\n\n<!", "? Mine.\n\n<!"))),
    "in the next cell": edited(QUESTION + 2, QUESTION + 3, text("Mine.\n\n" + NEXT)),
    "question deleted": edited(QUESTION, QUESTION + 2, text(BLANK + "\n\nMine.")),
    "moved to the end": [*edited(QUESTION + 1, QUESTION + 2), text(BLANK + " Mine.")],
}  # fmt: skip


def reworded(cells):
    """As a handout of another wording would be: a word changed and a sentence added, everywhere."""
    for kind, source in cells:
        if "<!-- given" in source and "Mine" not in source:
            body = source.partition("<!-- given")[0].replace(" the ", " this ", 1)
            body = f"Another opening.\n\n{body}"
            source = f"{body}<!-- given: {cell_hash(body)} -->"
        yield kind, source


def unmarked(cells):
    return [(kind, MARK.sub("", source)) for kind, source in cells]


def from_windows(cells):
    return [(kind, source.replace("\n", "\r\n")) for kind, source in cells]


def pasted_from_a_browser(cells):
    return [
        (kind, source.replace(" ", "\xa0") if kind != "code" else source) for kind, source in cells
    ]


@pytest.mark.parametrize("change", [list, reworded, from_windows, pasted_from_a_browser])
@pytest.mark.parametrize("way", WAYS_TO_ANSWER)
def test_an_answer_is_found(way, change):
    assert written(list(change(WAYS_TO_ANSWER[way]))) == {"golden_floor": ["Mine."]}


@pytest.mark.parametrize("way", ["in place", "whole cell overwritten", "under the question"])
def test_an_answer_is_found_with_every_comment_removed(way):
    assert written(unmarked(WAYS_TO_ANSWER[way])) == {"golden_floor": ["Mine."]}


def test_words_under_no_prompt_are_kept_apart():
    assert sort_cells(WAYS_TO_ANSWER["in place"])[1] == []
    assert sort_cells([*LAB, text("Mine.")])[1] == [(len(LAB), "Mine.")]


def test_a_students_copy_of_the_question_stays_in_their_answer():
    own = f"**Question 1.** {prompts()['golden_floor'].text}\n\nMine."
    (found,) = written(edited(QUESTION + 1, QUESTION + 2, text(own)))["golden_floor"]
    assert found.endswith("Mine.")


@pytest.mark.parametrize("first", [TASK, TASK + 1], ids=["prompt deleted", "prompt kept"])
def test_a_tasks_code_and_check_are_found(first):
    cells = edited(first, TASK + 2, ("code", "peak = 5"), ("code", "peak"))
    assert written(cells) == {"golden_sun": ["peak = 5", "peak"]}
    assert cells[find_replies(cells)["golden_sun"].check][1] == 'check_task("golden_sun")'


@pytest.mark.parametrize("path", handouts(), ids=lambda path: path.stem)
def test_everything_in_a_fresh_handout_is_open(path):
    cells = read_cells(path)
    asked = [each for each in prompts().values() if each.lab == int(path.name[:2]) and each.current]
    assert asked and still_open(cells) == asked
    assert all(is_given(*cell) for cell in cells if ANSWER_BLANK not in cell[1])


def test_what_is_answered_is_closed_and_what_is_deleted_is_open():
    cells = WAYS_TO_ANSWER["in place"]
    cells = cells[:TASK] + cells[TASK + 3 :]
    assert [each.name for each in still_open(cells)] == [n for n in NAMES if n != "golden_floor"]


@pytest.mark.parametrize("word", ["the", "this"], ids=["as released", "reworded"])
def test_the_prompts_of_version_1_are_recognised_by_their_words(word):
    for lab in range(10):
        asked = [each for each in module._asked_by("1.0") if each.lab == lab]
        cells = []
        for each in asked:
            # A prompt of a few words is not the same prompt once one of them has changed.
            wording = re.sub(r"(?s) the (?=.{40})", f" {word} ", each.text, count=1)
            cells.append(text(f"**{each.label}.** {wording}"))
            if each.kind == "question":
                cells.append(text(f"**Your answer.** On {each.name}"))
            else:
                cells.append(("code", f"{CODE_BLANK}\nOn {each.name}"))
        found = written(cells)
        assert list(found) == [each.name for each in asked]
        assert found == {n: [p] for n, (p, *_) in found.items() if p.endswith(f"On {n}")}
        assert still_open(cells) == []
