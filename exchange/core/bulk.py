"""Writing many rows at once. They are converted beforehand, so that little is left to do under a lock.

Few statements carry them all. With one for each row, SQLite's driver would queue behind the process's other
threads after every row.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import Any

from sqlalchemy import JSON, Column, Connection, LargeBinary, func, select
from sqlalchemy.exc import DBAPIError

from exchange.core.database import db

# SQLite keeps each statement prepared afterwards, so large ones are used only where they save real time.
_VALUES_IN_A_STATEMENT, _VALUES_IN_A_LARGE_STATEMENT, _MANY_ROWS = 1000, 10_000, 25_000
_ROWS_IN_A_COPY = 20_000
_ROWS_THAT_OUTDATE_PLANS = 1000


@dataclass(frozen=True)
class Rows:
    """Rows for one table, kept as a list for each column. `shared` has the values that are alike in all."""

    table: Any
    columns: Mapping[str, Sequence[Any]]
    shared: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, table: Any, columns: Mapping[str, Sequence[Any]], **shared: Any) -> "Rows":
        """Convert the values as their columns' types would. `table` is a table or a model."""
        table = getattr(table, "__table__", table)
        return cls(
            table,
            {name: _converted(table.c[name], values) for name, values in columns.items()},
            {name: _converted(table.c[name], [value])[0] for name, value in shared.items()},
        )

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def with_ids(self, **ids: Sequence[int | None]) -> "Rows":
        """Return the rows with these columns of IDs, which may be known only once the lock is held."""
        return replace(self, columns={**self.columns, **ids})

    def insert(self) -> None:
        """Insert the rows. A column that is not given gets its default."""
        if not self:
            return
        blank = [one for one in self.table.c if one.default and one.name not in self.columns]
        shared = {one.name: _converted(one, [default_of(one)])[0] for one in blank} | {**self.shared}
        into = f"{self.table.name} ({', '.join(map(_quoted, [*shared, *self.columns]))})"
        if _is_sqlite():
            self._run(f"INSERT INTO {into} SELECT {'?, ' * len(shared)}* FROM {{given}}", *shared.values())
        else:
            self._copy(into, tuple(shared.values()))

    def update(self) -> None:
        """Set the other columns of the rows that have these values of `id`."""
        given = self._given()
        settings = [f"{_quoted(name)} = {value}" for name, value in given.items() if name != "id"]
        settings += [f"{_quoted(name)} = {_mark()}" for name in self.shared]
        name = self.table.name
        statement = f"UPDATE {name} SET {', '.join(settings)} FROM {{given}} WHERE {name}.id = {given['id']}"
        self._run(statement, *self.shared.values())

    def delete(self) -> None:
        """Delete the rows that have these values."""
        names, values = ", ".join(map(_quoted, self.columns)), ", ".join(self._given().values())
        self._run(f"DELETE FROM {self.table.name} WHERE ({names}) IN (SELECT {values} FROM {{given}})")

    def _given(self) -> dict[str, str]:
        """Return the SQL for each column of `{given}`. PostgreSQL must be told their types."""
        given = {name: f"given.column{number}" for number, name in enumerate(self.columns, 1)}
        if _is_sqlite():
            return given
        types = {name: self.table.c[name].type.compile(db.engine.dialect) for name in given}
        return {name: f"CAST({value} AS {types[name]})" for name, value in given.items()}

    def _run(self, statement: str, *first: Any) -> None:
        """Run a statement for each batch of rows, which it reads from `{given}`."""
        row = f"({', '.join([_mark()] * len(self.columns))})"
        most = _VALUES_IN_A_STATEMENT if len(self) < _MANY_ROWS else _VALUES_IN_A_LARGE_STATEMENT
        for batch in self._batches(most // len(self.columns)):
            given = f"(VALUES {', '.join([row] * len(batch))}) AS given"
            values = (*first, *chain.from_iterable(batch))
            db.session.connection().exec_driver_sql(statement.format(given=given), values)

    def _copy(self, into: str, shared: tuple[Any, ...]) -> None:
        connection, statement = db.session.connection(), f"COPY {into} FROM STDIN"
        failure = connection.dialect.loaded_dbapi.Error
        try:
            for batch in self._batches(_ROWS_IN_A_COPY):
                with _cursor(connection) as cursor, cursor.copy(statement) as copy:
                    for row in batch:
                        copy.write_row(shared + row)
        except failure as error:
            raise DBAPIError.instance(statement, None, error, failure) from error
        if len(self) > _ROWS_THAT_OUTDATE_PLANS:
            # A check of a foreign key that was planned while the table was small would now read all of it.
            connection.exec_driver_sql("DISCARD PLANS")

    def _batches(self, size: int) -> Iterator[list[tuple[Any, ...]]]:
        rows = zip(*self.columns.values(), strict=True)
        while batch := list(islice(rows, size)):
            yield batch


def take_ids(model: Any, count: int) -> list[int]:
    """Return IDs for rows that this transaction is about to insert."""
    if _is_sqlite():
        last = db.session.scalar(select(func.max(model.id))) or 0
        return list(range(last + 1, last + 1 + count))
    next_id = func.nextval(select(func.pg_get_serial_sequence(model.__tablename__, "id")).scalar_subquery())
    ids = select(func.array_agg(next_id)).select_from(func.generate_series(1, count))
    return sorted(db.session.scalar(ids) or ())


def default_of(column: Any) -> Any:
    if column.default is None:
        return None
    return column.default.arg(None) if column.default.is_callable else column.default.arg


def _converted(column: Column[Any], values: Sequence[Any]) -> Sequence[Any]:
    if isinstance(column.type, JSON):
        return [*map(json.dumps, values)]
    dialect = db.engine.dialect
    convert = column.type.dialect_impl(dialect).bind_processor(dialect)
    return values if convert is None or isinstance(column.type, LargeBinary) else [*map(convert, values)]


def _cursor(connection: Connection) -> Any:
    return connection.connection.cursor()


def _quoted(name: str) -> str:
    return f'"{name}"'


def _mark() -> str:
    return "?" if _is_sqlite() else "%s"


def _is_sqlite() -> bool:
    return db.engine.dialect.name == "sqlite"
