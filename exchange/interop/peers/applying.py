"""Applying a peer's messages in their own order, once each.

After a restore, our own recovered steps are replayed among them, each in its original place.
"""

import logging

from sqlalchemy import func
from sqlalchemy.exc import OperationalError

from exchange.core import events
from exchange.core.access import SYSTEM
from exchange.core.database import db, lock, transaction
from exchange.core.errors import Conflict, Invalid, Refusal
from exchange.core.outbox import enqueue_once
from exchange.interop.edxl.messages import DistributionStatus
from exchange.interop.peers import links, publishing, sending, wire
from exchange.interop.peers.messages import control
from exchange.interop.peers.models import Direction, Peer, PeerMessage, PeerMessageState, PeerState, Whose
from exchange.interop.peers.notices import notify_host, recovery_outcome
from exchange.interop.peers.protocol import Received, message_types
from exchange.orders.models import Offer

log = logging.getLogger(__name__)

_MESSAGES_IN_A_JOB = 20


def apply_waiting(peer_id: int) -> None:
    """Apply each waiting message in its own transaction. A long backlog continues in another job."""
    for _ in range(_MESSAGES_IN_A_JOB):
        with transaction():
            if not _apply_next(db.session.get_one(Peer, peer_id)):
                return
    with transaction():
        enqueue_once(apply_waiting, peer_id=peer_id)


def _apply_next(peer: Peer) -> bool:
    """Apply or replay the next message, and return whether there may be more to do."""
    lock(peer)
    if peer.in_doubt or peer.state is PeerState.SUSPENDED:
        return False
    ours = db.session.scalar(PeerMessage.recovered(peer.id).limit(1))
    numbered_next = PeerMessage.between(peer.id, Direction.RECEIVED).filter_by(number=peer.applied + 1)
    theirs = db.session.scalar(numbered_next)
    if ours and wire.parse_stored(ours).applied <= peer.applied:
        return _replay_own(peer, ours)
    if theirs:
        _apply(peer, theirs, is_replayed=ours is not None)
    elif ours is None and peer.catching_up is Whose.OURS:
        _finish_catching_up(peer)
    return theirs is not None


def _finish_catching_up(peer: Peer) -> None:
    """Send the peer the agreement and all shared resources again, as they stand here now."""
    peer.catching_up = None
    events.record(peer, "catch_up", SYSTEM, f"Caught up with {peer}")
    left = PeerMessage.between(peer.id, Direction.SENT).filter_by(state=PeerMessageState.NOT_REDONE)
    not_redone = db.session.scalar(left.with_only_columns(func.count())) or 0
    sending.send(peer, "caught_up", {"not_redone": not_redone})
    control.send_greeting(peer)
    publishing.relist_everything(peer)
    body = f"{recovery_outcome(not_redone)} An owner who began sharing after the backup must choose to again."
    notify_host(peer, f"This exchange has caught up with {peer}", body, urgent=bool(not_redone))


def _apply(peer: Peer, message: PeerMessage, *, is_replayed: bool) -> None:
    """Apply one message. If it is refused, its sender is told why, and later messages still go on."""
    peer.applied += 1
    if reason := _attempt(peer, message, is_replayed=is_replayed):
        message.state, message.reason = PeerMessageState.REFUSED, reason
        if message.step != "refusal":
            sending.send(peer, "refusal", {"number": message.number, "note": reason[:2000]})


def _replay_own(peer: Peer, message: PeerMessage) -> bool:
    """Replay a step of ours. Return False if it is an offer that cannot be held, which needs a person."""
    reason = _attempt(peer, message, is_replayed=True)
    obstacle = reason if message.step == "offer" else ""
    if obstacle and not peer.obstacle:
        events.record(peer, "halt", SYSTEM, f"Stopped catching up with {peer}", note=obstacle)
        body = (
            f"{obstacle} Nothing more from {peer} is applied until you put that right, or call the loan off."
        )
        notify_host(peer, f"A loan to {peer} needs your decision", body, urgent=True)
    peer.obstacle = obstacle
    if reason and not obstacle:
        message.state, message.reason = PeerMessageState.NOT_REDONE, reason
    if offer := links.look_up(peer, Offer, wire.parse_stored(message).facts.get("offer", "")):
        message.subject = events.key_of(offer)
    return not obstacle


def _attempt(peer: Peer, message: PeerMessage, *, is_replayed: bool) -> str:
    """Apply a message in a savepoint, and return why it failed, or "". A replay sends the peer nothing."""
    try:
        with db.session.begin_nested(), sending.suppress_messages_to(peer if is_replayed else None):
            message.state = _dispatch(peer, message, is_replayed)
    except Refusal as refusal:
        return refusal.message
    except OperationalError:
        raise  # the database's trouble, not the message's: the job will be tried again
    except Exception:
        log.exception("Message %s of peer %s could not be applied", message.number, peer.code)
        return "It could not be applied. The exchange's log says why."
    return ""


def _dispatch(peer: Peer, message: PeerMessage, is_replayed: bool) -> PeerMessageState:
    content, is_own = wire.parse_stored(message), message.direction is Direction.SENT
    if content.status not in (DistributionStatus.ACTUAL, DistributionStatus.EXERCISE):
        message.reason = f"It is marked {content.status}."
        return PeerMessageState.IGNORED
    if (message_type := message_types().get(content.step)) is None:
        raise Invalid(f"This exchange knows no step “{content.step}”. It may need to be upgraded.")
    if peer.state is PeerState.WAITING and message_type.name != "greeting" and not is_own:
        raise Conflict("The first message must be a greeting.")
    is_exercise = content.status is DistributionStatus.EXERCISE
    received = Received(peer, content.author, content.sent_at, is_exercise, is_replayed, is_own)
    if not (is_own and message_type.is_news_only):
        message_type.apply(received, message_type.load(content.facts))
    return PeerMessageState.REDONE if is_own else PeerMessageState.APPLIED
