"""Small spreadsheets in each format."""

import io
import zipfile
from string import ascii_uppercase

from exchange.sheets.writing import workbook, write_xlsx

_ODS = """<?xml version="1.0" encoding="UTF-8"?>
<office:document-content xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0"
 xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0"
 xmlns:text="urn:oasis:names:tc:opendocument:xmlns:text:1.0"><office:body><office:spreadsheet>
<table:table table:name="Fleet">{}</table:table></office:spreadsheet></office:body>
</office:document-content>"""
LONG = "x" * 32_000
ODS_CELL = '<table:table-cell office:value-type="string"{}><text:p>{}</text:p></table:table-cell>'


def xlsx(rows):
    return write_xlsx({"Fleet": rows})


def ods(rows):
    cells = ("".join(ODS_CELL.format("", cell) for cell in row) for row in rows)
    return ods_of("".join(f"<table:table-row>{row}</table:table-row>" for row in cells))


def ods_of(rows):
    parts = {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": _ODS.format(rows)}
    return zipped(parts | {"META-INF/manifest.xml": "<manifest/>"})


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return content.getvalue()


def with_stray_cell(where, sheets=1):
    """The cell is moved in the XML, because the writer is slow to pass so many rows."""
    content = write_xlsx({f"Sheet {number}": [["id"], ["stray"]] for number in range(sheets)})
    row = where.lstrip(ascii_uppercase)
    return edited(edited(content, 'c r="A2"', f'c r="{where}"'), 'row r="2"', f'row r="{row}"')


def edited(content, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    assert any(old in text for text in parts.values())
    return zipped({name: text.replace(old, new) for name, text in parts.items()})


def with_one_string_in(cells):
    with workbook() as (book, content):
        book.add_worksheet().write_column(0, 0, [LONG] * cells)
    return content.getvalue()
