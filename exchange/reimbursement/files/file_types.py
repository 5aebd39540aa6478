"""How a kind of finance file is described, and what reading one returns."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from exchange.core.access import Actor
from exchange.core.roles import Permission
from exchange.missions.models import Mission
from exchange.sheets.columns import FileColumn
from exchange.sheets.problems import Problems
from exchange.sheets.reading import Sheet
from exchange.sheets.records import Row


class FinanceUpload(NamedTuple):
    """A file's table and the rows that read cleanly, with what its uploader said about it."""

    sheet: Sheet
    rows: list[Row]
    filename: str
    actor: Actor
    starts_on: dt.date | None = None
    mission: Mission | None = None


@dataclass(frozen=True)
class FileReading:
    """What confirming would do, in a sentence and row by row. `left_over` has the same headings."""

    summary: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Any]]
    save: Callable[[], object]
    left_over: Sequence[Sequence[Any]] = ()


@dataclass(frozen=True)
class FileType:
    """A kind of finance file. Its blank template has `columns`, and `other_columns` are recognized too."""

    title: str
    advice: str
    permission: Permission
    columns: Sequence[FileColumn]
    read: Callable[[FinanceUpload, Problems], FileReading]
    takes_start: bool = False
    other_columns: Sequence[FileColumn] = ()

    @property
    def known_columns(self) -> list[FileColumn]:
        return [*self.columns, *self.other_columns]
