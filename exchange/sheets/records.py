"""From a sheet to typed rows, by a description of the columns that are expected."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from exchange.core.words import listed
from exchange.sheets.cells import is_text
from exchange.sheets.choices import IGNORE, KEEP
from exchange.sheets.columns import FileColumn, likely_meant, match_columns
from exchange.sheets.numbers import Number, decimal_mark_of
from exchange.sheets.problems import Problems, quoted
from exchange.sheets.reading import Sheet
from exchange.sheets.spelling import ColumnReader, Spelling

NULLS = frozenset({"", "<null>", "<Null>", "<NULL>", "NULL", "null", "(null)", "(blank)", r"\N"})
_UNEXPECTED_NAMED_APART = 3
_NO_VALUE = re.compile(r"#?n/?a|none|unknown|unk|tbd|not applicable|[-–—?]+", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Row:
    """`values` has the expected columns; `extra` has the filled cells of the others, by heading."""

    number: int
    values: dict[str, Any]
    extra: dict[str, str]

    def __getitem__(self, name: str) -> Any:
        return self.values[name]


def read_rows(
    sheet: Sheet, columns: Sequence[FileColumn], problems: Problems, *, others: str = "ignored"
) -> list[Row]:
    """The rows that read cleanly, each with every column. `others` says what becomes of unexpected ones."""
    found = match_columns(sheet.header, columns, sheet.choices.columns)
    report_columns(sheet, columns, found, problems, others)
    absent = [column for column in columns if column not in found.values()]
    if any(column.required for column in absent):
        return []
    rows, defaults = typed_rows(sheet, found, problems), {column.name: column.default for column in absent}
    for row in rows:
        row.values.update(defaults)
    return rows


def report_columns(
    sheet: Sheet,
    columns: Sequence[FileColumn],
    found: Mapping[int, FileColumn],
    problems: Problems,
    others: str,
) -> None:
    """Name each required column that is missing, and each one of the file's that is not expected."""
    absent = [column for column in columns if column not in found.values()]
    for column in absent:
        if column.required:
            problems.error("This column is required, and the file does not have it.", column=column.name)
    meant = {heading: likely_meant(heading, absent) for heading in _unexpected(sheet, found)}
    together = [heading for heading, name in meant.items() if not name]
    if len(together) > _UNEXPECTED_NAMED_APART:
        problems.warning(
            f"These are not known columns, so each is {others}: {listed(map(quoted, together))}."
        )
        meant = {heading: name for heading, name in meant.items() if name}
    for heading, name in meant.items():
        advice = f" Did you mean “{name}”?" if name else ""
        problems.warning(
            f"{quoted(heading)} is not a known column, so it is {others}.{advice}", column=heading
        )


def _unexpected(sheet: Sheet, found: Mapping[int, FileColumn]) -> Iterator[str]:
    for index, heading in enumerate(sheet.header):
        is_settled = index in found or sheet.choices.columns.get(heading) in (KEEP, IGNORE)
        if not is_settled and not sheet.is_padding(index):
            yield heading


def typed_rows(sheet: Sheet, found: Mapping[int, FileColumn], problems: Problems) -> list[Row]:
    """The rows that read cleanly, with only the columns that were found. Each distinct cell is read once."""
    problems.extend(sheet.notes)
    texts = {index: [cells[index] for _, cells in sheet.rows] for index in found}
    spelling = _spelling(sheet, [texts[index] for index in found if isinstance(found[index].read, Number)])
    faulty = _overlong_rows(sheet, problems)
    typed = [_read_column(sheet, found[index], texts[index], spelling, problems, faulty) for index in found]
    names = [column.name for column in found.values()]
    kept = [
        (index, heading)
        for index, heading in enumerate(sheet.header)
        if index not in found and sheet.choices.columns.get(heading) != IGNORE
    ]
    return [
        Row(
            number,
            dict(zip(names, values, strict=True)),
            {heading: cells[index] for index, heading in kept if cells[index] not in NULLS},
        )
        for (number, cells), *values in zip(sheet.rows, *typed, strict=True)
        if number not in faulty
    ]


def _spelling(sheet: Sheet, numeric: list[list[str]]) -> Spelling:
    figures = (text for column in numeric for text in set(column))
    mark = sheet.choices.decimal_mark or decimal_mark_of(figures, sheet.grid.separator)
    return Spelling(mark, sheet.choices.date_order, typed_cells=sheet.grid.separator is None)


def _overlong_rows(sheet: Sheet, problems: Problems) -> set[int]:
    width = len(sheet.header)
    overlong = {number for number, cells in sheet.rows if len(cells) > width and any(cells[width:])}
    for number in overlong:
        problems.error("The row has more cells than the header. Is a comma outside quotation marks?", number)
    return overlong


def _read_column(
    sheet: Sheet,
    column: FileColumn,
    texts: list[str],
    spelling: Spelling,
    problems: Problems,
    faulty: set[int],
) -> list[Any]:
    distinct = dict.fromkeys(texts)
    read = _reader(column, distinct, spelling, problems)
    errors, blanks = {}, set()
    for text in distinct:
        try:
            distinct[text] = _read_cell(column, read, text)
        except ValueError as error:
            if not column.required and not is_text(read) and _NO_VALUE.fullmatch(text):
                distinct[text] = column.default
                blanks.add(text)
            else:
                errors[text] = str(error)
    for (number, cells), text in zip(sheet.rows, texts, strict=True) if errors or blanks else ():
        if text in errors and not any(cells[len(sheet.header) :]):
            problems.error(errors[text], number, column.name)
            faulty.add(number)
        elif text in blanks:
            problems.warning(f"{quoted(text)} was read as blank.", number, column.name)
    return [*map(distinct.__getitem__, texts)]


def _reader(
    column: FileColumn, texts: Collection[str], spelling: Spelling, problems: Problems
) -> Callable[[str], Any]:
    if not isinstance(column.read, ColumnReader):
        return column.read
    return column.read.fitted(texts, spelling, lambda message: problems.warning(message, column=column.name))


def _read_cell(column: FileColumn, read: Callable[[str], Any], text: str) -> Any:
    if text not in NULLS:
        return read(text)
    if column.required:
        raise ValueError("This is required.")
    return column.default
