"""A blank workbook to fill in, with a drop-down for each column that has fixed options."""

from collections.abc import Sequence
from itertools import zip_longest

from exchange.sheets.cells import is_text
from exchange.sheets.columns import FileColumn
from exchange.sheets.writing import add_table, workbook

_LAST_ROW = 10_000


def blank_workbook(name: str, columns: Sequence[FileColumn]) -> bytes:
    """Return a template. Text columns are formatted as text, so that IDs keep leading zeros."""
    from xlsxwriter.utility import xl_range_abs

    listed = [column for column in columns if column.options]
    with workbook() as (book, content):
        page = add_table(book, name, [[column.name for column in columns]])
        options = zip_longest(*(column.options for column in listed))
        add_table(book, "options", [[column.label for column in listed], *options]).hide()
        as_text = book.add_format({"num_format": "@"})
        for index, column in enumerate(columns):
            width = min(50, 4 + max(map(len, (column.name, "a usual word", *column.options))))
            page.set_column(index, index, width, as_text if is_text(column.read) else None)
            if column.options:
                at = listed.index(column)
                source = f"=options!{xl_range_abs(1, at, len(column.options), at)}"
                rule = {"validate": "list", "source": source, "error_type": "warning"}
                page.data_validation(1, index, _LAST_ROW, index, rule)
    return content.getvalue()
