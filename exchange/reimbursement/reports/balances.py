"""Receivables and payables by age, and a statement for each counterparty."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, and_, case, func, or_, select, type_coerce
from sqlalchemy.orm import QueryableAttribute

from exchange.core import clock
from exchange.core.access import Actor, visible
from exchange.core.columns import Cents
from exchange.core.database import db
from exchange.core.id_lists import id_list
from exchange.core.money import ZERO, total
from exchange.core.times import to_local
from exchange.directory.models import Organization
from exchange.reimbursement.models import Claim, ClaimState, Payment
from exchange.reimbursement.models.claims import IN_REVIEW

AGES = {"Up to 30 days": 30, "31 to 60": 60, "61 to 90": 90, "Over 90": None}


@dataclass(frozen=True)
class Balance:
    """What is owed with one counterparty, or with all. `by_age` follows `AGES`, counting from submission."""

    counterparty: Organization | None
    in_review: Decimal
    overdue: Decimal
    by_age: tuple[Decimal, ...]

    @property
    def outstanding(self) -> Decimal:
        return total(self.by_age)


class Ageing(NamedTuple):
    receivable: list[Balance]
    payable: list[Balance]


class StatementLine(NamedTuple):
    """A line of a statement. A positive amount is owed to the statement's reader."""

    date: dt.date
    claim_id: int
    claim: str
    what: str
    amount: Decimal
    balance: Decimal = ZERO


def ageing(actor: Actor, *, exercise: bool = False) -> Ageing:
    """Return receivables and payables by age. Exercises are kept apart from the real books."""
    return Ageing(
        _balances(actor, Claim.provider_id, Claim.payer_id, exercise),
        _balances(actor, Claim.payer_id, Claim.provider_id, exercise),
    )


def overall(balances: list[Balance]) -> Balance:
    by_age = tuple(total(one.by_age[index] for one in balances) for index in range(len(AGES)))
    return Balance(
        None, total(one.in_review for one in balances), total(one.overdue for one in balances), by_age
    )


def has_claims(actor: Actor, *, exercise: bool) -> bool:
    return db.session.scalar(visible(Claim, actor).filter_by(exercise=exercise).limit(1)) is not None


def statement(actor: Actor, counterparty: Organization, *, exercise: bool = False) -> list[StatementLine]:
    """Return every approval and payment between two organizations, with the running balance."""
    own, other = actor.own_id, counterparty.id
    to_them = and_(Claim.provider_id == own, Claim.payer_id == other)
    to_us = and_(Claim.provider_id == other, Claim.payer_id == own)
    between = and_(Claim.exercise == exercise, or_(to_them, to_us))
    direction = case((Claim.provider_id == own, 1), else_=-1)
    approvals = select(Claim.approved_at, Claim.id, Claim.number, Claim.approved, Claim.waived, direction)
    approvals = approvals.where(between, Claim.approved_at.is_not(None))
    payments = select(Payment.date, Claim.id, Claim.number, Payment.reference, Payment.amount, direction)
    payments = payments.join(Payment.claim).where(between).order_by(Payment.id)
    lines = []
    for at, claim_id, number, approved, waived, sign in db.session.execute(approvals):
        assert at is not None
        day, what = to_local(at, actor.timezone).date(), "Approved, less a waiver" if waived else "Approved"
        lines.append(StatementLine(day, claim_id, number, what, ZERO + approved * sign))
    for day, claim_id, number, reference, amount, sign in db.session.execute(payments):
        what = f"{'Paid' if amount > 0 else 'Reversed'}: {reference}"
        lines.append(StatementLine(day, claim_id, number, what, -amount * sign))
    lines.sort(key=lambda line: line.date)
    balances = accumulate(line.amount for line in lines)
    return [line._replace(balance=balance) for line, balance in zip(lines, balances, strict=True)]


def _balances(
    actor: Actor, own: QueryableAttribute[int], other: QueryableAttribute[int], exercise: bool
) -> list[Balance]:
    owed = Claim.approved - Claim.paid
    cutoffs = [clock.now() - dt.timedelta(days=days + 1) for days in AGES.values() if days]
    age = case(*((Claim.submitted_at > at, index) for index, at in enumerate(cutoffs)), else_=len(cutoffs))
    sums = select(
        other,
        _sum(Claim.total, Claim.state.in_(IN_REVIEW)),
        _sum(owed, Claim.due_on < clock.today(actor.timezone)),
        *(_sum(owed, age == index) for index in range(len(AGES))),
    ).where(
        own == actor.own_id, Claim.exercise == exercise, Claim.state.in_([*IN_REVIEW, ClaimState.APPROVED])
    )
    rows = {row[0]: row[1:] for row in db.session.execute(sums.group_by(other))}
    named = db.session.scalars(
        select(Organization).where(Organization.id.in_(id_list(rows))).order_by(Organization.name)
    )
    return [Balance(one, rows[one.id][0], rows[one.id][1], tuple(rows[one.id][2:])) for one in named]


def _sum(amount: Any, condition: ColumnElement[bool]) -> ColumnElement[Decimal]:
    return type_coerce(func.coalesce(func.sum(amount).filter(condition), 0), Cents)
