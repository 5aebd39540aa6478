"""A fair queue for SQLite's one write lock, across the threads and processes that share a database.

SQLite's own writers sleep and try again, for up to 100 ms at a time. The lock then stands idle while they
sleep, and a newcomer overtakes one who has waited long. Here each is woken as the one before it commits.
The queue only orders the writers: it is still SQLite's lock that keeps them apart.

Python runs one thread at a time, so beside busy readers a writer would hold the lock for longer, while the
writers of every process wait. Readers in its process therefore give way to it, briefly, between statements.
"""

import os
import sqlite3
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias, cast

from sqlalchemy import Connection, Engine, event

try:
    import fcntl
except ImportError:  # Windows, where only the threads of one process queue
    fcntl = None  # type: ignore[assignment]

EndTurn: TypeAlias = Callable[[], None]

# Readers give way only this early in a turn, and for only this long in all in one transaction.
GIVE_WAY_SECONDS = 0.05

_queues: dict[str, "WriteQueue"] = {}
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_queues.clear)


@dataclass
class _Writing:
    thread: int = field(default_factory=threading.get_ident)
    began: float = field(default_factory=time.monotonic)
    ended: threading.Event = field(default_factory=threading.Event)


class WriteQueue:
    """The writers of this process, oldest first. One thread waits for the lock on behalf of each in turn,
    because a wait for a file lock cannot be given a time limit."""

    def __init__(self, database: str) -> None:
        self._database = database
        self._waiting: deque[Future[EndTurn]] = deque()
        self._guard, self._instead_of_files = threading.Lock(), threading.Lock()
        self.writing: _Writing | None = None

    def take_turn(self, seconds: float) -> EndTurn | None:
        """Return the function that ends the turn, or None if the turn did not come in time."""
        with self._guard:
            if not self._waiting:
                with suppress(BlockingIOError):
                    return self._lock(wait=False)
                threading.Thread(target=self._admit_waiting, name="write queue", daemon=True).start()
            self._waiting.append(turn := Future[EndTurn]())
        try:
            return turn.result(seconds)
        except BaseException as interruption:
            if not turn.cancel():
                turn.result()()
            if isinstance(interruption, TimeoutError):
                return None
            raise

    def _admit_waiting(self) -> None:
        has_more = True
        while has_more:
            end_turn = self._lock(wait=True)
            with self._guard:
                while self._waiting:
                    if (turn := self._waiting.popleft()).set_running_or_notify_cancel():
                        turn.set_result(end_turn)
                        break
                else:
                    end_turn()  # all who waited have given up
                has_more = bool(self._waiting)

    def _lock(self, *, wait: bool) -> EndTurn:
        if fcntl and self._database:
            try:
                # Whoever is next holds the first file, so one who writes again at once cannot overtake.
                leave_line = _lock_file(f"{self._database}-next-writer", wait)
                try:
                    return _lock_file(f"{self._database}-writer", wait)
                finally:
                    leave_line()
            except BlockingIOError:
                raise
            except OSError:
                pass  # the folder is read-only, or its file system has no locks
        if not self._instead_of_files.acquire(blocking=wait):
            raise BlockingIOError
        return self._instead_of_files.release


class _QueuedConnection(sqlite3.Connection):
    """Ends its turn as soon as its transaction has ended. SQLAlchemy has no event for after a commit."""

    queue: WriteQueue
    end_turn: EndTurn | None = None
    seconds_given_way = 0.0

    def give_way(self) -> None:
        writing = self.queue.writing
        if writing and writing.thread != threading.get_ident():
            now = time.monotonic()
            writing.ended.wait(max(0, GIVE_WAY_SECONDS - max(now - writing.began, self.seconds_given_way)))
            self.seconds_given_way += time.monotonic() - now

    def commit(self) -> None:
        try:
            super().commit()
        finally:
            if not self.in_transaction:
                self.leave_queue()

    def rollback(self) -> None:
        try:
            super().rollback()
        finally:
            self.leave_queue()

    def close(self) -> None:
        try:
            super().close()
        finally:
            self.leave_queue()

    def leave_queue(self) -> None:
        end_turn, self.end_turn = self.end_turn, None
        self.seconds_given_way = 0
        if end_turn:
            writing, self.queue.writing = self.queue.writing, None
            end_turn()
            if writing:
                writing.ended.set()

    __del__ = leave_queue


def queue_writers(engine: Engine) -> None:
    """Make an engine's connections ready for `in_turn`."""

    @event.listens_for(engine, "do_connect")
    def connect(_dialect: Any, _record: Any, arguments: list[Any], options: dict[str, Any]) -> Any:
        connection = sqlite3.connect(*arguments, **options, factory=_QueuedConnection)
        file = Path(arguments[0])
        database = str(file.resolve()) if file.is_file() else ""
        connection.queue = _queues.setdefault(database, WriteQueue(database))
        return connection

    @event.listens_for(engine, "do_execute")
    def before_statement(cursor: sqlite3.Cursor, *_: Any) -> None:
        cast(_QueuedConnection, cursor.connection).give_way()


@contextmanager
def in_turn(connection: Connection, seconds: int) -> Iterator[None]:
    """Wait for a turn, in which the block begins a transaction. The two wait about `seconds` in all."""
    sqlite = connection.connection.dbapi_connection
    assert isinstance(sqlite, _QueuedConnection)
    started = time.monotonic()
    sqlite.end_turn = sqlite.end_turn or sqlite.queue.take_turn(seconds)
    waited = time.monotonic() - started
    # A program that does not queue may hold the lock. With no time left, SQLite tries once and refuses.
    if is_late := waited > seconds / 30:
        sqlite.execute(f"PRAGMA busy_timeout={max(0, round(1000 * (seconds - waited)))}")
    try:
        yield
    except BaseException:
        sqlite.leave_queue()
        raise
    else:
        if sqlite.end_turn:
            sqlite.queue.writing = _Writing()
    finally:
        if is_late:
            with suppress(sqlite3.ProgrammingError):  # an interruption closes the connection
                sqlite.execute(f"PRAGMA busy_timeout={1000 * seconds}")


def _lock_file(path: str, wait: bool) -> EndTurn:
    """The system frees the lock if this process dies. Reading is enough, so any user may own the file."""
    file = os.open(path, os.O_RDONLY | os.O_CREAT, 0o644)
    try:
        fcntl.flock(file, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BaseException:
        os.close(file)
        raise
    return lambda: os.close(file)
