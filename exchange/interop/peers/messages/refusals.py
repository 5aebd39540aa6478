"""A peer could not apply one of our messages, and says why."""

from exchange.core import events
from exchange.core import fields as f
from exchange.core.access import SYSTEM
from exchange.core.database import db
from exchange.core.errors import NotFound
from exchange.core.roles import Permission
from exchange.interop.peers.fields import words
from exchange.interop.peers.models import Direction, PeerMessage, PeerMessageState
from exchange.interop.peers.notices import notify_host
from exchange.interop.peers.protocol import Facts, MessageType, Received, title_of
from exchange.notifications.notices import notify
from exchange.orders import offers, orders
from exchange.orders.events import OFFER_DECLINED, OFFER_RETRACTED
from exchange.orders.models import Offer, OfferState

# What was put to the peer and refused cannot stand here either.
_ENDINGS = {("request", OfferState.REQUESTED): OFFER_DECLINED, ("offer", OfferState.OFFERED): OFFER_RETRACTED}


class PeerRefusal(f.Schema):
    number = f.Count(required=True)
    note = words()


def be_refused(received: Received, facts: Facts) -> None:
    received.check_actual()
    peer = received.peer
    ours = PeerMessage.between(peer.id, Direction.SENT).filter_by(number=facts["number"])
    if (message := db.session.scalar(ours)) is None:
        raise NotFound("No message with that number was sent.")
    message.state, message.reason = PeerMessageState.REFUSED, facts["note"]
    title = f"{peer} refused a message: {title_of(message.step).lower()}"
    table, _, record_id = message.subject.partition("/")
    if table != Offer.__tablename__ or not _settle(db.session.get_one(Offer, int(record_id)), message, title):
        notify_host(peer, title, message.reason)


def _settle(offer: Offer, message: PeerMessage, title: str) -> bool:
    """Whether that is the end of the matter. If not, the two sides' records differ until people mend them."""
    orders.lock_order(offer.line.order)
    if move := _ENDINGS.get((message.step, offer.state)):
        offers.end(offer, move, SYSTEM, message.reason)
    if message.step in ("request", "offer"):
        return True
    events.record(offer, "peer_refusal", SYSTEM, title, note=message.reason)
    if message.sender_id:
        path = f"/offers/{offer.id}"
        notify(message.sender_id, Permission.VIEW, title, about=offer, path=path, body=message.reason)
    return False


MESSAGE_TYPES = [MessageType("refusal", "Refusal", PeerRefusal, be_refused, is_news_only=True)]
