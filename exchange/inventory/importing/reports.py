"""What an import would do, or did. It is kept as JSON, so that showing it again reads no file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import Any

from exchange.core import times
from exchange.core.words import spoken
from exchange.sheets.choices import IGNORE, KEEP
from exchange.sheets.columns import FileColumn
from exchange.sheets.reading import Sheet

CHANGES_KEPT = 200
ROWS_SAMPLED = 8


@dataclass(frozen=True)
class RowChange:
    row: int
    name: str
    column: str
    before: str
    after: str


@dataclass(frozen=True)
class RowGroup:
    """The untyped rows that share a description, so that their type is said once."""

    description: str
    rows: int
    suggested_definition: str | None
    suggested_type: int | None


@dataclass(frozen=True)
class ColumnMapping:
    """`column` is an expected column's name, `keep` or `ignore`."""

    heading: str
    column: str
    example: str


@dataclass
class Report:
    """`changes` and `sample` are only the first few. `absent` counts what is stored but not in the file."""

    added: int = 0
    updated: int = 0
    unchanged: int = 0
    absent: int = 0
    changes: list[RowChange] = field(default_factory=list)
    sample: list[dict[str, str]] = field(default_factory=list)
    groups: list[RowGroup] = field(default_factory=list)
    places: dict[str, int] = field(default_factory=dict)
    headings: list[ColumnMapping] = field(default_factory=list)

    def note_change(self, row: int, name: str, column: str, before: Any, after: Any) -> None:
        if len(self.changes) < CHANGES_KEPT:
            self.changes.append(RowChange(row, name, column, shown(before), shown(after)))

    def note_new(self, described: Mapping[str, Any]) -> None:
        if len(self.sample) < ROWS_SAMPLED:
            self.sample.append({label: shown(value) for label, value in described.items()})

    def note_headings(self, sheet: Sheet, found: Mapping[int, FileColumn], *, keeps_others: bool) -> None:
        for index, heading in enumerate(sheet.header):
            if not sheet.is_padding(index):
                fate = KEEP if keeps_others and sheet.choices.columns.get(heading) != IGNORE else IGNORE
                example = next((cells[index] for _, cells in sheet.rows[:200] if cells[index]), "")
                self.headings.append(
                    ColumnMapping(heading, found[index].name if index in found else fate, example[:80])
                )


def shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return f"{times.show_date(value)} {value:%H:%M %Z}"
    if isinstance(value, list | tuple | frozenset):
        return "; ".join(map(shown, value))
    if isinstance(value, float):
        return f"{value:.10g}"
    return "" if value is None else spoken(value) if isinstance(value, StrEnum) else str(value)[:300]
