"""Bringing a backup into either kind of database, all or nothing."""

import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from sqlalchemy import Connection, Engine, Table, func, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.schema import AddConstraint, DropConstraint

from exchange.core.errors import Conflict, Invalid
from exchange.core.migrating import changing_schema, check_known, stored_revision, upgrade
from exchange.operations.archive import insert_lines, stored_tables
from exchange.operations.backup import FORMAT, MANIFEST, Manifest

_DAMAGE = (BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, StopIteration, IntegrityError)


def restore(engine: Engine, path: Path, *, replace: bool = False) -> Manifest:
    """Build the schema that the backup had, fill it, and then migrate it like any other database."""
    try:
        with ZipFile(path) as archive, changing_schema(engine) as connection:
            manifest = _manifest(archive)
            _clear(connection, replace)
            upgrade(connection, manifest.schema)
            _fill(connection, archive, manifest)
            upgrade(connection)
    except _DAMAGE as error:
        cause = getattr(error, "orig", error)
        raise Invalid(f"{path} is damaged or is not a backup ({cause}). Nothing was changed.") from None
    return manifest


def _manifest(archive: ZipFile) -> Manifest:
    stated = json.loads(archive.read(MANIFEST))
    if stated["format"] > FORMAT:
        raise Conflict(
            "The backup was written by a newer release. Nothing was changed. Install that release."
        )
    check_known(stated["schema"], "The backup")
    return Manifest(**stated)


def _clear(connection: Connection, replace: bool) -> None:
    tables = {table.name: table for table in stored_tables(connection)}
    if stored_revision(connection) is None:
        if tables:
            raise Conflict("The database holds tables that are not an exchange's. Restore into an empty one.")
    elif not replace and connection.scalar(select(func.count()).select_from(tables["organizations"])):
        raise Conflict("The database already holds an exchange. To throw that away, give --replace.")
    cascade = " CASCADE" if connection.dialect.name == "postgresql" else ""
    for name in (*tables, "alembic_version"):
        quoted = connection.dialect.identifier_preparer.quote(name)
        connection.exec_driver_sql(f"DROP TABLE IF EXISTS {quoted}{cascade}")


def _fill(connection: Connection, archive: ZipFile, manifest: Manifest) -> None:
    tables = stored_tables(connection)
    if unknown := manifest.rows.keys() - {table.name for table in tables}:
        raise ValueError(f"its schema has no table {min(unknown)}")
    with _foreign_keys_deferred(connection, tables):
        for table in tables:
            connection.execute(table.delete())
            with archive.open(f"tables/{table.name}.jsonl") as lines:
                if insert_lines(table, connection, iter(lines)) != manifest.rows[table.name]:
                    raise ValueError(f"rows of {table.name} are missing")


@contextmanager
def _foreign_keys_deferred(connection: Connection, tables: list[Table]) -> Iterator[None]:
    """On PostgreSQL, check references once at the end, and carry on numbering from the last ID."""
    if connection.dialect.name != "postgresql":
        yield
        return
    references = [reference for table in tables for reference in table.foreign_key_constraints]
    for reference in references:
        connection.execute(DropConstraint(reference))
    yield
    for reference in references:
        connection.execute(AddConstraint(reference))
    for table in tables:
        if (column := table.autoincrement_column) is not None:
            sequence = func.pg_get_serial_sequence(table.name, column.name)
            connection.execute(select(func.setval(sequence, func.max(column))))
