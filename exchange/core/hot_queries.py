"""Queries that are built once, and flush only the changes that they depend on.

Building a query costs more than running it, and a flush before each one would update a row many times.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from typing import Any, TypeAlias

from sqlalchemy import ColumnElement, Result, cast, inspect
from sqlalchemy.orm import QueryableAttribute, Session

from exchange.core.database import Base, db

Dependency: TypeAlias = type[Base] | QueryableAttribute[Any]


class HotQuery:
    """A query with named parameters, and the changes that could alter which rows it finds, or their order.

    A model in `depends_on` stands for its added and deleted rows. An attribute stands for those too, and for
    changes to it. Records that the query returns show all their changes in any case.

    Getting ready to make records costs more than a small query, so one that is `usually_empty` looks first.
    """

    def __init__(self, query: Any, *depends_on: Dependency, usually_empty: bool = False) -> None:
        self._usually_empty = usually_empty
        self._query = query.execution_options(autoflush=False)
        self._watched: dict[type, set[str]] = {}
        for one in depends_on:
            model, names = (one, []) if isinstance(one, type) else (one.class_, [one.key])
            self._watched.setdefault(model, set()).update(names)  # type: ignore[arg-type]

    def all(self, **parameters: Any) -> list[Any]:
        return list(self._run(parameters).scalars())

    def first(self, **parameters: Any) -> Any:
        return self._run(parameters).scalar()

    def one(self, **parameters: Any) -> Any:
        return self._run(parameters).unique().scalar_one()

    def rows(self, *, ignoring: Base | None = None, **parameters: Any) -> Sequence[Any]:
        """Return whole rows. `ignoring` is a record whose changes cannot matter to this query."""
        return self._run(parameters, ignoring).all()

    def load(self, **parameters: Any) -> None:
        """Run a query that only fills in records which the caller holds already."""
        self._run(parameters).unique().all()

    def _run(self, parameters: dict[str, Any], ignoring: Base | None = None) -> Result[Any]:
        session = db.session()
        if session.autoflush and self._is_behind(session, ignoring):
            session.flush()
        if not self._finds_records:
            return session.connection().execute(self._query, parameters)
        if self._usually_empty:
            found = session.connection().execute(self._query, parameters)
            if found.fetchone() is None:
                return found
            found.close()
        return session.execute(self._query, parameters)

    def _is_behind(self, session: Session, ignoring: Base | None) -> bool:
        watched = self._watched
        if any(type(row) in watched for row in chain(session.new, session.deleted)):
            return True
        return any(
            inspect(row).unmodified_intersection(names) != names
            for row in session.dirty
            if (names := watched.get(type(row))) and row is not ignoring
        )

    @cached_property
    def _finds_records(self) -> bool:
        return any(isinstance(column["expr"], type) for column in self._query.column_descriptions)


def unindexed(column: QueryableAttribute[Any]) -> ColumnElement[Any]:
    """Keep SQLite from searching by this column's index, where it cannot tell that another finds fewer."""
    return cast(column, column.type)
