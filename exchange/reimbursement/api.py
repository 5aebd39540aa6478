"""The API route that reads an agreement's terms."""

from exchange.core.api import ApiBlueprint
from exchange.directory.models import Agreement
from exchange.reimbursement.pricing.terms import Terms
from exchange.reimbursement.terms.schemas import TermsSchema

api = ApiBlueprint("reimbursement", __name__, "Rates, costs, claims and payments")

api.reads(
    "/agreements/<int:agreement_id>/terms",
    Agreement,
    TermsSchema,
    "Read an agreement's reimbursement terms.",
    lambda agreement: Terms.of(agreement.terms),
)
