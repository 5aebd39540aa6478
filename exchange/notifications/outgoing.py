"""The one way in which the exchange calls an address that a user gave it.

A name is looked up once, and the connection goes to the very address that was checked. Redirects and proxy
variables are ignored, and the whole call has one deadline, however slowly the other side answers.
"""

import logging
import os
import random
import socket
import ssl
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, timedelta
from email.utils import parsedate_to_datetime
from functools import cache
from typing import Any, NamedTuple

import requests
import requests.certs
from requests.adapters import HTTPAdapter

from exchange import __version__
from exchange.core import clock
from exchange.core.errors import Invalid
from exchange.core.settings import current_settings
from exchange.notifications import destinations
from exchange.notifications.destinations import Destination, Network, RefusedDestination

log = logging.getLogger(__name__)

SECONDS = 10
LONGEST_WAIT = timedelta(hours=24)
LARGEST_REPLY = 1024 * 1024


class Unreachable(Exception):
    """No answer came. The message says why, in words fit for a delivery log."""


class HttpReply(NamedTuple):
    """`retry_after` is how long the other side asked to be left alone, at most `LONGEST_WAIT`."""

    status: int
    body: bytes
    retry_after: timedelta = timedelta()

    @property
    def ok(self) -> bool:
        return 200 <= self.status < 300


def check_url(url: str, *, field: str = "url") -> None:
    """Refuse a URL that is plainly forbidden, when it is entered. Host names are checked at each call."""
    try:
        host = destinations.destination_of(url).host
        destinations.check_addresses(destinations.literal_addresses(host), allowed_networks())
    except RefusedDestination as refusal:
        raise Invalid(str(refusal), field=field) from None


def post(
    url: str,
    body: bytes,
    headers: Mapping[str, str],
    *,
    seconds: float = SECONDS,
    largest: int = LARGEST_REPLY,
) -> HttpReply:
    """Send a body, outside any transaction. The answer is cut off at `largest` bytes."""
    late = threading.Event()
    try:
        connection = _connect(destinations.destination_of(url), seconds)
        with connection, _deadline(connection, seconds, late):
            reply = _request(connection, url, body, headers, seconds, largest)
    except RefusedDestination as refusal:
        raise Unreachable(str(refusal)) from None
    except OSError as error:
        raise Unreachable(_reason(TimeoutError() if late.is_set() else error, seconds)) from None
    if late.is_set():
        raise Unreachable(_reason(TimeoutError(), seconds))
    return reply


def allowed_networks() -> list[Network]:
    return destinations.parse_networks(current_settings().options.get("ALLOWED_NETWORKS", ""))


def with_jitter(wait: timedelta) -> timedelta:
    """Lengthen a wait by up to a tenth, so that calls which failed together are not all repeated together."""
    return wait * random.uniform(1, 1.1)


def look_up(destination: Destination) -> list[str]:
    return [str(found[4][0]) for found in socket.getaddrinfo(*destination, type=socket.SOCK_STREAM)]


class _PinnedAdapter(HTTPAdapter):
    """Sends over a connection that is already open. TLS still checks the certificate against the name."""

    def __init__(self, connection: socket.socket) -> None:
        super().__init__()
        self._connection = connection

    def get_connection_with_tls_context(self, *args: Any, **kwargs: Any) -> Any:
        pool: Any = super().get_connection_with_tls_context(*args, **kwargs)
        pool.ConnectionCls = type("Pinned", (pool.ConnectionCls,), {"_new_conn": self._connection.dup})
        if pool.scheme == "https":
            pool.conn_kw["ssl_context"] = _trusting(
                os.getenv("SSL_CERT_FILE", ""), os.getenv("SSL_CERT_DIR", "")
            )
        return pool

    def cert_verify(self, *args: Any, **kwargs: Any) -> None:
        """Load nothing more: the context above checks the certificate, and has its authorities already."""


@cache
def _trusting(file: str, folders: str) -> ssl.SSLContext:
    """Return a context that trusts the public authorities, and those that the operator names as well."""
    context = ssl.create_default_context(cafile=requests.certs.where())
    if file:
        try:
            context.load_verify_locations(cafile=file)
        except OSError as error:
            log.error("SSL_CERT_FILE is ignored, because %s cannot be read as certificates: %s", file, error)
    for folder in filter(None, folders.split(os.pathsep)):
        context.load_verify_locations(capath=folder)
    return context


def _connect(destination: Destination, seconds: float) -> socket.socket:
    addresses = look_up(destination)
    destinations.check_addresses(addresses, allowed_networks())
    *first, last = addresses[:3]
    for address in first:
        with suppress(OSError):
            return socket.create_connection((address, destination.port), seconds / 3)
    return socket.create_connection((last, destination.port), seconds)


def _request(
    connection: socket.socket, url: str, body: bytes, headers: Mapping[str, str], seconds: float, largest: int
) -> HttpReply:
    connection.settimeout(seconds)
    own = {"User-Agent": f"mutual-aid-exchange/{__version__}", "Accept-Encoding": "identity"}
    request = requests.Request("POST", url, {**own, **headers}, data=body).prepare()
    adapter = _PinnedAdapter(connection)
    try:
        with adapter.send(request, stream=True, timeout=seconds) as reply:
            wait = _wait_asked(reply.headers.get("Retry-After", "").strip())
            return HttpReply(reply.status_code, _read_at_most(reply, largest), wait)
    finally:
        adapter.close()


def _wait_asked(header: str) -> timedelta:
    """Read `Retry-After`, which holds seconds or a date. Anything else asks for no wait."""
    try:
        if header.isascii() and header.isdigit():
            seconds = float(header)
        else:
            until = parsedate_to_datetime(header)
            seconds = (until.replace(tzinfo=until.tzinfo or UTC) - clock.now()).total_seconds()
    except (ValueError, OverflowError):
        return timedelta()
    return timedelta(seconds=min(max(seconds, 0), LONGEST_WAIT.total_seconds()))


def _read_at_most(reply: requests.Response, largest: int) -> bytes:
    content = bytearray()
    for chunk in reply.iter_content(64 * 1024):
        content += chunk
        if len(content) >= largest:
            break
    return bytes(content[:largest])


@contextmanager
def _deadline(connection: socket.socket, seconds: float, late: threading.Event) -> Iterator[None]:
    def hang_up() -> None:
        late.set()
        with suppress(OSError):
            connection.shutdown(socket.SHUT_RDWR)

    timer = threading.Timer(seconds, hang_up)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


def _reason(error: OSError, seconds: float) -> str:
    reasons: dict[Any, str] = {
        (TimeoutError, requests.Timeout): f"There was no answer within {seconds:g} seconds.",
        socket.gaierror: "The host's name could not be found.",
        requests.exceptions.SSLError: "The host's TLS certificate could not be trusted.",
        ConnectionRefusedError: "The host refused the connection.",
    }
    return next((text for kind, text in reasons.items() if isinstance(error, kind)), "The connection failed.")
