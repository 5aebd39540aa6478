from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exchange.core.errors import Invalid, Refusal, TooLarge
from exchange.sheets import cells, limits, workbooks
from exchange.sheets.annotating import annotated_workbook
from exchange.sheets.choices import Choices
from exchange.sheets.columns import FileColumn
from exchange.sheets.problems import Problems
from exchange.sheets.reading import read_sheet
from exchange.sheets.records import read_rows
from exchange.sheets.writing import workbook, write_csv, write_xlsx
from tests.sheets.files import ODS_CELL, ods, ods_of, xlsx, zipped

COLUMNS = [
    FileColumn("id", required=True, aliases=("unit number",)),
    FileColumn("home_county"),
    FileColumn("quantity", cells.whole_number(), default=1),
]
CLEAN = "id,home county,quantity\n00742,Doña Ana,1200\nE2,Wake,\n"
GRID = [line.split(",") for line in CLEAN.splitlines()]
RIGHT = [("00742", "Doña Ana", 1200), ("E2", "Wake", 1)]


def read(content, columns=COLUMNS, **choices):
    problems = Problems()
    content = content.encode() if isinstance(content, str) else content
    rows = read_rows(read_sheet(content, "fleet", columns, Choices(**choices)), columns, problems)
    return [tuple(row[column.name] for column in columns) for row in rows], list(problems)


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-32")),
        *(CLEAN.replace(",", separator) for separator in (";", "\t", "|", " , ")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", ",,\n", "\n,,\n \n")),
        CLEAN.replace("home county", "HOME\xa0County "),
        CLEAN.replace("id", "Unit #").replace("quantity", "Quantity (total)"),
        CLEAN.replace("ñ", "n\u0303").replace("Wake,", "Wake\0,<null>"),
        CLEAN.replace("00742", '="00742"').replace("1200", '"1,200"'),
        f"sep=,\n{CLEAN}",
        f"```csv\n{CLEAN}```\n",
        f"County fleet; all of it\nPrinted,2026-09-01\n\n{CLEAN}",
        xlsx([["County fleet"], [], *GRID]),
        ods(GRID),
    ],
    ids=lambda content: "",
)
def test_a_file_reads_as_the_clean_one_does_however_it_was_saved(content):
    assert read(content) == (RIGHT, [])


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Doña Ana", "mac_roman"), ("Новая пожарная часть", "cp1251"), ("锯邯可铰" * 3, "gb18030")],
)
def test_an_encoding_that_had_to_be_judged_is_named_and_can_be_chosen(name, encoding):
    content = f"id,home county\nE1,{name}\n".encode(encoding)
    assert "does not say its encoding" in read(content)[1][0].message
    assert read(content, encoding=encoding) == ([("E1", name, 1)], [])


def test_an_old_byte_pasted_into_utf8_spoils_nothing():
    content = "id\nDoña\n".encode() + "Peña\n".encode("cp1252")
    assert [row[0] for row in read(content)[0]] == ["Doña", "Peña"]


def test_totals_units_repeated_headers_and_footnotes_are_left_out_by_name():
    header, *rows = CLEAN.splitlines()
    rows, problems = read("\n".join([header, ",,(each)", *rows, header, "Total,,1201", "Source: the garage"]))
    assert rows == RIGHT
    assert [problem.rows for problem in problems] == [[2], [5], [6], [7]]


def test_a_total_station_is_equipment():
    assert read("id,quantity\nTotal Station,2\n") == ([("Total Station", None, 2)], [])


def test_the_sheet_with_the_expected_columns_is_read_unless_another_is_chosen():
    book = write_xlsx(
        {"Notes": [["Read me"], ["first"], ["then"], ["last"]], "Fleet": GRID, "Old": [["id"], ["X"]]}
    )
    rows, (note,) = read(book)
    assert rows == RIGHT
    assert "“Fleet” was read, and not “Notes” and “Old”" in note.message
    assert read(book, sheet="old") == ([("X", None, 1)], [])


def test_words_merged_down_a_column_hold_for_each_row_and_formula_errors_are_named():
    with workbook() as (book, content):
        page = book.add_worksheet()
        page.write_row(0, 0, GRID[0])
        page.write_column(1, 0, ["E1", "E2"])
        page.merge_range(1, 1, 2, 1, "Wake")
        page.write_formula(2, 2, "=1/0", None, "#DIV/0!")
    rows, (note,) = read(content.getvalue())
    assert rows == [("E1", "Wake", 1), ("E2", "Wake", 1)]
    assert "C3" in note.message


def test_a_misspelt_column_is_named_with_the_one_that_was_meant():
    (problem,) = read("id,quantty\nE1,3\n")[1]
    assert (problem.column, problem.message[-24:]) == ("quantty", "Did you mean “quantity”?")


def test_each_fault_is_one_message_with_the_row_numbers_that_a_spreadsheet_shows():
    rows = [f"E{number},Wake,{'tow' if number < 400 else 2}" for number in range(498)]
    _, problems = read(
        "\n".join(["Fleet", "", "id,home county,quantity", *rows, ',"Wake\nCounty",1', "E9,a,1,b"])
    )
    assert sorted(problem.row_numbers for problem in problems) == ["4-403", "502", "503"]


def test_many_different_bad_values_in_a_column_are_still_one_message():
    (problem,) = read("id,quantity\n" + "".join(f"E{n},x{n}\n" for n in range(50)))[1]
    assert (len(problem.rows), problem.message[-16:]) == (50, "46 other values.")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"%PDF-1.7\n", "not a spreadsheet"),
        (b"<html><table>", "not a spreadsheet"),
        (bytes(range(256)), "not a spreadsheet"),
        (xlsx(GRID)[:900], "damaged"),
        (zipped({"word/document.xml": "<a/>"}), "damaged"),
        (b'id,quantity\nE1,1\n"E2,1\nE3,1\n', "row 3: a cell never ends"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused_with_its_cause(content, cause):
    with pytest.raises(Invalid, match=cause):
        read(content)


def test_a_file_past_a_limit_is_refused(monkeypatch):
    with workbook() as (book, far):
        page = book.add_worksheet()
        page.write(0, 0, "id")
        page.write(900_000, 900, "stray")
    cell = ODS_CELL.format(' table:number-columns-repeated="900"', "x")
    repeated = ods_of(f'<table:table-row table:number-rows-repeated="90000">{cell}</table:table-row>')
    for content in (far.getvalue(), repeated):
        with pytest.raises(TooLarge, match="spans more than the limit"):
            read(content)
    monkeypatch.setattr(limits, "MOST_ROWS", 10)
    with pytest.raises(TooLarge, match="10 rows"):
        read("id\n" + "E1\n" * 200)
    monkeypatch.setattr(workbooks, "LARGEST_UNPACKED", 2**20)
    with pytest.raises(TooLarge, match="unpacks"):
        read(zipped({"xl/sharedStrings.xml": " " * 2**21}))


@given(st.binary(max_size=200) | st.text('a1,;"\n\t .', max_size=60).map(lambda text: f"id,quantity\n{text}"))
def test_any_bytes_are_read_or_refused(content):
    try:
        rows, _ = read(content)
    except Refusal:
        return
    assert all(identifier for identifier, *_ in rows)


@pytest.mark.parametrize("write", [write_csv, xlsx])
def test_what_is_written_reads_back_as_the_same_text_and_numbers(write):
    columns = [FileColumn("id"), FileColumn("credit", cells.exact(2, -100)), FileColumn("on", cells.day)]
    rows = [
        (text, -50, date(2026, 9, 1))
        for text in ("=1+1", "'=1", "'tis", "-5 kW", "@home", '="1"', "<b>x</b>")
    ]
    assert read(write([["id", "credit", "on"], *rows]), columns) == (rows, [])


def test_the_annotated_workbook_keeps_row_numbers_and_can_be_uploaded_again():
    problems, sheet = Problems(), read_sheet(b"Fleet\n\nid,quantity\nE1,2\nE2,two\n", "fleet", COLUMNS)
    read_rows(sheet, COLUMNS, problems)
    marked = annotated_workbook(sheet, COLUMNS, problems)
    number, (_, cell, note) = read_sheet(marked, "marked", COLUMNS).rows[1]
    assert (number, cell) == (5, "two")
    assert "“two” is not a number" in note
    assert read(marked)[1] == list(problems)


def test_sections_and_the_pages_of_a_printed_report_are_left_out_by_name():
    header, first, second = CLEAN.splitlines()
    lines = ["Fleet,,Page 1", header, "STATION 1", f"{first}", "Count for station: 1"]
    rows, problems = read("\n".join([*lines, "Fleet,,Page 2", header, "STATION 2", f"{second}1"]))
    assert rows == RIGHT
    assert [problem.rows for problem in problems] == [[3, 8], [5], [6], [7]]


def test_records_that_have_only_an_id_are_not_sections():
    rows, problems = read("id,home county,quantity\nEngine 1\nEngine 2,Wake,1\nEngine 3\nEngine 4,Dare,1\n")
    assert (len(rows), problems) == (4, [])


@pytest.mark.parametrize(
    "header", ["id,Home,,quantity\n,County,Town,", "Unit,Home,,\nNumber,County,Town,Quantity"]
)
def test_a_header_may_take_two_rows(header):
    rows, problems = read(f"{header}\n00742,Doña Ana,Mesilla,1200\nE2,Wake,Cary,\n")
    assert (rows, [problem.column for problem in problems]) == (RIGHT, ["Town"])
