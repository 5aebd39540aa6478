"""What a claim is checked against: each mission's agreed rates, estimate, tracking and earlier claims."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from sqlalchemy import BindParameter, bindparam, exists, select

from exchange.core import clock
from exchange.core.hot_queries import HotQuery, unindexed
from exchange.core.related import load_related
from exchange.core.times import to_local
from exchange.missions.models import Mission
from exchange.missions.rosters.models import EntryKind, RosterEntry
from exchange.reimbursement.claims.lines import unreversed
from exchange.reimbursement.models import Claim, Cost, CostKind, Quote, TimeEntry
from exchange.reimbursement.pricing.hours import NO_HOURS, hours_between
from exchange.reimbursement.pricing.rate_cards import RateCard, name_key
from exchange.reimbursement.pricing.terms import Terms
from exchange.reimbursement.rates.agreed_estimates import AgreedEstimate, agreed_estimates

# Hours are commonly rounded up on a timesheet, so tracking contradicts them only beyond this.
ROUNDING_HOURS = Decimal(1)

_IDS: BindParameter[list[int]] = bindparam("ids", literal_execute=True)
_QUOTES = HotQuery(select(Quote).where(Quote.offer_id.in_(_IDS)), Quote)
_ROSTERS = HotQuery(select(RosterEntry).where(RosterEntry.mission_id.in_(_IDS)), RosterEntry)
_CONFIRMED_TIME = HotQuery(
    select(TimeEntry).where(TimeEntry.mission_id.in_(_IDS), TimeEntry.confirmed_hours.is_not(None)),
    TimeEntry.confirmed_hours,
    usually_empty=True,
)
_CLAIMED_EARLIER = HotQuery(
    select(Cost)
    .where(Cost.mission_id.in_(_IDS), Cost.claim_id != bindparam("claim_id"))
    .where(
        exists()
        .where(Claim.id == Cost.claim_id, unindexed(Claim.provider_id) == bindparam("provider_id"))
        .where(Claim.submitted_at <= bindparam("by"))
    ),
    Cost.claim_id,
    Cost.claim,
    Claim.submitted_at,
    usually_empty=True,
)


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
    own = (mission for mission in claim.missions if mission.provider_id == claim.provider_id)
    missions = sorted(own, key=lambda mission: mission.id)
    load_related(missions, "offer.line", "incident")
    ids = [mission.id for mission in missions]
    quotes = _QUOTES.all(ids=[mission.offer_id for mission in missions])
    cards = {quote.offer_id: RateCard.of(quote.card) for quote in quotes}
    which = {"claim_id": claim.id, "provider_id": claim.provider_id, "by": claim.submitted_at or clock.now()}
    charges = sorted([*_CLAIMED_EARLIER.all(ids=ids, **which), *claim.costs], key=lambda cost: cost.id)
    costs, rosters, timesheets = defaultdict(list), defaultdict(list), defaultdict(list)
    for cost in unreversed(charges):
        if cost.amount > 0 and cost.kind is not CostKind.PROVIDER_CLAIM:
            costs[cost.mission_id].append(cost)
    for member in _ROSTERS.all(ids=ids):
        rosters[member.mission_id].append(member)
    for entry in _CONFIRMED_TIME.all(ids=ids):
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
