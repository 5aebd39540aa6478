"""API routes that list payments, and pay several claims at once."""

from typing import Any

from exchange.core.access import visible
from exchange.core.api import ApiBlueprint, Paging, list_of, page_of
from exchange.core.guards import actor, requires
from exchange.core.roles import Permission
from exchange.reimbursement.models import Claim, Payment
from exchange.reimbursement.payments import recording
from exchange.reimbursement.payments.schemas import PaymentReplySchema, PaymentSchema, SharedPaymentInput

api = ApiBlueprint("reimbursement", __name__, "Rates, costs, claims and payments")


@api.get("/payments")
@requires(Permission.VIEW)
@api.query(Paging)
@api.response(200, list_of(PaymentSchema))
def list_payments(query: dict[str, Any]) -> dict[str, Any]:
    """List payments made and received."""
    return page_of(visible(Payment, actor()), query)


api.lists(
    "/claims/<int:claim_id>/payments", Claim, Payment.claim_id, PaymentSchema, "List a claim's payments."
)


@api.post("/payments")
@requires(Permission.SETTLE)
@api.body(SharedPaymentInput)
@api.response(201, list_of(PaymentReplySchema))
def pay_claims(body: dict[str, Any]) -> dict[str, Any]:
    """Record one payment for several of a provider's claims, oldest first."""
    return {"items": recording.pay_claims(actor(), **body), "next": None}
