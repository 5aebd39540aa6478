"""How large a spreadsheet may be. Each limit is checked before the work that it guards against."""

from exchange.core.errors import TooLarge

LARGEST_FILE = 50 * 2**20
LARGEST_UPLOAD = LARGEST_FILE + 2**20  # with room for the form around it
LARGEST_UNPACKED = 500 * 2**20
MOST_ROWS = 500_000
MOST_COLUMNS = 1_000
MOST_CELLS = 30_000_000

# Of a whole workbook:
MOST_SHEETS = 1_000
MOST_PARTS = 20_000
MOST_CHARACTERS = 200_000_000
LARGEST_STYLES = 50 * 2**20
# A blank cell within a table costs as much memory as a value. So many are allowed, and more for each value.
MOST_BLANKS, BLANKS_FOR_EACH_VALUE = 2_000_000, 50

# A header, title rows and notes do not count against the rows.
_SPARE_ROWS = 100


def check_size(filename: str, size: int) -> None:
    if size > LARGEST_FILE:
        raise TooLarge(f"“{filename}” is larger than the limit of {LARGEST_FILE >> 20} MB.", field="file")


def check_extent(filename: str, rows: int, columns: int) -> None:
    for count, spare, most, noun in (
        (rows, _SPARE_ROWS, MOST_ROWS, "rows"),
        (columns, 0, MOST_COLUMNS, "columns"),
        (rows * columns, 0, MOST_CELLS, "cells"),
    ):
        if count > most + spare:
            raise TooLarge(
                f"“{filename}” spans more than the limit of {most:,} {noun}. "
                "Split it, or delete any stray cells far from the table.",
                field="file",
            )


class WorkbookTally:
    """Adds up a workbook's sheets, and refuses it as soon as one of them, or their sum, is past a limit."""

    def __init__(self, filename: str) -> None:
        self._filename = filename
        self._sheets = self._cells = self._blanks = self._characters = 0

    def add_sheet(self, rows: int, columns: int, values: int | None = None) -> None:
        """Count a sheet that reaches so far from A1, and holds so many values if that is known."""
        check_extent(self._filename, rows, columns)
        self._sheets += 1
        self._cells += rows * columns
        self._check(self._sheets, MOST_SHEETS, "sheets")
        self._check(self._cells, MOST_CELLS, "cells in all its sheets")
        if values is not None:
            self._blanks += max(0, rows * columns - values * BLANKS_FOR_EACH_VALUE)
        if self._blanks > MOST_BLANKS:
            raise TooLarge(
                f"“{self._filename}” has a sheet that reaches row {rows:,} and column {_letters(columns)} "
                "with very few different cells. Delete any stray cells far from the table.",
                field="file",
            )

    def add_text(self, characters: int) -> None:
        self._characters += characters
        self._check(self._characters, MOST_CHARACTERS, "characters in its cells")

    def _check(self, count: int, most: int, noun: str) -> None:
        if count > most:
            raise TooLarge(
                f"“{self._filename}” spans more than the limit of {most:,} {noun}. "
                "Save only the table that you need, or split it.",
                field="file",
            )


def _letters(column: int) -> str:
    before, last = divmod(column - 1, 26)
    return (_letters(before) if before else "") + chr(ord("A") + last)
