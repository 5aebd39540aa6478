"""Copying a whole exchange to one file, while it serves."""

import json
import os
import tempfile
import zipfile
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import IO

from sqlalchemy import Connection, Engine

from exchange.core import clock
from exchange.core.errors import Conflict
from exchange.core.migrating import require_exchange
from exchange.operations.archive import lines_of, stored_tables

FORMAT = 1
MANIFEST = "exchange-backup.json"


@dataclass(frozen=True)
class Manifest:
    """`secret` is the exchange's generated secret; one that the operator configured is never written."""

    format: int
    schema: str
    made_at: str
    rows: dict[str, int]
    secret: str | None


def back_up(engine: Engine, path: Path, secret: str | None) -> Manifest:
    """Write a consistent snapshot. The file appears only once it is whole, and only its owner may read it."""
    if path.exists() and path.stat().st_size and not _is_backup(path):
        raise Conflict(f"{path} exists and is not a backup, so it was left alone.")
    handle, draft = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
    try:
        with os.fdopen(handle, "wb") as file, _snapshot(engine) as connection:
            manifest = _write(file, connection, secret)
            file.flush()
            os.fsync(file)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)
    return manifest


def _snapshot(engine: Engine) -> Connection:
    options = {"isolation_level": "REPEATABLE READ"} if engine.dialect.name == "postgresql" else {}
    return engine.execution_options(**options).connect()


def _write(file: IO[bytes], connection: Connection, secret: str | None) -> Manifest:
    schema = require_exchange(connection)
    manifest = Manifest(FORMAT, schema, clock.now().isoformat(timespec="seconds"), {}, secret)
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for table in stored_tables(connection):
            with archive.open(f"tables/{table.name}.jsonl", "w", force_zip64=True) as member:
                for number, line in enumerate(lines_of(table, connection)):
                    member.write(line)
                    manifest.rows[table.name] = number
        archive.writestr(MANIFEST, json.dumps(asdict(manifest), indent=1))
    return manifest


def _is_backup(path: Path) -> bool:
    return zipfile.is_zipfile(path) and zipfile.Path(path, MANIFEST).exists()
