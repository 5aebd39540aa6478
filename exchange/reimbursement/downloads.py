"""A claim's workbook and CSV, and a cost's receipts."""

from flask import Response

from exchange.core.attachments import download
from exchange.core.guards import find
from exchange.reimbursement.models import Claim, CostReceipt
from exchange.reimbursement.package import formats
from exchange.sheets.writing import CSV_TYPE, XLSX_TYPE
from exchange.ui.actions import Downloads

downloads = Downloads("reimbursement", __name__, "Rates, costs, claims and payments")


@downloads.get("/claims/<int:claim_id>/package.xlsx", XLSX_TYPE)
def download_workbook(claim_id: int) -> Response:
    """The package's tables as a workbook."""
    claim = find(Claim, claim_id)
    return download(formats.as_workbook(claim), f"claim-{claim.number}.xlsx", XLSX_TYPE)


@downloads.get("/claims/<int:claim_id>/package.csv", CSV_TYPE)
def download_csv(claim_id: int) -> Response:
    """The claim's lines, for an accounting system."""
    claim = find(Claim, claim_id)
    return download(formats.as_csv(claim), f"claim-{claim.number}.csv", CSV_TYPE)


@downloads.get("/cost-receipts/<int:receipt_id>", "application/octet-stream")
def download_receipt(receipt_id: int) -> Response:
    """Download a receipt."""
    file = find(CostReceipt, receipt_id).attachment
    return download(file.content, file.filename, file.content_type)
