"""Connections to PostgreSQL that give up on a silent server, but wait for slow work as long as it takes.

A frozen server enforces no `statement_timeout`, and its kernel still answers TCP, so only the client can
notice. When an answer is slow to come, a second connection asks whether the server answers at all.
"""

import threading
from selectors import EVENT_READ, DefaultSelector
from time import monotonic
from typing import Any, TypeVar

import psycopg
from psycopg.abc import PQGen
from psycopg.errors import ConnectionTimeout, ReadOnlySqlTransaction, TransactionResolutionUnknown
from sqlalchemy import Engine, event
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.exc import DisconnectionError

Answer = TypeVar("Answer")

# After this long with no word from the server, a connection is no longer assumed to work.
QUIET_SECONDS = 2

_SILENT = "The database server does not answer."
_KEEPALIVES = {"keepalives_idle": 10, "keepalives_interval": 5, "keepalives_count": 4}


def watch_connections(engine: Engine, timeout_seconds: int) -> None:
    _, parameters = engine.dialect.create_connect_args(engine.url)
    server = _Server(dict(parameters), timeout_seconds)
    event.listen(engine, "do_connect", lambda *_: server.connect())
    event.listen(engine, "checkout", _replace_if_dead)
    event.listen(engine, "handle_error", _reconnect_if_read_only)


class _Connection(psycopg.Connection[Any]):
    server: "_Server"
    heard_at = 0.0
    _ping_seconds: int | None = None

    def wait(self, gen: PQGen[Answer], *arguments: Any, **options: Any) -> Answer:
        """psycopg sends every exchange with the server through this method."""
        try:
            return super().wait(self._watched(gen), *arguments, **options)
        except ConnectionTimeout:
            self.close()
            raise

    def ping(self, seconds: int) -> None:
        """Run a statement that is never slow, so a late answer needs no second opinion."""
        self.autocommit, self._ping_seconds = True, seconds
        self.execute("SELECT 1")
        self.autocommit, self._ping_seconds = False, None

    def commit(self) -> None:
        try:
            super().commit()
        except psycopg.OperationalError as error:
            if self.closed:
                raise TransactionResolutionUnknown(f"A commit was not confirmed. {error}") from error
            raise

    def rollback(self) -> None:
        """The server undoes the transaction of a lost connection, so losing it here is no failure."""
        try:
            super().rollback()
        except psycopg.OperationalError:
            if not self.closed:
                raise

    def has_unread_message(self) -> bool:
        with DefaultSelector() as selector:
            selector.register(self.fileno(), EVENT_READ)
            return bool(selector.select(0))

    def _watched(self, steps: PQGen[Answer]) -> PQGen[Answer]:
        """Pass on psycopg's steps. It resumes them ten times a second, whether or not the socket is ready."""
        try:
            wanted = next(steps)
            self.heard_at = monotonic()
            while True:
                if ready := (yield wanted):
                    self.heard_at = monotonic()
                elif monotonic() - self.heard_at > (self._ping_seconds or QUIET_SECONDS):
                    if self._ping_seconds or not self.server.answers_beside(self):
                        raise ConnectionTimeout(_SILENT)
                    self.heard_at = monotonic()
                wanted = steps.send(ready)
        except StopIteration as finished:
            return finished.value


class _Server:
    """Opens an engine's connections, and remembers whether the server answered."""

    def __init__(self, parameters: dict[str, Any], timeout_seconds: int) -> None:
        self._parameters = {"connect_timeout": timeout_seconds, **_KEEPALIVES, **parameters}
        self._timeout_seconds = timeout_seconds
        self._is_silent = False
        self._retrying, self._probing = threading.Lock(), threading.Lock()
        self._probes: dict[tuple[str, str, int], tuple[float, bool]] = {}

    def connect(self) -> _Connection:
        """While the server is silent, one thread tries it and the others are refused, so they stay free."""
        if not self._is_silent:
            return self._open()
        if not self._retrying.acquire(blocking=False):
            raise ConnectionTimeout(_SILENT)
        try:
            return self._open()
        finally:
            self._retrying.release()

    def answers_beside(self, waiting: _Connection) -> bool:
        """Return whether a waiting connection's server answers another. Threads share a recent result."""
        address = (waiting.info.host, waiting.info.hostaddr, waiting.info.port)
        with self._probing:
            probed_at, answered = self._probes.get(address, (0.0, True))
            if probed_at <= waiting.heard_at:
                answered = self._probe(*address)
                self._probes[address] = (monotonic(), answered)
            return answered

    def _probe(self, host: str, hostaddr: str, port: int) -> bool:
        try:
            self._open(host=host, hostaddr=hostaddr or None, port=port).close()
        except psycopg.OperationalError as error:
            return not isinstance(error, ConnectionTimeout)  # "too many clients" is an answer
        return True

    def _open(self, **address: Any) -> _Connection:
        # PgBouncer gives each transaction another session, which lacks the statements prepared in the last.
        try:
            connection = _Connection.connect(**self._parameters | address, prepare_threshold=None)
            connection.server = self
            connection.ping(self._timeout_seconds)  # PgBouncer accepts a client even if PostgreSQL is frozen
        except psycopg.OperationalError as error:
            self._is_silent = isinstance(error, ConnectionTimeout)
            raise
        self._is_silent = False
        return connection


def _replace_if_dead(connection: _Connection, *_: object) -> None:
    """A server that ends a connection says so, so one in constant use needs no round trip to check it."""
    try:
        if connection.has_unread_message() or monotonic() - connection.heard_at > QUIET_SECONDS:
            connection.ping(QUIET_SECONDS)
    except psycopg.OperationalError as error:
        raise DisconnectionError(str(error)) from error


def _reconnect_if_read_only(context: ExceptionContext) -> None:
    """After a failover the same address may lead to the new primary, but only for a new connection."""
    if isinstance(context.original_exception, ReadOnlySqlTransaction):
        context.is_disconnect = True
