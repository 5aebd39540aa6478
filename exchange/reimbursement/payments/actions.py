"""The forms and API routes that record and reverse one payment."""

from exchange.core import clock
from exchange.core.api import ReasonInput
from exchange.core.guards import actor
from exchange.core.money import show_money
from exchange.core.roles import Permission
from exchange.reimbursement.models import Payment
from exchange.reimbursement.payments import recording
from exchange.reimbursement.payments.schemas import PaymentInput, PaymentReplySchema
from exchange.reimbursement.urls import CLAIM, claim_url
from exchange.ui.actions import Action, Actions, Subject

actions = Actions(
    "reimbursement",
    __name__,
    "Rates, costs, claims and payments",
    Action(
        verb=recording.record_payment,
        on=CLAIM,
        path="/claims/<int:claim_id>/payments",
        permission=Permission.SETTLE,
        input=PaymentInput,
        reply=PaymentReplySchema,
        status=201,
        page="/claims/<int:claim_id>/payments/new",
        title=lambda claim: f"Record a payment on {claim}",
        lead=lambda claim: f"{show_money(claim.outstanding)} is outstanding to {claim.provider}.",
        label="Record",
        initial=lambda claim: {"amount": claim.outstanding, "date": clock.today(actor().timezone)},
        success=lambda payment: f"Recorded {show_money(payment.amount)}.",
    ),
    Action(
        verb=recording.reverse_payment,
        on=Subject(Payment, lambda payment: claim_url(payment.claim)),
        path="/payments/<int:payment_id>/reverse",
        permission=Permission.SETTLE,
        input=ReasonInput,
        reply=PaymentReplySchema,
        status=201,
        title=lambda payment: f"Reverse {payment.reference}",
        lead=lambda payment: f"{show_money(payment.amount)} will be owed again on {payment.claim}.",
        label="Reverse",
        success=lambda reversal: f"Reversed {reversal.reference}.",
    ),
)
