"""The one way in which the exchange calls an address that a user gave it.

A name is looked up once, and the connection goes to the very address that was checked. Redirects and proxy
variables are ignored, and the whole call has one deadline, however slowly the other side answers.
"""

import socket
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import requests
from requests.adapters import HTTPAdapter

from exchange import __version__
from exchange.core.errors import Invalid
from exchange.core.settings import current_settings
from exchange.notifications import destinations
from exchange.notifications.destinations import Destination, Network, RefusedDestination

SECONDS = 10
LARGEST_REPLY = 1024 * 1024


class Unreachable(Exception):
    """No answer came. The message says why, in words fit for a delivery log."""


class HttpReply(NamedTuple):
    status: int
    body: bytes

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
        return pool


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
            return HttpReply(reply.status_code, _read_at_most(reply, largest))
    finally:
        adapter.close()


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
