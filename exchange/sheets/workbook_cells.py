"""A workbook's cells as text. This runs in the capped process."""

import io
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, time, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from exchange.core.errors import Invalid
from exchange.sheets.decoding import clean
from exchange.sheets.grids import Grid, NumberedRow
from exchange.sheets.limits import WorkbookTally
from exchange.sheets.workbook_survey import ZIP_MARK, survey

_StoredRows = Iterable[tuple[int, list[Any]]]


def grids_in(content: bytes, filename: str) -> list[Grid]:
    try:
        doubts = survey(content, filename) if content.startswith(ZIP_MARK) else []
        book, tally = CalamineWorkbook.from_filelike(io.BytesIO(content)), WorkbookTally(filename)
        return [
            Grid(
                one.name,
                _rows(book.get_sheet_by_name(one.name), tally),
                hidden=one.visible != SheetVisibleEnum.Visible,
                doubts=doubts,
            )
            for one in book.sheets_metadata
            if one.typ == SheetTypeEnum.WorkSheet
        ]
    except PasswordError:
        raise Invalid(f"“{filename}” has a password. Save a copy without it.", field="file") from None
    except BaseException as error:
        if not _means_damage(error):
            raise
        raise Invalid(
            f"“{filename}” is damaged, or is not a spreadsheet. Open it and save it again as XLSX or CSV.",
            field="file",
        ) from None


def _means_damage(error: BaseException) -> bool:
    unreadable = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)
    # The reader's compiled code reports its worst surprises with a class that cannot be imported.
    return isinstance(error, (*unreadable, OverflowError)) or type(error).__name__ == "PanicException"


def _rows(sheet: Any, tally: WorkbookTally) -> list[NumberedRow]:
    """Return the rows that are not blank. They are tallied again, since not every format is surveyed."""
    bottom, right = sheet.end or (-1, -1)
    tally.add_sheet(bottom + 1, right + 1)
    as_text = lru_cache(2**16, typed=True)(_as_text)  # so that equal cells share one string
    rows = []
    for index, stored in _with_merged_text(_stored_rows(sheet), sheet.merged_cell_ranges or ()):
        if any(cells := list(map(as_text, stored))):
            tally.add_text(sum(map(len, cells)))
            rows.append((index + 1, cells))
    return rows


def _stored_rows(sheet: Any) -> _StoredRows:
    """Yield each row that holds anything, from column A, with its index."""
    if sheet.start:
        margin = [""] * sheet.start[1]
        for index, row in enumerate(sheet.iter_rows()):
            if row.count("") < len(row):
                yield index, margin + row


def _with_merged_text(rows: _StoredRows, ranges: Any) -> Iterator[tuple[int, list[Any]]]:
    """Copy text that is merged down a column, such as a station's name, into each of its rows."""
    starting: dict[int, dict[int, int]] = defaultdict(dict)
    for (top, left), (bottom, right) in ranges:
        if left == right:
            starting[top][left] = bottom
    running: dict[int, tuple[int, str]] = {}
    for index, row in rows:
        for column, (bottom, text) in running.items():
            if index <= bottom:
                row[column] = text
        for column, bottom in starting.get(index, {}).items():
            if column < len(row) and isinstance(row[column], str):
                running[column] = bottom, row[column]
        yield index, row


def _as_text(cell: Any) -> str:
    if isinstance(cell, str):
        return clean(cell).strip()
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else f"{Decimal(f'{cell:.15g}'):f}"
    if isinstance(cell, timedelta):
        return "{}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)
