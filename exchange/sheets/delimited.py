"""Reading CSV and its relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from exchange.core.errors import Invalid
from exchange.sheets.decoding import clean, decode
from exchange.sheets.grids import Grid, NumberedRow
from exchange.sheets.limits import MOST_ROWS, check_extent
from exchange.sheets.writing import FORMULA_GUARD

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;]*\n', re.IGNORECASE)
_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
_OTHER_FORMATS = re.compile(r'\s*(%PDF|<[?!]|<html|<table|\{\\rtf|\{\s*"|\[\s*\{)', re.IGNORECASE)
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # how some programs keep an ID's leading zeros
_SAMPLE = 64_000


def read_delimited(content: bytes, filename: str, encoding: str | None) -> Grid:
    text, doubt = decode(content, encoding)
    if _is_something_else(text[:_SAMPLE]):
        raise Invalid(f"“{filename}” is not a spreadsheet. Save it as CSV or XLSX.", field="file")
    text = clean(text)
    if text.startswith("```"):
        text = _FENCE.sub("", text)
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]
    separator = declared[1] if declared and declared[1] in _SEPARATORS else _likely_separator(text[:_SAMPLE])
    if text.count("\n") > MOST_ROWS:
        check_extent(filename, sum(map(any, _records(text, separator, filename))), 1)
    rows = list(_rows(text, separator, filename))
    check_extent(filename, len(rows), max((len(cells) for _, cells in rows), default=0))
    return Grid(filename, rows, separator, doubts=[doubt] if doubt else [])


def _is_something_else(start: str) -> bool:
    controls = len(re.findall(r"[\x01-\x08\x0e-\x19]", start))
    return controls > max(2, len(start) // 100) or _OTHER_FORMATS.match(start) is not None


def _likely_separator(sample: str) -> str:
    """Return the separator that cuts the most rows into the same number of cells."""

    def regularity(separator: str) -> tuple[float, int]:
        reader = csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True)
        records = list(islice(filter(None, reader), 200))
        widths = Counter(len(cells) for cells in records if len(cells) > 1)
        width, rows = max(widths.items(), key=lambda pair: pair[::-1], default=(0, 0))
        return (widths.total() + rows) / max(1, len(records)), width

    return max(_SEPARATORS, key=regularity)


def _rows(text: str, separator: str, filename: str) -> Iterator[NumberedRow]:
    guarded = "'" in text or '="' in text
    shared: dict[str, str] = {}  # a fleet says "available" 100,000 times; keep the word once
    for number, record in enumerate(_records(text, separator, filename), 1):
        cells = [*map(str.strip, record)]
        if guarded:
            cells = [_unguarded(cell) if cell[:1] in "'=" else cell for cell in cells]
        if any(cells):
            yield number, [*map(shared.setdefault, cells, cells)]


def _records(text: str, separator: str, filename: str) -> Iterator[list[str]]:
    """Split text into records. An unclosed quotation mark is refused, as it would swallow later rows."""
    lines = f"{text}\n\0".split("\n")
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for record in reader:
            if record == ["\0"]:
                return
            if reader.line_num == len(lines):
                break
            yield record
            number += 1
    except csv.Error:
        pass  # the only error left to it is a cell longer than any spreadsheet holds
    raise Invalid(
        f"“{filename}”, row {number}: a cell never ends. Is a quotation mark left open?", field="file"
    )


def _unguarded(cell: str) -> str:
    if kept := _KEPT_AS_TEXT.fullmatch(cell):
        return kept[1]
    return cell[1:] if cell.startswith("'") and FORMULA_GUARD.match(cell) else cell
