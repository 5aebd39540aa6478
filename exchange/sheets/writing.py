"""Writing CSV and XLSX in which text stays text and numbers stay numbers."""

import csv
import io
import pickle
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from decimal import Decimal
from itertools import chain, islice, zip_longest
from typing import Any

from exchange.core.isolation import run_isolated

CSV_TYPE = "text/csv"
XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

Grid = Iterable[Sequence[Any]]

# Text that a spreadsheet would run, or that already looks guarded: reading takes one apostrophe off.
FORMULA_GUARD = re.compile(r"'*[-=+@\t\r]")

_PLAIN_TYPES = frozenset({str, int, float, date, type(None)})
_ROWS_IN_A_BATCH = 1000
_NARROWEST, _WIDEST = 10, 80  # characters


def write_csv(rows: Grid) -> bytes:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe. Numbers are untouched."""
    text = io.StringIO()
    csv.writer(text).writerows([_csv_cell(cell) for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def write_xlsx(sheets: Mapping[str, Grid]) -> bytes:
    """One worksheet for each grid, whose first row is its header. Hold no lock while calling this.

    Rows are packed as they come, so that their number costs little memory. Many go to a capped process.
    """
    packed = {name: list(_packed(rows)) for name, rows in sheets.items()}
    if all(len(batches) <= 1 for batches in packed.values()):
        return _write_packed(packed)
    return run_isolated(_write_packed, packed, what="Making this workbook", advice="Download it as CSV.")


@contextmanager
def workbook(**options: Any) -> Iterator[tuple[Any, io.BytesIO]]:
    """A workbook to fill, and the buffer that holds it once the block ends."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "yyyy-mm-dd", **options}) as book:
        yield book, content


def add_table(book: Any, name: str, rows: Grid) -> Any:
    """Add a worksheet of text, numbers and dates, whose first row is its header."""
    sheet, bold = book.add_worksheet(name[:31]), book.add_format({"bold": True, "bottom": 1})
    # write() would take some text for a formula or a link, and is slower.
    writers = {date: sheet.write_datetime, **dict.fromkeys((int, float), sheet.write_number)}
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            if cell is not None:
                writers.get(type(cell), sheet.write_string)(number, column, cell, None if number else bold)
    sheet.freeze_panes(1, 0)
    return sheet


def _packed(rows: Grid) -> Iterator[bytes]:
    plain = ([cell if type(cell) in _PLAIN_TYPES else _plain(cell) for cell in row] for row in rows)
    while batch := list(islice(plain, _ROWS_IN_A_BATCH)):
        yield pickle.dumps(batch)


def _write_packed(sheets: Mapping[str, list[bytes]]) -> bytes:
    with workbook(constant_memory=True) as (book, content):
        for name, batches in sheets.items():
            sheet = add_table(book, name, chain.from_iterable(map(pickle.loads, batches)))
            for first in batches[:1]:
                _fit_columns(sheet, pickle.loads(first))
    return content.getvalue()


def _fit_columns(sheet: Any, rows: Grid) -> None:
    for column, cells in enumerate(zip_longest(*rows)):
        longest = max((len(str(cell)) for cell in cells if cell is not None), default=0)
        sheet.set_column(column, column, min(max(longest + 2, _NARROWEST), _WIDEST))


def _csv_cell(cell: Any) -> Any:
    if isinstance(cell, str):
        return f"'{cell}" if FORMULA_GUARD.match(cell) else str(cell)
    if isinstance(cell, Decimal):
        return f"{cell:f}"
    return cell if type(cell) in _PLAIN_TYPES else _plain(cell)


def _plain(cell: Any) -> Any:
    """Return a cell that is of none of the plain types as one that is."""
    if isinstance(cell, Decimal | float):
        return float(cell)  # as a spreadsheet keeps every number
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, datetime):
        return cell.isoformat(timespec="minutes")
    if isinstance(cell, int):
        return int(cell)
    return str.__str__(str(cell))  # str() alone may return a subclass
