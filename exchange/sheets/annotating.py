"""A file given back as a workbook with its faults marked, to mend and upload again."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from exchange.core.isolation import run_isolated
from exchange.sheets.columns import FileColumn, match_columns
from exchange.sheets.grids import NumberedRow
from exchange.sheets.problems import Problem, Problems, Severity
from exchange.sheets.reading import NOTES_HEADING, Sheet
from exchange.sheets.writing import workbook

_COLOURS = {"error": "#FCE4E2", "warning": "#FDF0CF"}


class _Marked(NamedTuple):
    """`notes` and `marks` are keyed by row number, and each row's marks by column."""

    rows: list[NumberedRow]
    header_row: int
    notes_column: int
    notes: dict[int, str]
    marks: dict[int, dict[int, Severity]]


def annotated_workbook(
    sheet: Sheet, columns: Sequence[FileColumn], problems: Problems, known: Mapping[str, int] | None = None
) -> bytes:
    """Return the file with faulty cells coloured and a column of messages. Rows keep their numbers.

    `known` gives the positions of columns that were found by more than their headings.
    """
    found = match_columns(sheet.header, columns, sheet.choices.columns)
    positions = {heading: index for index, heading in enumerate(sheet.header)}
    positions |= {column.name: index for index, column in found.items()} | {**(known or {})}
    by_row = defaultdict(list)
    for problem in sorted(problems.each(), key=lambda problem: problem.severity, reverse=True):
        for number in problem.rows or [sheet.header_row]:
            by_row[number].append(problem)
    last = positions.get(NOTES_HEADING, max(len(cells) for _, cells in sheet.grid.rows))
    marks = {
        number: {positions.get(problem.column or "", last): problem.severity for problem in said}
        for number, said in by_row.items()
    }
    notes = {number: _note(said) for number, said in by_row.items()} | {sheet.header_row: NOTES_HEADING}
    marked = _Marked(sheet.grid.rows, sheet.header_row, last, notes, marks)
    return run_isolated(_write, marked, what="Marking this file", advice="Split it, and upload each part.")


def _write(marked: _Marked) -> bytes:
    last = marked.notes_column
    with workbook(constant_memory=True) as (book, content):
        page = book.add_worksheet("Rows")
        styles = {severity: book.add_format({"bg_color": colour}) for severity, colour in _COLOURS.items()}
        page.set_column(0, last, 16)
        page.set_column(last, last, 90)
        page.freeze_panes(marked.header_row, 0)
        for number, cells in marked.rows:
            marks = {index: styles[severity] for index, severity in marked.marks.get(number, {}).items()}
            note = marked.notes.get(number, "")
            _write_row(page, number - 1, [*cells[:last], *[""] * (last - len(cells)), note], marks)
    return content.getvalue()


def _write_row(page: Any, row: int, cells: list[str], marks: dict[int, Any]) -> None:
    for index, cell in enumerate(cells):
        if cell or index in marks:
            page.write_string(row, index, cell, marks.get(index))


def _note(problems: list[Problem]) -> str:
    return " ".join(f"{one.column}: {one.message}" if one.column else one.message for one in problems[::-1])
