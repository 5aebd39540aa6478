"""Reading XLSX, XLS and ODS."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, time, timedelta
from decimal import Decimal
from typing import IO, Any

from exchange.core.errors import Invalid, TooLarge
from exchange.sheets.decoding import clean
from exchange.sheets.grids import Grid
from exchange.sheets.limits import LARGEST_UNPACKED, check_extent

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_FAR_COLUMN = re.compile(rb'c r="([A-Z]{2,3})[0-9]+"[^>/]*><[^/]')
_CELL_ROW = re.compile(rb'c r="[A-Z]+([0-9]{1,10})"')
_OPEN_DOCUMENT_TAG = re.compile(rb"<table:table(-row|-cell)?(?=[\s/>])([^<>]*)>")
_REPEATED = re.compile(rb"-repeated=[\"']([0-9]{1,18})")
_ERROR_CELL = re.compile(rb'c r="([A-Z]+)([0-9]{1,7})"[^>]* t="e"')


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def check_archive(content: bytes, filename: str) -> None:
    """Refuse a workbook that unpacks hugely, from its table of contents alone."""
    with (
        suppress(zipfile.BadZipFile, NotImplementedError, ValueError),
        zipfile.ZipFile(io.BytesIO(content)) as archive,
    ):
        if sum(part.file_size for part in archive.infolist()) > LARGEST_UNPACKED:
            limit = LARGEST_UNPACKED >> 20
            raise TooLarge(f"“{filename}” unpacks to more than the limit of {limit} MB.", field="file")


def read_workbook(content: bytes, filename: str) -> list[Grid]:
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    try:
        doubts = _inspect_archive(content, filename) if content.startswith(_ZIP) else []
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return [
            _grid(book.get_sheet_by_name(one.name), one.visible != SheetVisibleEnum.Visible, doubts, filename)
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
    from python_calamine import CalamineError

    unreadable = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)
    # The reader's compiled code reports its worst surprises with a class that cannot be imported.
    return isinstance(error, (*unreadable, OverflowError)) or type(error).__name__ == "PanicException"


def _inspect_archive(content: bytes, filename: str) -> list[str]:
    """Refuse a workbook that would fill the memory, and warn of what the reader would skip."""
    check_archive(content, filename)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        failed = []
        for name in archive.namelist():
            if re.search(r"worksheets/[^/]+\.xml$", name):
                with archive.open(name) as part:
                    failed += _inspect_worksheet(part, filename)
            elif name == "content.xml":
                _inspect_open_document(archive.read(name), filename)
    cells = ", ".join(list(dict.fromkeys(failed))[:8])
    return [f"Cells whose formula shows an error were read as blank: {cells}."] if failed else []


def _inspect_worksheet(part: IO[bytes], filename: str) -> list[str]:
    rows, columns, failed = 0, 26, []
    for piece in _overlapping_pieces(part):
        columns = max([columns, *map(_column_number, set(_FILLED_FAR_COLUMN.findall(piece)))])
        last_value = max(piece.rfind(b"v>"), piece.rfind(b"is>"), 0)
        if cell := _CELL_ROW.match(piece, max(0, piece.rfind(b'c r="', 0, last_value))):
            rows = max(rows, int(cell[1]))
        check_extent(filename, rows, columns)
        if b' t="e"' in piece:
            failed += [(letters + row).decode() for letters, row in _ERROR_CELL.findall(piece)[:8]]
    return failed


def _inspect_open_document(xml: bytes, filename: str) -> None:
    """Check an ODS file's repeat counts, since a few bytes can repeat a cell a billion times."""
    rows = columns = height = width = 0
    for tag in _OPEN_DOCUMENT_TAG.finditer(xml):
        repeated = _REPEATED.search(tag[2])
        count = int(repeated[1]) if repeated else 1
        if tag[1] == b"-cell":
            columns += count
            if b"value-type" in tag[2]:
                height, width = max(height, rows), max(width, columns)
        else:
            rows, columns = rows + count if tag[1] else 0, 0
    check_extent(filename, height, width)


def _overlapping_pieces(part: IO[bytes]) -> Iterator[bytes]:
    tail = b""
    while piece := part.read(2**22):
        yield tail + piece
        tail = piece[-200:]


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _grid(sheet: Any, hidden: bool, doubts: list[str], filename: str) -> Grid:
    check_extent(filename, sheet.height, sheet.width)
    cells = sheet.to_python(skip_empty_area=False)
    _fill_merged(cells, sheet.merged_cell_ranges or ())
    shared: dict[str, str] = {}
    for row in cells:
        row[:] = [shared.setdefault(text, text) for text in map(_as_text, row)]
    rows = [(number, row) for number, row in enumerate(cells, 1) if any(row)]
    return Grid(sheet.name, rows, hidden=hidden, doubts=doubts)


def _fill_merged(cells: list[list[Any]], ranges: Any) -> None:
    """Copy text that is merged down a column, such as a station's name, into each of its rows."""
    for (top, left), (bottom, right) in ranges:
        if left == right and top < len(cells) and left < len(cells[top]):
            for row in cells[top + 1 : bottom + 1] if isinstance(cells[top][left], str) else ():
                row[left] = cells[top][left] if any(row) else ""


def _as_text(cell: Any) -> str:
    if isinstance(cell, str):
        return clean(cell).strip()
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else f"{Decimal(f'{cell:.15g}'):f}"
    if isinstance(cell, timedelta):
        return "{}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)
