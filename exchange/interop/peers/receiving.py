"""Storing a peer's messages, which may arrive in any order and any number of times."""

from sqlalchemy import select

from exchange.core import clock
from exchange.core.database import add, db, lock
from exchange.core.errors import Conflict, Forbidden, NotSignedIn
from exchange.core.outbox import enqueue_once
from exchange.interop.peers import delivering, keys, wire
from exchange.interop.peers.applying import apply_waiting
from exchange.interop.peers.models import Direction, Peer, PeerMessage, PeerState

FARTHEST_AHEAD = 1000


def sender_of(key: str, number: int, signature: str, body: bytes) -> Peer:
    """Return the peer that signed a message, or refuse the message."""
    peer = db.session.scalar(select(Peer).filter_by(key=key)) if keys.is_key(key) else None
    if peer is None:
        raise NotSignedIn("The sender is unknown. An admin of this exchange must add its key first.")
    if not keys.is_signed_by(peer.key, signature, keys.statement("message", keys.own_key(), number, body)):
        raise NotSignedIn("The signature is not the sender's, or was made for another exchange's key.")
    if peer.state is PeerState.SUSPENDED:
        raise Forbidden("An admin of this exchange has suspended the pairing.")
    return peer


def receive(peer: Peer, number: int, signature: str, body: bytes, content_type: str) -> str:
    """Store a message, unless it is a repeat, and return the signed receipt for it."""
    content = wire.parse(body, content_type)
    lock(peer)
    if number > peer.applied + FARTHEST_AHEAD:
        raise Conflict(f"Message {number:,} is too far ahead. Send message {peer.applied + 1:,} first.")
    earlier = db.session.scalar(PeerMessage.between(peer.id, Direction.RECEIVED).filter_by(number=number))
    # A sender has long had its receipt for a pruned number, so it can only be using that number again.
    if 0 < number <= peer.pruned_received or (earlier and earlier.body != body):
        raise Conflict(f"Another message has already been received as number {number:,}.")
    if not earlier and number > peer.applied:
        travelled = {"number": number, "signature": signature, "content_type": content_type, "body": body}
        add(PeerMessage(peer_id=peer.id, direction=Direction.RECEIVED, **content.columns, **travelled))
        enqueue_once(apply_waiting, peer_id=peer.id)
        peer.heard_at = clock.now()
        if content.applied > peer.numbered:
            delivering.mark_in_doubt(peer)
        elif peer.failures:
            delivering.try_now(peer)
    return keys.sign(keys.statement("receipt", peer.key, number, body))
