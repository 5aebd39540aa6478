"""Downloads of a cost's receipts, and of a claim's package as a PDF, a workbook or a CSV."""

from flask import Response, render_template

from exchange.core.attachments import download
from exchange.core.guards import find, requires
from exchange.core.roles import Permission
from exchange.documents.rendering import PDF_TYPE
from exchange.reimbursement.models import Claim, CostReceipt
from exchange.reimbursement.package import formats, stored_pdfs
from exchange.sheets.writing import CSV_TYPE, XLSX_TYPE
from exchange.ui.actions import Downloads
from exchange.ui.pages import Page

_FORMATS = {
    "pdf": (stored_pdfs.pdf_of, PDF_TYPE),
    "xlsx": (formats.as_workbook, XLSX_TYPE),
    "csv": (formats.as_csv, CSV_TYPE),
}

downloads = Downloads("reimbursement", __name__, "Rates, costs, claims and payments")


@downloads.get("/cost-receipts/<int:receipt_id>", "application/octet-stream")
def download_receipt(receipt_id: int) -> Response:
    """Download a receipt."""
    file = find(CostReceipt, receipt_id).attachment
    return download(file.content, file.filename, file.content_type)


@downloads.api.get("/claims/<int:claim_id>/package.pdf")
@requires(Permission.VIEW)
@downloads.api.file(PDF_TYPE)
def get_package_pdf(claim_id: int) -> Response:
    """The claim with its proof."""
    return _package(find(Claim, claim_id), "pdf")


@downloads.api.get("/claims/<int:claim_id>/package.xlsx")
@requires(Permission.VIEW)
@downloads.api.file(XLSX_TYPE)
def get_package_workbook(claim_id: int) -> Response:
    """The package's tables as a workbook."""
    return _package(find(Claim, claim_id), "xlsx")


@downloads.api.get("/claims/<int:claim_id>/package.csv")
@requires(Permission.VIEW)
@downloads.api.file(CSV_TYPE)
def get_package_csv(claim_id: int) -> Response:
    """The claim's lines, for an accounting system."""
    return _package(find(Claim, claim_id), "csv")


@downloads.pages.get("/claims/<int:claim_id>/package.<any(pdf, xlsx, csv):extension>")
@requires(Permission.VIEW)
def download_package(claim_id: int, extension: str) -> Page:
    claim = find(Claim, claim_id)
    if extension == "pdf" and stored_pdfs.is_long(claim):
        stored = stored_pdfs.stored_package(claim)
        if not (stored and stored.ready):
            return render_template("reimbursement/package.html", claim=claim, stored=stored)
    return _package(claim, extension)


def _package(claim: Claim, extension: str) -> Response:
    write, content_type = _FORMATS[extension]
    return download(write(claim), f"claim-{claim.number}.{extension}", content_type)
