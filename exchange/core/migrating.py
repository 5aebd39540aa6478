"""Bringing a database up to the schema that this code expects.

Alembic is slow to import, so it is loaded only when the database is not up to date.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import Connection, Engine, func, inspect, select, text

from exchange.core.engines import is_read_only
from exchange.core.errors import Conflict, Invalid

if TYPE_CHECKING:
    from alembic.config import Config

MIGRATIONS = str(files("migrations"))
_POSTGRESQL_LOCK = 0x4D41_4558


def alembic_config() -> "Config":
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", MIGRATIONS.replace("%", "%%"))
    return config


def known_revisions() -> list[str]:
    """Return the schema revisions of this release, newest first."""
    from alembic.script import ScriptDirectory

    return [script.revision for script in ScriptDirectory.from_config(alembic_config()).walk_revisions()]


def newest_revision() -> str:
    """Read from the names of the migrations' files, each of which starts with its revision."""
    return max(path.stem for path in Path(MIGRATIONS).glob("versions/*.py")).partition("_")[0]


def stored_revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    return connection.scalar(text("SELECT version_num FROM alembic_version"))


def require_exchange(connection: Connection) -> str:
    """Return the stored schema revision, or refuse if the database holds no exchange."""
    if (revision := stored_revision(connection)) is None:
        raise Invalid("There is no exchange here. Check EXCHANGE_DATA_DIR and EXCHANGE_DATABASE_URL.")
    return revision


def migrate(engine: Engine) -> None:
    """Apply pending migrations, all or none. A SQLite file is copied first."""
    with changing_schema(engine) as connection:
        stored = stored_revision(connection)
        if stored == newest_revision():
            return
        if stored is not None:
            check_known(stored, "The database")
            if engine.dialect.name == "sqlite":
                _copy_sqlite(str(engine.url.database), f"{engine.url.database}.schema-{stored}")
        upgrade(connection)


def upgrade(connection: Connection, revision: str = "head") -> None:
    from alembic import command

    config = alembic_config()
    config.attributes["connection"] = connection
    command.upgrade(config, revision)


def check_known(revision: str, subject: str) -> None:
    if revision not in (known := known_revisions()):
        raise Conflict(
            f"{subject} was written by a newer release: its schema is {revision}, and this release knows "
            f"up to {known[0]}. Nothing was changed. Install the newer release."
        )


def lock_schema(connection: Connection) -> None:
    """Make processes that start together wait for each other, until this transaction ends."""
    if connection.dialect.name == "postgresql":
        connection.execute(select(func.pg_advisory_xact_lock(_POSTGRESQL_LOCK)))


@contextmanager
def changing_schema(engine: Engine) -> Iterator[Connection]:
    """Open a transaction for migrations. SQLite rebuilds tables, so foreign keys are checked last."""
    with engine.connect().execution_options(writes=True) as connection:
        is_sqlite = engine.dialect.name == "sqlite"
        if is_sqlite:
            connection.detach()  # so that no later user gets it with its checks off
            connection.connection.cursor().execute("PRAGMA foreign_keys=OFF")
        with connection.begin():
            if is_read_only(connection):
                raise Conflict(
                    "The database is read-only, as a standby is. "
                    "Set EXCHANGE_DATABASE_URL to the primary, or promote the standby."
                )
            lock_schema(connection)
            changes = _changes(connection) if is_sqlite else 0
            yield connection
            if is_sqlite and _changes(connection) != changes:
                _check_references(connection)


def _changes(connection: Connection) -> int:
    return connection.exec_driver_sql("SELECT total_changes()").scalar_one()


def _check_references(connection: Connection) -> None:
    if broken := connection.exec_driver_sql("PRAGMA foreign_key_check").first():
        raise Conflict(
            f"Row {broken[1]} of {broken[0]} refers to {broken[2]} that is missing. Nothing was changed."
        )


def _copy_sqlite(source: str, target: str) -> None:
    with closing(sqlite3.connect(source)) as original, closing(sqlite3.connect(target)) as copy:
        original.backup(copy)
