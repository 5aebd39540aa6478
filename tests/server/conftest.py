"""A small application behind the real server, in this process, with routes that a test can hold open."""

import hashlib
import socket
import threading
from contextlib import ExitStack

import pytest
from flask import Flask, request

from exchange.core.settings import Settings
from exchange.server.machine import listen
from exchange.server.running import serving_in_background

LARGE_REPLY = bytes(range(256)) * 32_768


def status_on(connection):
    return int(connection.recv(12)[9:])


class Probe:
    """Any request with `?hold` waits, in its thread, until `released` is set."""

    def __init__(self, stack, settings):
        self.held, self.released, self._stack = [], threading.Event(), stack
        app = Flask("probe", static_folder=None)
        app.extensions["settings"] = settings
        app.add_url_rule("/<path:_>", view_func=self._describe, methods=["GET", "POST"])
        app.add_url_rule("/large", "large", lambda: LARGE_REPLY)
        sockets = listen("127.0.0.1", 0)
        self.address = sockets[0].getsockname()
        self.url = f"http://127.0.0.1:{self.address[1]}"
        stack.enter_context(serving_in_background(app, sockets))
        stack.callback(self.released.set)

    def send(self, text):
        """Open a connection, send this much on it, and leave it open."""
        connection = self._stack.enter_context(socket.create_connection(self.address, timeout=60))
        connection.sendall(text.encode())
        return connection

    def hold(self, method, path):
        return self.send(f"{method} {path}?hold HTTP/1.1\r\nHost: here\r\n\r\n")

    def _describe(self, _):
        if "hold" in request.args:
            self.held.append(request.path)
            self.released.wait()
        return {
            "path": request.path,
            "caller": request.remote_addr,
            "scheme": request.scheme,
            "headers": dict(request.headers),
            "body": hashlib.sha256(request.get_data()).hexdigest(),
        }


@pytest.fixture
def start_probe(tmp_path):
    with ExitStack() as stack:
        yield lambda **options: Probe(stack, Settings(tmp_path, options=options))


@pytest.fixture
def probe(start_probe):
    return start_probe()
