"""Writing a message in the transaction of the step that it tells of."""

from collections.abc import Iterator
from contextlib import contextmanager
from uuid import uuid4

from sqlalchemy import select

from exchange.core import clock, events
from exchange.core.access import SYSTEM, Actor
from exchange.core.database import Record, add, db
from exchange.core.outbox import enqueue
from exchange.interop.edxl.messages import DistributionStatus
from exchange.interop.peers import links, remote_organizations, wire
from exchange.interop.peers.models import Direction, Peer, PeerMessage
from exchange.interop.peers.protocol import Facts, message_types
from exchange.orders.models import Line, Offer

# The job is given by name, because delivering can itself send messages and so imports this module.
DELIVER = "peers.deliver"
_SILENCED = "peer that is told nothing"


def send(
    peer: Peer, name: str, facts: Facts, actor: Actor = SYSTEM, *, about: Line | Offer | None = None
) -> PeerMessage:
    """Tell a peer of a step. What it is `about` gives it its thread, and marks it if that is an exercise."""
    message_type, line = message_types()[name], about.line if isinstance(about, Offer) else about
    thread = links.key_for(peer, line) if line else ""
    preceding_id = _last_in(peer, thread) if thread else ""
    letter = wire.WireMessage(
        id=thread if thread and not preceding_id else uuid4().hex,
        step=name,
        status=DistributionStatus.EXERCISE
        if line and line.order.incident.exercise
        else DistributionStatus.ACTUAL,
        sent_at=clock.now(),
        author=actor.name,
        facts=message_type.schema().dump(facts),
        thread=thread,
        applied=peer.applied,
    )
    if message_type.edxl and about:
        body, content_type = wire.as_edxl(letter, message_type.edxl, about, preceding_id), wire.XML
    else:
        body, content_type = wire.as_json(letter), wire.JSON
    return _queue(peer, letter, body, content_type, actor, about)


def send_about(offer: Offer, name: str, actor: Actor, **facts: object) -> None:
    """Tell the other party's exchange of a step on an offer or its mission, if it has to be told."""
    if peer := peer_to_send_to(offer, actor):
        send(peer, name, {"offer": links.key_for(peer, offer), **facts}, actor, about=offer)


def peer_to_send_to(offer: Offer, actor: Actor) -> Peer | None:
    """What a stand-in does was done on its own exchange first, and is not told back."""
    peer = remote_organizations.peer_of(offer.requester, offer.provider)
    return peer if peer and not remote_organizations.is_remote(actor) else None


@contextmanager
def saying_nothing_to(peer: Peer | None) -> Iterator[None]:
    """While steps are taken again, of which the peer was told the first time."""
    db.session.info[_SILENCED] = peer
    try:
        yield
    finally:
        del db.session.info[_SILENCED]


def is_replaying() -> bool:
    return db.session.info.get(_SILENCED) is not None


def _last_in(peer: Peer, thread: str) -> str:
    earlier = select(PeerMessage.message_id).filter_by(peer_id=peer.id, thread=thread, content_type=wire.XML)
    return db.session.scalar(earlier.order_by(PeerMessage.id.desc()).limit(1)) or ""


def _queue(
    peer: Peer, letter: wire.WireMessage, body: bytes, content_type: str, actor: Actor, about: Record | None
) -> PeerMessage:
    message = PeerMessage(
        peer_id=peer.id,
        direction=Direction.SENT,
        subject=events.key_of(about) if about else "",
        sender_id=actor.organization_id,
        content_type=content_type,
        body=body,
        **letter.particulars,
    )
    if db.session.info.get(_SILENCED) is peer:
        return message
    enqueue(DELIVER, peer_id=peer.id)
    return add(message)
