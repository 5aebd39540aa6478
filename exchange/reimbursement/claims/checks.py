"""The checks that run before submission and again for the reviewer. A flag informs; it never blocks."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from itertools import accumulate
from typing import TypeAlias

from exchange.core.money import CENT, ZERO, show_money, total
from exchange.core.times import show_date
from exchange.reimbursement.claims.drafts import allowance_due
from exchange.reimbursement.claims.duplicates import duplicates_on
from exchange.reimbursement.claims.evidence import Evidence, evidence_for
from exchange.reimbursement.models import Claim, Cost, CostKind, Origin
from exchange.reimbursement.pricing.charges import show_number
from exchange.reimbursement.pricing.hours import is_free
from exchange.reimbursement.pricing.kinds import DEPLOYED_HOURS, EQUIPMENT_HOURS, NEEDS_RECEIPT, Category
from exchange.reimbursement.pricing.rate_cards import RateEntry, RateKind, RateUnit, name_key

Flags: TypeAlias = Iterator[tuple[Cost, str]]

_PER_DIEM = {CostKind.MEALS: RateKind.MEALS, CostKind.LODGING: RateKind.LODGING}
_RATED_EQUIPMENT = (CostKind.EQUIPMENT, CostKind.EQUIPMENT_DAYS, CostKind.MILEAGE)
_RATE_UNITS = {
    **dict.fromkeys(EQUIPMENT_HOURS, RateUnit.HOUR),
    **dict.fromkeys([*_PER_DIEM, CostKind.EQUIPMENT_DAYS], RateUnit.DAY),
    CostKind.MILEAGE: RateUnit.MILE,
}


def flags_on(claim: Claim) -> dict[int, list[str]]:
    """Return the warnings on each line, by the cost's ID. A line with none is left out."""
    flags: dict[int, list[str]] = defaultdict(list)
    evidence = evidence_for(claim)
    found = [*duplicates_on(claim, evidence), *_allowance(claim)]
    for record in evidence:
        for check in (_dates, _terms, _rates, _receipts, _fuel, _tracked_time, _confirmed_time, _estimate):
            found += check(record)
    for cost, message in found:
        if cost.claim_id == claim.id and message not in flags[cost.id]:
            flags[cost.id].append(message)
    return dict(flags)


def _dates(record: Evidence) -> Flags:
    first, last = record.dates
    message = f"Outside the mission's dates, {show_date(first)} to {show_date(last)}"
    after_the_fact = (CostKind.REPAIR, CostKind.LOSS, CostKind.INJURY, CostKind.ADMINISTRATION)
    for cost in record.costs:
        if cost.date < first or (cost.date > last and cost.kind not in after_the_fact):
            yield cost, message


def _terms(record: Evidence) -> Flags:
    terms = record.terms
    was_free, repaid = is_free(terms, record.hours_away), set(filter(terms.repays, CostKind))
    for cost in record.costs:
        if not terms.paid:
            yield cost, "The agreement makes this aid unpaid"
        elif was_free:
            yield cost, f"The mission was within the agreement's {show_number(terms.free_hours)} free hours"
        elif cost.kind not in repaid:
            yield cost, "The agreement does not repay this kind of cost"


def _rates(record: Evidence) -> Flags:
    for cost in record.costs:
        entry, rate, fringe = _agreed_rate(cost, record)
        if entry is None or rate is None:
            continue
        if cost.rate > rate:
            limit = "per diem" if cost.kind in _PER_DIEM else "agreed rate"
            yield cost, f"Above the {limit} of {show_money(rate)} per {entry.unit}"
        if fringe is not None and (cost.fringe_percent or ZERO) > fringe:
            yield cost, f"Above the agreed fringe of {show_number(fringe)}%"
        if not entry.covers(cost.date):
            yield cost, f"No rate table covers this date: checked against {entry.cited(cost.date)}"


def _agreed_rate(cost: Cost, record: Evidence) -> tuple[RateEntry | None, Decimal | None, Decimal | None]:
    """Return the rate entry that governs a line, with the rate and the fringe that it sets."""
    card, kind = record.card, cost.kind
    pay = (
        card.pay(cost.date, cost.person, cost.position or cost.description)
        if kind in DEPLOYED_HOURS
        else None
    )
    if pay and kind is CostKind.LABOR:
        return pay, pay.rate, pay.fringe_percent
    if pay:
        return pay, pay.overtime, pay.overtime_fringe_percent
    entry = card.rate(_PER_DIEM.get(kind, RateKind.EQUIPMENT), cost.date)
    if kind is CostKind.MILEAGE and not (entry and entry.unit is RateUnit.MILE):
        entry = card.rate(RateKind.MILEAGE, cost.date)
    if entry is None or entry.unit is not _RATE_UNITS.get(kind):
        return None, None, None
    return entry, (entry.standby_rate or ZERO) if kind is CostKind.STANDBY else entry.rate, None


def _receipts(record: Evidence) -> Flags:
    return ((cost, "No receipt") for cost in record.costs if cost.kind in NEEDS_RECEIPT and not cost.receipts)


def _fuel(record: Evidence) -> Flags:
    if any(cost.kind in _RATED_EQUIPMENT for cost in record.costs):
        message = "An equipment rate is also claimed, and the rate includes fuel"
        yield from ((cost, message) for cost in record.costs if cost.kind is CostKind.FUEL)


def _tracked_time(record: Evidence) -> Flags:
    """Flag more hours than tracking allows. They are summed by mission, as a line may cover several days."""
    groups: dict[tuple[str, str], list[Cost]] = defaultdict(list)
    for cost in record.costs:
        if cost.kind in EQUIPMENT_HOURS:
            groups["equipment", ""].append(cost)
        elif cost.kind in DEPLOYED_HOURS:
            groups["person" if cost.person else "crew", name_key(cost.person)].append(cost)
    for (what, name), costs in groups.items():
        possible, claimed = record.hours_possible(what, name), total(cost.quantity for cost in costs)
        if possible is not None and claimed > possible:
            most = show_number(possible)
            message = f"{show_number(claimed)} h are claimed, but tracking allows at most {most}"
            yield from ((cost, message) for cost in costs)


def _confirmed_time(record: Evidence) -> Flags:
    changed = {
        (entry.date, name_key(entry.person), entry.equipment): entry
        for entry in record.confirmed_time
        if entry.confirmed_hours is not None and entry.hours_worked > entry.confirmed_hours
    }
    for cost in record.costs if changed else ():
        entry = changed.get((cost.date, name_key(cost.person), cost.kind in EQUIPMENT_HOURS))
        if entry and cost.origin is Origin.TIMESHEET and cost.kind is not CostKind.MEALS:
            confirmed = show_number(entry.confirmed_hours or ZERO)
            yield cost, f"The requester confirmed only {confirmed} h for this day"


def _estimate(record: Evidence) -> Flags:
    """Flag the line that takes a category past its estimate, if all of that category could be estimated."""
    by_category = defaultdict(list)
    for cost in record.costs:
        by_category[cost.kind.category].append(cost)
    for category, estimated in record.agreed.amounts.items():
        costs = by_category[category]
        running = list(accumulate(cost.amount for cost in costs))
        most = estimated + CENT * len(costs)  # each line is rounded by itself, and the estimate only once
        if category in (*record.agreed.incomplete, Category.OTHER) or not costs or running[-1] <= most:
            continue
        claimed = show_money(running[-1])
        message = f"Takes {category} to {claimed}, over its estimate of {show_money(estimated)}"
        past = [cost for cost, so_far in zip(costs, running, strict=True) if so_far > estimated]
        yield next((cost for cost in past if cost.claim_id == record.claim_id), past[0]), message


def _allowance(claim: Claim) -> Flags:
    if (excess := -allowance_due(claim)) > 0:
        message = f"{show_money(excess)} above the agreement's administrative allowance"
        for cost in claim.costs:
            if cost.kind is CostKind.ADMINISTRATION and cost.amount > 0:
                yield cost, message
