"""Long tables as lines of fixed-pitch text. Typst pays by the cell, so rows in one piece are cheaper."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple

_LINES_TO_A_BAND = 5
_GAP = 2  # a space on each side of a column

_NOT_FIXED_PITCH = re.compile(r"[^ -~\xa1-\xac\xae-\u017f–—‘’“”]")


class Ledger(NamedTuple):
    """A table as fixed-pitch text. `widths` count characters and gaps. Each of `rows` holds a few lines.

    A row stays as cells if it has letters of other widths.
    """

    widths: list[int]
    rows: list[str | Sequence[str]]


def ledger_of(
    headings: Sequence[str], rows: Sequence[Sequence[str]], numeric: Sequence[bool], room: int
) -> Ledger:
    """Fit the rows into lines of at most `room` characters. Words wrap in their column; figures never do."""
    widths = [max(map(len, column)) for column in zip(headings, *rows, strict=True)]
    words = [index for index, is_figures in enumerate(numeric) if not is_figures]
    for _ in range(sum(widths) + _GAP * len(widths) - room):
        widths[max(words, key=widths.__getitem__)] -= 1
    line = "".join(
        f" {{:{'>' if right else '<'}{width}}} " for width, right in zip(widths, numeric, strict=True)
    )

    def set_row(row: Sequence[str]) -> str | Sequence[str]:
        if _NOT_FIXED_PITCH.search("".join(row)):
            return row
        pieces = zip_longest(*map(_wrapped, row, widths), fillvalue="")
        return "\n".join(line.format(*cells).rstrip() for cells in pieces)

    return Ledger([width + _GAP for width in widths], [*_banded(map(set_row, rows[:-1])), set_row(rows[-1])])


def _banded(rows: Iterable[str | Sequence[str]]) -> list[str | Sequence[str]]:
    bands: list[str | Sequence[str]] = []
    for row in rows:
        last = bands[-1] if bands else ()
        if isinstance(row, str) and isinstance(last, str) and last.count("\n") + 1 < _LINES_TO_A_BAND:
            bands[-1] = f"{last}\n{row}"
        else:
            bands.append(row)
    return bands


@lru_cache(maxsize=1024)
def _wrapped(cell: str, width: int) -> Sequence[str]:
    return textwrap.wrap(cell, width) if len(cell) > width else [cell]
