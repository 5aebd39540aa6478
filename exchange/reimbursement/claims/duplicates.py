"""Finding what is claimed twice: a line, a receipt, or a person's hours.

A flag never names the other mission, which may be another requester's business.
"""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import aliased, lazyload, selectinload

from exchange.core.attachments import Attachment
from exchange.core.database import db
from exchange.core.times import show_time
from exchange.reimbursement.claims.evidence import Evidence, span_of
from exchange.reimbursement.models import Claim, Cost, CostReceipt, CostState
from exchange.reimbursement.pricing.charges import show_number
from exchange.reimbursement.pricing.hours import day_bounds, hours_between
from exchange.reimbursement.pricing.kinds import DEPLOYED_HOURS
from exchange.reimbursement.pricing.rate_cards import name_key

_DAY = dt.timedelta(days=1)
_MOST_NAMES = 10_000


def duplicates_on(claim: Claim, evidence: Sequence[Evidence]) -> Iterator[tuple[Cost, str]]:
    costs = [cost for record in evidence for cost in record.costs]
    yield from _same_lines(costs)
    yield from _same_receipts(claim, [cost for cost in costs if cost.receipts])
    yield from _same_hours(claim, [cost for cost in costs if cost.person and cost.kind in DEPLOYED_HOURS])


def _same_lines(costs: Sequence[Cost]) -> Iterator[tuple[Cost, str]]:
    def facts(cost: Cost) -> tuple[object, ...]:
        who = name_key(cost.person or cost.description)
        return cost.mission_id, cost.kind, cost.date, who, cost.quantity, cost.rate, cost.starts_at

    keys = list(map(facts, costs))
    counts, message = Counter(keys), "The same line is claimed more than once"
    return ((cost, message) for cost, key in zip(costs, keys, strict=True) if counts[key] > 1)


def _same_receipts(claim: Claim, costs: Sequence[Cost]) -> Iterator[tuple[Cost, str]]:
    if not costs:
        return
    used = select(Attachment.sha256).join(CostReceipt).join(Cost).where(_unreversed_charges_of(claim))
    twice = set(db.session.scalars(used.group_by(Attachment.sha256).having(func.count() > 1)))
    for cost in costs:
        if any(receipt.attachment.sha256 in twice for receipt in cost.receipts):
            yield cost, "The same receipt is attached to another cost"


def _same_hours(claim: Claim, costs: Sequence[Cost]) -> Iterator[tuple[Cost, str]]:
    if not costs:
        return
    days = [cost.date for cost in costs]
    nearby = select(Cost).where(
        _unreversed_charges_of(claim),
        Cost.kind.in_(DEPLOYED_HOURS),
        Cost.person != "",
        Cost.date.between(min(days) - _DAY, max(days) + _DAY),
    )
    if len({cost.mission_id for cost in costs}) == 1:  # its own lines without clock times cannot overlap
        nearby = nearby.where((Cost.mission_id != costs[0].mission_id) | Cost.starts_at.is_not(None))
    # Load only these people's lines, whose spellings are matched here because SQL cannot.
    people, worked = {name_key(name) for name in {cost.person for cost in costs}}, defaultdict(list)
    spellings = db.session.scalars(nearby.with_only_columns(Cost.person).distinct())
    if not (names := [name for name in spellings if name_key(name) in people]):
        return
    nearby = nearby.where(Cost.person.in_(names)) if len(names) <= _MOST_NAMES else nearby
    for other in db.session.scalars(nearby.options(selectinload(Cost.mission), lazyload(Cost.receipts))):
        worked[name_key(other.person), other.date].append(other)
    for cost in costs if worked else ():
        around = (
            worked.get((name_key(cost.person), cost.date + step), ()) for step in (-_DAY, 0 * _DAY, _DAY)
        )
        for other in (other for same_day in around for other in same_day if other is not cost):
            if message := _overlap(cost, other):
                yield cost, message


def _overlap(cost: Cost, other: Cost) -> str | None:
    """Describe how two lines' hours overlap, if they do.

    On one mission only clock times can show an overlap, since a day has both regular hours and overtime.
    """
    elsewhere = other.mission_id != cost.mission_id
    if not elsewhere and not (cost.starts_at and other.starts_at):
        return None
    starts, ends = zip(_time_span(cost), _time_span(other), strict=True)
    if not (hours := hours_between(max(starts), min(ends))):
        return None
    where = "another mission" if elsewhere else "another line"
    since = show_time(max(starts), cost.mission.timezone)
    return f"{cost.person}'s time overlaps {where} by {show_number(hours)} h, from {since}"


def _time_span(cost: Cost) -> tuple[dt.datetime, dt.datetime]:
    """Return a cost's own clock times, or else the part of its day for which the mission was away."""
    if cost.starts_at and cost.ends_at:
        return cost.starts_at, cost.ends_at
    (left, home), (start, end) = span_of(cost.mission), day_bounds(cost.date, cost.mission.timezone)
    return max(left, start), min(home, end)


def _unreversed_charges_of(claim: Claim) -> ColumnElement[bool]:
    """Match every charge by this claim's provider that has not been reversed."""
    reversal = aliased(Cost)
    reversed_ids = select(reversal.reverses_id).where(
        reversal.reverses_id.is_not(None), reversal.state == CostState.CONFIRMED
    )
    charged = (Cost.provider_id == claim.provider_id) & Cost.incurred() & (Cost.amount > 0)
    return charged & Cost.id.not_in(reversed_ids)
