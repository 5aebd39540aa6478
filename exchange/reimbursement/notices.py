"""Notices to finance staff when a claim reaches them, and when its deadline nears or has passed."""

from datetime import timedelta

from sqlalchemy import select

from exchange.core import clock, events
from exchange.core.access import Actor
from exchange.core.database import db
from exchange.core.money import show_money
from exchange.core.roles import Permission
from exchange.core.times import show_date
from exchange.notifications.notices import notify
from exchange.reimbursement.claims.rollup import r2_claims_on
from exchange.reimbursement.models import Claim, ClaimState

WARNING_DAYS = 7
REPEAT_DAYS = 30

NEXT_STEP = {
    ClaimState.DRAFT: "submit",
    ClaimState.SUBMITTED: "review",
    ClaimState.DISPUTED: "answer",
    ClaimState.APPROVED: "pay",
}


def claim_moved(claim: Claim, actor: Actor, event: events.Event) -> None:
    other = claim.payer_id if actor.organization_id == claim.provider_id else claim.provider_id
    _notify(other, claim, f"{actor.organization_name}: {event.summary}", event.note)


def claim_drafted(claim: Claim) -> None:
    ended = f"The mission of {claim.mission.resource} for {claim.incident} has ended."
    body = f"{ended} Confirm its costs, then submit the claim."
    _notify(claim.provider_id, claim, f"{claim.title} is drafted", body)


def claim_paid(claim: Claim) -> None:
    """When an R-1 is paid, ask its state to pay each provider, and notify each provider too."""
    for r2 in r2_claims_on(claim):
        if r2.outstanding:
            body = f"{show_money(r2.outstanding)} is outstanding to {r2.provider}."
            for party in (r2.payer_id, r2.provider_id):
                _notify(party, r2, f"{claim.payer} has paid {claim.provider} for {r2}", body)


def remind_of_deadlines() -> None:
    """Send a reminder a week before a deadline, the day after it, and then monthly. Skip exercises."""
    soon = clock.today() + timedelta(days=WARNING_DAYS)
    for claim in db.session.scalars(select(Claim).where(Claim.due_on <= soon, ~Claim.exercise)).all():
        if claim.waits_on and claim.due_on:
            late = (clock.today(claim.payer.timezone) - claim.due_on).days
            stage = (late - 1) // REPEAT_DAYS if late > 0 else "soon"
            title = f"{'Overdue' if late > 0 else 'Due soon'}: {NEXT_STEP[claim.state]} {claim}"
            body = f"The deadline {'was' if late > 0 else 'is'} {show_date(claim.due_on)}."
            once = f"claim {claim.id} {claim.state} {claim.due_on} {stage}"
            _notify(claim.waits_on.id, claim, title, body, once)


def _notify(organization_id: int, claim: Claim, title: str, body: str, once: str | None = None) -> None:
    title = f"Exercise: {title}" if claim.exercise else title
    path = f"/claims/{claim.id}"
    notify(organization_id, Permission.SETTLE, title, about=claim, path=path, body=body, once=once)
