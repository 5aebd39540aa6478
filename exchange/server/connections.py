"""Uvicorn, set to hold thousands of connections and to drop those on which nothing moves."""

import asyncio
import socket
from contextlib import suppress

import uvicorn
from flask import Flask
from uvicorn.protocols.http.h11_impl import H11Protocol

from exchange.server.bridge import Bridge
from exchange.server.machine import BACKLOG
from exchange.server.worker_loads import WorkerLoads

# Longer than a proxy keeps an idle connection, so that it never sends a request on one that is closing.
IDLE_SECONDS = 120
# Time for the requests in hand at a stop, of which one may wait 30 seconds for the database.
STOP_SECONDS = 45
LARGEST_HEADERS = 256 * 1024


class _Connection(H11Protocol):
    """Uvicorn times a connection only between requests. This one also ends if a caller stalls within one.

    The h11 parser is used because httptools sets no limit on headers, and loses the body of a request that
    offers an upgrade to HTTP/2, as Java's client does.
    """

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        with suppress(OSError):  # or a reply's body would wait until its headers were acknowledged
            transport.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._has_moved = True
        self._drop_if_stalled()

    def connection_lost(self, exc: Exception | None) -> None:
        self._next_look.cancel()
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        self._has_moved = True
        super().data_received(data)

    def resume_writing(self) -> None:
        self._has_moved = True
        super().resume_writing()

    def _drop_if_stalled(self) -> None:
        is_being_answered = bool(self.cycle and not self.cycle.more_body and not self.cycle.response_started)
        if not (self._has_moved or is_being_answered):
            self.transport.abort()
        self._has_moved = is_being_answered
        self._next_look = self.loop.call_later(IDLE_SECONDS, self._drop_if_stalled)


def http_server(app: Flask, loads: WorkerLoads) -> uvicorn.Server:
    config = uvicorn.Config(
        Bridge(app, loads),
        interface="asgi3",
        loop="asyncio",
        http=_Connection,
        ws="none",
        lifespan="off",
        workers=1,
        backlog=BACKLOG,
        proxy_headers=False,
        headers=[("Server", "exchange")],
        server_header=False,
        log_config=None,
        access_log=False,
        timeout_keep_alive=IDLE_SECONDS,
        timeout_graceful_shutdown=STOP_SECONDS,
        h11_max_incomplete_event_size=LARGEST_HEADERS,
    )
    return uvicorn.Server(config)
