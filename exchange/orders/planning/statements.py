"""Helps to build a statement once and run it with lists of any length."""

from collections.abc import Iterable
from typing import Any, TypeAlias

from sqlalchemy import ColumnElement, Select, bindparam

from exchange.core.database import db
from exchange.inventory.batches import batches

Query: TypeAlias = Select[*tuple[Any, ...]]


def in_list(column: Any, name: str = "ids") -> ColumnElement[bool]:
    """Match a column against a list that is given, under this name, when the statement runs."""
    return column.in_(bindparam(name, expanding=True))


def rows_by_ids(query: Query, ids: Iterable[int], **values: Any) -> list[Any]:
    """Return the rows of a query with a list named `ids`, running it once for each batch of them."""
    return [
        row for batch in batches(ids) for row in db.session.execute(query, {"ids": batch, **values}).all()
    ]
