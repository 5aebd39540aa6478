"""What a claim is checked against: each mission's agreed rates, estimate, tracking and earlier claims."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from sqlalchemy import select
from sqlalchemy.orm import selectinload

from exchange.core import clock
from exchange.core.database import db
from exchange.core.id_lists import id_list
from exchange.core.times import to_local
from exchange.missions.models import Mission
from exchange.missions.rosters.models import EntryKind, RosterEntry
from exchange.orders.models import Offer
from exchange.reimbursement.claims.lines import unreversed
from exchange.reimbursement.models import Claim, Cost, CostKind, Quote, TimeEntry
from exchange.reimbursement.pricing.hours import NO_HOURS, hours_between
from exchange.reimbursement.pricing.rate_cards import RateCard, name_key
from exchange.reimbursement.pricing.terms import Terms
from exchange.reimbursement.rates.agreed_estimates import AgreedEstimate, agreed_estimates

# Hours are commonly rounded up on a timesheet, so tracking contradicts them only beyond this.
ROUNDING_HOURS = Decimal(1)


@dataclass(frozen=True)
class Evidence:
    """One mission's record. `costs` are its unreversed charges, on this claim and on earlier ones."""

    claim_id: int
    mission: Mission
    card: RateCard
    agreed: AgreedEstimate
    costs: Sequence[Cost]
    roster: Sequence[RosterEntry]
    confirmed_time: Sequence[TimeEntry]

    @cached_property
    def terms(self) -> Terms:
        return Terms.of(self.mission.terms)

    @cached_property
    def hours_away(self) -> Decimal:
        return hours_between(*span_of(self.mission)) if self.mission.departed_at else NO_HOURS

    @property
    def dates(self) -> tuple[dt.date, dt.date]:
        """The mission's first and last day, by the incident's calendar or by UTC's, whichever is wider."""
        start, end = span_of(self.mission)
        first, last = (to_local(moment, self.mission.timezone).date() for moment in (start, end))
        return min(first, start.date()), max(last, end.date())

    def hours_possible(self, what: str, name: str) -> Decimal | None:
        """Return the most hours that a person, the crew or the equipment could have served, if known."""
        if what == "person":
            entries = self._roster_by_name.get(name)
            served = sum(map(self._hours_served, entries), NO_HOURS) if entries else self.hours_away
            return served + ROUNDING_HOURS
        kind = EntryKind.VEHICLE if what == "equipment" else EntryKind.PERSON
        usual = self.mission.quantity * (bool(self.card.equipment) if what == "equipment" else self.card.crew)
        heads = max(usual, sum(one.kind is kind for one in self.roster))
        return heads * (self.hours_away + ROUNDING_HOURS) if heads else None

    @cached_property
    def _roster_by_name(self) -> dict[str, list[RosterEntry]]:
        named = defaultdict(list)
        for entry in self.roster:
            named[name_key(entry.name)].append(entry)
        return named

    def _hours_served(self, entry: RosterEntry) -> Decimal:
        if entry.arrived is False:
            return NO_HOURS
        start, end = span_of(self.mission)
        return hours_between(entry.starts_at or start, entry.ends_at or end)


def span_of(mission: Mission) -> tuple[dt.datetime, dt.datetime]:
    return mission.departed_at or mission.created_at, mission.ended_at or clock.now()


def evidence_for(claim: Claim) -> list[Evidence]:
    """Return the evidence for each of the claimant's own missions, in a fixed number of queries."""
    ids = [mission.id for mission in claim.missions if mission.provider_id == claim.provider_id]
    with_lines = selectinload(Mission.offer).selectinload(Offer.line)
    missions = db.session.scalars(
        select(Mission).where(Mission.id.in_(id_list(ids))).options(with_lines)
    ).all()
    quotes = db.session.scalars(
        select(Quote).where(Quote.offer_id.in_(id_list(one.offer_id for one in missions)))
    )
    cards = {quote.offer_id: RateCard.of(quote.card) for quote in quotes}
    earlier = select(Claim.id).where(
        Claim.provider_id == claim.provider_id, Claim.submitted_at <= (claim.submitted_at or clock.now())
    )
    before = select(Cost).where(
        Cost.mission_id.in_(id_list(ids)), Cost.claim_id.in_(earlier), Cost.claim_id != claim.id
    )
    charges = sorted([*db.session.scalars(before), *claim.costs], key=lambda cost: cost.id)
    costs, rosters, timesheets = defaultdict(list), defaultdict(list), defaultdict(list)
    for cost in unreversed(charges):
        if cost.amount > 0 and cost.kind is not CostKind.PROVIDER_CLAIM:
            costs[cost.mission_id].append(cost)
    for member in db.session.scalars(select(RosterEntry).where(RosterEntry.mission_id.in_(id_list(ids)))):
        rosters[member.mission_id].append(member)
    confirmed = select(TimeEntry).where(
        TimeEntry.mission_id.in_(id_list(ids)), TimeEntry.confirmed_hours.is_not(None)
    )
    for entry in db.session.scalars(confirmed):
        timesheets[entry.mission_id].append(entry)
    agreed = agreed_estimates(missions)
    return [
        Evidence(
            claim.id,
            one,
            cards.get(one.offer_id, RateCard()),
            agreed[one.id],
            costs[one.id],
            rosters[one.id],
            timesheets[one.id],
        )
        for one in missions
    ]
