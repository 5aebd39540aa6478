"""How connections to SQLite and PostgreSQL are made and begun."""

import sqlite3
from typing import Any

from sqlalchemy import Connection, Engine, NullPool, event, make_url

from exchange.core.errors import Invalid
from exchange.core.settings import Settings
from exchange.core.write_queue import in_turn, queue_writers

SQLITE_WAIT_SECONDS = 30
OLDEST_SQLITE = (3, 35)  # the first with RETURNING
TIMEOUT_SECONDS = 5
# One for each thread of a process: those that serve requests, and those that run jobs.
CONNECTIONS = 24
# The features have more distinct queries than the 500 that SQLAlchemy would keep compiled.
COMPILED_QUERIES = 2_000
# The common pages and steps use more than the 128 that each SQLite connection would keep prepared.
PREPARED_STATEMENTS = 400
# With SQLite's usual 2 MB, changing a large inventory writes the same pages of its indexes again and again.
BULK_CACHE_MEGABYTES = 96


def engine_options(settings: Settings, *, pooled: bool = True) -> dict[str, Any]:
    """Return the arguments of `create_engine`, or refuse a SQLite that is too old."""
    options: dict[str, Any] = {"hide_parameters": True, "query_cache_size": COMPILED_QUERIES}
    if make_url(settings.sqlalchemy_url()).get_backend_name() == "sqlite":
        _require_recent_sqlite()
        options["connect_args"] = {"cached_statements": PREPARED_STATEMENTS}
        pool = {"pool_size": CONNECTIONS, "max_overflow": -1}
    else:
        most = settings.number("DATABASE_CONNECTIONS", CONNECTIONS)
        # Half are closed after a rush, because all processes share the server's `max_connections`.
        pool = {
            "pool_size": most - most // 2,
            "max_overflow": most // 2,
            "pool_timeout": _timeout_seconds(settings),
        }
    # The connection that was used last is used next, because its caches are warm.
    return options | ({**pool, "pool_use_lifo": True} if pooled else {"poolclass": NullPool})


def prepare_engine(engine: Engine, settings: Settings) -> None:
    if engine.dialect.name == "sqlite":
        event.listen(engine, "connect", _configure_sqlite)
        event.listen(engine, "begin", _begin_sqlite)
        queue_writers(engine)
    elif engine.dialect.driver == "psycopg":
        from exchange.core.postgresql import watch_connections

        watch_connections(engine, _timeout_seconds(settings))


def prepare_for_bulk_writes(engine: Engine) -> None:
    """Give SQLite a large cache. Use it only in a process that soon ends, and so gives the memory back."""
    if engine.dialect.name == "sqlite":
        pragma = f"PRAGMA cache_size=-{1024 * BULK_CACHE_MEGABYTES}"
        event.listen(engine, "checkout", lambda connection, *_: connection.execute(pragma))


def is_read_only(connection: Connection) -> bool:
    """Return whether this is a PostgreSQL standby, or a database that was made read-only."""
    if connection.dialect.name != "postgresql":
        return False
    return connection.exec_driver_sql("SHOW transaction_read_only").scalar_one() == "on"


def _timeout_seconds(settings: Settings) -> int:
    return settings.number("DATABASE_TIMEOUT_SECONDS", TIMEOUT_SECONDS)


def _require_recent_sqlite() -> None:
    if sqlite3.sqlite_version_info < OLDEST_SQLITE:
        found, needed = (".".join(map(str, one)) for one in (sqlite3.sqlite_version_info, OLDEST_SQLITE))
        raise Invalid(
            f"This Python has SQLite {found}, and the exchange needs {needed} or later. "
            "Use a Python with a newer SQLite, or set EXCHANGE_DATABASE_URL to use PostgreSQL."
        )


def _configure_sqlite(connection: sqlite3.Connection, _: object) -> None:
    connection.isolation_level = None
    for pragma in (
        f"busy_timeout={SQLITE_WAIT_SECONDS * 1000}",
        "journal_mode=WAL",
        "synchronous=FULL",
        "foreign_keys=ON",
        f"journal_size_limit={2**26}",  # or the log would stay as large as the largest import
    ):
        connection.execute(f"PRAGMA {pragma}")
    # SQLite's own lower() knows only ASCII, so a search for "doña" would miss "DOÑA".
    connection.create_function("lower", 1, lambda text: text and str(text).lower(), deterministic=True)


def _begin_sqlite(connection: Connection) -> None:
    """Begin a transaction. A writer takes the write lock first, so what it reads cannot change."""
    if connection.get_execution_options().get("writes"):
        with in_turn(connection, SQLITE_WAIT_SECONDS):
            connection.exec_driver_sql("BEGIN IMMEDIATE")
    else:
        connection.exec_driver_sql("BEGIN")
