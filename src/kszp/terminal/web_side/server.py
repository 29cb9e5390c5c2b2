"""The web server: it joins the routes, listens, and limits the connections."""

import asyncio
import contextlib
import logging
import os

from aiohttp import web
from aiohttp.typedefs import Handler

from kszp.files.addresses import Address, format_address
from kszp.files.os_errors import os_cause
from kszp.messages.text import tr
from kszp.terminal.protocol import shared_clock
from kszp.terminal.tls import tls_context
from kszp.terminal.users import Users
from kszp.terminal.web_side import access, replies, routes_live, routes_page
from kszp.terminal.web_side.backend import BACKEND, Backend
from kszp.terminal.web_side.logins import Logins
from kszp.terminal.web_side.routes_archive import ArchiveRoutes
from kszp.terminal.web_side.routes_commands import CommandRoutes

_CANT_LISTEN = tr("the terminal can't listen on {}: {}")
_NO_HOST = tr("there is no such host")
MOST_CONNECTIONS, IDLE_FOR_S = 200, 10.0
_LISTEN_AGAIN_S = 0.5


class _Connections:
    """Turns away what is over the limit, and drops those that never finish a request."""

    def __init__(self) -> None:
        self._busy: set[int] = set()
        self._idle_since: dict[int, float] = {}
        # Admitted, with no request yet. The server does not know of one before its TLS handshake.
        self._unheard: dict[int, float] = {}

    def admit(self, server: web.Server) -> asyncio.Protocol:
        if len(self._unheard.keys() | map(id, server.connections)) >= MOST_CONNECTIONS:
            return _TurnAway()
        connection = server()
        self._unheard[id(connection)] = shared_clock()
        return connection

    @web.middleware
    async def note(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        self._busy.add(id(request.protocol))
        self._unheard.pop(id(request.protocol), None)
        try:
            return await handler(request)
        finally:
            self._busy.discard(id(request.protocol))
            self._idle_since[id(request.protocol)] = shared_clock()

    async def keep_sweeping(self, server: web.Server) -> None:
        while True:
            await asyncio.sleep(1)
            now, idle = shared_clock(), [c for c in server.connections if id(c) not in self._busy]
            self._idle_since = {id(c): self._idle_since.get(id(c), now) for c in idle}
            self._unheard = {n: at for n, at in self._unheard.items() if now - at < IDLE_FOR_S}
            for connection in idle:
                if now - self._idle_since[id(connection)] > IDLE_FOR_S and connection.transport:
                    connection.transport.abort()


class _TurnAway(asyncio.Protocol):
    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        transport.close()


async def serve(backend: Backend, address: Address) -> None:
    """Runs until cancelled. If the address is taken, it keeps trying."""
    logging.getLogger("aiohttp.server").addFilter(_is_our_fault)
    connections, loop, tls = _Connections(), asyncio.get_running_loop(), tls_context(backend.site)
    app = web.Application(
        middlewares=[connections.note, replies.errors_as_json, access.check_access],
        client_max_size=replies.BODY_BYTES,
    )
    logins = Logins(Users(backend.run.folder), shared_clock)
    is_loopback = access.is_loopback(address[0])
    app[BACKEND], app[access.POLICY] = (
        backend,
        access.Policy(is_loopback, backend.site.terminal.hosts, logins),
    )
    app.on_response_prepare.append(access.add_headers)
    app.add_routes(routes_page.routes() + routes_live.routes(backend))
    app.add_routes(ArchiveRoutes(backend).routes() + CommandRoutes(backend).routes())
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.1)
    await runner.setup()
    handler, listener, warned = runner.server, None, False
    assert handler
    while not listener:
        try:
            listener = await loop.create_server(
                lambda: connections.admit(handler),
                *address,
                ssl=tls,
                ssl_handshake_timeout=IDLE_FOR_S if tls else None,
            )
        except (OSError, UnicodeError) as error:
            number = getattr(error, "errno", None) or 0
            cause = os_cause(OSError(number, os.strerror(number))) if number > 0 else _NO_HOST
            if not warned:
                backend.warn(_CANT_LISTEN.format(format_address(address), cause))
            warned = True
            await asyncio.sleep(_LISTEN_AGAIN_S)
    port = listener.sockets[0].getsockname()[1]
    backend.tell(
        "listening", port=port, url=f"http{'s' * bool(tls)}://{format_address((address[0], port))}/"
    )
    with contextlib.closing(listener):
        await connections.keep_sweeping(handler)


def _is_our_fault(record: logging.LogRecord) -> bool:
    """A stranger's broken request must not fill the log."""
    error = record.exc_info[1] if record.exc_info else None
    return not isinstance(error, ConnectionError) and not type(error).__module__.startswith(
        "aiohttp"
    )
