"""The two blueprints that reimbursement's sub-packages add their routes to, and their pages' addresses."""

from decimal import Decimal

from flask import url_for

from exchange.core.api import ApiBlueprint
from exchange.missions.models import Mission
from exchange.reimbursement.models import Claim
from exchange.reimbursement.pricing.charges import show_number
from exchange.ui.pages import page_blueprint

api = ApiBlueprint("reimbursement", __name__, "Rates, costs, claims and payments")
pages = page_blueprint(
    "reimbursement", __name__, static_folder="static", static_url_path="/static/reimbursement"
)


def claim_url(claim: Claim) -> str:
    return url_for("reimbursement.show_claim", claim_id=claim.id)


def costs_url(mission: Mission) -> str:
    return url_for("reimbursement.show_costs", mission_id=mission.id)


pages.add_app_template_filter(Decimal, "decimal")
pages.add_app_template_filter(show_number, "exact")
