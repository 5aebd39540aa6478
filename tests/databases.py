"""Real databases for tests, put back to a known state before each."""

import shutil
import sqlite3
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

from sqlalchemy import event

from exchange.core.database import db


class Templates:
    """Data folders that take long to build. Each is built once, and copied for whoever needs it."""

    def __init__(self, root):
        self._root = root

    def copy(self, name, target, build):
        """`build` fills the folder that it is given, and returns the application that it used."""
        template = self._root / f"template-{name}"
        with _file_lock(template.with_suffix(".lock")):
            if not template.exists():
                draft = Path(tempfile.mkdtemp(dir=self._root))
                with build(draft).app_context():
                    db.engine.dispose()
                draft.rename(template)
        return shutil.copytree(template, target, dirs_exist_ok=True)


class Resettable:
    """An application whose database can be put back to how it was when this was made, or saved."""

    def __init__(self, app, server=None):
        self.app, self._copy = app, server.copy if server else _copy_sqlite
        with app.app_context():
            self._engine = db.engine
        self._name = self._engine.url.database
        if not server:
            event.listen(self._engine, "connect", _skip_fsync)
        self.save("start")

    def save(self, label):
        self._engine.dispose()
        self._copy(self._name, f"{self._name}_{label}")

    @contextmanager
    def reset(self, label="start"):
        self._engine.dispose()
        self._copy(f"{self._name}_{label}", self._name)
        with self.app.app_context():
            yield self.app


@contextmanager
def _file_lock(path):
    """SQLite's lock works on every system, and ends with the process that holds it."""
    with closing(sqlite3.connect(path, timeout=600, isolation_level=None)) as connection:
        connection.execute("BEGIN EXCLUSIVE")
        yield


def _skip_fsync(connection, _):
    """Only a power cut could tell. The servers that the drills kill keep the product's own setting."""
    connection.execute("PRAGMA synchronous=OFF")


def _copy_sqlite(source, target):
    for suffix in ("", "-wal", "-shm"):
        Path(target + suffix).unlink(missing_ok=True)
    shutil.copy(source, target)
