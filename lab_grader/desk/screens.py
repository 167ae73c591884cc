"""What the page shows after each action."""

from dataclasses import asdict
from typing import Any

from markupsafe import Markup

from lab_grader.desk.sitting import Pile, Shown, Sitting
from lab_grader.errors import UserError
from lab_grader.marks.pieces import Piece
from lab_grader.outputs.rendering import OVER_THE_LIMIT, left_out
from lab_grader.outputs.templating import environment

# The letters that are no command.
COMMENT_KEYS = "abdehilmopqrtvxyz"


def act(sitting: Sitting, action: str, value: Any, shown: Shown, apart: bool) -> Pile | None:
    """Do what a key asks, and return the pile to show: None for the last screen."""
    here = pile_at(sitting, shown, apart)
    match action, value:
        case "start", _:
            return sitting.next_to_do(None, apart)
        case "next", _:
            return sitting.next_to_do(here, apart)
        case "question", str(name):
            return _first_to_do(sitting, name, apart)
        case "turn", int(step):
            names = [*sitting.questions(), ""]
            at = names.index(here.question if here else "")
            return _first_to_do(sitting, names[(at + step) % len(names)], apart)
        case "step", int(step) if here:
            piles = sitting.piles(here.question, apart)
            return piles[(piles.index(here) + step) % len(piles)]
        case "undo", _:
            shown = sitting.undo()
        case "counts", str(name) if name in sitting.marking.prompts:
            sitting.toggle_counting(shown, name)
        case "model", str(name) if name in sitting.marking.prompts:
            sitting.toggle_showing_model(shown, name)
        case "points" | "half" | "comment" | "add" | "reword", _:
            if here is None:
                raise UserError("Not saved: there is no answer on this screen.")
            _mark(sitting, action, value, shown)
    return pile_at(sitting, shown, apart)


def _mark(sitting: Sitting, action: str, value: Any, shown: Shown) -> None:
    match action, value:
        case "points", None | int():
            sitting.give_points(shown, value)
        case "half", _:
            whole, half = divmod(shown.points or 0, 1)
            sitting.give_points(shown, whole if half else whole + 0.5)
        case "comment", str(comment):
            sitting.toggle_comment(shown, comment)
        case "add", str(text):
            sitting.add_comment(shown, text)
        case "reword", [str(comment), str(text)]:
            sitting.reword_comment(shown, comment, text)


def pile_at(sitting: Sitting, shown: Shown, apart: bool) -> Pile | None:
    if shown.question not in sitting.marking.prompts or not shown.students:
        return None
    piles = sitting.piles(shown.question, apart)
    return next((pile for pile in piles if shown.students[0] in pile.students), None)


def _first_to_do(sitting: Sitting, question: str, apart: bool) -> Pile | None:
    if question not in sitting.marking.prompts:
        return None
    piles = sitting.piles(question, apart)
    return next((pile for pile in piles if pile.standing.state != "marked"), piles[0])


def _plot_first(pieces: list[Piece]) -> list[Piece]:
    """So that it can be marked without scrolling. A note, though, is about its neighbours."""
    kinds = {piece.kind for piece in pieces}
    if "html" not in kinds or "note" in kinds:
        return pieces
    return sorted(pieces, key=lambda piece: piece.kind == "code")


def screen(sitting: Sitting, pile: Pile | None, apart: bool, has: str) -> dict[str, Any]:
    """The parts of the page. `has` names the answer that it shows, which is not sent again."""
    parts: Any = environment().get_template("desk_parts.html").module
    shown = sitting.shown(pile)
    html = {"top": parts.top(sitting, shown.question)}
    if pile is None:
        html |= {"where": "", "answer": parts.overview(sitting), "side": parts.finish(sitting)}
        return {"html": html, "shown": asdict(shown), "has": ""}
    piles = sitting.piles(pile.question, apart)
    html["where"] = parts.where(sitting, pile, piles.index(pile) + 1, len(piles))
    html["side"] = parts.side(sitting, pile, shown, COMMENT_KEYS)
    showing = f"{pile.question} {pile.students[0]} {pile.answer.fingerprint}"
    if showing != has:
        kept = sitting.marking.work[pile.students[0]].pictures

        def picture(name: str) -> Markup:
            if url := name in kept and sitting.store.picture(name):
                return Markup('<img alt="Their picture" src="{}">').format(url)
            return left_out(OVER_THE_LIMIT)

        html["answer"] = parts.answer(sitting, pile, _plot_first(pile.answer.pieces), picture)
    return {"html": html, "shown": asdict(shown), "has": showing}
