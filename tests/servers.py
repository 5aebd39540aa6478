"""The system's PostgreSQL, PgBouncer and Redis, each started on its own folder and stopped afterwards."""

import itertools
import os
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg
import redis
from psycopg.conninfo import conninfo_to_dict

from tests.processes import eventually


class NotInstalled(Exception):
    pass


class PostgreSQL:
    """It listens only on a socket in its folder, which no other user can enter."""

    def __init__(self, standby_of=None):
        self._primary = standby_of
        # Debian keeps the server's programs off the search path.
        debian = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
        self._programs = _find("initdb", "PostgreSQL", also_in=debian).resolve().parent
        self._names = (f"exchange_{number}" for number in itertools.count())

    def __enter__(self):
        self._folder = _private_folder()
        if self._primary:
            copying = ("--write-recovery-conf", "--checkpoint=fast", "--no-sync")
            setup = self._launch("pg_basebackup", "--dbname", self._primary.url(), *copying)
        else:
            setup = self._launch(
                "initdb", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-sync"
            )
        assert setup.wait() == 0, self._log.read_text()
        self.start()
        return self

    def __exit__(self, *_):
        self.crash()
        shutil.rmtree(self._folder)

    def start(self):
        self._process = self._launch("postgres", "-h", "", "-p", "5432", "-k", self._folder)
        _wait_for(self._process, self._log, lambda: self.execute("SELECT 1"), psycopg.OperationalError)

    def crash(self):
        """Stop it with no checkpoint, as a power cut would."""
        self._process.send_signal(signal.SIGQUIT)
        self._process.wait()

    @contextmanager
    def frozen(self):
        """Suspend it and every session. Its sockets stay open, as those of a server with a stuck disk do."""
        with psycopg.connect(self.url()) as connection:
            others = connection.execute("SELECT pid FROM pg_stat_activity WHERE pid != pg_backend_pid()")
            processes = [self._process.pid, *(pid for (pid,) in others)]
        _signal_each(processes, signal.SIGSTOP)
        try:
            yield
        finally:
            _signal_each(processes, signal.SIGCONT)

    def url(self, database="postgres"):
        return f"postgresql://postgres@/{database}?host={self._folder}&port=5432"

    def create_database(self):
        name = next(self._names)
        self.execute(f"CREATE DATABASE {name}")
        return self.url(name)

    def copy(self, source, target):
        self.execute(f"DROP DATABASE IF EXISTS {target} WITH (FORCE)")
        self.execute(f"CREATE DATABASE {target} TEMPLATE {source}")

    def execute(self, statement, database="postgres"):
        with psycopg.connect(self.url(database), autocommit=True) as connection:
            connection.execute(statement)

    @property
    def _log(self):
        return self._folder / "server.log"

    def _launch(self, program, *arguments):
        command = [self._programs / program, "-D", self._folder / "data", *arguments]
        return _launch(command, self._log, user=_owner())


class PgBouncer:
    """In transaction mode. It wipes each session after each transaction, so nothing can lean on one."""

    def __init__(self, server):
        self._program, self._server = _find("pgbouncer", "PgBouncer", also_in=["/usr/sbin"]), server

    def __enter__(self):
        self._folder = _private_folder()
        settings, log = self._folder / "pgbouncer.ini", self._folder / "pgbouncer.log"
        settings.write_text(
            f"[databases]\n* = host={self._server._folder} port=5432 user=postgres\n"
            f"[pgbouncer]\nunix_socket_dir = {self._folder}\nlisten_port = 6432\nauth_type = any\n"
            "pool_mode = transaction\nserver_reset_query_always = 1\n"
        )
        self._process = _launch([self._program, settings], log, user=_owner())
        _wait_for(self._process, log, lambda: psycopg.connect(self.url()).close(), psycopg.OperationalError)
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait()
        shutil.rmtree(self._folder)

    def url(self, database="postgres"):
        return f"postgresql://postgres@/{database}?host={self._folder}&port=6432"

    def create_database(self):
        return self.url(conninfo_to_dict(self._server.create_database())["dbname"])


class Redis:
    """It saves nothing, so a restart empties it; its port stays the same."""

    def __init__(self, folder):
        self._program, self._log = _find("redis-server", "Redis"), folder / "redis.log"
        self._port = free_port()
        self.url = f"redis://127.0.0.1:{self._port}/0"

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        command = [self._program, "--bind", "127.0.0.1", "--port", str(self._port), "--save", ""]
        self._process = _launch(command, self._log)
        with redis.Redis.from_url(self.url) as client:
            _wait_for(self._process, self._log, client.ping, redis.ConnectionError)

    def stop(self):
        self._process.terminate()
        self._process.wait()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def _owner():
    return "nobody" if os.geteuid() == 0 else None  # PostgreSQL and PgBouncer refuse to run as root


def _private_folder():
    folder = Path(tempfile.mkdtemp(prefix="exchange-pg-"))
    if _owner():
        shutil.chown(folder, _owner())
    return folder


def _signal_each(processes, number):
    for pid in processes:
        with suppress(ProcessLookupError):
            os.kill(pid, number)


def _find(program, product, also_in=()):
    found = shutil.which(program, path=os.pathsep.join([*os.get_exec_path(), *map(str, also_in)]))
    if not found:
        raise NotInstalled(f"{product} is not installed: {program} was not found")
    return Path(found)


def _launch(command, log, user=None):
    with log.open("a") as output:
        return subprocess.Popen(command, cwd=log.parent, user=user, stdout=output, stderr=output)


def _wait_for(process, log, ask, refusal):
    def answers():
        assert process.poll() is None, log.read_text()
        try:
            ask()
        except refusal:
            return False
        return True

    eventually(answers)
