"""The forms and API routes that set an agreement's terms and prepare a claim's PDF."""

from typing import Any

from flask import request, url_for

from exchange.core.roles import Permission
from exchange.directory.models import Agreement
from exchange.reimbursement.claims.schemas import ClaimPackageSchema
from exchange.reimbursement.package.stored_pdfs import prepare_package
from exchange.reimbursement.pricing.terms import PRESETS, Terms
from exchange.reimbursement.terms.editing import set_terms
from exchange.reimbursement.terms.schemas import TermsInput, TermsSchema
from exchange.reimbursement.urls import CLAIM
from exchange.ui.actions import Action, Actions, Subject
from exchange.ui.forms import current_values


def _preset_or_current_terms(agreement: Agreement) -> dict[str, Any]:
    terms = PRESETS.get(request.args.get("preset", "")) or Terms.of(agreement.terms)
    return current_values(TermsInput(), terms, version=agreement.version)


actions = Actions(
    "reimbursement",
    __name__,
    "Rates, costs, claims and payments",
    Action(
        verb=set_terms,
        on=Subject(Agreement, lambda one: url_for("directory.show_agreement", agreement_id=one.id)),
        method="PUT",
        path="/agreements/<int:agreement_id>/terms",
        permission=Permission.ADMINISTER,
        input=TermsInput,
        reply=TermsSchema,
        page="/agreements/<int:agreement_id>/terms",
        title=lambda agreement: f"Terms of {agreement}",
        label="Save",
        initial=_preset_or_current_terms,
        omit=lambda _: ["preset"],
        template="reimbursement/terms.html",
        success="Saved the terms. Missions already agreed keep their own.",
    ),
    Action(
        verb=prepare_package,
        on=CLAIM,
        path="/claims/<int:claim_id>/package",
        permission=Permission.VIEW,
        reply=ClaimPackageSchema,
        status=202,
        success="The PDF is being made.",
        then=lambda stored: url_for(".show_package", claim_id=stored.claim_id),
    ),
)
