"""One exchange in real processes, which the drills share because a server takes seconds to start."""

import signal
import sqlite3
import time
from contextlib import closing, contextmanager, suppress

import psutil
import psycopg
from sqlalchemy import text

from exchange.app import create_app, prepare_database
from exchange.core.database import db
from exchange.core.settings import Settings
from exchange.operations.verify import verify
from tests.builders import World
from tests.clients import Api
from tests.processes import eventually, family, have_ended, printed, signal_all
from tests.servers import free_port


def findings():
    return [finding for found in verify().values() for finding in found]


class Site:
    """`postgresql` is the tests' own server, or None for SQLite."""

    def __init__(self, processes, postgresql):
        self.processes, self.postgresql, self._servers = processes, postgresql, []
        self.app = create_app(
            Settings(processes.folder / "data", postgresql and postgresql.create_database())
        )
        prepare_database(self.app)
        processes.share_database_of(self.app)

    def found_world(self):
        self.world = World()
        sides = ("requester", "provider", "partner")
        self.tokens = {side: Api(getattr(self.world, side)).token for side in sides}
        db.session.commit()

    def servers(self, count):
        """This many running servers, and no more."""
        running = [server for server in self._servers if server.poll() is None]
        for spare in running[count:]:
            spare.terminate()
            spare.wait()
        fresh = [self._start_server() for _ in range(count - len(running))]
        for server in fresh:
            printed(server, "(Serving on)")
        self._servers = running[:count] + fresh
        return self._servers

    def kill_in_mid_write(self, process, when=lambda: True):
        """Freeze it and its workers until they are caught with a write open, and then `kill -9` them."""

        def caught():
            signal_all(members := family(process), signal.SIGSTOP)
            if when() and self._has_a_stuck_write():
                return members
            signal_all(members, signal.SIGCONT)
            return None

        members = eventually(caught)
        signal_all(members, signal.SIGKILL)
        process.wait()
        eventually(lambda: have_ended(members))

    def crash_postgresql(self):
        db.session.remove()  # the drill's own connection, which could not be closed afterwards
        db.engine.dispose()
        self.postgresql.crash()
        time.sleep(0.5)
        self.postgresql.start()

    def full_disk(self, server):
        return _refused_commits() if self.postgresql else _limited_files(server)

    def _start_server(self):
        """Its port is named, because a server with a public address prints that and not its own."""
        port = free_port()
        server = self.processes.start("serve", "--port", port, "--workers", 2)
        server.port = port
        return server

    def _has_a_stuck_write(self):
        if self.postgresql:
            with psycopg.connect(self.postgresql.url(), autocommit=True) as watcher:
                writing = "SELECT pid, state_change FROM pg_stat_activity WHERE backend_xid IS NOT NULL"
                before = set(watcher.execute(writing))
                time.sleep(0.3 * bool(before))
                return bool(before & set(watcher.execute(writing)))
        with closing(sqlite3.connect(db.engine.url.database, timeout=0.3, isolation_level=None)) as rival:
            try:
                rival.execute("BEGIN IMMEDIATE")
            except sqlite3.OperationalError:
                return True
        return False


@contextmanager
def _limited_files(server):
    """SQLite: no process of the server may write a file past a small size, so commits cannot be written."""
    before = family(server)[0].rlimit(psutil.RLIMIT_FSIZE)

    def limit_to(size):
        for member in family(server):
            with suppress(psutil.NoSuchProcess):
                member.rlimit(psutil.RLIMIT_FSIZE, (size, before[1]))

    limit_to(500_000)
    try:
        yield
    finally:
        limit_to(before[0])


@contextmanager
def _refused_commits():
    """PostgreSQL: every commit that holds an event fails with the error of a full disk."""
    _run(
        "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$",
        "CREATE CONSTRAINT TRIGGER no_room AFTER INSERT ON events INITIALLY DEFERRED "
        "FOR EACH ROW EXECUTE FUNCTION no_room()",
    )
    try:
        yield
    finally:
        _run("DROP FUNCTION no_room CASCADE")


def _run(*statements):
    db.session.rollback()
    for statement in statements:
        db.session.execute(text(statement))
    db.session.commit()
