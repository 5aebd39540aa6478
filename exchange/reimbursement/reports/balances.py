"""Receivables and payables by age, and a statement for each counterparty."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, and_, case, func, or_, select, type_coerce
from sqlalchemy.orm import QueryableAttribute

from exchange.core import clock
from exchange.core.access import Actor, visible
from exchange.core.columns import Cents
from exchange.core.database import db
from exchange.core.money import ZERO, total
from exchange.core.times import to_local
from exchange.directory.models import Organization
from exchange.reimbursement.models import Claim, ClaimState, Payment
from exchange.reimbursement.models.claims import IN_REVIEW

AGES = {"Up to 30 days": 30, "31 to 60": 60, "61 to 90": 90, "Over 90": None}


@dataclass(frozen=True)
class Balance:
    """With one counterparty, or with all. `by_age` follows `AGES`, in days since each claim was submitted."""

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
    """Exercises have books of their own, and never touch the real ones."""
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
    """Every approval and payment between two organizations, either way, with the running balance."""
    own, other = actor.own_id, counterparty.id
    between = and_(
        Claim.exercise == exercise,
        or_(
            and_(Claim.provider_id == own, Claim.payer_id == other),
            and_(Claim.provider_id == other, Claim.payer_id == own),
        ),
    )
    sign = case((Claim.provider_id == own, 1), else_=-1)
    approvals = select(Claim.approved_at, Claim.id, Claim.number, Claim.approved, Claim.waived, sign)
    entries = []
    for at, claim_id, number, approved, waived, way in db.session.execute(
        approvals.where(between, Claim.approved_at.is_not(None))
    ):
        assert at is not None
        what = "Approved, less a waiver" if waived else "Approved"
        entries.append(
            StatementLine(to_local(at, actor.timezone).date(), claim_id, number, what, ZERO + approved * way)
        )
    paid = select(Payment.date, Claim.id, Claim.number, Payment.reference, Payment.amount, sign).join(
        Payment.claim
    )
    for day, claim_id, number, reference, amount, way in db.session.execute(
        paid.where(between).order_by(Payment.id)
    ):
        entries.append(
            StatementLine(
                day, claim_id, number, f"{'Paid' if amount > 0 else 'Reversed'}: {reference}", -amount * way
            )
        )
    return _with_balances(sorted(entries, key=lambda entry: entry.date))


def _with_balances(entries: list[StatementLine]) -> list[StatementLine]:
    balance, running = ZERO, []
    for entry in entries:
        balance += entry.amount
        running.append(entry._replace(balance=balance))
    return running


def _balances(
    actor: Actor, own: QueryableAttribute[int], other: QueryableAttribute[int], exercise: bool
) -> list[Balance]:
    owed = Claim.approved - Claim.paid
    limits = [days for days in AGES.values() if days]
    age = case(
        *(
            (Claim.submitted_at > clock.now() - dt.timedelta(days=days + 1), index)
            for index, days in enumerate(limits)
        ),
        else_=len(limits),
    )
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
        select(Organization).where(Organization.id.in_(rows)).order_by(Organization.name)
    )
    return [Balance(one, rows[one.id][0], rows[one.id][1], tuple(rows[one.id][2:])) for one in named]


def _sum(amount: Any, condition: ColumnElement[bool]) -> ColumnElement[Decimal]:
    return type_coerce(func.coalesce(func.sum(amount).filter(condition), 0), Cents)
