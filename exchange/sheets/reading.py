"""From a file's bytes to its table: the right sheet, its header, and numbered rows of text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from exchange.core.errors import Invalid
from exchange.core.words import listed
from exchange.sheets.choices import IGNORE, KEEP, Choices
from exchange.sheets.columns import FileColumn
from exchange.sheets.delimited import read_delimited
from exchange.sheets.grids import Grid, NumberedRow
from exchange.sheets.headers import find_header, headings
from exchange.sheets.layout import records_among
from exchange.sheets.limits import LARGEST_FILE, check_size
from exchange.sheets.problems import Problems, quoted
from exchange.sheets.workbooks import is_workbook, read_workbook

# The column that an annotated workbook adds, which is passed over when the workbook comes back.
NOTES_HEADING = "Problems found"


@dataclass(frozen=True)
class Sheet:
    """A file's table. Each row has a cell for every heading, and its row number in the file.

    `notes` says what was assumed or left out on the way; `read_rows` passes it on.
    """

    header: list[str]
    rows: list[NumberedRow]
    grid: Grid
    header_row: int
    sheet_names: list[str]
    choices: Choices
    notes: Problems = field(default_factory=Problems)

    def is_padding(self, index: int) -> bool:
        """Whether a column has neither a heading nor any cell."""
        return self.header[index] == f"Column {index + 1}" and not any(cells[index] for _, cells in self.rows)

    @property
    def titles(self) -> list[str]:
        """The text above the header, a row at a time."""
        above = (cells for number, cells in self.grid.rows[:100] if number < self.header_row)
        return [" ".join(filter(None, cells)) for cells in above]


def read_sheet(
    content: bytes, filename: str, columns: Sequence[FileColumn] = (), choices: Choices | None = None
) -> Sheet:
    """Read CSV, TSV, XLSX, XLS or ODS, by its content. The expected `columns` help to find the table."""
    choices, notes = choices or Choices(), Problems()
    grids = _grids(content, filename, choices)
    grid = _chosen_grid(grids, columns, choices, notes)
    position = _header_position(grid, columns, choices)
    header, rows = headings(grid.rows, position, columns), records_among(grid.rows, position, notes)
    for _, row in rows:
        row += [""] * (len(header) - len(row))
    for doubt in grid.doubts if rows else [*grid.doubts, "The file has no rows below its header."]:
        notes.warning(doubt)
    choices = replace(choices, columns={NOTES_HEADING: IGNORE, **choices.columns})
    return Sheet(header, rows, grid, grid.rows[position][0], [one.name for one in grids], choices, notes)


def read_path(path: Path, columns: Sequence[FileColumn] = (), choices: Choices | None = None) -> Sheet:
    name = path.name.encode(errors="replace").decode()
    try:
        check_size(name, path.stat().st_size)
        with path.open("rb") as file:
            return read_sheet(file.read(LARGEST_FILE + 1), name, columns, choices)
    except OSError as error:
        raise Invalid(f"“{name}” cannot be read: {error.strerror}.", field="file") from None


def check_mapping(chosen: Mapping[str, str], header: Sequence[str], columns: Sequence[FileColumn]) -> None:
    """Refuse a user's mapping that names no such heading or column, or one column twice."""
    free = {column.name: column for column in columns}
    for heading, name in chosen.items():
        if heading not in header:
            raise Invalid(f"The file has no column headed {quoted(heading)}.", field="columns")
        if name not in (KEEP, IGNORE) and free.pop(name, None) is None:
            taken = next((column.label for column in columns if column.name == name), None)
            fault = f"Two columns cannot both be {taken}" if taken else f"There is no column {quoted(name)}"
            raise Invalid(f"{fault}. Choose again for {quoted(heading)}.", field="columns")


def _grids(content: bytes, filename: str, choices: Choices) -> list[Grid]:
    check_size(filename, len(content))
    if is_workbook(content):
        grids = read_workbook(content, filename)
    else:
        grids = [read_delimited(content, filename, choices.encoding)]
    if filled := [grid for grid in grids if grid.rows]:
        return filled
    raise Invalid(f"“{filename}” is empty: it has no rows.", field="file")


def _chosen_grid(grids: list[Grid], columns: Sequence[FileColumn], choices: Choices, notes: Problems) -> Grid:
    if choices.sheet and grids[0].separator is None:
        if named := [grid for grid in grids if grid.name.casefold() == choices.sheet.casefold()]:
            return named[0]
        names = listed(f"“{grid.name}”" for grid in grids)
        raise Invalid(f"There is no sheet “{choices.sheet}” with rows. The file has {names}.", field="sheet")
    shown = [grid for grid in grids if not grid.hidden] or grids
    if len(shown) == 1:
        return shown[0]
    best = max(shown, key=lambda grid: (find_header(grid.rows, columns, choices.columns)[1], len(grid.rows)))
    others = listed(f"“{grid.name}”" for grid in shown if grid is not best)
    notes.warning(f"The sheet “{best.name}” was read, and not {others}. You can choose another.")
    return best


def _header_position(grid: Grid, columns: Sequence[FileColumn], choices: Choices) -> int:
    if choices.header_row is None:
        return find_header(grid.rows, columns, choices.columns)[0]
    for position, (number, _) in enumerate(grid.rows):
        if number == choices.header_row:
            return position
    raise Invalid(f"Row {choices.header_row} is blank, so it cannot be the header.", field="header_row")
