"""Protecting offers after a restore, until this exchange has caught up with its peers."""

from collections.abc import Iterator

from sqlalchemy import select, update

from exchange.core import clock, events
from exchange.core.access import SYSTEM, Actor
from exchange.core.database import db, lock
from exchange.core.errors import Conflict
from exchange.core.hot_queries import HotQuery
from exchange.core.outbox import enqueue_once
from exchange.interop.peers import delivering, links, pairing, sending, wire
from exchange.interop.peers.applying import apply_waiting
from exchange.interop.peers.messages.offers import GRACE_PERIOD, own_resource
from exchange.interop.peers.models import Peer, PeerLink, PeerMessage, PeerMessageState, Whose, has_peers
from exchange.inventory.availability import everyone_in
from exchange.inventory.models import Resource
from exchange.orders import offers, orders
from exchange.orders.events import WITHDRAWN_BY_REQUESTER
from exchange.orders.models import PENDING_STATES, Line, Offer

_NOT_HELD = "Its owner's exchange was restored from a backup, and could not hold the unit again."
_CATCHING_UP = HotQuery(select(Peer).filter_by(catching_up=Whose.OURS), Peer.catching_up, usually_empty=True)


def check_for_restore() -> None:
    """Ask every peer for lost messages, and keep shared offers open until an acceptance could arrive."""
    for peer in db.session.scalars(select(Peer).order_by(Peer.id)).all():
        delivering.mark_in_doubt(peer)
    shared = Offer.id.in_(select(PeerLink.record_id).filter_by(kind=Offer.__tablename__))
    grace_ends = clock.now() + GRACE_PERIOD
    lapsing = update(Offer).where(shared, Offer.state.in_(PENDING_STATES), Offer.expires_at < grace_ends)
    db.session.execute(lapsing.values(expires_at=grace_ends))


def call_off_loan(peer: Peer, actor: Actor) -> Peer:
    """Give up the loan that is the peer's `obstacle`, so that catching up after a restore goes on."""
    pairing.require_host(actor)
    lock(peer)
    if not peer.obstacle:
        raise Conflict(f"Nothing is in the way of catching up with {peer}.")
    message = db.session.scalars(PeerMessage.recovered(peer.id).limit(1)).one()
    message.state, message.reason, peer.obstacle = PeerMessageState.NOT_REDONE, peer.obstacle, ""
    facts = wire.parse_stored(message).facts
    if (request := links.look_up(peer, Offer, facts["offer"])) and request.state in PENDING_STATES:
        orders.lock_order(request.line.order)
        offers.end(request, WITHDRAWN_BY_REQUESTER, SYSTEM, _NOT_HELD)
    else:
        line = links.look_up(peer, Line, facts["line"])
        sending.send(peer, "withdraw", {"offer": facts["offer"], "note": _NOT_HELD}, actor, about=line)
    summary = f"Called off the loan of {facts['resource']['name']} to {peer}"
    events.record(peer, "call_off_loan", actor, summary, note=message.reason)
    enqueue_once(apply_waiting, peer_id=peer.id)
    return peer


def refuse_if_offered_before_restore(offer: Offer, _: Actor, __: events.Event) -> None:
    """Refuse to offer a resource that was offered to a peer before the restore and is not yet held again."""
    if not (offer.hold and has_peers()) or sending.is_replaying():
        return
    for peer in _CATCHING_UP.all():
        if {one.resource for one in offer.hold.with_parts}.intersection(_offered_to(peer)):
            raise Conflict(
                f"{offer.resource} was offered to {peer} before this exchange was restored from a backup. "
                "It can be offered again once the two have caught up.",
                field="resource_id",
            )


def _offered_to(peer: Peer) -> Iterator[Resource]:
    for message in db.session.scalars(PeerMessage.recovered(peer.id).filter_by(step="offer")).all():
        if resource := own_resource(wire.parse_stored(message).facts["resource"]):
            yield from (resource, *everyone_in(resource))
