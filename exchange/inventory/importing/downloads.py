"""The files that go out: a table's export, its blank template, and an upload with its faults marked."""

from pathlib import PurePath

from flask import Response

from exchange.core.attachments import download
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.inventory.importing.models import Import
from exchange.inventory.importing.passes import FileToRead
from exchange.inventory.importing.tables import table_named
from exchange.sheets.annotating import annotated_workbook
from exchange.sheets.blanks import blank_workbook
from exchange.sheets.writing import CSV_TYPE, XLSX_TYPE, write_csv, write_xlsx
from exchange.ui.actions import Downloads

downloads = Downloads("imports", __name__, "Importing and exporting spreadsheets")


@downloads.pages.get("/exports/<table>.<any(csv, xlsx):extension>")
@requires(Permission.VIEW)
def export(table: str, extension: str) -> Response:
    rows = table_named(table).export(actor())
    if extension == "csv":
        return download(write_csv(rows), f"{table}.csv", CSV_TYPE)
    return download(write_xlsx({table: rows}), f"{table}.xlsx", XLSX_TYPE)


@downloads.api.get("/exports/<table>.csv")
@requires(Permission.VIEW)
@downloads.api.file(CSV_TYPE)
def export_csv(table: str) -> Response:
    """Export a table as CSV that imports back unchanged."""
    return export(table, "csv")


@downloads.api.get("/exports/<table>.xlsx")
@requires(Permission.VIEW)
@downloads.api.file(XLSX_TYPE)
def export_xlsx(table: str) -> Response:
    """Export a table as a workbook that imports back unchanged."""
    return export(table, "xlsx")


@downloads.get("/import-templates/<table>.xlsx", XLSX_TYPE)
def template(table: str) -> Response:
    """Download a blank workbook for a table, with drop-downs."""
    return download(blank_workbook(table, table_named(table).template_columns()), f"{table}.xlsx", XLSX_TYPE)


@downloads.get("/imports/<int:import_id>/marked.xlsx", XLSX_TYPE)
def annotated(import_id: int) -> Response:
    """Download the file as a workbook with its faults marked."""
    started = find(Import, import_id)
    sheet = FileToRead.of(started).sheet()
    read_as = {one["heading"]: one["column"] for one in started.report.get("headings", ())}
    positions = {read_as[heading]: index for index, heading in enumerate(sheet.header) if heading in read_as}
    content = annotated_workbook(sheet, [], started.problems, positions)
    return download(content, f"{PurePath(str(started)).stem} (marked).xlsx", XLSX_TYPE)
