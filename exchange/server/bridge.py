"""Serves the Flask application through ASGI, so that a slow caller costs a socket and never a thread.

A request gets a thread once its whole body has come, and gives it back before any of the reply is sent.
"""

import json
import logging
from collections.abc import Awaitable, Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from io import BytesIO
from tempfile import SpooledTemporaryFile, TemporaryFile
from typing import IO, Any, TypeAlias

from flask import Flask
from werkzeug.exceptions import ClientDisconnected, HTTPException, RequestEntityTooLarge, ServiceUnavailable

from exchange.core.bodies import LARGEST_BODY
from exchange.server.environ import TrustedProxy, environ_of
from exchange.server.lanes import LIVENESS_PATH, Lanes
from exchange.server.worker_loads import WorkerLoads

Receive: TypeAlias = Callable[[], Awaitable[Mapping[str, Any]]]
Send: TypeAlias = Callable[[Mapping[str, Any]], Awaitable[None]]

log = logging.getLogger(__name__)

# Thousands of callers may be slow at once, so more than this of a body or a reply waits on disk.
BYTES_IN_MEMORY = 64 * 1024
# Once a worker holds this much of bodies, it takes no more large ones, so that they cannot fill the disk.
BYTES_OF_ALL_BODIES = 1024**3


@dataclass
class _Reply:
    status: int
    headers: list[tuple[str, str]]
    content: IO[bytes]


class Bridge:
    def __init__(self, app: Flask, loads: WorkerLoads) -> None:
        self._app, self._loads, self._lanes = app, loads, Lanes()
        self._proxy = TrustedProxy.of(app.extensions["settings"])
        limits = (getattr(view, "body_limit", LARGEST_BODY) for view in app.view_functions.values())
        # Twice over, so that a body a little too large gets the explanation of its own route.
        self._largest_body = 2 * max(limits)
        self._bytes_held = 0

    async def __call__(self, scope: Mapping[str, Any], receive: Receive, send: Send) -> None:
        try:
            reply = await self._answer(environ_of(scope), receive)
        except ClientDisconnected:
            return
        except HTTPException as refusal:
            reply = _refusal_reply(refusal)
        with reply.content:
            await _send_reply(reply, send)

    async def _answer(self, environ: dict[str, Any], receive: Receive) -> _Reply:
        self._proxy.apply(environ)
        method, path = environ["REQUEST_METHOD"], environ["PATH_INFO"]
        if path == LIVENESS_PATH:
            for credential in ("HTTP_COOKIE", "HTTP_AUTHORIZATION"):
                environ.pop(credential, None)  # looking one up would need the database
        self._check_size(int(environ.get("CONTENT_LENGTH", 0)))
        body, size = SpooledTemporaryFile(BYTES_IN_MEMORY), 0  # noqa: SIM115
        try:
            is_whole = False
            while not is_whole:
                piece, is_whole = await _next_piece(receive)
                self._check_size(size + len(piece))
                _keep(piece, body, is_whole)
                size += len(piece)
                self._bytes_held += len(piece)
            if environ.pop("HTTP_TRANSFER_ENCODING", None):
                environ["CONTENT_LENGTH"] = str(size)
            environ["wsgi.input"] = body
            with self._loads.counting_request():
                reply = await self._lanes.run(method, path, partial(self._run_application, environ))
        finally:
            self._bytes_held -= size
            with suppress(OSError):  # closing flushes, which fails again on a full disk
                body.close()
        if self._loads.should_move_caller():
            reply.headers.append(("Connection", "close"))
        return reply

    def _check_size(self, size: int) -> None:
        if size > self._largest_body:
            raise RequestEntityTooLarge("The request is larger than any that the exchange takes.")
        if size > LARGEST_BODY and self._bytes_held > BYTES_OF_ALL_BODIES:
            raise ServiceUnavailable("Too many large files are being sent at once. Try again in a minute.")

    def _run_application(self, environ: dict[str, Any]) -> _Reply:
        reply = _Reply(500, [], BytesIO())

        def start_response(status: str, headers: list[tuple[str, str]], _: Any = None) -> Any:
            reply.status, reply.headers = int(status[:3]), list(headers)

        pieces: Iterable[bytes] = self._app(environ, start_response)
        try:
            reply.content = _set_aside(b"".join(pieces))
        finally:
            if hasattr(pieces, "close"):
                pieces.close()
        return reply


async def _next_piece(receive: Receive) -> tuple[bytes, bool]:
    """Return more of the body, and whether that is the end of it."""
    message = await receive()
    if message["type"] == "http.disconnect":
        raise ClientDisconnected
    return message["body"], not message["more_body"]


def _keep(piece: bytes, body: IO[bytes], is_last: bool) -> None:
    try:
        body.write(piece)
        if is_last:
            body.seek(0)
    except OSError as error:
        log.error("The body of a request could not be kept in a temporary file: %s", error)
        raise ServiceUnavailable("The server has no room for this request. Nothing was changed.") from None


def _set_aside(content: bytes) -> IO[bytes]:
    """Put a large reply on disk. If the disk is full it stays in memory, so that reading still works."""
    if len(content) > BYTES_IN_MEMORY:
        with suppress(OSError):
            file = TemporaryFile(buffering=0)  # noqa: SIM115
            if file.write(content) == len(content):
                file.seek(0)
                return file
            file.close()
    return BytesIO(content)


def _refusal_reply(refusal: HTTPException) -> _Reply:
    problem = {"title": refusal.name, "status": refusal.code, "detail": refusal.description}
    content = json.dumps({"type": "about:blank", **problem, "errors": []}).encode()
    headers = [
        ("Content-Type", "application/problem+json"),
        ("Content-Length", str(len(content))),
        ("Connection", "close"),
    ]
    return _Reply(refusal.code or 500, headers, BytesIO(content))


async def _send_reply(reply: _Reply, send: Send) -> None:
    headers = [
        (name.encode("latin-1"), value.strip().encode("latin-1"))
        for name, value in reply.headers
        if name != "Date"  # uvicorn adds its own
    ]
    await send({"type": "http.response.start", "status": reply.status, "headers": headers})
    has_more = True
    while has_more:
        piece = reply.content.read(BYTES_IN_MEMORY)
        has_more = len(piece) == BYTES_IN_MEMORY
        await send({"type": "http.response.body", "body": piece, "more_body": has_more})
