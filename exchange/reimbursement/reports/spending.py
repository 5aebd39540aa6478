"""What an incident has cost, is costing each day, and is likely to cost, as far as its viewer may know."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import joinedload, lazyload

from exchange.core import clock
from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.core.money import ZERO, to_cents, total
from exchange.incidents.models import Incident
from exchange.missions.models import Mission, MissionState
from exchange.orders.models import Line, Offer
from exchange.reimbursement.models import Claim, ClaimState, Cost, LineNote
from exchange.reimbursement.pricing.hours import NO_HOURS, hours_between, hours_by_day
from exchange.reimbursement.pricing.kinds import Category
from exchange.reimbursement.rates.agreed_estimates import AgreedEstimate, agreed_estimates


class Outlay(NamedTuple):
    """One amount. `basis` is `estimate` for what was agreed, or else `recorded`, `accrued` or `ahead`."""

    mission: Mission
    category: Category
    basis: str
    amount: Decimal
    day: dt.date | None = None


class SpendingShare(NamedTuple):
    label: str
    to_date: Decimal
    forecast: Decimal
    estimate: Decimal


@dataclass(frozen=True)
class Spending:
    """A finished mission costs what was recorded. Until then its estimate accrues by the hour."""

    outlays: Sequence[Outlay]
    today: dt.date
    unestimated: int
    shows_funding: bool

    @property
    def recorded(self) -> Decimal:
        return _sum(self.outlays, "recorded")

    @property
    def to_date(self) -> Decimal:
        return _sum(self.outlays, "recorded", "accrued")

    @property
    def forecast(self) -> Decimal:
        return _sum(self.outlays, "recorded", "accrued", "ahead")

    @property
    def estimate(self) -> Decimal:
        return _sum(self.outlays, "estimate")

    @property
    def daily_burn(self) -> Decimal:
        """What the whole of today is expected to cost."""
        return self.by_day.get(self.today, ZERO)

    @property
    def by_day(self) -> dict[dt.date, Decimal]:
        days: dict[dt.date, Decimal] = defaultdict(lambda: ZERO)
        for outlay in self.outlays:
            if outlay.day:
                days[outlay.day] += outlay.amount
        return dict(sorted(days.items()))

    @property
    def by_provider(self) -> list[SpendingShare]:
        return self._by(lambda outlay: outlay.mission.provider.name)

    @property
    def by_category(self) -> list[SpendingShare]:
        return self._by(lambda outlay: outlay.category.capitalize())

    @property
    def by_funding_code(self) -> list[SpendingShare]:
        shares = self._by(lambda outlay: outlay.mission.offer.line.order.funding_code or "No funding code")
        return shares if self.shows_funding else []

    def _by(self, label_of: Callable[[Outlay], str]) -> list[SpendingShare]:
        groups = defaultdict(list)
        for outlay in self.outlays:
            groups[label_of(outlay)].append(outlay)
        parts = {label: Spending(group, self.today, 0, False) for label, group in sorted(groups.items())}
        return [
            SpendingShare(label, part.to_date, part.forecast, part.estimate) for label, part in parts.items()
        ]


def spending_on(incident: Incident, actor: Actor) -> Spending:
    """Return the spending that the actor can see. A requester never sees a claim before it is sent."""
    at_incident = visible(Mission, actor).filter_by(incident_id=incident.id)
    rows = at_incident.where(Mission.state != MissionState.CANCELLED)
    loaded = (
        joinedload(Mission.provider),
        joinedload(Mission.offer).joinedload(Offer.line).joinedload(Line.order),
    )
    missions = db.session.scalars(rows.options(*loaded)).all()
    recorded = defaultdict(list)
    for cost, amount in allowed_costs(incident, actor):
        recorded[cost.mission_id].append(
            Outlay(cost.mission, cost.kind.category, "recorded", amount, cost.date)
        )
    agreed = agreed_estimates(missions)
    outlays = [outlay for one in missions for outlay in _outlays(one, agreed[one.id], recorded[one.id])]
    unestimated = sum(agreed[one.id].total is None and not recorded[one.id] for one in missions)
    shows_funding = actor.is_system or incident.requester_id in actor.overseen
    return Spending(outlays, clock.today(incident.timezone), unestimated, shows_funding)


def allowed_costs(incident: Incident, actor: Actor) -> list[tuple[Cost, Decimal]]:
    """Return each cost that the actor can see, with what review allows of it: zero if it was waived."""
    at_incident = Cost.mission_id.in_(select(Mission.id).filter_by(incident_id=incident.id))
    notes = select(LineNote.cost_id, LineNote.amount).join(Cost).where(at_incident).order_by(LineNote.id)
    allowed = {cost_id: amount for cost_id, amount in db.session.execute(notes) if amount is not None}
    waived_claims = select(Claim.id).filter_by(incident_id=incident.id, state=ClaimState.WAIVED)
    waived = set(db.session.scalars(waived_claims))
    incurred = visible(Cost, actor).where(at_incident, Cost.incurred())
    costs = db.session.scalars(incurred.options(lazyload(Cost.receipts)))
    return [(cost, ZERO if cost.claim_id in waived else allowed.get(cost.id, cost.amount)) for cost in costs]


def _outlays(mission: Mission, agreed: AgreedEstimate, recorded: list[Outlay]) -> Iterator[Outlay]:
    yield from recorded
    for category, amount in agreed.amounts.items():
        yield Outlay(mission, category, "estimate", amount)
        if not (mission.ended_at and recorded):
            spent = total(outlay.amount for outlay in recorded if outlay.category is category)
            yield from _accruals(mission, agreed, category, spent)


def _accruals(
    mission: Mission, agreed: AgreedEstimate, category: Category, spent: Decimal
) -> Iterator[Outlay]:
    """Run the estimate at its planned hourly pace over the time on scene, less what is already recorded."""
    now, zone, estimated = clock.now(), mission.timezone, agreed.amounts[category]
    start = mission.checked_in_at or max(mission.needed_by, now)
    end = mission.released_at or mission.ended_at or max(mission.until, now)
    planned = hours_between(mission.needed_by, agreed.until) or 1
    hours, booked = NO_HOURS, spent
    for basis, span in (("accrued", (start, min(end, now))), ("ahead", (max(start, now), end))):
        for day, more in hours_by_day(*span, zone).items():
            hours += more
            if (amount := to_cents(estimated * hours / planned) - booked) > 0:
                booked += amount
                yield Outlay(mission, category, basis, amount, day)


def _sum(outlays: Sequence[Outlay], *bases: str) -> Decimal:
    return total(outlay.amount for outlay in outlays if outlay.basis in bases)
