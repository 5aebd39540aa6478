"""Queueing a message for a peer, in the transaction of the step that it reports."""

from collections.abc import Iterator
from contextlib import contextmanager
from uuid import uuid4

from sqlalchemy import select

from exchange.core import clock, events
from exchange.core.access import SYSTEM, Actor
from exchange.core.database import add, db
from exchange.core.outbox import enqueue_once
from exchange.interop.edxl.messages import DistributionStatus
from exchange.interop.peers import links, remote_organizations, wire
from exchange.interop.peers.models import Direction, Peer, PeerMessage
from exchange.interop.peers.protocol import Facts, message_types
from exchange.orders.models import Line, Offer

# The job is given by name, because delivering can itself send messages and so imports this module.
DELIVER = "peers.deliver"
_SUPPRESSED = "peer whose messages are suppressed"


def send(
    peer: Peer, name: str, facts: Facts, actor: Actor = SYSTEM, *, about: Line | Offer | None = None
) -> PeerMessage:
    """Queue a message. What it is `about` sets its thread, and whether it is marked as an exercise."""
    message_type, line = message_types()[name], about.line if isinstance(about, Offer) else about
    thread = links.key_for(peer, line) if line else ""
    preceding_id = _last_message_id(peer, thread) if thread else ""
    is_exercise = line and line.order.incident.exercise
    content = wire.WireMessage(
        id=thread if thread and not preceding_id else uuid4().hex,
        step=name,
        status=DistributionStatus.EXERCISE if is_exercise else DistributionStatus.ACTUAL,
        sent_at=clock.now(),
        author=actor.name,
        facts=message_type.schema().dump(facts),
        thread=thread,
        applied=peer.applied,
    )
    if message_type.edxl and about:
        body, content_type = wire.as_edxl(content, message_type.edxl, about, preceding_id), wire.XML
    else:
        body, content_type = wire.as_json(content), wire.JSON
    message = PeerMessage(
        peer_id=peer.id,
        direction=Direction.SENT,
        subject=events.key_of(about) if about else "",
        sender_id=actor.organization_id,
        content_type=content_type,
        body=body,
        **content.columns,
    )
    if db.session.info.get(_SUPPRESSED) is peer:
        return message
    enqueue_once(DELIVER, peer_id=peer.id)
    return add(message)


def send_about(offer: Offer, name: str, actor: Actor, **facts: object) -> None:
    """Send a step on an offer or its mission to the other party's exchange, if there is one to tell."""
    if peer := peer_to_send_to(offer, actor):
        send(peer, name, {"offer": links.key_for(peer, offer), **facts}, actor, about=offer)


def peer_to_send_to(offer: Offer, actor: Actor) -> Peer | None:
    """Return the other party's peer. A remote actor's step came from that peer, so it is not sent back."""
    peer = remote_organizations.peer_of(offer.requester, offer.provider)
    return peer if peer and not remote_organizations.is_remote(actor) else None


@contextmanager
def suppress_messages_to(peer: Peer | None) -> Iterator[None]:
    """Drop messages to this peer while steps are replayed, because it received them the first time."""
    db.session.info[_SUPPRESSED] = peer
    try:
        yield
    finally:
        del db.session.info[_SUPPRESSED]


def is_replaying() -> bool:
    return db.session.info.get(_SUPPRESSED) is not None


def _last_message_id(peer: Peer, thread: str) -> str:
    earlier = select(PeerMessage.message_id).filter_by(peer_id=peer.id, thread=thread, content_type=wire.XML)
    return db.session.scalar(earlier.order_by(PeerMessage.id.desc()).limit(1)) or ""
