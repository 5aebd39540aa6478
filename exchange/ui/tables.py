"""List pages that sort, filter, page and export, from one description of their columns."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property, lru_cache
from typing import Any, Literal
from urllib.parse import urlencode

from flask import render_template, request
from markupsafe import Markup, escape
from sqlalchemy import BigInteger, ColumnElement, Select, bindparam

from exchange.core.api import matching_parameters, word_parameters
from exchange.core.attachments import download
from exchange.core.database import count_of_rows, db
from exchange.core.fields import LARGEST_ID
from exchange.core.guards import actor
from exchange.core.money import show_money
from exchange.core.prebuilt import EVERYTHING, Narrowing
from exchange.core.times import show_date, show_time, to_local
from exchange.core.words import label_for, spoken
from exchange.sheets.writing import CSV_TYPE, XLSX_TYPE, write_csv, write_xlsx
from exchange.ui.badges import badge
from exchange.ui.pages import Page

PAGE_ROWS = 50
VAST = 2000
EXPORT_BATCH = 1000

_CLASSES = {"number": "number", "money": "number", "time": "moment", "date": "text-nowrap"}
_SHOW: dict[str, Callable[[Any], Any]] = {
    "text": lambda value: value,
    "number": "{:,}".format,
    "money": show_money,
    "date": show_date,
}


@dataclass(frozen=True)
class Column:
    """A table's column. `zone` gives a time's zone, by default the viewer's. `minor` hides it on a phone.

    With `in_bulk`, `value` is given many rows and returns all their values, so that it needs one query.
    """

    heading: str
    value: Callable[[Any], Any]
    kind: Literal["text", "number", "money", "time", "date", "status"] = "text"
    sort: Any = None
    link: Callable[[Any], str] | None = None
    zone: Callable[[Any], str] | None = None
    minor: bool = False
    in_bulk: bool = False

    @cached_property
    def classes(self) -> str:
        return _CLASSES.get(self.kind, "") + " minor" * self.minor

    def values(self, rows: Sequence[Any]) -> Sequence[Any]:
        return self.value(rows) if self.in_bulk else [*map(self.value, rows)]

    def cells(self, rows: Sequence[Any]) -> list[str]:
        """Return the column's HTML for each row."""
        shown = [self._shown(row, value) for row, value in zip(rows, self.values(rows), strict=True)]
        if self.link:
            urls = (escape(self.link(row)) for row in rows)
            shown = [f'<a href="{url}">{html}</a>' for url, html in zip(urls, shown, strict=True)]
        return [f'<td class="{self.classes}">{html}</td>' for html in shown]

    def exported(self, rows: Sequence[Any]) -> list[Any]:
        return [self._exported(row, value) for row, value in zip(rows, self.values(rows), strict=True)]

    def _shown(self, row: Any, value: Any) -> str:
        if value is None:
            return ""
        if self.kind == "status":
            return badge(value)
        return escape(
            show_time(value, self._zone_of(row)) if self.kind == "time" else _SHOW[self.kind](value)
        )

    def _exported(self, row: Any, value: Any) -> Any:
        if value is None:
            return None
        if self.kind == "time":
            return to_local(value, self._zone_of(row))
        return spoken(value) if self.kind == "status" else value

    def _zone_of(self, row: Any) -> str:
        return self.zone(row) if self.zone else actor().timezone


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
    asked otherwise, since any other order would read them all. If its rows, columns and conditions all come
    from `prebuilt` functions, `is_prebuilt` lets it keep its own statements too.
    """

    def __init__(
        self,
        rows: Select[Any],
        columns: Sequence[Column],
        *,
        search: Sequence[Any] = (),
        filters: Sequence[Filter] = (),
        may_be_vast: bool = False,
        narrowed_by: Narrowing = EVERYTHING,
        is_prebuilt: bool = False,
    ) -> None:
        self.columns, self.filters, self.searchable = columns, filters, bool(search)
        self.words, self.sort = request.args.get("q", ""), request.args.get("sort", "")
        chosen = [one.options[one.chosen][1] for one in filters if one.chosen in one.options]
        words = word_parameters(self.words) if search else {}
        self.is_narrowed = bool(chosen or words)
        self._parameters = {**actor().parameters, **words, **narrowed_by.parameters}
        sort = next((one.sort for one in columns if one.heading == self.sort.removeprefix("-")), None)
        statements = (_kept_statements if is_prebuilt else _Statements)(
            rows, (*narrowed_by.conditions, *chosen), tuple(search), len(words), sort, self.sort[:1] == "-"
        )
        page = min(max(1, request.args.get("page", 1, type=int)), LARGEST_ID)
        enough = max(VAST, page * PAGE_ROWS) + 1 if may_be_vast else None
        count = statements.capped_count if may_be_vast else statements.count
        self.total = db.session.scalar(count, {"most": enough, **self._parameters}) or 0
        self.has_more = self.total == enough
        is_vast = may_be_vast and self.total > VAST
        self._all, self._one_page = statements.newest_first if is_vast else statements.in_order
        self.pages = max(1, math.ceil(self.total / PAGE_ROWS))
        self.page = min(page, self.pages)

    def rows(self) -> Sequence[Any]:
        window = {"most": PAGE_ROWS, "skipped": (self.page - 1) * PAGE_ROWS}
        return db.session.scalars(self._one_page, {**window, **self._parameters}).all()

    def rows_with_cells(self) -> list[tuple[Any, Markup]]:
        rows = self.rows()
        cells = zip(*(column.cells(rows) for column in self.columns), strict=True)
        return [(row, Markup("\n".join(its))) for row, its in zip(rows, cells, strict=True)]

    def ids(self) -> list[int]:
        """Return the ID of every matching row, on every page."""
        return list(db.session.scalars(self._all.with_only_columns(_id_of(self._all)), self._parameters))

    def url(self, **changes: Any) -> str:
        arguments = {**request.args.to_dict(), "page": None, **changes}
        return "?" + urlencode({name: value for name, value in arguments.items() if value is not None})

    def export(self, name: str) -> Page | None:
        """Return every matching row as a file, if the address asks for one."""
        kind = request.args.get("export")
        if kind not in ("csv", "xlsx"):
            return None
        if kind == "csv":
            return download(write_csv(self._exported_rows()), f"{name}.csv", CSV_TYPE)
        return download(write_xlsx({"Rows": self._exported_rows()}), f"{name}.xlsx", XLSX_TYPE)

    def _exported_rows(self) -> Iterator[Sequence[Any]]:
        """Yield the heading and the rows, reading a batch at a time to save memory."""
        yield [column.heading for column in self.columns]
        every = db.session.scalars(self._all, self._parameters, execution_options={"yield_per": EXPORT_BATCH})
        for rows in every.partitions():
            yield from zip(*(column.exported(rows) for column in self.columns), strict=True)


class _Statements:
    """A table's statements for one choice of filters and order. Each is built when it is first used."""

    def __init__(
        self,
        rows: Select[Any],
        conditions: Sequence[ColumnElement[bool]],
        search: Sequence[Any],
        word_count: int,
        sort: Any,
        is_descending: bool,
    ) -> None:
        self._rows = rows.where(*conditions, matching_parameters(word_count, *search))
        self._order = None if sort is None else sort.desc() if is_descending else sort

    @cached_property
    def count(self) -> Select[int]:
        return count_of_rows(self._rows)

    @cached_property
    def capped_count(self) -> Select[int]:
        return count_of_rows(self._rows.limit(_MOST))

    @cached_property
    def in_order(self) -> tuple[Select[Any], Select[Any]]:
        return self._all_and_one_page(self._rows)

    @cached_property
    def newest_first(self) -> tuple[Select[Any], Select[Any]]:
        return self._all_and_one_page(self._rows.order_by(None))

    def _all_and_one_page(self, rows: Select[Any]) -> tuple[Select[Any], Select[Any]]:
        rows = rows if self._order is None else rows.order_by(None).order_by(self._order)
        rows = rows.order_by(_id_of(rows).desc())
        return rows, rows.limit(_MOST).offset(_SKIPPED)


_MOST, _SKIPPED = bindparam("most", type_=BigInteger), bindparam("skipped", type_=BigInteger)
_kept_statements = lru_cache(maxsize=200)(_Statements)


def _id_of(rows: Select[Any]) -> Any:
    return rows.column_descriptions[0]["entity"].id


def table_page(table: Table, title: str, *, template: str = "ui/table_page.html", **context: Any) -> Page:
    """A page that is one table. The plain template takes `empty`, and optionally `lead` and `actions`."""
    return table.export(title.lower()) or render_template(template, table=table, title=title, **context)
