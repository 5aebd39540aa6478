"""A small SQLite file in the data folder, in which a machine's processes count attempts and requests.

It is apart from the exchange's database, so counting never waits for a writer and works whatever that
database is. It holds nothing that must be kept, and may be deleted while no server runs.
"""

import logging
import os
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

log = logging.getLogger(__name__)

FILE_NAME = "counts.sqlite3"
WAIT_SECONDS = 1
# After a failure the file is left alone for this long, so that not every request waits for it.
REST_SECONDS = 5

_SET_UP = """
PRAGMA journal_mode=WAL;
PRAGMA synchronous=NORMAL;
CREATE TABLE IF NOT EXISTS attempts (key TEXT PRIMARY KEY, count INTEGER, ends_at REAL) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS requests (
    method TEXT, route TEXT, status TEXT, bucket REAL, count INTEGER, seconds REAL, first_at REAL,
    PRIMARY KEY (method, route, status, bucket)
) WITHOUT ROWID;
"""


class CountsUnavailable(Exception):
    """The file cannot be used just now, perhaps because the disk is full."""


class CountsFile:
    """Change it with single statements that return no rows: Python cannot pause one of those half way."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._connections: dict[int, sqlite3.Connection] = {}  # by process, since none may cross a fork
        self._lock = threading.Lock()
        self._rests_until = 0.0

    @contextmanager
    def opened(self) -> Iterator[sqlite3.Connection]:
        with self._lock:
            if time.monotonic() < self._rests_until:
                raise CountsUnavailable
            try:
                yield self._connections.get(os.getpid()) or self._connect()
            except (sqlite3.Error, OSError) as error:
                self._rests_until = time.monotonic() + REST_SECONDS
                log.warning("%s cannot be used, so this process counts alone: %s", FILE_NAME, error)
                raise CountsUnavailable from error

    @contextmanager
    def kept_for_workers(self) -> Iterator[None]:
        """Make the file before workers race to. If the data folder cannot hold it, use a temporary one."""
        try:
            self._connect_afresh().close()
        except (sqlite3.Error, OSError) as error:
            log.warning("%s cannot be used, so a temporary one is: %s", self._folder / FILE_NAME, error)
        else:
            yield
            return
        with TemporaryDirectory(prefix="exchange-counts-") as folder:
            self._folder = Path(folder)
            with suppress(sqlite3.Error):
                self._connect_afresh().close()
            yield

    def _connect(self) -> sqlite3.Connection:
        return self._connections.setdefault(os.getpid(), self._connect_afresh())

    def _connect_afresh(self) -> sqlite3.Connection:
        self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        connection = sqlite3.connect(
            self._folder / FILE_NAME, WAIT_SECONDS, isolation_level=None, check_same_thread=False
        )
        try:
            connection.executescript(_SET_UP)
        except sqlite3.Error:
            connection.close()
            raise
        return connection
