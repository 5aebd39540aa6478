"""The way back after a restore: who is told, what is held off meanwhile, and how the pairing starts again."""

from collections.abc import Iterator

from sqlalchemy import select, update

from exchange.core import clock, events
from exchange.core import fields as f
from exchange.core.access import SYSTEM, Actor
from exchange.core.database import db, lock
from exchange.core.errors import Conflict
from exchange.core.outbox import enqueue
from exchange.interop.peers import delivering, links, listed, pairing, sending, wire
from exchange.interop.peers.applying import apply_waiting
from exchange.interop.peers.messages import offering
from exchange.interop.peers.models import Peer, PeerLink, PeerMessage, PeerMessageState, Whose
from exchange.interop.peers.notices import notify_host, recovery_outcome
from exchange.interop.peers.protocol import Facts, MessageType, Received
from exchange.inventory.availability import everyone_in
from exchange.inventory.models import Resource
from exchange.orders import offers, orders
from exchange.orders.events import OFFER_RETRACTED
from exchange.orders.models import PENDING_STATES, Line, Offer

_NOT_HELD = "Its owner's exchange was restored from a backup, and could not hold the unit again."


class PeerCaughtUp(f.Schema):
    not_redone = f.Count(0, required=True)


def doubt_at_start() -> None:
    """The database may be an older one. No offer lapses before the peer could say that it was accepted."""
    for peer in db.session.scalars(select(Peer).order_by(Peer.id)).all():
        delivering.doubt(peer)
    shared = Offer.id.in_(select(PeerLink.record_id).filter_by(kind=Offer.__tablename__))
    reprieve = clock.now() + offering.REPRIEVE
    lapsing = update(Offer).where(shared, Offer.state.in_(PENDING_STATES), Offer.expires_at < reprieve)
    db.session.execute(lapsing.values(expires_at=reprieve))


def call_off_loan(peer: Peer, actor: Actor) -> Peer:
    """Give up the recovered offer that cannot be held again, so that catching up goes on without it."""
    pairing.require_host(actor)
    lock(peer)
    if not peer.obstacle:
        raise Conflict(f"Nothing is in the way of catching up with {peer}.")
    message = db.session.scalars(PeerMessage.recovered(peer.id).limit(1)).one()
    message.state, message.reason, peer.obstacle = PeerMessageState.NOT_REDONE, peer.obstacle, ""
    facts = wire.letter_in(message).facts
    if (request := links.look_up(peer, Offer, facts["offer"])) and request.state in PENDING_STATES:
        orders.lock_order(request.line.order)
        offers.end(request, OFFER_RETRACTED, SYSTEM, _NOT_HELD)
    else:
        line = links.look_up(peer, Line, facts["line"])
        sending.send(peer, "withdraw", {"offer": facts["offer"], "note": _NOT_HELD}, actor, about=line)
    summary = f"Called off the loan of {facts['resource']['name']} to {peer}"
    events.record(peer, "call_off_loan", actor, summary, note=message.reason)
    enqueue(apply_waiting, peer_id=peer.id)
    return peer


def refuse_if_promised_before_restore(offer: Offer, _: Actor, __: events.Event) -> None:
    """What was promised before the restore has the first claim, until it is held again."""
    if not offer.hold or sending.is_replaying():
        return
    for peer in db.session.scalars(select(Peer).filter_by(catching_up=Whose.OURS)).all():
        if {one.resource for one in offer.hold.with_parts}.intersection(_promised_to(peer)):
            raise Conflict(
                f"{offer.resource} was offered to {peer} before this exchange was restored from a backup. "
                "It can be offered again once the two have caught up.",
                field="resource_id",
            )


def hear_of_loss(received: Received, _: Facts) -> None:
    received.check_actual()
    peer = received.peer
    peer.catching_up = peer.catching_up or Whose.THEIRS
    body = "It was restored from a backup. Until it has caught up, its people may not see your messages."
    notify_host(peer, f"{peer} is catching up with this exchange", body)


def hear_of_recovery(received: Received, facts: Facts) -> None:
    """It may have forgotten what it listed, so it lists everything again."""
    received.check_actual()
    peer, not_redone = received.peer, facts["not_redone"]
    if peer.catching_up is Whose.THEIRS:
        peer.catching_up = None
    listed.take_off_all(peer)
    notify_host(
        peer,
        f"{peer} has caught up with this exchange",
        recovery_outcome(not_redone),
        urgent=bool(not_redone),
    )


def _promised_to(peer: Peer) -> Iterator[Resource]:
    for message in db.session.scalars(PeerMessage.recovered(peer.id).filter_by(step="offer")).all():
        if resource := offering.own_resource(wire.letter_in(message).facts["resource"]):
            yield from (resource, *everyone_in(resource))


MESSAGE_TYPES = [
    MessageType("catching_up", "Catching up after a restore", f.Schema, hear_of_loss, is_news_only=True),
    MessageType("caught_up", "Caught up", PeerCaughtUp, hear_of_recovery, is_news_only=True),
]
