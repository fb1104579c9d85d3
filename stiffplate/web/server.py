"""Listening on this computer's loopback address."""

import os
import socket
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from copy import deepcopy
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from fastapi.responses import HTMLResponse, PlainTextResponse, Response
from nicegui import Client, ui
from nicegui import app as nicegui_app

from platemodel.errors import CaseError
from stiffplate.web.draft import Draft
from stiffplate.web.guard import Guard
from stiffplate.web.history import History
from stiffplate.web.opening import UPLOAD_BYTES, open_file
from stiffplate.web.session import Session
from stiffplate.web.solving.answers import Answer
from stiffplate.web.solving.workers import Workers
from stiffplate.web.starts import start
from stiffplate.web.view.page import Page, add_style

_HOST = "127.0.0.1"
# A tab that has been away for this many seconds counts as closed, and its analyses are stopped.
_RECONNECT = 30.0
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16">'
    '<path d="M1 5h14M4.5 5v7M11.5 5v7" stroke="#1f5fa8" stroke-width="2.4"/></svg>'
)


def serve(path: Path | None, folder: Path, port: int, announce: Callable[[str], None]) -> None:
    """Serve the page until Ctrl-C. A process can do so only once, since NiceGUI has one application.

    Args:
        path: The case file that each new tab starts from; None for a plain web.
        folder: The only folder whose files a case may name.
        port: 0 takes a free one.
        announce: Called with the page's address once it can be opened.
    """
    folder = folder.resolve()
    first = start("Web") if path is None else open_file(path, folder)
    with _listening(port) as listener, suppress(KeyboardInterrupt):
        port = listener.getsockname()[1]
        app = _application(first, folder, lambda: announce(f"http://{_HOST}:{port}"))
        config = uvicorn.Config(
            Guard(app, port, UPLOAD_BYTES),
            lifespan="on",
            ws="wsproto",
            ws_max_size=UPLOAD_BYTES,
            proxy_headers=False,
            log_level="warning",
            timeout_graceful_shutdown=2,
        )
        uvicorn.Server(config).run([listener])


def _listening(port: int) -> socket.socket:
    try:
        listener = socket.create_server((_HOST, port))
    except OSError as error:
        cause = os.strerror(error.errno or 0).lower()
        raise CaseError("--port", f"cannot listen on {port}: {cause}; leave it out to take a free one") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _application(first: Draft, folder: Path, on_ready: Callable[[], None]) -> FastAPI:
    workers = Workers(folder)
    sessions: dict[str, Session] = {}  # By browser tab, so that reloading the page loses nothing.

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        with workers:
            on_ready()
            yield

    app = FastAPI(lifespan=lifespan, openapi_url=None)

    @app.get("/report/{token}")
    def report(token: str) -> Response:
        for session in list(sessions.values()):
            run = session.runs.get("check")
            if run is not None and run.token == token and isinstance(run.answer, Answer):
                policy = "sandbox allow-modals; default-src 'none'; img-src data:; style-src 'unsafe-inline'"
                headers = {"Content-Security-Policy": policy, "Cache-Control": "no-store"}
                return HTMLResponse(run.answer.report, headers=headers)
        return PlainTextResponse("This report is no longer held. Run the check again.", 404)

    @ui.page("/", response_timeout=_RECONNECT)
    async def page(client: Client) -> None:
        add_style()
        await client.connected()
        if client.tab_id is None:  # The browser left before it had connected.
            return
        if client.tab_id not in sessions:
            # A duplicated tab starts with a copy of its original's storage, and so can find the original's session.
            original = sessions.get(nicegui_app.storage.tab.get("tab", ""))
            sessions[client.tab_id] = Session(deepcopy(original.history) if original else History([first]), workers.run)
        nicegui_app.storage.tab["tab"] = client.tab_id
        session = sessions[client.tab_id]
        shown = Page(session, folder)
        session.attach(shown.refresh)
        client.on_delete(lambda: session.detach(shown.refresh))

    ui.run_with(
        app,
        title="stiffplate",
        favicon=_ICON,
        language="en-US",
        binding_refresh_interval=None,
        reconnect_timeout=_RECONNECT,
        message_history_length=200,
        gzip_middleware_factory=None,
        tailwind=False,
        show_welcome_message=False,
    )
    return app
