"""Costs that the product drafts from the timesheet and the crew's reports. None counts until confirmed."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from sqlalchemy import bindparam, insert, select
from sqlalchemy.orm import lazyload

from exchange.core.attachments import Attachment
from exchange.core.database import db
from exchange.core.flushing import fill_in_keys
from exchange.core.hot_queries import HotQuery
from exchange.core.times import to_local
from exchange.core.words import label_for
from exchange.missions.crew.models import DayLog, Receipt
from exchange.missions.demobilization.models import Damage
from exchange.missions.models import Mission
from exchange.missions.supplies.models import Fate, SupplyUse
from exchange.reimbursement.cost_lines import LARGEST_LINE, change_costs, cost_columns, new_reversal
from exchange.reimbursement.costs.tracking import time_away
from exchange.reimbursement.models import Cost, CostReceipt, CostState, Origin, TimeEntry, WorkPeriod
from exchange.reimbursement.pricing.charges import Charge
from exchange.reimbursement.pricing.hours import NO_HOURS, PriorHours, is_free
from exchange.reimbursement.pricing.kinds import Category, CostKind
from exchange.reimbursement.pricing.rate_cards import RateCard, RateKind, RateUnit
from exchange.reimbursement.pricing.shifts import ShiftPricer
from exchange.reimbursement.pricing.terms import Terms
from exchange.reimbursement.rates.lookup import agreed_card

_ONE = Decimal(1)
_DRAFTED_HERE = HotQuery(
    select(Cost)
    .options(lazyload("*"))
    .where(Cost.mission_id == bindparam("mission_id"), Cost.origin.in_([Origin.TIMESHEET, Origin.CREW]))
    .where(Cost.state != CostState.SUPERSEDED)
    .order_by(Cost.id.desc()),
    Cost.state,
)


class DraftCost(NamedTuple):
    origin: Origin
    charge: Charge
    proof: Attachment | None = None


class UnpricedWork(NamedTuple):
    """Something that is due but has no agreed rate. It stays off the claim unless someone enters it."""

    description: str
    category: Category
    first: dt.date
    last: dt.date


def drafts_for(mission: Mission) -> list[DraftCost]:
    """Return everything that is due by the mission's record and terms, even if it has no agreed rate."""
    card, terms, away = agreed_card(mission), Terms.of(mission.terms), time_away(mission)
    if is_free(terms, sum(away.values(), NO_HOURS)):
        return []
    prior_hours = {
        one.name_key: PriorHours(one.starts_on, one.hours_before) for one in WorkPeriod.of(mission)
    }
    timed = ShiftPricer(card, terms, away, prior_hours).charges(TimeEntry.shifts_of(mission))
    reported = (*_receipts(mission), *_mileage(mission, card), *_supplies(mission, card), *_damage(mission))
    return [
        *(DraftCost(Origin.TIMESHEET, charge) for charge in timed),
        *(draft for draft in reported if terms.repays(draft.charge.kind)),
    ]


def redraft_costs(mission: Mission) -> None:
    """Draft new costs, and supersede drafts that are no longer due. For a confirmed one, draft a reversal."""
    costs = _DRAFTED_HERE.all(mission_id=mission.id)
    reversal_of = {cost.reverses_id: cost for cost in costs if cost.reverses_id}
    unmatched = defaultdict(list)
    for cost in costs:
        if not cost.reverses_id:
            unmatched[_signature(cost)].append(cost)
    new, outdated = [], []
    for draft in drafts_for(mission):
        if same := unmatched[_signature(draft.charge)]:
            outdated.append(reversal_of.get(same.pop().id))
        elif draft.charge.rate is not None and draft.charge.amount <= LARGEST_LINE:
            new.append(draft)
    _save(mission, new)
    for cost in (cost for same in unmatched.values() for cost in same):
        if cost.state is CostState.CONFIRMED and cost.id not in reversal_of:
            db.session.add(new_reversal(cost, state=CostState.DRAFTED))
        outdated.append(cost)
    drafts = [cost for cost in outdated if cost and cost.state is not CostState.CONFIRMED]
    change_costs(drafts, state=CostState.SUPERSEDED, reverses_id=None)
    fill_in_keys()


def unpriced_on(mission: Mission) -> list[UnpricedWork]:
    days = defaultdict(list)
    for charge in (draft.charge for draft in drafts_for(mission) if draft.charge.rate is None):
        days[charge.description, charge.kind.category].append(charge.date)
    return sorted(UnpricedWork(*what, min(dates), max(dates)) for what, dates in days.items())


def unpriced_and_unentered(mission: Mission) -> list[UnpricedWork]:
    """Return the unpriced work in the categories for which the provider has entered no cost."""
    entered = select(Cost.kind).filter_by(mission_id=mission.id, origin=Origin.ENTERED).distinct()
    covered = {kind.category for kind in db.session.scalars(entered)}
    return [one for one in unpriced_on(mission) if one.category not in covered]


def _signature(line: Cost | Charge) -> tuple[Any, ...]:
    return line.kind, line.date, line.description, line.quantity, line.rate, line.fringe_percent


def _save(mission: Mission, drafts: Sequence[DraftCost]) -> None:
    """Save drafts. Those with no receipt are inserted in bulk, since a timesheet can make thousands."""
    if rows := [_columns(mission, draft) for draft in drafts if not draft.proof]:
        db.session.execute(insert(Cost).execution_options(render_nulls=True), rows)
    for draft in drafts:
        if draft.proof:
            db.session.add(Cost(**_columns(mission, draft), receipts=[CostReceipt(attachment=draft.proof)]))


def _columns(mission: Mission, draft: DraftCost) -> dict[str, Any]:
    facts = {**draft.charge._asdict(), "origin": draft.origin, "state": CostState.DRAFTED}
    if draft.origin is Origin.TIMESHEET:
        facts["source"] = f"Timesheet; {draft.charge.source}"
    return cost_columns(mission, **facts)


def _receipts(mission: Mission) -> Iterator[DraftCost]:
    for receipt in Receipt.of(mission):
        kind = CostKind.TRAVEL if receipt.kind == "tolls" else CostKind(receipt.kind)
        what = receipt.description or label_for(receipt.kind)
        charge = Charge(kind, receipt.day, what, _ONE, receipt.amount, source="Crew's receipt")
        yield DraftCost(Origin.CREW, charge, receipt.attachment)


def _mileage(mission: Mission, card: RateCard) -> Iterator[DraftCost]:
    """Draft the reported miles, but only for a vehicle that earns no other rate."""
    for log in DayLog.of(mission):
        entry = card.rate(RateKind.EQUIPMENT, log.day) or card.rate(RateKind.MILEAGE, log.day)
        if log.miles and entry and entry.unit is RateUnit.MILE:
            name, source = str(log.entry or mission.resource), f"Crew's report; {entry.cited(log.day)}"
            charge = Charge(CostKind.MILEAGE, log.day, name, log.miles, entry.rate, source=source)
            yield DraftCost(Origin.CREW, charge)


def _supplies(mission: Mission, card: RateCard) -> Iterator[DraftCost]:
    for use in SupplyUse.of(mission):
        day, name = _day(use.at, mission), f"{mission.resource}, {use.fate}"
        entry = card.rate(RateKind.EQUIPMENT, day)
        rate, source = (entry.rate, entry.cited(day)) if entry and entry.unit is RateUnit.EACH else (None, "")
        if use.fate is not Fate.SHORT:
            charge = Charge(CostKind.COMMODITIES, day, name, Decimal(use.quantity), rate, source=source)
            yield DraftCost(Origin.CREW, charge)


def _damage(mission: Mission) -> Iterator[DraftCost]:
    for damage in Damage.of(mission):
        if damage.estimate:
            day, source = _day(damage.at, mission), "Estimate on the damage report"
            charge = Charge(CostKind.REPAIR, day, damage.item, _ONE, damage.estimate, source=source)
            yield DraftCost(Origin.CREW, charge)


def _day(moment: dt.datetime, mission: Mission) -> dt.date:
    return to_local(moment, mission.timezone).date()
