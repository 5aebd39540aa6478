"""Writes a transaction's changes with few flushes, since a flush costs several times what its SQL does."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import count, groupby
from typing import Any

from sqlalchemy import (
    ClauseElement,
    Executable,
    Select,
    Table,
    bindparam,
    func,
    insert,
    inspect,
    select,
    update,
)
from sqlalchemy.orm import MANYTOONE, Session
from sqlalchemy.orm.exc import StaleDataError

from exchange.core.database import Base, Listeners, Record, db

_MOST_WAITING = 100  # beyond this many changed rows, a flush costs less than looking through them again


def fill_in_keys() -> None:
    """Give new rows their IDs, and make foreign keys match their relationships.

    It flushes only if it must, so that other changes wait and each row is updated once.
    """
    if not _are_plain(session := db.session()):
        session.flush()


def next_sqlite_ids(session: Session, model: type[Record]) -> Iterator[int]:
    """Return the IDs that SQLite would give to a model's next rows."""
    return count(session.connection().execute(_last_id(model)).scalar_one() + 1)


def _are_plain(session: Session) -> bool:
    """Return whether all changes are to columns or add rows that can wait, once foreign keys are copied."""
    new, changed = session.new, session.dirty
    return (
        len(new) + len(changed) <= _MOST_WAITING
        and not session.deleted
        and all(row.can_wait for row in new)
        and all(map(_copy_keys, (*new, *changed)))
    )


def _copy_keys(row: Base) -> bool:
    """Set the foreign key of each relationship that was set. Return False if only a flush can do it."""
    links = _links_of(type(row))
    for name in _changed_among(links, row):
        key, target = links[name], vars(row).get(name)
        if key is None or (target is not None and target.id is None):
            return False
        setattr(row, key, None if target is None else target.id)
    return True


def _changed_among(names: Iterable[str], row: Base) -> set[str]:
    return set(names) - inspect(row).unmodified_intersection(names)


@cache
def _links_of(model: type[Base]) -> dict[str, str | None]:
    """Return the names of a model's relationships, each with its foreign key if that is a record's ID."""
    links: dict[str, str | None] = {}
    for link in inspect(model).relationships:
        is_to_record = link.direction is MANYTOONE and issubclass(link.mapper.class_, Record)
        links[link.key] = next(iter(link.local_columns)).key if is_to_record else None
    return links


def _write_plain_changes(session: Session) -> None:
    """Write plain changes without a flush. It can be done only at the commit, which expires every record."""
    if session.in_nested_transaction() or not _are_plain(session):
        return
    new, changed = list(session.new), list(session.dirty)
    if not all(isinstance(row, Record) for row in changed):
        return
    changed.sort(key=lambda row: (_table_order()[row.__table__], inspect(row).identity))
    updates = [(row.__table__, values) for row in changed if (values := _new_values(row))]
    inserts = [(row.__table__, _given_values(row)) for row in new]
    if any(
        isinstance(value, ClauseElement) for _, values in (*updates, *inserts) for value in values.values()
    ):
        return
    for statement_for, writes in ((_updating, updates), (_inserting, inserts)):
        for (table, _), alike in groupby(writes, key=lambda write: (write[0], write[1].keys())):
            rows = [values for _, values in alike]
            if session.connection().execute(statement_for(table), rows).rowcount not in (len(rows), -1):
                raise StaleDataError(f"A row of {table.name} was deleted while it was being changed.")
    for row in changed:
        session.expire(row)
    for row in new:
        session.expunge(row)


def _new_values(row: Base) -> dict[str, Any]:
    state = inspect(row)
    names = _changed_among(state.mapper.columns.keys(), row)
    values = {name: vars(row)[name] for name in names if state.attrs[name].history.added}
    return values and {**values, "row_id": state.identity[0]}  # type: ignore[index]


def _given_values(row: Base) -> dict[str, Any]:
    columns = inspect(row).mapper.columns
    return {name: value for name, value in vars(row).items() if name in columns and value is not None}


@cache
def _table_order() -> dict[Any, int]:
    """Rank the tables as a flush does, so that both lock rows in the same order."""
    return {table: place for place, table in enumerate(Base.metadata.sorted_tables)}


@cache
def _updating(table: Table) -> Executable:
    return update(table).where(table.c.id == bindparam("row_id"))


@cache
def _inserting(table: Table) -> Executable:
    return insert(table)


@cache
def _last_id(model: type[Record]) -> Select[int]:
    return select(func.coalesce(func.max(model.id), 0))


def _number_new_rows(session: Session, *_: object) -> None:
    """On SQLite, number a model's new rows beforehand. Otherwise each takes a statement, to learn its ID."""
    if session.get_bind().dialect.name != "sqlite":
        return
    by_model = defaultdict(list)
    for row in session.new:
        if isinstance(row, Record):
            by_model[type(row)].append(row)
    for model, rows in by_model.items():
        if len(rows) > 1 and all(row.id is None for row in rows):
            for row, row_id in zip(rows, next_sqlite_ids(session, model), strict=False):
                row.id = row_id


SESSION_LISTENERS: Listeners = [("before_flush", _number_new_rows), ("before_commit", _write_plain_changes)]
