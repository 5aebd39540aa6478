"""API routes that read an agreement's terms and a claim's PDF."""

from flask import Response

from exchange.core.api import ApiBlueprint
from exchange.core.guards import find, requires
from exchange.core.roles import Permission
from exchange.directory.models import Agreement
from exchange.documents.rendering import PDF_TYPE
from exchange.reimbursement.models import Claim
from exchange.reimbursement.package import stored_pdfs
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


@api.get("/claims/<int:claim_id>/package.pdf")
@requires(Permission.VIEW)
@api.file(PDF_TYPE)
def get_package_pdf(claim_id: int) -> Response:
    """The claim with its proof."""
    return stored_pdfs.download_pdf(find(Claim, claim_id))
