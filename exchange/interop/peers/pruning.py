"""Deleting old messages, which a peer would need only if it were restored from a backup older still."""

from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, exists, func, or_, select
from sqlalchemy.orm import aliased

from exchange.core import clock
from exchange.core.batches import for_each
from exchange.core.database import db, lock
from exchange.core.errors import Refusal
from exchange.core.pruning import delete_in_batches
from exchange.core.settings import current_settings
from exchange.interop.peers import wire
from exchange.interop.peers.models import Direction, Peer, PeerMessage, PeerMessageState

DAYS = 180
MOST_DAYS = 36_500
# A peer sends this many messages in a round, so it may still lack its receipts for the last so many.
UNRECEIPTED = 20

_UNDER_WAY = (PeerMessageState.WAITING, PeerMessageState.RECOVERED)
# These stay, because they tell people what to put right.
_WENT_WRONG = (PeerMessageState.REFUSED, PeerMessageState.NOT_REDONE)


class Pruned(Refusal):
    status = 410
    title = "No longer kept"


def forget_old_messages() -> None:
    """Note how far each peer's messages may go, and only then delete them, so none is missed silently."""
    for_each(Peer, db.session.scalars(select(Peer.id)), _mark_pruned, job=forget_old_messages)
    for peer_id, sent, received in db.session.execute(
        select(Peer.id, Peer.pruned_sent, Peer.pruned_received)
    ).all():
        for direction, last in ((Direction.SENT, sent), (Direction.RECEIVED, received)):
            needless = (PeerMessage.number <= last, PeerMessage.state.not_in(_WENT_WRONG), ~_ends_thread())
            delete_in_batches(PeerMessage, _between(peer_id, direction), *needless)


def require_kept(peer: Peer, *, sent: int, received: int) -> None:
    """Refuse a peer that has `sent` and `received` so few messages that some of the next ones are gone."""
    lock(peer)
    if sent < peer.pruned_received or received < peer.pruned_sent:
        raise Pruned(
            "Your exchange has lost messages that its peer no longer keeps, so it cannot catch up, and "
            "nothing passes between the two. The backup that it was restored from is too old. "
            "Restore a newer one, and until then settle loans by phone."
        )


def _mark_pruned(peer: Peer) -> None:
    """Go by what the peer's own last old message shows that it knew. Any later backup of it knows as much."""
    lock(peer)
    if peer.in_doubt or peer.catching_up:
        return
    days = min(current_settings().number("PEER_MESSAGE_DAYS", DAYS), MOST_DAYS)
    before = clock.now() - timedelta(days=days)
    received = _last_settled(peer, Direction.RECEIVED, before, peer.applied)
    if last_old := db.session.scalar(
        PeerMessage.between(peer.id, Direction.RECEIVED).filter_by(number=received)
    ):
        sent = min(
            _last_settled(peer, Direction.SENT, before, peer.numbered), wire.parse_stored(last_old).applied
        )
        peer.pruned_sent = max(peer.pruned_sent, sent)
        peer.pruned_received = max(peer.pruned_received, received - UNRECEIPTED)


def _last_settled(peer: Peer, direction: Direction, before: datetime, newest: int) -> int:
    """Return the number up to which every message is both settled and old."""
    is_needed = or_(PeerMessage.created_at >= before, PeerMessage.state.in_(_UNDER_WAY))
    first = db.session.scalar(
        select(func.min(PeerMessage.number)).where(_between(peer.id, direction), is_needed)
    )
    return min(first - 1, newest) if first else newest


def _between(peer_id: int, direction: Direction) -> ColumnElement[bool]:
    return (PeerMessage.peer_id == peer_id) & (PeerMessage.direction == direction)


def _ends_thread() -> ColumnElement[bool]:
    """The last EDXL-RM message about a line stays, because the next one must name it as its predecessor."""
    later = aliased(PeerMessage)
    same_thread = (later.peer_id == PeerMessage.peer_id, later.thread == PeerMessage.thread)
    is_followed = exists().where(*same_thread, later.content_type == wire.XML, later.id > PeerMessage.id)
    return (PeerMessage.thread != "") & (PeerMessage.content_type == wire.XML) & ~is_followed
