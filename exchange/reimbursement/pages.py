"""The feature's stylesheet and template filters, an agreement's panel, and the page of a claim's PDF."""

from decimal import Decimal
from typing import Any

from flask import render_template

from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.directory.agreements import may_edit
from exchange.directory.models import Agreement
from exchange.reimbursement.models import Claim
from exchange.reimbursement.package import stored_pdfs
from exchange.reimbursement.pricing.charges import show_number
from exchange.reimbursement.pricing.terms import Terms
from exchange.ui.pages import Page, page_blueprint

pages = page_blueprint(
    "reimbursement", __name__, static_folder="static", static_url_path="/static/reimbursement"
)
pages.add_app_template_filter(Decimal, "decimal")
pages.add_app_template_filter(show_number, "exact")


def agreement_panel(agreement: Agreement) -> dict[str, Any]:
    terms = Terms.of(agreement.terms)
    return {"agreement": agreement, "terms": terms, "may_edit": may_edit(agreement, actor())}


@pages.get("/claims/<int:claim_id>/package")
@requires(Permission.VIEW)
def show_package(claim_id: int) -> Page:
    claim = find(Claim, claim_id)
    stored = stored_pdfs.stored_package(claim)
    return render_template("reimbursement/package.html", claim=claim, stored=stored)
