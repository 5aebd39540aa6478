"""An agreement's terms, in the API and on its page."""

from typing import Any

from flask import request, url_for

from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.directory.agreements import may_edit
from exchange.directory.models import Agreement
from exchange.reimbursement.blueprints import api, pages
from exchange.reimbursement.pricing.terms import PRESETS, Terms
from exchange.reimbursement.terms.editing import set_terms
from exchange.reimbursement.terms.schemas import TermsInput, TermsSchema
from exchange.ui.forms import Form, current_values, form_page
from exchange.ui.pages import FORM_METHODS, Page, done


@api.get("/agreements/<int:agreement_id>/terms")
@requires(Permission.VIEW)
@api.response(200, TermsSchema)
def get_terms(agreement_id: int) -> Terms:
    """Read an agreement's reimbursement terms."""
    return Terms.of(find(Agreement, agreement_id).terms)


@api.put("/agreements/<int:agreement_id>/terms")
@requires(Permission.ADMINISTER)
@api.body(TermsInput)
@api.response(200, TermsSchema)
def put_terms(agreement_id: int, body: dict[str, Any]) -> Terms:
    """Replace the terms. What is left out comes from the preset, or else the defaults."""
    return set_terms(find(Agreement, agreement_id), actor(), **body)


def agreement_panel(agreement: Agreement) -> dict[str, Any]:
    return {
        "agreement": agreement,
        "terms": Terms.of(agreement.terms),
        "may_edit": may_edit(agreement, actor()),
    }


@pages.route("/agreements/<int:agreement_id>/terms", methods=FORM_METHODS)
@requires(Permission.ADMINISTER)
def edit_terms(agreement_id: int) -> Page:
    def save(data: dict[str, Any]) -> Page:
        set_terms(agreement, actor(), **data)
        return done("Saved the terms. Missions already agreed keep their own.", back)

    agreement, schema = find(Agreement, agreement_id), TermsInput(exclude=["preset"])
    back = url_for("directory.show_agreement", agreement_id=agreement_id)
    terms = PRESETS.get(request.args.get("preset", "")) or Terms.of(agreement.terms)
    form = Form(schema, initial=current_values(schema, terms, version=agreement.version))
    return form_page(
        form,
        save,
        template="reimbursement/terms.html",
        title=f"Terms of {agreement}",
        submit="Save",
        back=back,
    )
