"""A table's rows as lines of JSON that either database can take back exactly."""

import base64
import json
from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime
from typing import Any

from sqlalchemy import Connection, MetaData, Table, cast, event, select
from sqlalchemy.types import JSON, Date, DateTime, LargeBinary, Text, UserDefinedType

BATCH_BYTES = 4 * 1024 * 1024

_DECODERS: dict[type, Callable[[str], Any]] = {
    DateTime: datetime.fromisoformat,
    Date: date.fromisoformat,
    LargeBinary: base64.b64decode,
}


class _JsonText(UserDefinedType[str]):
    """JSON left as its text, so that a stored `null` stays distinct from SQL NULL."""

    cache_ok = True

    def column_expression(self, column: Any) -> Any:
        return cast(column, Text)


def stored_tables(connection: Connection) -> list[Table]:
    """Return the tables as the database has them, which may be an older schema than the models'."""
    metadata = MetaData()

    @event.listens_for(metadata, "column_reflect")
    def keep_json_as_text(inspector: object, table: Table, column: dict[str, Any]) -> None:
        if isinstance(column["type"], JSON):
            column["type"] = _JsonText()

    metadata.reflect(connection)
    return [table for name, table in sorted(metadata.tables.items()) if name != "alembic_version"]


def lines_of(table: Table, connection: Connection) -> Iterator[bytes]:
    """Yield a line of column names, and then one for each row."""
    yield _line(table.columns.keys())
    batch = 5 if any(isinstance(column.type, LargeBinary) for column in table.columns) else 1000
    rows = select(table).order_by(*table.primary_key).execution_options(yield_per=batch)
    yield from map(_line, connection.execute(rows))


def insert_lines(table: Table, connection: Connection, lines: Iterator[bytes]) -> int:
    names = json.loads(next(lines))
    decoders = [_decoder(table.columns[name].type) for name in names]
    count = 0
    for batch in _batches(lines):
        rows = [
            {
                name: decode(value) if decode and value is not None else value
                for name, decode, value in zip(names, decoders, json.loads(line), strict=True)
            }
            for line in batch
        ]
        connection.execute(table.insert(), rows)
        count += len(rows)
    return count


def _line(values: Iterable[Any]) -> bytes:
    return json.dumps(list(values), default=_encoded).encode() + b"\n"


def _encoded(value: bytes | date) -> str:
    return value.isoformat() if isinstance(value, date) else base64.b64encode(value).decode()


def _decoder(kind: object) -> Callable[[str], Any] | None:
    return next((decode for known, decode in _DECODERS.items() if isinstance(kind, known)), None)


def _batches(lines: Iterator[bytes]) -> Iterator[list[bytes]]:
    batch, size = [], 0
    for line in lines:
        batch.append(line)
        if (size := size + len(line)) > BATCH_BYTES:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
