"""Finding a table's header under its titles, whether it takes one row or two."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from statistics import median_high

from exchange.sheets.columns import FileColumn, match_columns
from exchange.sheets.grids import FIGURE, NumberedRow, filled

_ROWS_SEARCHED = 40


def find_header(
    rows: Sequence[NumberedRow], columns: Sequence[FileColumn], chosen: Mapping[str, str]
) -> tuple[int, int]:
    """The position of the header's last row among the rows, and how many expected columns it names."""
    usual_width = median_high(filled(cells) for _, cells in rows[: 5 * _ROWS_SEARCHED])

    def merit(position: int) -> tuple[int, bool, int]:
        cells = rows[position][1]
        found, count = match_columns(cells, columns, chosen), filled(cells)
        known = sum(1 for index in found if len(found) > 1 or len(cells[index]) > 1)  # a lone "x" is a tick
        wordy = sum(1 for cell in cells if FIGURE.fullmatch(cell)) <= count / 3
        spans = count > 0.6 * usual_width
        return known if known > 1 or (spans and wordy) else 0, spans and wordy, -position

    best = max(range(min(len(rows), _ROWS_SEARCHED)), key=merit)
    known = merit(best)[0]
    if known and _may_be_subheadings(rows, best + 1):
        together = len(match_columns(headings(rows, best + 1, columns), columns, chosen))
        if together >= known:
            return best + 1, together
    return best, known


def headings(rows: Sequence[NumberedRow], position: int, columns: Sequence[FileColumn]) -> list[str]:
    """Return the header's cells, each on one line and made distinct.

    Under a row of groups, a blank takes the word above it, and "Name" under "Contact" is "Contact Name".
    """
    cells = rows[position][1]
    above = [*_row_above(rows, position), *[""] * len(cells)]
    is_grouped, group = not any(map(FIGURE.fullmatch, above)), ""
    names: dict[str, None] = {}
    for index, (cell, over) in enumerate(zip(cells, above, strict=False)):
        group = over or group
        name = " ".join((cell or over).split()) or f"Column {index + 1}"
        whole = " ".join([*group.split(), name])
        is_below = is_grouped and cell and group not in ("", cell)
        if is_below and (cells.count(cell) > 1 or match_columns([whole], columns)):
            name = whole
        names[f"{name} (column {index + 1})" if name in names else name] = None
    return list(names)


def _row_above(rows: Sequence[NumberedRow], position: int) -> list[str]:
    """The cells just above a row, unless they are a title."""
    number, cells = rows[position - 1]
    is_title = filled(cells) == 1 and cells[0]
    return cells if position and number == rows[position][0] - 1 and not is_title else []


def _may_be_subheadings(rows: Sequence[NumberedRow], position: int) -> bool:
    """Whether a row is all words, some of them under the gaps that merged cells leave."""
    if position == len(rows) or not (above := _row_above(rows, position)):
        return False
    cells = rows[position][1]
    fills_a_gap = any(cell and not over for cell, over in zip_longest(cells, above))
    return fills_a_gap and not any(map(FIGURE.fullmatch, cells))
