"""How many units an owner would still have at home after lending some."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import select

from exchange.core import clock
from exchange.core.access import Actor
from exchange.core.database import db
from exchange.inventory import holds
from exchange.inventory.models import KeepBack
from exchange.inventory.trips import trip_of
from exchange.orders.models import PENDING_STATES, Offer, OfferState
from exchange.typing.models import Definition


class HomePool(NamedTuple):
    """An owner's units of one definition, counted at the moment of the loan when fewest are at home."""

    name: str
    before: int
    after: int
    keep_back: int

    @property
    def is_short(self) -> bool:
        return self.after < self.keep_back


def pools_for_owner(actor: Actor, loans: Sequence[Offer]) -> list[HomePool]:
    """Return the pools that the actor's own pending loans would draw on. Nobody else may see them."""
    own = [one for one in loans if one.provider_id == actor.own_id]
    return after_lending([one for one in own if one.state in PENDING_STATES])


def after_lending(loans: Sequence[Offer]) -> list[HomePool]:
    """Return one owner's pools as they would be if all these loans went ahead, counting team members."""
    loans = [offer for offer in loans if offer.provider_id != offer.requester_id]
    if not loans:
        return []
    owner_id, windows = loans[0].provider_id, [*map(_window, loans)]
    start, end = min(start for start, _ in windows), max(end for _, end in windows)
    levels = select(KeepBack.definition_id, KeepBack.quantity).filter_by(owner_id=owner_id)
    keep_back = dict(db.session.execute(levels).all())
    held = _leaving([offer for offer in loans if offer.state is not OfferState.REQUESTED and offer.hold])
    pools = []
    for definition, count in _leaving(loans).items():
        before = holds.at_home(owner_id, definition.id, start, end) + held[definition]
        after = max(0, before - count)
        pools.append(HomePool(definition.name, before, after, keep_back.get(definition.id, 0)))
    return pools


def _window(offer: Offer) -> tuple[datetime, datetime]:
    if offer.hold:
        return offer.hold.starts_at, offer.hold.ends_at
    line = offer.line
    trip = trip_of(offer.resource, line.order.incident.point)
    return trip.window(clock.now(), line.needed_by, line.until) if trip else (clock.now(), line.until)


def _leaving(loans: Sequence[Offer]) -> Counter[Definition]:
    leaving: Counter[Definition] = Counter()
    for offer in loans:
        members = [(member, member.quantity) for member in holds.everyone_in(offer.resource)]
        for resource, quantity in [(offer.resource, offer.quantity), *members]:
            if resource.definition:
                leaving[resource.definition] += quantity
    return leaving
