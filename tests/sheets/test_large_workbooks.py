"""Small files that would unfold hugely are refused from their XML, and large ones leave the process."""

from datetime import date
from decimal import Decimal

import pytest
from markupsafe import Markup

from exchange.core.errors import TooLarge
from exchange.core.isolation import PastCap
from exchange.core.roles import Role
from exchange.sheets import limits, workbook_cells, workbooks
from exchange.sheets.annotating import annotated_workbook
from exchange.sheets.problems import Problems
from exchange.sheets.reading import read_sheet
from exchange.sheets.workbooks import read_workbook
from exchange.sheets.writing import workbook, write_xlsx
from tests.sheets.files import (
    LONG,
    ODS_CELL,
    edited,
    ods_of,
    with_one_string_in,
    with_stray_cell,
    xlsx,
    zipped,
)


def repeated(text, columns, rows):
    cell = ODS_CELL.format(f' table:number-columns-repeated="{columns}"', text)
    return ods_of(f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>')


def rows_of(content):
    return read_workbook(content, "fleet")[0].rows


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: with_stray_cell("BG500000"), "reaches row 500,000 and column BG"),
        (lambda: with_stray_cell("BG500000", sheets=8), "reaches row 500,000 and column BG"),
        (lambda: with_stray_cell("Z500000"), "column Z"),
        (lambda: with_stray_cell("C500000", sheets=8), "Delete any stray cells"),
        (lambda: with_one_string_in(8_000), "200,000,000 characters"),
        (lambda: repeated("x", 59, 500_000), "very few different cells"),
        (lambda: repeated(LONG, 100, 800), "characters"),
        (lambda: repeated('<text:s text:c="2000000000"/>', 1, 1), "characters"),
        (lambda: zipped({f"xl/worksheets/{number}.xml": "" for number in range(1001)}), "1,000 sheets"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_workbook_that_would_unfold_hugely_is_refused_before_it_is_opened(monkeypatch, make, cause):
    monkeypatch.delattr(workbook_cells, "CalamineWorkbook")
    with pytest.raises(TooLarge, match=cause):
        read_workbook(make(), "fleet")


def test_too_many_parts_or_styles_are_refused(monkeypatch):
    monkeypatch.setattr(workbooks, "LARGEST_STYLES", 100)
    with pytest.raises(TooLarge, match="cell styles"):
        rows_of(xlsx([["id"]]))
    monkeypatch.setattr(workbooks, "MOST_PARTS", 3)
    with pytest.raises(TooLarge, match="3 parts"):
        rows_of(xlsx([["id"]]))


def test_a_stray_cell_that_costs_little_is_read_in_its_place():
    assert rows_of(with_stray_cell("B9000")) == [(1, ["id", ""]), (9000, ["", "stray"])]


def test_a_table_away_from_the_corner_keeps_its_rows_and_columns():
    with workbook() as (book, content):
        page = book.add_worksheet()
        page.write_row("C4", ["id", 0, True, 1])
        page.merge_range("D5:D6", "Wake")
        page.write("C6", "E1")
        book.add_worksheet("Empty")
    table, empty = read_workbook(content.getvalue(), "fleet")
    assert table.rows == [
        (4, ["", "", "id", "0", "True", "1"]),
        (5, ["", "", "", "Wake", "", ""]),
        (6, ["", "", "E1", "Wake", "", ""]),
    ]
    assert empty.rows == []


def test_vast_merged_ranges_fill_only_the_rows_that_exist_and_their_text_counts(monkeypatch):
    ranges = '<mergeCell ref="B1:B1048576"/>' * 1000 + '<mergeCell ref="C1:XFD1048576"/>'
    content = edited(
        xlsx([["E1", "Wake"], ["E2"]]),
        "</sheetData>",
        f"</sheetData><mergeCells>{ranges}</mergeCells>",
    )
    assert rows_of(content) == [(1, ["E1", "Wake"]), (2, ["E2", "Wake"])]
    monkeypatch.setattr(limits, "MOST_CHARACTERS", 10)
    with pytest.raises(TooLarge, match="10 characters"):
        rows_of(content)


def test_the_blank_repeats_that_end_an_ordinary_ods_file_cost_nothing():
    blank = '<table:table-cell table:number-columns-repeated="16384"/>'
    first = f"<table:table-row>{ODS_CELL.format('', 'id')}</table:table-row>"
    rest = f'<table:table-row table:number-rows-repeated="1048575">{blank}</table:table-row>'
    assert rows_of(ods_of(first + rest)) == [(1, ["id"])]


@pytest.mark.system
def test_a_workbook_that_escapes_the_survey_meets_the_cap(monkeypatch, caplog):
    monkeypatch.setenv("EXCHANGE_HEAVY_WORK_MEGABYTES", "100")
    content = edited(with_one_string_in(8_000), 't="s"', "t='s'")
    with pytest.raises(PastCap, match=r"Reading “fleet” needed more memory .* as CSV") as caught:
        rows_of(content)
    assert list(caught.value.fields) == ["file"]
    assert "Heavy work needed more memory" in caplog.text
    assert "fleet" not in caplog.text


@pytest.mark.system
def test_a_long_table_is_written_read_and_marked_in_real_processes():
    cells = [Markup("=1"), Role.FINANCE, Decimal("1.50"), date(2026, 9, 1), True, None]
    rows = ([f"E{number}", *cells] for number in range(2500))
    sheet = read_sheet(write_xlsx({"Fleet": [list("abcdefg"), *rows], "None": []}), "fleet")
    assert len(sheet.rows) == 2500
    assert sheet.rows[-1] == (2501, ["E2499", "=1", "finance", "1.5", "2026-09-01", "yes", ""])
    problems = Problems()
    problems.error("Wrong.", 2501)
    assert rows_of(annotated_workbook(sheet, [], problems))[-1][1][-1] == "Wrong."
