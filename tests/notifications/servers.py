"""Servers that a test starts on loopback: for HTTP, for mail, and one that never finishes answering."""

import email
import email.policy
import socket
import threading
import time
from contextlib import contextmanager, suppress

from aiosmtpd.controller import Controller
from werkzeug.serving import make_server
from werkzeug.wrappers import Request, Response


@contextmanager
def serving(application, **options):
    """Yields the port."""
    server = make_server("127.0.0.1", 0, application, **options)
    thread = threading.Thread(target=server.serve_forever, args=[0.01], daemon=True)
    thread.start()
    try:
        yield server.port
    finally:
        server.shutdown()
        thread.join()


class Receiver:
    def __init__(self):
        self.requests, self.status, self.body = [], 200, b"thanks"
        self.headers = {"Location": "/elsewhere"}

    def __call__(self, environ, start_response):
        request = Request(environ)
        request.get_data()
        self.requests.append(request)
        return Response(self.body, self.status, self.headers)(environ, start_response)


@contextmanager
def dawdling(opening=b""):
    """Yields its port and its callers. After any opening it sends a byte now and then; with none, nothing."""

    def answer():
        with suppress(OSError):
            while True:
                callers.append(listener.accept()[0])
                with suppress(OSError):
                    callers[-1].sendall(opening)
                    while opening:
                        callers[-1].sendall(b"x")
                        time.sleep(0.02)

    callers = []
    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=answer, daemon=True).start()
        try:
            yield listener.getsockname()[1], callers
        finally:
            listener.shutdown(socket.SHUT_RDWR)
            for caller in callers:
                caller.close()


class Mailbox:
    """`refusals` maps an address to the reply that it gets."""

    def __init__(self):
        self.messages, self.refusals = [], {}

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        if address not in self.refusals:
            envelope.rcpt_tos.append(address)
        return self.refusals.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        message = email.message_from_bytes(envelope.content, policy=email.policy.default)
        message.recipients = envelope.rcpt_tos
        self.messages.append(message)
        return "250 OK"

    @property
    def recipients(self):
        return sorted(address for message in self.messages for address in message.recipients)


class _OnAnyPort(Controller):
    def _trigger_server(self):
        self.port = self.server.sockets[0].getsockname()[1]
        super()._trigger_server()


@contextmanager
def mail_server(**options):
    mailbox = Mailbox()
    server = _OnAnyPort(mailbox, "127.0.0.1", 0, server_hostname="mail.test", ready_timeout=30, **options)
    server.start()
    mailbox.port = server.port
    try:
        yield mailbox
    finally:
        server.stop()
