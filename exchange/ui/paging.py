"""One page of a long list that is only a part of a page. `ui.pager` draws its links."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar
from urllib.parse import urlencode

from flask import request
from sqlalchemy import Select

from exchange.core.database import count_of_rows, db
from exchange.ui.tables import PAGE_ROWS

WHOLE = "all"

Row = TypeVar("Row")


@dataclass(frozen=True)
class Paged(Generic[Row]):
    """The rows of the page that the address asks for under `name`. The last stands in for any beyond it."""

    rows: Sequence[Row]
    total: int
    name: str
    size: int
    page: int

    @classmethod
    def of_list(
        cls, rows: Sequence[Row], name: str = "page", size: int = PAGE_ROWS, *, may_be_whole: bool = False
    ) -> "Paged[Row]":
        if may_be_whole and request.args.get(name) == WHOLE:
            return cls(rows, len(rows), name, max(len(rows), 1), 1)
        page = _page_asked(name, len(rows), size)
        return cls(rows[(page - 1) * size : page * size], len(rows), name, size, page)

    @classmethod
    def of_query(
        cls,
        rows: Select[Row],
        name: str = "page",
        size: int = PAGE_ROWS,
        parameters: Mapping[str, Any] | None = None,
    ) -> "Paged[Row]":
        """The rows are counted only if there is more than one page of them."""
        first = db.session.scalars(rows.limit(size + 1), parameters).all()
        if len(first) <= size:
            return cls(first, len(first), name, size, 1)
        total = db.session.scalar(count_of_rows(rows), parameters) or 0
        if (page := _page_asked(name, total, size)) > 1:
            first = db.session.scalars(rows.limit(size).offset((page - 1) * size), parameters).all()
        return cls(first[:size], total, name, size, page)

    @property
    def skipped(self) -> int:
        return (self.page - 1) * self.size

    @property
    def last(self) -> int:
        return max(1, math.ceil(self.total / self.size))

    def url(self, page: int | str) -> str:
        return "?" + urlencode({**request.args.to_dict(), self.name: page})

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)


def _page_asked(name: str, total: int, size: int) -> int:
    return max(1, min(request.args.get(name, 1, type=int), math.ceil(total / size)))
