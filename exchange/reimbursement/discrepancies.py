"""Checking that the stored amounts add up. Nothing here writes."""

from collections.abc import Iterator

from sqlalchemy import select
from sqlalchemy.orm import lazyload, selectinload

from exchange.core.database import db
from exchange.core.money import ZERO, show_money, total
from exchange.reimbursement.claims.review import allowed_on
from exchange.reimbursement.models import Claim, ClaimState, Cost, CostState
from exchange.reimbursement.pricing import price

_BATCH = 500


def discrepancies() -> list[str]:
    """Return a sentence for each way in which a cost or a claim fails to add up."""
    costs = select(Cost).options(lazyload(Cost.receipts)).order_by(Cost.id)
    parts = (
        selectinload(Claim.costs).lazyload(Cost.receipts),
        selectinload(Claim.notes),
        selectinload(Claim.payments),
    )
    claims = select(Claim).options(*parts).order_by(Claim.id)
    found = [fault for cost in db.session.scalars(costs).yield_per(_BATCH) for fault in _cost_faults(cost)]
    for claim in db.session.scalars(claims.execution_options(yield_per=_BATCH)):
        found += (f"{claim.title} {fault}." for fault in (*_sum_faults(claim), *_state_faults(claim)))
    return found


def _cost_faults(cost: Cost) -> Iterator[str]:
    priced = price(cost.quantity, cost.rate, cost.fringe_percent)
    right = (ZERO, ZERO, priced.amount) if cost.donated else (priced.amount, priced.fringe, ZERO)
    if (cost.amount, cost.fringe, cost.donated_value) != right:
        yield f"Cost {cost.id} is stored as {show_money(cost.amount)}, which is not {cost.arithmetic}."
    if cost.claim_id and cost.state is not CostState.CONFIRMED:
        yield f"Cost {cost.id} is on a claim without being confirmed."


def _sum_faults(claim: Claim) -> Iterator[str]:
    allowed = allowed_on(claim) - claim.waived if claim.approved_at else ZERO
    for figure, stored, source, right in (
        ("totals", claim.total, "lines", total(cost.amount for cost in claim.costs)),
        ("has approved", claim.approved, "decisions", allowed),
        ("has paid", claim.paid, "payments", total(payment.amount for payment in claim.payments)),
    ):
        if stored != right:
            yield f"{figure} {show_money(stored)}, but its {source} come to {show_money(right)}"
    amounts = {payment.id: payment.amount for payment in claim.payments}
    if any(one.reverses_id and amounts.get(one.reverses_id) != -one.amount for one in claim.payments):
        yield "has a reversal that is not the opposite of its payment"


def _state_faults(claim: Claim) -> Iterator[str]:
    settled = claim.paid > 0 and not claim.outstanding
    owing = claim.state in (ClaimState.APPROVED, ClaimState.PAID)
    if settled != (claim.state is ClaimState.PAID) or (not claim.approved_at if owing else claim.approved):
        yield f"is {claim.state}, with {show_money(claim.paid)} paid of {show_money(claim.approved)}"
