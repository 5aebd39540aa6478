"""Waivers, by which a provider gives up some or all of what it could be paid."""

from decimal import Decimal

from exchange.core import clock, events
from exchange.core.access import Actor
from exchange.core.errors import Conflict, Invalid
from exchange.core.money import show_money
from exchange.reimbursement import notices
from exchange.reimbursement.claims.lifecycle import CLAIM_LIFECYCLE
from exchange.reimbursement.claims.review import allowed_on
from exchange.reimbursement.claims.rollup import roll_up, share_r2_claims
from exchange.reimbursement.events import CLAIM_PARTLY_WAIVED, CLAIM_WAIVED
from exchange.reimbursement.models import Claim, ClaimState


def waive(claim: Claim, actor: Actor, *, reason: str, amount: Decimal | None = None) -> Claim:
    """Waive a claim, or part of what is outstanding on it.

    Only an approved claim can be waived in part. The amount is taken off `approved`, so that approved is
    always paid plus outstanding.
    """
    CLAIM_LIFECYCLE.check(claim, CLAIM_WAIVED, actor)
    approved = claim.state is ClaimState.APPROVED
    most = claim.outstanding if approved else allowed_on(claim)
    if claim.total < 0 or (approved and not most):
        raise Conflict("The claim has nothing to waive.")
    amount = most if amount is None else amount
    if amount > most or (amount < most and not approved):
        advice = "is all that is outstanding" if approved else "is waived whole until it is approved"
        raise Invalid(f"{show_money(most)} {advice}.", field="amount")
    claim.waived += amount
    claim.submitted_at = claim.submitted_at or clock.now()
    if approved:
        claim.approved -= amount
        roll_up(claim, -amount, actor)
    _conclude(claim, actor, amount, reason)
    return claim


def _conclude(claim: Claim, actor: Actor, amount: Decimal, reason: str) -> None:
    if not claim.outstanding:
        claim.due_on = None
    if claim.approved:
        summary = f"Waived {show_money(amount)} of {claim}"
        event = events.record(claim, CLAIM_PARTLY_WAIVED, actor, summary, note=reason, also=claim.missions)
    else:
        share_r2_claims(claim)
        event = CLAIM_LIFECYCLE.move(claim, CLAIM_WAIVED, actor, note=f"{show_money(amount)}. {reason}")
    notices.claim_moved(claim, actor, event)
    if claim.approved and not claim.outstanding:
        CLAIM_LIFECYCLE.follow(claim, "pay", actor)
        notices.claim_paid(claim)
