"""Recording and reversing payments."""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from sqlalchemy import Select, select
from sqlalchemy.orm import aliased

from exchange.core import clock, events
from exchange.core.access import Actor, fetch
from exchange.core.database import add, db, lock
from exchange.core.errors import Conflict, Invalid
from exchange.core.money import show_money, total
from exchange.core.roles import Permission
from exchange.core.times import show_date
from exchange.core.words import capitalized, spoken
from exchange.reimbursement import notices
from exchange.reimbursement.claims.lifecycle import CLAIM_LIFECYCLE
from exchange.reimbursement.events import PAYMENT_RECORDED, PAYMENT_REVERSED
from exchange.reimbursement.models import Claim, ClaimState, Payment

_DATE_TOLERANCE = dt.timedelta(days=300)


def record_payment(claim: Claim, actor: Actor, *, amount: Decimal, date: dt.date, reference: str) -> Payment:
    """Record a payment. The reply also has the claim's state and figures.

    The payer records it, for all or part of what it owes.
    """
    actor.require(Permission.SETTLE, claim.payer_id)
    return apply_payment(claim, actor, amount=amount, date=date, reference=reference)


def pay_claims(
    actor: Actor, *, claim_ids: Sequence[int], amount: Decimal, date: dt.date, reference: str
) -> list[Payment]:
    """Record one check for several claims to one provider. The oldest is settled first."""
    claims = [fetch(Claim, one, actor, field="claim_ids") for one in sorted(set(claim_ids))]
    for claim in claims:
        CLAIM_LIFECYCLE.check(claim, "pay", actor)
    if len({(claim.provider_id, claim.exercise) for claim in claims}) > 1:
        message = "One payment goes to one provider, and never mixes real claims with an exercise's."
        raise Invalid(message, field="claim_ids")
    _check_amount(amount, total(claim.outstanding for claim in claims))
    shares = allocate(amount, [(claim, claim.outstanding) for claim in oldest_first(claims)])
    return [
        apply_payment(claim, actor, amount=share, date=date, reference=reference) for claim, share in shares
    ]


def apply_payment(claim: Claim, actor: Actor, *, amount: Decimal, date: dt.date, reference: str) -> Payment:
    """Book a payment for either party. The caller must check the actor's permission first."""
    lock(claim)
    _check_reference(claim, reference, date)
    if claim.state is not ClaimState.APPROVED:
        raise Conflict(
            f"{capitalized(str(claim))} is {spoken(claim.state)}. Only an approved claim takes a payment."
        )
    _check_amount(amount, claim.outstanding)
    _check_year(claim, date)
    payment = _book(claim, actor, amount, date, reference)
    summary = f"Paid {show_money(amount)} on {claim}"
    event = events.record(claim, PAYMENT_RECORDED, actor, summary, note=reference, also=claim.missions)
    notices.claim_moved(claim, actor, event)
    if not claim.outstanding:
        claim.due_on = None
        CLAIM_LIFECYCLE.follow(claim, "pay", actor)
        notices.claim_paid(claim)
    return payment


def reverse_payment(payment: Payment, actor: Actor, *, reason: str) -> Payment:
    """Reverse a payment, so that its amount is owed again.

    This is for one that bounced or was recorded in error. The claim keeps its original age.
    """
    claim = payment.claim
    actor.require(Permission.SETTLE, actor.own_id if may_reverse(payment, actor) else claim.payer_id)
    lock(claim)
    if payment.reverses_id or any(one.reverses_id == payment.id for one in claim.payments):
        raise Conflict("That payment has already been reversed, or is itself a reversal.")
    date = max(payment.date, clock.today(actor.timezone))
    reversal = _book(
        claim, actor, -payment.amount, date, payment.reference, reverses_id=payment.id, note=reason
    )
    summary = f"Reversed a payment of {show_money(payment.amount)} on {claim}"
    event = events.record(claim, PAYMENT_REVERSED, actor, summary, note=reason, also=claim.missions)
    notices.claim_moved(claim, actor, event)
    if claim.state is ClaimState.PAID:
        claim.due_on = claim.payment_due_on
        CLAIM_LIFECYCLE.follow(claim, "reopen", actor)
    return reversal


def may_reverse(payment: Payment, actor: Actor) -> bool:
    return any(
        actor.may(Permission.SETTLE, party) for party in (payment.claim.payer_id, payment.recorded_for_id)
    )


def oldest_first(claims: Iterable[Claim]) -> list[Claim]:
    return sorted(claims, key=lambda claim: (claim.submitted_at, claim.id))


def allocate(amount: Decimal, owed: Iterable[tuple[Claim, Decimal]]) -> list[tuple[Claim, Decimal]]:
    """Return each claim's share of an amount, filling them in order until it runs out."""
    shares = []
    for claim, outstanding in owed:
        if share := min(amount, outstanding):
            shares.append((claim, share))
            amount -= share
    return shares


def reference_key(reference: str) -> str:
    """Return a key under which `Check #1001`, `check 1001` and `001001` are the same reference."""
    plain = "".join(filter(str.isalnum, reference.casefold()))
    number = re.fullmatch(r"(?:(?:check|cheque|chk|ck)(?:no|number)?)?0*([0-9]+)", plain)
    return number[1] if number else plain or reference


def unreversed_payments() -> Select[Payment]:
    reversal = aliased(Payment)
    reversed_ids = select(reversal.reverses_id).where(reversal.reverses_id.is_not(None))
    payments = select(Payment).join(Payment.claim)
    return payments.where(Payment.reverses_id.is_(None), Payment.id.not_in(reversed_ids))


def _book(
    claim: Claim, actor: Actor, amount: Decimal, date: dt.date, reference: str, **facts: Any
) -> Payment:
    claim.paid += amount
    facts |= {
        "amount": amount,
        "date": date,
        "reference": reference,
        "reference_key": reference_key(reference),
    }
    return add(Payment(claim=claim, recorded_for_id=actor.organization_id or claim.payer_id, **facts))


def _check_amount(amount: Decimal, outstanding: Decimal) -> None:
    if amount > outstanding:
        raise Invalid(f"That is more than the {show_money(outstanding)} outstanding.", field="amount")


def _check_year(claim: Claim, date: dt.date) -> None:
    """Refuse a date only if its year must be mistyped, since advances and post-dated checks are real."""
    days = [clock.today(), claim.created_at.date(), *(mission.until.date() for mission in claim.missions)]
    if not min(days) - _DATE_TOLERANCE <= date <= max(days) + _DATE_TOLERANCE:
        raise Invalid(
            f"{show_date(date)} is too far from the dates of {claim}. Check the year.", field="date"
        )


def _check_reference(claim: Claim, reference: str, date: dt.date) -> None:
    """Refuse a reused reference. One check may pay several claims, each once, and has only one date."""
    parties = (Claim.payer_id == claim.payer_id, Claim.provider_id == claim.provider_id)
    same_check = unreversed_payments().where(*parties, Payment.reference_key == reference_key(reference))
    for earlier in db.session.scalars(same_check):
        on_another_day = earlier.date != date and earlier.claim.exercise == claim.exercise
        if earlier.claim_id == claim.id or on_another_day:
            raise Conflict(
                f"{earlier.reference} is already recorded: {show_money(earlier.amount)} on {earlier.claim}, "
                f"dated {show_date(earlier.date)}.",
                field="reference",
            )
