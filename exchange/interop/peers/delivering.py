"""Delivering waiting messages to a peer, with retries, until it has signed a receipt for each."""

from datetime import timedelta

from sqlalchemy import Select, select, update

from exchange.core import clock
from exchange.core.batches import for_each
from exchange.core.database import db, lock, transaction
from exchange.core.edge import API_ROOT
from exchange.core.outbox import Job, cancel, enqueue, enqueue_once
from exchange.interop.peers import client, keys, pruning, recovery
from exchange.interop.peers.client import CallFailed, CopiesPruned, NumberMismatch, PeerBusy, PeerUnreachable
from exchange.interop.peers.models import Direction, Peer, PeerMessage, PeerMessageState, PeerState, Whose
from exchange.interop.peers.notices import notify_host
from exchange.interop.peers.sending import send
from exchange.notifications.outgoing import with_jitter

INBOX = "/peer-messages"
BATCH = pruning.UNRECEIPTED
LONGEST_PAUSE = timedelta(minutes=5)
FAILURES_BEFORE_ALARM = 9
_FAILURES_IN_A_ROUND = 3
_ROUND = timedelta(minutes=1)


def waiting_for(peer_id: int) -> Select[PeerMessage]:
    return PeerMessage.between(peer_id, Direction.SENT).filter_by(state=PeerMessageState.WAITING)


def deliver(peer_id: int) -> None:
    """Deliver one batch. If the numbering is in doubt, first compare it with the peer's."""
    if not _has_work(db.session.get_one(Peer, peer_id)):
        return
    with transaction():
        lock(peer := db.session.get_one(Peer, peer_id))
        if not _is_due(peer):
            return
        spare_id = _pause(peer, _ROUND).id  # keeps other rounds out, and schedules one in case this dies
        url, key, in_doubt = peer.url + API_ROOT, peer.key, peer.in_doubt
    failure = None
    try:
        if in_doubt:
            recovery.recover_lost_messages(peer_id, url, key)
        _post_all(url + INBOX, key, _number_next_batch(peer_id))
    except CallFailed as error:
        failure = error
    with transaction():
        _end_round(db.session.get_one(Peer, peer_id), failure)
        cancel(spare_id)


def send_heartbeats() -> None:
    """Send each idle peer an empty message to show that the link works, and restart any stalled work."""
    peer_ids = db.session.scalars(select(Peer.id).where(Peer.state != PeerState.SUSPENDED))
    for_each(Peer, peer_ids, _send_heartbeat, job=send_heartbeats)


def try_now(peer: Peer) -> None:
    peer.retry_at = None
    enqueue_once(deliver, peer_id=peer.id)


def mark_in_doubt(peer: Peer) -> None:
    """Note that messages may have been lost here. Nothing is sent or applied until the peer is asked."""
    peer.in_doubt = True
    try_now(peer)


def _send_heartbeat(peer: Peer) -> None:
    unapplied = PeerMessage.between(peer.id, Direction.RECEIVED).filter_by(state=PeerMessageState.WAITING)
    if peer.catching_up is Whose.OURS or db.session.scalar(unapplied.limit(1)):
        mark_in_doubt(peer)
    elif db.session.scalar(waiting_for(peer.id).limit(1)):
        enqueue_once(deliver, peer_id=peer.id)
    elif peer.state is PeerState.PAIRED:
        send(peer, "inventory", {})


def _is_due(peer: Peer) -> bool:
    if peer.state is PeerState.SUSPENDED or (peer.retry_at and peer.retry_at > clock.now()):
        return False
    return _has_work(peer)


def _has_work(peer: Peer) -> bool:
    return peer.in_doubt or db.session.scalar(waiting_for(peer.id).limit(1)) is not None


def _number_next_batch(peer_id: int) -> list[int]:
    """Number the next batch and return its IDs. The peer's lock keeps the numbers free of gaps."""
    in_turn = waiting_for(peer_id).order_by(PeerMessage.number.nulls_last(), PeerMessage.id)
    with transaction():
        lock(peer := db.session.get_one(Peer, peer_id))
        messages = [] if peer.in_doubt else db.session.scalars(in_turn.limit(BATCH)).all()
        for message in messages:
            if message.number is None:
                message.number = peer.numbered = peer.numbered + 1
        return [message.id for message in messages]


def _pause(peer: Peer, length: timedelta) -> Job:
    peer.retry_at = clock.now() + length
    return enqueue(deliver, after=peer.retry_at, peer_id=peer.id)


def _post_all(url: str, key: str, message_ids: list[int]) -> None:
    """Post each message. One failure does not hold back the next, since the peer puts them in order."""
    failures: list[CallFailed] = []
    for message_id in message_ids:
        try:
            _post(url, key, message_id)
        except (PeerUnreachable, PeerBusy, NumberMismatch):
            raise
        except CallFailed as failure:
            failures.append(failure)
        if len(failures) == _FAILURES_IN_A_ROUND:
            break
    if failures:
        raise failures[0]


def _post(url: str, key: str, message_id: int) -> None:
    stored = select(PeerMessage.number, PeerMessage.body, PeerMessage.content_type).filter_by(id=message_id)
    number, body, content_type = db.session.execute(stored).one()
    assert number is not None
    db.session.rollback()
    receipt = client.text_in(client.post(url, key, number, body, content_type), "receipt")
    if not keys.is_signed_by(key, receipt, keys.statement("receipt", keys.own_key(), number, body)):
        raise CallFailed(client.UNSIGNED)
    with transaction():
        unanswered = update(PeerMessage).filter_by(id=message_id, state=PeerMessageState.WAITING)
        db.session.execute(unanswered.values(state=PeerMessageState.DELIVERED))


def _end_round(peer: Peer, failure: CallFailed | None) -> None:
    lock(peer)
    if failure is None:
        peer.failures, peer.trouble, peer.retry_at = 0, "", None
        if _is_due(peer):
            try_now(peer)
        return
    peer.in_doubt |= isinstance(failure, NumberMismatch)
    pause = timedelta(seconds=2 ** min(peer.failures, 16))
    if isinstance(failure, PeerBusy):
        pause = max(pause, with_jitter(failure.retry_after))
    _pause(peer, min(pause, LONGEST_PAUSE))
    peer.failures, peer.trouble = peer.failures + 1, str(failure)
    if isinstance(failure, CopiesPruned):
        title, once = f"This exchange cannot catch up with {peer}", f"peer {peer.id} pruned {clock.today()}"
        notify_host(peer, title, peer.trouble, urgent=True, once=once)
    elif peer.failures == FAILURES_BEFORE_ALARM and peer.state is PeerState.PAIRED:
        notify_host(peer, f"Messages are not reaching {peer}", peer.trouble)
