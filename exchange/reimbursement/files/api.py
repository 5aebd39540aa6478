"""API routes that import rates, hours and payments."""

from typing import Any

from flask import Response

from exchange.core.access import visible
from exchange.core.api import ApiBlueprint, Paging, Plus, list_of, page_of
from exchange.core.attachments import LARGEST_ATTACHMENT, MEGABYTE
from exchange.core.guards import actor, body_limit, find, requires
from exchange.core.roles import Permission
from exchange.reimbursement.files import imports, schemas
from exchange.reimbursement.models import FileKind, FinanceFile
from exchange.sheets.writing import XLSX_TYPE

api = ApiBlueprint("reimbursement", __name__, "Rates, costs, claims and payments")


@api.get("/finance-files")
@requires(Permission.RECORD_COSTS)
@api.query(Paging)
@api.response(200, list_of(schemas.FinanceFileBrief))
def list_finance_files(query: dict[str, Any]) -> dict[str, Any]:
    """List the files that the organization has uploaded."""
    return page_of(visible(FinanceFile, actor()), query)


@api.post("/finance-files")
@requires(Permission.RECORD_COSTS)
@body_limit(LARGEST_ATTACHMENT + MEGABYTE)
@api.query(schemas.FinanceFileOptions)
@api.arguments(schemas.FinanceFileInput, location="files", arg_name="files")
@api.response(201, schemas.FinanceFileSchema)
def upload_finance_file(query: dict[str, Any], files: dict[str, Any]) -> Plus:
    """Upload rates, hours or payments, and see what importing them would do. Nothing changes yet."""
    return _described(imports.upload_file(actor(), **query, **files))


@api.get("/finance-files/<int:file_id>")
@requires(Permission.RECORD_COSTS)
@api.response(200, schemas.FinanceFileSchema)
def get_finance_file(file_id: int) -> Plus:
    """What importing a file would do, or what it did."""
    return _described(find(FinanceFile, file_id))


@api.put("/finance-files/<int:file_id>/choices")
@requires(Permission.RECORD_COSTS)
@api.body(schemas.FinanceChoicesInput)
@api.response(200, schemas.FinanceFileSchema)
def answer_finance_file(file_id: int, body: dict[str, Any]) -> Plus:
    """Say how to read the file's dates, decimals and columns."""
    return _described(imports.set_choices(find(FinanceFile, file_id), actor(), **body))


@api.post("/finance-files/<int:file_id>/confirm")
@requires(Permission.RECORD_COSTS)
@api.response(200, schemas.FinanceFileSchema)
def confirm_finance_file(file_id: int) -> Plus:
    """Import the file, unless it has errors."""
    return _described(imports.confirm_file(find(FinanceFile, file_id), actor()))


@api.get("/finance-files/<int:file_id>/marked.xlsx")
@requires(Permission.RECORD_COSTS)
@api.file(XLSX_TYPE)
def get_marked_finance_file(file_id: int) -> Response:
    """Download the file as a workbook with its faults marked."""
    return imports.download_marked(find(FinanceFile, file_id), actor())


@api.get(f"/finance-file-templates/<{imports.ANY_KIND}:kind>.xlsx")
@requires(Permission.RECORD_COSTS)
@api.file(XLSX_TYPE)
def get_finance_file_template(kind: str) -> Response:
    """Download a blank workbook for a kind of finance file."""
    return imports.download_template(FileKind(kind))


def _described(file: FinanceFile) -> Plus:
    preview = None if file.confirmed_at else imports.preview(file, actor())
    outcome = preview.outcome if preview else file.outcome
    headings = [heading.rstrip("#") for heading in outcome["headings"]]
    return Plus(file, **outcome | {"headings": headings}, problems=list(preview.problems) if preview else [])
