"""Notices to finance staff when a claim reaches them, and when its deadline nears or has passed."""

from datetime import date, timedelta

from sqlalchemy import select

from exchange.core import clock, events
from exchange.core.access import Actor
from exchange.core.batches import for_each
from exchange.core.database import db
from exchange.core.money import show_money
from exchange.core.roles import Permission
from exchange.core.times import show_date
from exchange.notifications.notices import is_unsent, notify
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
    due = select(Claim.id).where(Claim.due_on <= soon, Claim.state.in_(NEXT_STEP), ~Claim.exercise)
    for_each(Claim, db.session.scalars(due), _remind, job=remind_of_deadlines, only_if=_needs_reminder)


def _needs_reminder(claim: Claim) -> bool:
    if not (claim.waits_on and claim.due_on) or claim.due_on > clock.today() + timedelta(days=WARNING_DAYS):
        return False
    return is_unsent(claim.waits_on, _occasion(claim, claim.due_on))


def _remind(claim: Claim) -> None:
    if _needs_reminder(claim) and claim.waits_on and claim.due_on:
        is_late = _days_late(claim, claim.due_on) > 0
        title = f"{'Overdue' if is_late else 'Due soon'}: {NEXT_STEP[claim.state]} {claim}"
        body = f"The deadline {'was' if is_late else 'is'} {show_date(claim.due_on)}."
        _notify(claim.waits_on.id, claim, title, body, _occasion(claim, claim.due_on))


def _occasion(claim: Claim, due_on: date) -> str:
    late = _days_late(claim, due_on)
    stage = (late - 1) // REPEAT_DAYS if late > 0 else "soon"
    return f"claim {claim.id} {claim.state} {due_on} {stage}"


def _days_late(claim: Claim, due_on: date) -> int:
    return (clock.today(claim.payer.timezone) - due_on).days


def _notify(organization_id: int, claim: Claim, title: str, body: str, once: str | None = None) -> None:
    title = f"Exercise: {title}" if claim.exercise else title
    path = f"/claims/{claim.id}"
    notify(organization_id, Permission.SETTLE, title, about=claim, path=path, body=body, once=once)
