"""Sizes up an XLSX or ODS file from its XML, so that one which would fill the memory is refused at once.

The reader keeps every cell between A1 and the furthest value, and its own copy of each cell's text. XML that
is written too oddly for these patterns is left to the caps on the process.
"""

import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from itertools import chain, pairwise

from exchange.sheets.limits import WorkbookTally

ZIP_MARK = b"PK\x03\x04"

_FILLED_COLUMN = re.compile(rb'c r="([A-Z]{1,3})[0-9]+"[^>/]*><[^/]')
_FILLED_FAR_COLUMN = re.compile(rb'c r="([A-Z]{2,3})[0-9]+"[^>/]*><[^/]')
_CELL_ROW = re.compile(rb'c r="[A-Z]+([0-9]{1,10})"')
_ERROR_CELL = re.compile(rb'c r="([A-Z]+)([0-9]{1,7})"[^>]* t="e"')
_SHARED_STRING = re.compile(rb"<(?:\w{1,20}:)?si[\s/>]")
_SHARED_STRING_USE = re.compile(rb' t="s"[^<>]*><(?:\w{1,20}:)?v>([0-9]{1,10})<')
_LONG_STRING = 500  # bytes; the uses of shorter ones are not worth counting
_MARKUP = re.compile(rb"<[^<>]*>")

_OPEN_DOCUMENT_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell)?(?=[\s/>])([^<>]*)>")
_REPEATED = re.compile(rb"-repeated=[\"']([0-9]{1,18})")
_SPACES = re.compile(rb" text:c=[\"']([0-9]{1,18})")


def survey(content: bytes, filename: str) -> list[str]:
    """Refuse a workbook that is past a limit, and warn of what the reader would skip."""
    tally, failed = WorkbookTally(filename), []
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        long_strings = _long_strings(archive)
        for name in archive.namelist():
            if re.search(r"worksheets/[^/]+\.xml$", name):
                failed += _survey_worksheet(_overlapping_pieces(archive, name), long_strings, tally)
            elif name == "content.xml":
                _survey_open_document(archive.read(name), tally)
    cells = ", ".join(list(dict.fromkeys(failed))[:8])
    return [f"Cells whose formula shows an error were read as blank: {cells}."] if failed else []


def _long_strings(archive: zipfile.ZipFile) -> dict[int, int]:
    """Return the length of each long string that an XLSX file's cells may share, by its number."""
    xml = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("sharedStrings.xml"))
    starts = chain((found.start() for found in _SHARED_STRING.finditer(xml)), [len(xml)])
    return {
        number: len(_MARKUP.sub(b"", xml[start:end]))
        for number, (start, end) in enumerate(pairwise(starts))
        if end - start > _LONG_STRING
    }


def _survey_worksheet(
    pieces: Iterator[bytes], long_strings: dict[int, int], tally: WorkbookTally
) -> list[str]:
    """Tally a worksheet, and return some of the cells whose formula failed."""
    rows = columns = values = 0
    failed = []
    for piece in pieces:
        # Matching every cell is slow, and the first piece gives a fair width for a table that ends before AA.
        filled_columns = (_FILLED_FAR_COLUMN if columns else _FILLED_COLUMN).findall(piece)
        columns = max([columns, *map(_column_number, set(filled_columns))])
        last_value = max(piece.rfind(b"v>"), piece.rfind(b"is>"), 0)
        if cell := _CELL_ROW.match(piece, max(0, piece.rfind(b'c r="', 0, last_value))):
            rows = max(rows, int(cell[1]))
        values += (piece.count(b"v>") + piece.count(b"is>")) // 2
        if long_strings:
            uses = Counter(_SHARED_STRING_USE.findall(piece))
            tally.add_text(sum(long_strings.get(int(number), 0) * count for number, count in uses.items()))
        if b' t="e"' in piece:
            failed += [(letters + row).decode() for letters, row in _ERROR_CELL.findall(piece)[:8]]
    tally.add_sheet(rows, columns, values)
    return failed


def _survey_open_document(xml: bytes, tally: WorkbookTally) -> None:
    """Tally an ODS file with its repeats, by which a few bytes can stand for a billion cells or spaces."""
    rows = columns = height = width = values = row_copies = 0
    for tag, following in pairwise(chain(_OPEN_DOCUMENT_TAG.finditer(xml), [None])):
        assert tag
        repeated = _REPEATED.search(tag[2])
        count = int(repeated[1]) if repeated else 1
        if tag[1] == b"-row":
            rows, columns, row_copies = rows + count, 0, count
        elif tag[1] == b"-cell":
            columns += count
            if b"value-type" in tag[2]:
                height, width, values = max(height, rows), max(width, columns), values + 1
                if (copies := count * row_copies) > 1:
                    inner = xml[tag.end() : following.start() if following else None]
                    tally.add_text(copies * (len(_MARKUP.sub(b"", inner)) + _spaces(inner)))
        if following is None or not following[1]:
            tally.add_sheet(height, width, values)
            rows = height = width = values = 0
    tally.add_text(_spaces(xml))


def _spaces(xml: bytes) -> int:
    return sum(map(int, _SPACES.findall(xml)))


def _overlapping_pieces(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    tail = b""
    with archive.open(name) as part:
        while piece := part.read(2**22):
            yield tail + piece
            tail = piece[-200:]


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
