"""Serves the marking page to this machine alone, and only to whoever has its address."""

import asyncio
import json
import logging
import secrets
from collections.abc import Callable
from typing import Any

from tornado import httpserver, netutil, web

from lab_grader.desk.screens import act, pile_at, screen
from lab_grader.desk.sitting import Shown, Sitting
from lab_grader.errors import UserError
from lab_grader.outputs.templating import environment
from lab_helpers.wording import printable

# Grades the folder again, given what written work is worth as it was typed. Returns the summary.
Finish = Callable[[str], str]


async def serve(sitting: Sitting, finish: Finish, on_ready: Callable[[str], None]) -> None:
    """Serve until cancelled. `on_ready` is given the page's address."""
    logging.getLogger("tornado.access").disabled = True  # its lines would hold the token
    sockets = netutil.bind_sockets(0, "127.0.0.1")
    port, token = sockets[0].getsockname()[1], secrets.token_urlsafe(24)
    application = web.Application([("/", _Desk)], sitting=sitting, finish=finish, token=token)
    server = httpserver.HTTPServer(application, max_body_size=5_000_000)
    server.add_sockets(sockets)
    on_ready(f"http://127.0.0.1:{port}/?token={token}")
    try:
        await asyncio.Event().wait()
    finally:
        server.stop()


class _Desk(web.RequestHandler):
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
        self.write(environment().get_template("desk.html").render(sitting=self.settings["sitting"]))

    async def post(self) -> None:
        try:
            asked = json.loads(self.request.body)
            shown = Shown(**asked["shown"])
            action, value, apart, has = (asked[key] for key in ("action", "value", "apart", "has"))
        except (ValueError, LookupError, TypeError):
            self.set_status(400)
            return
        sitting: Sitting = self.settings["sitting"]
        reply: dict[str, Any] = {}
        try:
            try:
                if action == "finish":
                    reply["summary"] = await asyncio.to_thread(self.settings["finish"], str(value))
                sitting.refresh()
                pile = act(sitting, action, value, shown, bool(apart))
            except UserError as refusal:
                reply["refused"] = printable(str(refusal))
                pile = pile_at(sitting, shown, bool(apart))
            reply |= screen(sitting, pile, bool(apart), has)
        except OSError as error:
            reply = {"refused": printable(f"Not saved: {error}")}
        self.write(reply)
