"""Carrying waiting messages to a peer, again and again, until it has signed a receipt for each."""

from datetime import timedelta
from typing import NamedTuple

from sqlalchemy import Select, select, update

from exchange.core import clock
from exchange.core.database import db, lock, transaction
from exchange.core.edge import API_ROOT
from exchange.core.outbox import enqueue
from exchange.interop.peers import calling, comparing, keys
from exchange.interop.peers.calling import Mismatch, PeerUnreachable, Trouble
from exchange.interop.peers.models import Direction, Peer, PeerMessage, PeerMessageState, PeerState, Whose
from exchange.interop.peers.notices import notify_host
from exchange.interop.peers.sending import send

INBOX = "/peer-messages"
BATCH = 20
LONGEST_PAUSE = timedelta(minutes=5)
FAILURES_BEFORE_ALARM = 9
_FAILURES_IN_A_ROUND = 3
_ROUND = timedelta(minutes=1)


class _Parcel(NamedTuple):
    number: int
    body: bytes
    content_type: str


def waiting_for(peer_id: int) -> Select[PeerMessage]:
    return PeerMessage.between(peer_id, Direction.SENT).filter_by(state=PeerMessageState.WAITING)


def deliver(peer_id: int) -> None:
    """One round. While the numbering is in doubt, nothing is sent until it has been compared."""
    with transaction():
        lock(peer := db.session.get_one(Peer, peer_id))
        if not _is_due(peer):
            return
        _pause(peer, _ROUND)  # so that rounds take turns, and another follows if this process dies
        url, key, in_doubt = peer.url + API_ROOT, peer.key, peer.in_doubt
    trouble = None
    try:
        if in_doubt:
            comparing.compare(peer_id, url, key)
        _carry_all(url + INBOX, key, _number_next(peer_id))
    except Trouble as error:
        trouble = error
    with transaction():
        _conclude(db.session.get_one(Peer, peer_id), trouble)


def vouch() -> None:
    """Say that nothing has changed, so that a quiet peer is not taken for a lost one."""
    for peer in db.session.scalars(select(Peer).where(Peer.state != PeerState.SUSPENDED)).all():
        unapplied = PeerMessage.between(peer.id, Direction.RECEIVED).filter_by(state=PeerMessageState.WAITING)
        if peer.catching_up is Whose.OURS or db.session.scalar(unapplied.limit(1)):
            doubt(peer)
        elif db.session.scalar(waiting_for(peer.id).limit(1)):
            enqueue(deliver, peer_id=peer.id)
        elif peer.state is PeerState.PAIRED:
            send(peer, "inventory", {})


def try_now(peer: Peer) -> None:
    peer.retry_at = None
    enqueue(deliver, peer_id=peer.id)


def doubt(peer: Peer) -> None:
    """This exchange may have lost messages. Nothing is sent or applied until the peer has been asked."""
    peer.in_doubt = True
    try_now(peer)


def _is_due(peer: Peer) -> bool:
    if peer.state is PeerState.SUSPENDED or (peer.retry_at and peer.retry_at > clock.now()):
        return False
    return peer.in_doubt or db.session.scalar(waiting_for(peer.id).limit(1)) is not None


def _number_next(peer_id: int) -> list[int]:
    """The IDs of the next batch. Numbers are given here, under the peer's lock, so that they have no gaps."""
    in_turn = waiting_for(peer_id).order_by(PeerMessage.number.nulls_last(), PeerMessage.id)
    with transaction():
        lock(peer := db.session.get_one(Peer, peer_id))
        messages = [] if peer.in_doubt else db.session.scalars(in_turn.limit(BATCH)).all()
        for message in messages:
            if message.number is None:
                message.number = peer.numbered = peer.numbered + 1
        return [message.id for message in messages]


def _pause(peer: Peer, length: timedelta) -> None:
    peer.retry_at = clock.now() + length
    enqueue(deliver, after=peer.retry_at, peer_id=peer.id)


def _carry_all(url: str, key: str, message_ids: list[int]) -> None:
    """The peer puts messages in order, so one that is lost does not hold back the next."""
    troubles: list[Trouble] = []
    for message_id in message_ids:
        try:
            _carry(url, key, message_id)
        except (PeerUnreachable, Mismatch):
            raise
        except Trouble as trouble:
            troubles.append(trouble)
        if len(troubles) == _FAILURES_IN_A_ROUND:
            break
    if troubles:
        raise troubles[0]


def _carry(url: str, key: str, message_id: int) -> None:
    columns = (getattr(PeerMessage, name) for name in _Parcel._fields)
    parcel = _Parcel(*db.session.execute(select(*columns).where(PeerMessage.id == message_id)).one())
    db.session.rollback()
    receipt = calling.text_in(calling.post(url, key, *parcel), "receipt")
    if not keys.is_signed_by(key, receipt, keys.statement("receipt", keys.own_key(), *parcel[:2])):
        raise Trouble(calling.UNSIGNED)
    with transaction():
        unanswered = update(PeerMessage).filter_by(id=message_id, state=PeerMessageState.WAITING)
        db.session.execute(unanswered.values(state=PeerMessageState.DELIVERED))


def _conclude(peer: Peer, trouble: Trouble | None) -> None:
    lock(peer)
    if trouble is None:
        peer.failures, peer.trouble, peer.retry_at = 0, "", None
        if _is_due(peer):
            try_now(peer)
        return
    peer.in_doubt |= isinstance(trouble, Mismatch)
    _pause(peer, min(timedelta(seconds=2 ** min(peer.failures, 16)), LONGEST_PAUSE))
    peer.failures, peer.trouble = peer.failures + 1, str(trouble)
    if peer.failures == FAILURES_BEFORE_ALARM and peer.state is PeerState.PAIRED:
        notify_host(peer, f"Messages are not reaching {peer}", peer.trouble)
