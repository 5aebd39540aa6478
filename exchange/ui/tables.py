"""List pages that sort, filter, page and export, from one description of their columns."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Literal
from urllib.parse import urlencode

from flask import render_template, request
from sqlalchemy import ColumnElement, Select, func, select

from exchange.core.api import matching
from exchange.core.attachments import download
from exchange.core.database import db
from exchange.core.fields import LARGEST_ID
from exchange.core.guards import actor
from exchange.core.times import to_local
from exchange.core.words import label_for, spoken
from exchange.sheets.writing import CSV_TYPE, XLSX_TYPE, write_csv, write_xlsx
from exchange.ui.pages import Page

PAGE_ROWS = 50
VAST = 2000


@dataclass(frozen=True)
class Column:
    """A table's column. `zone` gives a time's zone, by default the viewer's. `minor` hides it on a phone."""

    heading: str
    value: Callable[[Any], Any]
    kind: Literal["text", "number", "money", "time", "date", "status"] = "text"
    sort: Any = None
    link: Callable[[Any], str] | None = None
    zone: Callable[[Any], str] | None = None
    minor: bool = False

    def zone_of(self, row: Any) -> str:
        return self.zone(row) if self.zone else actor().timezone

    def exported(self, row: Any) -> Any:
        value = self.value(row)
        if value is None:
            return None
        if self.kind == "time":
            return to_local(value, self.zone_of(row))
        return spoken(value) if self.kind == "status" else value


@dataclass(frozen=True)
class Filter:
    """A drop-down whose options, keyed by their value in the address, each have a label and a condition."""

    name: str
    label: str
    options: Mapping[str, tuple[str, ColumnElement[bool]]]
    default: str = ""

    @classmethod
    def by(cls, name: str, label: str, column: Any, kind: type[StrEnum]) -> "Filter":
        return cls(name, label, {str(value): (label_for(value), column == value) for value in kind})

    @property
    def chosen(self) -> str:
        return request.args.get(self.name, self.default)


class Table:
    """The rows of a query, narrowed and ordered as the page's address asks.

    One that `may_be_vast` counts only as far as it must. Past `VAST` rows it lists the newest first unless
    asked otherwise, since any other order would read them all.
    """

    def __init__(
        self,
        rows: Select[Any],
        columns: Sequence[Column],
        *,
        search: Sequence[Any] = (),
        filters: Sequence[Filter] = (),
        may_be_vast: bool = False,
    ) -> None:
        self.columns, self.filters, self.searchable = columns, filters, bool(search)
        self.words, self.sort = request.args.get("q", ""), request.args.get("sort", "")
        conditions = [one.options[one.chosen][1] for one in filters if one.chosen in one.options]
        if search and self.words.strip():
            conditions.append(matching(self.words, *search))
        self.is_narrowed = bool(conditions)
        rows, page = rows.where(*conditions), min(max(1, request.args.get("page", 1, type=int)), LARGEST_ID)
        enough = max(VAST, page * PAGE_ROWS) + 1 if may_be_vast else None
        self.total = _count(rows, enough)
        self.has_more = self.total == enough
        self.query = self._ordered(rows.order_by(None) if may_be_vast and self.total > VAST else rows)
        self.pages = max(1, math.ceil(self.total / PAGE_ROWS))
        self.page = min(page, self.pages)

    def rows(self) -> Sequence[Any]:
        return db.session.scalars(self.query.limit(PAGE_ROWS).offset((self.page - 1) * PAGE_ROWS)).all()

    def url(self, **changes: Any) -> str:
        arguments = {**request.args.to_dict(), "page": None, **changes}
        return "?" + urlencode({name: value for name, value in arguments.items() if value is not None})

    def export(self, name: str) -> Page | None:
        """Return every matching row as a file, if the address asks for one."""
        kind = request.args.get("export")
        if kind not in ("csv", "xlsx"):
            return None
        grid = [[column.heading for column in self.columns]]
        grid += [[column.exported(row) for column in self.columns] for row in db.session.scalars(self.query)]
        if kind == "csv":
            return download(write_csv(grid), f"{name}.csv", CSV_TYPE)
        return download(write_xlsx({"Rows": grid}), f"{name}.xlsx", XLSX_TYPE)

    def _ordered(self, rows: Select[Any]) -> Select[Any]:
        for column in self.columns:
            if column.sort is not None and self.sort.removeprefix("-") == column.heading:
                rows = rows.order_by(None).order_by(
                    column.sort.desc() if self.sort[0] == "-" else column.sort
                )
        return rows.order_by(rows.column_descriptions[0]["entity"].id.desc())


def _count(rows: Select[Any], most: int | None) -> int:
    rows = rows.order_by(None)
    if most:
        rows = rows.with_only_columns(rows.column_descriptions[0]["entity"].id).limit(most)
    return db.session.scalar(select(func.count()).select_from(rows.subquery())) or 0


def table_page(table: Table, title: str, *, template: str = "ui/table_page.html", **context: Any) -> Page:
    """A page that is one table. The plain template takes `empty`, and optionally `lead` and `actions`."""
    return table.export(title.lower()) or render_template(template, table=table, title=title, **context)
