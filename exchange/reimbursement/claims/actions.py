"""The forms and API routes that submit, dispute, answer and waive claims."""

from functools import partial

from exchange.core.api import NoteInput
from exchange.core.money import show_money
from exchange.core.roles import Permission
from exchange.reimbursement.claims import review, waivers
from exchange.reimbursement.claims.lines import contested_lines
from exchange.reimbursement.claims.schemas import ClaimAnswerInput, ClaimSchema, WaiverInput
from exchange.reimbursement.models import ClaimState
from exchange.reimbursement.urls import CLAIM
from exchange.ui.actions import Action, Actions

_claim_action = partial(Action, on=CLAIM, permission=Permission.SETTLE, reply=ClaimSchema)

actions = Actions(
    "reimbursement",
    __name__,
    "Rates, costs, claims and payments",
    _claim_action(
        verb=review.submit,
        path="/claims/<int:claim_id>/submit",
        success=lambda claim: f"Submitted {claim} to {claim.payer}.",
    ),
    _claim_action(
        verb=review.dispute,
        path="/claims/<int:claim_id>/dispute",
        input=NoteInput,
        title=lambda claim: f"Send {claim} back",
        lead=lambda claim: f"{claim.provider} will be asked to answer your queries and cuts.",
        label="Send back",
        success=lambda claim: f"Sent {claim} back to {claim.provider}.",
    ),
    _claim_action(
        verb=review.answer,
        path="/claims/<int:claim_id>/answer",
        input=ClaimAnswerInput,
        initial=lambda claim: {"lines": [{"cost_id": cost_id} for cost_id in contested_lines(claim)]},
        template="reimbursement/answer.html",
        context=lambda claim: {"claim": claim, "lines": contested_lines(claim)},
        success=lambda claim: f"Sent revision {claim.revision} to {claim.payer}.",
    ),
    _claim_action(
        verb=waivers.waive,
        path="/claims/<int:claim_id>/waive",
        input=WaiverInput,
        title=lambda claim: f"Waive {claim}",
        lead=lambda claim: (
            f"{claim.payer} will not owe it, and may count it as donated. This cannot be undone."
        ),
        label="Waive",
        omit=lambda claim: [] if claim.state is ClaimState.APPROVED else ["amount"],
        success=lambda claim: f"Waived {show_money(claim.waived)} in all.",
    ),
)
