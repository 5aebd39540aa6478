"""Splitting a long list of IDs, since a database takes only so many in one statement."""

from collections.abc import Iterable, Iterator
from typing import Any

from sqlalchemy import Select

from exchange.core.database import db

BATCH = 2000


def batches(ids: Iterable[int]) -> Iterator[list[int]]:
    ordered = sorted(set(ids))
    for start in range(0, len(ordered), BATCH):
        yield ordered[start : start + BATCH]


def rows_for(query: Select[Any], column: Any, ids: Iterable[int]) -> list[Any]:
    """Return a query's rows whose `column` is one of the IDs."""
    return [row for batch in batches(ids) for row in db.session.scalars(query.where(column.in_(batch)))]
