"""Checks that no resource is promised twice, and that both sides agreed to every mission."""

from collections.abc import Iterator
from itertools import groupby

from sqlalchemy import exists, func, or_, select
from sqlalchemy.orm import joinedload

from exchange.core.database import db
from exchange.directory.models import Organization
from exchange.incidents.models import Incident
from exchange.inventory.hold_models import Hold, HoldState
from exchange.inventory.models import Resource
from exchange.inventory.windows import BEGINNING, FOREVER, Taken, most_taken
from exchange.missions.models import UNFINISHED, Mission, MissionState
from exchange.orders.models import Line, Offer, OfferState, Order


def promised_twice() -> Iterator[str]:
    yield from _overbooked()
    yield from _unheld()
    yield from _held_for_nobody()
    yield from _held_for_a_peer()
    yield from _overfilled()


def without_consent() -> Iterator[str]:
    has_mission = exists().where(Mission.offer_id == Offer.id)
    for offer in db.session.scalars(select(Offer).where(Offer.state == OfferState.ACCEPTED, ~has_mission)):
        yield f"Offer {offer.number} was accepted, but has no mission."
    ended_early = or_(Mission.state == MissionState.CANCELLED, Mission.recalled_at.is_not(None))
    agreed = or_(Offer.state == OfferState.ACCEPTED, (Offer.state == OfferState.WITHDRAWN) & ended_early)
    for mission in db.session.scalars(select(Mission).join(Mission.offer).where(~agreed)):
        yield f"Mission {mission.number} goes ahead, but its offer is {mission.offer.state}."


def _overbooked() -> Iterator[str]:
    """Compare the agreed times, because a unit that is merely late for its next mission is not an error."""
    standing = select(Hold).where(Hold.active()).options(joinedload(Hold.resource)).order_by(Hold.resource_id)
    for resource, its in groupby(db.session.scalars(standing), key=lambda hold: hold.resource):
        holds = [hold for hold in its if not hold.shipped]
        spans = [
            one.taken if one.consumes else Taken(one.starts_at, one.ends_at, one.quantity) for one in holds
        ]
        out = sum(hold.quantity for hold in holds if hold.state is HoldState.OUT)
        if (promised := max(most_taken(spans, BEGINNING, FOREVER), out)) > resource.quantity:
            yield f"{promised:,} of {resource} ({resource.owner}) are promised at once: too many."


def _unheld() -> Iterator[str]:
    real = select(Offer).join(Offer.line).join(Line.order).join(Order.incident).where(~Incident.exercise)
    real = real.where(~Offer.provider.has(Organization.peer_id.is_not(None)))  # a peer holds its own
    is_under_way = exists().where(Mission.offer_id == Offer.id, Mission.state.in_(UNFINISHED))
    is_held = exists().where(
        Hold.id == Offer.hold_id,
        Hold.active(),
        Hold.resource_id == Offer.resource_id,
        Hold.quantity >= Offer.quantity,
    )
    needs_hold = or_(Offer.state == OfferState.OFFERED, is_under_way)
    for offer in db.session.scalars(real.where(needs_hold, ~is_held)):
        yield f"Offer {offer.number} promises {offer.resource}, but does not hold it."


def _held_for_nobody() -> Iterator[str]:
    offered = exists().where(Offer.hold_id == Hold.id, Offer.state == OfferState.OFFERED)
    under_way = select(Mission.hold_id).where(Mission.state.in_(UNFINISHED), Mission.hold_id.is_not(None))
    holds = select(Hold).where(Hold.active(), Hold.parent_id.is_(None))
    for hold in db.session.scalars(holds.where(~offered, Hold.id.not_in(under_way))):
        yield f"{hold.resource} ({hold.resource.owner}) is held, but for no offer or mission."


def _held_for_a_peer() -> Iterator[str]:
    theirs = select(Hold).join(Hold.resource).join(Resource.owner).where(Organization.peer_id.is_not(None))
    for hold in db.session.scalars(theirs):
        yield f"{hold.resource} ({hold.resource.owner}) is held here, but only its own exchange may hold it."


def _overfilled() -> Iterator[str]:
    accepted = func.sum(Offer.quantity)
    lines = select(Offer.line_id, accepted).join(Offer.line).where(Offer.state == OfferState.ACCEPTED)
    overfilled = lines.group_by(Offer.line_id).having(accepted > func.max(Line.quantity))
    for line_id, units in db.session.execute(overfilled):
        line = db.session.get_one(Line, line_id)
        yield f"{units:,} are committed to {line}, which asks for {line.quantity:,}."
