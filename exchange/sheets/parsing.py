"""Reading an upload within a request that writes, without keeping other writers waiting."""

from collections.abc import Sequence
from typing import NamedTuple

from exchange.core.heavy_work import outside_lock
from exchange.sheets.choices import Choices
from exchange.sheets.columns import FileColumn
from exchange.sheets.problems import Problems
from exchange.sheets.reading import Sheet, read_sheet
from exchange.sheets.records import Row, read_rows


class Parsed(NamedTuple):
    """A file's table, and its rows that read cleanly. The caller may add to `problems`."""

    sheet: Sheet
    rows: list[Row]
    problems: Problems


def parse_upload(
    content: bytes, filename: str, columns: Sequence[FileColumn], choices: Choices | None = None
) -> Parsed:
    """Read a file with no lock held, and only once in a request that writes."""

    def parse() -> Parsed:
        sheet, found = read_sheet(content, filename, columns, choices), Problems()
        return Parsed(sheet, read_rows(sheet, columns, found), found)

    parsed = outside_lock(("sheet", content, repr(choices), *(column.name for column in columns)), parse)
    problems = Problems()
    problems.extend(parsed.problems.each())
    return parsed._replace(problems=problems)
