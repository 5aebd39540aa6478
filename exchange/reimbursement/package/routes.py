"""Downloading a claim's package, from the API and from its page."""

from typing import Any

from flask import Response, render_template, url_for
from marshmallow import fields

from exchange.core import fields as f
from exchange.core.attachments import download
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.documents.rendering import PDF_TYPE
from exchange.reimbursement.blueprints import api, pages
from exchange.reimbursement.models import Claim
from exchange.reimbursement.package import formats, stored_pdfs
from exchange.sheets.writing import CSV_TYPE, XLSX_TYPE
from exchange.ui.pages import Page, done

_FORMATS = {
    "pdf": (stored_pdfs.pdf_of, PDF_TYPE),
    "xlsx": (formats.as_workbook, XLSX_TYPE),
    "csv": (formats.as_csv, CSV_TYPE),
}


class ClaimPackageSchema(f.Schema):
    claim_id = fields.Integer()
    ready = fields.Boolean()


@api.get("/claims/<int:claim_id>/package.pdf")
@requires(Permission.VIEW)
@api.file(PDF_TYPE)
def get_package_pdf(claim_id: int) -> Response:
    """The claim with its proof."""
    return _download(find(Claim, claim_id), "pdf")


@api.get("/claims/<int:claim_id>/package.xlsx")
@requires(Permission.VIEW)
@api.file(XLSX_TYPE)
def get_package_workbook(claim_id: int) -> Response:
    """The package's tables as a workbook."""
    return _download(find(Claim, claim_id), "xlsx")


@api.get("/claims/<int:claim_id>/package.csv")
@requires(Permission.VIEW)
@api.file(CSV_TYPE)
def get_package_csv(claim_id: int) -> Response:
    """The claim's lines, for an accounting system."""
    return _download(find(Claim, claim_id), "csv")


@api.post("/claims/<int:claim_id>/package")
@requires(Permission.VIEW)
@api.response(202, ClaimPackageSchema)
def prepare_package(claim_id: int) -> Any:
    """Have a long claim's PDF made by a job. Once this says `ready`, the download is immediate."""
    return stored_pdfs.prepare_package(find(Claim, claim_id), actor())


@pages.get("/claims/<int:claim_id>/package.<any(pdf, xlsx, csv):extension>")
@requires(Permission.VIEW)
def download_package(claim_id: int, extension: str) -> Page:
    claim = find(Claim, claim_id)
    if extension == "pdf" and stored_pdfs.is_long(claim):
        stored = stored_pdfs.stored_package(claim)
        if not (stored and stored.ready):
            return render_template("reimbursement/package.html", claim=claim, stored=stored)
    return _download(claim, extension)


@pages.route("/claims/<int:claim_id>/package")
@requires(Permission.VIEW)
def show_package(claim_id: int) -> Page:
    claim = find(Claim, claim_id)
    return render_template(
        "reimbursement/package.html", claim=claim, stored=stored_pdfs.stored_package(claim)
    )


@pages.post("/claims/<int:claim_id>/package")
@requires(Permission.VIEW)
def start_package(claim_id: int) -> Page:
    stored_pdfs.prepare_package(find(Claim, claim_id), actor())
    return done("The PDF is being made.", url_for(".show_package", claim_id=claim_id))


def _download(claim: Claim, extension: str) -> Response:
    write, content_type = _FORMATS[extension]
    return download(write(claim), f"claim-{claim.number}.{extension}", content_type)
