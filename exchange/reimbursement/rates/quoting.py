"""Estimates for the broker's proposals, the itemized quote that an offer carries, and its extension."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Decimal

from exchange.core import events
from exchange.core.access import Actor
from exchange.core.database import db
from exchange.inventory.trips import trip_of
from exchange.missions.models import Mission
from exchange.orders.emac.signing import support_agreement_of
from exchange.orders.estimates import Candidate
from exchange.orders.models import Offer
from exchange.reimbursement.models import ExtendedEstimate, Quote
from exchange.reimbursement.pricing.estimates import Estimate, estimate
from exchange.reimbursement.pricing.hours import LONGEST_PRICED, DailyHours, hours_by_day
from exchange.reimbursement.pricing.rate_cards import RateCard
from exchange.reimbursement.pricing.terms import Terms
from exchange.reimbursement.rates.lookup import RateTables, agreed_card, quote_of

# Agreed rates reach back this far, since a unit may leave ahead of its paperwork.
_EARLY_DEPARTURE = timedelta(days=30)


def estimate_candidates(candidates: Sequence[Candidate]) -> list[Decimal | None]:
    incidents = [candidate.line.order.incident for candidate in candidates]
    tables = RateTables({candidate.resource.owner_id for candidate in candidates}, incidents)
    return [
        _estimate(candidate, tables.card_for(candidate.resource, incident)).total
        for candidate, incident in zip(candidates, incidents, strict=True)
    ]


def quote_offer(offer: Offer, actor: Actor, event: events.Event) -> None:
    """Copy the owner's rates as they stand, and estimate from the copy."""
    incident = offer.line.order.incident
    card = RateTables([offer.provider_id], [incident]).card_for(offer.resource, incident)
    since = min(offer.line.needed_by, event.occurred_at) - _EARLY_DEPARTURE
    db.session.add(quote := quote_of(offer.id) or Quote(offer_id=offer.id))
    quote.card = card.stored(since.date())
    _estimate_from(quote, offer)


def estimate_offer(offer: Offer, actor: Actor, _: events.Event) -> None:
    _estimate_from(quote_of(offer.id), offer)


def _estimate_from(quoted: Quote | None, offer: Offer) -> None:
    candidate = Candidate(offer.line, offer.resource, offer.quantity, offer.agreement, offer.miles or 0)
    likely = _estimate(candidate, RateCard.of(quoted.card if quoted else {}))
    offer.estimate, offer.estimate_items = likely.total, likely.items


def estimate_extension(mission: Mission, actor: Actor, _: events.Event) -> None:
    """Estimate an extended mission again, since consent to more time is consent to its cost.

    Between states this does nothing, because only a sum that both sign counts.
    """
    if support_agreement_of(mission.offer):
        return
    away = _planned_hours(mission.needed_by, mission.until, mission.journey, mission.timezone)
    card, miles = agreed_card(mission), Decimal(round(mission.offer.miles or 0))
    likely = estimate(card, Terms.of(mission.terms), away, units=mission.quantity, miles=miles)
    if likely.total is not None:
        priced = {"estimate": likely.total, "estimate_items": likely.items}
        db.session.merge(ExtendedEstimate(mission_id=mission.id, until=mission.until, **priced))


def put_terms_in_words(mission: Mission, actor: Actor, _: events.Event) -> None:
    """Store the frozen terms as sentences, so that a mission's documents can print them as they are."""
    if mission.agreement_id:
        words = [list(term) for term in Terms.of(mission.terms).in_words()]
        mission.terms = {**mission.terms, "words": words}


def _estimate(candidate: Candidate, card: RateCard) -> Estimate:
    line, incident = candidate.line, candidate.line.order.incident
    if line.until - line.needed_by > LONGEST_PRICED:
        return Estimate(None, [])
    trip = trip_of(candidate.resource, incident.point)
    on_the_road = timedelta(hours=trip.road_hours if trip else 0)
    away = _planned_hours(line.needed_by, line.until, on_the_road, incident.timezone)
    terms = Terms.of(candidate.agreement.terms if candidate.agreement else {})
    return estimate(card, terms, away, units=candidate.quantity, miles=Decimal(round(candidate.miles)))


def _planned_hours(needed_by: datetime, until: datetime, on_the_road: timedelta, zone: str) -> DailyHours:
    return hours_by_day(needed_by - on_the_road, until + on_the_road, zone)
