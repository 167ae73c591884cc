"""Serves the marking page to this machine alone, and only to whoever has its address."""

import asyncio
import json
import logging
import secrets
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from markupsafe import Markup
from tornado import httpserver, netutil, web

from lab_grader.blocks import Block
from lab_grader.errors import UserError
from lab_grader.marking import AnswerGroup, MarkingState, Shown
from lab_grader.render import OVER_THE_LIMIT, environment, left_out
from lab_helpers.wording import printable

# The letters that are no command.
COMMENT_KEYS = "abdehilmopqrtvxyz"


# Grades the folder again, given what written work is worth as it was typed. Returns the summary.
Finish = Callable[[str], str]


async def serve(state: MarkingState, finish: Finish, on_ready: Callable[[str], None]) -> None:
    """Serve until cancelled. `on_ready` is given the page's address."""
    logging.getLogger("tornado.access").disabled = True  # its lines would hold the token
    sockets = netutil.bind_sockets(0, "127.0.0.1")
    port, token = sockets[0].getsockname()[1], secrets.token_urlsafe(24)
    application = web.Application([("/", _Page)], state=state, finish=finish, token=token)
    server = httpserver.HTTPServer(application, max_body_size=5_000_000)
    server.add_sockets(sockets)
    on_ready(f"http://127.0.0.1:{port}/?token={token}")
    try:
        await asyncio.Event().wait()
    finally:
        server.stop()


class _Page(web.RequestHandler):
    def set_default_headers(self) -> None:
        self.set_header("Cache-Control", "no-store")
        self.set_header("Referrer-Policy", "no-referrer")
        self.set_header("X-Content-Type-Options", "nosniff")
        self.set_header("X-Frame-Options", "DENY")

    def prepare(self) -> None:
        # There is no cookie, so no other page can act in this one's name.
        given = self.get_query_argument("token", "").encode()
        local = self.request.host_name in ("127.0.0.1", "localhost")
        if not (local and secrets.compare_digest(given, self.settings["token"].encode())):
            self.set_status(403)
            self.set_header("Content-Type", "text/plain")
            self.finish("Open the whole address that `labs mark` printed, with its token.")

    def get(self) -> None:
        self.write(environment().get_template("marking.html").render(state=self.settings["state"]))

    async def post(self) -> None:
        try:
            asked = json.loads(self.request.body)
            shown = Shown(**asked["shown"])
            action, value, apart, has = (asked[key] for key in ("action", "value", "apart", "has"))
        except (ValueError, LookupError, TypeError):
            self.set_status(400)
            return
        state: MarkingState = self.settings["state"]
        reply: dict[str, Any] = {}
        try:
            try:
                if action == "finish":
                    reply["summary"] = await asyncio.to_thread(self.settings["finish"], str(value))
                state.refresh()
                group = act(state, action, value, shown, bool(apart))
            except UserError as refusal:
                reply["refused"] = printable(str(refusal))
                group = group_at(state, shown, bool(apart))
            reply |= screen(state, group, bool(apart), has)
        except OSError as error:
            reply = {"refused": printable(f"Not saved: {error}")}
        self.write(reply)


def act(
    state: MarkingState, action: str, value: Any, shown: Shown, apart: bool
) -> AnswerGroup | None:
    """Do what a key asks, and return the group to show: None for the last screen."""
    here = group_at(state, shown, apart)
    match action, value:
        case "start", _:
            return state.next_to_do(None, apart)
        case "next", _:
            return state.next_to_do(here, apart)
        case "question", str(name):
            return _first_to_do(state, name, apart)
        case "turn", int(step):
            names = [*state.questions(), ""]
            at = names.index(here.question if here else "")
            return _first_to_do(state, names[(at + step) % len(names)], apart)
        case "step", int(step) if here:
            groups = state.groups(here.question, apart)
            return groups[(groups.index(here) + step) % len(groups)]
        case "undo", _:
            shown = state.undo()
        case "counts", str(name) if name in state.marking.prompts:
            state.toggle_counting(shown, name)
        case "model", str(name) if name in state.marking.prompts:
            state.toggle_showing_model(shown, name)
        case "points" | "half" | "tenths" | "comment" | "add" | "reword", _:
            if here is None:
                raise UserError("Not saved: there is no answer on this screen.")
            _mark(state, action, value, shown)
    return group_at(state, shown, apart)


def _mark(state: MarkingState, action: str, value: Any, shown: Shown) -> None:
    match action, value:
        case "points", None | int():
            state.give_points(shown, value)
        case "half", _:
            whole, half = divmod(shown.points or 0, 1)
            if whole < shown.out_of:
                state.give_points(shown, whole if half else whole + 0.5)
        case "tenths", int(digit):  # as in 2.0 or 1.5
            mark = int(shown.points or 0) + digit / 10
            is_a_mark = digit in (0, 5) and mark <= shown.out_of
            state.give_points(shown, mark if is_a_mark else None)
            if not is_a_mark:
                raise UserError(f"Not marked: a mark here is from 0 to {shown.out_of}, in halves.")
        case "comment", str(comment):
            state.toggle_comment(shown, comment)
        case "add", str(text):
            state.add_comment(shown, text)
        case "reword", [str(comment), str(text)]:
            state.reword_comment(shown, comment, text)


def group_at(state: MarkingState, shown: Shown, apart: bool) -> AnswerGroup | None:
    if shown.question not in state.marking.prompts or not shown.students:
        return None
    groups = state.groups(shown.question, apart)
    return next((group for group in groups if shown.students[0] in group.students), None)


def _first_to_do(state: MarkingState, question: str, apart: bool) -> AnswerGroup | None:
    if question not in state.marking.prompts:
        return None
    groups = state.groups(question, apart)
    return next((group for group in groups if group.status.state != "marked"), groups[0])


def _plot_first(blocks: list[Block]) -> list[Block]:
    """So that it can be marked without scrolling. A note, though, is about its neighbours."""
    kinds = {block.kind for block in blocks}
    if "html" not in kinds or "note" in kinds:
        return blocks
    return sorted(blocks, key=lambda block: block.kind == "code")


def screen(state: MarkingState, group: AnswerGroup | None, apart: bool, has: str) -> dict[str, Any]:
    """The parts of the page. `has` names the answer that it shows, which is not sent again."""
    parts: Any = environment().get_template("marking_parts.html").module
    shown = state.shown(group)
    html = {"top": parts.top(state, shown.question)}
    if group is None:
        html |= {"where": "", "answer": parts.overview(state), "side": parts.finish(state)}
        return {"html": html, "shown": asdict(shown), "has": ""}
    groups = state.groups(group.question, apart)
    html["where"] = parts.where(state, group, groups.index(group) + 1, len(groups))
    html["side"] = parts.side(state, group, shown, COMMENT_KEYS)
    showing = f"{group.question} {group.students[0]} {group.answer.fingerprint}"
    if showing != has:
        kept = state.marking.work[group.students[0]].pictures

        def picture(name: str) -> Markup:
            if url := name in kept and state.store.picture(name):
                return Markup('<img alt="Their picture" src="{}">').format(url)
            return left_out(OVER_THE_LIMIT)

        html["answer"] = parts.answer(state, group, _plot_first(group.answer.blocks), picture)
    return {"html": html, "shown": asdict(shown), "has": showing}
